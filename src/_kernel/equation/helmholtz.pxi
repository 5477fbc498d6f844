# Evaluates an equation of state. Each step is a short loop of its own, which keeps its values in registers.

cdef struct Sums:
    reals a, ad, k, at, att, adt, k_ref


cdef void set_unusual_shape(const Shape* shape, vec log_tau, Isotherm* isotherm, int i) noexcept nogil:
    cdef vec tau = isotherm.tau, x = tau - shape.gamma, phi, slope, bend, dq
    if shape.kind == TAU_STRETCHED:
        phi = -shape.beta * exp(shape.gamma * log_tau)
        slope = shape.gamma * phi
        bend = (shape.gamma - 1.0) * slope
    else:
        phi = 1.0 / (shape.beta * x * x + shape.b)
        dq = 2.0 * shape.beta * x * tau
        slope = -dq * phi * phi
        bend = 2.0 * phi * phi * (dq * dq * phi - shape.beta * tau * tau)
    slope += shape.t
    isotherm.factor[i] = shape.t * log_tau + phi
    isotherm.slope[i] = slope
    isotherm.curve[i] = slope * slope + (bend - shape.t)


cdef void set_isotherm(const Equation* eos, vec tau, Isotherm* isotherm) noexcept nogil:
    cdef vec log_tau = log(tau)
    cdef reals t, q, slope
    cdef Shape shape
    cdef int i, r, count = eos.shape_count + eos.exponent_count
    isotherm.tau = tau
    for i in range(eos.shape_count):
        shape = eos.shapes[i]
        if shape.kind != TAU_GAUSSIAN:
            set_unusual_shape(&eos.shapes[i], log_tau, isotherm, i)
            continue
        for r in range(REGISTERS):
            t = part(tau, r)
            q = -shape.beta * (t - shape.gamma)
            slope = (t + t) * q + shape.t
            set_part(&isotherm.factor[i], r, shape.t * part(log_tau, r) + q * (t - shape.gamma))
            set_part(&isotherm.slope[i], r, slope)
            set_part(&isotherm.curve[i], r, slope * slope - (shape.beta * ((t + t) * t) + shape.t))
    for i in range(eos.exponent_count):
        isotherm.factor[eos.shape_count + i] = eos.exponents[i] * log_tau
    decay_each(isotherm.factor, count)
    isotherm.factor[count] = 1.0
    isotherm.factor[count + 1] = tau
    for i in range(eos.product_count):
        isotherm.factor[count + 2 + i] = (
            isotherm.factor[eos.products[i].left] * isotherm.factor[eos.products[i].right]
        )


cdef void set_isochore(const Equation* eos, vec delta, Isochore* isochore) noexcept nogil:
    cdef Damping damping
    cdef vec phi
    cdef reals d, q, w1
    cdef int i, r
    isochore.power[0] = 1.0
    isochore.power[1] = delta
    for i in range(2, eos.highest_power + 1):
        isochore.power[i] = isochore.power[i >> 1] * isochore.power[(i + 1) >> 1]
    for i in range(eos.damping_count):
        damping = eos.dampings[i]
        if damping.power:
            phi = -damping.g * isochore.power[damping.power]
            isochore.damping[i] = phi
            isochore.w1[i] = <double>damping.power * phi
            isochore.w2[i] = <double>(damping.power * damping.power) * phi
            continue
        for r in range(REGISTERS):
            d = part(delta, r)
            q = -damping.eta * (d - damping.epsilon)
            w1 = d * (q + q - damping.beta)
            set_part(&isochore.damping[i], r, q * (d - damping.epsilon) - damping.beta * (d - damping.gamma))
            set_part(&isochore.w1[i], r, w1)
            set_part(&isochore.w2[i], r, w1 - damping.eta * ((d + d) * d))
    decay_each(isochore.damping, eos.damping_count)
    isochore.damping[eos.damping_count] = 1.0
    isochore.w1[eos.damping_count] = 0.0
    isochore.w2[eos.damping_count] = 0.0


cdef inline void add_term(
    Sums* sums, const Term* term, const Isotherm* isotherm, const Isochore* isochore, int r, reals slope, reals curve
) noexcept nogil:
    cdef reals f = entry(isochore.damping, term.damping, r) * entry(isochore.power, term.power, r)
    cdef reals u = entry(isochore.w1, term.damping, r) + term.d
    cdef reals fk = f * (u * u + (u + entry(isochore.w2, term.damping, r)))
    cdef reals amplitude = term.n * entry(isotherm.factor, term.factor, r), value = amplitude * f
    sums.a += value
    sums.ad += value * u
    sums.k += amplitude * fk
    sums.at += value * slope
    sums.att += value * curve
    sums.adt += value * u * slope
    sums.k_ref += term.reference * fk


