"""Calls of PropsSI and PhaseSI drawn from CoolProp's whole interface, made on both."""

import random

import draws
import numpy as np
import pandas as pd
import pytest
from both import ALIASES, NUMBER, SHORT, Tally, assert_same, ours, outcome, real
from draws import INPUTS, PSEUDO_PURE, SEEDS, TRANSPORT, noting

PHASES = ["liquid", "gas", "phase_gas", "iphase_liquid", "twophase", "supercritical", "supercritical_liquid", "solid"]
NO_NUMBERS = [
    np.nan,
    np.inf,
    -1.0,
    0,
    1e300,
    10**400,
    None,
    "300",
    "warm",
    1j,
    [],
    [[1.0]],
    [1.0, None],
    np.ones((1, 1)),
]

CONTAINERS = [
    *[lambda values: values[0]] * 6,
    lambda values: np.float32(values[0]),
    lambda values: np.array(values[0]),
    lambda values: np.array(values[:1]),
    lambda values: np.array(values, np.float32)[::-1],
    list,
    tuple,
    pd.Series,
]


def output_of(rng, fluid, is_odd):
    plain = [alias for alias in ALIASES if fluid.has_same_transport or SHORT[NUMBER[alias]] not in TRANSPORT]
    if fluid.is_mixture:  # CoolProp searches for the first for a tenth of a second, and lacks the second
        plain = [alias for alias in plain if not SHORT[NUMBER[alias]].endswith(("critical", "tension"))]
    if fluid.like in PSEUDO_PURE:  # by (T, Q) a new state of CoolProp's lacks them; see test_states.py
        plain = [alias for alias in plain if not SHORT[NUMBER[alias]].startswith(("Gm", "Helmholtz"))]
    of, by, constant = rng.choices(["T", "P", "D", "Dmolar", "H", "Hmolar", "S", "Umass", "Q", "C", "G"], k=3)
    odd = [
        *rng.choices(plain, k=3),
        *(f"d({of})/d({by})|{held}" for held in (constant, constant, "sigma")),
        rng.choice(["", "t", "T&P", "d(T)/d(X)|P", "d(d(P)/d(T)|D)/d(T)|D"]),
    ]
    usual = [alias for alias in (*INPUTS, "C", "O", "A", "Z", "Phase", "Cp0molar", "I", "L", "V") if alias in plain]
    return rng.choice(odd if is_odd else usual)


def props_call(rng, draw):
    """At most one thing is odd in a call, so that none hides another."""
    oddity = rng.choices([None, "name", "output", "pair", "value", "key", "phase"], [18, 4, 5, 1, 1, 1, 4])[0]
    fluid = draw(rng, oddity == "name")
    names = draws.input_names(rng, fluid.is_mixture, oddity == "pair")
    rows = [draws.inputs_of(rng, fluid.like, names) for _ in range(2)]
    container = rng.choice(CONTAINERS)
    a, b = (container(list(column)) for column in zip(*rows, strict=True))
    if oddity == "value" and (fluid.is_mixture or rng.random() < 0.5):
        a = rng.choice(NO_NUMBERS)
    elif oddity == "value":
        a, b = [rows[0][0], rng.choice([np.nan, -1e9])], rows[0][1]
    elif oddity == "key":
        names[0] = rng.choice(["", "X", "Tcrit", None, "T|gas|gas"])
    elif oddity == "phase" and (not fluid.is_mixture or set(names) == {"T", "P"}):
        names[rng.randrange(2)] += "|" + rng.choice(PHASES)
    outputs = [output_of(rng, fluid, oddity == "output") for _ in range(rng.randrange(oddity != "output", 4))]
    output = output_of(rng, fluid, oddity == "output") if rng.random() < 0.7 else outputs
    return fluid, (output, names[0], a, names[1], b, fluid.name)


def found_by(module, key, inputs):
    found = outcome(module.PropsSI, [key, "T", "D"], *inputs)
    return np.empty(0) if isinstance(found, Exception) else found.reshape(-1, 3)[:, 0]


def is_beyond_coolprop(fluid, inputs):
    """Where its flash fails, test_mixtures.py and test_states.py judge ours."""
    if fluid.is_mixture:
        return np.isfinite(found_by(ours, "P", inputs)).sum() > np.isfinite(found_by(real, "P", inputs)).sum()
    if np.ndim(inputs[3]) and any(str(name).endswith("twophase") for name in inputs[0:4:2]):
        return True  # off the dome, CoolProp takes the phases that the state before has left behind
    is_suspect = fluid.like in PSEUDO_PURE and draws.is_by_density_alone(inputs[0:4:2])
    return is_suspect and real.iphase_twophase in found_by(ours, "Phase", inputs)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("draw", "count"), [(draws.pure_fluid, 2000), (draws.mixture, 120)], ids=["one", "more"])
def test_props(draw, count, seed, record_property):
    rng, tally = random.Random(seed), Tally()
    for _ in range(count):
        fluid, call = props_call(rng, draw)
        output, *rest = call
        if is_beyond_coolprop(fluid, rest):
            continue
        with noting(call):
            outputs = [output] if isinstance(output, str) else output
            assert_same(tally.outcome(ours.PropsSI, *call), outcome(real.PropsSI, *call), outputs)
            if not (hasattr(rest[1], "__len__") and rng.random() < 0.9):  # it takes no arrays
                assert_same(tally.outcome(ours.PhaseSI, *rest), outcome(real.PhaseSI, *rest))
    record_property("served", tally.served / tally.calls)
    assert tally.served > tally.calls / 2


@pytest.mark.parametrize("seed", SEEDS)
def test_constants(seed, record_property):
    rng, tally = random.Random(seed), Tally()
    constants = [alias for alias in ALIASES if real.is_trivial_parameter(NUMBER[alias])]
    for draw in rng.choices([draws.pure_fluid, draws.mixture], [4, 1], k=400):
        fluid = draw(rng, rng.random() < 0.2)
        output = rng.choice(constants) if rng.random() < 0.9 and not fluid.is_mixture else output_of(rng, fluid, True)
        output = rng.choice(["M", "Tmin", "Tmax", "pmax", "Ttriple", "gas_constant"]) if rng.random() < 0.5 else output
        with noting(call := rng.sample([output, fluid.name], 2)):
            assert_same(tally.outcome(ours.PropsSI, *call), outcome(real.PropsSI, *call))
    record_property("served", tally.served / tally.calls)
    assert tally.served > tally.calls / 2


@pytest.mark.parametrize("call", [(), ("T",), ("T", "P", 1e5, "Q", 0), ("T", "P", 1e5, "Q", 0, "R32", 1)])
def test_other_numbers_of_arguments(call):
    assert isinstance(outcome(ours.PropsSI, *call), TypeError)
    assert_same(outcome(ours.PhaseSI, *call), outcome(real.PhaseSI, *call))
