"""All that a blend takes from CoolProp, whatever its composition."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._basics.fluid_cache import cached
from . import coolprop, facts, pure
from .mixing import PairParameters, cross_of, pairs_of
from .substance import Cross, Substance, TermGroup


class Ingredients(NamedTuple):
    components: list[Substance]
    references: dict[str, Substance]
    labels: tuple[str, ...]
    crosses: list[Cross]
    departures: list[TermGroup]
    estimated: list[tuple[int, int]]  # the pairs that CoolProp has no parameters for
    gas_constant: float | None


def _read(names: tuple[str, ...], labels: tuple[str, ...], references: tuple[str, ...]) -> Ingredients:
    components = [pure.read(name) for name in names]
    others = {name: pure.read(name) for name in references}
    return Ingredients(components, others, labels, *pairs_of(components, labels), facts.mixture_gas_constant())


def fingerprint(names: Sequence[str], references: Sequence[str]) -> object:
    """It stays the same for as long as CoolProp's equations do, which cannot change before its import."""
    try:
        return coolprop.fingerprint(names, references) if coolprop.may_be_changed() else None
    except (ValueError, RuntimeError):  # reading them tells which is missing
        return object()


def ingredients(names: tuple[str, ...], labels: tuple[str, ...], references: tuple[str, ...]) -> Ingredients:
    """By CoolProp's names."""
    key = "ingredients", names, labels, references, fingerprint(names, references)
    return cached(key, lambda: _read(names, labels, references))


def remixed(found: Ingredients, pairs: Mapping[tuple[int, int], PairParameters]) -> Ingredients:
    """With other parameters for each pair (i, j), where i < j, and the same departure functions."""
    departures = []
    for group in found.departures:
        listed = facts.binary_pair(*(str(found.components[k].coolprop_name) for k in (group.first, group.second)))
        assert listed is not None
        scale = pairs[group.first, group.second].Fij / listed["Fij"]
        departures.append(group._replace(terms=[term._replace(n=scale * term.n) for term in group.terms]))
    crosses = [cross_of(i, j, found.components, pairs[i, j]) for i, j, *_ in found.crosses]
    return found._replace(crosses=crosses, departures=departures)
