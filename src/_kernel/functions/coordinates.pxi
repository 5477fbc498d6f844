# One pass of a Jacobian: a block of states with every field, on dual numbers.
#
# A state has two coordinates in which all is explicit: those of duals/dome.pxi or split.pxi in the dome, and ln T and
# ln rho in one phase. A saturated state has both kinds, unless Q is an input and keeps it on its line. The first pass
# has these coordinates as its directions. Each further one has two of the components, at fixed coordinates: its
# direction leads from the feed toward that pure component, so a move along it makes no fraction negative.

cdef enum:
    MAX_PASSES = 1 + (MAX_COMPONENTS >> 1)

# The scratch memory of a Jacobian. `own` is the state taken as one phase, as opposed to its split in the dome.
cdef struct Slopes:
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
    SplitScratch scratch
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


cdef void locate(Slopes* slopes, Work* work, const Batch* batch, const Reading* reading, int start) noexcept nogil:
    """Takes a block of the states that a flash has found."""
    cdef const Function* function = slopes.function
    cdef int i, first = reading.first_field
    slopes.call = &reading.call
    slopes.by_quality = second_of(reading.call.pair) == BY_Q
    slopes.locator = Locator(
        read_column(batch, first + F_LOCATOR_A, start), read_column(batch, first + F_LOCATOR_B, start),
        read_column(batch, first + F_LOCATOR_KIND, start),
    )
    slopes.in_dome = is_in_dome(&slopes.locator)
    if function.fractions.count:
        for i in range(function.fractions.count):
            work.given[GIVEN_FRACTIONS + i] = read_column(batch, C_COMPOSITION + i, start)
        take_fractions(function.fluid, work)
        slopes.amount = read_column(batch, C_AMOUNT, start)
    cdef const vec* z = feed_of(function.fluid, work)
    for i in range(function.fluid.blend.count):
        slopes.z[i] = maximum(z[i], LEAST_FRACTION)


cdef int component_of(const Fractions* fractions, int number, int direction) noexcept nogil:
    """That of a pass's direction, or -1. They follow the inputs, after any that makes up the rest."""
    cdef int i, place = 2 * number + direction - fractions.has_rest
    for i in range(fractions.count if number else 0):
        if max(fractions.inputs[i], 1) == place:
            return i
    return -1


cdef void start_pass(Slopes* slopes, int number) noexcept nogil:
    cdef int i, direction, added, count = slopes.function.fluid.blend.count
    slopes.number = number
    for i in range(count):
        slopes.feed[i] = fixed(slopes.z[i])
    for direction in range(2):
        added = component_of(&slopes.function.fractions, number, direction)
        for i in range(count if added >= 0 else 0):
            set_slope(&slopes.feed[i], direction, <double>(i == added) - slopes.z[i])


cdef void find_dual_split(Slopes* slopes, Work* work, Wanted wanted) noexcept nogil:
    """The first pass chooses between the tables and the solver, and the others keep its split."""
    cdef const Fluid* fluid = slopes.function.fluid
    cdef const Locator* locator = &slopes.locator
    cdef mask tabulated = 0
    cdef vec Q = locator.b
    if slopes.number == 0:
        wanted.lanes = locator.kind == <double>SPLIT_BY_P_Q
        if not fluid.blend.count:
            dual_split_by_lever(&fluid.dome, locator.a, Q, &wanted, &slopes.split)
            tabulated = wanted.lanes
        elif slopes.call.wet_table != NULL:
            tabulated = dual_split_in_table(
                &fluid.dome, slopes.call.wet_table, fluid.z, fluid.blend.count, locator.a, Q, &wanted, &slopes.split
            )
        slopes.solved = slopes.in_dome & invert(tabulated)
        if any_lane(slopes.solved):
            Q = where(slopes.solved, find_split_again(flash_for(fluid, work, True), locator, slopes.solved), Q)
        slopes.solved &= Q == Q
        slopes.in_dome &= Q == Q
        slopes.saturated = slopes.in_dome & ((Q == 0.0) | (Q == 1.0))
    wanted.lanes, wanted.quantities = slopes.solved, wanted.quantities | 1 << BY_VOLUME  # any of these may be saturated
    if any_lane(slopes.solved):
        dual_split_by_solver(
            <Flash*>work.spare, slopes.feed, slopes.number > 0, &wanted, &slopes.scratch, &slopes.split
        )


