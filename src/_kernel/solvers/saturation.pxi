# The two saturation lines, and which side of them a state lies on.

# The series in ln p of a line. On the dew line the density is over p.
cpdef enum LineField:
    LINE_T
    LINE_RHO
    LINE_H
    LINE_S
    LINE_PV     # h - u. Below a few pascals CoolProp's series for p and rho disagree, so p / rho is not quite that.

# Its series in T.
cdef enum:
    BY_T_P
    BY_T_RHO

# A pure fluid's lines end at the critical point; a blend's end a little short of it.
cdef struct Line:
    Curve by_T, by_log_p
    double T_start, T_end, p_start, p_end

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
    Curve melting                               # the melting temperature over p
    double T_melting_max                        # -infinity without that curve: a lane without a state can hold any T
    double T_coldest                            # T_min, unless pressure keeps the liquid from freezing, as in water
    double rho_cold                             # no liquid below T_min is thinner
    double T_shrinking                          # no warmer liquid shrinks on warming; 0 if none does
    double T_min
    double cricondentherm, cricondenbar         # the dome's highest T and p; a pure fluid's critical ones
    double T_ceiling, p_ceiling, rho_ceiling    # beyond these the equation of state is not trusted
    double margin                               # how far inside the dome still counts as saturated
    double T_liquid_end                         # up to here a state beyond the bubble line's end is surely liquid
    bint has_short_lines                        # whether the lines leave some liquid states unclassified
    bint has_glide
    double rho_critical                         # midway between the ends of the lines
    double cells_per_kelvin
    int cell_count
    const double* cells

# The densities between which a (T, p) state's root is the only one.
cdef struct Bracket:
    vec low, high, start
    mask liquid, metastable

# phase= further than this from the saturation pressure is reported as an extrapolation.
cdef const double SLIGHTLY_METASTABLE = 0.25

# T and p this close to the critical point's, relatively, are the critical point's.
cdef const double AT_CRITICAL = 1e-12

# The lines and the equation put the critical point so alike that no stiffness outside the dome is below minus this.
cdef const double FLAT = 1e-9


cdef inline mask at_critical_point(const Dome* dome, vec T, vec p) noexcept nogil:
    """There the pressure is too flat to fix the density."""
    cdef mask is_at = is_near(T, dome.cricondentherm, AT_CRITICAL) & is_near(p, dome.cricondenbar, AT_CRITICAL)
    return is_at & <mask>(not dome.has_glide)


cdef inline vec line_density(const Line* line, vec T) noexcept nogil:
    return curve_value(&line.by_T, BY_T_RHO, clip(T, line.T_start, line.T_end))


cdef inline vec line_pressure(const Line* line, vec T) noexcept nogil:
    return curve_value(&line.by_T, BY_T_P, clip(T, line.T_start, line.T_end))


cdef inline vec melting_temperature(const Dome* dome, vec p) noexcept nogil:
    return curve_value(&dome.melting, 0, clip(p, dome.melting.edges[0], dome.melting.edges[dome.melting.pieces]))


cdef inline bint has_cold_liquid(const Dome* dome) noexcept nogil:
    return dome.T_coldest < dome.T_min


cdef vec coldest_on_isobar(const Dome* dome, vec p) noexcept nogil:
    if not has_cold_liquid(dome):
        return dome.T_min
    return where(p >= dome.bubble.p_start, minimum(melting_temperature(dome, p), dome.T_min), dome.T_min)


cdef inline void find_on_line(const Line* line, vec p, Pieces* pieces) noexcept nogil:
    find_pieces(&line.by_log_p, &line.by_log_p, 0, log(clip(p, line.p_start, line.p_end)), pieces)


cdef inline void read_cell(const Dome* dome, vec T, int first, vec* cell) noexcept nogil:
    """Four of its columns."""
    cdef const double* rows[LANES]
    cdef vec position = (T - dome.T_min) * dome.cells_per_kelvin - 0.5
    point_at(rows, dome.cells, rint(clip(position, 0.0, <double>(dome.cell_count - 1))) * <double>CELL_COLUMNS)
    load_four_columns(rows, first, cell + first)


