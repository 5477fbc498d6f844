"""Opens a table, whatever its format, by what the file holds and not by its name."""

import io
import math
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from .._basics.alerts import warn_if_idle
from . import account, fractions, text
from .cell_units import with_unit_of_cells
from .chunk import Chunk, Table
from .columns import Choices, Finder
from .remarks import without_comments

_XLSX, _XLS, _PARQUET, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b"

#: A few words cannot tell one code page from another, so the user names any other.
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_SAMPLE_BYTES = 1 << 20


class Reading(NamedTuple):
    """What the user has said about a table, where the file itself leaves it open."""

    choices: Choices = Choices()
    decimal: str | None = None  # "." or ","
    encoding: str | None = None
    sheet: str | None = None
    skips_bad_rows: bool = False


def _count_lines(path: str | Path) -> int:
    """About as many as its rows; blank lines count against it twice, since a run of them is undercounted."""
    count = 0
    with open(path, "rb") as file:
        while count < 2_000_000 and (block := file.read(1 << 24)):
            count += block.count(b"\n") - 2 * (block.count(b"\n\n") + block.count(b"\n\r\n"))
    return count


def _settled(table: Table, choices: Choices) -> Table:
    """With what only the first rows can tell, and without comments."""
    header = table.header
    columns = header.columns | fractions.columns_in(header.names, choices)
    chunks = table.chunks if table.schema else without_comments(table.chunks, columns)
    first = next(chunks)
    for key, column in columns.items():
        if (own := with_unit_of_cells(column, first.columns[column.index])) is not column:
            columns[key] = choices.only([own])
    return table._replace(header=header._replace(columns=columns), chunks=chain([first], chunks))


@contextmanager
def open_table(source: str | Path, find: Finder, reading: Reading) -> Iterator[Table]:
    """`source` is a path, or "-" for standard input. Errors in reading it are ValueErrors that name it."""
    label = "standard input" if source == "-" else str(source)
    with ExitStack() as stack:
        try:
            file: Any = stack.enter_context(
                open(sys.stdin.fileno() if source == "-" else source, "rb", closefd=source != "-")
            )
            start = file.peek(4)[:4]
            if start.startswith(_GZIP):
                raise ValueError("the file is compressed; unpack it first, or pipe it in through zcat")
            if not file.seekable() and (start in (_XLSX, _XLS, _PARQUET) or not reading.encoding):
                spool = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(file, spool)
                (file := spool).seek(0)
            if start in (_XLSX, _XLS):
                from . import workbook

                table = workbook.read(file, find, reading.sheet, is_xls=start == _XLS)
            elif start == _PARQUET:
                from . import parquet

                table = parquet.read(file, find)
            else:
                table = _text(file, source, find, reading.encoding)
            table = _settled(table, reading.choices)
        except (ValueError, OSError, pa.ArrowException) as error:
            raise _named(label, error) from error
        warn_if_idle("--sheet", reading.sheet and start not in (_XLSX, _XLS), f"{label} is no workbook")
        warn_if_idle("--encoding", reading.encoding and table.is_typed, f"{label} is no text file")
        account.give(table.header, reading.choices)
        yield table._replace(chunks=_naming_errors(label, table.chunks))


def _encoding_of(file: io.BufferedReader, size: int) -> str:
    import chardet  # slow to import, and only text needs it

    start, sample = file.tell(), b""
    while sample.isascii() and file.tell() < size:  # which would suit any encoding
        sample = file.read(_SAMPLE_BYTES).removesuffix(b"\x1a")  # Ctrl-Z ends a file from DOS
    file.seek(start)
    found = chardet.detect(sample, max_bytes=_SAMPLE_BYTES, include_encodings=_ENCODINGS, compat_names=False)
    if found["encoding"] == "cp1252":
        warnings.warn("the file is not UTF-8, so it is read as Windows-1252; --encoding names another", stacklevel=1)
    return found["encoding"] or "utf-8"


def _text(file: io.BufferedReader, source: str | Path, find: Finder, encoding: str | None) -> Table:
    size = os.fstat(file.fileno()).st_size if file.seekable() else 0
    table = text.read(file, find, encoding or _encoding_of(file, size))
    is_on_disk = source != "-" and os.path.isfile(source)
    return table._replace(
        progress=lambda: os.lseek(file.fileno(), 0, os.SEEK_CUR) / size if size else math.nan,
        least_rows=lambda: _count_lines(source) - table.header.rows if is_on_disk else 0,
    )


def _named(label: str, error: Exception) -> ValueError:
    if isinstance(error, UnicodeDecodeError):
        return ValueError(f"{label} is not all in one encoding that we know; name its own, as in --encoding cp932")
    return ValueError(f"{label}: {getattr(error, 'strerror', None) or error}")


def _naming_errors(label: str, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    try:
        yield from chunks
    except (ValueError, OSError, pa.ArrowException) as error:
        raise _named(label, error) from error
