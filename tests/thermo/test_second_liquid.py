"""A liquid that the equation would split in two keeps its value and is EXTRAPOLATED, however its fluid was given."""

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from both import all_served
from support import RECORDS, fluid, log_uniform, some_then_all, would_demix

import thermcond as tc
import thermcond.coolprop as ours
from thermcond import Phase, Status

WHY = "EXTRAPOLATED.*would split its liquid in two"
PAIRS = [("R32", "Propane"), ("R32", "Isobutane"), ("R32", "R218"), ("R134a", "Propane"), ("R1234ze(Z)", "Isobutane")]


def both_ways(names, x, **options):
    return [
        tc.Fluid(dict(zip(names, (kind(x), 1 - x), strict=True)), basis="mole", **options) for kind in (float, array)
    ]


def array(x):
    return np.array([x])


def coolprops_liquid(names, x, T, p):
    state = CP.AbstractState("HEOS", "&".join(RECORDS[name]["coolprop"] for name in names))
    state.set_mole_fractions([x, 1 - x])
    state.specify_phase(CP.iphase_liquid)
    state.update(CP.PT_INPUTS, p, T)
    return state


def least_distance(names, x, T, p):
    """From the tangent plane, over a grid of other liquids, with CoolProp's fugacities."""
    trials = np.r_[x, np.linspace(0.005, 0.995, 67)]
    feed, *others = (np.log([coolprops_liquid(names, y, T, p).fugacity(i) for i in (0, 1)]) for y in trials)
    return min(np.dot([y, 1 - y], other - feed) for y, other in zip(trials[1:], others, strict=True))


def test_it_keeps_its_value_and_says_why():
    expected = coolprops_liquid(PAIRS[0], 0.5, 230, 3e6).rhomass()
    for blend in (*both_ways(PAIRS[0], 0.5), fluid("R32[0.5]&Propane[0.5]", backend="coolprop")):
        with pytest.warns(tc.StateWarning, match=WHY):
            state = blend.flash(T=230, p=3e6, errors="raise")
        assert (state.status, state.phase, state.rho) == (Status.EXTRAPOLATED, Phase.LIQUID, pytest.approx(expected))
        for options in ({}, {"rtol": 1e-6}):
            with pytest.warns(tc.StateWarning, match=WHY):
                assert blend.conductivity(T=230, p=3e6, **options) == pytest.approx(state.conductivity)
        with pytest.warns(tc.StateWarning, match=WHY):
            assert pytest.approx(230) == blend.flash(p=3e6, h=state.h, fields="T").T
        assert blend.flash(T=290, p=3e6).status == Status.OK


def test_a_wet_state_warns_of_its_liquid():
    for blend in (*both_ways(PAIRS[0], 0.5), fluid("R32[0.5]&Propane[0.5]", backend="coolprop")):
        with pytest.warns(tc.StateWarning, match=WHY):
            wet = blend.flash(T=230, Q=0.1)
        assert (wet.status, wet.liquid.status, wet.vapour.status) == (Status.TWO_PHASE, Status.EXTRAPOLATED, Status.OK)
        with pytest.warns(tc.StateWarning, match=WHY):
            assert blend.conductivity(T=230, Q=0.1, two_phase="interpolate") > 0


def test_one_warning_counts_it_with_the_other_extrapolated_states():
    with pytest.warns(tc.StateWarning, match=r"of 3 states, 2 EXTRAPOLATED\. .*\[1\].*would split"):
        fluid("R32[0.5]&Propane[0.5]").flash(T=[900, 230, 290], p=3e6)


def test_so_do_liquids_that_hardly_mix():
    for blend in both_ways(("Water", "n-Hexane"), 0.5):
        with pytest.warns(tc.StateWarning, match=WHY):
            assert blend.flash(T=300, p=1e6, fields="rho").status == Status.EXTRAPOLATED


def test_coolprops_interface_hands_it_over():
    asked = "D", "T", 230, "P", 3e6, "R32[0.5]&Propane[0.5]"
    with pytest.raises(AssertionError), all_served():
        ours.PropsSI(*asked)
    assert ours.PropsSI(*asked) == CP.PropsSI(*asked)


@pytest.mark.parametrize("names", PAIRS[:3], ids="+".join)
def test_the_verdict_is_that_of_the_tangent_plane(names):
    rng = np.random.default_rng(0)
    x, T, p = rng.uniform(0.03, 0.97, 16), rng.uniform(200, 280, 16), log_uniform(rng, 3e6, 3e7, 16)
    distance = np.array([least_distance(names, *each) for each in zip(x, T, p, strict=True)])
    found = would_demix(tc.Fluid({names[0]: x, names[1]: 1 - x}, basis="mole"), T=T, p=p)
    assert 2 < found.sum() < 14
    assert found.tolist() == (distance < -1e-7).tolist()


@pytest.mark.parametrize(("first", "second"), some_then_all(PAIRS, ["R32"]))
def test_plain_fractions_and_arrays_give_the_same_states(first, second):
    rng, differing = np.random.default_rng(1), 0
    for x in (0.2, 0.5, 0.7):
        blends = both_ways((first, second), x, fixed_reference=True)
        T, p = rng.uniform(180, 330, 100), log_uniform(rng, 1e4, 5e6, 100)
        Q, h = rng.uniform(-0.3, 1.3, 100).clip(0, 1), rng.uniform(0, 6e5, 100)
        for given in ({"T": T, "p": p}, {"T": T, "Q": Q}, {"p": p, "h": h}):
            plain, many = (blend.flash(**given, errors="ignore") for blend in blends)
            is_same = (plain.status == many.status) & (plain.liquid.status == many.liquid.status)
            differing += np.sum(~is_same | (np.abs(plain.rho / many.rho - 1) > 1e-5))
            for state in (plain, many):
                wet = state.phase == Phase.TWO_PHASE
                assert state.liquid.T[wet] == pytest.approx(state.T[wet], rel=1e-7)
    assert differing == 0


@pytest.mark.parametrize("name", some_then_all([name for name in tc.fluids() if name not in RECORDS], ["R504"], 6))
def test_no_liquid_that_is_spared_the_test_would_split(name):
    compiled, rng = fluid(name)._evaluator.compiled, np.random.default_rng(2)
    blend, found = compiled.tables.blend, np.empty(20_000)
    x = rng.dirichlet(np.ones(len(blend.constituents)), found.size).T
    warmest = 0.9 * min(each.T_reducing for each in blend.constituents)  # and no such liquid boils at 5 MPa
    T, p = rng.uniform(compiled.dome.T_min, warmest, found.size), log_uniform(rng, 4.9e6, 7e7, found.size)
    compiled.engine.demixing(T, p, x, found)
    pressures, temperatures = np.transpose(blend.demixing)
    assert not found[temperatures[np.searchsorted(pressures, p)] < T].any()
