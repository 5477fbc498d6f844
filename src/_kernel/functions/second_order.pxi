# The outputs that are derivatives, on dual numbers. They follow the cases of answers/derivatives.pxi.

# The second derivatives of cp and of the transport properties are differences of the first. This is their step in the
# sum of ln T, ln rho and the mole fractions. Some equations round to 1e-12, so it cannot be much shorter.
cdef const double PHASE_MOVE = 3e-5

# The step shrinks toward the critical point, in proportion to a stiffness below this.
cdef const double SHRINKING_STIFFNESS = 0.1

# The enhancement sets in where the stiffness equals that at T_ref. Within this relative difference between them, the
# step shrinks in proportion too, but by no more than LEAST_SHRINK.
cdef const double SHRINKING_BRACKET = 0.15, LEAST_SHRINK = 1e-4

# A gas depends so little on its density that a step in ln rho counts less: by the root of delta, or at least by this.
cdef const double LEAST_WEIGHT = 0.01


cdef vec move_for(const JacobianScratch* scratch, int field) noexcept nogil:
    cdef vec bracket, k = scratch.r.k.value, k_ref = scratch.r.k_ref.value
    cdef vec shrink = minimum((1.0 / SHRINKING_STIFFNESS) * (1.0 + k), 1.0)
    if field == F_CONDUCTIVITY:
        bracket = fabs(k - k_ref) / (fabs(k) + fabs(k_ref))
        shrink = minimum(maximum((1.0 / SHRINKING_BRACKET) * bracket, LEAST_SHRINK), shrink)
    return PHASE_MOVE * shrink


cdef Dual field_when_moved(JacobianScratch* scratch, Work* work, int field, int direction, vec step) noexcept nogil:
    cdef Homogeneous phase = state_itself(scratch)
    cdef const DualState* state = &scratch.state
    cdef int i
    for i in range(phase.fluid.blend.count):
        work.x[i] = scratch.feed[i].value + step * slope_of(&scratch.feed[i], direction)
    return dual_field_at(
        &phase, work, field, state.T.value + step * slope_of(&state.T, direction),
        state.rho.value + step * slope_of(&state.rho, direction), scratch.single,
    )


cdef void set_by_differences(JacobianScratch* scratch, Work* work, int field, Nested* out) noexcept nogil:
    """Of the state as one phase. Its by_x and by_y are by ln T and ln rho."""
    cdef const DualState* state = &scratch.state
    cdef Dual* moved = scratch.of_split.moved[0]
    cdef Dual log_T = log_slopes(state.T), log_rho = log_slopes(state.rho)
    cdef vec step, weight = clip(sqrt(state.rho.value / state.rho_reducing.value), LEAST_WEIGHT, 1.0)
    cdef int i, direction
    for direction in range(2):
        step = fabs(slope_of(&log_T, direction)) + weight * fabs(slope_of(&log_rho, direction))
        step = move_for(scratch, field) / (step + (<double>(scratch.number > 0) + LEAST_MOTION))
        for i in range(direction, MOVES):
            moved[i] = field_when_moved(scratch, work, field, direction, <double>i * step)
        set_one_sided(moved, 1, direction, step, out)
    out.value = scratch.own[field]


cdef void set_as_one_phase(const JacobianScratch* scratch, int field, Nested* out) noexcept nogil:
    if field == F_RHO:
        out[0] = Nested(scratch.state.rho, fixed(0.0), scratch.state.rho)
    elif quantity_of(field) >= 0:
        out[0] = nested_of_one_phase(quantity_of(field), &scratch.state, &scratch.r)


cdef void set_in_dome(const JacobianScratch* scratch, int field, Nested* out) noexcept nogil:
    """Its by_x and by_y are by the dome's coordinates. Those of set_by_differences are turned into these."""
    cdef const Nested* T = &scratch.split.whole[<int>BY_T]
    cdef const Nested* volume = &scratch.split.whole[<int>BY_VOLUME]
    cdef Dual by_T, by_volume
    if field == F_RHO:
        out[0] = 1.0 / volume[0]
    elif quantity_of(field) >= 0:
        out[0] = scratch.split.whole[quantity_of(field)]
    else:
        by_T, by_volume = out.by_x / T.value, -out.by_y / volume.value
        out.by_x, out.by_y = by_T * T.by_x + by_volume * volume.by_x, by_T * T.by_y + by_volume * volume.by_y


cdef Dual dual_derivative(JacobianScratch* scratch, Work* work, const int* question, bint in_dome) noexcept nogil:
    """As `ratio`. In the dome, a transport property has derivatives only along a saturation line."""
    cdef Nested* found = scratch.question
    cdef int i
    if quantity_of(question[0]) < 0:
        if in_dome and not (scratch.by_quality and any_lane(scratch.saturated)):
            return no_dual()
        set_by_differences(scratch, work, question[0], &found[0])
    for i in range(3):
        if in_dome:
            set_in_dome(scratch, question[i], &found[i])
        else:
            set_as_one_phase(scratch, question[i], &found[i])
    return (
        (found[0].by_x * found[2].by_y - found[0].by_y * found[2].by_x)
        / (found[1].by_x * found[2].by_y - found[1].by_y * found[2].by_x)
    )
