# From two inputs to a state as CoolProp sees it. Where it may refuse one or has a rule of its own, it is left to it.

cdef struct Spot:
    Point point
    OnePhase own
    const Composition* composition
    const Pairing* pairing      # NULL for a coexisting phase
    double given[2]             # in the kernel's order, as the caller wrote them
    double a, b                 # and as the kernel took them
    double molar_Q              # NaN until it is known
    int label, depth
    int relabelled              # by a phase that was imposed afterwards; else -1
    bint is_wet

cdef enum:
    MOST_QUALITY_STEPS = 12


cdef inline bint locate(Subject subject, Spot* spot, int side) except -1:
    return kernel.locate(
        subject.solver.source, subject.x_of(&subject.feed), spot.pairing.pair, side, spot.a, spot.b, &spot.point
    )


cdef inline int evaluate(Subject subject, Spot* spot, int depth) except -1:
    if spot.depth < depth:
        kernel.evaluate(
            subject.solver.source, subject.x_of(spot.composition), spot.point.T, spot.point.rho, depth, &spot.own
        )
        spot.depth = depth
    return 0


cdef bint find_phase(Subject subject, const Spot* whole, bint vapour, Spot* phase, Composition* own) except -1:
    """The liquid or the vapour of a state in or on the dome. `own` is room for its composition."""
    cdef bint by_T = whole.pairing.first.kind == TEMPERATURE
    phase[0] = whole[0]
    phase.depth, phase.is_wet, phase.molar_Q = UNEVALUATED, False, NAN
    if whole.point.Q != <double>vapour and subject.components.count == 1:
        phase.pairing = ON_LINE[by_T]
        phase.a, phase.b = whole.point.T if by_T else whole.point.p, vapour
        if not locate(subject, phase, NO_SIDE):
            return False
    elif whole.point.Q != <double>vapour:
        if not kernel.coexisting(
            subject.solver.source, subject.x_of(&subject.feed), &whole.point, vapour, &phase.point, own.x
        ):
            return False
        subject.weigh(own)
        phase.composition = own
    phase.pairing = NULL
    return True


cdef double molar_quality(Subject subject, Spot* spot) except? -1:
    cdef Spot vapour
    cdef Composition own
    if not spot.is_wet or subject.components.count == 1:
        return spot.point.Q
    if spot.molar_Q != spot.molar_Q and find_phase(subject, spot, True, &vapour, &own):
        spot.molar_Q = spot.point.Q * subject.feed.molar_mass / own.molar_mass
    return spot.molar_Q


cdef bint locate_by_molar_quality(Subject subject, Spot* spot) except -1:
    """By secants in the kernel's quality, which is by mass. The two agree at 0 and 1."""
    cdef double target = spot.b, last = 0.0 if target < 0.5 else 1.0, last_miss = last - target, miss, step
    cdef int _
    for _ in range(MOST_QUALITY_STEPS):
        if not locate(subject, spot, NO_SIDE):
            return False
        spot.is_wet, spot.molar_Q = 0.0 < spot.point.Q < 1.0, NAN
        miss = molar_quality(subject, spot) - target
        if not fabs(miss) > 1e-12:
            return miss == miss
        step = miss * (spot.b - last) / (last_miss - miss)
        last, last_miss = spot.b, miss
        spot.b = min(max(last + step, 0.1 * last), 1.0 - 0.1 * (1.0 - last))
    return fabs(miss) < 1e-9    # the rounding of an equilibrium next to the critical point


cdef inline double for_kernel(const Composition* feed, Key key, double value) noexcept:
    if key.is_molar:
        value = value * feed.molar_mass if key.kind == DENSITY else value / feed.molar_mass
    if key.kind == ENTROPY:
        return value - feed.s_offset
    return value - feed.h_offset if key.kind == ENTHALPY or key.kind == ENERGY else value


