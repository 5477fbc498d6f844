# The thermodynamic state on dual numbers. A blend's mole fractions are in work.duals.x.

# The members of State, in its order.
cdef struct DualState:
    Dual T, rho, p, h, s, cp, cv, stiffness, stiffness_ref, expansion, a, ad, s_residual, cp0
    Dual R, T_reducing, rho_reducing

cdef struct DualGas:
    Dual cp, h, s

cdef struct DualReducing:
    Dual T, v, molar_mass
    Dual rho    # per mass


cdef void dual_ideal_gas(const Equation* eos, Work* work, Dual T, bint with_entropy, DualGas* out) noexcept nogil:
    cdef IdealGas gas
    cdef const Einstein* mode
    cdef vec over_T = 1.0 / T.value, cp_by_log_T = 0.0, log_T = 0.0, occupied, reduced
    cdef int i
    ideal_gas(eos, work, T.value, over_T, with_entropy, &gas)
    if eos.power_count:
        log_T = log(T.value)
    for i in range(eos.power_count):
        cp_by_log_T += (eos.heat_powers[i].c * eos.heat_powers[i].t) * exp(eos.heat_powers[i].t * log_T)
    for i in range(eos.einstein_count):
        mode = &eos.einstein[i]
        occupied = mode.g * work.boltzmann[i]
        reduced = mode.theta * over_T / (1.0 - occupied)
        cp_by_log_T += mode.n * occupied * reduced * reduced * (reduced * (1.0 + occupied) - 2.0)
    out.cp = chained(gas.cp, cp_by_log_T * over_T, T)
    out.h = chained(gas.h, gas.cp, T)
    out.s = chained(gas.s, (gas.cp - 1.0) * over_T, T)


cdef void set_dual_state(
    DualState* state, Dual T, Dual rho, const DualResidual* r, const DualGas* ideal
) noexcept nogil:
    """As set_state. At the critical point, whatever is divided by the stiffness has no slope."""
    cdef Dual R = state.R
    state.T, state.rho = T, rho
    state.p = rho * R * T * (1.0 + r.ad)
    state.h = R * (ideal.h + T * (r.at + r.ad))
    state.stiffness = 1.0 + r.k
    state.stiffness.value = where(state.stiffness.value > SOFTEST, state.stiffness.value, NAN)
    state.stiffness_ref = 1.0 + r.k_ref
    state.expansion = 1.0 + r.ad - r.adt
    state.cp0 = ideal.cp
    state.cv = R * (-1.0 + ideal.cp - r.att)
    state.cp = state.cv + R * state.expansion * state.expansion / state.stiffness
    state.a, state.ad, state.s_residual = r.a, r.ad, r.a - r.at
    state.s = R * (ideal.s - state.s_residual)


cdef void dual_state_at(
    const Equation* eos, Work* work, Dual T, Dual rho, bint with_entropy, DualResidual* r, DualState* state
) noexcept nogil:
    cdef DualGas ideal
    dual_residual(eos, work, eos.T_reducing / T, (1.0 / eos.rho_reducing) * rho, NULL, r)
    dual_ideal_gas(eos, work, T, with_entropy, &ideal)
    if with_entropy:
        # The slope is -1, as in CoolProp and of_one_phase. A blend's s_by_log_rho differs from that in the sixth digit.
        ideal.s = ideal.s + chained(eos.s_by_log_rho * log(rho.value), -1.0 / rho.value, rho)
    state.R, state.T_reducing, state.rho_reducing = fixed(eos.R), fixed(eos.T_reducing), fixed(eos.rho_reducing)
    set_dual_state(state, T, rho, r, &ideal)


cdef void dual_reducing(const Blend* blend, const Dual* x, DualReducing* out) noexcept nogil:
    cdef const Cross* cross
    cdef Dual product
    cdef int i
    memset(<void*>out, 0, sizeof(DualReducing))
    for i in range(blend.count):
        product = x[i] * x[i]
        out.T = out.T + blend.constituents[i].T_reducing * product
        out.v = out.v + blend.constituents[i].v_reducing * product
        out.molar_mass = out.molar_mass + blend.constituents[i].molar_mass * x[i]
    for i in range(blend.cross_count):
        cross = &blend.crosses[i]
        product = x[cross.i] * x[cross.j] * (x[cross.i] + x[cross.j])
        out.T = out.T + cross.T_weight * product / (cross.T_beta2 * x[cross.i] + x[cross.j])
        out.v = out.v + cross.v_weight * product / (cross.v_beta2 * x[cross.i] + x[cross.j])
    out.rho = out.molar_mass / out.v


cdef void set_dual_composition(const Blend* blend, Work* work, DualReducing* out) noexcept nogil:
    cdef const Dual* x = work.duals.x
    cdef const Group* group
    cdef int i
    dual_reducing(blend, x, out)
    for i in range(blend.eos.group_count):
        group = &blend.eos.groups[i]
        work.duals.group_scale[i] = (1.0 / group.weight) * x[group.first]
        if group.second != group.first:
            work.duals.group_scale[i] = work.duals.group_scale[i] * x[group.second]


cdef void dual_mixed_state(
    const Blend* blend, Work* work, const DualReducing* reducing, const DualResidual* r, Dual T, Dual rho,
    bint with_entropy, DualState* state,
) noexcept nogil:
    cdef const Dual* x = work.duals.x
    cdef DualGas ideal, own
    cdef int i
    memset(<void*>&ideal, 0, sizeof(DualGas))
    for i in range(blend.count):
        dual_ideal_gas(&blend.ideal[i], work, T, with_entropy, &own)
        ideal.cp, ideal.h = ideal.cp + x[i] * own.cp, ideal.h + x[i] * own.h
        if with_entropy:
            own.s = own.s + blend.ideal[i].s_by_log_rho * dual_log(x[i] * rho / reducing.molar_mass)
            ideal.s = ideal.s + x[i] * own.s
    state.R = blend.gas_constant / reducing.molar_mass
    state.T_reducing, state.rho_reducing = reducing.T, reducing.rho
    set_dual_state(state, T, rho, r, &ideal)


cdef Nested nested_of_one_phase(int quantity, const DualState* state, const DualResidual* r) noexcept nogil:
    """As of_one_phase."""
    cdef Dual T = state.T, RT = state.R * T, zero = fixed(0.0), volume = 1.0 / state.rho
    if quantity == BY_T:
        return Nested(T, T, zero)
    if quantity == BY_H:
        return Nested(state.h, state.cv * T + RT * state.expansion, RT * (r.k - r.ad + r.adt))
    if quantity == BY_S:
        return Nested(state.s, state.cv, -state.R * state.expansion)
    if quantity == BY_U:
        return Nested(state.h - RT * (1.0 + state.ad), state.cv * T, RT * r.adt)
    if quantity == BY_P:
        return Nested(state.p, state.rho * RT * state.expansion, state.rho * RT * (1.0 + r.k))
    if quantity == BY_Q:
        return Nested(no_dual(), no_dual(), no_dual())
    return Nested(volume, zero, -volume)
