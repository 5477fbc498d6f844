# States of one phase at any composition. Whether they are stable is for stability.pxi to say.

cdef const double DENSEST = 5.0       # reduced densities
cdef const double THINNEST = 1e-250


cdef mask find_density(
    const Blend* blend, Work* work, const Reducing* reducing, vec T, vec p, bint is_liquid, mask lanes, vec* delta,
    Residual* r,
) noexcept nogil:
    """At the composition in `work`. From outside, Newton's method meets the branch's root before its spinodal."""
    cdef vec densest, thinnest, step, moved, ideal = p * reducing.v / (blend.gas_constant * T)
    cdef mask todo = lanes, solved = 0, last = 0
    cdef int _
    outer_branches(T, reducing.T, &densest, &thinnest)
    cdef vec low = thinnest if is_liquid else <vec>0.0, high = <vec>DENSEST if is_liquid else densest
    delta[0] = 1.03 * liquid_estimate(blend, work.x, T, reducing.T) if is_liquid else minimum(ideal, 0.3 * densest)
    set_isotherm(blend.eos, reducing.T / T, &work.isotherm)
    for _ in range(70):
        residual_energy(blend.eos, work, 0.0, delta[0], work.group_scale, r)
        step = ideal - delta[0] * (1.0 + r.ad)
        todo &= r.k > -1.0
        solved |= todo & (last | (fabs(step) <= 4e-15 * delta[0]))
        step = step / (1.0 + r.k)
        moved = clip(delta[0] + clip(step, -0.3, 0.3), low, high)
        last = fabs(step) <= 1e-9 * delta[0]
        todo &= invert(solved) & (last | (moved != delta[0]))
        if not any_lane(todo):
            break
        delta[0] = where(todo, moved, delta[0])
    return solved & is_outer(T, reducing.T, delta[0], r)


cdef inline vec gibbs_energy(vec delta, const Residual* r) noexcept nogil:
    """Molar and over R T, less what is the same for every density."""
    return log(maximum(delta, THINNEST)) + r.a + r.ad


cdef mask find_feed_density(Mixer* mixer, vec T, vec p, mask lanes, vec* delta) noexcept nogil:
    """The root of lower Gibbs energy."""
    cdef Residual r
    cdef vec liquid, vapour
    load_feed(mixer)
    cdef mask has_liquid = find_density(mixer.blend, mixer.work, &mixer.reducing, T, p, True, lanes, &liquid, &r)
    cdef vec of_liquid = gibbs_energy(liquid, &r)
    cdef mask has_vapour = find_density(mixer.blend, mixer.work, &mixer.reducing, T, p, False, lanes, &vapour, &r)
    delta[0] = where(has_liquid & invert(has_vapour & (gibbs_energy(vapour, &r) < of_liquid)), liquid, vapour)
    return has_liquid | has_vapour


cdef void feed_state(Mixer* mixer, vec T, vec delta, Residual* r, State* state) noexcept nogil:
    cdef const Reducing* reducing = &mixer.reducing
    load_feed(mixer)
    mixed_residual(mixer.blend, mixer.work, reducing.T / T, delta, 0.0, r)
    mixed_state(
        mixer.blend, mixer.work, reducing, r, T, delta * reducing.molar_mass / reducing.v, mixer.with_entropy, state
    )


cdef Sloped lacking(int quantity, vec target, const State* state, const Residual* r) noexcept nogil:
    """Scaled to the order of 1. Where Newton's method does better on a logarithm, it is that of the ratio."""
    cdef Sloped found = of_one_phase(quantity, state, r)
    cdef vec over = 1.0 / (fabs(found.by_x) + fabs(found.by_y)), missing = target - found.value
    cdef mask by_logarithm = <mask>(quantity == BY_VOLUME)
    if quantity == BY_P:
        by_logarithm = (state.rho < state.rho_reducing) & (found.value > 0.0)
    if any_lane(by_logarithm):
        missing = where(by_logarithm, found.value * checked_log(target / found.value), missing)
    return Sloped(missing * over, found.by_x * over, found.by_y * over)


cdef mask solve_one_phase(
    Mixer* mixer, const Inputs* given, mask lanes, vec* T, vec* delta, State* state
) noexcept nogil:
    """Newton's method in ln T and ln rho, from a start. A volume is given as such."""
    cdef Residual r
    cdef Sloped first, second
    cdef vec over, dT, drho, size, last_size = 1.0
    cdef mask todo = lanes, solved = 0
    cdef int _
    for _ in range(40):
        feed_state(mixer, T[0], delta[0], &r, state)
        first, second = lacking(given.first, given.a, state, &r), lacking(given.second, given.b, state, &r)
        over = 1.0 / jacobian(first, second)
        dT = (first.value * second.by_y - second.value * first.by_y) * over
        drho = (second.value * first.by_x - first.value * second.by_x) * over
        size = fabs(dT) + fabs(drho)
        todo &= (size < INFINITY) & is_outer(T[0], mixer.reducing.T, delta[0], &r)
        solved |= todo & ((size < 1e-13) | ((last_size < 1e-7) & (size < 1e-9)))
        todo &= invert(solved)
        if not any_lane(todo):
            break
        last_size = size
        over = where(delta[0] > 0.5, 0.15, where(drho < 0.0, 600.0, maximum(log(0.5 / delta[0]), 0.3)))
        over = minimum(minimum(where(delta[0] > 1.0, 0.15, 0.5) / fabs(dT), over / fabs(drho)), 1.0)
        T[0] = where(todo, clip(T[0] + T[0] * (over * dT), 0.7 * mixer.T_min, 1.5 * mixer.T_ceiling), T[0])
        delta[0] = where(todo, clip(delta[0] * exp(over * drho), THINNEST, DENSEST), delta[0])
    return solved & (state.cv > 0.0)
