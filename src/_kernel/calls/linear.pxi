# Many small linear systems. LAPACK would do, but some of its builds need more stack than a thread may have.

from cpython.buffer cimport PyBUF_C_CONTIGUOUS
from libc.math cimport fabs as magnitude


cdef void eliminate(double* rows, Py_ssize_t n) noexcept nogil:
    """Gauss with partial pivoting. Each row ends in its right-hand side, which becomes the solution."""
    cdef Py_ssize_t i, j, k, pivot, width = n + 1
    cdef double factor
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if magnitude(rows[i * width + k]) > magnitude(rows[pivot * width + k]):
                pivot = i
        for j in range(k, width):
            rows[k * width + j], rows[pivot * width + j] = rows[pivot * width + j], rows[k * width + j]
        for i in range(k + 1, n):
            factor = rows[i * width + k] / rows[k * width + k]
            for j in range(k + 1, width):
                rows[i * width + j] -= factor * rows[k * width + j]
    for k in range(n - 1, -1, -1):
        for j in range(k + 1, n):
            rows[k * width + n] -= rows[k * width + j] * rows[j * width + n]
        rows[k * width + n] /= rows[k * width + k]


def solve_each(systems):
    """In place, on [system][row][column]. A singular system's solution is not finite."""
    cdef Py_buffer view
    cdef Py_ssize_t i
    PyObject_GetBuffer(systems, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | PyBUF_WRITABLE)
    try:
        if view.ndim != 3 or view.shape[2] != view.shape[1] + 1 or strcmp(view.format, "d"):
            raise ValueError("each system needs n rows of n + 1 float64")
        for i in range(view.shape[0]):
            eliminate(<double*>view.buf + i * view.shape[1] * view.shape[2], view.shape[1])
    finally:
        PyBuffer_Release(&view)
