# A blend's equation of state at any composition (Kunz & Wagner 2012), with the mole fractions in Work.x.

cdef struct Constituent:
    double molar_mass, T_reducing, v_reducing

# A pair adds x_i x_j weight (x_i + x_j) / (beta2 x_i + x_j) to the reducing temperature or molar volume.
cdef struct Cross:
    int i, j
    double T_weight, T_beta2, v_weight, v_beta2

cdef struct Blend:
    int count, cross_count
    double gas_constant
    const Equation* eos
    const Equation* ideal           # each component's ideal gas, per mole
    const Constituent* constituents
    const Cross* crosses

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


cdef inline void add_cross_slopes(double weight, double beta2, const vec* x, int i, int j, vec* slopes) noexcept nogil:
    cdef vec over = 1.0 / (beta2 * x[i] + x[j]), ratio = (x[i] + x[j]) * over, both = x[i] * x[j] * over
    slopes[i] += weight * (x[j] * ratio + both * (1.0 - beta2 * ratio))
    slopes[j] += weight * (x[i] * ratio + both * (1.0 - ratio))


cdef void chemical_potentials(
    const Blend* blend, Work* work, const Reducing* reducing, const Residual* r, vec* out
) noexcept nogil:
    """Each component's residual chemical potential over R T."""
    cdef vec T_slopes[MAX_COMPONENTS]
    cdef vec v_slopes[MAX_COMPONENTS]
    cdef const vec* x = work.x
    cdef const Cross* cross
    cdef const Group* group
    cdef vec share, common = r.a - r.ad - 2.0 * r.at, by_T = r.at / reducing.T, by_v = r.ad / reducing.v
    cdef int i
    for i in range(blend.count):
        T_slopes[i] = (2.0 * blend.constituents[i].T_reducing) * x[i]
        v_slopes[i] = (2.0 * blend.constituents[i].v_reducing) * x[i]
        out[i] = 0.0
    for i in range(blend.cross_count):
        cross = &blend.crosses[i]
        add_cross_slopes(cross.T_weight, cross.T_beta2, x, cross.i, cross.j, T_slopes)
        add_cross_slopes(cross.v_weight, cross.v_beta2, x, cross.i, cross.j, v_slopes)
    for i in range(blend.eos.group_count):
        group = &blend.eos.groups[i]
        share = work.shares[i][<int>SHARE_A] * (1.0 / group.weight)
        if group.first == group.second:
            out[group.first] += share
        else:
            out[group.first] += share * x[group.second]
            out[group.second] += share * x[group.first]
    for i in range(blend.count):
        common -= x[i] * out[i]
    for i in range(blend.count):
        out[i] += common + by_T * T_slopes[i] + by_v * v_slopes[i]
