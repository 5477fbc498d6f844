# Single states for the dropin module, which takes plain doubles through a capsule.

from cpython.pycapsule cimport PyCapsule_New

assert <int>MOST_FRACTIONS == <int>MAX_COMPONENTS

cdef const double NEXT_TO_LINE = 2e-6     # relative, in p
cdef const double LINE_NOISE = 1e-4       # Pa; CoolProp's vapour pressures and densities disagree by a hundredth of it
cdef const double NEXT_TO_MELTING = 0.1   # K

cdef const double LEAST_PRESSURE = 1e-190     # Pa; it leaves room for a trace's part of the density


cdef inline Work* work_with(const Fluid* fluid, const double* x) except NULL:
    cdef Work* work = work_or_error()
    cdef int i
    for i in range(0 if x == NULL else fluid.blend.count):
        work.given[GIVEN_FRACTIONS + i] = x[i]
    return work


cdef void mark_borders(const Dome* dome, int pair, Point* point) noexcept:
    cdef vec cell[ROW]
    cdef vec p = point.p, T = point.T
    cdef const Line* line = &dome.bubble if point.rho > dome.rho_critical else &dome.dew
    cdef double reach = NEXT_TO_LINE * point.p + LINE_NOISE
    if point.T < dome.T_melting_max + NEXT_TO_MELTING and point.Q != point.Q:
        point.may_be_solid = point.T < first_lane(melting_temperature(dome, p)) + NEXT_TO_MELTING
    if (pair == T_P or (pair == P_RHO and point.Q != point.Q)) and point.T < dome.cricondentherm:
        read_cell(dome, T, LIQUID_ABOVE_P, cell)
        if any_lane((p - reach <= cell[<int>LIQUID_ABOVE_P]) & (p + reach >= cell[<int>VAPOUR_BELOW_P])):
            point.is_next_to_line = abs(first_lane(line_pressure(line, T)) - point.p) < reach


cdef int locate_on_branch(const Fluid* fluid, const double* x, bint is_liquid, vec T, vec p, Point* out) except -1:
    """The density of a mixture whose phase is imposed. As in CoolProp, no line is found and no stability tested."""
    cdef Work* work = work_with(fluid, x)
    cdef Flash* flash = flash_for(fluid, work, False)
    cdef const Reducing* reducing = &flash.reducing
    cdef Residual r
    cdef vec delta = NAN
    cdef mask lanes = (T >= flash.T_min) & (T <= flash.T_ceiling) & (p > LEAST_PRESSURE) & (p <= flash.p_ceiling)
    cdef bint is_found = False
    if any_lane(lanes):
        is_found = any_lane(find_density(flash.blend, work, reducing, T, p, is_liquid, lanes, &delta, &r))
        if not is_found and any_lane(T > WARMEST_LOOP * reducing.T):
            is_found = any_lane(find_density(flash.blend, work, reducing, T, p, not is_liquid, lanes, &delta, &r))
    out.T, out.p, out.rho = first_lane(T), first_lane(p), first_lane(delta * reducing.molar_mass / reducing.v)
    out.Q = out.h = out.s = out.u = out.locator[2] = NAN
    out.may_be_solid = out.is_next_to_line = False
    return_work(work)
    return is_found


cdef int locate_point(source, const double* x, int pair, int branch, double a, double b, Point* out) except -1:
    cdef Engine engine = source
    cdef const Fluid* fluid = engine.fluid
    if branch != ANY_BRANCH and not has_tables(fluid):
        return locate_on_branch(fluid, x, branch == LIQUID_BRANCH, a, b, out)
    cdef Call call = new_call(FLASH, bit(F_T) | bit(F_P) | bit(F_RHO) | bit(F_Q), pair, branch)
    cdef Patches views[3]
    engine.start_call(&call, NULL, False)
    if pair != T_P:     # for one state the search is about as quick as a patch, and builds nothing
        engine.cover(&call, engine.guess_table(&call), None, a, a, views)
    call.fields, call.with_entropy = call.fields | <int>CALORIC, True   # for a wet state
    cdef Work* work = work_with(fluid, x)
    cdef const vec* found = work.found
    cdef bint is_found
    cdef int i, code
    try:
        code = engine.answer_one(&call, work, a, b)
        out.T, out.p, out.rho = first_lane(found[<int>F_T]), first_lane(found[<int>F_P]), first_lane(found[<int>F_RHO])
        out.h, out.s, out.u = first_lane(found[<int>F_H]), first_lane(found[<int>F_S]), first_lane(found[<int>F_U])
        out.Q, out.may_be_solid, out.is_next_to_line = first_lane(found[<int>F_Q]), False, False
        for i in range(3):
            out.locator[i] = first_lane(found[F_LOCATOR_A + i])
        is_found = out.T > 0.0 and out.p > 0.0 and out.rho > 0.0
    finally:
        return_work(work)
    if is_found and fluid.blend.count and branch == ANY_BRANCH and second_of(pair) != BY_Q:
        return code != DEMIXES  # CoolProp finds two liquids
    if is_found and not fluid.blend.count:
        mark_borders(&fluid.dome, pair, out)
    return is_found


