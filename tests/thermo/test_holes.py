"""The states of blends that no table holds: the top of the dome, and traces that dissolve or condense."""

import json
import sys

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from equilibria import assert_in_equilibrium, assert_stable
from support import RECORDS, WITHOUT_Q, fluid, largest_deviation, log_uniform, some_then_all

import thermcond as tc
from thermcond import Phase, Status, _catalogue

CO2_BLEND = "CO2[0.3]&R1234ze(E)[0.7]|mass"
AIR = "N2[0.7808]&O2[0.2095]&Argon[0.0093]&CO2[0.0004]"
NATURAL_GAS = "Methane[0.9]&Ethane[0.05]&Propane[0.02]&n-Butane[0.005]&N2[0.015]&CO2[0.01]"
BLENDS = _catalogue.blend_records()
WITH_CO2 = [CO2_BLEND, "CO2[0.8]&R32[0.2]", "CO2[0.5]&Propane[0.5]", "CO2[0.4]&R32[0.2]&R1234yf[0.4]"]


def around_the_critical_point(subject, size):
    rng, (T, p, _) = np.random.default_rng(0), subject.critical_point
    return {"T": T + rng.uniform(-8, 8, size), "p": p * rng.uniform(0.85, 1.15, size)}


@pytest.mark.parametrize(
    "name", some_then_all([*WITH_CO2, *(f"{name}.mix" for name in BLENDS)], [CO2_BLEND, "R452A.mix", "R463A.mix"], 30)
)
def test_the_top_of_the_dome_is_closed(name):
    subject = fluid(name, estimate_pairs=BLENDS.get(name[:-4], {}).get("lacks_pairs", False))
    rng, (T, p, rho) = np.random.default_rng(1), subject.critical_point
    by_density = {"T": T + rng.uniform(-8, 8, 300), "rho": rho * rng.uniform(0.4, 1.6, 300)}
    state = subject.flash(**around_the_critical_point(subject, 1000), errors="ignore")
    assert np.isnan(state.T).mean() <= 0.01
    far = {
        "T": rng.uniform(max(subject.model.range.T_min, 0.7 * T), 1.2 * T, 2000),
        "p": log_uniform(rng, 1e4, 3 * p, 2000),
    }
    is_far = (np.abs(far["T"] - T) > 8) | (np.abs(far["p"] / p - 1) > 0.15)
    assert (subject.flash(**far, fields="T", errors="ignore").status[is_far] <= Status.TWO_PHASE).all()
    if name == "R514A.mix":  # its isotherms have two loops there, so a density may have a second liquid
        return
    state = subject.flash(**by_density, errors="ignore")
    assert np.isnan(state.T).mean() <= 0.01
    for pair in WITHOUT_Q[2:]:
        again = subject.flash(**{key: getattr(state, key) for key in pair}, fields=("T", "rho"), errors="ignore")
        assert np.isnan(again.T).mean() <= 0.01, pair
        assert np.nanmax(np.abs(again.T / state.T - 1)) < 1e-6, pair
        assert np.nanmax(np.abs(again.rho / state.rho - 1)) < 1e-4, pair
    if subject._definition.substance.coolprop_name:
        assert_in_equilibrium(subject, subject.flash(T=T - np.array([0.3, 1, 3]), rho=rho), 3)


def test_a_condenser_just_below_the_critical_pressure():
    subject, h = fluid(CO2_BLEND), np.linspace(280e3, 480e3, 201)
    for p in np.array([62.6, 65, 67, 68.5]) * 1e5:
        state = subject.flash(p=p, h=h)
        assert (np.diff(state.T) > 0).all() and (np.diff(state.rho) < 0).all()
        assert (wet := state.phase == Phase.TWO_PHASE).sum() > 5
        assert_in_equilibrium(subject, state, 200)
        assert (state.liquid.conductivity[wet] > 0).all() and (state.surface_tension[wet] >= 0).all()
        beside = subject.flash(p=p, h=h + np.array([[-1.0], [1.0]]))
        same = (beside.phase == state.phase).all(axis=0)
        assert (
            largest_deviation(state.derivative("rho", "h", "p")[same], np.diff(beside.rho, axis=0)[0, same] / 2) < 1e-4
        )


