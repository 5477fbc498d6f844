# Starts for the solvers, from corresponding states and Raoult's law; and the mass balance of a split.
#
# Unknown: the vapour fraction beta, or at a given beta the T or p.
# Equations: x = z / (1 - beta + beta K) and y = K x, with sum y = sum x (Rachford & Rice 1952), solved as a logarithm.
# The estimate of K is the vapour pressure of Wilson 1968 over p.

# Above this fraction of the reducing temperature, an isotherm has no false phase.
cdef const double LOOPS_END = 0.96

# From delta = 1, the loops reach this many times as far toward the liquid as toward the vapour.
cdef const double LIQUID_LOOPS = 1.3

# A true vapour is softer than the ideal gas. One that is stiffer by more than this lies on a loop.
cdef const double STIFFEST_VAPOUR = 0.1

# Above this reduced density a phase counts as a liquid at any temperature.
cdef const double PLAIN_LIQUID = 1.5

# Below this fraction of its triple point's temperature a component would be solid, and its equation says nothing.
cdef const double COLDEST_LIQUID = 0.8

# A liquid's search starts this much denser than its estimate, so that it comes to the root from the stable side.
cdef const double DENSER_START = 1.03

# A vapour's start, from the virial equation or the ideal gas, has at most this fraction of the densest vapour's
# density (see outer_branches), to stay clear of the spinodal.
cdef const double VIRIAL_REACH = 0.6
cdef const double IDEAL_GAS_REACH = 0.3

# The range of 1 - T / T_reducing in which a liquid's density is estimated. Beyond it the formula leaves the branch.
cdef const double WARMEST_ESTIMATE = 0.02, COLDEST_ESTIMATE = 0.8

# |ln K| is capped at this, so that no product overflows.
cdef const double LARGEST_LOG_K = 100.0

# A start needs no more than two digits.
cdef const double ROUGHLY = 1e-2
cdef enum:
    ESTIMATE_STEPS = 40

# The brackets and the starts of the estimates, in ln(p / Pa) and in tau = T_reducing / T. They hold every dome.
cdef const double LOWEST_LOG_P = -80.0, FIRST_LOG_P = 12.0, HIGHEST_LOG_P = 19.0
cdef const double LOWEST_TAU = 0.2, FIRST_TAU = 1.3, HIGHEST_TAU = 8.0


cdef inline vec cube_root(vec x) noexcept nogil:
    """Returns 0 for an x that is negative or next to zero."""
    return where(x > 1e-12, 1.0 / inverse_cbrt(maximum(x, 1e-12)), 0.0)


cdef void outer_branches(vec T, vec T_reducing, vec* densest_vapour, vec* thinnest_liquid) noexcept nogil:
    """Sets the reduced densities between which the equation may have false phases. They lie inside the spinodals."""
    cdef vec width = cube_root(1.0 - T / (LOOPS_END * T_reducing))
    densest_vapour[0], thinnest_liquid[0] = 1.0 - width, 1.0 + LIQUID_LOOPS * width


cdef inline mask is_outer(vec T, vec T_reducing, vec delta, const Residual* r) noexcept nogil:
    """Whether a state is mechanically stable and on the true liquid or vapour branch, and not on a loop."""
    cdef vec vapour, liquid
    outer_branches(T, T_reducing, &vapour, &liquid)
    return (r.k > -1.0) & ((delta >= liquid) | ((delta <= vapour) & ((r.k < STIFFEST_VAPOUR) | (vapour == 1.0))))


cdef inline mask is_liquid_like(const Phase* phase) noexcept nogil:
    return (phase.delta > 1.0) & (phase.T < phase.reducing.T)


cdef inline mask is_cold_liquid(const Phase* phase) noexcept nogil:
    """Whether the phase is dense and well below its critical point. It then never counts as a split's vapour."""
    return (phase.delta >= 1.0) & (phase.T <= LOOPS_END * phase.reducing.T)


cdef inline mask is_plain_liquid(const Phase* phase) noexcept nogil:
    """Whether the phase is clearly a liquid. Near a critical point of vapour and liquid, one of the two is not."""
    return is_cold_liquid(phase) | (phase.delta > PLAIN_LIQUID)


cdef inline mask may_be_liquid(const Blend* blend, int i, vec T) noexcept nogil:
    return T > COLDEST_LIQUID * blend.volatilities[i].T_triple


cdef inline vec log_vapour_pressure(const Blend* blend, int i, vec over_T) noexcept nogil:
    """ln(p / Pa) of component i, by Wilson's estimate."""
    cdef const Volatility* own = &blend.volatilities[i]
    return own.log_p_critical + own.steepness * (1.0 - blend.constituents[i].T_reducing * over_T)


cdef vec liquid_estimate(const Blend* blend, const vec* x, vec T, vec T_reducing) noexcept nogil:
    """The reduced density of a saturated liquid, by a rough rule of corresponding states."""
    cdef vec acentric = 0.0, below = clip(1.0 - T / T_reducing, WARMEST_ESTIMATE, COLDEST_ESTIMATE)
    cdef int i
    for i in range(blend.count):
        acentric += x[i] * blend.volatilities[i].acentric
    return 1.0 + 0.85 * below + (1.74 + 0.8 * acentric) * cube_root(below)


