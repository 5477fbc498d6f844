"""`derivative`: against CoolProp's, against differences, and on every kind of result."""

import gzip
import itertools
import pickle

import CoolProp.CoolProp as CP
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from differences import extrapolated
from equilibria import coolprop_at_composition
from support import RECORDS, ROOT, fluid, log_uniform, some_then_all, substance

import thermcond as tc
from thermcond import Status

pytestmark = pytest.mark.filterwarnings("ignore:.*pseudo-pure")

KEYS = {"T": CP.iT, "p": CP.iP, "rho": CP.iDmass, "h": CP.iHmass, "u": CP.iUmass, "s": CP.iSmass}
BEYOND_THE_PAIRS = ("conductivity", "viscosity", "cp")
PURE = [name for name, record in RECORDS.items() if not record.get("pseudo_pure")]
USUAL = ["R1234yf", "CO2", "Water"]


def one_phase(of, size):
    rng, limits = np.random.default_rng(0), of.model.range
    T, p = rng.uniform(limits.T_min + 5, limits.T_max - 5, size), log_uniform(rng, 1e3, min(limits.p_max, 3e7), size)
    ok = of.flash(T=T, p=p, errors="ignore").status == Status.OK
    return of.flash(T=T[ok], p=p[ok])


def pressures(of, size):
    low = np.fmax(of.flash(T=of.model.range.T_min + 10, Q=0, errors="ignore").p, 1e4)
    return np.geomspace(low, (0.999 if substance(of).is_pure else 0.9) * of.critical_point.p, size)


@pytest.mark.parametrize("name", some_then_all([*RECORDS, "R454C", "R448A"], [*USUAL, "R407C", "R454C"], 4))
def test_one_phase_against_coolprop(name):
    of = fluid(name)
    state, theirs = one_phase(of, 40), coolprop_at_composition(of)
    theirs.specify_phase(CP.iphase_gas)
    questions = list(itertools.permutations(KEYS, 3))
    expected = [
        theirs.update(CP.DmassT_INPUTS, rho, T) or [theirs.first_partial_deriv(*map(KEYS.get, q)) for q in questions]
        for rho, T in zip(state.rho, state.T, strict=True)
    ]
    np.testing.assert_allclose(np.transpose([state.derivative(*q) for q in questions]), expected, rtol=1e-6)


@pytest.mark.parametrize("name", some_then_all(PURE, USUAL, 4))
def test_the_dome_against_coolprop(name):
    of = fluid(name)
    theirs, p = coolprop_at_composition(of), pressures(of, 30)
    Q = np.random.default_rng(1).uniform(0.001, 0.999, p.size)
    for question in (("rho", "h", "p"), ("rho", "p", "h")):
        keys = [KEYS[key] for key in question]
        expected = [theirs.update(CP.PQ_INPUTS, *at) or theirs.first_two_phase_deriv(*keys) for at in np.c_[p, Q]]
        np.testing.assert_allclose(of.flash(p=p, Q=Q).derivative(*question), expected, rtol=1e-6)
    for line, key, by in itertools.product((0, 1), KEYS, ("T", "p")):
        expected = [
            theirs.update(CP.PQ_INPUTS, at, line) or theirs.first_saturation_deriv(KEYS[key], KEYS[by]) for at in p
        ]
        # Where h, u or s peaks along the dew line, its slope has no relative error to speak of.
        near_zero = 1e-9 * np.median(np.abs(expected)) * (np.ptp(np.sign(expected)) == 2)
        found = of.flash(p=p, Q=line, errors="ignore").derivative(key, by, "Q")
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=near_zero)


def equilibrium(of, p, share):
    """By CoolProp, at a molar quality."""
    theirs = coolprop_at_composition(of)
    theirs.update(CP.PQ_INPUTS, p, share)
    Q = share * theirs.saturated_vapor_keyed_output(CP.imolar_mass) / theirs.molar_mass()
    return np.array([*map(theirs.keyed_output, KEYS.values()), Q])


