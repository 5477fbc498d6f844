"""CoolProp's equation of state as the judge of a blend's phases."""

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from support import RECORDS, largest_deviation

from thermcond import Phase


def coolprop_state(subject):
    return CP.AbstractState("HEOS", "&".join(RECORDS[name]["coolprop"] for name in subject.mole_fractions))


def coolprop_at_composition(subject):
    theirs = coolprop_state(subject)
    theirs.set_mole_fractions(list(subject.mole_fractions.values()))
    return theirs


def assert_in_equilibrium(subject, wet, count):
    """Equal fugacities and pressures by CoolProp's equation, and a mass balance that closes."""
    theirs = coolprop_state(subject)
    theirs.specify_phase(CP.iphase_gas)
    for i in np.flatnonzero(wet.phase == Phase.TWO_PHASE)[:count]:
        fugacities, totals = [], 0
        for side, share in ((wet.liquid, 1 - wet.Q[i]), (wet.vapour, wet.Q[i])):
            x = np.array([values[i] for values in side.mole_fractions.values()])
            theirs.set_mole_fractions(x)
            theirs.update(CP.DmassT_INPUTS, side.rho[i], wet.T[i])
            assert abs(theirs.p() - wet.p[i]) * side.compressibility[i] < 1e-7
            # A fugacity coefficient would go through the liquid's pressure, which rounding blurs.
            fugacities.append([theirs.fugacity(k) for k in range(len(x))])
            totals += share * np.r_[x / theirs.molar_mass(), 1 / side.rho[i], theirs.hmass(), theirs.smass()]
        assert largest_deviation(*fugacities) < 1e-7
        mass, *whole = (
            np.broadcast_to(each, wet.T.shape)[i] for each in (subject.molar_mass, *subject.mole_fractions.values())
        )
        assert totals[:-3] * mass == pytest.approx(whole, abs=1e-7)
        assert totals[-3:] == pytest.approx(
            [1 / wet.rho[i], wet.h[i], wet.s[i]], rel=1e-7, abs=0.01 * (totals[-2] < 1e5)
        )


def assert_stable(subject, single, count):
    """For a binary: no phase on a grid of compositions and densities has the state's fugacities and more pressure."""
    theirs = coolprop_state(subject)
    theirs.specify_phase(CP.iphase_gas)

    def at(x, rho, T):
        theirs.set_mole_fractions([x, 1 - x])
        theirs.update(CP.DmolarT_INPUTS, rho, T)
        return np.array([theirs.fugacity(0), theirs.fugacity(1)]), theirs.p()

    first = np.broadcast_to(next(iter(subject.mole_fractions.values())), single.T.shape)
    molar = single.rho / subject.molar_mass
    for i in np.flatnonzero(np.isfinite(single.cp))[:count]:
        z, rho, T = first[i], molar[i], single.T[i]
        own, p = at(z, rho, T)
        for ratio in np.exp(np.linspace(-0.9, 0.9, 19)):
            for x in np.clip(z - np.log(ratio) * np.linspace(-0.2, 0.2, 17), 1e-6, 1 - 1e-6):
                other, other_p = at(x, ratio * rho, T)
                distance = [x, 1 - x] @ np.log(other / own) - (other_p - p) / (ratio * rho * theirs.gas_constant() * T)
                assert distance > -1e-9, (T, single.rho[i])
