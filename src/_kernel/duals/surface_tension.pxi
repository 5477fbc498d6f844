# The surface tension on dual numbers.

cdef Dual dual_power(Dual x, double exponent) noexcept nogil:
    cdef vec value = power(x.value, exponent)
    return chained(value, where(x.value > 0.0, exponent * value / x.value, 0.0), x)


cdef Dual dual_pure_tension(const Tension* own, Dual T) noexcept nogil:
    cdef Dual total = fixed(0.0), below = 1.0 - (1.0 / own.T_critical) * T
    cdef int i
    for i in range(own.term_count):
        total = total + own.terms[i].a * dual_power(below, own.terms[i].n)
    return total


cdef Dual dual_curve(const Curve* curve, Dual x) noexcept nogil:
    cdef Pieces pieces
    cdef vec slope
    find_pieces(curve, curve, 0, x.value, &pieces)
    cdef vec value = series_with_slope(&pieces, 0, &slope)
    return chained(value, slope, x)


cdef Dual dual_reduced_density(const Blend* blend, const DualPhase* phase) noexcept nogil:
    cdef DualReducing reducing
    dual_reducing(blend, &phase.x[0], &reducing)
    return phase.rho / reducing.rho


cdef Dual dual_blend_tension(const Blend* blend, const Tension* tensions, const DualPhase* phases) noexcept nogil:
    """As blend_tension."""
    cdef const Constituent* own
    cdef const Tension* tension
    cdef Dual T, scale, own_difference, T_mean = fixed(0.0), total = T_mean
    cdef Dual difference = dual_reduced_density(blend, &phases[0]) - dual_reduced_density(blend, &phases[1])
    cdef vec clipped
    cdef int i
    difference = where(difference.value < 0.0, -1.0, 1.0) * difference
    for i in range(blend.count):
        T_mean = T_mean + blend.constituents[i].T_reducing * phases[0].x[i]
    for i in range(blend.count):
        own, tension = &blend.constituents[i], &tensions[i]
        T = own.T_reducing * phases[0].T / T_mean
        clipped = clip(T.value, tension.T_coldest, tension.T_hottest)
        T = chosen(clipped == T.value, T, fixed(clipped))
        own_difference = dual_curve(&tension.liquid, T) - dual_curve(&tension.vapour, T)
        own_difference = (own.v_reducing / own.molar_mass) * own_difference
        scale = dual_power(difference / own_difference, MACLEOD_EXPONENT)
        total = total + phases[0].x[i] * dual_pure_tension(tension, T) * scale
    return total
