# The dual numbers of dual.h. Each function that makes one names its two directions, x and y.

cdef extern from "lanes/dual.h" nogil:
    cdef cppclass Dual:
        vec value, by_x, by_y
        Dual()
        Dual(vec, vec, vec)
        Dual operator+(Dual)
        Dual operator-(Dual)
        Dual operator-()
        Dual operator*(Dual)
        Dual operator/(Dual)

    cdef cppclass Nested:
        Dual value, by_x, by_y
        Nested()
        Nested(Dual, Dual, Dual)
        Nested operator+(Nested)
        Nested operator-(Nested)
        Nested operator*(Nested)
        Nested operator/(Nested)

    # A plain number stands on the left.
    Dual operator+(vec, Dual)
    Dual operator-(vec, Dual)
    Dual operator*(vec, Dual)
    Dual operator/(vec, Dual)
    Nested operator-(vec, Nested)
    Nested operator/(vec, Nested)


cdef inline Dual fixed(vec value) noexcept nogil:
    return Dual(value, 0.0, 0.0)


cdef inline Dual no_dual() noexcept nogil:
    return Dual(NAN, NAN, NAN)


cdef inline Dual chosen(mask lanes, Dual these, Dual others) noexcept nogil:
    return Dual(
        where(lanes, these.value, others.value), where(lanes, these.by_x, others.by_x),
        where(lanes, these.by_y, others.by_y),
    )


cdef inline vec jacobian(Dual first, Dual second) noexcept nogil:
    return first.by_x * second.by_y - first.by_y * second.by_x


cdef inline vec slope_of(const Dual* number, int direction) noexcept nogil:
    """Direction 0 is x, and 1 is y."""
    return number.by_y if direction else number.by_x


cdef inline void set_slope(Dual* number, int direction, vec slope) noexcept nogil:
    if direction:
        number.by_y = slope
    else:
        number.by_x = slope


cdef inline Dual chained(vec value, vec slope, Dual x) noexcept nogil:
    """A function of x with this value and slope."""
    return Dual(value, slope * x.by_x, slope * x.by_y)


cdef inline Dual chained_twice(vec value, vec by_a, Dual a, vec by_b, Dual b) noexcept nogil:
    """A function of a and b."""
    return Dual(value, by_a * a.by_x + by_b * b.by_x, by_a * a.by_y + by_b * b.by_y)


cdef inline Dual log_slopes(Dual x) noexcept nogil:
    """The slopes of ln x, without its value."""
    return chained(NAN, 1.0 / x.value, x)


cdef Dual dual_log(Dual x) noexcept nogil:
    return chained(log(x.value), 1.0 / x.value, x)


cdef Dual dual_decay(Dual x) noexcept nogil:
    cdef vec value = decay(x.value)
    return chained(value, value, x)


cdef inline Nested nested(vec value, vec by_x, vec by_y, vec by_xx, vec by_xy, vec by_yy) noexcept nogil:
    return Nested(Dual(value, by_x, by_y), Dual(by_x, by_xx, by_xy), Dual(by_y, by_xy, by_yy))


cdef Nested chosen_nested(mask lanes, Nested these, Nested others) noexcept nogil:
    return Nested(
        chosen(lanes, these.value, others.value), chosen(lanes, these.by_x, others.by_x),
        chosen(lanes, these.by_y, others.by_y),
    )
