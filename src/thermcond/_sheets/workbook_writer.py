"""Writes xlsx, with XlsxWriter."""

import datetime
import math
import re
import tempfile
from typing import Any, BinaryIO

import pyarrow as pa
import xlsxwriter

from .chunk import Percent, as_text, is_text
from .text import MOST_COLUMNS

MOST_ROWS = 1_048_576
_LONGEST_TEXT = 32_767

#: A larger table is not kept in memory. Its texts then stand in their cells, where openpyxl does not undo an escape.
_MOST_CELLS_KEPT = 50_000
_FORMATS = {
    Percent: "0.00%",
    datetime.datetime: "yyyy-mm-dd h:mm:ss",
    datetime.date: "yyyy-mm-dd",
    datetime.time: "h:mm:ss",
    datetime.timedelta: "[hh]:mm:ss",
}


def _python_values(column: Any) -> list[Any]:
    """Python's times end at microseconds, so finer ones become text."""
    if getattr(column.type, "unit", None) == "ns":
        kind = column.type
        coarser = pa.time64("us") if pa.types.is_time(kind) else pa.duration("us")
        try:
            column = column.cast(pa.timestamp("us", kind.tz) if pa.types.is_timestamp(kind) else coarser)
        except pa.ArrowInvalid:
            column = as_text(column)
    return list(column.to_pylist())


def _number_if_exact(text: str) -> Any:
    """A number only if it reads back as the same text, so that 007 and 1.10 stay as they are."""
    if re.fullmatch(r"-?(0|[1-9]\d{0,10})", text, re.ASCII) and text != "-0":
        return int(text)
    if re.fullmatch(r"-?\d+\.\d+", text, re.ASCII) and text == repr(float(text)) and len(text) <= 16:
        return float(text)
    return text or None


class _Exact(float):
    """XlsxWriter asks for 16 digits, and a double may need 17."""

    def __format__(self, _: str) -> str:
        return repr(self)


class Writer:
    def __init__(self, file: BinaryIO, names: list[str], from_text: bool) -> None:
        if len(names) > MOST_COLUMNS:
            raise ValueError(f"a workbook holds {MOST_COLUMNS:,} columns at most; write CSV or Parquet")
        self._file, self._names, self._from_text, self._count = file, names, from_text, 0
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)

    @staticmethod
    def check_size(rows: int) -> None:
        if rows >= MOST_ROWS:
            raise ValueError(f"a workbook holds {MOST_ROWS - 1:,} rows under its header; write CSV or Parquet")

    def _start(self, is_large: bool) -> None:
        options = {"constant_memory": is_large, "tmpdir": self._scratch.name, "use_zip64": True}
        self._book = xlsxwriter.Workbook(self._file, options)
        self._sheet = self._book.add_worksheet("thermcond")
        self._styles = {kind: self._book.add_format({"num_format": code}) for kind, code in _FORMATS.items()}
        self._add([self._names])

    def _put(self, row: int, column: int, value: Any) -> None:
        kind, sheet = type(value), self._sheet
        if (kind in (float, Percent) and math.isfinite(value)) or (kind is int and abs(value) < 1e15):
            sheet.write_number(row, column, _Exact(value) if kind is not int else value, self._styles.get(kind))
        elif value is None or value == "" or (kind is float and math.isnan(value)):
            pass
        elif kind is bool:
            sheet.write_boolean(row, column, value)
        elif (style := self._style_of_time(value)) is not None:
            sheet.write_datetime(row, column, value, style)
        elif len(text := str(value)) > _LONGEST_TEXT:
            raise ValueError(f"a workbook's cell holds {_LONGEST_TEXT:,} characters at most; write CSV or Parquet")
        elif text.startswith("<r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, column, text)

    def _style_of_time(self, value: Any) -> Any:
        """A spreadsheet knows no time zones, and its calendar is wrong in 1900 and before."""
        if not getattr(value, "tzinfo", None) and getattr(value, "year", 9999) > 1900:
            return next((style for kind, style in self._styles.items() if isinstance(value, kind)), None)
        return None

    def _add(self, rows: Any) -> None:
        for row in rows:
            for column, value in enumerate(row):
                self._put(self._count, column, value)
            self._count += 1

    def write(self, columns: list[Any], typed: dict[int, list[Any]]) -> None:
        if not self._count:
            self._start(is_large=len(columns) * len(columns[0]) > _MOST_CELLS_KEPT)
        self.check_size(self._count - 1 + len(columns[0]))
        values = [typed[i] if i in typed else _python_values(column) for i, column in enumerate(columns)]
        for i, column in enumerate(columns):
            if self._from_text and i not in typed and is_text(column):
                values[i] = [text and _number_if_exact(text) for text in values[i]]
        self._add(zip(*values, strict=True))

    def finish(self) -> None:
        with self._scratch:
            try:
                self._book.close()
            except xlsxwriter.exceptions.FileCreateError as error:
                raise error.args[0] from None

    def abandon(self) -> None:
        if self._count and self._sheet.row_data_fh:  # Windows deletes no open file
            self._sheet.row_data_fh.close()
        self._scratch.cleanup()
