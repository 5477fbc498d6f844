"""A result as a short table with units."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

from .._calls.codes import CODES
from .._calls.containers import is_lazy
from .._kernel.request import UNITS

_FIRST = ("phase", "status", "T", "p", "rho", "h", "u", "s", "Q", "conductivity", "viscosity", "cp", "cv")

#: A whole result leaves these to `to_pandas`.
_DETAILS = frozenset(("dilute", "residual", "critical", "diffusivity", "expansivity", "compressibility"))

#: So many states are shown at either end.
_ENDS = 2


def _cell(name: str, value: Any) -> str:
    """`dataclasses.replace` can put anything into a field."""
    if value is np.ma.masked:
        return "--"
    if not isinstance(value, int | float | np.integer | np.floating):
        return str(value)
    if name in CODES:
        return next((code.name for code in CODES[name] if code == value), str(value))
    return f"{value:.0f}" if 1e5 <= abs(float(value)) < 1e10 else f"{value:.6g}"


def _cells(name: str, values: Any) -> list[str]:
    if is_lazy(values):
        return ["not computed"]
    if hasattr(type(values), "data_vars"):
        return [f"a Dataset of {', '.join(map(str, values.data_vars))}"]
    array = np.asanyarray(values)
    flat, size = array.flat, array.size
    indices = range(size) if size <= 2 * _ENDS + 1 else [*range(_ENDS), None, *range(size - _ENDS, size)]
    return ["..." if i is None else _cell(name, flat[i]) for i in indices]


def _table(kind: str, values: Mapping[str, Any]) -> tuple[str, list[list[str]]]:
    """The title, and a row for each field: its name, its values and its unit."""
    names = list(dict.fromkeys(name for name in (*_FIRST, *values) if name in values))
    shape = getattr(values["status"], "shape", ())
    if values.keys() >= _DETAILS - {"expansivity", "compressibility"}:
        is_void = {name for name in names if isinstance(values[name], float) and math.isnan(values[name])}
        names = [name for name in names if name not in _DETAILS | is_void]
    rows = [[name, *_cells(name, values[name]), UNITS.get(name, "")] for name in names]
    width = max(map(len, rows))
    title = kind + f" of shape {tuple(shape)}" * bool(shape)
    return title, [[*row[:-1], *[""] * (width - len(row)), row[-1]] for row in rows]


def text(kind: str, values: Mapping[str, Any]) -> str:
    title, rows = _table(kind, values)
    first, *widths, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ("  ".join(["", name.ljust(first), *map(str.rjust, cells, widths), unit]) for name, *cells, unit in rows)
    return "\n".join([title, *map(str.rstrip, lines)])


def html(kind: str, values: Mapping[str, Any]) -> str:
    title, rows = _table(kind, values)
    left = ' style="text-align: left"'
    body = "".join(
        f"<tr><th{left}>{name}</th>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}<td{left}>{unit}</td></tr>"
        for name, *cells, unit in rows
    )
    return f"<table><caption>{title}</caption>{body}</table>"
