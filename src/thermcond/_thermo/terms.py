"""Arranges Helmholtz terms so that the kernel computes each factor once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._kernel import kernel
from .._types import Floats, Record
from .substance import HelmholtzTerm, Substance

_Shape = tuple[int, float, float, float, float]


class TermTable(NamedTuple):
    """The rows are the structs of helmholtz.pxi. Densities and R are per mass."""

    T_reducing: float
    rho_reducing: float
    R: float
    cp0_constant: float
    slot_count: int
    highest_power: int
    tau_factors: list[Record]
    terms: list[Record]
    groups: list[Record]
    envelopes: list[Record]
    non_analytic: list[dict[str, float]]
    heat_powers: list[Record]
    einstein: list[Record]


def _shape(term: HelmholtzTerm) -> _Shape:
    return term.tau_kind, term.t, term.tau_beta, term.tau_gamma, term.tau_b


def _tau_factors(terms: Sequence[HelmholtzTerm]) -> tuple[list[Record], dict[_Shape, int], int]:
    power_slots = {0.0: 0, 1.0: 1}
    slots: dict[_Shape, int] = {}
    factors: list[Record] = []
    count = 2
    for shape in sorted({_shape(term) for term in terms}, key=lambda shape: (abs(shape[1]), shape)):
        kind, t, beta, gamma, b = shape
        is_power = kind == kernel.TauKind.TAU_POWER
        if is_power and t in power_slots:
            slots[shape] = power_slots[t]
            continue
        factor = {
            "kind": kind,
            "slot": count,
            "left": 0,
            "right": 0,
            "t": t,
            "beta": beta,
            "gamma": gamma,
            "b": b,
        }
        if is_power:
            for known, slot in power_slots.items():
                if (rest := round(t - known, 14)) in power_slots:
                    factor.update(kind=int(kernel.TauKind.TAU_PRODUCT), left=slot, right=power_slots[rest])
                    break
            power_slots[t] = count
        factors.append(factor)
        slots[shape] = count
        count += 1 if is_power else 3
    return factors, slots, count


def _term_row(term: HelmholtzTerm, slot: int) -> Record:
    n, t = term.n, term.t
    if term.tau_kind == kernel.TauKind.TAU_POWER:
        return {"slot": slot, "slot1": slot, "slot2": slot, "n": n, "n1": n * t, "n2": n * t * (t - 1)}
    return {"slot": slot, "slot1": slot + 1, "slot2": slot + 2, "n": n, "n1": n, "n2": n}


def residual_table(rows: Iterable[HelmholtzTerm], non_analytic: Sequence[dict[str, float]] = ()) -> TermTable:
    """A table with no ideal-gas part, to be evaluated in tau and delta."""
    terms = [HelmholtzTerm(*row) for row in rows]
    factors, slots, slot_count = _tau_factors(terms)
    nested: dict[tuple[float, ...], dict[int, list[HelmholtzTerm]]] = defaultdict(lambda: defaultdict(list))
    for term in terms:
        nested[term.g, term.l, term.eta, term.epsilon, term.beta, term.gamma][term.d].append(term)

    highest = max([2, *(max(term.d, term.l) for term in terms)])
    table = TermTable(
        1.0, 1.0, 1.0, 0.0, slot_count, highest, factors, [], [], [], list(non_analytic), [], []
    )
    kinds = kernel.EnvelopeKind
    for (g, power, eta, epsilon, beta, gamma), groups in nested.items():
        for d, members in groups.items():
            table.terms.extend(_term_row(term, slots[_shape(term)]) for term in members)
            table.groups.append({"d": d, "power": d, "term_end": len(table.terms)})
        kind = kinds.DAMPED if power else kinds.BELL if eta or beta else kinds.FLAT
        shape = {"g": g, "power": power, "eta": eta, "epsilon": epsilon, "beta": beta, "gamma": gamma}
        table.envelopes.append({"kind": int(kind), "group_end": len(table.groups), **shape})
    return table


def term_table(substance: Substance) -> TermTable:
    if substance.terms is None:
        raise ValueError(
            f"the equation of state of {substance.coolprop_name} has a term that the kernel cannot evaluate"
        )
    powers: dict[float, float] = defaultdict(float)
    for c, t in substance.heat_powers:
        powers[t] += c
    return residual_table(substance.terms, substance.non_analytic)._replace(
        T_reducing=substance.T_reducing,
        rho_reducing=substance.rho_mass_reducing,
        R=substance.R,
        cp0_constant=powers.pop(0.0, 0.0),
        heat_powers=[{"c": c, "t": t} for t, c in powers.items()],
        einstein=[{"n": n, "theta": theta} for n, theta in substance.einstein],
    )


def residual_energy(equation: "kernel.Helmholtz", tau: Floats, delta: Floats) -> Floats:
    """Rows a, delta a_delta, (dp/drho) / (R T) - 1 and tau a_tau."""
    out = np.empty((4, tau.size))
    equation.residual(tau, delta, out)
    return out
