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
        Z += work.group_scale[i] * fluid.mixture_model.Z_shares[i]
    set_amplitudes(
        out, R0, xi0, Gamma, qD_inverse, exponent, Z * fluid.blend.gas_constant * reducing.T / reducing.v,
        reducing.molar_mass / reducing.v,
    )
    return 1.0 / ratio


cdef vec phase_on_line(const Fluid* fluid, const Call* call, Work* work, vec p, mask present) noexcept nogil:
    """With one component it is the saturated state. `call` is by (p, Q)."""
    cdef State state
    cdef vec Q = <double>(call.task == VAPOUR_PHASE)
    cdef vec status = find_state(&fluid.thermodynamics, call, work, SEARCH, where(present, p, NAN), Q, &state)
    status = fill_result(&fluid.dome, &fluid.model, &fluid.amplitudes, call, work, &state, p, Q, status)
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
    status = fill_result(&fluid.dome, &mixed.model, amplitudes, call, work, state, a, b, status)
    if wants(call, bit(F_UNCERTAINTY)):
        for k in range(mixed.model.region_count - 1, -1, -1):
            region, own = &mixed.model.regions[k], 0.0
            for i in range(count):
                own += work.x[i] * mixed.own_uncertainties[k * count + i]
            own = rint(100.0 * own) / 100.0
            found = where(is_in_region(region, T, state.p, rho), where(own > region.value, own, region.value), found)
        work.found[<int>F_UNCERTAINTY] = where(status == <double>OK, found, NAN)
    return status


cdef vec phase_on_surface(
    const Patches* surface, int count, bint vapour, vec p, vec Q, mask lanes, vec* x, vec* T, vec* rho
) noexcept nogil:
    cdef Place place
    cdef vec status = mark(ok_in(lanes), find_surface_row(surface, p, lanes, &place), NEEDS_SURFACE)
    cdef int i
    find_quality(surface, Q, &place)
    T[0] = patch_value(&place, WET_T)
    status = mark(status, invert(place.covered & (T[0] > 0.0)), PHASE_UNKNOWN)
    for i in range(count):
        x[i] = decay(where(has_value(status), patch_value(&place, WET_FRACTIONS + vapour * count + i), 0.0))
    normalise(x, count)
    rho[0] = patch_value(&place, WET_VAPOUR_RHO if vapour else WET_LIQUID_RHO) * where(<mask>vapour, p, 1.0)
    return status


cdef vec find_phase(
    const Fluid* fluid, const Call* call, Work* work, vec p, vec Q, mask present, vec* T, vec* rho
) noexcept nogil:
    """From a place in the dome. Also sets work.x."""
    cdef bint vapour = call.task == VAPOUR_PHASE
    cdef vec x[MAX_COMPONENTS]
    cdef vec status = <double>PHASE_UNKNOWN
    cdef const Phase* phase
    cdef Mixer* mixer
    cdef int i, count = fluid.blend.count
    T[0] = rho[0] = 1.0
    for i in range(count):
        x[i] = 1.0 / count
    if call.surface != NULL:
        status = phase_on_surface(call.surface, count, vapour, p, Q, present & (Q >= 0.0), x, T, rho)
    cdef mask lost = present & invert(has_value(status)) & (status != <double>NEEDS_SURFACE)
    if any_lane(lost):
        mixer = mixer_for(fluid, work, False)
        Q, phase = find_split_again(mixer, p, Q, lost), &mixer.phases[<int>vapour]
        status = where(lost, where(Q == Q, <double>OK, <double>PHASE_UNKNOWN), status)
        lost &= Q == Q
        T[0], rho[0] = where(lost, phase.T, T[0]), where(lost, phase.rho * phase.reducing.molar_mass, rho[0])
        for i in range(count):
            x[i] = where(lost, phase.x[i], x[i])
    for i in range(count):
        work.x[i] = x[i]
    T[0], rho[0] = where(has_value(status), T[0], fluid.dome.T_top), where(has_value(status), rho[0], 1.0)
    return where(present, status, <double>MISSING)


cdef vec phase_of_blend(const Fluid* fluid, Call* call, Work* work, vec p, vec Q, mask present) noexcept nogil:
    cdef Amplitudes amplitudes
    cdef Residual r
    cdef State state
    cdef vec T, rho, status = find_phase(fluid, call, work, p, Q, present, &T, &rho)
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
    Q = <double>(call.task == VAPOUR_PHASE)
    return fill_any_composition(fluid, &amplitudes, call, work, &state, p, Q, status)


cdef vec answer_phase(const Fluid* fluid, Call* call, Work* work, vec p, vec Q) noexcept nogil:
    cdef mask present = p > 0.0
    cdef int i
    if not any_lane(present):
        fill_nothing(<double>MISSING, work.found)
        for i in range(MAX_COMPONENTS):
            work.found[F_FRACTIONS + i] = NAN
        return <double>MISSING
    if fluid.eos.group_count == 1:
        return phase_on_line(fluid, call, work, p, present)
    if lacks_parts(fluid, call):
        return <double>NEEDS_SURFACE
    return phase_of_blend(fluid, call, work, p, Q, present)