@pytest.mark.parametrize("name", some_then_all(["R454C", "R454B", "R407C.mix", "R448A", "R455A"], ["R454C"]))
@pytest.mark.parametrize(("p", "share"), [(1.5e5, 0.05), (5e5, 0.5), (2e6, 0.95)])
def test_a_blends_dome_against_differences_of_coolprops(name, p, share):
    of, names = fluid(name), [*KEYS, "Q"]
    by_p = dict(zip(names, extrapolated(lambda d: equilibrium(of, p + d, share), 0.02 * p), strict=True))
    by_share = dict(zip(names, extrapolated(lambda d: equilibrium(of, p, share + d), 0.002), strict=True))
    state = of.flash(p=p, Q=equilibrium(of, p, share)[-1])
    for key, by, constant in itertools.permutations(names, 3):
        if by != "Q":
            above, below = (by_p[k] * by_share[constant] - by_share[k] * by_p[constant] for k in (key, by))
            assert state.derivative(key, by, constant) == pytest.approx(above / below, rel=1e-5), (key, by, constant)


@pytest.mark.parametrize("name", some_then_all(tc.fluids(), ["R407C", "R454C", "R513A"], 12))
def test_the_dome_against_differences_of_its_own_states(name):
    of = fluid(name)
    p, Q = pressures(of, 12)[:, None], np.array([0.003, 0.1, 0.5, 0.9, 0.997])
    state = of.flash(p=p, Q=Q, errors="ignore")
    assert (state.status == Status.TWO_PHASE).mean() > 0.7
    for key in ("T", "rho", "h", "u", "s"):
        by_p = extrapolated(lambda d, key=key: getattr(of.flash(p=p + d, Q=Q, errors="ignore"), key), 1e-5 * p)
        scale = np.abs(by_p) + 1e-3 * np.abs(by_p).max(axis=1, keepdims=True)
        assert np.nanmax(np.abs(state.derivative(key, "p", "Q") - by_p) / scale) < 1e-5, key


@pytest.mark.parametrize("name", some_then_all([*RECORDS, "R454C", "R513A"], [*USUAL, "R454C", "R513A"], 6))
@pytest.mark.parametrize("key", BEYOND_THE_PAIRS)
def test_transport_against_extrapolated_differences(name, key):
    """They are compared where two step sizes agree, since the enhancement sets in with a kink."""
    of = fluid(name)
    state = one_phase(of, 200)
    T, p, values = state.T, state.p, getattr(state, key)

    def at(**given):
        return getattr(of.flash(**given, errors="ignore"), key)

    # A step in p is taken by density: at a few kPa it moves a liquid too little to stand out of the solver's rounding.
    for by, constant, moved, step in (
        ("T", "p", lambda d: at(T=T + d, p=p), 1e-4 * T),
        ("p", "T", lambda d: at(T=T, rho=state.rho * (1 + state.compressibility * d)), 2e-3 * p),
    ):
        expected, again = extrapolated(moved, step), extrapolated(moved, 2 * step)
        is_sure = np.abs(expected / again - 1) < 1e-6
        is_sure &= np.abs(expected) * step > 1e-9 * values
        assert is_sure.mean() > 0.5
        np.testing.assert_allclose(state.derivative(key, by, constant)[is_sure], expected[is_sure], rtol=1e-5)


def test_the_slope_of_cp_where_the_equation_rounds_coarsely():
    """It passes through zero here, so its error is judged on the scale of cp / T."""
    rng = np.random.default_rng(0)
    state = fluid("R22").flash(T=rng.uniform(120, 160, 2000), p=log_uniform(rng, 1e4, 1e7, 2000), errors="ignore")
    expected = CP.PropsSI("d(d(H)/d(T)|P)/d(T)|P", "T", state.T, "P", state.p, "R22")
    assert (np.abs(state.derivative("cp", "T", "p") - expected) < 1e-8 * state.cp / state.T).all()


