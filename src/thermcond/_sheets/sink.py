"""Writes a table in the format that its name asks for, or as CSV to standard output."""

import codecs
import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, Protocol

import pyarrow as pa
import pyarrow.compute as pc

from .._basics.files import replacing
from .chunk import PLAIN_NUMBER, Table, as_text, characters

_FORMATS = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")


class Writer(Protocol):
    def write(self, columns: list[Any], typed: dict[int, list[Any]]) -> None:
        """`columns` are Arrow arrays. `typed` has Python values for some of them, which a workbook prefers."""

    def finish(self) -> None: ...

    def abandon(self) -> None: ...


class _Delimited:
    """Arrow's own writer quotes every string, which would change every column that passes through."""

    def __init__(self, file: BinaryIO, names: list[str], delimiter: str, keeps_text: bool) -> None:
        self._file, self._delimiter, self._keeps_text = file, delimiter, keeps_text
        self._has_marked = False
        self.write([pa.array([name], pa.string()) for name in names], {})

    def _text(self, column: Any) -> Any:
        """What its source knew for text must not become a formula when a spreadsheet opens the file."""
        text = as_text(column)
        if not self._keeps_text or pa.types.is_primitive(column.type):
            return text
        is_like_formula = pc.match_substring_regex(text, r"^\s*[-+=@]\s*\S")
        if is_like_formula.true_count:
            is_like_formula = pc.and_not(is_like_formula, pc.match_substring_regex(text, PLAIN_NUMBER))
        if not is_like_formula.true_count:
            return text
        self._has_marked = True
        return pc.if_else(is_like_formula, pc.binary_join_element_wise("'", text, ""), text)

    def _quoted(self, column: Any) -> Any:
        special = f'{self._delimiter}"\n\r'
        content = bytes(characters(column))
        if not any(character in content for character in special.encode()):
            return column
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(column, '"', '""'), '"', "")
        return pc.if_else(pc.match_substring_regex(column, f"[{special}]"), quoted, column)

    def write(self, columns: list[Any], typed: dict[int, list[Any]]) -> None:
        if len(columns[0]):
            *cells, last = (self._quoted(self._text(column)) for column in columns)
            lines = pc.binary_join_element_wise(*cells, pc.binary_join_element_wise(last, "", "\n"), self._delimiter)
            self._file.write(characters(lines))

    def finish(self) -> None:
        self._file.flush()
        if self._has_marked:
            warnings.warn("text that a spreadsheet would take for a formula is written behind a '", stacklevel=1)

    def abandon(self) -> None:
        pass


def _distinct_names(names: list[str]) -> list[str]:
    """Parquet's readers find a column by its name."""
    taken, result = set(names), dict[str, None]()
    for position, name in enumerate(names, 1):
        if not name or name in result:
            name = f"{name or 'column'}_{position}"
            while name in taken:
                name += "_"
            taken.add(name)
        result[name] = None
    return list(result)


def _schema(names: list[str], columns: list[Any], source: Any) -> Any:
    """With the source's metadata, which holds pandas' index and dtypes, for the columns that are as they were."""
    fields = [pa.field(name, column.type) for name, column in zip(names, columns, strict=True)]
    if source is None:
        return pa.schema(fields)
    changed = {old.name for old, new in zip(source, fields, strict=False) if old.type != new.type}
    for i, old in enumerate(source):
        fields[i] = fields[i] if old.name in changed else old.with_name(names[i])
    metadata = dict(source.metadata or {})
    if changed and b"pandas" in metadata:
        described = json.loads(metadata[b"pandas"])
        for column in described["columns"]:
            if column.get("field_name") in changed:
                column.update(pandas_type="float64", numpy_type="float64", metadata=None)
        metadata[b"pandas"] = json.dumps(described).encode()
    return pa.schema(fields, metadata)


class _Parquet:
    def __init__(self, file: BinaryIO, names: list[str], source_schema: Any) -> None:
        self._file, self._names, self._source_schema = file, _distinct_names(names), source_schema
        self._writer: Any = None

    def write(self, columns: list[Any], typed: dict[int, list[Any]]) -> None:
        import pyarrow.parquet

        if self._writer is None:
            schema = _schema(self._names, columns, self._source_schema)
            self._writer = pyarrow.parquet.ParquetWriter(self._file, schema)
        self._writer.write_table(pa.Table.from_arrays(columns, schema=self._writer.schema))

    def finish(self) -> None:
        if self._writer is not None:
            self._writer.close()

    abandon = finish


def format_of(path: Path | None) -> str:
    suffix = ".csv" if path is None else path.suffix.lower()
    if suffix not in _FORMATS:
        raise ValueError(f"cannot tell a format from the name {path}; end it in {', '.join(_FORMATS)}")
    return suffix


@contextmanager
def open_writer(path: Path | None, names: list[str], source: Table | None = None) -> Iterator[Writer]:
    """`source` is the table whose columns pass through."""
    suffix, is_typed = format_of(path), source is None or source.is_typed
    if path is None:
        yield (writer := _Delimited(sys.stdout.buffer, names, ",", is_typed))
        writer.finish()
        return
    with replacing(path) as file:
        chosen: Writer
        if suffix == ".xlsx":
            from . import workbook_writer

            chosen = workbook_writer.Writer(file, names, not is_typed)
        elif suffix == ".parquet":
            chosen = _Parquet(file, names, source and source.schema)
        else:
            file.write(codecs.BOM_UTF8 if source and source.needs_byte_order_mark else b"")
            chosen = _Delimited(file, names, "," if suffix == ".csv" else "\t", is_typed)
        try:
            yield chosen
        except BaseException:
            chosen.abandon()
            raise
        chosen.finish()


def save(path: Path, columns: dict[str, Any]) -> None:
    with open_writer(path, list(columns)) as writer:
        writer.write([pa.array(values, from_pandas=True) for values in columns.values()], {})
