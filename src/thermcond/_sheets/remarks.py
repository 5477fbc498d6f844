"""Rows that are no data: comments, numbers of the columns, and the sums and means that stand under a table."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._basics.types import Floats
from .chunk import PLAIN_NUMBER, Chunk, as_text, characters, is_text
from .names import TEXTS, Column

#: Or a rule under the header. A spreadsheet's #N/A and #DIV/0! are cells.
_COMMENT = re.compile(r"\s*(#(?!N/A|NV\b|[A-Z/0]+[!?]|#+\s*$)|[-=]{3,}\s*$)")

_STATISTICS = {
    "mean": "mean|average|avg|mittel|mittelwert|moyenne|promedio",
    "median": "median",
    "sum": "sum|summe|somme|suma|tot|total|grand total|subtotal",
    "spread": r"(std|st|standard)[ ._]*(dev|deviation)\.?|std|sd|stabw|standardabweichung|σ",
    "min": r"min\.?|minimum",
    "max": r"max\.?|maximum",
    "count": "count|anzahl",
}
_ENDING = r"(s| values?)?\s*[:=]?\s*$"
_ANY_STATISTIC = rf"^\s*({'|'.join(_STATISTICS.values())}){_ENDING}"

#: A summary may be shown with fewer digits than the data.
_SLACK = 0.01

#: A state may count by chance, as run 1 at 2 °C and 3 bar does. It does not over so many columns,
#: nor when all the rows below it are so many times as large.
_SURE_WIDTH, _SURE_FACTOR = 5, 100


def is_comment(row: Sequence[str]) -> bool:
    return bool(row and _COMMENT.match(row[0]))


def statistic_named(text: str) -> str | None:
    return next((kind for kind, words in _STATISTICS.items() if re.match(rf"\s*({words}){_ENDING}", text, re.I)), None)


def without_comments(chunks: Iterator[Chunk], columns: Mapping[str, Column]) -> Iterator[Chunk]:
    """If the first row of numbers and most others start with #, as in `#1`, then such rows are data."""
    needed, counts_by_hash = [column.index for column in columns.values() if column.quantity not in TEXTS], None
    for chunk in chunks:
        first = as_text(chunk.columns[0])
        marks = [mark for mark in ("#", "---", "===") if mark.encode() in bytes(characters(first))]
        rows = np.flatnonzero(np.asarray(pc.match_substring_regex(first, "|".join(marks))) if marks else [])
        rows = rows[[is_comment([text]) for text in first.take(rows).to_pylist()]] if rows.size else rows
        cells = (as_text(chunk.columns[i].take(rows)) for i in needed)
        is_whole = np.all([np.asarray(pc.match_substring_regex(each, PLAIN_NUMBER)) for each in cells], axis=0)
        if counts_by_hash is None and len(chunk.rows) > (~is_whole).sum():
            leading = np.flatnonzero(rows == np.arange(rows.size))
            counts_by_hash = any(is_whole[leading]) and 2 * is_whole.sum() > len(chunk.rows) - (~is_whole).sum()
        rows = rows[~is_whole] if counts_by_hash else rows
        yield chunk.without(rows) if rows.size else chunk


