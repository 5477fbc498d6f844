# Pieces of the kernel as array functions of their own.

cdef vec residual_block(const Job* job, Work* work, int effort, vec status, mask* to_split) noexcept nogil:
    cdef const Equation* eos = <const Equation*>job.tables
    set_isotherm(eos, work.given[0], &work.isotherm)
    residual_energy(eos, work, 0.0, work.given[1], NULL, <Residual*>work.found)
    return <double>OK


cdef vec equation_block(const Job* job, Work* work, int effort, vec status, mask* to_split) noexcept nogil:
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
        run_job(residual_block, &self.eos, NULL, NULL, (tau, delta), outputs)

    def states(self, T, rho, outputs):
        """Fills an array for each of the first Slots."""
        run_job(equation_block, &self.eos, NULL, NULL, (T, rho), outputs)


cdef vec potentials_block(const Job* job, Work* work, int effort, vec status, mask* to_split) noexcept nogil:
    cdef const Blend* blend = <const Blend*>job.tables
    cdef Reducing reducing
    cdef Residual r
    cdef State state
    cdef vec T = work.given[0], rho = work.given[1]
    cdef int i
    for i in range(blend.count):
        work.x[i] = work.given[2 + i]
    set_composition(blend, work, &reducing)
    mixed_residual(blend, work, reducing.T / T, rho * reducing.v, 0.0, &r)
    work.found[0] = 1.0 + r.ad
    chemical_potentials(blend, work, &reducing, &r, work.found + 1)
    if job.output_count > 1 + blend.count:
        mixed_state(blend, work, &reducing, &r, T, rho * reducing.molar_mass, True, &state)
        work.found[1 + blend.count] = state.h
        work.found[2 + blend.count] = state.s
        work.found[3 + blend.count] = state.stiffness
    return <double>OK


cdef class Mixture(Helmholtz):
    """A blend's equation of state at any composition."""
    cdef Blend blend

    def __init__(self, equation, blend):
        Helmholtz.__init__(self, equation)
        fill_blend(self.arena, blend, &self.eos, &self.blend)

    def potentials(self, T, rho, x, outputs):
        """From the molar density and mole fractions: Z, each residual chemical potential over R T, and if there are
        arrays left, h and s per mass and the stiffness."""
        if len(x) != self.blend.count:
            raise ValueError("each component needs its mole fractions")
        run_job(potentials_block, &self.blend, NULL, NULL, (T, rho, *x), outputs)


cdef vec series_block(const Job* job, Work* work, int effort, vec status, mask* to_split) noexcept nogil:
    work.found[0] = curve_value(<const Curve*>job.tables, 0, work.given[0])
    return <double>OK


def series_values(series, x, out):
    """The first field of a piecewise Chebyshev series at x."""
    cdef Arena arena = Arena()
    cdef Curve curve
    fill_curve(arena, series, &curve)
    run_job(series_block, &curve, NULL, NULL, (x,), (out,))


cdef vec enhancement_block(const Job* job, Work* work, int effort, vec status, mask* to_split) noexcept nogil:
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
    run_job(enhancement_block, &crossover, NULL, NULL, (T, rho, cp, cv, viscosity, drho_dp, drho_dp_ref), (out,))
