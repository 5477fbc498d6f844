"""The calls of PropsSI and PropsSImulti that are not handed over as they are: long arrays, and our own outputs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._basics.types import Floats
from .._kernel import dropin
from . import pieces
from .changes import changes

#: From the outputs and two columns of inputs to CoolProp's table. It raises ValueError if there is none.
Ask = Callable[[list[str], Floats, Floats], Any]


def _names_in(outputs: object) -> list[str]:
    """Empty if CoolProp is to judge them."""
    if isinstance(outputs, str):
        return [outputs]
    is_list = isinstance(outputs, list | tuple) or (isinstance(outputs, np.ndarray) and outputs.ndim == 1)
    names = list(outputs) if is_list else []  # type: ignore[call-overload]
    return names if all(isinstance(name, str) for name in names) else []


def _columns(a: object, b: object) -> Sequence[Floats]:
    """Of one length. Empty if CoolProp is to judge them."""
    columns = [dropin.numbers_in(a), dropin.numbers_in(b)]
    if any(column is None for column in columns):
        return ()
    lengths = {np.size(column) for column in columns}
    return () if 0 in lengths or len(lengths - {1}) > 1 else np.broadcast_arrays(*map(np.atleast_1d, columns))


def _pace(fluid: str) -> pieces.Pace:
    return pieces.MIXTURE if "&" in fluid or ".mix" in fluid.lower() else pieces.ONE_FLUID


def _table(ask: Ask, names: list[str], a: Floats, b: Floats, fluid: str, inputs: str) -> Floats:
    return pieces.in_pieces(partial(ask, names), a, b, _pace(fluid), "|" in inputs)


def props(outputs: Any, first: Any, a: Any, second: Any, b: Any, fluid: Any) -> Any:
    function, names = changes.library().PropsSI, _names_in(outputs)
    columns = _columns(a, b) if names and all(isinstance(each, str) for each in (first, second, fluid)) else ()
    if not columns or len(columns[0]) <= _pace(fluid).first:
        return function(outputs, first, a, second, b, fluid)

    def ask(names: list[str], a: Floats, b: Floats) -> Any:
        return function(names, first, a, second, b, fluid)

    table = _table(ask, names, *columns, fluid, first + second)
    return table if min(table.shape) > 1 else table.ravel()


def PropsSImulti(*arguments: Any) -> Any:
    """PropsSImulti(outputs, name1, values1, name2, values2, back_end, fluids, fractions), as CoolProp's."""
    function = changes.library().PropsSImulti
    if len(arguments) != 8:
        return function(*arguments)
    outputs, first, a, second, b, back_end, fluids, fractions = arguments
    names, columns = _names_in(outputs), _columns(a, b)
    is_plain = all(isinstance(each, str) for each in (first, second, back_end)) and not isinstance(outputs, str)
    if not (is_plain and names and columns and _names_in(fluids) and np.shape(a) == np.shape(b) != ()):
        return function(*arguments)

    def ask(names: list[str], a: Floats, b: Floats) -> Any:
        if rows := function(names, first, a.tolist(), second, b.tolist(), back_end, fluids, fractions):
            return rows
        raise ValueError

    try:
        return _table(ask, names, *columns, "&".join(fluids), first + second).tolist()
    except ValueError:  # CoolProp has kept the cause as its error string
        return []
