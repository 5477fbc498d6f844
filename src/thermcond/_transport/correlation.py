"""Correlations: a fluid's own equations, as its data file states them."""

from .._types import Record
from .expression import Graph, Value
from .formula import Equations
from .parts import Component


def equations(graph: Graph, component: Component, section: Record, T: Value, rho: Value) -> Equations:
    substance = component.substance
    variables = {"T": T, "rho": rho, "s": graph.s, "M": substance.molar_mass, "R": substance.gas_constant}
    return Equations(section["equations"], variables)


def conductivity(graph: Graph, component: Component, T: Value, rho: Value) -> tuple[Value, Value]:
    """The dilute and residual parts."""
    parts = equations(graph, component, component.record["correlation"], T, rho)
    return parts["dilute"], parts["residual"]


def viscosity(graph: Graph, component: Component, T: Value, rho: Value) -> tuple[Value, Value]:
    """The dilute and residual parts; the latter includes the initial-density term."""
    parts = equations(graph, component, component.record["viscosity"], T, rho)
    return parts["dilute"], parts["residual"]
