# What a call asks for. The Python layer shares these numbers.

cpdef enum Task:
    ONE_VALUE       # the conductivity or the viscosity, with no other column
    EVALUATE
    FLASH
    LOCATE          # a single-phase state, whatever the transport model's range
    LIQUID_PHASE    # from here on, from a flash's Locator
    VAPOUR_PHASE
    WHOLE
    BOTH_PHASES     # of one state: the liquid in the even lanes, and the vapour in the odd ones

# The inputs start with a pair, or a Locator. From here on, a fluid without a composition of its own takes the mole
# fractions, and perhaps further offsets of h and s per mass.
cdef enum:
    GIVEN_FRACTIONS = 3

cpdef enum PhaseCode:
    PHASE_LIQUID
    PHASE_VAPOUR
    PHASE_TWO_PHASE
    PHASE_SUPERCRITICAL
    PHASE_NONE

# The columns of a result. Those that a call does not want may hold anything.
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
    F_LOCATOR_A     # these three are a Locator
    F_LOCATOR_B
    F_LOCATOR_KIND
    F_SURFACE_TENSION   # this, or the next two, by a call of their own from a Locator
    F_DERIVATIVE
    F_EXCHANGED     # the derivative with `by` and `constant` exchanged
    F_REPORT        # the status that a call for arrays counts
    F_FRACTIONS     # a phase's mole fractions start here
    EVALUATE_FIELDS = F_H
    FLASH_FIELDS = F_LOCATOR_A

# Sets of fields that are computed together.
cdef enum:
    NEED_VISCOSITY = 1 << F_VISCOSITY | 1 << F_PRANDTL
    RATIOS = 1 << F_PRANDTL | 1 << F_DIFFUSIVITY
    NEED_TRANSPORT = (
        1 << F_CONDUCTIVITY | 1 << F_DILUTE | 1 << F_RESIDUAL | 1 << F_CRITICAL | 1 << F_VISCOSITY | RATIOS
        | 1 << F_UNCERTAINTY
    )
    SLOPES = 1 << F_SPEED_OF_SOUND | 1 << F_EXPANSIVITY | 1 << F_COMPRESSIBILITY
    CALORIC = 1 << F_H | 1 << F_U | 1 << F_S
    WHOLE_STATE = (1 << FLASH_FIELDS) - 1
    NEED_PHASE_MODEL = WHOLE_STATE & ~(1 << F_T | 1 << F_RHO) | 1 << F_DERIVATIVE


cdef inline unsigned long long bit(int field) noexcept nogil:
    return <unsigned long long>1 << field


cdef inline bint wants(const Call* call, unsigned long long any_of) noexcept nogil:
    return (call.fields & any_of) != 0


cdef inline mask vapour_lanes(const Call* call) noexcept nogil:
    """Those in which the task reads a flash's vapour."""
    return odd_lanes() if call.task == BOTH_PHASES else <mask>(call.task == VAPOUR_PHASE)


cdef inline Call new_call(int task, unsigned long long fields, int pair, int branch) noexcept nogil:
    cdef Call call
    memset(&call, 0, sizeof(Call))
    call.task, call.fields, call.pair, call.branch = task, fields, pair, branch
    if task == LOCATE:
        call.fields &= ~<unsigned long long>NEED_TRANSPORT
    call.with_entropy = second_of(pair) == BY_S or wants(&call, bit(F_S))
    call.solved_within = 1e-14 if task == LOCATE else 1e-12     # patches need closer nodes
    return call


cdef inline void set_question(Call* call, int of, int by, int constant) noexcept nogil:
    call.question[0], call.question[1], call.question[2] = of, by, constant
    call.fields |= bit(of) & NEED_TRANSPORT


cdef inline int field_of(int quantity) noexcept nogil:
    if is_caloric(quantity):
        return F_H if quantity == BY_H else F_S if quantity == BY_S else F_U
    return F_T if quantity == BY_T else F_P if quantity == BY_P else F_RHO if quantity == BY_VOLUME else F_Q


cdef inline vec offset_of(const Call* call, int field) noexcept nogil:
    return call.h_offset if field == F_H or field == F_U else call.s_offset if field == F_S else <vec>0.0
