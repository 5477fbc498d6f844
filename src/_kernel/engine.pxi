# One fluid's tables, and the loops that take arrays through them block by block.

# The rows of a field array.
cpdef enum Field:
    F_CONDUCTIVITY
    F_DILUTE
    F_RESIDUAL
    F_CRITICAL
    F_VISCOSITY
    F_T
    F_P
    F_RHO
    F_H
    F_CP
    F_CV
    F_STATUS
    FIELD_COUNT

cdef struct Call:
    int pair, branch
    double h_offset     # the caller's enthalpy minus the kernel's

cdef struct Tally:
    Py_ssize_t counts[<int>CODE_COUNT]
    Py_ssize_t first[<int>CODE_COUNT]
    double a[<int>CODE_COUNT]
    double b[<int>CODE_COUNT]


cdef inline vec screen(const Dome* dome, int pair, vec* a, vec* b) noexcept nogil:
    """Mark inputs that are no state at all, and put a harmless state in their lanes."""
    cdef mask usable
    cdef bint by_pressure = pair == P_H or pair == P_Q
    if by_pressure:
        usable = (a[0] >= 0.0) & (a[0] <= dome.p_ceiling)
    else:
        usable = (a[0] >= dome.T_min) & (a[0] <= dome.T_ceiling)
    if pair == T_RHO or pair == T_P:
        usable &= (b[0] >= 0.0) & (b[0] <= (dome.rho_ceiling if pair == T_RHO else dome.p_ceiling))
    else:
        usable &= fabs(b[0]) < 1e12
    if not any_lane(invert(usable)):
        return <double>OK
    cdef vec status = where(
        usable, <double>OK, where((a[0] == a[0]) & (b[0] == b[0]), <double>INVALID, <double>MISSING)
    )
    a[0] = where(usable, a[0], dome.dew.p_start if by_pressure else dome.T_top)
    b[0] = where(usable, b[0], 0.0)
    return status


cdef vec find_state(const Thermodynamics* fluid, const Call* call, vec a, vec b, State* state) noexcept nogil:
    cdef vec status = screen(fluid.dome, call.pair, &a, &b), T, p, rho
    if call.pair == T_RHO:
        status = classify_density(fluid.dome, a, b, status)
        state_at(fluid, a, b, state)
        return mark(status, state.p > fluid.dome.p_ceiling, INVALID)
    if call.pair == T_P:
        return state_from_pressure(
            fluid, a, b, <mask>(call.branch == LIQUID), <mask>(call.branch == GAS), status, state
        )
    if call.pair == P_H:
        return state_from_enthalpy(fluid, a, b - call.h_offset, status, state)
    status = saturated_state(fluid.dome, call.pair, a, b, status, &T, &p, &rho)
    state_at(fluid, T, rho, state)
    # At low temperatures the liquid's pressure drowns in the rounding of its density; the line's does not.
    state.p = p
    return status


cdef void fill_fields(const State* state, const Transport* result, vec status, vec* fields) noexcept nogil:
    cdef int i
    fields[<int>F_CONDUCTIVITY] = result.conductivity
    fields[<int>F_DILUTE] = result.dilute
    fields[<int>F_RESIDUAL] = result.residual
    fields[<int>F_CRITICAL] = result.critical
    fields[<int>F_VISCOSITY] = where(
        (result.viscosity > 0.0) & (result.viscosity < INFINITY), result.viscosity, NAN
    )
    fields[<int>F_T] = state.T
    fields[<int>F_P] = state.p
    fields[<int>F_RHO] = state.rho
    fields[<int>F_H] = state.h
    fields[<int>F_CP] = state.cp
    fields[<int>F_CV] = state.cv
    for i in range(F_STATUS):
        fields[i] = where(has_value(status), fields[i], NAN)
    fields[<int>F_STATUS] = status


