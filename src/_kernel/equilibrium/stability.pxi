# The stability of a feed at a given T and p, by its tangent plane distance (Michelsen 1982).
#
# Unknowns: the logarithm of each component's concentration in a trial phase, so no density has to be solved for.
# Equations: the trial phase has the feed's fugacities. If it then has more pressure than the feed, it lies below the
# tangent plane, and the feed is unstable. One trial starts as an ideal gas, and one as an ideal solution.

# The distance from the plane, over R T, below which a feed is unstable.
cdef const double UNSTABLE_DISTANCE = -1e-11

# A phase that lies less than this above the plane is a good start for a split.
cdef const double NEAR_PLANE = 0.02

# A trial has reached its minimum when its step is below this. The distance is then good to the square of that.
cdef const double TRIAL_TOLERANCE = 1e-7
cdef enum:
    TRIAL_STEPS = 60

# A trial is the trivial solution if its differences from the feed, in x and in relative density, add up to less.
cdef const double TRIVIAL = 1e-3

# The longest steps of a trial, which keep it on its branch.
cdef const double DENSE_TRIAL = 0.7       # above this delta,
cdef const double DENSE_TRIAL_STEP = 0.1  # ln delta changes by no more than this
cdef const double THIN_TRIAL = 0.35       # a thinner one may move as far as to this delta,
cdef const double THIN_TRIAL_STEP = 0.2   # or by this in ln delta
cdef const double TRACE_STEP = 0.5        # ln x may change by 1, plus this for each unit of -ln x

# A trial that has run into a loop is moved back toward its branch by these factors on its density.
cdef const double BACK_TO_LIQUID = 1.12, BACK_TO_VAPOUR = 0.7

# Bounds on the logarithms of a trial's first amounts, and of a vapour's thinning, which keep them clear of overflow.
cdef const double LARGEST_LOG_AMOUNT = 200.0, FURTHEST_BELOW_PLANE = -50.0

# Above this reduced density, a feed that boils is its own best start for the liquid, and needs no second trial.
cdef const double BOILING_LIQUID = 2.0


cdef mask step_downhill(Flash* flash, Phase* phase, mask lanes, vec* delta) noexcept nogil:
    """Moves a trial's x and delta one step down the tangent plane distance. Returns the lanes that did not move."""
    cdef System* system = &flash.system
    cdef vec mean = 0.0, denser = 0.0, length, size = 0.0
    cdef int i, j, count = flash.count
    for i in range(count):
        for j in range(count):
            system.rows[i][j] = phase.by_c[i][j]
        system.rows[i][count] = flash.feed_fugacity[i] - phase.log_fugacity[i]
    solve_downhill(system, count, 1)
    for i in range(count):
        mean += phase.x[i] * system.rows[i][count]
        denser += phase.packing[i] * system.rows[i][count]
        size += fabs(system.rows[i][count])
    length = where(delta[0] > DENSE_TRIAL, DENSE_TRIAL_STEP, maximum(log(THIN_TRIAL / delta[0]), THIN_TRIAL_STEP))
    length = fabs(denser) / length
    for i in range(count):
        length = maximum(fabs(system.rows[i][count] - mean) / (1.0 - TRACE_STEP * log(phase.x[i])), length)
    length = 1.0 / maximum(length, 1.0)
    cdef mask moving = lanes & (size > TRIAL_TOLERANCE) & (size < INFINITY)
    cdef vec* moved = flash.gradient
    for i in range(count):
        moved[i] = phase.x[i] * decay(length * (system.rows[i][count] - mean))
    normalise(moved, count)
    for i in range(count):
        phase.x[i] = where(moving, moved[i], phase.x[i])
    delta[0] = where(moving, clip(delta[0] * exp(length * denser), THINNEST_PHASE, DENSEST), delta[0])
    return lanes & invert(moving)


cdef vec start_trial(Flash* flash, vec T, bint is_liquid, Phase* phase) noexcept nogil:
    """Sets phase.x to an ideal solution or an ideal gas with the feed's fugacities, and returns its delta."""
    cdef vec total = 0.0, log_RT = log(flash.blend.gas_constant * T), over_T = 1.0 / T
    cdef int i
    for i in range(flash.count):
        phase.x[i] = flash.feed_fugacity[i] + log_RT
        if is_liquid:
            phase.x[i] -= log_vapour_pressure(flash.blend, i, over_T)
        phase.x[i] = exp(clip(phase.x[i], -LARGEST_LOG_AMOUNT, LARGEST_LOG_AMOUNT))
        total += phase.x[i]
    normalise(phase.x, flash.count)
    for i in range(flash.count):
        flash.work.x[i] = phase.x[i]
    set_composition(flash.blend, flash.work, &phase.reducing)
    if is_liquid:
        return DENSER_START * liquid_estimate(flash.blend, phase.x, T, phase.reducing.T)
    return minimum(vapour_estimate(flash.blend, &phase.reducing, T, total), IDEAL_GAS_REACH)