cdef vec vapour_estimate(const Blend* blend, const Reducing* reducing, vec T, vec p) noexcept nogil:
    """The reduced density of a vapour, from a reduced second virial coefficient of -0.9 tau^3."""
    cdef vec ideal = p * reducing.v / (blend.gas_constant * T), tau = reducing.T / T, densest, liquid
    outer_branches(T, reducing.T, &densest, &liquid)
    ideal = ideal / (0.5 + sqrt(maximum(0.25 - 0.9 * tau * tau * tau * ideal, 0.0)))
    return minimum(ideal, VIRIAL_REACH * densest)


cdef void normalise(vec* x, int count) noexcept nogil:
    cdef vec total = 0.0
    cdef int i
    for i in range(count):
        total += x[i]
    total = 1.0 / total
    for i in range(count):
        x[i] = maximum(x[i] * total, LEAST_IN_PHASE)


cdef void divide_feed(Flash* flash, const Split* split) noexcept nogil:
    """Sets both phases' mole fractions from the split's K and beta, with their slopes and flash.imbalance."""
    cdef vec K, over, liquid = 0.0, vapour = 0.0, beta = split.u[flash.count + BETA], rest = 1.0 - beta
    cdef int i
    for i in range(flash.count):
        K = exp(clip(split.u[i], -LARGEST_LOG_K, LARGEST_LOG_K))
        over = 1.0 / (rest + beta * K)
        flash.phases[0].x[i] = flash.z[i] * over
        flash.phases[1].x[i] = flash.phases[0].x[i] * K
        liquid += flash.phases[0].x[i]
        vapour += flash.phases[1].x[i]
        flash.x_by_K[0][i], flash.x_by_K[1][i] = -beta * K * over, rest * over
        flash.x_by_beta[i] = (1.0 - K) * over
    flash.beta, flash.imbalance = beta, log(vapour / liquid)
    normalise(flash.phases[0].x, flash.count)
    normalise(flash.phases[1].x, flash.count)


cdef inline vec imbalance_by_K(const Flash* flash, int i) noexcept nogil:
    """The slope of flash.imbalance by ln K of component i."""
    return flash.phases[1].x[i] * flash.x_by_K[1][i] - flash.phases[0].x[i] * flash.x_by_K[0][i]


cdef vec imbalance_by_beta(const Flash* flash) noexcept nogil:
    cdef vec slope = 0.0
    cdef int i
    for i in range(flash.count):
        slope += (flash.phases[1].x[i] - flash.phases[0].x[i]) * flash.x_by_beta[i]
    return slope


cdef void solve_rachford_rice(Flash* flash, Split* split, mask lanes) noexcept nogil:
    """Sets the split's beta to a rough root for its K, or to 0 or 1 if the root lies beyond them."""
    cdef vec* beta = &split.u[flash.count + BETA]
    cdef Newton root
    cdef vec tolerance
    cdef int i
    start_newton(&root, lanes, 0.0, 0.5, 1.0)
    for i in range(ESTIMATE_STEPS):
        beta[0] = where(lanes, root.x, beta[0])
        if not any_lane(root.active):
            break
        divide_feed(flash, split)
        tolerance = ROUGHLY * minimum(root.x, 1.0 - root.x)
        newton_step(&root, flash.imbalance < 0.0, -flash.imbalance / imbalance_by_beta(flash), tolerance, i)


cdef void estimate_split(Flash* flash, int given, vec value, vec Q, mask lanes, Split* split) noexcept nogil:
    """Overwrites the split in every lane with Raoult's law at a given T or p, taking Q for beta.

    The unknown is -ln p or -T_reducing / T, so that flash.imbalance rises with it.
    """
    cdef const Blend* blend = flash.blend
    cdef vec* rest = split.u + flash.count
    cdef Newton root
    cdef Reducing reducing
    cdef vec slope, over_T = 1.0 / value, log_p = log(value), over_reducing = 1.0 / flash.reducing.T, T
    cdef int i, k, end
    rest[BETA] = Q
    if given == BY_T:
        start_newton(&root, lanes, -HIGHEST_LOG_P, -FIRST_LOG_P, -LOWEST_LOG_P)
    else:
        start_newton(&root, lanes, -HIGHEST_TAU, -FIRST_TAU, -LOWEST_TAU)
    for k in range(ESTIMATE_STEPS):
        if given == BY_T:
            log_p = -root.x
        else:
            over_T = -root.x * over_reducing
        for i in range(flash.count):
            split.u[i] = log_vapour_pressure(blend, i, over_T) - log_p
        divide_feed(flash, split)
        if not any_lane(root.active):
            break
        slope = 0.0
        for i in range(flash.count):
            slope += imbalance_by_K(flash, i) * (
                1.0 if given == BY_T else blend.volatilities[i].steepness * blend.constituents[i].T_reducing
            )
        if given != BY_T:
            slope = slope * over_reducing
        newton_step(&root, flash.imbalance > 0.0, -flash.imbalance / slope, ROUGHLY, k)
        root.active &= <mask>(k < ESTIMATE_STEPS - 2)
    T = 1.0 / over_T
    rest[LOG_T] = log(T)
    for end in range(2):
        for i in range(flash.count):
            flash.work.x[i] = flash.phases[end].x[i]
        set_composition(blend, flash.work, &reducing)
        rest[end] = log(
            vapour_estimate(blend, &reducing, T, exp(log_p)) if end
            else liquid_estimate(blend, flash.work.x, T, reducing.T)
        )
