# A liquid that would split into two. No state of two liquids is solved for: the one liquid keeps its value, and
# `demixes` tells that it is not stable.
#
# Where components boil far apart, the solver also `seeks_liquids`: it must tell which of them condenses, as water or a
# hydrocarbon from a gas. A vapour with two liquids then gets no value.
#
# The unknowns and the equations are those of stability.pxi, with trial phases that start as each pure liquid.

# The distance from the tangent plane, over R T, below which another phase forms.
cdef const double SECOND_PHASE_DISTANCE = -1e-7

# The same for a vapour, which may lie inside its dew line by BLEND_MARGIN.
cdef const double DEW_DISTANCE = -1e-5

# A trial is costly, so a component is tried as a liquid of its own only if its estimated activity is high.
cdef const double LEAST_ACTIVITY = 0.3         # below this activity it is never tried;
cdef const double NON_IDEAL = 1.3              # above it, only if the activity coefficient exceeds this;
cdef const double EVERY_ACTIVE = 0.5           # and always above this activity, in the final verdict on a phase,
cdef const double SURELY_ACTIVE = 2.0          # or above this one, while a split or a line is being solved for
cdef const double LARGEST_LOG_ACTIVITY = 50.0  # clear of overflow

# Below this fraction of the critical temperature, Wilson's vapour pressure is too high to judge an activity by.
cdef const double WILSON_END = 0.5

# A trial liquid starts with the other components at this fraction of their mole fractions in the tested phase.
cdef const double IMPURITY = 0.01

# beta may lie outside 0 to 1 by this over the cube of the gap, which is its rounding toward the critical point.
cdef const double BETA_NOISE = 1e-10

# A component is tried up to this multiple of its critical temperature: in a wide blend it can still form a dense phase.
cdef const double WARMEST_DENSE_GAS = 1.3


cdef void keep_third(Flash* flash, mask lanes) noexcept nogil:
    """Saves the composition and density of flash.third, which the next trial overwrites."""
    cdef int j
    flash.third_delta = where(lanes, flash.third.delta, flash.third_delta)
    for j in range(flash.count):
        flash.third_x[j] = where(lanes, flash.third.x[j], flash.third_x[j])


cdef mask sheds_a_liquid(
    Flash* flash, const Phase* phase, vec p, mask lanes, double most_ideal, vec distance=SECOND_PHASE_DISTANCE
) noexcept nogil:
    """Whether a trial from some pure liquid ends below this tangent plane `distance`. flash.third_x then has it.

    It skips a component whose activity suits an ideal solution, up to an activity of `most_ideal`.
    """
    cdef const Blend* blend = flash.blend
    cdef Phase* third = &flash.third
    cdef vec delta, own, log_p, activity, T = phase.T, log_RT = log(blend.gas_constant * T), over_T = 1.0 / T
    cdef mask suspect, sheds = 0
    cdef double T_own
    cdef int i, j
    if not any_lane(lanes):
        return lanes
    for i in range(flash.count):
        T_own = blend.constituents[i].T_reducing
        log_p = log_vapour_pressure(blend, i, over_T)
        log_p = where(T < WILSON_END * T_own, minimum(log_cold_vapour_pressure(blend, i, T), log_p), log_p)
        activity = decay(minimum(phase.log_fugacity[i] + log_RT - log_p, LARGEST_LOG_ACTIVITY))
        suspect = lanes & (activity > clip(NON_IDEAL * phase.x[i], LEAST_ACTIVITY, most_ideal))
        suspect &= invert(sheds) & may_be_liquid(blend, i, T) & (T < WARMEST_DENSE_GAS * T_own)
        if not any_lane(suspect):
            continue
        for j in range(flash.count):
            third.x[j] = where(<mask>(j == i), 1.0, IMPURITY * phase.x[j])
            flash.feed_fugacity[j] = phase.log_fugacity[j]
        suspect = find_pure_liquid(flash, i, T, p, suspect, &delta, &own)
        normalise(third.x, flash.count)
        suspect &= find_other_phase(flash, T, p, phase.x, phase.delta, delta, True, suspect, third) < distance
        sheds |= suspect
        keep_third(flash, suspect)
    flash.has_met_liquid |= sheds
    return sheds


cdef inline mask may_demix(const Blend* blend, vec T, vec p) noexcept nogil:
    """Whether T is low enough at this p for a liquid to split in two. Most states are thus spared the test."""
    cdef vec warmest = INFINITY
    cdef int i
    if not any_lane(T < blend.T_demixing[DEMIXING_LEVELS - 1]):
        return 0
    for i in range(DEMIXING_LEVELS - 1, -1, -1):
        warmest = where(p <= blend.p_demixing[i], blend.T_demixing[i], warmest)
    return T < minimum(warmest, blend.T_demixing[DEMIXING_LEVELS - 1])


