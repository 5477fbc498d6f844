"""Reads the numbers in a table's columns, in either decimal convention, and converts them to SI."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._basics import units
from .._basics.types import Floats
from .cell_units import numbers_and_scales
from .chunk import Chunk, Percent, Table, as_text
from .names import Column, UnitSource

_OTHER = {".": ",", ",": "."}
_SPACES = " '’\u00a0\u202f\u2009"
_SAMPLE = 2000
_MAY_BE_PERCENT = ("Q", "U", "fraction")


def _pattern(mark: str) -> str:
    whole = rf"\d+|[1-9]\d{{0,2}}([{_OTHER[mark]}{_SPACES}]\d{{3}})+"
    return rf"^[-+]?(({whole})([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?$"


def _floats(column: Any) -> Floats:
    return np.asarray(pc.cast(column, pa.float64(), safe=False).to_numpy(zero_copy_only=False))


class Parsed(NamedTuple):
    values: dict[str, Floats]  # each column in its own unit, NaN where a cell is no number
    irregular: set[str]  # the columns that were not plain numbers
    in_percent: dict[str, NDArray[np.bool_]]  # the cells with a percent sign; only a quality is converted


class _Cells:
    """Text cells, sorted by the decimal mark under which each is a number."""

    def __init__(self, column: Any) -> None:
        self.text = pc.replace_substring(pc.utf8_trim_whitespace(as_text(column)), "\u2212", "-")
        self.fits = {mark: np.asarray(pc.match_substring_regex(self.text, _pattern(mark))) for mark in _OTHER}
        self.ambiguous = self.fits["."] & self.fits[","] & np.asarray(pc.match_substring_regex(self.text, "[.,]"))

    def evidence(self) -> set[str]:
        return {mark for mark in _OTHER if (self.fits[mark] & ~self.fits[_OTHER[mark]]).any()}

    def values(self, preferred: str) -> Floats:
        result = np.full(len(self.text), np.nan)
        for mark in (_OTHER[preferred], preferred):
            cells = pc.replace_substring_regex(self.text.filter(self.fits[mark]), f"[{_OTHER[mark]}{_SPACES}+]", "")
            result[self.fits[mark]] = _floats(pc.replace_substring(cells, ",", "."))
        return result


class Numbers:
    """25,5 and 25.5 speak for themselves. 1,234 and 1.234 follow their column, or else the other columns."""

    def __init__(self, table: Table, columns: Mapping[str, Column], decimal: str | None, atmosphere: float) -> None:
        self._columns, self._stated, self._points_may_group = columns, decimal, table.points_may_group
        self._atmosphere = atmosphere
        self._evidence: dict[str, set[str]] = {}

    def _mark(self, key: str) -> str | None:
        seen = self._evidence[key] or set().union(*self._evidence.values())
        if self._stated or len(seen) == 1:
            return self._stated or next(iter(seen))
        return None

    def _parse(self, key: str, column: Any, chunk: Chunk) -> tuple[Floats, bool]:
        """The values, and whether the text was plain numbers."""
        mark = self._mark(key)
        if mark == "." or (mark is None and not self._points_may_group and not any(self._evidence.values())):
            try:
                return _floats(column), True
            except pa.ArrowInvalid:
                pass
        cells = _Cells(column)
        self._evidence[key] |= cells.evidence()
        if (mark := self._mark(key)) is None:
            unsure = cells.ambiguous
            if not self._points_may_group and not any(self._evidence.values()):
                unsure = unsure & np.asarray(pc.match_substring(cells.text, ","))
            if unsure.any():
                i = int(unsure.argmax())
                raise ValueError(
                    f"row {chunk.rows[i]}, column {self._columns[key].name!r}: {cells.text[i].as_py()} may hold a "
                    "decimal mark or a thousands separator; say which with --decimal point or --decimal comma"
                )
        return cells.values(mark or "."), False

    def as_written(self, chunk: Chunk) -> Parsed:
        texts, scales, parsed = {}, {}, Parsed({}, set(), {})
        values = parsed.values
        for key, column in self._columns.items():
            array = chunk.columns[column.index]
            if chunk.cells is not None:
                cells = chunk.cells[column.index]
                values[key] = np.array([c if type(c) in (int, float) else np.nan for c in cells], dtype=float)
                texts[key] = pa.array([c if isinstance(c, str) else None for c in cells], pa.string())
                if (shown := np.array([type(c) is Percent for c in cells], dtype=bool)).any():
                    values[key][shown] = [float(str(c)[:-1]) for c in cells if type(c) is Percent]
                    parsed.in_percent[key] = shown
            elif any(test(array.type) for test in (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal)):
                values[key] = _floats(array)
            else:
                texts[key] = as_text(array)
            if key in texts and UnitSource.CELLS in column.unit_source:
                texts[key], *scales[key] = numbers_and_scales(column, texts[key], self._atmosphere)
            if key in texts and column.quantity in _MAY_BE_PERCENT:
                bare = pc.replace_substring_regex(texts[key], r"[\s\x{a0}\x{202f}]*%\s*$", "")
                if (marked := np.asarray(pc.not_equal(bare, texts[key]).fill_null(False))).any():
                    texts[key], parsed.in_percent[key] = bare, marked | parsed.in_percent.get(key, False)
        for key, text in texts.items():
            if not self._evidence.get(key):
                self._evidence[key] = _Cells(text[:_SAMPLE]).evidence()
        for key, text in texts.items():
            numbers, plain = self._parse(key, text, chunk)
            if key in scales:
                numbers = numbers * scales[key][0] + scales[key][1]
            values[key] = np.where(np.isnan(numbers), values[key], numbers) if key in values else numbers
            if not plain or key in parsed.in_percent:
                parsed.irregular.add(key)
        for key, marked in parsed.in_percent.items():
            if (column := self._columns[key]).quantity not in ("U", "fraction"):
                in_its_unit = 0.01 / units.conversion("Q", column.unit)[0] if column.quantity == "Q" else np.nan
                values[key] = np.where(marked, values[key] * in_its_unit, values[key])
        if chunk.overlong is not None:
            values.update({key: np.where(chunk.overlong, np.nan, column) for key, column in values.items()})
        return parsed

    def with_decimal_points(self, column: Any) -> Any:
        """Another column of a file with decimal commas, so that the output does not mix the two marks."""
        seen = {self._stated} if self._stated else set().union(*self._evidence.values())
        if seen != {","} and (seen or not self._points_may_group):
            return column
        if not pc.any(pc.match_substring(column, ",")).as_py():
            return column
        cells = _Cells(column)
        if cells.evidence() - {","} or not (seen or cells.evidence()):
            return column
        plain = pc.replace_substring(pc.replace_substring(cells.text, ".", ""), ",", ".")
        return pc.if_else(cells.fits[","], plain, column)
