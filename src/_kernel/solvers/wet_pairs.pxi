# States of two phases from a pair that gives neither T nor p: Newton's method in ln p.
# On each isobar the volume, or else s, fixes Q. The other input then rises with p.

# Closer to a line than this in Q, the lever alone cannot tell a wet state from a saturated one.
cdef const double CLEARLY_WET = 1e-4


cdef inline Inputs held_and_sought(int pair, vec a, vec b) noexcept nogil:
    return Inputs(BY_S, BY_H, b, a) if pair == H_S else Inputs(BY_VOLUME, second_of(pair), 1.0 / a, b)


cdef inline void step_in_dome(
    Newton* root, const Inputs* given, Dual held, Dual sought, vec Q, mask cold, double scale, int iteration,
    vec* Q_found,
) noexcept nogil:
    """The lever is extended beyond its ends, to where Q meets the held input. `cold` tells on which side a NaN lies."""
    cdef vec miss = sought.value - given.b, Q_slope = -held.by_x / held.by_y
    cdef vec slope = sought.by_x + sought.by_y * Q_slope
    # Toward the critical point the lever shrinks to nothing, and far beyond its ends its slopes are noise.
    cdef mask liquid = Q < 0.0, far = fabs(Q - 0.5) > 1.5
    cdef mask above = (miss > 0.0) | ((slope <= 0.0) & invert(far)) | ((Q > 1.0) & <mask>(given.first == BY_VOLUME))
    above = (liquid & (far | (Q_slope < 0.0))) | (invert(liquid) & above) | ((miss != miss) & invert(cold))
    cdef vec step = where(fabs(miss) < 1e-14 * scale, 0.0, where(slope > 0.0, -miss / slope, NAN))
    step = where(liquid & invert(Q + Q_slope * step > -1e-6), where(Q < -1e-3, -Q / Q_slope, NAN), step)
    step = where((far & (liquid | (fabs(step) < 0.01))) | (slope > 1e3 * scale), NAN, step)
    Q_found[0] = where(root.active, Q + Q_slope * step, Q_found[0])
    # The method is quadratic, on the scale on which Q changes.
    newton_step(root, above, step, 1e-7 / maximum(fabs(Q_slope), 1.0), iteration)


cdef vec lever_log_pressure(
    const Thermodynamics* fluid, const Inputs* given, vec start, mask lanes, vec* Q
) noexcept nogil:
    """Q is NaN, or beyond its ends, for a state that is not wet."""
    cdef const Dome* dome = fluid.dome
    cdef Newton root
    cdef Tie tie
    cdef Dual liquid, vapour, sought
    cdef vec quality, miss = NAN
    cdef double scale = scale_of(fluid, given.second)
    cdef int i
    Q[0] = NAN
    if dome.bubble.p_start == INFINITY:
        return NAN
    cdef vec highest = log(min(dome.bubble.p_end, dome.dew.p_end))
    start_newton(&root, lanes, log(dome.bubble.p_start), minimum(start, highest - 1e-4), highest)
    root.high_is_tried = 1  # so that end, where even the sign is noise, is only approached by halves
    for i in range(BRACKETED_STEPS):
        if not any_lane(root.active):
            break
        find_tie(dome, root.x, exp(root.x), &tie)
        liquid, vapour = on_line(&tie, 0, given.first), on_line(&tie, 1, given.first)
        quality = (given.a - liquid.value) / (vapour.value - liquid.value)
        sought = on_tie(dome, &tie, given.second, quality)
        miss = where(root.active, sought.value - given.b, miss)
        step_in_dome(&root, given, by_lever(liquid, vapour, quality), sought, quality, 0, scale, i, Q)
    Q[0] = where(root.converged & (fabs(miss) < 1e-4 * scale), Q[0], NAN)
    return root.x


cdef vec table_log_pressure(
    const Thermodynamics* fluid, const Patches* table, const Inputs* given, vec start, mask lanes
) noexcept nogil:
    cdef Newton root
    cdef Place place
    cdef Wet wet
    cdef Dual held, sought
    cdef vec p, beyond, Q = 0.0
    cdef double u = table.first_row / table.rows_per_u, scale = scale_of(fluid, given.second)
    cdef int i
    wet.unwanted, wet.lacks_row = -1, 0
    start_newton(&root, lanes, table.log_origin - u * u + 1e-9, start, table.log_origin - 1e-9)
    for i in range(BRACKETED_STEPS):
        if not any_lane(root.active):
            break
        p = exp(root.x)
        wet_by_table(table, p, given.first, given.a, root.active, &wet)
        root.active &= invert(wet.lacks_row)    # they stay there, so that the caller meets that row too
        find_wet_row(table, p, 0, &place)
        find_quality(table, wet.Q, &place)
        held = dual_in_table(table, &place, given.first, p, wet.Q)
        sought = dual_in_table(table, &place, given.second, p, wet.Q)
        beyond = (given.a - held.value) / held.by_y
        sought.value += beyond * sought.by_y
        step_in_dome(&root, given, held, sought, wet.Q + beyond, root.x < table.log_origin - 1.0, scale, i, &Q)
    return root.x


cdef inline vec guessed_log_pressure(const Thermodynamics* fluid, const Call* call, vec a, vec b) noexcept nogil:
    cdef Place place
    cdef vec guess, usual = log(0.2 * fluid.dome.cricondenbar)
    if call.wet_guesses == NULL:
        return usual
    place_inputs(fluid, call.wet_guesses, call.pair, a, b, &place)
    guess = patch_value(&place, 0)
    return where(guess == guess, guess, usual)


cdef vec wet_pressure(
    const Thermodynamics* fluid, const Call* call, const Patches* table, vec a, vec b, mask lanes, vec* Q
) noexcept nogil:
    """Q is the lever's."""
    cdef Inputs given = held_and_sought(call.pair, a, b)
    cdef vec log_p = lever_log_pressure(fluid, &given, guessed_log_pressure(fluid, call, a, b), lanes, Q)
    if table != NULL:
        log_p = table_log_pressure(fluid, table, &given, log_p, lanes)
    return checked_exp(log_p)
