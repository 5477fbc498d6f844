"""`jacobian`: against CoolProp's derivatives, against differences, and where a slope does not exist."""

import CoolProp.CoolProp as CP
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from differences import assert_slopes_are_differences, extrapolated
from equilibria import coolprop_at_composition
from questions import EXCHANGER, MIXED, compiled, crowded_with_dome, tube
from support import PAIRS, RECORDS, WITHOUT_Q, fluid, log_uniform, some_then_all, substance

import thermcond as tc
from thermcond._kernel.request import FLASH_FIELDS

KEYS = {"T": CP.iT, "p": CP.iP, "rho": CP.iDmass, "h": CP.iHmass, "u": CP.iUmass, "s": CP.iSmass}
PURE = [name for name, record in RECORDS.items() if not record.get("pseudo_pure")]

# The enhancement is left out by itself, since far from the critical point it is a difference of nearly equal terms.
FIELDS = [name for name in (*FLASH_FIELDS, "surface_tension") if name not in ("status", "phase", "critical")]
EVERYTHING = (
    *(f"{prefix}{field}" for prefix in ("", "liquid.", "vapour.") for field in FIELDS),
    *("drho_dh_p", "drho_dp_h", "dT_dh_p", "dT_dp_Q", "dh_dp_Q", "dQ_dh_p", "dp_drho_s", "du_dT_rho"),
    *("dconductivity_dT_p", "dviscosity_dT_rho", "dcp_dT_p", "dconductivity_dp_Q"),
)


def wet_states(of, size, highest=0.9):
    rng, low = np.random.default_rng(0), np.fmax(of.flash(T=of.model.range.T_min + 10, Q=0, errors="ignore").p, 2e4)
    p = log_uniform(rng, low, highest * of.critical_point.p, size)
    return of.flash(p=p, Q=rng.uniform(0.01, 0.99, size), errors="ignore")


def dry_states(of, size):
    rng, (Tc, pc, _), limits = np.random.default_rng(1), of.critical_point, of.model.range
    T = rng.uniform(max(limits.T_min + 5, 0.55 * Tc), min(1.3 * Tc, limits.T_max - 5), size)
    p = log_uniform(rng, 2e4, 2 * pc, size)
    is_ok = of.flash(T=T, p=p, errors="ignore").status == tc.Status.OK
    return of.flash(T=T[is_ok], p=p[is_ok])


def both_kinds(of, pair, size):
    return [np.r_[getattr(wet_states(of, size), key), getattr(dry_states(of, size), key)] for key in pair]


@pytest.mark.parametrize("name", some_then_all([*PURE, "R454C"], ["R1234yf", "CO2", "Ammonia", "R454C"], 30))
def test_one_phase_against_coolprop(name):
    of, fields = fluid(name), KEYS | {"cp": CP.iCpmass, "cv": CP.iCvmass, "speed_of_sound": CP.ispeed_sound}
    state, theirs = dry_states(of, 10), coolprop_at_composition(of)
    theirs.specify_phase(CP.iphase_gas)
    for pair in WITHOUT_Q:
        _, slopes = of.compile(pair, (*fields, "drho_dh_p")).jacobian(*(getattr(state, key) for key in pair))
        for i, (rho, T) in enumerate(zip(state.rho, state.T, strict=True)):
            theirs.update(CP.DmassT_INPUTS, rho, T)
            for j, by in enumerate([[KEYS[key] for key in order] for order in (pair, pair[::-1])]):
                expected = [theirs.first_partial_deriv(key, *by) for key in fields.values()]
                expected.append(theirs.second_partial_deriv(CP.iDmass, CP.iHmass, CP.iP, *by))
                assert [row[j][i] for row in slopes] == pytest.approx(expected, rel=1e-6, abs=0), (pair, j)


