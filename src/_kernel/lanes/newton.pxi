# The root of a rising function with a derivative: Newton's method inside a bracket.
# The bracket's ends are evaluated only if a step leads beyond them, so with a good start the bracket costs nothing.

cdef enum:
    BRACKETED_STEPS = 400
    BISECT_EVERY = 6    # after FAST_STEPS, one step in so many is a bisection, which ends any cycle

cdef struct Newton:
    vec low, high
    vec x               # the next point to try, and in the end the answer
    vec last_step       # from the last point that was tried to the answer
    mask active, low_is_tried, high_is_tried
    mask converged      # a lane that stops without this has met a jump, or an end of the bracket


cdef inline void start_newton(Newton* root, mask lanes, vec low, vec x, vec high) noexcept nogil:
    """Starts at x, clipped to the bracket, or at the bracket's middle if x is NaN."""
    root.low, root.high, root.last_step = low, high, 0.0
    root.x = where(x == x, clip(x, low, high), 0.5 * (low + high))
    root.active = lanes & (high > low)
    root.low_is_tried = root.high_is_tried = root.converged = 0


cdef void newton_step(Newton* root, mask above, vec step, vec tolerance, int iteration) noexcept nogil:
    """Narrows the bracket and moves root.x, which lies `above` the root or not. A `step` of NaN bisects."""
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
