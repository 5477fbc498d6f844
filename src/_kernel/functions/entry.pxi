# The two ways into a property function: one state, and arrays. The table answers if it can, and else the equations.
#
# A state's results are its outputs, in whole groups. For a Jacobian, as many again follow for each input: their slopes.

from libc.stdlib cimport malloc

cdef enum:
    BATCH_SIZE = 1024   # states; each stage ends a batch with a block that is partly empty
    FEW_STATES = 3      # so many are quicker one by one than in a block of the build for arrays
    COLUMN_GAP = 8      # doubles; it keeps the columns from starting a multiple of 4 KB apart
    WIDEST_BLOCK = 32   # the most lanes of any build

# Each result's Column names its place among a state's results as its `field`.
cdef struct Arrays:
    const Column* inputs
    const Column* results
    int column_count
    bint with_slopes
    Py_ssize_t size

# States that the table has left, by their index in the arrays.
cdef struct Misses:
    int count
    Py_ssize_t index[BATCH_SIZE]


cdef inline int look_up_inputs(
    const Function* function, const double* inputs, bint with_slopes, double* results
) noexcept nogil:
    cdef double pair[2]
    cdef int first = function.is_swapped, second = not function.is_swapped
    pair[0], pair[1] = inputs[first], inputs[second]
    if not with_slopes:
        return look_up_outputs(&function.table, pair, results)
    cdef double* slopes = results + function.padded_count
    return look_up_slopes(
        &function.table, pair, results, slopes + first * function.padded_count, slopes + second * function.padded_count
    )


cdef inline int get_results(
    const Function* function, const Batch* batch, int i, const double* inputs, double* results
) noexcept nogil:
    """On a saturation line the table has a part of a Jacobian. That replaces the batch's, to agree with its values."""
    cdef int j, k
    for k in range(function.output_count):
        results[k] = column_of(batch, function.outputs[k].column)[i]
    if batch.slopes != NULL:
        for j in range(function.input_count):
            for k in range(function.output_count):
                results[(1 + j) * function.padded_count + k] = slope_column(function, batch, k, j)[i]
        look_up_inputs(function, inputs, True, results)
    return <int>column_of(batch, C_FLASH + F_STATUS)[i]


cdef inline int result_count(const Function* function, bint with_slopes) noexcept nogil:
    return function.padded_count * (1 + with_slopes * function.input_count)


cdef int answer_exactly(
    const Function* function, const double* inputs, bint with_slopes, double* results
) noexcept nogil:
    cdef double columns[<int>MAX_BATCH_COLUMNS]
    cdef Batch batch = Batch(&columns[0], 1, 1, NULL, NULL, NULL)
    cdef int k
    if with_slopes:
        batch.slopes = results + function.padded_count
    put_inputs(function, inputs, &batch, 0)
    if answer_batch(function, &batch):
        return get_results(function, &batch, 0, inputs, results)
    for k in range(result_count(function, with_slopes)):
        results[k] = NAN
    return NOT_CONVERGED


cdef int call_one(const Function* function, const double* inputs, double* results) noexcept nogil:
    """Returns the status."""
    cdef KeptFlags flags
    flags.keep()
    cdef int status = look_up_inputs(function, inputs, False, results)
    return answer_exactly(function, inputs, False, results) if status == DEFERRED else status


cdef int jacobian_one(const Function* function, const double* inputs, double* results) noexcept nogil:
    """Returns the status."""
    cdef KeptFlags flags
    flags.keep()
    cdef int status = look_up_inputs(function, inputs, True, results)
    return answer_exactly(function, inputs, True, results) if status == DEFERRED else status


cdef inline void read_state(const Column* columns, int count, Py_ssize_t i, double* values) noexcept nogil:
    cdef int k
    for k in range(count):
        memcpy(&values[k], columns[k].data + i * columns[k].stride, sizeof(double))


cdef inline void write_value(const Column* column, Py_ssize_t i, double value) noexcept nogil:
    if column.is_byte:
        column.data[i * column.stride] = <char>(value if value >= 0.0 else <double>NOT_CONVERGED)
    else:
        memcpy(column.data + i * column.stride, &value, sizeof(double))


