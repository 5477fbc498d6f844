"""The whole state, on arrays and one call at a time."""

import subprocess
import sys

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from cases import CALLS, NAME, PAIRS, YF, assert_exact, label, made, rows_of, states_of, wet_states
from report import NOTES

GLIDING = ["R454C", "R448A"]


@pytest.mark.parametrize("pair", PAIRS[5:], ids=label)
def test_conductivity_of_the_other_pairs(timed, states, size, pair):
    assert_exact(timed(label(pair), size, lambda: YF.conductivity(**states[pair], threads=1)), states[pair])


@pytest.mark.parametrize("pair", [pair for pair in PAIRS if pair != ("T", "Q")], ids=label)
def test_arrays(timed, states, size, pair):
    assert_exact(timed(f"flash {label(pair)}", size, lambda: YF.flash(**states[pair], threads=1)).s, states[pair], "S")


def test_isobars_through_the_dome(timed, size):
    p, h = np.broadcast_arrays(np.linspace(3e5, 25e5, size // 100)[:, None], np.linspace(1.9e5, 4.3e5, 100))
    state = {"p": p.ravel(), "h": h.ravel()}
    assert_exact(timed("flash, isobars through the dome", size, lambda: YF.flash(**state, threads=1)).s, state, "S")


def scalar_cases(states):
    """For each case: its states, our call, and CoolProp's inputs with whether they are the other way round."""
    wet = wet_states(NAME, CALLS)
    return {
        "(T, rho)": (states["T", "rho"], lambda f: lambda a, b: f(T=a, rho=b), CP.DmassT_INPUTS, True),
        "(T, p)": (states["T", "p"], lambda f: lambda a, b: f(T=a, p=b), CP.PT_INPUTS, True),
        "(p, h)": (states["p", "h"], lambda f: lambda a, b: f(p=a, h=b), CP.HmassP_INPUTS, True),
        "(p, s)": (states["p", "s"], lambda f: lambda a, b: f(p=a, s=b), CP.PSmass_INPUTS, False),
        "(p, Q)": (states["p", "Q"], lambda f: lambda a, b: f(p=a, Q=b), CP.PQ_INPUTS, False),
        "wet (p, h)": ({"p": wet.p, "h": wet.h}, lambda f: lambda a, b: f(p=a, h=b), CP.HmassP_INPUTS, True),
    }


def peer(name, inputs, swapped, with_transport):
    state = CP.AbstractState("HEOS", name)

    def call(a, b):
        state.update(inputs, b, a) if swapped else state.update(inputs, a, b)
        if with_transport:
            return state.T(), state.cpmass(), state.conductivity(), state.viscosity()
        return state.T(), state.cpmass()

    return call


@pytest.mark.parametrize("case", ["(T, rho)", "(T, p)", "(p, h)", "(p, s)", "(p, Q)", "wet (p, h)"])
def test_scalars(timed_one_by_one, states, case):
    state, caller, inputs, swapped = scalar_cases(states)[case]
    rows, is_wet = rows_of(state), "wet" in case
    theirs = [T for T, *_ in timed_one_by_one(f"AbstractState {case}", peer(NAME, inputs, swapped, not is_wet), rows)]
    evaluate = (lambda a, b: YF.evaluate(p=a, h=b, two_phase="interpolate")) if is_wet else caller(YF.evaluate)
    for name, call in (("flash", caller(YF.flash)), ("evaluate", evaluate)):

        def read(a, b, call=call):
            found = call(a, b)
            return found.T, found.cp, found.conductivity, found.viscosity

        ours = timed_one_by_one(f"scalar {name} {case}", read, rows)
        np.testing.assert_allclose([T for T, *_ in ours], theirs, rtol=1e-6)


def test_a_scalar_blend(timed_one_by_one):
    blend, rng = made("R454B"), np.random.default_rng(3)
    p = rng.uniform(3e5, 30e5, CALLS)
    vapour = blend.flash(T=blend.flash(p=p, Q=1).T + rng.uniform(3, 40, CALLS), p=p)
    rows = rows_of({"p": p, "h": vapour.h})
    ours = timed_one_by_one("scalar R454B vapour (p, h)", lambda a, b: blend.flash(p=a, h=b).T, rows)
    theirs = timed_one_by_one(
        "AbstractState R454B vapour (p, h)", peer("R454B.mix", CP.HmassP_INPUTS, True, False), rows[:15]
    )
    np.testing.assert_allclose([T for T, _ in theirs], ours[:15], rtol=1e-6)


@pytest.mark.parametrize("name", GLIDING)
def test_a_blends_dome(timed, timed_one_by_one, size, name):
    blend, dry, wet = made(name), states_of(name, size // 2), wet_states(name, size // 2)

    def both_phases(p, h, threads=None):
        state = blend.flash(p=p, h=h, threads=threads)
        return state.T, state.liquid.conductivity, state.vapour.conductivity

    timed(f"{name} flash (p, h)", dry.p.size, lambda: blend.flash(p=dry.p, h=dry.h, threads=1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("THERMCOND_NUM_THREADS", "1")
        T, liquid, vapour = timed(f"{name} wet, both phases", wet.p.size, lambda: both_phases(wet.p, wet.h))
    assert (liquid > vapour).all()
    rows, theirs = rows_of({"p": wet.p, "h": wet.h}), CP.AbstractState("HEOS", f"{name}.mix")
    timed_one_by_one(f"scalar {name} wet, both phases", both_phases, rows)
    found = timed_one_by_one(
        f"AbstractState {name} wet", lambda p, h: theirs.update(CP.HmassP_INPUTS, h, p) or theirs.T(), rows[:5]
    )
    np.testing.assert_allclose(found, T[:5], rtol=1e-6)


@pytest.mark.parametrize("name", [NAME, "R454C"])
def test_the_surface_tension_of_one_state(timed_one_by_one, name):
    fluid, wet = made(name), wet_states(name, CALLS)
    rows = rows_of({"p": wet.p, "h": wet.h})
    timed_one_by_one(f"scalar {name} wet", lambda p, h: fluid.flash(p=p, h=h).T, rows)
    found = timed_one_by_one(f"scalar {name} surface tension", lambda p, h: fluid.flash(p=p, h=h).surface_tension, rows)
    np.testing.assert_allclose(found, wet.surface_tension[: len(rows)], rtol=1e-6)


@pytest.mark.once
@pytest.mark.parametrize("name", GLIDING)
def test_the_first_use_of_a_dome(turn, name):
    code = f"""if True:
        import time, numpy as np, thermcond as tc
        blend = tc.Fluid({name!r}, reference="IIR")
        for p in (4e5, np.geomspace(1e4, 3.5e6, 1000)):
            start = time.perf_counter()
            assert np.all(blend.flash(p=p, Q=0.4, errors="ignore").liquid.conductivity > 0)
            print(time.perf_counter() - start)
    """
    first, rest = map(float, subprocess.check_output([sys.executable, "-c", code]).split())
    NOTES.append(f"{name}'s dome: {first:.3f} s at first use, and {rest:.3f} s for the rest from 0.1 to 35 bar")
