# The outputs that are derivatives, on dual numbers. They follow the cases of answers/derivatives.pxi.

# The second derivatives of cp and of the transport properties are differences of the first. This is their step in the
# sum of ln T, ln rho and the mole fractions. Some equations round to 1e-12, so it cannot be much shorter.
cdef const double TRANSPORT_MOVE = 3e-5

# The step shrinks toward the critical point, in proportion to a stiffness below this.
cdef const double SHRINKING_STIFFNESS = 0.1


cdef Dual field_when_moved(Slopes* slopes, Work* work, int field, int direction, vec step) noexcept nogil:
    cdef Homogeneous phase = state_itself(slopes)
    cdef const DualState* state = &slopes.state
    cdef int i
    for i in range(phase.fluid.blend.count):
        work.x[i] = slopes.feed[i].value + step * slope_of(&slopes.feed[i], direction)
    return dual_field_at(
        &phase, work, field, state.T.value + step * slope_of(&state.T, direction),
        state.rho.value + step * slope_of(&state.rho, direction), slopes.single,
    )


cdef Nested nested_by_differences(Slopes* slopes, Work* work, int field) noexcept nogil:
    cdef const DualState* state = &slopes.state
    cdef Dual moved[MOVES]
    cdef Dual log_T = log_slopes(state.T), log_rho = log_slopes(state.rho)
    cdef Nested found = Nested(slopes.own[field], no_dual(), no_dual())
    cdef vec step
    cdef int i, direction, count = slopes.function.fractions.count
    for direction in range(2):
        step = 1e-100 + fabs(slope_of(&log_T, direction)) + fabs(slope_of(&log_rho, direction))
        for i in range(count):
            step += fabs(slope_of(&slopes.feed[i], direction))
        step = TRANSPORT_MOVE * minimum((1.0 / SHRINKING_STIFFNESS) * state.stiffness.value, 1.0) / step
        step = keep_fractions_positive(slopes.feed, count, direction, step)
        for i in range(direction, MOVES):
            moved[i] = field_when_moved(slopes, work, field, direction, <double>i * step)
        set_one_sided(moved, 1, direction, step, &found)
    return found


cdef Nested nested_own(Slopes* slopes, Work* work, int field) noexcept nogil:
    """Its by_x and by_y are by ln T and ln rho."""
    if field == F_RHO:
        return Nested(slopes.state.rho, fixed(0.0), slopes.state.rho)
    if quantity_of(field) < 0:
        return nested_by_differences(slopes, work, field)
    return nested_of_one_phase(quantity_of(field), &slopes.state, &slopes.r)


cdef Nested nested_in_dome(Slopes* slopes, Work* work, int field) noexcept nogil:
    """Its by_x and by_y are by the dome's coordinates. A transport property has them only on a saturation line."""
    cdef const Nested* whole = slopes.split.whole
    if field == F_RHO:
        return 1.0 / whole[<int>BY_VOLUME]
    if quantity_of(field) >= 0:
        return whole[quantity_of(field)]
    if not (slopes.by_quality and any_lane(slopes.saturated)):
        return Nested(no_dual(), no_dual(), no_dual())
    cdef Nested own = nested_by_differences(slopes, work, field), T = whole[<int>BY_T], volume = whole[<int>BY_VOLUME]
    cdef Dual by_T = own.by_x / T.value, by_volume = -own.by_y / volume.value
    return Nested(own.value, by_T * T.by_x + by_volume * volume.by_x, by_T * T.by_y + by_volume * volume.by_y)


cdef Dual dual_derivative(Slopes* slopes, Work* work, const int* question, bint in_dome) noexcept nogil:
    """As `ratio`."""
    cdef Nested found[3]
    cdef int i
    for i in range(3):
        if in_dome:
            found[i] = nested_in_dome(slopes, work, question[i])
        else:
            found[i] = nested_own(slopes, work, question[i])
    return (
        (found[0].by_x * found[2].by_y - found[0].by_y * found[2].by_x)
        / (found[1].by_x * found[2].by_y - found[1].by_y * found[2].by_x)
    )
