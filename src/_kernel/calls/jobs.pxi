# From NumPy's arrays to the loop over blocks.

from cpython.buffer cimport PyBUF_FORMAT, PyBUF_STRIDES, PyBUF_WRITABLE, PyBuffer_Release, PyObject_GetBuffer
from libc.string cimport strcmp


cdef inline Work* work_or_error() except NULL:
    cdef Work* work = take_work()
    if work == NULL:
        raise MemoryError
    return work


cdef int set_column(Column* column, array, bint is_output, Py_ssize_t* size) except -1:
    """The caller keeps the array alive."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES | PyBUF_FORMAT | (PyBUF_WRITABLE if is_output else 0))
    column.is_byte = is_output and not strcmp(view.format, "b")
    cdef bint is_double = not strcmp(view.format, "d") or not strcmp(view.format, "=d")
    cdef bint fits = view.ndim == 1 and (column.is_byte or is_double)
    if fits:
        column.data = <char*>view.buf
        column.stride = view.strides[0]
        fits = size[0] < 0 or size[0] == view.shape[0]
        size[0] = view.shape[0]
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError("the kernel takes flat arrays of float64, all of one length")
    return 0


cdef list fill_and_run(Job* job, inputs, outputs, unsigned long long fields):
    cdef tuple given = tuple(inputs), found = tuple(outputs)
    cdef int i, field = 0
    if max(len(given), len(found)) > MAX_COLUMNS:
        raise ValueError("too many arrays for the kernel")
    memset(&job.tally, 0, sizeof(Tally))
    job.input_count, job.output_count = len(given), len(found)
    for i in range(job.input_count):
        set_column(&job.inputs[i], given[i], False, &job.size)
    for i in range(job.output_count):
        while field < MAX_COLUMNS and not fields & bit(field):
            field += 1
        if field == MAX_COLUMNS:
            raise ValueError("more arrays than fields")
        set_column(&job.outputs[i], found[i], True, &job.size)
        job.outputs[i].field = field
        field += 1
    cdef list errors = []
    cdef Interruption interruption = Interruption(0.0, False, <void*>errors)
    cdef Work* work = work_or_error()
    work.poll, work.polled, work.has_stopped = has_seen_error, &interruption, False
    with nogil:
        run_blocks(job, work)
    work.poll = NULL
    return_work(work)
    if errors:
        raise errors.pop()
    return [
        (i, job.tally.counts[i], job.tally.first[i], job.tally.a[i], job.tally.b[i])
        for i in range(EXTRAPOLATED, CODE_COUNT) if job.tally.counts[i] and i != MISSING
    ]


cdef list run_job(
    BlockFunction function, const void* tables, inputs, outputs, Call* call=NULL, unsigned long long fields=~0ULL
):
    """The outputs take the first of `fields`. Returns (code, count, first index, its two inputs) for each cause."""
    cdef KeptFlags flags
    flags.keep()
    cdef Job* job = <Job*>malloc(sizeof(Job))   # the stack may be small
    if job == NULL:
        raise MemoryError
    cdef Call blank = new_call(LOCATE, 0, T_RHO, STABLE)
    job.function, job.tables, job.call, job.size = function, tables, &blank if call == NULL else call, -1
    try:
        return fill_and_run(job, inputs, outputs, fields)
    finally:
        free(job)
