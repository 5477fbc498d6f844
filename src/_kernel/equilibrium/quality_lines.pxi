# Splits of a given quality: straight from Raoult's law, or by following its line toward the critical point.
#
# Where T or p passes through a maximum along a line, the state before that maximum, seen from the cold end, counts.
#
# Unknown: the gap, which falls steadily along a line. Equation: ln T or ln p has its given value. Each point is a split
# of two_phases.pxi with the gap and Q given, predicted from the tangent at the last one (as in Michelsen 1980).

cdef enum:
    DIRECT_STEPS = 30       # of Newton's method, from an estimate
    CORRECTOR_STEPS = 9     # and from a prediction, where a shorter stride is quicker than more steps
    LINE_POINTS = 100

# A stride is a step's change of the gap, as a fraction of it. It doubles after each success.
cdef const double LONGEST_STRIDE = 0.3    # so that the prediction stays within reach of the corrector
cdef const double AFTER_FAILURE = 0.3     # the factor by which it shrinks after a failure
cdef const double STUCK_STRIDE = 0.01     # with less, the line has met a cusp
cdef const double SHORTEST_STRIDE = 1e-3  # with less, it is given up

# A point that lies further than this from its predicted ln T has jumped to another line.
cdef const double LARGEST_CORRECTION = 0.05

# A tolerance and some limits of the gap.
cdef const double GAP_TOLERANCE = 1e-7  # the corrector does the rest
cdef const double WIDEST_GAP = 80.0     # beyond that of any triple point
cdef const double CONCAVE_GAP = 0.5     # within this a line is concave, so a tangent bounds it
cdef const double CUSP_GAP = 1.0        # and within this, if it is stuck at a cusp

# Multiples of the lowest valid temperature.
cdef const double COLDEST_START = 1.01    # a line starts inside the range
cdef const double COLDEST_FOLLOWED = 0.9  # and is followed beyond it, so that a state can be called too cold


cdef mask saturate(Flash* flash, int given, vec value, vec Q, mask lanes, Split* split) noexcept nogil:
    """Solves for the split of quality Q at a given T or p, from Raoult's law. It fails next to the critical point."""
    cdef Inputs inputs = Inputs(given, BY_Q, value, Q)
    estimate_split(flash, given, value, Q, lanes, split)
    return solve_stable_split(flash, &inputs, DIRECT_STEPS, lanes, split)


cdef mask advance(Flash* flash, vec gap, vec Q, mask lanes) noexcept nogil:
    """Moves flash.line and flash.tangent to this gap. Returns the lanes that got there, which are left linearised."""
    cdef Inputs inputs = Inputs(BY_GAP, BY_Q, gap, Q)
    cdef vec change = where(lanes, gap - gap_of(flash, &flash.line), 0.0)
    cdef int i, size = flash.count + SPLIT_REST
    for i in range(size):
        flash.trial.u[i] = flash.line.u[i] + change * flash.tangent.u[i]
    cdef vec log_T = flash.trial.u[flash.count + LOG_T]
    lanes = solve_split(flash, &inputs, CORRECTOR_STEPS, lanes, &flash.trial).lanes
    lanes &= fabs(flash.trial.u[flash.count + LOG_T] - log_T) < LARGEST_CORRECTION
    copy_split(flash, &flash.trial, lanes, &flash.line)
    for i in range(size):
        flash.tangent.u[i] = where(lanes, flash.system.rows[i][size + 1], flash.tangent.u[i])
    return lanes


cdef mask start_line(Flash* flash, vec Q, mask lanes) noexcept nogil:
    """Puts flash.line on some point of quality Q, and returns the lanes in which it found one.

    Warm starts come first, since they leave the shortest way.
    """
    cdef double[4] reduced_T = [0.88, 0.76, 0.62, 0.7]
    cdef mask found = 0, solved
    cdef vec T
    cdef int k
    for k in range(4):
        if any_lane(lanes & invert(found)):
            T = maximum(reduced_T[k] * (flash.reducing.T if k < 3 else flash.T_hottest), COLDEST_START * flash.T_min)
            solved = saturate(flash, BY_T, T, Q, lanes & invert(found), &flash.trial)
            copy_split(flash, &flash.trial, solved, &flash.line)
            found |= solved
    return advance(flash, gap_of(flash, &flash.line), Q, found)


