"""Fluids, names and inputs drawn from CoolProp's whole interface.

CoolProp's own solvers miss 1e-6 now and then, so the draws come from plain seeds, which no new version of a library or
of our source can move.
"""

from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import pytest
from both import ALIASES, NUMBER, SHORT, outcome, real

SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.exhaustive) for seed in range(1, 8))]

#: The transport models of the first are CoolProp's, so every output can be compared.
SAME_TRANSPORT, PSEUDO_PURE = ["R134a", "Water", "CarbonDioxide"], ["R410A", "Air"]
PURE = [*SAME_TRANSPORT, "R32", "n-Propane", "R1234ze(E)", "Ammonia", *PSEUDO_PURE]
TRANSPORT = {"conductivity", "viscosity", "Prandtl"}

#: The 13 that are served, and some that are not. CoolProp takes up to seconds over a mixture's later ones, and often
#: fails; test_mixtures.py has them.
PAIRS = ["TP", "PQ", "TQ", "PH", "PS", "PU", "DT", "DP", "TS", "HS", "DH", "DS", "DU"]
MIXTURE_PAIRS, OTHER_PAIRS = PAIRS[:5], ["TH", "TU", "DQ", "HQ", "SQ", "HU", "TT"]

INPUTS = [alias for alias in ALIASES if SHORT[NUMBER[alias]].rstrip("masolr") in ("T", "P", "D", "H", "S", "U", "Q")]

BACK_ENDS = ["HEOS::", "HEOS::", "?::", "::", "HelmholtzEOSBackend::"]
ODD_BACK_ENDS = ["HEOS?{}::", "HEOS&HEOS::", "PR::", "SRK::", "heos::", "HEOS:", "HEOS::HEOS::", "?::HEOS::", "IF97::"]
ODD_ENDINGS = [
    "-SRK",
    "-PengRobinson",
    "-srk",
    "-SRK[1]",
    "?",
    "?{}",
    "-20%",
    "[1.5]",
    "[-1]",
    "[a]",
    "[]",
    "[1",
    "&",
    " ",
]
NOT_OURS = ["INCOMP::MEG[0.3]", "INCOMP::MEG-20%", "SES36", "Helium", "", "R454C", "R32&R125", "R32[.5]&Water[.5]", 5]


class Drawn(NamedTuple):
    name: object
    like: str  # a fluid whose states suit it
    has_same_transport: bool = False

    @property
    def is_mixture(self):
        return self.like not in PURE


@contextmanager
def noting(*calls):
    try:
        yield
    except AssertionError as error:
        error.add_note(repr(calls))
        raise


@cache
def aliases_of(name):
    listed = [alias for alias in real.get_aliases(name) if alias]
    return [name, name, real.get_fluid_param_string(name, "CAS"), *listed, *map(str.upper, listed)]


def alias_of(rng, name):
    return rng.choice(aliases_of(name))


def _with_back_end(rng, name, is_odd):
    return rng.choice(ODD_BACK_ENDS if is_odd else [""] * 10 + BACK_ENDS) + name


def pure_fluid(rng, is_odd):
    """An odd name is one that we leave to CoolProp, which may refuse it."""
    like, oddity = rng.choice(PURE), is_odd and rng.choice(["fluid", "back end", "ending", "ending", "spelling"])
    if oddity == "fluid":
        return Drawn(rng.choice(NOT_OURS), "R134a")
    name = alias_of(rng, like)
    if oddity == "spelling":
        name = rng.choice([name.swapcase(), f" {name}", f"{name}.Mix"])
    endings = (
        ODD_ENDINGS if oddity == "ending" else [""] * 20 + ["[1]", "[0.5]", "[0]", "[1]&R125[0]", "[.4]&no[1e-16]"]
    )
    return Drawn(_with_back_end(rng, name + rng.choice(endings), oddity == "back end"), like, like in SAME_TRANSPORT)


def mixture(rng, is_odd):
    oddity = is_odd and rng.choice(["back end", "ending", "ending", "spelling", "spelling"])
    if oddity != "spelling" and rng.random() < 0.4:
        endings = [".mix?", ".Mix", ".mix-SRK"] if oddity == "ending" else [".mix", ".mix", ".MIX", ".mix[0.5]"]
        like = rng.choice(["R454C", "R407C"])
        return Drawn(_with_back_end(rng, like + rng.choice(endings), oddity == "back end"), f"{like}.mix")
    share = rng.choice([0.25, 0.4])
    parts = rng.sample([("R32", share), ("R1234yf", 1 - share)], 2)
    spelling = rng.choice(["+{}", " {}", "{}00001", "{}1"] if oddity == "spelling" else ["{}", "{}", "{:.3e}"])
    ending = rng.choice(["-SRK", "-PengRobinson"]) if oddity == "ending" else ""
    pieces = [f"{alias_of(rng, name)}{ending}[{spelling.format(x)}]" for name, x in parts]
    name = _with_back_end(rng, "&".join(pieces + ["R125[0]"] * (rng.random() < 0.2)), oddity == "back end")
    return Drawn(name, "&".join(f"{name}[{x}]" for name, x in parts))


def input_names(rng, is_mixture, is_odd):
    """Two, by any of their aliases."""
    pair = rng.choice(MIXTURE_PAIRS if is_mixture else PAIRS + OTHER_PAIRS * is_odd)
    other_basis = rng.choice(["mass", "molar", *["none"] * is_odd])  # CoolProp refuses most that mix the two
    suitable = [alias for alias in INPUTS if not SHORT[NUMBER[alias]].endswith(other_basis)]
    return [rng.choice([alias for alias in suitable if alias[0] == key]) for key in rng.sample(pair, 2)]


@cache
def _source_of(like):
    names, fractions = real.extract_fractions(like)
    state = real.AbstractState("HEOS", "&".join(names))
    if fractions:
        state.set_mole_fractions(fractions)
    return state, state.T_critical(), state.p_critical()


def inputs_of(rng, like, names):
    """Values that fit together, rounded to six digits, from states in, on and off the dome."""
    (state, T, p), keys = _source_of(like), [SHORT[NUMBER[name]] for name in names]
    while True:
        # CoolProp takes some of air's wet states for liquid ones; see test_states.py.
        if (rng.random() < 0.6 or like == "Air") and not {"Q", "Qmass"} & set(keys):
            reduced = rng.choice([rng.uniform(0.05, 0.95), rng.uniform(1.05, 3)])  # between them it often fails
            place = real.PT_INPUTS, p * reduced, T * rng.uniform(0.75, 1.15)
        else:
            place = real.PQ_INPUTS, p * rng.uniform(0.15, 0.85), rng.choice([0, 1, 0.1, 0.5, 0.95])
        if outcome(state.update, *place) is None:
            values = [float(f"{state.keyed_output(NUMBER[key]):.6g}") for key in keys]
            # On a line (T, p) is refused, and next to a mixture's it magnifies the tolerance of CoolProp's flash.
            off_line = set(keys) == {"T", "P"} and (like not in PURE or rng.random() < 0.8)
            return [value * (1 + 0.01 * (off_line and key == "P")) for key, value in zip(keys, values, strict=True)]


def is_by_density_alone(names):
    """Then we find a wet pseudo-pure fluid, and CoolProp raises or gives one phase; see test_states.py."""
    return {SHORT.get(NUMBER.get(str(name).partition("|")[0]), "?")[0] for name in names} in ({*"DH"}, {*"DS"}, {*"DU"})
