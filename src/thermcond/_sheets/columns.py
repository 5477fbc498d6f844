"""Chooses the column for each quantity: by the user's options, or else the one that ranks highest."""

import enum
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from .._basics import units
from .names import NAMES, TEXTS, Column, as_unit, column_at, readings, spellings, tidy

#: As often the time, a power and a temperature.
_DOUBTFUL_LETTERS = {"T": "t", "p": "P", "time": "T"}

#: Beside a label, Q and rho are more often a heat flow and another fluid's density, and h a result.
_SERVE_WITH_A_LABEL = ("T", "p", "conductivity")
_OF_THE_ROOM = re.compile(r"amb|atm|baro|room|umgebung")


class NotTheHeader(ValueError):
    """This row lacks the columns that are needed. `score` is how many it has.

    `fallback` finds columns in it that will do if no other row has better ones.
    """

    def __init__(self, message: str, score: int, fallback: "Finder | None" = None) -> None:
        super().__init__(message)
        self.score, self.fallback = score, fallback


#: Picks the columns that a command needs from a row of names, or raises NotTheHeader.
Finder = Callable[[list[str]], dict[str, Column]]


class _Rank(enum.IntEnum):
    NONE = enum.auto()
    ANOTHER_QUANTITY = enum.auto()  # t (s)
    DOUBTFUL_LETTER = enum.auto()  # t
    LABELLED = enum.auto()  # T_suc [C]
    UNUSABLE = enum.auto()  # p [psig] without an atmosphere: better an error than another column
    MOLAR = enum.auto()
    BARE = enum.auto()
    WITH_UNIT = enum.auto()


def _number_in(reference: str) -> int | None:
    """From 0. `#2` is the second column even where one is called 2."""
    return int(match[1]) - 1 if (match := re.fullmatch(r"\s*#?([1-9]\d{0,6})\s*", reference, re.ASCII)) else None


def places_of(reference: str, header: Sequence[str]) -> list[int]:
    """The columns that an option names."""
    found, number = [i for i, name in enumerate(header) if name == reference], _number_in(reference)
    if number is not None and not found:
        return [number] * (number < len(header))
    wanted = tidy(reference).lower()
    for names in () if found else zip(*map(spellings, header), strict=True):
        if wanted in names:
            return [i for i, name in enumerate(names) if name == wanted]
    return found


class Choices(NamedTuple):
    """What the user has said."""

    names: Mapping[str, str] = {}  # by quantity
    units: Mapping[str, str] = {}  # by quantity, or by the name or number of a column
    atmosphere: float = math.nan  # Pa
    basis: str | None = None  # of the columns of fractions
    components: tuple[str, ...] = ()

    def is_usable(self, column: Column) -> bool:
        """Whether its unit fits. `t (s)` and `Q (kW)` are other quantities under our letters."""
        if column.quantity == "p" and units.is_gauge(column.unit):
            return not math.isnan(self.atmosphere)
        return not column.unit or as_unit(column.quantity, column.unit) is not None

    def _rank(self, column: Column, is_repeated: bool) -> _Rank:
        fits = bool(column.unit and as_unit(column.quantity, column.unit))
        if column.label:
            serves = fits and column.quantity in _SERVE_WITH_A_LABEL and not _OF_THE_ROOM.search(column.label)
            return _Rank.LABELLED if serves or (is_repeated and (fits or not column.unit)) else _Rank.NONE
        is_letter = re.split(r"[\W_]", tidy(column.name))[0] == _DOUBTFUL_LETTERS.get(column.quantity)
        if is_letter and not fits:
            return _Rank.ANOTHER_QUANTITY if column.unit else _Rank.DOUBTFUL_LETTER
        if not self.is_usable(column):
            return _Rank.UNUSABLE
        return _Rank.MOLAR if units.is_molar(column.quantity, column.unit) else _Rank.WITH_UNIT if fits else _Rank.BARE

    def matches(self, quantity: str, header: Sequence[str]) -> list[Column]:
        """The best of the columns that can be this quantity. One with a label is a guess."""
        if quantity in self.names:
            found = [column_at(quantity, i, header[i]) for i in places_of(self.names[quantity], header)]
            if not found:
                raise NotTheHeader(f"no column is named {self.names[quantity]!r}", len(header) > 1)
        else:
            found = readings(quantity, header)
        counts = Counter(tidy(name) for _, name in {(column.index, column.name) for column in found})
        ranks = [self._rank(column, counts[tidy(column.name)] > 1) for column in found]
        top = max([_Rank.ANOTHER_QUANTITY, *ranks])
        best = {column.index: column for column, rank in zip(found, ranks, strict=True) if rank == top}
        has_rivals = any(column.index not in best and self.is_usable(column) for column in found)
        return [
            self.with_unit(column._replace(was_chosen=has_rivals or bool(column.label)), header)
            for column in best.values()
        ]

    def labelled(self, quantities: Iterable[str], header: Sequence[str]) -> dict[str, dict[str, list[Column]]]:
        """By label and quantity."""
        found: dict[str, dict[str, list[Column]]] = defaultdict(lambda: defaultdict(list))
        for quantity in quantities:
            for column in readings(quantity, header):
                if column.label and (not column.unit or as_unit(quantity, column.unit)):
                    found[column.label][quantity].append(self.with_unit(column, header))
        return found

    def unit_options(self, column: Column, header: Sequence[str]) -> list[str]:
        """The keys of `units` that are about this column, its own first."""
        own = [name for name in self.units if name not in NAMES and column.index in places_of(name, header)]
        return own + [column.quantity] * (column.quantity in self.units)

    def with_unit(self, column: Column, header: Sequence[str]) -> Column:
        """The option wins. Only a gauge pressure stays one, unless the option says otherwise, as psia does."""
        if not (options := self.unit_options(column, header)):
            return column
        quantity, unit = column.quantity, self.units[options[0]]
        if quantity == "p" and units.is_gauge(column.unit) and not units.says_absolute(unit):
            unit = units.as_gauge(unit)
        doubt, context = "", units.Context(0.5, 1e5)  # any will do for telling two units apart
        known = {
            units.conversion(quantity, each, context) for each in (column.unit, unit) if units.is_unit(quantity, each)
        }
        if len(known) > 1 and not column.doubt:
            doubt = f"column {column.name!r} is read as {unit}, since --unit says so, against its own name"
        return column._replace(unit=unit, doubt=doubt)

    def only(self, found: list[Column]) -> Column:
        quantity = found[0].quantity
        if len(found) > 1:
            names = " and ".join(f"{column.index + 1} {column.name!r}" for column in found[:6])
            advice = f"choose one with --column {quantity}=NAME, or by its number"
            raise ValueError(f"columns {names}{' and more' * (len(found) > 6)} could each be {quantity}; {advice}")
        (column,) = found
        if quantity == "p" and units.is_gauge(column.unit) and not self.is_usable(column):
            raise ValueError(
                f"column {column.name!r} is a gauge pressure; state the local atmosphere, as in --atmosphere 14.7psi "
                "(if the column is absolute, say so with --unit p=bara or psia)"
            )
        if column.unit and quantity not in TEXTS and (quantity, column.unit) != ("U", "%"):
            try:
                units.conversion("conductivity" if quantity == "U" else quantity, column.unit, units.Context(1.0, 1.0))
            except ValueError as error:
                raise ValueError(f"column {column.name!r}: {error}, in its name or with --unit") from None
        return column


def without_guesses(found: Mapping[str, list[Column]]) -> dict[str, list[Column]]:
    return {quantity: [column for column in columns if not column.label] for quantity, columns in found.items()}