@pytest.mark.parametrize("name", some_then_all(PURE, ["R1234yf", "CO2", "Water"], 30))
def test_the_dome_against_coolprop(name):
    of, theirs = fluid(name), coolprop_at_composition(fluid(name))
    wet = wet_states(of, 20)
    _, slopes = of.compile(("p", "h"), ("rho", "drho_dh_p", "liquid.rho", "vapour.rho", "T")).jacobian(wet.p, wet.h)
    for i, (p, Q) in enumerate(zip(wet.p, wet.Q, strict=True)):
        theirs.update(CP.PQ_INPUTS, p, Q)
        expected = [
            theirs.first_two_phase_deriv(CP.iDmass, CP.iP, CP.iHmass),
            theirs.second_two_phase_deriv(CP.iDmass, CP.iHmass, CP.iP, CP.iP, CP.iHmass),
        ]
        for line, key in ((0, CP.iDmass), (1, CP.iDmass), (0, CP.iT)):
            expected.append(theirs.update(CP.PQ_INPUTS, p, line) or theirs.first_saturation_deriv(key, CP.iP))
        assert [row[0][i] for row in slopes] == pytest.approx(expected, rel=1e-6, abs=0)
    assert not np.any([row[1] for row in slopes[2:]]), "along an isobar, a pure fluid's phases stay as they are"


@pytest.mark.parametrize(
    ("name", "pair"),
    some_then_all(
        [(name, pair) for name in ("R454C", "R134a", "CO2", "R410A", "R455A") for pair in PAIRS], ["R454C"], 8
    )
    + some_then_all([(name, ("h", "p")) for name in tc.fluids()], ["R134a", "R410A", "R218", "Water"], 30),
)
def test_every_output_against_differences(name, pair):
    of = fluid(name, fixed_reference=True)
    assert_slopes_are_differences(compiled(of, pair, EVERYTHING), both_kinds(of, pair, 16))


def mass_fractions(of):
    masses = {name: x * substance(fluid(name)).molar_mass for name, x in of.mole_fractions.items()}
    return {name: mass / sum(masses.values()) for name, mass in masses.items()}


BLENDS = [("R455A", "IIR", "mass"), ("R454C", None, "mole"), ("R448A", "NBP", "mass"), ("R513A", None, "mass")]


@pytest.mark.parametrize(
    ("name", "reference", "basis", "pair"),
    [pytest.param(*blend, pair) for blend, pair in zip(BLENDS, (("p", "h"), ("T", "s"), ("Q", "T")), strict=False)]
    + some_then_all([(*blend, pair[::-1]) for blend in BLENDS for pair in PAIRS], [], 10),
)
def test_by_composition_against_differences(name, reference, basis, pair):
    of = fluid(name, reference=reference)
    _, *fractions = (mass_fractions(of) if basis == "mass" else of.mole_fractions).items()
    function = of.compile((*pair, *(f"x_{each}" for each, _ in fractions)), EVERYTHING, basis=basis)
    given = both_kinds(of, pair, 6)
    assert_slopes_are_differences(function, given + [np.full(given[0].size, x) for _, x in fractions])


def test_by_composition_for_a_mixture_that_boils_far_apart():
    of, rng = fluid("Nitrogen[0.2]&Propane[0.3]&Pentane[0.5]", fixed_reference=True), np.random.default_rng(0)
    given = list(rng.uniform([250, 1e5], [480, 6e6], (8, 2)).T)
    assert_slopes_are_differences(of.compile(("T", "p"), EVERYTHING), given)
    function = of.compile(("T", "p", "x_Nitrogen", "x_Propane"), EVERYTHING, basis="mole")
    assert_slopes_are_differences(function, [*given, np.full(8, 0.2), np.full(8, 0.3)])


def test_the_glide_by_composition_against_differences_of_coolprops():
    theirs = coolprop_at_composition(fluid("R454C"))

    def lines(change):
        theirs.set_mole_fractions([0.4 + change, 0.6 - change])
        return np.array([theirs.update(CP.PQ_INPUTS, 5e5, Q) or [theirs.T(), theirs.rhomass()] for Q in (0, 1)])

    first = f"x_{next(iter(fluid('R454C').mole_fractions))}"
    _, slopes = fluid("R454C").compile(("p", "Q", first), ("T", "rho"), basis="mole").jacobian(5e5, [0, 1], 0.4)
    np.testing.assert_allclose(np.transpose([row[2] for row in slopes]), extrapolated(lines, 0.005), rtol=1e-5)


