# Runs a transport model's formulas, which the Python layer has compiled to straight-line steps on registers.

# Register 0 holds the number 1.
cpdef enum Operation:
    SUM         # constant + sum of c a b over the operands
    POLYNOMIAL  # in a, with the operands' c from the highest power down
    MULTIPLY
    DIVIDE
    MAXIMUM
    SQRT
    INVERSE_CBRT
    EXP
    LOG
    SIN
    ATAN
    SELECT      # a where the operand's a is positive, else b
    PROPERTY    # the state's Slot number `index`
    GROUP_SUM   # a GroupSum of a blend's Helmholtz energy, at `index` in Work.sums
    FRACTION    # the mole fraction of component `index`
    IDEAL_CP    # cp0 / R of equation of state number `index`, at the temperature a
    CONFORMAL   # its tau and delta, from a start (a, b); the operands are whether it is wanted, a^r and Z - 1

cdef struct Operand:
    int a, b
    double c

cdef struct Step:
    int operation, out, second_out, a, b, index, operand_end
    double constant

# The registers that hold the results.
cdef struct Outputs:
    int dilute, residual, critical, viscosity
    int enhancement_viscosity   # the one that the conductivity was fitted with

# The conductivity needs only the first `conductivity_steps`.
cdef struct Program:
    int step_count, conductivity_steps, equation_count
    const Step* steps
    const Operand* operands
    const Equation* equations
    Outputs outputs


cdef mask run_steps(
    const Program* program, int first, int last, Work* work, const State* state, mask wanted
) noexcept nogil:
    """Returns the lanes in which a conformal state was not found."""
    cdef vec* registers = work.registers
    cdef vec value
    cdef mask failed = 0
    cdef const Step* step
    cdef const Operand* operand = program.operands + (program.steps[first - 1].operand_end if first else 0)
    cdef const Operand* end
    cdef int i
    registers[0] = 1.0
    for i in range(first, last):
        step = &program.steps[i]
        end = program.operands + step.operand_end
        if step.operation == MULTIPLY:
            value = registers[step.a] * registers[step.b]
        elif step.operation == SUM:
            value = step.constant
            while operand < end:
                if operand.b == 0:
                    value += operand.c * registers[operand.a]
                else:
                    value += operand.c * registers[operand.a] * registers[operand.b]
                operand += 1
        elif step.operation == POLYNOMIAL:
            value = step.constant
            while operand < end:
                value = value * registers[step.a] + operand.c
                operand += 1
        elif step.operation == DIVIDE:
            value = registers[step.a] / registers[step.b]
        elif step.operation == PROPERTY:
            value = (<const vec*>state)[step.index]
        elif step.operation == MAXIMUM:
            value = maximum(registers[step.b], registers[step.a])
        elif step.operation == SQRT:
            value = sqrt(registers[step.a])
        elif step.operation == INVERSE_CBRT:
            value = inverse_cbrt(registers[step.a])
        elif step.operation == EXP:
            value = checked_exp(registers[step.a])
        elif step.operation == LOG:
            value = checked_log(registers[step.a])
        elif step.operation == SIN:
            value = sin(registers[step.a])
        else:
            failed |= run_rare_step(program, step, operand, work, wanted)
            operand = end
            continue
        registers[step.out] = value
    return failed


cdef mask run_rare_step(
    const Program* program, const Step* step, const Operand* operands, Work* work, mask wanted
) noexcept nogil:
    cdef vec* registers = work.registers
    cdef vec value = registers[step.a], second = registers[step.b]
    cdef IdealGas ideal
    cdef mask failed = 0
    if step.operation == ATAN:
        value = where(value < 0.0, -1.0, 1.0) * atan(fabs(value))
    elif step.operation == SELECT:
        value = where(registers[operands[0].a] > 0.0, value, second)
    elif step.operation == GROUP_SUM:
        value = (<const vec*>work.sums)[step.index]
    elif step.operation == FRACTION:
        value = work.x[step.index]
    elif step.operation == IDEAL_CP:
        ideal_gas(&program.equations[step.index], work, value, 1.0 / value, False, &ideal)
        value = ideal.cp
    else:
        failed = solve_conformal(
            &program.equations[step.index], work, registers[operands[1].a], registers[operands[2].a],
            wanted & (registers[operands[0].a] > 0.0), &value, &second,
        )
        registers[step.second_out] = second
    registers[step.out] = value
    return failed
