# (p, h) and (p, s): Newton's method in T and rho, and a bracketed search along the isobar for what that leaves.
# z stands for h or s.

cdef enum:
    NEWTON_STEPS = 9
    STEEP_STEPS = 40

# Below this stiffness, a density found from T and p has lost two digits or more.
cdef const double SOFT = 1e-2


cdef inline vec heat_short(const Call* call, const State* state, vec z) noexcept nogil:
    """The heat that would take a state to z along its isobar, to first order."""
    if call.pair == P_H:
        return z - state.h
    return (z - state.s) * state.T


cdef vec classify_isobar(
    const Thermodynamics* fluid, const Call* call, vec p, vec z, mask lanes, vec status
) noexcept nogil:
    """Marks those of the lanes that lie well between the lines."""
    if not any_lane(lanes & has_value(status)):
        return status
    cdef const Dome* dome = fluid.dome
    cdef Pieces pieces
    cdef int field = LINE_H if call.pair == P_H else LINE_S
    cdef double slack = 2.0 * dome.margin * fluid.eos.R * (dome.cricondentherm if call.pair == P_H else 10.0)
    cdef mask inside = lanes & (p >= dome.bubble.p_start) & (p <= min(dome.bubble.p_end, dome.dew.p_end))
    find_on_line(&dome.bubble, p, &pieces)
    inside &= z > series_value(&pieces, field) + slack
    find_on_line(&dome.dew, p, &pieces)
    return mark(status, inside & (z < series_value(&pieces, field) - slack), TWO_PHASE)


cdef inline mask solve_for_both(
    const Thermodynamics* fluid, const Call* call, Work* work, int steps, vec p, vec z, vec T, vec rho, mask todo,
    State* state,
) noexcept nogil:
    """Newton's method in T and rho, which stays regular at the critical point. Returns the lanes left unsolved."""
    cdef const Dome* dome = fluid.dome
    cdef vec over_RT, p_error, h_error, cv, over_determinant, dT, drho, size, last_size = 1.0
    cdef double over_R = 1.0 / fluid.eos.R
    cdef int iteration
    for iteration in range(steps):
        T = clip(T, dome.T_min, dome.T_ceiling)
        rho = clip(rho, 1e-30, dome.rho_ceiling)
        state_at(fluid.eos, work, T, rho, call.with_entropy, state)
        # Both errors and the Jacobian are scaled so that the steps are relative.
        over_RT = work.isotherm.tau * (over_R / fluid.eos.T_reducing)
        p_error = (p - state.p) * over_RT / rho
        h_error = heat_short(call, state, z) * over_RT
        if call.pair == P_S:
            h_error += p_error  # dh = T ds + dp / rho
        cv = state.cv * over_R
        over_determinant = 1.0 / (state.stiffness * cv + state.expansion * state.expansion)
        dT = (state.stiffness * h_error - (state.stiffness - state.expansion) * p_error) * over_determinant
        drho = ((cv + state.expansion) * p_error - state.expansion * h_error) * over_determinant
        size = fabs(dT) + fabs(drho)
        todo &= invert((size < call.solved_within) | ((last_size < 1e-7) & (size < 1e-10)))
        if iteration + 1 == steps or not any_lane(todo):
            break
        last_size = size
        T = where(todo, T + T * clip(dT, -0.1, 0.1), T)
        rho = where(todo, rho + rho * clip(drho, -0.3, 0.3), rho)
    state.p = p
    return todo


cdef vec newton_on_isobar(
    const Thermodynamics* fluid, const Call* call, Work* work, int steps, vec p, vec z, vec status, State* state
) noexcept nogil:
    """Defers the lanes that it does not solve. A root counts only outside the dome, where there is just one."""
    cdef Place place
    find_place(call.guesses, p, z, &place)
    if steps > 1 or not any_lane(place.distance > 0.0):
        status = classify_isobar(fluid, call, p, z, place.distance < 0.0, status)
    if steps > 1:
        borrow_next_row(call.guesses, p, z, &place)
    cdef mask tried = has_value(status) & (place.distance > (INSIDE_DOME_REACH if steps > 1 else 0.0)) & (p > 1e-20)
    if not any_lane(tried):
        return mark(status, 1, DEFERRED)
    cdef vec rho = proposed_density(&place, p), T = patch_value(&place, 1)
    cdef mask unsolved = solve_for_both(fluid, call, work, steps, p, z, T, rho, tried, state)
    tried &= invert(unsolved) & (state.stiffness > 0.0)
    return mark(status, invert(is_beside_dome(fluid.dome, state.T, state.rho, p, tried)), DEFERRED)