@pytest.mark.parametrize("name", some_then_all(["R454C", "R454B", "R455A", "R448A", "R407C.mix"], ["R454C"], 5))
def test_the_wet_table_has_the_second_derivatives_of_the_solver(name):
    of, outputs = fluid(name, fixed_reference=True), (*EXCHANGER, "drho_dh_p", "drho_dp_h", "surface_tension")
    wet, (_, *fractions) = wet_states(of, 5000), of.mole_fractions.items()
    values, found = map(np.array, of.compile(("p", "h"), outputs).jacobian(wet.p, wet.h))
    solver = of.compile(("p", "h", *(f"x_{each}" for each, _ in fractions)), outputs, basis="mole")
    expected = np.array(solver.jacobian(wet.p, wet.h, *(x for _, x in fractions))[1])[:, :2]
    scale = np.abs(expected) + np.abs(values[:, None]) / np.array([wet.p, wet.vapour.h - wet.liquid.h])
    assert (np.abs(found - expected) < 1e-5 * scale).all()


@pytest.mark.parametrize("name", ["R1234yf", "R407C", "R454C"])
@pytest.mark.parametrize("line", [0, 1])
@pytest.mark.parametrize("fill", [False, True])
def test_a_saturated_state_takes_its_own_side(name, line, fill):
    of, own = fluid(name, reference="IIR"), ("T", "rho", "conductivity", "Q")
    state = of.flash(p=np.array([3e5, 2e6]), Q=line)
    function = compiled(of, ("p", "h"), (*own, "drho_dh_p", "liquid.cp", "vapour.cp", "surface_tension"), fill=fill)
    on_line, outside, inside = (
        np.array(function.jacobian(state.p, state.h + nudge * (line - 0.5))[1]) for nudge in (0, 0.5, -0.5)
    )
    for slopes, key in zip(on_line[:3], own, strict=False):
        np.testing.assert_allclose(slopes, [state.derivative(key, *by) for by in (("p", "h"), ("h", "p"))], rtol=1e-9)
    takes_outside = np.array([True] * 5 + [fill and line == 0, fill and line == 1, False])[:, None, None]
    np.testing.assert_allclose(on_line, np.where(takes_outside, outside, inside), rtol=1e-3)


@pytest.mark.parametrize("name", ["R1234yf", "R454C"])
@pytest.mark.parametrize("line", [0, 1])
@pytest.mark.parametrize("rtol", [None, 1e-6])
def test_a_given_quality_follows_its_line(name, line, rtol):
    of, p = fluid(name, reference="IIR"), np.geomspace(1e5, 2.5e6, 9)
    outputs = ("T", "h", "liquid.cp", "dT_dp_Q", "conductivity", "drho_dh_p", "dviscosity_dp_Q")
    function = of.compile(("Q", "p"), outputs, rtol=rtol)
    values, slopes = map(np.array, function.jacobian(line, p))
    np.testing.assert_array_equal(values, function(line, p))
    np.testing.assert_array_equal(function.jacobian(line, p[3])[1], slopes[..., 3])
    along = extrapolated(lambda change: np.array(function(line, p + change)), 1e-4 * p)
    np.testing.assert_allclose(slopes[:, 1], along, rtol=1e-5)
    inside = np.array(of.compile(("Q", "p"), outputs[:4]).jacobian(abs(line - 1e-8), p)[1])
    np.testing.assert_allclose(slopes[:4, 0], inside[:, 0], rtol=1e-5)
    assert np.isnan(slopes[4:, 0]).all(), "these have no value on the only side that there is"


@pytest.mark.parametrize("rtol", [None, 1e-6])
def test_what_has_no_value_has_no_slope_and_spoils_nothing(rtol):
    of, outputs = fluid("R32", reference="IIR"), ("T", "conductivity", "liquid.rho", "Q", "surface_tension", "status")
    given = [1e6, 1e6, 1e6, -1.0, np.nan], [1.5e5, 3e5, 6e5, 3e5, 3e5]
    with np.errstate(all="raise"):
        values, slopes = map(np.array, of.compile(("p", "h"), outputs, rtol=rtol).jacobian(*given))
        filled = np.array(of.compile(("p", "h"), ("rho", *outputs[2:]), rtol=rtol, fill=True).jacobian(*given)[1])
    values[-1, 3:] = np.nan
    np.testing.assert_array_equal(np.isnan(slopes), np.isnan([values, values]).swapaxes(0, 1))
    assert not slopes[-1, :, :3].any() and not filled[2:, :, [0, 2]].any()
    np.testing.assert_array_equal(filled[0][:, [0, 2]], filled[1][:, [0, 2]])


