# The residual Helmholtz energy on dual numbers. The slopes of a Residual take its third derivatives.
#
# D is delta d/ddelta, and E is tau d/dtau.

cdef struct DualResidual:
    Dual a, ad, k, at, att, adt, k_ref

# The members of a Residual, and what their slopes need besides.
cdef struct ThirdOrder:
    vec a, ad, k, at, att, adt, k_ref, Dk, Ek, Datt, Eatt, Dk_ref

cdef struct ThirdSums:
    reals a, ad, k, at, att, adt, k_ref, Dk, Ek, Datt, Eatt, Dk_ref

cdef enum:
    RESIDUAL_MEMBERS = 7
    THIRD_ORDER_MEMBERS = 12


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
    cdef reals by_delta = value * u, bent = value * k, reference = term.reference * f
    sums.a += value
    sums.ad += by_delta
    sums.k += bent
    sums.at += value * slope
    sums.att += value * curve
    sums.adt += by_delta * slope
    sums.k_ref += reference * k
    sums.Dk += value * Dk
    sums.Ek += bent * slope
    sums.Datt += by_delta * curve
    sums.Eatt += value * twist
    sums.Dk_ref += reference * Dk


cdef void sum_third_order(
    const Equation* eos, const Work* work, int start, const Group* group, ThirdOrder* out
) noexcept nogil:
    cdef const Term* term
    cdef ThirdSums sums
    cdef int i, r
    for r in range(REGISTERS):
        sums = ThirdSums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for i in range(start, group.plain_end):
            term = &eos.terms[i]
            add_third_term(&sums, term, work, r, term.t, term.t2, term.t * term.t2)
        for i in range(group.plain_end, group.term_end):
            term = &eos.terms[i]
            add_third_term(
                &sums, term, work, r, entry(work.isotherm.slope, term.factor, r),
                entry(work.isotherm.curve, term.factor, r), entry(work.duals.twist, term.factor, r),
            )
        set_part(&out.a, r, sums.a)
        set_part(&out.ad, r, sums.ad)
        set_part(&out.k, r, sums.k)
        set_part(&out.at, r, sums.at)
        set_part(&out.att, r, sums.att)
        set_part(&out.adt, r, sums.adt)
        set_part(&out.k_ref, r, sums.k_ref)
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


cdef inline void add_group(const ThirdOrder* own, const Dual* scale, ThirdOrder* total, DualResidual* out) noexcept nogil:
    """`out` gets only the slopes that come from the scale."""
    cdef const vec* members = <const vec*>own
    cdef Dual* duals = <Dual*>out
    cdef int i
    for i in range(THIRD_ORDER_MEMBERS):
        (<vec*>total)[i] = scale.value * members[i] + (<vec*>total)[i]
    for i in range(RESIDUAL_MEMBERS):
        duals[i].by_x = scale.by_x * members[i] + duals[i].by_x
        duals[i].by_y = scale.by_y * members[i] + duals[i].by_y


cdef inline void add_chained(Dual* total, vec value, vec by_a, const Dual* a, vec by_b, const Dual* b) noexcept nogil:
    total.value = total.value + value
    total.by_x = by_a * a.by_x + (by_b * b.by_x + total.by_x)
    total.by_y = by_a * a.by_y + (by_b * b.by_y + total.by_y)


cdef void add_unusual_group(
    const Equation* eos, int first, int count, Dual tau, Dual delta, Dual scale, Dual* sums, DualResidual* out
) noexcept nogil:
    """Adds a group's non-analytic terms to its GroupSums and to the whole."""
    cdef DualResidual own, at_reference
    cdef int i
    memset(<void*>&own, 0, sizeof(DualResidual))
    at_reference = own
    add_dual_non_analytic(eos.non_analytic + first, count, tau, delta, &own)
    if eos.tau_ref:
        add_dual_non_analytic(eos.non_analytic + first, count, fixed(eos.tau_ref), delta, &at_reference)
    own.k_ref = at_reference.k
    sums[<int>GROUP_A], sums[<int>GROUP_AD] = sums[<int>GROUP_A] + own.a, sums[<int>GROUP_AD] + own.ad
    sums[<int>GROUP_S_RESIDUAL] = sums[<int>GROUP_S_RESIDUAL] + (own.a - own.at)
    for i in range(RESIDUAL_MEMBERS):
        (<Dual*>out)[i] = (<Dual*>out)[i] + scale * (<Dual*>&own)[i]


cdef void dual_residual(
    const Equation* eos, Work* work, Dual tau, Dual delta, const Dual* group_scale, DualResidual* out
) noexcept nogil:
    """As residual_energy. k_ref is at the equation's own tau_ref."""
    cdef ThirdOrder own, total
    cdef Dual t = log_slopes(tau), d = log_slopes(delta), one = fixed(1.0)
    cdef Dual* sums
    cdef const Dual* scale
    cdef const Group* group
    cdef int g, start = 0, unusual = 0
    set_isotherm(eos, tau.value, &work.isotherm)
    set_isochore(eos, delta.value, &work.isochore)
    set_twists(eos, work)
    memset(<void*>out, 0, sizeof(DualResidual))
    memset(<void*>&total, 0, sizeof(ThirdOrder))
    for g in range(eos.group_count):
        group, sums, scale = &eos.groups[g], work.duals.sums[g], &one
        if group_scale != NULL:
            scale = &group_scale[g]
        sum_third_order(eos, work, start, group, &own)
        add_group(&own, scale, &total, out)
        sums[<int>GROUP_A] = chained_twice(own.a, own.ad, d, own.at, t)
        sums[<int>GROUP_AD] = chained_twice(own.ad, own.k - own.ad, d, own.adt, t)
        sums[<int>GROUP_S_RESIDUAL] = chained_twice(own.a - own.at, own.ad - own.adt, d, -own.att, t)
        if group.non_analytic_end > unusual:
            add_unusual_group(eos, unusual, group.non_analytic_end - unusual, tau, delta, scale[0], sums, out)
        start, unusual = group.term_end, group.non_analytic_end
    add_chained(&out.a, total.a, total.ad, &d, total.at, &t)
    add_chained(&out.ad, total.ad, total.k - total.ad, &d, total.adt, &t)
    add_chained(&out.k, total.k, total.Dk, &d, total.Ek, &t)
    add_chained(&out.at, total.at, total.adt, &d, total.at + total.att, &t)
    add_chained(&out.att, total.att, total.Datt, &d, total.Eatt, &t)
    add_chained(&out.adt, total.adt, total.Ek - total.adt, &d, total.Datt + total.adt, &t)
    add_chained(&out.k_ref, total.k_ref, total.Dk_ref, &d, 0.0, &t)
