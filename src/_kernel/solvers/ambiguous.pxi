# Inputs that fit two states.

# See above_bubble_line.
cdef const double ON_BUBBLE_LINE = 1e-9


cdef mask fits_shrinking_liquid(
    const Thermodynamics* fluid, Work* work, const Inputs* given, mask lanes
) noexcept nogil:
    """(p, rho) and (T, s) of water that shrinks on warming. A state that expands has the same two values."""
    cdef const Dome* dome = fluid.dome
    cdef Newton root
    cdef State state
    cdef Residual r
    cdef Dual found
    cdef bint on_isotherm = given.first == BY_T
    cdef vec T = given.a, rho = given.b, miss, slope, p = 0.0
    cdef int i
    if on_isotherm:
        lanes &= T < dome.T_shrinking
        start_newton(&root, lanes, dome.rho_cold, dome.rho_cold, dome.rho_ceiling)
    else:
        lanes &= rho >= dome.rho_cold
        start_newton(&root, lanes, dome.T_coldest, dome.T_coldest, dome.T_shrinking)
    if not any_lane(lanes):
        return lanes
    # Both functions bend one way, so from the low end Newton's method never passes a root.
    for i in range(BRACKETED_STEPS):
        if not any_lane(root.active):
            break
        T, rho = given.a if on_isotherm else root.x, root.x if on_isotherm else given.b
        state_with_residual(fluid.eos, work, T, rho, on_isotherm, &r, &state)
        found = of_one_phase(BY_S if on_isotherm else BY_P, &state, &r)
        miss = found.value - given.b if on_isotherm else given.a - found.value
        slope = where(state.expansion < 0.0, found.by_y if on_isotherm else -found.by_x, NAN)
        p = where(root.active, state.p if on_isotherm else given.a, p)
        newton_step(&root, invert((miss <= 0.0) & (slope > 0.0)), -root.x * miss / slope, 1e-9 * root.x, i)
    T = given.a if on_isotherm else root.x
    cdef vec rounding = 1e-8 * dome.rho_cold * fluid.eos.R * T if on_isotherm else 0.0 * T
    lanes &= root.converged & (p + rounding >= line_pressure(&dome.bubble, T) * (1.0 - dome.margin))
    return lanes & (T >= coldest_on_isobar(dome, p + rounding) * (1.0 - 1e-9))


cdef vec above_bubble_line(const Thermodynamics* fluid, vec h, vec s, mask lanes) noexcept nogil:
    """By how many R Tc h exceeds that of the saturated liquid with the same s; NaN if there is none."""
    cdef const Curve* curve = &fluid.dome.bubble.by_log_p
    cdef Newton root
    cdef Pieces pieces
    cdef vec miss, slope
    cdef int i
    start_newton(&root, lanes, curve.edges[0], curve.edges[curve.pieces] - 1.0, curve.edges[curve.pieces])
    for i in range(BRACKETED_STEPS):
        if not any_lane(root.active):
            break
        find_pieces(curve, curve, 0, root.x, &pieces)
        miss = series_with_slope(&pieces, LINE_S, &slope) - s
        newton_step(&root, miss > 0.0, -miss / slope, 1e-9, i)
    return where(root.converged, (h - curve_value(curve, LINE_H, root.x)) / scale_of(fluid, BY_H), NAN)


cdef mask fits_liquid_and_lever(
    const Thermodynamics* fluid, const Call* call, vec h, vec s, mask lanes
) noexcept nogil:
    """With a glide, the straight line through the dome starts out above the bubble line of an h-s chart."""
    cdef vec Q, above = above_bubble_line(fluid, h, s, lanes)
    lanes &= (above > ON_BUBBLE_LINE) & (above < 0.01)
    if any_lane(lanes):
        wet_pressure(fluid, call, NULL, h, s, lanes, &Q)
        lanes &= (Q > 0.0) & (Q < 1.0)
    return lanes


cdef inline vec mark_ambiguous(
    const Thermodynamics* fluid, const Call* call, Work* work, vec a, vec b, vec status
) noexcept nogil:
    cdef Inputs given = inputs_for(call.pair, a, b)
    if follows_expansion(call.pair) and fluid.dome.T_shrinking:
        return mark(status, fits_shrinking_liquid(fluid, work, &given, has_value(status)), AMBIGUOUS)
    if call.pair == H_S and fluid.dome.has_glide and fluid.eos.group_count == 1:
        return mark(status, fits_liquid_and_lever(fluid, call, a, b, has_value(status)), AMBIGUOUS)
    return status
