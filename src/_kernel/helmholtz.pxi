# A Helmholtz-energy equation of state, pure or mixed, as a sum of (factor in tau) x (factor in delta).
#
# Derivatives are scaled, as in delta da/ddelta, so that none divides by a density that may be zero.

cdef enum:
    MAX_TAU_SLOTS = 256
    MAX_GROUPS = 192
    MAX_POWER = 24

cpdef enum TauKind:
    TAU_POWER       # tau^t
    TAU_PRODUCT     # the product of two earlier powers, which saves an exponential
    TAU_GAUSSIAN    # tau^t exp(-beta (tau - gamma)^2)
    TAU_STRETCHED   # tau^t exp(-tau^gamma)
    TAU_GAO         # tau^t exp(1 / (beta (tau - gamma)^2 + b))

# Slots 0 and 1 hold 1 and tau. A shaped factor fills three: itself and its two scaled derivatives.
cdef struct TauFactor:
    int kind, slot, left, right
    double t, beta, gamma, b

# With slot1 and slot2, the weights n1 and n2 give the term's first and second derivative in tau.
cdef struct Term:
    int slot, slot1, slot2
    double n, n1, n2

# The terms that share delta^d under one envelope.
cdef struct Group:
    int d, term_end
    double power

cpdef enum EnvelopeKind:
    FLAT        # 1
    DAMPED      # exp(-g delta^l)
    BELL        # exp(-eta (delta - epsilon)^2 - beta (delta - gamma))

cdef struct Envelope:
    int kind, power, group_end
    double g, eta, epsilon, beta, gamma

cdef struct NonAnalytic:
    double n, a, b, beta, A, B, C, D

# Ideal-gas cp / R: powers c T^t and Planck-Einstein terms of temperature theta.
cdef struct HeatPower:
    double c, t

cdef struct Einstein:
    double n, theta

cdef struct Equation:
    double T_reducing, rho_reducing, R, cp0_constant
    int highest_power, tau_count, envelope_count, group_count, non_analytic_count, power_count, einstein_count
    const TauFactor* tau_factors
    const Term* terms
    const Group* groups
    const Envelope* envelopes
    const NonAnalytic* non_analytic
    const HeatPower* heat_powers
    const Einstein* einstein

# All that depends on temperature alone: each group's amplitude and its two scaled derivatives.
cdef struct Isotherm:
    vec tau
    vec amplitude[MAX_GROUPS][3]

# The residual Helmholtz energy a. With D = delta d/ddelta: ad = Da, k = (D + D^2) a and k_ref is k at T_ref.
cdef struct Residual:
    vec a, ad, k, at, att, adt, k_ref


cdef inline vec shaped_factor(
    const TauFactor* factor, vec tau, vec log_tau, vec* slope, vec* bend
) noexcept nogil:
    """A shaped factor g; slope and bend are tau d/dtau of ln g, taken once and twice."""
    cdef vec x = tau - factor.gamma, phi, q, dq
    if factor.kind == TAU_GAUSSIAN:
        q = -factor.beta * x
        phi = q * x
        slope[0] = 2.0 * tau * q
        bend[0] = slope[0] - 2.0 * factor.beta * tau * tau
    elif factor.kind == TAU_STRETCHED:
        phi = -exp(factor.gamma * log_tau)
        slope[0] = factor.gamma * phi
        bend[0] = factor.gamma * slope[0]
    else:
        phi = 1.0 / (factor.beta * x * x + factor.b)
        dq = 2.0 * factor.beta * x * tau
        slope[0] = -dq * phi * phi
        bend[0] = slope[0] + 2.0 * phi * phi * (dq * dq * phi - factor.beta * tau * tau)
    slope[0] += factor.t
    return decay(factor.t * log_tau + phi)


