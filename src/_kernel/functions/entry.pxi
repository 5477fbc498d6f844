# The two ways into a property function: one state, and arrays. The table answers if it can, and else the equations.

from libc.stdlib cimport malloc

cdef enum:
    BATCH_SIZE = 1024   # states; each stage ends a batch with a block that is partly empty
    FEW_STATES = 3      # so many are quicker one by one than in a block of the build for arrays
    COLUMN_GAP = 8      # doubles; it keeps the columns from starting a multiple of 4 KB apart

# States that the table has left, by their index in the arrays.
cdef struct Misses:
    int count
    Py_ssize_t index[BATCH_SIZE]


cdef int answer_exactly(const Function* function, const double* inputs, double* outputs) noexcept nogil:
    cdef double columns[<int>MAX_BATCH_COLUMNS]
    cdef Batch batch = Batch(&columns[0], 1, 1, NULL, NULL)
    cdef int k
    put_inputs(function, inputs, &batch, 0)
    if answer_batch(function, &batch):
        return get_outputs(function, &batch, 0, outputs)
    for k in range(function.output_count):
        outputs[k] = NAN
    return NOT_CONVERGED


cdef inline int look_up_inputs(const Function* function, const double* inputs, double* outputs) noexcept nogil:
    cdef double pair[2]
    pair[0], pair[1] = inputs[function.is_swapped], inputs[not function.is_swapped]
    return look_up_outputs(&function.table, pair, outputs)


cdef int call_one(const Function* function, const double* inputs, double* outputs) noexcept nogil:
    """Returns the status. `outputs` needs room for whole groups of GROUP_OUTPUTS."""
    cdef KeptFlags flags
    flags.keep()
    cdef int status = look_up_inputs(function, inputs, outputs)
    return answer_exactly(function, inputs, outputs) if status == DEFERRED else status


cdef inline void read_state(const Column* columns, int count, Py_ssize_t i, double* values) noexcept nogil:
    cdef int k
    for k in range(count):
        memcpy(&values[k], columns[k].data + i * columns[k].stride, sizeof(double))


cdef inline void write_state(const Column* columns, int count, Py_ssize_t i, const double* values) noexcept nogil:
    cdef int k
    for k in range(count):
        if columns[k].is_byte:
            columns[k].data[i * columns[k].stride] = <char>(values[k] if values[k] >= 0.0 else <double>NOT_CONVERGED)
        else:
            memcpy(columns[k].data + i * columns[k].stride, &values[k], sizeof(double))


cdef bint answer_misses(
    const Function* function, const Column* inputs, const Column* outputs, const Misses* misses, Batch* batch
) noexcept nogil:
    """The batch gets its memory when it is first needed, and the caller frees that."""
    cdef double given[MAX_COLUMNS]
    cdef double found[<int>MAX_CHANNELS]
    cdef int i
    if misses.count <= FEW_STATES:
        for i in range(misses.count):
            read_state(inputs, function.input_count, misses.index[i], given)
            answer_exactly(function, given, found)
            write_state(outputs, function.output_count, misses.index[i], found)
        return True
    if batch.columns == NULL:   # no later batch is larger than the first
        batch.stride = misses.count + COLUMN_GAP
        batch.columns = <double*>malloc(function.column_count * batch.stride * sizeof(double))
        if batch.columns == NULL:
            return False
    batch.count = misses.count
    for i in range(misses.count):
        read_state(inputs, function.input_count, misses.index[i], given)
        put_inputs(function, given, batch, i)
    if not function.answer_wide(function.wide, batch):
        return False
    for i in range(misses.count):
        get_outputs(function, batch, i, found)
        write_state(outputs, function.output_count, misses.index[i], found)
    return True


cdef bint call_many(
    const Function* function, const Column* inputs, const Column* outputs, Py_ssize_t size, Poll poll, void* polled
) noexcept nogil:
    """Returns False if it had no memory, or was interrupted."""
    cdef KeptFlags flags
    flags.keep()
    cdef double given[2]
    cdef double found[<int>MAX_CHANNELS]
    cdef Batch batch = Batch(NULL, 0, 0, poll, polled)
    cdef Misses misses
    cdef Py_ssize_t i
    cdef bint goes_on = True
    misses.count = 0
    for i in range(size):
        read_state(inputs, 2, i, given)
        if look_up_inputs(function, given, found) != DEFERRED:
            write_state(outputs, function.output_count, i, found)
            continue
        misses.index[misses.count] = i
        misses.count += 1
        if misses.count == BATCH_SIZE:
            goes_on = answer_misses(function, inputs, outputs, &misses, &batch) and not (poll != NULL and poll(polled))
            misses.count = 0
            if not goes_on:
                break
    goes_on = goes_on and answer_misses(function, inputs, outputs, &misses, &batch)
    free(batch.columns)
    return goes_on
