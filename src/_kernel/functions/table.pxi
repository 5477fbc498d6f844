# A property function's table: for rtol, one cell holds all of its outputs. _functions/table.py builds it.
#
# The pair's inputs become x and z. Rows divide x. In each row, up to four zones divide z: the liquid, the dome and so
# on. A zone's edges are polynomials in x, and y runs from 0 on one edge to 1 on the other. A tree of nodes halves the
# zone in x, in y or in both, down to its cells.

from libc.stdint cimport int32_t, uint64_t

cpdef enum Limit:
    MAX_OUTPUTS = 128   # about twice the fields of a state and of both its phases
    MAX_CHANNELS = MAX_OUTPUTS + 4  # with those that the checks of a table add

cdef enum:
    ZONES = 4           # a group of across.h
    BUCKET_SHIFT = 46   # what is left of a double's bits gives 64 buckets from x to 2 x

cdef struct TableRow:
    double middle, scale, end   # of its x; `scale` takes x - middle to -1 .. 1
    double edges[2][ZONES * (CELL_DEGREE + 1)]  # the lower and the upper ones; NaN for a zone that it lacks

# A part of a zone. Node number ZONES * row + zone is the whole of one.
cdef struct Node:
    double x, x_scale, y, y_scale   # its middle, and the scales as for a row
    int32_t first_child             # 0 in a leaf
    int32_t x_step, y_step          # from the first child to that beyond the middle; 0 where it is not halved
    int32_t cell                    # of a leaf; -1 if it failed its check
    int32_t status, padding

cdef struct OutputTable:
    int x_input                 # 0 or 1, in the order of the pair
    bint z_is_log               # z is then minus the logarithm of its input, a density
    double x_shift              # added to the input, so that x is positive
    double x_start, x_end       # equal if there is no table
    int group_count, row_count, node_count, cell_count
    const int32_t* first_rows   # by bucket: where the search for a row starts
    const TableRow* rows
    const Node* nodes
    const double* cells         # [cell][group][term][output of the group]

# Where a state lies in the table.
cdef struct Spot:
    const TableRow* row
    const Node* leaf
    const double* cell
    int zone
    double x, y, width      # y is that of the zone, and the width is the zone's in z

# A zone narrower than this is a saturation line, with Q as its z.
cdef const double LINE_WIDTH = 1e-15


cdef inline Py_ssize_t bucket_of(double x) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &x, sizeof(double))
    return <Py_ssize_t>(bits >> BUCKET_SHIFT)


cdef inline bint find_spot(const OutputTable* table, const double* pair, Spot* spot) noexcept nogil:
    """Returns whether a cell holds the state."""
    cdef double edges[2][ZONES]
    cdef double x = pair[table.x_input] + table.x_shift, z = pair[1 - table.x_input]
    if not table.x_start <= x < table.x_end or (table.z_is_log and not 1e-300 < z < 1e300):
        return False
    if table.z_is_log:
        z = -first_lane(log(z))
    cdef int zone, row = table.first_rows[bucket_of(x) - bucket_of(table.x_start)]
    while x >= table.rows[row].end:
        row += 1
    cdef const TableRow* own = &table.rows[row]
    group_in_x(own.edges[0], (x - own.middle) * own.scale, edges[0])
    group_in_x(own.edges[1], (x - own.middle) * own.scale, edges[1])
    for zone in range(ZONES):
        if edges[0][zone] <= z <= edges[1][zone]:
            break
    else:
        return False
    cdef double width = edges[1][zone] - edges[0][zone], y = (z - edges[0][zone]) / width
    cdef const Node* node = &table.nodes[ZONES * row + zone]
    while node.first_child:
        node = &table.nodes[node.first_child + node.x_step * (x > node.x) + node.y_step * (y > node.y)]
    if node.cell < 0:
        return False
    cdef const double* cell = table.cells + <Py_ssize_t>node.cell * table.group_count * GROUP_OUTPUTS * CELL_TERMS
    spot[0] = Spot(own, node, cell, zone, x, y, width)
    return True


cdef inline int look_up_outputs(
    const OutputTable* table, const double* pair, double* outputs, int count
) noexcept nogil:
    """Fills so many outputs. Returns the status, or DEFERRED if the equations must answer."""
    cdef Spot spot
    cdef double last[GROUP_OUTPUTS]
    cdef int i, k = 0
    if not find_spot(table, pair, &spot):
        return DEFERRED
    cdef double x = (spot.x - spot.leaf.x) * spot.leaf.x_scale, y = (spot.y - spot.leaf.y) * spot.leaf.y_scale
    while k + GROUP_OUTPUTS <= count:
        group_in_cell(spot.cell + k * CELL_TERMS, x, y, outputs + k)
        k += GROUP_OUTPUTS
    if k < count:
        group_in_cell(spot.cell + k * CELL_TERMS, x, y, last)
        for i in range(GROUP_OUTPUTS - 1):
            if k + i < count:
                outputs[k + i] = last[i]
    return spot.leaf.status


cdef inline int look_up_slopes(
    const OutputTable* table, const double* pair, double* outputs, double* by_first, double* by_second
) noexcept nogil:
    """As look_up_outputs for whole groups, with the slopes by the pair's inputs.

    On a saturation line it knows all but the slopes by Q. It then leaves those as they are, and returns DEFERRED.
    """
    cdef Spot spot
    cdef double edge_slopes[2][ZONES]
    cdef double unknown[<int>MAX_CHANNELS]
    cdef double chain[3]
    cdef int group, k
    if not find_spot(table, pair, &spot):
        return DEFERRED
    cdef double x = (spot.x - spot.row.middle) * spot.row.scale
    group_slopes_in_x(spot.row.edges[0], x, edge_slopes[0])
    group_slopes_in_x(spot.row.edges[1], x, edge_slopes[1])
    cdef double low = edge_slopes[0][spot.zone], high = edge_slopes[1][spot.zone]
    chain[0], chain[2] = spot.leaf.x_scale, spot.leaf.y_scale / spot.width
    chain[1] = -(low + spot.y * (high - low)) * spot.row.scale * chain[2]
    if table.z_is_log:
        chain[2] /= -pair[1 - table.x_input]
    if table.x_input:
        by_first, by_second = by_second, by_first
    if spot.width < LINE_WIDTH:
        chain[1], chain[2], by_second = 0.0, 0.0, unknown
    x = (spot.x - spot.leaf.x) * spot.leaf.x_scale
    cdef double y = (spot.y - spot.leaf.y) * spot.leaf.y_scale
    for group in range(table.group_count):
        k = group * GROUP_OUTPUTS
        group_with_slopes(spot.cell + k * CELL_TERMS, x, y, chain, outputs + k, by_first + k, by_second + k)
    return DEFERRED if spot.width < LINE_WIDTH else spot.leaf.status
