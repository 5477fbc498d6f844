# The methods of AbstractState that we serve. _dropin/namespace.py adds the others.

from cpython.long cimport PyLong_AsLongAndOverflow, PyLong_Check

phases = []     # CoolProp's own, once one has been asked for

# With these errors, as with a TypeError, an update leaves the last state in place.
cdef tuple REFUSED_AT_ONCE = ("Input vapor quality", "Qmass out of range")


cdef inline int as_number(value, int limit) except -2:
    """-1 if CoolProp is to judge it."""
    cdef int overflow = 0
    if not (PyLong_Check(value) or isinstance(value, np.integer)):
        return -1
    cdef long number = PyLong_AsLongAndOverflow(value, &overflow)
    return number if 0 <= number < limit else -1


cdef inline Key as_key(value) except *:
    return KEYS[max(as_number(value, MOST_KEYS), 0)]


cdef inline bint has_bad_quality(const Pairing* pairing, double one, double other) noexcept:
    return is_quality(pairing.second) and not 0.0 <= (one if pairing.is_swapped else other) <= 1.0


cdef inline bint is_cached(int kind) noexcept:
    """Whether CoolProp keeps it, per mole, from its first reading to the next update."""
    return ENTHALPY <= kind <= ENERGY or kind in (GIBBS, HELMHOLTZ, CP, CV, SPEED_OF_SOUND)


