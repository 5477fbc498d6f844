# The equilibrium at a pressure and one more quantity, which rises with T along the isobar.
#
# Below the critical region, the bubble and dew points tell the phase, and give Newton's method its start.
# Elsewhere the unknown is T, and the equation says that the stable state at T and p has the given quantity. Each T gets
# a test of stability, and a split if it fails (Michelsen 1982).

# OK means one phase, at T and delta. TWO_PHASE means the split in flash.found, which may lie on a line.
# INVALID means that the state would be too cold or too hot, and T tells which. PHASE_UNKNOWN means a failed search.
cdef struct Found:
    vec status, T, delta

# A state lies on the bubble or dew line if its quantity is within this of the line's, relative to scale_for.
cdef const double ON_LINE = 1e-11

# A search in T stops at this relative distance from temperatures at which it finds no state.
cdef const double EDGE_OF_UNKNOWN = 1e-6

# Relative limits of the search in T.
cdef const double SEARCH_TOLERANCE = 1e-7    # for the step and the miss; Newton's method in T and delta then finishes
cdef const double NARROWEST_BRACKET = 1e-11  # a narrower one holds a jump, and no root
cdef const double LONGEST_COOLING = 0.2      # a longer step could leap over the dome
cdef enum:
    SEARCH_STEPS = 80   # the most steps of the search in T, and of flash.pxi's search in ln p

# A component is a dissolved gas above this multiple of its critical temperature, if its z exceeds LEAST_GAS.
cdef const double GAS_T = 1.25, LEAST_GAS = 1e-12

# Bounds on the density of one phase over that at its line, which show that both are on one branch. A vapour is denser
# only by rounding. A liquid may be slightly thinner, as cold water is.
cdef const double DENSER_THAN_DEW = 1.0 + 1e-6, THINNER_THAN_BUBBLE = 0.99

# Below this pressure nothing condenses in the range of the equations, Pa.
cdef const double LEAST_DEW_P = 1e-20

# A solved T may pass its limits by this fraction.
cdef const double PAST_LIMIT = 1e-12


cdef inline void set_one_phase(Found* found, mask lanes, vec T, vec delta) noexcept nogil:
    found.status = where(lanes, <double>OK, found.status)
    found.T, found.delta = where(lanes, T, found.T), where(lanes, delta, found.delta)


cdef void set_split(Flash* flash, Found* found, mask lanes, const Split* split) noexcept nogil:
    copy_split(flash, split, lanes, &flash.found)
    found.status = where(lanes, <double>TWO_PHASE, found.status)
    found.T = where(lanes, temperature_of(flash, split), found.T)


cdef mask try_split(Flash* flash, const Inputs* given, mask lanes, Split* split, Found* found) noexcept nogil:
    """Solves the split from its start, and records it as found in the lanes that it returns."""
    if not any_lane(lanes):
        return lanes
    lanes = solve_stable_split(flash, given, DIRECT_STEPS, lanes, split)
    set_split(flash, found, lanes, split)
    return lanes


cdef mask holds_a_gas(const Flash* flash, vec T) noexcept nogil:
    """Whether the feed holds a dissolved gas. Such a liquid may boil on cooling too."""
    cdef mask holds = 0
    cdef int i
    for i in range(flash.count):
        holds |= (flash.z[i] > LEAST_GAS) & (T > GAS_T * flash.blend.constituents[i].T_reducing)
    return holds


cdef mask find_beside_line(Flash* flash, const Inputs* given, int end, mask lanes, Found* found) noexcept nogil:
    """Solves for a liquid below flash.lines[0], or a vapour above flash.lines[1]. Returns the lanes that it found."""
    cdef State state
    cdef Phase* phase = &flash.phases[0]
    cdef vec T_line = temperature_of(flash, &flash.lines[end]), T = T_line
    cdef vec delta = exp(flash.lines[end].u[flash.count + end]), delta_line = delta
    cdef int i
    lanes = solve_one_phase(flash, given, lanes, &T, &delta, &state)
    if end:
        lanes &= (T > T_line * (1.0 - T_ROUNDING)) & (delta < delta_line * DENSER_THAN_DEW)
    else:
        lanes &= (T < T_line * (1.0 + T_ROUNDING)) & (delta > THINNER_THAN_BUBBLE * delta_line)
        for i in range(flash.count):
            phase.x[i] = flash.z[i]
        evaluate_phase(flash.blend, flash.work, T, delta, phase)
        lanes &= invert(would_freeze(flash, phase, given.a, lanes))
        lanes &= invert(sheds_a_liquid(flash, phase, given.a, lanes & flash.seeks_liquids, SURELY_ACTIVE))
    set_one_phase(found, lanes, T, delta)
    return lanes


