"""The whole state: against CoolProp, from pair to pair, and on each scale."""

import dataclasses
import pickle
import threading
import warnings

import CoolProp.CoolProp as CP
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import PAIRS, RECORDS, WITHOUT_Q, fluid, log_uniform, some_then_all, substance, those_that_fit_one

import thermcond as tc
from thermcond import Phase, Status
from thermcond._thermo import coolprop

KEYS = {"T": "T", "p": "P", "rho": "D", "h": "H", "u": "U", "s": "S"}
ONE_PHASE = {
    **{"cp": "C", "cv": "O", "speed_of_sound": "A"},
    **{"expansivity": "isobaric_expansion_coefficient", "compressibility": "isothermal_compressibility"},
}
FLUIDS = some_then_all(RECORDS, ["R1234yf", "CO2", "R407C", "Water"], 12)


def assert_same(subject, found, expected, tolerance=1e-6):
    """h and u on the scale of R Tc, s on that of R, Q as it is, and the rest relative."""
    R = substance(subject).R
    scales = {"h": R * substance(subject).T_reducing, "u": R * substance(subject).T_reducing, "s": R, "Q": 1}
    for field, values in expected.items():
        # Water's expansivity passes through zero.
        scale = scales.get(field, np.abs(values) + 1e-4 * (field == "expansivity"))
        assert np.max(np.abs(getattr(found, field) - values) / scale) < tolerance, field


def single_phase(subject, size):
    rng, limits, thermo = np.random.default_rng(1), subject.model.range, substance(subject)
    T = rng.uniform(limits.T_min + 0.1, limits.T_max, size)
    found = subject.flash(T=T, p=log_uniform(rng, 1e3, min(limits.p_max, 5e7), size), errors="ignore")
    assert not (found.status == Status.NOT_CONVERGED).any()
    ok = (found.status == Status.OK) & np.isnan(found.Q)
    assert ok.mean() > 0.5
    keys = KEYS | ONE_PHASE
    expected = CP.PropsSI(list(keys.values()), "T|gas", T[ok], "D", found.rho[ok], thermo.coolprop_name)
    # A liquid's density fixes its pressure less well than that.
    assert np.max(np.abs(expected[:, 1] - found.p[ok]) * found.compressibility[ok]) < 1e-10
    return dict(zip(keys, expected.T, strict=True)) | {"p": found.p[ok]}


@pytest.mark.parametrize("name", FLUIDS + some_then_all(["R454B", "R407C.mix", "R513A", "R455A"], ["R454B"]))
def test_one_phase_against_coolprop(name):
    subject = fluid(name)
    states = single_phase(subject, 600)
    for pair in WITHOUT_Q:
        expected = those_that_fit_one(subject, pair, states)
        found = subject.flash(**{key: expected[key] for key in pair})
        is_soft = expected["p"] * expected["compressibility"] > 1e-5 if "p" not in pair else slice(None)
        assert np.max(np.abs(found.p / expected["p"] - 1)[is_soft]) < 1e-6
        assert_same(subject, found, {key: values for key, values in expected.items() if key != "p"})
        assert np.isnan(found.Q).all()


@pytest.mark.parametrize("name", FLUIDS)
def test_the_dome_against_coolprop(name):
    subject, rng = fluid(name), np.random.default_rng(2)
    thermo = substance(subject)
    T_low, T_high = max(subject.model.range.T_min, 0.45 * thermo.T_reducing) + 1, subject.critical_point.T
    p = subject.flash(
        T=T_high - log_uniform(rng, 0.01 if thermo.is_pure else 2, T_high - T_low, 400), Q=0, errors="ignore"
    ).p
    Q = np.r_[rng.uniform(0, 1, 300), log_uniform(rng, 1e-5, 1e-2, 50), 1 - log_uniform(rng, 1e-5, 1e-2, 50)]
    expected = dict(zip(KEYS, CP.PropsSI(list(KEYS.values()), "P", p, "Q", Q, thermo.coolprop_name).T, strict=True))
    known = np.isfinite(expected["T"])
    assert known.mean() > 0.9
    states = {key: values[known] for key, values in (expected | {"Q": Q}).items()}
    for pair in PAIRS:
        expected = those_that_fit_one(subject, pair, states)
        if pair != ("T", "p") or name == "R407C":
            found = subject.flash(**{key: expected[key] for key in pair})
            assert_same(subject, found, expected)
            assert (found.status == Status.TWO_PHASE).all()
            assert (found.phase == Phase.TWO_PHASE).all()
            assert np.isnan([found.conductivity, found.viscosity, found.cp, found.speed_of_sound]).all()


