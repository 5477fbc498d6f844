# The root of a rising function without a derivative: false position, as Anderson & Bjorck 1973 speed it up.
# A value of NaN counts as too low.

cdef enum:
    FALSE_POSITION_STEPS = 150
    FAST_STEPS = 12     # from here on every other step is a bisection, which ends any cycle

cdef struct FalsePosition:
    vec low, high, f_low, f_high
    vec x           # the next point to try, and in the end the answer
    vec last_end    # -1 if the low end moved last, and 1 if the high end did
    mask active


cdef inline void start_false_position(
    FalsePosition* root, mask lanes, vec low, vec f_low, vec high, vec f_high
) noexcept nogil:
    """Proposes the first point. Without a change of sign, the answer is the end beyond which the root lies."""
    root.low, root.f_low, root.high, root.f_high = low, f_low, high, f_high
    root.x = where(f_low >= 0.0, low, high)
    root.last_end = 0.0
    root.active = lanes & invert((f_low >= 0.0) | (f_high <= 0.0)) & (high > low)
    propose_false_position(root, 0)


cdef void propose_false_position(FalsePosition* root, int iteration) noexcept nogil:
    cdef vec x = root.low + (root.high - root.low) * (root.f_low / (root.f_low - root.f_high))
    cdef mask secant = (x >= root.low) & (x <= root.high) & <mask>(iteration < FAST_STEPS or iteration % 2 == 1)
    root.x = where(root.active, where(secant, x, 0.5 * (root.low + root.high)), root.x)


cdef void false_position_step(FalsePosition* root, vec f, vec tolerance, int iteration) noexcept nogil:
    """Narrows the bracket with f, the value at root.x, and proposes the next point. `tolerance` applies to f."""
    cdef mask above = f > 0.0
    cdef vec end = where(above, 1.0, -1.0), shrink = 1.0 - f / where(above, root.f_high, root.f_low)
    shrink = where(end == root.last_end, where(shrink > 0.0, shrink, 0.5), 1.0)
    root.f_low = where(above, root.f_low * shrink, f)
    root.f_high = where(above, f, root.f_high * shrink)
    root.low = where(root.active & invert(above), root.x, root.low)
    root.high = where(root.active & above, root.x, root.high)
    root.last_end = end
    root.active &= invert(fabs(f) <= tolerance) & (root.high - root.low > 1e-15 * fabs(root.high) + 1e-18)
    propose_false_position(root, iteration + 1)
