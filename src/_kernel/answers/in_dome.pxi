# The equilibrium mixture inside the dome, from a fluid's tables.

# By so much a blend's lever may miss a wet state, and so may any lever next to the critical point.
cdef const double SURELY_WET_SLACK = 2e-5


cdef mask find_wet(
    const Fluid* fluid, const Call* call, const Patches* wet_table, vec a, vec b, double slack, mask lanes, Wet* wet
) noexcept nogil:
    """From inputs without offsets. Returns the lanes in which it meets them, or meets h, u or s within `slack`."""
    cdef const Thermodynamics* thermodynamics = &fluid.thermodynamics
    cdef const Dome* dome = &fluid.dome
    cdef Inputs given = inputs_for(call.pair, a, b)
    cdef int by = given.second
    cdef vec p, Q, scale, target = 1.0 / b if by == BY_VOLUME else b
    wet.lacks_row = 0
    wet.unwanted = 0 if wants(call, bit(F_S)) else 1 << BY_S
    if call.pair < RHO_U and not wants(call, bit(F_U)):
        wet.unwanted |= (not wants(call, bit(F_H))) << BY_H | (not wants(call, bit(F_RHO))) << BY_VOLUME
    if call.pair == T_P:
        by, target = BY_T, a
        wet_on_isobar(dome, wet_table, b, by, target, lanes, wet)
    elif given.first == BY_P:
        wet_on_isobar(dome, wet_table, a, by, target, lanes, wet)
    elif given.first == BY_T:
        wet_on_isotherm(dome, wet_table, a, by, target, lanes, wet)
        lanes &= fabs(wet.value[<int>BY_T] - a) < 1e-8 * a
        lanes &= a * (1.0 - AT_CRITICAL) <= min(dome.bubble.T_end, dome.dew.T_end)
        wet.value[<int>BY_T] = a
    else:
        given = held_and_sought(call.pair, a, b)
        by, target, wet.unwanted = given.first, given.a, wet.unwanted & ~(1 << given.second)
        p = wet_pressure(thermodynamics, call, wet_table, a, b, lanes, &Q)
        wet_on_isobar(dome, wet_table, p, by, target, lanes, wet)
        # At the critical point the lines are vertical, so the last bits of p move them more than the slack allows.
        scale = where(p > (1.0 - 1e-8) * dome.cricondenbar, 50.0, 1.0) * scale_of(thermodynamics, given.second)
        lanes &= fabs(wet.value[given.second] - given.b) < slack * scale
    if by != BY_Q:
        if dome.has_glide:  # a pure fluid's lever can miss only by the rounding of its lines
            scale = <vec>scale_of(thermodynamics, by) if is_caloric(by) else target
            lanes &= fabs(wet.value[by] - target) < 1e-8 * scale
        wet.value[by] = target
    if wet_table != NULL and given.first != BY_T:
        keep_between_lines(dome, lanes, wet)
    return lanes & wet.covered & (wet.value[<int>BY_T] >= dome.T_min)


cdef vec fill_wet(const Call* call, const Wet* wet, vec a, vec b, mask lanes, vec status, vec* fields) noexcept nogil:
    """The other lanes get `status`."""
    fill_nothing(status, fields)
    fields[<int>F_T] = wet.value[<int>BY_T]
    fields[<int>F_P] = wet.p
    fields[<int>F_RHO] = (
        a if first_of(call.pair) == BY_VOLUME else b if second_of(call.pair) == BY_VOLUME
        else 1.0 / wet.value[<int>BY_VOLUME]
    )
    fields[<int>F_H] = wet.value[<int>BY_H] + call.h_offset
    fields[<int>F_U] = wet.value[<int>BY_U] + call.h_offset
    fields[<int>F_S] = wet.value[<int>BY_S] + call.s_offset
    fields[<int>F_Q] = wet.Q
    keep_given(call, a, b, lanes, fields)
    set_locator(fields, lanes)
    if any_lane(invert(lanes)):
        blank(fields, F_T, F_CP, lanes)
        blank(fields, F_H, F_PHASE, lanes)
    fields[<int>F_STATUS] = where(lanes, <double>TWO_PHASE, fields[<int>F_STATUS])
    fields[<int>F_PHASE] = where(lanes, <double>PHASE_TWO_PHASE, <double>PHASE_NONE)
    return where(lanes, <double>OK, status)


