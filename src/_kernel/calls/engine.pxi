# One fluid's tables, and the calls that take arrays through them.

# What the saturation lines alone can tell of a state.
cpdef enum Bound:
    B_T
    B_P
    B_LOWEST_RHO
    B_HIGHEST_RHO
    B_STATUS
    BOUND_COUNT


cdef vec state_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    return answer_states(<const Fluid*>job.tables, &job.call, work, progress)


cdef vec phase_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    return answer_phase(
        <const Fluid*>job.tables, <const Phases*>job.more_tables, &job.call, work, work.given[0], work.given[1]
    )


cdef struct Inquiry:
    Question question
    const Phases* phases


cdef vec derivative_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Inquiry* inquiry = <const Inquiry*>job.more_tables
    return answer_derivative(
        <const Fluid*>job.tables, inquiry.phases, &job.call, &inquiry.question, work, work.given[0], work.given[1]
    )


cdef vec bounds_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Dome* dome = &(<const Fluid*>job.tables).dome
    cdef const Call* call = &job.call
    cdef Bracket bracket
    cdef vec T = work.given[0], p = work.given[1]
    cdef vec status = screen(dome, call, &T, &p)
    bracket.low = p
    bracket.high = p
    if call.pair == T_RHO:
        status = classify_density(dome, T, p, status)
    elif call.pair == T_P:
        status = classify_pressure(
            dome, T, p, <mask>(call.branch == LIQUID), <mask>(call.branch == GAS), status, &bracket
        )
    elif call.pair == T_Q or call.pair == P_Q:
        status = saturated_state(dome, call.pair, T, p, status, &T, &p, &bracket.low)
        bracket.high = bracket.low
    work.found[<int>B_T] = T
    work.found[<int>B_P] = p
    work.found[<int>B_LOWEST_RHO] = bracket.low
    work.found[<int>B_HIGHEST_RHO] = bracket.high
    work.found[<int>B_STATUS] = status
    return <double>OK


cdef vec completion_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Fluid* fluid = <const Fluid*>job.tables
    cdef State* state = <State*>(work.given + 3)
    cdef State ours
    if fluid.eos.group_count > 1:
        state_at(&fluid.eos, work, state.T, state.rho, False, &ours)     # for the components' shares
    return fill_result(
        &fluid.dome, &fluid.model, &fluid.amplitudes, &job.call, work, state, work.given[0], work.given[1],
        work.given[2],
    )


cdef vec lever_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Thermodynamics* fluid = &(<const Fluid*>job.tables).thermodynamics
    cdef vec Q, a = work.given[0], b = work.given[1]
    work.found[0] = wet_pressure(fluid, &job.call, NULL, a, b, (a == a) & (b == b), &Q)
    return <double>OK


