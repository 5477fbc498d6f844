# Piecewise Chebyshev series in one variable.

cdef enum:
    SERIES_LENGTH = 13
    SERIES_ROW = 16     # the coefficients, then the piece's two ends
    BUCKETS = 512
    MAX_PIECES = 65535  # what `first_piece` holds

# Each piece has one row for each field. `first_piece` starts the search for x near its end.
cdef struct Curve:
    int pieces, row_step
    double buckets_per_x
    const double* edges
    const double* ends      # of the pieces; the last is NaN, which no search passes
    const double* rows
    unsigned short first_piece[BUCKETS]

cdef struct Pieces:
    const double* rows[LANES]
    vec z, width


cdef void index_pieces(Curve* curve, double* ends) noexcept nogil:
    """Sets what follows from the edges. `ends` has room for a number for each piece."""
    cdef int i, piece = 0
    memcpy(ends, curve.edges + 1, curve.pieces * sizeof(double))
    ends[curve.pieces - 1] = NAN
    curve.ends = ends
    curve.buckets_per_x = BUCKETS / (curve.edges[curve.pieces] - curve.edges[0])
    for i in range(BUCKETS):
        while piece + 1 < curve.pieces and (curve.edges[piece + 1] - curve.edges[0]) * curve.buckets_per_x < i - 1e-6:
            piece += 1
        curve.first_piece[i] = piece


cdef void find_pieces(const Curve* first, const Curve* second, mask on_second, vec x, Pieces* out) noexcept nogil:
    """Each lane's piece of either curve, and its place from -1 to 1 there."""
    cdef const Curve* curves[2]
    cdef const Curve* curve
    cdef double each[LANES]
    cdef int bucket[LANES]
    cdef int choice[LANES]
    cdef vec tail[4]
    cdef int i, piece
    curves[0] = first
    curves[1] = second
    store(each, x)
    to_index(choice, where(on_second, 1.0, 0.0))
    to_index(bucket, clip(
        (x - where(on_second, second.edges[0], first.edges[0]))
        * where(on_second, second.buckets_per_x, first.buckets_per_x), 0.0, BUCKETS - 1.0,
    ))
    for i in range(LANES):
        curve = curves[choice[i]]
        piece = curve.first_piece[bucket[i]]
        # Most buckets hold one edge or none, and then no branch is mispredicted.
        piece += each[i] >= curve.ends[piece]
        while each[i] >= curve.ends[piece]:
            piece += 1
        out.rows[i] = curve.rows + piece * curve.row_step
    load_four_columns(out.rows, SERIES_LENGTH - 1, tail)
    cdef vec left = tail[1], right = tail[2]
    out.width = right - left
    out.z = ((x - left) - (right - x)) / out.width


cdef vec series_value(Pieces* pieces, int field) noexcept nogil:
    cdef vec c[SERIES_ROW]
    cdef vec twice = pieces.z + pieces.z, b1 = 0.0, b2 = 0.0, b0
    cdef int i
    load_columns(pieces.rows, field * SERIES_ROW, c)
    load_columns(pieces.rows, field * SERIES_ROW + ROW, c + ROW)
    for i in range(SERIES_LENGTH - 1, 0, -1):
        b0 = twice * b1 + (c[i] - b2)
        b2 = b1
        b1 = b0
    return pieces.z * b1 + (c[0] - b2)


cdef vec series_with_slope(Pieces* pieces, int field, vec* slope) noexcept nogil:
    cdef vec c[SERIES_ROW]
    cdef vec twice = pieces.z + pieces.z, b1 = 0.0, b2 = 0.0, b0, d1 = 0.0, d2 = 0.0, d0
    cdef int i
    load_columns(pieces.rows, field * SERIES_ROW, c)
    load_columns(pieces.rows, field * SERIES_ROW + ROW, c + ROW)
    for i in range(SERIES_LENGTH - 1, 0, -1):
        b0 = twice * b1 + (c[i] - b2)
        d0 = twice * d1 + (<double>i * c[i] - d2)   # the derivative of T_i is i U_(i-1)
        b2, d2 = b1, d1
        b1, d1 = b0, d0
    slope[0] = (d1 + d1) / pieces.width
    return pieces.z * b1 + (c[0] - b2)


cdef Nested series_with_bend(Pieces* pieces, int field) noexcept nogil:
    """x is the curve's own variable."""
    cdef vec c[SERIES_ROW]
    cdef Dual twice = Dual(pieces.z + pieces.z, 4.0 / pieces.width, 0.0), d1 = fixed(0.0), d2 = d1, d0
    cdef int i
    load_columns(pieces.rows, field * SERIES_ROW, c)
    load_columns(pieces.rows, field * SERIES_ROW + ROW, c + ROW)
    for i in range(SERIES_LENGTH - 1, 0, -1):
        d0 = <double>i * c[i] + (twice * d1 - d2)
        d2 = d1
        d1 = d0
    d0 = (2.0 / pieces.width) * d1
    return nested(series_value(pieces, field), d0.value, 0.0, d0.by_x, 0.0, 0.0)


cdef vec curve_value(const Curve* curve, int field, vec x) noexcept nogil:
    cdef Pieces pieces
    find_pieces(curve, curve, 0, x, &pieces)
    return series_value(&pieces, field)