cdef inline mask liquid_is_known(const Dome* dome, vec T) noexcept nogil:
    return (T >= dome.bubble.T_start) & (T <= dome.T_liquid_end)


cdef inline vec mark_inside(const Dome* dome, vec status, mask inside, vec T) noexcept nogil:
    cdef mask both_lines = (T >= dome.bubble.T_start) & (T <= min(dome.bubble.T_end, dome.dew.T_end))
    return mark(mark(status, inside & invert(both_lines), PHASE_UNKNOWN), inside, TWO_PHASE)


cdef inline mask near_lines(const Dome* dome, vec T, vec rho) noexcept nogil:
    """True of every state on or between the lines, and of few others."""
    cdef vec cell[ROW]
    read_cell(dome, T, LIQUID_ABOVE_RHO, cell)
    return (
        (T < dome.cricondentherm) & (rho < cell[<int>LIQUID_ABOVE_RHO] + T * cell[<int>LIQUID_SLOPE])
        & (rho > cell[<int>VAPOUR_BELOW_RHO] + T * cell[<int>VAPOUR_SLOPE])
    )


cdef vec classify_density(const Dome* dome, vec T, vec rho, vec status) noexcept nogil:
    cdef mask inside = has_value(status) & near_lines(dome, T, rho)
    if has_cold_liquid(dome):
        status = mark(status, (T < dome.T_min) & (rho < dome.rho_cold), INVALID)
        inside &= T >= dome.T_min
    if not any_lane(inside):
        return status
    inside &= (rho < line_density(&dome.bubble, T) * (1.0 - dome.margin)) | invert(liquid_is_known(dome, T))
    inside &= rho > line_density(&dome.dew, T) * (1.0 + dome.margin)
    return mark_inside(dome, status, inside, T)


cdef mask is_stable_at(const Dome* dome, vec T, vec rho, vec p, vec rounding, mask lanes) noexcept nogil:
    """For T from T_min on. A liquid's density hardly feels the pressure, so one within the margin of its line may be
    far from saturated. `rounding` widens the margin by the pressure that the inputs leave open."""
    cdef mask near = lanes & near_lines(dome, T, rho)
    if not any_lane(near):
        return lanes
    lanes &= has_value(classify_density(dome, T, rho, ok_in(lanes)))
    cdef vec p_bubble = line_pressure(&dome.bubble, T)
    near &= (rho > dome.rho_critical) & (T <= dome.bubble.T_end)
    return lanes & invert(near & (p < p_bubble - dome.margin * (p_bubble + rounding)))


cdef vec saturation_temperature(const Dome* dome, mask dense, vec p, mask* lanes) noexcept nogil:
    """On the bubble or the dew line. Clears the lanes whose line does not reach p."""
    cdef Pieces pieces
    lanes[0] &= p >= either(dense, dome.bubble.p_start, dome.dew.p_start)
    lanes[0] &= p <= either(dense, dome.bubble.p_end, dome.dew.p_end)
    find_pieces(&dome.dew.by_log_p, &dome.bubble.by_log_p, dense, log(where(lanes[0], p, dome.dew.p_end)), &pieces)
    return series_value(&pieces, LINE_T)


cdef mask is_beside_dome(const Dome* dome, vec T, vec rho, vec p, mask lanes) noexcept nogil:
    """As is_stable_at. A glide's margin does not count here, since a metastable state in it would make T step back."""
    cdef mask near = lanes & near_lines(dome, T, rho), dense = rho > dome.rho_critical
    if not any_lane(near):
        return lanes
    lanes = is_stable_at(dome, T, rho, p, 0.0, lanes)
    if not dome.has_glide:
        return lanes
    cdef vec beyond = where(dense, 1.0, -1.0) * (T - saturation_temperature(dome, dense, p, &near))
    return lanes & invert(near & (beyond > 1e-11 * T))


