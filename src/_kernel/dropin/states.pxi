# From two inputs to a state as CoolProp sees it. Where it may refuse one or has a rule of its own, it is left to it.

cdef struct State:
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


cdef inline bint locate(Fluid fluid, State* state, int branch) except -1:
    return kernel.locate(
        fluid.solver.source, fluid.x_of(&fluid.feed), state.pairing.pair, branch, state.a, state.b, &state.point
    )


cdef inline int evaluate(Fluid fluid, State* state, int depth) except -1:
    if state.depth < depth:
        kernel.evaluate(
            fluid.solver.source, fluid.x_of(state.composition), state.point.T, state.point.rho, depth, &state.own
        )
        state.depth = depth
    return 0


cdef bint find_phase(Fluid fluid, const State* whole, bint vapour, State* phase, Composition* own) except -1:
    """The liquid or the vapour of a state in or on the dome. `own` is room for its composition."""
    cdef bint by_T = whole.pairing.first.kind == TEMPERATURE
    phase[0] = whole[0]
    phase.depth, phase.is_wet, phase.molar_Q = UNEVALUATED, False, NAN
    if whole.point.Q != <double>vapour and fluid.components.count == 1:
        phase.pairing = ON_LINE[by_T]
        phase.a, phase.b = whole.point.T if by_T else whole.point.p, vapour
        if not locate(fluid, phase, ANY_BRANCH):
            return False
    elif whole.point.Q != <double>vapour:
        if not kernel.coexisting(
            fluid.solver.source, fluid.x_of(&fluid.feed), &whole.point, vapour, &phase.point, own.x
        ):
            return False
        fluid.weigh(own)
        phase.composition = own
    phase.pairing = NULL
    return True


cdef double molar_quality(Fluid fluid, State* state) except? -1:
    cdef State vapour
    cdef Composition own
    if not state.is_wet or fluid.components.count == 1:
        return state.point.Q
    if state.molar_Q != state.molar_Q and find_phase(fluid, state, True, &vapour, &own):
        state.molar_Q = state.point.Q * fluid.feed.molar_mass / own.molar_mass
    return state.molar_Q


cdef bint locate_by_molar_quality(Fluid fluid, State* state) except -1:
    """By secants in the kernel's quality, which is by mass. The two agree at 0 and 1."""
    cdef double target = state.b, last = 0.0 if target < 0.5 else 1.0, last_miss = last - target, miss, step
    cdef int _
    for _ in range(MOST_QUALITY_STEPS):
        if not locate(fluid, state, ANY_BRANCH):
            return False
        state.is_wet, state.molar_Q = 0.0 < state.point.Q < 1.0, NAN
        miss = molar_quality(fluid, state) - target
        if not fabs(miss) > 1e-12:
            return miss == miss
        step = miss * (state.b - last) / (last_miss - miss)
        last, last_miss = state.b, miss
        state.b = min(max(last + step, 0.1 * last), 1.0 - 0.1 * (1.0 - last))
    return fabs(miss) < 1e-9    # the rounding of an equilibrium next to the critical point


cdef inline double for_kernel(const Composition* feed, Key key, double value) noexcept:
    if key.is_molar:
        value = value * feed.molar_mass if key.kind == DENSITY else value / feed.molar_mass
    if key.kind == ENTROPY:
        return value - feed.s_offset
    return value - feed.h_offset if key.kind == ENTHALPY or key.kind == ENERGY else value


cdef int label_of(Fluid fluid, State* state) except -1:
    """The one that CoolProp gives if no phase is imposed. A mixture's costs an evaluation, so it waits until asked."""
    cdef const Point* point = &state.point
    if state.label != UNKNOWN:
        return state.label
    if fluid.components.count > 1:
        evaluate(fluid, state, THERMODYNAMICS)
        return LIQUID if point.rho > state.own.rho_reducing else GAS
    if point.p > fluid.components.p_critical:
        return SUPERCRITICAL if point.T > fluid.components.T_critical else SUPERCRITICAL_LIQUID
    if point.T > fluid.components.T_critical:
        return SUPERCRITICAL_GAS
    return LIQUID if point.rho > fluid.components.rho_critical else GAS


