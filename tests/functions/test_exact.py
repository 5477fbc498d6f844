"""Property functions without `rtol`, against `flash`, CoolProp and the laws."""

import boundaries
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from questions import EXCHANGER, MIXED, assert_close, by_flash, compiled, crowded_with_dome, is_wet, tube
from support import PAIRS, fluid, some_then_all

import thermcond as tc
from thermcond._kernel.request import FLASH_FIELDS


def assert_as_flash(subject, pair, outputs, given, singles=25):
    function = compiled(subject, pair, outputs)
    found = function(*given)
    assert_close(subject, outputs, found, by_flash(subject, pair, outputs, given), 1e-12)
    picks = np.linspace(0, given[0].size - 1, singles).astype(int)
    one_by_one = [function(given[0][i], given[1][i]) for i in picks]
    np.testing.assert_array_equal(one_by_one, np.transpose(found)[picks])
    return found


@pytest.mark.parametrize("name", some_then_all(tc.fluids(), ["R1234yf", "R454C", "R410A"], one_in=40))
def test_a_fluid_answers_as_flash_does(name):
    subject = fluid(name, fixed_reference=True)
    states = crowded_with_dome(subject, 2000)
    for pair in [("p", "h"), ("Q", "T"), ("p", "T")]:
        found = assert_as_flash(subject, pair, MIXED, [states[key] for key in pair])
        assert np.isfinite(found[0]).mean() > 0.3


@pytest.mark.parametrize(
    ("name", "pair"), some_then_all([(n, p) for n in ("R32", "R454C", "Water") for p in PAIRS], ["R32"], 6)
)
def test_every_pair_at_the_boundaries(name, pair):
    subject, rng = fluid(name, fixed_reference=True), np.random.default_rng(0)
    places = [boundaries.states_at(place, subject, rng, 12) for place in boundaries.PLACES]
    given = [
        np.concatenate([boundaries.SPOILS[spoil](each[key], rng) for each in places for spoil in boundaries.SPOILS])
        for key in pair[::-1]
    ]
    assert np.isfinite(assert_as_flash(subject, pair[::-1], MIXED, given)[0]).any()


@pytest.mark.parametrize("name", ["R134a", "R454C"])
def test_every_field_of_the_state_and_of_its_phases(name):
    subject, fields = fluid(name, reference="ASHRAE"), (*FLASH_FIELDS, "surface_tension")
    outputs = [f"{prefix}{field}" for prefix in ("", "liquid.", "vapour.") for field in fields]
    outputs += ["dconductivity_dT_p", "dp_dT_Q", "dQ_dh_p", "dcp_dp_h"]
    assert_as_flash(subject, ("p", "h"), outputs, [np.full(30, 7e5), tube(subject, 7e5, 30)])


def test_against_coolprop():
    outputs = ("T", "Q", "liquid.conductivity", "vapor.viscosity", "surface_tension", "drho/dh|p")
    T, Q, k, viscosity, tension, slope = fluid("R134a").compile(("h", "p"), outputs)(3e5, 5e5)
    wet, liquid, vapour = (("P", 5e5, *second, "R134a") for second in (("H", 3e5), ("Q", 0), ("Q", 1)))
    volume, h = (np.array([PropsSI(key, *liquid), PropsSI(key, *vapour)]) ** n for key, n in (("D", -1), ("H", 1)))
    expected = [
        PropsSI("T", *wet),
        PropsSI("Q", *wet),
        PropsSI("L", *liquid),
        PropsSI("V", *vapour),
        PropsSI("I", *wet),
    ]
    assert [T, Q, k, viscosity, tension] == pytest.approx(expected, rel=1e-6)
    assert slope == pytest.approx(-(PropsSI("D", *wet) ** 2) * np.ptp(volume) / np.ptp(h), rel=1e-6)


@pytest.mark.parametrize("rtol", [None, 1e-6])
def test_fill(rtol):
    subject = fluid("R32", reference="IIR")
    outputs = ("Q", "surface_tension", "liquid.cp", "vapour.cp", "cp", "status", "dT_dh_p")
    function = subject.compile(("p", "h"), outputs, fill=True, rtol=rtol)
    given = [1e6, 1e6, 1e6, 8e6, 8e6, -1.0], [1.5e5, 3e5, 6e5, 2e5, 6e5, 3e5]
    Q, tension, liquid, vapour, cp, status, slope = function(*given)
    plain = subject.flash(p=given[0], h=given[1], errors="ignore")
    np.testing.assert_allclose(Q, [0, plain.Q[1], 1, 0, 1, np.nan], 1e-6)
    np.testing.assert_allclose(tension, [0, plain.surface_tension[1], 0, 0, 0, np.nan], 1e-6)
    for found, phase in ((liquid, plain.liquid), (vapour, plain.vapour)):
        np.testing.assert_allclose(found, np.where(is_wet(status), phase.cp, plain.cp), 1e-6)
    np.testing.assert_allclose([cp, slope], [plain.cp, np.where(is_wet(status), 0, 1 / plain.cp)], 1e-6)


