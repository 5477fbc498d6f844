# Numbers that the kernel and the façade share.

cpdef enum Pair:
    T_RHO
    T_P
    P_H
    T_Q
    P_Q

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
    MISSING
    CODE_COUNT


cdef inline vec mark(vec status, mask lanes, int code) noexcept nogil:
    """Give `lanes` a status, unless an earlier cause has left them without a value."""
    return where(lanes & has_value(status), <double>code, status)


cdef inline mask has_value(vec status) noexcept nogil:
    return status <= <double>EXTRAPOLATED
