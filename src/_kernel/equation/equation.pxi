# A Helmholtz-energy equation of state, pure or mixed, as a sum of (factor in tau) x (factor in delta).
#
# Derivatives are scaled, as in delta da/ddelta, so that none divides by a density that may be zero.

# The sizes keep the arrays of a Work from starting a multiple of 4 KB apart, where they would fight for the cache.
cdef enum:
    MAX_FACTORS = 183
    MAX_SHAPES = 72
    MAX_DAMPINGS = 105
    MAX_GROUPS = 136
    MAX_COMPONENTS = 16
    MAX_POWER = 24
    MAX_EINSTEIN = 64

cpdef enum TauKind:
    TAU_POWER       # tau^t
    TAU_GAUSSIAN    # tau^t exp(-beta (tau - gamma)^2)
    TAU_STRETCHED   # tau^t exp(-beta tau^gamma)
    TAU_GAO         # tau^t exp(1 / (beta (tau - gamma)^2 + b))

# The factors in tau are numbered: the shapes, the plain powers, then 1 and tau, then the products.
cdef struct Shape:
    int kind
    double t, beta, gamma, b

# A power of tau that is the product of two earlier ones, which saves an exponential.
cdef struct Product:
    int left, right

# exp(-g delta^power) if power is not 0, else exp(-eta (delta - epsilon)^2 - beta (delta - gamma)).
# Damping number damping_count is the constant 1.
cdef struct Damping:
    int power
    double g, eta, epsilon, beta, gamma

# n x factor x delta^d x damping. For a plain power of tau, t and t2 = t (t - 1) give its derivatives.
cdef struct Term:
    Py_ssize_t factor, damping, power  # numbers from the Python layer; fill_equation makes them byte offsets
    double n, d, t, t2
    double reference        # n x factor at the enhancement's T_ref
    double by_w1, by_w2     # w2 + D w2 = by_w1 w1 + by_w2 w2, for its damping (see Isochore)

cdef struct NonAnalytic:
    double n, a, b, beta, A, B, C, D

# The terms of one component, or of one pair's departure function. Those with a plain power of tau come first.
# fill_equation multiplies their n by `weight`, which is x_first, or x_first x_second if the two differ.
cdef struct Group:
    int plain_end, term_end, non_analytic_end, first, second
    double weight

# Ideal-gas cp / R: powers c T^t, and Planck-Einstein terms whose Helmholtz energy is n ln(1 - g exp(-theta / T)).
cdef struct HeatPower:
    double c, t

cdef struct Einstein:
    double n, theta, g

cdef struct Equation:
    double T_reducing, rho_reducing, R, cp0_constant
    double h_constant, s_constant   # over R; they fix the zeros of h and s
    double s_by_log_rho             # -1, but for a blend whose components have gas constants of their own
    double tau_ref                  # at the enhancement's T_ref, or 0
    int highest_power, shape_count, exponent_count, product_count, damping_count
    int term_count, group_count
    int non_analytic_count, power_count, einstein_count
    const Shape* shapes
    const double* exponents
    const Product* products
    const Damping* dampings
    const Term* terms
    const Group* groups
    const NonAnalytic* non_analytic
    const HeatPower* heat_powers
    const Einstein* einstein

# The residual Helmholtz energy a. With D = delta d/ddelta: ad = Da, k = (D + D^2) a and k_ref is k at T_ref.
cdef struct Residual:
    vec a, ad, k, at, att, adt, k_ref