cdef inline bint is_clear_of_limits(ComponentsBase components, const State* state) noexcept:
    """For a pure or pseudo-pure fluid."""
    cdef const Point* point = &state.point
    cdef const Pairing* pairing = state.pairing
    cdef bint has_T = pairing.first.kind == TEMPERATURE
    cdef double T_max = components.T_max * (0.9999 if pairing.first.kind == ENTHALPY else 1.4999)
    if point.may_be_solid or point.p > components.p_max * (1.0 + 1e-12) or (point.T > T_max and not has_T):
        return False
    if point.T < components.T_min * (1.0 - 1e-12 if is_quality(pairing.second) else 1.0 + 1e-9):
        return False
    if fabs(point.T - components.T_critical) < 1e-9 * components.T_critical:
        return False
    if fabs(point.p - components.p_critical) < 1e-9 * point.p:
        return False
    if components.is_pseudo_pure and point.Q == point.Q and pairing.first.kind != PRESSURE:
        # Its lines are no equilibrium of its equation. From a density without T, CoolProp finds nothing between them.
        return pairing.first.kind == DENSITY or (is_quality(pairing.second) and not state.is_wet)
    return True


cdef bint impose_on_density(Fluid fluid, State* state, int imposed) except -1:
    """CoolProp then evaluates its equation, and tests no phase."""
    cdef bint is_hot = fluid.components.count == 1 and state.a > fluid.components.T_critical
    if not (imposed == LIQUID or imposed == GAS or imposed == SUPERCRITICAL_LIQUID or (is_hot and imposed < GAS)):
        return False
    if not is_in_reach(state.a, state.b):
        return False
    state.point.T, state.point.rho, state.point.may_be_solid = state.a, state.b, False
    evaluate(fluid, state, THERMODYNAMICS)
    state.point.p = state.own.p
    return state.own.p > 0.0 and state.own.stiffness > 0.0 and state.own.cv > 0.0


cdef inline bint is_on_branch(Fluid fluid, const Pairing* pairing, int imposed) noexcept:
    """Whether CoolProp only solves for the density. It starts a supercritical mixture as it does a gas."""
    if pairing.first.kind != TEMPERATURE or pairing.second.kind != PRESSURE:
        return False
    if imposed == SUPERCRITICAL or imposed == SUPERCRITICAL_GAS:
        return fluid.components.count > 1
    return imposed == LIQUID or imposed == GAS


cdef inline bint drops_phase(Fluid fluid, const Pairing* pairing) noexcept:
    """Whether CoolProp's flash finds the phase by itself, and lifts an imposed one if it ends off the dome."""
    return (
        fluid.components.count == 1 and not fluid.components.is_tabular
        and pairing.first.kind != TEMPERATURE and ENTHALPY <= pairing.second.kind <= ENERGY
    )


cdef bint locate_in_spite_of(Fluid fluid, State* state, int imposed) except -1:
    """For the pairs of drops_phase. Only an isobar above the critical point heeds the imposed phase."""
    if not locate(fluid, state, ANY_BRANCH):
        return False
    if state.pairing.first.kind == PRESSURE:
        return state.point.p < fluid.components.p_critical or label_of(fluid, state) == imposed
    return state.point.Q != state.point.Q     # in the dome, it is lifted if CoolProp happens to try one phase first


