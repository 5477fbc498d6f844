# The slopes of a batch's outputs by its inputs.
#
# Each pass of coordinates.pxi gives an output and both inputs of the pair as dual numbers. In the first, the slopes by
# the pair are ratios of Jacobians. The others change the composition at fixed coordinates. That changes the pair too,
# and the first pass's slopes tell how much of an output's change is due to that, and must be subtracted.

# Below these reduced densities, a derivative's slope by p or rho is lost in rounding: a thermodynamic derivative's, and
# one that is found by differences.
cdef const double THIN_FOR_DERIVATIVES = 1e-10, THIN_FOR_DIFFERENCES = 1e-6


cdef inline Wanted wanted_by(const Function* function, const Call* call) noexcept nogil:
    cdef Wanted wanted
    wanted.quantities = function.quantities | 1 << first_of(call.pair) | 1 << second_of(call.pair)
    wanted.quantities |= 1 << BY_T | 1 << BY_P | 1 << BY_Q
    wanted.phases, wanted.second_order = function.tasks & ~(1 << WHOLE) or function.has_tension, function.has_questions
    return wanted


cdef void evaluate_pass(JacobianScratch* scratch, Work* work) noexcept nogil:
    cdef const Function* function = scratch.function
    cdef const Locator* locator = &scratch.locator
    cdef Wanted wanted = wanted_by(function, scratch.call)
    cdef int end
    cdef mask is_wet = (locator.kind == <double>SPLIT_BY_P_Q) & (locator.b > 0.0) & (locator.b < 1.0)
    if any_lane(scratch.in_dome & invert(is_wet)):   # a saturated state needs its density
        wanted.quantities |= 1 << BY_VOLUME
    scratch.saturated &= scratch.in_dome
    if any_lane(scratch.in_dome):
        find_dual_split(scratch, work, wanted)
    scratch.single = scratch.saturated | is_one_phase(locator)
    if any_lane(scratch.single):
        find_own_fields(scratch, work)
    if not any_lane(scratch.in_dome):
        return
    if scratch.is_one_state and function.tasks & ~(1 << WHOLE):
        find_phase_fields(scratch, work, odd_lanes(), scratch.phases[0])
    for end in range(0 if scratch.is_one_state else 2):
        if function.tasks & 1 << (LIQUID_PHASE + end):
            find_phase_fields(scratch, work, <mask>end, scratch.phases[end])


cdef mask own_lanes(const JacobianScratch* scratch, const Output* output) noexcept nogil:
    """A saturated state takes the side of its own phase. Only what that side lacks takes the side of the dome."""
    cdef mask outside = scratch.single & invert(scratch.saturated)
    if output.field == F_SURFACE_TENSION or (output.field == F_DERIVATIVE and output.question[2] == F_Q):
        return outside
    if output.task == WHOLE:
        return 0 if scratch.by_quality and quantity_of(output.field) >= 0 else scratch.single
    if scratch.by_quality or not scratch.function.fills or not any_lane(scratch.saturated):
        return outside
    cdef vec Q = rint(field_in_dome(scratch, F_Q).value)
    return outside | (scratch.saturated & (Q == <double>(output.task - LIQUID_PHASE)))


cdef Dual own_output(JacobianScratch* scratch, Work* work, const Output* output) noexcept nogil:
    if output.field == F_DERIVATIVE:
        return dual_derivative(scratch, work, &output.question[0], False)
    if output.field == F_Q and not scratch.function.fills:
        return no_dual()
    return fixed(0.0) if output.field == F_SURFACE_TENSION else scratch.own[output.field]


cdef Dual output_in_dome(JacobianScratch* scratch, Work* work, const Output* output) noexcept nogil:
    if output.field == F_DERIVATIVE:
        return dual_derivative(scratch, work, &output.question[0], True)
    if output.field == F_SURFACE_TENSION:
        return tension_in_dome(scratch, output.task)
    if output.task == WHOLE:
        return field_in_dome(scratch, output.field)
    return scratch.phases[0 if scratch.is_one_state else output.task - LIQUID_PHASE][output.field]


cdef inline bint ends_at_line(const Output* output) noexcept nogil:
    """Whether a saturated state's value has no continuation into the dome."""
    if output.field == F_DERIVATIVE:
        return output.question[2] != F_Q or quantity_of(output.question[0]) < 0
    return output.task == WHOLE and output.field != F_SURFACE_TENSION and quantity_of(output.field) < 0


cdef inline Dual along_fractions(Dual output, vec by_a, Dual a, vec by_b, Dual b) noexcept nogil:
    return output - chained_twice(0.0, by_a, a, by_b, b)


cdef inline void put_slope(
    const JacobianScratch* scratch, const Batch* batch, int k, int j, int start, vec slope
) noexcept nogil:
    cdef double each[LANES]
    cdef double* column = slope_column(scratch.function, batch, k, j)
    if scratch.is_one_state:
        store(each, slope)
        column[0] = each[scratch.function.outputs[k].task == VAPOUR_PHASE]
    else:
        store(column + start, slope)


