# What an AbstractState has been told, and its twin in CoolProp, which hears of it only when it is asked something.

cdef extern from "Python.h":
    Py_ssize_t references "Py_REFCNT"(PyObject*)

# How far the twin has followed the last update.
cpdef enum Step:
    BEHIND
    SAME_STATE      # at our root, and off the dome by a quicker way
    WITH_PHASES     # and off the dome, with those of the last two-phase state, which CoolProp keeps
    SAME_UPDATE

# In place of the twin's imposed phase: one of CoolProp's flashes may have left its own there.
cdef enum:
    UNTOLD = -1

cdef struct Update:
    int pair, imposed
    double one, other

# Reduced, for learn_imposed: well clear of every dome, and on either side of the reducing density.
cdef const double HOT_PROBE = 1.5, DENSE_PROBE = 1.5, THIN_PROBE = 0.01

# Those without a twin. CoolProp's states keep the fluid that they were made with, so a change has to wait for theirs.
cdef PyObject* first_alone = NULL


@cython.no_gc_clear
cdef class Twinned:
    cdef tuple names
    cdef long long epoch
    cdef Fluid fluid            # None if it is CoolProp's for good
    cdef bint has_own_equation      # beyond mixing parameters, so that our models do not hold
    cdef int imposed
    cdef bint may_be_lifted         # the imposed phase, by something that only the twin has done
    cdef Fluid solved             # that of the state; None if the last update was not ours
    cdef State state
    cdef Update last, last_wet
    cdef Fluid wet_fluid
    cdef object twin
    cdef Fluid twin_fluid
    cdef int twin_imposed, step
    cdef PyObject* before
    cdef PyObject* after
    cdef bint is_alone

    def __dealloc__(self):
        self.unlink()

    cdef void link(self) noexcept:
        global first_alone
        self.after, self.is_alone = first_alone, True
        if first_alone != NULL:
            (<Twinned>first_alone).before = <PyObject*>self
        first_alone = <PyObject*>self

    cdef void unlink(self) noexcept:
        global first_alone
        if not self.is_alone:
            return
        if self.before == NULL:
            first_alone = self.after
        else:
            (<Twinned>self.before).after = self.after
        if self.after != NULL:
            (<Twinned>self.after).before = self.before
        self.is_alone = False

    cdef int make_twin(self, kind) except -1:
        if self.twin is not None:
            return 0
        cdef Fluid first = self.twin_fluid
        names = self.names
        if first is not None and first.components.spelling is not None:
            names, self.twin_fluid = (names[0], "&".join(first.components.names)), None  # so it is told its fractions
        self.twin = hand_over(kind, names, BY_FLUID if first is None else BY_METHOD, self.names, "AbstractState")
        self.unlink()
        return 0

    cdef int tell(self, Fluid fluid, int imposed) except -1:
        if fluid is not self.twin_fluid and fluid is not None and fluid.has_fractions:
            self.twin.set_mole_fractions(fluid.mole_fractions())
        self.twin_fluid = fluid
        if imposed == NOT_IMPOSED and self.twin_imposed != NOT_IMPOSED:
            self.twin.unspecify_phase()
        elif imposed != self.twin_imposed:
            self.twin.specify_phase(imposed)
        self.twin_imposed = imposed
        return 0

    cdef int repeat(self, Fluid fluid, int pair, double one, double other, int imposed) except -1:
        self.tell(fluid, imposed)
        self.twin_imposed = UNTOLD
        hand_over(self.twin.update, (pair, one, other), BY_METHOD, self.names, "update, repeated")
        self.twin_imposed = imposed
        return 0

    cdef int repeat_last(self) except -1:
        return self.repeat(self.solved, self.last.pair, self.last.one, self.last.other, self.last.imposed)

    cdef bint arrives(self, int pair, double one, double other, int imposed) except -1:
        """False if CoolProp's flash fails, or ends at another root than ours."""
        try:
            self.repeat(self.solved, pair, one, other, imposed)
        except ValueError:
            return False
        cdef const Point* point = &self.state.point
        return fabs(self.twin.p() / point.p - 1.0) < 1e-4 and fabs(self.twin.rhomass() / point.rho - 1.0) < 1e-3

    cdef int reach_wet_mixture(self) except -1:
        """By the same update if CoolProp can. Towards the critical point, each of its flashes misses some states."""
        if self.arrives(self.last.pair, self.last.one, self.last.other, self.last.imposed):
            return 0
        cdef double T = self.state.point.T, p = self.state.point.p, Q = molar_quality(self.solved, &self.state)
        if self.arrives(NUMBER_OF_P_Q, p, Q, self.last.imposed):
            return 0
        if not self.state.is_wet:
            return self.lead_to_line(Q)
        if self.imposed == NOT_IMPOSED and self.arrives(NUMBER_OF_P_T, p, T, NOT_IMPOSED):
            return 0
        return self.repeat(self.solved, NUMBER_OF_P_Q, p, Q, self.last.imposed)     # for its error

    cdef int lead_to_line(self, double Q) except -1:
        """From our own phases, which CoolProp takes as guesses only on a line."""
        cdef Key density = key_of(DENSITY, True)
        guesses = coolprop().PyGuessesStructure()
        guesses.T, guesses.p = self.state.point.T, self.state.point.p
        guesses.rhomolar_liq = read_phase(self.solved, &self.state, False, density)
        guesses.rhomolar_vap = read_phase(self.solved, &self.state, True, density)
        guesses.x = phase_fractions(self.solved, &self.state, False) or self.solved.mole_fractions()
        guesses.y = phase_fractions(self.solved, &self.state, True) or self.solved.mole_fractions()
        self.tell(self.solved, self.last.imposed)
        arguments = NUMBER_OF_P_Q, self.state.point.p, Q, guesses
        hand_over(self.twin.update_with_guesses, arguments, BY_METHOD, self.names, "update, repeated")
        return 0

    cdef int follow(self, int step) except -1:
        cdef ComponentsBase components = self.solved.components
        cdef int branch, label = label_of(self.solved, &self.state)
        if components.is_tabular or (components.count == 1 if label == TWOPHASE else step == WITH_PHASES):
            step = SAME_UPDATE
        self.step = BEHIND
        if step == SAME_UPDATE:
            if self.wet_fluid is not None and label != TWOPHASE:
                self.repeat(self.wet_fluid, self.last_wet.pair, self.last_wet.one, self.last_wet.other, NOT_IMPOSED)
                self.wet_fluid = None
            self.repeat_last()
        elif label == TWOPHASE:
            self.reach_wet_mixture()
            step = WITH_PHASES
        else:
            # By this pair CoolProp refuses a mixture that is called supercritical.
            branch = GAS if components.count > 1 and label != LIQUID else label
            self.repeat(self.solved, NUMBER_OF_RHO_T, self.state.point.rho, self.state.point.T, branch)
            self.tell(self.solved, label)
        self.step = step
        return 0

    cdef object twin_at(self, int step):
        """With the present composition and imposed phase, and at the last update unless `step` is BEHIND."""
        cdef KeptFlags flags
        flags.keep()
        if self.twin is None:
            self.make_twin(coolprop().AbstractState)
        if self.solved is not None and self.step < step:
            self.follow(step)
        if self.state.relabelled >= 0:   # that label outlasts unspecify_phase
            self.twin.specify_phase(self.state.relabelled)
            self.twin_imposed = self.state.relabelled
        self.tell(self.fluid, self.imposed)
        return self.twin

    cdef void leave_to_twin(self) noexcept:
        """After it has moved by itself."""
        self.solved = self.wet_fluid = None
        self.state.relabelled = -1
        if self.fluid is None or self.fluid.components.is_tabular:
            return
        if self.imposed == NOT_IMPOSED:
            self.twin_imposed = UNTOLD
        else:
            self.may_be_lifted = True

    cdef int learn_imposed(self) except -1:
        """CoolProp has no getter for it. So the twin, whose state is about to be replaced, goes to a hot one that it
        would label otherwise by itself."""
        cdef bint is_gas = self.imposed == GAS or self.imposed == SUPERCRITICAL_GAS
        twin = self.twin_at(BEHIND)
        rho = twin.rhomolar_reducing() * twin.molar_mass() * (DENSE_PROBE if is_gas else THIN_PROBE)
        try:
            arguments = NUMBER_OF_RHO_T, rho, HOT_PROBE * self.fluid.components.T_critical
            hand_over(twin.update, arguments, BY_METHOD, self.names, "update, to learn the imposed phase")
        except ValueError:
            return 0
        if twin.phase() != self.imposed:
            self.imposed, self.twin_imposed = NOT_IMPOSED, UNTOLD
        self.may_be_lifted = False
        return 0

    cdef object ask(self, str method, tuple arguments, int cause, what, int step):
        return hand_over(getattr(self.twin_at(step), method), arguments, cause, self.names, what)

    def _twin(self, bint exactly=False):
        return self.twin_at(SAME_UPDATE if exactly else SAME_STATE)

    def _last_update(self):
        return "" if self.solved is None else callbacks.describe_update(self.last.pair, self.last.one, self.last.other)

    def _take_own_equation(self):
        self.has_own_equation = True

    def _forward(self, str method, tuple arguments, keywords, int step, bint moves_state, bint changes_model):
        """For a method that only CoolProp has."""
        if moves_state and self.solved is not None and self.step == BEHIND and self.state.relabelled < 0:
            self.state.relabelled = label_of(self.solved, &self.state)    # it outlasts `clear`, and steers a guess
        try:
            if keywords:
                return getattr(self.twin_at(step), method)(*arguments, **keywords)
            return self.ask(method, arguments, BY_FLUID if self.fluid is None else BY_METHOD, method, step)
        finally:
            if changes_model:
                self.fluid = None
            if moves_state or changes_model:
                self.leave_to_twin()


def make_twins(kind, long long epoch):
    """For the states that were made in this epoch or before."""
    cdef list alone = []
    cdef PyObject* each = first_alone
    cdef Twinned state
    while each != NULL:
        if references(each) and (<Twinned>each).epoch <= epoch:
            alone.append(<object>each)
        each = (<Twinned>each).after
    for state in alone:
        state.make_twin(kind)
