# Successive substitution at a given T and p. It is slow, but needs no good start, nor a root at the feed's composition.
#
# Unknowns: each ln K. Equations: equal fugacities. Each round solves the mass balance for beta and both phases for
# their densities, and adds the difference of the logarithms of the fugacities to ln K (Michelsen 1982, part II).

cdef enum:
    SUBSTITUTIONS = 25      # it only has to bring Newton's method within reach
    MOST_WITHOUT_ROOT = 7   # rounds in which a phase has no density

# Newton's method takes over once the differences of the logarithms of the fugacities add up to less than this.
cdef const double NEARLY_EQUAL = 0.02

# The step in ln K that draws apart phases without a root, and the first ln K of what water hardly dissolves.
cdef const double DRAWING_STEP = 0.7
cdef const double HARDLY_DISSOLVED = 7.0

# At the start, the water's own K is this fraction of its z, so that most of it condenses.
cdef const double WATER_LEFT = 0.3

cdef const double SUBSTITUTION_STEP = 10.0  # the longest step in ln K, since the first rounds can be wild
cdef const double LEAST_SPREAD = 1e-9       # added to the range of the ln K, which is a divisor and may be zero


cdef mask settle_density(Flash* flash, vec T, vec p, bint is_liquid, mask lanes, Phase* phase) noexcept nogil:
    """Solves for the phase's density at T, p and its x, and evaluates it. Returns the lanes that have a root.

    Above the temperatures of the loops, a root of the other branch will do.
    """
    cdef Residual r
    cdef vec delta, other
    cdef int i
    for i in range(flash.count):
        flash.work.x[i] = phase.x[i]
    set_composition(flash.blend, flash.work, &phase.reducing)
    cdef mask solved = find_density(flash.blend, flash.work, &phase.reducing, T, p, is_liquid, lanes, &delta, &r)
    lanes &= invert(solved) & (T > LOOPS_END * phase.reducing.T)
    if any_lane(lanes):
        lanes = find_density(flash.blend, flash.work, &phase.reducing, T, p, not is_liquid, lanes, &other, &r)
        delta, solved = where(lanes, other, delta), solved | lanes
    evaluate_phase(flash.blend, flash.work, T, where(solved, maximum(delta, THINNEST_PHASE), HARMLESS_DELTA), phase)
    return solved


cdef void draw_apart(const Flash* flash, mask lacks_liquid, mask lacks_vapour, Split* split) noexcept nogil:
    """Spreads the K, since a liquid without a root holds too much gas, and such a vapour too much that condenses."""
    cdef vec lightest = split.u[0], heaviest = split.u[0], lightness
    cdef int i
    for i in range(1, flash.count):
        lightest, heaviest = maximum(split.u[i], lightest), minimum(split.u[i], heaviest)
    for i in range(flash.count):
        lightness = (split.u[i] - heaviest) / (lightest - heaviest + LEAST_SPREAD)
        split.u[i] += DRAWING_STEP * (where(lacks_liquid, lightness, 0.0) - where(lacks_vapour, 1.0 - lightness, 0.0))


cdef mask substitute(Flash* flash, vec T, vec p, mask lanes, Split* split) noexcept nogil:
    """Improves the split's K, and sets its other unknowns. Returns the lanes that end with two different phases."""
    cdef vec* rest = split.u + flash.count
    cdef Phase* phases = flash.phases
    cdef vec size, change, strikes = 0.0
    cdef mask has_roots[2]
    cdef mask todo = lanes, both
    cdef int i, k, end
    rest[LOG_T] = where(lanes, log(T), rest[LOG_T])
    for k in range(SUBSTITUTIONS):
        solve_rachford_rice(flash, split, todo)
        divide_feed(flash, split)
        for end in range(2):
            has_roots[end] = settle_density(flash, T, p, end == 0, todo, &phases[end])
            rest[end] = where(todo, log(phases[end].delta), rest[end])
        both, size = has_roots[0] & has_roots[1], 0.0
        for i in range(flash.count):
            change = phases[0].log_fugacity[i] - phases[1].log_fugacity[i] - flash.imbalance
            split.u[i] += where(both, clip(change, -SUBSTITUTION_STEP, SUBSTITUTION_STEP), 0.0)
            size += fabs(change)
        strikes += where(todo & invert(both), 1.0, 0.0)
        lanes &= invert(todo) | both | (strikes < <double>MOST_WITHOUT_ROOT)
        todo &= lanes & invert(both & (size < NEARLY_EQUAL))
        if k + 1 == SUBSTITUTIONS or not any_lane(todo):
            break
        draw_apart(flash, todo & invert(has_roots[0]), todo & invert(has_roots[1]), split)
    return lanes & (both | invert(todo)) & (gap_of(flash, split) > LEAST_GAP)


cdef mask split_by_raoult(Flash* flash, vec T, vec p, mask lanes, Split* split) noexcept nogil:
    """Runs `substitute` from the K of Raoult's law, to give Newton's method a start."""
    cdef vec over_T = 1.0 / T, log_p = log(p)
    cdef int i
    for i in range(flash.count):
        split.u[i] = where(lanes, log_vapour_pressure(flash.blend, i, over_T) - log_p, split.u[i])
    return substitute(flash, T, p, lanes, split)


cdef mask split_off_water(Flash* flash, vec T, vec p, mask lanes, Split* split) noexcept nogil:
    """For a wide blend, runs `substitute` from a nearly pure liquid of the component of highest critical pressure."""
    cdef vec highest = 0.0
    cdef mask is_it, condenses = 0
    cdef int i
    for i in range(flash.count):
        highest = maximum(where(flash.z[i] > LEAST_FRACTION, flash.blend.volatilities[i].p_critical, 0.0), highest)
    for i in range(flash.count):
        is_it = highest == flash.blend.volatilities[i].p_critical
        condenses |= is_it & (T < flash.blend.constituents[i].T_reducing) & may_be_liquid(flash.blend, i, T)
        split.u[i] = where(lanes, where(is_it, log(WATER_LEFT * flash.z[i]), HARDLY_DISSOLVED), split.u[i])
    lanes &= condenses & flash.is_wide
    return substitute(flash, T, p, lanes, split) if any_lane(lanes) else lanes
