# States of one phase at any composition. Whether they are stable is for stability.pxi to say.
#
# Unknowns: delta at a given T and p; else ln T and ln delta.
# Equations: the equation of state (Kunz & Wagner 2012) gives the two inputs. The method is Newton's, with short steps.

# Reduced densities: above that of any liquid, and still clear of underflow.
cdef const double DENSEST = 5.0, THINNEST = 1e-250

cdef enum:
    DENSITY_STEPS = 70      # toward the critical point each step gains only a third
    ONE_PHASE_STEPS = 40

# The longest step in delta. It is too short to cross a loop.
cdef const double DENSITY_STEP = 0.3

# Relative tolerances of find_density, which ends when:
cdef const double PRESSURE_ROUNDING = 4e-15  # the pressure is met to rounding
cdef const double LAST_DENSITY_STEP = 1e-9   # or the last step was this short, so that the error is about its square

# Tolerances of solve_one_phase on its relative steps. It ends when:
cdef const double STATE_TOLERANCE = 1e-13  # the next step is shorter than this
cdef const double CONVERGING_STEP = 1e-7   # or the last one was so short that it left only noise,
cdef const double STATE_NOISE = 1e-9       # and that noise is below this

# The longest steps, which keep a state on its branch.
cdef const double DENSE_STEP = 0.15     # in ln T of a liquid, and in ln delta of all but a thin gas
cdef const double GAS_T_STEP = 0.5      # in ln T of a gas
cdef const double THIN_GAS = 0.5        # below this delta a gas is nearly ideal, and may grow to it at once,
cdef const double GAS_GROWTH = 0.3      # or by this in ln delta
cdef const double GAS_THINNING = 600.0  # downward, only underflow limits it

# T may pass its limits by these factors, so that a state beyond them is found, and can be called too cold or too hot.
cdef const double BELOW_T_MIN = 0.7, ABOVE_T_CEILING = 1.5


cdef mask find_density(
    const Blend* blend, Work* work, const Reducing* reducing, vec T, vec p, bint is_liquid, mask lanes, vec* delta,
    Residual* r,
) noexcept nogil:
    """Solves for delta on one branch at the composition in `work`, and returns the lanes that have such a root.

    It starts on the side away from the loop, so Newton's method meets the root before the spinodal.
    """
    cdef vec densest, thinnest, step, moved, ideal = p * reducing.v / (blend.gas_constant * T)
    cdef mask todo = lanes, solved = 0, last = 0
    cdef int _
    outer_branches(T, reducing.T, &densest, &thinnest)
    cdef vec low = thinnest if is_liquid else <vec>0.0, high = <vec>DENSEST if is_liquid else densest
    delta[0] = minimum(ideal, IDEAL_GAS_REACH * densest)
    if is_liquid:
        delta[0] = DENSER_START * liquid_estimate(blend, work.x, T, reducing.T)
    set_isotherm(blend.eos, reducing.T / T, &work.isotherm)
    for _ in range(DENSITY_STEPS):
        residual_energy(blend.eos, work, 0.0, delta[0], work.group_scale, r)
        step = ideal - delta[0] * (1.0 + r.ad)
        todo &= r.k > -1.0
        solved |= todo & (last | (fabs(step) <= PRESSURE_ROUNDING * delta[0]))
        step = step / (1.0 + r.k)
        moved = clip(delta[0] + clip(step, -DENSITY_STEP, DENSITY_STEP), low, high)
        last = fabs(step) <= LAST_DENSITY_STEP * delta[0]
        todo &= invert(solved) & (last | (moved != delta[0]))
        if not any_lane(todo):
            break
        delta[0] = where(todo, moved, delta[0])
    return solved & is_outer(T, reducing.T, delta[0], r)


cdef inline vec gibbs_energy(vec delta, const Residual* r) noexcept nogil:
    """The molar Gibbs energy over R T, without the terms that do not depend on the density."""
    return log(maximum(delta, THINNEST)) + r.a + r.ad


