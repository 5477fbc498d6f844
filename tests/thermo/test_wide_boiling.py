"""Mixtures that boil far apart: light gases with water or with heavy hydrocarbons."""

import itertools
import json
import pickle
import warnings
from functools import cache

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from equilibria import assert_in_equilibrium
from support import PAIRS, RECORDS, fluid, largest_deviation, log_uniform, would_demix

import thermcond as tc
from thermcond import Phase, Status
from thermcond._calls.compiled_backend import BULK
from thermcond._kernel import kernel
from thermcond._results.states import with_origin

FLUE_GAS = {"Nitrogen": 0.72, "Oxygen": 0.04, "CO2": 0.09, "Water": 0.14, "Argon": 0.01}
LIGHT = ["Hydrogen", "Nitrogen", "Oxygen", "Argon", "Methane", "CO2", "Ethane"]
HEAVY = ["Isobutane", "n-Pentane", "n-Hexane", "n-Heptane", "n-Octane", "n-Nonane", "n-Decane"]
R = 8.31446261815324
STATE = ("T", "p", "rho", "h", "s", "u", "Q", "phase")


def mixture(fractions, has_tables):
    with warnings.catch_warnings(action="ignore", category=tc.PredictionWarning):
        return tc.Fluid({name: x if has_tables else np.array([x]) for name, x in fractions.items()}, basis="mole")


@pytest.fixture(params=[True, False], ids=["plain fractions", "arrays of fractions"])
def make(request):
    return lambda **fractions: mixture({name.replace("_", "-"): x for name, x in fractions.items()}, request.param)


def missed_phases(state):
    whole = 1 / ((1 - state.Q) / state.liquid.rho + state.Q / state.vapour.rho)
    are_its_own = np.abs(whole / state.rho - 1) + np.abs(state.liquid.T / state.T - 1) < 1e-6
    return (state.phase == Phase.TWO_PHASE) & ~are_its_own


def missed(subject, state):
    """For each pair, the states that neither come back by it nor are AMBIGUOUS; and the wet ones that lack a phase."""
    wet, found = state.phase == Phase.TWO_PHASE, {"phases": missed_phases(state)}
    # A stable state may have the same inputs as a liquid that would split.
    is_stable = np.isfinite(state.T) & ~would_demix(subject, T=state.T, p=state.p)
    for pair in PAIRS:
        asked = is_stable & wet if "Q" in pair else is_stable
        given = {name: np.where(asked, getattr(state, name), np.nan) for name in pair}
        again = subject.flash(**given, fields=("T", "rho"), errors="ignore")
        is_back = (np.abs(again.T / state.T - 1) < 1e-6) & (np.abs(again.rho / state.rho - 1) < 1e-4)
        found[pair] = asked & ~is_back & ~((again.status == Status.AMBIGUOUS) & ("Q" in pair))
    return found


def assert_comes_back(subject, state):
    lost = {key: np.c_[state.T, state.p][where] for key, where in missed(subject, state).items() if where.any()}
    assert not lost, subject.mole_fractions


def test_a_wet_gas_is_not_a_cold_supersaturated_one(make):
    gas = make(Nitrogen=0.9, Water=0.1)
    state = gas.flash(p=1e6, h=gas.flash(T=320, p=1e6).h)
    assert pytest.approx(320, 1e-9) == state.T and state.phase == Phase.TWO_PHASE
    # Dalton's law, but for the few percent more that a compressed gas holds.
    dalton = CP.PropsSI("P", "T", 320, "Q", 1, "Water") / 1e6
    assert 1 < state.vapour.mole_fractions["Water"] / dalton < 1.05
    with pytest.raises(tc.StateError, match="PHASE_UNKNOWN.*freeze"):
        gas.flash(T=195, p=1e6, errors="raise")


def test_a_gas_above_its_frost_point_has_values(make):
    """Ice has a vapour pressure of 0.16 Pa at 200 K, by CoolProp's humid air."""
    states = [make(Nitrogen=1 - x, Water=x).flash(T=200, p=1e5, errors="ignore") for x in (0.5e-6, 5e-6)]
    assert states[0].rho == pytest.approx(CP.PropsSI("D", "T", 200, "P", 1e5, "Nitrogen"), 1e-5)
    assert states[1].status == Status.PHASE_UNKNOWN


