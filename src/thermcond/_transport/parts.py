"""What a model takes and gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._basics.locks import cached_property
from .._catalogue.records import FluidRecord, Section
from .._formula.expression import Graph, Value
from .._kernel import kernel
from .._thermo.substance import Substance
from .._thermo.terms import Equation, equation_of

Operation, Slot, GroupSum = kernel.Operation, kernel.Slot, kernel.GroupSum


@dataclass(frozen=True)
class Component:
    x: float
    record: FluidRecord
    substance: Substance

    @cached_property
    def equation(self) -> Equation:
        return equation_of(self.substance)


#: (kf, kh) for a pair of names.
Interactions = Mapping[frozenset[str], tuple[float, float]]


@dataclass(frozen=True)
class Setting:
    """The fluid that a model is being built for, at one state. Densities are per mass."""

    graph: Graph
    components: Sequence[Component]
    reference: Callable[[str], Component]  # loads a reference fluid by name
    default: Callable[["Setting"], "Form"]  # builds a pure fluid's default model
    interaction: Interactions
    x: Sequence[Value]
    molar_mass: Value
    T_reducing: Value
    rho_reducing: Value
    T: Value
    rho: Value
    s: Value  # -s_res / R
    a: Value  # the residual Helmholtz energy over R T
    ad: Value  # Z - 1
    cp0: Value  # the ideal gas's cp / R

    def read(self, slot: int) -> Value:
        """A property of the whole fluid's state."""
        return self.graph.read(Operation.PROPERTY, slot)

    def ideal_cp(self, component: Component) -> Value:
        """A component's cp0 / R."""
        if len(self.components) == 1:
            return self.cp0
        return self.graph.call(Operation.IDEAL_CP, component.equation, self.T)[0]

    def alone(self, number: int) -> "Setting":
        """One component of a blend as a pure fluid, at the blend's reduced temperature and density."""
        component = self.components[number]
        own = component.substance
        T = self.T * (own.T_reducing / self.T_reducing)
        a, ad, s = (
            self.graph.read(Operation.GROUP_SUM, number * GroupSum.GROUP_SUMS + part) / component.x
            for part in (GroupSum.GROUP_A, GroupSum.GROUP_AD, GroupSum.GROUP_S_RESIDUAL)
        )
        rho = self.rho * (own.rho_mass_reducing / self.rho_reducing)
        return replace(self.diluted(number, T), rho=rho, s=s, a=a, ad=ad)

    def diluted(self, number: int, T: Value) -> "Setting":
        """One component of a blend as a pure gas of no density."""
        component = self.components[number]
        own = component.substance
        return replace(
            self,
            components=[component],
            x=[1.0],
            molar_mass=own.molar_mass,
            T_reducing=own.T_reducing,
            rho_reducing=own.rho_mass_reducing,
            T=T,
            cp0=self.graph.call(Operation.IDEAL_CP, component.equation, T)[0],
        )


def setting_of(
    constants: Sequence[float],
    components: Sequence[Component],
    reference: Callable[[str], Component],
    default: Callable[[Setting], "Form"],
    interaction: Interactions,
    any_composition: bool = False,
) -> Setting:
    """The fluid's gas constant, molar mass, reducing temperature and reducing density are its `constants`."""
    graph, x = Graph(), [component.x for component in components]
    slots = (Slot.S_T, Slot.S_RHO, Slot.S_S_RESIDUAL, Slot.S_A, Slot.S_AD, Slot.S_CP0)
    T, rho, s, a, ad, cp0 = (graph.read(Operation.PROPERTY, slot) for slot in slots)
    gas_constant, M, T_reducing, rho_reducing = constants
    fixed = Setting(
        graph, components, reference, default, interaction, x, M, T_reducing, rho_reducing, T, rho, s, a, ad, cp0
    )
    if not any_composition:
        return fixed
    return replace(
        fixed,
        x=[graph.read(Operation.FRACTION, i) for i in range(len(components))],
        molar_mass=gas_constant / fixed.read(Slot.S_R),
        T_reducing=fixed.read(Slot.S_T_REDUCING),
        rho_reducing=fixed.read(Slot.S_RHO_REDUCING),
    )


class Viscosity(NamedTuple):
    dilute: Value
    residual: Value
    source: str
    is_estimate: bool = True


class Form(NamedTuple):
    """A model's formulas. Parts that go unused cost nothing."""

    dilute: Value
    residual: Value
    viscosity: Viscosity
    sections: list[Section]  # each component's table for this model: range, enhancement, publication
    critical: Value = 0.0  # an enhancement that is not of the Olchowy-Sengers form
    publication: str | None = None  # if it is not that of the sections
    best_viscosity: Viscosity | None = None  # if there is a better one than the enhancement takes
    estimates_enhancement: bool = True  # whether a blend's component without amplitudes gets estimated ones


class ModelKind(NamedTuple):
    """One line of the registry."""

    name: str
    build: Callable[[Setting], Form]
    section: Callable[[FluidRecord], Section]  # empty if a pure fluid does not have this model
    serves_blend: Callable[[Sequence[FluidRecord]], bool] = lambda _: False
    takes_interaction: bool = False
    pure_limit: str | None = ""  # the model that stands in where a pure fluid lacks this one; None for its default
