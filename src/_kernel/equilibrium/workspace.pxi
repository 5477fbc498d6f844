# What the solvers of phase equilibria share: the feed in each lane, their scratch memory, and their common limits.
#
# z, x and y are the mole fractions of the feed, the liquid and the vapour, and K = y / x. delta is a phase's density
# over its own reducing density. A "reducing" temperature lies near the critical one.
#
# The limits of steps and searches in this folder were found by trial, on the mixtures in tests/thermo. A poor one makes
# a search slow or makes it fail; the tolerances and the tests of stability decide which result is accepted.

# A Split holds ln(y / x) of each component, and then these.
cdef enum:
    LOG_LIQUID      # ln delta of the liquid
    LOG_VAPOUR
    LOG_T
    BETA            # the vapour fraction by mole
    SPLIT_REST      # the number of these

cdef struct Split:
    vec u[MAX_UNKNOWNS]

# One more Quantity: the logarithm of the liquid's reduced density over the vapour's. It falls steadily to zero along
# every line of constant quality, and fixing it excludes the trivial root of two equal phases.
cdef enum:
    BY_GAP = QUANTITY_COUNT

# One flash calculation in each lane.
cdef struct Flash:
    const Blend* blend
    Work* work
    int count
    bint with_entropy
    mask is_wide                        # see WIDE_BOILING
    mask seeks_liquids, has_met_liquid  # whether a second liquid rules out a state, and whether one was seen
    mask may_be_ambiguous               # whether a given quality needs quality_scan.pxi
    vec z[MAX_COMPONENTS]
    Reducing reducing
    vec R, T_min, T_ceiling, p_ceiling
    vec p_critical, T_hottest           # the components' mean, and the highest reducing temperature among them
    Phase phases[2]                     # the liquid and the vapour of the last Split that was evaluated
    Phase third                         # a trial phase of second_liquid.pxi
    vec third_x[MAX_COMPONENTS]         # with third_delta, the last such phase that lay below the tangent plane
    vec third_delta
    IdealGas gases[MAX_COMPONENTS]
    vec x_by_K[2][MAX_COMPONENTS]       # d ln x / d ln K of each phase, before x is normalised
    vec x_by_beta[MAX_COMPONENTS]       # d ln x / d beta, which is the same in both phases
    vec beta, imbalance                 # imbalance is ln(sum y / sum x), the residual of the mass balance
    vec feed_fugacity[MAX_COMPONENTS]   # the log_fugacity of the phase whose stability is tested
    vec ends[2][MAX_COMPONENTS]         # the mole fractions of that test's densest and thinnest phase
    vec gradient[MAX_UNKNOWNS]
    System system
    Split found, trial, start, line, tangent, first_root, metastable
    Split lines[2]                      # an isobar's bubble point and dew point

# Floors, which give every concentration a logarithm.
cdef const double LEAST_FRACTION = 1e-30   # of a component that is absent from the feed; it changes no digit of a sum
cdef const double LEAST_IN_PHASE = 1e-80   # a phase may hold far less of it than the feed
cdef const double THINNEST_PHASE = 1e-100  # a reduced density

# What rounding can do to an input.
cdef const double Q_ROUNDING = 1e-12  # a quality this near 0 or 1 lies on a saturation line
cdef const double T_ROUNDING = 1e-9   # a T within this fraction of a limit lies on it

# The equation is trusted somewhat beyond its stated range. dome.py sets the same ceilings.
cdef const double BEYOND_T_MAX = 1.5
cdef const double BEYOND_P_MAX = 1.01
cdef const double LEAST_T_CEILING = 1000.0  # K
cdef const double LEAST_P_MAX = 200e6       # Pa

# No split is looked for above this multiple of the highest reducing temperature among the components.
cdef const double HOTTEST_SPLIT = 1.1

# Below this fraction of the components' mean critical pressure, Raoult's law is a good enough start on an isobar.
cdef const double SUBCRITICAL_P = 0.9

# For lanes without a state, which are computed along with the others.
cdef const double HARMLESS_T = 300.0, HARMLESS_P = 1e5, HARMLESS_DELTA = 1e-3

# Components boil far apart if their reducing temperatures differ by this factor. In R441A it is 1.39.
cdef const double WIDE_BOILING = 1.5

