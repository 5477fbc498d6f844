# The residual Helmholtz energy on dual numbers. The slopes of a Residual take its third derivatives.
#
# D is delta d/ddelta, and E is tau d/dtau.

cdef struct DualResidual:
    Dual a, ad, k, at, att, adt, k_ref

cdef struct ThirdOrder:
    vec Dk, Ek, Datt, Eatt, Dk_ref

cdef struct ThirdSums:
    reals Dk, Ek, Datt, Eatt, Dk_ref


cdef void set_twists(const Equation* eos, Work* work) noexcept nogil:
    """A shape's twist is E applied to its curve times itself, over itself."""
    cdef const Isotherm* isotherm = &work.isotherm
    cdef const Shape* shape
    cdef vec tau = isotherm.tau, slope, E_slope, EE_slope, over, q1, q2, q3
    cdef int i
    for i in range(eos.shape_count):
        shape, slope = &eos.shapes[i], isotherm.slope[i]
        E_slope = isotherm.curve[i] - slope * (slope - 1.0)
        q3 = (2.0 * shape.beta) * tau * (4.0 * tau - shape.gamma)  # E^3 of q = beta (tau - gamma)^2
        if shape.kind == TAU_GAUSSIAN:
            EE_slope = -q3
        elif shape.kind == TAU_STRETCHED:
            EE_slope = shape.gamma * E_slope
        else:
            over = 1.0 / (shape.beta * (tau - shape.gamma) * (tau - shape.gamma) + shape.b)
            q1 = (2.0 * shape.beta) * tau * (tau - shape.gamma) * over
            q2 = (2.0 * shape.beta) * tau * (2.0 * tau - shape.gamma) * over
            EE_slope = over * (6.0 * q1 * (q2 - q1 * q1) - q3 * over)
        work.duals.twist[i] = slope * isotherm.curve[i] + (2.0 * slope - 1.0) * E_slope + EE_slope


cdef inline void add_third_term(
    ThirdSums* sums, const Term* term, const Work* work, int r, reals slope, reals curve, reals twist
) noexcept nogil:
    cdef const Isochore* isochore = &work.isochore
    cdef reals f = entry(isochore.damping, term.damping, r) * entry(isochore.power, term.power, r)
    cdef reals w1 = entry(isochore.w1, term.damping, r), w2 = entry(isochore.w2, term.damping, r)
    cdef reals u = w1 + term.d, k = u * u + (u + w2)
    cdef reals Dk = u * (k + w2 + w2) + (term.by_w1 * w1 + term.by_w2 * w2)
    cdef reals value = term.n * entry(work.isotherm.factor, term.factor, r) * f
    sums.Dk += value * Dk
    sums.Ek += value * k * slope
    sums.Datt += value * u * curve
    sums.Eatt += value * twist
    sums.Dk_ref += term.reference * f * Dk


cdef void sum_third_order(
    const Equation* eos, const Work* work, int start, const Group* group, ThirdOrder* out
) noexcept nogil:
    cdef const Term* term
    cdef ThirdSums sums
    cdef int i, r
    for r in range(REGISTERS):
        sums = ThirdSums(0.0, 0.0, 0.0, 0.0, 0.0)
        for i in range(start, group.plain_end):
            term = &eos.terms[i]
            add_third_term(&sums, term, work, r, term.t, term.t2, term.t * term.t2)
        for i in range(group.plain_end, group.term_end):
            term = &eos.terms[i]
            add_third_term(
                &sums, term, work, r, entry(work.isotherm.slope, term.factor, r),
                entry(work.isotherm.curve, term.factor, r), entry(work.duals.twist, term.factor, r),
            )
        set_part(&out.Dk, r, sums.Dk)
        set_part(&out.Ek, r, sums.Ek)
        set_part(&out.Datt, r, sums.Datt)
        set_part(&out.Eatt, r, sums.Eatt)
        set_part(&out.Dk_ref, r, sums.Dk_ref)


