# Pieces of the kernel as array functions of their own, and the constants that Python shares with it.

blend_margin, dome_clearance, table_rtol = BLEND_MARGIN, DOME_CLEARANCE, TABLE_RTOL
transport_fields, table_format = <int>NEED_TRANSPORT, <int>TABLE_FORMAT

assert sizeof(Flash) <= sizeof(vec) * SPARE_VECS and sizeof(JacobianScratch) <= sizeof(vec) * JACOBIAN_VECS
assert sizeof(ResidualScratch) <= sizeof(Dual) * RESIDUAL_DUALS and sizeof(PhaseScratch) <= sizeof(Dual) * PHASE_DUALS


cdef vec residual_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Equation* eos = <const Equation*>job.tables
    set_isotherm(eos, work.given[0], &work.isotherm)
    residual_energy(eos, work, 0.0, work.given[1], NULL, <Residual*>work.found)
    return <double>OK


cdef vec equation_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    state_at(<const Equation*>job.tables, work, work.given[0], work.given[1], True, <State*>work.found)
    return <double>OK


cdef class Helmholtz:
    """One equation of state, wherever the phases lie."""
    cdef Arena arena
    cdef Equation eos

    def __init__(self, table):
        self.arena = Arena()
        fill_equation(self.arena, table, &self.eos)

    def residual(self, tau, delta, outputs):
        """Fills a, delta a_delta, (dp/drho) / (R T) - 1 and tau a_tau."""
        run_job(residual_block, &self.eos, (tau, delta), outputs)

    def states(self, T, rho, outputs):
        """Fills an array for each of the first Slots."""
        run_job(equation_block, &self.eos, (T, rho), outputs)


cdef vec series_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    work.found[0] = curve_value(<const Curve*>job.tables, 0, work.given[0])
    return <double>OK


def series_values(series, x, out):
    """The first field of a piecewise Chebyshev series at x."""
    cdef Arena arena = Arena()
    cdef Curve curve
    fill_curve(arena, series, &curve)
    run_job(series_block, &curve, (x,), (out,))


cdef vec inverse_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Curve* curve = <const Curve*>job.tables
    cdef vec log_y = work.given[0], low = work.given[1], high = work.given[2]
    cdef vec f_low = checked_log(curve_value(curve, 0, low)) - log_y
    cdef FalsePosition root
    cdef int i
    start_false_position(&root, log_y == log_y, low, f_low, high, checked_log(curve_value(curve, 0, high)) - log_y)
    for i in range(FALSE_POSITION_STEPS):
        if not any_lane(root.active):
            break
        false_position_step(&root, checked_log(curve_value(curve, 0, root.x)) - log_y, 0.0, i)
    work.found[0] = root.x
    return <double>OK


def series_inverse(series, log_y, low, high, out):
    """The x between `low` and `high` at which a rising series has this logarithm."""
    cdef Arena arena = Arena()
    cdef Curve curve
    fill_curve(arena, series, &curve)
    run_job(inverse_block, &curve, (log_y, low, high), (out,))


def multiply(rows, matrix, out):
    """Each row times a small matrix. Unlike NumPy's product it starts no threads, and no row's rounding depends on how
    many there are."""
    cdef Arena arena = Arena()
    cdef Py_ssize_t i, j, k, height = matrix.shape[0], width = matrix.shape[1], count = rows.size // height
    if out.size != count * width or not out.flags.carray:
        raise ValueError("the product does not fit")
    cdef const double* left = arena.borrow(rows)
    cdef const double* right = arena.borrow(matrix)
    cdef double* product = <double*>arena.borrow(out)
    cdef double total
    for i in range(count):
        for k in range(width):
            total = 0.0
            for j in range(height):
                total += left[i * height + j] * right[j * width + k]
            product[i * width + k] = total


cdef vec enhancement_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Crossover* crossover = <const Crossover*>job.tables
    cdef Amplitudes amplitudes
    cdef vec T = work.given[0], rho = work.given[1], cp = work.given[2], cv = work.given[3], viscosity = work.given[4]
    cdef vec drho_dp = work.given[5], drho_dp_ref = work.given[6]
    fixed_amplitudes(&amplitudes, crossover)
    work.found[0] = critical_enhancement(
        &amplitudes, T, rho, cp, cv, viscosity, drho_dp - crossover.T_ref / T * drho_dp_ref
    )
    return <double>OK


def enhancement(constants, T, rho, cp, cv, viscosity, drho_dp, drho_dp_ref, out):
    """Eqs 7 to 10 from the caller's own properties."""
    cdef Crossover crossover = constants._asdict()
    run_job(enhancement_block, &crossover, (T, rho, cp, cv, viscosity, drho_dp, drho_dp_ref), (out,))
