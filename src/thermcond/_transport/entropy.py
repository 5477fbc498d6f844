"""Residual-entropy scaling: Rowane et al. 2022, eqs 4 to 10, and its published parameter sets."""

from collections.abc import Sequence

from .._types import AVOGADRO, BOLTZMANN, Record
from . import gas
from .expression import Value, at_least, exp, poly, sqrt
from .parts import Component, Setting

_EXPONENTS = (1.0, 1.5, 2.0, 2.5)

#: The curves for refrigerants as a group: Li, Duan & Yang 2024, and Yang et al. 2022.
GENERAL_CONDUCTIVITY: Record = {"xi": 1.0, "n": [3.629822, -5.32944, 4.534105, -0.64328]}
_GENERAL_VISCOSITY: Record = {"xi": 1.0, "n": [-0.448046, 1.012681, -0.381869, 0.054674]}

#: Rowane et al. 2022, Table 4.
_YANG_2021 = [3.636446, -5.328258, 4.543762, -0.643352]


def _curve(setting: Setting, weighted: Sequence[tuple[float, Record]]) -> tuple[Value, Value]:
    """P(s) (eq 9), and the factor (rho N_A / s)^(2/3) sqrt(k_B T) of eqs 6 and 8."""
    graph = setting.graph
    # Rounding can leave s a hair below zero in the dilute gas.
    s = at_least(graph.s, 1e-100)
    n = [sum(x * fit["n"][k] / fit["xi"] ** e for x, fit in weighted) for k, e in enumerate(_EXPONENTS)]
    number_density = graph.rho * (AVOGADRO / setting.substance.molar_mass)
    return s * poly(sqrt(s), n), (number_density / s) ** (2 / 3) * sqrt(BOLTZMANN * graph.T)


def _viscosity_fit(component: Component) -> Record:
    if fit := component.record.get("entropy-viscosity"):
        return dict(fit)
    substance = component.substance
    sigma, eps_over_k = gas.lennard_jones(substance.T_reducing, 1 / substance.rho_reducing)
    return {**_GENERAL_VISCOSITY, "sigma": sigma, "eps_over_k": eps_over_k}


def dilute_viscosity(setting: Setting, component: Component) -> Value:
    fit = _viscosity_fit(component)
    return gas.viscosity(setting.graph.T, component.substance.molar_mass, fit["sigma"], fit["eps_over_k"])


def eucken_conductivity(setting: Setting, component: Component) -> Value:
    eta0 = dilute_viscosity(setting, component)
    return gas.conductivity(eta0, component.substance.R, setting.ideal_cp(component))


def mixed(setting: Setting, values: Sequence[Value]) -> Value:
    """The components' dilute-gas values, mixed with themselves as weights."""
    parts = setting.components
    return gas.wilke(values, values, [c.x for c in parts], [c.substance.molar_mass for c in parts])


def viscosity(setting: Setting) -> tuple[Value, Value]:
    """The dilute and residual parts (Yang et al. 2022)."""
    P, scale = _curve(setting, [(c.x, _viscosity_fit(c)) for c in setting.components])
    eta0 = mixed(setting, [dilute_viscosity(setting, c) for c in setting.components])
    return eta0, (exp(P) - 1) * scale * sqrt(setting.substance.molar_mass / AVOGADRO)


def _mass_mean(setting: Setting, power: float) -> float:
    """The mean of a power of the molecular mass, by mass fraction."""
    total = sum(c.x * c.substance.molar_mass * (c.substance.molar_mass / AVOGADRO) ** power for c in setting.components)
    return float(total / setting.substance.molar_mass)


def li_2024(setting: Setting, fits: Sequence[Record]) -> Value:
    """The residual conductivity of Li, Duan & Yang 2024."""
    P, scale = _curve(setting, [(c.x, fit) for c, fit in zip(setting.components, fits, strict=True)])
    return P * scale * (BOLTZMANN / _mass_mean(setting, 0.5))


def yang_2021(setting: Setting, fits: Sequence[Record]) -> Value:
    """The residual conductivity of the generalised model, mixed by eqs 7 and 10."""
    xi = sum(c.x * fit["xi"] for c, fit in zip(setting.components, fits, strict=True))
    P, scale = _curve(setting, [(1.0, {"xi": xi, "n": _YANG_2021})])
    return P * scale * (BOLTZMANN / sqrt(_mass_mean(setting, 1.0)))