def test_a_feed_that_has_no_root_as_one_phase(make):
    assert make(Nitrogen=0.5, n_Hexane=0.5).flash(T=300, p=30e5).rho == pytest.approx(122.08, abs=0.005)


def test_a_quality_gives_the_state_at_a_usual_pressure_and_both_phases(make):
    gas = make(Nitrogen=0.85, n_Hexane=0.15)
    state = gas.flash(T=np.array([260.0]), p=4e5)
    assert_in_equilibrium(gas, state, 1)
    assert gas.flash(T=260, Q=state.Q).p == pytest.approx(4e5, 1e-8)


@pytest.mark.parametrize(
    ("fractions", "p"), [({"Ethane": 0.0137, "Water": 0.9863}, 3.5e6), ({"Hydrogen": 0.3, "n_Decane": 0.7}, 3e7)]
)
def test_states_of_one_density_on_an_isobar_have_their_own_phases(make, fractions, p):
    subject = make(**fractions)
    state = subject.flash(T=np.linspace(295, 400, 36), p=p, errors="ignore")
    assert (state.phase == Phase.TWO_PHASE).sum() > 15 and len(set(np.diff(state.rho) > 0)) == 2
    assert not missed_phases(state).any()
    hotter, colder = (subject.flash(T=state.T + step, p=p, errors="ignore") for step in (1e-3, -1e-3))
    assert largest_deviation(state.derivative("h", "T", "p"), (hotter.h - colder.h) / 2e-3) < 1e-5


@pytest.mark.parametrize("size", [1, 200], ids=["small", "large"])
def test_a_pickled_state_keeps_its_own_phases(make, size):
    state = make(Ethane=0.0137, Water=0.9863).flash(T=np.linspace(305, 325, size), p=3.5e6, errors="ignore")
    loaded = pickle.loads(pickle.dumps(state))
    assert (loaded.phase == Phase.TWO_PHASE).all() and not missed_phases(loaded).any()


@pytest.mark.parametrize("Q", [1, 1 - 1e-5])
def test_a_trace_of_dew_has_its_phases(make, Q):
    state = make(Hydrogen=0.768, Water=0.232).flash(T=np.linspace(450, 600, 16), Q=Q, errors="ignore")
    assert largest_deviation([state.liquid.T, state.vapour.T], state.T) < 1e-6
    assert largest_deviation(state.vapour.rho, state.rho) < 2e-5


def test_a_phase_that_is_not_found_again_gives_a_warning(make):
    gas = make(Nitrogen=0.9, Water=0.1)
    state = gas.flash(T=320, p=1e6)
    source, (p, _, kind), side = state._origin
    with_origin(
        state, (source, (p, 0 * p + 0.3, 0 * kind + kernel.LocatorKind.SPLIT_BY_P_Q), side)
    )  # a quality that this gas never has
    with pytest.warns(tc.StateWarning, match="the liquid of a wet state was not found"):
        assert np.isnan(state.liquid.rho)
    assert np.isnan(gas.flash(T=400, p=1e5, errors="ignore").liquid.rho)  # a dry one has none, and says nothing


def test_a_quality_above_the_critical_pressure(make):
    liquid = make(Nitrogen=0.183, Isobutane=0.817)
    assert pytest.approx(261.9, 1e-8) == liquid.flash(p=8.109e6, Q=liquid.flash(T=261.9, p=8.109e6).Q).T


def test_a_quality_that_an_isotherm_has_twice_is_ambiguous(make):
    gas = make(Methane=0.983, n_Hexane=0.017)
    Q = gas.flash(T=303.3, p=np.array([2.4e6, 5e6, 11e6])).Q
    assert Q[1] < 0.99 < min(Q[0], Q[2])
    with pytest.raises(tc.StateError, match="AMBIGUOUS.*give T with p"):
        gas.flash(T=303.3, Q=0.99, errors="raise")
    assert gas.flash(T=303.3, Q=1, errors="ignore").p < 2.4e6  # of two dew points, the lower


