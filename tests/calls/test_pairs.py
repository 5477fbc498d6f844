"""What the pairs do at their limits: two states for one pair, none below the triple point, and no pair at all."""

import json

import CoolProp.CoolProp as CP
import numpy as np
import pandas as pd
import pytest
from support import WITHOUT_Q, fluid

import thermcond as tc
from thermcond import Phase, Status

KEYS = {"T": "T", "p": "P", "rho": "D", "h": "H", "s": "S", "u": "U"}
BACK_ENDS = pytest.mark.parametrize("backend", ["compiled", "coolprop"])


def coolprop_state(name, *inputs):
    return dict(zip(KEYS, np.transpose(CP.PropsSI(list(KEYS.values()), *inputs, name)), strict=True))


@BACK_ENDS
@pytest.mark.parametrize("p", [800.0, 1e5, 5e6, 2e7])
def test_water_beside_its_density_maximum(backend, p):
    """It is ambiguous just where the coldest liquid on the isobar is thinner."""
    water, melting = fluid("Water", backend=backend), CP.AbstractState("HEOS", "Water").melting_line(CP.iT, CP.iP, p)
    T = np.linspace(melting, 276.8 if p == 800 else 290, 300)
    rho = CP.PropsSI("D", "T|liquid", T, "P", p, "Water")
    found = water.flash(p=p, rho=rho, errors="ignore")
    is_twin = rho >= CP.PropsSI("D", "T|liquid", melting - 0.05, "P", p, "Water")
    np.testing.assert_array_equal(found.status, np.where(is_twin, Status.AMBIGUOUS, Status.OK))
    assert is_twin.sum() > 10
    assert np.isnan(found.T[is_twin]).all()
    assert found.T[~is_twin] == pytest.approx(T[~is_twin], rel=1e-9)
    assert water.flash(p=p, rho=rho.max() + 0.05, errors="ignore").status is Status.INVALID


@pytest.mark.parametrize("T", [273.2, 275.0, 276.5])
def test_the_entropy_of_cold_water_rises_and_falls_with_pressure(T):
    water, line = fluid("Water"), coolprop_state("Water", "T", T, "Q", [0, 1])
    state = coolprop_state("Water", "T|liquid", T, "P", np.geomspace(1e3, 1e8, 200))
    found = water.flash(T=T, s=state["s"], errors="ignore")
    is_twin = state["s"] > line["s"][0]
    np.testing.assert_array_equal(found.status, np.where(is_twin, Status.AMBIGUOUS, Status.OK))
    assert found.p[~is_twin] == pytest.approx(state["p"][~is_twin], rel=1e-6)
    above = state["s"].max() + 0.01
    assert pytest.approx((above - line["s"][0]) / np.diff(line["s"])[0], rel=1e-4) == water.flash(T=T, s=above).Q


def test_two_states_are_never_given_silently():
    with pytest.raises(tc.StateError, match="AMBIGUOUS: two states have these values"):
        tc.conductivity("Water", p=1e5, rho=999.9)
    with pytest.warns(tc.StateWarning, match="1 AMBIGUOUS"):
        assert list(tc.flash("Water", p=1e5, rho=[999.9, 998.2]).phase) == [Phase.UNKNOWN, Phase.LIQUID]


def test_a_pseudo_pure_fluids_straight_line_overlaps_its_liquid():
    wet = coolprop_state("R407C", "P", 1e5, "Q", [0, 0.02, 0.2])
    found = fluid("R407C").flash(h=wet["h"], s=wet["s"], errors="ignore")
    assert list(found.status) == [Status.OK, Status.AMBIGUOUS, Status.TWO_PHASE]
    assert found.p[::2] == pytest.approx(1e5, rel=1e-6)
    bubble = coolprop_state("R407C", "P", np.linspace(1e5, 2e5, 2000), "Q", 0)
    assert wet["h"][1] > np.interp(wet["s"][1], bubble["s"], bubble["h"]) + 1  # so it is also a subcooled liquid
    with pytest.raises(tc.StateError, match="true mixture"):
        fluid("R407C").flash(h=wet["h"][1], s=wet["s"][1])


@BACK_ENDS
@pytest.mark.parametrize("pair", [pair for pair in WITHOUT_Q if "T" not in pair])
@pytest.mark.parametrize(("name", "rho"), [("CO2", 2.0), ("CO2", 1200.0), ("R134a", 1e-4), ("R454C", 1e-6)])
def test_below_the_triple_point_it_says_so(backend, name, rho, pair):
    """The equation of state, a little beyond its range."""
    of = fluid(name, backend=backend)
    thermo = of._definition.substance
    state = coolprop_state(thermo.coolprop_name, "T|gas", thermo.T_triple - 3, "D", rho)
    with pytest.raises(tc.StateError, match="below the (triple point|lowest valid temperature)"):
        of.flash(**{key: state[key].item() for key in pair})


