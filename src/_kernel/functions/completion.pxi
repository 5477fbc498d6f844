# What follows from a function's plan and table, whether they come from Python or from a saved function.

cdef void list_fields(Reading* reading, unsigned long long fields) noexcept nogil:
    cdef int field
    for field in range(F_FRACTIONS):
        if fields & bit(field):
            reading.fields[reading.field_count] = field
            reading.field_count += 1


cdef bint are_both_phases(const Call* first, const Call* second) noexcept nogil:
    return (
        first.task == LIQUID_PHASE and second.task == VAPOUR_PHASE and first.fields == second.fields
        and not wants(first, bit(F_SURFACE_TENSION))
    )


cdef void note_needs(Function* function, const Output* output) noexcept nogil:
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


cdef void complete_function(Function* function) noexcept nogil:
    cdef Reading* readings = <Reading*>function.readings
    cdef int k
    for k in range(1, function.reading_count):
        readings[k].call.has_offset_inputs = function.reference.is_used
        readings[k - 1].joins_next = are_both_phases(&readings[k - 1].call, &readings[k].call)
    for k in range(function.output_count):
        note_needs(function, &function.outputs[k])
    for k in range(function.fractions.count):
        function.fractions.has_rest |= function.fractions.inputs[k] < 0
    function.padded_count = (function.output_count + GROUP_OUTPUTS - 1) // GROUP_OUTPUTS * GROUP_OUTPUTS


cdef inline int bucket_count(const OutputTable* table) noexcept nogil:
    return <int>(bucket_of(table.x_end) - bucket_of(table.x_start) + 1)


cdef void index_rows(OutputTable* table, int32_t* first_rows) noexcept nogil:
    """`first_rows` has room for bucket_count."""
    cdef int i, row = 0
    for i in range(bucket_count(table)):
        while bucket_of(table.rows[row].end) < bucket_of(table.x_start) + i:
            row += 1
        first_rows[i] = row
    table.first_rows = first_rows
