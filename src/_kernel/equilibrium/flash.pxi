# The equilibrium from any pair. Without a pressure, one input is held while the isobar moves until the other is met.
#
# Unknown: ln p. Equation: the state of isobars.pxi at that pressure and the held input has the other input. Once an
# isobar gives a split, Newton's method on both inputs (two_phases.pxi) tries to finish from there.

# How far inside the dome still counts as saturated, here and on a blend's traced lines. CoolProp's mixture flash is
# good to about this relative size, so its saturated states count as ours.
cdef const double BLEND_MARGIN = 1e-6

cdef struct Equilibrium:
    vec status          # OK for one phase, saturated or not; TWO_PHASE for the split in flash.found
    vec T, p, rho
    vec Q               # NaN outside the dome, and where the inputs do not fix it
    Locator locator     # valid only in and on the dome

# A split whose volume grows by more than this power of T boils almost as a pure fluid, and T hardly fixes it.
cdef const double BOILS_SHARPLY = 100.0

# Within this fraction of a line's T or p, Newton's method reaches a split from the line's own.
cdef const double BESIDE_LINE = 1e-2

# BLEND_MARGIN, in other quantities.
cdef const double T_MARGIN = 0.1          # as a fraction of it, since p moves some ten times as much as T
cdef const double WIDEST_Q_MARGIN = 1e-3  # a state that is wetter than this is never called saturated
cdef const double NO_GLIDE = 1e3          # with a margin in Q beyond this, T and p do not fix Q

# A saturated state's Locator lies this far inside the dome, relatively, so that rounding cannot take it out.
cdef const double INTO_MARGIN = 1e-8

# A pressure or a density counts as at least this, so that it has a logarithm; and the search goes down to this ln p.
cdef const double VACUUM = 1e-200, LOG_VACUUM = -480.0

# Default starts: this fraction of the components' mean critical pressure, and a gas of this reduced density.
cdef const double USUAL_P = 0.2, USUAL_DELTA = 0.01

# Tolerances of the search in ln p. A miss is judged on the scale of its quantity.
cdef const double LOG_P_TOLERANCE = 1e-10  # for the step; Newton's method on both inputs then finishes
cdef const double MISS_TOLERANCE = 1e-13   # the input is met to rounding
cdef const double FLAT_BRACKET = 1e-6      # along the bubble line h and s hardly tell p, so this bracket is enough
cdef const double FLAT_MISS = 1e-10        # with this miss
cdef const double CLOSED_BRACKET = 1e-9    # a failed search with a narrower bracket has shown that there is no state

# Its steps in ln p.
cdef const double LONGEST_P_STEP = 8.0  # a flat stretch would send it out of the range
cdef const double BLIND_STEP = 2.0      # without a slope, about a decade
cdef const double BLIND_GROWTH = 0.5    # and more with each try on the way down, which is long

# One step leaves a liquid at least this fraction of its pressure.
cdef const double LIQUID_P_KEPT = 0.05

# A search gives up after so many isobars on which the phases are not known. Each costs milliseconds.
cdef const double MOST_UNKNOWN = 10.0

# Two reduced densities within this are the same root.
cdef const double SAME_DELTA = 1e-6

# Where a search takes the state to lie, when it meets an isobar on which it finds none.
cdef enum Guess:
    TOWARD_THE_KNOWN
    AT_LOWER_P
    AT_HIGHER_P
    GUESS_COUNT

cdef enum:
    FINISHING_STEPS = 14    # more would cost more than the next isobar

# A wide blend's wet gas comes out far too cold if it is solved as one phase. So its first pressure is taken at this
# fraction of the highest critical temperature. That is capped at this multiple of the cold state's pressure, or at the
# default start if that is higher.
cdef const double WARM_START = 0.5, WARM_P = 3.0

# A liquid whose pressure rises with T by less than this fraction of rho R lies next to a maximum of its density.
cdef const double NEXT_TO_DENSEST = 0.5


