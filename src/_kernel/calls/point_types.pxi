# What points.pxi and the dropin module exchange. Values are per mass, and on the kernel's reference state.

cdef enum:
    MOST_FRACTIONS = 16

# Over a mixture's reducing temperature. A warmer isotherm has one root, whichever phase is imposed.
cdef const double WARMEST_LOOP = 1.05

cdef enum Imposed:
    ANY_BRANCH
    LIQUID_BRANCH
    GAS_BRANCH

# Each includes those before it.
cdef enum Depth:
    UNEVALUATED
    THERMODYNAMICS
    WITH_CONDUCTIVITY
    WITH_VISCOSITY

cdef enum WetSlope:
    T_BY_P_AT_Q
    RHO_BY_H_AT_P
    RHO_BY_P_AT_H

# Q is NaN off the dome. h, s and u are those of a wet state only.
cdef struct Point:
    double T, p, rho, Q, h, s, u
    double locator[3]
    bint may_be_solid, is_next_to_line

# See State. A transport property without a value is NaN.
cdef struct OnePhase:
    double p, h, s, cp, cv, cp0, R, T_reducing, rho_reducing, stiffness, expansion, h_by_log_rho, u_by_log_rho
    double conductivity, viscosity

# `source` is an Engine, whose own composition is a NULL `x`. The first three return whether they found the state.
# `tension` takes a blend's two densities, and the mole fractions of its liquid and its vapour.
cdef struct PointCalls:
    int (*locate)(object source, const double* x, int pair, int branch, double a, double b, Point*) except -1
    int (*evaluate)(object source, const double* x, double T, double rho, int depth, OnePhase*) except -1
    int (*coexisting)(object source, const double* x, const Point*, bint vapour, Point* phase, double* y) except -1
    double (*slope)(object source, const double* x, const Point*, int which) except? -1
    double (*tension)(object source, double T, const double* rho, const double* x, const double* y) except? -1