cdef void put_by_pair(
    const JacobianScratch* scratch, const Batch* batch, int k, int start, mask is_own, const vec* by_pair
) noexcept nogil:
    cdef const Output* output = &scratch.function.outputs[k]
    cdef mask is_lost, is_thin = 0
    cdef int j, quantity
    if output.field == F_DERIVATIVE and any_lane(is_own):
        is_thin = is_own & (
            scratch.state.rho.value < scratch.state.rho_reducing.value
            * (THIN_FOR_DIFFERENCES if quantity_of(output.question[0]) < 0 else THIN_FOR_DERIVATIVES)
        )
    for j in range(2):
        quantity = second_of(scratch.call.pair) if j else first_of(scratch.call.pair)
        is_lost = is_thin & <mask>(quantity == BY_P or quantity == BY_VOLUME)
        is_lost |= scratch.saturated & <mask>(quantity == BY_Q and ends_at_line(output))
        put_slope(scratch, batch, k, j ^ scratch.function.is_swapped, start, where(is_lost, NAN, by_pair[j]))


cdef void put_by_fractions(JacobianScratch* scratch, const Batch* batch, int k, int start, Dual found) noexcept nogil:
    """A fraction among the inputs adds its component, and takes away as much of the one that makes up the rest."""
    cdef const Fractions* fractions = &scratch.function.fractions
    cdef vec slope
    cdef int direction, added
    for direction in range(2):
        added = component_of(fractions, scratch.number, direction)
        if added < 0:
            return
        slope = slope_of(&found, direction) / (fractions.masses[added] * scratch.amount)
        if fractions.inputs[added] < 0:
            scratch.by_rest[k] = slope
            continue
        if fractions.has_rest:
            slope -= scratch.by_rest[k]
        put_slope(scratch, batch, k, fractions.inputs[added], start, slope)


cdef void put_pass(JacobianScratch* scratch, Work* work, const Batch* batch, int start) noexcept nogil:
    cdef const Function* function = scratch.function
    cdef const Output* output
    cdef Dual in_dome[2]
    cdef Dual own[2]
    cdef Dual found, a, b
    cdef mask is_own
    cdef vec* by_pair
    cdef int k, field
    for k in range(2):
        field = field_of(second_of(scratch.call.pair) if k else first_of(scratch.call.pair))
        in_dome[k] = no_dual()
        if any_lane(scratch.in_dome):
            in_dome[k] = chosen(scratch.in_dome, field_in_dome(scratch, field), in_dome[k])
        own[k] = in_dome[k] if scratch.by_quality else scratch.own[field]
    for k in range(function.output_count):
        output, by_pair = &function.outputs[k], scratch.by_pair[k]
        is_own = own_lanes(scratch, output)
        found, a, b = no_dual(), in_dome[0], in_dome[1]
        if any_lane(scratch.in_dome & invert(is_own)):
            found = output_in_dome(scratch, work, output)
        if any_lane(is_own):
            found = chosen(is_own, own_output(scratch, work, output), found)
            a, b = chosen(is_own, own[0], a), chosen(is_own, own[1], b)
        found = chosen(fabs(read_column(batch, output.column, start)) < INFINITY, found, no_dual())
        if scratch.number > 0:
            put_by_fractions(scratch, batch, k, start, along_fractions(found, by_pair[0], a, by_pair[1], b))
        else:
            by_pair[0], by_pair[1] = ratio(found, a, b), ratio(found, b, a)
            put_by_pair(scratch, batch, k, start, is_own, by_pair)


cdef void find_reference_slopes(JacobianScratch* scratch, Work* work, int pass_count) noexcept nogil:
    """Of the named reference state's h and s, by the fractions. It is a bubble point."""
    cdef int i, number, given = field_of(first_of(scratch.call.pair))
    cdef Wanted wanted = Wanted(1 << BY_H | 1 << BY_S | quantity_bit(given) | 1 << BY_Q, False, False, 0)
    cdef Dual found, a, b
    for number in range(pass_count):
        start_pass(scratch, number)
        find_dual_split(scratch, work, wanted)
        a, b = field_in_dome(scratch, given), field_in_dome(scratch, F_Q)
        for i in range(2):
            found = field_in_dome(scratch, F_S if i else F_H)
            if number == 0:
                scratch.by_pair[i][0], scratch.by_pair[i][1] = ratio(found, a, b), ratio(found, b, a)
            else:
                found = along_fractions(found, scratch.by_pair[i][0], a, scratch.by_pair[i][1], b)
                scratch.reference[i][number] = chosen(scratch.in_dome, found, no_dual())


cdef void find_slopes(const Function* function, Work* work, const Batch* batch) noexcept nogil:
    """For a batch whose readings have been made."""
    cdef JacobianScratch* scratch = <JacobianScratch*>work.jacobian
    cdef int number, start = 0, pass_count = 1 + (function.fractions.count + 1) // 2
    scratch.function, scratch.is_one_state = function, batch.count == 1
    while start < batch.count and not work.has_stopped:
        if function.reference.is_used:
            locate(scratch, work, batch, &function.readings[0], start)
            find_reference_slopes(scratch, work, pass_count)
        locate(scratch, work, batch, &function.readings[function.reference.is_used], start)
        for number in range(pass_count):
            start_pass(scratch, number)
            evaluate_pass(scratch, work)
            put_pass(scratch, work, batch, start)
        start += LANES
