# One block of states at one Stage, from its inputs to its fields.

# How far a block has come.
cdef struct Progress:
    int stage
    vec status      # from that stage
    mask to_dome    # the lanes that go on to IN_DOME; the others with the status DEFERRED go on to the next stage


ctypedef vec (*StageFunction)(
    const Fluid* fluid, const Call* call, Work* work, int stage, vec a, vec b, vec status, mask* to_dome
) noexcept nogil


cdef inline void start_progress(const Call* call, Progress* progress) noexcept nogil:
    progress.stage = LOOK_UP if call.values != NULL else next_stage(call, LOOK_UP)
    progress.status, progress.to_dome = <double>OK, 0


cdef inline int next_stage(const Call* call, int stage) noexcept nogil:
    """The stage for a state that this one defers. IN_DOME is reached only through Progress.to_dome."""
    if stage >= SEARCH:
        return SOLVE
    if call.guesses == NULL:
        return SEARCH
    if stage == LOOK_UP:
        return ITERATE if call.pair >= RHO_U else TRUST if call.may_trust else CONFIRM
    return SEARCH if stage == ITERATE and call.pair < RHO_U else stage + 1


cdef vec try_stage(
    const Fluid* fluid, const Call* call, Work* work, int stage, vec a, vec b, vec status, mask* to_dome
) noexcept nogil:
    """Fills work.found, and returns the statuses to report. `status` is that of the stage before."""
    cdef State state
    cdef Wet wet
    cdef mask beyond
    cdef bint is_blend = fluid.eos.group_count > 1
    if stage == LOOK_UP:
        return look_up(&fluid.dome, call, a, b, work.found)
    if stage == IN_DOME:
        if call.task == FLASH:
            return flash_wet(fluid, call, work, is_blend, a, b, status)
        return interpolate_wet(fluid, call, work, a, b)
    if stage == LEVER:
        if call.task == FLASH and not is_blend:
            return flash_clearly_wet(fluid, call, work, a, b)
        status = where(is_clearly_wet(fluid, call, a, b, &wet), <double>TWO_PHASE, <double>DEFERRED)
    elif stage == TRUST:
        status = trusted_state(&fluid.thermodynamics, call, work, a, b, &state)
    else:
        status = find_state(&fluid.thermodynamics, call, work, stage, a, b, &state)
    if call.branch == STABLE and (call.task == FLASH or call.interpolate):
        to_dome[0] = status == <double>TWO_PHASE
        if is_blend and call.task == FLASH:
            # The wet table reaches some states that the lines cannot classify.
            to_dome[0] |= (status == <double>PHASE_UNKNOWN) | (
                (status == <double>INVALID) & (a < fluid.dome.bubble.p_start) & <mask>by_pressure(call.pair)
            )
    if call.has_solver:
        beyond = (status == <double>PHASE_UNKNOWN) | ((status == <double>INVALID) & <mask>fluid.tables_end_early)
        status = where(beyond & invert(to_dome[0]), <double>DEFERRED, status)
    if not any_lane(invert(to_dome[0] | (status == <double>DEFERRED))):
        return status
    status = fill_result(fluid, NULL, call, work, &state, a, b, status)
    if call.has_solver and fluid.thermodynamics.is_wide:
        status = where(status == <double>DEMIXES, <double>DEFERRED, status)     # the solver may find both phases
        if fluid.dome.has_short_lines and call.task == FLASH:
            # A pressure can have two bubble points, and only the solver gives a Locator that tells which.
            status = where(work.found[<int>F_Q] == 0.0, <double>DEFERRED, status)
    return status


cdef inline vec answer_states(const Fluid* fluid, const Call* call, Work* work, Progress* progress) noexcept nogil:
    """Goes on to later stages for as long as the whole block needs the same one.

    So a single state, which fills every lane, is answered to the end.
    """
    # Through a pointer, so that no compiler inlines it and adds its stack to that of the equilibrium solver.
    cdef volatile StageFunction by_tables = try_stage
    while True:
        progress.to_dome = 0
        if progress.stage == SOLVE:
            progress.status = answer_by_solver(fluid, call, work, work.given[0], work.given[1])
        else:
            progress.status = by_tables(
                fluid, call, work, progress.stage, work.given[0], work.given[1], progress.status, &progress.to_dome
            )
        if not any_lane(invert(progress.to_dome)):
            progress.stage = IN_DOME
        elif not any_lane(progress.status != <double>DEFERRED):
            progress.stage = next_stage(call, progress.stage)
        else:
            return progress.status
