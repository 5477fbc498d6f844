# The one loop that takes arrays through the kernel, block by block.

# The loop polls for Ctrl-C after this many states, and slow solvers poll too. It is a multiple of AHEAD * LANES.
cdef enum:
    STATES_BETWEEN_POLLS = 2048

cdef struct Column:
    char* data
    Py_ssize_t stride
    bint is_byte
    int field   # an output's index in work.found

# For each status: how many states have it, and the index and the two inputs of the first.
cdef struct Tally:
    Py_ssize_t counts[<int>CODE_COUNT]
    Py_ssize_t first[<int>CODE_COUNT]
    double a[<int>CODE_COUNT]
    double b[<int>CODE_COUNT]

# States that wait for a later Stage until they fill a block.
cdef struct Queue:
    int count
    Py_ssize_t index[LANES]
    double a[LANES]
    double b[LANES]
    double status[LANES]

cdef struct Job

# Reads work.given, fills work.found, and returns statuses. It may defer or split lanes only if it has two inputs.
ctypedef vec (*BlockFunction)(const Job* job, Work* work, Progress* progress) noexcept nogil

cdef struct Job:
    BlockFunction function
    const void* tables
    Call* call
    Py_ssize_t size
    int input_count, output_count
    Column inputs[MAX_COLUMNS]
    Column outputs[MAX_COLUMNS]
    Tally tally
    Queue queues[<int>STAGE_COUNT]


cdef vec state_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    return answer(<const Fluid*>job.tables, job.call, work, progress)


cdef inline vec read_block(const Column* column, Py_ssize_t start, int count) noexcept nogil:
    """Loads `count` values. A short block is padded with its last one, which costs no extra iteration."""
    cdef double padded[LANES]
    cdef const char* data = column.data + start * column.stride
    cdef int i
    if count == LANES and column.stride == sizeof(double):
        # The blocks come too slowly for the processor to see the pattern itself.
        for i in range(0, LANES, 8):
            prefetch(data + (AHEAD * LANES + i) * sizeof(double))
        return load(data)
    for i in range(LANES):
        # A NumPy array need not be aligned, which a plain read would assume.
        memcpy(&padded[i], data + min(i, count - 1) * column.stride, sizeof(double))
    return load(padded)


cdef void write_block(
    const Job* job, const vec* found, const Py_ssize_t* index, int count, bint in_a_row
) noexcept nogil:
    """Writes each output's field to the elements at `index`. `in_a_row` says that those are consecutive."""
    cdef const Column* column
    cdef double each[LANES]
    cdef int codes[LANES]
    cdef char small[LANES]
    cdef int i, k
    in_a_row = in_a_row and count == LANES
    for k in range(job.output_count):
        column = &job.outputs[k]
        if column.is_byte:
            to_index(codes, clip(found[column.field], 0.0, 127.0))
            for i in range(LANES):
                small[i] = <char>codes[i]
            if in_a_row and column.stride == 1:
                memcpy(column.data + index[0], small, LANES)
                prefetch(column.data + index[0] + AHEAD * LANES)
                continue
            for i in range(count):
                column.data[index[i] * column.stride] = small[i]
        elif in_a_row and column.stride == sizeof(double):
            store(column.data + index[0] * sizeof(double), found[column.field])
            for i in range(0, LANES, 8):
                prefetch(column.data + (index[0] + AHEAD * LANES + i) * sizeof(double))
        else:
            store(each, found[column.field])
            for i in range(count):
                memcpy(column.data + index[i] * column.stride, &each[i], sizeof(double))


cdef void set_aside(Job* job, Work* work, const Progress* progress, const Py_ssize_t* index, int count) noexcept nogil:
    """Queues the lanes that need a later stage, and counts the other statuses than OK in job.tally."""
    cdef int codes[LANES]
    cdef int in_dome[LANES]
    cdef double a[LANES]
    cdef double b[LANES]
    cdef Tally* tally = &job.tally
    cdef int i, code, later
    to_index(codes, progress.status)
    to_index(in_dome, where(progress.to_dome, 1.0, 0.0))
    store(a, work.given[0])
    store(b, work.given[1])
    for i in range(count):
        code = codes[i]
        if code == OK:
            continue
        if code == DEFERRED or in_dome[i]:
            later = <int>IN_DOME if in_dome[i] else next_stage(job.call, progress.stage)
            enqueue(job, work, later, index[i], a[i], b[i], code)
            continue
        if tally.counts[code] == 0 or index[i] < tally.first[code]:
            tally.first[code] = index[i]
            tally.a[code] = a[i]
            tally.b[code] = b[i]
        tally.counts[code] += 1


