"""From a recipe and a choice of model to the plain data that defines a fluid."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeAlias

from .. import _catalogue
from .._basics.fluid_cache import Same, cached
from .._basics.locks import cached_property
from .._catalogue import Recipe
from .._catalogue.records import FittedPair, FluidRecord, section
from .._formula.coefficient import Tape
from .._formula.program import Program, Template
from .._thermo import blend, facts, pure
from .._thermo.ingredients import Ingredients, ingredients
from .._thermo.substance import Substance
from .._thermo.surface_tension import Correlation, Tension, estimated, tension_of
from . import assembly, registry
from .any_composition import AnyComposition, any_composition
from .assembly import KernelModel, Model
from .models import entropy_scaling
from .parts import Component, Form, Interactions, setting_of

Interaction: TypeAlias = "Mapping[tuple[str, str], tuple[float, float]] | float"

#: A gas constant, a molar mass, a reducing temperature and a reducing density. They only tell the signs of terms.
_TYPICAL_CONSTANTS = (8.314, 0.1, 350.0, 500.0)


@dataclass(frozen=True, eq=False)
class Definition:
    """All that a fluid's numbers follow from. It needs nothing more from CoolProp or the catalogue."""

    name: str
    substance: Substance
    components: list[Component]
    references: dict[str, Component]  # the reference fluids of corresponding states
    interactions: Interactions
    model_name: str
    is_default: bool  # if so, the viscosity is the best one rather than the model's own
    fitted: FittedPair | None
    has_entropy = True  # false only for one from an old pickle

    def made_anew(self) -> "Definition":
        return self

    def mole_fractions(self) -> dict[str, float]:
        return {component.record["name"]: component.x for component in self.components}

    def borrowed_curves(self) -> str:
        """Why the model is a prediction."""
        fits = {c.record["name"]: entropy_scaling.parameters(c.record) for c in self.components}
        return "; ".join(
            f"{name} has no entropy-scaling parameters of its own, so it takes {fit['publication']}"
            for name, fit in fits.items()
            if fit.get("prediction")
        )

    def _assembled(self, constants: Sequence[Any], x: Sequence[Any], any_composition: bool) -> tuple[Form, Program]:
        components = [replace(component, x=own) for component, own in zip(self.components, x, strict=True)]
        load = self.references.__getitem__
        setting = setting_of(constants, components, load, registry.default_form, self.interactions, any_composition)
        form = registry.form_of(setting, self.model_name, self.is_default)
        return form, assembly.program_of(setting.graph, form)

    def _template(self, any_composition: bool) -> tuple[Form, Template]:
        tape = Tape([*_TYPICAL_CONSTANTS, *(1 / len(self.components) for _ in self.components)])
        constants, x = tape.inputs[: len(_TYPICAL_CONSTANTS)], tape.inputs[len(_TYPICAL_CONSTANTS) :]
        form, program = self._assembled(constants, x, any_composition)
        return form, Template(program, tape)

    def _formulas(self, any_composition: bool) -> tuple[Form, Program]:
        """Blends of the same components share a template, since assembling it takes longer than all else."""
        own = self.substance
        constants = own.gas_constant, own.molar_mass, own.T_reducing, own.rho_mass_reducing
        if len(self.components) == 1:
            return self._assembled(constants, own.x, False)
        parts = (part for c in (*self.components, *self.references.values()) for part in (c.record, c.substance))
        key = "model", Same(*parts), self.model_name, self.is_default, *self.interactions.items(), any_composition
        form, template = cached(key, lambda: self._template(any_composition))
        return form, template.program([*constants, *own.x])

    def _built(self, any_composition: bool) -> tuple[Form, tuple[KernelModel, Model]]:
        name, is_usual = self.model_name, self._states_uncertainty
        try:
            form, program = self._formulas(any_composition)
            return form, assembly.build(
                self.substance, self.components, name, form, program, self.fitted, is_usual, any_composition
            )
        except ArithmeticError as error:  # only a user's file has such numbers
            raise ValueError(f"{self.name}: a number in its {name!r} model is too large or too small") from error

    @property
    def _states_uncertainty(self) -> bool:
        """Our figures are for the default model, with the published parameters."""
        recipe = Recipe(self.name, [(component.record, component.x) for component in self.components])
        published = _catalogue.published_interactions()
        has_pairs = len(self.components) > 1 and registry.MODELS[self.model_name].takes_interaction
        is_published = not has_pairs or self.interactions == published
        return is_published and self.model_name == registry.models_of(recipe)[0]

    @property
    def has_own_composition(self) -> bool:
        """If not, it stands for its components at any fractions, and is that of equal ones without saturation lines."""
        return bool(self.substance.saturation["dew"])

    @cached_property
    def assembled(self) -> tuple[KernelModel, Model]:
        if self.has_own_composition:
            return self._built(False)[1]
        return self.mixture_model.model, self.mixture_model.described

    @property
    def for_kernel(self) -> KernelModel:
        return self.assembled[0]

    @property
    def model(self) -> Model:
        return self.assembled[1]

    def tensions(self) -> list[Tension]:
        """Each component's."""
        return [tension_of(c.substance, _published_tension(c) or estimated(c.substance)) for c in self.components]

    @property
    def tension_is_estimate(self) -> bool:
        return len(self.components) > 1 or _published_tension(self.components[0]) is None

    @cached_property
    def mixture_model(self) -> AnyComposition:
        form, built = self._built(True)
        return any_composition(self.substance, self.components, form, *built)


