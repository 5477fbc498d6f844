# (rho, u): Newton's method in T, and a bracketed search that also crosses the dome.

cdef vec newton_on_isochore(
    const Thermodynamics* fluid, const Call* call, Work* work, int steps, vec rho, vec u, vec status, State* state
) noexcept nogil:
    """Defers the lanes that it does not solve outside the dome."""
    cdef const Dome* dome = fluid.dome
    cdef Place place
    cdef vec T, step
    cdef int iteration
    find_place(call.guesses, rho, u, &place)
    cdef mask tried = has_value(status) & (place.distance > (-0.01 if steps > 1 else 0.0)), todo = tried
    if not any_lane(todo):
        return mark(status, 1, DEFERRED)
    T = patch_value(&place, 0)
    for iteration in range(steps):
        T = clip(T, dome.T_min, dome.T_ceiling)
        state_at(fluid.eos, work, T, rho, call.with_entropy, state)
        step = (u - internal_energy(state)) / state.cv
        todo &= invert(fabs(step) < call.solved_within * T)
        if iteration + 1 == steps or not any_lane(todo):
            break
        T = where(todo, T + clip(step, -0.2 * T, 0.2 * T), T)
    tried &= invert(todo) & (state.cv > 0.0)
    return mark(status, invert(has_value(classify_density(dome, T, rho, ok_in(tried)))), DEFERRED)


cdef vec equilibrium_energy(
    const Thermodynamics* fluid, const Patches* surface, Work* work, vec T, vec rho, mask lanes
) noexcept nogil:
    """u of one phase or two. Where the phase is unknown, either is near enough to steer by."""
    cdef State state
    cdef Wet wet
    cdef vec u = 0.0, status = classify_density(fluid.dome, T, rho, ok_in(lanes))
    cdef mask unsure = (status == <double>PHASE_UNKNOWN) & (T < fluid.dome.bubble.T_end)
    cdef mask split = (status == <double>TWO_PHASE) | unsure
    if any_lane(lanes & invert(split)):
        state_at(fluid.eos, work, T, rho, False, &state)
        u = internal_energy(&state)
    if any_lane(split):
        wet.unwanted = 1 << BY_S
        wet_on_isotherm(fluid.dome, surface, T, BY_VOLUME, 1.0 / rho, split, &wet)
        u = where(split, wet.u, u)
        split &= invert(wet.covered & (fabs(wet.value[<int>BY_T] - T) < 1e-8 * T))
        if surface != NULL and any_lane(split):     # beyond the surface, the lines still show the way
            u = where(split, equilibrium_energy(fluid, NULL, work, T, rho, split), u)
    return u


cdef vec search_isochore(
    const Thermodynamics* fluid, const Patches* surface, Work* work, vec rho, vec u, vec status, vec* T
) noexcept nogil:
    """In equilibrium u rises with T all the way, so there is one root."""
    cdef const Dome* dome = fluid.dome
    cdef Root root
    cdef mask lanes = has_value(status)
    cdef double scale = fluid.eos.R * dome.T_top
    cdef vec middle = min(dome.bubble.T_end, dome.dew.T_end) - 1.0
    cdef vec f_middle = equilibrium_energy(fluid, surface, work, middle, rho, lanes) - u, far, f_far
    cdef mask cold = f_middle > 0.0
    cdef int i
    far = where(cold, dome.T_min, dome.T_ceiling)
    f_far = equilibrium_energy(fluid, surface, work, far, rho, lanes) - u
    cdef mask colder = lanes & cold & (f_far > 1e-9 * scale) & (rho >= dome.rho_cold) & <mask>has_cold_liquid(dome)
    if any_lane(colder):
        middle = where(colder, far, middle)
        f_middle = where(colder, f_far, f_middle)
        far = where(colder, dome.T_coldest, far)
        f_far = where(colder, equilibrium_energy(fluid, surface, work, far, rho, colder) - u, f_far)
    start_root(
        &root, lanes, minimum(far, middle), where(cold, f_far, f_middle), maximum(far, middle),
        where(cold, f_middle, f_far),
    )
    for i in range(ROOT_STEPS):
        if not any_lane(root.active):
            break
        narrow_root(&root, equilibrium_energy(fluid, surface, work, root.x, rho, root.active) - u, 1e-14 * scale, i)
    # u has a small step where a state stops counting as saturated. A root on that step is the saturated state.
    cdef mask on_step = lanes & (root.high - root.low < 1e-14 * root.high)
    if any_lane(on_step):
        root.x = where(has_value(classify_density(dome, root.low, rho, ok_in(on_step))), root.low, root.x)
        root.x = where(has_value(classify_density(dome, root.high, rho, ok_in(on_step))), root.high, root.x)
    T[0] = root.x
    cdef mask outside = where(cold, f_far, -f_far) > 1e-9 * scale
    if dome.bubble.T_start > dome.T_min:    # without a line there, the cold end says nothing
        status = mark(status, outside & cold, PHASE_UNKNOWN)
    status = mark(status, outside, INVALID)
    return mark(classify_density(dome, root.x, rho, status), root.active, NOT_CONVERGED)
