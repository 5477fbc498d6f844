"""Reads Parquet, with the units that pandas or a field's own metadata states."""

import json
import re
import warnings
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from .chunk import Chunk, Table
from .columns import Finder
from .header import locate, with_units
from .names import TEXTS, UnitSource

_CHUNK_CELLS = 2_000_000


def _units_of_pandas(schema: Any) -> dict[Any, Any]:
    try:
        return dict(json.loads((schema.metadata or {}).get(b"PANDAS_ATTRS", b"{}"))["units"])
    except (ValueError, KeyError, TypeError, RecursionError):
        return {}


def _stated_units(schema: Any, stated: dict[Any, Any]) -> list[str]:
    """A unit in a column's name comes first."""
    found = []
    for field in schema:
        own = (field.metadata or {}).get(b"units") or (field.metadata or {}).get(b"unit") or b""
        unit = str(stated.get(field.name) or own.decode(errors="replace"))
        found.append("" if re.search(r"[)\]]\s*$", field.name) else unit)
    return found


def read(file: BinaryIO, find: Finder) -> Table:
    source = pyarrow.parquet.ParquetFile(file)
    schema, total = source.schema_arrow, source.metadata.num_rows
    done = 0

    def chunks() -> Iterator[Chunk]:
        nonlocal done
        for batch in source.iter_batches(max(min(_CHUNK_CELLS // len(schema), 1 << 18), 1)):
            done += len(batch)
            yield Chunk(batch.columns, np.arange(done - len(batch), done) + 1)
        if not done:
            yield Chunk([pa.array([], field.type) for field in schema], np.arange(0))

    stated = _units_of_pandas(schema)
    header = locate([with_units(schema.names, _stated_units(schema, stated))], find, has_body=False)
    if (gone := [name for name in stated if name not in schema.names]) and (
        bare := [column.name for column in header.columns.values() if not column.unit and column.quantity not in TEXTS]
    ):
        message = (
            f"attrs['units'] names a column {gone[0]!r} that is gone, and {bare[0]!r} has no unit; --unit gives one"
        )
        warnings.warn(message, stacklevel=1)
    columns = {
        key: column if column.name == schema.names[column.index] else column._replace(unit_source=UnitSource.ATTRIBUTE)
        for key, column in header.columns.items()
    }
    header = header._replace(names=schema.names, columns=columns, rows=0)
    return Table(header, chunks(), lambda: done / max(total, 1), least_rows=lambda: total, is_typed=True, schema=schema)
