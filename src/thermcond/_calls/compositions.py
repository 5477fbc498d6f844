"""Arrays of fractions: the composition that goes with each call, and what follows from it alone."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .. import _catalogue
from .._basics.fluid_cache import cached
from .._basics.types import Cause, Floats
from .._catalogue.fractions import normalised
from .._catalogue.names import is_file
from .._kernel import kernel
from .._thermo.blend import check_estimates
from .._thermo.ingredients import Ingredients, fingerprint
from .._transport.definition import Definition, Interaction, define, ingredients_of
from . import arrays
from .compiled_backend import CompiledBackend
from .containers import elementwise
from .dispatch import SLOW_CHUNK, Evaluator, made

#: The mole fractions, and perhaps offsets of h and s per mass, as arrays or containers. Empty for a fluid that has one
#: composition of its own.
Composition: TypeAlias = tuple[Any, ...]


class _Built(NamedTuple):
    fingerprint: object
    ingredients: Ingredients
    compiled: CompiledBackend


def _fingerprint(definition: Definition) -> object:
    references = list(definition.references.values()) * definition.for_kernel.is_conformal
    return fingerprint(
        *([str(own.substance.coolprop_name) for own in each] for each in (definition.components, references))
    )


def _compiled(
    recipe: _catalogue.Recipe, model: str | None, interaction: "Interaction | None", estimates: bool, may_keep: bool
) -> CompiledBackend:
    """An optimiser makes a fluid for each trial, so this is kept for as long as CoolProp's equations stay."""

    def build() -> _Built:
        found = ingredients_of(recipe, estimates)
        compiled = CompiledBackend(define(recipe, model, interaction, is_mixture=True, untraced_from=found))
        return _Built(_fingerprint(compiled.definition), found, compiled)

    def is_current(built: _Built) -> bool:
        if is_same := built.fingerprint == _fingerprint(built.compiled.definition):
            check_estimates(built.ingredients, estimates)  # each Fluid warns
        return is_same

    key = "any composition", recipe.name, repr((model, interaction, estimates))
    return (cached(key, build, is_current) if may_keep else build()).compiled


def _by_mole(names: Sequence[str], masses: Sequence[float], *given: Any) -> tuple[Floats, ...]:
    """Dask graphs of earlier releases call it by this name."""
    fractions = {name: arrays.numeric(f"the fraction of {name}", each) for name, each in zip(names, given, strict=True)}
    arrays.common_shape(fractions)
    amounts = [fraction / mass for fraction, mass in zip(normalised(fractions), masses, strict=True)]
    total = sum(amounts)
    return tuple(amount / total for amount in amounts)


def made_with_arrays(
    fractions: Mapping[str, Any],
    basis: str | None,
    model: str | None,
    backend: str | None,
    interaction: "Interaction | None",
    estimate_pairs: bool,
    follows: bool,
) -> tuple[Evaluator, Composition]:
    """The mole fractions are our own copies, of the kind of container that came in."""
    recipe, given = _catalogue.family_recipe(fractions, basis)
    if backend not in (None, "compiled"):
        raise ValueError(f"arrays of fractions need backend='compiled', not {backend!r}")
    # A component's file is read each time, since it may have been fitted again.
    compiled = _compiled(recipe, model, interaction, estimate_pairs, not any(map(is_file, fractions)))
    definition, names = compiled.definition, tuple(compiled.definition.mole_fractions())
    masses = [each.substance.molar_mass if basis == "mass" else 1.0 for each in definition.components]
    x = elementwise(partial(_by_mole, names, masses), (), dict.fromkeys(names, float), *given)
    return made(definition, None, follows, None, compiled), tuple(x)


def molar_mass(evaluator: Evaluator, *x: Any) -> Any:
    return sum(
        fraction * each.substance.molar_mass for fraction, each in zip(x, evaluator.definition.components, strict=True)
    )


def extrema(evaluator: Evaluator, *x: Floats) -> tuple[Floats, ...]:
    """An array for each ExtremaField."""
    found = np.empty((kernel.ExtremaField.EXTREMA_FIELDS, *np.broadcast_shapes(*map(np.shape, x))))
    rows = found.reshape(len(found), -1)

    def work(start: int, *x: Floats) -> list[Cause]:
        assert evaluator.compiled is not None
        evaluator.compiled.engine.extrema(x, rows[:, start : start + x[0].size])
        return []

    arrays.in_chunks(work, list(map(np.asarray, x)), found.shape[1:], None, None, SLOW_CHUNK)
    return tuple(found)
