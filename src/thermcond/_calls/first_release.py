"""Reads the unversioned pickles of release 0.1.0, which hold its private classes and its compiled program."""

import io
import math
import pickle
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._catalogue import Recipe
from .._formula.program import Operand, Program, Step
from .._kernel import kernel
from .._thermo import chebyshev, terms
from .._thermo.substance import HIGHEST_STATED_P, HelmholtzTerm, IdealGas, NonAnalyticTerm, Substance, TermGroup
from .._transport.assembly import Bounds, Crossover, KernelModel, Model, Range, Region
from .._transport.definition import Definition, define
from .._transport.parts import Component

Operation, Slot = kernel.Operation, kernel.Slot

# What its numbers stood for.
_OPERATIONS = (
    *("SUM", "POLYNOMIAL", "MULTIPLY", "DIVIDE", "MAXIMUM", "SQRT"),
    *("INVERSE_CBRT", "EXP", "LOG", "SIN", "IDEAL_CP", "CONFORMAL"),
)
_TAU_KINDS = ("power", "gaussian", "stretched", "gao")
_INPUTS = {1: Slot.S_T, 2: Slot.S_RHO, 3: Slot.S_S_RESIDUAL, 4: Slot.S_CP0}


@dataclass(frozen=True, eq=False)
class ReleasedDefinition(Definition):
    packed: bytes
    models: tuple[KernelModel, Model]
    has_entropy = False

    @property
    def assembled(self) -> tuple[KernelModel, Model]:
        return self.models

    def made_anew(self) -> Definition:
        recipe = Recipe(self.name, [(component.record, component.x) for component in self.components])
        return define(recipe, self.model_name, estimate_pairs=self.substance.coolprop_name is None)


class _StandIn:
    """A named tuple becomes a plain one, and a dataclass an object with its fields."""

    def __new__(cls, *values: Any) -> Any:
        return values if values else object.__new__(cls)


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return _StandIn if module.startswith("thermcond") else super().find_class(module, name)


def _substance(old: Any) -> Substance:
    groups = None
    if old.terms is not None:
        # A blend's terms hold their mole fractions, and the kernel will apply the first one again.
        fraction = old.x[0]
        rows = [HelmholtzTerm(row[0] / fraction, *row[1:])._replace(tau_kind=_TAU_KINDS[row[9]]) for row in old.terms]
        groups = [
            TermGroup(0, 0, rows, [NonAnalyticTerm(**{**row, "n": row["n"] / fraction}) for row in old.non_analytic])
        ]
    ideal = IdealGas([tuple(row) for row in old.heat_powers], [(n, theta, 1.0) for n, theta in old.einstein])
    melting = None
    if any(old.melting):
        edges = np.array([0.0, 1.01 * max(old.p_max, HIGHEST_STATED_P)])
        melting = chebyshev.through(np.polynomial.Polynomial(old.melting), edges).plain()
    same = "coolprop_name molar_mass gas_constant T_reducing rho_reducing p_reducing T_stretch T_triple T_max p_max"
    return Substance(
        **{name: getattr(old, name) for name in [*same.split(), "acentric", "is_pure", "x"]},
        rho_stretch=1.0,
        anchor=(old.anchor_enthalpy, math.nan),
        groups=groups,
        ideal=ideal.anchored(old.anchor_enthalpy / old.gas_constant, 0.0),
        mixing=None,
        melting=melting,
        surface_tension=None,
        saturation=old.saturation | {"T_liquid_end": old.saturation["T_top"], "critical": [math.nan] * 3},
    )


def _equation(old: tuple[Any, ...]) -> terms.Equation:
    highest, shapes, exponents, products, dampings, rows, plain, unusual, powers, einstein, cp0, Tr, rho_r, R = old
    kinds = [kernel.TauKind[f"TAU_{name.upper()}"] for name in _TAU_KINDS]
    return terms.Equation(
        highest_power=highest,
        shapes=[terms.Shape(**{**row, "kind": kinds[row["kind"]]}) for row in shapes],
        exponents=np.array(exponents, float),
        products=[terms.Product(**row) for row in products],
        dampings=[terms.Damping(**row) for row in dampings],
        terms=[terms.Term(**{key.replace("envelope", "damping"): each for key, each in row.items()}) for row in rows],
        groups=[terms.Group(plain, len(rows), len(unusual), 0, 0, 1.0)],
        non_analytic=[NonAnalyticTerm(**row) for row in unusual],
        heat_powers=[terms.HeatPower(**row) for row in powers],
        einstein=[terms.Einstein(**row, g=1.0) for row in einstein],
        cp0_constant=cp0,
        T_reducing=Tr,
        rho_reducing=rho_r,
        R=R,
    )


def _program(old: tuple[Any, ...]) -> Program:
    """Its steps found the state in fixed registers, or read it directly."""
    old_steps, old_operands, equations, outputs, count = old
    inputs = _INPUTS | {count: Slot.S_A, count + 1: Slot.S_AD}
    steps = [Step(Operation.PROPERTY, out, out, 0, 0, 0.0, slot, 0) for out, slot in inputs.items()]
    operands: list[Operand] = []
    start = 0
    for row in old_steps:
        operation = Operation[_OPERATIONS[row["operation"]]]
        operands += [Operand(**each) for each in old_operands[start : row["operand_end"]]]
        start = row["operand_end"]
        if operation == Operation.CONFORMAL:
            operands += [Operand(1.0, count, 0), Operand(1.0, count + 1, 0)]
        a = 1 if operation == Operation.IDEAL_CP else row["a"]
        steps.append(
            Step(operation, row["out"], row["second_out"], a, row["b"], row["constant"], row["equation"], len(operands))
        )
    outputs = {**outputs, "enhancement_viscosity": outputs["viscosity"]}
    return Program(steps, len(steps), operands, [_equation(each) for each in equations], outputs, count + 2)


def read_definition(packed: bytes) -> ReleasedDefinition:
    old = _Unpickler(io.BytesIO(packed)).load()
    substance = _substance(old.substance)
    program, crossover, T_ref, liquid, vapour, vapour_only, _, _, _, saturation_only, regions = old.table
    for_kernel = KernelModel(
        program=_program(program),
        crossover=crossover and Crossover(**crossover),
        T_ref=T_ref,
        liquid=Bounds(**liquid),
        vapour=Bounds(**vapour),
        vapour_only=vapour_only,
        regions=[Region(**region) for region in regions],
        saturation_only=saturation_only,
    )
    model = Model(**vars(old.model) | {"range": Range(**vars(old.model.range))})
    components = [Component(x, record, _substance(part)) for x, record, part in old.components]
    return ReleasedDefinition(
        old.name, substance, components, {}, {}, model.name, False, None, packed, (for_kernel, model)
    )
