# Patches that the Python layer builds as calls reach them.

cimport cython

# So many scalar calls of a pair get a cell of their own. It costs a sixth of a row, which serves later calls too.
cdef enum:
    SINGLE_CELLS = 6


@cython.final
cdef class PatchTable:
    """The kernel's view of some patches. It owns their flags, and has `source` build a row when it is first needed."""
    cdef Arena arena
    cdef Patches patches
    cdef object source
    cdef int single_cells

    def __init__(self, source):
        cdef Patches* own = &self.patches
        self.arena, self.source, self.single_cells = Arena(), source, SINGLE_CELLS
        own.log_origin, own.rows_per_u, own.first_row, own.rows, own.sides, own.columns = source.grid
        own.fields, own.cell_size = source.cells.shape[3], source.cells[0, 0, 0].size
        own.edges, own.cells = self.arena.borrow(source.edges), self.arena.borrow(source.cells)
        own.lowest, own.highest = 0, own.rows - 1
        own.built, own.wanted = <char*>self.arena.allocate(own.rows, 1), <char*>self.arena.allocate(own.rows, 1)
        own.trust = <char*>self.arena.allocate(own.rows * own.sides * own.columns, 1)

    cdef inline int build(self, int row) except -1:
        if not read_flag(&self.patches.built[row]):
            self.source.build(row)
            set_flag(<char*>&self.patches.built[row], True)
        return 0

    cdef int build_wanted(self) except -1:
        for row in range(self.patches.rows):
            if read_flag(&self.patches.wanted[row]):
                self.build(row)
        return 0


cdef inline const Patches* covering(PatchTable table, double low, double high, Patches* view) except? NULL:
    """Builds the rows that hold these values of x, and makes `view` one of them alone."""
    if table is None:
        return NULL
    cdef Place place
    find_row(&table.patches, low if low == high else low * (1.0 - 1e-12), &place)
    cdef int row, first = <int>first_lane(place.row)
    if low != high:     # rounding may put a value between them into the next row
        find_row(&table.patches, high * (1.0 + 1e-12), &place)
    cdef int last = max(<int>first_lane(place.row), first)
    last += last == row_below_origin(&table.patches) and last + 1 < table.patches.rows     # which may borrow the next
    for row in range(first, last + 1):
        table.build(row)
    view[0] = table.patches
    view.lowest, view.highest = first, last
    return view


cdef (double, double) extremes(array) except *:
    cdef Column column
    cdef Py_ssize_t size = -1, start = 0
    cdef vec low = INFINITY, high = -INFINITY, x
    cdef double lows[LANES]
    cdef double highs[LANES]
    cdef int i
    set_column(&column, array, False, &size)
    while start < size:
        x = read_block(&column, start, <int>min(<Py_ssize_t>LANES, size - start))
        low = minimum(x, low)
        high = maximum(x, high)
        start += LANES
    store(lows, low)
    store(highs, high)
    for i in range(1, LANES):
        lows[0] = min(lows[0], lows[i])
        highs[0] = max(highs[0], highs[i])
    return lows[0], min(highs[0], 1e300)
