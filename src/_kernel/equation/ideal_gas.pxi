# The ideal-gas part of an equation of state.

# cp / R, h / R, and s / R at a density of 1.
cdef struct IdealGas:
    vec cp, h, s


cdef void ideal_gas(
    const Equation* eos, Work* work, vec T, vec over_T, bint with_entropy, IdealGas* out
) noexcept nogil:
    cdef vec cp = eos.cp0_constant, h = eos.cp0_constant, s = eos.s_constant, log_T = 0.0, term, reduced, empty
    cdef const HeatPower* power
    cdef const Einstein* mode
    cdef int i
    if eos.power_count or with_entropy:
        log_T = log(T)
        s += (eos.cp0_constant - 1.0) * log_T
    for i in range(eos.power_count):
        power = &eos.heat_powers[i]
        term = power.c * exp(power.t * log_T)
        cp += term
        if power.t == -1.0:
            h += term * log_T
        else:
            h += term * (1.0 / (power.t + 1.0))
        s += term * (1.0 / power.t)
    for i in range(eos.einstein_count):
        work.boltzmann[i] = -eos.einstein[i].theta * over_T
    decay_each(work.boltzmann, eos.einstein_count)
    for i in range(eos.einstein_count):
        mode = &eos.einstein[i]
        empty = 1.0 - mode.g * work.boltzmann[i]
        reduced = mode.theta * over_T / empty
        term = (mode.n * mode.g) * work.boltzmann[i] * reduced
        cp += term * reduced
        h += term
        if with_entropy:
            s += term - mode.n * log(empty)
    out.cp = cp
    out.h = h * T + eos.h_constant
    out.s = s
