# The slopes of a state of two phases: x is ln p, and y is Q.

# Where an isobar meets the two lines.
cdef struct Tie:
    Pieces pieces[2]
    vec p


cdef inline void find_tie(const Dome* dome, vec log_p, vec p, Tie* tie) noexcept nogil:
    cdef const Curve* curve
    cdef int end
    for end in range(2):
        curve = &dome.dew.by_log_p if end else &dome.bubble.by_log_p
        find_pieces(curve, curve, 0, clip(log_p, curve.edges[0], curve.edges[curve.pieces]), &tie.pieces[end])
    tie.p = p


cdef Dual on_line(Tie* tie, int end, int quantity) noexcept nogil:
    cdef Pieces* pieces = &tie.pieces[end]
    cdef Dual out, work
    cdef vec slope
    out.by_y = 0.0
    if quantity == BY_U:
        out, work = on_line(tie, end, BY_H), on_line(tie, end, BY_VOLUME) if end == 0 else out
        if end:
            work.value = series_with_slope(pieces, LINE_PV, &work.by_x)
        else:
            work.value, work.by_x = tie.p * work.value, tie.p * (work.value + work.by_x)
        return Dual(out.value - work.value, out.by_x - work.by_x, 0.0)
    if quantity == BY_VOLUME:
        out.value = 1.0 / series_with_slope(pieces, LINE_RHO, &slope)
        slope = -slope * out.value
        if end:    # the dew line holds rho / p
            out.value, slope = out.value / tie.p, slope - 1.0
        out.by_x = out.value * slope
    else:
        out.value = series_with_slope(
            pieces, LINE_T if quantity == BY_T else LINE_H if quantity == BY_H else LINE_S, &out.by_x
        )
    return out


cdef inline Dual by_lever(Dual liquid, Dual vapour, vec Q) noexcept nogil:
    cdef vec span = vapour.value - liquid.value
    return Dual(liquid.value + Q * span, liquid.by_x + Q * (vapour.by_x - liquid.by_x), span)


cdef Dual on_tie(const Dome* dome, Tie* tie, int quantity, vec Q) noexcept nogil:
    if quantity == BY_P:
        return Dual(tie.p, tie.p, 0.0)
    if quantity == BY_Q:
        return Dual(Q, 0.0, 1.0)
    if quantity == BY_T and not dome.has_glide:
        return on_line(tie, 0, BY_T)
    return by_lever(on_line(tie, 0, quantity), on_line(tie, 1, quantity), Q)


cdef inline vec along_by_quality(const Patches* table, const Place* place, vec Q) noexcept nogil:
    return where(Q > 0.5, -2.0, 2.0) * along_by_distance(table, place)


cdef Dual dual_field(const Patches* table, Place* place, int field, vec Q) noexcept nogil:
    cdef vec c[3]
    cell_slopes(place.cells, field * CELL, place.across, place.along, c)
    return Dual(c[0], c[1] * across_by_log_x(table, place), c[2] * along_by_quality(table, place, Q))


cdef Dual dual_in_table(const Patches* table, Place* place, int quantity, vec p, vec Q) noexcept nogil:
    """`place` is that of p and Q."""
    cdef Dual first, second
    cdef vec liquid, vapour
    if quantity == BY_P:
        return Dual(p, p, 0.0)
    if quantity == BY_Q:
        return Dual(Q, 0.0, 1.0)
    if quantity == BY_U:
        first = dual_in_table(table, place, BY_H, p, Q)
        second = dual_in_table(table, place, BY_VOLUME, p, Q)
        return Dual(
            first.value - p * second.value, first.by_x - p * (second.value + second.by_x), first.by_y - p * second.by_y
        )
    if quantity != BY_VOLUME:
        return dual_field(table, place, quantity, Q)
    first = dual_field(table, place, WET_LIQUID_RHO, Q)
    second = dual_field(table, place, WET_VAPOUR_RHO, Q)
    liquid, vapour = 1.0 / first.value, 1.0 / (p * second.value)
    return Dual(
        (1.0 - Q) * liquid + Q * vapour,
        (Q - 1.0) * liquid * liquid * first.by_x - Q * vapour * (1.0 + second.by_x / second.value),
        vapour - liquid + (Q - 1.0) * liquid * liquid * first.by_y - Q * vapour * second.by_y / second.value,
    )