@pytest.mark.parametrize(
    "given",
    [{"p": 5e5, "h": 250e3}, {"p": 5e5, "s": 1200.0}, {"p": 5e5, "Q": 0.5}, {"p": 5e5, "Q": 1}, {"p": 5e5, "u": 2e5}]
    + [{"p": 5e5, "rho": 50.0}, {"rho": 25.0, "h": 2e5}, {"rho": 25.0, "u": 2e5}, {"h": 2e5, "s": 1300.0}],
)
def test_carbon_dioxide_throttled_to_dry_ice(given):
    with pytest.raises(tc.StateError, match="below the triple point, 216.592 K"):
        tc.flash("CO2", **given)


@pytest.mark.parametrize(
    "given", [{"p": 5e5, "h": 5e7}, {"h": 5e7, "s": 3e3}, {"rho": 1e3, "u": 2e6}, {"T": 300, "s": 0}]
)
def test_what_is_too_hot_or_too_dense_is_not_called_cold(given):
    with pytest.raises(tc.StateError, match="no physical value"):
        tc.flash("R134a", **given)


@pytest.mark.parametrize("names", ["T h", "T u", "h u", "h Q", "s Q", "u Q", "rho Q"])
def test_the_pairs_that_stay_out_say_why(mistake, names):
    with pytest.raises(ValueError, match="often fit two states: "):
        tc.flash("R134a", **dict.fromkeys(names.split(), 0.5))
    assert "often fit two states" in mistake("eval", "R134a", *(f"{name}=0.5" for name in names.split()))


def test_the_dilute_gas():
    gas = coolprop_state("R134a", "T", 300, "D", 1e-12)
    for given in ({"rho": 0, "h": gas["h"]}, {"p": 0, "u": gas["u"]}, {"p": 1e-25, "u": gas["u"]}):
        assert pytest.approx(300, rel=1e-10) == fluid("R134a").flash(**given).T
    assert fluid("R134a").flash(h=gas["h"], s=gas["s"]).rho == pytest.approx(1e-12, rel=1e-8)
    for given in ({"rho": 0, "s": gas["s"]}, {"p": 0, "rho": 0}):
        assert fluid("R134a").flash(**given, errors="ignore").status is Status.INVALID


@BACK_ENDS
@pytest.mark.parametrize("name", ["R134a", "R407C", "R454C"])
@pytest.mark.parametrize("pair", WITHOUT_Q[5:])
def test_interpolation_inside_the_dome(backend, name, pair):
    """It is linear in the quality of the straight line between the ends of the isobar."""
    of = fluid(name, backend=backend)
    ends, weights = of.flash(p=8e5, Q=[0, 1]), np.array([0.7, 0.3])
    mixed = {key: getattr(ends, key) @ weights for key in KEYS} | {"rho": 1 / (weights @ (1 / ends.rho))}
    found = of.evaluate(**{key: mixed[key] for key in pair}, two_phase="interpolate")
    assert found.conductivity == pytest.approx(ends.conductivity @ weights, rel=1e-6)


def test_a_turbine_on_the_command_line(cli, tmp_path):
    state = coolprop_state("Water", "P", [1e4, 1e6], "S", 7000.0)
    _, out, _ = cli("eval", "Water", f"h={state['h'][0] / 1e3}kJ/kg", "s=7kJ/kg/K", "--json")
    assert json.loads(out)["p"] == pytest.approx(1e4)
    pd.DataFrame(state)[["h", "s"]].to_csv(tmp_path / "turbine.csv", index=False)
    assert cli("batch", "Water", "turbine.csv", "-o", "out.csv", "--fields", "p,Q")[0] == 0
    assert pd.read_csv(tmp_path / "out.csv").iloc[:, 2].to_numpy() == pytest.approx(state["p"])


def test_a_table_of_results_is_still_read_by_its_usual_pair(cli, tmp_path):
    (tmp_path / "results.csv").write_text("p,h,rho,s,u\n1e5,420e3,1,1,1\n")
    assert cli("batch", "R134a", "results.csv", "-o", "out.csv", "--fields", "T")[0] == 0
    assert pd.read_csv(tmp_path / "out.csv").iloc[0, 5] == pytest.approx(CP.PropsSI("T", "P", 1e5, "H", 420e3, "R134a"))


@pytest.mark.parametrize("name", ["1-Butene", "MD3M", "Propane", "Isopentane"])
@pytest.mark.parametrize("key", ["h", "s"])
@pytest.mark.parametrize("options", [{}, {"fields": ("T", "Q")}, {"fields": ("T", "Q"), "rtol": 1e-6}])
def test_a_wet_state_in_a_vacuum_is_no_superheated_liquid(name, key, options):
    of = fluid(name)
    T, Q = np.meshgrid(CP.PropsSI("Ttriple", name) * np.linspace(1.001, 1.3, 300), [1e-6, 1e-5, 1e-4, 1e-3])
    wet = coolprop_state(name, "T", T.ravel(), "Q", Q.ravel())
    found = of.flash(p=wet["p"], **{key: wet[key]}, **options)
    np.testing.assert_allclose(found.Q, Q.ravel(), rtol=0, atol=1e-7)