def test_the_colder_of_two_bubble_points_has_its_own_phases(make):
    liquid = make(Hydrogen=0.02, Propane=0.98)
    state = liquid.flash(T=np.linspace(200, 340, 15), Q=0, errors="ignore")
    assert (np.diff(state.p) < 0).any() and largest_deviation(state.liquid.rho, state.rho) < 1e-6


def test_the_critical_point_of_an_open_dome(make):
    """CoolProp's, from the conditions of criticality."""
    T, p, _ = make(Nitrogen=0.2, n_Pentane=0.8).critical_point
    assert pytest.approx(473.9, abs=0.05) == T and p == pytest.approx(6.76e6, abs=5e3)


def test_a_flue_gas(make):
    gas, (T, p) = make(**FLUE_GAS), np.meshgrid(np.linspace(280, 380, 21), [1e5, 3e5, 1e6])
    state = gas.flash(T=T.ravel(), p=p.ravel(), errors="ignore")
    assert np.isfinite(state.rho).all() and 0.5 < np.mean(state.phase == Phase.TWO_PHASE) < 0.9
    assert_comes_back(gas, state)
    assert_in_equilibrium(gas, state, 63)


def test_cold_water_with_dissolved_gas_by_its_density(make):
    water = make(Nitrogen=1e-5, Water=1 - 1e-5)
    state = water.flash(T=np.linspace(273.5, 285, 24), p=1e6, errors="ignore")
    assert largest_deviation(state.rho, CP.PropsSI("D", "T", state.T, "P", 1e6, "Water")) < 1e-4
    for name in ("T", "u", "h", "s"):
        again = water.flash(rho=state.rho, **{name: getattr(state, name)}, errors="ignore")
        assert largest_deviation([again.T, again.p], np.array([state.T, state.p])) < 1e-6


def test_few_states_build_no_dome_and_many_agree_with_them():
    gas, rng = tc.Fluid("Methane[0.5]&Propane[0.5]"), np.random.default_rng(0)
    T, p = rng.uniform(200, 260, BULK), rng.uniform(1.9e6, 2e6, BULK)
    few = gas.flash(T=T[:50], p=p[:50])
    assert np.isfinite([few.liquid.conductivity, few.derivative("rho", "h", "p")]).all()
    surface = gas._evaluator.compiled.parts.wet_table
    assert not surface.built.any()
    many = gas.flash(T=T, p=p)
    assert surface.built.any()
    for name in ("rho", "Q"):
        assert largest_deviation(getattr(many, name)[:50], getattr(few, name)) < 1e-7
    assert largest_deviation(many.vapour.rho[:50], few.vapour.rho) < 1e-7


@pytest.mark.parametrize("pair", [("T", "p"), ("p", "h"), ("rho", "u"), ("h", "s"), ("T", "Q"), ("p", "Q")])
def test_a_state_has_the_same_bits_alone_and_among_others(make, pair):
    gas, rng = make(Nitrogen=0.6, Propane=0.1, n_Hexane=0.3), np.random.default_rng(4)
    state = gas.flash(T=rng.uniform(100, 500, 40), p=log_uniform(rng, 1e4, 2e7, 40), errors="ignore")
    given = {name: getattr(state, name) for name in pair}
    among = gas.flash(**given, fields=STATE, errors="ignore")
    alone = [gas.flash(**{k: v[i] for k, v in given.items()}, fields=STATE, errors="ignore") for i in range(40)]
    assert (among.phase == Phase.TWO_PHASE).sum() > 3
    for name in ("T", "rho", "status"):
        np.testing.assert_array_equal(np.ravel([getattr(each, name) for each in alone]), getattr(among, name))


@cache
def partners():
    """For each of our fluids, those that it has mixing parameters with. We lack the function of ethanol and water."""
    ours = {CP.get_fluid_param_string(record["coolprop"], "CAS"): name for name, record in RECORDS.items()}
    found = {}
    for both in CP.get_global_param_string("mixture_binary_pairs_list").split(","):
        pair = [ours.get(cas) for cas in both.split("&")]
        if all(pair) and set(pair) != {"Ethanol", "Water"}:
            for one, other in itertools.permutations(pair):
                found.setdefault(one, set()).add(other)
    return found