@pytest.mark.parametrize("reference", [None, "IIR"])
@pytest.mark.parametrize("end", [0.0, 1.0])
def test_where_a_component_is_absent(reference, end):
    """An optimiser ends on such bounds. The entropy of mixing has an infinite slope there."""
    outputs = (
        "T",
        "rho",
        "conductivity",
        "liquid.conductivity",
        "vapour.rho",
        "drho_dh_p",
        "dcp_dT_p",
        "s",
        "liquid.s",
    )
    of = fluid("R454C", reference=reference)
    h = fluid("R32" if end else "R1234yf", reference=reference).flash(p=6e5, Q=0.4).h + np.array([-2e5, 0, 2.5e5])
    function, inward = of.compile(("p", "h", "x_R32"), outputs, basis="mass"), 1e-6 * (1 - 2 * end)
    found = np.array(function.jacobian(6e5, h, end)[1])
    at_end, near, far = (np.array(function(6e5, h, end + k * inward)) for k in range(3))
    finite = slice(-1 if reference else -2)
    expected = (2 * (near - at_end) - (far - at_end) / 2) / inward
    np.testing.assert_allclose(found[finite, 2], expected[finite], rtol=1e-5)
    assert np.isnan(found[finite.stop :, 2]).all()
    np.testing.assert_array_equal(np.isnan(found[:, 1]), np.isnan(at_end))


@pytest.mark.parametrize("scarce", [0.0, 1e-6, 3e-5])
@pytest.mark.parametrize(("pair", "given"), [(("p", "Q"), (5e5, 0.4)), (("p", "T"), (5e5, 330.0))])
def test_derivatives_in_a_corner_of_the_compositions(pair, given, scarce):
    """Both R32 and R134a, which makes up the rest, are scarce. So only less R125 leads to a composition."""
    outputs = ("drho_dh_p", "dT_dp_Q" if "Q" in pair else "dviscosity_dT_p")
    function = fluid("R407C.mix").compile((*pair, "x_R32", "x_R125"), outputs, basis="mass")
    corner = np.array([scarce, 1 - 2 * scarce])
    slopes = np.array(function.jacobian(*given, *corner)[1])[:, 2:]
    for way in np.array([[1.0, -1.0], [0.0, -1.0]]):
        here, near, far = (np.array(function(*given, *(corner + k * 1e-5 * way))) for k in range(3))
        np.testing.assert_allclose(slopes @ way, (2 * (near - here) - (far - here) / 2) / 1e-5, rtol=1e-5)


def test_with_all_fractions_given_each_is_taken_over_their_sum():
    of, outputs = fluid("R454C", reference="IIR"), ("T", "liquid.conductivity")
    both = np.array(of.compile(("p", "h", "x_R32", "x_R1234yf"), outputs, basis="mass").jacobian(6e5, 3e5, 0.3, 0.7)[1])
    one = np.array(of.compile(("p", "h", "x_R32"), outputs, basis="mass").jacobian(6e5, 3e5, 0.3)[1])
    np.testing.assert_allclose(both[:, 2:], np.outer(one[:, 2], [0.7, -0.3]), rtol=1e-9)


def test_a_vacuum():
    of = fluid("R134a")
    _, slopes = of.compile(("T", "rho"), ("p", "h", "s")).jacobian(300.0, 0.0)
    assert slopes[0] == pytest.approx((0, substance(of).R * 300)) and np.isnan(slopes[2]).all()
    assert slopes[1][0] == pytest.approx(CP.PropsSI("Cp0mass", "T", 300, "Dmass", 1e-9, "R134a"), rel=1e-9)


