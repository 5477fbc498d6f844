"""Completes a model for the kernel: its program, its critical enhancement, its range and its uncertainty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._basics.types import AVOGADRO
from .._catalogue.records import Amplitudes, FittedPair, Limits, Section
from .._formula.expression import Graph
from .._formula.program import Program, assemble
from .._thermo.substance import HIGHEST_STATED_P, Substance
from . import blend_uncertainty
from .parts import Component, Form, Operation

#: The critical exponents of Perkins & Huber 2011.
_NU, _GAMMA = 0.63, 1.239


@dataclass(frozen=True)
class Range:
    """Where a model is stated to hold, in K, Pa and kg/m3. Beyond it the status is EXTRAPOLATED."""

    T_min: float
    T_max: float
    p_max: float
    rho_max: float = math.inf


class ViscosityUncertainty(NamedTuple):
    """Relative, 95 %, above 1.5 and below 0.5 times the critical density; NaN where we hold no such figure."""

    liquid: float = math.nan
    vapour: float = math.nan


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
    uncertainty_is_ours: bool = False  # from our own comparisons, where we hold no figure of the authors'
    # Its NaN would make a model differ from its own copy.
    viscosity_uncertainty: ViscosityUncertainty = field(default=ViscosityUncertainty(), compare=False)

    def __str__(self) -> str:
        limits = self.range
        return (
            f"{self.name} ({self.publication}), "
            f"{limits.T_min:.5g} to {limits.T_max:.5g} K, up to {limits.p_max / 1e6:.4g} MPa"
        )


class Crossover(NamedTuple):
    """See enhancement.pxi."""

    R0: float
    xi0: float
    Gamma: float
    qD_inverse: float
    T_ref: float
    exponent: float = _NU / _GAMMA
    p_c: float = math.nan
    rho_c: float = math.nan


class Bounds(NamedTuple):
    T_min: float
    T_max: float
    p_max: float
    rho_max: float


class Region(NamedTuple):
    value: float = math.nan
    T_min: float = -math.inf
    T_max: float = math.inf
    p_min: float = -math.inf
    p_max: float = math.inf
    rho_min: float = -math.inf
    rho_max: float = math.inf


class KernelModel(NamedTuple):
    """See transport.pxi. The last field is for the Python layer."""

    program: Program
    crossover: Crossover | None
    T_ref: float
    liquid: Bounds
    vapour: Bounds
    vapour_only: bool
    regions: list[Region]
    saturation_only: bool

    @property
    def is_conformal(self) -> bool:
        """Whether it solves for a state of a reference fluid."""
        return int(Operation.CONFORMAL) in [step.operation for step in self.program.steps]


def estimated_amplitudes(fluid: Substance) -> Amplitudes:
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


def own_crossovers(components: Sequence[Component], form: Form) -> list[Crossover]:
    """Each component's, with T_ref as a multiple of its reducing temperature."""
    found = []
    for component, section in zip(components, form.sections, strict=True):
        own = section.get("enhancement") or estimated_amplitudes(component.substance)
        is_left_out = not (section.get("enhancement") or section.get("prediction") or form.estimates_enhancement)
        ratio = own["T_ref"] / component.substance.T_reducing if "T_ref" in own else 1.5
        lengths = own["xi0"] * 1e-9, own["Gamma"], own["qD_inverse"] * 1e-9
        found.append(Crossover(0.0 if is_left_out else own["R0"], *lengths, ratio, _NU / own.get("gamma", _GAMMA)))
    return found


def _has_crossover(form: Form) -> bool:
    return len(form.sections) > 1 or bool(form.sections[0].get("enhancement") or form.sections[0].get("prediction"))


def _crossover(substance: Substance, components: Sequence[Component], form: Form) -> Crossover | None:
    """A blend averages its components' by mole fraction."""
    if not _has_crossover(form):
        return None
    # Without p_c and rho_c, which are still NaN: from Python 3.12, `sum` would leave a floating-point flag set.
    columns = list(zip(*own_crossovers(components, form), strict=True))[: Crossover._fields.index("p_c")]
    mean = Crossover(*(sum(x * value for x, value in zip(substance.x, column, strict=True)) for column in columns))
    return mean._replace(
        T_ref=mean.T_ref * substance.T_reducing, p_c=substance.p_reducing, rho_c=substance.rho_mass_reducing
    )


def stated_range(section: Section) -> Limits:
    """What a model's table says, over both phases."""
    return _widest(_of_phase(section, True), _of_phase(section, False))