cdef void run_block(
    Job* job, Work* work, Progress* progress, const Py_ssize_t* index, int count, bint in_a_row
) noexcept nogil:
    progress.status = work.found[<int>F_REPORT] = job.function(job, work, progress)
    write_block(job, work.found, index, count, in_a_row)
    if any_lane(progress.status != <double>OK):
        set_aside(job, work, progress, index, count)


cdef inline void enqueue(
    Job* job, Work* work, int stage, Py_ssize_t index, double a, double b, int status
) noexcept nogil:
    """The state that fills a queue has it served, so the next one always finds room."""
    cdef Queue* queue = &job.queues[stage]
    queue.index[queue.count] = index
    queue.a[queue.count] = a
    queue.b[queue.count] = b
    queue.status[queue.count] = status
    queue.count += 1
    if queue.count == LANES:
        serve_queue(job, work, stage)


cdef void serve_queue(Job* job, Work* work, int stage) noexcept nogil:
    """Answers the queued states as one block, and empties the queue. They can only move on to later stages."""
    cdef Queue* queue = &job.queues[stage]
    cdef int i, count = queue.count
    queue.count = 0
    for i in range(count, LANES):
        queue.a[i] = queue.a[0]
        queue.b[i] = queue.b[0]
        queue.status[i] = queue.status[0]
    work.given[0] = load(queue.a)
    work.given[1] = load(queue.b)
    cdef Progress progress = Progress(stage, load(queue.status), 0)
    run_block(job, work, &progress, queue.index, count, False)


cdef inline int block_size(const Job* job, Py_ssize_t start) noexcept nogil:
    return <int>min(<Py_ssize_t>LANES, job.size - start)


cdef inline void start_block(Job* job, Work* work, Py_ssize_t start) noexcept nogil:
    cdef Py_ssize_t index[LANES]
    cdef Progress progress
    cdef int i
    for i in range(LANES):
        index[i] = start + i
    start_progress(job.call, &progress)
    run_block(job, work, &progress, index, block_size(job, start), True)


cdef void look_up_blocks(Job* job, Work* work, Py_ssize_t start) noexcept nogil:
    """Runs the next AHEAD blocks, whose places in the table of values are found together."""
    cdef vec given[2][AHEAD]
    cdef Place places[AHEAD]
    cdef int i, k, blocks = <int>min(<Py_ssize_t>AHEAD, (job.size - start + LANES - 1) // LANES)
    for k in range(blocks):
        for i in range(2):
            given[i][k] = read_block(&job.inputs[i], start + k * LANES, block_size(job, start + k * LANES))
    place_in_table(job.call, given[0], given[1], places, blocks)
    for k in range(blocks):
        work.given[0], work.given[1], job.call.place = given[0][k], given[1][k], &places[k]
        start_block(job, work, start + k * LANES)
    job.call.place = NULL


cdef void run_blocks(Job* job, Work* work) noexcept nogil:
    cdef Py_ssize_t start = 0
    cdef int i
    for i in range(STAGE_COUNT):
        job.queues[i].count = 0
    while start < job.size and not work.has_stopped:
        if start and start % STATES_BETWEEN_POLLS == 0:
            is_interrupted(work)
        if job.call.values != NULL:
            look_up_blocks(job, work, start)
            start += AHEAD * LANES
            continue
        for i in range(job.input_count):
            work.given[i] = read_block(&job.inputs[i], start, block_size(job, start))
        start_block(job, work, start)
        start += LANES
    for i in range(STAGE_COUNT):
        if job.queues[i].count:
            serve_queue(job, work, i)
