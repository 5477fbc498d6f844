# The outputs of a Spot, in CoolProp's units. NaN stands for one that is CoolProp's to give.

cdef inline double in_units(const Spot* spot, Key key, double per_mass) noexcept:
    if not key.is_molar:
        return per_mass
    return per_mass / spot.composition.molar_mass if key.kind == DENSITY else per_mass * spot.composition.molar_mass


cdef double caloric(Subject subject, Spot* spot, int kind) except? -1:
    cdef double h, s, work
    if kind >= GIBBS and spot.is_wet and subject.components.is_pseudo_pure:  # its phases differ in T
        return NAN
    if spot.is_wet:
        h, s, work = spot.point.h, spot.point.s, spot.point.h - spot.point.u
    else:
        evaluate(subject, spot, THERMODYNAMICS)
        h, s, work = spot.own.h, spot.own.s, spot.own.p / spot.point.rho
    h, s = h + spot.composition.h_offset, s + spot.composition.s_offset
    if kind == ENTROPY:
        return s
    if kind == ENERGY or kind == HELMHOLTZ:
        h -= work
    return h - spot.point.T * s if kind >= GIBBS else h


cdef double transport(Subject subject, Spot* spot, int kind) except? -1:
    if not options.has_transport:
        return NAN
    evaluate(subject, spot, WITH_CONDUCTIVITY if kind == CONDUCTIVITY else WITH_VISCOSITY)
    cdef const OnePhase* own = &spot.own
    cdef double value = own.conductivity if kind == CONDUCTIVITY else own.viscosity
    if value == value and not subject.components.is_announced:
        subject.components.announce(subject)
    return value * own.cp / own.conductivity if kind == PRANDTL else value


cdef double of_one_phase(Subject subject, Spot* spot, int kind) except? -1:
    evaluate(subject, spot, THERMODYNAMICS)
    cdef const OnePhase* own = &spot.own
    cdef double RT = own.R * spot.point.T, rho = spot.point.rho
    if kind == CP0:
        return own.cp0
    if not own.stiffness > 0.0:
        return NAN
    if kind == CP or kind == CV:
        return own.cp if kind == CP else own.cv
    if kind == Z:
        return spot.point.p / (rho * RT)
    if kind == COMPRESSIBILITY:
        return 1.0 / (rho * RT * own.stiffness)
    if kind == EXPANSIVITY:
        return own.expansion / (spot.point.T * own.stiffness)
    cdef double squared = RT * own.stiffness * own.cp / own.cv
    return sqrt(squared) if kind == SPEED_OF_SOUND else squared * rho / spot.point.p


cdef double surface_tension(ComponentsBase fluid, const Spot* spot) except? -1:
    cdef double T_end, factor, exponent, total = 0.0
    if fluid.tension is None or spot.label != TWOPHASE:
        return NAN
    T_end, terms = fluid.tension
    for factor, exponent in terms:
        total += factor * pow(1.0 - spot.point.T / T_end, exponent)
    return total


cdef double blend_tension(Subject subject, const Spot* spot) except? -1:
    """CoolProp has none."""
    cdef Spot liquid, vapour
    cdef Composition x, y
    if spot.label != TWOPHASE:
        return NAN
    if not (find_phase(subject, spot, False, &liquid, &x) and find_phase(subject, spot, True, &vapour, &y)):
        return NAN
    cdef double[2] rho = [liquid.point.rho, vapour.point.rho]
    return subject.tension_of(liquid.point.T, rho, &liquid.composition.x[0], &vapour.composition.x[0])


cdef inline double no_quality(Subject subject, const Spot* spot) noexcept:
    """CoolProp's flashes without T or p leave another mark than the rest."""
    cdef int first = spot.pairing.first.kind
    return 1e4 if subject.components.count == 1 and first != TEMPERATURE and first != PRESSURE else -1.0


cdef inline bint is_same(Key one, Key other) noexcept:
    return one.kind == other.kind and one.is_molar == other.is_molar


cdef double read(Subject subject, Spot* spot, Key key) except? -1:
    cdef int kind = key.kind
    if spot.pairing != NULL and (is_same(key, spot.pairing.first) or is_same(key, spot.pairing.second)):
        return spot.given[is_same(key, spot.pairing.second)]
    if kind == TEMPERATURE or kind == PRESSURE:
        return spot.point.T if kind == TEMPERATURE else spot.point.p
    if kind == DENSITY:
        return in_units(spot, key, spot.point.rho)
    if ENTHALPY <= kind <= ENERGY or kind == GIBBS or kind == HELMHOLTZ:
        return in_units(spot, key, caloric(subject, spot, kind))
    if kind >= CP and spot.is_wet:
        return NAN
    if kind >= CONDUCTIVITY:
        return transport(subject, spot, kind)
    if kind >= CP or kind == CP0:
        return in_units(spot, key, of_one_phase(subject, spot, kind))
    if kind == MOLAR_MASS:
        return spot.composition.molar_mass
    if spot.pairing == NULL:
        return NAN
    if kind == QUALITY:
        return molar_quality(subject, spot) if spot.point.Q == spot.point.Q else no_quality(subject, spot)
    if kind == MASS_QUALITY:
        return spot.point.Q
    if kind == PHASE:
        return label_of(subject, spot) if spot.relabelled < 0 else spot.relabelled
    if kind != SURFACE_TENSION:
        return NAN
    return surface_tension(subject.components, spot) if subject.components.count == 1 else blend_tension(subject, spot)


cdef inline bint has_phases(Subject subject, const Spot* spot) noexcept:
    """At a given T, CoolProp finds only a pseudo-pure fluid's own side."""
    cdef bint has_both = spot.pairing.first.kind != TEMPERATURE or not subject.components.is_pseudo_pure
    return has_both and spot.point.Q == spot.point.Q


cdef double read_phase(Subject subject, const Spot* spot, bint vapour, Key key) except? -1:
    cdef Spot phase
    cdef Composition own
    if not (has_phases(subject, spot) and find_phase(subject, spot, vapour, &phase, &own)):
        return NAN
    return read(subject, &phase, key)


cdef list phase_fractions(Subject subject, const Spot* spot, bint vapour):
    cdef Spot phase
    cdef Composition own
    if subject.components.count == 1 or not has_phases(subject, spot):
        return None
    if not find_phase(subject, spot, vapour, &phase, &own):
        return None
    return subject.fractions_of(phase.composition)
