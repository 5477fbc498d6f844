# From a state to its conductivity, and the verdict on the result.

# The model's stated range on one side of the critical density.
cdef struct Range:
    double T_min, T_max, p_max, rho_max

cdef struct Model:
    Program program
    bint has_crossover, vapour_only
    Crossover crossover
    Range liquid, vapour
    double R, rho_reducing
    double melting[3]   # the melting temperature as a polynomial in p


cdef inline mask within(const Range* stated, const State* state, double p_slack) noexcept nogil:
    return (
        (state.T >= stated.T_min) & (state.T <= stated.T_max)
        & (state.p <= stated.p_max * p_slack) & (state.rho <= stated.rho_max)
    )


cdef vec transport(const Model* model, const State* state, int pair, vec status, Transport* out) noexcept nogil:
    cdef mask unsolved = run_program(&model.program, state, has_value(status), out)
    cdef vec bracket
    if model.has_crossover:
        # d rho/d p = 1 / (R T stiffness), so T_ref cancels from the second term.
        bracket = (state.stiffness_ref - state.stiffness) / (
            model.R * state.T * state.stiffness * state.stiffness_ref
        )
        out.critical += critical_enhancement(
            &model.crossover, state.T, state.rho, state.cp, state.cv, out.viscosity, bracket
        )
    out.conductivity = out.dilute + out.residual + out.critical     # Perkins & Huber 2011, eq 4

    # A liquid's pressure, computed from a rounded density, is good to about 0.1 %.
    cdef double p_slack = 1.001 if pair == T_RHO else 1.0
    cdef mask dense = state.rho > model.rho_reducing
    cdef mask stated = (
        (dense & within(&model.liquid, state, p_slack)) | (invert(dense) & within(&model.vapour, state, p_slack))
    ) & (state.T >= model.melting[0] + state.p * (model.melting[1] + state.p * model.melting[2]))
    cdef mask physical = (
        (out.conductivity > 0.0) & (out.conductivity < INFINITY) & (out.critical >= 0.0)
        & (state.stiffness > 0.0) & (state.cv > 0.0)
        & ((out.residual > 0.0) | (state.rho < 1.5 * model.rho_reducing))
    )
    if model.vapour_only:
        physical &= invert(dense)
    if any_lane(unsolved | invert(stated & physical)):
        status = mark(status, unsolved & stated, NOT_CONVERGED)
        status = mark(status, unsolved | invert(physical), INVALID)
        status = mark(status, invert(stated), EXTRAPOLATED)
    return status
