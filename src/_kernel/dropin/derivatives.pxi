# First derivatives as CoolProp defines them. NaN stands for one that is CoolProp's to give.

cdef struct Slopes:
    double by_log_T, by_log_rho


cdef Slopes slopes_of(const State* state, Key key) noexcept:
    cdef const OnePhase* own = &state.own
    cdef double T = state.point.T, rho = state.point.rho, RT = own.R * T, x = NAN, y = NAN
    cdef Slopes slopes
    if key.kind == TEMPERATURE:
        x, y = T, 0.0
    elif key.kind == DENSITY:
        x, y = 0.0, rho
    elif key.kind == PRESSURE:
        x, y = rho * RT * own.expansion, rho * RT * own.stiffness
    elif key.kind == ENTHALPY:
        x, y = own.cv * T + RT * own.expansion, own.h_by_log_rho
    elif key.kind == ENTROPY:
        x, y = own.cv, -own.R * own.expansion
    elif key.kind == ENERGY:
        x, y = own.cv * T, own.u_by_log_rho
    slopes.by_log_T, slopes.by_log_rho = in_units(state, key, x), in_units(state, key, y)
    return slopes


cdef double partial_derivative(Fluid fluid, State* state, Key of, Key by, Key constant) except? -1:
    """Inside the dome CoolProp gives that of its equation, not that of the mixture."""
    if state.is_wet or constant.kind == by.kind or constant.kind == of.kind:
        return NAN
    evaluate(fluid, state, THERMODYNAMICS)
    cdef Slopes a = slopes_of(state, of), b = slopes_of(state, by), c = slopes_of(state, constant)
    cdef double value = (a.by_log_T * c.by_log_rho - a.by_log_rho * c.by_log_T) / (
        b.by_log_T * c.by_log_rho - b.by_log_rho * c.by_log_T
    )
    return value if isfinite(value) else NAN


cdef double wet_slope(Fluid fluid, const State* state, int which) except? -1:
    if state.point.Q != state.point.Q or fluid.components.is_pseudo_pure:
        return NAN
    return kernel.slope(fluid.solver.source, fluid.x_of(&fluid.feed), &state.point, which)


cdef double saturation_derivative(Fluid fluid, State* state, Key of, Key by) except? -1:
    cdef Key T = key_of(TEMPERATURE, False), p = key_of(PRESSURE, False)
    if (by.kind != TEMPERATURE and by.kind != PRESSURE) or (state.is_wet and fluid.components.count > 1):
        return NAN
    cdef double along = wet_slope(fluid, state, T_BY_P_AT_Q)
    cdef Key other = p if by.kind == TEMPERATURE else T
    if by.kind == TEMPERATURE:
        along = 1.0 / along
    if of.kind == other.kind:
        return along
    return partial_derivative(fluid, state, of, by, other) + partial_derivative(fluid, state, of, other, by) * along


cdef double two_phase_derivative(Fluid fluid, State* state, Key of, Key by, Key constant) except? -1:
    """CoolProp's formulas hold for one component, and for these two derivatives."""
    cdef Key enthalpy = key_of(ENTHALPY, of.is_molar)
    cdef double scale = in_units(state, of, 1.0)
    if not state.is_wet or fluid.components.count > 1 or of.kind != DENSITY:
        return NAN
    if is_same(by, enthalpy) and constant.kind == PRESSURE:
        return wet_slope(fluid, state, RHO_BY_H_AT_P) * scale / in_units(state, enthalpy, 1.0)
    if by.kind == PRESSURE and is_same(constant, enthalpy):
        return wet_slope(fluid, state, RHO_BY_P_AT_H) * scale
    return NAN
