"""Delimited text: its delimiter, and its rows in chunks."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from . import aligned
from .chunk import Chunk, Table
from .columns import Finder, NotTheHeader
from .header import AMBIGUOUS, HEAD_ROWS, locate
from .names import Header

LONGEST_LINE = 100_000
MOST_COLUMNS = 16_384  # as in a spreadsheet
_CHUNK_CHARACTERS = 4 << 20
_MOST_PADDED_CELLS = 50_000_000  # in a chunk; each takes a byte of output
_MOST_LINES_IN_A_CELL = 100
_SPACES = " "  # as a delimiter, any run of them


class _Lines:
    """The text by lines or by blocks of lines, with room to put some back."""

    def __init__(self, stream: io.TextIOWrapper) -> None:
        self._stream = stream
        self.returned: list[str] = []  # last out, first in
        self.count = 0
        self.first_overlong_cell: int | None = None  # the line where it starts

    def _checked(self, text: str) -> str:
        if "\0" in text:
            raise ValueError("the file is not text, xlsx or Parquet: it holds NUL bytes")
        for start in range(0, len(text) - LONGEST_LINE, LONGEST_LINE // 2):
            middle = start + LONGEST_LINE // 2
            end = text.find("\n", middle)
            if (len(text) if end < 0 else end) - text.rfind("\n", 0, middle) > LONGEST_LINE + 1:
                line = self.count + text.count("\n", 0, middle) + 1
                raise ValueError(f"line {line} is longer than {LONGEST_LINE:,} characters")
        # Ctrl-Z ends a file from DOS.
        return text if text.endswith("\n") or not text else text.removesuffix("\x1a") + "\n"

    def line(self) -> str:
        line = self.returned.pop() if self.returned else self._checked(self._stream.readline(LONGEST_LINE + 2))
        self.count += bool(line)
        return line

    def put_back(self, lines: list[str]) -> None:
        self.returned += reversed(lines)
        self.count -= len(lines)

    def block(self) -> str:
        text = "".join(reversed(self.returned)) + self._stream.read(_CHUNK_CHARACTERS)
        self.returned = []
        if not text.endswith("\n"):
            text += self._stream.readline(LONGEST_LINE + 2)
        text = self._checked(text)
        self.count += text.count("\n")
        return text


def _record(lines: _Lines, delimiter: str, width: float = np.inf) -> list[str] | None:
    """The next row. A quote that is not closed in good form is plain text, and swallows no rows."""
    if not (first := lines.line()):
        return None
    if delimiter == _SPACES:
        return aligned.cells_of(first)
    if '"' not in first:
        return first[:-1].split(delimiter)
    taken: list[str] = []

    def more() -> Iterator[str]:
        yield first
        while len(taken) < _MOST_LINES_IN_A_CELL and (line := lines.line()):
            taken.append(line)
            yield line

    try:
        row = next(csv.reader(more(), delimiter=delimiter, strict=True, skipinitialspace=True))
        if not taken or len(row) <= width:
            return row
    except csv.Error:
        pass
    lines.put_back(taken)
    if len(taken) == _MOST_LINES_IN_A_CELL and lines.first_overlong_cell is None:
        lines.first_overlong_cell = lines.count
    row = next(csv.reader([first], delimiter=delimiter, skipinitialspace=True))
    return first[:-1].split(delimiter) if row[-1].endswith("\n") else row


def _first_rows(head: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """And the line that each ends before."""
    if delimiter == _SPACES:
        return aligned.rows_of(head)[:HEAD_ROWS], list(range(1, len(head) + 1))
    trial = _Lines(io.TextIOWrapper(io.BytesIO()))
    trial.put_back(head)
    rows: list[list[str]] = []
    ends = []
    while len(rows) < HEAD_ROWS and (row := _record(trial, delimiter)) is not None:
        rows.append(row)
        ends.append(trial.count + len(head))
    return rows, ends


def _header(lines: _Lines, find: Finder) -> tuple[Header, str]:
    """Tries each delimiter, and takes the one that gives the earliest header. Spaces come last: any title has them."""
    head = list(islice(iter(lines.line, ""), HEAD_ROWS + _MOST_LINES_IN_A_CELL))
    stated = re.fullmatch(r'\ufeff?"?sep=([^"\0])"?\s*', head[0], re.IGNORECASE) if head else None
    found: list[tuple[bool, int, int, str, Header]] = []
    errors: list[tuple[int, int, int, NotTheHeader]] = []
    for delimiter in stated[1] if stated else ",;\t|" + _SPACES:
        is_settled = any(not header.is_comment and len(header.names) > 1 for *_, header in found)
        if delimiter == _SPACES and (is_settled or any(score == AMBIGUOUS for score, *_ in errors)):
            break
        rows, ends = _first_rows(head, delimiter)
        try:
            header = locate(rows, find)
            found.append((header.is_comment, [0, *ends][header.rows], -len(header.names), delimiter, header))
        except NotTheHeader as error:
            errors.append((error.score, len(rows[0]) if rows and delimiter != _SPACES else 0, -len(errors), error))
    if not found:
        raise max(errors)[-1]
    _, end, _, delimiter, header = min(found)
    lines.put_back(head[end:])
    return header, delimiter


def _by_arrow(text: str, delimiter: str, width: int, first_line: int, count: int) -> Chunk | None:
    """The fast way, if every line is one row of the right width."""
    if not delimiter.isascii() or ('"' in text and (delimiter == _SPACES or f'{delimiter} "' in text)):
        return None  # Arrow would not take that quote as one
    if delimiter == _SPACES:
        text = "\n".join([" ".join(line.split()) for line in text.split("\n")])
    names = [str(i) for i in range(width)]
    data = text.encode()
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, block_size=len(data) + 1, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    if len(table) != count or columns[-1][-1].as_py().endswith("\n"):
        return None
    empty: Any = True
    for column in columns:
        empty = pc.and_(empty, pc.equal(pc.ascii_trim_whitespace(column), ""))
        if not empty.true_count:
            return Chunk(columns, np.arange(first_line, first_line + count))
    keep = pc.invert(empty)
    return Chunk([column.filter(keep) for column in columns], first_line + np.flatnonzero(np.asarray(keep)))


def _by_rows(rows: dict[int, list[str]], delimiter: str, width: int) -> Chunk:
    """Short rows are padded. A long row's extra cells join its last one, so that they are not lost."""
    overlong = [any(map(str.strip, row[width:])) for row in rows.values()]
    cells = [
        [*row[: width - 1], delimiter.join(row[width - 1 :])] if is_long else row
        for row, is_long in zip(rows.values(), overlong, strict=True)
    ]
    columns = [pa.array(column, pa.string()) for column in islice(zip_longest(*cells, fillvalue=""), width)]
    columns += [pa.array([""] * len(rows), pa.string())] * (width - len(columns))
    # Between spaces, there is no telling which cell a short row lacks.
    misfits = [len(row) != width for row in rows.values()] if delimiter == _SPACES else overlong
    return Chunk(columns, np.array(list(rows), np.int64), np.array(misfits, bool) if any(misfits) else None)