def counts_up(cells: Iterable[str]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, or 1, 2, 3."""
    numbers = (cell.strip(" ()[]").removesuffix(".0") for cell in cells)
    first = next(numbers, None)
    return first in ("0", "1") and all(number == str(i) for i, number in enumerate(numbers, int(first) + 1))


def _is_unlike_the_rest(chunk: Chunk, values: Floats) -> bool:
    """Of a first row that counts up."""
    is_far = np.fmin.reduce(values[:, 1:], axis=1) > _SURE_FACTOR * (values[:, 0] + 1)
    below = (as_text(column[1:2])[0].as_py().strip() for column in chunk.columns)
    has_label = np.isfinite(values[:, 1]).all() and any(cell[:1].isalpha() for cell in below)
    return len(chunk.columns) >= _SURE_WIDTH or has_label or bool(np.any(is_far | np.isnan(values[:, 0])))


class _Totals(NamedTuple):
    """Of each column, over some rows."""

    size: Floats
    total: Floats
    squares: Floats
    least: Floats
    most: Floats

    def with_rows(self, values: Floats) -> "_Totals":
        is_known = np.isfinite(values)
        return _Totals(
            self.size + is_known.sum(axis=1),
            self.total + values.sum(axis=1, where=is_known),
            self.squares + (values**2).sum(axis=1, where=is_known),
            np.minimum(self.least, values.min(axis=1, where=is_known, initial=np.inf)),
            np.maximum(self.most, values.max(axis=1, where=is_known, initial=-np.inf)),
        )

    def bear_out(self, kind: str, row: Floats) -> bool:
        slack = _SLACK * np.maximum(np.abs(self.least), np.abs(self.most))
        mean = self.total / self.size
        spread = np.sqrt(np.maximum(self.squares / self.size - mean**2, 0.0))  # that of a sample is up to 1.42 times it
        bounds: dict[str, tuple[Any, Any]] = {
            "mean": (mean - slack - 0.1 * spread, mean + slack + 0.1 * spread),
            "median": (self.least, self.most),
            "sum": (self.total - slack * self.size, self.total + slack * self.size),
            "spread": (0.9 * spread - slack, 1.5 * spread + slack),
            "min": (self.least, self.least),
            "max": (self.most, self.most),
            "count": (self.size, self.size),
        }
        low, high = bounds[kind]
        return self.size.max() > 1 and not ((row < low) | (row > high)).any()


class Summaries:
    """A row is one if it has the label of a statistic, and its numbers are that of the rows above. So the cases `min`
    and `max` of a design stay data."""

    def __init__(self, width: int) -> None:
        self._none = _Totals(*(np.full(width, start) for start in (0.0, 0.0, 0.0, np.inf, -np.inf)))
        self._whole = self._block = self._none
        self._follows_one = False
        self._labels_of_data: dict[str, int] = {}
        self._found: list[str] = []
        self._about_first_row: list[str] | None = None

    def _labels(self, chunk: Chunk) -> dict[int, str]:
        found: dict[int, str] = {}
        for column in filter(is_text, reversed(chunk.columns)):
            if np.frombuffer(characters(column := as_text(column)), np.uint8).max(initial=0) >= ord("A"):
                words = pc.unique(column)
                words = words.filter(pc.match_substring_regex(words, _ANY_STATISTIC, ignore_case=True))
                rows = np.flatnonzero(np.asarray(pc.is_in(column, words)) if len(words) else [])
                found.update(zip(rows.tolist(), map(str.strip, column.take(rows).to_pylist()), strict=True))
        return found

    def _add(self, values: Floats, is_summary: NDArray[np.bool_]) -> None:
        """The rows without a number that follow a summary belong to it, as `End of export` does."""
        if self._follows_one:
            is_summary[:] = np.logical_and.accumulate(np.isnan(values).all(axis=0))
            if is_summary.all():
                return
            self._follows_one, self._block = False, self._none
        self._whole, self._block = (each.with_rows(values) for each in (self._whole, self._block))

    def _numbers_the_columns(self, chunk: Chunk, values: Floats) -> bool:
        self._about_first_row, row, width = [], chunk.rows[0], len(chunk.columns)
        if min(width, len(chunk.rows)) < 2 or not counts_up(as_text(each[:1])[0].as_py() for each in chunk.columns):
            return False
        if is_numbering := _is_unlike_the_rest(chunk, values):
            self._about_first_row = [f"row {row} numbers the columns, and is no data"]
        elif width > 2:  # 0 °C and 1 bar often start a table
            self._about_first_row = [f"row {row} is read as data; if it only numbers the columns, delete it"]
        return is_numbering

    @np.errstate(all="ignore")
    def __call__(self, chunk: Chunk, numbers: Mapping[str, Floats]) -> NDArray[np.bool_]:
        values, is_summary, done = np.array(list(numbers.values())), np.zeros(len(chunk.rows), bool), 0
        if self._about_first_row is None and len(chunk.rows):
            is_summary[0] = done = int(self._numbers_the_columns(chunk, values))
        for i, label in sorted(self._labels(chunk).items()):
            if label in self._labels_of_data or (kind := statistic_named(label)) is None:
                continue
            self._add(values[:, done:i], is_summary[done:i])
            done = i
            if any(each.bear_out(kind, values[:, i]) for each in (self._whole, self._block)):
                is_summary[i], self._follows_one, done = True, True, i + 1
                self._found.append(f"{chunk.rows[i]} ({label})")
            else:
                self._labels_of_data[label] = chunk.rows[i] * (self._whole.size.max() > 1)
        self._add(values[:, done:], is_summary[done:])
        return is_summary

    def remarks(self) -> Iterator[str]:
        yield from self._about_first_row or ()
        if self._found:
            listed = ", ".join(self._found[:4]) + f" and {len(self._found) - 4:,} more" * (len(self._found) > 4)
            yield f"rows that sum up the others are no data: {listed}"
        for label, row in list(self._labels_of_data.items())[:1]:
            if row:
                yield f"row {row} is labelled {label!r}, but does not sum up the rows above; so it counts as data"
