"""The cells of a workbook's sheets, by calamine. It is several times as fast as openpyxl, but sees only values."""

import datetime
import re
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any, BinaryIO

import python_calamine

from .sheet import MOST_CELLS, MOST_ROWS, Row, Sheet, column_letters, unescaped

#: What it would lose: an error, a formula without a value, a long integer, a percent format. A count of strings that
#: no file could hold ends the process.
_IN_A_SHEET = re.compile(rb'<(?:c [^>]*t="[ed]"|(?:/f|f\b[^>]*/)>(?!<v>[^<])|v>-?\d{16,}<|\w+:c\b)')
_ELSEWHERE = re.compile(rb'numFmtId=.(?:9|10)\D|formatCode=[^>]*%|uniqueCount\s*=\s*(?!"\d{1,7}")')

#: It would unescape what a program wrote as plain text, as in `Temp_x0020_in`.
_LIKE_AN_ESCAPE = re.compile(rb"_x(?!00[01])[\dA-Fa-f]{4}_")

_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^>]*\sr\s*=)')
_NEGATIVE_CELL = re.compile(rb'<c r="(\w+)"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>-')


def suits(part: bytes) -> bool:
    """Of each XML file in a workbook. It also keeps a sheet's whole rectangle in memory, however few its cells are."""
    if b"\0" in part or _LIKE_AN_ESCAPE.search(part):
        return False
    if b"sheetData" not in part:
        return not _ELSEWHERE.search(part)
    cells = _CELL.findall(part)
    if len(cells) != len(re.findall(rb"<c\W", part)) or _IN_A_SHEET.search(part):
        return False
    widest = max({column for column, _ in cells}, key=lambda letters: (len(letters), letters), default=b"A")
    width = sum(26**place * (letter - ord("A") + 1) for place, letter in enumerate(reversed(widest)))
    height = max((int(row) for _, row in cells), default=0)
    return height <= MOST_ROWS and width * height <= min(4 * len(cells) + 100_000, MOST_CELLS)


def _as_openpyxl_has_it(value: Any) -> Any:
    if type(value) is float:
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if type(value) is str:
        return unescaped(value)
    return datetime.datetime.combine(value, datetime.time()) if type(value) is datetime.date else value


def _rows(values: list[list[Any]]) -> Iterator[Row]:
    return ({i: _as_openpyxl_has_it(value) for i, value in enumerate(row) if value != ""} for row in values)


def _may_have_lost_a_date(values: list[list[Any]], parts: Collection[bytes]) -> bool:
    """One before 1900 is a negative number, of which it keeps only a time of day."""
    clocks = {
        f"{column_letters(i)}{number}".encode()
        for number, row in enumerate(values, 1)
        for i, value in enumerate(row)
        if type(value) is datetime.time
    }
    return bool(clocks) and any(clocks.intersection(_NEGATIVE_CELL.findall(part)) for part in parts)


def sheets_of(file: BinaryIO, parts: Collection[bytes]) -> list[Sheet] | None:
    """None if it fails. openpyxl may do better, or else says what is wrong."""
    try:
        file.seek(0)
        book, sheets = python_calamine.load_workbook(file), []
        for each in book.sheets_metadata:
            if each.typ == python_calamine.SheetTypeEnum.WorkSheet:
                values = book.get_sheet_by_name(each.name, load_merged_cells=False).to_python(skip_empty_area=False)
                if _may_have_lost_a_date(values, parts):
                    return None
                sheets.append(Sheet(each.name, len(values[0]) if values else 0, partial(_rows, values)))
    except BaseException as error:
        if isinstance(error, Exception) or type(error).__name__ == "PanicException":
            return None
        raise
    return sheets
