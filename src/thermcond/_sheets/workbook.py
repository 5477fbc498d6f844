"""Reads the table in an xlsx or xls workbook, with calamine."""

import datetime
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import python_calamine as calamine

from .._basics.alerts import Once
from .chunk import Chunk, Percent, Table
from .columns import Finder, NotTheHeader
from .header import HEAD_ROWS, locate
from .names import Header
from .xlsx import MARK, Prepared, Uncalculated, column_letters, prepared, unmarked

_CHUNK_CELLS = 200_000

#: A longer run of empty columns is left out: one stray cell would otherwise make every row thousands of cells wide.
_WIDEST_GAP = 50

#: The rows that are not empty, by their numbers from 1; and in each the filled cells, by their columns from 0.
_Rows = dict[int, dict[int, Any]]


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise ValueError(f"{error}; delete any stray cells, or save it as CSV or Parquet") from error
    except calamine.PasswordError as error:
        raise ValueError("the workbook has a password; save it without one") from error
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise ValueError(f"the file is no sound xlsx or xls workbook ({error})") from None


def _value(value: Any) -> Any:
    if (kind := type(value)) is float:
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if kind is str:
        return unmarked(value) if value.startswith(MARK) else value.replace("\r\n", "\n")
    if kind is datetime.date:
        return datetime.datetime.combine(value, datetime.time())
    return value.value if kind is calamine.CellError else value


def _rows(book: calamine.CalamineWorkbook, title: str, source: Prepared) -> _Rows:
    values = book.get_sheet_by_name(title, load_merged_cells=False).to_python(False, preserve_errors=True)
    rows = ({i: _value(x) for i, x in zip(source.columns, row, strict=False) if x != ""} for row in values)
    numbered = zip(source.rows, rows, strict=False)
    return {index + 1: row for index, row in numbered if any(str(x).strip() for x in row.values())}


def _chunks(rows: _Rows, header: Header, kept: list[int]) -> Iterator[Chunk]:
    numbers, size = [number for number in rows if number > header.rows], max(_CHUNK_CELLS // len(kept), 1)
    needed, once = {column.index for column in header.columns.values()}, Once()
    for start in range(0, len(numbers) or 1, size):
        own = numbers[start : start + size]
        cells, texts = [[rows[number].get(column) for number in own] for column in kept], []
        for i, (name, column) in enumerate(zip(header.names, cells, strict=True)):
            if Uncalculated in (kinds := list(map(type, column))):
                place = f"{column_letters(kept[i])}{own[kinds.index(Uncalculated)]}"
                problem = f"cell {place} holds a formula that was never calculated"
                advice = "open the workbook in a spreadsheet program and save it"
                if i in needed:
                    raise ValueError(f"{problem}; {advice}")
                once.warn("formula", f"{problem}, and is passed on as text; for its value, {advice}")
            # Under a name without a percent sign, 0.02 says the same as 2%.
            shown = column if "%" in name else [float(x) if type(x) is Percent else x for x in column]
            texts.append(pa.array(["" if x is None else str(x) for x in shown], pa.string()))
        yield Chunk(texts, np.array(own, np.int64), cells=cells)


def _table(rows: _Rows, find: Finder) -> Table:
    kept: list[int] = []
    for column in sorted(set[int]().union(*rows.values())):
        start = kept[-1] + 1 if kept else 0
        kept += range(start if column - start <= _WIDEST_GAP else column, column + 1)
    head = (rows.get(number + 1, {}) for number in range(min(max(rows, default=0), HEAD_ROWS)))
    header = locate([[str(row.get(column, "")) for column in kept] for row in head], find)
    # Columns without a name pass through as well, unless only a title reaches that far.
    used = set[int]().union(*(row for number, row in rows.items() if number > header.rows))
    while not header.names[-1] and kept[-1] not in used:
        del header.names[-1], kept[-1]
    return Table(header, _chunks(rows, header, kept), is_typed=True)


def read(file: BinaryIO, find: Finder, sheet_name: str | None, is_xls: bool) -> Table:
    with _naming_damage():
        (source := Prepared(file) if is_xls else prepared(file)).file.seek(0)
        book = calamine.load_workbook(source.file)
    titles = [each.name for each in book.sheets_metadata if each.typ == calamine.SheetTypeEnum.WorkSheet]
    wanted = [title for title in titles if sheet_name is None or title.lower() == sheet_name.lower()]
    if sheet_name is not None and not wanted:
        raise ValueError(f"no sheet is named {sheet_name!r}; the sheets are {', '.join(map(repr, titles))}")
    tables, errors = {}, [NotTheHeader("the workbook has no sheet", -2)]
    for title in wanted:
        with _naming_damage():
            rows = _rows(book, title, source)
        try:
            tables[title] = _table(rows, find)
        except NotTheHeader as error:
            errors.append(error)
    tables = {title: table for title, table in tables.items() if not table.header.is_second_best} or tables
    if len(tables) > 1:
        raise ValueError(f"sheets {', '.join(map(repr, tables))} each hold such a table; choose one with --sheet")
    if not tables:
        raise max(errors, key=lambda error: error.score)
    (table,) = tables.values()
    if is_xls and any("%" in column.name for column in table.header.columns.values()):
        warnings.warn("in an xls file, a cell that shows 2% is read as 0.02; save such a file as xlsx", stacklevel=1)
    return table
