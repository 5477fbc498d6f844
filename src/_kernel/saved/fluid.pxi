# A Fluid and its patches in a saved function.

cdef enum:
    MOST_ALONG = 4096   # rows or columns of patches, and fields of a curve; none has more than a few hundred


cdef void transfer_curve(Stream* stream, const Curve* curve, int least_fields) noexcept nogil:
    cdef double* ends = NULL
    whole(stream, &curve.pieces, 1, MAX_PIECES)
    whole(stream, &curve.row_step, least_fields * SERIES_ROW, MOST_ALONG * SERIES_ROW)
    in_place(stream, &curve.edges, curve.pieces + 1, sizeof(double))
    in_place(stream, &curve.rows, <uint64_t>curve.pieces * curve.row_step, sizeof(double))
    if room(stream, &ends, curve.pieces, sizeof(double)) and stream.is_reading:
        index_pieces(<Curve*>curve, ends)


cdef void transfer_line(Stream* stream, const Line* line) noexcept nogil:
    transfer_curve(stream, &line.by_T, BY_T_RHO + 1)
    transfer_curve(stream, &line.by_log_p, LINE_PV + 1)
    numbers(stream, &line.T_start, &line.p_end)


cdef void transfer_dome(Stream* stream, const Dome* dome) noexcept nogil:
    transfer_line(stream, &dome.bubble)
    transfer_line(stream, &dome.dew)
    numbers(stream, &dome.T_melting_max, &dome.T_liquid_end)
    if dome.T_melting_max > -INFINITY or has_cold_liquid(dome):
        transfer_curve(stream, &dome.melting, 1)
    flag(stream, &dome.has_short_lines)
    flag(stream, &dome.has_glide)
    numbers(stream, &dome.rho_critical, &dome.cells_per_kelvin)
    whole(stream, &dome.cell_count, 1, MOST_ROWS)
    in_place(stream, &dome.cells, dome.cell_count, CELL_COLUMNS * sizeof(double))


cdef void transfer_blend(Stream* stream, const Blend* blend) noexcept nogil:
    cdef int i, count = blend.count
    numbers(stream, &blend.gas_constant, &blend.T_demixing[DEMIXING_LEVELS - 1])
    in_place(stream, &blend.constituents, count, sizeof(Constituent))
    in_place(stream, &blend.volatilities, count, sizeof(Volatility))
    for i in range(room(stream, &blend.ideal, count, sizeof(Equation))):
        transfer_equation(stream, &blend.ideal[i], 1)
    for i in range(counted(stream, &blend.crosses, &blend.cross_count, count * count, sizeof(Cross))):
        whole(stream, &blend.crosses[i].i, 0, count - 1)
        whole(stream, &blend.crosses[i].j, 0, count - 1)
        numbers(stream, &blend.crosses[i].T_weight, &blend.crosses[i].v_beta2)


cdef void transfer_fluid(Stream* stream, Fluid* fluid) noexcept nogil:
    """All but the parts that are built on demand."""
    cdef int count = whole(stream, &fluid.blend.count, 0, MAX_COMPONENTS)
    transfer_equation(stream, &fluid.eos, max(count, 1))
    require(stream, 1 < count <= fluid.eos.group_count if count else fluid.eos.group_count == 1)
    transfer_model(stream, &fluid.model)
    if count:
        transfer_blend(stream, &fluid.blend)
    if has_read(stream):
        link_fluid(fluid)
    if count and not is_present(stream, has_tables(fluid)):
        return
    transfer_dome(stream, &fluid.dome)
    if count:
        in_place(stream, &fluid.z, count, sizeof(double))
        flag(stream, &fluid.thermodynamics.is_wide)
        flag(stream, &fluid.tables_end_early)


cdef void transfer_mixture_model(Stream* stream, Fluid* fluid) noexcept nogil:
    if not room(stream, &fluid.mixture_model, 1, sizeof(MixtureModel)):
        return
    cdef const MixtureModel* mixed = fluid.mixture_model
    transfer_model(stream, &mixed.model)
    in_place(stream, &mixed.crossovers, fluid.blend.count, sizeof(Crossover))
    in_place(stream, &mixed.Z_by_group, fluid.eos.group_count, sizeof(double))
    in_place(stream, &mixed.own_uncertainties, mixed.model.region_count * fluid.blend.count, sizeof(double))
    flag(stream, &mixed.has_one_tau_ref)
    if stream.is_reading:
        fluid.has_mixture_model = True


cdef void transfer_tensions(Stream* stream, Fluid* fluid) noexcept nogil:
    cdef const Tension* own
    cdef int i
    for i in range(room(stream, &fluid.tensions, max(fluid.blend.count, 1), sizeof(Tension))):
        own = &fluid.tensions[i]
        numbers(stream, &own.T_critical, &own.T_critical)
        whole(stream, &own.term_count, 0, MOST_ROWS)
        in_place(stream, &own.terms, own.term_count, sizeof(TensionTerm))
        numbers(stream, &own.T_coldest, &own.T_hottest)
        transfer_curve(stream, &own.liquid, 1)
        transfer_curve(stream, &own.vapour, 1)
    if stream.is_reading:
        fluid.has_tensions = True


cdef void transfer_patches(Stream* stream, const Patches** pointer, int least_sides, int least_fields) noexcept nogil:
    """All of their rows are built."""
    if not room(stream, pointer, 1, sizeof(Patches)):
        return
    cdef Patches* own = <Patches*>pointer[0]
    whole(stream, &own.first_row, -MOST_ALONG, MOST_ALONG)
    whole(stream, &own.rows, 1, MOST_ALONG)
    whole(stream, &own.sides, least_sides, 2)
    whole(stream, &own.columns, 1, MOST_ALONG)
    whole(stream, &own.fields, least_fields, WET_FRACTIONS + 2 * MAX_COMPONENTS)
    numbers(stream, &own.log_origin, &own.rows_per_u)
    cdef int cell_count = own.rows * own.sides * own.columns
    in_place(stream, &own.edges, own.rows * 2 * own.sides, ROW * sizeof(double))
    in_place(stream, &own.cells, <uint64_t>cell_count * own.fields, CELL * sizeof(double))
    room(stream, &own.trust, cell_count, 1)
    room(stream, &own.built, own.rows, 1)
    if has_read(stream):
        own.cell_size, own.highest = own.fields * CELL, own.rows - 1
        memset(<char*>own.built, True, own.rows)
    require(stream, own.lowest == 0 and own.highest == own.rows - 1)