cdef inline Inputs held_first(int pair, vec a, vec b) noexcept nogil:
    """The pair as Inputs, with a density turned into a volume. The first is the one that flash_isobar is given."""
    cdef Inputs given = inputs_for(pair, a, b)
    if given.first == BY_VOLUME:
        return Inputs(BY_VOLUME, given.second, 1.0 / maximum(a, VACUUM), b)
    if given.second == BY_P:
        return Inputs(BY_T, BY_P, a, maximum(b, VACUUM))
    return Inputs(
        given.second, given.first, 1.0 / maximum(b, VACUUM) if given.second == BY_VOLUME else b,
        maximum(a, VACUUM) if given.first == BY_P else a,
    )


cdef vec first_pressure(Flash* flash, const Inputs* given, mask lanes) noexcept nogil:
    """A start for the search: the pressure of one phase with these inputs, stable or not, or else a usual one."""
    cdef State state
    cdef Inputs at_warm
    cdef vec T = given.b if given.second == BY_T else flash.reducing.T
    cdef vec delta = USUAL_DELTA, usual = USUAL_P * flash.p_critical
    if given.first == BY_Q:
        return usual
    if given.first == BY_VOLUME:
        delta = clip(flash.reducing.v / (flash.reducing.molar_mass * given.a), THINNEST, DENSEST)
    cdef vec start = delta, warm = WARM_START * flash.T_hottest
    cdef mask solved = solve_one_phase(flash, given, lanes, &T, &delta, &state)
    cdef vec p = where(solved & (state.p > 0.0), state.p, usual)
    lanes &= flash.is_wide & invert(solved & (T > warm)) & <mask>(given.second != BY_T)
    if any_lane(lanes):
        at_warm = Inputs(given.first, BY_T, given.a, warm)
        solved = solve_one_phase(flash, &at_warm, lanes, &warm, &start, &state)
        p = where(solved & (state.p > 0.0), minimum(state.p, maximum(WARM_P * p, usual)), p)
    return p


cdef mask find_as_liquid(Flash* flash, const Inputs* given, mask lanes, Found* found) noexcept nogil:
    """Solves directly for a wide blend's liquid of given density near its maximum. Returns the lanes that it found.

    The search along an isobar cannot find it, since cold water shrinks as it warms.
    """
    cdef State state
    cdef Found tested = found[0]
    cdef vec T = given.b if given.second == BY_T else 0.5 * (flash.T_min + flash.reducing.T)
    cdef vec delta = minimum(flash.reducing.v / (flash.reducing.molar_mass * given.a), DENSEST)
    lanes &= flash.is_wide & (delta > CLEARLY_LIQUID) & <mask>(given.first == BY_VOLUME)
    if not any_lane(lanes):
        return lanes
    lanes = solve_one_phase(flash, given, lanes, &T, &delta, &state)
    lanes &= (state.expansion < NEXT_TO_DENSEST) & (state.p > 0.0) & (T >= flash.T_min)
    if any_lane(lanes):
        flash_isobar(flash, where(lanes, state.p, HARMLESS_P), BY_T, T, lanes, &tested)
        lanes &= (tested.status == <double>OK) & (fabs(tested.delta - delta) < SAME_DELTA)
        set_one_phase(found, lanes, T, delta)
    return lanes


cdef mask finish_from_isobar(Flash* flash, const Inputs* given, mask lanes, Found* found) noexcept nogil:
    """Solves for both inputs from the split in flash.found, and returns the lanes in which that succeeds."""
    if given.first == BY_Q or not any_lane(lanes):
        return 0
    copy_split(flash, &flash.found, 1, &flash.trial)
    lanes = solve_stable_split(flash, given, FINISHING_STEPS, lanes, &flash.trial)
    lanes &= temperature_of(flash, &flash.trial) >= flash.T_min
    set_split(flash, found, lanes, &flash.trial)
    return lanes