cdef mask find_by_lines(Flash* flash, const Inputs* given, mask lanes, Found* found) noexcept nogil:
    """Returns the lanes that the isobar's bubble and dew points settle."""
    cdef vec beyond[2]
    cdef vec along, slack = ON_LINE * scale_for(flash, given.second, given.b)
    cdef mask has_line[2]
    cdef mask todo = lanes, these
    cdef int i, end
    for end in range(1, -1, -1):
        has_line[end] = saturate(flash, BY_P, given.a, end, todo, &flash.lines[end])
        if is_caloric(given.second):
            evaluate_split(flash, &flash.lines[end], True)
        beyond[end] = (2.0 * end - 1.0) * (given.b - split_quantity(flash, given.second).value)
        these = has_line[end] & (beyond[end] > slack)
        if end == 0:
            these &= invert(holds_a_gas(flash, flash.phases[0].T))
        if any_lane(these):
            todo &= invert(find_beside_line(flash, given, end, these, found))
        if not any_lane(todo):
            return lanes
    for end in range(2):
        these = todo & has_line[end] & (fabs(beyond[end]) <= slack)
        set_split(flash, found, these, &flash.lines[end])
        todo &= invert(these)
    these = todo & has_line[0] & has_line[1] & (beyond[0] < 0.0) & (beyond[1] < 0.0)
    along = where(these, beyond[0] / (beyond[0] + beyond[1]), 0.0)
    for i in range(flash.count + SPLIT_REST):
        flash.trial.u[i] = flash.lines[0].u[i] + along * (flash.lines[1].u[i] - flash.lines[0].u[i])
    todo &= invert(try_split(flash, given, these, &flash.trial, found))
    return lanes & invert(todo)


cdef Dual along_isobar(Flash* flash, int quantity, vec T, vec delta) noexcept nogil:
    """A quantity of the feed as one phase, with its slope by T at constant p.

    The quality counts as -1 in a liquid and 2 in a gas, which steers the search toward the dome.
    """
    cdef Residual r
    cdef State state
    if quantity == BY_Q:
        return Dual(where(delta > 1.0, -1.0, 2.0), NAN, 0.0)
    feed_state(flash, T, delta, &r, &state)
    cdef Dual own = of_one_phase(quantity, &state, &r)
    return Dual(own.value, (own.by_x - own.by_y * state.expansion / state.stiffness) / T, 0.0)


cdef void relax_start(Flash* flash, vec T, vec delta, mask lanes) noexcept nogil:
    """Moves flash.start to the split at the feed's T and volume, which is far easier near the critical point."""
    cdef Inputs given = Inputs(BY_T, BY_VOLUME, T, flash.reducing.v / (flash.reducing.molar_mass * delta))
    if any_lane(lanes):
        copy_split(flash, &flash.start, 1, &flash.trial)
        flash.trial.u[flash.count + BETA] = (
            flash.start.u[flash.count + LOG_LIQUID] - log(delta)
        ) / gap_of(flash, &flash.start)
        lanes = solve_split(flash, &given, DIRECT_STEPS, lanes, &flash.trial).lanes
        copy_split(flash, &flash.trial, lanes, &flash.start)


cdef mask steer_by_split(Flash* flash, const Inputs* given, vec T, mask lanes, Dual* here) noexcept nogil:
    """Solves flash.start at this T. Where that succeeds, `here` gets the second input and its slope by T.

    Returns the lanes in which no better split is to be looked for.
    """
    cdef Inputs at_T = Inputs(BY_P, BY_T, given.a, T)
    if given.second == BY_T or not any_lane(lanes):
        return 0
    copy_split(flash, &flash.start, 1, &flash.trial)
    lanes = solve_split(flash, &at_T, DIRECT_STEPS, lanes, &flash.trial).lanes
    lanes &= fabs(flash.beta - 0.5) <= 0.5
    copy_split(flash, &flash.trial, lanes, &flash.start)
    evaluate_split(flash, &flash.trial, True)
    cdef Dual split = split_quantity(flash, given.second)
    cdef mask frozen = would_freeze(flash, &flash.phases[0], given.a, lanes)
    here[0] = chosen(lanes, Dual(where(frozen, NAN, split.value), split.by_y, 0.0), here[0])
    return lanes & invert(has_third_phase(flash, lanes & flash.seeks_liquids & invert(frozen)))


cdef mask stays_whole(Flash* flash, vec T, vec p, vec delta, mask lanes) noexcept nogil:
    """Whether the feed as one phase neither freezes nor sheds a liquid. test_stability can miss both."""
    cdef Phase* phase = &flash.phases[0]
    cdef int i
    if not any_lane(lanes):
        return lanes
    for i in range(flash.count):
        phase.x[i] = flash.z[i]
    evaluate_phase(flash.blend, flash.work, T, maximum(delta, THINNEST_PHASE), phase)
    lanes &= invert(would_freeze(flash, phase, p, lanes))
    return lanes & invert(sheds_a_liquid(flash, phase, p, lanes & flash.seeks_liquids, EVERY_ACTIVE))