cdef mask liquid_demixes(const Fluid* fluid, const Call* call, Work* work, const Wet* wet, mask lanes) noexcept nogil:
    cdef Coexisting phases[2]
    cdef Locator locator = Locator(wet.p, wet.Q, <double>SPLIT_BY_P_Q)
    if not any_lane(lanes):
        return lanes
    phases_in_table(call, fluid.blend.count, &locator, lanes, phases)
    return demixes(&fluid.blend, work, phases[0].x, phases[0].T, wet.p, phases[0].rho, lanes)


cdef vec flash_wet(
    const Fluid* fluid, const Call* call, Work* work, bint needs_table, vec first, vec second, vec status
) noexcept nogil:
    """The equilibrium mixture. A state that is not found goes to a blend's solver, or keeps its status."""
    cdef Wet wet
    cdef vec a = first, b = second
    cdef bint defers
    cdef mask lanes = has_value(screen(&fluid.dome, call, &a, &b))
    if second_of(call.pair) == BY_Q:
        lanes &= (b > 1e-12) & (b < 1.0 - 1e-12)
    if call.spares_wet_table:
        fill_nothing(status, work.found)
        return <double>DEFERRED
    if (call.pair == T_P and not fluid.dome.has_glide) or (needs_table and call.wet_table == NULL):
        fill_nothing(status, work.found)
        return <vec><double>NEEDS_PARTS if needs_table else status
    # What a wet table meets less closely, as at the edge of its sound cells, is the solver's.
    lanes = find_wet(fluid, call, call.wet_table, a, b, 1e-9 if call.has_solver else SURELY_WET_SLACK, lanes, &wet)
    status = where(status == <double>TWO_PHASE, <double>PHASE_UNKNOWN, status)
    if call.has_solver:
        status = where(wet.lacks_row, <double>NEEDS_PARTS, <double>DEFERRED)
        lanes &= invert(wet.lacks_row)
    status = fill_wet(call, &wet, first, second, lanes, status, work.found)
    if fluid.blend.count:
        lanes = liquid_demixes(fluid, call, work, &wet, lanes & may_demix(&fluid.blend, wet.value[<int>BY_T], wet.p))
        defers = call.has_solver and fluid.thermodynamics.is_wide
        status = where(lanes, <double>(DEFERRED if defers else DEMIXES), status)
    return status


cdef mask is_clearly_wet(const Fluid* fluid, const Call* call, vec a, vec b, Wet* wet) noexcept nogil:
    """By the lever, which also tells that of a blend."""
    cdef mask lanes = has_value(screen(&fluid.dome, call, &a, &b))
    if call.pair == H_S and fluid.dome.has_glide:   # see fits_liquid_and_lever
        lanes &= invert(above_bubble_line(&fluid.thermodynamics, a, b, lanes) > -ON_BUBBLE_LINE)
    lanes = find_wet(fluid, call, NULL, a, b, 1e-9, lanes, wet)
    return (
        lanes & (wet.Q > CLEARLY_WET) & (wet.Q < 1.0 - CLEARLY_WET) & (wet.p < (1.0 - 1e-6) * fluid.dome.cricondenbar)
    )


cdef vec flash_clearly_wet(const Fluid* fluid, const Call* call, Work* work, vec a, vec b) noexcept nogil:
    cdef Wet wet
    cdef mask lanes = is_clearly_wet(fluid, call, a, b, &wet)
    return fill_wet(call, &wet, a, b, lanes, <double>DEFERRED, work.found)
