# Pieces of the kernel as array functions of their own.

cdef class Helmholtz:
    """The residual Helmholtz energy of one term table."""
    cdef Arena arena
    cdef Equation eos

    def __init__(self, table):
        self.arena = Arena()
        fill_equation(self.arena, table, &self.eos)

    def residual(self, const double[:] tau, const double[:] delta, double[:, :] out):
        """Rows a, delta a_delta, (dp/drho) / (R T) - 1 and tau a_tau."""
        cdef Isotherm isotherm
        cdef Residual r
        cdef Py_ssize_t start = 0, size = out.shape[1]
        check_lengths(size, (tau.shape[0], delta.shape[0]))
        check_lengths(4, (out.shape[0],))
        with nogil:
            while start < size:
                set_isotherm(&self.eos, read_block(tau, start), &isotherm)
                residual_energy(&self.eos, &isotherm, NO_REFERENCE, 0.0, read_block(delta, start), &r)
                write_block(out[0], start, r.a)
                write_block(out[1], start, r.ad)
                write_block(out[2], start, r.k)
                write_block(out[3], start, r.at)
                start += LANES

    def ideal_enthalpy(self, double T):
        """The ideal gas's enthalpy on the kernel's scale, J/kg."""
        cdef vec cp0, h0
        ideal_gas(&self.eos, T, 1.0 / T, &cp0, &h0)
        return self.eos.R * T * first_lane(h0)


def series_values(series, const double[:] x, double[:] out):
    """A piecewise Chebyshev series at x."""
    cdef Arena arena = Arena()
    cdef Curve curve
    cdef Py_ssize_t start = 0
    check_lengths(out.shape[0], (x.shape[0],))
    fill_curve(arena, series, &curve)
    while start < out.shape[0]:
        write_block(out, start, curve_value(&curve, read_block(x, start)))
        start += LANES


def enhancement(
    constants, const double[:] T, const double[:] rho, const double[:] cp, const double[:] cv,
    const double[:] viscosity, const double[:] drho_dp, const double[:] drho_dp_ref, double[:] out,
):
    """Eqs 7 to 10 from the caller's own properties."""
    cdef Crossover crossover = constants
    cdef vec temperature, bracket
    cdef Py_ssize_t start = 0
    check_lengths(out.shape[0], (
        T.shape[0], rho.shape[0], cp.shape[0], cv.shape[0], viscosity.shape[0], drho_dp.shape[0],
        drho_dp_ref.shape[0],
    ))
    with nogil:
        while start < out.shape[0]:
            temperature = read_block(T, start)
            bracket = read_block(drho_dp, start) - crossover.T_ref / temperature * read_block(drho_dp_ref, start)
            write_block(out, start, critical_enhancement(
                &crossover, temperature, read_block(rho, start), read_block(cp, start), read_block(cv, start),
                read_block(viscosity, start), bracket,
            ))
            start += LANES
