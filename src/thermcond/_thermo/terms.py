"""Arranges Helmholtz terms so that the kernel computes each factor once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from .._kernel import kernel
from .._types import Floats, Record
from .substance import HelmholtzTerm, Substance

_Shape = tuple[int, float, float, float, float]
_SHAPE_FIELDS = ("kind", "t", "beta", "gamma", "b")
_ENVELOPE_FIELDS = ("g", "power", "eta", "epsilon", "beta", "gamma")


class TermTable(NamedTuple):
    """The rows are the structs of equation.pxi. Densities and R are per mass."""

    highest_power: int
    shapes: list[Record]
    exponents: list[float]
    products: list[Record]
    envelopes: list[Record]
    terms: list[Record]
    plain_term_count: int
    non_analytic: Sequence[dict[str, float]]
    heat_powers: Sequence[Record] = ()
    einstein: Sequence[Record] = ()
    cp0_constant: float = 0.0
    T_reducing: float = 1.0
    rho_reducing: float = 1.0
    R: float = 1.0


def _shape(term: HelmholtzTerm) -> _Shape:
    return term.tau_kind, term.t, term.tau_beta, term.tau_gamma, term.tau_b


def _envelope(term: HelmholtzTerm) -> tuple[float, ...]:
    return term.g, term.l, term.eta, term.epsilon, term.beta, term.gamma


def _split_powers(wanted: set[float]) -> tuple[list[float], dict[float, tuple[float, float]]]:
    """The powers of tau that take an exponential, and those that are the product of two earlier ones."""
    exponents: list[float] = []
    products: dict[float, tuple[float, float]] = {}
    for t in sorted(wanted - {0.0, 1.0}, key=abs):
        known = [1.0, *exponents, *products]
        if pair := next(((a, rest) for a in known if (rest := round(t - a, 14)) in known), None):
            products[t] = pair
        else:
            exponents.append(t)
    return exponents, products


def residual_table(rows: Iterable[HelmholtzTerm], non_analytic: Sequence[dict[str, float]] = ()) -> TermTable:
    """A table with no ideal-gas part, to be evaluated in tau and delta."""
    merged: dict[HelmholtzTerm, float] = defaultdict(float)
    for row in rows:  # a blend's components often share a term
        merged[HelmholtzTerm(0.0, *row[1:])] += row[0]
    terms = sorted(merged, key=lambda term: term.tau_kind != kernel.TauKind.TAU_POWER)
    plain = [term for term in terms if term.tau_kind == kernel.TauKind.TAU_POWER]
    shapes = list(dict.fromkeys(map(_shape, terms[len(plain) :])))
    exponents, products = _split_powers({term.t for term in plain})
    power_number = {t: len(shapes) + i for i, t in enumerate([*exponents, 0.0, 1.0, *products])}
    envelopes = list(dict.fromkeys(_envelope(term) for term in terms if term.l or term.eta or term.beta))

    def term_row(term: HelmholtzTerm) -> Record:
        return {
            "factor": shapes.index(_shape(term)) if _shape(term) in shapes else power_number[term.t],
            "envelope": envelopes.index(_envelope(term)) if _envelope(term) in envelopes else len(envelopes),
            "power": term.d,
            "n": merged[term],
            "d": term.d,
            "t": term.t,
            "t2": term.t * (term.t - 1),
            "by_w1": 0 if term.l else -2,
            "by_w2": 1 + term.l if term.l else 4,
        }

    return TermTable(
        highest_power=max([1, *(max(term.d, term.l) for term in terms)]),
        shapes=[dict(zip(_SHAPE_FIELDS, shape, strict=True)) for shape in shapes],
        exponents=exponents,
        products=[{"left": power_number[a], "right": power_number[b]} for a, b in products.values()],
        envelopes=[dict(zip(_ENVELOPE_FIELDS, envelope, strict=True)) for envelope in envelopes],
        terms=[term_row(term) for term in terms],
        plain_term_count=len(plain),
        non_analytic=non_analytic,
    )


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
