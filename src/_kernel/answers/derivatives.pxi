# The derivatives of a flash's states, from their Locators.

cdef inline int quantity_of(int field) noexcept nogil:
    """-1 for a field that fixes no state."""
    cdef int quantity
    for quantity in range(QUANTITY_COUNT):
        if field_of(quantity) == field:
            return quantity
    return -1


cdef inline int quantity_bit(int field) noexcept nogil:
    return 0 if quantity_of(field) < 0 else 1 << quantity_of(field)


cdef inline Dual as_asked(Dual found, int field) noexcept nogil:
    if field != F_RHO:
        return found
    cdef vec rho = 1.0 / found.value
    return Dual(rho, -rho * (rho * found.by_x), -rho * (rho * found.by_y))


cdef void homogeneous_state(
    const Homogeneous* phase, Work* work, vec T, vec rho, Amplitudes* amplitudes, Residual* r, State* state
) noexcept nogil:
    if phase.has_own_composition:
        state_with_residual(&phase.fluid.eos, work, T, rho, False, r, state)
    else:
        phase_state(phase.fluid, phase.call, work, T, rho, amplitudes, r, state)


cdef mask has_transport(
    const Homogeneous* phase, Work* work, const Amplitudes* amplitudes, const State* state, int field, mask lanes
) noexcept nogil:
    cdef Transport result
    cdef mask unsolved = transport(model_of(phase), amplitudes, work, state, lanes, field == F_VISCOSITY, &result)
    lanes = has_value(verdict(&phase.fluid.dome, model_of(phase), phase.call, state, &result, unsolved, <double>OK))
    return lanes & (result.viscosity > 0.0) if field == F_VISCOSITY else lanes


cdef void one_phase_slopes(
    const Homogeneous* phase, Work* work, const int* fields, int count, vec T, vec rho, mask lanes, Dual* out
) noexcept nogil:
    cdef Amplitudes amplitudes = phase.fluid.amplitudes
    cdef Residual r
    cdef State state
    cdef int i
    T, rho = where(lanes, T, phase.fluid.dome.cricondentherm), where(lanes, maximum(rho, THINNEST_DENSITY), 1.0)
    homogeneous_state(phase, work, T, rho, &amplitudes, &r, &state)
    if any_lane(state.stiffness < FLAT):
        bound_softness(&state)
    for i in range(count):
        if quantity_of(fields[i]) < 0:
            if fields[i] != F_CP:
                lanes &= has_transport(phase, work, &amplitudes, &state, fields[i], lanes)
            out[i] = chosen(lanes, dual_field_at(phase, work, fields[i], T, rho, lanes), no_dual())
        else:
            out[i] = as_asked(of_one_phase(quantity_of(fields[i]), &state, &r), fields[i])


cdef void wet_slopes(
    const Fluid* fluid, const Patches* wet_table, const int* fields, vec p, vec Q, mask lanes, Dual* out
) noexcept nogil:
    """Of the three fields, in these lanes. Without a wet table, by the lever."""
    cdef Tie tie
    cdef Place place
    cdef Dual found
    cdef int i, quantity
    if not any_lane(lanes):
        return
    if wet_table == NULL:
        find_tie(&fluid.dome, log(p), p, &tie)
    else:
        find_wet_row(wet_table, p, 0, &place)
        find_quality(wet_table, Q, &place)
    for i in range(3):
        quantity = quantity_of(fields[i])
        if quantity < 0:
            found = no_dual()
        elif wet_table == NULL:
            found = on_tie(&fluid.dome, &tie, quantity, Q)
        else:
            found = dual_in_table(wet_table, &place, quantity, p, Q)
        out[i] = chosen(lanes, as_asked(found, fields[i]), out[i])


