"""What the name of a column says: a quantity, a unit, and the label of its state."""

import enum
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from .._basics import units

NAMES = {
    "T": "temperature|temperatur|température|temperatura|temp|t|ϑ|θ",
    "p": "pressure|pression|presión|druck|press|pres|p",
    "rho": "mass density|density|dichte|rho|dmass|ρ",
    "h": "specific enthalpy|enthalpy|enthalpie|hmass|h",
    "s": "specific entropy|entropy|entropie|smass|s",
    "u": "specific internal energy|internal[ _]energy|umass|u",
    "Q": "vapou?r quality|quality|q",
    "conductivity": r"therm(?:al|\.)?[ _]?cond(?:uctivity|\.)?|conductivity|lambda|λ|k",
    "U": "(?:u|uncertainty)(?:[ _](?:k|lambda|λ|conductivity))?",
    "time": "elapsed time|time|t",
    "rise": "temperature rise|rise|delta[ _]?t|dt|δt",
    "phase": "phase",
    "fluid": "fluids?|refrigerant",
    "mole_fractions": "mole[ _]fractions?",
}
#: The quantities whose cells are words.
TEXTS = ("phase", "fluid", "mole_fractions")

#: A longer cell is prose, and no name of a column.
LONGEST_NAME = 100
_LETTER = re.compile(r"[^\W\d_eE]")
_BEFORE_UNIT = r"\s+in\s+|[\s_/,:-]+|(?=[(\[°])|$"
_QUALIFIER = r"absolute|abs|gauge|gage|relative|rel"
_GAUGE_WORD = re.compile(r"gauge|gage|überdruck|(?<![a-z])p?rel(ativ|ative)?(?![a-z])", re.IGNORECASE)
_MAY_BE_GAUGE = re.compile(r"p_?[egü]\b", re.IGNORECASE)  # or the evaporator's, or the gas's
_GAUGE_UNIT = re.compile(r"(psi|mbar|bar|kpa|mpa)(?:g|ü|[ _-]?[(\[]g[)\]])", re.IGNORECASE)
_MARK_OF_PHASE = r"^\(?([lvLV]), "  # before a unit, in the NIST WebBook
_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]")


class UnitSource(enum.Flag):
    NAME = enum.auto()
    ATTRIBUTE = enum.auto()
    CELLS = enum.auto()


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    name: str
    unit: str
    quantity: str
    doubt: str = ""  # what to say about its unit, if the column is used
    label: str = ""  # `suc` in T_suc; among equal names, which one it is
    was_chosen: bool = False  # by us, where another could have served
    unit_source: UnitSource = UnitSource.NAME


class Header(NamedTuple):
    names: list[str]
    columns: dict[str, Column]
    rows: int  # how many rows the title and the header take
    is_second_best: bool = False
    is_comment: bool = False


def key(quantity: str, label: str) -> str:
    """Under which a column stands in `Header.columns`."""
    return f"{quantity} {label}".strip()


def tidy(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name.replace("º", "°"))
        name = "".join(c for c in name if unicodedata.category(c) != "Cf")
    return " ".join(name.split()).lstrip("#% ").strip("\"'")


def unbracketed(unit: str) -> str:
    return re.sub(r"^\((.*)\)$|^\[(.*)\]$", r"\1\2", unit)


@lru_cache(maxsize=1)
def _worded(header: tuple[str, ...]) -> list[tuple[int, str]]:
    return [(i, tidy(name)) for i, name in enumerate(header) if len(name) <= LONGEST_NAME and _LETTER.search(name)]


def mentioning(quantity: str, header: Sequence[str]) -> list[int]:
    """A quick first choice, since up to 200 rows of any width are tried as the header."""
    search = re.compile(
        rf"(?<![a-z])(?:{NAMES[quantity]})(?![a-z])|^(?:{NAMES[quantity]})[ _,.]*(?:{_QUALIFIER})", re.I
    ).search
    return [i for i, name in _worded(tuple(header)) if search(name)]


@lru_cache(maxsize=4096)
def as_unit(quantity: str, text: str) -> str | None:
    """`text` as a unit that we know, also when underscores stand for its slashes."""
    if quantity == "U":
        return "%" if text.strip("()[] ") == "%" else as_unit("conductivity", text)
    if quantity == "conductivity":
        text = re.sub(_MARK_OF_PHASE, "", text)
    for unit in (text, text.replace("_", "/", 1), text.replace("_", "/")):
        if units.is_unit(quantity, unit) or (quantity == "p" and units.is_gauge(unit)):
            return unit
    return None


def _column(index: int, name: str, unit: str, quantity: str, is_gauge: bool = False) -> Column:
    if quantity == "p" and (marked := _GAUGE_UNIT.search(name)):
        unit = marked[0]
    elif is_gauge:
        unit = units.as_gauge(unit)
    doubt = ""
    if quantity == "T" and (letter := re.search(r"[a-z\d][ _]([rf])$", tidy(name), re.IGNORECASE)) and len(unit) == 1:
        meaning = {"R": "Rankine", "F": "°F"}[letter[1].upper()]
        doubt = f"column {name!r} is read as {meaning}, from its last letter alone; --unit T=K, C, F or R settles it"
    if quantity == "p" and _MAY_BE_GAUGE.match(tidy(name)) and not (units.is_gauge(unit) or units.says_absolute(unit)):
        doubt = f"column {name!r} is read as an absolute pressure; --unit p=barg or p=bara settles it"
    return Column(index, name, unit, quantity, doubt)