cdef mask find_feed_density(Flash* flash, vec T, vec p, mask lanes, vec* delta) noexcept nogil:
    """Sets delta to the feed's root of lower Gibbs energy at T and p, and returns the lanes that have a root."""
    cdef Residual r
    cdef vec liquid, vapour
    load_feed(flash)
    cdef mask has_liquid = find_density(flash.blend, flash.work, &flash.reducing, T, p, True, lanes, &liquid, &r)
    cdef vec of_liquid = gibbs_energy(liquid, &r)
    cdef mask has_vapour = find_density(flash.blend, flash.work, &flash.reducing, T, p, False, lanes, &vapour, &r)
    delta[0] = where(has_liquid & invert(has_vapour & (gibbs_energy(vapour, &r) < of_liquid)), liquid, vapour)
    return has_liquid | has_vapour


cdef void feed_state(Flash* flash, vec T, vec delta, Residual* r, State* state) noexcept nogil:
    cdef const Reducing* reducing = &flash.reducing
    load_feed(flash)
    mixed_residual(flash.blend, flash.work, reducing.T / T, delta, 0.0, r)
    mixed_state(
        flash.blend, flash.work, reducing, r, T, delta * reducing.molar_mass / reducing.v, flash.with_entropy, state
    )


cdef Dual scaled_shortfall(int quantity, vec target, const State* state, const Residual* r) noexcept nogil:
    """The target minus the state's value, with the value's slopes by ln T and ln rho, all scaled to the order of 1.

    A volume and a gas's pressure are compared by their logarithms, on which Newton's method does better.
    """
    cdef Dual found = of_one_phase(quantity, state, r)
    cdef vec over = 1.0 / (fabs(found.by_x) + fabs(found.by_y)), missing = target - found.value
    cdef mask by_logarithm = <mask>(quantity == BY_VOLUME)
    if quantity == BY_P:
        by_logarithm = (state.rho < state.rho_reducing) & (found.value > 0.0)
    if any_lane(by_logarithm):
        missing = where(by_logarithm, found.value * checked_log(target / found.value), missing)
    return Dual(missing * over, found.by_x * over, found.by_y * over)


cdef mask solve_one_phase(
    Flash* flash, const Inputs* given, mask lanes, vec* T, vec* delta, State* state
) noexcept nogil:
    """Moves T and delta from a start to the feed's state with these inputs, and returns the lanes that get there.

    A given BY_VOLUME is the specific volume, not the density.
    """
    cdef Residual r
    cdef Dual first, second
    cdef vec over, dT, drho, size, longest, length, last_size = 1.0
    cdef vec coldest = BELOW_T_MIN * flash.T_min, hottest = ABOVE_T_CEILING * flash.T_ceiling
    cdef mask todo = lanes, solved = 0
    cdef int _
    for _ in range(ONE_PHASE_STEPS):
        feed_state(flash, T[0], delta[0], &r, state)
        first = scaled_shortfall(given.first, given.a, state, &r)
        second = scaled_shortfall(given.second, given.b, state, &r)
        over = 1.0 / jacobian(first, second)
        dT = (first.value * second.by_y - second.value * first.by_y) * over
        drho = (second.value * first.by_x - first.value * second.by_x) * over
        size = fabs(dT) + fabs(drho)
        todo &= (size < INFINITY) & is_outer(T[0], flash.reducing.T, delta[0], &r)
        solved |= todo & ((size < STATE_TOLERANCE) | ((last_size < CONVERGING_STEP) & (size < STATE_NOISE)))
        todo &= invert(solved)
        if not any_lane(todo):
            break
        last_size = size
        longest = where(drho < 0.0, GAS_THINNING, maximum(log(THIN_GAS / delta[0]), GAS_GROWTH))
        length = where(delta[0] > THIN_GAS, DENSE_STEP, longest) / fabs(drho)
        length = minimum(minimum(where(delta[0] > 1.0, DENSE_STEP, GAS_T_STEP) / fabs(dT), length), 1.0)
        T[0] = where(todo, clip(T[0] + T[0] * (length * dT), coldest, hottest), T[0])
        delta[0] = where(todo, clip(delta[0] * exp(length * drho), THINNEST, DENSEST), delta[0])
    return solved & (state.cv > 0.0)
