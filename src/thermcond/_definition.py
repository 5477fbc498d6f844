"""From a recipe and a choice of model to the plain data that defines a fluid."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import TypeAlias

from . import _catalogue
from ._catalogue import Recipe
from ._thermo import blend, coolprop, pure
from ._thermo.cache import Cache
from ._thermo.substance import Substance
from ._transport import forms, table
from ._transport.parts import Component, Setting
from ._transport.table import Model, ModelTable
from ._types import Record

Interaction: TypeAlias = "Mapping[tuple[str, str], tuple[float, float]] | float"


@dataclass(frozen=True)
class Definition:
    name: str
    substance: Substance
    components: list[Component]
    table: ModelTable
    model: Model


def models_of(recipe: Recipe) -> list[str]:
    """The models on offer, the default first."""
    records = [record for record, _ in recipe.parts]
    if len(records) == 1:
        (record,) = records
        offered = forms.models_of(record)
        default = record.get("default")
        if default is not None and default not in offered:
            raise ValueError(f"default: {record['name']} has no model {default!r}")
        return sorted(offered, key=lambda name: name != default)
    offered = ["entropy-scaling"]
    if all(forms.own_model(record) for record in records):
        fitted = set().union(*_catalogue.published_interactions())
        is_default = recipe.fitted or all(record["name"] in fitted for record in records)
        offered.insert(0 if is_default else 1, "ecs")
    return offered + ["yang2021"] * all("yang2021" in record for record in records)


def _choose_model(recipe: Recipe, wanted: str | None, is_mixture: bool) -> str:
    offered = models_of(recipe)
    if wanted is None or wanted in offered:
        return wanted or offered[0]
    if wanted == "ecs" and is_mixture and len(recipe.parts) == 1 and "correlation" in offered:
        return "correlation"  # the end of a sweep over composition, and that model's own pure limit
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


def _blend(recipe: Recipe, substances: list[Substance], estimate_pairs: bool) -> Substance:
    x = [share for _, share in recipe.parts]
    if recipe.basis == "mass":
        moles = [share / substance.molar_mass for share, substance in zip(x, substances, strict=True)]
        x = [amount / math.fsum(moles) for amount in moles]
    # A name that CoolProp knows means CoolProp's composition, to the last digit.
    theirs = coolprop.predefined_blend(recipe.predefined) if recipe.predefined else None
    if theirs and theirs.keys() == {substance.coolprop_name for substance in substances}:
        x = [theirs[str(substance.coolprop_name)] for substance in substances]
    try:
        return blend.read(substances, [record["name"] for record, _ in recipe.parts], x, estimate_pairs)
    except ValueError as error:
        raise ValueError(f"cannot make {recipe.name}: {error}") from error


def define(
    recipe: Recipe,
    model: str | None = None,
    interaction: "Interaction | None" = None,
    estimate_pairs: bool = False,
    is_mixture: bool = False,
) -> Definition:
    name = _choose_model(recipe, model, is_mixture)
    if interaction is not None and not (name == "ecs" if len(recipe.parts) > 1 else is_mixture):
        raise ValueError(f"interaction parameters need a blend with model='ecs'; this is {recipe.name} with {name!r}")
    interactions = _interactions(recipe, interaction) if len(recipe.parts) > 1 else {}
    store = Cache()

    @cache
    def substance_named(coolprop_name: str) -> Substance:
        return store.get(coolprop_name, lambda: pure.read(coolprop_name))

    def reference(reference_name: str) -> Component:
        record = _catalogue.pure_record(reference_name)
        if not {"correlation", "viscosity"} <= record.keys():
            raise ValueError(f"ecs.reference: {reference_name} has no reference correlations")
        return Component(1.0, record, substance_named(record["coolprop"]))

    records: list[Record] = [record for record, _ in recipe.parts]
    substances = [substance_named(record["coolprop"]) for record in records]
    substance = substances[0]
    if len(records) > 1:
        estimate = estimate_pairs or bool(recipe.fitted and recipe.fitted.get("estimate_pairs"))
        key = repr(([(r["coolprop"], share) for r, share in recipe.parts], recipe.basis, recipe.predefined, estimate))
        substance = store.get(key, lambda: _blend(recipe, substances, estimate))
    components = [Component(*part) for part in zip(substance.x, records, substances, strict=True)]
    stated = recipe.fitted if name == "ecs" else None
    model_table, description = table.build(Setting(substance, components, reference, interactions), name, stated)
    return Definition(recipe.name, substance, components, model_table, description)
