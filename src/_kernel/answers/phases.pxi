# The liquid or the vapour that coexist in the dome. A blend's get the transport model at their own composition.

cdef vec phase_amplitudes(
    const Fluid* fluid, const Work* work, const Reducing* reducing, Amplitudes* out
) noexcept nogil:
    """Averaged by mole fraction, as for a blend of fixed composition. Returns tau at T_ref."""
    cdef vec R0 = 0.0, xi0 = 0.0, Gamma = 0.0, qD_inverse = 0.0, exponent = 0.0, ratio = 0.0, Z = 1.0, x
    cdef const Crossover* own
    cdef int i
    for i in range(fluid.blend.count):
        own = &fluid.mixture_model.crossovers[i]
        x = work.x[i]
        R0 += x * own.R0
        xi0 += x * own.xi0
        Gamma += x * own.Gamma
        qD_inverse += x * own.qD_inverse
        exponent += x * own.exponent
        ratio += x * own.T_ref
    for i in range(fluid.eos.group_count):
        Z += work.group_scale[i] * fluid.mixture_model.Z_by_group[i]
    set_amplitudes(
        out, R0, xi0, Gamma, qD_inverse, exponent, Z * fluid.blend.gas_constant * reducing.T / reducing.v,
        reducing.molar_mass / reducing.v,
    )
    return 1.0 / ratio


cdef vec phase_on_line(const Fluid* fluid, const Call* call, Work* work, vec p, mask present) noexcept nogil:
    """With one component it is the saturated state. `call` is by (p, Q)."""
    cdef State state
    cdef vec Q = where(vapour_lanes(call), 1.0, 0.0)
    cdef vec status = find_state(&fluid.thermodynamics, call, work, SEARCH, where(present, p, NAN), Q, &state)
    status = fill_result(fluid, NULL, call, work, &state, p, Q, status)
    work.found[<int>F_FRACTIONS] = 0.0 * work.found[<int>F_Q] + 1.0
    return status


cdef void phase_state(
    const Fluid* fluid, const Call* call, Work* work, vec T, vec rho, Amplitudes* amplitudes, Residual* r, State* state
) noexcept nogil:
    """At the composition in work.x."""
    cdef const Blend* blend = &fluid.blend
    cdef Reducing reducing
    set_composition(blend, work, &reducing)
    cdef vec tau_ref = phase_amplitudes(fluid, work, &reducing, amplitudes)
    cdef vec delta = rho * reducing.v / reducing.molar_mass
    mixed_residual(blend, work, reducing.T / T, delta, blend.eos.tau_ref, r)
    if wants(call, NEED_TRANSPORT) and not fluid.mixture_model.has_one_tau_ref:
        r.k_ref = k_on_isochore(blend.eos, work, tau_ref, work.group_scale)
    mixed_state(blend, work, &reducing, r, T, rho, call.with_entropy, state)


cdef vec fill_any_composition(
    const Fluid* fluid, const Amplitudes* amplitudes, const Call* call, Work* work, State* state, vec a, vec b,
    vec status,
) noexcept nogil:
    """The regions of the model's uncertainty are reduced ones, and hold the least that any composition gets."""
    cdef const MixtureModel* mixed = fluid.mixture_model
    cdef const Region* region
    cdef vec own, found = NAN, T = state.T / state.T_reducing, rho = state.rho / state.rho_reducing
    cdef int i, k, count = fluid.blend.count
    if wants(call, bit(F_UNCERTAINTY)):
        for k in range(mixed.model.region_count - 1, -1, -1):
            region, own = &mixed.model.regions[k], 0.0
            for i in range(count):
                own += work.x[i] * mixed.own_uncertainties[k * count + i]
            own = rint(100.0 * own) / 100.0
            found = where(is_in_region(region, T, state.p, rho), where(own > region.value, own, region.value), found)
    status = fill_result(fluid, amplitudes, call, work, state, a, b, status)
    work.found[<int>F_UNCERTAINTY] = where(status == <double>OK, found, NAN)
    return status


cdef inline bint wants_phase(const Call* call, int vapour) noexcept nogil:
    return vapour == (call.task == VAPOUR_PHASE) or call.task == BOTH_PHASES or wants(call, bit(F_SURFACE_TENSION))


cdef vec phases_in_table(
    const Call* call, int count, const Locator* locator, mask lanes, Coexisting* phases
) noexcept nogil:
    cdef Place place
    cdef Coexisting* phase
    cdef vec status = mark(ok_in(lanes), find_wet_row(call.wet_table, locator.a, lanes, &place), NEEDS_PARTS)
    cdef int i, vapour
    find_quality(call.wet_table, locator.b, &place)
    cdef vec T = patch_value(&place, WET_T)
    status = mark(status, invert(place.covered & (T > 0.0)), PHASE_UNKNOWN)
    for vapour in range(2):
        if wants_phase(call, vapour):
            phase = &phases[vapour]
            for i in range(count):
                phase.x[i] = patch_value(&place, WET_FRACTIONS + vapour * count + i)
                phase.x[i] = decay(where(has_value(status), phase.x[i], 0.0))
            normalise(phase.x, count)
            phase.T = T
            phase.rho = patch_value(&place, WET_LIQUID_RHO + vapour) * (locator.a if vapour else <vec>1.0)
    return status


