# What Python asks of an Engine to build its tables, and for the CoolProp back end.

# What the saturation lines alone can tell of a state.
cpdef enum Bound:
    B_T
    B_P
    B_LOWEST_RHO
    B_HIGHEST_RHO
    B_STATUS
    BOUND_COUNT

# What Engine.splits gives. The logarithms of the liquid's mole fractions follow, then the vapour's.
cpdef enum SplitField:
    SPLIT_T
    SPLIT_H
    SPLIT_S
    SPLIT_LIQUID_RHO
    SPLIT_VAPOUR_RHO
    SPLIT_P
    SPLIT_GAP
    SPLIT_LOG_LIQUID
    SPLIT_SLOPE     # of ln p by ln T, at a constant quality
    SPLIT_FRACTIONS


cdef vec bounds_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Dome* dome = &(<const Fluid*>job.tables).dome
    cdef const Call* call = job.call
    cdef Bracket bracket
    cdef vec T = work.given[0], p = work.given[1]
    cdef vec status = screen(dome, call, &T, &p)
    bracket.low = p
    bracket.high = p
    if call.pair == T_RHO:
        status = classify_density(dome, T, p, status)
    elif call.pair == T_P:
        status = classify_pressure(
            dome, T, p, <mask>(call.branch == LIQUID), <mask>(call.branch == GAS), status, &bracket
        )
    elif call.pair == T_Q or call.pair == P_Q:
        status = saturated_state(dome, call.pair, T, p, status, &T, &p, &bracket.low)
        bracket.high = bracket.low
    work.found[<int>B_T] = T
    work.found[<int>B_P] = p
    work.found[<int>B_LOWEST_RHO] = bracket.low
    work.found[<int>B_HIGHEST_RHO] = bracket.high
    work.found[<int>B_STATUS] = status
    return <double>OK


cdef vec completion_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Fluid* fluid = <const Fluid*>job.tables
    cdef State* state = <State*>(work.given + 3)
    cdef State ours
    if fluid.eos.group_count > 1:
        state_at(&fluid.eos, work, state.T, state.rho, False, &ours)     # for the components' GroupSums
    return fill_result(fluid, NULL, job.call, work, state, work.given[0], work.given[1], work.given[2])


cdef vec lever_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Thermodynamics* fluid = &(<const Fluid*>job.tables).thermodynamics
    cdef vec Q, a = work.given[0], b = work.given[1]
    work.found[0] = wet_pressure(fluid, job.call, NULL, a, b, (a == a) & (b == b), &Q)
    return <double>OK


cdef vec splits_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Fluid* fluid = <const Fluid*>job.tables
    cdef mask lanes = work.given[0] > 0.0
    cdef Flash* flash = flash_for(fluid, work, True)
    cdef Inputs given = Inputs(first_of(job.call.pair), BY_Q, where(lanes, work.given[0], HARMLESS_T), work.given[1])
    cdef vec* out = work.found
    cdef const Phase* phase
    cdef int i, end
    flash.T_min = 0.8 * flash.T_min     # a table's cells reach beyond the range
    cdef mask near = lanes & <mask>(job.input_count > 2)
    if any_lane(near):
        for i in range(flash.count + LOG_T):
            flash.found.u[i] = work.given[2 + i]
        flash.found.u[flash.count + LOG_T] = log(given.a)
        near = solve_stable_split(flash, &given, CORRECTOR_STEPS, near, &flash.found)
    lanes &= invert(near)
    lanes = near | (find_on_quality_line(flash, given.first, given.a, given.b, lanes) == <double>TWO_PHASE)
    evaluate_split(flash, &flash.found, True)
    linearise(flash, &given)
    cdef Dual T = split_quantity(flash, BY_T), p = split_quantity(flash, BY_P)
    out[<int>SPLIT_T], out[<int>SPLIT_P], out[<int>SPLIT_GAP] = T.value, p.value, gap_of(flash, &flash.found)
    out[<int>SPLIT_H], out[<int>SPLIT_S] = split_quantity(flash, BY_H).value, split_quantity(flash, BY_S).value
    out[<int>SPLIT_LOG_LIQUID] = flash.found.u[flash.count + LOG_LIQUID]
    out[<int>SPLIT_SLOPE] = p.by_x * T.value / (T.by_x * p.value)
    for end in range(2):
        phase = &flash.phases[end]
        out[SPLIT_LIQUID_RHO + end] = phase.rho * phase.reducing.molar_mass
        for i in range(flash.count):
            out[SPLIT_FRACTIONS + end * flash.count + i] = log(phase.x[i])
    blank(out, 0, SPLIT_FRACTIONS + 2 * flash.count, lanes)
    return <double>OK


cdef vec demixing_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Blend* blend = &(<const Fluid*>job.tables).blend
    cdef Flash* flash = start_flash(blend, work, work.given + 2, False)
    cdef Residual r
    cdef vec delta, T = work.given[0], p = work.given[1]
    cdef mask lanes = find_density(blend, work, &flash.reducing, T, p, True, T < flash.reducing.T, &delta, &r)
    lanes = demixes(blend, work, work.given + 2, T, p, delta * flash.reducing.molar_mass / flash.reducing.v, lanes)
    work.found[0] = where(lanes, 1.0, 0.0)
    return <double>OK


cdef vec extrema_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Fluid* fluid = <const Fluid*>job.tables
    cdef mask lanes = take_fractions(fluid, work)
    find_extrema(flash_for(fluid, work, False), lanes, work.found)
    return <double>OK
