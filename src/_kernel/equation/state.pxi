# The thermodynamic state: what either back end hands to the transport models.

# The members of State, in its order.
cpdef enum Slot:
    S_T
    S_RHO
    S_P
    S_H
    S_S
    S_CP
    S_CV
    S_STIFFNESS
    S_STIFFNESS_REF
    S_EXPANSION
    S_A
    S_AD
    S_S_RESIDUAL
    S_CP0
    S_R
    S_T_REDUCING
    S_RHO_REDUCING
    SLOT_COUNT

cdef struct State:
    vec T, rho, p, h, s, cp, cv
    vec stiffness       # (dp/drho)_T / (R T)
    vec stiffness_ref   # the same at T_ref
    vec expansion       # (dp/dT)_rho / (rho R)
    vec a, ad           # residual Helmholtz energy over R T, and Z - 1
    vec s_residual      # -s_res / R
    vec cp0             # ideal-gas cp / R
    vec R, T_reducing, rho_reducing

# The least stiffness of a result. At the critical point it is zero, and rounding picks its sign.
cdef const double SOFTEST = 1e-15


cdef inline void set_state(State* state, vec T, vec rho, const Residual* r, const IdealGas* ideal) noexcept nogil:
    """All but the entropy's term in density."""
    cdef vec R = state.R
    state.T = T
    state.rho = rho
    state.p = rho * R * T * (1.0 + r.ad)
    state.h = R * (ideal.h + T * (r.at + r.ad))
    state.stiffness = 1.0 + r.k
    state.stiffness_ref = 1.0 + r.k_ref
    state.expansion = 1.0 + r.ad - r.adt
    state.cp0 = ideal.cp
    state.cv = R * (ideal.cp - 1.0 - r.att)
    state.cp = state.cv + R * state.expansion * state.expansion / state.stiffness
    state.a = r.a
    state.ad = r.ad
    state.s_residual = r.a - r.at
    state.s = R * (ideal.s - state.s_residual)


cdef void residual_and_state(
    const Equation* eos, Work* work, vec T, vec rho, bint with_entropy, Residual* r, State* state
) noexcept nogil:
    cdef IdealGas ideal
    residual_energy(eos, work, eos.tau_ref, rho * (1.0 / eos.rho_reducing), NULL, r)
    ideal_gas(eos, work, T, work.isotherm.tau * (1.0 / eos.T_reducing), with_entropy, &ideal)
    state.R = eos.R
    state.T_reducing = eos.T_reducing
    state.rho_reducing = eos.rho_reducing
    set_state(state, T, rho, r, &ideal)
    if with_entropy:
        state.s += (eos.R * eos.s_by_log_rho) * checked_log(rho)


cdef inline void state_on_isotherm(
    const Equation* eos, Work* work, vec T, vec rho, bint with_entropy, State* state
) noexcept nogil:
    cdef Residual r
    residual_and_state(eos, work, T, rho, with_entropy, &r, state)


cdef inline void state_with_residual(
    const Equation* eos, Work* work, vec T, vec rho, bint with_entropy, Residual* r, State* state
) noexcept nogil:
    set_isotherm(eos, eos.T_reducing / T, &work.isotherm)
    residual_and_state(eos, work, T, rho, with_entropy, r, state)


cdef void state_at(const Equation* eos, Work* work, vec T, vec rho, bint with_entropy, State* state) noexcept nogil:
    cdef Residual r
    state_with_residual(eos, work, T, rho, with_entropy, &r, state)


cdef inline vec internal_energy(const State* state) noexcept nogil:
    return state.h - state.R * state.T * (1.0 + state.ad)
