# The simplified Olchowy-Sengers critical enhancement: Perkins & Huber 2011, eqs 7 to 10.

cdef double BOLTZMANN = 1.380649e-23
cdef double NU_OVER_GAMMA = 0.63 / 1.239

cdef struct Crossover:
    double R0, xi0, Gamma, qD_inverse, T_ref, p_c, rho_c


cdef inline vec critical_enhancement(
    const Crossover* c, vec T, vec rho, vec cp, vec cv, vec viscosity, vec bracket
) noexcept nogil:
    """`bracket` is eq 10's difference of compressibilities; where it is not positive the result is zero."""
    cdef vec susceptibility = (c.p_c / (c.Gamma * c.rho_c * c.rho_c)) * rho * bracket
    cdef mask enhanced = susceptibility > 1e-30
    if not any_lane(enhanced):
        return 0.0
    # eq 10, as y = qD xi
    cdef vec y = (c.xi0 / c.qD_inverse) * exp(NU_OVER_GAMMA * log(susceptibility))
    # eq 8, times cp pi / 2
    cdef vec omega = (cp - cv) * atan(y) + cv * y
    # eq 9, times cp pi / 2
    cdef vec rho2 = rho * rho
    cdef vec omega0 = cp - cp * decay(-y * rho2 / (rho2 + (c.rho_c * c.rho_c / 3.0) * y * y * y))
    # eq 7
    cdef double scale = c.R0 * BOLTZMANN / (3.0 * M_PI * M_PI * c.qD_inverse)
    return where(enhanced, scale * rho * T * maximum(omega - omega0, 0.0) / (viscosity * y), 0.0)