def drawn(seed, size):
    """By turns a light gas with water, one with a heavy hydrocarbon, and any two fluids; then up to two more."""
    rng = np.random.default_rng(seed)
    names = [str(rng.choice(LIGHT if seed % 3 < 2 else sorted(partners())))]
    for pool in [[["Water"], HEAVY, RECORDS][seed % 3], *[RECORDS] * rng.choice([0, 0, 1, 2])]:
        if choices := sorted(set(pool).intersection(*map(partners().get, names))):
            names.append(str(rng.choice(choices)))
    x = 0.01 + rng.dirichlet(np.ones(len(names)))
    subject = mixture(dict(zip(names, x / x.sum(), strict=True)), has_tables=seed % 4 == 3)
    coldest, hottest = (max(CP.PropsSI(key, RECORDS[name]["coolprop"]) for name in names) for key in ("Tmin", "Tcrit"))
    T, p = rng.uniform(coldest, 1.1 * hottest, size).round(1), log_uniform(rng, 1e4, 3e7, size).round(-2)
    return subject, subject.flash(T=T + 0.1, p=p, fields=STATE, errors="ignore")


@pytest.mark.parametrize("seed", [*range(12), *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(12, 60))])
def test_a_state_comes_back_by_every_pair_or_is_ambiguous(seed):
    subject, state = drawn(seed, 24)
    assert np.isfinite(state.T).mean() > 0.25  # the rest have three phases
    assert_comes_back(subject, state)


@pytest.mark.exhaustive
def test_few_states_of_many_mixtures_are_missed():
    counts = np.zeros(3, int)
    for seed in range(1000, 1600):
        subject, state = drawn(seed, 40)
        counts += state.T.size, np.isfinite(state.T).sum(), np.any(list(missed(subject, state).values()), axis=0).sum()
    print("drawn, with values, and missed by some pair:", *counts)
    assert counts[1] > 0.9 * counts[0] and counts[2] < 1e-3 * counts[1]


@pytest.mark.parametrize(
    ("light", "heavy", "x"),
    [
        ("Nitrogen", "Water", 0.9),
        ("Nitrogen", "n-Hexane", 0.5),
        ("Methane", "n-Decane", 0.7),
        ("Hydrogen", "n-Pentane", 0.3),
        ("Methane", "Water", 0.4),
    ],
)
def test_teqp_finds_the_same_phases(light, heavy, x):
    """With its own mixing parameters and its own solver."""
    teqp, rng = pytest.importorskip("teqp"), np.random.default_rng(3)
    texts = (CP.get_fluid_param_string(RECORDS[name]["coolprop"], "JSON") for name in (light, heavy))
    fluids = [json.loads(text, parse_int=float)[0] for text in texts]  # on Windows, teqp's integers have 32 bits
    for each in fluids:
        each["EOS"][0]["gas_constant"] = R  # CoolProp's mixtures have one for all components
    model = teqp.make_model(
        {"kind": "multifluid", "model": {"components": fluids, "root": teqp.get_datapath(), "BIP": "", "departure": ""}}
    )
    subject = fluid(f"{light}[{x}]&{heavy}[{1 - x:.1f}]")
    state = subject.flash(T=rng.uniform(290, 450, 12), p=log_uniform(rng, 2e5, 1e7, 12), errors="ignore")
    wet = state.phase == Phase.TWO_PHASE
    assert wet.sum() >= 6 and np.isfinite(state.rho).all()
    masses = np.array([fluid(name).molar_mass for name in (light, heavy)])
    for i in np.flatnonzero(wet):
        ours = []
        for phase in (state.liquid, state.vapour):
            fractions = np.array([phase.mole_fractions[name][i] for name in (light, heavy)])
            ours.append(fractions * phase.rho[i] / (fractions @ masses))
        theirs = model.mix_VLE_Tp(state.T[i], state.p[i], ours[0] * [1.1, 1.001], ours[1] * [1.05, 0.9])
        assert largest_deviation([theirs.rhovecL, theirs.rhovecV], np.array(ours)) < 1e-6
    for i in np.flatnonzero(~wet):
        molar = state.rho[i] / subject.molar_mass
        Z = 1 + model.get_Ar01(state.T[i], molar, np.array([x, 1 - x]))
        assert Z * molar * R * state.T[i] == pytest.approx(state.p[i], 1e-6)
