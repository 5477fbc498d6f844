# A transport model on dual numbers: its formulas, and the critical enhancement.

cdef struct DualAmplitudes:
    Dual susceptibility, length, exponent, density, conductivity

cdef struct DualTransport:
    Dual conductivity, dilute, residual, critical, viscosity


cdef inline Dual chained_steeply(vec value, vec slope, Dual x) noexcept nogil:
    """For a function whose slope is infinite at 0, where a formula may hold x."""
    return Dual(value, where(x.by_x == 0.0, 0.0, slope * x.by_x), where(x.by_y == 0.0, 0.0, slope * x.by_y))


cdef void dual_conformal(
    const Equation* reference, Work* work, Dual a, Dual ad, mask lanes, Dual* tau, Dual* delta
) noexcept nogil:
    """The slopes are those that keep both equations of solve_conformal met."""
    cdef Residual r
    cdef vec t = tau.value, d = delta.value
    if not any_lane(lanes):
        return
    solve_conformal(reference, work, a.value, ad.value, lanes, &t, &d)
    set_isotherm(reference, t, &work.isotherm)
    residual_energy(reference, work, 0.0, d, NULL, &r)
    cdef vec over = 1.0 / (r.at * (r.k - r.ad) - r.ad * r.adt)
    tau[0] = chosen(lanes, chained_twice(t, t * over * (r.k - r.ad), a, -t * over * r.ad, ad), tau[0])
    delta[0] = chosen(lanes, chained_twice(d, -d * over * r.adt, a, d * over * r.at, ad), delta[0])


cdef Dual rare_dual_step(
    const Program* program, const Step* step, const Operand* operands, Work* work, mask wanted
) noexcept nogil:
    cdef Dual* registers = work.duals.registers
    cdef Dual a = registers[step.a], b = registers[step.b]
    cdef vec x = a.value, y
    cdef DualGas ideal
    if step.operation == MAXIMUM:
        return chosen(b.value > x, b, a)
    if step.operation == SQRT:
        y = sqrt(x)
        return chained_steeply(y, 0.5 / y, a)
    if step.operation == INVERSE_CBRT:
        y = inverse_cbrt(x)
        return chained_steeply(y, y / (-3.0 * x), a)
    if step.operation == LOG:
        return chained_steeply(checked_log(x), 1.0 / x, a)
    if step.operation == SIN:
        return chained(sin(x), sin(x + 0.5 * M_PI), a)
    if step.operation == ATAN:
        return chained(where(x < 0.0, -1.0, 1.0) * atan(fabs(x)), 1.0 / (1.0 + x * x), a)
    if step.operation == SELECT:
        return chosen(registers[operands[0].a].value > 0.0, a, b)
    if step.operation == GROUP_SUM:
        return (<const Dual*>work.duals.sums)[step.index]
    if step.operation == FRACTION:
        return work.duals.x[step.index]
    if step.operation == IDEAL_CP:
        dual_ideal_gas(&program.equations[step.index], work, a, False, &ideal)
        return ideal.cp
    dual_conformal(
        &program.equations[step.index], work, registers[operands[1].a], registers[operands[2].a],
        wanted & (registers[operands[0].a].value > 0.0), &a, &b,
    )
    registers[step.second_out] = b
    return a


cdef void run_dual_steps(const Program* program, int count, Work* work, const DualState* state, mask wanted) noexcept nogil:
    """As run_steps, from the first."""
    cdef Dual* registers = work.duals.registers
    cdef Dual result
    cdef vec value, slope
    cdef const Step* step
    cdef const Operand* operand = program.operands
    cdef const Operand* end
    cdef int i
    registers[0] = fixed(1.0)
    for i in range(count):
        step = &program.steps[i]
        end = program.operands + step.operand_end
        if step.operation == MULTIPLY:
            result = registers[step.a] * registers[step.b]
        elif step.operation == SUM:
            result = fixed(step.constant)
            while operand < end:
                if operand.b == 0:
                    result = result + operand.c * registers[operand.a]
                else:
                    result = result + operand.c * (registers[operand.a] * registers[operand.b])
                operand += 1
        elif step.operation == POLYNOMIAL:
            value, slope = step.constant, 0.0
            while operand < end:
                slope = slope * registers[step.a].value + value
                value = value * registers[step.a].value + operand.c
                operand += 1
            result = chained(value, slope, registers[step.a])
        elif step.operation == DIVIDE:
            result = registers[step.a] / registers[step.b]
        elif step.operation == PROPERTY:
            result = (<const Dual*>state)[step.index]
        elif step.operation == EXP:
            value = checked_exp(registers[step.a].value)
            result = chosen(value == 0.0, fixed(0.0), chained(value, value, registers[step.a]))
        else:
            result = rare_dual_step(program, step, operand, work, wanted)
            operand = end
        registers[step.out] = result


cdef void set_dual_amplitudes(
    DualAmplitudes* out, Dual R0, Dual xi0, Dual Gamma, Dual qD_inverse, Dual exponent, Dual p_c, Dual rho_c
) noexcept nogil:
    out.susceptibility = p_c / (Gamma * rho_c * rho_c)
    out.length = xi0 / qD_inverse
    out.exponent = exponent
    out.density = (1.0 / 3.0) * rho_c * rho_c
    out.conductivity = (BOLTZMANN / (3.0 * M_PI * M_PI)) * R0 / qD_inverse


cdef Dual dual_enhancement(const DualAmplitudes* c, const DualState* state, Dual viscosity) noexcept nogil:
    """As critical_enhancement."""
    cdef Dual T = state.T, rho = state.rho, cp = state.cp, cv = state.cv
    cdef Dual bracket = (state.stiffness_ref - state.stiffness) / (state.R * T * state.stiffness * state.stiffness_ref)
    cdef Dual susceptibility = c.susceptibility * rho * bracket
    cdef mask is_plain = susceptibility.value <= 1e-30
    if not any_lane(invert(is_plain)):
        return fixed(0.0)
    cdef Dual y = c.length * dual_decay(c.exponent * dual_log(susceptibility))
    cdef Dual omega = (cp - cv) * chained(atan(y.value), 1.0 / (1.0 + y.value * y.value), y) + cv * y
    cdef Dual omega0 = cp - cp * dual_decay(-y * rho * rho / (rho * rho + c.density * y * y * y))
    is_plain |= omega.value <= omega0.value
    return chosen(is_plain, fixed(0.0), c.conductivity * rho * T * (omega - omega0) / (viscosity * y))


cdef void dual_transport(
    const Model* model, const DualAmplitudes* amplitudes, Work* work, const DualState* state, mask lanes,
    bint with_viscosity, DualTransport* out,
) noexcept nogil:
    cdef const Program* program = &model.program
    cdef const Dual* registers = work.duals.registers
    run_dual_steps(program, program.step_count if with_viscosity else program.conductivity_steps, work, state, lanes)
    out.dilute = registers[program.outputs.dilute]
    out.residual = registers[program.outputs.residual]
    out.critical = registers[program.outputs.critical]
    if model.has_crossover:
        out.critical = out.critical + dual_enhancement(
            amplitudes, state, registers[program.outputs.enhancement_viscosity]
        )
    out.conductivity = out.dilute + out.residual + out.critical
    out.viscosity = no_dual()
    if with_viscosity:
        out.viscosity = registers[program.outputs.viscosity]