@pytest.mark.parametrize("name", ["R1234yf", "CO2", "R407C", "R454B"])
@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
def test_each_pair_leads_to_the_same_state(name, backend):
    subject = fluid(name, backend=backend, reference="IIR")
    lines = subject.flash(p=[[1.2e6], [2.5e6]], Q=[0, 1])
    share = np.array([-0.1, 0, 0.3, 0.9, 1, 1.2])
    state = subject.flash(p=lines.p[:, :1], h=lines.h[:, :1] + share * np.diff(lines.h))
    assert (state.phase == [Phase.LIQUID] * 2 + [Phase.TWO_PHASE] * 2 + [Phase.VAPOUR] * 2).all()
    assert (state.Q[:, [1, 4]] == [0, 1]).all()
    for pair in PAIRS:
        columns = [1, 2, 3, 4] if "Q" in pair else [0, 5] if pair == ("T", "p") else slice(None)
        again = subject.flash(**{key: getattr(state, key)[:, columns] for key in pair})
        assert_same(subject, again, {key: getattr(state, key)[:, columns] for key in KEYS}, 1e-7)
        for field in ("Q", "conductivity", "phase", "status"):
            np.testing.assert_allclose(
                getattr(again, field), getattr(state, field)[:, columns], 1e-7, 1e-7, err_msg=field
            )


@pytest.mark.parametrize("name", ["R1234yf", "CO2", "Water", "R407C", "R454C"])
def test_h_and_s_rise_continuously_through_the_dome(name):
    subject = fluid(name)
    p = subject.critical_point.p * np.array([[0.2], [0.6], [0.9]])
    ends = subject.flash(p=p, Q=[0, 1])
    state = subject.flash(p=p, h=ends.h[:, :1] + np.linspace(-0.03, 1.1, 3000) * np.diff(ends.h))
    # Along an isobar, dh = T ds. CoolProp's straight line through a pseudo-pure fluid's dome does not keep to that.
    ratio = np.diff(state.s) * (state.T[:, 1:] + state.T[:, :-1]) / 2 / np.diff(state.h)
    assert (ratio > 0).all() if name == "R407C" else np.abs(ratio - 1).max() < 1e-4
    assert (np.diff(state.T) > -1e-9).all()
    assert (np.diff(state.rho) < 0).all()


@pytest.mark.parametrize("name", ["R1234yf", "CO2", "R407C", "R454B"])
def test_a_flash_is_the_same_to_the_bit(name):
    subject, rng = fluid(name, reference="IIR"), np.random.default_rng(3)
    source = subject.flash(p=log_uniform(rng, 1e5, 1e7, 3000), h=rng.uniform(1e5, 5e5, 3000), errors="ignore")
    order = rng.permutation(3000)
    for pair in PAIRS:
        given = {key: getattr(source, key) for key in pair}
        whole = dataclasses.asdict(subject.flash(**given, errors="ignore"))
        shuffled = subject.flash(**{key: x[order] for key, x in given.items()}, errors="ignore")
        alone = [subject.flash(**{key: float(x[i]) for key, x in given.items()}, errors="ignore") for i in range(200)]
        for field, values in whole.items():
            np.testing.assert_array_equal(getattr(shuffled, field), values[order], field)
            np.testing.assert_array_equal([getattr(each, field) for each in alone], values[:200], field)
        np.testing.assert_array_equal(subject.conductivity(**given, errors="ignore"), whole["conductivity"])


@pytest.mark.parametrize("pair", [("T", "p"), ("p", "h"), ("p", "s")])
def test_the_first_calls_of_a_new_blend_have_the_bits_of_an_array(pair):
    """Each of those builds only the cell that it reads."""
    rng, spec = np.random.default_rng(5), {"R32": 0.37, "R1234yf": 0.63}
    source = tc.Fluid(spec, basis="mass").flash(p=log_uniform(rng, 1e5, 1e7, 40), T=rng.uniform(230, 400, 40))
    given = {key: getattr(source, key) for key in pair}
    whole = tc.Fluid(spec, basis="mass").flash(**given)
    for few in np.arange(40).reshape(-1, 5):
        new = tc.Fluid(spec, basis="mass")
        alone = [new.flash(**{key: float(x[i]) for key, x in given.items()}) for i in few]
        np.testing.assert_array_equal([(each.T, each.rho) for each in alone], np.c_[whole.T, whole.rho][few])


def test_phases():
    found = tc.flash("CO2", T=[250, 250, 290, 320, 320], p=[5e6, 1e6, 1e7, 5e6, 1e7]).phase
    assert found.tolist() == [Phase.LIQUID, Phase.VAPOUR, Phase.LIQUID, Phase.VAPOUR, Phase.SUPERCRITICAL]
    assert tc.flash("CO2", T=25, p=1e5, errors="ignore").phase is Phase.UNKNOWN
    p = CP.PropsSI("P", "T", 280, "Q", 0, "CO2")
    with pytest.raises(tc.StateError, match="saturation line"):
        tc.flash("CO2", T=280, p=p)
    assert tc.flash("CO2", T=280, p=p, phase="gas").Q == 1
    assert np.isnan(tc.flash("CO2", T=280, p=1.01 * p, phase="gas").Q)