cdef int label_of(Subject subject, Spot* spot) except -1:
    """The one that CoolProp gives if no phase is imposed. A mixture's costs an evaluation, so it waits until asked."""
    cdef const Point* point = &spot.point
    if spot.label != UNKNOWN:
        return spot.label
    if subject.components.count > 1:
        evaluate(subject, spot, THERMODYNAMICS)
        return LIQUID if point.rho > spot.own.rho_reducing else GAS
    if point.p > subject.components.p_critical:
        return SUPERCRITICAL if point.T > subject.components.T_critical else SUPERCRITICAL_LIQUID
    if point.T > subject.components.T_critical:
        return SUPERCRITICAL_GAS
    return LIQUID if point.rho > subject.components.rho_critical else GAS


cdef inline bint is_clear_of_limits(ComponentsBase fluid, const Spot* spot) noexcept:
    """For a pure or pseudo-pure fluid."""
    cdef const Point* point = &spot.point
    cdef const Pairing* pairing = spot.pairing
    cdef bint has_T = pairing.first.kind == TEMPERATURE
    cdef double T_max = fluid.T_max * (0.9999 if pairing.first.kind == ENTHALPY else 1.4999)
    if point.may_be_solid or point.p > fluid.p_max * (1.0 + 1e-12) or (point.T > T_max and not has_T):
        return False
    if point.T < fluid.T_min * (1.0 - 1e-12 if is_quality(pairing.second) else 1.0 + 1e-9):
        return False
    if fabs(point.T - fluid.T_critical) < 1e-9 * fluid.T_critical or fabs(point.p - fluid.p_critical) < 1e-9 * point.p:
        return False
    if fluid.is_pseudo_pure and point.Q == point.Q and pairing.first.kind != PRESSURE:
        # Its lines are no equilibrium of its equation. From a density without T, CoolProp finds nothing between them.
        return pairing.first.kind == DENSITY or (is_quality(pairing.second) and not spot.is_wet)
    return True


cdef bint impose_on_density(Subject subject, Spot* spot, int imposed) except -1:
    """CoolProp then evaluates its equation, and tests no phase."""
    cdef bint is_hot = subject.components.count == 1 and spot.a > subject.components.T_critical
    if not (imposed == LIQUID or imposed == GAS or imposed == SUPERCRITICAL_LIQUID or (is_hot and imposed < GAS)):
        return False
    if not is_in_reach(spot.a, spot.b):
        return False
    spot.point.T, spot.point.rho, spot.point.may_be_solid = spot.a, spot.b, False
    evaluate(subject, spot, THERMODYNAMICS)
    spot.point.p = spot.own.p
    return spot.own.p > 0.0 and spot.own.stiffness > 0.0 and spot.own.cv > 0.0


cdef inline bint is_on_branch(Subject subject, const Pairing* pairing, int imposed) noexcept:
    """Whether CoolProp only solves for the density. It starts a supercritical mixture as it does a gas."""
    if pairing.first.kind != TEMPERATURE or pairing.second.kind != PRESSURE:
        return False
    if imposed == SUPERCRITICAL or imposed == SUPERCRITICAL_GAS:
        return subject.components.count > 1
    return imposed == LIQUID or imposed == GAS


cdef inline bint drops_phase(Subject subject, const Pairing* pairing) noexcept:
    """Whether CoolProp's flash finds the phase by itself, and lifts an imposed one if it ends off the dome."""
    return (
        subject.components.count == 1 and not subject.components.is_tabular
        and pairing.first.kind != TEMPERATURE and ENTHALPY <= pairing.second.kind <= ENERGY
    )


cdef bint locate_in_spite_of(Subject subject, Spot* spot, int imposed) except -1:
    """For the pairs of drops_phase. Only an isobar above the critical point heeds the imposed phase."""
    if not locate(subject, spot, NO_SIDE):
        return False
    if spot.pairing.first.kind == PRESSURE:
        return spot.point.p < subject.components.p_critical or label_of(subject, spot) == imposed
    return spot.point.Q != spot.point.Q     # in the dome, it is lifted if CoolProp happens to try one phase first


