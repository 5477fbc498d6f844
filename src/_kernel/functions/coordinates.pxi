# One pass of a Jacobian: a block of states with every field, on dual numbers.
#
# A state has two coordinates in which all is explicit: those of duals/dome.pxi or split.pxi in the dome, and ln T and
# ln rho in one phase. A saturated state has both kinds, unless Q is an input and keeps it on its line. The first pass
# has these coordinates as its directions. Each further one has two of the components, at fixed coordinates: its
# direction leads from the feed toward that pure component, so a move along it makes no fraction negative.

cdef enum:
    MAX_PASSES = 1 + (MAX_COMPONENTS >> 1)

# `own` is the state taken as one phase, as opposed to its split in the dome.
cdef struct JacobianScratch:
    const Function* function
    const Call* call                # the flash's
    Locator locator
    bint by_quality                 # whether Q is an input
    bint is_one_state               # its liquid then takes the even lanes, and its vapour the odd ones
    mask in_dome, saturated, solved
    mask single                     # of one phase, saturated or not
    vec amount                      # see C_AMOUNT
    vec z[MAX_COMPONENTS]
    Dual reference[2][MAX_PASSES]   # by pass: the h and s of the named reference state
    vec by_pair[<int>MAX_CHANNELS][2]   # the first pass's result for each output
    vec by_rest[<int>MAX_CHANNELS]      # and its slope by the amount of the component that makes up the rest
    # All below belongs to one pass.
    int number
    Dual feed[MAX_COMPONENTS]
    DualSplit split
    SplitScratch of_split
    Nested question[3]
    DualState state
    DualResidual r
    Dual own[<int>FLASH_FIELDS]
    Dual phases[2][<int>FLASH_FIELDS]


cdef inline vec read_column(const Batch* batch, int number, int start) noexcept nogil:
    cdef Column column = Column(<char*>column_of(batch, number), sizeof(double), False, 0)
    if batch.count == 1:
        return column_of(batch, number)[0]
    return read_block(&column, start, min(<int>LANES, batch.count - start))


cdef void locate(
    JacobianScratch* scratch, Work* work, const Batch* batch, const Reading* reading, int start
) noexcept nogil:
    """Takes a block of the states that a flash has found."""
    cdef const Function* function = scratch.function
    cdef int i, first = reading.first_field
    scratch.call = &reading.call
    scratch.by_quality = second_of(reading.call.pair) == BY_Q
    scratch.locator = Locator(
        read_column(batch, first + F_LOCATOR_A, start), read_column(batch, first + F_LOCATOR_B, start),
        read_column(batch, first + F_LOCATOR_KIND, start),
    )
    scratch.in_dome = is_in_dome(&scratch.locator)
    if function.fractions.count:
        for i in range(function.fractions.count):
            work.given[GIVEN_FRACTIONS + i] = read_column(batch, C_COMPOSITION + i, start)
        take_fractions(function.fluid, work)
        scratch.amount = read_column(batch, C_AMOUNT, start)
    cdef const vec* z = feed_of(function.fluid, work)
    for i in range(function.fluid.blend.count):
        scratch.z[i] = maximum(z[i], LEAST_FRACTION)


cdef int component_of(const Fractions* fractions, int number, int direction) noexcept nogil:
    """That of a pass's direction, or -1. They follow the inputs, after any that makes up the rest."""
    cdef int i, place = 2 * number + direction - fractions.has_rest
    for i in range(fractions.count if number else 0):
        if max(fractions.inputs[i], 1) == place:
            return i
    return -1


cdef void start_pass(JacobianScratch* scratch, int number) noexcept nogil:
    cdef int i, direction, added, count = scratch.function.fluid.blend.count
    scratch.number = number
    for i in range(count):
        scratch.feed[i] = fixed(scratch.z[i])
    for direction in range(2):
        added = component_of(&scratch.function.fractions, number, direction)
        for i in range(count if added >= 0 else 0):
            set_slope(&scratch.feed[i], direction, <double>(i == added) - scratch.z[i])


cdef void find_dual_split(JacobianScratch* scratch, Work* work, Wanted wanted) noexcept nogil:
    """The first pass chooses between the tables and the solver, and the others keep its split."""
    cdef const Fluid* fluid = scratch.function.fluid
    cdef const Locator* locator = &scratch.locator
    cdef mask tabulated = 0
    cdef vec Q = locator.b
    if scratch.number == 0:
        wanted.lanes = locator.kind == <double>SPLIT_BY_P_Q
        if not fluid.blend.count:
            dual_split_by_lever(&fluid.dome, locator.a, Q, &wanted, &scratch.split)
            tabulated = wanted.lanes
        elif scratch.call.wet_table != NULL:
            tabulated = dual_split_in_table(
                &fluid.dome, scratch.call.wet_table, fluid.z, fluid.blend.count, locator.a, Q, &wanted, &scratch.split
            )
        scratch.solved = scratch.in_dome & invert(tabulated)
        if any_lane(scratch.solved):
            Q = where(scratch.solved, find_split_again(flash_for(fluid, work, True), locator, scratch.solved), Q)
        scratch.solved &= Q == Q
        scratch.in_dome &= Q == Q
        scratch.saturated = scratch.in_dome & ((Q == 0.0) | (Q == 1.0))
    wanted.lanes = scratch.solved
    wanted.quantities |= 1 << BY_VOLUME     # only the solver can tell whether a state with another locator is saturated
    if any_lane(scratch.solved):
        dual_split_by_solver(
            <Flash*>work.spare, scratch.feed, scratch.number > 0, &wanted, &scratch.of_split, &scratch.split
        )


