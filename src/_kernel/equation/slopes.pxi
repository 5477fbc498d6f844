# The quantities that fix a state, with their slopes along two coordinates. Any derivative is a ratio of these.

# A caller gives and gets the volume as a density. The first three are also fields of a blend's wet table.
cpdef enum Quantity:
    BY_T
    BY_H
    BY_S
    BY_VOLUME
    BY_U
    BY_P
    BY_Q
    QUANTITY_COUNT


cdef inline Dual of_one_phase(int quantity, const State* state, const Residual* r) noexcept nogil:
    """x is ln T, and y is ln rho. A thin gas's slopes of h and u come from `r`, where no 1 rounds them away."""
    cdef vec T = state.T, RT = state.R * T, volume
    if quantity == BY_T:
        return Dual(T, T, 0.0)
    if quantity == BY_H:
        return Dual(state.h, state.cv * T + RT * state.expansion, RT * (r.k - r.ad + r.adt))
    if quantity == BY_S:
        return Dual(state.s, state.cv, -state.R * state.expansion)
    if quantity == BY_U:
        return Dual(internal_energy(state), state.cv * T, RT * r.adt)
    if quantity == BY_P:
        return Dual(state.p, state.rho * RT * state.expansion, state.rho * RT * state.stiffness)
    if quantity == BY_Q:
        return no_dual()
    volume = 1.0 / state.rho
    return Dual(volume, 0.0, -volume)
