# States of two phases. Without a wet table they lie on the straight line between the isobar's saturated ends,
# which is exact for a pure fluid and CoolProp's convention for a pseudo-pure one.

# The fields of a blend's wet table over (p, Q). The logarithms of the liquid's mole fractions follow, then the
# vapour's.
cpdef enum WetField:
    WET_T
    WET_H
    WET_S
    WET_LIQUID_RHO
    WET_VAPOUR_RHO  # over p
    WET_FRACTIONS

cdef struct Wet:
    vec p, Q
    vec value[<int>BY_P]    # by Quantity
    mask covered
    mask lacks_row          # cleared by the caller: the lanes that have met a row of the wet table that is not built
    int unwanted            # set by the caller: a bit for each Quantity that may be left as NaN


cdef void wet_by_lever(const Dome* dome, vec p, int given, vec target, Wet* wet) noexcept nogil:
    cdef Pieces pieces
    cdef vec ends[2][<int>BY_P]
    cdef int end, i
    for end in range(2):
        find_on_line(&dome.dew if end else &dome.bubble, p, &pieces)
        if end and not dome.has_glide:
            ends[end][<int>BY_T] = ends[0][<int>BY_T]
        else:
            ends[end][<int>BY_T] = series_value(&pieces, LINE_T)
        ends[end][<int>BY_H] = series_value(&pieces, LINE_H)
        ends[end][<int>BY_S] = series_value(&pieces, LINE_S)
        ends[end][<int>BY_VOLUME] = series_value(&pieces, LINE_RHO)
    ends[0][<int>BY_VOLUME] = 1.0 / ends[0][<int>BY_VOLUME]
    ends[1][<int>BY_VOLUME] = 1.0 / (ends[1][<int>BY_VOLUME] * p)
    ends[0][<int>BY_U] = ends[0][<int>BY_H] - p * ends[0][<int>BY_VOLUME]
    ends[1][<int>BY_U] = ends[1][<int>BY_H] - series_value(&pieces, LINE_PV)
    wet.p = p
    wet.Q = target
    if given != BY_Q:
        wet.Q = clip((target - ends[0][given]) / (ends[1][given] - ends[0][given]), 0.0, 1.0)
    for i in range(BY_P):
        wet.value[i] = ends[0][i] + wet.Q * (ends[1][i] - ends[0][i])
    wet.covered = (p >= dome.bubble.p_start * (1.0 - 1e-12)) & (p <= dome.bubble.p_end * (1.0 + 1e-12))


cdef mask find_wet_row(const Patches* table, vec p, mask lanes, Place* place) noexcept nogil:
    """Returns the lanes whose row is not built, and asks for those rows. They read the blank one after the last."""
    cdef int rows[LANES]
    cdef int asking[LANES]
    cdef double is_built[LANES]
    cdef int i
    find_row(table, p, place)
    to_index(rows, place.row)
    for i in range(LANES):
        is_built[i] = read_flag(&table.built[rows[i]])
    cdef mask lacks = load(is_built) == 0.0
    if not any_lane(lacks):
        return lacks
    place.row = where(lacks, <double>table.rows, place.row)
    lacks &= lanes & place.covered
    to_index(asking, where(lacks, 1.0, 0.0))
    for i in range(LANES):
        if asking[i]:
            set_flag(&table.wanted[rows[i]], True)
    return lacks


cdef inline void find_quality(const Patches* table, vec Q, Place* place) noexcept nogil:
    """The sides run from the two lines, where the compositions change fastest, to Q = 1/2."""
    find_column(table, 2.0 * place.row + where(Q > 0.5, 1.0, 0.0), 2.0 * minimum(Q, 1.0 - Q), place)


cdef inline vec in_table(Place* place, int given, vec p, vec Q) noexcept nogil:
    if given < BY_VOLUME:
        return patch_value(place, given)
    cdef vec volume = (1.0 - Q) / patch_value(place, WET_LIQUID_RHO) + Q / (p * patch_value(place, WET_VAPOUR_RHO))
    return volume if given == BY_VOLUME else patch_value(place, WET_H) - p * volume