@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
def test_the_coexisting_phases_of_a_pure_fluid(backend):
    wet = tc.flash("R290", p=1e6, h=[2e5, 4e5, 7e5], backend=backend)
    for side, Q in ((wet.liquid, 0), (wet.vapour, 1)):
        expected = CP.PropsSI(["L", "V", "H"], "P", 1e6, "Q", Q, "Propane")
        assert [side.conductivity[1], side.viscosity[1], side.h[1]] == pytest.approx(expected, rel=1e-6)
        assert np.isnan([side.conductivity[::2], side.T[::2], side.mole_fractions["Propane"][::2]]).all()
    assert wet.surface_tension[1] == pytest.approx(CP.PropsSI("I", "P", 1e6, "Q", 0, "Propane"), rel=1e-9)
    assert np.isnan(wet.surface_tension[::2]).all()
    assert not wet.surface_tension_is_estimate


def test_a_result_keeps_its_phases_in_a_pickle():
    wet = pickle.loads(pickle.dumps(tc.flash("R290", p=1e6, Q=0.3, reference="IIR")))
    assert wet.liquid.h == tc.flash("R290", p=1e6, Q=0, reference="IIR").h
    assert isinstance(wet, tc.State)


@pytest.mark.parametrize("name", ["R1234yf", "R454C"])
def test_containers(name):
    subject, h = fluid(name, reference="IIR"), np.array([1.9e5, 3e5, 4.5e5])
    plain = subject.flash(p=1e6, h=h)
    series = pd.Series(h, index=list("abc"))
    labelled = xr.DataArray(h / 1e3, dims="i", attrs={"units": "kJ/kg"})
    for given in (series, labelled, labelled.chunk(2), np.ma.masked_array(h)):
        found = subject.flash(p=1e6, h=given)
        for read in (lambda x: x.s, lambda x: x.phase, lambda x: x.liquid.viscosity, lambda x: x.surface_tension):
            assert type(read(found)) is type(given)
            np.testing.assert_array_equal(read(found), read(plain))


@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
@pytest.mark.parametrize("name", ["R134a", "R454B", "R407C"])
def test_named_references(name, backend):
    for reference, state, zeros in (
        ("IIR", {"T": 273.15}, (200e3, 1e3)),
        ("ASHRAE", {"T": 233.15}, (0, 0)),
        ("NBP", {"p": 101325}, (0, 0)),
    ):
        subject = tc.Fluid(name, reference=reference, backend=backend)
        for each in (subject, pickle.loads(pickle.dumps(subject))):
            liquid = each.flash(**state, Q=0)
            assert (liquid.h, liquid.s) == pytest.approx(zeros, abs=1e-6)


@pytest.mark.parametrize(("name", "reference"), [("Water", "IIR"), ("Nitrogen", "ASHRAE"), ("CO2", "NBP")])
def test_a_reference_state_that_does_not_exist(name, reference):
    with pytest.raises(ValueError, match=f"saturated liquid at .* which {name} does not have"):
        tc.Fluid(name, reference=reference)
    with pytest.raises(ValueError, match="'IIR', 'ASHRAE', 'NBP'"):
        tc.Fluid(name, reference="DEF")


@pytest.fixture
def asked(monkeypatch):
    names, ask = [], coolprop.anchor
    monkeypatch.setattr(coolprop, "anchor", lambda name: names.append(name) or ask(name))
    return names


def test_who_asks_coolprop_for_its_scale(asked):
    follower, others = tc.Fluid("R134a"), [tc.Fluid("R134a", reference="IIR"), tc.Fluid("R134a", fixed_reference=True)]
    asked.clear()
    for subject in others:
        assert subject.flash(p=1e6, h=[3e5]).liquid.T == subject.evaluate(p=1e6, s=1400, two_phase="interpolate").T
    follower.evaluate(T=300, p=1e5), follower.conductivity(T=[300], Q=1)
    assert not asked
    follower.flash(T=300, p=1e5), follower.conductivity(p=1e5, h=4e5), follower.evaluate(rho=[5], u=4e5)
    assert len(asked) == 3


def test_a_follower_says_once_what_asking_costs():
    follower = tc.Fluid("R134a")
    with warnings.catch_warnings(record=True, action="always") as caught:
        for _ in range(5200):
            follower.conductivity(p=1e5, h=4e5)
    assert len(caught) == 1
    assert "reference=" in str(caught[0].message)


