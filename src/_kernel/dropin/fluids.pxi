# The fluid of a call: its components as CoolProp knows them, a composition, and the kernel's object for it.

# Mole fractions that miss a sum of 1 by more are CoolProp's, which does not normalise them.
cdef const double WHOLE = 1e-11

# In the kernel's order. The offsets lead from its h and s to the caller's, per mass.
cdef struct Composition:
    double x[MOST_FRACTIONS]
    double molar_mass, h_offset, s_offset
    bint is_built_in    # it is the one that an Engine was made for


cdef inline bint is_in_reach(double T, double rho) noexcept:
    """Whether the equations can be evaluated there without overflow."""
    return 1.0 < T < 1e4 and 1e-100 < rho < 1e4


@cython.final
cdef class Solver:
    """Each of the `parts` is a component's index in the kernel, the anchor of its h and s there, and how a blend
    stretches its temperature."""
    cdef object source
    cdef bint has_tables
    cdef int indices[MOST_FRACTIONS]
    cdef double anchors[MOST_FRACTIONS][3]

    def __init__(self, source, bint has_tables, parts):
        cdef int i
        self.source, self.has_tables = source, has_tables
        for i in range(checked(len(parts), MOST_FRACTIONS + 1)):
            self.indices[i], self.anchors[i][0], self.anchors[i][1], self.anchors[i][2] = parts[i]
            checked(self.indices[i], len(parts))


cdef class ComponentsBase:
    """In the caller's order. _dropin/components.py adds the methods that are called here."""
    cdef int count
    cdef double molar_masses[MOST_FRACTIONS]
    cdef double anchors[MOST_FRACTIONS][2]
    cdef public double T_min, T_critical    # of a mixture: nothing colder is ours, and nothing hotter is wet
    cdef double p_critical, rho_critical, T_max, p_max  # unless it is a mixture
    cdef tuple tension
    cdef bint is_pseudo_pure
    cdef public bint is_withdrawn, is_announced, is_tabular
    cdef public str spelling    # for CoolProp's PropsSI, of a named blend that it lacks; else None
    cdef public Solver general  # for any composition

    def __init__(self, parts):
        cdef int i
        self.count = checked(len(parts), MOST_FRACTIONS + 1)
        for i in range(self.count):
            self.molar_masses[i], self.anchors[i][0], self.anchors[i][1] = parts[i]

    def set_pure(self, limits, tension, bint is_pseudo_pure):
        self.p_critical, self.rho_critical, self.T_max, self.p_max = limits
        self.tension, self.is_pseudo_pure = tension, is_pseudo_pure

    def at(self, fractions, bint wants_tables=False):
        """A Fluid, or None if CoolProp is to judge these fractions."""
        return fluid_at(self, fractions, False, wants_tables)