# They also count as such if their critical pressures differ by this factor: liquids like water and hexane hardly mix.
cdef const double UNLIKE_PRESSURES = 4.0


cdef mask boils_far_apart(const Blend* blend, const vec* z) noexcept nogil:
    cdef mask is_wide = 0
    cdef int i, j
    for i in range(blend.count):
        for j in range(blend.count):
            if (
                blend.constituents[i].T_reducing > WIDE_BOILING * blend.constituents[j].T_reducing
                or blend.volatilities[i].p_critical > UNLIKE_PRESSURES * blend.volatilities[j].p_critical
            ):
                is_wide |= (z[i] > LEAST_FRACTION) & (z[j] > LEAST_FRACTION)
    return is_wide


cdef Flash* start_flash(const Blend* blend, Work* work, const vec* z, bint with_entropy) noexcept nogil:
    """Sets up the Flash in work.spare for the feed z, in place of any earlier one. Its limits are means by mole."""
    cdef Flash* flash = <Flash*>work.spare
    cdef const Volatility* own
    cdef vec T_max = 0.0, p_max = 0.0
    cdef int i
    flash.blend, flash.work, flash.count, flash.with_entropy = blend, work, blend.count, with_entropy
    is_interrupted(work)    # the caller's loop learns of it too
    flash.T_min = flash.p_critical = flash.T_hottest = 0.0
    for i in range(blend.count):
        own = &blend.volatilities[i]
        flash.z[i] = maximum(z[i], LEAST_FRACTION)
        flash.T_min += flash.z[i] * own.T_triple
        flash.p_critical += flash.z[i] * own.p_critical
        T_max += flash.z[i] * own.T_max
        p_max += flash.z[i] * own.p_max
        flash.T_hottest = maximum(where(z[i] > LEAST_FRACTION, blend.constituents[i].T_reducing, 0.0), flash.T_hottest)
    flash.is_wide = boils_far_apart(blend, z)
    flash.may_be_ambiguous = flash.seeks_liquids = flash.is_wide
    flash.has_met_liquid = 0
    load_feed(flash)
    flash.R = blend.gas_constant / flash.reducing.molar_mass
    flash.T_min = flash.T_min * (1.0 - T_ROUNDING)
    flash.T_ceiling = maximum(BEYOND_T_MAX * T_max, LEAST_T_CEILING)
    flash.p_ceiling = BEYOND_P_MAX * maximum(p_max, LEAST_P_MAX)
    start_split(flash, &flash.found)
    start_split(flash, &flash.line)
    start_split(flash, &flash.tangent)
    start_split(flash, &flash.start)
    return flash


cdef void load_feed(Flash* flash) noexcept nogil:
    """Makes the feed the composition at which the Work evaluates the equation of state."""
    cdef int i
    for i in range(flash.count):
        flash.work.x[i] = flash.z[i]
    set_composition(flash.blend, flash.work, &flash.reducing)


cdef void start_split(const Flash* flash, Split* split) noexcept nogil:
    """Fills the split with harmless numbers, for the lanes that no solver will set."""
    cdef vec* rest = split.u + flash.count
    cdef int i
    for i in range(flash.count):
        split.u[i] = 0.0
    rest[LOG_LIQUID], rest[LOG_VAPOUR], rest[LOG_T], rest[BETA] = 0.5, -1.0, 6.0, 0.5


cdef void copy_split(const Flash* flash, const Split* source, mask lanes, Split* target) noexcept nogil:
    cdef int i
    for i in range(flash.count + SPLIT_REST):
        target.u[i] = where(lanes, source.u[i], target.u[i])


cdef inline vec gap_of(const Flash* flash, const Split* split) noexcept nogil:
    return split.u[flash.count + LOG_LIQUID] - split.u[flash.count + LOG_VAPOUR]


cdef inline vec temperature_of(const Flash* flash, const Split* split) noexcept nogil:
    return exp(split.u[flash.count + LOG_T])


cdef inline vec scale_for(const Flash* flash, int quantity, vec value) noexcept nogil:
    """The scale against which an error in this quantity is judged."""
    if quantity == BY_Q:
        return 1.0
    if quantity == BY_S:
        return flash.R
    return flash.R * flash.reducing.T if is_caloric(quantity) else value
