"""The multi-fluid mixture model (Kunz & Wagner 2012), with CoolProp's parameters."""

import math
import tomllib
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._kernel import kernel
from . import facts
from .coolprop import PAIR_PROBES, BinaryPair
from .substance import Cross, HelmholtzTerm, Mixing, Substance, TermGroup
from .terms import residual_energy, residual_equation


class PairParameters(NamedTuple):
    """By CoolProp's names."""

    betaT: float
    gammaT: float
    betaV: float
    gammaV: float
    Fij: float

    def reversed(self) -> "PairParameters":
        return self._replace(betaT=1 / self.betaT, betaV=1 / self.betaV)


@cache
def _departure_functions() -> dict[str, list[HelmholtzTerm]]:
    functions = {}
    for name, table in tomllib.loads((Path(__file__).parents[1] / "data/departures.toml").read_text("utf-8")).items():
        terms = [HelmholtzTerm(**row, g=float("l" in row)) for row in table["terms"]]
        functions.update(dict.fromkeys([name, *table.get("aliases", [])], terms))
    return functions


def own_terms(component: Substance, number: int) -> TermGroup:
    if component.groups is None:
        raise ValueError(
            f"the equation of state of {component.coolprop_name} has a term that the kernel cannot evaluate"
        )
    return component.groups[0]._replace(first=number, second=number)


def _departure(pair: BinaryPair, first: Substance, second: Substance, label: str) -> list[HelmholtzTerm]:
    """CoolProp has no getter for these terms, so make sure that ours still add up to its energy."""
    if (terms := _departure_functions().get(pair["function"])) is None:
        raise ValueError(f"thermcond lacks the departure function {pair['function']!r} of {label}")
    terms = [term._replace(n=term.n * pair["Fij"]) for term in terms]
    whole = residual_equation([own_terms(first, 0), own_terms(second, 1), TermGroup(0, 1, terms, [])], (0.5, 0.5))
    tau, delta = np.array(PAIR_PROBES).T
    if not np.allclose(residual_energy(kernel.Helmholtz(whole), tau, delta)[0], pair["alphar"], rtol=1e-10, atol=0):
        raise ValueError(f"this CoolProp's departure function for {label} differs from the one that thermcond holds")
    return terms


def cross_of(i: int, j: int, components: Sequence[Substance], pair: PairParameters) -> Cross:
    first, second = components[i], components[j]
    v_i, v_j = 1 / first.rho_reducing, 1 / second.rho_reducing
    T_weight = 2 * pair.betaT * pair.gammaT * math.sqrt(first.T_reducing * second.T_reducing)
    v_weight = 2 * pair.betaV * pair.gammaV * ((math.cbrt(v_i) + math.cbrt(v_j)) / 2) ** 3
    return Cross(i, j, T_weight, pair.betaT**2, v_weight, pair.betaV**2)


def pairs_of(
    components: Sequence[Substance], labels: Sequence[str]
) -> tuple[list[Cross], list[TermGroup], list[tuple[int, int]]]:
    """Each pair's part of the reducing functions, the departure functions, and the pairs that had to be estimated."""
    crosses, departures, estimated = [], [], []
    for (i, first), (j, second) in combinations(enumerate(components), 2):
        label = f"{labels[i]} + {labels[j]}"
        v_i, v_j = 1 / first.rho_reducing, 1 / second.rho_reducing
        if (pair := facts.binary_pair(str(first.coolprop_name), str(second.coolprop_name))) is None:
            estimated.append((i, j))
            # These make the reducing temperature and volume linear in x.
            crosses.append(Cross(i, j, first.T_reducing + second.T_reducing, 1.0, v_i + v_j, 1.0))
            continue
        parameters = PairParameters(pair["betaT"], pair["gammaT"], pair["betaV"], pair["gammaV"], pair["Fij"])
        crosses.append(cross_of(i, j, components, parameters))
        if pair["Fij"]:
            departures.append(TermGroup(i, j, _departure(pair, first, second, label), []))
    return crosses, departures, estimated


def reducing_point(mixing: Mixing, x: Sequence[Any]) -> tuple[Any, Any]:
    """T and the molar density, from numbers or arrays."""
    T = sum(fraction**2 * own.T_reducing for fraction, own in zip(x, mixing.constituents, strict=True))
    v = sum(fraction**2 * own.v_reducing for fraction, own in zip(x, mixing.constituents, strict=True))
    for i, j, T_weight, T_beta2, v_weight, v_beta2 in mixing.crosses:
        T += T_weight * x[i] * x[j] * (x[i] + x[j]) / (T_beta2 * x[i] + x[j])
        v += v_weight * x[i] * x[j] * (x[i] + x[j]) / (v_beta2 * x[i] + x[j])
    return T, 1 / v
