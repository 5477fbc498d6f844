# A liquid and a vapour in equilibrium, with any two quantities given: Newton's method on a Split.
#
# Unknowns: ln K of each component, ln delta of each phase, ln T, and beta.
# Equations: each component has the same fugacity in both phases; the pressures are equal; sum y = sum x; and the two
# given quantities are met. With the densities among the unknowns, no phase needs a density solver of its own.
# Apart from those densities, this is the system of Michelsen 1980 (Fluid Phase Equilibria 4, 1).

# Two phases with a smaller gap cannot be told from a single phase.
cdef const double LEAST_GAP = 2e-3

# Below this gap, Newton's method can end on a false root along the spinodal.
cdef const double ALIKE_GAP = 1.6

# Tolerances of solve_split, on the sum of the sizes of Newton's steps in all unknowns.
cdef const double SPLIT_TOLERANCE = 1e-12
cdef const double SPLIT_NOISE = 1e-13      # over the cube of the gap: the floor of rounding near the critical point

# Near an azeotrope, rounding sets a floor for beta. So a short step that has stopped shrinking also ends the search.
cdef const double AZEOTROPE_NOISE = 1e-4
cdef const double CLEAR_GAP = 0.1  # with a narrower gap, the cause could be the critical point instead
cdef enum:
    SETTLING_STEPS = 6      # within these first steps, the cause could be a poor start

# A search ends once it has been pushed back this many times: its root lies beyond the bound, or it has none.
cdef const double MOST_STRIKES = 4.0

# The longest steps, which keep each phase on its branch.
cdef const double LIQUID_STEP = 0.125          # in ln delta
cdef const double T_STEP = 1.0 / 12.0          # in ln T
cdef const double K_STEP = 4.0                 # in ln K
cdef const double GAP_STEP = 0.5               # the fraction of the gap that one step may close
cdef const double VAPOUR_THINNING = 1.0 / 0.3  # in ln delta, downward
cdef const double VAPOUR_GROWTH = 0.25         # and upward
cdef const double IDEAL_LOG_VAPOUR = -1.2      # below this ln delta it is nearly ideal, and may grow to it at once
cdef const double LEAST_LOG_VAPOUR = -300.0    # clear of underflow

# A step keeps about this fraction of beta's distance from 0 or 1, so a trace of one phase is approached by decades.
cdef const double BETA_KEPT = 0.1


cdef void evaluate_split(Flash* flash, const Split* split, bint with_gases) noexcept nogil:
    """Evaluates both phases into flash.phases. `with_gases` adds the ideal-gas parts, which h, u and s need."""
    cdef const vec* rest = split.u + flash.count
    cdef vec T = exp(rest[LOG_T]), over_T = 1.0 / T
    cdef int i
    divide_feed(flash, split)
    for i in range(2):
        evaluate_phase(flash.blend, flash.work, T, exp(rest[i]), &flash.phases[i])
    for i in range(flash.count if with_gases else 0):
        ideal_gas(&flash.blend.ideal[i], flash.work, T, over_T, flash.with_entropy, &flash.gases[i])


cdef void add_slopes(const Flash* flash, int end, const vec* by_c, vec by_T, vec weight, vec* row) noexcept nogil:
    """Turns slopes by one phase's ln c and ln T into slopes by the split's unknowns, and adds them to `row`."""
    cdef vec by_x, by_delta = 0.0
    cdef vec* rest = row + flash.count
    cdef int j
    for j in range(flash.count):
        by_delta += by_c[j]
    for j in range(flash.count):
        by_x = weight * (by_c[j] - flash.phases[end].packing[j] * by_delta)
        row[j] += by_x * flash.x_by_K[end][j]
        rest[BETA] += by_x * flash.x_by_beta[j]
    rest[end] += weight * by_delta
    rest[LOG_T] += weight * by_T


cdef inline void clear_row(const Flash* flash, vec* row) noexcept nogil:
    cdef int j
    for j in range(flash.count + SPLIT_REST + MAX_RIGHT_SIDES):
        row[j] = 0.0


