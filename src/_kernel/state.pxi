# The thermodynamic state: what either back end hands to the transport models.

cdef struct State:
    vec T, rho, p, h, cp, cv
    vec stiffness       # (dp/drho)_T / (R T)
    vec stiffness_ref   # the same at T_ref
    vec a, ad           # residual Helmholtz energy over R T, and Z - 1
    vec s               # -s_res / R
    vec cp0             # ideal-gas cp / R
    vec expansion       # (dp/dT)_rho / (rho R)

cdef struct Thermodynamics:
    const Equation* eos
    const Dome* dome
    const GuessTable* guess_by_T
    const GuessTable* guess_by_h
    double tau_ref
    double reference[MAX_TERMS]


cdef void state_on_isotherm(
    const Thermodynamics* fluid, const Isotherm* isotherm, vec T, vec rho, State* state
) noexcept nogil:
    cdef const Equation* eos = fluid.eos
    cdef Residual r
    cdef vec h0, RT = eos.R * T
    residual_energy(eos, isotherm, fluid.reference, fluid.tau_ref, rho * (1.0 / eos.rho_reducing), &r)
    ideal_gas(eos, T, isotherm.tau * (1.0 / eos.T_reducing), &state.cp0, &h0)
    state.T = T
    state.rho = rho
    state.p = rho * RT * (1.0 + r.ad)
    state.h = RT * (h0 + r.at + r.ad)
    state.stiffness = 1.0 + r.k
    state.stiffness_ref = 1.0 + r.k_ref
    state.expansion = 1.0 + r.ad - r.adt
    state.cv = eos.R * (state.cp0 - 1.0 - r.att)
    state.cp = state.cv + eos.R * state.expansion * state.expansion / state.stiffness
    state.a = r.a
    state.ad = r.ad
    state.s = r.a - r.at


cdef void state_at(const Thermodynamics* fluid, vec T, vec rho, State* state) noexcept nogil:
    cdef Isotherm isotherm
    set_isotherm(fluid.eos, fluid.eos.T_reducing / T, &isotherm)
    state_on_isotherm(fluid, &isotherm, T, rho, state)