cdef mask find_one_phase(
    const Fluid* fluid, const Call* call, Work* work, const Locator* locator, vec Q, mask saturated, vec* T, vec* rho
) noexcept nogil:
    """For states of one phase, and saturated ones. Returns the lanes that have such a state."""
    cdef State state
    cdef vec p, T_line, rho_line, a = locator.a, b = locator.b
    cdef mask lanes = is_one_phase(locator) & <mask>(call.task == WHOLE)
    cdef mask has_p = lanes & (locator.kind == <double>ONE_PHASE_BY_T_P)
    T[0], rho[0] = where(lanes, a, fluid.dome.cricondentherm), b
    if any_lane(has_p):
        state_from_pressure(
            &fluid.thermodynamics, call, NULL, work, T[0], where(has_p, b, 1.0), 0, 0, ok_in(has_p), &state
        )
        rho[0] = where(has_p, state.rho, b)
    if any_lane(saturated):
        saturated &= has_value(saturated_state(&fluid.dome, P_Q, a, Q, ok_in(saturated), &T_line, &p, &rho_line))
        T[0], rho[0] = where(saturated, T_line, T[0]), where(saturated, rho_line, rho[0])
    return lanes | saturated


cdef inline Dual along_saturation(const Dome* dome, Dual one_phase, vec p, vec Q) noexcept nogil:
    cdef Tie tie
    find_tie(dome, log(p), p, &tie)
    cdef Dual T = on_tie(dome, &tie, BY_T, Q), volume = on_tie(dome, &tie, BY_VOLUME, Q)
    return Dual(NAN, one_phase.by_x * T.by_x / T.value - one_phase.by_y * volume.by_x / volume.value, 0.0)


cdef inline vec ratio(Dual of, Dual by, Dual constant) noexcept nogil:
    """Both products are rounded, so that equal ones cancel."""
    cdef vec one = by.by_x * constant.by_y, other = by.by_y * constant.by_x
    cdef vec first = of.by_x * constant.by_y, second = of.by_y * constant.by_x
    return where(one == other, NAN, (first - second) / (one - other) + 0.0)


cdef mask slopes_by_solver(
    const Fluid* fluid, Work* work, const int* fields, const Locator* locator, mask lanes, vec* Q, Dual* out,
    Dual* line,
) noexcept nogil:
    """By T and the volume, of the three fields; and in `line`, of T and the volume themselves. Returns its lanes."""
    cdef Flash* flash = flash_for(fluid, work, True)
    cdef Inputs given = by_T_and_volume()
    cdef int i
    Q[0] = find_split_again(flash, locator, lanes)
    linearise(flash, &given)
    for i in range(3):
        out[i] = no_dual()
        if quantity_of(fields[i]) >= 0:
            out[i] = as_asked(split_quantity(flash, quantity_of(fields[i])), fields[i])
    line[0], line[1] = split_quantity(flash, BY_T), split_quantity(flash, BY_VOLUME)
    return Q[0] == Q[0]


cdef mask has_one_component(const Flash* flash) noexcept nogil:
    cdef mask found = 0
    cdef int i
    for i in range(flash.count):
        found |= flash.z[i] >= 1.0
    return found


cdef void derivative_by_solver(
    const Fluid* fluid, const Call* call, Work* work, const Locator* locator, mask lanes, Dual* slopes
) noexcept nogil:
    """The slopes of whole states, in these lanes."""
    cdef const int* fields = &call.question[0]
    cdef Homogeneous phase = Homogeneous(fluid, call, has_tables(fluid))
    cdef Dual split[3]
    cdef Dual own[3]
    cdef Dual line[2]
    cdef bint along = fields[2] == F_Q
    cdef vec Q
    cdef mask in_dome = slopes_by_solver(fluid, work, fields, locator, lanes & is_in_dome(locator), &Q, split, line)
    cdef mask saturated = in_dome & ((Q == 0.0) | (Q == 1.0))
    cdef mask single = saturated | (is_one_phase(locator) & <mask>(not along))
    cdef int i
    if fluid.z == NULL and bit(fields[1]) | bit(fields[2]) == bit(F_T) | bit(F_P):
        # In a pure fluid's dome neither changes without the other, but the solver sees traces of the absent ones.
        in_dome &= invert(has_one_component(<Flash*>work.spare))
    if along and quantity_of(fields[0]) >= 0:
        single = 0
    if any_lane(single):
        load_feed(<Flash*>work.spare)
        one_phase_slopes(
            &phase, work, fields, 1 if along else 3, where(saturated, line[0].value, locator.a),
            where(saturated, 1.0 / line[1].value, locator.b), single, own,
        )
        if along:
            own[0] = Dual(NAN, own[0].by_x / line[0].value, -own[0].by_y / line[1].value)
        for i in range(1 if along else 3):
            split[i] = chosen(single, own[i], split[i])
    for i in range(3):
        slopes[i] = chosen(lanes, chosen(in_dome | single, split[i], no_dual()), slopes[i])


