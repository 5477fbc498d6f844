# Every pair that neither the isobars' nor the isotherms' own solvers serve: Newton's method in ln T and ln rho.

cdef struct Inputs:
    int first, second   # their Quantity
    vec a, b


cdef inline Inputs inputs_for(int pair, vec a, vec b) noexcept nogil:
    return Inputs(first_of(pair), second_of(pair), a, b)


cdef inline bint has_input(const Inputs* given, int quantity) noexcept nogil:
    return given.first == quantity or given.second == quantity


cdef inline vec input_of(const Inputs* given, int quantity) noexcept nogil:
    return given.a if given.first == quantity else given.b


cdef inline vec row_input(const Thermodynamics* fluid, int pair, vec a) noexcept nogil:
    """The x of the patches, whose rows lie in its logarithm. grids.py does the same."""
    return exp(clip(a * (1.0 / (fluid.eos.R * fluid.dome.cricondentherm)), -600.0, 600.0)) if pair == H_S else a


cdef inline vec column_input(int pair, vec b) noexcept nogil:
    """Their z, which is lower on the first side."""
    return -log(maximum(b, 1e-300)) if pair == P_RHO else b


cdef inline void place_inputs(
    const Thermodynamics* fluid, const Patches* patches, int pair, vec a, vec b, Place* place
) noexcept nogil:
    find_place(patches, row_input(fluid, pair, a), column_input(pair, b), place)


cdef inline Dual shortfall(int quantity, vec target, const State* state, const Residual* r) noexcept nogil:
    if quantity == BY_VOLUME:   # a given density never moves, and may be zero
        return Dual(0.0, 0.0, 1.0)
    cdef Dual found = of_one_phase(quantity, state, r)
    found.value = target - found.value
    return found


cdef mask is_outside_dome(const Dome* dome, int pair, const State* state, mask lanes) noexcept nogil:
    """The pressure matters where the inputs of a superheated liquid also fit a state that is clearly wet."""
    if by_pressure(pair):
        return is_beside_dome(dome, state.T, state.rho, state.p, lanes)
    if pair != H_S:
        return lanes & has_value(classify_density(dome, state.T, state.rho, ok_in(lanes)))
    return is_stable_at(
        dome, state.T, state.rho, state.p, 1e-3 * state.rho * state.R * state.T * state.stiffness, lanes
    )


cdef mask solve_pair(
    const Thermodynamics* fluid, const Call* call, Work* work, const Inputs* given, vec T, vec rho, mask lanes,
    State* state,
) noexcept nogil:
    """From a start. Returns the lanes that end on a stable state outside the dome."""
    cdef const Dome* dome = fluid.dome
    cdef Residual r
    cdef Dual first, second
    cdef vec over, dT, drho, size, last_size = 1.0
    cdef mask todo = lanes
    cdef int iteration
    for iteration in range(NEWTON_STEPS):
        T = input_of(given, BY_T) if has_input(given, BY_T) else clip(T, dome.T_min, dome.T_ceiling)
        rho = input_of(given, BY_VOLUME) if has_input(given, BY_VOLUME) else clip(rho, 1e-30, dome.rho_ceiling)
        state_with_residual(fluid.eos, work, T, rho, call.with_entropy, &r, state)
        first = shortfall(given.first, given.a, state, &r)
        second = shortfall(given.second, given.b, state, &r)
        over = 1.0 / jacobian(first, second)
        dT = (first.value * second.by_y - second.value * first.by_y) * over
        drho = (second.value * first.by_x - first.value * second.by_x) * over
        size = fabs(dT) + fabs(drho)
        todo &= invert((size < call.solved_within) | ((last_size < 1e-7) & (size < 1e-10)))
        if not any_lane(todo):
            break
        last_size = size
        T = where(todo, T + T * clip(dT, -0.2, 0.2), T)
        rho = where(todo, rho * exp(clip(drho, -8.0, where(rho > 0.1 * dome.rho_critical, 0.3, 2.0))), rho)
    if given.first == BY_P:
        state.p = given.a
    lanes &= invert(todo) & (state.stiffness > 0.0) & (state.cv > 0.0)
    if follows_expansion(call.pair):
        lanes &= state.expansion > 0.0
    return is_outside_dome(dome, call.pair, state, lanes)


cdef vec newton_from_afar(
    const Thermodynamics* fluid, const Call* call, Work* work, vec a, vec b, vec status, State* state
) noexcept nogil:
    """Without patches: from a gas, and then from a liquid. Defers what it does not solve."""
    cdef const Dome* dome = fluid.dome
    cdef Inputs given = inputs_for(call.pair, a, b)
    cdef vec T = dome.cricondentherm, rho = 0.01 * dome.rho_critical
    if given.first == BY_P:
        rho = minimum(a * (1.0 / (fluid.eos.R * dome.cricondentherm)), 0.3 * dome.rho_critical)
    cdef mask lanes = has_value(status), solved = solve_pair(fluid, call, work, &given, T, rho, lanes, state)
    lanes &= invert(solved) & <mask>(dome.bubble.T_start < dome.bubble.T_end and not has_input(&given, BY_VOLUME))
    if any_lane(lanes):
        T = where(solved, state.T, 0.7 * dome.bubble.T_start + 0.3 * dome.bubble.T_end)
        rho = where(solved, state.rho, line_density(&dome.bubble, T))
        solved |= solve_pair(fluid, call, work, &given, T, rho, lanes, state)
    return mark(status, invert(solved), DEFERRED)


cdef vec newton_for_pair(
    const Thermodynamics* fluid, const Call* call, Work* work, vec a, vec b, vec status, State* state
) noexcept nogil:
    """From the patches, which hold T and ln rho, other than one that is given. Defers what it does not solve."""
    cdef Inputs given = inputs_for(call.pair, a, b)
    cdef Place place
    cdef vec T = 0.0, rho = 0.0
    place_inputs(fluid, call.guesses, call.pair, a, b, &place)
    if given.first == BY_P:
        borrow_next_row(call.guesses, a, column_input(call.pair, b), &place)
    cdef mask tried = has_value(status) & (place.distance > -1e-4)
    if given.first == BY_P:
        tried &= a > 1e-20
    if any_lane(tried):
        if not has_input(&given, BY_T):
            T = patch_value(&place, 0)
        if not has_input(&given, BY_VOLUME):
            rho = exp(clip(patch_value(&place, call.guesses.fields - 1), -69.0, 10.0))
        tried = solve_pair(fluid, call, work, &given, T, rho, tried & (T + rho > 0.0), state)
    return mark(status, invert(tried), DEFERRED)
