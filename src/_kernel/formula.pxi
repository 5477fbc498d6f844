# Runs a transport model's formulas, which the façade has compiled to straight-line steps on registers.

cdef enum:
    MAX_REGISTERS = 500

cpdef enum Input:
    IN_ONE
    IN_T
    IN_RHO
    IN_ENTROPY
    IN_CP0
    INPUT_COUNT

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
    IDEAL_CP    # cp0 / R of another equation of state
    CONFORMAL   # tau and delta of another equation of state, from a start (a, b), where operand a is positive

cdef struct Operand:
    int a, b
    double c

cdef struct Step:
    int operation, out, second_out, a, b, equation, operand_end
    double constant

# The registers that hold the results.
cdef struct Outputs:
    int dilute, residual, critical, viscosity

cdef struct Program:
    int step_count
    const Step* steps
    const Operand* operands
    const Equation* equations
    Outputs outputs

cdef struct Transport:
    vec conductivity, dilute, residual, critical, viscosity


cdef mask run_program(const Program* program, const State* state, mask wanted, Transport* out) noexcept nogil:
    """Returns the lanes in which a conformal state was not found."""
    cdef vec registers[MAX_REGISTERS]
    cdef vec value
    cdef mask failed = 0
    cdef const Step* step
    cdef const Operand* operand = program.operands
    cdef const Operand* end
    cdef int i
    registers[<int>IN_ONE] = 1.0
    registers[<int>IN_T] = state.T
    registers[<int>IN_RHO] = state.rho
    registers[<int>IN_ENTROPY] = state.s
    registers[<int>IN_CP0] = state.cp0
    for i in range(program.step_count):
        step = &program.steps[i]
        end = program.operands + step.operand_end
        if step.operation == MULTIPLY:
            value = registers[step.a] * registers[step.b]
        elif step.operation == SUM:
            value = step.constant
            while operand < end:
                if operand.b == IN_ONE:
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
            failed |= run_equation_step(program, step, operand, state, wanted, registers)
            operand = end
            continue
        registers[step.out] = value
    out.dilute = registers[program.outputs.dilute]
    out.residual = registers[program.outputs.residual]
    out.critical = registers[program.outputs.critical]
    out.viscosity = registers[program.outputs.viscosity]
    return failed


cdef mask run_equation_step(
    const Program* program, const Step* step, const Operand* operand, const State* state, mask wanted,
    vec* registers,
) noexcept nogil:
    cdef const Equation* eos = &program.equations[step.equation]
    cdef vec first = registers[step.a], second = registers[step.b]
    cdef mask failed = 0
    if step.operation == IDEAL_CP:
        ideal_gas(eos, state.T, 1.0 / state.T, &first, &second)
    else:
        failed = solve_conformal(eos, state.a, state.ad, wanted & (registers[operand.a] > 0.0), &first, &second)
        registers[step.second_out] = second
    registers[step.out] = first
    return failed
