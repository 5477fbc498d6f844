# The simplified Olchowy-Sengers critical enhancement: Perkins & Huber 2011, eqs 7 to 10.

cdef const double BOLTZMANN = 1.380649e-23

# `exponent` is nu / gamma.
cdef struct Crossover:
    double R0, xi0, Gamma, qD_inverse, exponent, T_ref, p_c, rho_c

# The constants as the equations take them. They vary with a phase's composition.
cdef struct Amplitudes:
    vec susceptibility, length, exponent, density, conductivity


cdef inline void set_amplitudes(
    Amplitudes* out, vec R0, vec xi0, vec Gamma, vec qD_inverse, vec exponent, vec p_c, vec rho_c
) noexcept nogil:
    out.susceptibility = p_c / (Gamma * rho_c * rho_c)
    out.length = xi0 / qD_inverse
    out.exponent = exponent
    out.density = rho_c * rho_c * (1.0 / 3.0)
    out.conductivity = R0 * (BOLTZMANN / (3.0 * M_PI * M_PI)) / qD_inverse


cdef inline void fixed_amplitudes(Amplitudes* out, const Crossover* c) noexcept nogil:
    set_amplitudes(out, c.R0, c.xi0, c.Gamma, c.qD_inverse, c.exponent, c.p_c, c.rho_c)


cdef vec critical_enhancement(
    const Amplitudes* c, vec T, vec rho, vec cp, vec cv, vec viscosity, vec bracket
) noexcept nogil:
    """`bracket` is eq 10's difference of compressibilities; where it is not positive the result is zero."""
    cdef vec susceptibility = c.susceptibility * rho * bracket
    cdef mask enhanced = susceptibility > 1e-30
    if not any_lane(enhanced):
        return 0.0
    # eq 10, as y = qD xi
    cdef vec y = c.length * exp(c.exponent * log(susceptibility))
    # eq 8, times cp pi / 2
    cdef vec omega = (cp - cv) * atan(y) + cv * y
    # eq 9, times cp pi / 2
    cdef vec rho2 = rho * rho
    cdef vec omega0 = cp - cp * decay(-y * rho2 / (rho2 + c.density * y * y * y))
    # eq 7
    return where(enhanced, c.conductivity * rho * T * maximum(omega - omega0, 0.0) / (viscosity * y), 0.0)