def _tails(name: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a name in two, the longest ending first."""
    for match in re.finditer(r"[\s_/,(\[°]", name):
        yield name[: match.start()], name[match.start() :].lstrip(" _/,")


def _without_remark(quantity: str, name: str) -> tuple[str, str]:
    """Beside a unit, other brackets hold a remark: `T_1 in K (suction)`. The `[i]` is EES's mark of an array."""
    text = tidy(name.replace("[i]", ""))
    for found in _BRACKETS.finditer(text):
        if as_unit(quantity, text[found.start() :]):
            break
        rest = f"{text[: found.start()].strip()} {text[found.end() :].strip()}".strip()
        stated = [tail for head, tail in _tails(rest) if tail.startswith(("(", "[")) or head.endswith(" in")]
        is_remark = not as_unit(quantity, found[0]) or _GAUGE_WORD.fullmatch(found[0][1:-1])
        if is_remark and any(as_unit(quantity, tail) for tail in stated):
            return rest, found[0][1:-1]
    return text, ""


def _is_gauge(quantity: str, name: str) -> bool:
    return quantity == "p" and _GAUGE_WORD.search(name) is not None


def column_at(quantity: str, index: int, name: str) -> Column:
    """A column that is known to hold this quantity, with the unit that stands anywhere in its name."""
    text, _ = _without_remark(quantity, name)
    endings = [tail for _, tail in _tails(text)]
    words = [word for word in re.split(r"[\s_]", text)[1:] if len(word) > 2 or "°" in word]
    unit = next(filter(None, (as_unit(quantity, tail) for tail in endings)), None)
    unit = unit or next((tail.strip("()[]") for tail in endings if re.fullmatch(r"\(.*\)|\[.*\]", tail)), None)
    unit = unit or next((word for word in words if units.is_unit(quantity, word)), "")
    return _column(index, name, unit, quantity, _is_gauge(quantity, name))


def as_label(text: str, quantity: str = "") -> str:
    """Without the words that belong to the quantity's unit."""
    words = [word for word in re.split(r"[\s_.-]+", text.lower()) if len(word) < 3 or not as_unit(quantity, word)]
    return "_".join(word for word in words if quantity != "p" or not re.fullmatch(_QUALIFIER, word))


def _plain(quantity: str, index: int, name: str) -> Column | None:
    """If the name is that of the quantity alone. A remark is its label."""
    text, remark = _without_remark(quantity, name)
    pattern = rf"(?:({_QUALIFIER})[ _.]+)?(?:{NAMES[quantity]})(?:[ _,.]*({_QUALIFIER})\.?)?(?:{_BEFORE_UNIT})(.*)"
    if (match := re.fullmatch(pattern, text, re.IGNORECASE)) is None:
        return None
    qualifier, rest = (match[1] or match[2] or "").lower(), match[3]
    if qualifier and not qualifier.startswith("abs") and quantity != "p":
        return None
    bracketed, is_gauge = re.fullmatch(r"\((.*)\)|\[(.*)\]", rest), _is_gauge(quantity, f"{qualifier} {remark}")
    inner = bracketed[1] or bracketed[2] or "" if bracketed else rest
    unit = (as_unit(quantity, inner) or (inner if bracketed or is_gauge else None)) if rest.strip("()[] ") else ""
    if unit is None:
        return None
    label = marked[1] if quantity == "conductivity" and (marked := re.match(_MARK_OF_PHASE, inner)) else remark
    return _column(index, name, unit, quantity, is_gauge)._replace(label=as_label(label, quantity))


def _with_labels(quantity: str, index: int, name: str) -> Iterator[Column]:
    """The ways to read a name as this quantity with a label: `T_suc [C]`, `Suction temperature`, `T1_K`."""
    words, (text, _), column = NAMES[quantity], _without_remark(quantity, name), column_at(quantity, index, name)
    cuts = (head for head, tail in _tails(text) if as_unit(quantity, tail) or re.fullmatch(r"\(.*\)|\[.*\]", tail))
    ways = [(next(cuts, text), column)]
    if len(column.unit) == 1 and text.endswith(column.unit):  # a last letter may be a part of the label, and no unit
        ways.append((text, column._replace(unit="", doubt="")))
    for head, way in ways:
        match = re.fullmatch(rf"(?:{words})(?:[\s_.-]+|(?=\d))(.+)|(.+?)[\s_.-]+(?:{words})", head.strip(), re.I)
        if match and (label := as_label(match[1] or match[2], quantity)):
            yield way._replace(label=label)


def readings(quantity: str, header: Sequence[str]) -> list[Column]:
    """Every way to read a column of the header as this quantity. A plain name that is repeated gets a number."""
    found: list[Column] = []
    places = mentioning(quantity, header)
    total, seen = Counter(tidy(header[i]) for i in places), Counter[str]()
    for i in places:
        seen[text := tidy(header[i])] += 1
        if plain := _plain(quantity, i, header[i]):
            found.append(plain._replace(label=str(seen[text])) if total[text] > 1 else plain)
        if not (plain and plain.label):
            found += _with_labels(quantity, i, header[i])
    return found


def spellings(name: str) -> tuple[str, str, str]:
    """By which an option may name a column: whole, without its brackets, and without `in K` too."""
    bare = re.sub(r"\s*[(\[].*", "", whole := tidy(name).lower())
    return whole, bare, re.sub(r"\s+in\s+\S+$", "", bare)
