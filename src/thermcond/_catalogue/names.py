"""From a name to the data file of a pure fluid, or the composition of a blend."""

import difflib
import os
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from . import fluid_file
from .records import BlendRecord, FluidRecord

_DATA = Path(__file__).parents[1] / "data"

_EXACT_BACK_END = re.compile(r"((BICUBIC|TTSE|SVDSBTL)&)?(HEOS|REFPROP)", re.IGNORECASE)

_BRINE = "is a brine or another incompressible liquid; brines stay with CoolProp"

#: What people ask for that we lack, by its name as `_key` spells it.
_LACKING = {
    r"gly[ck]ol|glycer|brine|antifreeze|antifrogen|tyfo|(sea|salt)water|^[ma]?[ep]g[\d.%]*$": _BRINE,
    r"^(nacl|cacl2|licl|libr|sodium|calcium|potassium|lithium|magnesium)": _BRINE,
    r"oil\d*$|^(poe|pag|pve)\d*$|therminol|dowtherm": "is an oil, and thermcond has none",
    r"(humid|moist|wet)air": "stays with CoolProp's HAPropsSI",
}

Name: TypeAlias = "str | os.PathLike[str]"


class UnknownFluid(ValueError):
    """A name that stands for no fluid of ours."""


def without_back_end(name: str) -> str:
    """CoolProp's prefix for a way to evaluate a fluid's reference equation, or a table of it."""
    back_end, separator, rest = name.rpartition("::")
    if not separator or _EXACT_BACK_END.fullmatch(back_end.strip()):
        return rest
    if back_end.strip().upper() == "INCOMP":
        raise UnknownFluid(f"{name} {_BRINE}")
    raise UnknownFluid(f"{name} asks for CoolProp's {back_end} equations, which thermcond does not have; write {rest}")


def _key(name: str) -> str:
    plain = re.sub(r"[\s\-_(),\u2010-\u2015\u2212]", "", without_back_end(name).lower())
    plain = re.sub(r"\.(fld|ppf)$", "", plain)
    plain = re.sub(r"^r(507|509)(?=$|\.mix$)", r"r\1a", plain)  # their names before they had a sibling
    return re.sub(r"^(hcfo|hcfc|hfo|hfc|cfc)(?=\d)", "r", plain)


@cache
def _read(path: Path) -> Any:
    return tomllib.loads(path.read_text("utf-8"))


@cache
def _files() -> dict[str, Path]:
    return {_key(path.stem): path for path in sorted((_DATA / "fluids").glob("*.toml"), key=str)}


def pure_records() -> list[FluidRecord]:
    return [_read(path) for path in _files().values()]


def blend_records() -> dict[str, BlendRecord]:
    return _read(_DATA / "blends.toml")


@cache
def _aliases() -> dict[str, FluidRecord]:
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


def blend_name(name: str) -> str:
    """A pseudo-pure fluid keeps the bare name, as in CoolProp."""
    return f"{name}.mix" if _key(name) in _files() else name


def fluids() -> list[str]:
    """Every name that works without further options: the pure fluids, then the blends."""
    blends = [blend_name(name) for name, blend in blend_records().items() if not blend.get("lacks_pairs")]
    return [record["name"] for record in pure_records()] + blends


def known_pure(name: str) -> FluidRecord | None:
    key = _key(name)
    # The file's own name comes first, since the aliases need every file read.
    return _read(_files()[key]) if key in _files() else _aliases().get(key)


def _unknown(name: str) -> UnknownFluid:
    if os.path.isfile(name) or re.search(r"\.(csv|tsv|txt|xlsx?|parquet|xml)$", name, re.IGNORECASE):
        return UnknownFluid(f"{name!r} is a file, not a fluid; a fluid file's name ends in .toml")
    key = _key(name)
    if lack := next((words for pattern, words in _LACKING.items() if re.search(pattern, key)), None):
        return UnknownFluid(f"{name} {lack}")
    shown = {alias: record["name"] for alias, record in _aliases().items()}
    shown |= {_key(blend_name(blend)): blend_name(blend) for blend in blend_records()}
    near = [alias for alias in shown if len(key) > 3 and alias.startswith(key)]
    near = near or difflib.get_close_matches(key, shown, n=6, cutoff=0.6)
    matches = list(dict.fromkeys(shown[alias] for alias in near))[:8]
    advice = f"did you mean {', '.join(matches)}?" if matches else "see thermcond.fluids() or `thermcond fluids`"
    return UnknownFluid(f"unknown fluid {name!r}; {advice}")


def is_file(name: Name) -> bool:
    return not isinstance(name, str) or name.lower().endswith(".toml")


def pure_record(name: Name) -> FluidRecord:
    record = fluid_file.load(Path(name)) if is_file(name) else known_pure(str(name))
    if record is None and find_blend(str(name)) is None:
        raise _unknown(str(name))
    if record is None or "mixture" in record:
        raise ValueError(f"{name} is itself a blend; list its components instead")
    return record


def has_own_file(name: str) -> bool:
    return _key(name) in _files()


def find_blend(name: str) -> str | None:
    key = _key(name).removesuffix(".mix")
    return next((blend for blend in blend_records() if _key(blend) == key), None)


def published_interactions() -> dict[frozenset[str], tuple[float, float]]:
    pairs = _read(_DATA / "interactions.toml")["pair"]
    return {frozenset(pair["components"]): (pair["kf"], pair["kh"]) for pair in pairs}
