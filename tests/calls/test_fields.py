"""`fields=` and `viscosity`: the bits of the whole call, and no work for the rest."""

import dataclasses
import warnings

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import PAIRS, PURE_AND_SOME_BLENDS, crowded_states, cycle_states, fluid, some_then_all

import thermcond as tc

FLASHED = [field.name for field in dataclasses.fields(tc.FlashState)]
EVALUATED = [field.name for field in dataclasses.fields(tc.State)]
TRANSPORT = {"conductivity", "dilute", "residual", "critical", "viscosity", "prandtl", "diffusivity", "uncertainty"}

pytestmark = pytest.mark.filterwarnings("ignore:.*pseudo-pure")


def mixed_states(subject, size):
    """One phase, wet, saturated, and some that are none, shuffled."""
    rng, Tc = np.random.default_rng(0), subject.critical_point.T
    dry = subject.flash(T=Tc * rng.uniform(0.65, 1.1, size), p=10 ** rng.uniform(4.5, 7, size), errors="ignore")
    Q = rng.choice([0, 0.3, 0.8, 1, 2, np.nan], size)
    wet = subject.flash(T=Tc * rng.uniform(0.65, 0.97, size), Q=Q, errors="ignore")
    is_wet = rng.random(size) < 0.5
    states = {key: np.where(is_wet, getattr(wet, key), getattr(dry, key)) for key in ("T", "p", "rho", "h", "s", "u")}
    states["p"][::17] *= -1
    return states | {"Q": Q}


def assert_holds(found, whole, names):
    held = {*names, "status", "phase"} & vars(whole).keys() - {"surface_tension"}
    assert {field.name for field in dataclasses.fields(found)} == held
    for name in held:
        np.testing.assert_array_equal(getattr(found, name), getattr(whole, name), name)


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize(
    ("name", "backend"), [("R1234yf", None), ("R407C", None), ("R454C", None), ("CO2", None), ("R134a", "coolprop")]
)
def test_each_field_alone_has_the_bits_of_the_whole_flash(name, backend, pair):
    subject = fluid(name, reference="IIR", backend=backend)
    given = {key: mixed_states(subject, 150)[key] for key in pair} | {"errors": "ignore"}
    whole = subject.flash(**given)
    for names in [*((each,) for each in [*FLASHED, "surface_tension"]), (), ("rho", "T"), ("viscosity", "h", "cp")]:
        found = subject.flash(**given, fields=names)
        for part, expected in ((found, whole), (found.liquid, whole.liquid), (found.vapour, whole.vapour)):
            assert_holds(part, expected, names)
            np.testing.assert_equal(part.mole_fractions, expected.mole_fractions)
            if "surface_tension" in names:
                np.testing.assert_array_equal(part.surface_tension, expected.surface_tension)
        for i in range(3):
            one = subject.flash(**{key: given[key][i] for key in pair}, errors="ignore", fields=names)
            for part, expected in ((one, whole), (one.liquid, whole.liquid)):
                for field, value in dataclasses.asdict(part).items():
                    np.testing.assert_array_equal(value, getattr(expected, field)[i], field)


@pytest.mark.parametrize("two_phase", [None, "interpolate"])
@pytest.mark.parametrize(("name", "backend"), [("R1234yf", None), ("R454C", None), ("R134a", "coolprop")])
def test_each_field_alone_has_the_bits_of_the_whole_evaluation(name, backend, two_phase):
    subject = fluid(name, reference="IIR", backend=backend)
    states = mixed_states(subject, 100)
    for pair in PAIRS:
        given = {key: states[key] for key in pair} | {"errors": "ignore", "two_phase": two_phase}
        whole = subject.evaluate(**given)
        np.testing.assert_array_equal(subject.viscosity(**given), whole.viscosity)
        for field in EVALUATED:
            assert_holds(subject.evaluate(**given, fields=[field]), whole, [field])


# For some states of R433C a patch proposes a negative T, in a block with sound ones.
@pytest.mark.parametrize("name", some_then_all(PURE_AND_SOME_BLENDS, ["R1234yf", "R454B", "R433C"], one_in=30))
def test_T_and_rho_have_the_same_bits_where_the_equation_is_not_evaluated(name):
    subject = fluid(name, fixed_reference=True)
    states = crowded_states(subject, 120_000)
    for pair in PAIRS[1:4]:
        given = {key: states[key] for key in pair} | {"errors": "ignore"}
        # cp needs the equation.
        evaluated = subject.flash(**given, fields=("T", "p", "rho", "Q", "cp"))
        assert_holds(subject.flash(**given, fields=("T", "p", "rho", "Q")), evaluated, ("T", "p", "rho", "Q"))


@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
def test_a_call_for_no_transport_field_runs_no_transport_model(tmp_path, backend):
    (tmp_path / "broken.toml").write_text(
        'format = 1\nname = "Broken"\ncoolprop = "R134a"\n[correlation]\npublication = "a test"\n'
        '[correlation.equations]\ndilute = "log(0 - T)"\nresidual = "0 * T"\n'
    )
    broken = tc.Fluid(tmp_path / "broken.toml", backend=backend)
    for call, names in ((broken.flash, FLASHED), (broken.evaluate, EVALUATED)):
        for name in names:
            found = call(T=[300.0], p=1e5, fields=[name], errors="ignore")
            assert found.status == (tc.Status.INVALID if name in TRANSPORT else tc.Status.OK), name
    assert broken.flash(T=300, p=1e5, fields="rho").rho == pytest.approx(PropsSI("D", "T", 300, "P", 1e5, "R134a"))