cdef void set_isotherm(const Equation* eos, vec tau, Isotherm* isotherm) noexcept nogil:
    cdef vec slots[MAX_TAU_SLOTS]
    cdef vec log_tau = log(tau), g, slope, bend, value, first, second
    cdef const TauFactor* factor
    cdef const Term* term = eos.terms
    cdef int i
    isotherm.tau = tau
    slots[0] = 1.0
    slots[1] = tau
    for i in range(eos.tau_count):
        factor = &eos.tau_factors[i]
        if factor.kind == TAU_POWER:
            slots[factor.slot] = exp(factor.t * log_tau)
        elif factor.kind == TAU_PRODUCT:
            slots[factor.slot] = slots[factor.left] * slots[factor.right]
        else:
            g = shaped_factor(factor, tau, log_tau, &slope, &bend)
            slots[factor.slot] = g
            slots[factor.slot + 1] = g * slope
            slots[factor.slot + 2] = g * (slope * slope - slope + bend)
    for i in range(eos.group_count):
        value = term.n * slots[term.slot]
        first = term.n1 * slots[term.slot1]
        second = term.n2 * slots[term.slot2]
        term += 1
        while term < eos.terms + eos.groups[i].term_end:
            value += term.n * slots[term.slot]
            first += term.n1 * slots[term.slot1]
            second += term.n2 * slots[term.slot2]
            term += 1
        isotherm.amplitude[i][0] = value
        isotherm.amplitude[i][1] = first
        isotherm.amplitude[i][2] = second


