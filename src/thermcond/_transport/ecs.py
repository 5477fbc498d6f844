"""Extended corresponding states, for pure fluids (Huber et al. 2003) and for mixtures."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

from .._thermo.substance import Substance
from .._thermo.terms import term_table
from . import correlation, gas
from .expression import Graph, Value, at_least, poly, ramp, sqrt
from .parts import Background, Component, Setting

#: In a thin vapour a^r and Z say nearly the same thing, and the conformal state may not exist: for several
#: fluids up to 0.11 of the critical density. Between these reduced densities it passes smoothly to the state
#: with the same reduced T and rho, which Akasaka et al.'s check value at 0.16 also follows.
_THIN_VAPOUR = (0.12, 0.30)


class Conformal(NamedTuple):
    T: Value
    rho: Value  # per mass of the reference fluid
    f: Value  # T / T0
    h: Value  # rho0 / rho, molar


def _smooth_step(x: Value) -> Value:
    x = ramp(x)
    return x * x * (3 - 2 * x)


def conformal_state(
    graph: Graph,
    fluid: Substance,
    T: Value,
    rho: Value,
    critical: tuple[float, float],
    reference: Substance,
    thin: Sequence[float] = _THIN_VAPOUR,
) -> Conformal:
    """`critical` is the fluid's critical temperature and mass density."""
    T_critical, rho_critical = critical
    tau, delta = T_critical / T, at_least(rho / rho_critical, 1e-9)
    weight = _smooth_step((delta - thin[0]) / (thin[1] - thin[0]))
    tau0, delta0 = graph.conformal(term_table(reference), tau, delta, weight)
    f = T_critical / reference.T_reducing * (1 + weight * (tau0 / tau - 1))
    h = reference.rho_reducing * fluid.molar_mass / rho_critical * (1 + weight * (delta0 / delta - 1))
    return Conformal(T / f, rho * h * (reference.molar_mass / fluid.molar_mass), f, h)


def _scaling(state: Conformal) -> Value:
    return sqrt(state.f) * state.h ** (-2 / 3)


def pure(setting: Setting, component: Component, T: Value, rho: Value) -> Background:
    """A table without f_int and chi gives the viscosity only."""
    graph, fit, fluid = setting.graph, component.record["ecs"], component.substance
    reference = setting.reference(fit["reference"])
    thin = fit.get("thin_vapour", _THIN_VAPOUR)
    state = conformal_state(graph, fluid, T, rho, (fit["Tc"], fit["rho_c"]), reference.substance, thin)
    d = rho / fit["rho_c"]
    mass_ratio = sqrt(fluid.molar_mass / reference.substance.molar_mass)

    eta0 = fit["Fc"] * gas.viscosity(T, fluid.molar_mass, fit["sigma"], fit["eps_over_k"], fit["neufeld_sine"])
    eta_reference = correlation.viscosity(graph, reference, state.T, state.rho * poly(d, fit["psi"]))[1]
    eta_residual = _scaling(state) * mass_ratio * eta_reference
    if "chi" not in fit:
        return Background(0.0, 0.0, eta0, eta_residual)
    dilute = gas.conductivity(eta0, fluid.R, setting.ideal_cp(component), 1e3 * poly(T, fit["f_int"]))
    residual = correlation.conductivity(graph, reference, state.T, state.rho * poly(d, fit["chi"]))[1]
    return Background(dilute, _scaling(state) / mass_ratio * residual, eta0, eta_residual)


def component_states(setting: Setting) -> list[Conformal]:
    """The state of each pure component that has the mixture's a^r and Z."""
    graph, blend = setting.graph, setting.substance
    critical = blend.T_reducing, blend.rho_mass_reducing
    return [conformal_state(graph, blend, graph.T, graph.rho, critical, c.substance) for c in setting.components]


def _signed_rms(a: Value, b: Value) -> Value:
    """sqrt((a^2 + b^2) / 2) with the sign that a and b share, and smooth where they differ in sign."""
    signed = a * (2 * at_least(a, 0.0) - a) + b * (2 * at_least(b, 0.0) - b)
    return signed / sqrt(2 * (a * a + b * b) + 1e-300)


def mixture(
    setting: Setting, states: Sequence[Conformal], conformal: Sequence[Background], at_T: Sequence[Background]
) -> Background:
    """A reconstruction of McLinden et al. 2000 in which each component is its own reference fluid.

    `conformal` holds each component at its conformal state, and `at_T` at the mixture's temperature.
    """
    x = [component.x for component in setting.components]
    M = [component.substance.molar_mass for component in setting.components]
    names = [component.record["name"] for component in setting.components]
    # Molecular sizes relative to the mixture's, which unlike the volumes stay finite in the dilute gas.
    size = [state.h ** (-1 / 3) for state in states]
    g = [part.residual * r * r / sqrt(state.T) for part, r, state in zip(conformal, size, states, strict=True)]
    residual: Value = 0.0
    for i, j in combinations_with_replacement(range(len(x)), 2):
        if i == j:
            cross = conformal[i].residual * size[i] ** 6
        else:
            kf, kh = setting.interaction.get(frozenset((names[i], names[j])), (0.0, 0.0))
            energy = sqrt(sqrt(states[i].T * states[j].T) * (1 - kf))
            cross = 2 * energy * _signed_rms(g[i], g[j]) * ((size[i] + size[j]) / 2) ** 4 * (1 - kh) ** (4 / 3)
        residual = residual + x[i] * x[j] * cross

    eta_residual: Value = 0.0
    for i, state in enumerate(states):
        mass_ratio = sqrt(setting.substance.molar_mass / M[i])
        eta_residual = eta_residual + x[i] * mass_ratio * _scaling(state) * conformal[i].eta_residual
    eta0 = [part.eta0 for part in at_T]
    dilute = gas.wilke([part.dilute for part in at_T], eta0, x, M)
    return Background(dilute, residual, gas.wilke(eta0, eta0, x, M), eta_residual)
