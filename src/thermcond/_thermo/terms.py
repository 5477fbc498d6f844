"""Arranges Helmholtz terms so that the kernel computes each factor once. The rows are the structs of equation.pxi."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._basics.fluid_cache import Same, cached
from .._basics.types import Floats, Rows
from .._kernel import kernel
from .substance import Constituent, Cross, HelmholtzTerm, IdealGas, NonAnalyticTerm, Substance, TermGroup


class Shape(NamedTuple):
    kind: int
    t: float
    beta: float
    gamma: float
    b: float


class Product(NamedTuple):
    left: int
    right: int


class Damping(NamedTuple):
    g: float
    power: int
    eta: float
    epsilon: float
    beta: float
    gamma: float


class Term(NamedTuple):
    factor: int
    damping: int
    power: int
    n: float
    d: float
    t: float
    t2: float
    by_w1: float
    by_w2: float
    reference: float = 0.0


class Group(NamedTuple):
    plain_end: int
    term_end: int
    non_analytic_end: int
    first: int
    second: int
    weight: float


class HeatPower(NamedTuple):
    c: float
    t: float


class Einstein(NamedTuple):
    n: float
    theta: float
    g: float


class Equation(NamedTuple):
    """Densities and R are per mass."""

    highest_power: int
    shapes: Sequence[Shape]
    exponents: Floats
    products: Sequence[Product]
    dampings: Sequence[Damping]
    terms: Sequence[Term]
    groups: Sequence[Group]
    non_analytic: Sequence[NonAnalyticTerm]
    heat_powers: Sequence[HeatPower] = ()
    einstein: Sequence[Einstein] = ()
    cp0_constant: float = 0.0
    h_constant: float = 0.0
    s_constant: float = 0.0
    s_by_log_rho: float = -1.0
    T_reducing: float = 1.0
    rho_reducing: float = 1.0
    R: float = 1.0


class Volatility(NamedTuple):
    p_critical: float
    log_p_critical: float
    steepness: float
    acentric: float
    T_triple: float
    T_max: float
    p_max: float


class Blend(NamedTuple):
    """See mixture.pxi."""

    gas_constant: float
    constituents: Sequence[Constituent]
    crosses: Sequence[Cross]
    ideal: Sequence[Equation]
    volatilities: Sequence[Volatility]
    demixing: Sequence[tuple[float, float]] = ()  # pressures and temperatures


def _shape(term: HelmholtzTerm) -> Shape:
    beta = term.tau_beta or float(term.tau_kind == "stretched")
    return Shape(kernel.TauKind[f"TAU_{term.tau_kind.upper()}"], term.t, beta, term.tau_gamma, term.tau_b)


def _damping(term: HelmholtzTerm) -> Damping:
    return Damping(term.g, term.l, term.eta, term.epsilon, term.beta, term.gamma)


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


def _arranged(groups: Sequence[TermGroup]) -> Equation:
    every = [term for group in groups for term in group.terms]
    shapes = list(dict.fromkeys(_shape(term) for term in every if term.tau_kind != "power"))
    exponents, products = _split_powers({term.t for term in every if term.tau_kind == "power"})
    power_number = {t: len(shapes) + i for i, t in enumerate([*exponents, 0.0, 1.0, *products])}
    dampings = list(dict.fromkeys(_damping(term) for term in every if term.l or term.eta or term.beta))

    def row(term: HelmholtzTerm) -> Term:
        return Term(
            factor=power_number[term.t] if term.tau_kind == "power" else shapes.index(_shape(term)),
            damping=dampings.index(_damping(term)) if _damping(term) in dampings else len(dampings),
            power=term.d,
            n=term.n,
            d=term.d,
            t=term.t,
            t2=term.t * (term.t - 1),
            by_w1=0 if term.l else -2,
            by_w2=1 + term.l if term.l else 4,
        )

    terms: list[Term] = []
    non_analytic: list[NonAnalyticTerm] = []
    ends = []
    for first, second, own, unusual in groups:
        terms += [row(term) for term in own if term.tau_kind == "power"]
        plain_end = len(terms)
        terms += [row(term) for term in own if term.tau_kind != "power"]
        non_analytic += unusual
        ends.append(Group(plain_end, len(terms), len(non_analytic), first, second, 1.0))
    return Equation(
        highest_power=max([1, *(max(term.d, term.l) for term in every)]),
        shapes=Rows(shapes),
        exponents=np.array(exponents, float),
        products=Rows(Product(power_number[a], power_number[b]) for a, b in products.values()),
        dampings=Rows(dampings),
        terms=Rows(terms),
        groups=ends,
        non_analytic=Rows(non_analytic),
    )


def residual_equation(groups: Sequence[TermGroup], x: Sequence[float] = (1.0,)) -> Equation:
    """With no ideal-gas part, to be evaluated in tau and delta."""
    plain = cached(("terms", Same(*groups)), lambda: _arranged(groups)) if len(groups) > 1 else _arranged(groups)
    weights = [x[each.first] * (1.0 if each.first == each.second else x[each.second]) for each in groups]
    return plain._replace(groups=[Group(*each[:-1], own) for each, own in zip(plain.groups, weights, strict=True)])


def _with_ideal_gas(equation: Equation, ideal: IdealGas, molar_mass: float) -> Equation:
    powers: dict[float, float] = defaultdict(float)
    for c, t in ideal.heat_powers:
        powers[t] += c
    return equation._replace(
        cp0_constant=powers.pop(0.0, 0.0),
        heat_powers=Rows(HeatPower(c, t) for t, c in powers.items()),
        einstein=Rows(Einstein(*row) for row in ideal.einstein),
        h_constant=ideal.h_constant,
        s_constant=ideal.s_constant - ideal.s_by_log_rho * math.log(molar_mass),
        s_by_log_rho=ideal.s_by_log_rho,
    )


def equation_of(substance: Substance) -> Equation:
    if substance.groups is None:
        raise ValueError(
            f"the equation of state of {substance.coolprop_name} has a term that the kernel cannot evaluate"
        )
    residual = residual_equation(substance.groups, substance.x)
    return _with_ideal_gas(residual, substance.ideal, substance.molar_mass)._replace(
        T_reducing=substance.T_reducing, rho_reducing=substance.rho_mass_reducing, R=substance.R
    )


def _volatility(own: Substance) -> Volatility:
    steepness = 5.373 * (1 + own.acentric)  # Wilson 1968
    return Volatility(
        own.p_reducing, math.log(own.p_reducing), steepness, own.acentric, own.T_triple, own.T_max, own.p_max
    )


def blend_of(substance: Substance, components: Sequence[Substance]) -> Blend:
    assert substance.mixing is not None
    constituents, crosses, ideal = substance.mixing
    gases = [_with_ideal_gas(residual_equation([]), gas, 1.0) for gas in ideal]
    return Blend(substance.gas_constant, Rows(constituents), Rows(crosses), gases, Rows(map(_volatility, components)))


def residual_energy(equation: "kernel.Helmholtz", tau: Floats, delta: Floats) -> Floats:
    """Rows a, delta a_delta, (dp/drho) / (R T) - 1 and tau a_tau."""
    out = np.empty((4, tau.size))
    equation.residual(tau, delta, out)
    return out


def states_at(equation: "kernel.Helmholtz", T: Floats, rho: Floats) -> Floats:
    """A row for each of the kernel's Slots, wherever the phases lie."""
    T, rho = np.broadcast_arrays(T, rho)
    out = np.empty((kernel.Slot.SLOT_COUNT, T.size))
    equation.states(T.ravel(), rho.ravel(), out)
    return out.reshape(-1, *T.shape)