cdef vec molar_quantity(const Flash* flash, const Phase* phase, int quantity, vec* by_c, vec* by_T) noexcept nogil:
    """Returns a phase's molar volume, its h, u or s over R, or for BY_Q its molar mass.

    `by_c` and `by_T` get the slopes by each ln c and by ln T.
    """
    cdef const Residual* r = &phase.r
    cdef vec T = phase.T, own, value = 0.0, cv = -1.0 - r.att
    cdef double by_log_c
    cdef int j
    for j in range(flash.count):
        if quantity == BY_VOLUME:
            own, by_c[j] = 1.0 / phase.rho, 0.0
        elif quantity == BY_Q:
            own = by_c[j] = flash.blend.constituents[j].molar_mass
        elif quantity == BY_S:
            by_log_c = flash.blend.ideal[j].s_by_log_rho
            own = flash.gases[j].s + by_log_c * phase.log_c[j]
            by_c[j] = own + by_log_c - phase.by_T[j] - (phase.log_fugacity[j] - phase.log_c[j])
        else:
            own = flash.gases[j].h - T
            by_c[j] = own - T * phase.by_T[j]
        value += phase.x[j] * own
        if is_caloric(quantity):
            cv += phase.x[j] * flash.gases[j].cp
    by_T[0] = 0.0
    if quantity == BY_S:
        value, by_T[0] = value + (r.at - r.a), cv
    elif quantity == BY_U:
        value, by_T[0] = value + T * r.at, T * cv
    elif quantity == BY_H:
        value, by_T[0] = value + T * (1.0 + r.ad + r.at), T * (cv + (1.0 + r.ad - r.adt))
    for j in range(flash.count):
        by_c[j] = phase.x[j] * (by_c[j] - value)
        if quantity == BY_H:
            by_c[j] += T * phase.pressure_by_c[j]
    return value


cdef vec measure(const Flash* flash, int quantity, vec* row) noexcept nogil:
    """A quantity of the split that was last evaluated, per mass. Adds its slopes by the unknowns to `row`."""
    cdef const Phase* phase = &flash.phases[1]
    cdef vec by_c[MAX_COMPONENTS]
    cdef vec own[2]
    cdef vec weights[2]
    cdef vec* rest = row + flash.count
    cdef vec by_T, scale, liquid_mass = flash.phases[0].reducing.molar_mass, vapour_mass = phase.reducing.molar_mass
    cdef int end
    if quantity == BY_T:
        rest[LOG_T] += phase.T
        return phase.T
    if quantity == BY_GAP:
        rest[LOG_LIQUID] += 1.0
        rest[LOG_VAPOUR] -= 1.0
        return log(flash.phases[0].delta / phase.delta)
    if quantity == BY_P:    # the vapour's, which rounds far better
        scale = flash.blend.gas_constant * phase.T * phase.rho
        add_slopes(flash, 1, phase.pressure_by_c, 1.0 + phase.r.ad - phase.r.adt, scale, row)
        return pressure_of(flash.blend, phase)
    scale = 1.0 / flash.reducing.molar_mass if quantity == BY_VOLUME else flash.R
    weights[0], weights[1] = scale * (1.0 - flash.beta), scale * flash.beta
    if quantity == BY_Q:
        scale = 1.0 / ((1.0 - flash.beta) * liquid_mass + flash.beta * vapour_mass)
        by_T = scale * scale * flash.beta * (1.0 - flash.beta)
        weights[0], weights[1] = -by_T * vapour_mass, by_T * liquid_mass
    for end in range(2):
        own[end] = molar_quantity(flash, &flash.phases[end], quantity, by_c, &by_T)
        add_slopes(flash, end, by_c, by_T, weights[end], row)
    if quantity == BY_Q:
        rest[BETA] += scale * scale * liquid_mass * vapour_mass
        return where(flash.beta == 1.0, 1.0, flash.beta * vapour_mass * scale)
    rest[BETA] += scale * (own[1] - own[0])
    return weights[0] * own[0] + weights[1] * own[1]


