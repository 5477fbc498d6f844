# Numbers that the kernel and the façade share.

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

# What a call asks for.
cpdef enum Task:
    CONDUCTIVITY
    EVALUATE
    FLASH
    LOCATE          # a single-phase state without its transport properties
    LIQUID_PHASE    # a blend's coexisting phases, from (p, Q)
    VAPOUR_PHASE

# In the kernel a status is a lane of doubles. The first six are the public ones.
cpdef enum Code:
    OK
    EXTRAPOLATED
    TWO_PHASE
    INVALID
    NOT_CONVERGED
    PHASE_UNKNOWN
    MISSING         # an input is NaN, which passes quietly
    NEEDS_SURFACE   # a state inside the dome of a blend whose surface is not built yet
    CODE_COUNT
    DEFERRED        # to the next Effort

cpdef enum PhaseCode:
    PHASE_LIQUID
    PHASE_VAPOUR
    PHASE_TWO_PHASE
    PHASE_SUPERCRITICAL
    PHASE_NONE

# The columns of a result. A task fills the first 1, EVALUATE_FIELDS or FLASH_FIELDS of them, and a blend's phase
# adds its mole fractions.
cpdef enum Field:
    F_CONDUCTIVITY
    F_DILUTE
    F_RESIDUAL
    F_CRITICAL
    F_T
    F_P
    F_RHO
    F_CP
    F_CV
    F_VISCOSITY
    F_PRANDTL
    F_DIFFUSIVITY
    F_UNCERTAINTY
    F_STATUS
    F_H
    F_U
    F_S
    F_Q
    F_PHASE
    F_SPEED_OF_SOUND
    F_EXPANSIVITY
    F_COMPRESSIBILITY
    FLASH_FIELDS
    EVALUATE_FIELDS = F_H

# Each state is answered by the first of these that can, whichever states share its block.
cdef enum Effort:
    LOOK_UP     # the value from a checked patch
    CONFIRM     # one evaluation, at the state that a patch proposes
    ITERATE     # Newton's method from there
    SEARCH      # a bracketed search that needs no guess
    SPLIT       # two phases
    EFFORT_COUNT


cdef inline vec mark(vec status, mask lanes, int code) noexcept nogil:
    """Give `lanes` a status, unless an earlier cause has left them without a value."""
    return where(lanes & has_value(status), <double>code, status)


cdef inline mask has_value(vec status) noexcept nogil:
    return status <= <double>EXTRAPOLATED


cdef inline vec ok_in(mask lanes) noexcept nogil:
    """A status that keeps the other lanes out of a solver."""
    return where(lanes, <double>OK, <double>INVALID)
