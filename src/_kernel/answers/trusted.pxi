# T and rho without evaluating the equation, where it is known that it would confirm the patch's proposal.
#
# A cell is tried once, where its error peaks and to a third of the tolerance. So these are the bits of CONFIRM.

cdef enum Trust:
    UNTRIED
    TRUSTED
    DOUBTED

cdef enum:
    TRIALS = 9      # in each direction
    FROM_T_AND_RHO = 1 << F_T | 1 << F_P | 1 << F_RHO | FOLLOW_FROM_PLACE


cdef inline bint can_trust(const Equation* eos, const Call* call) noexcept nogil:
    """Non-analytic terms may have a narrow peak between the trials."""
    if call.guesses == NULL or call.pair >= RHO_U or call.branch != STABLE or eos.non_analytic_count:
        return False
    return not wants(call, WHOLE_STATE & ~(<int>FROM_T_AND_RHO | 1 << second_input(call.pair)))


cdef inline vec trial_place(vec number) noexcept nogil:
    """The extrema of the next Chebyshev polynomial, just inside the cell."""
    return 0.99999 * sin((number - 0.5 * (TRIALS - 1)) * (M_PI / (TRIALS - 1)))


cdef bint passes_trials(const Thermodynamics* fluid, const Call* call, Work* work, int cell) noexcept nogil:
    cdef Call strict = new_call(call.task, 0, call.pair, STABLE)
    cdef State state
    cdef Place place
    cdef double numbers[LANES]
    cdef vec number, across, p, z, status
    cdef int i, start = 0
    strict.guesses, strict.solved_within = call.guesses, call.solved_within / 3.0
    while start < TRIALS * TRIALS:
        for i in range(LANES):
            numbers[i] = min(start + i, TRIALS * TRIALS - 1)
        number = load(numbers)
        across = whole_part((number + 0.5) * (1.0 / TRIALS))
        inputs_at(call.guesses, cell, trial_place(across), trial_place(number - across * <double>TRIALS), &p, &z)
        find_place(call.guesses, p, z, &place)
        if any_lane(invert(place.covered & (place.cell == <double>cell))):
            return False
        if call.pair == T_P:
            status = find_state(fluid, &strict, work, CONFIRM, z, p, &state)
        else:
            status = find_state(fluid, &strict, work, CONFIRM, p, z, &state)
        if any_lane(status != <double>OK) or any_lane(invert((state.stiffness > SOFT) & (state.cv > 0.0))):
            return False
        start += LANES
    return True


cdef mask in_trusted_cells(
    const Thermodynamics* fluid, const Call* call, Work* work, const Place* place, mask lanes
) noexcept nogil:
    """Threads that try a cell at once write the same verdict."""
    cdef char* trust = call.guesses.trust
    cdef int cells[LANES]
    cdef double verdicts[LANES]
    cdef int i
    cdef bint are_all = not any_lane(invert(lanes))
    to_index(cells, where(lanes, place.cell, -1.0))
    for i in range(LANES):
        are_all &= cells[i] >= 0 and read_flag(&trust[cells[i]]) == TRUSTED
    if are_all:
        return lanes
    for i in range(LANES):
        if cells[i] >= 0 and read_flag(&trust[cells[i]]) == UNTRIED:
            set_flag(&trust[cells[i]], TRUSTED if passes_trials(fluid, call, work, cells[i]) else DOUBTED)
        verdicts[i] = cells[i] >= 0 and read_flag(&trust[cells[i]]) == TRUSTED
    return load(verdicts) > 0.0


cdef vec trusted_state(
    const Thermodynamics* fluid, const Call* call, Work* work, vec a, vec b, State* state
) noexcept nogil:
    """Sets what the status and the phase follow from. Lanes that CONFIRM might not settle are deferred."""
    cdef const Dome* dome = fluid.dome
    cdef Place place
    cdef Bracket bracket
    cdef vec status = screen(dome, call, &a, &b), T = a, p = b, rho
    if call.pair != T_P:
        p = a
    find_place(call.guesses, p, a if call.pair == T_P else b, &place)
    cdef mask lanes = has_value(status) & place.covered & (place.distance > 0.0)
    if not any_lane(lanes):
        if call.pair != T_P:
            status = classify_isobar(fluid, call, p, b, place.distance < 0.0, status)
        return mark(status, 1, DEFERRED)
    lanes = in_trusted_cells(fluid, call, work, &place, lanes)
    rho = proposed_density(&place, p)
    if call.pair == T_P:
        lanes &= invert(bracket_by_cell(dome, T, p, 0, 0, &bracket))
        lanes &= (rho > bracket.low) & (rho < bracket.high)
    else:
        T = patch_value(&place, 1)
        lanes &= (T >= dome.T_min) & (T <= dome.T_ceiling) & (rho <= dome.rho_ceiling)
        lanes = is_beside_dome(dome, T, rho, p, lanes)
    state.T, state.rho, state.p, state.rho_reducing = T, rho, p, fluid.eos.rho_reducing
    state.stiffness = state.cv = state.cp = state.h = state.s = state.R = state.ad = 1.0
    return mark(status, invert(lanes), DEFERRED)
