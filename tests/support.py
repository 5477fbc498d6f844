"""Samples of states, and other helpers that several test modules share."""

import os
import signal
import sys
import threading
import warnings
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import thermcond as tc
from thermcond import _catalogue
from thermcond._kernel import kernel
from thermcond._kernel.request import FLASH, Request, bits_of
from thermcond._transport.registry import models_of_pure

ROOT = Path(__file__).parents[1]
SWEEP_SEED = int(os.environ.get("THERMCOND_SWEEP_SEED", "0"))  # conftest.py sets it
IS_WINE = sys.platform == "win32" and "WINEPREFIX" in os.environ
needs_dask_cluster = pytest.mark.skipif(IS_WINE, reason="Dask waits for a tick of Windows' coarse clock; Wine has none")
WITHOUT_Q = [("T", "rho"), ("T", "p"), ("p", "h"), ("p", "s"), ("rho", "u"), ("h", "s"), ("p", "rho"), ("p", "u")]
WITHOUT_Q += [("rho", "h"), ("rho", "s"), ("T", "s")]
PAIRS = [*WITHOUT_Q, ("T", "Q"), ("p", "Q")]
PERKINS = ["R1234yf", "R1234ze(E)", "R1233zd(E)"]
RECORDS = {record["name"]: record for record in _catalogue.pure_records()}
PURE_AND_SOME_BLENDS = list(dict.fromkeys([*RECORDS, "R454B", "R513A", *tc.fluids()[len(RECORDS) :: 5]]))
FULL_MODELS = [
    (name, model)
    for name, record in RECORDS.items()
    for model in models_of_pure(record)
    if model not in ("gross", "marrucho")
]


@lru_cache(maxsize=40)  # a fluid with all its tables can take hundreds of megabytes
def fluid(name, **options):
    with warnings.catch_warnings(action="ignore", category=tc.PredictionWarning):
        return tc.Fluid(name, **options)


def some_then_all(cases, usual, one_in=1):
    """The cases that are in `usual`, or start with a name that is, always run. Of the rest, one in so many is a sweep,
    and the others are exhaustive. The seed chooses which."""
    rows = [case if isinstance(case, tuple) else (case,) for case in cases]
    marks = [pytest.mark.exhaustive if (i + SWEEP_SEED) % one_in else pytest.mark.sweep for i in range(len(rows))]
    return [pytest.param(*row, marks=() if row[0] in usual else mark) for row, mark in zip(rows, marks, strict=True)]


@contextmanager
def ctrl_c_when(is_due):
    """It is asked every 10 ms. Unlike a timer's signal, this works on Windows too."""
    ended = threading.Event()

    def wait():
        while not ended.wait(0.01):
            if is_due():
                return signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job has it ignored
    (watcher := threading.Thread(target=wait)).start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
        signal.signal(signal.SIGINT, before)


def substance(of):
    return of._definition.substance


def would_demix(of, **given):
    """Which states get the warning of a second liquid."""
    pair, *inputs = kernel.pair_of(*map(given.get, ("T", "p", "rho", "h", "s", "u", "Q")))
    request, evaluator = Request(FLASH, pair, errors="ignore", fields=bits_of(["report"])), of._evaluator
    inputs = *map(np.atleast_1d, inputs), *of._caller.composition
    return evaluator.of_arrays(request, evaluator.reference_state.offsets(), *inputs) == kernel.Code.DEMIXES


def log_uniform(rng, low, high, size):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def cycle_states(size, seed=0):
    rng = np.random.default_rng(seed)
    return rng.uniform(250, 400, size), log_uniform(rng, 1e5, 1e7, size)


