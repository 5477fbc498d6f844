# A component that would freeze out. No solid is solved for, and an equation's supercooled liquid ends somewhere.
#
# There is no unknown: below its triple point, a component's fugacity is compared with that of its pure liquid.

# An equation's supercooled liquid is believed while its ln fugacity lies within this of Lee and Kesler's estimate.
cdef const double CREDIBLE_LIQUID = 2.5

# A component counts as freezing out once its ln fugacity exceeds that of its pure liquid by this.
cdef const double CLEARLY_SUPERSATURATED = 0.05

# A liquid never freezes out a component of which the feed has only a TRACE, such as the CO2 in air. With more, as in
# liquefied natural gas, the component's ln fugacity may exceed the usual limit by HELD_IN_LIQUID.
cdef const double TRACE = 1e-3
cdef const double HELD_IN_LIQUID = 4.0

# A liquid with more than this mole fraction of a component freezes wherever that component has no credible liquid.
cdef const double MAIN_COMPONENT = 0.5


cdef vec log_cold_vapour_pressure(const Blend* blend, int i, vec T) noexcept nogil:
    """ln(p / Pa) by Lee & Kesler 1975, without its terms in T^6.

    For water it lies next to that of ice, while Wilson's estimate is ten times as high.
    """
    cdef const Volatility* own = &blend.volatilities[i]
    cdef vec tau = blend.constituents[i].T_reducing / T, log_tau = log(tau)
    return own.log_p_critical + (5.92714 - 6.09648 * tau + 1.28862 * log_tau) + own.acentric * (
        15.2518 - 15.6875 * tau + 13.4721 * log_tau
    )


cdef mask find_pure_liquid(Flash* flash, int i, vec T, vec p, mask lanes, vec* delta, vec* log_fugacity) noexcept nogil:
    """Sets delta and ln(fugacity / R T) of component i as a pure liquid. Returns the lanes that have one."""
    cdef Reducing reducing
    cdef Residual r
    cdef int j
    for j in range(flash.count):
        flash.work.x[j] = 1.0 if j == i else LEAST_FRACTION
    set_composition(flash.blend, flash.work, &reducing)
    lanes = find_density(flash.blend, flash.work, &reducing, T, p, True, lanes, delta, &r)
    log_fugacity[0] = gibbs_energy(delta[0], &r) - log(reducing.v)
    return lanes


cdef mask would_freeze(Flash* flash, const Phase* phase, vec p, mask lanes) noexcept nogil:
    """Whether the phase is supersaturated with a component that is below its triple point."""
    cdef const Blend* blend = flash.blend
    cdef vec delta, own, estimate, borne, T = phase.T, RT = blend.gas_constant * T
    cdef mask suspect, has_liquid, is_saturated, freezes = 0
    cdef mask is_liquid = is_liquid_like(phase)
    cdef int i
    for i in range(flash.count):
        suspect = lanes & (T < blend.volatilities[i].T_triple) & (flash.z[i] > LEAST_FRACTION)
        suspect &= invert(is_liquid) | (flash.z[i] > TRACE)
        if not any_lane(suspect):
            continue
        # A cold liquid takes about a third of the critical volume.
        estimate = log_cold_vapour_pressure(blend, i, T) - log(RT) + p * (blend.constituents[i].v_reducing / 3.0) / RT
        borne = phase.log_fugacity[i] - where(is_liquid, HELD_IN_LIQUID, 0.0)
        is_saturated = (borne > estimate) | (is_liquid & (phase.x[i] > MAIN_COMPONENT))
        suspect &= is_saturated | (borne > estimate - CREDIBLE_LIQUID)
        if any_lane(suspect):
            has_liquid = find_pure_liquid(flash, i, T, p, suspect, &delta, &own)
            has_liquid &= fabs(own - estimate) < CREDIBLE_LIQUID
            freezes |= has_liquid & (borne > own + CLEARLY_SUPERSATURATED)
            freezes |= suspect & invert(has_liquid) & is_saturated
    return freezes
