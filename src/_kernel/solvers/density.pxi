# (T, p): the density, by Halley's method inside a bracket.

cdef enum:
    MAX_STEPS = 200


cdef vec solve_density(
    const Equation* eos, Work* work, vec ideal, vec rho, Bracket* bracket, mask* active
) noexcept nogil:
    """The root of rho Z = ideal. Lanes that are still `active` on return have none."""
    cdef vec low = bracket.low, high = bracket.high, ad, k, dk, stiffness, excess, newton, step, trial
    cdef mask todo = active[0], stable, sound, too_dense, done, accepted, met, narrow
    cdef int iteration
    for iteration in range(MAX_STEPS):
        if not any_lane(todo):
            break
        pressure_slopes(eos, work, rho * (1.0 / eos.rho_reducing), &ad, &k, &dk)
        stiffness = 1.0 + k
        stable = stiffness > 0.0
        excess = rho * (1.0 + ad) - ideal
        # A mechanically unstable trial is past the spinodal: too thin for a liquid, too dense for a vapour.
        sound = stiffness > -FLAT
        too_dense = (sound & (excess > 0.0)) | invert(sound | bracket.liquid)
        low = where(too_dense, low, rho)
        high = where(too_dense, rho, high)
        newton = rho * stiffness * stiffness
        step = excess * rho * stiffness / clip(newton - 0.5 * excess * dk, 0.5 * newton, 2.0 * newton)
        trial = rho - step
        # The method is cubic, so a step this small leaves an error below 1e-12.
        done = stable & (fabs(step) <= 3e-5 * rho * minimum(stiffness, 1.0))
        accepted = stable & (trial > low) & (trial < high)
        if iteration >= FAST_STEPS:
            accepted &= <mask>(iteration & 1)
        trial = where(done | accepted, trial, 0.5 * (low + high))
        # On the flat critical isotherm the pressure is met to rounding long before the step is small.
        met = fabs(excess) <= 4e-15 * rho
        narrow = 0
        if iteration >= FAST_STEPS:
            narrow = high - low <= 1e-15 * high
            met |= narrow & sound & (fabs(excess) <= 1e-13 * rho)
        rho = where(todo & (done | invert(met)), trial, rho)
        active[0] &= invert(todo & (done | met))
        todo &= invert(done | met | narrow)
    return rho


cdef vec confirm_density(
    const Thermodynamics* fluid, const Call* call, Work* work, vec T, vec p, vec status, State* state
) noexcept nogil:
    """One evaluation, at the density that the patches propose. Lanes that it does not confirm are deferred."""
    cdef Bracket bracket
    cdef Place place
    find_place(call.guesses, p, T, &place)
    cdef mask confirmed = has_value(status) & invert(
        bracket_by_cell(fluid.dome, T, p, <mask>(call.branch == LIQUID), <mask>(call.branch == GAS), &bracket)
    )
    cdef vec rho = proposed_density(&place, p)
    confirmed &= (rho > bracket.low) & (rho < bracket.high)
    if any_lane(confirmed):
        state_at(fluid.eos, work, T, where(confirmed, rho, 1.0), call.with_entropy, state)
        confirmed &= fabs(p - state.p) < call.solved_within * rho * state.R * T * state.stiffness
        state.p = p
    return mark(status, invert(confirmed), DEFERRED)


cdef vec state_from_pressure(
    const Thermodynamics* fluid, const Call* call, const Patches* guesses, Work* work, vec T, vec p,
    mask want_liquid, mask want_gas, vec status, State* state,
) noexcept nogil:
    cdef const Equation* eos = fluid.eos
    cdef Bracket bracket
    cdef Place place
    cdef vec guess
    status = classify_pressure(fluid.dome, T, p, want_liquid, want_gas, status, &bracket)
    set_isotherm(eos, eos.T_reducing / T, &work.isotherm)
    cdef vec ideal = p * work.isotherm.tau * (1.0 / (eos.R * eos.T_reducing))
    cdef vec rho = where(bracket.start > 0.0, bracket.start, minimum(ideal, 2.0 * eos.rho_reducing))
    if guesses != NULL:
        find_place(guesses, p, T, &place)
        guess = proposed_density(&place, p)
        rho = where(
            place.covered & (guess > bracket.low) & (guess < bracket.high) & invert(bracket.metastable), guess, rho
        )
    cdef mask ideal_gas_limit = (ideal < 1e-30) & invert(bracket.liquid)
    cdef mask critical = at_critical_point(fluid.dome, T, p)
    cdef mask failed = has_value(status) & invert(ideal_gas_limit | critical)
    rho = where(failed, clip(rho, bracket.low, bracket.high), where(ideal_gas_limit, ideal, 0.0))
    rho = where(critical, fluid.dome.rho_critical, rho)
    rho = solve_density(eos, work, ideal, rho, &bracket, &failed)
    state_on_isotherm(eos, work, T, rho, call.with_entropy, state)
    state.p = p
    if any_lane(failed | bracket.metastable):
        # A true metastable vapour is softer than the ideal gas; a false root is far stiffer.
        status = mark(
            status,
            bracket.metastable & (failed | (invert(bracket.liquid) & (state.stiffness > 1.0))),
            TWO_PHASE,
        )
        status = mark(status, failed & (rho > 0.999 * fluid.dome.rho_ceiling), INVALID)
        status = mark(status, failed, NOT_CONVERGED)
    return status
