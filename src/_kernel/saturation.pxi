# The two saturation lines, and which side of them a state lies on.

cdef enum:
    SERIES_LENGTH = 13

# A piecewise Chebyshev series.
cdef struct Curve:
    int pieces
    const double* edges
    const double* coefficients

# A pure fluid's lines end at the critical point; a blend's end a little short of its envelope's top.
cdef struct Line:
    Curve p, rho, T_by_log_p
    double T_end, p_start, p_end

# Bounds that hold throughout one cell of an even grid in T. They settle most states without a series.
cpdef enum CellColumn:
    LIQUID_ABOVE_RHO    # these two are straight lines in T: a value at T = 0, then a slope
    LIQUID_SLOPE
    VAPOUR_BELOW_RHO
    VAPOUR_SLOPE
    LIQUID_ABOVE_P
    VAPOUR_BELOW_P
    LIQUID_FLOOR
    VAPOUR_CEILING
    CELL_COLUMNS

cdef struct Dome:
    Line bubble, dew
    double T_min, T_top, p_top                  # no two-phase state lies above T_top or p_top
    double T_ceiling, p_ceiling, rho_ceiling    # beyond these the equation of state is not trusted
    double margin                               # how far inside the dome still counts as saturated
    double rho_top, cells_per_kelvin
    int cell_count
    const double* cells

# The densities between which a (T, p) state's root is the only one.
cdef struct Bracket:
    vec low, high, start
    mask liquid, metastable

# phase= further than this from the saturation pressure is reported as an extrapolation.
cdef double SLIGHTLY_METASTABLE = 0.25


cdef vec curve_value(const Curve* curve, vec x) noexcept nogil:
    cdef double each[LANES]
    cdef int piece[LANES]
    cdef int i, half, remaining = curve.pieces
    store(each, x)
    for i in range(LANES):
        piece[i] = 0
    # All lanes bisect together, without a branch to mispredict.
    while remaining > 1:
        half = remaining // 2
        for i in range(LANES):
            piece[i] += half * (each[i] >= curve.edges[piece[i] + half])
        remaining -= half
    cdef vec left = gather(curve.edges, piece), right = gather(curve.edges + 1, piece)
    cdef vec z = ((x - left) - (right - x)) / (right - left), b1 = 0.0, b2 = 0.0, b0
    for i in range(LANES):
        piece[i] *= SERIES_LENGTH
    for i in range(SERIES_LENGTH - 1, 0, -1):
        b0 = 2.0 * z * b1 + (gather(curve.coefficients + i, piece) - b2)
        b2 = b1
        b1 = b0
    return z * b1 + (gather(curve.coefficients, piece) - b2)


cdef inline vec line_density(const Line* line, vec T) noexcept nogil:
    return curve_value(&line.rho, minimum(T, line.T_end))


cdef inline vec line_pressure(const Line* line, vec T) noexcept nogil:
    return curve_value(&line.p, minimum(T, line.T_end))


cdef inline vec line_temperature(const Line* line, vec p) noexcept nogil:
    return minimum(curve_value(&line.T_by_log_p, log(clip(p, line.p_start, line.p_end))), line.T_end)


cdef inline vec cell_start(const Dome* dome, vec T) noexcept nogil:
    cdef vec position = (T - dome.T_min) * dome.cells_per_kelvin - 0.5
    return rint(clip(position, 0.0, <double>(dome.cell_count - 1))) * <double>CELL_COLUMNS


cdef inline vec mark_inside(const Dome* dome, vec status, mask inside, vec T) noexcept nogil:
    status = mark(status, inside & (T > min(dome.bubble.T_end, dome.dew.T_end)), PHASE_UNKNOWN)
    return mark(status, inside, TWO_PHASE)


cdef vec classify_density(const Dome* dome, vec T, vec rho, vec status) noexcept nogil:
    cdef int cell[LANES]
    cdef mask dense = rho > dome.rho_top
    to_index(cell, cell_start(dome, T) + where(dense, <double>LIQUID_ABOVE_RHO, <double>VAPOUR_BELOW_RHO))
    cdef vec beyond = rho - (gather(dome.cells, cell) + T * gather(dome.cells + 1, cell))
    cdef mask inside = (T < dome.T_top) & has_value(status) & (where(dense, beyond, -beyond) < 0.0)
    if not any_lane(inside):
        return status
    inside &= rho < line_density(&dome.bubble, T) * (1.0 - dome.margin)
    inside &= rho > line_density(&dome.dew, T) * (1.0 + dome.margin)
    return mark_inside(dome, status, inside, T)


