# The liquid or the vapour inside a blend's dome, with the transport model at its own composition.

cdef struct Phases:
    Blend blend
    Model model
    const Crossover* crossovers     # each component's, with T_ref over its reducing temperature
    const double* Z_shares          # what each group adds to Z at the reducing point
    bint has_one_tau_ref


cdef vec phase_amplitudes(
    const Phases* phases, const Work* work, const Reducing* reducing, Amplitudes* out
) noexcept nogil:
    """Averaged by mole fraction, as for a blend of fixed composition. Returns tau at T_ref."""
    cdef vec R0 = 0.0, xi0 = 0.0, Gamma = 0.0, qD_inverse = 0.0, exponent = 0.0, ratio = 0.0, Z = 1.0, x
    cdef const Crossover* own
    cdef int i
    for i in range(phases.blend.count):
        own = &phases.crossovers[i]
        x = work.x[i]
        R0 += x * own.R0
        xi0 += x * own.xi0
        Gamma += x * own.Gamma
        qD_inverse += x * own.qD_inverse
        exponent += x * own.exponent
        ratio += x * own.T_ref
    for i in range(phases.blend.eos.group_count):
        Z += work.group_scale[i] * phases.Z_shares[i]
    set_amplitudes(
        out, R0, xi0, Gamma, qD_inverse, exponent, Z * phases.blend.gas_constant * reducing.T / reducing.v,
        reducing.molar_mass / reducing.v,
    )
    return 1.0 / ratio


cdef vec answer_phase(
    const Fluid* fluid, const Phases* phases, const Call* call, Work* work, vec p, vec Q
) noexcept nogil:
    cdef const Blend* blend = &phases.blend
    cdef bint vapour = call.task == VAPOUR_PHASE
    cdef Place place
    cdef Reducing reducing
    cdef Amplitudes amplitudes
    cdef Residual r, reference
    cdef State state
    cdef vec T, rho, total = 0.0, status = where(Q == Q, <double>OK, <double>MISSING), tau_ref, delta
    cdef int i
    find_row(call.surface, p, &place)
    find_quality(call.surface, Q, &place)
    T = patch_value(&place, WET_T)
    status = mark(status, invert(place.covered & (T > 0.0)), PHASE_UNKNOWN)
    cdef mask known = has_value(status)
    if any_lane(known):
        T = where(known, T, fluid.dome.T_top)
        rho = patch_value(&place, WET_VAPOUR_RHO if vapour else WET_LIQUID_RHO)
        rho = where(known, rho * where(<mask>vapour, p, 1.0), 1.0)
        for i in range(blend.count):
            work.x[i] = decay(where(known, patch_value(&place, WET_FRACTIONS + vapour * blend.count + i), 0.0))
            total += work.x[i]
        total = 1.0 / total
        for i in range(blend.count):
            work.x[i] = work.x[i] * total
        set_composition(blend, work, &reducing)
        tau_ref = phase_amplitudes(phases, work, &reducing, &amplitudes)
        delta = rho * reducing.v / reducing.molar_mass
        if not phases.has_one_tau_ref:
            mixed_residual(blend, work, tau_ref, delta, 0.0, &reference)
        mixed_residual(blend, work, reducing.T / T, delta, fluid.eos.tau_ref, &r)
        if not phases.has_one_tau_ref:
            r.k_ref = reference.k
        mixed_state(blend, work, &reducing, &r, T, rho, &state)
        state.p = p
    for i in range(blend.count):
        work.found[FLASH_FIELDS + i] = where(known, work.x[i], NAN)
    return fill_result(&fluid.dome, &phases.model, &amplitudes, call, work, &state, <double>vapour, status)