cdef Dual split_quantity(Flash* flash, int quantity) noexcept nogil:
    """A quantity of the split that was last evaluated, with its slopes by the two inputs of the last `linearise`."""
    cdef int j, size = flash.count + SPLIT_REST
    for j in range(size):
        flash.gradient[j] = 0.0
    cdef Dual out = Dual(measure(flash, quantity, flash.gradient), 0.0, 0.0)
    for j in range(size):
        out.by_x += flash.gradient[j] * flash.system.rows[j][size + 1]
        out.by_y += flash.gradient[j] * flash.system.rows[j][size + 2]
    return out


cdef void set_given_row(Flash* flash, int number, int quantity, vec target) noexcept nogil:
    """Sets the scaled row of Newton's system which says that input `number`, 0 or 1, meets its target."""
    cdef int j, size = flash.count + SPLIT_REST
    cdef vec* row = flash.system.rows[size - 2 + number]
    cdef vec value = measure(flash, quantity, row), scale = 0.0
    row[size] = value * checked_log(target / value) if quantity == BY_P or quantity == BY_T else target - value
    row[size + 1 + number] = 1.0
    for j in range(size):
        scale += fabs(row[j])
    scale = 1.0 / scale
    for j in range(size + MAX_RIGHT_SIDES):
        row[j] = row[j] * scale


cdef void set_equilibrium_rows(Flash* flash) noexcept nogil:
    """Those of Newton's system that do not depend on the inputs. The last two rows are left empty."""
    cdef const Phase* phase
    cdef vec* row
    cdef vec weight
    cdef int i, end, count = flash.count, size = count + SPLIT_REST
    for i in range(size):
        clear_row(flash, flash.system.rows[i])
    for end in range(2):
        phase, weight = &flash.phases[end], 2.0 * end - 1.0
        for i in range(count):
            row = flash.system.rows[i]
            add_slopes(flash, end, phase.by_c[i], phase.by_T[i], weight, row)
            row[size] -= weight * phase.log_fugacity[i]
        row, weight = flash.system.rows[count], -weight * phase.rho / flash.phases[0].rho
        add_slopes(flash, end, phase.pressure_by_c, -phase.r.adt, weight, row)
        row[size] -= weight * (1.0 + phase.r.ad)
    row = flash.system.rows[count + 1]
    for i in range(count):
        row[i] = imbalance_by_K(flash, i)
    row[count + BETA], row[size] = imbalance_by_beta(flash), -flash.imbalance


cdef mask linearise(Flash* flash, const Inputs* given) noexcept nogil:
    """Solves for Newton's step and the unknowns' slopes by both inputs: the three right sides of flash.system.

    It returns the lanes with a negative determinant. If Q is the second input, those are the lanes in which the first
    still rises along the quality line toward the critical point.
    """
    set_equilibrium_rows(flash)
    set_given_row(flash, 0, given.first, given.a)
    set_given_row(flash, 1, given.second, given.b)
    return invert(solve_system(&flash.system, flash.count + SPLIT_REST, MAX_RIGHT_SIDES))


cdef mask take_step(Flash* flash, mask lanes, Split* split) noexcept nogil:
    """Takes Newton's step, shortened so that each phase keeps to its branch.

    Returns the lanes whose beta was already outside 0 to 1, and had to be clipped.
    """
    cdef int i, count = flash.count, size = count + SPLIT_REST
    cdef vec* rest = split.u + count
    cdef vec liquid = flash.system.rows[count + LOG_LIQUID][size], vapour = flash.system.rows[count + LOG_VAPOUR][size]
    cdef vec log_T = flash.system.rows[count + LOG_T][size]
    cdef vec length = maximum((1.0 / LIQUID_STEP) * fabs(liquid), (1.0 / T_STEP) * fabs(log_T))
    cdef vec before = rest[BETA], lightest = 0.0, heaviest = 0.0
    length = maximum((-1.0 / VAPOUR_THINNING) * vapour, length)
    length = maximum(vapour / maximum(IDEAL_LOG_VAPOUR - rest[LOG_VAPOUR], VAPOUR_GROWTH), length)
    length = maximum((1.0 / GAP_STEP) * (vapour - liquid) / gap_of(flash, split), length)
    for i in range(count):
        length = maximum((1.0 / K_STEP) * fabs(flash.system.rows[i][size]), length)
    length = 1.0 / maximum(length, 1.0)
    for i in range(size):
        split.u[i] = where(lanes, split.u[i] + length * flash.system.rows[i][size], split.u[i])
    for i in range(count):
        lightest, heaviest = maximum(split.u[i], lightest), minimum(split.u[i], heaviest)
    # Beyond 0 and 1, beta goes at most halfway to where a mole fraction would turn negative.
    cdef vec beta = clip(
        rest[BETA], BETA_KEPT * maximum(before, 0.0) - 0.5 * decay(-lightest),
        1.0 - BETA_KEPT * maximum(1.0 - before, 0.0) + 0.5 * decay(heaviest),
    )
    cdef mask presses = (beta != rest[BETA]) & (fabs(before - 0.5) > 0.5)
    rest[BETA] = where(lanes, beta, before)
    rest[LOG_VAPOUR] = maximum(rest[LOG_VAPOUR], LEAST_LOG_VAPOUR)
    return presses