cdef inline void fill_powers(vec* powers, vec delta, int highest) noexcept nogil:
    cdef int d
    powers[0] = 1.0
    powers[1] = delta
    for d in range(2, highest + 1):
        powers[d] = powers[d // 2] * powers[d - d // 2]


cdef inline vec envelope_value(
    const Envelope* envelope, const vec* powers, vec* w1, vec* w2, vec* w3
) noexcept nogil:
    """The envelope E; w1, w2 and w3 are D applied once, twice and three times to ln E."""
    cdef vec phi, x
    if envelope.kind == FLAT:
        w1[0] = 0.0
        w2[0] = 0.0
        w3[0] = 0.0
        return 1.0
    if envelope.kind == DAMPED:
        phi = -envelope.g * powers[envelope.power]
        w1[0] = <double>envelope.power * phi
        w2[0] = <double>envelope.power * w1[0]
        w3[0] = <double>envelope.power * w2[0]
    else:
        x = -envelope.eta * (powers[1] - envelope.epsilon)
        phi = x * (powers[1] - envelope.epsilon) - envelope.beta * (powers[1] - envelope.gamma)
        w1[0] = powers[1] * (2.0 * x - envelope.beta)
        w2[0] = w1[0] - 2.0 * envelope.eta * powers[2]
        w3[0] = w1[0] - 6.0 * envelope.eta * powers[2]
    return decay(phi)


cdef void add_non_analytic(const Equation* eos, vec tau, vec delta, Residual* total) noexcept nogil:
    """The critical terms n Delta^b delta psi of Span & Wagner's equation for carbon dioxide."""
    cdef vec x = where(fabs(delta - 1.0) < 1e-12, 1e-12, delta - 1.0), y = tau - 1.0
    cdef vec log_psi, log_q, over_x, rise, theta, theta_d, wing, distance, over_distance
    cdef vec by_d, by_t, by_dd, f, u, v
    cdef mask near
    cdef const NonAnalytic* term
    cdef double m
    cdef int i
    for i in range(eos.non_analytic_count):
        term = &eos.non_analytic[i]
        log_psi = -term.C * x * x - term.D * y * y
        near = log_psi > -40.0
        if not any_lane(near):
            continue
        m = 1.0 / term.beta
        over_x = 1.0 / x
        log_q = log(x * x)
        rise = term.A * exp(0.5 * m * log_q)
        theta = rise - y
        theta_d = m * rise * over_x
        wing = term.B * exp(term.a * log_q)
        distance = theta * theta + wing
        over_distance = 1.0 / distance
        # Derivatives of Delta, each over Delta.
        by_d = 2.0 * (theta * theta_d + term.a * wing * over_x) * over_distance
        by_t = -2.0 * theta * over_distance
        by_dd = 2.0 * over_distance * (
            theta_d * theta_d
            + ((m - 1.0) * theta * theta_d + term.a * (2.0 * term.a - 1.0) * wing * over_x) * over_x
        )
        f = where(near, term.n * delta * decay(term.b * log(distance) + log_psi), 0.0)
        u = 1.0 + delta * (term.b * by_d - 2.0 * term.C * x)
        v = tau * (term.b * by_t - 2.0 * term.D * y)
        total.a += f
        total.ad += f * u
        total.k += f * (u * u + 2.0 * u - 1.0 + delta * delta * (term.b * (by_dd - by_d * by_d) - 2.0 * term.C))
        total.at += f * v
        total.att += f * (v * v + tau * tau * (term.b * (2.0 * over_distance - by_t * by_t) - 2.0 * term.D))
        total.adt += f * (u * v - delta * tau * term.b * (2.0 * theta_d * over_distance + by_d * by_t))


cdef inline void add_non_analytic_slopes(
    const Equation* eos, vec tau, vec delta, vec* ad, vec* k
) noexcept nogil:
    cdef Residual extra = Residual(0.0, ad[0], k[0], 0.0, 0.0, 0.0, 0.0)
    add_non_analytic(eos, tau, delta, &extra)
    ad[0] = extra.ad
    k[0] = extra.k


cdef void residual_energy(
    const Equation* eos, const Isotherm* isotherm, const double* reference, double tau_ref, vec delta,
    Residual* out,
) noexcept nogil:
    """Every derivative at one density. `reference` holds the groups' amplitudes at T_ref."""
    cdef vec powers[MAX_POWER + 1]
    cdef vec a = 0.0, ad = 0.0, k = 0.0, at = 0.0, att = 0.0, adt = 0.0, k_ref = 0.0
    cdef vec envelope, w1, w2, w3, f, u, fu, fk
    cdef int e, i = 0
    fill_powers(powers, delta, eos.highest_power)
    for e in range(eos.envelope_count):
        envelope = envelope_value(&eos.envelopes[e], powers, &w1, &w2, &w3)
        while i < eos.envelopes[e].group_end:
            f = envelope * powers[eos.groups[i].d]
            u = w1 + eos.groups[i].power
            fu = f * u
            fk = fu * u + fu + f * w2
            a += isotherm.amplitude[i][0] * f
            ad += isotherm.amplitude[i][0] * fu
            k += isotherm.amplitude[i][0] * fk
            at += isotherm.amplitude[i][1] * f
            adt += isotherm.amplitude[i][1] * fu
            att += isotherm.amplitude[i][2] * f
            k_ref += reference[i] * fk
            i += 1
    out[0] = Residual(a, ad, k, at, att, adt, k_ref)
    if eos.non_analytic_count:
        add_non_analytic(eos, isotherm.tau, delta, out)
        add_non_analytic_slopes(eos, tau_ref, delta, &ad, &out.k_ref)


cdef void pressure_slopes(
    const Equation* eos, const Isotherm* isotherm, vec delta, vec* ad_out, vec* k_out, vec* dk_out
) noexcept nogil:
    """ad, k and Dk: all that Halley's method for the density needs."""
    cdef vec powers[MAX_POWER + 1]
    cdef vec ad = 0.0, k = 0.0, dk = 0.0, envelope, w1, w2, w3, f, u, curve
    cdef int e, i = 0
    fill_powers(powers, delta, eos.highest_power)
    for e in range(eos.envelope_count):
        envelope = envelope_value(&eos.envelopes[e], powers, &w1, &w2, &w3)
        w3 += w2
        while i < eos.envelopes[e].group_end:
            f = isotherm.amplitude[i][0] * envelope * powers[eos.groups[i].d]
            u = w1 + eos.groups[i].power
            curve = u * u + u + w2
            ad += f * u
            k += f * curve
            dk += f * (u * (curve + 2.0 * w2) + w3)
            i += 1
    ad_out[0] = ad
    k_out[0] = k
    dk_out[0] = dk
    if eos.non_analytic_count:
        # Their share of Dk is left out: that shapes the step, not the root.
        add_non_analytic_slopes(eos, isotherm.tau, delta, ad_out, k_out)


cdef void ideal_gas(const Equation* eos, vec T, vec over_T, vec* cp0_out, vec* h0_out) noexcept nogil:
    """cp0 / R and its integral h0 / (R T), whose constant the façade accounts for."""
    cdef vec cp0 = eos.cp0_constant, h0 = eos.cp0_constant, log_T, u, boltzmann, occupied, term
    cdef int i
    if eos.power_count:
        log_T = log(T)
        for i in range(eos.power_count):
            term = eos.heat_powers[i].c * exp(eos.heat_powers[i].t * log_T)
            cp0 += term
            h0 += term * (1.0 / (eos.heat_powers[i].t + 1.0))
    for i in range(eos.einstein_count):
        u = eos.einstein[i].theta * over_T
        boltzmann = decay(-u)
        occupied = u / (1.0 - boltzmann)
        term = eos.einstein[i].n * boltzmann * occupied
        cp0 += term * occupied
        h0 += term
    cp0_out[0] = cp0
    h0_out[0] = h0
