"""Completes a model for the kernel: its program, its critical enhancement and its range."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .._thermo.substance import HIGHEST_STATED_P, Substance
from .._types import AVOGADRO, Record
from . import forms
from .parts import Component, Form, Setting
from .program import Program, assemble

_MIXTURE_ECS = (
    "a reconstruction of McLinden et al. 2000, with the interaction parameters of Rowane et al. 2022, "
    "Ind. Eng. Chem. Res. 61, 11589"
)


@dataclass(frozen=True)
class Range:
    """Where a model is stated to hold, in K, Pa and kg/m3. Beyond it the status is EXTRAPOLATED."""

    T_min: float
    T_max: float
    p_max: float
    rho_max: float = math.inf


@dataclass(frozen=True)
class Model:
    """What `Fluid.model` tells."""

    name: str
    publication: str
    range: Range
    T_ref: float  # the enhancement's reference temperature, K
    viscosity: str  # its source
    viscosity_is_estimate: bool
    is_prediction: bool  # some component has no parameters of its own

    def __str__(self) -> str:
        limits = self.range
        return (
            f"{self.name} ({self.publication}), "
            f"{limits.T_min:.5g} to {limits.T_max:.5g} K, up to {limits.p_max / 1e6:.4g} MPa"
        )


class ModelTable(NamedTuple):
    """See transport.pxi. The last two fields are for the façade."""

    program: Program
    crossover: dict[str, float] | None
    T_ref: float
    liquid: dict[str, float]
    vapour: dict[str, float]
    vapour_only: bool
    melting: list[float]
    R: float
    rho_reducing: float
    saturation_only: bool
    uncertainty: list[Record]


def estimated_amplitudes(fluid: Substance) -> Record:
    """From the critical point and acentric factor (Perkins et al. 2013); lengths in nm."""
    volume = 1e27 / (AVOGADRO * fluid.rho_reducing)
    A = 0.110 * (5.58 + 7.94 * fluid.acentric)
    Z = fluid.p_reducing / (fluid.rho_reducing * fluid.gas_constant * fluid.T_reducing)
    return {
        "R0": 1.02,
        "Gamma": 0.058 * Z * (1.45 + 1.21 * fluid.acentric) ** 2 / A,
        "xi0": 0.266 * (volume / A) ** (1 / 3),
        "qD_inverse": -0.0240 + 0.863 * volume ** (1 / 3),
    }


def _crossover(setting: Setting, sections: list[Record]) -> dict[str, float] | None:
    """A blend averages its components' amplitudes by mole fraction, and T_ref as a multiple of T_reducing."""
    if len(sections) == 1 and not (sections[0].get("enhancement") or sections[0].get("prediction")):
        return None
    blend = setting.substance
    constants = dict.fromkeys(("R0", "Gamma", "xi0", "qD_inverse", "T_ref"), 0.0)
    for component, section in zip(setting.components, sections, strict=True):
        Tr = component.substance.T_reducing
        own = {"T_ref": 1.5 * Tr, **(section.get("enhancement") or estimated_amplitudes(component.substance))}
        for key, unit in zip(constants, (1.0, 1.0, 1e-9, 1e-9, blend.T_reducing / Tr), strict=True):
            constants[key] += component.x * own[key] * unit
    return {**constants, "p_c": blend.p_reducing, "rho_c": blend.rho_mass_reducing}


def stated_range(section: Record) -> dict[str, float]:
    """What a model's table says, over both phases."""
    liquid, vapour = (section.get("range", {}) | section.get(f"{side}_range", {}) for side in ("liquid", "vapour"))
    return _widest(liquid, vapour)


def _widest(liquid: dict[str, float], vapour: dict[str, float]) -> dict[str, float]:
    return {key: (min if key == "T_min" else max)(liquid[key], vapour[key]) for key in liquid.keys() & vapour.keys()}


def _own_range(component: Component, section: Record, side: str) -> dict[str, float]:
    fluid = component.substance
    limits = {
        "T_min": 0.0,
        "T_max": fluid.T_max,
        "p_max": min(fluid.p_max, HIGHEST_STATED_P),
        "rho_max": math.inf,
    }
    limits |= section.get("range", {}) | section.get(f"{side}_range", {})
    return limits | {"T_min": max(limits["T_min"], fluid.T_triple)}


def _range(setting: Setting, form: Form, side: str) -> dict[str, float]:
    """A blend's range is the one that all its components share."""
    each = [_own_range(c, section, side) for c, section in zip(setting.components, form.sections, strict=True)]
    if len(each) == 1:
        return each[0]
    return {
        "T_min": max(setting.substance.T_triple, *(limits["T_min"] for limits in each)),
        "T_max": min(limits["T_max"] for limits in each),
        "p_max": min(limits["p_max"] for limits in each),
        "rho_max": math.inf,
    }


def _with_rounding(limits: dict[str, float]) -> dict[str, float]:
    """A state on a limit stays inside it, also when its T comes from a solver."""
    return {key: value * (1 - 1e-9 if key == "T_min" else 1 + 1e-9) for key, value in limits.items()}


def _publication(name: str, sections: list[Record]) -> str:
    if name == "ecs" and len(sections) > 1:
        return _MIXTURE_ECS
    return "; ".join(dict.fromkeys(section["publication"] for section in sections))


def build(setting: Setting, name: str, fitted_pair: Record | None = None) -> tuple[ModelTable, Model]:
    form = forms.build(setting, name)
    parts, substance = form.background, setting.substance
    outputs = {"dilute": parts.dilute, "residual": parts.residual, "critical": form.critical}
    own = form.sections[0] if len(form.sections) == 1 else {}
    crossover = _crossover(setting, form.sections)
    liquid, vapour = _range(setting, form, "liquid"), _range(setting, form, "vapour")
    publication = _publication(name, form.sections)
    if fitted_pair:
        liquid = vapour = liquid | fitted_pair["range"]
        publication = fitted_pair["publication"]
    table = ModelTable(
        program=assemble(setting.graph, outputs | {"viscosity": parts.eta0 + parts.eta_residual}),
        crossover=crossover,
        T_ref=crossover["T_ref"] if crossover else 1.5 * substance.T_reducing,
        liquid=_with_rounding(liquid),
        vapour=_with_rounding(vapour),
        vapour_only=own.get("only") == "vapour",
        melting=substance.melting,
        R=substance.R,
        rho_reducing=substance.rho_mass_reducing,
        saturation_only=own.get("only") == "saturation",
        uncertainty=own.get("uncertainty", []),
    )
    model = Model(
        name=name,
        publication=publication,
        range=Range(**_widest(liquid, vapour)),
        T_ref=table.T_ref,
        viscosity=form.viscosity_source,
        viscosity_is_estimate=form.viscosity_is_estimate,
        is_prediction=any(section.get("prediction") for section in form.sections),
    )
    return table, model
