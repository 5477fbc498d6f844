"""Reads the whole of a table's columns. Unlike a batch it must be sound: a point lost in silence would change a fit."""

import math
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._basics import units
from .._basics.alerts import warn
from .._sheets import fractions
from .._sheets.chunk import MISFIT, Chunk, as_text
from .._sheets.columns import Choices, Finder, NotTheHeader
from .._sheets.doubts import check_unit
from .._sheets.names import TEXTS, Column
from .._sheets.numbers import Numbers, Parsed
from .._sheets.remarks import Summaries
from .._sheets.series import SeriesFinder, phase_of, series_in
from .._sheets.source import Reading, open_table
from ._measurements import DataWarning

_BLANK = ("", "-", "nan", "na", "n/a")

#: No fluid that we can model is colder, K.
_LOWEST_T = 60.0
MOST_ROWS = 1_000_000


class Columns(NamedTuple):
    values: dict[str, Any]  # numbers in SI, or lists of text
    rows: list[int]
    has_molar_density: bool
    shares: dict[str, list[float]]  # by component, on the basis that the user states


class _Series:
    """Gathers one series of points. `keys` has the key of each quantity's column."""

    def __init__(
        self, label: str, keys: Mapping[str, str], columns: Mapping[str, Column], required: tuple[str, ...]
    ) -> None:
        self._label, self._keys, self._required = label, keys, required
        self._columns = {quantity: columns[key] for quantity, key in keys.items()}
        self._parts: dict[str, list[Any]] = defaultdict(list)
        self._shares: dict[str, list[float]] = defaultdict(list)
        self.rows: list[int] = []

    def _filled(self, chunk: Chunk, quantity: str, rows: NDArray[np.intp]) -> dict[int, str]:
        texts = as_text(chunk.columns[self._columns[quantity].index].take(rows)).to_pylist()
        stripped = zip(rows.tolist(), map(str.strip, texts), strict=True)
        return {i: text for i, text in stripped if text.lower() not in _BLANK or quantity in self._required}

    def _own_rows(self, chunk: Chunk, parsed: Parsed, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        """Beside a longer series, its own cells are empty."""
        if not self._label:
            return rows
        own = [values[rows] for key, values in parsed.values.items() if key.partition(" ")[2] == self._label]
        texts = self._filled(chunk, "conductivity", rows[np.isnan(own).all(axis=0)])
        return np.setdiff1d(rows, [i for i, text in texts.items() if text in ("", "-")])

    def add(self, chunk: Chunk, parsed: Parsed, rows: NDArray[np.intp], choices: Choices) -> dict[int, str]:
        """Returns what is wrong with each bad row, by its place in the chunk. Those are left out."""
        rows, faults = self._own_rows(chunk, parsed, rows), dict[int, str]()
        shares = fractions.shares_in(parsed, self._columns, choices.components) if choices.basis else {}
        for share in list(shares.values())[:1]:
            faults |= dict.fromkeys(rows[np.isnan(share[rows])].tolist(), fractions.NO_WHOLE)
        for quantity, key in reversed(list(self._keys.items())):
            if key in parsed.values:
                for i, text in self._filled(chunk, quantity, rows[~np.isfinite(parsed.values[key][rows])]).items():
                    faults[i] = f"{text[:40]!r} in column {self._columns[quantity].name!r} is not a number"
        if chunk.overlong is not None:
            faults |= dict.fromkeys(np.flatnonzero(chunk.overlong).tolist(), MISFIT)
        kept = np.setdiff1d(rows, list(faults))
        self.rows += chunk.rows[kept].tolist()
        in_percent = parsed.in_percent.get(self._keys.get("U", ""), np.zeros(len(chunk.rows), bool))
        self._parts["U in percent"] += in_percent[kept].tolist()
        for component, share in shares.items():
            self._shares[component] += share[kept].tolist()
        for quantity, column in self._columns.items():
            if quantity in TEXTS:
                self._parts[quantity] += map(str.strip, as_text(chunk.columns[column.index].take(kept)).to_pylist())
            else:
                self._parts[quantity] += parsed.values[self._keys[quantity]][kept].tolist()
        return faults

    def in_si(self, atmosphere: float) -> Columns:
        parts, columns = self._parts, {q: each for q, each in self._columns.items() if each.quantity != "fraction"}
        values: dict[str, Any] = {quantity: parts[quantity] for quantity in columns}
        for quantity in (q for q in columns if q not in (*TEXTS, "U")):
            column, written = columns[quantity], np.array(parts[quantity])
            check_unit(column, written, _LOWEST_T)
            values[quantity] = units.to_si(quantity, written, column.unit, units.Context(1.0, atmosphere))
        if "U" in columns:
            # Without a unit of its own, the uncertainty has the conductivity's.
            unit, U = columns["U"].unit or columns["conductivity"].unit, np.array(parts["U"])
            relative = U / 100 * values["conductivity"]
            absolute = relative if unit == "%" else units.to_si("conductivity", U, unit)
            values["U"] = np.where(parts["U in percent"], relative, absolute)
        if phase := phase_of(self._label, self._keys):
            values.setdefault("phase", [phase] * len(self.rows))
        is_molar = "rho" in columns and units.is_molar("rho", columns["rho"].unit)
        return Columns(values, self.rows, is_molar, self._shares)


@np.errstate(over="ignore", invalid="ignore")  # such a point is refused later
def read_columns(source: "str | Path", find: Finder, required: tuple[str, ...], reading: Reading) -> list[Columns]:
    """One entry for each series of points."""
    choices, count, skipped, first_fault = reading.choices, 0, 0, ""
    with open_table(source, find, reading) as table:
        columns = table.header.columns
        if not math.isnan(choices.atmosphere):
            units.check_atmosphere_is_used([column.unit for column in columns.values() if column.quantity == "p"], "")
        numeric = {key: column for key, column in columns.items() if column.quantity not in TEXTS}
        numbers, summaries = Numbers(table, numeric, reading.decimal, choices.atmosphere), Summaries(len(numeric))
        series = [_Series(label, keys, columns, required) for label, keys in series_in(columns).items()]
        for chunk in table.chunks:
            if (count := count + len(chunk.rows)) > MOST_ROWS:
                raise ValueError(f"{source} has more than {MOST_ROWS:,} rows")
            parsed = numbers.as_written(chunk)
            rows = np.flatnonzero(~summaries(chunk, parsed.values))
            if faults := {i: why for each in series for i, why in each.add(chunk, parsed, rows, choices).items()}:
                first_fault = first_fault or f"row {chunk.rows[min(faults)]}: {faults[min(faults)]}"
                if not reading.skips_bad_rows:
                    raise ValueError(f"{source}, {first_fault}; skip_bad_rows=True leaves such rows out")
                skipped += len(faults)
    for remark in summaries.remarks():
        warn(DataWarning(f"{source}: {remark}"))
    if skipped:
        warn(DataWarning(f"{source}: {skipped:,} of {count:,} rows are left out, first {first_fault}"))
    if not any(each.rows for each in series):
        raise ValueError(f"{source} has no rows {'of numbers ' * bool(skipped)}under its header")
    return [each.in_si(choices.atmosphere) for each in series]


def read_trace(source: "str | Path", reading: Reading) -> dict[str, Any]:
    """A hot wire's `time`, with its `rise` or else its `T`."""
    with_rise, with_T = (SeriesFinder(("time", quantity), (), reading.choices).find for quantity in ("rise", "T"))

    def find(header: list[str]) -> dict[str, Column]:
        try:
            return with_T(header) if "T" in reading.choices.names else with_rise(header)
        except NotTheHeader as lacks_rise:
            try:
                return with_T(header)
            except NotTheHeader as lacks_T:
                raise (lacks_T if lacks_T.fallback else lacks_rise) from None

    return read_columns(source, find, ("time", "rise", "T"), reading)[0].values
