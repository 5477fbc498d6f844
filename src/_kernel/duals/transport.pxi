# A transport model on dual numbers: its formulas, and the critical enhancement.

# Stands for an infinite slope, so that its product with 0 is 0.
cdef const double VERTICAL = 1e300

cdef struct DualAmplitudes:
    Dual susceptibility, length, exponent, density, conductivity

cdef struct DualTransport:
    Dual conductivity, dilute, residual, critical, viscosity


cdef inline void chain_steeply(vec value, vec slope, const Dual* x, Dual* out) noexcept nogil:
    """For a function whose slope is infinite at 0. A formula may clip x to 0, and then x has no slopes."""
    out.value = value
    slope = clip(slope, -VERTICAL, VERTICAL)
    out.by_x = slope * x.by_x
    out.by_y = slope * x.by_y


cdef void dual_conformal(
    const Equation* reference, const Step* step, const Operand* operands, Work* work, mask lanes
) noexcept nogil:
    """The slopes are those that keep both equations of solve_conformal met."""
    cdef Dual* registers = work.duals.registers
    cdef Dual a = registers[operands[1].a], ad = registers[operands[2].a]
    cdef Dual tau = registers[step.a], delta = registers[step.b]
    cdef Residual r
    cdef vec over, t = tau.value, d = delta.value
    lanes &= registers[operands[0].a].value > 0.0
    if any_lane(lanes):
        solve_conformal(reference, work, a.value, ad.value, lanes, &t, &d)
        set_isotherm(reference, t, &work.isotherm)
        residual_energy(reference, work, 0.0, d, NULL, &r)
        over = 1.0 / (r.at * (r.k - r.ad) - r.ad * r.adt)
        tau = chosen(lanes, chained_twice(t, t * over * (r.k - r.ad), a, -t * over * r.ad, ad), tau)
        delta = chosen(lanes, chained_twice(d, -d * over * r.adt, a, d * over * r.at, ad), delta)
    registers[step.second_out] = delta
    registers[step.out] = tau


cdef void run_rare_dual_step(
    const Program* program, const Step* step, const Operand* operands, Work* work, mask wanted
) noexcept nogil:
    cdef Dual* registers = work.duals.registers
    cdef Dual* out = &registers[step.out]
    cdef const Dual* a = &registers[step.a]
    cdef vec x = a.value, y
    cdef DualGas ideal
    if step.operation == INVERSE_CBRT:
        y = inverse_cbrt(x)
        chain_steeply(y, y / (-3.0 * x), a, out)
    elif step.operation == LOG:
        chain_steeply(checked_log(x), 1.0 / x, a, out)
    elif step.operation == SIN:
        out[0] = chained(sin(x), sin(x + 0.5 * M_PI), a[0])
    elif step.operation == ATAN:
        out[0] = chained(where(x < 0.0, -1.0, 1.0) * atan(fabs(x)), 1.0 / (1.0 + x * x), a[0])
    elif step.operation == SELECT:
        out[0] = chosen(registers[operands[0].a].value > 0.0, a[0], registers[step.b])
    elif step.operation == GROUP_SUM:
        out[0] = (<const Dual*>work.duals.sums)[step.index]
    elif step.operation == FRACTION:
        out[0] = work.duals.x[step.index]
    elif step.operation == IDEAL_CP:
        dual_ideal_gas(&program.equations[step.index], work, a[0], False, &ideal)
        out[0] = ideal.cp
    else:
        dual_conformal(&program.equations[step.index], step, operands, work, wanted)


cdef inline void sum_duals(
    const Dual* registers, const Operand* operand, const Operand* end, double constant, Dual* out
) noexcept nogil:
    """Most steps are sums, so this one is written out with its multiply-adds fused."""
    cdef vec value = constant, by_x = 0.0, by_y = 0.0, factor
    cdef const Dual* a
    cdef const Dual* b
    while operand < end:
        a, b, factor = &registers[operand.a], &registers[operand.b], operand.c
        if operand.b:
            factor = operand.c * a.value
            by_x += factor * b.by_x
            by_y += factor * b.by_y
            factor = operand.c * b.value
        value += factor * a.value
        by_x += factor * a.by_x
        by_y += factor * a.by_y
        operand += 1
    out.value, out.by_x, out.by_y = value, by_x, by_y


cdef void run_dual_steps(
    const Program* program, int count, Work* work, const DualState* state, mask wanted
) noexcept nogil:
    """As run_steps, from the first. A step's result never shares a register with what it reads."""
    cdef Dual* registers = work.duals.registers
    cdef Dual* out
    cdef const Dual* a
    cdef const Dual* b
    cdef vec value, slope
    cdef mask is_b
    cdef const Step* step
    cdef const Operand* operand = program.operands
    cdef const Operand* end
    cdef int i
    registers[0] = fixed(1.0)
    for i in range(count):
        step = &program.steps[i]
        end = program.operands + step.operand_end
        out, a, b = &registers[step.out], &registers[step.a], &registers[step.b]
        if step.operation == MULTIPLY:
            out.by_x = a.by_x * b.value + a.value * b.by_x
            out.by_y = a.by_y * b.value + a.value * b.by_y
            out.value = a.value * b.value
        elif step.operation == SUM:
            sum_duals(registers, operand, end, step.constant, out)
        elif step.operation == POLYNOMIAL:
            value, slope = step.constant, 0.0
            while operand < end:
                slope = slope * a.value + value
                value = value * a.value + operand.c
                operand += 1
            out[0] = chained(value, slope, a[0])
        elif step.operation == DIVIDE:
            slope = 1.0 / b.value
            out.value = value = a.value * slope
            out.by_x = (a.by_x - value * b.by_x) * slope
            out.by_y = (a.by_y - value * b.by_y) * slope
        elif step.operation == PROPERTY:
            out[0] = (<const Dual*>state)[step.index]
        elif step.operation == EXP:
            value = checked_exp(a.value)
            out[0] = chained(value, value, a[0])
            if any_lane(value == 0.0):  # as in a power of 0, whose logarithm has no finite slope
                out[0] = chosen(value == 0.0, fixed(0.0), out[0])
        elif step.operation == MAXIMUM:
            is_b = b.value > a.value
            out.value = where(is_b, b.value, a.value)
            out.by_x = where(is_b, b.by_x, a.by_x)
            out.by_y = where(is_b, b.by_y, a.by_y)
        elif step.operation == SQRT:
            value = sqrt(a.value)
            chain_steeply(value, 0.5 / value, a, out)
        else:
            run_rare_dual_step(program, step, operand, work, wanted)
        operand = end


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
