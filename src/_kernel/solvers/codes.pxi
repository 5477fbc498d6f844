# The pairs, and the statuses that solvers give. The façade shares these numbers.

cpdef enum Pair:
    T_RHO
    T_P
    P_H
    T_Q
    P_Q
    P_S
    RHO_U
    PAIR_COUNT

cpdef enum Branch:
    STABLE
    LIQUID
    GAS

# In the kernel a status is a lane of doubles. The first six are the public ones.
cpdef enum Code:
    OK
    EXTRAPOLATED
    TWO_PHASE
    INVALID
    NOT_CONVERGED
    PHASE_UNKNOWN
    MISSING         # an input is NaN, which passes quietly
    NEEDS_SURFACE   # a state inside the dome of a blend whose surface, or model for the phases, is not built yet
    CODE_COUNT
    DEFERRED        # to a greater effort


cdef inline vec mark(vec status, mask lanes, int code) noexcept nogil:
    """Give `lanes` a status, unless an earlier cause has left them without a value."""
    return where(lanes & has_value(status), <double>code, status)


cdef inline mask has_value(vec status) noexcept nogil:
    return status <= <double>EXTRAPOLATED


cdef inline vec ok_in(mask lanes) noexcept nogil:
    """A status that keeps the other lanes out of a solver."""
    return where(lanes, <double>OK, <double>INVALID)


cdef inline bint by_pressure(int pair) noexcept nogil:
    return pair == P_H or pair == P_S or pair == P_Q
