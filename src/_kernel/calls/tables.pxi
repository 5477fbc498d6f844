# Copies the Python layer's typed rows into the C structs, and owns their memory.
#
# Cython converts a row by its fields' names. The Python layer is trusted for the indices inside them; the sizes that a
# Work depends on are checked here.

ctypedef fused Row:
    Shape
    Product
    Term
    Group
    Damping
    NonAnalytic
    HeatPower
    Einstein
    Step
    Operand
    Region
    Crossover
    Constituent
    Cross
    Volatility
    TensionTerm


cdef class Arena:
    """Memory that lives as long as this object."""
    cdef list blocks, arrays

    def __cinit__(self):
        self.blocks = []
        self.arrays = []

    def __dealloc__(self):
        for address in self.blocks or ():
            free(<void*><size_t>address)

    cdef void* allocate(self, size_t count, size_t size) except NULL:
        cdef size_t address = <size_t>calloc(count * size + 64, 1)
        if not address:
            raise MemoryError
        self.blocks.append(address)
        return <void*>(address + 64 - address % 64)

    cdef const double* borrow(self, array) except NULL:
        """The numbers of a NumPy array, which is kept alive."""
        cdef Column column
        cdef Py_ssize_t size = -1
        flat = array.ravel()
        self.arrays.append(flat)
        set_column(&column, flat, False, &size)
        return <const double*>column.data


cdef int copy_rows(Arena arena, rows, const Row** target) except -1:
    cdef Row* copied = <Row*>arena.allocate(len(rows), sizeof(Row))
    cdef Py_ssize_t i, size = len(rows) * sizeof(Row)
    target[0] = copied
    notes = getattr(rows, "__dict__", {})   # see Rows in types.py
    if "packed" in notes:
        memcpy(copied, <const char*>notes["packed"], size)
        return len(rows)
    for i in range(len(rows)):
        copied[i] = rows[i]._asdict()
    notes["packed"] = (<char*>copied)[:size]
    return len(rows)


cdef void weigh_terms(Equation* eos) noexcept:
    cdef int k, term, non_analytic
    for k in range(eos.group_count):
        for term in range(eos.groups[k - 1].term_end if k else 0, eos.groups[k].term_end):
            (<Term*>eos.terms)[term].n *= eos.groups[k].weight
        for non_analytic in range(eos.groups[k - 1].non_analytic_end if k else 0, eos.groups[k].non_analytic_end):
            (<NonAnalytic*>eos.non_analytic)[non_analytic].n *= eos.groups[k].weight


cdef int fill_equation(Arena arena, table, Equation* eos) except -1:
    if (
        len(table.shapes) + len(table.exponents) + 2 + len(table.products) > MAX_FACTORS
        or len(table.shapes) > MAX_SHAPES or len(table.dampings) > MAX_DAMPINGS
        or len(table.groups) > MAX_GROUPS or table.highest_power > MAX_POWER or len(table.einstein) > MAX_EINSTEIN
    ):
        raise ValueError("the equation of state has more terms than the kernel holds; use fewer components")
    eos.T_reducing = table.T_reducing
    eos.rho_reducing = table.rho_reducing
    eos.R = table.R
    eos.cp0_constant = table.cp0_constant
    eos.h_constant = table.h_constant
    eos.s_constant = table.s_constant
    eos.s_by_log_rho = table.s_by_log_rho
    eos.highest_power = table.highest_power
    eos.shape_count = copy_rows[Shape](arena, table.shapes, &eos.shapes)
    eos.exponent_count = len(table.exponents)
    eos.exponents = arena.borrow(table.exponents)
    eos.product_count = copy_rows[Product](arena, table.products, &eos.products)
    eos.term_count = copy_rows[Term](arena, table.terms, &eos.terms)
    cdef Term* term = <Term*>eos.terms
    for _ in range(eos.term_count):
        term.factor *= sizeof(vec)
        term.damping *= sizeof(vec)
        term.power *= sizeof(vec)
        term += 1
    eos.group_count = copy_rows[Group](arena, table.groups, &eos.groups)
    eos.damping_count = copy_rows[Damping](arena, table.dampings, &eos.dampings)
    eos.non_analytic_count = copy_rows[NonAnalytic](arena, table.non_analytic, &eos.non_analytic)
    weigh_terms(eos)
    eos.power_count = copy_rows[HeatPower](arena, table.heat_powers, &eos.heat_powers)
    eos.einstein_count = copy_rows[Einstein](arena, table.einstein, &eos.einstein)
    return 0


