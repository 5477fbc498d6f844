# The answers of the equilibrium solver: for a blend without tables, and for the states that a blend's tables leave.

cdef mask suits_flash(const Flash* flash, const Call* call, int quantity, vec* value) noexcept nogil:
    """Whether an input is in range, as in is_in_reach but with each lane's own limits. It also removes the offset.

    The least p and rho are higher here, so that a trace component's concentration does not underflow.
    """
    cdef double least = 1e-190 if excludes_vacuum(call.pair) or call.pair == P_Q else 0.0
    cdef vec densest = DENSEST * flash.reducing.molar_mass / flash.reducing.v
    if quantity == BY_T:
        return (value[0] >= flash.T_min) & (value[0] <= flash.T_ceiling)
    if quantity == BY_Q:
        return fabs(value[0] - 0.5) <= 0.5 + Q_ROUNDING
    if quantity == BY_P or quantity == BY_VOLUME:
        return (value[0] >= least) & (value[0] <= (flash.p_ceiling if quantity == BY_P else densest))
    value[0] -= offset_for(call, quantity)
    return fabs(value[0]) < 1e12


cdef void solve_equilibrium(Flash* flash, const Call* call, vec a, vec b, Equilibrium* out) noexcept nogil:
    cdef mask usable = suits_flash(flash, call, first_of(call.pair), &a)
    usable &= suits_flash(flash, call, second_of(call.pair), &b)
    cdef mask present = (a == a) & (b == b)
    flash_mixture(flash, call.pair, call.branch, where(usable, a, HARMLESS_T), where(usable, b, 1.0), usable, out)
    out.status = where(usable, out.status, where(present, <double>INVALID, <double>MISSING))


cdef vec phase_by_extrema(Flash* flash, const Equilibrium* found, mask lanes) noexcept nogil:
    """The PhaseCode of states outside the dome. The extrema are found only for states that could lie above them."""
    cdef vec extrema[<int>EXTREMA_FIELDS]
    cdef vec rho_reducing = flash.reducing.molar_mass / flash.reducing.v
    cdef mask dense = found.rho > rho_reducing
    cdef vec phase = where(dense, <double>PHASE_LIQUID, <double>PHASE_VAPOUR)
    lanes &= (found.T > 0.9 * flash.reducing.T) & (
        (found.rho > 0.6 * rho_reducing) | (found.p > 0.8 * flash.p_critical)
    )
    if not any_lane(lanes):
        return phase
    find_extrema(flash, lanes, extrema)
    cdef mask closed = extrema[<int>IS_CLOSED] > 0.0
    dense = found.rho > where(closed, extrema[<int>CRITICAL_RHO], rho_reducing)
    cdef vec p_highest = where(closed, extrema[<int>CRICONDENBAR], INFINITY)
    return where(lanes, single_phase(extrema[<int>CRICONDENTHERM], p_highest, found.T, found.p, dense), phase)


cdef vec fill_one_phase(
    const Fluid* fluid, const Call* call, Flash* flash, const Equilibrium* found, vec a, vec b
) noexcept nogil:
    """Fills work.found for the solver's states of one phase, saturated or not, and returns the statuses to report."""
    cdef Work* work = flash.work
    cdef Call by_quality = call[0]
    cdef Amplitudes amplitudes = fluid.amplitudes
    cdef Residual r
    cdef State state
    cdef mask single = has_value(found.status)
    cdef vec status, phase = 0.0, T = where(single, found.T, flash.reducing.T), rho = where(single, found.rho, 1.0)
    by_quality.pair = P_Q   # so Q is the solver's, not the lines'
    if has_tables(fluid):
        state_at(&fluid.eos, work, T, rho, call.with_entropy, &state)
    else:
        if call.task == FLASH and wants(call, bit(F_PHASE)):
            phase = phase_by_extrema(flash, found, single & (found.Q != found.Q))
        load_feed(flash)
        phase_state(fluid, call, work, T, rho, &amplitudes, &r, &state)
    state.p = where(found.p == found.p, found.p, state.p)
    status = mark(found.status, state.p > flash.p_ceiling, INVALID)
    if has_tables(fluid):
        status = fill_result(fluid, NULL, &by_quality, work, &state, a, found.Q, status)
    else:
        status = fill_any_composition(fluid, &amplitudes, &by_quality, work, &state, a, found.Q, status)
    if call.task == FLASH or call.task == LOCATE:
        single = work.found[<int>F_T] > 0.0
        keep_given(call, a, b, single, work.found)
        if not has_tables(fluid):
            work.found[<int>F_PHASE] = where(single & (found.Q != found.Q), phase, work.found[<int>F_PHASE])
    return status


cdef vec answer_by_solver(const Fluid* fluid, const Call* call, Work* work, vec a, vec b) noexcept nogil:
    """The stage SOLVE: fills work.found from the equilibrium solver, and returns the statuses to report."""
    cdef Flash* flash = flash_for(fluid, work, call.with_entropy)
    if has_tables(fluid) and not fluid.dome.has_short_lines:   # as far as both lines reach, a quality is met once
        flash.may_be_ambiguous &= a > (
            min(fluid.dome.bubble.T_end, fluid.dome.dew.T_end) if call.pair == T_Q
            else min(fluid.dome.bubble.p_end, fluid.dome.dew.p_end)
        )
    cdef Equilibrium found
    cdef Wet wet
    cdef vec single[<int>F_FRACTIONS]
    cdef int i
    solve_equilibrium(flash, call, a, b, &found)
    cdef bint interpolates = call.interpolate and call.branch == STABLE
    cdef mask is_wet = (found.status == <double>TWO_PHASE) & (found.Q == found.Q)
    is_wet &= <mask>(call.task == FLASH or interpolates)
    if any_lane(is_wet):
        wet.p, wet.Q, wet.value[<int>BY_T], wet.value[<int>BY_VOLUME] = found.p, found.Q, found.T, 1.0 / found.rho
        wet.value[<int>BY_H] = split_quantity(flash, BY_H).value
        wet.value[<int>BY_U] = split_quantity(flash, BY_U).value
        wet.value[<int>BY_S] = split_quantity(flash, BY_S).value
    cdef mask unstable = is_wet & may_demix(&fluid.blend, found.T, found.p) & <mask>(not interpolates)
    cdef const Phase* liquid = &flash.phases[0]
    if any_lane(unstable):
        unstable = demixes(
            &fluid.blend, work, &liquid.x[0], found.T, found.p, liquid.rho * liquid.reducing.molar_mass, unstable
        )
        flash = flash_for(fluid, work, call.with_entropy)
    cdef vec status = fill_one_phase(fluid, call, flash, &found, a, b)
    if any_lane(is_wet):
        for i in range(F_FRACTIONS):
            single[i] = work.found[i]
        if interpolates:
            status = where(is_wet, interpolate_by_solver(fluid, call, work, a, b, &wet, is_wet), status)
        else:
            status = where(unstable, <double>DEMIXES, fill_wet(call, &wet, a, b, is_wet, status, work.found))
        for i in range(F_FRACTIONS):
            work.found[i] = where(is_wet, work.found[i], single[i])
    cdef Locator* locator = locator_in(work.found)
    if call.task == FLASH:
        is_wet = is_in_dome(locator)
        locator.a, locator.b = where(is_wet, found.locator.a, locator.a), where(is_wet, found.locator.b, locator.b)
        locator.kind = where(is_wet, found.locator.kind, locator.kind)
    return status