cdef int evaluate_point(source, const double* x, double T, double rho, int depth, OnePhase* out) except -1:
    """The equations at this T and rho, whatever phase is stable there."""
    cdef Engine engine = source
    cdef const Fluid* fluid = engine.fluid
    cdef unsigned long long fields = bit(F_S) | (bit(F_CONDUCTIVITY) if depth > THERMODYNAMICS else 0)
    cdef Call call = new_call(EVALUATE, fields, T_RHO, STABLE)
    if x != NULL:
        engine.build_mixture_model()
    cdef const Model* model = &fluid.model if x == NULL else &fluid.mixture_model.model
    cdef Amplitudes amplitudes = fluid.amplitudes
    cdef Work* work = work_or_error()
    cdef Residual r
    cdef State state
    cdef Transport found
    cdef mask unsolved
    cdef int i
    if x == NULL:
        state_with_residual(&fluid.eos, work, T, rho, True, &r, &state)
    else:
        for i in range(fluid.blend.count):
            work.x[i] = max(x[i], LEAST_FRACTION)
        phase_state(fluid, &call, work, T, rho, &amplitudes, &r, &state)
    out.conductivity = out.viscosity = NAN
    if depth > THERMODYNAMICS and first_lane(state.stiffness) > 0.0:
        unsolved = transport(model, &amplitudes, work, &state, 1, depth == WITH_VISCOSITY, &found)
        if any_lane(has_value(verdict(&fluid.dome, model, &call, &state, &found, unsolved, <double>OK))):
            out.conductivity = first_lane(found.conductivity)
            if depth == WITH_VISCOSITY and first_lane(found.viscosity) > 0.0:
                out.viscosity = first_lane(found.viscosity)
    return_work(work)
    out.p, out.h, out.s, out.R = first_lane(state.p), first_lane(state.h), first_lane(state.s), first_lane(state.R)
    out.cp, out.cv, out.cp0 = first_lane(state.cp), first_lane(state.cv), first_lane(state.cp0 * state.R)
    out.stiffness, out.expansion = first_lane(state.stiffness), first_lane(state.expansion)
    out.T_reducing, out.rho_reducing = first_lane(state.T_reducing), first_lane(state.rho_reducing)
    out.h_by_log_rho = first_lane(of_one_phase(BY_H, &state, &r).by_y)
    out.u_by_log_rho = first_lane(of_one_phase(BY_U, &state, &r).by_y)
    return True


cdef int read_point(Engine engine, const double* x, const Point* point, Call* call, double* found) except -1:
    """`found` gets the call's fields."""
    engine.start_call(call, NULL, False)
    cdef Work* work = work_with(engine.fluid, x)
    cdef int code, field
    try:
        code = engine.answer_one(call, work, point.locator[0], point.locator[1], point.locator[2])
        for field in range(MAX_COLUMNS):
            if wants(call, bit(field)):
                found[field] = first_lane(work.found[field])
    finally:
        return_work(work)
    return code <= EXTRAPOLATED


cdef int coexisting_point(source, const double* x, const Point* whole, bint vapour, Point* out, double* y) except -1:
    """T and rho of a blend's liquid or vapour, and in `y` its mole fractions."""
    cdef double found[MAX_COLUMNS]
    cdef int count = (<Engine?>source).fluid.blend.count
    cdef unsigned long long fields = bit(F_T) | bit(F_RHO) | (bit(count) - 1) << F_FRACTIONS
    cdef Call call = new_call(VAPOUR_PHASE if vapour else LIQUID_PHASE, fields, P_Q, STABLE)
    cdef bint is_found = read_point(source, x, whole, &call, found)
    out.T, out.rho = found[<int>F_T], found[<int>F_RHO]
    memcpy(y, found + <int>F_FRACTIONS, count * sizeof(double))
    return is_found


cdef double point_slope(source, const double* x, const Point* point, int which) except? -1:
    cdef double found[MAX_COLUMNS]
    cdef Call call = new_call(WHOLE, bit(F_DERIVATIVE), P_Q, STABLE)
    if which == T_BY_P_AT_Q:
        set_question(&call, F_T, F_P, F_Q)
    else:
        set_question(&call, F_RHO, F_H if which == RHO_BY_H_AT_P else F_P, F_P if which == RHO_BY_H_AT_P else F_H)
    read_point(source, x, point, &call, found)
    return found[<int>F_DERIVATIVE]


cdef double point_tension(source, double T, const double* rho, const double* x, const double* y) except? -1:
    cdef Engine engine = source
    cdef Coexisting phases[2]
    cdef int i
    engine.build_tensions()
    phases[0].T, phases[0].rho, phases[1].rho = T, rho[0], rho[1]
    for i in range(engine.fluid.blend.count):
        phases[0].x[i], phases[1].x[i] = max(x[i], LEAST_FRACTION), max(y[i], LEAST_FRACTION)
    cdef Work* work = work_or_error()
    cdef double value = first_lane(blend_tension(&engine.fluid.blend, engine.fluid.tensions, work, phases))
    return_work(work)
    return value


cdef PointCalls POINT_CALLS
POINT_CALLS.locate, POINT_CALLS.evaluate = locate_point, evaluate_point
POINT_CALLS.coexisting, POINT_CALLS.slope, POINT_CALLS.tension = coexisting_point, point_slope, point_tension
point_calls = PyCapsule_New(&POINT_CALLS, "thermcond.point_calls", NULL)