@pytest.mark.parametrize("name", ["R32", "R454C"])
@pytest.mark.parametrize("pair", [("p", "h"), ("T", "rho"), ("T", "Q"), ("p", "T")])
def test_bad_numbers_give_nan_and_no_warning(name, pair):
    subject = fluid(name, fixed_reference=True)
    good = subject.flash(p=1e6, Q=0.5) if "Q" in pair else subject.flash(p=1e6, T=330.0)
    for rtol in (None, 1e-6):
        function = subject.compile(pair, ("status", "s", "Q", "liquid.rho"), rtol=rtol, fill=True)
        for which, key in enumerate(pair):
            bad = [np.nan, np.inf, -np.inf, 1e300, -1e300, *[-1.0, -1e-3, -1e6] * (key != "h")]
            given = [np.full(len(bad), getattr(good, each)) for each in pair]
            given[which][:] = bad
            with np.errstate(all="raise"):
                for status, *values in (function(*given), np.vectorize(function)(*given)):
                    assert (status == tc.Status.INVALID).all() and np.isnan(values).all()


@pytest.mark.parametrize("reference", [None, "IIR", "NBP"])
@pytest.mark.parametrize("basis", ["mass", "mole"])
def test_fractions_as_inputs(basis, reference):
    rng, outputs = np.random.default_rng(0), (*EXCHANGER, "liquid.h", "s", "surface_tension", "status")
    x, p, h = rng.uniform(0, 1, 40), rng.uniform(3e5, 2e6, 40), rng.uniform(1e5, 5e5, 40)
    x[:2] = 0, 1
    blends = tc.Fluid({"R32": x, "R1234yf": 1 - x}, basis=basis, reference=reference)
    expected = by_flash(blends, ("p", "h"), outputs, (p, h))
    assert is_wet(expected[-1]).sum() > 5
    named = fluid("R454C", reference=reference)
    for subject, fractions in [
        (named, {"x_R32": x}),
        (named, {"x_r-1234yf": 1 - x, "x_R32": x}),
        (blends, {"x_R32": x}),
    ]:
        function = subject.compile(("p", "h", *fractions), outputs, basis=basis, rtol=1e-6)
        found = function(p, h, *fractions.values())
        assert_close(named, outputs, found, expected, 1e-12)
        np.testing.assert_array_equal(function(p[5], h[5], *(x[5] for x in fractions.values())), np.array(found)[:, 5])


def test_each_composition_is_on_the_named_reference_state():
    function = fluid("R455A", reference="IIR").compile(("T", "Q", "x_CO2", "x_R32"), ("h", "s"), basis="mass")
    h, s = function(273.15, 0, [0, 0.03, 0.1], [[0.1], [0.6]])
    np.testing.assert_allclose([h / 2e5, s / 1e3], np.ones((2, 2, 3)), 1e-12)


def test_fractions_that_are_no_composition_give_nan():
    function = fluid("R454C").compile(("T", "p", "x_R32", "x_R1234yf"), ("rho", "status"), basis="mole")
    rho, status = function(330, 1e5, [0.3, 0.30001, 30, -0.1, np.nan, np.inf, 0], [0.7, 0.7, 70, 1.1, 0.5, 0, 0])
    assert rho[0] == pytest.approx(PropsSI("D", "T", 330, "P", 1e5, "R32[0.3]&R1234yf[0.7]"), rel=1e-6)
    assert rho[1] == pytest.approx(rho[0], rel=1e-5)
    assert np.isnan(rho[2:]).all() and (status[2:] == tc.Status.INVALID).all()


@pytest.mark.parametrize("rtol", [None, 1e-6])
def test_a_mixture_that_boils_far_apart(rtol):
    subject, rng = fluid("Nitrogen[0.2]&Propane[0.3]&Pentane[0.5]", fixed_reference=True), np.random.default_rng(0)
    outputs, given = (
        ("h", "Q", "liquid.rho", "vapour.viscosity", "status"),
        rng.uniform([250, 1e5], [500, 8e6], (60, 2)).T,
    )
    found = subject.compile(("T", "p"), outputs, rtol=rtol)(*given)
    assert_close(subject, outputs, found, by_flash(subject, ("T", "p"), outputs, given), rtol or 1e-12)
    assert 10 < is_wet(found[-1]).sum() < 55
