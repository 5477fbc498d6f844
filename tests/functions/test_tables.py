"""Property functions with `rtol`: their tables against the equations."""

import numpy as np
import pytest
from questions import EXCHANGER, MIXED, assert_close, compiled, crowded_with_dome, tube
from support import PAIRS, fluid, log_uniform, some_then_all

import thermcond as tc
from thermcond._functions import table


def share_from_table(subject, pair, outputs, states, **options):
    """Of the states that have a value. They must all keep the bound."""
    given = [states[key] for key in pair]
    found, exact = (compiled(subject, pair, outputs, rtol=rtol, **options)(*given) for rtol in (1e-6, None))
    assert_close(subject, outputs, found, exact, 1e-6)
    differs = [(a != b) & np.isfinite(b) for a, b in zip(found, exact, strict=True)]
    return np.any(differs, axis=0)[np.isfinite(exact[0])].mean()


@pytest.mark.parametrize("name", some_then_all(tc.fluids(), [], one_in=130))
def test_a_million_states(name):
    subject = fluid(name, fixed_reference=True)
    outputs = (*EXCHANGER, "rho", "surface_tension", "status", "phase")
    states = crowded_with_dome(subject, 1_160_000 if len(subject.mole_fractions) > 1 else 1_000_000)
    assert states["p"].size >= 1_000_000
    assert share_from_table(subject, ("p", "h"), outputs, states, fill=True) > 0.2


def test_a_derivative_beside_the_edges_of_the_wet_table():
    """At these pressures the slopes of the equations themselves jump by about 1e-6, at a quality of 7/9."""
    subject, rng = fluid("R407C.mix", fixed_reference=True), np.random.default_rng(0)
    wet = subject.flash(p=rng.uniform(600, 3000, 50_000), Q=rng.uniform(0.7, 0.99, 50_000), fields=("p", "h"))
    assert share_from_table(subject, ("p", "h"), EXCHANGER, vars(wet)) > 0.1


@pytest.mark.parametrize(
    ("name", "pair"), [("CO2", ("T", "Q")), ("CO2", ("p", "Q")), ("Cyclopropane", ("rho", "u")), ("MD3M", ("h", "s"))]
)
def test_a_wet_derivative_beside_the_critical_point(name, pair):
    subject, rng = fluid(name, fixed_reference=True), np.random.default_rng(0)
    below = log_uniform(rng, 1e-8, 0.1, 40_000)
    wet = subject.flash(p=subject.critical_point.p * (1 - below), Q=rng.random(below.size), fields=pair)
    assert share_from_table(subject, pair, ("drho_dp_h",), vars(wet)) > 0.05


@pytest.mark.parametrize(
    ("name", "pair"),
    [
        pytest.param("R1234yf", pair, marks=() if pair in (("T", "rho"), ("p", "Q"), ("h", "s")) else pytest.mark.sweep)
        for pair in PAIRS
    ]
    + some_then_all([(name, pair) for name in ("R454C", "CO2", "Water", "R410A", "R513A") for pair in PAIRS], [], 30),
)
def test_every_pair(name, pair):
    subject = fluid(name, reference=None if name == "Water" else "NBP" if name == "R1234yf" else "ASHRAE")
    assert share_from_table(subject, pair[::-1], MIXED, crowded_with_dome(subject, 40_000)) > 0.15


def test_the_table_answers_along_the_tubes_of_a_cycle():
    subject, rng = fluid("R454C", reference="IIR"), np.random.default_rng(0)
    states = {"p": rng.uniform(1e5, 3.5e6, 20_000), "h": rng.uniform(1.5e5, 4.7e5, 20_000)}
    assert share_from_table(subject, ("p", "h"), EXCHANGER, states) > 0.995


def test_no_output_jumps_between_cells():
    """Each pair of states lies on the two sides of a boundary, a few bits apart."""
    subject = fluid("R454C", reference="IIR")
    function, exact = (subject.compile(("p", "h"), EXCHANGER, rtol=rtol, fill=True) for rtol in (1e-6, None))

    def errors(p, h):
        found, truth = np.array(function(p, h)), np.array(exact(p, h))
        return (found - truth) / np.where(np.arange(len(truth))[:, None] == 1, 1, truth)

    steps = np.linspace(0, 1, 20_001)
    paths = [(np.full(steps.size, p), 1.5e5 + 3.2e5 * steps) for p in (2e5, 9e5, 3.9e6, 5e6)]
    paths += [(1e5 * 60**steps, np.full(steps.size, h)) for h in (2e5, 3e5, 4.2e5)]
    jumps = np.concatenate([np.abs(np.diff(errors(*path))).ravel() for path in paths])
    assert 1e-10 < np.nanmax(jumps) < 1e-6


def test_the_same_bits_alone_in_any_order_and_from_the_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("THERMCOND_CACHE_DIR", str(tmp_path))
    subject, outputs = fluid("R290", reference="IIR"), ("T", "rho", "liquid.viscosity", "phase")
    states, order = crowded_with_dome(subject, 6000), np.random.default_rng(0).permutation(6000)
    first = subject.compile(("p", "h"), outputs, rtol=1e-6)
    whole = np.array(first(states["p"], states["h"]))
    monkeypatch.setattr(table, "build", None)
    again = tc.Fluid("R290", reference="IIR").compile(("h", "p"), outputs, rtol=1e-3)
    np.testing.assert_array_equal(again(states["h"][order], states["p"][order]), whole[:, order])
    np.testing.assert_array_equal([first(states["p"][i], states["h"][i]) for i in order[:300]], whole.T[order[:300]])


def test_the_cache_tells_questions_apart():
    outputs = ("T", "liquid.viscosity")
    for options in ({"reference": "IIR"}, {"reference": "NBP"}, {"reference": "IIR", "model": "entropy-scaling"}):
        subject = fluid("R134a", **options)
        for fill in (False, True):
            assert share_from_table(subject, ("p", "h"), outputs, {"p": 5e5, "h": tube(subject, 5e5)}, fill=fill) > 0.9


@pytest.mark.parametrize("rtol", [0, 1e-7])
def test_a_smaller_rtol_is_exact(rtol):
    subject = fluid("R134a", reference="IIR")
    h = tube(subject, 5e5)
    np.testing.assert_array_equal(
        subject.compile(("p", "h"), "rho", rtol=rtol)(5e5, h)[0], subject.flash(p=5e5, h=h).rho
    )
