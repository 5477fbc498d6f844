# A Function in a saved function. A change to what any `transfer` function writes needs a new TABLE_FORMAT.

cdef extern from "library/build.h" nogil:
    enum:
        TABLE_FORMAT

# What a flash must leave for the other readings, for `fill` and for a Jacobian.
cdef enum:
    LOCATOR = 1 << F_LOCATOR_A | 1 << F_LOCATOR_B | 1 << F_LOCATOR_KIND
    FOR_OTHER_READINGS = LOCATOR | 1 << F_STATUS | 1 << F_PHASE
    BOTH_DERIVATIVES = 1 << F_DERIVATIVE | 1 << F_EXCHANGED

# The names of the inputs and then of the outputs. Each ends in a zero.
cdef struct Names:
    const char* text
    int size

# What the readings share.
cdef struct Shared:
    const Offsets* offsets
    const Patches* wet_table
    bint needs_mixture_model, needs_tensions
    char is_written[<int>MAX_BATCH_COLUMNS]


cdef void transfer_fractions(Stream* stream, const Function* function) noexcept nogil:
    """Each input after the pair is the fraction of one component. One component at most is the rest."""
    cdef const Fractions* fractions = &function.fractions
    cdef int i, own, seen = 0, count = 0 if has_tables(function.fluid) else function.fluid.blend.count
    for i in range(transfer_int(stream, &fractions.count, count, count)):
        own = max(transfer_int(stream, &fractions.inputs[i], -1, function.input_count - 1), 0)
        require(stream, (fractions.inputs[i] < 0 or own > 1) and not seen & 1 << own)
        seen |= 1 << own
        transfer_doubles(stream, &fractions.masses[i], &fractions.masses[i])
    require(stream, seen | 3 == (1 << function.input_count) - 1)
    transfer_doubles(stream, &fractions.below_zero, &fractions.sum_tolerance)
    transfer_int(stream, <const int*>&function.reference.is_used, 0, count > 0)
    transfer_doubles(stream, &function.reference.given, &function.reference.s)


cdef void transfer_question(Stream* stream, const int* question) noexcept nogil:
    cdef int i, field
    for i in range(3):
        field = transfer_int(stream, &question[i], 0, FLASH_FIELDS - 1)
        require(stream, quantity_of(field) >= 0 or (i == 0 and field in (F_CONDUCTIVITY, F_VISCOSITY, F_CP)))


cdef bint is_sound_reading(const Function* function, int number, int task, int pair, int fields) noexcept nogil:
    """The flashes come first: that of any named reference state, and that of the inputs."""
    cdef bint is_of_state = fields < 1 << F_SURFACE_TENSION
    if number < function.reference.is_used:
        return task == FLASH and pair in (T_Q, P_Q) and fields == LOCATOR | 1 << F_H | 1 << F_S
    if number == function.reference.is_used:
        return task == FLASH and is_of_state and fields & FOR_OTHER_READINGS == FOR_OTHER_READINGS
    return task >= LIQUID_PHASE and pair == P_Q and (
        fields == 1 << F_SURFACE_TENSION or (fields == BOTH_DERIVATIVES if task == WHOLE else is_of_state)
    )


cdef void transfer_guesses(Stream* stream, const Fluid* fluid, Call* call) noexcept nogil:
    if not transfer_presence(stream, call.guesses != NULL):
        return
    require(stream, has_tables(fluid) and call.task == FLASH and call.pair not in (T_RHO, T_Q, P_Q))
    transfer_patches(stream, &call.guesses, 1, 2 if call.pair in (P_H, P_S) else 1)
    if lacks_T_and_p(call.pair):
        transfer_patches(stream, &call.wet_guesses, 1, 1)
    if has_read(stream):
        call.may_trust = can_trust(&fluid.eos, call)


