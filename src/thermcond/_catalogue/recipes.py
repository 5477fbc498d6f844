"""From what a user gives for a fluid to its components and their fractions."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from .._basics.alerts import warn
from . import fluid_file
from .fractions import is_one_number, normalised_numbers
from .names import Name, blend_name, blend_records, find_blend, has_own_file, is_file, pure_record, without_back_end
from .records import FittedPair, FluidRecord

_ENDINGS = {"mass": "mass", "molar": "mole", "mole": "mole"}
_BASIS_USAGE = "basis goes with a dict of fractions; fractions in brackets are always by mole, unless they end in |mass"

FluidSpec: TypeAlias = "Name | Mapping[str, Any]"


class Recipe(NamedTuple):
    """The parts are sorted by name, so the order in which they were given cannot matter."""

    name: str
    parts: list[tuple[FluidRecord, float]]
    basis: str = "mole"
    predefined: str | None = None  # the blend's name in CoolProp
    fitted: FittedPair | None = None  # the `mixture` table of a fitted pair


def _sorted_records(fractions: Sequence[tuple[str, Any]]) -> list[tuple[FluidRecord, Any]]:
    parts = sorted(((pure_record(name), fraction) for name, fraction in fractions), key=lambda part: part[0]["name"])
    names = [record["name"] for record, _ in parts]
    for record, _ in parts:
        if names.count(record["name"]) > 1:
            raise ValueError(f"{record['name']} is given twice")
        if record.get("pseudo_pure") and len(parts) > 1:
            raise ValueError(f"{record['name']} is itself a blend; list its components instead")
    return parts


def _parts(fractions: list[tuple[str, float]]) -> list[tuple[FluidRecord, float]]:
    places = _sorted_records([(name, i) for i, (name, _) in enumerate(fractions)])  # a wrong name is told first
    normalised = list(normalised_numbers(fractions))
    return [(record, normalised[i]) for record, i in places if normalised[i]]


def _mixture(fractions: list[tuple[str, float]], basis: str) -> Recipe:
    parts = _parts(fractions)
    name = "&".join(f"{record['name']}[{fraction:.6g}]" for record, fraction in parts)
    return Recipe(parts[0][0]["name"] if len(parts) == 1 else name + " by mass" * (basis == "mass"), parts, basis)


def _bracketed(text: str) -> list[tuple[str, float]]:
    fractions = []
    for piece in text.split("&"):
        match = re.fullmatch(r"(.+)\[\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\]", piece.strip())
        if match is None:
            raise ValueError(f"cannot read {piece!r}: write a mixture as R32[0.7]&R125[0.3], in mole fractions")
        fractions.append((match[1], float(match[2])))
    return fractions


def _warn_if_by_mass(mixture: Recipe) -> None:
    fractions = {record["name"]: fraction for record, fraction in mixture.parts}
    for name, blend in blend_records().items():
        percent = blend["mass_percent"]
        if percent.keys() == fractions.keys() and all(
            abs(100 * fractions[part] - percent[part]) < 0.06 for part in fractions
        ):
            warn(
                UserWarning(
                    f"{mixture.name} is read as mole fractions, but these are the mass fractions of {name}; "
                    f"for that blend write {blend_name(name)}, or add |mass (|molar confirms mole fractions)"
                )
            )


def _from_text(text: str, basis: str | None) -> Recipe:
    """CoolProp's syntax, with TESPy's ending for the basis."""
    text, bar, ending = text.partition("|")
    if bar and ending.strip().lower() not in _ENDINGS:
        raise ValueError(f"cannot read the ending |{ending}: write |mass or |molar")
    stated = _ENDINGS.get(ending.strip().lower(), "mole")
    if basis not in (None, stated):
        raise ValueError(_BASIS_USAGE)
    mixture = _mixture(_bracketed(text), stated)
    if not bar and basis is None:
        _warn_if_by_mass(mixture)
    return mixture


def _known_basis(basis: str | None) -> str:
    if basis not in ("mole", "mass"):
        raise ValueError("a dict of fractions needs basis='mole' or basis='mass'")
    return basis


def has_arrays(fluid: FluidSpec) -> bool:
    return isinstance(fluid, Mapping) and not all(map(is_one_number, fluid.values()))


def family_recipe(fractions: Mapping[str, Any], basis: str | None) -> tuple[Recipe, list[Any]]:
    """That of equal mole fractions, and the given ones in its order."""
    _known_basis(basis)
    if len(parts := _sorted_records(list(fractions.items()))) < 2:
        raise ValueError("arrays of fractions need two components or more")
    name = " + ".join(record["name"] for record, _ in parts)
    return Recipe(name, [(record, 1 / len(parts)) for record, _ in parts]), [fractions for _, fractions in parts]


def recipe(fluid: FluidSpec, basis: str | None = None) -> Recipe:
    if isinstance(fluid, Mapping):
        return _mixture(list(fluid.items()), _known_basis(basis))
    if not isinstance(fluid, str | os.PathLike):
        raise TypeError(f"a fluid is a name, a path or a dict of fractions, not {type(fluid).__name__}")
    text = "" if is_file(fluid) else without_back_end(str(fluid))
    if "&" in text or "[" in text:
        return _from_text(text, basis)
    if basis is not None:
        raise ValueError(_BASIS_USAGE)
    if is_file(fluid):
        return from_record(fluid_file.load(Path(fluid)))
    if not has_own_file(str(fluid)) and (name := find_blend(str(fluid))):
        fractions = [(part, percent / 100) for part, percent in blend_records()[name]["mass_percent"].items()]
        return Recipe(blend_name(name), _parts(fractions), "mass", name)
    return from_record(pure_record(fluid))


def from_record(record: FluidRecord) -> Recipe:
    if mixture := record.get("mixture"):
        return Recipe(record["name"], _parts(list(mixture["mole_fractions"].items())), fitted=mixture)
    return Recipe(record["name"], [(record, 1.0)])