cdef vec classify_pressure(
    const Dome* dome, vec T, vec p, mask want_liquid, mask want_gas, vec status, Bracket* bracket
) noexcept nogil:
    """Choose the branch for (T, p): the stable one, or the one wanted while it is two-sided."""
    cdef int cell[LANES]
    to_index(cell, cell_start(dome, T))
    cdef mask subcritical = T < dome.T_top
    cdef mask liquid = subcritical & (p > gather(dome.cells + LIQUID_ABOVE_P, cell))
    cdef mask gas = subcritical & (p < gather(dome.cells + VAPOUR_BELOW_P, cell))
    bracket.low = where(liquid, gather(dome.cells + LIQUID_FLOOR, cell), 0.0)
    bracket.high = where(gas, gather(dome.cells + VAPOUR_CEILING, cell), dome.rho_ceiling)
    bracket.start = bracket.low
    bracket.liquid = liquid
    bracket.metastable = 0
    cdef mask unsettled = (
        subcritical & has_value(status) & invert((liquid & invert(want_gas)) | (gas & invert(want_liquid)))
    )
    if not any_lane(unsettled):
        return status

    cdef mask has_bubble = T <= dome.bubble.T_end, has_dew = T <= dome.dew.T_end
    cdef vec p_bubble = where(has_bubble, line_pressure(&dome.bubble, T), dome.p_top)
    cdef vec p_dew = line_pressure(&dome.dew, T)
    cdef vec rho_liquid = line_density(&dome.bubble, T), rho_vapour = line_density(&dome.dew, T)
    cdef mask above = p >= p_bubble * (1.0 - dome.margin), below = p <= p_dew * (1.0 + dome.margin)
    want_liquid &= has_bubble
    want_gas &= has_dew
    liquid = unsettled & (want_liquid | (above & invert(below | want_gas)))
    gas = unsettled & (want_gas | (below & invert(above | want_liquid)))
    status = mark_inside(dome, status, unsettled & invert(liquid | gas), T)
    bracket.metastable = (liquid & invert(above)) | (gas & invert(below))
    status = mark(status, liquid & (p < (1.0 - SLIGHTLY_METASTABLE) * p_bubble), EXTRAPOLATED)
    status = mark(status, gas & (p > (1.0 + SLIGHTLY_METASTABLE) * p_dew), EXTRAPOLATED)
    status = mark(status, gas & (p > dome.p_top), TWO_PHASE)

    # The spinodals lie within 0.3 of the gap; deeper in, the equations have loops with false roots.
    cdef vec reach = (rho_liquid - rho_vapour) * where(bracket.metastable, 0.3, 0.01)
    cdef vec low = where(liquid & has_bubble, rho_liquid - reach, 0.0)
    cdef vec high = where(gas, minimum(rho_vapour + reach, 4.0 * rho_vapour * maximum(p / p_dew, 1.0)),
                          dome.rho_ceiling)
    bracket.low = where(unsettled, low, bracket.low)
    bracket.high = where(unsettled, high, bracket.high)
    bracket.start = where(unsettled, where(liquid, rho_liquid, where(below, 0.0, rho_vapour)), bracket.start)
    bracket.liquid = liquid | (bracket.liquid & invert(unsettled))
    return status


cdef vec saturated_state(
    const Dome* dome, int pair, vec given, vec Q, vec status, vec* T, vec* p, vec* rho
) noexcept nogil:
    """(T, Q) and (p, Q): the point on the bubble line (Q = 0) or the dew line (Q = 1)."""
    cdef const Line* line
    cdef mask lanes, beyond
    cdef vec T_line, p_line
    cdef int side
    status = mark(status, invert(fabs(Q - 0.5) <= 0.5 + 1e-12), INVALID)
    status = mark(status, given > (dome.T_top if pair == T_Q else dome.p_top), INVALID)
    T[0] = dome.T_top
    p[0] = 0.0
    rho[0] = 0.0
    for side in range(2):
        line = &dome.dew if side else &dome.bubble
        # A state between the lines needs both to exist.
        lanes = fabs(Q - <double>side) < 1.0 - 1e-12
        if not any_lane(lanes):
            continue
        if pair == T_Q:
            T_line = given
            p_line = line_pressure(line, given)
            beyond = given > line.T_end
        else:
            T_line = line_temperature(line, given)
            p_line = given
            beyond = given > line.p_end
            status = mark(status, lanes & (given < line.p_start), INVALID)
        status = mark(status, lanes & beyond, PHASE_UNKNOWN)
        T[0] = where(lanes, T_line, T[0])
        p[0] = where(lanes, p_line, p[0])
        rho[0] = where(lanes, line_density(line, T_line), rho[0])
    return mark(status, fabs(Q - 0.5) < 0.5 - 1e-12, TWO_PHASE)