cdef void transfer_reading(Stream* stream, const Function* function, int number, Shared* shared) noexcept nogil:
    cdef Reading* reading = <Reading*>&function.readings[number]
    cdef Call* call = &reading.call
    cdef int i, column, task = call.task, pair = call.pair, fields = 0
    cdef int[3] question = [call.question[0], call.question[1], call.question[2]]
    for i in range(reading.field_count):
        fields |= 1 << reading.fields[i]
    transfer_int(stream, &task, FLASH, WHOLE)
    transfer_int(stream, &pair, 0, PAIR_COUNT - 1)
    transfer_int(stream, &fields, 1, BOTH_DERIVATIVES)
    require(stream, is_sound_reading(function, number, task, pair, fields))
    if fields == BOTH_DERIVATIVES:
        transfer_question(stream, question)
    if has_read(stream):
        call[0] = new_call(task, fields, pair, STABLE)
        if fields == BOTH_DERIVATIVES:
            set_question(call, question[0], question[1], question[2])
        give_offsets(call, shared.offsets)
        call.has_solver, call.spares_wet_table = function.fluid.blend.count > 0, function.fluid.thermodynamics.is_wide
        call.wet_table = shared.wet_table
        list_fields(reading, fields)
        reading.first_input = (
            <int>C_FLASH + <int>F_LOCATOR_A if task != FLASH
            else <int>C_PAIR if number == function.reference.is_used else <int>C_REFERENCE
        )
    transfer_int(stream, &reading.first_field, 0, MAX_BATCH_COLUMNS)
    require(stream, reading.first_input != C_PAIR or reading.first_field == C_FLASH)
    for i in range(reading.field_count):
        column = reading.first_field + reading.fields[i]
        if require(stream, C_FLASH <= column < function.column_count and not shared.is_written[column]):
            shared.is_written[column] = True
    transfer_guesses(stream, function.fluid, call)
    shared.needs_tensions |= fields == 1 << F_SURFACE_TENSION
    shared.needs_mixture_model |= task in (LIQUID_PHASE, VAPOUR_PHASE) and wants(call, NEED_PHASE_MODEL)


cdef void transfer_output(
    Stream* stream, const Function* function, const Output* output, const Shared* shared
) noexcept nogil:
    cdef int column = transfer_int(stream, &output.column, 0, function.column_count - 1)
    cdef int outside = transfer_int(stream, &output.column_outside, 0, function.column_count - 1)
    require(stream, shared.is_written[column] and (shared.is_written[outside] or outside in (C_FILLED_Q, C_ZERO)))
    if C_FLASH <= column <= C_FLASH + F_LOCATOR_KIND and 1 << (column - C_FLASH) & FOR_OTHER_READINGS:
        require(stream, outside == column)
    transfer_int(stream, &output.task, LIQUID_PHASE, WHOLE)
    transfer_int(stream, &output.field, 0, F_DERIVATIVE)
    if output.field == F_DERIVATIVE:
        transfer_question(stream, &output.question[0])
    elif output.field == F_SURFACE_TENSION:
        require(stream, shared.needs_tensions)
    else:
        require(stream, output.field < FLASH_FIELDS and (output.task == WHOLE or shared.needs_mixture_model))


cdef void transfer_nodes(Stream* stream, const OutputTable* table) noexcept nogil:
    """A child follows its parent, so every way down the tree ends."""
    cdef const Node* node
    cdef int i
    for i in range(table.node_count if transfer_array(stream, &table.nodes, table.node_count, sizeof(Node)) else 0):
        node = &table.nodes[i]
        require(stream, node.cell < table.cell_count and OK <= node.status <= AMBIGUOUS)
        if node.first_child:
            require(
                stream,
                0 <= node.x_step <= 1 and 0 <= node.y_step <= 2
                and i < node.first_child < table.node_count - node.x_step - node.y_step,
            )