cdef void edge_state(
    const Thermodynamics* fluid, const Call* call, Work* work, const Line* line, double T_beyond, vec p, mask todo,
    State* state,
) noexcept nogil:
    """Where the isobar's single-phase stretch on one side ends: on the line, if it meets it."""
    cdef const Dome* dome = fluid.dome
    cdef Pieces pieces
    cdef mask off_line = todo & ((p < line.p_start) | (p > line.p_end))
    find_on_line(line, p, &pieces)
    cdef vec T = clip(series_value(&pieces, LINE_T), dome.T_min, line.T_end), rho = line_density(line, T)
    if any_lane(off_line):
        T = where(p > line.p_end, where(p > dome.cricondenbar, dome.cricondentherm, T_beyond), T)
        state_from_pressure(fluid, call, NULL, work, T, p, p > line.p_end, p < line.p_start, ok_in(off_line), state)
        rho = where(off_line, state.rho, rho)
    state_at(fluid.eos, work, T, rho, call.with_entropy, state)


cdef vec search_isobar(
    const Thermodynamics* fluid, const Call* call, Work* work, vec p, vec z, vec status, State* state
) noexcept nogil:
    """z rises with T on each side of the dome, so the side's ends bracket the only root."""
    cdef const Dome* dome = fluid.dome
    cdef State bubble, dew
    edge_state(fluid, call, work, &dome.bubble, dome.bubble.T_end, p, has_value(status), &bubble)
    edge_state(fluid, call, work, &dome.dew, dome.cricondentherm, p, has_value(status), &dew)
    cdef vec past_bubble = heat_short(call, &bubble, z), past_dew = heat_short(call, &dew, z)
    cdef mask has_liquid = p >= dome.bubble.p_start
    cdef vec slack = dome.margin * fluid.eos.R * dome.cricondentherm
    cdef mask liquid = has_liquid & (past_bubble <= slack)
    cdef mask vapour = (past_dew >= -slack) & invert(liquid)
    cdef mask between = invert(liquid | vapour)
    status = mark(status, between & (p < dome.dew.p_start), INVALID)
    status = mark(status, between & invert(has_liquid), PHASE_UNKNOWN if dome.has_short_lines else INVALID)
    status = mark(status, between & (p > min(dome.bubble.p_end, dome.dew.p_end)), PHASE_UNKNOWN)
    status = mark(status, between, TWO_PHASE)

    cdef vec T = where(liquid, bubble.T, dew.T), rho = where(liquid, bubble.rho, dew.rho)
    cdef vec step = where(liquid, past_bubble / bubble.cp, past_dew / dew.cp)
    cdef vec low = where(liquid, coldest_on_isobar(dome, p), T), high = where(liquid, T, dome.T_ceiling), miss
    cdef mask active = has_value(status) & ((liquid & (past_bubble < 0.0)) | (vapour & (past_dew > 0.0)))
    cdef vec T_edge = T, rho_edge = rho
    cdef mask subcritical = p <= dome.cricondenbar, polished = 0, steep = 0
    cdef mask inside, solved, too_hot, narrow, stuck, on_edge
    cdef int iteration
    for iteration in range(MAX_STEPS):
        if not any_lane(active):
            break
        inside = (T + step >= low) & (T + step <= high)
        if iteration >= FAST_STEPS:
            inside &= <mask>(iteration & 1) | polished
        T = where(active, where(inside, T + step, 0.5 * (low + high)), T)
        solved = has_value(state_from_pressure(
            fluid, call, NULL, work, T, p, liquid | invert(subcritical), vapour & subcritical, ok_in(active), state
        ))
        rho = where(active, state.rho, rho)
        miss = heat_short(call, state, z)
        too_hot = solved & (miss < 0.0)
        low = where(too_hot, low, T)
        high = where(too_hot, T, high)
        step = where(solved, miss / state.cp, INFINITY)
        narrow = high - low < 1e-14 * high
        # Near the critical point z is so steep that T runs out of digits; Newton's method in T and rho takes over.
        steep |= active & solved & (state.stiffness < SOFT) & (narrow | (fabs(miss) < 1e-4 * fluid.eos.R * T))
        active &= invert(steep | (solved & ((fabs(miss) < 1e-12 * fluid.eos.R * T) | (polished & inside))))
        polished = (fabs(step) < 1e-12 * T) & (state.stiffness >= SOFT)
        stuck = active & narrow & invert(fabs(step) < 1e-10 * T)
        active &= invert(narrow)
        # A line and the equation may differ by more than the margin. What falls between them is saturated.
        on_edge = stuck & solved & (fabs(T - T_edge) < 2e-14 * T) & (where(liquid, miss, -miss) > 0.0)
        T = where(on_edge, T_edge, T)
        rho = where(on_edge, rho_edge, rho)
        stuck &= invert(on_edge)
        status = mark(status, stuck & liquid, PHASE_UNKNOWN if dome.has_short_lines else INVALID)
        status = mark(status, stuck, INVALID)
    if any_lane(steep):
        active |= solve_for_both(fluid, call, work, STEEP_STEPS, p, z, T, rho, steep, state)
        T = where(steep, state.T, T)
        rho = where(steep, state.rho, rho)
    state_at(fluid.eos, work, T, rho, call.with_entropy, state)
    state.p = p
    if dome.has_short_lines:
        status = mark(status, invert(has_value(classify_density(dome, T, rho, status))), PHASE_UNKNOWN)
    return mark(status, active, NOT_CONVERGED)
