"""A mixture that boils far apart: what its tables cost at first, and its wet states beside CoolProp."""

import time
from functools import partial

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from cases import label
from report import SECONDS

import thermcond as tc

FRACTIONS = {"Nitrogen": 0.2, "Propane": 0.3, "n-Pentane": 0.5}
FIRST, MANY, OF_PEER = 40, 1000, 10


def mixture(as_array=False):
    return tc.Fluid({name: [x] if as_array else x for name, x in FRACTIONS.items()}, basis="mole", fixed_reference=True)


def drawn(size):
    rng = np.random.default_rng(0)
    return mixture(True).flash(T=rng.uniform(220, 470, size), p=10 ** rng.uniform(5, 7, size), errors="ignore")


@pytest.mark.parametrize("pair", [("h", "s"), ("rho", "u"), ("p", "h"), ("T", "p")], ids=label)
def test_the_first_states(timed, pair):
    state = drawn(FIRST)
    for way, as_array in (("", False), (", as an array", True)):
        flash = partial(mixture(as_array).flash, **{name: getattr(state, name) for name in pair}, errors="ignore")
        np.testing.assert_allclose(timed(f"wide, first {label(pair)}{way}", 1, flash, rounds=1).T, state.T, rtol=1e-7)


@pytest.mark.parametrize(
    ("pair", "inputs"), [(("T", "p"), CP.PT_INPUTS), (("p", "h"), CP.HmassP_INPUTS), (("p", "Q"), CP.PQ_INPUTS)]
)
def test_wet_states(timed, pair, inputs):
    state, theirs = drawn(MANY), CP.AbstractState("HEOS", "&".join(FRACTIONS))
    wet = state.phase == tc.Phase.TWO_PHASE
    given = {name: getattr(state, name)[wet] for name in pair}
    timed(f"wide, {label(pair)}", wet.sum(), partial(mixture().flash, **given, errors="ignore", threads=1))
    theirs.set_mole_fractions(list(FRACTIONS.values()))
    seconds, case = [], f"wide, AbstractState {label(pair)}"
    for row in list(zip(*given.values(), strict=True))[:OF_PEER]:
        start = time.perf_counter()
        try:
            theirs.update(inputs, *(row if "Q" in pair else row[::-1]))
        except ValueError:  # its flash fails at scattered states, which are not timed
            continue
        seconds.append(time.perf_counter() - start)
    SECONDS[case] = min(np.mean(seconds), SECONDS.get(case, np.inf))
