# A fluid as the core takes it, and the calls that take states through it.

@cython.final
cdef class Engine:
    """Threads may share it. Without `mole_fractions`, a blend takes them with each state, and has no `dome`.

    `equation` is None if CoolProp is to supply the states.
    """
    cdef Arena arena
    cdef Fluid* fluid
    cdef object grids, parts
    cdef list guess_tables, wet_tables
    cdef dict value_tables
    cdef PatchTable wet_table

    def __cinit__(self):
        self.guess_tables, self.wet_tables, self.value_tables = [None] * PAIR_COUNT, [None] * PAIR_COUNT, {}

    def __init__(self, equation, blend=None, mole_fractions=None, dome=None, model=None):
        self.arena = Arena()
        self.fluid = new_fluid(self.arena, equation, blend, mole_fractions, dome, model)

    def drawing_on(self, grids, parts=None):
        """The same fluid, which asks `grids` for its patches and `parts` for the rest when it first needs them.

        Without grids every state is searched for. Without parts it serves to build tables, and ends where they do.
        """
        cdef Engine engine = Engine.__new__(Engine)
        engine.arena, engine.fluid, engine.grids, engine.parts = self.arena, self.fluid, grids, parts
        return engine

    @property
    def is_wide(self):
        return self.fluid.thermodynamics.is_wide

    cdef inline bint has_patches(self, const Call* call) noexcept:
        """Whether the call may use patches. Those of a wide blend's rarer pairs would take seconds and save little."""
        if self.grids is None or call.task >= LIQUID_PHASE:
            return False
        return not (self.fluid.thermodynamics.is_wide and call.pair >= RHO_U)

    cdef inline PatchTable guess_table(self, const Call* call):
        cdef int pair = call.pair
        if not self.has_patches(call) or pair == T_Q or pair == P_Q or pair == T_RHO:
            return None
        if self.guess_tables[pair] is None:
            table = PatchTable(self.grids.guesses(pair))
            wet = PatchTable(self.grids.wet_guesses(pair)) if lacks_T_and_p(pair) else None
            if self.guess_tables[pair] is None:     # another thread may have come first, and be reading its own
                self.guess_tables[pair], self.wet_tables[pair] = table, wet
        return <PatchTable>self.guess_tables[pair]

    cdef PatchTable value_table(self, Call* call):
        """The call's table of checked values, or None. The caller must hold it, since only a few are kept here."""
        call.tabulated = tabulated_fields(call)
        if not self.has_patches(call) or not call.tabulated:
            return None
        key = call.pair, call.tabulated, call.task == FLASH
        table = self.value_tables.get(key)
        if table is None:
            if len(self.value_tables) >= self.grids.most_value_tables:
                self.value_tables.clear()
            table = self.value_tables[key] = PatchTable(self.grids.values(*key))
        return <PatchTable>table

    cdef PatchTable one_cell(self, const Call* call, PatchTable table, vec a, vec b):
        """A table with only the cell that this state reads, so that the first few scalar calls build no whole row."""
        cdef Place place
        screen(&self.fluid.dome, call, &a, &b)
        if call.pair == T_P:
            a, b = b, a
        table.single_cells -= 1
        find_row(&table.patches, a, &place)
        cdef int row = <int>first_lane(place.row)
        part = None if row == row_below_origin(&table.patches) else table.source.edges_only(row)
        if part is None:
            return table
        table = PatchTable(part)
        find_place(&table.patches, a, b, &place)
        if call.pair == T_P or first_lane(place.distance) > INSIDE_DOME_REACH:
            part.add_cell(int(not any_lane(place.first_side)), <int>first_lane(place.column))
        return table

    cdef inline int cover(
        self, Call* call, PatchTable guesses, PatchTable values, double low, double high, Patches* views
    ) except -1:
        """Builds the rows for row inputs from `low` to `high`, and points the call at three `views` of those rows."""
        if guesses is None and values is None:
            return 0
        if call.pair == H_S:
            low = first_lane(row_input(&self.fluid.thermodynamics, H_S, low - call.h_offset))
            high = first_lane(row_input(&self.fluid.thermodynamics, H_S, high - call.h_offset))
        call.guesses = covering(guesses, low, high, &views[0])
        call.wet_guesses = covering(<PatchTable>self.wet_tables[call.pair], low, high, &views[1])
        call.values = covering(values, low, high, &views[2])
        call.may_trust = can_trust(&self.fluid.eos, call)
        return 0

    cdef inline int start_call(self, Call* call, const Offsets* offsets, bint in_bulk) except -1:
        """Gives the call its offsets, and decides whether it uses the equilibrium solver and the wet table.

        A row of a wide blend's wet table costs as much as thousands of states, so only a call `in_bulk` uses it.
        """
        if self.fluid.thermodynamics.eos == NULL and call.fields != bit(F_SURFACE_TENSION):
            raise RuntimeError("this engine has no equation of state")
        if not has_tables(self.fluid):
            self.build_mixture_model()
        if offsets != NULL:
            give_offsets(call, offsets)
        call.has_solver = self.fluid.blend.count and self.parts is not None
        if call.has_solver and self.fluid.thermodynamics.is_wide:
            call.spares_wet_table = not in_bulk or self.fluid.dome.has_short_lines or call.pair >= RHO_U
        if self.wet_table is not None and not call.spares_wet_table:
            call.wet_table = &self.wet_table.patches
        return 0

    cdef int start_request(self, Call* call, request, const Offsets* offsets, bint in_bulk) except -1:
        """Fills the Call from a Request, and returns whether a table of values may answer."""
        task, pair, branch, interpolate, may_look_up, _, _, fields, question = request
        call[0] = new_call(task, fields, pair, branch)
        call.interpolate = interpolate
        if question:
            set_question(call, question[0], question[1], question[2])
        self.start_call(call, offsets, in_bulk)
        return may_look_up

    cdef int build_mixture_model(self) except -1:
        cdef const MixtureModel* made
        if not read_flag(&self.fluid.has_mixture_model):
            made = new_mixture_model(self.arena, self.parts.mixture_model)
            if not read_flag(&self.fluid.has_mixture_model):    # another thread may have come first
                self.fluid.mixture_model = made
                set_flag(&self.fluid.has_mixture_model, True)
        return 0

    cdef int build_tensions(self) except -1:
        cdef const Tension* made
        if not read_flag(&self.fluid.has_tensions):
            made = new_tensions(self.arena, self.parts.tensions)
            if not read_flag(&self.fluid.has_tensions):
                self.fluid.tensions = made
                set_flag(&self.fluid.has_tensions, True)
        return 0

    cdef int build_parts(self, Call* call) except -1:
        """Builds the parts that the call lacked when it was answered with NEEDS_PARTS."""
        if wants(call, bit(F_SURFACE_TENSION)):
            self.build_tensions()
        if self.fluid.blend.count and has_tables(self.fluid) and not call.spares_wet_table:
            if self.wet_table is None:
                table = PatchTable(self.parts.wet_table)
                self.wet_table = self.wet_table or table
            self.wet_table.build_wanted()
            call.wet_table = &self.wet_table.patches
        if wants(call, NEED_PHASE_MODEL) and call.task in (LIQUID_PHASE, VAPOUR_PHASE):
            self.build_mixture_model()
        return 0

    cdef inline int answer_one(self, Call* call, Work* work, double a, double b, double kind=0.0) except -1:
        """Answers one pair or Locator into work.found, and builds any part it needs. Returns the status to report."""
        cdef Progress progress
        cdef int code = NEEDS_PARTS
        while True:
            work.given[0], work.given[1], work.given[2] = a, b, kind
            start_progress(call, &progress)
            code = <int>first_lane(answer(self.fluid, call, work, &progress))
            if code != NEEDS_PARTS:
                return code
            self.build_parts(call)

    cdef tuple ordered_inputs(self, Call* call, inputs):
        """Checks the inputs and orders them as in work.given. A dummy after a pair keeps the fractions in place."""
        given = tuple(inputs)
        if call.task < LIQUID_PHASE and len(given) > 2:
            given = given[:2] + given[1:]
        more = max(len(given) - GIVEN_FRACTIONS, 0) - (self.fluid.blend.count if self.fluid.z == NULL else 0)
        if more not in (0, 2) or len(given) < (2 if call.task < LIQUID_PHASE else 3):
            raise ValueError("these are not the inputs that the fluid takes")
        call.has_offset_inputs = more
        return given

    def run(self, request, given_offsets, inputs, outputs, bint in_bulk=False):
        """Fills an array for each of the request's fields, and returns the causes to report."""
        cdef Offsets offsets
        cdef Call call
        cdef Patches views[3]
        cdef double low, high
        fill_offsets(given_offsets, &offsets)
        cdef bint may_look_up = self.start_request(&call, request, &offsets, in_bulk)
        cdef PatchTable guesses = self.guess_table(&call), values = self.value_table(&call) if may_look_up else None
        inputs = self.ordered_inputs(&call, inputs)
        if guesses is not None or values is not None:
            low, high = extremes(inputs[call.pair == T_P])
            self.cover(&call, guesses, values, low, high, views)
        while True:
            causes = run_job(state_block, self.fluid, inputs, outputs, &call, request.fields)
            if not causes or causes[len(causes) - 1][0] != NEEDS_PARTS or self.parts is None:
                return causes
            self.build_parts(&call)

    def bounds(self, int pair, int branch, a, b, outputs):
        """Fills an array for each Bound."""
        cdef Call call = new_call(LOCATE, 0, pair, branch)
        run_job(bounds_block, self.fluid, (a, b), outputs, &call)

    def lever_pressure(self, int pair, a, b, out):
        """For a pair without T and p: the isobar whose straight line through the dome comes nearest to it."""
        cdef Call call = new_call(LOCATE, 0, pair, STABLE)
        run_job(lever_block, self.fluid, (a, b), (out,), &call)

    def complete(self, int task, unsigned long long fields, int pair, a, b, status, state, outputs):
        """For states that were found elsewhere: `state` has an array for each Slot, and `outputs` for every Field of a
        flash and then for F_REPORT."""
        cdef Call call = new_call(task, fields & WHOLE_STATE, pair, STABLE)
        if len(state) != SLOT_COUNT:
            raise ValueError("a state needs an array for each slot")
        run_job(completion_block, self.fluid, (a, b, status, *state), outputs, &call, WHOLE_STATE | bit(F_REPORT))

    def splits(self, int pair, a, Q, outputs, starts=()):
        """By (T, Q) or (p, Q). Fills an array for each of the first SplitFields, with NaN where there is none.

        On a line by T, `starts` may hold guesses for a Split's unknowns before LOG_T.
        """
        cdef Call call = new_call(LOCATE, 0, pair, STABLE)
        if self.fluid.z == NULL or len(starts) not in (0, self.fluid.blend.count + LOG_T):
            raise ValueError("these are not the inputs that the fluid takes")
        run_job(splits_block, self.fluid, (a, Q, *starts), outputs, &call)

    def demixing(self, T, p, x, out):
        """Gives 1 where a liquid of these mole fractions would split in two, and else 0."""
        if len(x) != self.fluid.blend.count:
            raise ValueError("each component needs its mole fractions")
        run_job(demixing_block, self.fluid, (T, p, *x), (out,))

    def extrema(self, x, outputs):
        """Fills an array for each ExtremaField."""
        cdef Call call = new_call(LOCATE, 0, T_Q, STABLE)
        run_job(extrema_block, self.fluid, self.ordered_inputs(&call, (outputs[0], outputs[0], *x)), outputs)
