# From a state and its transport properties to the columns of a result.

cdef inline void blank(vec* fields, int first, int last, mask kept) noexcept nogil:
    cdef int i
    for i in range(first, last):
        fields[i] = where(kept, fields[i], NAN)


cdef inline vec public_status(vec status) noexcept nogil:
    return where(status >= <double>MISSING, <double>INVALID, status)


cdef inline Locator* locator_in(vec* fields) noexcept nogil:
    return <Locator*>&fields[<int>F_LOCATOR_A]


cdef inline void set_locator(vec* fields, mask has_state) noexcept nogil:
    cdef Locator* locator = locator_in(fields)
    cdef mask in_dome = fields[<int>F_Q] == fields[<int>F_Q]
    locator.a = where(in_dome, fields[<int>F_P], fields[<int>F_T])
    locator.b = where(in_dome, fields[<int>F_Q], fields[<int>F_RHO])
    locator.kind = where(has_state, where(in_dome, <double>SPLIT_BY_P_Q, <double>ONE_PHASE_BY_T_RHO), <double>NO_STATE)


cdef void fill_nothing(vec status, vec* fields) noexcept nogil:
    cdef int i
    for i in range(FLASH_FIELDS):
        fields[i] = NAN
    fields[<int>F_STATUS] = public_status(status)
    fields[<int>F_PHASE] = <double>PHASE_NONE
    locator_in(fields)[0] = Locator(NAN, NAN, <double>NO_STATE)


cdef inline void derive_fields(vec* fields) noexcept nogil:
    cdef vec capacity = fields[<int>F_RHO] * fields[<int>F_CP]
    fields[<int>F_PRANDTL] = fields[<int>F_CP] * fields[<int>F_VISCOSITY] / fields[<int>F_CONDUCTIVITY]
    fields[<int>F_DIFFUSIVITY] = where(capacity < 1e-300, INFINITY, fields[<int>F_CONDUCTIVITY] / capacity)


cdef inline void fill_transport(
    const Model* model, const Call* call, const State* state, const Transport* result, vec status, mask has_state,
    vec* fields,
) noexcept nogil:
    """The fields of `evaluate`."""
    fields[<int>F_CONDUCTIVITY] = result.conductivity
    fields[<int>F_DILUTE] = result.dilute
    fields[<int>F_RESIDUAL] = result.residual
    fields[<int>F_CRITICAL] = result.critical
    fields[<int>F_T] = state.T
    fields[<int>F_P] = state.p
    fields[<int>F_RHO] = state.rho
    fields[<int>F_CP] = state.cp
    fields[<int>F_CV] = state.cv
    fields[<int>F_VISCOSITY] = result.viscosity
    if wants(call, RATIOS):
        derive_fields(fields)
    if wants(call, bit(F_UNCERTAINTY)):
        fields[<int>F_UNCERTAINTY] = uncertainty(model, state)
    fields[<int>F_STATUS] = status
    if any_lane(status != <double>OK):
        blank(fields, F_CONDUCTIVITY, F_T, has_value(status))
        blank(fields, F_T, F_VISCOSITY, has_state)
        blank(fields, F_VISCOSITY, F_UNCERTAINTY, has_value(status))
        blank(fields, F_UNCERTAINTY, F_STATUS, status == <double>OK)
        fields[<int>F_STATUS] = public_status(status)


cdef vec quality_on_lines(const Dome* dome, int pair, State* state, mask lanes) noexcept nogil:
    """0 or 1 for a state on a line, else NaN. A saturated liquid's pressure becomes the line's, if it came from rho."""
    cdef vec cell[ROW]
    cdef vec T = state.T, p_line, beyond
    cdef mask dense = state.rho > dome.rho_critical
    cdef Pieces pieces
    if pressure_from_density(pair):
        lanes &= near_lines(dome, T, state.rho)
    else:
        read_cell(dome, T, LIQUID_ABOVE_P, cell)
        lanes &= (dense & (state.p <= cell[<int>LIQUID_ABOVE_P])) | (
            invert(dense) & (state.p >= cell[<int>VAPOUR_BELOW_P])
        )
    lanes &= (T <= either(dense, dome.bubble.T_end, dome.dew.T_end)) & (T < dome.cricondentherm * (1.0 - AT_CRITICAL))
    if not any_lane(lanes):
        return NAN
    find_pieces(&dome.dew.by_T, &dome.bubble.by_T, dense, T, &pieces)
    p_line = series_value(&pieces, BY_T_P)
    beyond = where(dense, 1.0, -1.0) * (state.p / p_line - 1.0)
    if pair == T_P:
        beyond = fabs(beyond)   # a metastable state is not saturated
    elif pressure_from_density(pair):
        beyond = where(dense & (state.rho <= line_density(&dome.bubble, T) * (1.0 + 1e-11)), 0.0, beyond)
        state.p = where(lanes & dense & (beyond <= dome.margin), p_line, state.p)
    return where(lanes & (beyond <= dome.margin), where(dense, 0.0, 1.0), NAN)


