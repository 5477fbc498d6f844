# A property function's table: for rtol, one cell holds all of its outputs. _functions/table.py builds it.
#
# The pair's inputs become x and z. Rows divide x. In each row, up to four zones divide z: the liquid, the dome and so
# on. A zone's edges are polynomials in x, and y runs from 0 on one edge to 1 on the other. A tree of nodes halves the
# zone in x, in y or in both, down to its cells.

from libc.stdint cimport int32_t, uint64_t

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
    int group_count
    const int32_t* first_rows   # by bucket: where the search for a row starts
    const TableRow* rows
    const Node* nodes
    const double* cells         # [cell][group][term][output of the group]


cdef inline Py_ssize_t bucket_of(double x) noexcept nogil:
    cdef uint64_t bits
    memcpy(&bits, &x, sizeof(double))
    return <Py_ssize_t>(bits >> BUCKET_SHIFT)


cdef inline const Node* find_leaf(const OutputTable* table, double x, double z, double* y) noexcept nogil:
    """NULL if the state lies in no zone."""
    cdef double edges[2][ZONES]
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
        return NULL
    y[0] = (z - edges[0][zone]) / (edges[1][zone] - edges[0][zone])
    cdef const Node* node = &table.nodes[ZONES * row + zone]
    while node.first_child:
        node = &table.nodes[node.first_child + node.x_step * (x > node.x) + node.y_step * (y[0] > node.y)]
    return node


cdef inline int look_up_outputs(const OutputTable* table, const double* pair, double* outputs) noexcept nogil:
    """Fills whole groups of outputs. Returns the status, or DEFERRED if the equations must answer."""
    cdef double x = pair[table.x_input] + table.x_shift, z = pair[1 - table.x_input], y = 0.0
    cdef int group
    if not table.x_start <= x < table.x_end or (table.z_is_log and not 1e-300 < z < 1e300):
        return DEFERRED
    cdef const Node* leaf = find_leaf(table, x, -first_lane(log(z)) if table.z_is_log else z, &y)
    if leaf == NULL or leaf.cell < 0:
        return DEFERRED
    cdef const double* cell = table.cells + <Py_ssize_t>leaf.cell * table.group_count * GROUP_OUTPUTS * CELL_TERMS
    x, y = (x - leaf.x) * leaf.x_scale, (y - leaf.y) * leaf.y_scale
    for group in range(table.group_count):
        group_in_cell(cell + group * GROUP_OUTPUTS * CELL_TERMS, x, y, outputs + group * GROUP_OUTPUTS)
    return leaf.status