cdef inline mask bracket_by_cell(
    const Dome* dome, vec T, vec p, mask want_liquid, mask want_gas, Bracket* bracket
) noexcept nogil:
    """Returns the lanes that their cell does not settle."""
    cdef vec cell[ROW]
    read_cell(dome, T, LIQUID_ABOVE_P, cell)
    cdef mask subcritical = T < dome.cricondentherm * (1.0 - AT_CRITICAL)
    cdef mask liquid = subcritical & (p > cell[<int>LIQUID_ABOVE_P])
    cdef mask gas = subcritical & (p < cell[<int>VAPOUR_BELOW_P])
    bracket.low = where(liquid, cell[<int>LIQUID_FLOOR], 0.0)
    bracket.high = where(gas, cell[<int>VAPOUR_CEILING], dome.rho_ceiling)
    bracket.start = bracket.low
    bracket.liquid = liquid
    bracket.metastable = 0
    return subcritical & invert((liquid & invert(want_gas)) | (gas & invert(want_liquid)))


cdef vec classify_pressure(
    const Dome* dome, vec T, vec p, mask want_liquid, mask want_gas, vec status, Bracket* bracket
) noexcept nogil:
    """Choose the branch for (T, p): the stable one, or the one wanted while it is two-sided."""
    cdef mask unsettled = has_value(status) & bracket_by_cell(dome, T, p, want_liquid, want_gas, bracket), liquid, gas
    if any_lane(T < dome.T_min):
        liquid = T < dome.T_min
        status = mark(status, liquid & (want_gas | (T < coldest_on_isobar(dome, p))), INVALID)
        bracket.low = where(liquid, dome.rho_cold, bracket.low)
        bracket.high = where(liquid, dome.rho_ceiling, bracket.high)
        bracket.start = where(liquid, dome.rho_cold, bracket.start)
        bracket.liquid |= liquid
        unsettled &= invert(liquid)
    if not any_lane(unsettled):
        return status

    cdef mask has_bubble = (T >= dome.bubble.T_start) & (T <= dome.bubble.T_end), has_dew = T <= dome.dew.T_end
    cdef vec p_bubble = where(has_bubble, line_pressure(&dome.bubble, T), dome.cricondenbar)
    cdef vec p_dew = line_pressure(&dome.dew, T)
    cdef vec rho_liquid = line_density(&dome.bubble, T), rho_vapour = line_density(&dome.dew, T)
    cdef mask above = (p >= p_bubble * (1.0 - dome.margin)) & liquid_is_known(dome, T)
    cdef mask below = p <= p_dew * (1.0 + dome.margin)
    # Beside an azeotrope the two margins overlap, and the lines themselves decide.
    cdef mask overlap = above & below & <mask>dome.has_glide & invert(want_liquid | want_gas)
    above &= invert(overlap & (p < p_bubble))
    below &= invert(overlap & (p > p_dew))
    want_liquid &= has_bubble
    want_gas &= has_dew
    liquid = unsettled & (want_liquid | (above & invert(below | want_gas)))
    gas = unsettled & (want_gas | (below & invert(above | want_liquid)))
    status = mark_inside(dome, status, unsettled & invert(liquid | gas), T)
    bracket.metastable = (liquid & invert(above)) | (gas & invert(below))
    status = mark(status, liquid & (p < (1.0 - SLIGHTLY_METASTABLE) * p_bubble), EXTRAPOLATED)
    status = mark(status, gas & (p > (1.0 + SLIGHTLY_METASTABLE) * p_dew), EXTRAPOLATED)
    status = mark(status, gas & (p > dome.cricondenbar), TWO_PHASE)

    # The spinodals lie within 0.3 of the span between the lines; deeper in, the equations have loops with false roots.
    cdef vec reach = (rho_liquid - rho_vapour) * where(bracket.metastable, 0.3, 0.01)
    cdef vec low = where(liquid & has_bubble, rho_liquid - reach, 0.0)
    cdef vec high = where(gas, minimum(rho_vapour + reach, 4.0 * rho_vapour * maximum(p / p_dew, 1.0)),
                          dome.rho_ceiling)
    bracket.low = where(unsettled, low, bracket.low)
    bracket.high = where(unsettled, high, bracket.high)
    bracket.start = where(unsettled, where(liquid, rho_liquid, where(below, 0.0, rho_vapour)), bracket.start)
    bracket.liquid = liquid | (bracket.liquid & invert(unsettled))
    return status