cdef bint locate_imposed(Fluid fluid, State* state, int imposed) except -1:
    cdef bint has_T = state.pairing.first.kind == TEMPERATURE
    cdef int second = state.pairing.second.kind
    if drops_phase(fluid, state.pairing):
        return locate_in_spite_of(fluid, state, imposed)
    if has_T and second == DENSITY:
        if not impose_on_density(fluid, state, imposed):
            return False
    elif is_on_branch(fluid, state.pairing, imposed):
        if imposed == LIQUID and fluid.components.count == 1 and state.a > fluid.components.T_critical:
            return False
        if not locate(fluid, state, LIQUID_BRANCH if imposed == LIQUID else GAS_BRANCH) or 0.0 < state.point.Q < 1.0:
            return False
        if imposed != LIQUID and imposed != GAS:    # CoolProp then takes whichever root it meets
            evaluate(fluid, state, THERMODYNAMICS)
            if state.a <= WARMEST_LOOP * state.own.T_reducing:
                return False
    else:
        if not locate(fluid, state, ANY_BRANCH):
            return False
        if state.point.Q == state.point.Q:
            return imposed == TWOPHASE and second != PRESSURE and fluid.components.count == 1
        if label_of(fluid, state) != imposed:
            return False
    state.point.Q, state.point.is_next_to_line, state.label = NAN, False, imposed
    return True


cdef int snap_to_line(Fluid fluid, State* state) except -1:
    """On an isobar, CoolProp takes a mixture's h, s or u for a line's if they agree to a millionth."""
    cdef Key key = state.pairing.second
    cdef double Q = state.point.Q, given = state.given[1] * (1.0 if key.is_molar else fluid.feed.molar_mass)
    if 1e-3 < Q < 1.0 - 1e-3 or state.point.T > fluid.components.T_critical:
        return 0
    cdef bint vapour = Q > 0.5 if Q == Q else label_of(fluid, state) == GAS
    cdef State line = state[0]
    line.pairing, line.b, line.depth = ON_LINE[0], vapour, UNEVALUATED
    if locate(fluid, &line, ANY_BRANCH):
        if fabs(caloric(fluid, &line, key.kind) * fluid.feed.molar_mass - given) < 1e-6 * (fabs(given) + 1.0):
            state.point, state.own, state.depth = line.point, line.own, line.depth
    return 0


cdef bint solve(Fluid fluid, const Pairing* pairing, double one, double other, int imposed, State* state) except -1:
    """`one` and `other` are in CoolProp's order."""
    if not (fluid.is_served() and isfinite(one) and isfinite(other)):
        return False
    if not fluid.is_prepared:
        fluid.prepare()
    if fluid.solver is None:
        return False
    if pairing.is_swapped:
        one, other = other, one
    # With a phase imposed, CoolProp splits off no frozen component.
    cdef double T_frozen = 0.0 if is_on_branch(fluid, pairing, imposed) else fluid.components.T_min
    if fluid.components.count > 1 and pairing.first.kind == TEMPERATURE and one <= T_frozen:
        return False    # the search could take milliseconds to end there
    state.composition, state.pairing, state.given[0], state.given[1] = &fluid.feed, pairing, one, other
    state.a, state.b = for_kernel(&fluid.feed, pairing.first, one), for_kernel(&fluid.feed, pairing.second, other)
    state.label, state.depth, state.molar_Q, state.is_wet = UNKNOWN, UNEVALUATED, NAN, False
    state.relabelled = -1
    cdef bint is_found
    if not is_quality(pairing.second):
        is_found = (
            locate(fluid, state, ANY_BRANCH) if imposed == NOT_IMPOSED else locate_imposed(fluid, state, imposed)
        )
    elif 0.0 < other < 1.0 and pairing.second.kind == QUALITY and fluid.components.count > 1:
        is_found = locate_by_molar_quality(fluid, state)
    else:
        is_found = 0.0 <= other <= 1.0 and locate(fluid, state, ANY_BRANCH)
    if not is_found or state.point.is_next_to_line:
        return False
    if fluid.components.count > 1 and pairing.first.kind == PRESSURE and ENTHALPY <= pairing.second.kind <= ENERGY:
        snap_to_line(fluid, state)
    state.is_wet = 0.0 < state.point.Q < 1.0
    if pairing.first.kind == TEMPERATURE and pairing.second.kind == DENSITY and not state.is_wet:
        state.point.Q = NAN  # with this pair, a line belongs to its one phase
    if state.point.Q == state.point.Q:
        state.label = TWOPHASE
    if fluid.components.count > 1:
        return state.point.T > T_frozen
    return is_clear_of_limits(fluid.components, state)