cdef void transfer_table(Stream* stream, const OutputTable* table, int group_count) noexcept nogil:
    cdef int32_t* first_rows = NULL
    cdef int i
    transfer_int(stream, &table.x_input, 0, 1)
    transfer_flag(stream, &table.z_is_log)
    transfer_doubles(stream, &table.x_shift, &table.x_end)
    transfer_int(stream, &table.group_count, group_count, group_count)
    transfer_int(stream, &table.row_count, 1, MOST_ALONG)
    transfer_int(stream, &table.node_count, ZONES * table.row_count, MOST_ROWS)
    transfer_int(stream, &table.cell_count, 0, MOST_ROWS)
    if transfer_array(stream, &table.rows, table.row_count, sizeof(TableRow)):
        for i in range(table.row_count):
            require(stream, table.rows[i].end > (table.rows[i - 1].end if i else table.x_start))
        require(stream, 0.0 < table.x_start and table.x_end == table.rows[table.row_count - 1].end < INFINITY)
    transfer_nodes(stream, table)
    transfer_array(stream, &table.cells, table.cell_count * group_count, GROUP_OUTPUTS * CELL_TERMS * sizeof(double))
    if has_read(stream) and allocate_rows(stream, &first_rows, bucket_count(table), sizeof(int32_t)):
        index_rows(<OutputTable*>table, first_rows)


cdef void transfer_names(Stream* stream, const Names* names, int count) noexcept nogil:
    cdef int i
    transfer_int(stream, &names.size, 1, MOST_ROWS)
    if transfer_array(stream, &names.text, names.size, 1):
        for i in range(names.size):
            count -= names.text[i] == 0
        require(stream, count == 0 and names.text[names.size - 1] == 0)


cdef void transfer_plan(Stream* stream, const Function* function, Shared* shared) noexcept nogil:
    cdef const Fluid* fluid = function.fluid
    cdef int k
    transfer_int(stream, &function.input_count, 2, MAX_INPUTS)
    transfer_int(stream, &function.column_count, C_FLASH, MAX_BATCH_COLUMNS)
    transfer_flag(stream, &function.is_swapped)
    transfer_flag(stream, &function.fills)
    transfer_fractions(stream, function)
    if allocate_rows(stream, &shared.offsets, 1, sizeof(Offsets)):
        transfer_doubles(stream, &shared.offsets.h, &shared.offsets.molar[MAX_COMPONENTS - 1][1])
    if fluid.blend.count and has_tables(fluid) and not fluid.thermodynamics.is_wide:
        transfer_patches(stream, &shared.wet_table, 2, WET_FRACTIONS + 2 * fluid.blend.count)
    transfer_int(stream, &function.reading_count, 1 + function.reference.is_used, MAX_BATCH_COLUMNS)
    for k in range(allocate_rows(stream, &function.readings, function.reading_count, sizeof(Reading))):
        transfer_reading(stream, function, k, shared)
    for k in range(allocate_counted(stream, &function.outputs, &function.output_count, MAX_OUTPUTS, sizeof(Output))):
        transfer_output(stream, function, &function.outputs[k], shared)
    require(stream, function.output_count > 0)


cdef bint transfer_function(Stream* stream, Function* function, const Names* names) noexcept nogil:
    """When reading, the function and the names must be all zeros. Returns whether all is well."""
    cdef Shared shared
    memset(&shared, 0, sizeof(Shared))
    if not stream.is_reading:
        shared.offsets, shared.wet_table = function.readings[0].call.offsets, function.readings[0].call.wet_table
    if not allocate_rows(stream, &function.fluid, 1, sizeof(Fluid)):
        return False
    cdef Fluid* fluid = <Fluid*>function.fluid
    transfer_fluid(stream, fluid)
    transfer_plan(stream, function, &shared)
    if fluid.blend.count and (shared.needs_mixture_model or not has_tables(fluid)):
        transfer_mixture_model(stream, fluid)
    if shared.needs_tensions:
        transfer_tensions(stream, fluid)
    if has_read(stream):
        complete_function(function)
    if transfer_presence(stream, function.table.group_count > 0) and require(stream, function.input_count == 2):
        transfer_table(stream, &function.table, function.padded_count // GROUP_OUTPUTS)
    transfer_names(stream, names, function.input_count + function.output_count)
    return require(stream, stream.data == NULL or stream.position == stream.size)