cdef inline vec either(mask on_dew, double dew, double bubble) noexcept nogil:
    return where(on_dew, dew, bubble)


cdef vec check_saturated(const Dome* dome, int pair, vec given, vec Q, vec status) noexcept nogil:
    cdef const Line* bubble = &dome.bubble
    cdef const Line* dew = &dome.dew
    # A state between the lines needs both to exist.
    cdef mask needs_bubble = Q < 1.0 - 1e-12, needs_dew = Q > 1e-12
    status = mark(status, invert(fabs(Q - 0.5) <= 0.5 + 1e-12), INVALID)
    cdef vec nearly = given * (1.0 - AT_CRITICAL)
    status = mark(status, nearly > (dome.cricondentherm if pair == T_Q else dome.cricondenbar), INVALID)
    if pair == T_Q:
        status = mark(
            status,
            (needs_bubble & ((nearly > bubble.T_end) | (given < bubble.T_start))) | (needs_dew & (nearly > dew.T_end)),
            PHASE_UNKNOWN,
        )
    else:
        status = mark(status, needs_dew & (given < dew.p_start), INVALID)
        status = mark(
            status, needs_bubble & (given < bubble.p_start), PHASE_UNKNOWN if dome.has_short_lines else INVALID
        )
        status = mark(
            status, (needs_bubble & (nearly > bubble.p_end)) | (needs_dew & (nearly > dew.p_end)), PHASE_UNKNOWN
        )
    status = mark(status, needs_bubble & needs_dew, TWO_PHASE)
    return status


cdef vec saturated_state(
    const Dome* dome, int pair, vec given, vec Q, vec status, vec* T, vec* p, vec* rho
) noexcept nogil:
    """(T, Q) and (p, Q): the point on the bubble line (Q = 0) or the dew line (Q = 1)."""
    cdef const Line* bubble = &dome.bubble
    cdef const Line* dew = &dome.dew
    cdef Pieces pieces
    cdef mask on_dew = Q > 0.5
    cdef double low = max(bubble.T_start, dew.T_start) if pair == T_Q else max(bubble.p_start, dew.p_start)
    cdef double high = min(bubble.T_end, dew.T_end) if pair == T_Q else min(bubble.p_end, dew.p_end)
    if any_lane(invert((given > low) & (given < high) & ((Q == 0.0) | (Q == 1.0)))):
        status = check_saturated(dome, pair, given, Q, status)
    T[0] = dome.cricondentherm
    p[0] = given
    rho[0] = 0.0
    if not any_lane(has_value(status)):
        return status
    if pair == T_Q:
        T[0] = clip(given, either(on_dew, dew.T_start, bubble.T_start), either(on_dew, dew.T_end, bubble.T_end))
        find_pieces(&bubble.by_T, &dew.by_T, on_dew, T[0], &pieces)
        p[0] = series_value(&pieces, BY_T_P)
        rho[0] = series_value(&pieces, BY_T_RHO)
    else:
        given = clip(given, either(on_dew, dew.p_start, bubble.p_start), either(on_dew, dew.p_end, bubble.p_end))
        find_pieces(&bubble.by_log_p, &dew.by_log_p, on_dew, log(given), &pieces)
        T[0] = minimum(series_value(&pieces, LINE_T), either(on_dew, dew.T_end, bubble.T_end))
        rho[0] = series_value(&pieces, LINE_RHO) * where(on_dew, given, 1.0)
    return status
