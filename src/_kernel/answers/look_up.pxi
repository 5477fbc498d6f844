# rtol: fields from patches that were checked against the equations.

# The conductivity's parts pass through zero and the uncertainty has steps, so no polynomial keeps their relative error.
cdef enum:
    NEVER_TABULATED = 1 << F_DILUTE | 1 << F_RESIDUAL | 1 << F_CRITICAL | 1 << F_UNCERTAINTY
    FOLLOW_FROM_PLACE = 1 << F_STATUS | 1 << F_Q | 1 << F_PHASE

# How many blocks are placed in a table at once, and how far ahead arrays are fetched. Their places lie on the stack.
cdef enum:
    AHEAD = 128 // LANES

# States nearer to saturation than this fraction of their side go to the equations. checked.py checks up to half of it.
cdef const double DOME_CLEARANCE = 4e-5

# The smallest rtol that a table meets.
cdef const double TABLE_RTOL = 1e-6


cdef inline int first_input(int pair) noexcept nogil:
    return field_of(first_of(pair))


cdef inline int second_input(int pair) noexcept nogil:
    return field_of(second_of(pair))


cdef int tabulated_fields(const Call* call) noexcept nogil:
    """The fields that a table must hold to answer this call, or 0 if none can."""
    cdef int pair = call.pair
    if pair == T_Q or pair == P_Q or pair >= RHO_U or call.branch != STABLE or wants(call, NEVER_TABULATED):
        return 0
    cdef int given = 1 << first_input(pair) | 1 << second_input(pair)
    cdef int fields = <int>(call.fields & WHOLE_STATE) & ~(<int>FOLLOW_FROM_PLACE | given)
    if call.task == FLASH:
        fields |= (1 << F_T | 1 << F_P) & ~given    # they decide the phase
    return fields or (1 << F_RHO if pair == T_P else 1 << F_P if pair == T_RHO else 1 << F_T)


cdef inline mask phase_from_table(const Dome* dome, int pair, const Place* place, vec* fields) noexcept nogil:
    """Returns the lanes where the table's error cannot change it."""
    cdef vec T = fields[<int>F_T], p = fields[<int>F_P]
    fields[<int>F_Q] = NAN
    fields[<int>F_PHASE] = single_phase(
        dome.cricondentherm, dome.cricondenbar, T, p, invert(place.first_side) if pair == T_RHO else place.first_side
    )
    return invert(is_near(T, dome.cricondentherm, 2e-6) | is_near(p, dome.cricondenbar, 2e-6))


cdef void place_in_table(const Call* call, const vec* a, const vec* b, Place* places, int count) noexcept nogil:
    cdef vec z[AHEAD]
    cdef int k
    for k in range(count):
        z[k] = a[k] if call.pair == T_P else b[k] - offset_of(call, second_input(call.pair))
    find_places(call.values, b if call.pair == T_P else a, z, places, count)


cdef inline vec look_up(const Dome* dome, const Call* call, vec a, vec b, vec* fields) noexcept nogil:
    cdef Place own
    cdef Place* place = call.place
    cdef vec value
    cdef int k, field = -1
    cdef bint has_density = call.pair == T_RHO or call.tabulated & 1 << F_RHO
    if place == NULL:
        place = &own
        place_in_table(call, &a, &b, place, 1)
    for k in range(call.values.fields):
        field += 1
        while not call.tabulated & 1 << field:
            field += 1
        value = compact_value(place, k)
        fields[field] = value + offset_of(call, field)
    # A cell that failed its check has NaN in every field.
    cdef mask usable = place.covered & (place.distance > DOME_CLEARANCE) & (value == value)
    if call.task != ONE_VALUE:
        fields[first_input(call.pair)] = a
        fields[second_input(call.pair)] = b
        fields[<int>F_STATUS] = <double>OK
    if call.task == FLASH:
        usable &= phase_from_table(dome, call.pair, place, fields)
        fields[<int>F_LOCATOR_A] = fields[<int>F_T]
        fields[<int>F_LOCATOR_B] = fields[<int>(F_RHO if has_density else F_P)]
        fields[<int>F_LOCATOR_KIND] = <double>(ONE_PHASE_BY_T_RHO if has_density else ONE_PHASE_BY_T_P)
    return where(usable, <double>OK, <double>DEFERRED)