cdef mask search_isobars(Flash* flash, const Inputs* given, int guess, mask lanes, Found* found) noexcept nogil:
    """Searches in ln p and sets `found`, assuming that the second input rises with p while the first is held.

    Returns the lanes that failed after an isobar of unknown phases, where another Guess may succeed.
    """
    cdef Inputs on_isobar = Inputs(BY_P, given.first, 0.0, given.a)
    cdef Newton root
    cdef Residual r
    cdef State state
    cdef Dual here, held, split
    cdef vec T, delta, miss, step, width, strikes = 0.0, last_known = NAN
    cdef vec scale = scale_for(flash, given.second, given.b)
    cdef mask wet, above, dry, is_known, is_unknown, finished
    cdef int i
    start_newton(&root, lanes, LOG_VACUUM, log(first_pressure(flash, given, lanes)), log(flash.p_ceiling))
    for i in range(SEARCH_STEPS):
        if not any_lane(root.active) or is_interrupted(flash.work):
            break
        on_isobar.a = exp(root.x)
        flash_isobar(flash, on_isobar.a, given.first, given.a, root.active, found)
        wet = root.active & (found.status == <double>TWO_PHASE)
        dry = found.status == <double>OK
        feed_state(flash, found.T, maximum(found.delta, THINNEST), &r, &state)
        here, held = of_one_phase(given.second, &state, &r), of_one_phase(given.first, &state, &r)
        here.by_x = on_isobar.a * jacobian(here, held) / jacobian(of_one_phase(BY_P, &state, &r), held)
        if any_lane(wet):
            evaluate_split(flash, &flash.found, True)
            linearise(flash, &on_isobar)
            split = split_quantity(flash, given.second)
            here = chosen(wet, Dual(split.value, on_isobar.a * split.by_x, 0.0), here)
        miss, is_known = here.value - given.b, wet | dry
        step = where(is_known & (here.by_x > 0.0), -miss / here.by_x, NAN)
        # A liquid is linear in p itself.
        step = where(dry & (found.delta > 1.0) & (step == step), log(maximum(1.0 + step, LIQUID_P_KEPT)), step)
        step = where(is_known & (fabs(miss) < MISS_TOLERANCE * scale), 0.0, step)
        above = (miss > 0.0) & (found.status != <double>INVALID)
        above |= (found.status == <double>INVALID) & (found.T > flash.reducing.T)
        is_unknown = found.status == <double>PHASE_UNKNOWN
        last_known = where(is_known, root.x, last_known)
        above &= invert(is_unknown)
        if guess == AT_LOWER_P:
            above |= is_unknown
        elif guess == TOWARD_THE_KNOWN:     # if none is known: compression or cooling forms a second liquid or a solid
            above |= is_unknown & ((root.x > last_known) | ((last_known != last_known) & <mask>(given.first == BY_T)))
        step = where(step == step, clip(step, -LONGEST_P_STEP, LONGEST_P_STEP), NAN)
        # Without a step the search moves blindly, until both ends are known.
        step = where((step != step) & invert(above & root.low_is_tried) & invert(invert(above) & root.high_is_tried),
                     where(above, -BLIND_STEP - BLIND_GROWTH * i, BLIND_STEP), step)
        strikes += where(root.active & is_unknown, 1.0, 0.0)
        finished = finish_from_isobar(flash, given, wet, found)
        root.converged |= finished
        root.active &= invert(finished)
        newton_step(&root, above, step, LOG_P_TOLERANCE, i)
        width = root.high - root.low
        root.converged |= root.active & is_known & (width < FLAT_BRACKET) & (fabs(miss) < FLAT_MISS * scale)
        root.active &= invert(root.converged) & (width > LOG_P_TOLERANCE) & (strikes < MOST_UNKNOWN)
    cdef mask failed = lanes & invert(root.converged)
    T, delta = found.T, found.delta
    dry = root.converged & (found.status == <double>OK)
    if any_lane(dry):
        dry = solve_one_phase(flash, given, dry, &T, &delta, &state)
        set_one_phase(found, dry, T, delta)
    is_unknown = (strikes > 0.0) | (root.high - root.low > CLOSED_BRACKET)
    found.status = where(failed, where(is_unknown, <double>PHASE_UNKNOWN, <double>INVALID), found.status)
    return failed & (strikes > 0.0)


