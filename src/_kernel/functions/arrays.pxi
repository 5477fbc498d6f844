# The way into a property function for arrays. The states that the table leaves are answered in batches.

from libc.stdlib cimport malloc

cdef enum:
    BATCH_SIZE = 1024   # states; each stage ends a batch with a block that is partly empty
    FEW_STATES = 3      # up to so many are quicker one by one than in a block of the build for arrays
    COLUMN_GAP = 8      # doubles; it keeps the columns from starting a multiple of 4 KB apart
    WIDEST_BLOCK = 32   # the most lanes of any build

# Each result's Column names its place among a state's results as its `field`.
cdef struct Arrays:
    const Column* inputs
    const Column* results
    int column_count
    bint with_slopes
    Py_ssize_t size
    int* statuses   # may be NULL

# States that the table has left, by their index in the arrays.
cdef struct Misses:
    int count
    Py_ssize_t index[BATCH_SIZE]


cdef inline void read_state(const Column* columns, int count, Py_ssize_t i, double* values) noexcept nogil:
    cdef int k
    for k in range(count):
        memcpy(&values[k], columns[k].data + i * columns[k].stride, sizeof(double))


cdef inline void write_value(const Column* column, Py_ssize_t i, double value) noexcept nogil:
    if column.is_byte:
        column.data[i * column.stride] = <char>(value if value >= 0.0 else <double>NOT_CONVERGED)
    else:
        memcpy(column.data + i * column.stride, &value, sizeof(double))


cdef inline void write_state(const Arrays* arrays, Py_ssize_t i, const double* results, int status) noexcept nogil:
    cdef const Column* columns = arrays.results
    cdef int k
    for k in range(arrays.column_count):
        write_value(&columns[k], i, results[columns[k].field])
    if arrays.statuses != NULL:
        arrays.statuses[i] = status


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
    for i in range(misses.count if arrays.statuses != NULL else 0):
        arrays.statuses[misses.index[i]] = <int>column_of(batch, C_FLASH + F_STATUS)[i]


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
            write_state(arrays, misses.index[i], results, answer_exactly(function, given, arrays.with_slopes, results))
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
        write_state(arrays, misses.index[i], results, get_results(function, batch, i, given, results))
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
    cdef int status
    cdef bint goes_on = True
    if results == NULL:
        return False
    misses.count = 0
    for i in range(arrays.size):
        read_state(arrays.inputs, 2, i, given)
        status = look_up_inputs(function, given, arrays.with_slopes, results)
        if status != DEFERRED:
            write_state(arrays, i, results, status)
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
