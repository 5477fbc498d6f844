# Polynomial patches of degree 7 in two inputs (x, z): first guesses, checked values, and a blend's dome.
#
# Rows are evenly spaced in u = +-sqrt(|ln(x / x_origin)|), in which the saturation lines are smooth at the critical
# point. The origin is the dome's highest x. Along each row one or two sides run away from saturation, with columns
# evenly spaced in the square root of the distance in z. A cell that cannot be used holds NaN.

cdef enum:
    CELL = 64   # the 8 x 8 coefficients of one field in one cell

# In rows: a position this far below the end of the last row still rounds down to that row.
cdef const double INSIDE_ROW = 1e-8

# A state that lies this far inside the fitted edge of the dome may still be of one phase, and takes a guess.
cdef const double INSIDE_DOME_REACH = -0.01

cdef struct Patches:
    int first_row, rows, sides, columns, fields
    int cell_size           # of all its fields, in doubles
    double log_origin, rows_per_u
    const double* edges     # [row][z at the start, 1 / span of z][side][power of the place in the row]
    const double* cells     # [row][side][column][field][power of the place in the column][and in the row]
    double lowest, highest  # a call reads no other rows, since a thread may be building them
    # Flags that threads share:
    const char* built       # by row
    char* wanted            # by row; a blend's wet table asks here for those that are not built
    char* trust             # by cell, see trusted.pxi

cdef struct Place:
    const double* edges[LANES]
    const double* cells[LANES]
    vec row, column, cell, across, along    # across and along are the cell's coordinates in u and z, from -1 to 1
    vec distance            # from 0 at saturation to 1 at the side's far end; negative inside the dome
    mask first_side, covered


cdef inline vec row_position(const Patches* patches, vec x) noexcept nogil:
    cdef vec offset = log(maximum(x, 1e-300)) - patches.log_origin, root = sqrt(fabs(offset))
    return where(offset < 0.0, -root, root) * patches.rows_per_u - <double>patches.first_row


cdef inline void find_row(const Patches* patches, vec x, Place* place) noexcept nogil:
    cdef vec position = row_position(patches, x), inside = clip(position, 0.0, patches.rows - INSIDE_ROW)
    place.row = clip(whole_part(inside), patches.lowest, patches.highest)
    place.across = 2.0 * (inside - place.row) - 1.0
    place.covered = position == inside


cdef inline void find_column(const Patches* patches, vec side, vec distance, Place* place) noexcept nogil:
    """Sets the place's column, cell and `along`. `side` is an index over the sides of all rows."""
    cdef vec squared = clip(distance, 0.0, 1.0) * <double>(patches.columns * patches.columns)
    cdef vec column = minimum(whole_part(sqrt(squared)), patches.columns - 1.0)
    # The place is linear in z, as the properties nearly are.
    place.along = (squared - column * column) / (column + 0.5) - 1.0
    place.column = column
    place.cell = side * <double>patches.columns + column
    point_at(place.cells, patches.cells, place.cell * <double>patches.cell_size)


cdef inline void point_at_edges(const Patches* patches, vec side, Place* place) noexcept nogil:
    point_at(place.edges, patches.edges, place.row * <double>(2 * patches.sides * ROW) + side * <double>ROW)


cdef inline vec find_side(const Patches* patches, vec z, Place* place) noexcept nogil:
    """Chooses the side that z lies on, points place.edges at it, and returns the z at which that side starts."""
    cdef vec other, start = row_polynomial(place.edges, 0, place.across)
    place.first_side = 1
    if patches.sides == 1:
        return start
    other = row_polynomial(place.edges, ROW, place.across)
    place.first_side = z + z < start + other
    point_at_edges(patches, where(place.first_side, 0.0, 1.0), place)
    return where(place.first_side, start, other)


cdef inline void find_places(
    const Patches* patches, const vec* x, const vec* z, Place* places, int blocks
) noexcept nogil:
    """Places several blocks. Each step waits for the last, so all blocks take it in turn, and their waits overlap."""
    cdef Place* place
    cdef vec side
    cdef int k
    for k in range(blocks):
        find_row(patches, x[k], &places[k])
        point_at_edges(patches, 0.0, &places[k])
    for k in range(blocks):
        places[k].distance = z[k] - find_side(patches, z[k], &places[k])
    for k in range(blocks):
        place = &places[k]
        place.distance = place.distance * row_polynomial(place.edges, patches.sides * ROW, place.across)
        place.covered &= (place.distance >= 0.0) & (place.distance <= 1.0)
    for k in range(blocks):
        side = places[k].row * <double>patches.sides + where(places[k].first_side, 0.0, 1.0)
        find_column(patches, side, places[k].distance, &places[k])


cdef void find_place(const Patches* patches, vec x, vec z, Place* place) noexcept nogil:
    find_places(patches, &x, &z, place, 1)


cdef inline int row_below_origin(const Patches* patches) noexcept nogil:
    return -1 - patches.first_row


cdef inline void borrow_next_row(const Patches* patches, vec x, vec z, Place* place) noexcept nogil:
    """Moves a place without edges to the row above the origin, which is near enough for a guess.

    A blend's lines end within the row below the origin, so that row has no edges.
    """
    cdef mask lacking = (place.row == <double>row_below_origin(patches)) & (place.distance != place.distance)
    if any_lane(lacking):
        find_place(patches, where(lacking, exp(patches.log_origin + 1e-3), x), z, place)


cdef void inputs_at(const Patches* patches, int cell, vec across, vec along, vec* x, vec* z) noexcept nogil:
    """The inverse of find_place."""
    cdef const double* rows[LANES]
    cdef int side = cell // patches.columns, row = side // patches.sides
    cdef double column = cell % patches.columns
    cdef vec u = (0.5 * across + (patches.first_row + row + 0.5)) * (1.0 / patches.rows_per_u)
    cdef vec distance = ((along + 1.0) * (column + 0.5) + column * column) * (1.0 / (patches.columns * patches.columns))
    x[0] = exp(u * fabs(u) + patches.log_origin)
    point_at(rows, patches.edges, <double>((row * patches.sides + side) * ROW))
    z[0] = row_polynomial(rows, 0, across) + distance / row_polynomial(rows, patches.sides * ROW, across)


cdef inline vec patch_value(Place* place, int field) noexcept nogil:
    return cell_polynomial(place.cells, field * CELL, place.across, place.along)


cdef inline vec across_by_log_x(const Patches* patches, const Place* place) noexcept nogil:
    cdef vec rows_from_origin = fabs(place.row + 0.5 * place.across + (patches.first_row + 0.5))
    return (patches.rows_per_u * patches.rows_per_u) / rows_from_origin


cdef inline vec along_by_distance(const Patches* patches, const Place* place) noexcept nogil:
    return <double>(patches.columns * patches.columns) / (place.column + 0.5)


cdef inline vec compact_value(Place* place, int field) noexcept nogil:
    """As patch_value, for the compact cells of the tables of checked values."""
    return compact_polynomial(place.cells, field * COMPACT_CELL, place.across, place.along)


cdef inline vec proposed_density(Place* place, vec p) noexcept nogil:
    """The density that a table of guesses proposes. Its vapour side holds rho / p."""
    return patch_value(place, 0) * where(place.first_side, 1.0, p)
