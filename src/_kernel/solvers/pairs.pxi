# From any pair to its state of one phase.

# Each state is answered by the first of these that can, whichever states share its block.
cdef enum Stage:
    LOOK_UP     # the values from a checked patch
    TRUST       # the state that a patch proposes, if no more than T and rho are wanted
    CONFIRM     # one evaluation, at the state that a patch proposes
    ITERATE     # Newton's method from there
    LEVER       # for a pair of any_pair.pxi, a state that is clearly wet
    SEARCH      # a bracketed search that needs no guess
    IN_DOME     # two phases
    SOLVE       # for a blend, the equilibrium solver, which needs no table
    STAGE_COUNT


cdef inline mask is_in_reach(const Dome* dome, const Call* call, int quantity, vec* value) noexcept nogil:
    """Whether an input lies in the range that is solved for. Also moves h, u and s to the kernel's reference state."""
    cdef int pair = call.pair
    cdef double least = 1e-290 if excludes_vacuum(pair) else 0.0
    if quantity == BY_T:
        return (value[0] >= (dome.T_min if pair == T_Q else dome.T_coldest)) & (value[0] <= dome.T_ceiling)
    if quantity == BY_P or quantity == BY_VOLUME:
        return (value[0] >= least) & (value[0] <= (dome.p_ceiling if quantity == BY_P else dome.rho_ceiling))
    value[0] -= offset_for(call, quantity)
    return fabs(value[0]) < 1e12


cdef inline vec screen(const Dome* dome, const Call* call, vec* a, vec* b) noexcept nogil:
    """Returns OK, INVALID or MISSING for the inputs, removes their offsets, and makes the bad lanes harmless."""
    cdef int first = first_of(call.pair)
    cdef double harmless = dome.dew.p_start if first == BY_P else dome.cricondentherm if first == BY_T else 1.0
    cdef mask usable = is_in_reach(dome, call, first, a) & is_in_reach(dome, call, second_of(call.pair), b)
    if not any_lane(invert(usable)):
        return <double>OK
    cdef vec status = where(
        usable, <double>OK, where((a[0] == a[0]) & (b[0] == b[0]), <double>INVALID, <double>MISSING)
    )
    a[0] = where(usable, a[0], harmless)
    b[0] = where(usable, b[0], 0.0)
    return status


cdef vec find_state(
    const Thermodynamics* fluid, const Call* call, Work* work, int stage, vec a, vec b, State* state
) noexcept nogil:
    """Runs the pair's solver for CONFIRM, ITERATE or SEARCH. Returns the status; `state` holds where it has a value."""
    cdef vec status = screen(fluid.dome, call, &a, &b), T, p, rho
    cdef int steps = 1 if stage == CONFIRM else NEWTON_STEPS
    if call.pair == T_P:
        if stage == CONFIRM:
            return confirm_density(fluid, call, work, a, b, status, state)
        return state_from_pressure(
            fluid, call, call.guesses, work, a, b, <mask>(call.branch == LIQUID), <mask>(call.branch == GAS), status,
            state,
        )
    if call.pair == P_H or call.pair == P_S:
        if stage == SEARCH:
            return search_isobar(fluid, call, work, a, b, status, state)
        return newton_on_isobar(fluid, call, work, steps, a, b, status, state)
    if call.pair == T_Q or call.pair == P_Q:
        status = saturated_state(fluid.dome, call.pair, a, b, status, &T, &p, &rho)
        if any_lane(has_value(status)):
            state_at(fluid.eos, work, T, rho, call.with_entropy, state)
            # At low temperatures the liquid's pressure drowns in the rounding of its density; the line's does not.
            state.p = p
        return status
    if call.pair == T_RHO:
        status = classify_density(fluid.dome, a, b, status)
        if any_lane(has_value(status)):
            state_at(fluid.eos, work, a, b, call.with_entropy, state)
    elif stage == SEARCH and fluid.is_wide and not call.interpolate:
        status = newton_from_afar(fluid, call, work, a, b, status, state)
    elif stage == SEARCH:
        status = search_for_pair(fluid, call, work, a, b, mark_ambiguous(fluid, call, work, a, b, status), state)
    else:
        status = newton_for_pair(fluid, call, work, a, b, mark_ambiguous(fluid, call, work, a, b, status), state)
    if any_lane(has_value(status)):
        status = mark(status, state.p > fluid.dome.p_ceiling, INVALID)
    return status