cdef mask demixes(const Blend* blend, Work* work, const vec* x, vec T, vec p, vec rho, mask lanes) noexcept nogil:
    """Whether a phase of mass density rho is locally unstable, or would split off a liquid.

    It overwrites the Work's composition and its Flash.
    """
    cdef Flash* flash = start_flash(blend, work, x, False)
    cdef Phase* phase = &flash.phases[0]
    memcpy(phase.x, flash.z, blend.count * sizeof(vec))
    rho = where(lanes, maximum(rho * flash.reducing.v / flash.reducing.molar_mass, THINNEST_PHASE), 1.0)
    evaluate_phase(blend, work, where(lanes, T, flash.reducing.T), rho, phase)
    cdef mask unstable = lanes & invert(is_locally_stable(flash, phase))
    cdef vec distance = where(phase.delta > 1.0, SECOND_PHASE_DISTANCE, DEW_DISTANCE)
    lanes = sheds_a_liquid(flash, phase, p, lanes & invert(unstable), EVERY_ACTIVE, distance)
    return unstable | (lanes & (flash.third_delta > 1.0))


cdef mask sheds_a_vapour(Flash* flash, const Phase* phase, vec p, mask lanes) noexcept nogil:
    """Whether a trial from an ideal gas ends below the phase's tangent plane. flash.third_x then has it."""
    cdef int i
    if not any_lane(lanes):
        return lanes
    for i in range(flash.count):
        flash.feed_fugacity[i] = phase.log_fugacity[i]
    cdef vec delta = start_trial(flash, phase.T, False, &flash.third)
    cdef vec distance = find_other_phase(flash, phase.T, p, phase.x, phase.delta, delta, False, lanes, &flash.third)
    lanes &= distance < SECOND_PHASE_DISTANCE
    keep_third(flash, lanes)
    return lanes


cdef inline mask has_third_phase(Flash* flash, mask lanes) noexcept nogil:
    """Whether the split that was last evaluated is unstable to a third phase. flash.third_x then has it."""
    cdef vec p = pressure_of(flash.blend, &flash.phases[1])
    lanes &= flash.seeks_liquids | may_demix(flash.blend, flash.phases[1].T, p)
    if not any_lane(lanes):
        return lanes
    cdef mask sheds = sheds_a_liquid(flash, &flash.phases[0], p, lanes, SURELY_ACTIVE)
    lanes &= invert(sheds) & flash.is_wide & (flash.phases[1].delta > 1.0)
    return sheds | sheds_a_vapour(flash, &flash.phases[1], p, lanes)


cdef void take_in_third(Flash* flash, mask lanes, Split* split) noexcept nogil:
    """Makes a new start of the split, in which the third phase replaces the liquid.

    In a wide blend it replaces the phase on its own side of the feed. The denser of the two becomes the liquid.
    """
    cdef vec direction = 0.0, kept
    cdef int i
    for i in range(flash.count):
        direction += (flash.third_x[i] - flash.z[i]) * (flash.phases[1].x[i] - flash.phases[0].x[i])
    cdef mask keeps_liquid = flash.is_wide & (direction > 0.0)
    cdef vec kept_delta = where(keeps_liquid, flash.phases[0].delta, flash.phases[1].delta)
    cdef vec sign = where(flash.third_delta > kept_delta, 1.0, -1.0)
    cdef vec* rest = split.u + flash.count
    for i in range(flash.count):
        kept = where(keeps_liquid, flash.phases[0].x[i], flash.phases[1].x[i])
        split.u[i] = where(lanes, sign * log(kept / flash.third_x[i]), split.u[i])
    rest[LOG_LIQUID] = where(lanes, log(maximum(flash.third_delta, kept_delta)), rest[LOG_LIQUID])
    rest[LOG_VAPOUR] = where(lanes, log(minimum(flash.third_delta, kept_delta)), rest[LOG_VAPOUR])


cdef mask solve_in_dome(Flash* flash, const Inputs* given, int steps, mask lanes, Split* split) noexcept nogil:
    """As solve_split, but returns only the lanes with beta from 0 to 1 and a liquid that does not freeze.

    With a given Q, the root must also lie before the maximum of the first input along the quality line.
    """
    cdef Solved solved = solve_split(flash, given, steps, lanes, split)
    cdef vec gap = gap_of(flash, split)
    lanes = solved.lanes & (fabs(flash.beta - 0.5) <= 0.5 + Q_ROUNDING + BETA_NOISE / (gap * gap * gap))
    if given.second == BY_Q:
        lanes &= solved.rising
    if any_lane(lanes):
        lanes &= invert(would_freeze(flash, &flash.phases[0], pressure_of(flash.blend, &flash.phases[1]), lanes))
    return lanes


cdef mask solve_stable_split(Flash* flash, const Inputs* given, int steps, mask lanes, Split* split) noexcept nogil:
    """As solve_in_dome, but if a third phase appears, it replaces one of the two and the split is solved again.

    If that gives no stable split, the first one stands, except in lanes that seek liquids, which fail. It overwrites
    `flash.system`.
    """
    cdef mask better, found = solve_in_dome(flash, given, steps, lanes, split), unstable = has_third_phase(flash, found)
    if not any_lane(unstable):
        return found
    copy_split(flash, split, 1, &flash.metastable)
    take_in_third(flash, unstable, split)
    if given.second != BY_Q:
        solve_rachford_rice(flash, split, unstable)
    better = solve_in_dome(flash, given, steps, unstable, split)
    unstable &= invert(better & invert(has_third_phase(flash, better)))
    if any_lane(unstable & invert(flash.seeks_liquids)):
        copy_split(flash, &flash.metastable, unstable, split)
        evaluate_split(flash, split, is_caloric(given.first) or is_caloric(given.second))
    return found & invert(unstable & flash.seeks_liquids)