def _published_tension(component: Component) -> Correlation | None:
    """Its data file's, or else CoolProp's."""
    if own := section(component.record, "surface-tension"):
        return Correlation(own["Tc"], own["a"], own["n"])
    return component.substance.surface_tension and Correlation(*component.substance.surface_tension)


def _choose_model(recipe: Recipe, wanted: str | None, is_mixture: bool) -> str | None:
    """None for the default."""
    offered = registry.models_of(recipe)
    if wanted is None or wanted in offered:
        return wanted
    if is_mixture and len(recipe.parts) == 1 and wanted in registry.MODELS:
        # The end of a sweep over composition gets that model's own pure limit.
        limit = registry.MODELS[wanted].pure_limit
        if limit is None or limit in offered:
            return limit
    raise ValueError(f"{recipe.name} has no model {wanted!r}; it has {', '.join(offered)}")


def _interactions(recipe: Recipe, given: "Interaction | None") -> dict[frozenset[str], tuple[float, float]]:
    names = frozenset(record["name"] for record, _ in recipe.parts)
    pairs = _catalogue.published_interactions()
    if recipe.fitted:
        pairs[names] = recipe.fitted["kf"], recipe.fitted["kh"]
    if given is None:
        return pairs
    usage = "interaction is 0, or a dict such as {('R134a', 'R1234yf'): (kf, kh)} with both between -1 and 1"
    if not isinstance(given, Mapping):
        if given != 0:
            raise ValueError(usage)
        return {}
    for pair, values in given.items():
        try:
            (first, second), (kf, kh) = pair, values
        except (TypeError, ValueError):
            raise ValueError(usage) from None
        if not all(isinstance(k, Real) and -1 < k < 1 for k in (kf, kh)):
            raise ValueError(usage)
        key = frozenset(_catalogue.pure_record(name)["name"] for name in (first, second))
        if len(names) > 1 and (len(key) < 2 or not key <= names):
            raise ValueError(f"{first} + {second} is not a pair in {recipe.name}")
        pairs[key] = float(kf), float(kh)
    return pairs


def _reference_records(recipe: Recipe) -> dict[str, FluidRecord]:
    names = {fit["reference"] for record, _ in recipe.parts if (fit := section(record, "ecs"))}
    records = {name: _catalogue.pure_record(name) for name in sorted(names)}
    for name, record in records.items():
        if not {"correlation", "viscosity"} <= record.keys():
            raise ValueError(f"ecs.reference: {name} has no reference correlations")
    return records


def ingredients_of(recipe: Recipe, estimate_pairs: bool) -> Ingredients:
    """Of a blend."""
    names = tuple(record["coolprop"] for record, _ in recipe.parts)
    labels = tuple(record["name"] for record, _ in recipe.parts)
    try:
        found = ingredients(names, labels, tuple(each["coolprop"] for each in _reference_records(recipe).values()))
        blend.check_estimates(found, estimate_pairs or (recipe.fitted or {}).get("estimate_pairs", False))
    except ValueError as error:
        raise ValueError(f"cannot make {recipe.name}: {error}") from error
    return found


def _mole_fractions(recipe: Recipe, substances: list[Substance]) -> list[float]:
    x = [fraction for _, fraction in recipe.parts]
    if recipe.basis == "mass":
        moles = [fraction / substance.molar_mass for fraction, substance in zip(x, substances, strict=True)]
        x = [amount / math.fsum(moles) for amount in moles]
    # A name that CoolProp knows means CoolProp's composition, to the last digit.
    theirs = facts.predefined_blend(recipe.predefined) if recipe.predefined else None
    if theirs and theirs.keys() == {substance.coolprop_name for substance in substances}:
        x = [theirs[str(substance.coolprop_name)] for substance in substances]
    return x


def define(
    recipe: Recipe,
    model: str | None = None,
    interaction: "Interaction | None" = None,
    estimate_pairs: bool = False,
    is_mixture: bool = False,
    untraced_from: Ingredients | None = None,
) -> Definition:
    """With `untraced_from`, a blend is made of these, and gets no saturation lines."""
    chosen = _choose_model(recipe, model, is_mixture)
    name, is_blend = chosen or registry.models_of(recipe)[0], len(recipe.parts) > 1
    takes_interaction = registry.MODELS[name].takes_interaction
    if interaction is not None and not (takes_interaction if is_blend else is_mixture):
        raise ValueError(f"interaction parameters need a blend with model='ecs'; this is {recipe.name} with {name!r}")
    interactions = _interactions(recipe, interaction) if is_blend and takes_interaction else {}
    records, references = [record for record, _ in recipe.parts], _reference_records(recipe)
    if is_blend:
        found = untraced_from or ingredients_of(recipe, estimate_pairs)
        substances, others = found.components, found.references
        substance = blend.read(found, _mole_fractions(recipe, substances))
        substance = substance if untraced_from else blend.traced(substance, substances)
    else:
        substances = [substance := pure.read(records[0]["coolprop"])]
        others = {record["coolprop"]: pure.read(record["coolprop"]) for record in references.values()}
    return Definition(
        name=recipe.name,
        substance=substance,
        components=[Component(*part) for part in zip(substance.x, records, substances, strict=True)],
        references={key: Component(1.0, record, others[record["coolprop"]]) for key, record in references.items()},
        interactions=interactions,
        model_name=name,
        is_default=chosen is None,
        fitted=recipe.fitted if takes_interaction else None,
    )