cdef void finish_split(Flash* flash, const Inputs* given, mask wet, Equilibrium* out) noexcept nogil:
    """Fills `out` from flash.found in the `wet` lanes, and chooses the kind and second value of their Locator.

    A split that lies on a line, or inside it by no more than the margin, becomes the saturated state.
    """
    cdef Inputs inputs = Inputs(BY_P, given.first, 1.0, given.a)
    evaluate_split(flash, &flash.found, True)
    inputs.a = pressure_of(flash.blend, &flash.phases[1])
    linearise(flash, &inputs)
    cdef Dual Q = split_quantity(flash, BY_Q)
    cdef vec end = where(Q.value > 0.5, 1.0, 0.0), inside = where(Q.value > 0.5, 1.0 - Q.value, Q.value)
    cdef vec margin = fabs(Q.by_y) * scale_for(flash, given.first, given.a) * (
        T_MARGIN * BLEND_MARGIN if given.first == BY_T else BLEND_MARGIN
    )
    if given.first == BY_Q:
        Q.value, margin = given.a, Q_ROUNDING
    cdef mask saturated = wet & (inside <= minimum(margin, WIDEST_Q_MARGIN))
    if given.first == BY_T:
        Q.value = where(margin < NO_GLIDE, Q.value, NAN)
        saturated &= margin < NO_GLIDE
    cdef mask moves = saturated & (flash.beta != end)
    if any_lane(moves):
        inputs = Inputs(BY_T, BY_Q, given.b, end) if given.second == BY_T else Inputs(BY_P, BY_Q, inputs.a, end)
        copy_split(flash, &flash.found, 1, &flash.trial)
        moves = solve_split(flash, &inputs, CORRECTOR_STEPS, moves, &flash.trial).lanes
        copy_split(flash, &flash.trial, moves, &flash.found)
        evaluate_split(flash, &flash.found, True)
    cdef vec delta = where(end == 1.0, flash.phases[1].delta, flash.phases[0].delta)
    cdef vec rho = where(
        saturated, delta * flash.reducing.molar_mass / flash.reducing.v, 1.0 / split_quantity(flash, BY_VOLUME).value
    )
    out.T, out.rho = where(wet, flash.phases[1].T, out.T), where(wet, rho, out.rho)
    out.p = where(wet, pressure_of(flash.blend, &flash.phases[1]), out.p)
    out.Q = where(wet, where(saturated, end, Q.value), out.Q)
    out.status = where(saturated, <double>OK, out.status)
    inputs = Inputs(BY_P, BY_Q, out.p, out.Q)
    cdef mask by_T, rising = linearise(flash, &inputs)
    inside = where(saturated, INTO_MARGIN * (1.0 - 2.0 * end), 0.0)
    cdef vec warming, swelling = out.rho * split_quantity(flash, BY_VOLUME).by_y
    rising &= invert(flash.is_wide)
    out.locator.kind = where(rising, <double>SPLIT_BY_P_Q, <double>SPLIT_BY_P_RHO)
    out.locator.b = where(rising, out.Q, out.rho * (1.0 - where(swelling > 0.0, inside, -inside)))
    if any_lane(flash.is_wide):     # whose isobars can meet a quality or a density twice, as a gas dissolves on heating
        warming = split_quantity(flash, BY_T).by_y / out.T
        by_T = flash.is_wide & (fabs(swelling) < BOILS_SHARPLY * fabs(warming))
        out.locator.kind = where(by_T, <double>SPLIT_BY_P_T, out.locator.kind)
        out.locator.b = where(by_T, out.T * (1.0 + where(warming > 0.0, inside, -inside)), out.locator.b)