def test_another_fluids_call_hides_no_change_of_reference(move_reference):
    follower, fixed = tc.Fluid("R134a"), tc.Fluid("R32", fixed_reference=True)
    expected = follower.conductivity(p=1e6, h=CP.PropsSI("H", "T", 300, "P", 1e6, "R134a"))
    move_reference("ASHRAE")
    h = CP.PropsSI("H", "T", 300, "P", 1e6, "R134a")
    move_reference("DEF")
    follower.conductivity(p=1e6, h=2.3e5)
    CP.set_reference_state("R134a", "ASHRAE")
    fixed.conductivity(p=np.full(1000, 1e6), h=6e5)
    assert follower.conductivity(p=1e6, h=h) == pytest.approx(expected, rel=1e-9)


def test_a_blend_and_its_phases_follow_coolprops_scale(move_reference):
    blend = tc.Fluid("R407C.mix")
    move_reference("NBP")
    wet = blend.flash(p=1e6, Q=0.4)
    assert (wet.h, wet.s) == pytest.approx(
        0.6 * np.array([wet.liquid.h, wet.liquid.s]) + 0.4 * np.array([wet.vapour.h, wet.vapour.s])
    )
    name = "&".join(f"{part}[{x:.15f}]" for part, x in wet.liquid.mole_fractions.items())
    expected = CP.PropsSI(["H", "S"], "T|gas", wet.T, "D", wet.liquid.rho, name)
    assert (wet.liquid.h, wet.liquid.s) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("call", ["flash", "evaluate", "conductivity"])
@pytest.mark.parametrize("state", [{"P": 1e5, "T": 300}, {"p": 1e5, "H": 4e5}, {"h": 1, "T": 1}])
def test_a_wrong_keyword_gets_the_pairs(call, state):
    with pytest.raises(TypeError, match=r"\(p, h\).*\(p, s\), \(rho, u\)"):
        getattr(tc, call)("R134a", **state)


@pytest.mark.parametrize("name", ["R134a", "CO2", "R410A"])
def test_a_pure_fluids_constants(name):
    subject = fluid(name)
    expected = [CP.PropsSI(key, name) for key in ("Tcrit", "pcrit", "rhocrit", "M")]
    assert [*subject.critical_point, subject.molar_mass] == pytest.approx(expected, rel=1e-9)
    assert subject.mole_fractions == {name: 1}


def test_a_blends_constants():
    subject, theirs = fluid("R454B"), CP.AbstractState("HEOS", "R454B.mix")
    (point,) = [each for each in theirs.all_critical_points() if each.stable and each.p > 0]
    assert subject.critical_point[:2] == pytest.approx((point.T, point.p), rel=2e-5)
    assert subject.critical_point.rho == pytest.approx(point.rhomolar * theirs.molar_mass(), rel=1e-3)
    assert subject.mole_fractions == dict(zip(theirs.fluid_names(), theirs.get_mole_fractions(), strict=True))


def test_every_call_works_on_a_small_stack(python):
    code = """if True:
        import threading, thermcond as tc
        def calls():
            for name in ("R448A", "R513A"):
                blend = tc.Fluid(name, reference="IIR")
                for h in (3e5, [1.5e5, 3e5, 4.5e5] * 20):
                    state = blend.flash(p=1e6, h=h)
                    state.liquid, blend.flash(rho=state.rho, u=state.u)
                    blend.conductivity(p=1e6, h=h, two_phase="interpolate", rtol=1e-6)
            for blend in (blend, tc.Fluid({"R32": [0.3] * 20, "Propane": 0.7}, basis="mass")):
                T, _, rho = blend.critical_point
                blend.flash(T=T - 0.01, rho=[rho] * 20, errors="ignore").liquid.derivative("viscosity", "T", "p")
            blend, outputs = tc.Fluid("R455A", reference="IIR"), ("dcp_dp_Q", "dviscosity_dT_p", "liquid.cp", "s")
            for fractions in ((), ("x_CO2", "x_R32")):
                function = blend.compile(("p", "Q", *fractions), outputs, basis="mass" if fractions else None)
                for Q in (0.0, [0, 0.5] * 20):
                    function.jacobian(1e6, Q, *[0.1] * len(fractions))
            print("done")
        tc.Fluid("R32")
        threading.stack_size(128 * 1024)
        threading.Thread(target=calls).start()
    """
    assert python(code) == "done"


def test_threads_share_a_dome_that_is_still_to_be_built():
    blend, found = tc.Fluid("R32[0.4]&R134a[0.6]", reference="IIR"), []
    workers = [threading.Thread(target=lambda: found.append(blend.flash(p=[5e5], h=3e5).liquid.T)) for _ in range(4)]
    for action in (threading.Thread.start, threading.Thread.join):
        for worker in workers:
            action(worker)
    assert found == [pytest.approx(blend.flash(p=5e5, h=3e5).T)] * 4