def test_a_derivative_in_a_thin_gas_has_the_right_slope_or_none():
    p = np.array([0, 1e-9, 1e-2, 1, 30, 100])
    _, slopes = fluid("R134a").compile(("T", "p"), ("drho_dp_T", "dcp_dp_T", "dviscosity_dp_T")).jacobian(300, p)
    by_T, by_p = np.swapaxes(slopes, 0, 1)
    expected = CP.PropsSI("d(d(D)/d(P)|T)/d(P)|T", "T", 300, "P", 10, "R134a")
    np.testing.assert_allclose(by_p[0], [np.nan] * 2 + [expected] * 4, rtol=1e-4)
    assert np.isfinite(by_T).all() and np.isnan(by_p[1:, :4]).all()
    np.testing.assert_allclose(by_p[1:, 4], by_p[1:, 5], rtol=1e-3)


@pytest.mark.parametrize("name", ["R32", "R454C"])
@pytest.mark.parametrize("rtol", [None, 1e-6])
def test_one_state_has_the_bits_of_an_array(name, rtol):
    of = fluid(name, fixed_reference=True)
    states, function = crowded_with_dome(of, 2500), of.compile(("h", "p"), MIXED, rtol=rtol)
    values, slopes = map(np.array, function.jacobian(states["h"], states["p"]))
    np.testing.assert_array_equal(values, function(states["h"], states["p"]))
    assert np.isfinite(slopes[0]).all(axis=0).sum() > 0.99 * np.isfinite(values[0]).sum()
    for i in range(0, values.shape[1], 50):
        one = function.jacobian(states["h"][i], states["p"][i])
        np.testing.assert_array_equal(one[0], values[:, i])
        np.testing.assert_array_equal(one[1], slopes[..., i])


@pytest.mark.parametrize(
    ("name", "pair"),
    [("R454C", ("p", "h")), ("R1234yf", ("T", "rho")), ("R1234yf", ("p", "T"))]
    + some_then_all([(name, pair) for name in ("R1234yf", "R454C") for pair in PAIRS], [], 13),
)
def test_a_tables_slopes_are_those_of_its_values(name, pair):
    of, outputs = fluid(name, reference="IIR"), (*EXCHANGER, "rho", "p")
    given = both_kinds(of, pair, 300)
    function = of.compile(pair, outputs, rtol=1e-6, fill=True)
    assert_slopes_are_differences(function, given, step=1e-5)
    values, found = map(np.array, function.jacobian(*given))
    exact = np.array(of.compile(pair, outputs, fill=True).jacobian(*given)[1])
    assert (found != exact).any(axis=(0, 1))[np.isfinite(values[0])].mean() > 0.5
    if pair == ("p", "h"):
        values[1], span = 1, np.full(given[0].size, substance(of).R * of.critical_point.T)
        assert (np.abs(found - exact) <= 1e-4 * (np.abs(exact) + np.abs(values[:, None]) / [given[0], span])).all()


def test_every_kind_of_input():
    of = fluid("R32", reference="IIR")
    function, h = of.compile(("p", "h"), ("T", "phase")), tube(of, 1e6, 40)
    (T, phase), slopes = function.jacobian(1e6, h)
    assert phase.dtype == np.int8 and type(slopes) is type(slopes[0]) is tuple
    for kind in (pd.Series(h, index=range(5, 45)), xr.DataArray(h, dims="cell"), da.from_array(h, 7), np.ma.array(h)):
        found = function.jacobian(1e6, kind)
        assert type(found[0][0]) is type(found[1][0][1]) is type(kind)
        np.testing.assert_array_equal([[np.asarray(each) for each in row] for row in found[1]], slopes)
    np.testing.assert_array_equal(np.array(function.jacobian(np.full((2000, 1), 1e6), h.tolist())[1])[:, :, -1], slopes)
    assert np.shape(function.jacobian(1e6, np.empty((0, 3)))[1]) == (2, 2, 0, 3)
    values, row = function.jacobian(np.float32(1e6), np.array(h[0]))
    assert (values, row[0]) == ((T[0], tc.Phase.LIQUID), (slopes[0][0][0], slopes[0][1][0]))
    assert type(row[0][0]) is float and type(values[1]) is tc.Phase
    with pytest.raises(TypeError, match="takes p, h, but it got 1"):
        function.jacobian(1e6)