def test_one_phase_above_the_dome_by_its_density():
    for backend in ("compiled", "coolprop"):
        subject = fluid(CO2_BLEND, backend=backend)
        state = subject.flash(T=354, p=70e5)
        assert state.rho == pytest.approx(546, abs=1)
        again = subject.evaluate(T=354, rho=state.rho)
        assert [again.p, again.conductivity] == pytest.approx([70e5, state.conductivity], rel=1e-9)


def test_no_state_of_one_phase_lies_inside_the_dome():
    subject = fluid(CO2_BLEND)
    assert_stable(subject, subject.flash(**around_the_critical_point(subject, 200), errors="ignore"), 60)


def test_a_retrograde_quality_gives_the_state_whose_phases_differ_more():
    subject = fluid(CO2_BLEND)
    T = subject.critical_point.T + 1
    isotherm = subject.flash(T=T, rho=np.linspace(200, 520, 400), errors="ignore")
    wet, lowest = isotherm.phase == Phase.TWO_PHASE, int(np.nanargmin(isotherm.Q))
    assert wet[lowest - 10] and wet[lowest + 10] and not wet[0] and not wet[-1]
    again = subject.flash(T=T, Q=isotherm.Q[wet], errors="ignore")
    is_first = np.flatnonzero(wet) < lowest - 1
    assert largest_deviation(again.p[is_first], isotherm.p[wet][is_first]) < 1e-7
    assert np.nanmax(again.p) <= isotherm.p[lowest + 1]
    assert_in_equilibrium(subject, isotherm, 400)  # the phases are those of each state, not of its twin
    with pytest.raises(tc.StateError, match="turns back"):
        subject.flash(T=T, Q=0.2)


def test_a_dissolved_trace():
    subject = fluid("Propane[0.999]&N2[0.001]")
    state = subject.flash(T=np.linspace(150, 235, 400), p=1e5, errors="ignore")
    assert (state.status <= Status.TWO_PHASE).all() and (state.phase == Phase.TWO_PHASE).sum() > 20
    assert_in_equilibrium(subject, state, 400)
    assert largest_deviation(subject.flash(p=1e5, h=state.h, errors="ignore").T, state.T) < 1e-8


def test_a_trace_that_condenses():
    air, T = fluid(AIR), np.r_[70:78:5j, 106:300:100j]
    state = air.flash(T=T, p=np.array([[1e5], [1e6]]), errors="ignore")
    assert (state.status <= Status.TWO_PHASE).all()
    dry = np.isnan(state.Q)
    assert largest_deviation(state.rho[dry], CP.PropsSI("D", "T", state.T[dry], "P", state.p[dry], "Air")) < 0.01
    assert pytest.approx(CP.PropsSI("T", "P", 1e5, "Q", 0, "Air"), abs=0.1) == air.flash(p=1e5, Q=0, errors="ignore").T
    frost = air.flash(T=np.array([110.0, 112.0]), p=1e5, errors="ignore")
    assert (frost.liquid.mole_fractions["CO2"] > 0.99).all()
    assert_in_equilibrium(air, frost, 2)


def test_a_natural_gas():
    gas, rng = fluid(NATURAL_GAS), np.random.default_rng(2)
    state = gas.flash(T=rng.uniform(110, 300, 1000), p=log_uniform(rng, 1e5, 1e7, 1000), errors="ignore")
    assert (state.status <= Status.TWO_PHASE).all()
    assert largest_deviation(gas.flash(p=state.p, h=state.h, errors="ignore").T, state.T) < 1e-8
    assert_in_equilibrium(gas, gas.flash(T=np.linspace(190, 225, 20), p=55e5, errors="ignore"), 20)


@pytest.mark.parametrize("name", ["R454C", "R448A", "R513A", "R407C", CO2_BLEND])
@pytest.mark.parametrize("by", ["h", "s", "u", "rho"])
@pytest.mark.parametrize("Q", [0, 1])
def test_the_temperature_never_steps_back_at_a_line(name, by, Q):
    subject, p = fluid(name, reference="IIR"), np.geomspace(2e5, 3e6, 7)[:, None]
    offsets, on_line = np.geomspace(1e-11, 1e-4, 100), getattr(subject.flash(p=p, Q=Q, errors="ignore"), by)
    along = on_line * (1 + np.r_[-offsets[::-1], 0, offsets] * (-1 if by == "rho" else 1))
    assert np.diff(subject.flash(p=p, **{by: along}, fields="T", errors="ignore").T).min() > -1e-8


