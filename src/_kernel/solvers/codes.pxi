# The pairs, and the statuses that solvers give. The Python layer shares these numbers.

cpdef enum Pair:
    T_RHO
    T_P
    P_H
    T_Q
    P_Q
    P_S
    RHO_U           # from here on, those of any_pair.pxi
    H_S
    P_RHO
    P_U
    RHO_H
    RHO_S
    T_S
    PAIR_COUNT

cpdef enum Branch:
    STABLE
    LIQUID
    GAS

# In the kernel a status is a lane of doubles. The first seven are the public ones.
cpdef enum Code:
    OK
    EXTRAPOLATED
    TWO_PHASE
    INVALID
    NOT_CONVERGED
    PHASE_UNKNOWN
    AMBIGUOUS
    DEMIXES         # its liquid would split in two; the user sees EXTRAPOLATED, or TWO_PHASE for a wet state
    MISSING         # an input is NaN, which passes quietly
    NEEDS_PARTS     # it needs a part of the fluid that is built on demand, such as a row of a blend's wet table
    CODE_COUNT
    DEFERRED        # to a later stage

# Which two values find a flash's state again, when its phases or derivatives are read.
cpdef enum LocatorKind:
    NO_STATE
    ONE_PHASE_BY_T_RHO
    ONE_PHASE_BY_T_P    # from a table that holds no rho
    SPLIT_BY_P_Q        # from here on, in or on the dome
    SPLIT_BY_P_RHO      # these two where p and Q fit several states
    SPLIT_BY_P_T
    SPLIT_BY_INPUTS     # plus the flash's Pair: beside a second liquid, any other two values may lead to another split

cdef struct Locator:
    vec a, b, kind


cdef inline mask is_one_phase(const Locator* locator) noexcept nogil:
    return (locator.kind == <double>ONE_PHASE_BY_T_RHO) | (locator.kind == <double>ONE_PHASE_BY_T_P)


cdef inline mask is_in_dome(const Locator* locator) noexcept nogil:
    return locator.kind >= <double>SPLIT_BY_P_Q


cdef inline vec mark(vec status, mask lanes, int code) noexcept nogil:
    """Give `lanes` a status, unless an earlier cause has left them without a value."""
    return where(lanes & has_value(status), <double>code, status)


cdef inline mask has_value(vec status) noexcept nogil:
    return status <= <double>EXTRAPOLATED


cdef inline vec ok_in(mask lanes) noexcept nogil:
    """OK in these lanes, and INVALID in the others, which a solver then skips."""
    return where(lanes, <double>OK, <double>INVALID)


cdef inline int first_of(int pair) noexcept nogil:
    if pair in (T_RHO, T_P, T_Q, T_S):
        return BY_T
    return BY_VOLUME if pair in (RHO_U, RHO_H, RHO_S) else BY_H if pair == H_S else BY_P


cdef inline int second_of(int pair) noexcept nogil:
    if pair in (P_S, H_S, RHO_S, T_S):
        return BY_S
    if pair in (P_H, RHO_H, P_U, RHO_U):
        return BY_H if pair in (P_H, RHO_H) else BY_U
    return BY_P if pair == T_P else BY_Q if pair in (T_Q, P_Q) else BY_VOLUME


cdef inline bint is_caloric(int quantity) noexcept nogil:
    return quantity == BY_H or quantity == BY_S or quantity == BY_U


cdef inline bint by_pressure(int pair) noexcept nogil:
    return first_of(pair) == BY_P


cdef inline bint pressure_from_density(int pair) noexcept nogil:
    return not (by_pressure(pair) or pair == T_P or pair == T_Q)


cdef inline bint lacks_T_and_p(int pair) noexcept nogil:
    return first_of(pair) != BY_T and first_of(pair) != BY_P


cdef inline bint excludes_vacuum(int pair) noexcept nogil:
    """Whether the pair has no state in a vacuum, where the entropy is infinite, and p and rho fix no temperature."""
    return second_of(pair) == BY_S or pair == P_RHO


cdef inline bint follows_expansion(int pair) noexcept nogil:
    """Whether the pair fixes a state only because the fluid expands on warming."""
    return pair == P_RHO or pair == T_S
