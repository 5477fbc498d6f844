# A liquid that would rather be two. No state of three phases is solved for; one that this test finds gets no value.

# Beside components that boil far from it, one can form a dense phase up to this share of its critical temperature.
cdef const double WARMEST_DENSE_GAS = 1.3


cdef void keep_third(Mixer* mixer, mask lanes) noexcept nogil:
    cdef int j
    mixer.third_delta = where(lanes, mixer.third.delta, mixer.third_delta)
    for j in range(mixer.count):
        mixer.third_x[j] = where(lanes, mixer.third.x[j], mixer.third_x[j])


cdef mask sheds_a_liquid(Mixer* mixer, const Phase* phase, vec p, mask lanes, double most_ideal=2.0) noexcept nogil:
    """Whether one that is rich in some component lies below the phase's plane; mixer.third_x then has it.

    It skips a component whose activity suits an ideal solution, up to an activity of `most_ideal`.

    A lenient mixer asks only whether the pure component clearly does, as water beside a hydrocarbon.
    """
    cdef const Blend* blend = mixer.blend
    cdef Phase* third = &mixer.third
    cdef vec delta, own, log_p, activity, T = phase.T, log_RT = log(blend.gas_constant * T), over_T = 1.0 / T
    cdef mask suspect, sheds = 0, looks_far = lanes & mixer.is_wide & <mask>(not mixer.is_lenient)
    cdef double T_own
    cdef int i, j
    for i in range(mixer.count):
        T_own = blend.constituents[i].T_reducing
        log_p = log_vapour_pressure(blend, i, over_T)
        if any_lane(looks_far):
            log_p = where(looks_far & (T < 0.5 * T_own), minimum(log_cold_vapour_pressure(blend, i, T), log_p), log_p)
        activity = decay(minimum(phase.log_fugacity[i] + log_RT - log_p, 50.0))
        suspect = lanes & (activity > clip(1.3 * phase.x[i], 0.3, most_ideal)) & (looks_far | (T > 0.4 * T_own))
        suspect &= T < where(looks_far, WARMEST_DENSE_GAS, 0.9) * T_own
        suspect &= invert(sheds) & may_be_liquid(blend, i, T)
        if not any_lane(suspect):
            continue
        for j in range(mixer.count):
            third.x[j] = where(<mask>(j == i), 1.0, 0.01 * phase.x[j])
            mixer.feed_fugacity[j] = phase.log_fugacity[j]
        suspect = find_pure_liquid(mixer, i, T, p, suspect, &delta, &own)
        if mixer.is_lenient:
            sheds |= suspect & (own < phase.log_fugacity[i] - CLEARLY_SUPERSATURATED)
            continue
        normalise(third.x, mixer.count)
        suspect &= find_other_phase(mixer, T, p, phase.x, phase.delta, delta, True, suspect, third) < -1e-7
        sheds |= suspect
        keep_third(mixer, suspect)
    return sheds


cdef mask may_demix(Mixer* mixer, const Phase* phase, vec p) noexcept nogil:
    """Unlike sheds_a_liquid it tries every component, however cold and however mild its effect."""
    cdef Phase* third = &mixer.third
    cdef mask lanes, demixes = 0
    cdef vec start, T = phase.T
    cdef int i, j
    for i in range(mixer.count):
        mixer.feed_fugacity[i] = phase.log_fugacity[i]
    for i in range(mixer.count):
        lanes = invert(demixes) & (mixer.z[i] > LEAST_FRACTION) & (T < 1.1 * mixer.blend.constituents[i].T_reducing)
        if not any_lane(lanes):
            continue
        for j in range(mixer.count):
            third.x[j] = mixer.work.x[j] = 0.01 * phase.x[j] + 0.99 * (j == i)
        set_composition(mixer.blend, mixer.work, &third.reducing)
        start = 1.03 * liquid_estimate(mixer.blend, third.x, T, third.reducing.T)
        demixes |= lanes & (find_other_phase(mixer, T, p, phase.x, phase.delta, start, True, lanes, third) < -1e-8)
    return demixes


cdef mask sheds_a_vapour(Mixer* mixer, const Phase* phase, vec p, mask lanes) noexcept nogil:
    cdef int i
    if not any_lane(lanes):
        return lanes
    for i in range(mixer.count):
        mixer.feed_fugacity[i] = phase.log_fugacity[i]
    cdef vec delta = start_trial(mixer, phase.T, False, &mixer.third)
    lanes &= find_other_phase(mixer, phase.T, p, phase.x, phase.delta, delta, False, lanes, &mixer.third) < -1e-7
    keep_third(mixer, lanes)
    return lanes


cdef inline mask has_third_phase(Mixer* mixer, mask lanes) noexcept nogil:
    """Of the split that was last evaluated."""
    if not any_lane(lanes):
        return lanes
    cdef vec p = pressure_of(mixer.blend, &mixer.phases[1])
    cdef mask sheds = sheds_a_liquid(mixer, &mixer.phases[0], p, lanes)
    lanes &= invert(sheds) & mixer.is_wide & (mixer.phases[1].delta > 1.0)
    return sheds | sheds_a_vapour(mixer, &mixer.phases[1], p, lanes)


cdef void take_in_third(Mixer* mixer, mask lanes, Split* split) noexcept nogil:
    """In place of the liquid; or, where components boil far apart, of the phase on its side of the feed."""
    cdef vec side = 0.0, kept
    cdef int i
    for i in range(mixer.count):
        side += (mixer.third_x[i] - mixer.z[i]) * (mixer.phases[1].x[i] - mixer.phases[0].x[i])
    cdef mask keeps_liquid = mixer.is_wide & (side > 0.0)
    cdef vec kept_delta = where(keeps_liquid, mixer.phases[0].delta, mixer.phases[1].delta)
    cdef vec sign = where(mixer.third_delta > kept_delta, 1.0, -1.0)
    cdef vec* rest = split.u + mixer.count
    for i in range(mixer.count):
        kept = where(keeps_liquid, mixer.phases[0].x[i], mixer.phases[1].x[i])
        split.u[i] = where(lanes, sign * log(kept / mixer.third_x[i]), split.u[i])
    rest[LOG_LIQUID] = where(lanes, log(maximum(mixer.third_delta, kept_delta)), rest[LOG_LIQUID])
    rest[LOG_VAPOUR] = where(lanes, log(minimum(mixer.third_delta, kept_delta)), rest[LOG_VAPOUR])


cdef mask solve_stable_split(Mixer* mixer, const Inputs* given, int steps, mask lanes, Split* split) noexcept nogil:
    """As solve_split, but only for roots in the dome, and it spoils `mixer.system`. Where a better phase shows, it
    takes the place of one."""
    cdef Solved solved
    cdef mask found = 0, sound
    cdef vec gap
    cdef int attempt
    for attempt in range(2):
        solved = solve_split(mixer, given, steps, lanes, split)
        gap = gap_of(mixer, split)
        sound = solved.lanes & (fabs(mixer.share - 0.5) <= 0.5 + 1e-12 + 1e-10 / (gap * gap * gap))
        if given.second == BY_Q:
            sound &= solved.rising
        if any_lane(sound):
            sound &= invert(would_freeze(mixer, &mixer.phases[0], pressure_of(mixer.blend, &mixer.phases[1]), sound))
        lanes = has_third_phase(mixer, sound)
        found |= sound & invert(lanes)
        if mixer.is_lenient or attempt or not any_lane(lanes):
            break
        take_in_third(mixer, lanes, split)
        if given.second != BY_Q:
            settle_share(mixer, split, lanes)
    return found
