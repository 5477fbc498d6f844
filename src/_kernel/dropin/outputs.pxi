# The outputs of a State, in CoolProp's units. NaN stands for one that is CoolProp's to give.

cdef inline double in_units(const State* state, Key key, double per_mass) noexcept:
    if not key.is_molar:
        return per_mass
    return per_mass / state.composition.molar_mass if key.kind == DENSITY else per_mass * state.composition.molar_mass


cdef double caloric(Fluid fluid, State* state, int kind) except? -1:
    cdef double h, s, work
    if kind >= GIBBS and state.is_wet and fluid.components.is_pseudo_pure:  # its phases differ in T
        return NAN
    if state.is_wet:
        h, s, work = state.point.h, state.point.s, state.point.h - state.point.u
    else:
        evaluate(fluid, state, THERMODYNAMICS)
        h, s, work = state.own.h, state.own.s, state.own.p / state.point.rho
    h, s = h + state.composition.h_offset, s + state.composition.s_offset
    if kind == ENTROPY:
        return s
    if kind == ENERGY or kind == HELMHOLTZ:
        h -= work
    return h - state.point.T * s if kind >= GIBBS else h


cdef double transport(Fluid fluid, State* state, int kind) except? -1:
    if not options.has_transport:
        return NAN
    evaluate(fluid, state, WITH_CONDUCTIVITY if kind == CONDUCTIVITY else WITH_VISCOSITY)
    cdef const OnePhase* own = &state.own
    cdef double value = own.conductivity if kind == CONDUCTIVITY else own.viscosity
    if value == value and not fluid.components.is_announced:
        fluid.components.announce(fluid)
    return value * own.cp / own.conductivity if kind == PRANDTL else value


cdef double of_one_phase(Fluid fluid, State* state, int kind) except? -1:
    evaluate(fluid, state, THERMODYNAMICS)
    cdef const OnePhase* own = &state.own
    cdef double RT = own.R * state.point.T, rho = state.point.rho
    if kind == CP0:
        return own.cp0
    if not own.stiffness > 0.0:
        return NAN
    if kind == CP or kind == CV:
        return own.cp if kind == CP else own.cv
    if kind == Z:
        return state.point.p / (rho * RT)
    if kind == COMPRESSIBILITY:
        return 1.0 / (rho * RT * own.stiffness)
    if kind == EXPANSIVITY:
        return own.expansion / (state.point.T * own.stiffness)
    cdef double squared = RT * own.stiffness * own.cp / own.cv
    return sqrt(squared) if kind == SPEED_OF_SOUND else squared * rho / state.point.p


cdef double surface_tension(ComponentsBase components, const State* state) except? -1:
    cdef double T_end, factor, exponent, total = 0.0
    if components.tension is None or state.label != TWOPHASE:
        return NAN
    T_end, terms = components.tension
    for factor, exponent in terms:
        total += factor * pow(1.0 - state.point.T / T_end, exponent)
    return total


cdef double blend_tension(Fluid fluid, const State* state) except? -1:
    """CoolProp has none."""
    cdef State liquid, vapour
    cdef Composition x, y
    if state.label != TWOPHASE:
        return NAN
    if not (find_phase(fluid, state, False, &liquid, &x) and find_phase(fluid, state, True, &vapour, &y)):
        return NAN
    cdef double[2] rho = [liquid.point.rho, vapour.point.rho]
    return fluid.tension_of(liquid.point.T, rho, &liquid.composition.x[0], &vapour.composition.x[0])


cdef inline double no_quality(Fluid fluid, const State* state) noexcept:
    """CoolProp's flashes without T or p leave another mark than the rest."""
    cdef int first = state.pairing.first.kind
    return 1e4 if fluid.components.count == 1 and first != TEMPERATURE and first != PRESSURE else -1.0


cdef inline bint is_same(Key one, Key other) noexcept:
    return one.kind == other.kind and one.is_molar == other.is_molar


cdef double read(Fluid fluid, State* state, Key key) except? -1:
    cdef int kind = key.kind
    if state.pairing != NULL and (is_same(key, state.pairing.first) or is_same(key, state.pairing.second)):
        return state.given[is_same(key, state.pairing.second)]
    if kind == TEMPERATURE or kind == PRESSURE:
        return state.point.T if kind == TEMPERATURE else state.point.p
    if kind == DENSITY:
        return in_units(state, key, state.point.rho)
    if ENTHALPY <= kind <= ENERGY or kind == GIBBS or kind == HELMHOLTZ:
        return in_units(state, key, caloric(fluid, state, kind))
    if kind >= CP and state.is_wet:
        return NAN
    if kind >= CONDUCTIVITY:
        return transport(fluid, state, kind)
    if kind >= CP or kind == CP0:
        return in_units(state, key, of_one_phase(fluid, state, kind))
    if kind == MOLAR_MASS:
        return state.composition.molar_mass
    if state.pairing == NULL:
        return NAN
    if kind == QUALITY:
        return molar_quality(fluid, state) if state.point.Q == state.point.Q else no_quality(fluid, state)
    if kind == MASS_QUALITY:
        return state.point.Q
    if kind == PHASE:
        return label_of(fluid, state) if state.relabelled < 0 else state.relabelled
    if kind != SURFACE_TENSION:
        return NAN
    return (
        surface_tension(fluid.components, state) if fluid.components.count == 1 else blend_tension(fluid, state)
    )


cdef inline bint has_phases(Fluid fluid, const State* state) noexcept:
    """At a given T, CoolProp finds only a pseudo-pure fluid's own side."""
    cdef bint has_both = state.pairing.first.kind != TEMPERATURE or not fluid.components.is_pseudo_pure
    return has_both and state.point.Q == state.point.Q


cdef double read_phase(Fluid fluid, const State* state, bint vapour, Key key) except? -1:
    cdef State phase
    cdef Composition own
    if not (has_phases(fluid, state) and find_phase(fluid, state, vapour, &phase, &own)):
        return NAN
    return read(fluid, &phase, key)


cdef list phase_fractions(Fluid fluid, const State* state, bint vapour):
    cdef State phase
    cdef Composition own
    if fluid.components.count == 1 or not has_phases(fluid, state):
        return None
    if not find_phase(fluid, state, vapour, &phase, &own):
        return None
    return fluid.fractions_of(phase.composition)
