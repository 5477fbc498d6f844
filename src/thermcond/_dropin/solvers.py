"""The kernel's objects for CoolProp's fluids. A fixed composition has tables; any other shares one solver without."""

from collections.abc import Callable
from functools import cache, lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from .. import _catalogue
from .._basics.fluid_cache import cached
from .._calls.compiled_backend import CompiledBackend
from .._calls.dispatch import made
from .._calls.fluids_on_disk import load_or_make
from .._kernel import dropin
from .._kernel.request import P_H, P_S, PAIR_INPUTS
from .._thermo.criticality import Criticality
from .._thermo.equilibria import extrema_of
from .._thermo.ingredients import Ingredients, remixed
from .._thermo.mixing import PairParameters
from .._thermo.substance import CriticalPoint
from .._transport.definition import Definition, define, ingredients_of
from .changes import own_reading

Names = tuple[str, ...]
Fractions = tuple[float, ...]

#: The parameters of each pair, in the order of `combinations`.
Mixing = tuple[PairParameters, ...]

#: A diagram asks for these all over the fluid, and would wait longer for fine patches than for CoolProp.
_ROUGH = PAIR_INPUTS.keys() - {P_H, P_S}


class Made(NamedTuple):
    solver: dropin.Solver
    definition: Definition
    critical_point: Callable[[Fractions], CriticalPoint]  # a mixture's


#: The mixtures that have had a solver, and those among them whose mixing was changed afterwards. Making one takes as
#: long as dozens of CoolProp's calls, so a program that fits a parameter is quicker without.
_used: set[Names] = set()
_given_up: set[Names] = set()

#: Counts the changes to CoolProp. A solver from before the last one is not used again.
_changes = 0


def _indices(definition: Definition, names: Names) -> list[int]:
    own = [component.substance.coolprop_name for component in definition.components]
    return [own.index(name) for name in names]


def _solver(compiled: CompiledBackend, names: Names) -> dropin.Solver:
    definition = compiled.definition
    parts = [(index, definition.components[index].substance) for index in _indices(definition, names)]
    rows = [(index, *part.anchor, part.T_stretch if len(names) > 1 else 1.0) for index, part in parts]
    return dropin.Solver(compiled.scalar_engine, definition.has_own_composition, rows)


def _critical_points(compiled: CompiledBackend, names: Names) -> Callable[[Fractions], CriticalPoint]:
    substance, order = compiled.definition.substance, np.argsort(_indices(compiled.definition, names))
    criticality = cache(lambda: Criticality(substance))

    @lru_cache(maxsize=64)
    def critical_point(fractions: Fractions) -> CriticalPoint:
        x = np.array(fractions)[order].tolist()
        return criticality().near(extrema_of(compiled.scalar_engine, () if compiled.dome else x).critical_point, x)

    return critical_point


def _with_tables(names: Names, fractions: Fractions, is_tabular: bool) -> CompiledBackend | None:
    x = dict(zip(names, fractions, strict=True))
    return load_or_make(
        f"for CoolProp's interface {x}",
        lambda: made(define(_catalogue.recipe(x, "mole")), None, True),
        # Its patches stay off the disk, where a few diagrams' worth would crowd out all else.
        compile_with=lambda definition, tables, _: CompiledBackend(
            definition, tables, None, () if is_tabular else _ROUGH
        ),
    )[1].compiled


def _with_mixing(found: Ingredients, names: Names, mixing: Mixing) -> Ingredients:
    own = [component.coolprop_name for component in found.components]
    given = zip(combinations(map(own.index, names), 2), mixing, strict=True)
    return remixed(found, {(min(i, j), max(i, j)): pair if i < j else pair.reversed() for (i, j), pair in given})


def _without_tables(names: Names, mixing: Mixing | None) -> CompiledBackend:
    recipe, _ = _catalogue.family_recipe(dict.fromkeys(names), "mole")
    found = ingredients_of(recipe, False)
    found = found if mixing is None else _with_mixing(found, names, mixing)
    return CompiledBackend(define(recipe, is_mixture=True, untraced_from=found))


def _build(names: Names, fractions: Fractions | None, is_tabular: bool, mixing: Mixing | None) -> Made | None:
    try:
        with own_reading():
            found = _without_tables(names, mixing) if fractions is None else _with_tables(names, fractions, is_tabular)
            return Made(_solver(found, names), found.definition, _critical_points(found, names)) if found else None
    except (ValueError, ArithmeticError):  # a fluid or a pair that we lack, or parameters that make no sense
        return None


def _made(*arguments: Any) -> Made | None:
    return cached(("CoolProp's interface", _changes, *arguments), lambda: _build(*arguments))


def for_any_state(names: Names, mixing: Mixing | None) -> Made | None:
    """A mixture's, even if it was given up; with CoolProp's present parameters, or with those of one state."""
    return _made(names, None, False, mixing)


def made_for(names: Names, fractions: Fractions | None, is_tabular: bool) -> Made | None:
    """By CoolProp's names. With fractions it has tables."""
    if names in _given_up or len(set(names)) < len(names):
        return None
    found = _made(names, fractions, is_tabular, None)
    if found and len(names) > 1:
        _used.add(names)
    return found


def forget(is_affected: Callable[[Names], bool]) -> None:
    global _changes
    _given_up.update(filter(is_affected, _used))
    _changes += 1
