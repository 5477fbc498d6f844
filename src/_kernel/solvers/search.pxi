# The search that needs no guess, for the pairs of any_pair.pxi. It crosses the dome.
#
# In equilibrium p, h, u and s all rise with T at a fixed density. Where the density is not given, one input so fixes
# T for each density, and along that line the other input rises with the density, or falls if it is s.

cdef const double SEARCHED_WITHIN = 1e-11

# The state at one T and rho. Its slopes are by ln T and ln rho.
cdef struct Trial:
    Dual first, second
    vec T, rho
    vec rho_line    # the density of the nearer line if it is wet, else its own
    mask wet


cdef inline Dual along_line(Dual phase, vec log_rho_by_log_T) noexcept nogil:
    return Dual(phase.value, phase.by_x + phase.by_y * log_rho_by_log_T, 0.0)


cdef Dual between_lines(int quantity, const State* ends, const Residual* r, const vec* p, vec rho) noexcept nogil:
    """The lever rule between the ends of an isotherm. For a blend that is only near enough to steer by."""
    cdef Dual own[2]
    cdef Dual volume[2]
    cdef Dual pressure
    cdef vec span = 1.0 / ends[1].rho - 1.0 / ends[0].rho, Q = (1.0 / rho - 1.0 / ends[0].rho) / span, density_slope
    cdef vec clapeyron = (ends[1].h - ends[0].h) / span
    cdef int end
    for end in range(2):
        pressure = of_one_phase(BY_P, &ends[end], &r[end])
        density_slope = (clapeyron - pressure.by_x) / pressure.by_y
        volume[end] = along_line(of_one_phase(BY_VOLUME, &ends[end], &r[end]), density_slope)
        own[end] = along_line(of_one_phase(quantity, &ends[end], &r[end]), density_slope)
        if quantity == BY_P:
            own[end].value = p[end]
    cdef vec per_volume = (own[1].value - own[0].value) / span
    return Dual(
        own[0].value + Q * (own[1].value - own[0].value),
        (1.0 - Q) * (own[0].by_x - per_volume * volume[0].by_x) + Q * (own[1].by_x - per_volume * volume[1].by_x),
        -per_volume / rho,
    )


cdef void try_state(
    const Thermodynamics* fluid, Work* work, const Inputs* given, vec T, vec rho, mask lanes, Trial* out
) noexcept nogil:
    """Sets only these lanes. A state that may be wet beyond the start of the bubble line gets NaN."""
    cdef const Dome* dome = fluid.dome
    cdef State ends[2]
    cdef Residual r[2]
    cdef vec p[2]
    cdef vec liquid = rho, vapour = rho
    cdef bint with_entropy = has_input(given, BY_S)
    cdef mask wet = lanes & (T >= dome.T_min) & (T < max(dome.bubble.T_end, dome.dew.T_end)), unknown = 0
    wet &= near_lines(dome, T, rho)
    if any_lane(wet):
        liquid, vapour = line_density(&dome.bubble, T), line_density(&dome.dew, T)
        unknown = wet & (rho > vapour) & (T < dome.bubble.T_start)
        wet &= (rho > vapour) & (rho < liquid) & invert(unknown)
    state_with_residual(fluid.eos, work, T, where(wet, liquid, rho), with_entropy, &r[0], &ends[0])
    cdef Dual first = of_one_phase(given.first, ends, r), second = of_one_phase(given.second, ends, r)
    if any_lane(wet):
        state_with_residual(fluid.eos, work, T, vapour, with_entropy, &r[1], &ends[1])
        p[0], p[1] = line_pressure(&dome.bubble, T), line_pressure(&dome.dew, T)
        first = chosen(wet, between_lines(given.first, ends, r, p, rho), first)
        second = chosen(wet, between_lines(given.second, ends, r, p, rho), second)
    out.first = chosen(lanes, chosen(unknown, Dual(NAN, NAN, NAN), first), out.first)
    out.second = chosen(lanes, chosen(unknown, Dual(NAN, NAN, NAN), second), out.second)
    out.T, out.rho = where(lanes, T, out.T), where(lanes, rho, out.rho)
    out.rho_line = where(lanes, where(wet, where(rho > 2.0 * vapour, liquid, vapour), rho), out.rho_line)
    out.wet = wet | (out.wet & invert(lanes))


