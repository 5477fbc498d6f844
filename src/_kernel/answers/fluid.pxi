# All that the core knows of a fluid. A blend's composition is an argument, unless it has one of its own.

# A blend's transport model at any composition.
cdef struct MixtureModel:
    Model model
    const Crossover* crossovers      # each component's, with T_ref over its reducing temperature
    const double* Z_by_group         # what each group adds to Z at the reducing point
    const double* own_uncertainties  # by the model's region and by component
    bint has_one_tau_ref

cdef struct Fluid:
    Equation eos
    Blend blend             # its count is 0 unless the fluid is a blend
    const double* z         # its own mole fractions, or NULL
    # The tables of that composition:
    Dome dome
    Thermodynamics thermodynamics
    Model model
    Amplitudes amplitudes
    bint tables_end_early   # its lines start above its lowest valid temperature, or it boils far apart
    # Built on demand, and read only once their flags are set. Without tables, the first call builds the model.
    const MixtureModel* mixture_model
    const Tension* tensions     # each component's
    char has_mixture_model, has_tensions


cdef inline bint has_tables(const Fluid* fluid) noexcept nogil:
    return fluid.dome.cell_count > 0


cdef void link_fluid(Fluid* fluid) noexcept nogil:
    """Sets what follows from its equation and its model. Any dome comes after this."""
    fluid.thermodynamics.eos = fluid.blend.eos = &fluid.eos
    fluid.thermodynamics.dome, fluid.dome.T_melting_max = &fluid.dome, -INFINITY
    fluid.dome.cricondentherm = fluid.eos.T_reducing    # without a dome, it stands in for missing temperatures
    if fluid.model.has_crossover:
        fixed_amplitudes(&fluid.amplitudes, &fluid.model.crossover)


cdef inline bint lacks_parts(const Fluid* fluid, const Call* call) noexcept nogil:
    """Whether a call for a blend's phases needs a wet table or a mixture model that is not built yet."""
    if has_tables(fluid) and call.wet_table == NULL and not call.spares_wet_table:
        return True
    return wants(call, NEED_PHASE_MODEL) and not read_flag(&fluid.has_mixture_model)


cdef inline const vec* feed_of(const Fluid* fluid, Work* work) noexcept nogil:
    """Copies the feed's mole fractions, the fluid's own or those among the inputs, to work.x and returns them."""
    cdef int i
    for i in range(fluid.blend.count):
        work.x[i] = work.given[GIVEN_FRACTIONS + i] if fluid.z == NULL else <vec>fluid.z[i]
    return work.x


cdef Flash* flash_for(const Fluid* fluid, Work* work, bint with_entropy) noexcept nogil:
    return start_flash(&fluid.blend, work, feed_of(fluid, work), with_entropy)


cdef mask take_fractions(const Fluid* fluid, Work* work) noexcept nogil:
    """Returns the lanes that have a composition, and gives the others a harmless one."""
    cdef vec* z = work.given + GIVEN_FRACTIONS
    cdef int i, count = fluid.blend.count if fluid.z == NULL else 0
    cdef mask present = 1
    for i in range(count):
        present &= z[i] >= 0.0
    for i in range(count):
        z[i] = where(present, z[i], 1.0 / count)
    return present


cdef void set_offsets(const Blend* blend, Call* call, const Work* work, const vec* x) noexcept nogil:
    """Sets the call's offsets for the mole fractions x, since CoolProp moves each component's zeros separately."""
    cdef vec molar_mass = 0.0, h = 0.0, s = 0.0
    cdef int i
    if call.offsets == NULL:
        return
    for i in range(blend.count):
        molar_mass += x[i] * blend.constituents[i].molar_mass
        h += x[i] * call.offsets.molar[i][0]
        s += x[i] * call.offsets.molar[i][1]
    call.h_offset, call.s_offset = h / molar_mass, s / molar_mass
    if call.has_offset_inputs:
        call.h_offset += work.given[GIVEN_FRACTIONS + blend.count]
        call.s_offset += work.given[GIVEN_FRACTIONS + blend.count + 1]