cdef inline Dual logarithm_on_line(Flash* flash, int quantity) noexcept nogil:
    """After `advance`: the logarithm of a quantity, and the slope of that by the gap."""
    cdef Dual found = split_quantity(flash, quantity)
    return Dual(checked_log(found.value), found.by_x / found.value, 0.0)


cdef inline vec next_stride(vec stride, mask moved) noexcept nogil:
    return where(moved, minimum(2.0 * stride, LONGEST_STRIDE), AFTER_FAILURE * stride)


cdef mask follow_line(Flash* flash, int given, vec value, vec Q, mask lanes, mask* has_none) noexcept nogil:
    """Moves flash.line to near the given T or p, in the lanes that it returns.

    `has_none` gets the lanes whose line has been shown not to reach that value. The others have failed.
    """
    cdef Newton root
    cdef vec gap, miss, rise, stride = LONGEST_STRIDE, target = log(value)
    cdef mask moved = start_line(flash, Q, lanes), ends
    cdef Dual here = logarithm_on_line(flash, given)
    cdef int i
    has_none[0] = 0
    start_newton(&root, moved, -WIDEST_GAP, -gap_of(flash, &flash.line), -2.0 * LEAST_GAP)
    for i in range(LINE_POINTS):
        gap, miss, rise = gap_of(flash, &flash.line), here.value - target, -here.by_x
        root.x = where(root.active, -gap, root.x)
        newton_step(&root, (miss > 0.0) | (rise <= 0.0), where(rise > 0.0, -miss / rise, NAN), GAP_TOLERANCE, 1)
        ends = root.high_is_tried | (gap < CONCAVE_GAP) | ((stride < STUCK_STRIDE) & (gap < CUSP_GAP))
        ends &= root.low_is_tried
        ends &= miss + 2.0 * fabs(rise) * (where(root.high_is_tried, root.high, 0.0) - root.low) < 0.0
        ends |= (miss > 0.0) & (rise > 0.0) & (temperature_of(flash, &flash.line) < flash.T_min)
        has_none[0] |= root.active & ends
        root.active &= invert(ends) & (stride > SHORTEST_STRIDE) & (root.high - root.low > GAP_TOLERANCE)
        root.active &= temperature_of(flash, &flash.line) > COLDEST_FOLLOWED * flash.T_min
        if not any_lane(root.active):
            break
        moved = advance(flash, clip(-root.x, gap - stride * gap, gap + stride * gap), Q, root.active)
        here = chosen(moved, logarithm_on_line(flash, given), here)
        stride = where(root.active, next_stride(stride, moved), stride)
    return root.converged


cdef vec find_on_quality_line(Flash* flash, int given, vec value, vec Q, mask lanes) noexcept nogil:
    """Returns TWO_PHASE with the split in flash.found, INVALID if there is no such state, or else PHASE_UNKNOWN."""
    cdef Inputs inputs = Inputs(given, BY_Q, value, Q)
    cdef mask found = 0, has_none = lanes & (value > HOTTEST_SPLIT * flash.T_hottest) & <mask>(given == BY_T), near
    cdef mask direct = lanes & invert(has_none) & ((value < SUBCRITICAL_P * flash.p_critical) | <mask>(given == BY_T))
    if any_lane(direct):
        found = saturate(flash, given, value, Q, direct, &flash.trial)
        copy_split(flash, &flash.trial, found, &flash.found)
    lanes &= invert(found | has_none)
    if any_lane(lanes):
        near = follow_line(flash, given, value, Q, lanes, &direct)
        has_none |= direct
        near = solve_stable_split(flash, &inputs, CORRECTOR_STEPS, near, &flash.line)
        copy_split(flash, &flash.line, near, &flash.found)
        found |= near
    return where(found, <double>TWO_PHASE, where(has_none, <double>INVALID, <double>PHASE_UNKNOWN))
