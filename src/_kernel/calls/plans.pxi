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
    table.row_count, table.node_count, table.cell_count = len(source.rows), len(source.nodes), len(source.cells)
    index_rows(table, <int32_t*>arena.allocate(bucket_count(table), sizeof(int32_t)))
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


cdef const Reading* new_readings(Engine engine, Arena arena, plan) except NULL:
    cdef Reading* readings = <Reading*>arena.allocate(len(plan.readings), sizeof(Reading))
    cdef Reading* reading = readings
    cdef Offsets* offsets = <Offsets*>arena.allocate(1, sizeof(Offsets))
    fill_offsets(plan.offsets, offsets)
    for request, reading.first_input, reading.first_field in plan.readings:
        engine.start_request(&reading.call, request, offsets, False)
        build_for_good(engine, arena, &reading.call)
        list_fields(reading, request.fields)
        reading += 1
    return readings


cdef int fill_fractions(source, Fractions* fractions) except -1:
    cdef int i
    fractions.count = len(source.inputs)
    fractions.below_zero, fractions.sum_tolerance = source.below_zero, source.sum_tolerance
    for i in range(fractions.count):
        fractions.inputs[i], fractions.masses[i] = source.inputs[i], source.masses[i]
    return 0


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
    function.outputs, function.fills = outputs, plan.fills
    if plan.fractions is not None:
        fill_fractions(plan.fractions, &function.fractions)
    if plan.reference is not None:
        function.reference = NamedReference(True, plan.reference.value, plan.reference.h, plan.reference.s)
    complete_function(function)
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
