# (p, h): Newton's method in T and rho, and a bracketed search along the isobar for what that leaves.

cdef enum:
    NEWTON_STEPS = 9


cdef mask newton_from_table(const Thermodynamics* fluid, vec p, vec h, mask todo, State* state) noexcept nogil:
    """Returns the lanes solved. A root counts only outside the dome, where (p, h) has just one."""
    cdef const Dome* dome = fluid.dome
    cdef vec T, distance, RT, p_error, h_error, heat, over_determinant, dT, drho, size, last_size = 1.0
    cdef vec rho = guess_density(fluid.guess_by_h, p, h, 0, 0, &T, &distance)
    cdef mask tried = todo & (distance > -0.01) & (p > 1e-20)
    cdef int iteration
    todo = tried
    for iteration in range(NEWTON_STEPS):
        if not any_lane(todo):
            break
        T = clip(T, dome.T_min, dome.T_ceiling)
        rho = minimum(rho, dome.rho_ceiling)
        state_at(fluid, T, rho, state)
        # Both errors and the Jacobian are scaled so that the steps are relative.
        RT = fluid.eos.R * T
        p_error = (p - state.p) / (rho * RT)
        h_error = (h - state.h) / RT
        heat = state.cv * (1.0 / fluid.eos.R) + state.expansion
        over_determinant = 1.0 / (state.stiffness * state.cp * (1.0 / fluid.eos.R))
        dT = (state.stiffness * h_error - (state.stiffness - state.expansion) * p_error) * over_determinant
        drho = (heat * p_error - state.expansion * h_error) * over_determinant
        size = fabs(dT) + fabs(drho)
        todo &= invert((size < 1e-12) | ((last_size < 1e-7) & (size < 1e-10)))
        last_size = size
        T = where(todo, T + T * clip(dT, -0.1, 0.1), T)
        rho = where(todo, rho + rho * clip(drho, -0.3, 0.3), rho)
    tried &= invert(todo)
    if not any_lane(tried):
        return tried
    return tried & (state.stiffness > 0.0) & has_value(classify_density(dome, T, rho, where(tried, 0.0, 9.0)))


cdef void edge_state(
    const Thermodynamics* fluid, const Line* line, double T_beyond, vec p, mask todo, State* state
) noexcept nogil:
    """Where the isobar's single-phase stretch on one side ends: on the line, if it meets it."""
    cdef const Dome* dome = fluid.dome
    cdef mask off_line = todo & ((p < line.p_start) | (p > line.p_end))
    cdef vec T = line_temperature(line, p), rho = line_density(line, T)
    if any_lane(off_line):
        T = where(p > line.p_end, where(p > dome.p_top, dome.T_top, T_beyond), T)
        state_from_pressure(
            fluid, T, p, p > line.p_end, p < line.p_start, where(off_line, 0.0, <double>INVALID), state
        )
        rho = where(off_line, state.rho, rho)
    state_at(fluid, T, rho, state)


cdef vec search_isobar(
    const Thermodynamics* fluid, vec p, vec h, mask todo, vec status, vec* T_out, vec* rho_out
) noexcept nogil:
    """h rises with T on each side of the dome, so the side's ends bracket the only root."""
    cdef const Dome* dome = fluid.dome
    cdef State bubble, dew, trial
    edge_state(fluid, &dome.bubble, dome.bubble.T_end, p, todo, &bubble)
    edge_state(fluid, &dome.dew, dome.T_top, p, todo, &dew)
    cdef mask has_liquid = p >= dome.bubble.p_start
    cdef vec slack = dome.margin * fluid.eos.R * dome.T_top
    cdef mask liquid = has_liquid & (h <= bubble.h + slack)
    cdef mask vapour = (h >= dew.h - slack) & invert(liquid)
    cdef mask between = todo & invert(liquid | vapour)
    status = mark(status, between & invert(has_liquid), INVALID)
    status = mark(status, between & (p > min(dome.bubble.p_end, dome.dew.p_end)), PHASE_UNKNOWN)
    status = mark(status, between, TWO_PHASE)

    cdef vec T = where(liquid, bubble.T, dew.T), rho = where(liquid, bubble.rho, dew.rho)
    cdef vec step = where(liquid, (h - bubble.h) / bubble.cp, (h - dew.h) / dew.cp)
    cdef vec low = where(liquid, dome.T_min, T), high = where(liquid, T, dome.T_ceiling), outcome, miss
    cdef mask active = todo & ((liquid & (h < bubble.h)) | (vapour & (h > dew.h))), inside, solved, too_hot
    cdef mask subcritical = p <= dome.p_top, polished = 0
    cdef int iteration
    for iteration in range(MAX_STEPS):
        if not any_lane(active):
            break
        inside = (T + step >= low) & (T + step <= high)
        if iteration >= FAST_STEPS:
            inside &= <mask>(iteration & 1) | polished
        T = where(active, where(inside, T + step, 0.5 * (low + high)), T)
        outcome = state_from_pressure(
            fluid, T, p, liquid | invert(subcritical), vapour & subcritical,
            where(active, 0.0, <double>INVALID), &trial,
        )
        solved = has_value(outcome)
        rho = where(active, trial.rho, rho)
        miss = h - trial.h
        too_hot = solved & (miss < 0.0)
        low = where(too_hot, low, T)
        high = where(too_hot, T, high)
        step = where(solved, miss / trial.cp, INFINITY)
        # Near the critical point h is so steep that T runs out of digits: one step beyond that must do.
        active &= invert(solved & ((fabs(miss) < 1e-12 * fluid.eos.R * T) | (polished & inside)))
        polished = fabs(step) < 1e-12 * T
        inside = active & (high - low < 1e-14 * high)
        status = mark(status, inside & invert(fabs(step) < 1e-10 * T), INVALID)
        active &= invert(inside)
    T_out[0] = T
    rho_out[0] = rho
    return mark(status, active, NOT_CONVERGED)


cdef vec state_from_enthalpy(const Thermodynamics* fluid, vec p, vec h, vec status, State* state) noexcept nogil:
    cdef mask solved = 0, rest
    cdef vec T, rho
    if fluid.guess_by_h != NULL:
        solved = newton_from_table(fluid, p, h, has_value(status), state)
    rest = has_value(status) & invert(solved)
    if any_lane(rest) or not any_lane(solved):
        status = search_isobar(fluid, p, h, rest, status, &T, &rho)
        if any_lane(solved):
            T = where(solved, state.T, T)
            rho = where(solved, state.rho, rho)
        state_at(fluid, T, rho, state)
    state.p = p
    return status
