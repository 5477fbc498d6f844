# Splits of a given quality: straight from Raoult's law, or by following its line toward the critical point.
#
# Where T or p passes through a maximum along a line, the state before that maximum counts.

cdef enum:
    DIRECT_STEPS = 30
    CORRECTOR_STEPS = 9

# A step along a line changes the gap by no more than this share.
cdef const double LONGEST_STRIDE = 0.3


cdef mask saturate(Mixer* mixer, int given, vec value, vec Q, mask lanes, Split* split) noexcept nogil:
    """At a given T or p. It is sure to fail next to the critical point."""
    cdef Inputs inputs = Inputs(given, BY_Q, value, Q)
    estimate_split(mixer, given, value, Q, lanes, split)
    return solve_stable_split(mixer, &inputs, DIRECT_STEPS, lanes, split)


cdef mask advance(Mixer* mixer, vec gap, vec Q, mask lanes) noexcept nogil:
    """Moves mixer.line and its tangent to this gap, in the lanes that it returns. Those are left linearised."""
    cdef Inputs inputs = Inputs(BY_GAP, BY_Q, gap, Q)
    cdef vec change = where(lanes, gap - gap_of(mixer, &mixer.line), 0.0)
    cdef int i, size = mixer.count + SPLIT_REST
    for i in range(size):
        mixer.trial.u[i] = mixer.line.u[i] + change * mixer.tangent.u[i]
    cdef vec log_T = mixer.trial.u[mixer.count + LOG_T]
    lanes = solve_split(mixer, &inputs, CORRECTOR_STEPS, lanes, &mixer.trial).lanes
    lanes &= fabs(mixer.trial.u[mixer.count + LOG_T] - log_T) < 0.05
    copy_split(mixer, &mixer.trial, lanes, &mixer.line)
    for i in range(size):
        mixer.tangent.u[i] = where(lanes, mixer.system.rows[i][size + 1], mixer.tangent.u[i])
    return lanes


cdef mask start_line(Mixer* mixer, vec Q, mask lanes) noexcept nogil:
    """Puts mixer.line on some point of it."""
    cdef double[4] shares = [0.88, 0.76, 0.62, 0.7]
    cdef mask found = 0, solved
    cdef vec T
    cdef int k
    for k in range(4):
        if any_lane(lanes & invert(found)):
            T = maximum(shares[k] * (mixer.reducing.T if k < 3 else mixer.T_hottest), 1.01 * mixer.T_min)
            solved = saturate(mixer, BY_T, T, Q, lanes & invert(found), &mixer.trial)
            copy_split(mixer, &mixer.trial, solved, &mixer.line)
            found |= solved
    return advance(mixer, gap_of(mixer, &mixer.line), Q, found)


cdef inline Sloped logarithm_on_line(Mixer* mixer, int quantity) noexcept nogil:
    """After `advance`: its logarithm, and the slope of that by the gap."""
    cdef Sloped found = split_quantity(mixer, quantity)
    return Sloped(checked_log(found.value), found.by_x / found.value, 0.0)


cdef inline vec next_stride(vec stride, mask moved) noexcept nogil:
    return where(moved, minimum(2.0 * stride, LONGEST_STRIDE), 0.3 * stride)


cdef mask follow_line(Mixer* mixer, int given, vec value, vec Q, mask lanes, mask* has_none) noexcept nogil:
    """Brings mixer.line next to a T or p, in the lanes that it returns. `has_none` are those that never get there."""
    cdef Tangents root
    cdef vec gap, miss, rise, stride = LONGEST_STRIDE, target = log(value)
    cdef mask moved = start_line(mixer, Q, lanes), ends
    cdef Sloped here = logarithm_on_line(mixer, given)
    cdef int i
    has_none[0] = 0
    start_tangents(&root, moved, -80.0, -gap_of(mixer, &mixer.line), -2.0 * LEAST_GAP)
    for i in range(100):
        gap, miss, rise = gap_of(mixer, &mixer.line), here.value - target, -here.by_x
        root.x = where(root.active, -gap, root.x)
        follow_tangent(&root, (miss > 0.0) | (rise <= 0.0), where(rise > 0.0, -miss / rise, NAN), 1e-7, 1)
        # The line is concave about its top, so a tangent there bounds it.
        ends = root.low_is_tried & (root.high_is_tried | (gap < 0.5) | ((stride < 0.01) & (gap < 1.0)))
        ends &= miss + 2.0 * fabs(rise) * (where(root.high_is_tried, root.high, 0.0) - root.low) < 0.0
        ends |= (miss > 0.0) & (rise > 0.0) & (temperature_of(mixer, &mixer.line) < mixer.T_min)
        has_none[0] |= root.active & ends
        root.active &= invert(ends) & (stride > 1e-3) & (root.high - root.low > 1e-7)
        root.active &= temperature_of(mixer, &mixer.line) > 0.9 * mixer.T_min
        if not any_lane(root.active):
            break
        moved = advance(mixer, clip(-root.x, gap - stride * gap, gap + stride * gap), Q, root.active)
        here = chosen(moved, logarithm_on_line(mixer, given), here)
        stride = where(root.active, next_stride(stride, moved), stride)
    return root.converged


cdef vec find_on_quality_line(Mixer* mixer, int given, vec value, vec Q, mask lanes) noexcept nogil:
    """Sets mixer.found where the status is TWO_PHASE."""
    cdef Inputs inputs = Inputs(given, BY_Q, value, Q)
    cdef mask found = 0, has_none = lanes & (value > 1.1 * mixer.T_hottest) & <mask>(given == BY_T), near
    cdef mask direct = lanes & invert(has_none) & ((value < 0.9 * mixer.p_critical) | <mask>(given == BY_T))
    if any_lane(direct):
        found = saturate(mixer, given, value, Q, direct, &mixer.trial)
        copy_split(mixer, &mixer.trial, found, &mixer.found)
    lanes &= invert(found | has_none)
    if any_lane(lanes):
        near = follow_line(mixer, given, value, Q, lanes, &direct)
        has_none |= direct
        near = solve_stable_split(mixer, &inputs, CORRECTOR_STEPS, near, &mixer.line)
        copy_split(mixer, &mixer.line, near, &mixer.found)
        found |= near
    return where(found, <double>TWO_PHASE, where(has_none, <double>INVALID, <double>PHASE_UNKNOWN))