cdef vec find_phases(
    const Fluid* fluid, const Call* call, Work* work, const Locator* locator, Coexisting* phases
) noexcept nogil:
    """Sets the liquid, the vapour or both, as the call needs. Lanes without a value get harmless numbers."""
    cdef mask present = is_in_dome(locator)
    cdef vec status = <double>PHASE_UNKNOWN
    cdef const Phase* solved
    cdef Coexisting* phase
    cdef Flash* flash = NULL
    cdef int i, vapour, count = fluid.blend.count
    if call.wet_table != NULL:
        status = phases_in_table(call, count, locator, locator.kind == <double>SPLIT_BY_P_Q, phases)
    cdef mask in_table = has_value(status), lost = present & invert(in_table) & (status != <double>NEEDS_PARTS)
    if any_lane(lost):
        flash = flash_for(fluid, work, True)
        status = where(lost, <double>PHASE_UNKNOWN, status)
        lost &= find_split_again(flash, locator, lost) > -INFINITY
        status = where(lost, <double>OK, status)
    for vapour in range(2):
        phase = &phases[vapour]
        if not wants_phase(call, vapour):
            continue
        phase.T, phase.rho = where(in_table, phase.T, fluid.dome.cricondentherm), where(in_table, phase.rho, 1.0)
        phase.p = locator.a
        for i in range(count):
            phase.x[i] = where(in_table, phase.x[i], 1.0 / count)
        if flash != NULL:
            solved = &flash.phases[vapour]
            phase.T = where(lost, solved.T, phase.T)
            phase.p = where(
                locator.kind >= <double>SPLIT_BY_INPUTS, pressure_of(&fluid.blend, &flash.phases[1]), phase.p
            )
            phase.rho = where(lost, solved.rho * solved.reducing.molar_mass, phase.rho)
            for i in range(count):
                phase.x[i] = where(lost, solved.x[i], phase.x[i])
    return where(present, status, <double>MISSING)


cdef vec find_phase(
    const Fluid* fluid, const Call* call, Work* work, const Locator* locator, vec* T, vec* p, vec* rho
) noexcept nogil:
    """The one that the task names. Its mole fractions go to work.x."""
    cdef Coexisting phases[2]
    cdef const Coexisting* even = &phases[call.task == VAPOUR_PHASE]
    cdef const Coexisting* odd = &phases[call.task != LIQUID_PHASE]
    cdef vec status = find_phases(fluid, call, work, locator, phases)
    cdef mask is_odd = odd_lanes()
    cdef int i
    T[0], p[0], rho[0] = where(is_odd, odd.T, even.T), even.p, where(is_odd, odd.rho, even.rho)
    for i in range(fluid.blend.count):
        work.x[i] = where(is_odd, odd.x[i], even.x[i])
    return status


cdef vec phase_of_blend(const Fluid* fluid, Call* call, Work* work, const Locator* locator) noexcept nogil:
    cdef Amplitudes amplitudes
    cdef Residual r
    cdef State state
    cdef vec T, p, rho, status = find_phase(fluid, call, work, locator, &T, &p, &rho)
    cdef mask is_absent, known = has_value(status)
    cdef int i
    for i in range(fluid.blend.count):
        work.found[F_FRACTIONS + i] = where(known, work.x[i], NAN)
        if fluid.z == NULL:
            is_absent = known & (work.given[GIVEN_FRACTIONS + i] == 0.0)
            work.found[F_FRACTIONS + i] = where(is_absent, 0.0, work.found[F_FRACTIONS + i])
    work.found[<int>F_T], work.found[<int>F_RHO] = where(known, T, NAN), where(known, rho, NAN)
    if not wants(call, NEED_PHASE_MODEL):
        return status
    if wants(call, CALORIC):
        set_offsets(&fluid.blend, call, work, work.x)
    phase_state(fluid, call, work, T, rho, &amplitudes, &r, &state)
    state.p = p
    cdef vec Q = where(vapour_lanes(call), 1.0, 0.0)
    return fill_any_composition(fluid, &amplitudes, call, work, &state, p, Q, status)


cdef vec answer_phase(const Fluid* fluid, Call* call, Work* work, const Locator* locator) noexcept nogil:
    cdef mask present = is_in_dome(locator)
    cdef int i
    if not any_lane(present):
        fill_nothing(<double>MISSING, work.found)
        for i in range(MAX_COMPONENTS):
            work.found[F_FRACTIONS + i] = NAN
        return <double>MISSING
    if fluid.eos.group_count == 1:
        return phase_on_line(fluid, call, work, locator.a, present)
    if lacks_parts(fluid, call):
        return <double>NEEDS_PARTS
    return phase_of_blend(fluid, call, work, locator)


cdef vec answer_tension(const Fluid* fluid, Call* call, Work* work, const Locator* locator) noexcept nogil:
    cdef Coexisting phases[2]
    cdef Wet wet
    cdef vec value = NAN, status = ok_in(is_in_dome(locator))
    cdef bint is_blend = fluid.blend.count > 0
    if any_lane(has_value(status)):
        if not read_flag(&fluid.has_tensions) or (is_blend and lacks_parts(fluid, call)):
            return <double>NEEDS_PARTS
        if is_blend:
            status = find_phases(fluid, call, work, locator, phases)
            value = blend_tension(&fluid.blend, fluid.tensions, work, phases)
        else:   # a pseudo-pure fluid's phases each have their own temperature
            value = locator.b if call.task == WHOLE else <vec>(call.task - LIQUID_PHASE)
            wet_by_lever(&fluid.dome, locator.a, BY_Q, value, &wet)
            value = pure_tension(fluid.tensions, wet.value[<int>BY_T])
    work.found[<int>F_SURFACE_TENSION] = where(has_value(status), value, NAN)
    return where(status == <double>NEEDS_PARTS, status, <double>OK)