@cython.final
cdef class Engine:
    """Threads may share it. `equation` is None if CoolProp is to supply the states.

    `patches` is asked for a pair's `guesses` and `values` when they are first needed; without it every state is
    searched for.
    """
    cdef Arena arena
    cdef Fluid* fluid
    cdef Phases* phases
    cdef object patches
    cdef list guess_tables, wet_tables
    cdef dict value_tables
    cdef PatchTable surface

    def __init__(self, equation, dome, model, patches=None):
        self.arena = Arena()
        self.fluid = <Fluid*>self.arena.allocate(1, sizeof(Fluid))
        self.patches = patches
        self.guess_tables, self.wet_tables = [None] * PAIR_COUNT, [None] * PAIR_COUNT
        self.value_tables = {}
        fill_dome(self.arena, dome, &self.fluid.dome)
        self.fluid.thermodynamics.dome = &self.fluid.dome
        if model is not None:
            fill_model(self.arena, model, &self.fluid.model)
        if self.fluid.model.has_crossover:
            fixed_amplitudes(&self.fluid.amplitudes, &self.fluid.model.crossover)
        if equation is not None:
            fill_equation(self.arena, equation, &self.fluid.eos)
            self.fluid.thermodynamics.eos = &self.fluid.eos
            if model is not None:
                set_reference_factors(&self.fluid.eos, equation.T_reducing / model.T_ref)

    def set_surface(self, surface):
        if self.surface is None:
            self.surface = PatchTable(surface)
        self.surface.build_wanted()

    def set_blend(self, blend, mole_fractions):
        """Puts the equilibrium solver behind the tables. Before any call."""
        fill_blend(self.arena, blend, &self.fluid.eos, &self.fluid.blend)
        self.fluid.z = self.arena.share(mole_fractions)
        T_min = sum([share * own.T_triple for share, own in zip(mole_fractions, blend.volatilities)])
        cdef vec z[MAX_COMPONENTS]
        for i in range(self.fluid.blend.count):
            z[i] = self.fluid.z[i]
        self.fluid.thermodynamics.is_wide = any_lane(boils_far_apart(&self.fluid.blend, z))
        self.fluid.tables_end_early = self.fluid.dome.T_min > T_min or self.fluid.thermodynamics.is_wide

    @property
    def is_wide(self):
        return self.fluid.thermodynamics.is_wide

    cdef inline bint has_patches(self, int pair) noexcept:
        """Those of a wide blend's rarer pairs would take seconds to build, and save little."""
        return self.patches is not None and not (self.fluid.thermodynamics.is_wide and pair >= RHO_U)

    def set_phases(self, phases):
        self.phases = new_phases(self.arena, phases, &self.fluid.blend)

    cdef inline PatchTable guess_table(self, int pair):
        if not self.has_patches(pair) or pair == T_Q or pair == P_Q or pair == T_RHO:
            return None
        if self.guess_tables[pair] is None:
            table = PatchTable(self.patches.guesses(pair))
            wet = PatchTable(self.patches.wet_guesses(pair)) if lacks_T_and_p(pair) else None
            if self.guess_tables[pair] is None:     # another thread may have come first, and be reading its own
                self.guess_tables[pair], self.wet_tables[pair] = table, wet
        return <PatchTable>self.guess_tables[pair]

    cdef inline int cover(self, Call* call, PatchTable guesses, PatchTable values, double low, double high) except -1:
        """For states whose input along the rows lies between these two."""
        if call.pair == H_S:
            low = first_lane(row_input(&self.fluid.thermodynamics, H_S, low - call.h_offset))
            high = first_lane(row_input(&self.fluid.thermodynamics, H_S, high - call.h_offset))
        call.guesses = covering(guesses, low, high, &call.views[0])
        call.wet_guesses = covering(<PatchTable>self.wet_tables[call.pair], low, high, &call.views[1])
        call.values = covering(values, low, high, &call.views[2])
        call.may_trust = can_trust(&self.fluid.eos, call)
        return 0

    cdef PatchTable value_table(self, Call* call):
        """The caller holds on to it, since only a few are kept here."""
        call.tabulated = tabulated_fields(call)
        if not self.has_patches(call.pair) or not call.tabulated:
            return None
        key = call.pair, call.tabulated, call.task == FLASH
        table = self.value_tables.get(key)
        if table is None:
            if len(self.value_tables) >= self.patches.most_value_tables:
                self.value_tables.clear()
            table = self.value_tables[key] = PatchTable(self.patches.values(*key))
        return <PatchTable>table

    cdef inline int start_call(
        self, Call* call, bint interpolate, double h_offset, double s_offset, bint in_bulk=False
    ) except -1:
        """A row of a wide blend's dome costs as much as thousands of states, so only a call `in_bulk` uses it."""
        if self.fluid.thermodynamics.eos == NULL:
            raise RuntimeError("this engine has no equation of state")
        call.interpolate, call.h_offset, call.s_offset = interpolate, h_offset, s_offset
        if self.fluid.thermodynamics.is_wide:
            call.spares_surface = not in_bulk or self.fluid.dome.has_gaps or call.pair >= RHO_U
        if self.surface is not None and not call.spares_surface:
            call.surface = &self.surface.patches
        return 0

    def run(
        self, int task, unsigned long long fields, int pair, int branch, bint interpolate, bint may_look_up,
        double h_offset, double s_offset, a, b, outputs, bint in_bulk=False,
    ):
        """Fills an array for each Field whose bit is in `fields`, and returns the causes to report."""
        cdef Call call = new_call(task, fields, pair, branch)
        self.start_call(&call, interpolate, h_offset, s_offset, in_bulk)
        if task >= LIQUID_PHASE:
            return run_job(phase_block, self.fluid, self.phases, &call, (a, b), outputs, fields)
        cdef PatchTable guesses = self.guess_table(pair), values = self.value_table(&call) if may_look_up else None
        cdef double low, high
        if guesses is not None or values is not None:
            low, high = extremes(b if pair == T_P else a)
            self.cover(&call, guesses, values, low, high)
        return run_job(state_block, self.fluid, NULL, &call, (a, b), outputs, fields)

    cdef inline Call inquire(self, int task, int of, bint in_bulk) except *:
        cdef Call call = new_call(task, bit(of) if bit(of) & NEED_TRANSPORT else 0, P_Q, STABLE)
        self.start_call(&call, False, 0.0, 0.0, in_bulk)
        return call

    def derivatives(self, int task, int of, int by, int constant, a, b, outputs, bint in_bulk):
        """Of the states at these places; see answer_derivative. False if the dome has to be built first."""
        cdef Call call = self.inquire(task, of, in_bulk)
        cdef Inquiry inquiry = Inquiry(Question(of, by, constant), self.phases)
        return not run_job(derivative_block, self.fluid, &inquiry, &call, (a, b), outputs)

    def derivatives_of_one(self, int task, int of, int by, int constant, double a, double b):
        """The same two numbers, or None."""
        cdef Call call = self.inquire(task, of, False)
        cdef Question question = Question(of, by, constant)
        cdef Work* work = work_or_error()
        try:
            if first_lane(answer_derivative(self.fluid, self.phases, &call, &question, work, a, b)) > 0.0:
                return None
            return first_lane(work.found[0]), first_lane(work.found[1])
        finally:
            return_work(work)

    def bounds(self, int pair, int branch, a, b, outputs):
        """Fills an array for each Bound."""
        cdef Call call = new_call(LOCATE, 0, pair, branch)
        run_job(bounds_block, self.fluid, NULL, &call, (a, b), outputs)

    def lever_pressure(self, int pair, a, b, out):
        """For a pair without T and p: the isobar whose straight line through the dome comes nearest to it."""
        cdef Call call = new_call(LOCATE, 0, pair, STABLE)
        run_job(lever_block, self.fluid, NULL, &call, (a, b), (out,))

    def complete(self, int task, unsigned long long fields, int pair, a, b, status, state, outputs):
        """For states that were found elsewhere: `state` has an array for each Slot, and `outputs` for every Field."""
        cdef Call call = new_call(task, fields & WHOLE_STATE, pair, STABLE)
        if len(state) != SLOT_COUNT:
            raise ValueError("a state needs an array for each slot")
        return run_job(completion_block, self.fluid, NULL, &call, (a, b, status, *state), outputs)