cdef inline vec single_phase(vec cricondentherm, vec cricondenbar, vec T, vec p, mask dense) noexcept nogil:
    cdef mask hot = T >= cricondentherm * (1.0 - AT_CRITICAL)
    cdef vec phase = where(invert(hot) & dense, <double>PHASE_LIQUID, <double>PHASE_VAPOUR)
    return where(hot & (p >= cricondenbar * (1.0 - AT_CRITICAL)), <double>PHASE_SUPERCRITICAL, phase)


cdef void fill_thermodynamics(
    const Dome* dome, const Call* call, const State* state, vec Q, mask has_state, vec* fields
) noexcept nogil:
    """The fields that `flash` adds."""
    cdef vec over
    fields[<int>F_H] = state.h + call.h_offset
    fields[<int>F_U] = internal_energy(state) + call.h_offset
    fields[<int>F_S] = state.s + call.s_offset
    fields[<int>F_Q] = Q
    if wants(call, SLOPES):
        over = 1.0 / (state.stiffness * state.T)
        fields[<int>F_SPEED_OF_SOUND] = sqrt(state.R * state.T * state.stiffness * state.cp / state.cv)
        fields[<int>F_EXPANSIVITY] = state.expansion * over
        fields[<int>F_COMPRESSIBILITY] = over / (state.rho * state.R)
    if any_lane(invert(has_state)):
        blank(fields, F_H, FLASH_FIELDS, has_state)
    cdef vec phase = single_phase(
        dome.cricondentherm, dome.cricondenbar, state.T, state.p, state.rho > dome.rho_critical
    )
    fields[<int>F_PHASE] = where(has_state, where(Q == Q, Q, phase), <double>PHASE_NONE)


cdef void keep_given(const Call* call, vec a, vec b, mask has_state, vec* fields) noexcept nogil:
    """The caller's own h, s or u comes back to the bit."""
    if is_caloric(first_of(call.pair)):
        fields[field_of(first_of(call.pair))] = where(has_state, a, NAN)
    if is_caloric(second_of(call.pair)):
        fields[field_of(second_of(call.pair))] = where(has_state, b, NAN)


cdef void bound_softness(State* state) noexcept nogil:
    """At the critical point, cp and the rest become very large."""
    cdef mask flat = (state.stiffness < SOFTEST) & (state.stiffness > -FLAT)
    state.stiffness = where(flat, SOFTEST, state.stiffness)
    state.cp = where(flat, state.cv + state.R * state.expansion * state.expansion / SOFTEST, state.cp)


cdef vec fill_result(
    const Fluid* fluid, const Amplitudes* mixed, const Call* call, Work* work, State* state, vec a, vec b, vec status
) noexcept nogil:
    """Completes single-phase states, and returns the statuses to report.

    With `mixed` they are at the composition in work.x, and have these amplitudes.
    """
    cdef const Dome* dome = &fluid.dome
    cdef const Model* model = &fluid.model if mixed == NULL else &fluid.mixture_model.model
    cdef const Amplitudes* amplitudes = &fluid.amplitudes if mixed == NULL else mixed
    cdef vec* fields = work.found
    cdef const vec* x
    cdef Transport result
    cdef vec Q = NAN
    cdef mask unsolved = 0, unstable = 0
    if has_cold_liquid(dome) and any_lane(has_value(status) & (state.T < dome.T_min)):
        status = mark(status, state.T < coldest_on_isobar(dome, state.p) * (1.0 - 1e-9), INVALID)
    cdef mask has_state = has_value(status)
    if not any_lane(has_state):
        fill_nothing(status, fields)
        return status
    if any_lane(state.stiffness < FLAT):
        bound_softness(state)
    if wants(call, NEED_TRANSPORT):
        unsolved = transport(model, amplitudes, work, state, has_state, wants(call, NEED_VISCOSITY), &result)
    else:
        result = Transport(NAN, NAN, NAN, NAN, NAN)
    if call.task != LOCATE:
        status = verdict(dome, model, call, state, &result, unsolved, status)
        if fluid.blend.count and call.branch != GAS:
            unstable = has_value(status) & invert(vapour_lanes(call)) & may_demix(&fluid.blend, state.T, state.p)
    if any_lane(unstable):
        x = feed_of(fluid, work) if mixed == NULL else work.x
        unstable = demixes(&fluid.blend, work, x, state.T, state.p, state.rho, unstable)
        status = mark(status, unstable, EXTRAPOLATED)
    cdef vec report = where(unstable, <double>DEMIXES, status)
    if call.task == ONE_VALUE:
        if wants(call, bit(F_CONDUCTIVITY)):
            fields[<int>F_CONDUCTIVITY] = where(has_value(status), result.conductivity, NAN)
        else:
            fields[<int>F_VISCOSITY] = where(has_value(status), result.viscosity, NAN)
        return report
    if call.task == EVALUATE:
        fill_transport(model, call, state, &result, status, has_value(status), fields)
        return report
    # A sound state is kept even where the transport model gives out.
    has_state &= (state.stiffness > 0.0) & (state.cv > 0.0)
    if call.pair == T_Q or call.pair == P_Q:
        Q = rint(b)
    elif call.task == FLASH:
        Q = quality_on_lines(dome, call.pair, state, has_state)
    fill_transport(model, call, state, &result, status, has_state, fields)
    fill_thermodynamics(dome, call, state, Q, has_state, fields)
    keep_given(call, a, b, has_state, fields)
    set_locator(fields, has_state)
    return report
