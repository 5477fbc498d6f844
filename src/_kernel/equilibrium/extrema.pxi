# The cricondentherm, the cricondenbar and the critical point of a blend's phase envelope.
#
# The search follows the dew line up, crosses the critical point, and follows the bubble line until T and p fall.
# The points are those of quality_lines.pxi. Between them ln T, ln p and ln v are cubic Hermite polynomials in the gap.

cpdef enum ExtremaField:
    CRICONDENTHERM  # these two bound T and p of every split; if the dome is open, only of those that were seen
    CRICONDENBAR
    CRITICAL_T      # NaN if the lines lead to none
    CRITICAL_P
    CRITICAL_RHO
    HAS_TURNED      # 1 if the envelope was followed beyond its hottest point
    IS_CLOSED       # 1 if both T and p fall along the bubble line; a dissolved gas keeps p rising
    EXTREMA_FIELDS

# The equations are singular at the critical point, so at this gap one step leads from the dew line to the bubble line.
cdef const double BRIDGED_GAP = 0.06
cdef const double AT_BRIDGE = 1.01  # a gap within this factor of it has arrived

# Some equations, as that of R514A, have two loops in their isotherms, and so a cusp in each line that no step can pass.
# Such a line is bridged from anywhere within CUSP_GAP.

# Here a stride is a fraction of the gap plus a floor.
cdef const double STRIDE_FLOOR = 0.1         # so that the steps do not vanish with the gap
cdef const double STRIDE_CEILING = 2.0       # of that sum on the dew line, whose cold end has a wide gap
cdef const double FIRST_BUBBLE_STRIDE = 0.1  # the tangent is poor next to the critical point

# A bubble line that rises beyond this, in Pa, is open: a gas stays dissolved only under ever more pressure.
cdef const double OPEN_ENVELOPE_P = 100e6

cdef enum:
    CUBIC_SAMPLES = 32

# A maximum is raised by these allowances, so that no split lies above it.
cdef const double PEAK_ALLOWANCE = 1e-5      # in its logarithm
cdef const double SAMPLING_ALLOWANCE = 3e-4  # of the cubic's bend, for a peak between the samples
cdef const double CUBIC_ALLOWANCE = 0.01     # of its bend times its width, for the cubic's own error


cdef inline vec hermite(Dual left, Dual right, vec width, vec t) noexcept nogil:
    """The cubic through both ends' values and slopes, at the fraction t of the way from left to right."""
    cdef vec rise = right.value - left.value, first = width * left.by_x - rise, second = width * right.by_x - rise
    return left.value + t * (rise + (1.0 - t) * ((1.0 - t) * first - t * second))


cdef vec highest_between(Dual left, Dual right, vec width) noexcept nogil:
    """The maximum of that cubic, raised by the allowances."""
    cdef vec highest = maximum(left.value, right.value)
    cdef int k
    for k in range(1, CUBIC_SAMPLES):
        highest = maximum(hermite(left, right, width, k / <double>CUBIC_SAMPLES), highest)
    cdef vec allowance = fabs(left.by_x - right.by_x) * width * (SAMPLING_ALLOWANCE + CUBIC_ALLOWANCE * width)
    return highest + PEAK_ALLOWANCE + where((left.by_x > 0.0) & (right.by_x <= 0.0), allowance, 0.0)


cdef void find_extrema(Flash* flash, mask lanes, vec* out) noexcept nogil:
    """Fills each ExtremaField. Along the way the gap counts as negative on the dew line."""
    cdef int[3] quantities = [BY_T, BY_P, BY_VOLUME]
    cdef Dual last[3]
    cdef Dual here
    cdef vec gap, wanted, width, sign, stride = LONGEST_STRIDE
    cdef mask todo = start_line(flash, 1.0, lanes), on_dew = 1, closed = 0, turned = 0, is_narrow = 0, crosses, moved
    cdef int _, k
    for k in range(3):
        last[k] = logarithm_on_line(flash, quantities[k])
        last[k].by_x, out[CRITICAL_T + k] = -last[k].by_x, NAN
    out[<int>CRICONDENTHERM], out[<int>CRICONDENBAR] = where(todo, last[0].value, NAN), where(todo, last[1].value, NAN)
    for _ in range(LINE_POINTS):
        if not any_lane(todo):
            break
        gap = gap_of(flash, &flash.line)
        crosses = on_dew & ((gap < AT_BRIDGE * BRIDGED_GAP) | ((stride < STUCK_STRIDE) & (gap < CUSP_GAP)))
        wanted = maximum(gap - stride * minimum(gap + STRIDE_FLOOR, STRIDE_CEILING), BRIDGED_GAP)
        wanted = where(on_dew, wanted, gap + stride * (gap + STRIDE_FLOOR))
        wanted, sign = where(crosses, gap, wanted), where(on_dew & invert(crosses), -1.0, 1.0)
        moved = advance(flash, wanted, where(sign < 0.0, 1.0, 0.0), todo)
        width = where(crosses, 2.0 * gap, fabs(wanted - gap))
        for k in range(3):
            here = logarithm_on_line(flash, quantities[k])
            here.by_x = sign * here.by_x
            if k < 2:
                out[k] = where(moved, maximum(highest_between(last[k], here, width), out[k]), out[k])
            out[CRITICAL_T + k] = where(moved & crosses, hermite(last[k], here, width, 0.5), out[CRITICAL_T + k])
            last[k] = chosen(moved, here, last[k])
        on_dew &= invert(moved & crosses)
        is_narrow |= moved & crosses & (gap < AT_BRIDGE * BRIDGED_GAP)
        turned |= moved & (last[0].by_x < 0.0)
        closed |= moved & invert(on_dew) & (last[0].by_x < 0.0) & (last[1].by_x < 0.0)
        stride = where(moved & crosses, FIRST_BUBBLE_STRIDE, next_stride(stride, moved))
        todo &= invert(closed) & (stride > SHORTEST_STRIDE) & (last[1].value < log(<vec>OPEN_ENVELOPE_P))
    for k in range(HAS_TURNED):
        out[k] = checked_exp(out[k] if k < CRITICAL_T else where(closed | is_narrow, out[k], NAN))
    out[<int>CRITICAL_RHO] = 1.0 / out[<int>CRITICAL_RHO]
    out[<int>HAS_TURNED], out[<int>IS_CLOSED] = where(turned, 1.0, 0.0), where(closed, 1.0, 0.0)
