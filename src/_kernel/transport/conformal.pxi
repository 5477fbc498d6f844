# Extended corresponding states: the state of a reference fluid with the same a^r and Z (Huber et al. 2003).

cdef enum:
    CONFORMAL_STEPS = 40


cdef mask solve_conformal(
    const Equation* reference, Work* work, vec a, vec ad, mask todo, vec* tau, vec* delta
) noexcept nogil:
    """Newton's method from the given tau and delta. Returns the lanes that found no solution."""
    cdef Residual r
    cdef vec a_error, ad_error, over_determinant, dtau, ddelta, size, damping
    cdef int iteration
    for iteration in range(CONFORMAL_STEPS):
        if not any_lane(todo):
            break
        set_isotherm(reference, tau[0], &work.isotherm)
        residual_energy(reference, work, 0.0, delta[0], NULL, &r)
        a_error = a - r.a
        ad_error = ad - r.ad
        over_determinant = 1.0 / (r.at * (r.k - r.ad) - r.ad * r.adt)
        dtau = (a_error * (r.k - r.ad) - r.ad * ad_error) * over_determinant
        ddelta = (r.at * ad_error - r.adt * a_error) * over_determinant
        size = fabs(dtau) + fabs(ddelta)
        damping = minimum(0.15 / size, 1.0)
        tau[0] = where(todo, clip(tau[0] + tau[0] * damping * dtau, 0.01, 10.0), tau[0])
        delta[0] = where(todo, clip(delta[0] + delta[0] * damping * ddelta, 1e-9, 10.0), delta[0])
        todo &= invert(size < 1e-7)
    return todo