cdef mask find_on_branch(Flash* flash, vec T, vec p, bint is_liquid, mask lanes, Found* found) noexcept nogil:
    """Solves for an imposed phase where it is saturated or metastable at T and p, and returns those lanes.

    A lane whose branch has no root gets the status TWO_PHASE, without a split.
    """
    cdef Residual r
    cdef vec delta
    lanes &= find_on_quality_line(flash, BY_T, T, not is_liquid, lanes) == <double>TWO_PHASE
    evaluate_split(flash, &flash.found, False)
    cdef vec beyond = (p / pressure_of(flash.blend, &flash.phases[1]) - 1.0) * (-1.0 if is_liquid else 1.0)
    lanes &= beyond > -BLEND_MARGIN     # the others are stable, and found as such
    load_feed(flash)
    cdef mask solved = find_density(flash.blend, flash.work, &flash.reducing, T, p, is_liquid, lanes, &delta, &r)
    set_one_phase(found, solved, T, delta)
    found.status = where(solved & (beyond > SLIGHTLY_METASTABLE), <double>EXTRAPOLATED, found.status)
    found.status = where(lanes & invert(solved), <double>TWO_PHASE, found.status)
    return lanes


cdef void search_for_state(Flash* flash, const Inputs* given, mask lanes, Found* found) noexcept nogil:
    cdef int guess
    if not any_lane(lanes):
        return
    if given.second == BY_P:
        flash_isobar(flash, given.b, given.first, given.a, lanes, found)
        return
    lanes &= invert(find_as_liquid(flash, given, lanes, found))
    for guess in range(1 if given.first == BY_Q else GUESS_COUNT):
        if any_lane(lanes):
            lanes = search_isobars(flash, given, guess, lanes, found)


cdef void keep_one_liquid(Flash* flash, const Inputs* given, mask lanes, Found* found) noexcept nogil:
    """Where a second liquid left no stable state, searches again without seeking one, and accepts only a liquid."""
    cdef Found whole = found[0]
    flash.seeks_liquids = 0
    search_for_state(flash, given, lanes, &whole)
    flash.seeks_liquids = flash.is_wide
    lanes &= (whole.status == <double>OK) & (whole.delta > 1.0)
    set_one_phase(found, lanes, whole.T, whole.delta)


cdef void flash_mixture(Flash* flash, int pair, int branch, vec a, vec b, mask lanes, Equilibrium* out) noexcept nogil:
    """Finds the equilibrium for any pair, whose h, u and s are in the kernel's reference state.

    Where the status is TWO_PHASE and Q is a number, flash.found is left evaluated.
    """
    cdef Inputs given = held_first(pair, a, b)
    cdef Found found = Found(<double>INVALID, flash.reducing.T, 1.0)
    cdef mask todo = lanes, forced = 0
    if branch != STABLE:
        forced = find_on_branch(flash, a, given.b, branch == LIQUID, lanes, &found)
        todo &= invert(forced)
    if given.first == BY_Q:
        given.a = where(fabs(b - 0.5) > 0.5 - Q_ROUNDING, rint(b), b)
        found.status = where(lanes, find_by_quality(flash, &given, lanes), found.status)
        todo &= found.status == <double>PHASE_UNKNOWN
    cdef mask searched = todo
    search_for_state(flash, &given, todo, &found)
    todo &= flash.seeks_liquids & flash.has_met_liquid & (found.status == <double>PHASE_UNKNOWN)
    if given.first != BY_Q and any_lane(todo):
        keep_one_liquid(flash, &given, todo, &found)
    if given.first == BY_Q:     # where the scan saw none, a search may still have found one of a close pair
        found.status = scan_for_quality(flash, &given, found.status, searched & (found.status == <double>TWO_PHASE))
    out.status, out.T, out.rho = found.status, found.T, found.delta * flash.reducing.molar_mass / flash.reducing.v
    out.p = out.Q = out.locator.b = out.locator.kind = NAN
    todo = lanes & invert(forced) & (found.status == <double>TWO_PHASE)
    if any_lane(todo):
        finish_split(flash, &given, todo, out)
        out.status = where(todo & ((out.T < flash.T_min) | (out.p > flash.p_ceiling)), <double>INVALID, out.status)
    given = inputs_for(pair, a, b)
    if has_input(&given, BY_T):
        out.T = a
    if has_input(&given, BY_P):
        out.p = input_of(&given, BY_P)
        out.rho = where(out.p < VACUUM, out.p / (flash.R * out.T), out.rho)
    if has_input(&given, BY_VOLUME):
        out.rho = input_of(&given, BY_VOLUME)
    todo &= invert(flash.is_wide) & may_demix(flash.blend, out.T, out.p)
    out.locator.a, out.locator.b = where(todo, a, out.p), where(todo, b, out.locator.b)
    out.locator.kind = where(todo, <double>(SPLIT_BY_INPUTS + pair), out.locator.kind)