cdef vec find_other_phase(
    Flash* flash, vec T, vec p, const vec* feed_x, vec feed_delta, vec delta, bint is_liquid, mask lanes, Phase* phase
) noexcept nogil:
    """Minimises a trial's tangent plane distance from phase.x and delta, and returns that distance over R T.

    It is infinite if the trial ends on the feed, whose reduced density is `feed`, or on a loop.
    """
    cdef vec distance, apart, strikes = 0.0, found = INFINITY, back
    cdef mask todo = lanes, is_real
    cdef int i, k
    for k in range(TRIAL_STEPS):
        evaluate_phase(flash.blend, flash.work, T, delta, phase)
        is_real = is_outer(T, phase.reducing.T, delta, &phase.r)
        distance = p / (flash.blend.gas_constant * T * phase.rho) - (1.0 + phase.r.ad)
        apart = fabs(delta / feed_delta - 1.0)
        for i in range(flash.count):
            distance += phase.x[i] * (phase.log_fugacity[i] - flash.feed_fugacity[i])
            apart += fabs(phase.x[i] - feed_x[i])
        found = where(todo, where(is_real & (apart > TRIVIAL), distance, INFINITY), found)
        strikes += where(is_real, 0.0, 1.0)
        todo &= (apart > TRIVIAL) & (strikes < MOST_STRIKES) & <mask>(k + 1 < TRIAL_STEPS)
        back = minimum(delta * (BACK_TO_LIQUID if is_liquid else BACK_TO_VAPOUR), DENSEST)
        todo &= invert(step_downhill(flash, phase, todo & is_real, &delta))
        delta = where(todo & invert(is_real), back, delta)
        if not any_lane(todo):
            break
    return found


cdef struct Stability:
    vec delta       # the feed's
    vec distance    # the lowest of the trials' distances; infinite if none found another phase
    mask has_root, is_stable


cdef Stability test_stability(Flash* flash, vec T, vec p, mask lanes, Split* start) noexcept nogil:
    """Tests the feed at T and p, and overwrites `start` in every lane.

    Where the distance is below NEAR_PLANE, `start` is a start for a split. Its phases are the densest and the thinnest
    among the feed and the trials that ended below that distance.
    """
    cdef Stability out
    cdef Phase* phase = &flash.phases[0]
    cdef vec* rest = start.u + flash.count
    cdef vec distance, delta, log_delta
    cdef vec distances[2]
    cdef mask beyond
    cdef int i, end, trial
    out.has_root = find_feed_density(flash, T, p, lanes, &out.delta)
    for i in range(flash.count):
        phase.x[i] = flash.ends[0][i] = flash.ends[1][i] = flash.z[i]
    evaluate_phase(flash.blend, flash.work, T, maximum(out.delta, THINNEST_PHASE), phase)
    for i in range(flash.count):
        flash.feed_fugacity[i] = phase.log_fugacity[i]
    cdef mask is_liquid = out.has_root & is_plain_liquid(phase) & may_demix(flash.blend, T, p)
    cdef mask stays_one = is_liquid & invert(flash.seeks_liquids)
    out.is_stable, out.distance = out.has_root & (is_locally_stable(flash, phase) | stays_one), INFINITY
    flash.has_met_liquid |= is_liquid & invert(out.is_stable)
    rest[LOG_LIQUID] = rest[LOG_VAPOUR] = log(phase.delta)
    rest[LOG_T], rest[BETA], distances[0], distances[1] = log(T), 0.5, 0.0, 0.0
    lanes = out.has_root & (T < HOTTEST_SPLIT * flash.T_hottest)
    for trial in range(2):
        lanes &= (out.delta < BOILING_LIQUID) | (out.distance > UNSTABLE_DISTANCE)
        if not any_lane(lanes):
            break
        delta = start_trial(flash, T, trial == 1, phase)
        distance = find_other_phase(flash, T, p, flash.z, out.delta, delta, trial == 1, lanes, phase)
        distance = where(stays_one & is_plain_liquid(phase), INFINITY, distance)
        flash.has_met_liquid |= is_liquid & is_plain_liquid(phase) & (distance <= UNSTABLE_DISTANCE)
        out.distance, log_delta = minimum(distance, out.distance), log(phase.delta)
        for end in range(2):
            beyond = (distance < NEAR_PLANE) & ((log_delta - rest[end]) * (1.0 - 2.0 * end) > 0.0)
            rest[end], distances[end] = where(beyond, log_delta, rest[end]), where(beyond, distance, distances[end])
            for i in range(flash.count):
                flash.ends[end][i] = where(beyond, phase.x[i], flash.ends[end][i])
    out.is_stable &= out.distance > UNSTABLE_DISTANCE
    # At the feed's pressure a phase below the plane has lower fugacities, and if it is a vapour a lower density.
    for i in range(flash.count):
        start.u[i] = log(flash.ends[1][i] / flash.ends[0][i]) + (distances[0] - distances[1])
    rest[LOG_VAPOUR] += maximum(distances[1], FURTHEST_BELOW_PLANE)
    solve_rachford_rice(flash, start, out.distance < NEAR_PLANE)
    return out