def test_the_models_range_and_bad_states_are_still_reported():
    with pytest.warns(tc.StateWarning, match="1 EXTRAPOLATED, 1 INVALID"):
        tc.flash("R1234yf", T=[300, 430, 25], p=1e5, fields=["rho"])
    with pytest.raises(tc.StateError, match="below the triple point"):
        tc.flash("R1234yf", T=25, p=1e5, fields=["rho"])


@pytest.mark.parametrize("T", [300.0, [300.0]])
def test_another_field_is_an_error_that_names_the_option(T):
    state = tc.flash("R290", T=T, Q=0.5, fields=("T", "rho"))
    assert isinstance(state, tc.FlashState)
    assert list(vars(state)) == ["T", "rho", "status", "phase"]
    for subject, name in [(state, "p"), (state, "Q"), (state, "surface_tension"), (state.liquid, "conductivity")]:
        with pytest.raises(AttributeError, match=f"'{name}'.*fields="):
            getattr(subject, name)
    with pytest.raises(AttributeError, match="fields="):
        _ = tc.evaluate("R290", T=T, p=1e5, fields="cp").cv


def test_ways_to_name_the_fields():
    subject, names = fluid("R290", reference="IIR"), ["rho", "h"]
    for fields in (names, tuple(names), set(names), iter(names), np.array(names), [*names, "rho", "status", "liquid"]):
        assert list(vars(subject.flash(T=300, p=1e5, fields=fields))) == ["rho", "status", "h", "phase"]
    names.append("s")
    assert subject.flash(T=300, p=1e5, fields=names).s == subject.flash(T=300, p=1e5).s


@pytest.mark.parametrize(
    ("call", "fields", "error", "message"),
    [
        (tc.flash, ["D"], ValueError, "did you mean 'rho'"),
        (tc.flash, "T,rho", ValueError, "apart"),
        (tc.flash, ["enthalpy"], ValueError, "it has conductivity"),
        (tc.flash, [["T"]], ValueError, "no field"),
        (tc.flash, 3, TypeError, "fields must be names"),
        (tc.evaluate, ["h"], ValueError, "flash has it"),
        (tc.conductivity, ["T"], TypeError, "unexpected keyword 'fields'"),
    ],
)
def test_wrong_fields(call, fields, error, message):
    with pytest.raises(error, match=message):
        call("R290", T=300, p=1e5, fields=fields)


def test_a_follower_asks_coolprop_only_for_h_u_and_s(monkeypatch):
    from thermcond._thermo import coolprop

    subject = tc.Fluid("R134a")
    monkeypatch.setattr(coolprop, "anchor", None)
    assert subject.flash(T=[280], Q=0.5, fields="rho").liquid.rho == pytest.approx(
        PropsSI("D", "T", 280, "Q", 0, "R134a")
    )
    with pytest.raises(TypeError):
        subject.flash(T=280, Q=0.5, fields="h")


@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
def test_viscosity_is_called_as_the_conductivity_is(backend):
    subject, (T, p) = fluid("CO2", backend=backend), cycle_states(200)
    expected, out = PropsSI("V", "T", T, "P", p, "CO2"), np.empty(200)
    assert subject.viscosity(T=T, p=p, out=out) is out
    assert out == pytest.approx(expected, rel=1e-6)
    assert subject.viscosity(T=T, p=p, rtol=1e-6) == pytest.approx(expected, rel=2e-6)
    assert type(one := tc.viscosity("CO2", T=T[0], p=p[0], backend=backend)) is float
    assert one == out[0]
    with pytest.raises(tc.StateError, match="TWO_PHASE"):
        subject.viscosity(T=280, Q=0.5)


@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
def test_a_viscosity_without_a_value_is_reported(tmp_path, backend):
    (tmp_path / "thin.toml").write_text(
        'format = 2\nname = "Thin"\ncoolprop = "R134a"\n[correlation]\npublication = "a test"\n'
        '[correlation.equations]\ndilute = "1e-4 * T"\nresidual = "1e-5 * rho"\n'
        '[viscosity]\npublication = "a test"\n'
        '[viscosity.equations]\ndilute = "1e-7 * (350 - T)"\nresidual = "0 * rho"\n'
    )
    thin = tc.Fluid(tmp_path / "thin.toml", backend=backend)
    with warnings.catch_warnings(action="error"):
        assert thin.conductivity(T=400, p=1e5) > 0
    with pytest.warns(tc.StateWarning, match="1 INVALID"):
        assert thin.viscosity(T=[300, 400], p=1e5) == pytest.approx([5e-6, np.nan], nan_ok=True)


@pytest.mark.parametrize("word", ["gas", "vapour", "vapor", tc.Phase.VAPOUR, "liquid", tc.Phase.LIQUID])
def test_ways_to_name_a_phase(word):
    Q, p = int(word not in ("liquid", tc.Phase.LIQUID)), PropsSI("P", "T", 280, "Q", 0, "R290")
    assert tc.flash("R290", T=280, p=p, phase=word).rho == pytest.approx(PropsSI("D", "T", 280, "Q", Q, "R290"))


def test_a_states_own_phase_gives_it_again_and_a_number_names_none():
    state = tc.flash("CO2", T=320, p=1e7)
    assert tc.flash("CO2", T=320, p=1e7, phase=state.phase).rho == state.rho
    for wrong in (0, 1, True, tc.Phase.TWO_PHASE, tc.Phase.UNKNOWN):
        with pytest.raises(ValueError, match="phase must be"):
            tc.flash("CO2", T=280, p=1e7, phase=wrong)