cdef Dual dual_offset(const JacobianScratch* scratch, const Dual* x, int field, bint is_feed) noexcept nogil:
    """What h, u or s gains at the mole fractions x, as in set_offsets. Its slopes are right, but not its value.

    The entropy of mixing has an infinite slope where a component is absent, unless a reference state takes it away.
    """
    cdef const Blend* blend = &scratch.function.fluid.blend
    cdef Dual total = fixed(0.0), molar_mass = total
    cdef bint is_entropy = field == F_S, is_named = scratch.call.has_offset_inputs and scratch.number > 0
    cdef mask is_absent
    cdef int i
    for i in range(blend.count):
        molar_mass = molar_mass + blend.constituents[i].molar_mass * x[i]
        total = total + scratch.call.offsets.molar[i][is_entropy] * x[i]
    total = total / molar_mass
    if is_named:
        total = total - scratch.reference[is_entropy][scratch.number]
    if is_entropy and scratch.number > 0 and not (is_feed and scratch.function.reference.is_used):
        for i in range(blend.count):
            is_absent = scratch.z[i] <= LEAST_FRACTION
            total.by_x = where(is_absent & (scratch.feed[i].by_x > 0.0), NAN, total.by_x)
            total.by_y = where(is_absent & (scratch.feed[i].by_y > 0.0), NAN, total.by_y)
    return total


cdef void add_offsets(const JacobianScratch* scratch, const Dual* x, bint is_feed, Dual* fields) noexcept nogil:
    cdef Dual offset = dual_offset(scratch, x, F_H, is_feed)
    fields[<int>F_H], fields[<int>F_U] = fields[<int>F_H] + offset, fields[<int>F_U] + offset
    fields[<int>F_S] = fields[<int>F_S] + dual_offset(scratch, x, F_S, is_feed)


cdef Dual field_in_dome(const JacobianScratch* scratch, int field) noexcept nogil:
    """Of the whole state."""
    cdef int quantity = quantity_of(field)
    if quantity < 0:
        return fixed(0.0)
    cdef Dual found = scratch.split.whole[quantity].value
    if is_caloric(quantity) and scratch.number > 0:
        return found + dual_offset(scratch, &scratch.feed[0], field, True)
    return as_asked(found, field)


cdef inline Homogeneous state_itself(const JacobianScratch* scratch) noexcept nogil:
    return Homogeneous(scratch.function.fluid, scratch.call, has_tables(scratch.function.fluid))


cdef void find_own_fields(JacobianScratch* scratch, Work* work) noexcept nogil:
    """Those of the states of one phase."""
    cdef Homogeneous phase = state_itself(scratch)
    cdef Dual T = fixed(scratch.locator.a), rho = fixed(maximum(scratch.locator.b, THINNEST_DENSITY))
    if any_lane(scratch.saturated):
        T = chosen(scratch.saturated, field_in_dome(scratch, F_T), T)
        rho = chosen(scratch.saturated, field_in_dome(scratch, F_RHO), rho)
    if not scratch.by_quality:
        T = Dual(T.value, T.value * <double>(scratch.number == 0), 0.0)
        rho = Dual(rho.value, 0.0, rho.value * <double>(scratch.number == 0))
    T, rho = chosen(scratch.single, T, fixed(HARMLESS_T)), chosen(scratch.single, rho, fixed(1.0))
    memcpy(<void*>work.duals.x, <const void*>scratch.feed, phase.fluid.blend.count * sizeof(Dual))
    dual_fields(&phase, work, T, rho, scratch.single, &scratch.r, &scratch.state, scratch.own)
    if scratch.number > 0:
        add_offsets(scratch, scratch.feed, True, scratch.own)


cdef void find_phase_fields(JacobianScratch* scratch, Work* work, mask is_vapour, Dual* fields) noexcept nogil:
    cdef const Fluid* fluid = scratch.function.fluid
    cdef const DualPhase* liquid = &scratch.split.phases[0]
    cdef const DualPhase* vapour = &scratch.split.phases[1]
    cdef Homogeneous phase = Homogeneous(fluid, scratch.call, not fluid.blend.count)
    cdef PhaseScratch* own = <PhaseScratch*>work.duals.phase
    cdef int i
    for i in range(fluid.blend.count):
        work.duals.x[i] = chosen(scratch.in_dome, chosen(is_vapour, vapour.x[i], liquid.x[i]), scratch.feed[i])
    cdef Dual T = chosen(scratch.in_dome, chosen(is_vapour, vapour.T, liquid.T), fixed(HARMLESS_T))
    cdef Dual rho = chosen(scratch.in_dome, chosen(is_vapour, vapour.rho, liquid.rho), fixed(1.0))
    dual_fields(&phase, work, T, rho, scratch.in_dome, &own.r, &own.state, fields)
    fields[<int>F_P] = field_in_dome(scratch, F_P)   # a liquid's own would magnify the error of its density
    if fluid.blend.count and wants(scratch.call, CALORIC):
        add_offsets(scratch, work.duals.x, False, fields)


cdef Dual tension_in_dome(const JacobianScratch* scratch, int task) noexcept nogil:
    cdef const Fluid* fluid = scratch.function.fluid
    if fluid.blend.count:
        return dual_blend_tension(&fluid.blend, fluid.tensions, &scratch.split.phases[0])
    if task == WHOLE:
        return dual_pure_tension(fluid.tensions, field_in_dome(scratch, F_T))
    return dual_pure_tension(fluid.tensions, scratch.split.phases[task - LIQUID_PHASE].T)