cdef inline void write_state(const Arrays* arrays, Py_ssize_t i, const double* results) noexcept nogil:
    cdef const Column* columns = arrays.results
    cdef int k
    for k in range(arrays.column_count):
        write_value(&columns[k], i, results[columns[k].field])


cdef void write_batch(
    const Function* function, const Arrays* arrays, const Misses* misses, const Batch* batch
) noexcept nogil:
    """Column by column, which is several times as fast as state by state."""
    cdef Column column
    cdef const double* found
    cdef int i, k
    for k in range(arrays.column_count):
        column = arrays.results[k]
        if k < function.output_count:
            found = column_of(batch, function.outputs[k].column)
        else:
            found = batch.slopes + (column.field - function.padded_count) * batch.stride
        for i in range(misses.count):
            write_value(&column, misses.index[i], found[i])


cdef bint make_room(const Function* function, int count, bint with_slopes, Batch* batch) noexcept nogil:
    """The slopes are stored in whole blocks."""
    cdef int slope_count = result_count(function, with_slopes) - function.padded_count
    batch.stride = (count + WIDEST_BLOCK - 1) // WIDEST_BLOCK * WIDEST_BLOCK + COLUMN_GAP
    batch.columns = <double*>malloc((function.column_count + slope_count) * batch.stride * sizeof(double))
    if with_slopes and batch.columns != NULL:
        batch.slopes = column_of(batch, function.column_count)
    return batch.columns != NULL


cdef bint answer_misses(
    const Function* function, const Arrays* arrays, const Misses* misses, Batch* batch, double* results
) noexcept nogil:
    """The batch gets its memory when it is first needed, and the caller frees that."""
    cdef double given[MAX_INPUTS]
    cdef int i
    if misses.count <= FEW_STATES:
        for i in range(misses.count):
            read_state(arrays.inputs, function.input_count, misses.index[i], given)
            answer_exactly(function, given, arrays.with_slopes, results)
            write_state(arrays, misses.index[i], results)
        return True
    # No later batch is larger than the first.
    if batch.columns == NULL and not make_room(function, misses.count, arrays.with_slopes, batch):
        return False
    batch.count = misses.count
    for i in range(misses.count):
        read_state(arrays.inputs, function.input_count, misses.index[i], given)
        put_inputs(function, given, batch, i)
    if not function.answer_wide(function.wide, batch):
        return False
    write_batch(function, arrays, misses, batch)
    for i in range(misses.count if arrays.with_slopes and function.table.group_count else 0):
        read_state(arrays.inputs, 2, misses.index[i], given)
        get_results(function, batch, i, given, results)
        write_state(arrays, misses.index[i], results)
    return True


cdef bint call_many(const Function* function, const Arrays* arrays, Poll poll, void* polled) noexcept nogil:
    """Returns False if it had no memory, or was interrupted."""
    cdef KeptFlags flags
    flags.keep()
    cdef double given[2]
    cdef double* results = <double*>malloc(result_count(function, arrays.with_slopes) * sizeof(double))
    cdef Batch batch = Batch(NULL, 0, 0, poll, polled, NULL)
    cdef Misses misses
    cdef Py_ssize_t i
    cdef bint goes_on = True
    if results == NULL:
        return False
    misses.count = 0
    for i in range(arrays.size):
        read_state(arrays.inputs, 2, i, given)
        if look_up_inputs(function, given, arrays.with_slopes, results) != DEFERRED:
            write_state(arrays, i, results)
            continue
        misses.index[misses.count] = i
        misses.count += 1
        if misses.count == BATCH_SIZE:
            goes_on = answer_misses(function, arrays, &misses, &batch, results) and not (poll != NULL and poll(polled))
            misses.count = 0
            if not goes_on:
                break
    goes_on = goes_on and answer_misses(function, arrays, &misses, &batch, results)
    free(batch.columns)
    free(results)
    return goes_on