def teqp_model(names):
    teqp = pytest.importorskip("teqp")
    theirs = [RECORDS[name]["coolprop"] for name in names]
    state = CP.AbstractState("HEOS", "&".join(theirs))
    state.set_mole_fractions([0.5, 0.5])
    pair = {key: state.get_binary_interaction_double(0, 1, key) for key in ("betaT", "gammaT", "betaV", "gammaV")}
    assert state.get_binary_interaction_double(0, 1, "Fij") == 0
    fluids = [json.loads(CP.get_fluid_param_string(name, "JSON"))[0] for name in theirs]
    for number, each in enumerate(fluids, 1):
        each["EOS"][0]["gas_constant"] = state.gas_constant()  # CoolProp's mixtures have one for all components
        pair |= {f"Name{number}": each["INFO"]["NAME"], f"CAS{number}": each["INFO"]["CAS"]}
    model = {
        "components": fluids,
        "BIP": [pair | {"F": 0.0}],
        "departure": [{"Name": "none", "type": "none", "aliases": []}],
    }
    return teqp.make_model({"kind": "multifluid", "model": model}), theirs


@pytest.mark.parametrize(("names", "T"), [(("CO2", "R1234ze(E)"), 340.0), (("CO2", "R32"), 325.0)])
def test_an_isotherm_that_teqp_traces_to_its_critical_point(names, T):
    model, theirs = teqp_model(names)
    liquid, vapour = (np.array([0.0, CP.PropsSI("Dmolar", "T", T, "Q", Q, theirs[1])]) for Q in (0, 1))
    options = sys.modules["teqp"].TVLEOptions()
    options.polish = True
    trace = model.trace_VLE_isotherm_binary(T, liquid, vapour, options)
    c = np.array([[point["rhoL / mol/m^3"], point["rhoV / mol/m^3"]] for point in trace])
    rho = c.sum(axis=2)
    gap = np.log(rho[:, 0] / rho[:, 1])
    kept = (c[:, 0, 0] > 0) & np.logical_and.accumulate(gap > 0.03)
    assert gap[kept].min() < 0.2
    blends = tc.Fluid(dict(zip(names, (c[kept, 0] / rho[kept, :1]).T, strict=True)), basis="mole")
    ours = blends.flash(T=T, Q=0, errors="ignore")
    assert largest_deviation(ours.rho / blends.molar_mass, rho[kept, 0]) < 1e-6
    assert largest_deviation(ours.vapour.mole_fractions[names[0]], c[kept, 1, 0] / rho[kept, 1]) < 1e-6


def test_critical_points_by_teqps_conditions():
    model, x = teqp_model(("CO2", "R1234ze(E)"))[0], np.linspace(0.1, 0.8, 8)
    blends = tc.Fluid({"CO2": x, "R1234ze(E)": 1 - x}, basis="mole")
    T, _, rho = blends.critical_point
    for share, own_T, molar in zip(x, T, rho / blends.molar_mass, strict=True):
        c = molar * np.array([share, 1 - share])
        here = np.array(model.get_criticality_conditions(own_T, c))
        assert abs(here[0]) < abs(model.get_criticality_conditions(own_T + 0.002, c)[0] - here[0])
        assert abs(here[1]) < abs(model.get_criticality_conditions(own_T, 1.001 * c)[1] - here[1])


@pytest.mark.parametrize("given", [{"T": 201.0, "rho": 1.0}, {"T": 359.3, "rho": 470.0}], ids=["cold", "top"])
def test_a_pseudo_pure_fluid_says_that_its_lines_end_and_the_mixture_has_the_state(given):
    with pytest.raises(tc.StateError, match="PHASE_UNKNOWN.*an end of this pseudo-pure fluid's saturation lines"):
        fluid("R407C").flash(**given)
    assert fluid("R407C.mix").flash(**given).p > 0
