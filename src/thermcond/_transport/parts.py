"""What the model forms take and give."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._thermo.substance import Substance
from .._thermo.terms import term_table
from .._types import Record
from .expression import Graph, Value


class Component(NamedTuple):
    x: float
    record: Record  # its data file
    substance: Substance


@dataclass
class Setting:
    """The fluid that a model is being built for."""

    substance: Substance
    components: Sequence[Component]
    reference: Callable[[str], Component]  # loads a reference fluid by name
    interaction: dict[frozenset[str], tuple[float, float]] = field(default_factory=dict)
    graph: Graph = field(default_factory=Graph)

    def ideal_cp(self, component: Component) -> Value:
        """A component's cp0 / R."""
        if len(self.components) == 1:
            return self.graph.cp0
        return self.graph.ideal_cp(term_table(component.substance))


class Background(NamedTuple):
    """Conductivity without its critical part, and viscosity. Parts that go unused cost nothing."""

    dilute: Value
    residual: Value
    eta0: Value
    eta_residual: Value


class Form(NamedTuple):
    background: Background
    sections: list[Record]  # each component's table for this model: range, enhancement, publication
    viscosity_source: str
    viscosity_is_estimate: bool
    critical: Value = 0.0  # an enhancement that is not of the Olchowy-Sengers form
