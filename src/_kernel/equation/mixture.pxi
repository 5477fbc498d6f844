# A blend's equation of state at any composition (Kunz & Wagner 2012), with the mole fractions in Work.x.

cdef struct Constituent:
    double molar_mass, T_reducing, v_reducing

# A pair adds x_i x_j weight (x_i + x_j) / (beta2 x_i + x_j) to the reducing temperature or molar volume.
cdef struct Cross:
    int i, j
    double T_weight, T_beta2, v_weight, v_beta2

# A component's limits, and what estimates its vapour pressure: ln p = log_p_critical + steepness (1 - Tc / T).
cdef struct Volatility:
    double p_critical, log_p_critical, steepness, acentric, T_triple, T_max, p_max

cdef enum:
    DEMIXING_LEVELS = 4

cdef struct Blend:
    int count, cross_count
    double gas_constant
    double p_demixing[DEMIXING_LEVELS]  # up to each of these pressures, no liquid above its temperature splits in two
    double T_demixing[DEMIXING_LEVELS]
    const Equation* eos
    const Equation* ideal           # each component's ideal gas, per mole
    const Constituent* constituents
    const Cross* crosses
    const Volatility* volatilities

cdef struct Reducing:
    vec T, v, molar_mass


cdef inline vec cross_term(double weight, double beta2, vec xi, vec xj) noexcept nogil:
    return weight * xi * xj * (xi + xj) / (beta2 * xi + xj)


cdef void set_composition(const Blend* blend, Work* work, Reducing* out) noexcept nogil:
    cdef const vec* x = work.x
    cdef const Cross* cross
    cdef const Group* group
    cdef int i
    out[0] = Reducing(0.0, 0.0, 0.0)
    for i in range(blend.count):
        out.T += x[i] * x[i] * blend.constituents[i].T_reducing
        out.v += x[i] * x[i] * blend.constituents[i].v_reducing
        out.molar_mass += x[i] * blend.constituents[i].molar_mass
    for i in range(blend.cross_count):
        cross = &blend.crosses[i]
        out.T += cross_term(cross.T_weight, cross.T_beta2, x[cross.i], x[cross.j])
        out.v += cross_term(cross.v_weight, cross.v_beta2, x[cross.i], x[cross.j])
    for i in range(blend.eos.group_count):
        group = &blend.eos.groups[i]
        work.group_scale[i] = x[group.first] * (1.0 / group.weight)
        if group.second != group.first:
            work.group_scale[i] = work.group_scale[i] * x[group.second]


cdef void mixed_residual(
    const Blend* blend, Work* work, vec tau, vec delta, double tau_ref, Residual* r
) noexcept nogil:
    set_isotherm(blend.eos, tau, &work.isotherm)
    residual_energy(blend.eos, work, tau_ref, delta, work.group_scale, r)


cdef void mixed_state(
    const Blend* blend, Work* work, const Reducing* reducing, const Residual* r, vec T, vec rho, bint with_entropy,
    State* state,
) noexcept nogil:
    """Per mass."""
    cdef IdealGas ideal = IdealGas(0.0, 0.0, 0.0), own
    cdef vec over_T = 1.0 / T, molar = rho / reducing.molar_mass
    cdef int i
    for i in range(blend.count):
        ideal_gas(&blend.ideal[i], work, T, over_T, with_entropy, &own)
        ideal.cp += work.x[i] * own.cp
        ideal.h += work.x[i] * own.h
        if with_entropy:
            ideal.s += work.x[i] * (own.s + blend.ideal[i].s_by_log_rho * checked_log(work.x[i] * molar))
    state.R = blend.gas_constant / reducing.molar_mass
    state.T_reducing = reducing.T
    state.rho_reducing = reducing.molar_mass / reducing.v
    set_state(state, T, rho, r, &ideal)