def _chunks(lines: _Lines, delimiter: str, width: int) -> Iterator[Chunk]:
    before = lines.count
    if not (text := lines.block()):
        yield _by_rows({}, delimiter, width)
    while text:
        end = lines.count
        if chunk := _by_arrow(text, delimiter, width, before + 1, end - before):
            yield chunk
        else:
            lines.put_back([line + "\n" for line in text[:-1].split("\n")])
            rows: dict[int, list[str]] = {}
            while (number := lines.count + 1) <= end and (row := _record(lines, delimiter, width)) is not None:
                if len(rows) * width > _MOST_PADDED_CELLS:
                    yield _by_rows(rows, delimiter, width)
                    rows = {}
                if any(map(str.strip, row)):
                    rows[number] = row
            yield _by_rows(rows, delimiter, width)
        before, text = lines.count, lines.block()
    if lines.first_overlong_cell is not None:
        warnings.warn(
            f"line {lines.first_overlong_cell} opens a quote that is not closed within {_MOST_LINES_IN_A_CELL} lines, "
            "the most that a cell may hold; the lines after it are read as rows",
            stacklevel=1,
        )


def read(file: io.BufferedReader, find: Finder, encoding: str) -> Table:
    try:
        lines = _Lines(io.TextIOWrapper(file, encoding))
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    header, delimiter = _header(lines, find)
    if len(header.names) > MOST_COLUMNS:
        raise ValueError(f"the header has {len(header.names):,} columns, and the limit is {MOST_COLUMNS:,}")
    chunks, is_plain = _chunks(lines, delimiter, len(header.names)), codecs.lookup(encoding).name in ("utf-8", "ascii")
    return Table(header, chunks, points_may_group=delimiter == ";", needs_byte_order_mark=not is_plain)
