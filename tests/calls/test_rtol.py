"""`rtol=`: the checked tables against the equations."""

import itertools

import numpy as np
import pytest
from support import PURE_AND_SOME_BLENDS, SWEEP_SEED, crowded_states, fluid, some_then_all, substance

import thermcond as tc

PAIRS = [("T", "rho"), ("T", "p"), ("p", "h"), ("p", "s")]
DRAWN = tc.fluids()[SWEEP_SEED % len(tc.fluids())]
MARKS = {**dict.fromkeys(["CO2", "R454B", DRAWN], pytest.mark.sweep), "R1234yf": ()}
EVERY_FLUID = [pytest.param(name, marks=MARKS.get(name, pytest.mark.exhaustive)) for name in tc.fluids()]


def value_and_report(function, **call):
    """The report counts each status, and names the first state that has one."""
    with pytest.warns(tc.StateWarning) as caught:
        return function(**call), str(caught[0].message)


@pytest.mark.parametrize("name", EVERY_FLUID)
def test_a_million_states(name):
    subject = fluid(name, fixed_reference=True)
    for seed, pair in enumerate(PAIRS):
        states = crowded_states(subject, 250_000, seed)
        given = {key: states[key] for key in pair}
        (exact, expected), (found, report) = (
            value_and_report(subject.conductivity, **given, rtol=rtol) for rtol in (None, 1e-6)
        )
        assert report == expected
        assert (np.isnan(found) == np.isnan(exact)).all()
        assert np.nanmax(np.abs(found / exact - 1)) <= 1e-6
        assert (found != exact)[np.isfinite(exact)].mean() > 0.2, "the table hardly answers"


CHOICES = [
    ("flash", ("T", "p", "rho", "Q")),
    ("flash", ("h", "u", "s", "cp", "cv", "speed_of_sound", "expansivity", "compressibility")),
    ("evaluate", ("rho", "conductivity", "viscosity", "prandtl", "diffusivity")),
]


@pytest.mark.parametrize("name", some_then_all(PURE_AND_SOME_BLENDS, ["R1234yf"], one_in=120))
def test_every_field_that_a_table_holds(name):
    subject = fluid(name, fixed_reference=True)
    R, Tc = substance(subject).R, subject.critical_point.T
    states = crowded_states(subject, 60_000)
    for pair, (call, fields) in itertools.product(PAIRS, CHOICES):
        given = {key: states[key] for key in pair} | {"fields": fields}
        (exact, expected), (found, report) = (
            value_and_report(getattr(subject, call), **given, rtol=rtol) for rtol in (None, 1e-6)
        )
        assert report == expected
        is_tabulated = np.zeros(60_000, bool)
        for field, truth in vars(exact).items():
            values, scale = getattr(found, field), {"h": R * Tc, "u": R * Tc, "s": R}.get(field)
            rtol = 0 if scale or field in (*pair, "Q", "status", "phase") else 1e-6
            np.testing.assert_allclose(values, truth, rtol, 1e-6 * (scale or 0), err_msg=f"{pair} {field}")
            is_tabulated |= (values != truth) & np.isfinite(truth)
        assert is_tabulated.mean() > 0.05, "the table hardly answers"


def test_a_flash_from_a_table_keeps_its_scale_its_phases_and_its_bits():
    subject, fields = fluid("R290", reference="ASHRAE"), ("T", "u", "s", "Q")
    h = np.linspace(0, 7e5, 200)
    exact, found = (subject.flash(p=9e5, h=h, fields=fields, rtol=rtol) for rtol in (None, 1e-6))
    assert found.u == pytest.approx(exact.u, abs=0.05)
    assert found.s == pytest.approx(exact.s, abs=1e-4)
    assert (found.s != exact.s).any()
    np.testing.assert_array_equal(found.liquid.s, exact.liquid.s)
    np.testing.assert_array_equal([subject.flash(p=9e5, h=x, fields=fields, rtol=1e-6).u for x in h], found.u)
    np.testing.assert_equal(vars(subject.flash(p=9e5, h=h, rtol=1e-6)), vars(subject.flash(p=9e5, h=h)))


def test_the_phase_is_exact_beside_the_critical_temperature_and_pressure():
    subject = fluid("R1234yf", fixed_reference=True)
    (Tc, pc, _), near = subject.critical_point, 1 + np.r_[-np.geomspace(1e-4, 1e-11, 50), np.geomspace(1e-11, 1e-4, 50)]
    exact = subject.flash(T=Tc * np.r_[near, [1.1] * 100], p=pc * np.r_[[3] * 100, near])
    for pair in PAIRS:
        given = {key: getattr(exact, key) for key in pair}
        np.testing.assert_array_equal(
            subject.flash(**given, fields="cv", rtol=1e-6).phase, subject.flash(**given).phase
        )


def test_more_choices_of_fields_than_a_fluid_keeps_tables_for():
    subject = tc.Fluid("R32", fixed_reference=True)
    choices = list(itertools.combinations(("rho", "h", "u", "s", "cp", "cv", "viscosity", "conductivity"), 2))
    first, again = ([vars(subject.flash(T=[300], p=1e5, fields=f, rtol=1e-6)) for f in choices] for _ in range(2))
    np.testing.assert_equal(first, again)


@pytest.mark.parametrize("name", some_then_all(["R1234yf", "R454B"], ["R1234yf"]))
@pytest.mark.parametrize("pair", PAIRS)
def test_the_same_bits_in_any_position_on_any_threads_and_from_any_history(name, pair):
    used, fresh = fluid(name, fixed_reference=True), tc.Fluid(name, fixed_reference=True)
    states = crowded_states(used, 100_000)
    order = np.random.default_rng(1).permutation(100_000)
    options = {"rtol": 1e-6, "errors": "ignore"}
    whole = used.conductivity(**{key: states[key] for key in pair}, threads=1, **options)
    scalars = [fresh.conductivity(**{key: states[key][i] for key in pair}, **options) for i in order[:40]]
    shuffled = fresh.conductivity(**{key: states[key][order] for key in pair}, threads=3, **options)
    np.testing.assert_array_equal(shuffled, whole[order])
    np.testing.assert_array_equal(scalars, whole[order[:40]])


def test_what_no_table_serves_is_exact():
    subject, T = fluid("R1234yf"), np.linspace(250, 350, 100)
    for call in ({"p": 1e5, "rtol": 1e-7}, {"p": 1e5, "rtol": 0}, {"Q": 0, "rtol": 1e-3}):
        np.testing.assert_array_equal(
            subject.conductivity(T=T, **call), subject.conductivity(T=T, **call | {"rtol": None})
        )
    near = {"T": T, "p": 0.99 * subject.evaluate(T=T, Q=0).p, "phase": "liquid"}
    assert subject.conductivity(**near, rtol=1e-6) == pytest.approx(subject.conductivity(**near), rel=1e-6)
    on_coolprop = fluid("R1234yf", backend="coolprop").conductivity(T=T, p=1e5, rtol=1e-6)
    assert on_coolprop == pytest.approx(subject.conductivity(T=T, p=1e5), rel=1e-6)


@pytest.mark.parametrize("rtol", [-1e-6, float("nan"), "1e-6", True])
def test_a_bad_rtol(rtol):
    with pytest.raises(ValueError, match="rtol must be"):
        tc.conductivity("R134a", T=300, p=1e5, rtol=rtol)