cdef inline vec excess(const Dome* dome, int quantity, vec found, vec target, const Trial* trial) noexcept nogil:
    """Outside the liquid, Newton's method does far better on the logarithm of a pressure."""
    if quantity != BY_P:
        return found - target
    cdef mask by_logarithm = (trial.wet | (trial.rho < dome.rho_critical)) & (found > 0.0)
    by_logarithm &= fabs(found - target) > 0.1 * found
    return where(by_logarithm, found * (checked_log(found) - checked_log(maximum(target, 1e-300))), found - target)


cdef inline mask is_met(const Thermodynamics* fluid, int quantity, Dual found, vec target) noexcept nogil:
    """A root may lie on a kink, and below a few pascals on a small jump from a line's pressure to the equation's."""
    if quantity == BY_P:
        return fabs(found.value - target) < 1e-9 * (target + fabs(found.by_y)) + minimum(1e-3 * target, 1e-5)
    if is_caloric(quantity):
        return fabs(found.value - target) < 1e-8 * scale_of(fluid, quantity)
    return 1


cdef inline vec credible_step(vec miss, vec slope, mask met) noexcept nogil:
    """Next to the critical point a wet state's slopes are noise, which must not end the search."""
    cdef vec step = -miss / slope
    return where((slope > 0.0) & (met | (fabs(step) > SEARCHED_WITHIN)), step, NAN)


cdef inline vec coldest_on_isochore(const Dome* dome, vec rho) noexcept nogil:
    return where(rho >= dome.rho_cold, dome.T_coldest, dome.T_min)


cdef void search_in_T(
    const Thermodynamics* fluid, Work* work, const Inputs* given, bint by_first, vec start, vec rho, mask lanes,
    Newton* root, Trial* trial,
) noexcept nogil:
    """For one of the inputs, at a density. A state at which it falls with T is colder than any that is sought."""
    cdef const Dome* dome = fluid.dome
    cdef const Dual* found = &trial.first if by_first else &trial.second
    cdef int i, quantity = given.first if by_first else given.second
    cdef vec miss, step, target = given.a if by_first else given.b
    start_newton(root, lanes, coldest_on_isochore(dome, rho), start, dome.T_ceiling)
    for i in range(BRACKETED_STEPS):
        if not any_lane(root.active):
            break
        try_state(fluid, work, given, root.x, rho, root.active, trial)
        miss = excess(dome, quantity, found.value, target, trial)
        step = root.x * credible_step(miss, found.by_x, is_met(fluid, quantity, found[0], target))
        newton_step(root, (miss > 0.0) & (trial.wet | (found.by_x > 0.0)), step, SEARCHED_WITHIN * root.x, i)
    trial.T = where(lanes, root.x, trial.T)


cdef void search_in_density(
    const Thermodynamics* fluid, Work* work, const Inputs* given, mask lanes, Newton* root, Trial* trial
) noexcept nogil:
    """The second input fixes T, unless the first is T itself."""
    cdef const Dome* dome = fluid.dome
    cdef Newton inner
    cdef vec rho, miss, slope, start = 0.3 * dome.rho_critical, highest = log(dome.rho_ceiling)
    cdef mask above, met
    cdef int i
    if given.first == BY_P:
        start = minimum(given.a * (1.0 / (fluid.eos.R * dome.cricondentherm)), start)
    start_newton(root, lanes, -680.0, log(maximum(start, 1e-300)), highest)
    if given.first == BY_T:
        root.low = where(given.a < dome.T_min, log(dome.rho_cold), root.low)
        root.x = maximum(root.x, root.low)
    for i in range(BRACKETED_STEPS):
        if not any_lane(root.active):
            break
        rho = minimum(exp(root.x), dome.rho_ceiling)
        if given.first == BY_T:
            try_state(fluid, work, given, given.a, rho, root.active, trial)
            miss, slope = given.b - trial.second.value, -trial.second.by_y
            # s rises with the density in cold water, and where an equation is pressed far beyond its melting line.
            above = where(trial.wet | (slope > 0.0), miss, 1.0) > 0.0
            met = is_met(fluid, BY_S, trial.second, given.b)
            if has_cold_liquid(dome):
                above = (miss > 0.0) & ((slope > 0.0) | (given.a >= dome.T_min))
        else:
            search_in_T(fluid, work, given, False, trial.T, rho, root.active, &inner, trial)
            miss = trial.first.value + trial.first.by_x * inner.last_step / trial.T
            miss = excess(dome, given.first, miss, given.a, trial)
            met = is_met(fluid, given.second, trial.second, given.b)
            slope = where(met, -jacobian(trial.first, trial.second) / trial.second.by_x, NAN)
            # Beyond its least value along an isotherm, u is also too cold at too high a density.
            above = (miss > 0.0) & (met | ((trial.second.by_y > 0.0) & (rho > dome.rho_critical)))
            above |= invert(met | inner.high_is_tried)
            met = is_met(fluid, given.first, trial.first, given.a)
        # Far beyond its range an equation turns about, so the densest liquid is left in short steps.
        root.high = where(root.high_is_tried, root.high, clip(root.x + 0.04, log(dome.rho_cold) + 0.02, highest))
        newton_step(root, above, credible_step(miss, slope, met), SEARCHED_WITHIN, i)