cdef vec find_split_beside_lines(Flash* flash, vec T, vec p, mask lanes) noexcept nogil:
    """Finds the split at T and p from the dew and bubble points at that T or p, and returns its Q, or NaN.

    This is needed because a test of stability can miss a mere trace of a second phase.
    """
    cdef Inputs given = held_first(T_P, T, p)
    cdef Equilibrium again
    cdef Found found = Found(<double>TWO_PHASE, T, 1.0)
    cdef vec Q = NAN, mismatch
    cdef mask on_line, near
    cdef int i
    for i in range(4):
        if not any_lane(lanes):
            break
        flash_mixture(flash, T_Q if i < 2 else P_Q, STABLE, T if i < 2 else p, <double>(i % 2 == 0), lanes, &again)
        mismatch = where(lanes & (again.status == <double>OK), fabs(again.T / T - 1.0) + fabs(again.p / p - 1.0), NAN)
        on_line = mismatch < BLEND_MARGIN
        Q = where(on_line, again.Q, Q)
        near = finish_from_isobar(flash, &given, (mismatch < BESIDE_LINE) & invert(on_line), &found)
        if any_lane(near):
            finish_split(flash, &given, near, &again)
            Q = where(near, again.Q, Q)
        lanes &= Q != Q
    return Q


cdef vec find_split_again(Flash* flash, const Locator* locator, mask lanes) noexcept nogil:
    """Solves for a Locator's split, and leaves it evaluated in flash.found. Returns its Q, or NaN."""
    cdef Equilibrium again
    cdef mask these, by_T = locator.kind == <double>SPLIT_BY_P_T
    cdef vec Q = NAN, T = where(by_T, locator.b, flash.reducing.T), a, b
    cdef int kind, pair
    # A Locator with a Q strictly between 0 and 1 means the first such state along its line, so it needs no scan.
    flash.may_be_ambiguous &= (
        by_T | ((locator.kind == <double>SPLIT_BY_P_Q) & ((locator.b == 0.0) | (locator.b == 1.0)))
    )
    for kind in range(SPLIT_BY_P_Q, SPLIT_BY_INPUTS + PAIR_COUNT):
        these = lanes & (locator.kind == <double>kind)
        if any_lane(these):
            a, b = where(these, locator.a, HARMLESS_T), where(these, locator.b, 1.0)
            pair = P_Q if kind == SPLIT_BY_P_Q else P_RHO if kind == SPLIT_BY_P_RHO else kind - SPLIT_BY_INPUTS
            if kind == SPLIT_BY_P_T:
                pair, a, b = T_P, T, a
            flash_mixture(flash, pair, STABLE, a, b, these, &again)
            Q = where(these & (again.status <= <double>TWO_PHASE), again.Q, Q)
    these = lanes & by_T & (Q != Q)
    if any_lane(these):
        Q = where(these, find_split_beside_lines(flash, T, where(these, locator.a, HARMLESS_P), these), Q)
    evaluate_split(flash, &flash.found, True)
    return Q
