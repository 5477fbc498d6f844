"""Names: from what a user types to the data files of a pure fluid, or of a blend's components."""

import difflib
import math
import os
import re
import tomllib
from collections.abc import Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import NamedTuple, TypeAlias

from . import _fluid_file
from ._types import Record

_DATA = Path(__file__).parent / "data"
_SUM_TOLERANCE = 1e-6

Name: TypeAlias = "str | os.PathLike[str]"
FluidSpec: TypeAlias = "Name | Mapping[str, float]"


class Recipe(NamedTuple):
    """The parts are sorted by name, so the order in which they were given cannot matter."""

    name: str
    parts: list[tuple[Record, float]]
    basis: str = "mole"
    predefined: str | None = None  # the blend's name in CoolProp
    fitted: Record | None = None  # the `mixture` table of a fitted pair


def _key(name: str) -> str:
    plain = re.sub(r"[\s\-_(),\u2010-\u2015\u2212]", "", name.lower()).removeprefix("heos::")
    return re.sub(r"^(hcfo|hcfc|hfo|hfc|cfc)(?=\d)", "r", plain)


@cache
def _read(path: Path) -> Record:
    return tomllib.loads(path.read_text("utf-8"))


@cache
def _files() -> dict[str, Path]:
    return {_key(path.stem): path for path in sorted((_DATA / "fluids").glob("*.toml"))}


def pure_records() -> list[Record]:
    return [_read(path) for path in _files().values()]


def blend_records() -> Record:
    return _read(_DATA / "blends.toml")


@cache
def _aliases() -> dict[str, Record]:
    return {
        _key(alias): record
        for record in pure_records()
        for alias in (
            record["name"],
            record["coolprop"],
            record.get("cas") or record["name"],
            *record["aliases"],
        )
    }


def _blend_name(name: str) -> str:
    """A pseudo-pure fluid keeps the bare name, as in CoolProp."""
    return f"{name}.mix" if _key(name) in _files() else name


def fluids() -> list[str]:
    """Every name that works without further options: the pure fluids, then the blends."""
    blends = [_blend_name(name) for name, blend in blend_records().items() if not blend.get("lacks_pairs")]
    return [record["name"] for record in pure_records()] + blends


def known_pure(name: str) -> Record | None:
    key = _key(name)
    # The file's own name comes first, since the aliases need every file read.
    return _read(_files()[key]) if key in _files() else _aliases().get(key)


def _unknown(name: str) -> ValueError:
    key = _key(name)
    shown = {alias: record["name"] for alias, record in _aliases().items()}
    shown |= {_key(_blend_name(blend)): _blend_name(blend) for blend in blend_records()}
    near = [alias for alias in shown if len(key) > 3 and alias.startswith(key)]
    near = near or difflib.get_close_matches(key, shown, n=6, cutoff=0.6)
    matches = list(dict.fromkeys(shown[alias] for alias in near))[:8]
    advice = f"did you mean {', '.join(matches)}?" if matches else "see thermcond.fluids() or `thermcond fluids`"
    return ValueError(f"unknown fluid {name!r}; {advice}")


def _is_file(name: Name) -> bool:
    return not isinstance(name, str) or name.lower().endswith(".toml")


def pure_record(name: Name) -> Record:
    record = _fluid_file.load(Path(name)) if _is_file(name) else known_pure(str(name))
    if record is None and _find_blend(str(name)) is None:
        raise _unknown(str(name))
    if record is None or "mixture" in record:
        raise ValueError(f"{name} is itself a blend; list its components instead")
    return record


def _find_blend(name: str) -> str | None:
    key = _key(name).removesuffix(".mix")
    return next((blend for blend in blend_records() if _key(blend) == key), None)


def _parts(fractions: list[tuple[str, float]]) -> list[tuple[Record, float]]:
    for name, fraction in fractions:
        if not isinstance(fraction, Real) or not 0 <= fraction < math.inf:
            raise ValueError(f"the fraction of {name} must be a number that is not negative, not {fraction!r}")
    total = math.fsum(fraction for _, fraction in fractions)
    if abs(total - 1) > _SUM_TOLERANCE:
        cause = "; they look like percentages, so divide them by 100" if abs(total - 100) <= 1 else ""
        raise ValueError(f"the fractions sum to {total:.9g}, not 1{cause}")
    parts = sorted(((pure_record(name), share / total) for name, share in fractions), key=lambda p: p[0]["name"])
    names = [record["name"] for record, _ in parts]
    for record, _ in parts:
        if names.count(record["name"]) > 1:
            raise ValueError(f"{record['name']} is given twice")
        if record.get("pseudo_pure") and len(parts) > 1:
            raise ValueError(f"{record['name']} is itself a blend; list its components instead")
    return [(record, float(share)) for record, share in parts if share]


def _mixture(fractions: list[tuple[str, float]], basis: str) -> Recipe:
    parts = _parts(fractions)
    name = "&".join(f"{record['name']}[{share:.6g}]" for record, share in parts)
    return Recipe(parts[0][0]["name"] if len(parts) == 1 else name + " by mass" * (basis == "mass"), parts, basis)


def _bracketed(text: str) -> list[tuple[str, float]]:
    fractions = []
    for piece in text.split("&"):
        match = re.fullmatch(r"(.+)\[\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*\]", piece.strip())
        if match is None:
            raise ValueError(f"cannot read {piece!r}: write a mixture as R32[0.7]&R125[0.3], in mole fractions")
        fractions.append((match[1], float(match[2])))
    return fractions


def recipe(fluid: FluidSpec, basis: str | None = None) -> Recipe:
    if isinstance(fluid, Mapping):
        if basis not in ("mole", "mass"):
            raise ValueError("a dict of fractions needs basis='mole' or basis='mass'")
        return _mixture(list(fluid.items()), basis)
    if not isinstance(fluid, str | os.PathLike):
        raise TypeError(f"a fluid is a name, a path or a dict of fractions, not {type(fluid).__name__}")
    bracketed = isinstance(fluid, str) and not _is_file(fluid) and ("&" in fluid or "[" in fluid)
    if basis is not None and not (bracketed and basis == "mole"):
        raise ValueError("basis goes with a dict of fractions; fractions in brackets are always by mole")
    if bracketed:
        return _mixture(_bracketed(str(fluid)), "mole")
    if _is_file(fluid):
        return from_record(_fluid_file.load(Path(fluid)))
    if _key(str(fluid)) not in _files() and (name := _find_blend(str(fluid))):
        fractions = [(part, percent / 100) for part, percent in blend_records()[name]["mass_percent"].items()]
        return Recipe(_blend_name(name), _parts(fractions), "mass", name)
    return from_record(pure_record(fluid))


def from_record(record: Record) -> Recipe:
    if mixture := record.get("mixture"):
        return Recipe(record["name"], _parts(list(mixture["mole_fractions"].items())), fitted=mixture)
    return Recipe(record["name"], [(record, 1.0)])


def published_interactions() -> dict[frozenset[str], tuple[float, float]]:
    pairs = _read(_DATA / "interactions.toml")["pair"]
    return {frozenset(pair["components"]): (pair["kf"], pair["kh"]) for pair in pairs}
