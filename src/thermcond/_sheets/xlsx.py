"""Prepares an xlsx file for calamine, which gives only values, and keeps each sheet's whole rectangle in memory.

A cell that holds more than its value becomes text behind a mark. Wide gaps between cells are closed up.
"""

import datetime
import io
import re
import uuid
import zipfile
from bisect import bisect_left
from collections.abc import Sequence
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from defusedxml import ElementTree

from .chunk import Percent

LARGEST_UNPACKED = 200 << 20
MOST_CELLS = 20_000_000

#: A rectangle may have this many cells, and four times those that are filled, before it is closed up.
_SMALL_RECTANGLE = 100_000

#: No user's text starts with it.
MARK = uuid.uuid4().hex

_PERCENT_FORMATS, _DATE_FORMATS = {"9", "10"}, {"14", "15", "16", "17", "22"}  # built into the standard
_PLACE = re.compile(rb"""\sr\s*=\s*["']\$?([A-Za-z]*)\$?(\d+)["'](?=[^<>]*(?<!/)>)""")


class Uncalculated(str):
    """A formula whose value the workbook does not hold."""


class Prepared(NamedTuple):
    file: BinaryIO
    rows: Sequence[int] = range(MOST_CELLS)  # where each of its rows and columns stood, from 0
    columns: Sequence[int] = range(MOST_CELLS)


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _column(letters: bytes) -> int:
    return sum(26**place * (letter - ord("A") + 1) for place, letter in enumerate(reversed(letters.upper()[:9]))) - 1


def unmarked(text: str) -> Any:
    kind, _, content = text.removeprefix(MARK).partition(" ")
    if kind == "date":
        return datetime.datetime(1899, 12, 30) + datetime.timedelta(milliseconds=round(86_400_000 * float(content)))
    return {"formula": Uncalculated, "percent": Percent, "integer": int}[kind](content)


def _styles(part: bytes, built_in: set[str], symbols: str) -> bytes:
    """A pattern for the attribute of a cell whose number format is built in, or has one of these symbols."""
    styles = ElementTree.fromstring(part)
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.findall("{*}numFmts/*")}
    own = {key for key, code in codes.items() if re.search(symbols, re.sub(r'"[^"]*"|\[.*?]|[\\_*].', "", code))}
    formats = own | built_in - codes.keys()
    numbers = [b"%d" % i for i, each in enumerate(styles.findall("{*}cellXfs/*")) if each.get("numFmtId") in formats]
    return rb"""\ss=["'](?:%b)["']""" % b"|".join(numbers)


def _marked(sheet: bytes, percent: bytes, date: bytes, awaits_calculation: bool) -> bytes:
    def mark(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, formula, value = cell.groups()
        is_number = not re.search(rb"""\st=["'][^n]""", attributes)
        if formula is not None and is_number and (not value or (awaits_calculation and float(value) == 0)):
            kind, value = b"formula", b"=" + formula.partition(b">")[2]
        elif value and is_number and re.search(percent, attributes):
            kind = b"percent"
        elif value and is_number and re.search(date, attributes) and float(value) < 0:  # before 1900
            kind = b"date"
        elif value and is_number and re.fullmatch(rb"-?\d{16,}", value):  # a double would round it
            kind = b"integer"
        else:
            return cell[0]
        start = b'<%bc%b t="str"><%bv>' % (prefix, re.sub(rb"""\st=["']n["']""", b"", attributes), prefix)
        return b"%b%b%b %b</%bv></%bc>" % (start, MARK.encode(), kind, value, prefix, prefix)

    is_special = rb"(?=[^<>]*%b|[^<>]*>\s*<\1(?:f\b|v>(?:-|\d{16})))" % percent
    content = rb"\s*(?:<\1f\b([^<>]*(?:/(?=>)|>[^<]*))(?:</\1f)?>)?\s*(?:<\1v>([^<]*)</\1v>|<\1v\s*/>)?\s*"
    return re.sub(rb"<(\w+:|)c\b%b([^<>]*)(?<!/)>%b</\1c>" % (is_special, content), mark, sheet)


class _Extent(NamedTuple):
    rows: set[int]
    columns: set[int]
    area: int
    is_sparse: bool


def _extent(sheet: bytes) -> _Extent:
    places = _PLACE.findall(sheet)
    rows = {int(number[:18]) - 1 for number in {number for _, number in places}}
    columns = {_column(letters) for letters in {letters for letters, _ in places} if letters}
    height, width = max(rows, default=0) + 1, max(columns, default=0) + 1
    if re.search(unplaced := rb"""<(?:\w+:)?c(?=[\s>])(?![^<>]*\sr\s*=)""", sheet):  # it follows the cell before it
        lines = re.split(rb"<(?:\w+:)?row\b", sheet)
        height += len(lines) - len(rows)
        return _Extent(rows, columns, height * (width + max(len(re.findall(unplaced, x)) for x in lines)), False)
    return _Extent(rows, columns, height * width, height * width > 4 * len(places) + _SMALL_RECTANGLE)


def _closed_up(rows: Sequence[int], columns: Sequence[int], place: re.Match[bytes]) -> bytes:
    letters = column_letters(bisect_left(columns, _column(place[1]))) if place[1] else ""
    return f' r="{letters}{bisect_left(rows, int(place[2][:18]) - 1) + 1}"'.encode()


def prepared(file: BinaryIO) -> Prepared:
    """Raises MemoryError beyond a limit."""
    archive = zipfile.ZipFile(file)
    if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
        raise MemoryError(f"the workbook unpacks to more than {LARGEST_UNPACKED >> 20} MB")
    parts = {name: archive.read(name) for name in archive.namelist() if name.endswith((".xml", ".rels"))}
    for name in [name for name, part in parts.items() if b"\0" in part[:4]]:  # calamine reads no UTF-16
        parts[name] = re.sub(r"<\?xml.*?>", "", parts[name].decode("utf-16")).encode()
    found = Prepared(io.BytesIO())
    sheets = {name: part for name, part in parts.items() if re.search(rb"<(\w+:)?sheetData", part)}
    styles = next((part for name, part in parts.items() if name.endswith("styles.xml")), b"<none/>")
    settings = b"".join(part for name, part in parts.items() if name.endswith("workbook.xml"))
    awaits_calculation = bool(re.search(rb"fullCalcOnLoad=.(1|true)", settings))  # its writer stores 0 for a formula
    percent = _styles(styles, _PERCENT_FORMATS, "%")
    date = b"(?!)" if re.search(rb"date1904=.(1|true)", settings) else _styles(styles, _DATE_FORMATS, "[dy]")

    extents = [_extent(sheet) for sheet in sheets.values()]
    if any(each.is_sparse for each in extents):
        rows, columns = (sorted(set[int]().union(*(each[k] for each in extents))) for k in (0, 1))  # type: ignore
        sheets = {name: _PLACE.sub(partial(_closed_up, rows, columns), sheet) for name, sheet in sheets.items()}
        found, extents = Prepared(found.file, rows, columns), [_extent(sheet) for sheet in sheets.values()]
    if any(each.area > MOST_CELLS for each in extents):
        raise MemoryError(f"a sheet spans more than {MOST_CELLS:,} cells")
    parts |= {name: _marked(sheet, percent, date, awaits_calculation) for name, sheet in sheets.items()}
    with zipfile.ZipFile(found.file, "w") as copy:
        for name, part in parts.items():
            # calamine reserves room for the stated count of strings, however absurd.
            copy.writestr(name, part if name in sheets else re.sub(rb"uniqueCount(?=\s*=[^<>]*>)", b"unread", part))
    return found