@pytest.mark.parametrize("name", ["R1234yf", "R407C", "R454C"])
@pytest.mark.parametrize("line", [0, 1])
def test_a_saturated_state_takes_its_own_side(name, line):
    of = fluid(name)
    state = of.flash(p=[3e5, 2e6], Q=line)
    beside = of.flash(p=state.p, h=state.h + (line - 0.5) * 1e-2)
    for key in ("rho", "T", *BEYOND_THE_PAIRS):
        np.testing.assert_allclose(state.derivative(key, "h", "p"), beside.derivative(key, "h", "p"), rtol=1e-5)
        along = extrapolated(lambda d, key=key: getattr(of.flash(p=state.p + d, Q=line), key), 1e-3 * state.p)
        np.testing.assert_allclose(state.derivative(key, "p", "Q"), along, rtol=1e-5)


@pytest.mark.parametrize("name", ["R1234yf", "R454C"])
@pytest.mark.parametrize("side", ["liquid", "vapour"])
def test_a_phase_has_the_derivatives_of_its_own_composition(name, side):
    phase = getattr(fluid(name).flash(p=6e5, Q=0.4), side)
    alone = tc.Fluid(phase.mole_fractions, basis="mole").flash(T=phase.T, rho=phase.rho)
    for key in ("rho", "s", *BEYOND_THE_PAIRS):
        assert phase.derivative(key, "T", "p") == pytest.approx(alone.derivative(key, "T", "p"), rel=1e-6)
    if name == "R454C":
        with pytest.raises(ValueError, match="changes its composition"):
            phase.derivative("T", "p", "Q")
    else:
        assert phase.derivative("h", "p", "Q") == pytest.approx(alone.derivative("h", "p", "Q"))


def test_the_dilute_gas_keeps_its_digits():
    theirs, of = CP.AbstractState("HEOS", "R134a"), fluid("R134a")
    theirs.update(CP.DmassT_INPUTS, 1e-6, 300)
    joule_thomson = (300 * theirs.dBvirial_dT() - theirs.Bvirial()) / theirs.cp0molar()
    state = of.flash(T=300, rho=[0, 1e-12, 1e-6])
    assert state.derivative("T", "p", "h") == pytest.approx(joule_thomson, rel=1e-6)
    assert state.derivative("rho", "p", "T") == pytest.approx(1 / (substance(of).R * 300), rel=1e-6)
    slope = extrapolated(lambda d: of.conductivity(T=300, rho=0.01 + d), 1e-3)
    assert state.derivative("conductivity", "rho", "T") == pytest.approx(slope, rel=1e-2)


def test_what_does_not_exist_is_nan():
    of = fluid("R134a")
    wet, gas, none = of.flash(p=5e5, Q=0.5), of.flash(T=300, p=1e5), of.flash(T=10, p=1e5, errors="ignore")
    absent = [wet.derivative(*q) for q in (("h", "T", "p"), ("rho", "p", "T"), ("T", "T", "p"), ("cp", "h", "p"))]
    absent += [wet.derivative("conductivity", "p", "Q"), gas.derivative("T", "p", "Q"), gas.derivative("Q", "h", "p")]
    absent += [none.derivative("rho", "h", "p"), gas.liquid.derivative("rho", "h", "p")]
    assert np.isnan(absent).all()
    assert [wet.derivative("T", "h", "p"), gas.derivative("h", "T", "h"), gas.derivative("h", "h", "s")] == [0, 0, 1]
    assert wet.derivative("Q", "h", "p") == pytest.approx(1 / (wet.vapour.h - wet.liquid.h))


@pytest.mark.parametrize(
    ("question", "message"),
    [
        (("D", "h", "p"), "`of` must be one of T, p, rho"),
        (("rho", "Q", "p"), "`by` must be"),
        (("rho", "h", "cp"), "`constant` must be"),
        (("rho", ["h"], "p"), "`by` must be"),
        (("rho", "p", "p"), "p cannot change while it is constant"),
    ],
)
def test_a_question_that_is_none(question, message):
    with pytest.raises(ValueError, match=message):
        fluid("R134a").flash(T=300, p=1e5).derivative(*question)