cdef Dual dual_offset(const Slopes* slopes, const Dual* x, int field, bint is_feed) noexcept nogil:
    """What h, u or s gains at the mole fractions x, as in set_offsets. Its slopes are right, but not its value.

    The entropy of mixing has an infinite slope where a component is absent, unless a reference state takes it away.
    """
    cdef const Blend* blend = &slopes.function.fluid.blend
    cdef Dual total = fixed(0.0), molar_mass = total
    cdef bint is_entropy = field == F_S, is_named = slopes.call.has_offset_inputs and slopes.number > 0
    cdef mask is_absent
    cdef int i
    for i in range(blend.count):
        molar_mass = molar_mass + blend.constituents[i].molar_mass * x[i]
        total = total + slopes.call.offsets.molar[i][is_entropy] * x[i]
    total = total / molar_mass
    if is_named:
        total = total - slopes.reference[is_entropy][slopes.number]
    if is_entropy and slopes.number > 0 and not (is_feed and slopes.function.reference.is_used):
        for i in range(blend.count):
            is_absent = slopes.z[i] <= LEAST_FRACTION
            total.by_x = where(is_absent & (slopes.feed[i].by_x > 0.0), NAN, total.by_x)
            total.by_y = where(is_absent & (slopes.feed[i].by_y > 0.0), NAN, total.by_y)
    return total


cdef void add_offsets(const Slopes* slopes, const Dual* x, bint is_feed, Dual* fields) noexcept nogil:
    cdef Dual offset = dual_offset(slopes, x, F_H, is_feed)
    fields[<int>F_H], fields[<int>F_U] = fields[<int>F_H] + offset, fields[<int>F_U] + offset
    fields[<int>F_S] = fields[<int>F_S] + dual_offset(slopes, x, F_S, is_feed)


cdef Dual field_in_dome(const Slopes* slopes, int field) noexcept nogil:
    """Of the whole state."""
    cdef int quantity = quantity_of(field)
    if quantity < 0:
        return fixed(0.0)
    cdef Dual found = slopes.split.whole[quantity].value
    if is_caloric(quantity) and slopes.number > 0:
        return found + dual_offset(slopes, &slopes.feed[0], field, True)
    return as_asked(found, field)


cdef inline Homogeneous state_itself(const Slopes* slopes) noexcept nogil:
    return Homogeneous(slopes.function.fluid, slopes.call, has_tables(slopes.function.fluid))


cdef void find_own_fields(Slopes* slopes, Work* work) noexcept nogil:
    """Those of the states of one phase."""
    cdef Homogeneous phase = state_itself(slopes)
    cdef Dual T = fixed(slopes.locator.a), rho = fixed(maximum(slopes.locator.b, THINNEST_DENSITY))
    if any_lane(slopes.saturated):
        T = chosen(slopes.saturated, field_in_dome(slopes, F_T), T)
        rho = chosen(slopes.saturated, field_in_dome(slopes, F_RHO), rho)
    if not slopes.by_quality:
        T = Dual(T.value, T.value * <double>(slopes.number == 0), 0.0)
        rho = Dual(rho.value, 0.0, rho.value * <double>(slopes.number == 0))
    T, rho = chosen(slopes.single, T, fixed(HARMLESS_T)), chosen(slopes.single, rho, fixed(1.0))
    memcpy(<void*>work.duals.x, <const void*>slopes.feed, phase.fluid.blend.count * sizeof(Dual))
    dual_fields(&phase, work, T, rho, slopes.single, &slopes.r, &slopes.state, slopes.own)
    if slopes.number > 0:
        add_offsets(slopes, slopes.feed, True, slopes.own)


cdef void find_phase_fields(Slopes* slopes, Work* work, mask is_vapour, Dual* fields) noexcept nogil:
    cdef const Fluid* fluid = slopes.function.fluid
    cdef const DualPhase* liquid = &slopes.split.phases[0]
    cdef const DualPhase* vapour = &slopes.split.phases[1]
    cdef Homogeneous phase = Homogeneous(fluid, slopes.call, not fluid.blend.count)
    cdef PhaseScratch* scratch = <PhaseScratch*>work.duals.phase
    cdef int i
    for i in range(fluid.blend.count):
        work.duals.x[i] = chosen(slopes.in_dome, chosen(is_vapour, vapour.x[i], liquid.x[i]), slopes.feed[i])
    cdef Dual T = chosen(slopes.in_dome, chosen(is_vapour, vapour.T, liquid.T), fixed(HARMLESS_T))
    cdef Dual rho = chosen(slopes.in_dome, chosen(is_vapour, vapour.rho, liquid.rho), fixed(1.0))
    dual_fields(&phase, work, T, rho, slopes.in_dome, &scratch.r, &scratch.state, fields)
    fields[<int>F_P] = field_in_dome(slopes, F_P)   # a liquid's own would magnify the error of its density
    if fluid.blend.count and wants(slopes.call, CALORIC):
        add_offsets(slopes, work.duals.x, False, fields)


cdef Dual tension_in_dome(const Slopes* slopes, int task) noexcept nogil:
    cdef const Fluid* fluid = slopes.function.fluid
    if fluid.blend.count:
        return dual_blend_tension(&fluid.blend, fluid.tensions, &slopes.split.phases[0])
    if task == WHOLE:
        return dual_pure_tension(fluid.tensions, field_in_dome(slopes, F_T))
    return dual_pure_tension(fluid.tensions, slopes.split.phases[task - LIQUID_PHASE].T)
