# A property function's outputs from the equations.

cdef inline double* column_of(const Batch* batch, int column) noexcept nogil:
    return batch.columns + column * batch.stride


cdef inline double* slope_column(const Function* function, const Batch* batch, int output, int input) noexcept nogil:
    return batch.slopes + (input * function.padded_count + output) * batch.stride


cdef double set_mole_fractions(
    const Fractions* fractions, const double* inputs, double* x, Py_ssize_t stride
) noexcept nogil:
    """NaN for fractions that are no composition. Returns C_AMOUNT."""
    cdef double given[MAX_COMPONENTS]
    cdef double rest = 1.0, total = 0.0, amount = 0.0
    cdef bint is_sound = True
    cdef int i
    for i in range(fractions.count):
        if fractions.inputs[i] >= 0:
            rest -= inputs[fractions.inputs[i]]
    for i in range(fractions.count):
        given[i] = inputs[fractions.inputs[i]] if fractions.inputs[i] >= 0 else rest
        is_sound &= given[i] >= -fractions.below_zero
        given[i] = max(given[i], 0.0)
        total += given[i]
    is_sound &= abs(total - 1.0) <= fractions.sum_tolerance
    for i in range(fractions.count):
        given[i] = given[i] / total / fractions.masses[i]
        amount += given[i]
    for i in range(fractions.count):
        x[i * stride] = given[i] / amount if is_sound else NAN
    return amount * total


cdef inline void put_inputs(const Function* function, const double* inputs, const Batch* batch, int i) noexcept nogil:
    column_of(batch, C_PAIR)[i] = inputs[function.is_swapped]
    column_of(batch, C_PAIR + 1)[i] = column_of(batch, C_PAIR + 2)[i] = inputs[not function.is_swapped]
    if function.fractions.count:
        column_of(batch, C_AMOUNT)[i] = set_mole_fractions(
            &function.fractions, inputs, column_of(batch, C_COMPOSITION) + i, batch.stride
        )
        column_of(batch, C_REFERENCE)[i] = function.reference.given
        column_of(batch, C_REFERENCE + 1)[i] = column_of(batch, C_REFERENCE + 2)[i] = 0.0


cdef inline int input_count_of(const Function* function, const Reading* reading) noexcept nogil:
    return GIVEN_FRACTIONS + function.fractions.count + 2 * reading.call.has_offset_inputs


cdef inline int input_column(const Reading* reading, int i) noexcept nogil:
    return reading.first_input + i if i < GIVEN_FRACTIONS else C_COMPOSITION + i - GIVEN_FRACTIONS


cdef int read_one(const Function* function, const Reading* reading, Work* work, const Batch* batch) noexcept nogil:
    """For a batch of one state, whose two phases take alternate lanes. Returns how many readings it has made."""
    cdef Call call = reading.call
    cdef Progress progress
    cdef double each[LANES]
    cdef int i, k, count = 2 if reading.joins_next else 1
    if count == 2:
        call.task = BOTH_PHASES
    for i in range(input_count_of(function, reading)):
        work.given[i] = column_of(batch, input_column(reading, i))[0]
    start_progress(&call, &progress)
    answer(function.fluid, &call, work, &progress)
    for i in range(reading.field_count):
        store(each, work.found[reading.fields[i]])
        for k in range(count):
            column_of(batch, reading[k].first_field + reading.fields[i])[0] = each[k]
    return count


cdef void read_many(
    const Function* function, const Reading* reading, Work* work, const Batch* batch, Job* job
) noexcept nogil:
    cdef Call call = reading.call
    cdef int i, field
    job.function, job.tables, job.call, job.size = state_block, function.fluid, &call, batch.count
    job.input_count, job.output_count = input_count_of(function, reading), reading.field_count
    for i in range(job.input_count):
        job.inputs[i] = Column(<char*>column_of(batch, input_column(reading, i)), sizeof(double), False, 0)
    for i in range(job.output_count):
        field = reading.fields[i]
        job.outputs[i] = Column(<char*>column_of(batch, reading.first_field + field), sizeof(double), False, field)
    run_blocks(job, work)


cdef void set_own_offsets(const Function* function, const Batch* batch) noexcept nogil:
    cdef int i, found = function.readings[0].first_field, offsets = C_COMPOSITION + function.fractions.count
    for i in range(batch.count):
        column_of(batch, offsets)[i] = function.reference.h - column_of(batch, found + F_H)[i]
        column_of(batch, offsets + 1)[i] = function.reference.s - column_of(batch, found + F_S)[i]


cdef void fill_outside(const Function* function, const Batch* batch) noexcept nogil:
    """For `fill`: gives the states outside the dome their outputs."""
    cdef const Output* output = function.outputs
    cdef int i, k
    for i in range(batch.count):
        if <double>NO_STATE < column_of(batch, C_FLASH + F_LOCATOR_KIND)[i] < <double>SPLIT_BY_P_Q:
            column_of(batch, C_FILLED_Q)[i] = column_of(batch, C_FLASH + F_PHASE)[i] != <double>PHASE_LIQUID
            column_of(batch, C_ZERO)[i] = 0.0
            for k in range(function.output_count):
                column_of(batch, output[k].column)[i] = column_of(batch, output[k].column_outside)[i]


cdef bint answer_batch(const Function* function, const Batch* batch) noexcept nogil:
    """Makes every reading, and any slopes. Returns False if it had no memory, or was interrupted."""
    cdef Job* job = <Job*>calloc(1, sizeof(Job)) if batch.count > 1 else NULL
    cdef Work* work = take_work() if job != NULL or batch.count == 1 else NULL
    cdef int k = 0
    if work == NULL:
        free(job)
        return False
    work.poll, work.polled, work.has_stopped = batch.poll, batch.polled, False
    while k < function.reading_count and not work.has_stopped:
        if k == 1 and function.reference.is_used:
            set_own_offsets(function, batch)
        if job == NULL:
            k += read_one(function, &function.readings[k], work, batch)
        else:
            read_many(function, &function.readings[k], work, batch, job)
            k += 1
    if function.fills and not work.has_stopped:
        fill_outside(function, batch)
    if batch.slopes != NULL:
        find_slopes(function, work, batch)
    cdef bint has_stopped = work.has_stopped
    work.poll = NULL
    return_work(work)
    free(job)
    return not has_stopped
