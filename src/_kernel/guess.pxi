# First guesses for the solvers. A table only starts an iteration: no result is read from it.
#
# Rows are isobars, even in u = +-sqrt(|ln(p / p_top)|), in which the saturation lines are smooth at the
# critical point. Along each isobar a liquid and a vapour side run away from saturation, in the square root
# of the distance in z, which is T or h.

cdef struct GuessTable:
    int rows, columns
    double log_p_top, u_first, rows_per_u
    const double* ends      # [row][side][z at saturation, span of z]
    const double* nodes     # [row][side][column][ln rho, T]; on the vapour side ln (rho / p)


cdef inline vec between_rows(const double* table, int stride, const int* index, vec weight) noexcept nogil:
    cdef vec lower = gather(table, index)
    return lower + weight * (gather(table + stride, index) - lower)


cdef inline vec bilinear(
    const double* table, int stride, const int* index, vec across, vec along
) noexcept nogil:
    cdef vec inner = between_rows(table, stride, index, across)
    return inner + along * (between_rows(table + 2, stride, index, across) - inner)


cdef vec guess_density(
    const GuessTable* table, vec p, vec z, mask side_known, mask liquid, vec* T, vec* distance
) noexcept nogil:
    """rho, and unless T is NULL the temperature too. `distance` is negative inside the dome."""
    cdef int index[LANES]
    cdef vec log_p = log(maximum(p, 1e-300)), offset = log_p - table.log_p_top, root = sqrt(fabs(offset))
    cdef vec position = clip(
        (where(offset < 0.0, -root, root) - table.u_first) * table.rows_per_u, 0.0, table.rows - 1.000001
    )
    cdef vec row = rint(position - 0.4999999), across = position - row
    to_index(index, 4.0 * row)
    cdef vec z_liquid = between_rows(table.ends, 4, index, across)
    cdef vec z_vapour = between_rows(table.ends + 2, 4, index, across)
    liquid = (side_known & liquid) | (invert(side_known) & (z + z < z_liquid + z_vapour))
    cdef vec side = 2.0 * row + where(liquid, 0.0, 1.0)
    to_index(index, 2.0 * side)
    distance[0] = (z - where(liquid, z_liquid, z_vapour)) / between_rows(table.ends + 1, 4, index, across)
    position = sqrt(clip(distance[0], 0.0, 0.999999)) * <double>(table.columns - 1)
    cdef vec column = rint(position - 0.4999999)
    # The weight is linear in z, as the properties nearly are.
    cdef vec along = (position * position - column * column) / (2.0 * column + 1.0)
    to_index(index, 2.0 * (side * <double>table.columns + column))
    if T != NULL:
        T[0] = bilinear(table.nodes + 1, 4 * table.columns, index, across, along)
    return exp(bilinear(table.nodes, 4 * table.columns, index, across, along) + where(liquid, 0.0, log_p))
