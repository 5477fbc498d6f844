# One phase of a blend: its fugacities, and their slopes by ln T and by the logarithm of each concentration c.

cdef struct Phase:
    vec x[MAX_COMPONENTS]
    vec log_c[MAX_COMPONENTS]
    vec log_fugacity[MAX_COMPONENTS]                # over R T
    vec by_T[MAX_COMPONENTS]
    vec by_c[MAX_COMPONENTS][MAX_COMPONENTS]
    vec pressure_by_c[MAX_COMPONENTS]               # over rho R T
    vec packing[MAX_COMPONENTS]                     # the slopes of ln delta
    vec T, delta, rho                               # rho is molar
    Reducing reducing
    Residual r
    vec tau_slopes[MAX_COMPONENTS]                  # from here on scratch: slopes by c_i / rho, with tau and delta
    vec delta_slopes[MAX_COMPONENTS]                # as logarithms
    vec partials[<int>GROUP_SUMS][MAX_COMPONENTS]
    vec departures[MAX_COMPONENTS]


cdef void add_cross(Phase* phase, int i, int j, double weight, double beta2, vec scale, vec* slopes) noexcept nogil:
    """A pair's part of a reducing function: its slopes by x, and `scale` times its curvatures."""
    cdef vec xi = phase.x[i], xj = phase.x[j], over = 1.0 / (beta2 * xi + xj), ratio = (xi + xj) * over
    cdef vec by_i = 1.0 - beta2 * ratio, by_j = 1.0 - ratio, own_i = xi * over, own_j = xj * over
    slopes[i] += weight * (xj * (ratio + own_i * by_i))
    slopes[j] += weight * (xi * (ratio + own_j * by_j))
    scale = weight * scale
    cdef vec both = scale * (ratio - own_i * own_j * (by_i + beta2 * by_j))
    phase.by_c[i][i] += 2.0 * scale * (own_j * own_j * by_i)
    phase.by_c[j][j] += (2.0 * beta2) * scale * (own_i * own_i * by_j)
    phase.by_c[i][j] += both
    phase.by_c[j][i] += both


cdef void set_reducing_slopes(const Blend* blend, Phase* phase) noexcept nogil:
    """Also starts `by_c`, with what the curvatures of the reducing functions add to it."""
    cdef vec over_T = 1.0 / phase.reducing.T, over_v = 1.0 / phase.reducing.v
    cdef vec by_T = phase.r.at * over_T, by_v = phase.r.ad * over_v
    cdef const Constituent* own
    cdef const Cross* cross
    cdef int i, j
    for i in range(blend.count):
        own = &blend.constituents[i]
        phase.tau_slopes[i] = (2.0 * own.T_reducing) * phase.x[i]
        phase.delta_slopes[i] = (2.0 * own.v_reducing) * phase.x[i]
        for j in range(blend.count):
            phase.by_c[i][j] = 0.0
        phase.by_c[i][i] = (2.0 * own.T_reducing) * by_T + (2.0 * own.v_reducing) * by_v
    for i in range(blend.cross_count):
        cross = &blend.crosses[i]
        add_cross(phase, cross.i, cross.j, cross.T_weight, cross.T_beta2, by_T, phase.tau_slopes)
        add_cross(phase, cross.i, cross.j, cross.v_weight, cross.v_beta2, by_v, phase.delta_slopes)
    for i in range(blend.count):
        phase.tau_slopes[i] = phase.tau_slopes[i] * over_T - 2.0
        phase.delta_slopes[i] = phase.delta_slopes[i] * over_v - 1.0


cdef void set_partials(const Blend* blend, const Work* work, Phase* phase) noexcept nogil:
    """The slopes by c_i of rho times each GroupSum, at a fixed tau and delta. The departures curve them."""
    cdef const Group* group
    cdef vec own, whole
    cdef vec* partials
    cdef int g, i, k
    for k in range(GROUP_SUMS):
        partials, whole = phase.partials[k], 0.0
        for i in range(blend.count):
            partials[i] = 0.0
        for g in range(blend.count, blend.eos.group_count):
            group = &blend.eos.groups[g]
            own = work.sums[g][k] * (1.0 / group.weight)
            partials[group.first] += own * phase.x[group.second]
            partials[group.second] += own * phase.x[group.first]
            whole += work.sums[g][k] * work.group_scale[g]
            if k == GROUP_A:
                phase.by_c[group.first][group.second] += own
                phase.by_c[group.second][group.first] += own
        for i in range(blend.count):
            partials[i] -= whole
            if k == GROUP_A:
                phase.departures[i] = partials[i]
            partials[i] += work.sums[i][k] * (1.0 / blend.eos.groups[i].weight)


cdef void evaluate_phase(const Blend* blend, Work* work, vec T, vec delta, Phase* phase) noexcept nogil:
    """At the mole fractions phase.x, none of which may be zero."""
    cdef const Residual* r = &phase.r
    cdef const vec* t = phase.tau_slopes
    cdef const vec* d = phase.delta_slopes
    cdef vec* own_ad = phase.partials[<int>GROUP_AD]
    cdef vec* own_at = phase.partials[<int>GROUP_S_RESIDUAL]
    cdef vec by_t, by_d, constant
    cdef int i, j
    for i in range(blend.count):
        work.x[i] = phase.x[i]
    set_composition(blend, work, &phase.reducing)
    phase.T, phase.delta, phase.rho = T, delta, delta / phase.reducing.v
    mixed_residual(blend, work, phase.reducing.T / T, delta, 0.0, &phase.r)
    set_reducing_slopes(blend, phase)
    set_partials(blend, work, phase)
    for i in range(blend.count):
        own_at[i] = phase.partials[<int>GROUP_A][i] - own_at[i]
        phase.log_c[i] = log(phase.x[i] * phase.rho)
        phase.log_fugacity[i] = phase.log_c[i] + (phase.partials[<int>GROUP_A][i] + r.at * t[i] + r.ad * d[i])
        phase.packing[i] = phase.x[i] * d[i]
        phase.pressure_by_c[i] = 0.0
    for i in range(blend.count):
        by_t = own_at[i] + (r.at + r.att) * t[i] + r.adt * d[i]
        phase.by_T[i] = -by_t
        by_t -= r.at * (t[i] + 2.0)
        by_d = own_ad[i] + r.adt * t[i] + (r.k - r.ad) * d[i] - r.ad * (d[i] + 1.0)
        constant = phase.departures[i] + 2.0 * r.at * (t[i] + 1.0) + r.ad * d[i]
        for j in range(blend.count):
            phase.by_c[i][j] = phase.x[j] * (
                phase.by_c[i][j] - constant - phase.departures[j]
                + by_t * t[j] + by_d * d[j] + t[i] * own_at[j] + d[i] * own_ad[j]
            ) + <double>(i == j)
            phase.pressure_by_c[j] += phase.x[i] * phase.by_c[i][j]


cdef inline vec pressure_of(const Blend* blend, const Phase* phase) noexcept nogil:
    return blend.gas_constant * phase.T * phase.rho * (1.0 + phase.r.ad)
