# What a call asks for. The façade shares these numbers.

cpdef enum Task:
    CONDUCTIVITY
    EVALUATE
    FLASH
    LOCATE          # a single-phase state without its transport properties
    LIQUID_PHASE    # a blend's coexisting phases, from (p, Q)
    VAPOUR_PHASE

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


cdef inline Call new_call(int task, int pair, int branch) noexcept nogil:
    cdef Call call
    memset(&call, 0, sizeof(Call))
    call.task, call.pair, call.branch = task, pair, branch
    call.with_entropy = pair == P_S or task >= FLASH
    call.solved_within = 1e-14 if task == LOCATE else 1e-12     # patches need closer nodes
    return call