cdef class AbstractStateBase(Twinned):
    cdef unsigned int kinds_read    # since the last update, a bit for each
    cdef object model               # see OwnModel in _dropin/own_models.py
    cdef bint is_model_known

    def __cinit__(self, *names, **keywords):
        cdef KeptFlags flags
        flags.keep()
        self.names, self.epoch = names, options.epoch
        self.imposed = self.twin_imposed = NOT_IMPOSED
        self.state.relabelled = -1
        if keywords:
            raise TypeError("AbstractState takes a back end and a fluid, without keywords")
        if options.is_on and len(names) == 2 and isinstance(names[0], str) and isinstance(names[1], str):
            self.fluid = self.twin_fluid = looked_up(fluids, names, "fluid_of_state")
        if self.fluid is None:
            self.make_twin(coolprop().AbstractState)
        else:
            self.link()

    def __init__(self, *names):
        pass

    cdef inline bint is_ours(self) noexcept:
        return self.solved is not None and self.solved is self.fluid

    cdef inline object given(self, str method, tuple arguments, value):
        global served
        served += 1
        if options.is_checked:
            callbacks.report.check_method(self, self.names, method, arguments, value)
        return value

    cdef inline object given_or_asked(self, str method, tuple arguments, double value, int step):
        if value == value:
            return self.given(method, arguments, value)
        return self.asked(method, arguments, step)

    cdef object asked(self, str method, tuple arguments, int step):
        cdef int cause = BY_FLUID if self.fluid is None else BY_STATE if self.solved is None else BY_OUTPUT
        return self.ask(method, arguments, cause, method, step)

    cdef inline double value_of(self, Key key) except? -1:
        if self.is_ours():
            self.kinds_read |= 1U << key.kind
            return read(self.solved, &self.state, key)
        return NAN if self.solved is None else self.left_over(key)

    cdef double left_over(self, Key key) except? -1:
        """What outlasts a change of composition."""
        if key.kind == TEMPERATURE or key.kind == PRESSURE:
            return read(self.solved, &self.state, key)
        if not (is_cached(key.kind) and self.kinds_read >> key.kind & 1):
            return NAN
        if key.kind == SPEED_OF_SOUND or key.is_molar:
            return read(self.solved, &self.state, key)
        return read(self.solved, &self.state, key_of(key.kind, True)) / self.fluid.molar_mass()

    cdef object own_model(self):
        if not self.is_model_known:
            self.model, self.is_model_known = callbacks.own_model(*self.names), True
        return self.model

    cdef object output(self, str method, tuple arguments, double value, int kind, str phase_name):
        """Of the state, or of the phase that is named. Our models also hold where the twin finds the state."""
        cdef int step = WITH_PHASES if phase_name else SAME_STATE
        if value == value or not has_own_model(kind) or self.own_model() is None or not self.model.gives(kind):
            return self.given_or_asked(method, arguments, value, step)
        if not (self.has_own_equation or (self.is_ours() and not phase_name)):
            given = self.twin_at(step), kind, phase_name, self.fluid is None or self.fluid.components.is_withdrawn
            value = hand_over(self.model.of_state, given, BY_STATE, self.names, method)
            if value == value:
                return value
        theirs = self.asked(method, arguments, step)
        self.model.gave_way(kind)
        return theirs

    def _gave_way(self, int kind):
        """After a method that has given the value of CoolProp's model."""
        if self.own_model() is not None:
            self.model.gave_way(kind)

    cdef object get(self, str method, int kind, bint is_molar):
        cdef KeptFlags flags
        flags.keep()
        return self.output(method, (), self.value_of(key_of(kind, is_molar)), kind, "")

    def _constant(self, str method, tuple arguments, int key):
        cdef KeptFlags flags
        flags.keep()
        cdef double value = NAN if self.fluid is None else self.fluid.constant(checked(key, MOST_KEYS))
        return self.given_or_asked(method, arguments, value, BEHIND)

    def update(self, pair, one, other, /):
        global served
        cdef KeptFlags flags
        flags.keep()
        cdef int number = as_number(pair, MOST_PAIRS), cause = BY_FLUID if self.fluid is None else BY_INPUTS
        cdef Fluid fluid = self.fluid
        cdef State state
        cdef double a, b
        cdef bint is_ours = fluid is not None and number >= 0 and PAIRS[number].is_served
        if is_ours and as_double(one, &a) and as_double(other, &b):
            cause = BY_STATE
            if self.may_be_lifted and fluid.is_served() and not has_bad_quality(&PAIRS[number], a, b):
                self.learn_imposed()
            if not self.may_be_lifted and solve(fluid, &PAIRS[number], a, b, self.imposed, &state):
                self.move_to(&state, Update(number, self.imposed, a, b))
                served += 1
                return
        try:
            self.ask("update", (pair, one, other), cause, number, BEHIND)
        except BaseException as error:
            if not (isinstance(error, TypeError) or str(error).startswith(REFUSED_AT_ONCE)):
                self.leave_to_twin()
            raise
        self.leave_to_twin()

    cdef inline void move_to(self, const State* state, Update update) noexcept:
        if update.imposed != NOT_IMPOSED and state.label != TWOPHASE and drops_phase(self.fluid, state.pairing):
            self.imposed = update.imposed = NOT_IMPOSED
        if state.label == TWOPHASE and self.fluid.components.is_pseudo_pure and state.pairing.first.kind == DENSITY:
            update = Update(NUMBER_OF_P_Q, update.imposed, state.point.p, state.point.Q)  # the twin can follow this
        self.state, self.solved, self.step, self.last, self.kinds_read = state[0], self.fluid, BEHIND, update, 0
        if state.label == TWOPHASE:
            self.last_wet, self.wet_fluid = update, self.fluid

    def update_nogil(self, input_pair, value1, value2):
        if self.fluid is not None:
            return AbstractStateBase.update(self, input_pair, value1, value2)
        self.ask("update_nogil", (input_pair, value1, value2), BY_FLUID, None, BEHIND)

    def specify_phase(self, phase, /):
        cdef int label = as_number(phase, NOT_IMPOSED + 1)
        if label < 0:
            return self._forward("specify_phase", (phase,), None, SAME_STATE, False, isinstance(phase, int))
        if self.twin is not None and self.solved is None:
            self.asked("specify_phase", (phase,), BEHIND)
            self.twin_imposed, self.state.relabelled = label, -1
        else:
            self.state.relabelled = label    # as in CoolProp, it is also the present state's
        self.imposed, self.may_be_lifted = label, False

    def unspecify_phase(self):
        if self.fluid is None:
            self.asked("unspecify_phase", (), BEHIND)
            self.twin_imposed = NOT_IMPOSED
        self.imposed, self.may_be_lifted = NOT_IMPOSED, False

    cdef object set_fractions(self, str method, fractions, bint by_mass):
        cdef KeptFlags flags
        flags.keep()
        cdef Fluid fluid = None
        cdef ComponentsBase components = None if self.fluid is None else self.fluid.components
        numbers = numbers_in(fractions) if components is not None else None
        if numbers is not None and not PyFloat_Check(numbers):
            fluid = fluid_at(components, numbers.tolist(), by_mass, components.is_tabular)
        if fluid is None:
            self.ask(method, (fractions,), BY_FLUID if components is None else BY_INPUTS, method, SAME_STATE)
            self.solved = None
            self.fluid = self.twin_fluid = None if components is None else Fluid(components)
        elif not (self.fluid.has_fractions and fluid.mole_fractions() == self.fluid.mole_fractions()):
            self.fluid = fluid

    def set_mole_fractions(self, fractions, /):
        self.set_fractions("set_mole_fractions", fractions, False)

    def set_mass_fractions(self, fractions, /):
        self.set_fractions("set_mass_fractions", fractions, True)

    def get_mole_fractions(self):
        if self.fluid is None or not self.fluid.has_fractions:
            return self.asked("get_mole_fractions", (), BEHIND)
        return self.fluid.mole_fractions()

    def _described(self, str method):
        found = None if self.fluid is None else self.fluid.components.described(method, self.names[0])
        return self.asked(method, (), BEHIND) if found is None else found

    def phase(self):
        cdef KeptFlags flags
        flags.keep()
        if not self.is_ours():
            return self.asked("phase", (), SAME_STATE)
        if not phases:
            phases[:] = callbacks.phases()
        return self.given("phase", (), phases[<int>self.value_of(key_of(PHASE, False))])

    def keyed_output(self, key, /):
        cdef KeptFlags flags
        flags.keep()
        cdef Key parsed = as_key(key)
        if parsed.kind == CONSTANT or parsed.kind == MOLAR_MASS:
            return self._constant("keyed_output", (key,), key)
        return self.output("keyed_output", (key,), self.value_of(parsed), parsed.kind, "")

    def trivial_keyed_output(self, key, /):
        cdef Key parsed = as_key(key)
        if parsed.kind == CONSTANT or parsed.kind == MOLAR_MASS:
            return self._constant("trivial_keyed_output", (key,), key)
        return self.asked("trivial_keyed_output", (key,), BEHIND)

    cdef object of_phase(self, str method, key, bint vapour):
        cdef KeptFlags flags
        flags.keep()
        cdef double value = read_phase(self.solved, &self.state, vapour, as_key(key)) if self.is_ours() else NAN
        if as_key(key).kind < CONDUCTIVITY:
            return self.given_or_asked(method, (key,), value, WITH_PHASES)
        return self.output(method, (key,), value, as_key(key).kind, "vapor" if vapour else "liquid")

    def saturated_liquid_keyed_output(self, key, /):
        return self.of_phase("saturated_liquid_keyed_output", key, False)

    def saturated_vapor_keyed_output(self, key, /):
        return self.of_phase("saturated_vapor_keyed_output", key, True)

    cdef object fractions_of_phase(self, str method, bint vapour):
        cdef KeptFlags flags
        flags.keep()
        found = phase_fractions(self.solved, &self.state, vapour) if self.is_ours() else None
        return self.asked(method, (), SAME_STATE) if found is None else self.given(method, (), found)

    def mole_fractions_liquid(self):
        return self.fractions_of_phase("mole_fractions_liquid", False)

    def mole_fractions_vapor(self):
        return self.fractions_of_phase("mole_fractions_vapor", True)

    def first_partial_deriv(self, of, by, constant, /):
        cdef KeptFlags flags
        flags.keep()
        cdef double value = NAN
        if self.is_ours():
            value = partial_derivative(self.solved, &self.state, as_key(of), as_key(by), as_key(constant))
        return self.given_or_asked("first_partial_deriv", (of, by, constant), value, SAME_STATE)

    def first_saturation_deriv(self, of, by, /):
        cdef KeptFlags flags
        flags.keep()
        cdef double value = NAN
        if self.is_ours():
            value = saturation_derivative(self.solved, &self.state, as_key(of), as_key(by))
        return self.given_or_asked("first_saturation_deriv", (of, by), value, WITH_PHASES)

    def first_two_phase_deriv(self, of, by, constant, /):
        cdef KeptFlags flags
        flags.keep()
        cdef double value = NAN
        if self.is_ours():
            value = two_phase_derivative(self.solved, &self.state, as_key(of), as_key(by), as_key(constant))
        return self.given_or_asked("first_two_phase_deriv", (of, by, constant), value, WITH_PHASES)

    def T(self):
        return self.get("T", TEMPERATURE, False)

    def p(self):
        return self.get("p", PRESSURE, False)

    def Q(self):
        return self.get("Q", QUALITY, False)

    def Qmass(self):
        return self.get("Qmass", MASS_QUALITY, False)

    def rhomass(self):
        return self.get("rhomass", DENSITY, False)

    def rhomolar(self):
        return self.get("rhomolar", DENSITY, True)

    def hmass(self):
        return self.get("hmass", ENTHALPY, False)

    def hmolar(self):
        return self.get("hmolar", ENTHALPY, True)

    def smass(self):
        return self.get("smass", ENTROPY, False)

    def smolar(self):
        return self.get("smolar", ENTROPY, True)

    def umass(self):
        return self.get("umass", ENERGY, False)

    def umolar(self):
        return self.get("umolar", ENERGY, True)

    def gibbsmass(self):
        return self.get("gibbsmass", GIBBS, False)

    def gibbsmolar(self):
        return self.get("gibbsmolar", GIBBS, True)

    def helmholtzmass(self):
        return self.get("helmholtzmass", HELMHOLTZ, False)

    def helmholtzmolar(self):
        return self.get("helmholtzmolar", HELMHOLTZ, True)

    def cpmass(self):
        return self.get("cpmass", CP, False)

    def cpmolar(self):
        return self.get("cpmolar", CP, True)

    def cvmass(self):
        return self.get("cvmass", CV, False)

    def cvmolar(self):
        return self.get("cvmolar", CV, True)

    def cp0mass(self):
        return self.get("cp0mass", CP0, False)

    def cp0molar(self):
        return self.get("cp0molar", CP0, True)

    def compressibility_factor(self):
        return self.get("compressibility_factor", Z, False)

    def speed_sound(self):
        return self.get("speed_sound", SPEED_OF_SOUND, False)

    def isothermal_compressibility(self):
        return self.get("isothermal_compressibility", COMPRESSIBILITY, False)

    def isobaric_expansion_coefficient(self):
        return self.get("isobaric_expansion_coefficient", EXPANSIVITY, False)

    def conductivity(self):
        return self.get("conductivity", CONDUCTIVITY, False)

    def viscosity(self):
        return self.get("viscosity", VISCOSITY, False)

    def Prandtl(self):
        return self.get("Prandtl", PRANDTL, False)

    def surface_tension(self):
        return self.get("surface_tension", SURFACE_TENSION, False)