def _of_phase(section: Section, liquid: bool) -> Limits:
    return section.get("range", {}) | (section.get("liquid_range", {}) if liquid else section.get("vapour_range", {}))


def _widest(liquid: Limits, vapour: Limits) -> Limits:
    return {key: (min if key == "T_min" else max)(liquid[key], vapour[key]) for key in liquid.keys() & vapour.keys()}


def _own_range(component: Component, section: Section, liquid: bool) -> Limits:
    fluid = component.substance
    limits = {
        "T_min": 0.0,
        "T_max": fluid.T_max,
        "p_max": min(fluid.p_max, HIGHEST_STATED_P),
        "rho_max": math.inf,
    }
    limits |= _of_phase(section, liquid)
    return limits | {"T_min": max(limits["T_min"], fluid.T_triple)}


def _range(components: Sequence[Component], form: Form, liquid: bool) -> Limits:
    """A blend's range is the one that all its components share."""
    each = [_own_range(c, section, liquid) for c, section in zip(components, form.sections, strict=True)]
    if len(each) == 1:
        return each[0]
    return {
        "T_min": max(limits["T_min"] for limits in each),
        "T_max": min(limits["T_max"] for limits in each),
        "p_max": min(limits["p_max"] for limits in each),
        "rho_max": math.inf,
    }


def _bounds(limits: Limits, substance: Substance) -> Bounds:
    """A state on a limit stays inside it, also when its T comes from a solver.

    A range that starts at the triple point goes on to the melting line, which for water lies below it.
    """
    bounds = Bounds(**{key: value * (1 - 1e-9 if key == "T_min" else 1 + 1e-9) for key, value in limits.items()})
    return bounds._replace(T_min=0.0) if substance.is_pure and bounds.T_min <= substance.T_triple else bounds


def _viscosity_uncertainty(components: Sequence[Component], form: Form, any_composition: bool) -> ViscosityUncertainty:
    """Of the default model. It takes the default's viscosity, which that model lacks when it is asked for by name."""
    first, *others = components
    if others:
        return ViscosityUncertainty(*blend_uncertainty.of_viscosity(components, any_composition))
    is_default = form.best_viscosity or "default_viscosity" not in first.record
    return ViscosityUncertainty(**first.record.get("viscosity_uncertainty", {}) if is_default else {})


def program_of(graph: Graph, form: Form) -> Program:
    viscosity = form.best_viscosity or form.viscosity
    outputs = {"dilute": form.dilute, "residual": form.residual, "critical": form.critical}
    outputs["enhancement_viscosity"] = form.viscosity.dilute + form.viscosity.residual if _has_crossover(form) else 1.0
    return assemble(graph, outputs | {"viscosity": viscosity.dilute + viscosity.residual}, outputs)


def build(
    substance: Substance,
    components: Sequence[Component],
    name: str,
    form: Form,
    program: Program,
    fitted_pair: FittedPair | None,
    is_usual: bool,
    any_composition: bool,
) -> tuple[KernelModel, Model]:
    viscosity, own = form.best_viscosity or form.viscosity, form.sections[0] if len(form.sections) == 1 else {}
    crossover = _crossover(substance, components, form)
    uncertainty = _viscosity_uncertainty(components, form, any_composition) if is_usual else ViscosityUncertainty()
    liquid, vapour = _range(components, form, True), _range(components, form, False)
    publication = form.publication or "; ".join(dict.fromkeys(section["publication"] for section in form.sections))
    if fitted_pair:
        liquid = vapour = liquid | fitted_pair["range"]
        publication = fitted_pair["publication"]
    if len(components) > 1 and is_usual:
        own = {
            "uncertainty": blend_uncertainty.regions(substance, components, form.sections),
            "uncertainty_is_ours": True,
        }
    for_kernel = KernelModel(
        program=program,
        crossover=crossover,
        T_ref=crossover.T_ref if crossover else 1.5 * substance.T_reducing,
        liquid=_bounds(liquid, substance),
        vapour=_bounds(vapour, substance),
        vapour_only=own.get("only") == "vapour",
        regions=[Region(**region) for region in own.get("uncertainty", [])],
        saturation_only=own.get("only") == "saturation",
    )
    model = Model(
        name=name,
        publication=publication,
        range=Range(**_widest(liquid, vapour)),
        T_ref=for_kernel.T_ref,
        viscosity=viscosity.source,
        viscosity_is_estimate=viscosity.is_estimate,
        is_prediction=any(section.get("prediction") for section in form.sections),
        uncertainty_is_ours=own.get("uncertainty_is_ours", False),
        viscosity_uncertainty=uncertainty,
    )
    return for_kernel, model
