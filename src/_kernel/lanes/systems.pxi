# A small linear system in each lane. Each row ends in its right-hand sides, which become the solutions.

cdef enum:
    MAX_UNKNOWNS = 20
    MAX_RIGHT_SIDES = 3

cdef struct System:
    vec rows[MAX_UNKNOWNS][MAX_UNKNOWNS + MAX_RIGHT_SIDES]


cdef void clear_column(System* system, int k, int size, int width) noexcept nogil:
    """Gauss and Jordan: row k is scaled to a pivot of 1, and taken from all others."""
    cdef vec* own = system.rows[k]
    cdef vec factor = 1.0 / own[k]
    cdef int i, j
    for j in range(k + 1, width):
        own[j] = own[j] * factor
    for i in range(size):
        if i != k:
            factor = system.rows[i][k]
            for j in range(k + 1, width):
                system.rows[i][j] -= factor * own[j]


cdef mask solve_system(System* system, int size, int right_sides) noexcept nogil:
    """With partial pivoting. Returns the lanes whose determinant is positive."""
    cdef vec kept, sign = 1.0
    cdef mask swap
    cdef int i, j, k
    for k in range(size):
        for i in range(k + 1, size):
            swap = fabs(system.rows[i][k]) > 4.0 * fabs(system.rows[k][k])
            if any_lane(swap):
                sign = where(swap, -sign, sign)
                for j in range(k, size + right_sides):
                    kept = system.rows[k][j]
                    system.rows[k][j] = where(swap, system.rows[i][j], kept)
                    system.rows[i][j] = where(swap, kept, system.rows[i][j])
        sign = where(system.rows[k][k] < 0.0, -sign, sign)
        clear_column(system, k, size, size + right_sides)
    return sign > 0.0


cdef mask solve_downhill(System* system, int size, int right_sides) noexcept nogil:
    """For a Hessian, whose columns may be scaled. Its pivots are made positive, so that a Newton step leads downhill.
    Returns the lanes in which they were."""
    cdef mask is_definite = 1
    cdef int k
    for k in range(size):
        is_definite &= system.rows[k][k] > 0.0
        system.rows[k][k] = maximum(fabs(system.rows[k][k]), 1e-9)
        clear_column(system, k, size, size + right_sides)
    return is_definite
