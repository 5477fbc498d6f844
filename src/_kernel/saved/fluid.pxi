# A Fluid and its patches in a saved function.

cdef enum:
    MOST_ALONG = 4096   # rows or columns of patches, and fields of a curve; none has more than a few hundred


cdef void transfer_curve(Stream* stream, const Curve* curve, int least_fields) noexcept nogil:
    cdef double* ends = NULL
    transfer_int(stream, &curve.pieces, 1, MAX_PIECES)
    transfer_int(stream, &curve.row_step, least_fields * SERIES_ROW, MOST_ALONG * SERIES_ROW)
    transfer_array(stream, &curve.edges, curve.pieces + 1, sizeof(double))
    transfer_array(stream, &curve.rows, <uint64_t>curve.pieces * curve.row_step, sizeof(double))
    if allocate_rows(stream, &ends, curve.pieces, sizeof(double)) and stream.is_reading:
        index_pieces(<Curve*>curve, ends)


cdef void transfer_line(Stream* stream, const Line* line) noexcept nogil:
    transfer_curve(stream, &line.by_T, BY_T_RHO + 1)
    transfer_curve(stream, &line.by_log_p, LINE_PV + 1)
    transfer_doubles(stream, &line.T_start, &line.p_end)


cdef void transfer_dome(Stream* stream, const Dome* dome) noexcept nogil:
    transfer_line(stream, &dome.bubble)
    transfer_line(stream, &dome.dew)
    transfer_doubles(stream, &dome.T_melting_max, &dome.T_liquid_end)
    if dome.T_melting_max > -INFINITY or has_cold_liquid(dome):
        transfer_curve(stream, &dome.melting, 1)
    transfer_flag(stream, &dome.has_short_lines)
    transfer_flag(stream, &dome.has_glide)
    transfer_doubles(stream, &dome.rho_critical, &dome.cells_per_kelvin)
    transfer_int(stream, &dome.cell_count, 1, MOST_ROWS)
    transfer_array(stream, &dome.cells, dome.cell_count, CELL_COLUMNS * sizeof(double))


cdef void transfer_blend(Stream* stream, const Blend* blend) noexcept nogil:
    cdef int i, count = blend.count
    transfer_doubles(stream, &blend.gas_constant, &blend.T_demixing[DEMIXING_LEVELS - 1])
    transfer_array(stream, &blend.constituents, count, sizeof(Constituent))
    transfer_array(stream, &blend.volatilities, count, sizeof(Volatility))
    for i in range(allocate_rows(stream, &blend.ideal, count, sizeof(Equation))):
        transfer_equation(stream, &blend.ideal[i], 1)
    for i in range(allocate_counted(stream, &blend.crosses, &blend.cross_count, count * count, sizeof(Cross))):
        transfer_int(stream, &blend.crosses[i].i, 0, count - 1)
        transfer_int(stream, &blend.crosses[i].j, 0, count - 1)
        transfer_doubles(stream, &blend.crosses[i].T_weight, &blend.crosses[i].v_beta2)


cdef void transfer_fluid(Stream* stream, Fluid* fluid) noexcept nogil:
    """All but the parts that are built on demand."""
    cdef int count = transfer_int(stream, &fluid.blend.count, 0, MAX_COMPONENTS)
    transfer_equation(stream, &fluid.eos, max(count, 1))
    require(stream, 1 < count <= fluid.eos.group_count if count else fluid.eos.group_count == 1)
    transfer_model(stream, &fluid.model)
    if count:
        transfer_blend(stream, &fluid.blend)
    if has_read(stream):
        link_fluid(fluid)
    if count and not transfer_presence(stream, has_tables(fluid)):
        return
    transfer_dome(stream, &fluid.dome)
    if count:
        transfer_array(stream, &fluid.z, count, sizeof(double))
        transfer_flag(stream, &fluid.thermodynamics.is_wide)
        transfer_flag(stream, &fluid.tables_end_early)


cdef void transfer_mixture_model(Stream* stream, Fluid* fluid) noexcept nogil:
    if not allocate_rows(stream, &fluid.mixture_model, 1, sizeof(MixtureModel)):
        return
    cdef const MixtureModel* mixed = fluid.mixture_model
    transfer_model(stream, &mixed.model)
    transfer_array(stream, &mixed.crossovers, fluid.blend.count, sizeof(Crossover))
    transfer_array(stream, &mixed.Z_by_group, fluid.eos.group_count, sizeof(double))
    transfer_array(stream, &mixed.own_uncertainties, mixed.model.region_count * fluid.blend.count, sizeof(double))
    transfer_flag(stream, &mixed.has_one_tau_ref)
    if stream.is_reading:
        fluid.has_mixture_model = True


cdef void transfer_tensions(Stream* stream, Fluid* fluid) noexcept nogil:
    cdef const Tension* own
    cdef int i
    for i in range(allocate_rows(stream, &fluid.tensions, max(fluid.blend.count, 1), sizeof(Tension))):
        own = &fluid.tensions[i]
        transfer_doubles(stream, &own.T_critical, &own.T_critical)
        transfer_int(stream, &own.term_count, 0, MOST_ROWS)
        transfer_array(stream, &own.terms, own.term_count, sizeof(TensionTerm))
        transfer_doubles(stream, &own.T_coldest, &own.T_hottest)
        transfer_curve(stream, &own.liquid, 1)
        transfer_curve(stream, &own.vapour, 1)
    if stream.is_reading:
        fluid.has_tensions = True


cdef void transfer_patches(Stream* stream, const Patches** pointer, int least_sides, int least_fields) noexcept nogil:
    """All of their rows are built."""
    if not allocate_rows(stream, pointer, 1, sizeof(Patches)):
        return
    cdef Patches* own = <Patches*>pointer[0]
    transfer_int(stream, &own.first_row, -MOST_ALONG, MOST_ALONG)
    transfer_int(stream, &own.rows, 1, MOST_ALONG)
    transfer_int(stream, &own.sides, least_sides, 2)
    transfer_int(stream, &own.columns, 1, MOST_ALONG)
    transfer_int(stream, &own.fields, least_fields, WET_FRACTIONS + 2 * MAX_COMPONENTS)
    transfer_doubles(stream, &own.log_origin, &own.rows_per_u)
    cdef int cell_count = own.rows * own.sides * own.columns
    transfer_array(stream, &own.edges, own.rows * 2 * own.sides, ROW * sizeof(double))
    transfer_array(stream, &own.cells, <uint64_t>cell_count * own.fields, CELL * sizeof(double))
    allocate_rows(stream, &own.trust, cell_count, 1)
    allocate_rows(stream, &own.built, own.rows, 1)
    if has_read(stream):
        own.cell_size, own.highest = own.fields * CELL, own.rows - 1
        memset(<char*>own.built, True, own.rows)
    require(stream, own.lowest == 0 and own.highest == own.rows - 1)