cdef vec derivative_by_tables(
    const Fluid* fluid, const Call* call, Work* work, const Locator* locator, Dual* slopes
) noexcept nogil:
    """The slopes of whole states, or of a pure fluid's phases. PHASE_UNKNOWN marks those that the tables lack."""
    cdef const int* fields = &call.question[0]
    cdef bint is_blend = fluid.eos.group_count > 1, is_whole = call.task == WHOLE, along = fields[2] == F_Q
    cdef Homogeneous phase = Homogeneous(fluid, call, True)
    cdef Place place
    cdef mask in_dome = locator.kind == <double>SPLIT_BY_P_Q
    cdef vec T, rho, p = where(in_dome, locator.a, fluid.dome.cricondenbar)
    cdef vec Q = locator.b if is_whole else <vec>(call.task - LIQUID_PHASE)
    cdef mask wet = in_dome & (Q > 0.0) & (Q < 1.0)
    cdef mask single = find_one_phase(fluid, call, work, locator, Q, in_dome & invert(wet), &T, &rho)
    if call.spares_wet_table:
        wet = 0
    if is_blend and any_lane(wet):
        if call.wet_table == NULL or any_lane(find_wet_row(call.wet_table, p, wet, &place)):
            return <double>NEEDS_PARTS
        find_quality(call.wet_table, Q, &place)
        wet &= place.covered
        wet &= patch_value(&place, WET_T) > 0.0
    if along:
        single &= in_dome
    cdef bint by_lines = along and quantity_of(fields[0]) >= 0
    if any_lane(single) and not by_lines:
        one_phase_slopes(&phase, work, fields, 1 if along else 3, T, rho, single, slopes)
    cdef Dual own = slopes[0]
    wet_slopes(fluid, call.wet_table if is_blend else NULL, fields, p, Q, wet, slopes)
    if along:
        wet_slopes(fluid, NULL, fields, p, Q, single, slopes)
        if not by_lines:
            slopes[0] = chosen(single, along_saturation(&fluid.dome, own, p, Q), slopes[0])
    return where(single | wet, <double>OK, where(is_in_dome(locator), <double>PHASE_UNKNOWN, <double>INVALID))


cdef vec derivative_of_phase(
    const Fluid* fluid, const Call* call, Work* work, const Locator* locator, Dual* slopes
) noexcept nogil:
    """Of a blend's liquid or vapour, at its own composition."""
    cdef Homogeneous phase = Homogeneous(fluid, call, False)
    cdef vec T, p, rho
    if not any_lane(is_in_dome(locator)):
        return <double>INVALID
    if lacks_parts(fluid, call):
        return <double>NEEDS_PARTS
    cdef vec status = find_phase(fluid, call, work, locator, &T, &p, &rho)
    one_phase_slopes(&phase, work, &call.question[0], 3, T, rho, has_value(status), slopes)
    return status


cdef vec answer_derivative(const Fluid* fluid, Call* call, Work* work, const Locator* locator) noexcept nogil:
    """The task tells whose it is."""
    cdef Dual slopes[3]
    cdef vec status = <double>PHASE_UNKNOWN
    cdef mask lost
    cdef int i
    for i in range(3):
        slopes[i] = no_dual()
    if fluid.blend.count and call.task != WHOLE:
        status = derivative_of_phase(fluid, call, work, locator, slopes)
    else:
        if has_tables(fluid):
            status = derivative_by_tables(fluid, call, work, locator, slopes)
        lost = (status == <double>PHASE_UNKNOWN) & <mask>call.has_solver
        if any_lane(lost):
            derivative_by_solver(fluid, call, work, locator, lost, slopes)
            status = where(lost, <double>OK, status)
    work.found[<int>F_DERIVATIVE] = where(has_value(status), ratio(slopes[0], slopes[1], slopes[2]), NAN)
    work.found[<int>F_EXCHANGED] = where(has_value(status), ratio(slopes[0], slopes[2], slopes[1]), NAN)
    return <double>NEEDS_PARTS if any_lane(status == <double>NEEDS_PARTS) else <double>OK
