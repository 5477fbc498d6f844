# Every field of one phase on dual numbers. No phase is tested, and no status is given.

# A vacuum has the slopes of this density, in kg/m3, which has a logarithm.
cdef const double THINNEST_DENSITY = 1e-100

# One phase, of the fluid's own composition or of that in the Work.
cdef struct Homogeneous:
    const Fluid* fluid
    const Call* call
    bint has_own_composition

cdef struct PhaseScratch:
    DualAmplitudes amplitudes
    DualTransport found
    # For a caller that does not keep these:
    DualResidual r
    DualState state
    Dual fields[<int>FLASH_FIELDS]


cdef Dual dual_phase_amplitudes(
    const Fluid* fluid, const Work* work, const DualReducing* reducing, DualAmplitudes* out
) noexcept nogil:
    """As phase_amplitudes, but it returns T_ref over the reducing temperature."""
    cdef Dual R0 = fixed(0.0), xi0 = R0, Gamma = R0, qD_inverse = R0, exponent = R0, ratio = R0, Z = fixed(1.0), x
    cdef const Crossover* own
    cdef int i
    for i in range(fluid.blend.count):
        own, x = &fluid.mixture_model.crossovers[i], work.duals.x[i]
        R0, xi0, Gamma = R0 + own.R0 * x, xi0 + own.xi0 * x, Gamma + own.Gamma * x
        qD_inverse, exponent = qD_inverse + own.qD_inverse * x, exponent + own.exponent * x
        ratio = ratio + own.T_ref * x
    for i in range(fluid.eos.group_count):
        Z = Z + fluid.mixture_model.Z_by_group[i] * work.duals.group_scale[i]
    cdef Dual p_c = fluid.blend.gas_constant * Z * reducing.T / reducing.v
    set_dual_amplitudes(out, R0, xi0, Gamma, qD_inverse, exponent, p_c, reducing.rho)
    return ratio


cdef void dual_homogeneous_state(
    const Homogeneous* phase, Work* work, Dual T, Dual rho, DualAmplitudes* amplitudes, DualResidual* r,
    DualState* state,
) noexcept nogil:
    """Its h and s lack the offsets."""
    cdef const Fluid* fluid = phase.fluid
    cdef DualReducing reducing
    cdef Dual ratio, k_ref
    cdef int i
    if phase.has_own_composition:
        for i in range(sizeof(Amplitudes) // sizeof(vec)):
            (<Dual*>amplitudes)[i] = fixed((<const vec*>&fluid.amplitudes)[i])
        dual_state_at(&fluid.eos, work, T, rho, phase.call.with_entropy, r, state)
        return
    set_dual_composition(&fluid.blend, work, &reducing)
    cdef Dual delta = rho / reducing.rho
    cdef bint moves_tau_ref = wants(phase.call, NEED_TRANSPORT) and not fluid.mixture_model.has_one_tau_ref
    if wants(phase.call, NEED_TRANSPORT):
        ratio = dual_phase_amplitudes(fluid, work, &reducing, amplitudes)
    if moves_tau_ref:
        dual_residual(&fluid.eos, work, 1.0 / ratio, delta, work.duals.group_scale, r)
        k_ref = r.k
    dual_residual(&fluid.eos, work, reducing.T / T, delta, work.duals.group_scale, r)
    if moves_tau_ref:
        r.k_ref = k_ref
    dual_mixed_state(&fluid.blend, work, &reducing, r, T, rho, phase.call.with_entropy, state)


cdef inline const Model* model_of(const Homogeneous* phase) noexcept nogil:
    return &phase.fluid.model if phase.has_own_composition else &phase.fluid.mixture_model.model


cdef void dual_fields(
    const Homogeneous* phase, Work* work, Dual T, Dual rho, mask lanes, DualResidual* r, DualState* state, Dual* fields
) noexcept nogil:
    """Sets those of the first FLASH_FIELDS that the call wants. A code or an uncertainty has the slope 0."""
    cdef const Call* call = phase.call
    cdef DualAmplitudes* amplitudes = &(<PhaseScratch*>work.duals.phase).amplitudes
    cdef DualTransport* found = &(<PhaseScratch*>work.duals.phase).found
    cdef Dual over, square
    cdef vec speed
    dual_homogeneous_state(phase, work, T, rho, amplitudes, r, state)
    fields[<int>F_T], fields[<int>F_RHO], fields[<int>F_P] = T, rho, state.p
    fields[<int>F_CP], fields[<int>F_CV] = state.cp, state.cv
    fields[<int>F_H], fields[<int>F_S] = state.h, state.s
    fields[<int>F_U] = state.h - state.R * T * (1.0 + state.ad)
    fields[<int>F_UNCERTAINTY] = fields[<int>F_STATUS] = fields[<int>F_PHASE] = fields[<int>F_Q] = fixed(0.0)
    if wants(call, NEED_TRANSPORT):
        dual_transport(model_of(phase), amplitudes, work, state, lanes, wants(call, NEED_VISCOSITY), found)
        fields[<int>F_CONDUCTIVITY], fields[<int>F_VISCOSITY] = found.conductivity, found.viscosity
        fields[<int>F_DILUTE], fields[<int>F_RESIDUAL] = found.dilute, found.residual
        fields[<int>F_CRITICAL] = found.critical
    if wants(call, RATIOS):
        fields[<int>F_PRANDTL] = state.cp * found.viscosity / found.conductivity
        fields[<int>F_DIFFUSIVITY] = found.conductivity / (rho * state.cp)
    if wants(call, SLOPES):
        over = 1.0 / (state.stiffness * T)
        square = state.R * T * state.stiffness * state.cp / state.cv
        speed = sqrt(square.value)
        fields[<int>F_SPEED_OF_SOUND] = chained(speed, 0.5 / speed, square)
        fields[<int>F_EXPANSIVITY] = state.expansion * over
        fields[<int>F_COMPRESSIBILITY] = over / (rho * state.R)


cdef Dual dual_field_at(const Homogeneous* phase, Work* work, int field, vec T, vec rho, mask lanes) noexcept nogil:
    """By ln T and ln rho, at the composition in work.x."""
    cdef PhaseScratch* scratch = <PhaseScratch*>work.duals.phase
    cdef int i
    for i in range(0 if phase.has_own_composition else phase.fluid.blend.count):
        work.duals.x[i] = fixed(work.x[i])
    dual_fields(phase, work, Dual(T, T, 0.0), Dual(rho, 0.0, rho), lanes, &scratch.r, &scratch.state, scratch.fields)
    return scratch.fields[field]
