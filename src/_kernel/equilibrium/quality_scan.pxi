# Every state of a given quality on an isotherm or an isobar, for components that boil far apart.
#
# A gas dissolves and a vapour condenses by turns there, so the quality can pass one value several times.
#
# Unknown: p on an isotherm, or T on an isobar. Equation: the quality has its given value. The scan steps from the gas
# through the whole range, takes shorter steps where a root may hide, and counts the roots.

# The search ends at this pressure, as the extended range of the mixing functions does (Kunz & Wagner 2012).
cdef const double HIGHEST_SCANNED_P = 70e6

# The longest steps in ln p and in ln T, so short that the quality seldom turns twice in one. It turns more often once
# the gas is dense, which is above this pressure.
cdef const double ISOTHERM_STEP = 1.0
cdef const double DENSE_GAS_STEP = 0.3
cdef const double DENSE_GAS_P = 2e6
cdef const double ISOBAR_STEP = 0.08

# The shortest step, as a fraction of the longest.
cdef const double FINEST_STEP = 1.0 / 100.0

# A quality fixes no state if its miss and slope add up to less than this, as where all that can condense has done so.
cdef const double FLAT_QUALITY = 1e-8

# One phase counts as Q = 1 below the first of these reduced densities, and as Q = 0 above the second.
cdef const double CLEARLY_GAS = 0.5
cdef const double CLEARLY_LIQUID = 2.2

# The scan of an isotherm starts at no more than this pressure, Pa.
cdef const double HIGHEST_START_P = 1e5

# How the quality is taken to run between two samples, from its slopes at them.
cdef const double STEEPEST = 2.0             # it is at most this many times as steep
cdef const double STEEPEST_TO_UNKNOWN = 4.0  # or this many times, toward states whose phases are not known
cdef const double LAGGING = 0.4              # it may turn twice if its mean slope is below this times their sum

cdef enum:
    MOST_SAMPLES = 300    # some 80 cross the range, and the rest are for shorter steps

# `position` is ln p on an isotherm and -ln T on an isobar, so that either is entered from the gas.
cdef struct Sample:
    vec position, miss, slope   # of the quality; a dry sample has a miss only if it is clearly gas or liquid
    mask is_wet, is_dry         # with neither, its phases are not known


cdef vec position_of_split(Flash* flash, int given, const Split* split) noexcept nogil:
    """The split's position along the scan. It leaves the split evaluated."""
    evaluate_split(flash, split, False)
    if given == BY_P:
        return -split.u[flash.count + LOG_T]
    return checked_log(pressure_of(flash.blend, &flash.phases[1]))


cdef vec start_of_scan(Flash* flash, int given, vec value) noexcept nogil:
    """A position that lies well on the gas's side of any dew point."""
    if given == BY_P:
        return -log(HOTTEST_SPLIT * flash.T_hottest)
    cdef vec lowest = log(<vec>HIGHEST_START_P)
    cdef int i
    for i in range(flash.count):
        lowest = minimum(log_cold_vapour_pressure(flash.blend, i, value) - log(flash.z[i]), lowest)
    return maximum(lowest - CREDIBLE_LIQUID, log(<vec>LEAST_DEW_P))


cdef Sample take_sample(Flash* flash, const Inputs* line, vec position, mask near, mask lanes) noexcept nogil:
    """Flashes at this position, and leaves any split in flash.found. The `near` lanes first start from flash.line."""
    cdef bint on_isotherm = line.first == BY_T
    cdef Inputs given = Inputs(BY_P, BY_T, line.a, exp(-position))
    if on_isotherm:
        given = Inputs(BY_P, BY_T, exp(position), line.a)
    cdef Found found = Found(<double>PHASE_UNKNOWN, given.b, 1.0)
    cdef Sample sample = Sample(position, 0.0, 0.0, 0, 0)
    cdef Dual Q
    copy_split(flash, &flash.line, 1, &flash.trial)
    near = try_split(flash, &given, near & lanes, &flash.trial, &found)
    if any_lane(lanes & invert(near)):
        find_by_stability(flash, &given, lanes & invert(near), &found)
    sample.is_wet = lanes & (found.status == <double>TWO_PHASE)
    sample.is_dry = lanes & (found.status == <double>OK)
    sample.miss = where(found.delta < CLEARLY_GAS, 1.0, where(found.delta > CLEARLY_LIQUID, 0.0, NAN)) - line.b
    if any_lane(sample.is_wet):
        evaluate_split(flash, &flash.found, False)
        linearise(flash, &given)
        Q = split_quantity(flash, BY_Q)
        sample.miss = where(sample.is_wet, Q.value - line.b, sample.miss)
        sample.slope = Q.by_x * given.a if on_isotherm else -Q.by_y * given.b
    return sample


