# Copies a property function's plan and table into the C structs, and builds all that its calls will need.

cdef const void* copy_records(Arena arena, records, size_t size) except NULL:
    """A NumPy array whose items have the layout of a C type of this size. The copy starts on a cache line."""
    if records.itemsize != size or not records.flags.c_contiguous:
        raise ValueError("these are not the kernel's records")
    cdef void* copy = arena.allocate(records.size, size)
    memcpy(copy, <const void*><size_t>records.ctypes.data, <size_t>records.nbytes)
    return copy


cdef int fill_output_table(Arena arena, source, OutputTable* table) except -1:
    table.x_input, table.z_is_log, table.x_shift = source.axes
    table.x_start, table.x_end, table.group_count = source.x_start, source.rows["end"].max(), source.cells.shape[1]
    table.rows = <const TableRow*>copy_records(arena, source.rows, sizeof(TableRow))
    table.nodes = <const Node*>copy_records(arena, source.nodes, sizeof(Node))
    table.cells = <const double*>copy_records(arena, source.cells, sizeof(double))
    cdef Py_ssize_t i, first = bucket_of(table.x_start), count = bucket_of(table.x_end) - first + 1
    cdef int32_t* first_rows = <int32_t*>arena.allocate(count, sizeof(int32_t))
    cdef int32_t row = 0
    for i in range(count):
        while bucket_of(table.rows[row].end) < first + i:
            row += 1
        first_rows[i] = row
    table.first_rows = first_rows
    return 0


cdef int build_for_good(Engine engine, Arena arena, Call* call) except -1:
    """Builds every row and part that the call could ask for."""
    cdef Patches* views = <Patches*>arena.allocate(3, sizeof(Patches))
    engine.cover(call, engine.guess_table(call), None, -1e300, 1e300, views)
    engine.build_parts(call)
    if call.wet_table != NULL:
        for row in range(call.wet_table.rows):
            engine.wet_table.build(row)
    return 0


cdef bint are_both_phases(const Call* first, const Call* second) noexcept:
    return (
        first.task == LIQUID_PHASE and second.task == VAPOUR_PHASE and first.fields == second.fields
        and not wants(first, bit(F_SURFACE_TENSION))
    )


cdef const Reading* new_readings(Engine engine, Arena arena, plan) except NULL:
    cdef Reading* readings = <Reading*>arena.allocate(len(plan.readings), sizeof(Reading))
    cdef Reading* reading = readings
    cdef Offsets* offsets = <Offsets*>arena.allocate(1, sizeof(Offsets))
    cdef int field
    fill_offsets(plan.offsets, offsets)
    for request, reading.first_input, reading.first_field in plan.readings:
        engine.start_request(&reading.call, request, offsets, False)
        build_for_good(engine, arena, &reading.call)
        reading.call.has_offset_inputs = plan.reference is not None and reading != readings
        for field in range(F_FRACTIONS):
            if request.fields & bit(field):
                reading.fields[reading.field_count] = field
                reading.field_count += 1
        if reading != readings:
            (reading - 1).joins_next = are_both_phases(&(reading - 1).call, &reading.call)
        reading += 1
    return readings


cdef int fill_fractions(source, Fractions* fractions) except -1:
    cdef int i
    fractions.count, fractions.has_rest = len(source.inputs), -1 in source.inputs
    fractions.below_zero, fractions.sum_tolerance = source.below_zero, source.sum_tolerance
    for i in range(fractions.count):
        fractions.inputs[i], fractions.masses[i] = source.inputs[i], source.masses[i]
    return 0


cdef void note_needs(Function* function, const Output* output) noexcept:
    """What a Jacobian must find for this output."""
    cdef int i
    if output.field == F_DERIVATIVE:
        function.has_questions = True
        for i in range(3):
            function.quantities |= quantity_bit(output.question[i])
    elif output.field == F_SURFACE_TENSION:
        function.has_tension = True
    else:
        function.tasks |= 1 << output.task
        function.quantities |= quantity_bit(output.field) if output.task == WHOLE else 0


cdef Function* new_function(Engine engine, Arena arena, plan) except NULL:
    """The caller keeps the engine and the arena alive."""
    cdef Function* function = <Function*>arena.allocate(1, sizeof(Function))
    cdef Output* outputs = <Output*>arena.allocate(len(plan.outputs), sizeof(Output))
    cdef int k
    if len(plan.outputs) > MAX_CHANNELS or plan.column_count > MAX_BATCH_COLUMNS:
        raise ValueError("the function has more outputs than the kernel holds")
    function.fluid, function.is_swapped, function.column_count = engine.fluid, plan.is_swapped, plan.column_count
    function.input_count, function.output_count = plan.input_count, len(plan.outputs)
    function.readings, function.reading_count = new_readings(engine, arena, plan), len(plan.readings)
    for k in range(function.output_count):
        outputs[k] = plan.outputs[k]._asdict()
        note_needs(function, &outputs[k])
    function.outputs, function.fills = outputs, plan.fills
    function.padded_count = (function.output_count + GROUP_OUTPUTS - 1) // GROUP_OUTPUTS * GROUP_OUTPUTS
    if plan.fractions is not None:
        fill_fractions(plan.fractions, &function.fractions)
    if plan.reference is not None:
        function.reference = NamedReference(True, plan.reference.value, plan.reference.h, plan.reference.s)
    return function


@cython.final
cdef class WideFunction:
    """A plan in the build for arrays. Another build knows it only by these two addresses."""
    cdef Engine engine
    cdef Arena arena
    cdef readonly size_t address, answer_address

    def __cinit__(self, Engine engine not None, plan):
        self.engine, self.arena = engine, Arena()
        self.address, self.answer_address = <size_t>new_function(engine, self.arena, plan), <size_t>answer_batch
