# The surface tension: a pure fluid's correlation, and for a blend Macleod's rule in reduced densities.

# The rule's one fitted number; pure fluids follow 3.6 to 4.2. docs/validation.md tells how it was chosen.
cdef const double MACLEOD_EXPONENT = 3.3

cdef struct TensionTerm:
    double a, n

# A component's: the sum of a (1 - T / T_critical)^n, in N/m.
cdef struct Tension:
    double T_critical
    int term_count
    const TensionTerm* terms
    double T_coldest, T_hottest     # beyond these its parachor stays as it is
    Curve liquid, vapour            # its saturated densities over T

# The liquid or the vapour of a state in or on the dome.
cdef struct Coexisting:
    vec T, p, rho
    vec x[MAX_COMPONENTS]


cdef inline vec power(vec x, double exponent) noexcept nogil:
    """0 for what is not positive."""
    return where(x > 0.0, decay(exponent * log(x)), 0.0)


cdef vec pure_tension(const Tension* own, vec T) noexcept nogil:
    cdef vec total = 0.0, below = 1.0 - T / own.T_critical
    cdef int i
    for i in range(own.term_count):
        total += own.terms[i].a * power(below, own.terms[i].n)
    return total


cdef vec reduced_density(const Blend* blend, Work* work, const Coexisting* phase) noexcept nogil:
    cdef Reducing reducing
    memcpy(work.x, &phase.x[0], blend.count * sizeof(vec))
    set_composition(blend, work, &reducing)
    return phase.rho * reducing.v / reducing.molar_mass


cdef vec blend_tension(
    const Blend* blend, const Tension* tensions, Work* work, const Coexisting* phases
) noexcept nogil:
    """The components' parachors are averaged over the liquid.

    Each is taken at one reduced temperature, so a component above its own critical point still counts.
    """
    cdef const Constituent* own
    cdef const Tension* tension
    cdef vec T, own_difference, T_mean = 0.0, total = 0.0
    cdef vec difference = fabs(reduced_density(blend, work, &phases[0]) - reduced_density(blend, work, &phases[1]))
    cdef int i
    for i in range(blend.count):
        T_mean += phases[0].x[i] * blend.constituents[i].T_reducing
    for i in range(blend.count):
        own, tension = &blend.constituents[i], &tensions[i]
        T = clip(phases[0].T / T_mean * own.T_reducing, tension.T_coldest, tension.T_hottest)
        own_difference = curve_value(&tension.liquid, 0, T) - curve_value(&tension.vapour, 0, T)
        own_difference = own_difference * (own.v_reducing / own.molar_mass)
        total += phases[0].x[i] * pure_tension(tension, T) * power(difference / own_difference, MACLEOD_EXPONENT)
    return total
