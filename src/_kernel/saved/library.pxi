# What one build of the core offers to the C library; library/build.h describes it.

cdef extern from "library/build.h" nogil:
    cdef struct Report:
        int input_count, output_count
        const char* names
        size_t position
        bint lacks_memory

    cdef struct Build:
        void* (*open)(const char*, size_t, const void*, Report*) noexcept nogil
        void (*close)(void*) noexcept nogil
        int (*call)(const void*, const double*, double*) noexcept nogil
        int (*jacobian)(const void*, const double*, double*, double*) noexcept nogil
        void (*call_many)(const void*, size_t, const double*, double*, int*) noexcept nogil

# It has no vec, and so one build can read another's.
cdef struct Opened:
    Function function
    Allocation* allocations


cdef void* open_saved(const char* tables, size_t size, const void* wide, Report* report) noexcept nogil:
    cdef KeptFlags flags
    flags.keep()
    cdef Stream stream = Stream(True, <char*>tables, size, 0, False, False, NULL)
    cdef Names names = Names(NULL, 0)
    cdef Opened* opened = <Opened*>allocated(&stream, sizeof(Opened))
    if opened == NULL or not transfer_function(&stream, &opened.function, &names):
        report.position, report.lacks_memory = stream.position, stream.lacks_memory
        free_allocations(stream.allocations)
        return NULL
    cdef Function* function = &opened.function
    opened.allocations = stream.allocations
    function.wide, function.answer_wide = function, answer_batch
    if wide != NULL:
        function.wide, function.answer_wide = <const Function*>wide, (<const Function*>wide).answer_wide
    report.input_count, report.output_count, report.names = function.input_count, function.output_count, names.text
    return opened


cdef void close_saved(void* opened) noexcept nogil:
    free_allocations((<Opened*>opened).allocations)
    free_idle_work()


cdef int call_saved(const void* opened, const double* inputs, double* outputs) noexcept nogil:
    return call_one(<const Function*>opened, inputs, outputs)


cdef int jacobian_saved(const void* opened, const double* inputs, double* outputs, double* slopes) noexcept nogil:
    cdef const Function* function = <const Function*>opened
    cdef double results[(1 + <int>MAX_INPUTS) * <int>MAX_OUTPUTS]
    cdef int j, k, status = jacobian_one(function, inputs, results)
    memcpy(outputs, results, function.output_count * sizeof(double))
    for j in range(function.input_count):
        for k in range(function.output_count):
            slopes[k * function.input_count + j] = results[(1 + j) * function.padded_count + k]
    return status


cdef void call_many_saved(
    const void* opened, size_t count, const double* inputs, double* outputs, int* statuses
) noexcept nogil:
    cdef const Function* function = <const Function*>opened
    cdef Column given[MAX_INPUTS]
    cdef Column found[<int>MAX_OUTPUTS]
    cdef int k, status, input_count = function.input_count, output_count = function.output_count
    cdef Arrays arrays = Arrays(&given[0], &found[0], output_count, False, <Py_ssize_t>count, statuses)
    cdef size_t i
    if count > FEW_STATES:
        for k in range(input_count):
            given[k] = Column(<char*>(inputs + k), input_count * sizeof(double), False, k)
        for k in range(output_count):
            found[k] = Column(<char*>(outputs + k), output_count * sizeof(double), False, k)
        if call_many(function, &arrays, NULL, NULL):
            return
    for i in range(count):  # also if there is no memory for a batch
        status = call_one(function, inputs + i * input_count, outputs + i * output_count)
        if statuses != NULL:
            statuses[i] = status


cdef public void describe_build(Build* build) noexcept nogil:
    build.open, build.close, build.call = open_saved, close_saved, call_saved
    build.jacobian, build.call_many = jacobian_saved, call_many_saved