cdef mask is_locally_stable(Flash* flash, const Phase* phase) noexcept nogil:
    """Whether the phase is locally stable, with a positive definite Hessian. It overwrites `flash.system`."""
    cdef int i, j
    for i in range(flash.count):
        for j in range(flash.count):
            flash.system.rows[i][j] = phase.by_c[i][j]
    return solve_downhill(&flash.system, flash.count, 0)


cdef mask are_liquid_and_vapour(Flash* flash, mask lanes, mask alike) noexcept nogil:
    """Whether the split that was last evaluated has a true liquid and a true vapour.

    The `alike` lanes are also tested for local stability, which overwrites `flash.system`.
    """
    cdef const Phase* liquid = &flash.phases[0]
    cdef const Phase* vapour = &flash.phases[1]
    lanes &= is_outer(liquid.T, liquid.reducing.T, liquid.delta, &liquid.r)
    lanes &= is_outer(vapour.T, vapour.reducing.T, vapour.delta, &vapour.r)
    lanes &= invert(is_cold_liquid(vapour))
    if any_lane(alike):
        lanes &= invert(alike) | (is_locally_stable(flash, liquid) & is_locally_stable(flash, vapour))
    return lanes


cdef struct Solved:
    mask lanes, rising      # the lanes that converged on a liquid and a vapour, and the result of linearise


cdef Solved solve_split(Flash* flash, const Inputs* given, int steps, mask lanes, Split* split) noexcept nogil:
    """Solves the split from its start, and leaves it evaluated and linearised. Beta may end outside 0 to 1.

    A given BY_VOLUME is the specific volume, not the density.
    """
    cdef int i, k, size = flash.count + SPLIT_REST
    cdef vec* beta = &split.u[flash.count + BETA]
    cdef Solved out
    cdef vec gap, step, noise, last_step = 1.0, strikes = 0.0
    cdef mask todo = lanes, solved = 0, on_line = <mask>(given.second == BY_Q) & ((given.b == 0.0) | (given.b == 1.0))
    for k in range(steps):
        beta[0] = where(todo & on_line, given.b, beta[0])
        evaluate_split(flash, split, is_caloric(given.first) or is_caloric(given.second))
        out.rising = linearise(flash, given)
        gap, step = gap_of(flash, split), 0.0
        for i in range(size):
            step += fabs(flash.system.rows[i][size])
        todo &= (step < INFINITY) & (gap > LEAST_GAP) & (strikes < MOST_STRIKES)
        noise = CONVERGING_STEP + SPLIT_NOISE / (gap * gap * gap)
        solved |= todo & ((step < SPLIT_TOLERANCE) | (maximum(step, last_step) < noise))
        if k > SETTLING_STEPS:
            solved |= todo & (step >= last_step) & (step < AZEOTROPE_NOISE) & (gap > CLEAR_GAP)
        todo &= invert(solved) & <mask>(k + 1 < steps)
        if not any_lane(todo):
            break
        last_step = step
        strikes += where(take_step(flash, todo, split), 1.0, 0.0)
    cdef mask alike = solved & (gap < ALIKE_GAP)
    out.lanes = are_liquid_and_vapour(flash, solved, alike)
    if any_lane(alike):
        linearise(flash, given)
    return out
