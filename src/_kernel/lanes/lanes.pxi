# The lane types of lanes.h. Cython is told that they are scalars, so the kernel reads as plain
# equations, and C++ applies each operator to all lanes.

from libc.math cimport INFINITY, M_PI, NAN
from libc.string cimport memcpy, memset

cdef extern from "lanes/elementary.h" nogil:
    ctypedef double vec
    ctypedef int mask
    enum:
        LANES
        REGISTERS

    # One register of a vec, for loops that hold too many sums to keep whole vecs out of memory.
    ctypedef double reals
    reals part "register_of"(vec, int)
    reals entry "register_at"(const vec*, Py_ssize_t, int)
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
    void prefetch "prefetch_line"(const void*)
    vec load "lanes_load"(const void*)
    void store "lanes_store"(void*, vec)
    void to_index "lanes_index"(int*, vec)

cdef extern from "lanes/columns.h" nogil:
    enum:
        ROW
        COMPACT_CELL
    void point_at(const double**, const double*, vec)
    void load_columns(const double**, int, vec*)
    void load_four_columns(const double**, int, vec*)
    vec row_polynomial(const double**, int, vec)
    vec cell_polynomial(const double**, int, vec, vec)
    void cell_slopes "cell_series<1>"(const double**, int, vec, vec, vec*)
    void cell_bends "cell_series<2>"(const double**, int, vec, vec, vec*)
    vec compact_polynomial(const double**, int, vec, vec)

cdef extern from "lanes/across.h" nogil:
    enum:
        CELL_DEGREE
        CELL_TERMS
        GROUP_OUTPUTS
    void group_in_x(const double*, double, double*)
    void group_slopes_in_x(const double*, double, double*)
    void group_in_cell(const double*, double, double, double*)
    void group_with_slopes(const double*, double, double, const double*, double*, double*, double*)

cdef extern from "lanes/atomics.h" nogil:
    char read_flag(const char*)
    void set_flag(char*, char)
    bint claim_flag(char*)


cdef inline vec decay(vec x) noexcept nogil:
    """exp(x), floored to keep later products clear of the slow subnormal numbers."""
    return exp(maximum(x, -200.0))


cdef void decay_each(vec* values, int count) noexcept nogil:
    """The same in place. In a loop of their own the exponentials overlap, and take half the time."""
    cdef int i
    for i in range(count):
        values[i] = decay(values[i])


cdef inline mask is_near(vec x, double target, double rtol) noexcept nogil:
    return fabs(x - target) <= rtol * target


cdef inline double first_lane(vec x) noexcept nogil:
    cdef double each[LANES]
    store(each, x)
    return each[0]


cdef inline vec whole_part(vec x) noexcept nogil:
    """For x >= 0. Within 1e-9 below a whole number it may give that number."""
    return rint(x - 0.499999999)


cdef inline mask odd_lanes() noexcept nogil:
    cdef double parity[LANES]
    cdef int i
    for i in range(LANES):
        parity[i] = i % 2
    return load(parity) > 0.0