cdef void find_by_stability(Flash* flash, const Inputs* given, mask lanes, Found* found) noexcept nogil:
    """Searches in T with a test of stability at each step, and sets `found`. A given T needs only one step.

    Wherever two phases come into sight, Newton's method tries to finish from there. A temperature at which no state is
    found counts as too cold.
    """
    cdef Newton root
    cdef Stability test
    cdef State state
    cdef Dual here
    cdef vec miss, step, T, delta, scale = scale_for(flash, given.second, given.b)
    cdef mask is_split, is_whole, lost, stable = 0, is_cut_off = 0
    cdef int i, attempt
    start_newton(&root, lanes, flash.T_min, given.b if given.second == BY_T else flash.reducing.T, flash.T_ceiling)
    for i in range(1 if given.second == BY_T else SEARCH_STEPS):
        if not any_lane(root.active) or is_interrupted(flash.work):
            break
        T = root.x
        test = test_stability(flash, T, given.a, root.active, &flash.start)
        is_whole = stays_whole(flash, T, given.a, test.delta, root.active & test.is_stable)
        found.T, found.delta = where(root.active, T, found.T), where(root.active, test.delta, found.delta)
        stable = is_whole | (stable & invert(root.active))
        here = along_isobar(flash, given.second, T, maximum(test.delta, THINNEST))
        here = Dual(where(is_whole, here.value, NAN), here.by_x, 0.0)
        is_split = root.active & (test.distance <= UNSTABLE_DISTANCE)
        relax_start(flash, T, test.delta, is_split & (gap_of(flash, &flash.start) < ALIKE_GAP))
        is_split = steer_by_split(flash, given, T, is_split, &here)
        root.active &= invert(try_split(flash, given, root.active & (test.distance < NEAR_PLANE), &flash.start, found))
        for attempt in range(2):
            lost = root.active & invert(is_whole | is_split)
            if any_lane(lost):
                if attempt == 0:
                    lost = split_by_raoult(flash, T, given.a, lost, &flash.start)
                else:
                    lost = split_off_water(flash, T, given.a, lost, &flash.start)
                is_split |= steer_by_split(flash, given, T, lost, &here)
                root.active &= invert(try_split(flash, given, lost, &flash.start, found))
        miss = here.value - given.b
        step = clip(-miss / here.by_x, -LONGEST_COOLING * T, T)
        newton_step(
            &root, miss > 0.0, where((here.by_x > 0.0) & (miss == miss), step, NAN),
            where(fabs(miss) < SEARCH_TOLERANCE * scale, SEARCH_TOLERANCE * T, -1.0), i,
        )
        is_cut_off = (root.active & (miss != miss)) | (is_cut_off & (miss > 0.0))
        root.active &= root.high - root.low > where(is_cut_off, EDGE_OF_UNKNOWN, NARROWEST_BRACKET) * T
    lanes &= found.status != <double>TWO_PHASE
    cdef mask at_end = invert(root.converged) & ((found.T == flash.T_min) | (found.T == flash.T_ceiling))
    found.status = where(lanes & at_end & <mask>(given.second != BY_Q), <double>INVALID, found.status)
    lanes &= stable & root.converged
    if any_lane(lanes):
        T, delta = found.T, found.delta
        if given.second != BY_T:
            lanes = solve_one_phase(flash, given, lanes, &T, &delta, &state)
        set_one_phase(found, lanes, T, delta)


cdef void flash_isobar(Flash* flash, vec p, int quantity, vec target, mask lanes, Found* found) noexcept nogil:
    """Sets `found`, in these lanes only, to the state at p and one more quantity. BY_VOLUME is the specific volume."""
    cdef Inputs given = Inputs(BY_P, quantity, p, target)
    cdef State state
    cdef vec T, delta
    cdef mask solved, todo = lanes, these = lanes & (p < LEAST_DEW_P) & <mask>(quantity != BY_Q)
    found.status = where(lanes, <double>PHASE_UNKNOWN, found.status)
    if any_lane(these):
        T = flash.reducing.T
        delta = maximum(p * flash.reducing.v / (flash.blend.gas_constant * T), THINNEST)
        todo &= invert(these)
        found.status = where(these, <double>INVALID, found.status)
        solved = solve_one_phase(flash, &given, these, &T, &delta, &state)
        set_one_phase(found, solved, T, delta)
        found.T = where(these, T, found.T)
    these = todo & (p < SUBCRITICAL_P * flash.p_critical)
    if any_lane(these):
        todo &= invert(find_by_lines(flash, &given, these, found))
    if any_lane(todo):
        find_by_stability(flash, &given, todo, found)
    these = (found.T < flash.T_min * (1.0 - PAST_LIMIT)) | (found.T > flash.T_ceiling * (1.0 + PAST_LIMIT))
    found.status = where(lanes & these, <double>INVALID, found.status)
