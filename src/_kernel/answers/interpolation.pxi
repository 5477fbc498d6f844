# two_phase="interpolate": the two saturated values, blended linearly in a quality that runs from 0 on one line to 1 on
# the other. For a blend that is no equilibrium.

cdef vec interpolate_between_lines(
    const Fluid* fluid, const Call* call, Work* work, bint by_solver, int pair, vec a, vec b, vec report
) noexcept nogil:
    """The pair starts with T or p, and is on the kernel's reference state."""
    cdef Call on_line = call[0]
    cdef State state
    cdef vec* fields = work.found
    cdef vec liquid[<int>EVALUATE_FIELDS]
    cdef vec ends[2]
    cdef vec status, Q = b
    cdef mask unstable = 0
    cdef int end, i, along = second_of(pair)
    on_line.task, on_line.pair, on_line.interpolate = FLASH, P_Q if by_pressure(pair) else T_Q, False
    on_line.h_offset = on_line.s_offset = 0.0
    for end in range(2):
        if by_solver:
            status = answer_by_solver(fluid, &on_line, work, a, <double>end)
        else:
            status = find_state(&fluid.thermodynamics, &on_line, work, SEARCH, a, <double>end, &state)
            status = fill_result(fluid, NULL, &on_line, work, &state, a, Q, status)
        unstable |= status == <double>DEMIXES
        status = where(status == <double>DEMIXES, <double>EXTRAPOLATED, status)
        report = maximum(report, minimum(status, <double>TWO_PHASE) if by_solver else status)
        ends[end] = 1.0 / fields[<int>F_RHO] if along == BY_VOLUME else fields[field_of(along)]
        if end == 0:
            memcpy(liquid, fields, sizeof(liquid))
    if along != BY_Q:
        Q = clip(((1.0 / b if along == BY_VOLUME else b) - ends[0]) / (ends[1] - ends[0]), 0.0, 1.0)
        Q = where(ends[0] == ends[1], NAN, Q)   # a pure fluid's (T, p) on the saturation line fixes no quality
    Q = where(has_value(report), Q, NAN)
    cdef vec rho = 1.0 / ((1.0 - Q) / liquid[<int>F_RHO] + Q / fields[<int>F_RHO])
    for i in range(F_PRANDTL):
        fields[i] = liquid[i] + Q * (fields[i] - liquid[i])
    fields[<int>F_RHO] = rho
    derive_fields(fields)
    fields[<int>F_UNCERTAINTY] = NAN
    fields[<int>F_STATUS] = <double>TWO_PHASE
    return mark(mark(report, Q != Q, TWO_PHASE), unstable, DEMIXES)


cdef vec interpolate_wet(const Fluid* fluid, const Call* call, Work* work, vec a, vec b) noexcept nogil:
    """With the tables. For a pair of any_pair.pxi, the lever gives T or p."""
    cdef Wet wet
    cdef vec report = screen(&fluid.dome, call, &a, &b)
    cdef int pair = call.pair
    if pair >= RHO_U:
        report = mark(
            report, invert(find_wet(fluid, call, NULL, a, b, SURELY_WET_SLACK, has_value(report), &wet)), TWO_PHASE
        )
        a, b, pair = wet.p, wet.Q, P_Q
        if call.pair == RHO_U:
            a, b, pair = wet.value[<int>BY_T], 1.0 / wet.value[<int>BY_VOLUME], T_RHO
    return interpolate_between_lines(fluid, call, work, False, pair, a, b, report)


cdef vec interpolate_by_solver(
    const Fluid* fluid, const Call* call, Work* work, vec a, vec b, const Wet* wet, mask lanes
) noexcept nogil:
    """Without them, the equilibrium in `wet` gives p."""
    cdef int pair = call.pair
    b -= offset_for(call, second_of(pair))
    if pair >= RHO_U:
        a, b, pair = wet.p, 1.0 / wet.value[<int>BY_VOLUME], P_RHO
    return interpolate_between_lines(fluid, call, work, True, pair, where(lanes, a, NAN), b, <double>OK)
