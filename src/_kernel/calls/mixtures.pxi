# A blend without tables, whose mole fractions come with each state.

# What Mixture.splits gives. The logarithms of the liquid's mole fractions follow, then the vapour's.
cpdef enum SplitField:
    SPLIT_T
    SPLIT_H
    SPLIT_S
    SPLIT_LIQUID_RHO
    SPLIT_VAPOUR_RHO
    SPLIT_P
    SPLIT_GAP
    SPLIT_SLOPE     # of ln p by ln T, at a constant quality
    SPLIT_FRACTIONS


cdef mask take_fractions(const Fluid* fluid, Work* work) noexcept nogil:
    """Returns the lanes that have some, and gives the others harmless ones."""
    cdef vec* z = work.given + 2
    cdef mask present = 1
    cdef int i
    for i in range(fluid.blend.count):
        present &= z[i] >= 0.0
    for i in range(fluid.blend.count):
        z[i] = where(present, z[i], 1.0 / fluid.blend.count)
    return present


cdef vec mixture_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Fluid* fluid = <const Fluid*>job.tables
    cdef const Phases* phases = <const Phases*>job.more_tables
    cdef vec a = where(take_fractions(fluid, work), work.given[0], NAN)
    if job.call.task >= LIQUID_PHASE:
        return answer_phase(fluid, phases, &job.call, work, a, work.given[1])
    return answer_by_solver(fluid, phases, &job.call, work, a, work.given[1])


cdef vec mixture_derivative_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    work.given[0] = where(take_fractions(<const Fluid*>job.tables, work), work.given[0], 0.0)
    return derivative_block(job, work, progress)


cdef vec splits_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Fluid* fluid = <const Fluid*>job.tables
    cdef mask lanes = take_fractions(fluid, work) & (work.given[0] > 0.0)
    cdef Mixer* mixer = mixer_for(fluid, work, True)
    cdef Inputs given = Inputs(first_of(job.call.pair), BY_Q, where(lanes, work.given[0], 300.0), work.given[1])
    cdef vec* out = work.found
    cdef const Phase* phase
    cdef int i, side
    mixer.T_min, mixer.is_lenient = 0.8 * mixer.T_min, True     # a table's cells reach beyond the range
    lanes = find_on_quality_line(mixer, given.first, given.a, given.b, lanes) == <double>TWO_PHASE
    evaluate_split(mixer, &mixer.found, True)
    linearise(mixer, &given)
    cdef Sloped T = split_quantity(mixer, BY_T), p = split_quantity(mixer, BY_P)
    out[<int>SPLIT_T], out[<int>SPLIT_P], out[<int>SPLIT_GAP] = T.value, p.value, gap_of(mixer, &mixer.found)
    out[<int>SPLIT_H], out[<int>SPLIT_S] = split_quantity(mixer, BY_H).value, split_quantity(mixer, BY_S).value
    out[<int>SPLIT_SLOPE] = p.by_x * T.value / (T.by_x * p.value)
    for side in range(2):
        phase = &mixer.phases[side]
        out[SPLIT_LIQUID_RHO + side] = phase.rho * phase.reducing.molar_mass
        for i in range(mixer.count):
            out[SPLIT_FRACTIONS + side * mixer.count + i] = log(phase.x[i])
    blank(out, 0, SPLIT_FRACTIONS + 2 * mixer.count, lanes)
    return <double>OK


cdef vec top_block(const Job* job, Work* work, Progress* progress) noexcept nogil:
    cdef const Fluid* fluid = <const Fluid*>job.tables
    cdef mask lanes = take_fractions(fluid, work)
    find_top(mixer_for(fluid, work, False), lanes, work.found)
    return <double>OK


@cython.final
cdef class Mixture:
    """Threads may share it. `x` has an array of mole fractions for each component; NaN marks a missing one."""
    cdef Arena arena
    cdef Fluid* fluid
    cdef Phases* phases

    def __init__(self, equation, blend, phases=None):
        self.arena = Arena()
        self.fluid = <Fluid*>self.arena.allocate(1, sizeof(Fluid))
        fill_equation(self.arena, equation, &self.fluid.eos)
        fill_blend(self.arena, blend, &self.fluid.eos, &self.fluid.blend)
        self.fluid.dome.T_top = equation.T_reducing     # it stands in for missing temperatures
        if phases is not None:
            set_reference_factors(&self.fluid.eos, equation.T_reducing / phases.model.T_ref)
            self.phases = new_phases(self.arena, phases, &self.fluid.blend)

    cdef tuple inputs(self, a, b, x, bint needs_model):
        if len(x) != self.fluid.blend.count:
            raise ValueError("each component needs its mole fractions")
        if needs_model and self.phases == NULL:
            raise RuntimeError("this mixture has no transport model")
        return (a, b, *x)

    def run(self, int task, unsigned long long fields, int pair, int branch, a, b, x, outputs):
        """As Engine.run, on the kernel's own scale."""
        cdef Call call = new_call(task, fields, pair, branch)
        return run_job(mixture_block, self.fluid, self.phases, &call, self.inputs(a, b, x, True), outputs, fields)

    def derivatives(self, int task, int of, int by, int constant, a, b, x, outputs):
        cdef Call call = new_call(task, bit(of) if bit(of) & NEED_TRANSPORT else 0, P_Q, STABLE)
        cdef Inquiry inquiry = Inquiry(Question(of, by, constant), self.phases)
        run_job(mixture_derivative_block, self.fluid, &inquiry, &call, self.inputs(a, b, x, True), outputs)

    def splits(self, int pair, a, Q, x, outputs):
        """By (T, Q) or (p, Q). Fills an array for each of the first SplitFields, with NaN where there is none."""
        cdef Call call = new_call(LOCATE, 0, pair, STABLE)
        run_job(splits_block, self.fluid, NULL, &call, self.inputs(a, Q, x, False), outputs)

    def top(self, x, outputs):
        """Fills an array for each TopField."""
        run_job(top_block, self.fluid, NULL, NULL, self.inputs(x[0], x[0], x, False), outputs)