cdef void add_dual_non_analytic(
    const NonAnalytic* terms, int count, Dual tau, Dual delta, DualResidual* total
) noexcept nogil:
    """As add_non_analytic."""
    cdef Dual x = -1.0 + delta, y = -1.0 + tau
    cdef Dual log_q, log_psi, rise, theta, theta_d, wing, distance, by_d, by_t, by_dd, f, u, v
    cdef const NonAnalytic* term
    cdef double m
    cdef int i
    x.value = where(fabs(x.value) < 1e-12, 1e-12, x.value)
    for i in range(count):
        term = &terms[i]
        log_psi = -term.C * (x * x) - term.D * (y * y)
        if not any_lane(log_psi.value > -40.0):
            continue
        m, log_q = 1.0 / term.beta, dual_log(x * x)
        rise, wing = term.A * dual_decay((0.5 * m) * log_q), term.B * dual_decay(term.a * log_q)
        theta, theta_d = rise - y, m * rise / x
        distance = theta * theta + wing
        by_d = 2.0 * (theta * theta_d + term.a * wing / x) / distance
        by_t = -2.0 * theta / distance
        by_dd = (m - 1.0) * theta * theta_d + (term.a * (2.0 * term.a - 1.0)) * wing / x
        by_dd = 2.0 * (theta_d * theta_d + by_dd / x) / distance
        f = term.n * delta * dual_decay(term.b * dual_log(distance) + log_psi)
        f = chosen(log_psi.value > -40.0, f, fixed(0.0))
        u = 1.0 + delta * (term.b * by_d - (2.0 * term.C) * x)
        v = tau * (term.b * by_t - (2.0 * term.D) * y)
        total.a = total.a + f
        total.ad = total.ad + f * u
        by_dd = -2.0 * term.C + term.b * (by_dd - by_d * by_d)
        total.k = total.k + f * (-1.0 + u * (2.0 + u) + delta * delta * by_dd)
        total.at = total.at + f * v
        total.att = total.att + f * (v * v + tau * tau * (-2.0 * term.D + term.b * (2.0 / distance - by_t * by_t)))
        total.adt = total.adt + f * (u * v - term.b * delta * tau * (2.0 * theta_d / distance + by_d * by_t))


cdef void dual_group(
    const Equation* eos, const Work* work, int start, const Group* group, Dual log_tau, Dual log_delta,
    DualResidual* out,
) noexcept nogil:
    cdef Residual r
    cdef ThirdOrder third
    sum_group(eos, work, start, group, &r)
    sum_third_order(eos, work, start, group, &third)
    out.a = chained_twice(r.a, r.ad, log_delta, r.at, log_tau)
    out.ad = chained_twice(r.ad, r.k - r.ad, log_delta, r.adt, log_tau)
    out.k = chained_twice(r.k, third.Dk, log_delta, third.Ek, log_tau)
    out.at = chained_twice(r.at, r.adt, log_delta, r.at + r.att, log_tau)
    out.att = chained_twice(r.att, third.Datt, log_delta, third.Eatt, log_tau)
    out.adt = chained_twice(r.adt, third.Ek - r.adt, log_delta, third.Datt + r.adt, log_tau)
    out.k_ref = chained(r.k_ref, third.Dk_ref, log_delta)


cdef void dual_residual(
    const Equation* eos, Work* work, Dual tau, Dual delta, const Dual* group_scale, DualResidual* out
) noexcept nogil:
    """As residual_energy. k_ref is at the equation's own tau_ref."""
    cdef DualResidual own, at_reference
    cdef Dual log_tau = log_slopes(tau), log_delta = log_slopes(delta), scale = fixed(1.0)
    cdef const Group* group
    cdef int g, i, start = 0, unusual = 0, count, size = sizeof(DualResidual) // sizeof(Dual)
    set_isotherm(eos, tau.value, &work.isotherm)
    set_isochore(eos, delta.value, &work.isochore)
    set_twists(eos, work)
    memset(<void*>out, 0, sizeof(DualResidual))
    for g in range(eos.group_count):
        group = &eos.groups[g]
        dual_group(eos, work, start, group, log_tau, log_delta, &own)
        count = group.non_analytic_end - unusual
        if count:
            add_dual_non_analytic(eos.non_analytic + unusual, count, tau, delta, &own)
        if count and eos.tau_ref:
            memset(<void*>&at_reference, 0, sizeof(DualResidual))
            add_dual_non_analytic(eos.non_analytic + unusual, count, fixed(eos.tau_ref), delta, &at_reference)
            own.k_ref = own.k_ref + at_reference.k
        start, unusual = group.term_end, group.non_analytic_end
        work.duals.sums[g][<int>GROUP_A] = own.a
        work.duals.sums[g][<int>GROUP_AD] = own.ad
        work.duals.sums[g][<int>GROUP_S_RESIDUAL] = own.a - own.at
        if group_scale != NULL:
            scale = group_scale[g]
        for i in range(size):
            (<Dual*>out)[i] = (<Dual*>out)[i] + scale * (<Dual*>&own)[i]