cdef void count_causes(Tally* tally, vec status, vec a, vec b, Py_ssize_t start, Py_ssize_t size) noexcept nogil:
    cdef int codes[LANES]
    cdef double each_a[LANES]
    cdef double each_b[LANES]
    cdef int i, code
    to_index(codes, status)
    store(each_a, a)
    store(each_b, b)
    for i in range(min(<Py_ssize_t>LANES, size - start)):
        code = codes[i]
        if tally.counts[code] == 0:
            tally.first[code] = start + i
            tally.a[code] = each_a[i]
            tally.b[code] = each_b[i]
        tally.counts[code] += 1


cdef list causes_of(const Tally* tally):
    return [
        (code, tally.counts[code], tally.first[code], tally.a[code], tally.b[code])
        for code in range(EXTRAPOLATED, MISSING) if tally.counts[code]
    ]


cdef int check_lengths(Py_ssize_t size, tuple others) except -1:
    for other in others:
        if other != size:
            raise ValueError("the kernel's arrays differ in length")
    return 0


cdef class Engine:
    """Immutable once built, so threads may share it. `equation` is None if CoolProp is to supply states."""
    cdef Arena arena
    cdef Equation eos
    cdef Dome dome
    cdef Thermodynamics fluid
    cdef Model model

    def __init__(self, equation, dome, model, guess_by_T=None, guess_by_h=None):
        cdef Isotherm isotherm
        cdef const Term* term
        cdef int i
        self.arena = Arena()
        fill_dome(self.arena, dome, &self.dome)
        fill_model(self.arena, model, &self.model)
        self.fluid.dome = &self.dome
        if equation is None:
            return
        fill_equation(self.arena, equation, &self.eos)
        self.fluid.eos = &self.eos
        self.fluid.tau_ref = self.eos.T_reducing / model.T_ref
        set_isotherm(&self.eos, self.fluid.tau_ref, &isotherm)
        for i in range(self.eos.term_count):
            term = &self.eos.terms[i]
            self.fluid.reference[i] = term.n * first_lane(isotherm.factor[term.factor // sizeof(vec)])
        if guess_by_T is not None:
            self.fluid.guess_by_T = new_guess_table(self.arena, guess_by_T)
        if guess_by_h is not None:
            self.fluid.guess_by_h = new_guess_table(self.arena, guess_by_h)

    cdef int require_equation(self) except -1:
        if self.fluid.eos == NULL:
            raise RuntimeError("this engine has no equation of state")
        return 0

    cdef vec block(self, const Call* call, vec a, vec b, State* state, Transport* result) noexcept nogil:
        return transport(&self.model, state, call.pair, find_state(&self.fluid, call, a, b, state), result)

    def scalar(self, int pair, int branch, double h_offset, double a, double b):
        """The conductivity if the status is OK, else None."""
        cdef Call call = Call(pair, branch, h_offset)
        cdef State state
        cdef Transport result
        self.require_equation()
        if first_lane(self.block(&call, a, b, &state, &result)) == <double>OK:
            return first_lane(result.conductivity)
        return None

    def conductivity(
        self, int pair, int branch, double h_offset, const double[:] a, const double[:] b, double[:] out
    ):
        """Fills `out`. Returns (code, count, first index, its a, its b) for each cause met."""
        cdef Call call = Call(pair, branch, h_offset)
        cdef State state
        cdef Transport result
        cdef Tally tally
        cdef vec status, a_block, b_block
        cdef Py_ssize_t start = 0, size = out.shape[0]
        self.require_equation()
        check_lengths(size, (a.shape[0], b.shape[0]))
        memset(&tally, 0, sizeof(tally))
        with nogil:
            while start < size:
                a_block = read_block(a, start)
                b_block = read_block(b, start)
                status = self.block(&call, a_block, b_block, &state, &result)
                if any_lane(status != <double>OK):
                    count_causes(&tally, status, a_block, b_block, start, size)
                write_block(out, start, where(has_value(status), result.conductivity, NAN))
                start += LANES
        return causes_of(&tally)

    def fields(
        self, int pair, int branch, double h_offset, const double[:] a, const double[:] b, double[:, :] out
    ):
        """Fills one row of `out` for each Field; h is on the kernel's scale."""
        cdef Call call = Call(pair, branch, h_offset)
        cdef State state
        cdef Transport result
        cdef vec status
        cdef Py_ssize_t start = 0, size = out.shape[1]
        self.require_equation()
        check_lengths(size, (a.shape[0], b.shape[0]))
        check_lengths(FIELD_COUNT, (out.shape[0],))
        with nogil:
            while start < size:
                status = self.block(&call, read_block(a, start), read_block(b, start), &state, &result)
                write_fields(out, start, &state, &result, status)
                start += LANES

    def locate(
        self, int pair, int branch, double h_offset, const double[:] a, const double[:] b, double[:, :] out
    ):
        """The thermodynamic half alone: rows T, p, rho, h and status, whatever the transport model says."""
        cdef Call call = Call(pair, branch, h_offset)
        cdef State state
        cdef vec status
        cdef Py_ssize_t start = 0, size = out.shape[1]
        self.require_equation()
        check_lengths(size, (a.shape[0], b.shape[0]))
        check_lengths(5, (out.shape[0],))
        with nogil:
            while start < size:
                status = find_state(&self.fluid, &call, read_block(a, start), read_block(b, start), &state)
                write_block(out[0], start, state.T)
                write_block(out[1], start, state.p)
                write_block(out[2], start, state.rho)
                write_block(out[3], start, state.h)
                write_block(out[4], start, status)
                start += LANES

    def classify(self, int pair, int branch, const double[:] a, const double[:] b, double[:, :] out):
        """What the saturation lines alone can tell: rows T, p, lowest and highest rho, and status."""
        cdef Bracket bracket
        cdef vec status, T, p, rho
        cdef Py_ssize_t start = 0, size = out.shape[1]
        check_lengths(size, (a.shape[0], b.shape[0]))
        check_lengths(5, (out.shape[0],))
        with nogil:
            while start < size:
                T = read_block(a, start)
                p = read_block(b, start)
                status = screen(&self.dome, pair, &T, &p)
                bracket.low = p
                bracket.high = p
                if pair == T_RHO:
                    status = classify_density(&self.dome, T, p, status)
                elif pair == T_P:
                    status = classify_pressure(
                        &self.dome, T, p, <mask>(branch == LIQUID), <mask>(branch == GAS), status, &bracket
                    )
                elif pair != P_H:
                    status = saturated_state(&self.dome, pair, T, p, status, &T, &p, &rho)
                    bracket.low = rho
                    bracket.high = rho
                write_block(out[0], start, T)
                write_block(out[1], start, p)
                write_block(out[2], start, bracket.low)
                write_block(out[3], start, bracket.high)
                write_block(out[4], start, status)
                start += LANES

    def transport(self, int pair, const double[:, :] given, double[:, :] out):
        """The transport half alone. The rows of `given` are State's fields up to cp0, then the status."""
        cdef State state
        cdef Transport result
        cdef vec status
        cdef Py_ssize_t start = 0, size = out.shape[1]
        check_lengths(size, (given.shape[1],))
        check_lengths(13, (given.shape[0],))
        check_lengths(FIELD_COUNT, (out.shape[0],))
        with nogil:
            while start < size:
                state.T = read_block(given[0], start)
                state.rho = read_block(given[1], start)
                state.p = read_block(given[2], start)
                state.h = read_block(given[3], start)
                state.cp = read_block(given[4], start)
                state.cv = read_block(given[5], start)
                state.stiffness = read_block(given[6], start)
                state.stiffness_ref = read_block(given[7], start)
                state.a = read_block(given[8], start)
                state.ad = read_block(given[9], start)
                state.s = read_block(given[10], start)
                state.cp0 = read_block(given[11], start)
                status = transport(&self.model, &state, pair, read_block(given[12], start), &result)
                write_fields(out, start, &state, &result, status)
                start += LANES


cdef void write_fields(
    double[:, :] out, Py_ssize_t start, const State* state, const Transport* result, vec status
) noexcept nogil:
    cdef vec fields[<int>FIELD_COUNT]
    cdef int i
    fill_fields(state, result, status, fields)
    for i in range(FIELD_COUNT):
        write_block(out[i], start, fields[i])