cdef bint locate_imposed(Subject subject, Spot* spot, int imposed) except -1:
    cdef bint has_T = spot.pairing.first.kind == TEMPERATURE
    cdef int second = spot.pairing.second.kind
    if drops_phase(subject, spot.pairing):
        return locate_in_spite_of(subject, spot, imposed)
    if has_T and second == DENSITY:
        if not impose_on_density(subject, spot, imposed):
            return False
    elif is_on_branch(subject, spot.pairing, imposed):
        if imposed == LIQUID and subject.components.count == 1 and spot.a > subject.components.T_critical:
            return False
        if not locate(subject, spot, LIQUID_SIDE if imposed == LIQUID else GAS_SIDE) or 0.0 < spot.point.Q < 1.0:
            return False
        if imposed != LIQUID and imposed != GAS:    # CoolProp then takes whichever root it meets
            evaluate(subject, spot, THERMODYNAMICS)
            if spot.a <= WARMEST_LOOP * spot.own.T_reducing:
                return False
    else:
        if not locate(subject, spot, NO_SIDE):
            return False
        if spot.point.Q == spot.point.Q:
            return imposed == TWOPHASE and second != PRESSURE and subject.components.count == 1
        if label_of(subject, spot) != imposed:
            return False
    spot.point.Q, spot.point.is_next_to_line, spot.label = NAN, False, imposed
    return True


cdef int snap_to_line(Subject subject, Spot* spot) except -1:
    """On an isobar, CoolProp takes a mixture's h, s or u for a line's if they agree to a millionth."""
    cdef Key key = spot.pairing.second
    cdef double Q = spot.point.Q, given = spot.given[1] * (1.0 if key.is_molar else subject.feed.molar_mass)
    if 1e-3 < Q < 1.0 - 1e-3 or spot.point.T > subject.components.T_critical:
        return 0
    cdef bint vapour = Q > 0.5 if Q == Q else label_of(subject, spot) == GAS
    cdef Spot line = spot[0]
    line.pairing, line.b, line.depth = ON_LINE[0], vapour, UNEVALUATED
    if locate(subject, &line, NO_SIDE):
        if fabs(caloric(subject, &line, key.kind) * subject.feed.molar_mass - given) < 1e-6 * (fabs(given) + 1.0):
            spot.point, spot.own, spot.depth = line.point, line.own, line.depth
    return 0


cdef bint solve(Subject subject, const Pairing* pairing, double one, double other, int imposed, Spot* spot) except -1:
    """`one` and `other` are in CoolProp's order."""
    if not (subject.is_served() and isfinite(one) and isfinite(other)):
        return False
    if not subject.is_prepared:
        subject.prepare()
    if subject.solver is None:
        return False
    if pairing.is_swapped:
        one, other = other, one
    # With a phase imposed, CoolProp splits off no frozen component.
    cdef double T_frozen = 0.0 if is_on_branch(subject, pairing, imposed) else subject.components.T_min
    if subject.components.count > 1 and pairing.first.kind == TEMPERATURE and one <= T_frozen:
        return False    # the search could take milliseconds to end there
    spot.composition, spot.pairing, spot.given[0], spot.given[1] = &subject.feed, pairing, one, other
    spot.a, spot.b = for_kernel(&subject.feed, pairing.first, one), for_kernel(&subject.feed, pairing.second, other)
    spot.label, spot.depth, spot.molar_Q, spot.is_wet = UNKNOWN, UNEVALUATED, NAN, False
    spot.relabelled = -1
    cdef bint is_found
    if not is_quality(pairing.second):
        is_found = locate(subject, spot, NO_SIDE) if imposed == NOT_IMPOSED else locate_imposed(subject, spot, imposed)
    elif 0.0 < other < 1.0 and pairing.second.kind == QUALITY and subject.components.count > 1:
        is_found = locate_by_molar_quality(subject, spot)
    else:
        is_found = 0.0 <= other <= 1.0 and locate(subject, spot, NO_SIDE)
    if not is_found or spot.point.is_next_to_line:
        return False
    if subject.components.count > 1 and pairing.first.kind == PRESSURE and ENTHALPY <= pairing.second.kind <= ENERGY:
        snap_to_line(subject, spot)
    spot.is_wet = 0.0 < spot.point.Q < 1.0
    if pairing.first.kind == TEMPERATURE and pairing.second.kind == DENSITY and not spot.is_wet:
        spot.point.Q = NAN  # with this pair, a line belongs to its one phase
    if spot.point.Q == spot.point.Q:
        spot.label = TWOPHASE
    if subject.components.count > 1:
        return spot.point.T > T_frozen
    return is_clear_of_limits(subject.components, spot)
