"""`Fluid.envelope`, against CoolProp's saturated states and the conditions of equilibrium."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import fluid, some_then_all

import thermcond as tc

GAS = "Methane[0.9]&Ethane[0.06]&Propane[0.04]"
pytestmark = pytest.mark.filterwarnings("ignore::thermcond.PredictionWarning")


@pytest.mark.parametrize("name", some_then_all([*tc.fluids(), GAS], ["CO2", "R1234yf", "R410A", "R454C", "R513A"], 20))
def test_it_is_closed_and_goes_through_the_critical_point(name):
    states, critical = fluid(name).envelope(), fluid(name).critical_point
    (top,) = np.flatnonzero(states.rho == critical.rho)
    assert (states.status <= tc.Status.EXTRAPOLATED).all()
    assert (states.Q[:top] == 0).all() and (states.Q[top + 1 :] == 1).all()
    assert (states.T[top], states.p[top]) == pytest.approx((critical.T, critical.p), rel=1e-3)
    assert states.T[0] < states.T[top // 2] < states.T[top] > states.T[-1]
    assert np.abs(np.diff(states.h)).max() < 0.1 * np.ptp(states.h)


@pytest.mark.parametrize(("name", "in_coolprop"), [("CO2", "CO2"), ("R454C", "R454C.mix")])
def test_its_states_are_coolprops(name, in_coolprop):
    states = fluid(name).envelope()
    for i in np.flatnonzero((states.T > 220) & (0.95 * states.T.max() > states.T))[::9]:
        expected = PropsSI(["P", "D"], "T", states.T[i], "Q", states.Q[i], in_coolprop)
        assert [states.p[i], states.rho[i]] == pytest.approx(expected, rel=1e-6)


def test_a_blend_has_its_retrograde_part():
    """Its dew line passes the highest T and p, and comes back to the critical point with a liquid of its own."""
    blend = fluid("R454C")
    states, critical = blend.envelope(), blend.critical_point
    beyond = (states.Q == 1) & (states.T > critical.T)
    assert beyond.sum() >= 3 and states.p.max() > critical.p
    assert (states.liquid.mole_fractions["R32"][beyond] < blend.mole_fractions["R32"]).all()
    colder, warmer = (blend.flash(T=states.T[beyond] + step, rho=states.rho[beyond]).phase for step in (-1e-3, 1e-3))
    assert (colder == tc.Phase.TWO_PHASE).all() and (warmer != tc.Phase.TWO_PHASE).all()


def test_what_has_none():
    with pytest.raises(ValueError, match="no closed envelope"):
        fluid("Hydrogen[0.5]&n-Decane[0.5]").envelope()
    with pytest.raises(TypeError, match="one composition"):
        tc.Fluid({"R32": [0.3, 0.4], "R125": [0.7, 0.6]}, basis="mass").envelope()
