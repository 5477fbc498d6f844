"""Cells that hold a unit beside their number, as in `8.1 °C`."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from .._basics import units
from .._basics.types import Floats
from .chunk import PLAIN_NUMBER, as_text, is_text
from .names import NAMES, TEXTS, Column, UnitSource, as_unit

_NUMBER_AND_UNIT = r"^\s*(?P<number>[-+−]?[\d.,]+(?:[eE][-+]?\d+)?)[\s\x{a0}\x{202f}]*(?P<unit>[^\d\s.,%eE].*?)\s*$"
_SAMPLE = 2000


def _split(cells: Any) -> tuple[Any, Any]:
    """The cells without their units, and those, with "" for none."""
    number, unit = pc.extract_regex(cells, _NUMBER_AND_UNIT).flatten()
    return pc.coalesce(number, cells), unit.fill_null("")


def with_unit_of_cells(column: Column, cells: Any) -> Column:
    """A column without a unit takes that of its first cell, if most of its numbers have one."""
    if column.quantity not in NAMES or column.quantity in (*TEXTS, "U") or not is_text(cells):
        return column
    sample = as_text(cells[:_SAMPLE])
    stated = [unit for text in _split(sample)[1].to_pylist() if text and (unit := as_unit(column.quantity, text))]
    if stated and column.unit:
        return column._replace(unit_source=UnitSource.NAME | UnitSource.CELLS)
    if len(stated) > pc.match_substring_regex(sample, PLAIN_NUMBER).true_count:
        return column._replace(unit=stated[0], unit_source=UnitSource.CELLS)
    return column


def numbers_and_scales(column: Column, cells: Any, atmosphere: float) -> tuple[Any, Floats, Floats]:
    """The text of each number, and the factor and offset to its column's unit; NaN where there is no telling."""
    numbers, stated = _split(as_text(cells))
    encoded, scales = pc.dictionary_encode(stated), []
    context = units.Context(1.0, atmosphere)
    factor, offset = units.conversion(column.quantity, column.unit, context)
    unit_of_bare_cells = column.unit if UnitSource.NAME in column.unit_source else None
    for text in encoded.dictionary.to_pylist():
        unit = as_unit(column.quantity, text) if text else unit_of_bare_cells
        if unit is None or units.is_molar(column.quantity, unit) != units.is_molar(column.quantity, column.unit):
            scales.append((np.nan, np.nan))
        else:
            own_factor, own_offset = units.conversion(column.quantity, unit, context)
            scales.append((own_factor / factor, (own_offset - offset) / factor))
    factors, offsets = np.reshape(scales, (-1, 2))[np.asarray(encoded.indices)].T
    return numbers, factors, offsets
