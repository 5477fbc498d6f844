"""What every reader gives."""

from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .names import Header

#: A cell that holds a number and nothing else.
PLAIN_NUMBER = r"^\s*[-+]?([\d.,]+([eE][-+]?\d+)?%?|inf)\s*$"


#: What is wrong with an overlong row.
MISFIT = "its cells do not fit the header"


class Percent(float):
    """A workbook's number that is shown in percent."""

    def __str__(self) -> str:
        return f"{100 * self:.15g}%"


class Chunk(NamedTuple):
    columns: list[Any]  # Arrow arrays
    rows: NDArray[np.int64]  # each row's number in the file, from 1
    overlong: NDArray[np.bool_] | None = None  # rows whose cells do not fit the header, so their meaning is lost
    cells: list[list[Any]] | None = None  # a workbook's typed values, by column

    def part(self, rows: NDArray[np.intp], needed: Collection[int]) -> "Chunk":
        """Some rows of some columns; the others are None."""
        columns = [column.take(rows) if i in needed else None for i, column in enumerate(self.columns)]
        return Chunk(columns, self.rows[rows], None if self.overlong is None else self.overlong[rows])

    def without(self, rows: NDArray[np.intp]) -> "Chunk":
        kept = np.delete(np.arange(len(self.rows)), rows)
        cells = self.cells and [[column[i] for i in kept.tolist()] for column in self.cells]
        return self.part(kept, range(len(self.columns)))._replace(cells=cells)


class Table(NamedTuple):
    header: Header
    chunks: Iterator[Chunk]  # at least one, even if it is empty
    progress: Callable[[], float] = lambda: np.nan  # from 0 to 1, or NaN
    points_may_group: bool = False  # whether 1.234 may well mean a thousand
    is_typed: bool = False  # whether the format tells text from numbers
    least_rows: Callable[[], int] = lambda: 0  # a quick count, for refusing a workbook that would overflow
    schema: Any = None  # a Parquet file's, with its metadata
    needs_byte_order_mark: bool = False  # text that was no plain UTF-8; Excel would garble it as such


def is_text(column: Any) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def as_text(column: Any) -> Any:
    """Any Arrow array as strings, with "" for null."""
    if pa.types.is_duration(column.type):  # a bare count would lose its unit
        count = pc.cast(pc.cast(column, pa.int64()), pa.string())
        return pc.binary_join_element_wise(count, column.type.unit, " ").fill_null("")
    try:
        text = pc.cast(column, pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        if getattr(column.type, "tz", None):  # on Windows, Arrow may know no time zone; this is the same moment in UTC
            in_utc = pc.cast(pc.cast(column, pa.timestamp(column.type.unit)), pa.string())
            return pc.binary_join_element_wise(in_utc, "Z", "").fill_null("")
        text = pa.array([None if value is None else str(value) for value in column.to_pylist()], pa.string())
    return text.fill_null("") if text.null_count else text


def characters(column: Any) -> Any:
    """The bytes of all cells of a string array, end to end."""
    _, offsets, data = column.buffers()
    first, last = np.frombuffer(offsets, np.int32)[[column.offset, column.offset + len(column)]]
    return b"" if data is None else data[int(first) : int(last)]