@cython.final
cdef class Fluid:
    """Without fractions it stands for a mixture whose composition is not set, or is one for CoolProp."""
    cdef readonly ComponentsBase components
    cdef Solver solver
    cdef dict constants
    cdef bint has_fractions, wants_tables, is_prepared
    cdef double fractions[MOST_FRACTIONS]
    cdef Composition feed

    def __init__(self, ComponentsBase components not None):
        self.components = components

    cdef list mole_fractions(self):
        return [self.fractions[i] for i in range(self.components.count)]

    cdef inline bint is_served(self) noexcept:
        return options.is_on and self.has_fractions and not self.components.is_withdrawn

    cdef inline const double* x_of(self, const Composition* composition) noexcept:
        if composition.is_built_in:
            return NULL
        return &composition.x[0]

    cdef int prepare(self) except -1:
        """Only a state needs a solver, which may take milliseconds to make."""
        cdef Solver solver = None if self.wants_tables else self.components.general
        cdef int i
        if solver is None:
            solver = self.components.solver(tuple(self.mole_fractions()), self.wants_tables)
        if solver is not None:
            for i in range(self.components.count):
                self.feed.x[solver.indices[i]] = self.fractions[i]
            self.solver = solver
            self.weigh(&self.feed)
            self.feed.is_built_in = solver.has_tables
        self.is_prepared = True
        return 0

    cdef void weigh(self, Composition* composition) noexcept:
        cdef double x, h = 0.0, s = 0.0, molar_mass = 0.0
        cdef int i
        for i in range(self.components.count):
            x = composition.x[self.solver.indices[i]]
            molar_mass += x * self.components.molar_masses[i]
            h += x * (self.components.anchors[i][0] - self.solver.anchors[i][0]) * self.solver.anchors[i][2]
            s += x * (self.components.anchors[i][1] - self.solver.anchors[i][1])
        composition.molar_mass, composition.h_offset, composition.s_offset = molar_mass, h / molar_mass, s / molar_mass
        composition.is_built_in = False

    cdef double molar_mass(self) noexcept:
        cdef double total = 0.0
        cdef int i
        for i in range(self.components.count):
            total += self.fractions[i] * self.components.molar_masses[i]
        return total

    cdef double constant(self, int key) except? -1:
        if not self.is_served():
            return NAN
        if KEYS[key].kind == MOLAR_MASS:
            return self.molar_mass()
        if self.constants is None:
            self.constants = {}
        value = self.constants.get(key)
        if value is None:
            value = self.constants[key] = self.components.constant(key, tuple(self.mole_fractions()), self.wants_tables)
        return value

    cdef list fractions_of(self, const Composition* phase):
        """In the caller's order."""
        return [phase.x[self.solver.indices[i]] for i in range(self.components.count)]

    cdef double tension_of(self, double T, const double* rho, const double* x, const double* y) except? -1:
        cdef double value = kernel.tension(self.solver.source, T, rho, x, y)
        if not (value >= 0.0 and isfinite(T + rho[0] + rho[1])):
            return NAN
        self.components.announce_tension()
        return value

    def tension_at(self, double T, tuple liquid, tuple vapour):
        """Between phases that CoolProp has found, each a density and mole fractions; NaN if there is none."""
        cdef KeptFlags flags
        flags.keep()
        cdef double rho[2]
        cdef double x[2][MOST_FRACTIONS]
        if not self.is_prepared:
            self.prepare()
        if self.solver is None:
            return NAN
        rho[0], rho[1] = liquid[0], vapour[0]
        for i in range(self.components.count):
            x[0][self.solver.indices[i]], x[1][self.solver.indices[i]] = liquid[1][i], vapour[1][i]
        return self.tension_of(T, rho, x[0], x[1])

    def transport_at(self, double T, double rhomolar):
        """The conductivity, the viscosity and the Prandtl number, whatever phase is stable; NaN where there is none."""
        cdef KeptFlags flags
        flags.keep()
        cdef OnePhase own
        if not self.is_prepared:
            self.prepare()
        cdef double rho = rhomolar * self.feed.molar_mass
        if self.solver is None or not is_in_reach(T, rho):
            return NAN, NAN, NAN
        kernel.evaluate(self.solver.source, self.x_of(&self.feed), T, rho, WITH_VISCOSITY, &own)
        return own.conductivity, own.viscosity, own.viscosity * own.cp / own.conductivity


cdef Fluid fluid_at(ComponentsBase components, fractions, bint by_mass, bint wants_tables):
    cdef Fluid fluid = Fluid.__new__(Fluid)
    cdef double total = 0.0
    cdef int i
    if len(fractions) != components.count:
        return None
    for i in range(components.count):
        fluid.fractions[i] = fractions[i]
        if by_mass:
            fluid.fractions[i] /= components.molar_masses[i]
        if not fluid.fractions[i] >= 0.0:
            return None
        total += fluid.fractions[i]
    if by_mass and 0.0 < total < 1e300:
        for i in range(components.count):
            fluid.fractions[i] /= total
    elif not fabs(total - 1.0) <= WHOLE:
        return None
    fluid.components, fluid.has_fractions = components, True
    fluid.wants_tables = wants_tables and components.count > 1
    return fluid