def single_phase_states(name, size, T_min=None):
    """T and p, a quarter each: anywhere, next to saturation, around the critical point, on supercritical isobars."""
    rng, n = np.random.default_rng(1), size // 4
    limits, coolprop = fluid(name).model.range, RECORDS[name]["coolprop"]
    Tc, pc = PropsSI("Tcrit", coolprop), PropsSI("pcrit", coolprop)
    T_min = T_min or limits.T_min
    T_near = Tc - log_uniform(rng, 0.5, Tc - T_min, n)
    side = rng.integers(0, 2, n)
    p_near = PropsSI("P", "T", T_near, "Q", side, coolprop) * (1 + (1 - 2 * side) * log_uniform(rng, 1e-5, 1e-2, n))
    T_around = Tc + rng.choice([-1, 1], n) * log_uniform(rng, 0.5, 20, n)
    T = np.r_[rng.uniform(T_min, limits.T_max, n), T_near, T_around, rng.uniform(T_min, limits.T_max, n)]
    p = np.r_[
        log_uniform(rng, 1e2, limits.p_max, n), p_near, pc * rng.uniform(0.8, 1.3, n), pc * rng.uniform(1.01, 2, n)
    ]
    return np.maximum(T, T_min), p


def largest_deviation(values, expected):
    """NaN if any value is missing, which fails every comparison."""
    return np.max(np.abs(np.asarray(values) / expected - 1))


def largest_kink(values):
    """Along the last axis: how far a step exceeds both its neighbours, relative to the value.

    A smooth curve gives about zero, however steep it is, and a jump gives its own size.
    """
    steps = np.diff(values, axis=-1)
    before, here, after = steps[..., :-2], steps[..., 1:-1], steps[..., 2:]
    excess = (np.abs(here - (before + after) / 2) - np.abs(after - before) - 0.25 * np.abs(before + after)) / values[
        ..., 2:-1
    ]
    return np.max(excess, initial=0.0, where=np.isfinite(excess))


def crowded_states(subject, size, seed=0):
    """T, p, rho, h and s, a quarter each: anywhere, around the critical point, next to the dome, and in a cycle."""
    rng, n = np.random.default_rng(seed), size // 4
    limits, (Tc, pc, _) = subject.model.range, subject.critical_point
    T_min = substance(subject).T_triple

    def around(low, high):
        return 1 + rng.choice([-1, 1], n) * log_uniform(rng, low, high, n)

    # A blend's last millikelvins of saturation take milliseconds each, so its states share their points on the lines.
    points = min(n, 2500) if substance(subject).mixing else n
    T_line = Tc - log_uniform(rng, 1e-3, Tc - T_min, points)
    p_line = subject.evaluate(T=T_line, Q=rng.integers(0, 2, points), errors="ignore").p
    T_near, p_near = np.resize(T_line, n), np.resize(p_line, n) * around(1e-9, 0.3)
    T = np.r_[
        rng.uniform(0.98 * T_min, 1.1 * limits.T_max, n), Tc * around(1e-6, 0.1), T_near, Tc * rng.uniform(0.6, 1.2, n)
    ]
    p = np.r_[
        log_uniform(rng, 1e-2, 1.2 * limits.p_max, n), pc * around(1e-5, 0.6), p_near, pc * log_uniform(rng, 0.01, 3, n)
    ]
    state = subject.flash(T=T, p=p, errors="ignore")
    # The nudge takes some states into the dome.
    nudge = np.concatenate([around(1e-9, 1e-1) for _ in range(4)])
    return {
        "T": T,
        "p": p,
        "rho": state.rho * nudge,
        "h": state.h + (nudge - 1) * 3e5,
        "s": state.s + (nudge - 1) * 1e3,
    }


def may_fit_two(of, pair, state):
    """Cold liquid water, and in an h-s chart the states of a pseudo-pure fluid that lie beside its bubble line."""
    thermo = substance(of)
    if of.name == "Water" and pair in (("p", "rho"), ("T", "s")):
        return (state["T"] < 282) & (state["p"] < 4e7) & ~np.greater(state["Q"], 1e-4)
    if pair == ("h", "s") and not thermo.is_pure and len(of.mole_fractions) == 1:
        is_dense, p_bubble = state["rho"] > of.critical_point.rho, of.flash(T=state["T"], Q=0, errors="ignore").p
        return (state["Q"] < 0.1) | (np.isnan(state["Q"]) & is_dense & (state["p"] < p_bubble + 1e5))
    return False


def those_that_fit_one(of, pair, states):
    """The rest have tests of their own."""
    kept = ~np.broadcast_to(may_fit_two(of, pair, {"Q": np.nan} | states), states["T"].shape)
    return {key: values[kept] for key, values in states.items()}
