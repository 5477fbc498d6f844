# From a state to its conductivity, and the verdict on the result.

# The model's stated range on one side of the critical density.
cdef struct Range:
    double T_min, T_max, p_max, rho_max

# The first region that holds a state gives its uncertainty.
cdef struct Region:
    double T_min, T_max, p_min, p_max, rho_min, rho_max, value

cdef struct Model:
    Program program
    bint has_crossover, vapour_only, has_one_range
    Crossover crossover
    Range liquid, vapour
    int region_count
    const Region* regions

cdef struct Transport:
    vec conductivity, dilute, residual, critical, viscosity


cdef inline mask within(const Range* stated, const State* state, double p_slack) noexcept nogil:
    return (
        (state.T >= stated.T_min) & (state.T <= stated.T_max)
        & (state.p <= stated.p_max * p_slack) & (state.rho <= stated.rho_max)
    )


cdef vec transport(
    const Dome* dome, const Model* model, const Amplitudes* amplitudes, const Call* call, Work* work,
    const State* state, vec status, Transport* out,
) noexcept nogil:
    cdef const Program* program = &model.program
    cdef const vec* registers = work.registers
    cdef mask unsolved = run_steps(program, 0, program.conductivity_steps, work, state, has_value(status)), lost
    cdef vec bracket
    out.dilute = registers[program.outputs.dilute]
    out.residual = registers[program.outputs.residual]
    out.critical = registers[program.outputs.critical]
    if model.has_crossover:
        # d rho/d p = 1 / (R T stiffness), so T_ref cancels from the second term.
        bracket = (state.stiffness_ref - state.stiffness) / (state.R * state.T * state.stiffness * state.stiffness_ref)
        out.critical += critical_enhancement(
            amplitudes, state.T, state.rho, state.cp, state.cv, registers[program.outputs.enhancement_viscosity],
            bracket,
        )
    out.conductivity = out.dilute + out.residual + out.critical     # Perkins & Huber 2011, eq 4
    if call.task != CONDUCTIVITY:
        lost = run_steps(program, program.conductivity_steps, program.step_count, work, state, has_value(status))
        out.viscosity = registers[program.outputs.viscosity]
        out.viscosity = where((out.viscosity > 0.0) & (out.viscosity < INFINITY) & invert(lost), out.viscosity, NAN)

    # A liquid's pressure, computed from a rounded density, is good to about 0.1 %.
    cdef double p_slack = 1.001 if call.pair == T_RHO or call.pair == RHO_U else 1.0
    cdef mask dense = state.rho > state.rho_reducing
    cdef mask stated = within(&model.liquid, state, p_slack)
    if not model.has_one_range:
        stated = (dense & stated) | (invert(dense) & within(&model.vapour, state, p_slack))
    if any_lane(state.T < dome.T_melting_max):
        stated &= (state.T >= dome.T_melting_max) | (state.T >= melting_temperature(dome, state.p) * (1.0 - 1e-9))
    cdef mask physical = (
        (out.conductivity > 0.0) & (out.conductivity < INFINITY) & (out.critical >= 0.0)
        & (state.stiffness > 0.0) & (state.cv > 0.0)
        & ((out.residual > 0.0) | (state.rho < 1.5 * state.rho_reducing))
    )
    if model.vapour_only:
        physical &= invert(dense)
    if any_lane(unsolved | invert(stated & physical)):
        status = mark(status, unsolved & stated, NOT_CONVERGED)
        status = mark(status, unsolved | invert(physical), INVALID)
        status = mark(status, invert(stated), EXTRAPOLATED)
    return status


cdef vec uncertainty(const Model* model, const State* state) noexcept nogil:
    cdef vec result = NAN
    cdef const Region* region
    cdef int i
    for i in range(model.region_count - 1, -1, -1):
        region = &model.regions[i]
        result = where(
            (state.T >= region.T_min) & (state.T <= region.T_max) & (state.p >= region.p_min)
            & (state.p <= region.p_max) & (state.rho >= region.rho_min) & (state.rho <= region.rho_max),
            region.value, result,
        )
    return result