cdef vec at_quality(const Patches* table, Place* place, int given, vec p, vec Q) noexcept nogil:
    find_quality(table, Q, place)
    return in_table(place, given, p, Q)


cdef void wet_by_table(const Patches* table, vec p, int given, vec target, mask lanes, Wet* wet) noexcept nogil:
    cdef Place place
    cdef FalsePosition root
    cdef vec low, high
    cdef int i
    wet.lacks_row |= find_wet_row(table, p, lanes & invert(wet.lacks_row), &place)
    lanes &= invert(wet.lacks_row)
    wet.p = p
    wet.Q = target
    if given == BY_Q:
        find_quality(table, target, &place)
    else:
        low = at_quality(table, &place, given, p, 0.0) - target
        high = at_quality(table, &place, given, p, 1.0) - target
        start_false_position(&root, lanes & place.covered, 0.0, low, 1.0, high)
        high = 1e-15 * fabs(target) + 1e-14 * minimum(fabs(low), fabs(high))
        for i in range(FALSE_POSITION_STEPS):
            wet.Q = root.x
            wet.value[given] = at_quality(table, &place, given, p, wet.Q)
            false_position_step(&root, wet.value[given] - target, high, i)
            if not any_lane(root.active):
                break
    for i in range(BY_U):
        if i != given:
            wet.value[i] = <vec>NAN if wet.unwanted & 1 << i else in_table(&place, i, p, wet.Q)
    if given != BY_U:
        wet.value[<int>BY_U] = wet.value[<int>BY_H] - p * wet.value[<int>BY_VOLUME]
    wet.covered = place.covered


cdef void keep_between_lines(const Dome* dome, mask lanes, Wet* wet) noexcept nogil:
    """The wet table meets the lines only within its tolerance, and T must not step back there."""
    cdef mask on_dew = wet.Q > 0.5
    lanes &= fabs(wet.Q - 0.5) > 0.499
    if not any_lane(lanes):
        return
    cdef vec T = wet.value[<int>BY_T], T_line = saturation_temperature(dome, invert(on_dew), wet.p, &lanes)
    lanes &= fabs(T - T_line) < 1e-8 * T
    wet.value[<int>BY_T] = where(lanes, where(on_dew, minimum(T, T_line), maximum(T, T_line)), T)


cdef inline void wet_on_isobar(
    const Dome* dome, const Patches* table, vec p, int given, vec target, mask lanes, Wet* wet
) noexcept nogil:
    if table == NULL:
        wet_by_lever(dome, p, given, target, wet)
    else:
        wet_by_table(table, p, given, target, lanes, wet)


cdef void wet_on_isotherm(
    const Dome* dome, const Patches* table, vec T, int given, vec target, mask lanes, Wet* wet
) noexcept nogil:
    """At a fixed quality, volume or s, T rises with p from the dew pressure to the bubble pressure."""
    cdef vec low = line_pressure(&dome.dew, T), high, f_low, f_high
    cdef FalsePosition root
    cdef int i
    wet_on_isobar(dome, table, low, given, target, lanes, wet)
    if not dome.has_glide:
        return
    f_low = wet.value[<int>BY_T] - T
    high = line_pressure(&dome.bubble, T)
    wet_on_isobar(dome, table, high, given, target, lanes, wet)
    f_high = wet.value[<int>BY_T] - T
    # Where the liquid is about to split in two, the pressure passes through a maximum between the lines.
    cdef mask beyond = lanes & (f_high < -1e-9 * T) & (f_high > -0.01 * T)
    if any_lane(beyond):
        high = where(beyond, 1.05 * high, high)
        wet_on_isobar(dome, table, high, given, target, lanes, wet)
        f_high = wet.value[<int>BY_T] - T
    start_false_position(&root, lanes & invert(wet.lacks_row), low, f_low, high, f_high)
    for i in range(FALSE_POSITION_STEPS):
        wet_on_isobar(dome, table, root.x, given, target, lanes, wet)
        if not any_lane(root.active):
            break
        false_position_step(&root, wet.value[<int>BY_T] - T, 2e-15 * T, i)
