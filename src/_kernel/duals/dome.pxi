# A state in or on the dome, on dual numbers. From a fluid's tables, x is ln p and y is Q.
#
# It repeats wet_slopes.pxi to the second order, which the Newton loops there must not pay for.

cdef struct DualPhase:
    Dual T, rho
    Dual x[MAX_COMPONENTS]

cdef struct DualSplit:
    Nested whole[<int>QUANTITY_COUNT]   # those that are wanted; h, u and s lack the offsets
    DualPhase phases[2]

# What is wanted of a DualSplit, and where.
cdef struct Wanted:
    int quantities      # a bit for each Quantity
    bint phases
    bint second_order   # without it, only the `value` of each Nested is needed
    mask lanes


cdef inline Nested nested_pressure(vec p) noexcept nogil:
    return nested(p, p, 0.0, p, 0.0, 0.0)


cdef inline Nested nested_quality(vec Q) noexcept nogil:
    return nested(Q, 0.0, 1.0, 0.0, 0.0, 0.0)


cdef Nested nested_on_line(Tie* tie, int end, int quantity) noexcept nogil:
    """As on_line."""
    cdef Pieces* pieces = &tie.pieces[end]
    if quantity == BY_U and end:
        return series_with_bend(pieces, LINE_H) - series_with_bend(pieces, LINE_PV)
    if quantity == BY_U:
        return series_with_bend(pieces, LINE_H) - nested_pressure(tie.p) * nested_on_line(tie, end, BY_VOLUME)
    if quantity != BY_VOLUME:
        return series_with_bend(pieces, LINE_T if quantity == BY_T else LINE_H if quantity == BY_H else LINE_S)
    cdef Nested rho = series_with_bend(pieces, LINE_RHO)
    if end:
        rho = rho * nested_pressure(tie.p)
    return 1.0 / rho


cdef Nested nested_on_tie(const Dome* dome, Tie* tie, int quantity, vec Q) noexcept nogil:
    """As on_tie."""
    if quantity == BY_P:
        return nested_pressure(tie.p)
    if quantity == BY_Q:
        return nested_quality(Q)
    cdef Nested liquid = nested_on_line(tie, 0, quantity)
    if quantity == BY_T and not dome.has_glide:
        return liquid
    return (1.0 - nested_quality(Q)) * liquid + nested_quality(Q) * nested_on_line(tie, 1, quantity)


cdef void dual_split_by_lever(const Dome* dome, vec p, vec Q, const Wanted* wanted, DualSplit* out) noexcept nogil:
    """For a fluid of one component. It sets every lane."""
    cdef Tie tie
    cdef int i
    find_tie(dome, log(p), p, &tie)
    for i in range(QUANTITY_COUNT):
        if wanted.quantities & 1 << i:
            out.whole[i] = nested_on_tie(dome, &tie, i, Q)
    for i in range(2 if wanted.phases else 0):
        out.phases[i].T, out.phases[i].rho = on_line(&tie, i, BY_T), 1.0 / on_line(&tie, i, BY_VOLUME)


cdef Nested nested_field(const Patches* table, Place* place, int field, vec Q) noexcept nogil:
    """As dual_field."""
    cdef vec c[6]
    cdef vec across = across_by_log_x(table, place), along = along_by_quality(table, place, Q)
    cdef vec bend = across * across * (0.5 / (table.rows_per_u * table.rows_per_u))   # of ln(across), by ln p
    cell_bends(place.cells, field * CELL, place.across, place.along, c)
    return nested(
        c[0], c[1] * across, c[3] * along, across * (2.0 * c[2] * across + c[1] * bend), c[4] * across * along,
        2.0 * c[5] * along * along,
    )


cdef Nested nested_in_table(const Patches* table, Place* place, int quantity, vec p, vec Q) noexcept nogil:
    """As dual_in_table."""
    if quantity < BY_VOLUME:
        return nested_field(table, place, quantity, Q)
    if quantity == BY_P:
        return nested_pressure(p)
    if quantity == BY_Q:
        return nested_quality(Q)
    cdef Nested volume = (1.0 - nested_quality(Q)) / nested_field(table, place, WET_LIQUID_RHO, Q)
    volume = volume + nested_quality(Q) / (nested_pressure(p) * nested_field(table, place, WET_VAPOUR_RHO, Q))
    if quantity == BY_VOLUME:
        return volume
    return nested_field(table, place, WET_H, Q) - nested_pressure(p) * volume


cdef void follow_lines(const Dome* dome, vec p, vec Q, int quantities, mask lanes, DualSplit* out) noexcept nogil:
    """A saturated state takes its values and its slopes by ln p from the lines, as `derivative` does."""
    cdef Tie tie
    cdef Nested line
    cdef Nested* whole
    cdef int i
    find_tie(dome, log(p), p, &tie)
    for i in range(QUANTITY_COUNT):
        if quantities & 1 << i:
            line, whole = nested_on_tie(dome, &tie, i, Q), &out.whole[i]
            line.value.by_y, line.by_x.by_y, line.by_y = whole.value.by_y, whole.by_x.by_y, whole.by_y
            whole[0] = chosen_nested(lanes, line, whole[0])


cdef mask dual_split_in_table(
    const Dome* dome, const Patches* table, const double* z, int count, vec p, vec Q, const Wanted* wanted,
    DualSplit* out,
) noexcept nogil:
    """For a blend whose wet table is all built. It sets every lane, and returns those that the table holds."""
    cdef Place place
    cdef DualPhase* phase
    cdef int i, end, main = 0   # the feed's main component makes up the rest, which saves reading it
    for i in range(count):
        main = i if z[i] > z[main] else main
    find_wet_row(table, p, 0, &place)
    find_quality(table, Q, &place)
    for i in range(QUANTITY_COUNT):
        if wanted.quantities & 1 << i or i == BY_T:
            out.whole[i] = nested_in_table(table, &place, i, p, Q)
    for end in range(2 if wanted.phases else 0):
        phase = &out.phases[end]
        phase.T, phase.rho = out.whole[<int>BY_T].value, dual_field(table, &place, WET_LIQUID_RHO + end, Q)
        if end:
            phase.rho = phase.rho * Dual(p, p, 0.0)
        phase.x[main] = fixed(1.0)
        for i in range(count):
            if i != main:
                phase.x[i] = dual_decay(dual_field(table, &place, WET_FRACTIONS + end * count + i, Q))
                phase.x[main] = phase.x[main] - phase.x[i]
    cdef mask lanes = wanted.lanes & place.covered & (out.whole[<int>BY_T].value.value > 0.0)
    cdef mask saturated = lanes & ((Q == 0.0) | (Q == 1.0))
    if any_lane(saturated):
        follow_lines(dome, p, Q, wanted.quantities, saturated, out)
    return lanes
