# The terms of an equation of state that do not separate into factors in tau and in delta.

cdef void add_non_analytic(const NonAnalytic* terms, int count, vec tau, vec delta, Residual* total) noexcept nogil:
    """The critical terms n Delta^b delta psi of the equations for carbon dioxide and water."""
    cdef vec x = where(fabs(delta - 1.0) < 1e-12, 1e-12, delta - 1.0), y = tau - 1.0
    cdef vec log_psi, log_q, over_x, rise, theta, theta_d, wing, distance, over_distance, log_distance
    cdef vec by_d, by_t, by_dd, f, u, v
    cdef mask near
    cdef const NonAnalytic* term
    cdef const NonAnalytic* last = NULL     # the terms mostly share theta, and often Delta
    cdef bint has_theta
    cdef double m
    cdef int i
    for i in range(count):
        term = &terms[i]
        log_psi = -term.C * x * x - term.D * y * y
        near = log_psi > -40.0
        if not any_lane(near):
            continue
        m = 1.0 / term.beta
        has_theta = last != NULL and last.A == term.A and last.beta == term.beta
        if not has_theta:
            over_x = 1.0 / x
            log_q = log(x * x)
            rise = term.A * exp(0.5 * m * log_q)
            theta = rise - y
            theta_d = m * rise * over_x
        if not (has_theta and last.B == term.B and last.a == term.a):
            wing = term.B * exp(term.a * log_q)
            distance = theta * theta + wing
            log_distance = log(distance)
            over_distance = 1.0 / distance
            # Derivatives of Delta, each over Delta.
            by_d = 2.0 * (theta * theta_d + term.a * wing * over_x) * over_distance
            by_t = -2.0 * theta * over_distance
            by_dd = 2.0 * over_distance * (
                theta_d * theta_d
                + ((m - 1.0) * theta * theta_d + term.a * (2.0 * term.a - 1.0) * wing * over_x) * over_x
            )
        last = term
        f = where(near, term.n * delta * decay(term.b * log_distance + log_psi), 0.0)
        u = 1.0 + delta * (term.b * by_d - 2.0 * term.C * x)
        v = tau * (term.b * by_t - 2.0 * term.D * y)
        total.a += f
        total.ad += f * u
        total.k += f * (u * u + 2.0 * u - 1.0 + delta * delta * (term.b * (by_dd - by_d * by_d) - 2.0 * term.C))
        total.at += f * v
        total.att += f * (v * v + tau * tau * (term.b * (2.0 * over_distance - by_t * by_t) - 2.0 * term.D))
        total.adt += f * (u * v - delta * tau * term.b * (2.0 * theta_d * over_distance + by_d * by_t))


cdef inline void add_non_analytic_slopes(
    const NonAnalytic* terms, int count, vec tau, vec delta, vec* ad, vec* k
) noexcept nogil:
    cdef Residual extra = Residual(0.0, ad[0], k[0], 0.0, 0.0, 0.0, 0.0)
    add_non_analytic(terms, count, tau, delta, &extra)
    ad[0] = extra.ad
    k[0] = extra.k
