# The lane types of lanes.h. Cython is told that they are scalars, so the kernel reads as plain
# equations, and C++ applies each operator to all lanes.

from libc.math cimport INFINITY, M_PI, NAN
from libc.string cimport memcpy, memset

cdef extern from "elementary.h" nogil:
    ctypedef double vec
    ctypedef int mask
    enum:
        LANES
        REGISTERS

    # One register of a vec, for loops that hold too many sums to keep whole vecs out of memory.
    ctypedef double reals
    reals splat(double)
    reals part "REGISTER_OF"(vec, int)
    reals register_at(const reals*, Py_ssize_t)
    void set_part "set_register"(vec*, int, reals)

    vec where "lanes_where"(mask, vec, vec)
    mask invert "lanes_not"(mask)
    bint any_lane "lanes_any"(mask)
    vec maximum "lanes_max"(vec, vec)
    vec minimum "lanes_min"(vec, vec)
    vec clip "lanes_clip"(vec, vec, vec)
    vec fabs "lanes_abs"(vec)
    vec rint "lanes_round"(vec)
    vec sqrt "lanes_sqrt"(vec)
    vec exp "lanes_exp"(vec)
    vec log "lanes_log"(vec)
    vec checked_exp "lanes_checked_exp"(vec)
    vec checked_log "lanes_checked_log"(vec)
    vec inverse_cbrt "lanes_inverse_cbrt"(vec)
    vec atan "lanes_atan"(vec)
    vec sin "lanes_sin"(vec)
    void prefetch "PREFETCH"(const void*)
    vec load "lanes_load"(const void*)
    void store "lanes_store"(double*, vec)
    void to_index "lanes_index"(int*, vec)
    vec gather "lanes_gather"(const double*, const int*)


cdef inline vec decay(vec x) noexcept nogil:
    """exp(x), floored to keep later products clear of the slow subnormal numbers."""
    return exp(maximum(x, -200.0))


cdef void decay_each(vec* values, int count) noexcept nogil:
    """The same in place. In a loop of their own the exponentials overlap, and take half the time."""
    cdef int i
    for i in range(count):
        values[i] = decay(values[i])


cdef inline vec read_block(const double[:] values, Py_ssize_t start) noexcept nogil:
    """One block of an array. A short last block repeats its last state, which costs no extra iteration."""
    cdef double padded[LANES]
    cdef Py_ssize_t i, last = values.shape[0] - 1
    if start + LANES - 1 <= last and values.strides[0] == sizeof(double):
        # The blocks come too slowly for the processor to see the pattern itself.
        for i in range(0, LANES, 8):
            prefetch(&values[min(start + LANES + i, last)])
        return load(&values[start])
    for i in range(LANES):
        # A NumPy array need not be aligned, which a plain read would assume.
        memcpy(&padded[i], <const char*>&values[min(start + i, last)], sizeof(double))
    return load(padded)


cdef inline void write_block(double[:] values, Py_ssize_t start, vec x) noexcept nogil:
    cdef double padded[LANES]
    cdef Py_ssize_t i, count = min(<Py_ssize_t>LANES, values.shape[0] - start)
    if count == LANES and values.strides[0] == sizeof(double):
        store(&values[start], x)
        return
    store(padded, x)
    for i in range(count):
        values[start + i] = padded[i]


cdef inline double first_lane(vec x) noexcept nogil:
    cdef double each[LANES]
    store(each, x)
    return each[0]