cdef inline void keep_sample(const Sample* source, mask lanes, Sample* target) noexcept nogil:
    target.position, target.miss = (
        where(lanes, source.position, target.position), where(lanes, source.miss, target.miss)
    )
    target.slope = where(lanes, source.slope, target.slope)
    target.is_wet = (lanes & source.is_wet) | (target.is_wet & invert(lanes))
    target.is_dry = (lanes & source.is_dry) | (target.is_dry & invert(lanes))


cdef inline mask may_touch(const Sample* last, const Sample* sample) noexcept nogil:
    """Whether the quality turns between two wet samples, and their tangents let it reach the one that is sought."""
    cdef vec reach = -last.miss / last.slope + sample.miss / sample.slope
    cdef mask turns = (last.miss * last.slope < 0.0) & (sample.miss * sample.slope > 0.0)
    return turns & (reach < STEEPEST * (sample.position - last.position))


cdef inline mask may_wiggle(const Sample* last, const Sample* sample) noexcept nogil:
    """Whether the quality changes so much less than both tangents say that it may turn twice, near the one sought."""
    cdef vec rise = (last.slope + sample.slope) * (sample.position - last.position)
    cdef mask lags = (last.slope * sample.slope > 0.0) & ((sample.miss - last.miss) / rise < LAGGING)
    return lags & (fabs(last.miss) < fabs(rise))


cdef inline mask is_plain_edge(const Sample* last, const Sample* sample, mask is_known) noexcept nogil:
    """Whether no new root can lie between a wet sample and one that is not. `is_known` says that a known one does."""
    cdef vec slope = where(last.is_wet, last.slope, sample.slope)
    cdef vec reach = where(last.is_wet, -last.miss, sample.miss) / slope
    cdef mask is_steady = (sample.miss - last.miss) * slope > 0.0, has_dry = last.is_dry | sample.is_dry
    return (has_dry & is_steady & (is_known | (last.miss * sample.miss > 0.0))) | (
        invert(has_dry) & ((reach < 0.0) | (reach > STEEPEST_TO_UNKNOWN * (sample.position - last.position)))
    )


cdef inline mask is_smooth(const Sample* last, const Sample* sample) noexcept nogil:
    """Whether the slopes explain the change of quality. It jumps where a third phase takes the place of one."""
    cdef vec steepest = STEEPEST * (fabs(last.slope) + fabs(sample.slope))
    return fabs(sample.miss - last.miss) < steepest * (sample.position - last.position)


cdef mask solve_between(
    Flash* flash, const Inputs* line, const Sample* last, const Sample* sample, mask lanes
) noexcept nogil:
    """Solves for the quality in flash.trial, from a wet sample. Returns the lanes with a stable root in between."""
    if not any_lane(lanes):
        return lanes
    copy_split(flash, &flash.line, 1, &flash.trial)
    copy_split(flash, &flash.found, sample.is_wet, &flash.trial)
    lanes = solve_split(flash, line, DIRECT_STEPS, lanes, &flash.trial).lanes
    cdef vec position = position_of_split(flash, line.first, &flash.trial)
    lanes &= (position >= last.position) & (position <= sample.position)
    lanes &= invert(would_freeze(flash, &flash.phases[0], pressure_of(flash.blend, &flash.phases[1]), lanes))
    return lanes & invert(has_third_phase(flash, lanes))