cdef void sum_group(const Equation* eos, const Work* work, int start, const Group* group, Residual* out) noexcept nogil:
    cdef const Isotherm* isotherm = &work.isotherm
    cdef const Term* term
    cdef Sums sums
    cdef int i, r
    for r in range(REGISTERS):
        sums = Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for i in range(start, group.plain_end):
            term = &eos.terms[i]
            add_term(&sums, term, isotherm, &work.isochore, r, term.t, term.t2)
        for i in range(group.plain_end, group.term_end):
            term = &eos.terms[i]
            add_term(
                &sums, term, isotherm, &work.isochore, r,
                entry(isotherm.slope, term.factor, r), entry(isotherm.curve, term.factor, r),
            )
        set_part(&out.a, r, sums.a)
        set_part(&out.ad, r, sums.ad)
        set_part(&out.k, r, sums.k)
        set_part(&out.at, r, sums.at)
        set_part(&out.att, r, sums.att)
        set_part(&out.adt, r, sums.adt)
        set_part(&out.k_ref, r, sums.k_ref)


cdef void residual_energy(
    const Equation* eos, Work* work, double tau_ref, vec delta, const vec* group_scale, Residual* out
) noexcept nogil:
    """Every derivative at one density on the isotherm. `group_scale` moves a blend off its own composition."""
    cdef Residual own
    cdef Residual* sums = out if eos.group_count == 1 else &own
    cdef const Group* group
    cdef vec scale = 1.0
    cdef int g, start = 0, unusual = 0, count
    set_isochore(eos, delta, &work.isochore)
    if eos.group_count > 1:
        out[0] = Residual(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for g in range(eos.group_count):
        group = &eos.groups[g]
        sum_group(eos, work, start, group, sums)
        count = group.non_analytic_end - unusual
        if count:
            add_non_analytic(eos.non_analytic + unusual, count, work.isotherm.tau, delta, sums)
            if tau_ref:
                add_non_analytic_slopes(eos.non_analytic + unusual, count, tau_ref, delta, &scale, &sums.k_ref)
        if eos.group_count == 1:
            return
        start = group.term_end
        unusual = group.non_analytic_end
        work.sums[g][<int>GROUP_A] = own.a
        work.sums[g][<int>GROUP_AD] = own.ad
        work.sums[g][<int>GROUP_S_RESIDUAL] = own.a - own.at
        scale = 1.0
        if group_scale != NULL:
            scale = group_scale[g]
        out.a += scale * own.a
        out.ad += scale * own.ad
        out.k += scale * own.k
        out.at += scale * own.at
        out.att += scale * own.att
        out.adt += scale * own.adt
        out.k_ref += scale * own.k_ref


cdef vec k_on_isochore(const Equation* eos, Work* work, vec tau, const vec* group_scale) noexcept nogil:
    """k alone, at another temperature and the density of the last evaluation."""
    cdef const Isochore* isochore = &work.isochore
    cdef const Group* group
    cdef const Term* term
    cdef Residual own
    cdef vec k = 0.0, total
    cdef reals f, u
    cdef int g, i, r, start = 0, unusual = 0
    set_isotherm(eos, tau, &work.isotherm)
    for g in range(eos.group_count):
        group = &eos.groups[g]
        total = 0.0
        for i in range(start, group.term_end):
            term = &eos.terms[i]
            for r in range(REGISTERS):
                f = entry(isochore.damping, term.damping, r) * entry(isochore.power, term.power, r)
                u = entry(isochore.w1, term.damping, r) + term.d
                f = f * (u * u + (u + entry(isochore.w2, term.damping, r)))
                set_part(&total, r, part(total, r) + term.n * entry(work.isotherm.factor, term.factor, r) * f)
        own.k = total
        if group.non_analytic_end > unusual:
            own = Residual(0.0, 0.0, own.k, 0.0, 0.0, 0.0, 0.0)
            add_non_analytic(eos.non_analytic + unusual, group.non_analytic_end - unusual, tau, isochore.power[1], &own)
        start = group.term_end
        unusual = group.non_analytic_end
        k += group_scale[g] * own.k
    return k


cdef void pressure_slopes(
    const Equation* eos, Work* work, vec delta, vec* ad_out, vec* k_out, vec* dk_out
) noexcept nogil:
    """ad, k and Dk: all that Halley's method for the density needs."""
    cdef const Isotherm* isotherm = &work.isotherm
    cdef Isochore* isochore = &work.isochore
    cdef vec ad = 0.0, k = 0.0, dk = 0.0
    cdef reals value, u, w1, w2, curve
    cdef Term term
    cdef int i, r
    set_isochore(eos, delta, isochore)
    for i in range(eos.term_count):
        term = eos.terms[i]
        for r in range(REGISTERS):
            value = term.n * entry(isotherm.factor, term.factor, r) * (
                entry(isochore.damping, term.damping, r) * entry(isochore.power, term.power, r)
            )
            w1 = entry(isochore.w1, term.damping, r)
            w2 = entry(isochore.w2, term.damping, r)
            u = w1 + term.d
            curve = u * u + (u + w2)
            set_part(&ad, r, part(ad, r) + value * u)
            set_part(&k, r, part(k, r) + value * curve)
            set_part(&dk, r, part(dk, r) + value * (u * (curve + w2 + w2) + (term.by_w1 * w1 + term.by_w2 * w2)))
    ad_out[0] = ad
    k_out[0] = k
    dk_out[0] = dk
    if eos.non_analytic_count:
        # Their part of Dk is left out: that shapes the step, not the root.
        add_non_analytic_slopes(eos.non_analytic, eos.non_analytic_count, isotherm.tau, delta, ad_out, k_out)