cdef const Equation* new_equations(Arena arena, tables) except NULL:
    cdef Equation* equations = <Equation*>arena.allocate(len(tables), sizeof(Equation))
    cdef Py_ssize_t i
    for i in range(len(tables)):
        fill_equation(arena, tables[i], &equations[i])
    return equations


cdef int set_reference_factors(Equation* eos, double tau_ref) except -1:
    cdef Work* work = work_or_error()
    cdef Term* term = <Term*>eos.terms
    eos.tau_ref = tau_ref
    set_isotherm(eos, tau_ref, &work.isotherm)
    for _ in range(eos.term_count):
        term.reference = term.n * first_lane(work.isotherm.factor[term.factor // sizeof(vec)])
        term += 1
    return_work(work)
    return 0


cdef int fill_curve(Arena arena, series, Curve* curve) except -1:
    cdef int i
    coefficients = series.coefficients
    curve.pieces = len(coefficients)
    if coefficients.shape[coefficients.ndim - 1] != SERIES_LENGTH or not 0 < curve.pieces <= MAX_PIECES:
        raise ValueError(f"a Chebyshev series needs {SERIES_LENGTH} coefficients for each piece")
    cdef int fields = coefficients.size // (curve.pieces * SERIES_LENGTH)
    cdef const double* plain = arena.borrow(coefficients)
    cdef double* row = <double*>arena.allocate(curve.pieces * fields, SERIES_ROW * sizeof(double))
    curve.edges, curve.rows, curve.row_step = arena.borrow(series.edges), row, fields * SERIES_ROW
    for i in range(curve.pieces * fields):
        memcpy(row, plain + i * SERIES_LENGTH, SERIES_LENGTH * sizeof(double))
        memcpy(row + <int>SERIES_LENGTH, curve.edges + i // fields, 2 * sizeof(double))
        row += SERIES_ROW
    index_pieces(curve, <double*>arena.allocate(curve.pieces, sizeof(double)))
    return 0


cdef int fill_line(Arena arena, table, Line* line) except -1:
    fill_curve(arena, table.by_T, &line.by_T)
    fill_curve(arena, table.by_log_p, &line.by_log_p)
    line.T_start = table.T_start
    line.T_end = table.T_end
    line.p_start = table.p_start
    line.p_end = table.p_end
    return 0


cdef int fill_dome(Arena arena, table, Dome* dome) except -1:
    fill_line(arena, table.bubble, &dome.bubble)
    fill_line(arena, table.dew, &dome.dew)
    if table.melting is not None:
        fill_curve(arena, table.melting, &dome.melting)
        dome.T_melting_max = table.melting.bound()
    dome.T_coldest = table.T_coldest
    dome.rho_cold = table.rho_cold
    dome.T_shrinking = table.T_shrinking
    dome.T_min = table.T_min
    dome.cricondentherm = table.cricondentherm
    dome.cricondenbar = table.cricondenbar
    dome.rho_critical = table.rho_critical
    dome.T_ceiling = table.T_ceiling
    dome.p_ceiling = table.p_ceiling
    dome.rho_ceiling = table.rho_ceiling
    dome.margin = table.margin
    dome.T_liquid_end = table.T_liquid_end
    dome.has_short_lines = table.has_short_lines
    dome.has_glide = table.has_glide
    dome.cell_count = len(table.cells)
    dome.cells_per_kelvin = dome.cell_count / (dome.cricondentherm - dome.T_min)
    dome.cells = arena.borrow(table.cells)
    return 0


cdef int fill_model(Arena arena, table, Model* model) except -1:
    program = table.program
    if program.register_count > MAX_REGISTERS:
        raise ValueError("the transport model is larger than the kernel holds; use fewer components")
    model.program.equations = new_equations(arena, program.equations)
    model.program.equation_count = len(program.equations)
    model.program.step_count = copy_rows[Step](arena, program.steps, &model.program.steps)
    model.program.conductivity_steps = program.conductivity_steps
    copy_rows[Operand](arena, program.operands, &model.program.operands)
    cdef Py_ssize_t i
    cdef double constant
    for i, constant in enumerate(program.constants):
        if i < model.program.step_count:
            (<Step*>model.program.steps)[i].constant = constant
        else:
            (<Operand*>model.program.operands)[i - model.program.step_count].c = constant
    model.program.outputs = program.outputs
    model.has_crossover = table.crossover is not None
    if model.has_crossover:
        model.crossover = table.crossover._asdict()
    model.vapour_only = table.vapour_only
    model.has_one_range = table.liquid == table.vapour
    model.liquid = table.liquid._asdict()
    model.vapour = table.vapour._asdict()
    model.region_count = copy_rows[Region](arena, table.regions, &model.regions)
    return 0


cdef int fill_blend(Arena arena, table, Blend* blend) except -1:
    if len(table.constituents) > MAX_COMPONENTS:
        raise ValueError(f"the kernel holds at most {MAX_COMPONENTS} components")
    blend.gas_constant = table.gas_constant
    for i, (p, T) in enumerate(table.demixing[:<int>DEMIXING_LEVELS]):
        blend.p_demixing[<int>i], blend.T_demixing[<int>i] = p, T
    blend.count = copy_rows[Constituent](arena, table.constituents, &blend.constituents)
    blend.cross_count = copy_rows[Cross](arena, table.crosses, &blend.crosses)
    copy_rows[Volatility](arena, table.volatilities, &blend.volatilities)
    blend.ideal = new_equations(arena, table.ideal)
    return 0


cdef const MixtureModel* new_mixture_model(Arena arena, table) except NULL:
    cdef MixtureModel* mixed = <MixtureModel*>arena.allocate(1, sizeof(MixtureModel))
    fill_model(arena, table.model, &mixed.model)
    copy_rows[Crossover](arena, table.crossovers, &mixed.crossovers)
    mixed.Z_by_group = arena.borrow(table.Z_by_group)
    mixed.own_uncertainties = arena.borrow(table.own_uncertainties)
    ratios = [own.T_ref for own in table.crossovers]
    mixed.has_one_tau_ref = max(ratios) - min(ratios) < 1e-15    # each is a quotient, and so rounded
    return mixed


cdef const Tension* new_tensions(Arena arena, tables) except NULL:
    cdef Tension* tensions = <Tension*>arena.allocate(len(tables), sizeof(Tension))
    cdef Tension* own = tensions
    for table in tables:
        own.T_critical, terms, own.T_coldest, own.T_hottest, liquid, vapour = table
        own.term_count = copy_rows[TensionTerm](arena, terms, &own.terms)
        fill_curve(arena, liquid, &own.liquid)
        fill_curve(arena, vapour, &own.vapour)
        own += 1
    return tensions


cdef Fluid* new_fluid(Arena arena, equation, blend, mole_fractions, dome, model) except NULL:
    cdef Fluid* fluid = <Fluid*>arena.allocate(1, sizeof(Fluid))
    cdef vec z[MAX_COMPONENTS]
    if model is not None:
        fill_model(arena, model, &fluid.model)
    if equation is not None:
        fill_equation(arena, equation, &fluid.eos)
        if model is not None:
            set_reference_factors(&fluid.eos, equation.T_reducing / model.T_ref)
    link_fluid(fluid)
    if equation is None:
        fluid.thermodynamics.eos = NULL
    if dome is not None:
        fill_dome(arena, dome, &fluid.dome)
    if blend is not None:
        fill_blend(arena, blend, &fluid.blend)
    if blend is not None and mole_fractions is not None:
        fluid.z = arena.borrow(mole_fractions)
        for i in range(fluid.blend.count):
            z[i] = fluid.z[i]
        T_min = sum([fluid.z[i] * fluid.blend.volatilities[i].T_triple for i in range(fluid.blend.count)])
        fluid.thermodynamics.is_wide = any_lane(boils_far_apart(&fluid.blend, z))
        fluid.tables_end_early = fluid.dome.T_min > T_min or fluid.thermodynamics.is_wide
    return fluid


cdef int fill_offsets(given_offsets, Offsets* offsets) except -1:
    cdef int i
    memset(offsets, 0, sizeof(Offsets))
    offsets.h, offsets.s, molar = given_offsets or (0.0, 0.0, ())
    for i in range(min(len(molar), <int>MAX_COMPONENTS)):
        offsets.molar[i][0], offsets.molar[i][1] = molar[i]
    return 0
