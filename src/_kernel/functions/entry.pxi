# The way into a property function for one state. The table answers if it can, and else the equations.
#
# A state's results are its outputs. A Jacobian pads them to whole groups, and as many again follow for each input:
# their slopes.

cdef inline int look_up_inputs(
    const Function* function, const double* inputs, bint with_slopes, double* results
) noexcept nogil:
    cdef double pair[2]
    cdef int first = function.is_swapped, second = not function.is_swapped
    pair[0], pair[1] = inputs[first], inputs[second]
    if not with_slopes:
        return look_up_outputs(&function.table, pair, results, function.output_count)
    cdef double* slopes = results + function.padded_count
    return look_up_slopes(
        &function.table, pair, results, slopes + first * function.padded_count, slopes + second * function.padded_count
    )


cdef inline int get_results(
    const Function* function, const Batch* batch, int i, const double* inputs, double* results
) noexcept nogil:
    """On a saturation line the table lacks only the slopes by Q. Its other results replace those of the batch."""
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
    for k in range(result_count(function, True) if with_slopes else function.output_count):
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