cdef vec count_states(Flash* flash, const Inputs* line, vec known, mask lanes, mask* has_root) noexcept nogil:
    """Counts the states of this quality. It stops at two, or at one for a bubble or dew point.

    `known` is the position of a state that has been found, and is counted. Where it is NaN, flash.first_root gets the
    first state, in the lanes that are added to `has_root`.
    """
    cdef vec position, longest = ISOBAR_STEP, limit = INFINITY
    cdef vec furthest = log(<vec>HIGHEST_SCANNED_P if line.first == BY_T else 1.0 / flash.T_min)
    cdef vec count = where(known == known, 1.0, 0.0), enough = where((line.b == 0.0) | (line.b == 1.0), 1.0, 2.0)
    lanes &= count < enough
    cdef Sample sample, last = take_sample(flash, line, start_of_scan(flash, line.first, line.a), 0, lanes)
    cdef mask both, edge, crosses, solved, is_known, passes, turns, wiggles, retreats, is_finest
    cdef int _
    copy_split(flash, &flash.found, last.is_wet, &flash.line)
    for _ in range(MOST_SAMPLES):
        lanes &= (last.position < furthest) & (count < enough)
        if not any_lane(lanes) or is_interrupted(flash.work):
            break
        if line.first == BY_T:
            longest = where(last.position < log(<vec>DENSE_GAS_P), ISOTHERM_STEP, DENSE_GAS_STEP)
        is_finest = limit - last.position <= FINEST_STEP * longest
        position = where(
            is_finest, limit, minimum(0.5 * (last.position + limit), minimum(last.position + longest, furthest))
        )
        sample = take_sample(flash, line, position, last.is_wet, lanes)
        both = last.is_wet & sample.is_wet
        wiggles = both & invert(is_finest) & may_wiggle(&last, &sample)
        crosses = both & invert(wiggles) & (last.miss * sample.miss <= 0.0)
        is_known = (known >= last.position) & (known <= position)
        edge = (last.is_wet | sample.is_wet) & invert(both | is_plain_edge(&last, &sample, is_known)) & lanes
        solved = solve_between(flash, line, &last, &sample, (crosses | (edge & is_finest)) & invert(is_known))
        copy_split(flash, &flash.trial, solved & (count == 0.0), &flash.first_root)
        has_root[0] |= solved & (count == 0.0)
        # Next to a critical point the quality runs to its end too fast for Newton's method.
        passes = (sample.is_dry & (last.miss * last.slope < 0.0)) | (last.is_dry & (sample.miss * sample.slope > 0.0))
        passes = (edge & passes) | (crosses & is_smooth(&last, &sample))
        count += where(solved | (is_finest & passes & invert(is_known)), 1.0, 0.0)
        turns = wiggles | (both & invert(crosses) & may_touch(&last, &sample))
        count += where(both & invert(crosses | wiggles) & is_known, 1.0, 0.0)   # a root without a crossing has a second
        count = where(sample.is_wet & (fabs(sample.miss) + fabs(sample.slope) < FLAT_QUALITY), enough, count)
        retreats = edge | (crosses & invert(solved | is_known)) | turns
        retreats &= invert(is_finest)
        limit = where(retreats, position, where(is_finest, INFINITY, limit))
        keep_sample(&sample, lanes & invert(retreats), &last)
        copy_split(flash, &flash.found, sample.is_wet & invert(retreats), &flash.line)
    return count


cdef vec scan_for_quality(Flash* flash, const Inputs* given, vec status, mask lanes) noexcept nogil:
    """Revises flash.found by a scan, and returns its new status, which is AMBIGUOUS if several states have this Q.

    Q is the first input. A state beyond the range of the scan counts only if there is no other.
    """
    cdef Inputs line = Inputs(given.second, BY_Q, given.b, given.a)
    lanes &= flash.may_be_ambiguous
    if not any_lane(lanes):
        return status
    cdef vec known = position_of_split(flash, line.first, &flash.found)
    cdef mask counts = (status == <double>TWO_PHASE) & (flash.phases[1].T >= flash.T_min)
    if line.first == BY_T:
        counts &= known <= log(<vec>HIGHEST_SCANNED_P)
    copy_split(flash, &flash.found, 1, &flash.first_root)
    cdef vec count = count_states(flash, &line, where(counts, known, NAN), lanes, &counts)
    copy_split(flash, &flash.first_root, 1, &flash.found)
    status = where(count > 0.0, where(counts, <double>TWO_PHASE, <double>PHASE_UNKNOWN), status)
    return where(lanes & (count > 1.0), <double>AMBIGUOUS, status)


cdef vec find_by_quality(Flash* flash, const Inputs* given, mask lanes) noexcept nogil:
    """Finds the state for Q, the first input, and T or p. Returns the status, and for TWO_PHASE sets flash.found."""
    cdef vec status = <double>PHASE_UNKNOWN
    cdef mask solved, scanned = lanes & flash.may_be_ambiguous & (given.a > 0.0) & (given.a < 1.0)
    if any_lane(scanned):   # following a line is slow, and is seldom needed after a scan
        solved = saturate(flash, given.second, given.b, given.a, scanned, &flash.trial)
        copy_split(flash, &flash.trial, solved, &flash.found)
        status = scan_for_quality(flash, given, where(solved, <double>TWO_PHASE, status), scanned)
    lanes &= status == <double>PHASE_UNKNOWN
    status = where(lanes, find_on_quality_line(flash, given.second, given.b, given.a, lanes), status)
    return scan_for_quality(flash, given, status, lanes & (invert(scanned) | (status == <double>TWO_PHASE)))
