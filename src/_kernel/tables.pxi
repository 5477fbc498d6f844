# Copies the façade's plain tables into the C structs, and owns their memory.
#
# Rows arrive as dicts, which Cython converts by field name. The façade is trusted for the indices inside
# them; the sizes that the kernel's stack arrays depend on are checked here.

from libc.stdlib cimport calloc, free

ctypedef fused Row:
    double
    Shape
    Product
    Term
    Envelope
    NonAnalytic
    HeatPower
    Einstein
    Step
    Operand


cdef class Arena:
    """Memory that lives as long as this object."""
    cdef list blocks

    def __cinit__(self):
        self.blocks = []

    def __dealloc__(self):
        for address in self.blocks or ():
            free(<void*><size_t>address)

    cdef void* allocate(self, size_t count, size_t size) except NULL:
        cdef void* block = calloc(count + 1, size)
        if block == NULL:
            raise MemoryError
        self.blocks.append(<size_t>block)
        return block

    cdef const double* numbers(self, array) except NULL:
        cdef const double[::1] flat = array.ravel()
        cdef void* block = self.allocate(flat.shape[0], sizeof(double))
        memcpy(block, &flat[0], flat.shape[0] * sizeof(double))
        return <const double*>block


cdef int copy_rows(Arena arena, rows, const Row** target) except -1:
    cdef Row* copied = <Row*>arena.allocate(len(rows), sizeof(Row))
    cdef Py_ssize_t i
    for i in range(len(rows)):
        copied[i] = rows[i]
    target[0] = copied
    return len(rows)


cdef int fill_equation(Arena arena, table, Equation* eos) except -1:
    if (
        len(table.shapes) + len(table.exponents) + 2 + len(table.products) > MAX_FACTORS
        or len(table.shapes) > MAX_SHAPES or len(table.envelopes) > MAX_ENVELOPES
        or len(table.terms) > MAX_TERMS or table.highest_power > MAX_POWER or len(table.einstein) > MAX_EINSTEIN
    ):
        raise ValueError("the equation of state has more terms than the kernel holds; use fewer components")
    eos.T_reducing = table.T_reducing
    eos.rho_reducing = table.rho_reducing
    eos.R = table.R
    eos.cp0_constant = table.cp0_constant
    eos.highest_power = table.highest_power
    eos.shape_count = copy_rows[Shape](arena, table.shapes, &eos.shapes)
    eos.exponent_count = copy_rows[double](arena, table.exponents, &eos.exponents)
    eos.product_count = copy_rows[Product](arena, table.products, &eos.products)
    eos.term_count = copy_rows[Term](arena, table.terms, &eos.terms)
    cdef Term* term = <Term*>eos.terms
    for _ in range(eos.term_count):
        term.factor *= sizeof(vec)
        term.envelope *= sizeof(vec)
        term.power *= sizeof(vec)
        term += 1
    eos.plain_term_count = table.plain_term_count
    eos.envelope_count = copy_rows[Envelope](arena, table.envelopes, &eos.envelopes)
    eos.non_analytic_count = copy_rows[NonAnalytic](arena, table.non_analytic, &eos.non_analytic)
    eos.power_count = copy_rows[HeatPower](arena, table.heat_powers, &eos.heat_powers)
    eos.einstein_count = copy_rows[Einstein](arena, table.einstein, &eos.einstein)
    return 0


cdef int fill_curve(Arena arena, series, Curve* curve) except -1:
    curve.pieces = len(series.edges) - 1
    if series.coefficients.shape != (curve.pieces, SERIES_LENGTH):
        raise ValueError(f"a Chebyshev series needs {SERIES_LENGTH} coefficients for each piece")
    curve.edges = arena.numbers(series.edges)
    curve.coefficients = arena.numbers(series.coefficients)
    return 0


cdef int fill_line(Arena arena, table, Line* line) except -1:
    fill_curve(arena, table.p, &line.p)
    fill_curve(arena, table.rho, &line.rho)
    fill_curve(arena, table.T_by_log_p, &line.T_by_log_p)
    line.T_end = table.T_end
    line.p_start = table.p_start
    line.p_end = table.p_end
    return 0


cdef int fill_dome(Arena arena, table, Dome* dome) except -1:
    fill_line(arena, table.bubble, &dome.bubble)
    fill_line(arena, table.dew, &dome.dew)
    dome.T_min = table.T_min
    dome.T_top = table.T_top
    dome.p_top = table.p_top
    dome.rho_top = table.rho_top
    dome.T_ceiling = table.T_ceiling
    dome.p_ceiling = table.p_ceiling
    dome.rho_ceiling = table.rho_ceiling
    dome.margin = table.margin
    dome.cell_count = len(table.cells)
    dome.cells_per_kelvin = dome.cell_count / (dome.T_top - dome.T_min)
    dome.cells = arena.numbers(table.cells)
    return 0


cdef const GuessTable* new_guess_table(Arena arena, table) except NULL:
    cdef GuessTable* guess = <GuessTable*>arena.allocate(1, sizeof(GuessTable))
    guess.rows = table.nodes.shape[0]
    guess.columns = table.nodes.shape[2]
    guess.log_p_top = table.log_p_top
    guess.u_first = table.u_first
    guess.rows_per_u = table.rows_per_u
    guess.ends = arena.numbers(table.ends)
    guess.nodes = arena.numbers(table.nodes)
    return guess


cdef int fill_model(Arena arena, table, Model* model) except -1:
    program = table.program
    if program.register_count > MAX_REGISTERS:
        raise ValueError("the transport model is larger than the kernel holds; use fewer components")
    cdef Equation* equations = <Equation*>arena.allocate(len(program.equations), sizeof(Equation))
    cdef Py_ssize_t i
    for i in range(len(program.equations)):
        fill_equation(arena, program.equations[i], &equations[i])
    model.program.equations = equations
    model.program.step_count = copy_rows[Step](arena, program.steps, &model.program.steps)
    copy_rows[Operand](arena, program.operands, &model.program.operands)
    model.program.outputs = program.outputs
    model.has_crossover = table.crossover is not None
    if model.has_crossover:
        model.crossover = table.crossover
    model.vapour_only = table.vapour_only
    model.liquid = table.liquid
    model.vapour = table.vapour
    model.melting = table.melting
    model.R = table.R
    model.rho_reducing = table.rho_reducing
    return 0
