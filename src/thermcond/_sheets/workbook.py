"""Reads the table in an xlsx workbook."""

import math
import re
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import chain, islice
from typing import Any, BinaryIO

from .._basics.alerts import Once
from .chunk import Chunk, Percent, Table, from_rows
from .columns import Finder, NotTheHeader
from .header import HEAD_ROWS, locate
from .names import Header
from .sheet import Row, Sheet, Uncalculated, column_letters

LARGEST_UNPACKED = 200 << 20
_CHUNK_CELLS = 200_000

#: A longer run of empty columns is left out: one stray cell would otherwise make every row thousands of cells wide.
_WIDEST_GAP = 50


def _kept_columns(rows: list[Row]) -> list[int]:
    kept: list[int] = []
    for column in sorted(set().union(*rows)):
        start = kept[-1] + 1 if kept else 0
        kept += range(start if column - start <= _WIDEST_GAP else column, column + 1)
    return kept


class _Body:
    """The rows under a header."""

    def __init__(self, header: Header, kept: list[int]) -> None:
        self._header, self._kept, self._known = header, kept, set(kept)
        self._needed = {column.index for column in header.columns.values()}
        self._once = Once()

    def _check(self, number: int, cells: list[Any]) -> None:
        for i, value in enumerate(cells):
            if type(value) is Uncalculated:
                problem = f"cell {column_letters(self._kept[i])}{number} holds a formula that was never calculated"
                advice = "open the workbook in a spreadsheet program and save it"
                if i in self._needed:
                    raise ValueError(f"{problem}; {advice}")
                self._once.warn("formula", f"{problem}, and is passed on as text; for its value, {advice}")

    def _cells(self, number: int, row: Row) -> list[Any]:
        cells = [row.get(column) for column in self._kept]
        self._check(number, cells)
        if strays := [column for column in row if column not in self._known]:
            # They join the last column, so that they are not lost, unless that would change a number of ours.
            if len(cells) - 1 in self._needed:
                place = f"{column_letters(strays[0])}{number}"
                self._once.warn("stray", f"cells beside the table are left out, the first at {place}")
            else:
                cells[-1] = " ".join(str(x) for x in (cells[-1], *map(row.get, strays)) if x is not None)
        return cells

    def chunks(self, rows: Iterator[Row]) -> Iterator[Chunk]:
        numbered = enumerate(rows, self._header.rows + 1)
        filled = ((number, row) for number, row in numbered if any(str(x).strip() for x in row.values()))
        width = len(self._kept)
        size = max(_CHUNK_CELLS // width, 1)
        # Under a name without a percent sign, 0.02 says the same as 2%.
        spellings = [str if "%" in name else _as_number for name in self._header.names]
        while True:
            batch = {number: self._cells(number, row) for number, row in islice(filled, size)}
            texts = [
                ["" if x is None else spell(x) for x, spell in zip(row, spellings, strict=True)]
                for row in batch.values()
            ]
            cells = [[row[i] for row in batch.values()] for i in range(width)]
            yield from_rows(texts, list(batch), width, " ")._replace(cells=cells)
            if len(batch) < size:
                return


def _as_number(value: Any) -> str:
    return str(float(value) if type(value) is Percent else value)


def _sheets_of(file: BinaryIO, archive: zipfile.ZipFile) -> list[Sheet]:
    parts = {name: archive.read(name) for name in archive.namelist()}
    parts = {name: part for name, part in parts.items() if name.endswith(".xml") or b"sheetData" in part}
    has_formulas = any(re.search(rb"[<:]f[ >/]", part) for name, part in parts.items() if "sheet" in name)
    settings = b"".join(part for name, part in parts.items() if name.endswith("workbook.xml"))
    awaits_calculation = has_formulas and re.search(rb"fullCalcOnLoad=.(1|true)", settings) is not None
    if find_spec("python_calamine") and settings and not awaits_calculation:  # an older installation lacks it
        from . import plain_cells

        if all(map(plain_cells.suits, parts.values())) and (sheets := plain_cells.sheets_of(file, parts.values())):
            return sheets
    from . import cells

    return cells.sheets_of(file, has_formulas, awaits_calculation)


def _open(file: BinaryIO) -> list[Sheet]:
    try:
        archive = zipfile.ZipFile(file)
        if sum(member.file_size for member in archive.infolist()) <= LARGEST_UNPACKED:
            return _sheets_of(file, archive)
    except ImportError as error:
        raise ImportError(f"a library that reads workbooks is installed, but does not load: {error}") from error
    except Exception as error:
        raise ValueError(f"the file is a zip archive, but no sound xlsx workbook ({error})") from error
    raise ValueError(f"the workbook unpacks to more than {LARGEST_UNPACKED >> 20} MB; save it as CSV or Parquet")


def _table(sheet: Sheet, find: Finder) -> Table:
    rows = sheet.rows()
    head = list(islice(rows, HEAD_ROWS + 1000))
    kept = _kept_columns(head)
    header = locate([[str(row.get(column, "")) for column in kept] for row in head[:HEAD_ROWS]], find)
    # Columns without a name pass through as well, unless only a title reaches that far.
    used = set().union(*head[header.rows :])
    while not header.names[-1] and kept[-1] not in used:
        del header.names[-1], kept[-1]
    if sheet.stated_width > max(chain(kept, *head)) + 1 and len(head) == HEAD_ROWS + 1000:
        header.names.append("")  # for the cells that lie further down
        kept.append(kept[-1] + 1)
    chunks = _Body(header, kept).chunks(chain(head[header.rows :], rows))
    return Table(header, chunks, lambda: math.nan, is_typed=True)


def read(file: BinaryIO, find: Finder, sheet_name: str | None) -> Table:
    sheets = _open(file)
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    if sheet_name is not None and not (sheets := [s for s in sheets if s.title.lower() == sheet_name.lower()]):
        raise ValueError(f"no sheet is named {sheet_name!r}; the sheets are {titles}")
    tables, errors = {}, [NotTheHeader("the workbook has no sheet", -2)]
    for sheet in sheets:
        try:
            tables[sheet.title] = _table(sheet, find)
        except NotTheHeader as error:
            errors.append(error)
    tables = {title: table for title, table in tables.items() if not table.header.is_second_best} or tables
    if len(tables) > 1:
        raise ValueError(f"sheets {', '.join(map(repr, tables))} each hold such a table; choose one with --sheet")
    if not tables:
        raise max(errors, key=lambda error: error.score)
    return tables.popitem()[1]