cdef void move_onto_line(const Dome* dome, const Inputs* given, mask lanes, Trial* trial) noexcept nogil:
    """A state inside a glide's margin gets the T of its isobar's saturated end, so that T does not step back there."""
    cdef mask dense = trial.rho > dome.rho_critical
    cdef vec T = saturation_temperature(dome, dense, given.a, &lanes)
    lanes &= fabs(T - trial.T) < 1e-5 * T
    trial.T = where(lanes, T, trial.T)
    if given.second != BY_VOLUME:
        trial.rho = where(lanes, where(dense, line_density(&dome.bubble, T), line_density(&dome.dew, T)), trial.rho)


cdef vec search_for_pair(
    const Thermodynamics* fluid, const Call* call, Work* work, vec a, vec b, vec status, State* state
) noexcept nogil:
    cdef const Dome* dome = fluid.dome
    cdef Inputs given = inputs_for(call.pair, a, b)
    cdef Newton root
    cdef Trial trial
    cdef mask lanes = has_value(status), empty = 0, is_critical
    memset(&trial, 0, sizeof(Trial))
    trial.T, trial.rho, trial.rho_line = dome.cricondentherm, 1.0, 1.0
    if has_input(&given, BY_VOLUME):
        search_in_T(
            fluid, work, &given, given.second == BY_VOLUME, trial.T, input_of(&given, BY_VOLUME), lanes, &root, &trial
        )
    else:
        if given.first == BY_P:
            empty = lanes & (a < 1e-280)
            search_in_T(fluid, work, &given, False, trial.T, 0.0, empty, &root, &trial)
        search_in_density(fluid, work, &given, lanes & invert(empty), &root, &trial)

    if given.first == BY_P and not dome.has_glide:  # the critical isobar has no wet state
        is_critical = lanes & (a >= dome.cricondenbar * (1.0 - AT_CRITICAL))
        is_critical &= classify_density(dome, trial.T, trial.rho, ok_in(is_critical)) == <double>TWO_PHASE
        trial.T = where(is_critical, dome.cricondentherm, trial.T)

    # Newton's method has the last word, also on what is wet by no more than the margin.
    cdef mask solved = solve_pair(fluid, call, work, &given, trial.T, trial.rho_line, lanes & invert(empty), state)
    cdef vec classified = classify_density(dome, trial.T, trial.rho, status)
    cdef mask met = (is_met(fluid, given.first, trial.first, a) | empty) & is_met(fluid, given.second, trial.second, b)
    if not dome.has_glide:  # at the critical point the lines meet the equation less well than that
        met |= is_near(trial.T, dome.cricondentherm, 1e-9) & is_near(trial.rho, dome.rho_critical, 1e-3)
    cdef mask kept = lanes & invert(solved) & met & has_value(classified)
    if any_lane(kept):
        if given.first == BY_P and dome.has_glide:
            move_onto_line(dome, &given, kept & near_lines(dome, trial.T, trial.rho), &trial)
        state_at(
            fluid.eos, work, where(kept, trial.T, state.T), where(kept, trial.rho, state.rho), call.with_entropy, state
        )
        if given.first == BY_P:
            state.p = a
    cdef mask at_end = (trial.T < coldest_on_isochore(dome, trial.rho) * (1.0 + 1e-9)) & <mask>(given.first != BY_T)
    classified = where(at_end & invert(met) & (classified == <double>TWO_PHASE), <double>INVALID, classified)
    classified = mark(classified, root.active, NOT_CONVERGED)
    if dome.has_glide:  # the search may have ended on a jump, where the lines end
        classified = mark(classified, near_lines(dome, trial.T, trial.rho) & invert(at_end), PHASE_UNKNOWN)
    return where(solved | kept, <double>OK, mark(classified, 1, INVALID))
