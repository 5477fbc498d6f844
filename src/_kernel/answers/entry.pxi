# The core's one entry, for arrays and for single states alike.

ctypedef vec (*Reader)(const Fluid* fluid, Call* call, Work* work, const Locator* locator) noexcept nogil


cdef inline vec answer(const Fluid* fluid, Call* call, Work* work, Progress* progress) noexcept nogil:
    """Answers the block in work.given, and fills work.found. Returns the statuses to report, or DEFERRED."""
    cdef int leading = 0 if call.task < LIQUID_PHASE else 2     # NaN in this input marks a lane without a state
    if not has_tables(fluid):
        work.given[leading] = where(take_fractions(fluid, work), work.given[leading], NAN)
        set_offsets(&fluid.blend, call, work, work.given + GIVEN_FRACTIONS)
        progress.stage = SOLVE
    if call.task < LIQUID_PHASE:
        return answer_states(fluid, call, work, progress)
    # Through a pointer, as in answer_states.
    cdef volatile Reader read = answer_phase
    if wants(call, bit(F_DERIVATIVE)):
        read = answer_derivative
    elif wants(call, bit(F_SURFACE_TENSION)):
        read = answer_tension
    return read(fluid, call, work, <const Locator*>work.given)
