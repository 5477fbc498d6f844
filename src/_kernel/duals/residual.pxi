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

# The Delta of a non-analytic term, with its parts. Its derivatives are each over Delta.
cdef struct Distance:
    Dual x, y, log_q, theta, theta_d, wing, value, by_d, by_t, by_dd

# On the heap, since a thread's stack may be small.
cdef struct ResidualScratch:
    Distance distance
    ThirdOrder own, total
    DualResidual unusual, at_reference

cdef enum:
    RESIDUAL_MEMBERS = 7
    THIRD_ORDER_MEMBERS = 12


cdef void set_twists(const Equation* eos, Work* work) noexcept nogil:
    """For a shape F, the slope is E F / F, the curve is tau^2 F'' / F, and the twist is E (tau^2 F'') / F."""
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


cdef void set_distance(const NonAnalytic* term, Distance* d) noexcept nogil:
    """From its x and y."""
    cdef double m = 1.0 / term.beta
    d.log_q = dual_log(d.x * d.x)
    d.theta = term.A * dual_decay((0.5 * m) * d.log_q)
    d.theta_d = m * d.theta / d.x
    d.theta = d.theta - d.y
    d.wing = term.B * dual_decay(term.a * d.log_q)
    d.value = d.theta * d.theta + d.wing
    d.by_d = 2.0 * (d.theta * d.theta_d + term.a * d.wing / d.x) / d.value
    d.by_t = -2.0 * d.theta / d.value
    d.by_dd = (m - 1.0) * d.theta * d.theta_d + (term.a * (2.0 * term.a - 1.0)) * d.wing / d.x
    d.by_dd = 2.0 * (d.theta_d * d.theta_d + d.by_dd / d.x) / d.value


cdef void add_dual_non_analytic(
    const NonAnalytic* terms, int count, const Dual* tau, const Dual* delta, Distance* d, DualResidual* total
) noexcept nogil:
    """As add_non_analytic."""
    cdef Dual f, u, v, bend
    cdef mask near
    cdef const NonAnalytic* term
    cdef int i
    d.x, d.y = -1.0 + delta[0], -1.0 + tau[0]
    d.x.value = where(fabs(d.x.value) < 1e-12, 1e-12, d.x.value)
    for i in range(count):
        term = &terms[i]
        f = -term.C * (d.x * d.x) - term.D * (d.y * d.y)
        near = f.value > -40.0
        if not any_lane(near):
            continue
        set_distance(term, d)
        f = chosen(near, term.n * delta[0] * dual_decay(term.b * dual_log(d.value) + f), fixed(0.0))
        u = 1.0 + delta[0] * (term.b * d.by_d - (2.0 * term.C) * d.x)
        v = tau[0] * (term.b * d.by_t - (2.0 * term.D) * d.y)
        total.a = total.a + f
        total.ad = total.ad + f * u
        total.at = total.at + f * v
        bend = -2.0 * term.C + term.b * (d.by_dd - d.by_d * d.by_d)
        total.k = total.k + f * (-1.0 + u * (2.0 + u) + delta[0] * delta[0] * bend)
        bend = -2.0 * term.D + term.b * (2.0 / d.value - d.by_t * d.by_t)
        total.att = total.att + f * (v * v + tau[0] * tau[0] * bend)
        bend = term.b * (2.0 * d.theta_d / d.value + d.by_d * d.by_t)
        total.adt = total.adt + f * (u * v - delta[0] * tau[0] * bend)


cdef inline void add_group(
    const ThirdOrder* own, const Dual* scale, ThirdOrder* total, DualResidual* out
) noexcept nogil:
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
    const Equation* eos, Work* work, int first, int count, const Dual* tau, const Dual* delta, const Dual* scale,
    Dual* sums, DualResidual* out,
) noexcept nogil:
    """Adds a group's non-analytic terms to its GroupSums and to the whole."""
    cdef ResidualScratch* scratch = <ResidualScratch*>work.duals.residual
    cdef DualResidual* own = &scratch.unusual
    cdef const NonAnalytic* terms = eos.non_analytic + first
    cdef Dual tau_ref = fixed(eos.tau_ref)
    cdef int i
    memset(<void*>own, 0, sizeof(DualResidual))
    scratch.at_reference = own[0]
    add_dual_non_analytic(terms, count, tau, delta, &scratch.distance, own)
    if eos.tau_ref:
        add_dual_non_analytic(terms, count, &tau_ref, delta, &scratch.distance, &scratch.at_reference)
    own.k_ref = scratch.at_reference.k
    sums[<int>GROUP_A], sums[<int>GROUP_AD] = sums[<int>GROUP_A] + own.a, sums[<int>GROUP_AD] + own.ad
    sums[<int>GROUP_S_RESIDUAL] = sums[<int>GROUP_S_RESIDUAL] + (own.a - own.at)
    for i in range(RESIDUAL_MEMBERS):
        (<Dual*>out)[i] = (<Dual*>out)[i] + scale[0] * (<Dual*>own)[i]


cdef void dual_residual(
    const Equation* eos, Work* work, Dual tau, Dual delta, const Dual* group_scale, DualResidual* out
) noexcept nogil:
    """As residual_energy. k_ref is at the equation's own tau_ref."""
    cdef ThirdOrder* own = &(<ResidualScratch*>work.duals.residual).own
    cdef ThirdOrder* total = &(<ResidualScratch*>work.duals.residual).total
    cdef Dual t = log_slopes(tau), d = log_slopes(delta), one = fixed(1.0)
    cdef Dual* sums
    cdef const Dual* scale
    cdef const Group* group
    cdef int g, start = 0, unusual = 0
    set_isotherm(eos, tau.value, &work.isotherm)
    set_isochore(eos, delta.value, &work.isochore)
    set_twists(eos, work)
    memset(<void*>out, 0, sizeof(DualResidual))
    memset(<void*>total, 0, sizeof(ThirdOrder))
    for g in range(eos.group_count):
        group, sums, scale = &eos.groups[g], work.duals.sums[g], &one
        if group_scale != NULL:
            scale = &group_scale[g]
        sum_third_order(eos, work, start, group, own)
        add_group(own, scale, total, out)
        sums[<int>GROUP_A] = chained_twice(own.a, own.ad, d, own.at, t)
        sums[<int>GROUP_AD] = chained_twice(own.ad, own.k - own.ad, d, own.adt, t)
        sums[<int>GROUP_S_RESIDUAL] = chained_twice(own.a - own.at, own.ad - own.adt, d, -own.att, t)
        if group.non_analytic_end > unusual:
            add_unusual_group(eos, work, unusual, group.non_analytic_end - unusual, &tau, &delta, scale, sums, out)
        start, unusual = group.term_end, group.non_analytic_end
    add_chained(&out.a, total.a, total.ad, &d, total.at, &t)
    add_chained(&out.ad, total.ad, total.k - total.ad, &d, total.adt, &t)
    add_chained(&out.k, total.k, total.Dk, &d, total.Ek, &t)
    add_chained(&out.at, total.at, total.adt, &d, total.at + total.att, &t)
    add_chained(&out.att, total.att, total.Datt, &d, total.Eatt, &t)
    add_chained(&out.adt, total.adt, total.Ek - total.adt, &d, total.Datt + total.adt, &t)
    add_chained(&out.k_ref, total.k_ref, total.Dk_ref, &d, 0.0, &t)
