# The root of a rising function with a derivative: Newton's method inside a bracket.
# The bracket's ends are tried only if a step leads beyond them, so a good start costs nothing for the safety.

cdef enum:
    BRACKETED_STEPS = 400
    BISECT_EVERY = 6    # after FAST_STEPS

cdef struct Newton:
    vec low, high
    vec x               # the next point to try, and in the end the answer
    vec last_step       # from the last point that was tried to the answer
    mask active, low_is_tried, high_is_tried
    mask converged      # the others have ended on a jump, or on an end of the bracket


cdef inline void start_newton(Newton* root, mask lanes, vec low, vec x, vec high) noexcept nogil:
    root.low, root.high, root.last_step = low, high, 0.0
    root.x = where(x == x, clip(x, low, high), 0.5 * (low + high))
    root.active = lanes & (high > low)
    root.low_is_tried = root.high_is_tried = root.converged = 0


cdef void newton_step(Newton* root, mask above, vec step, vec tolerance, int iteration) noexcept nogil:
    """Takes in whether root.x lies above the root, and Newton's step from it, or NaN."""
    cdef mask done = root.active & (fabs(step) <= tolerance)
    root.low = where(root.active & invert(above), root.x, root.low)
    root.high = where(root.active & above, root.x, root.high)
    root.low_is_tried |= root.active & invert(above)
    root.high_is_tried |= root.active & above
    root.converged |= done
    root.last_step = where(done, step, root.last_step)
    root.active &= invert(done) & (root.high - root.low > 1e-15 * (fabs(root.high) + 1.0))
    cdef vec x = root.x + step
    cdef mask usable = (x == x) & ((x > root.low) | invert(root.low_is_tried))
    usable &= (x < root.high) | invert(root.high_is_tried)
    usable &= <mask>(iteration < FAST_STEPS or iteration % BISECT_EVERY != 0)
    x = where(usable | done, clip(x, root.low, root.high), 0.5 * (root.low + root.high))
    root.x = where(root.active | done, x, root.x)
