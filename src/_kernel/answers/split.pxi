# The answers inside the dome: the equilibrium mixture, and the interpolation between the two lines.

cdef vec flash_wet(
    const Fluid* fluid, const Call* call, Work* work, bint needs_surface, vec a, vec given, vec status
) noexcept nogil:
    """The equilibrium mixture. A state that is not found keeps its status, or else has an unknown phase."""
    cdef const Dome* dome = &fluid.dome
    cdef Wet wet
    cdef vec* fields = work.found
    cdef vec b = given, T = a, rho = b, target, scale, found = <double>OK
    cdef mask lanes = has_value(screen(dome, call, &a, &b))
    cdef int pair = call.pair, by = BY_H if pair == P_H else BY_S if pair == P_S else BY_T if pair == T_P else BY_Q
    cdef double R = fluid.eos.R
    fill_nothing(status, fields)
    if pair == T_P and not dome.has_glide:
        return status
    if pair == T_Q or pair == P_Q:
        lanes &= (b > 1e-12) & (b < 1.0 - 1e-12)
    if needs_surface and call.surface == NULL:
        return where(lanes, <double>NEEDS_SURFACE, status)
    wet.unwanted = 0 if wants(call, bit(F_S)) else 1 << BY_S
    if pair != RHO_U and not wants(call, bit(F_U)):
        wet.unwanted |= (not wants(call, bit(F_H))) << BY_H | (not wants(call, bit(F_RHO))) << BY_VOLUME
    target = a if pair == T_P else b
    if pair == RHO_U:
        rho = a
        found = search_isochore(&fluid.thermodynamics, call.surface, work, a, b, ok_in(lanes), &T)
        lanes &= found != <double>INVALID
    if pair == T_RHO or pair == RHO_U:
        by = BY_VOLUME
        target = 1.0 / rho
    if pair == T_Q or by == BY_VOLUME:
        wet_on_isotherm(dome, call.surface, T, by, target, lanes, &wet)
        lanes &= fabs(wet.value[<int>BY_T] - T) < 1e-8 * T
        lanes &= T * (1.0 - AT_TOP) <= min(dome.bubble.T_end, dome.dew.T_end)
        wet.value[<int>BY_T] = T
    else:
        wet_on_isobar(dome, call.surface, b if pair == T_P else a, by, target, lanes, &wet)
    if by != BY_Q:
        scale = where(<mask>(by == BY_H or by == BY_S), R * (dome.T_top if by == BY_H else 1.0), target)
        if dome.has_glide:  # a pure fluid's lever can miss only by the rounding of its lines
            lanes &= fabs(wet.value[by] - target) < 1e-8 * scale
        wet.value[by] = target
    if by != BY_VOLUME:
        rho = 1.0 / wet.value[<int>BY_VOLUME]
    fields[<int>F_T] = wet.value[<int>BY_T]
    fields[<int>F_P] = wet.p
    fields[<int>F_RHO] = rho
    fields[<int>F_H] = wet.value[<int>BY_H] + call.h_offset
    fields[<int>F_U] = wet.u + call.h_offset
    fields[<int>F_S] = wet.value[<int>BY_S] + call.s_offset
    fields[<int>F_Q] = wet.Q
    if pair == RHO_U and dome.has_glide:
        # The search may end on the step in u at the margin, which is that share of the heat of vaporisation.
        scale = R * dome.T_top * where(has_value(found), 20.0 * dome.margin, 1e-8)
        lanes &= fabs(fields[<int>F_U] - given) < scale
    lanes &= wet.covered & (wet.value[<int>BY_T] >= dome.T_min)
    keep_given(call, given, lanes, fields)
    status = where(lanes, <double>TWO_PHASE, where(status == <double>TWO_PHASE, <double>PHASE_UNKNOWN, status))
    if any_lane(invert(lanes)):
        blank(fields, F_T, F_CP, lanes)
        blank(fields, F_H, F_PHASE, lanes)
    fields[<int>F_STATUS] = status
    fields[<int>F_PHASE] = where(lanes, <double>PHASE_TWO_PHASE, <double>PHASE_NONE)
    return where(lanes, <double>OK, status)


cdef vec interpolate_wet(const Fluid* fluid, const Call* call, Work* work, vec a, vec b) noexcept nogil:
    """The two saturated values blended linearly in a quality that runs from 0 on one line to 1 on the other."""
    cdef Call on_line = call[0]
    cdef State state
    cdef vec* fields = work.found
    cdef vec liquid[<int>EVALUATE_FIELDS]
    cdef vec ends[2]
    cdef vec report = screen(&fluid.dome, call, &a, &b), status, Q, rho
    cdef int side, i, pair = call.pair
    if pair == RHO_U:
        rho = a
        search_isochore(&fluid.thermodynamics, NULL, work, rho, b, report, &a)
        b = rho
        pair = T_RHO
    on_line.task = EVALUATE
    on_line.pair = P_Q if by_pressure(pair) else T_Q
    for side in range(2):
        status = find_state(&fluid.thermodynamics, &on_line, work, SEARCH, a, <double>side, &state)
        ends[side] = NAN
        if any_lane(has_value(status)):
            ends[side] = state.h if pair == P_H else state.s if pair == P_S else state.p
        report = maximum(
            report, fill_result(&fluid.dome, &fluid.model, &fluid.amplitudes, &on_line, work, &state, b, status)
        )
        if pair == T_RHO:
            ends[side] = 1.0 / fields[<int>F_RHO]
        if side == 0:
            for i in range(EVALUATE_FIELDS):
                liquid[i] = fields[i]
    Q = b
    if pair != T_Q and pair != P_Q:
        if pair == T_RHO:
            b = 1.0 / b
        # A pure fluid's (T, p) on the saturation line fixes no quality.
        Q = where(ends[0] == ends[1], NAN, clip((b - ends[0]) / (ends[1] - ends[0]), 0.0, 1.0))
    rho = 1.0 / ((1.0 - Q) / liquid[<int>F_RHO] + Q / fields[<int>F_RHO])
    for i in range(F_PRANDTL):
        fields[i] = liquid[i] + Q * (fields[i] - liquid[i])
    fields[<int>F_RHO] = rho
    derive_fields(fields)
    fields[<int>F_UNCERTAINTY] = NAN
    fields[<int>F_STATUS] = <double>TWO_PHASE
    return mark(report, Q != Q, TWO_PHASE)
