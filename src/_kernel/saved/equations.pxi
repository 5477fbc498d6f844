# An equation of state and a transport model in a saved function.

cdef void transfer_offset(Stream* stream, const Py_ssize_t* offset, int count) noexcept nogil:
    """A Term's byte offset into so many vecs. It is saved as a number, since the size of a vec differs by build."""
    cdef int number = <int>(offset[0] // sizeof(vec))
    transfer_int(stream, &number, 0, count - 1)
    if has_read(stream):
        (<Py_ssize_t*>offset)[0] = number * sizeof(vec)


cdef int transfer_factors(Stream* stream, const Equation* eos) noexcept nogil:
    """Returns how many factors in tau there are."""
    cdef int i
    for i in range(allocate_counted(stream, &eos.shapes, &eos.shape_count, MAX_SHAPES, sizeof(Shape))):
        transfer_int(stream, &eos.shapes[i].kind, TAU_POWER, TAU_GAO)
        transfer_doubles(stream, &eos.shapes[i].t, &eos.shapes[i].b)
    transfer_int(stream, &eos.exponent_count, 0, MAX_FACTORS - 2 - eos.shape_count)
    transfer_array(stream, &eos.exponents, eos.exponent_count, sizeof(double))
    cdef int first = eos.shape_count + eos.exponent_count + 2
    for i in range(allocate_counted(stream, &eos.products, &eos.product_count, MAX_FACTORS - first, sizeof(Product))):
        transfer_int(stream, &eos.products[i].left, 0, first + i - 1)
        transfer_int(stream, &eos.products[i].right, 0, first + i - 1)
    return first + eos.product_count


cdef void transfer_terms(Stream* stream, const Equation* eos, int factor_count, int component_count) noexcept nogil:
    cdef const Group* group
    cdef const Term* term
    cdef int g, i, start = 0, unusual = 0
    allocate_counted(stream, &eos.terms, &eos.term_count, MOST_ROWS, sizeof(Term))
    transfer_int(stream, &eos.non_analytic_count, 0, MOST_ROWS)
    transfer_array(stream, &eos.non_analytic, eos.non_analytic_count, sizeof(NonAnalytic))
    for g in range(allocate_counted(stream, &eos.groups, &eos.group_count, MAX_GROUPS, sizeof(Group))):
        group = &eos.groups[g]
        transfer_int(stream, &group.plain_end, start, eos.term_count)
        transfer_int(stream, &group.term_end, group.plain_end, eos.term_count)
        transfer_int(stream, &group.non_analytic_end, unusual, eos.non_analytic_count)
        transfer_int(stream, &group.first, 0, component_count - 1)
        transfer_int(stream, &group.second, 0, component_count - 1)
        transfer_doubles(stream, &group.weight, &group.weight)
        for i in range(start, 0 if stream.has_fault else group.term_end):
            term = &eos.terms[i]
            transfer_offset(stream, &term.factor, factor_count if i < group.plain_end else eos.shape_count)
            transfer_offset(stream, &term.damping, eos.damping_count + 1)
            transfer_offset(stream, &term.power, max(eos.highest_power, 1) + 1)
            transfer_doubles(stream, &term.n, &term.by_w2)
        start, unusual = group.term_end, group.non_analytic_end
    require(stream, start == eos.term_count)


cdef void transfer_equation(Stream* stream, const Equation* eos, int component_count) noexcept nogil:
    cdef int i, factor_count = transfer_factors(stream, eos)
    transfer_doubles(stream, &eos.T_reducing, &eos.tau_ref)
    transfer_int(stream, &eos.highest_power, 0, MAX_POWER)
    for i in range(allocate_counted(stream, &eos.dampings, &eos.damping_count, MAX_DAMPINGS, sizeof(Damping))):
        transfer_int(stream, &eos.dampings[i].power, 0, max(eos.highest_power, 1))
        transfer_doubles(stream, &eos.dampings[i].g, &eos.dampings[i].gamma)
    transfer_terms(stream, eos, factor_count, component_count)
    transfer_int(stream, &eos.power_count, 0, MOST_ROWS)
    transfer_array(stream, &eos.heat_powers, eos.power_count, sizeof(HeatPower))
    transfer_int(stream, &eos.einstein_count, 0, MAX_EINSTEIN)
    transfer_array(stream, &eos.einstein, eos.einstein_count, sizeof(Einstein))


cdef inline void transfer_register(Stream* stream, const int* number) noexcept nogil:
    transfer_int(stream, number, 0, MAX_REGISTERS - 1)


cdef int index_count(const Program* program, int operation) noexcept nogil:
    """Of the things that a Step's `index` chooses from."""
    if operation == PROPERTY:
        return SLOT_COUNT
    if operation == GROUP_SUM:
        return MAX_GROUPS * <int>GROUP_SUMS
    if operation == IDEAL_CP or operation == CONFORMAL:
        return program.equation_count
    return MAX_COMPONENTS if operation == FRACTION else 1


cdef void transfer_program(Stream* stream, const Program* program) noexcept nogil:
    cdef const Step* step
    cdef int i, least, operand_count = 0
    transfer_int(stream, &program.equation_count, 0, MAX_REGISTERS)
    for i in range(allocate_rows(stream, &program.equations, program.equation_count, sizeof(Equation))):
        transfer_equation(stream, &program.equations[i], 1)
    for i in range(allocate_counted(stream, &program.steps, &program.step_count, MOST_ROWS, sizeof(Step))):
        step = &program.steps[i]
        transfer_int(stream, &step.operation, SUM, CONFORMAL)
        transfer_register(stream, &step.out)
        transfer_register(stream, &step.second_out)
        transfer_register(stream, &step.a)
        transfer_register(stream, &step.b)
        transfer_int(stream, &step.index, 0, index_count(program, step.operation) - 1)
        least = 3 if step.operation == CONFORMAL else step.operation == SELECT
        operand_count = transfer_int(stream, &step.operand_end, operand_count + least, MOST_ROWS)
        transfer_doubles(stream, &step.constant, &step.constant)
    for i in range(allocate_rows(stream, &program.operands, operand_count, sizeof(Operand))):
        transfer_register(stream, &program.operands[i].a)
        transfer_register(stream, &program.operands[i].b)
        transfer_doubles(stream, &program.operands[i].c, &program.operands[i].c)
    transfer_int(stream, &program.conductivity_steps, 0, program.step_count)
    transfer_register(stream, &program.outputs.dilute)
    transfer_register(stream, &program.outputs.residual)
    transfer_register(stream, &program.outputs.critical)
    transfer_register(stream, &program.outputs.viscosity)
    transfer_register(stream, &program.outputs.enhancement_viscosity)


cdef void transfer_model(Stream* stream, const Model* model) noexcept nogil:
    transfer_program(stream, &model.program)
    transfer_flag(stream, &model.has_crossover)
    transfer_flag(stream, &model.vapour_only)
    transfer_flag(stream, &model.has_one_range)
    transfer_doubles(stream, &model.crossover.R0, &model.crossover.rho_c)
    transfer_doubles(stream, &model.liquid.T_min, &model.vapour.rho_max)
    transfer_int(stream, &model.region_count, 0, MOST_ROWS)
    transfer_array(stream, &model.regions, model.region_count, sizeof(Region))