QUESTIONS = [("rho", "h", "p"), ("rho", "p", "h"), ("rho", "h", "p"), ("conductivity", "T", "p"), ("h", "p", "Q")]


def answers(state):
    return np.array([np.asarray(state.derivative(*question)) for question in QUESTIONS])


def isobar(of, size):
    ends = of.flash(p=1e6, Q=[0, 1]).h
    return np.r_[ends, np.nan, np.linspace(ends[0] - 4e4, ends[1] + 4e4, size - 3)]


@pytest.mark.parametrize("name", ["R134a", "R454C"])
def test_every_kind_of_input_gives_the_same_bits(name):
    of = fluid(name, reference="IIR")
    h = isobar(of, 40)
    expected = answers(of.flash(p=1e6, h=h))
    np.testing.assert_array_equal(np.transpose([answers(of.flash(p=1e6, h=each)) for each in h.tolist()]), expected)
    np.testing.assert_array_equal(answers(of.flash(p=1e6, h=np.tile(h, (2000, 1))))[:, -1], expected)
    for fields in ("T", ()):
        np.testing.assert_array_equal(answers(of.flash(p=1e6, h=h, fields=fields)), expected)
    for kind in (pd.Series(h, index=range(5, 45)), xr.DataArray(h, dims="cell"), da.from_array(h, 7), np.ma.array(h)):
        state = of.flash(p=1e6, h=kind)
        assert type(state.derivative("rho", "h", "p")) is type(kind)
        np.testing.assert_array_equal(answers(state), expected)


@pytest.mark.parametrize("fields", [("T", "rho"), ("conductivity",)])
def test_a_tabulated_state_and_the_coolprop_back_end(fields):
    of = fluid("R134a", reference="IIR")
    h = isobar(of, 40)
    expected = answers(of.flash(p=1e6, h=h))
    np.testing.assert_allclose(answers(of.flash(p=1e6, h=h, fields=fields, rtol=1e-6)), expected, rtol=1e-5)
    theirs = fluid("R134a", reference="IIR", backend="coolprop").flash(p=1e6, h=h, fields=fields)
    np.testing.assert_allclose(answers(theirs), expected, rtol=1e-7)


def test_no_array_that_the_user_changes_has_a_say():
    of = fluid("R134a", reference="IIR")
    p, h = np.full(40, 1e6), isobar(of, 40)
    expected, state = answers(of.flash(p=p, h=h)), of.flash(p=p, h=h)
    for array in (p, h, *vars(state).values(), *map(state.derivative, *zip(*QUESTIONS, strict=True))):
        array[:] = 1
    np.testing.assert_array_equal(answers(state), expected)


@pytest.mark.parametrize("name", ["R134a", "R454C"])
@pytest.mark.parametrize("size", [20, 200])
def test_a_pickle_keeps_them(name, size):
    of = fluid(name, reference="IIR")
    h = isobar(of, size)
    for state in (of.flash(p=1e6, h=each, fields="T") for each in (h, *h[[0, 2, 3, size // 2]].tolist())):
        loaded = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(state))))
        np.testing.assert_allclose(answers(loaded), answers(state), rtol=1e-11)
        np.testing.assert_allclose(loaded.liquid.derivative("cp", "T", "p"), state.liquid.derivative("cp", "T", "p"))


def test_a_pickle_that_holds_too_little_says_so():
    record = fluid("R134a").flash(T=300, p=1e5).__getstate__() | {"format": 1}
    del record["origin"]["numbers"]["slopes"]
    state = tc.FlashState.__new__(tc.FlashState)
    state.__setstate__(record)
    with pytest.raises(ValueError, match="flash its states again"):
        pickle.loads(pickle.dumps(state)).derivative("rho", "h", "p")


def test_a_released_pickle_has_them():
    state = pickle.loads(gzip.decompress((ROOT / "tests/data/release-b223670/flash-array.pickle.gz").read_bytes()))
    single = np.isfinite(state.expansivity)
    assert single.any()
    np.testing.assert_allclose(state.derivative("rho", "T", "p")[single], -(state.rho * state.expansivity)[single])
