"""The calls of PropsSI and PropsSImulti that are not handed over as they are: long arrays, and our own outputs."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._basics.types import Floats
from .._kernel import dropin
from . import own_models, pieces
from .changes import changes
from .keys import kind_of
from .own_models import OwnModel
from .solvers import Fractions

#: From the outputs and two columns of inputs to CoolProp's table. It raises ValueError if there is none.
Ask = Callable[[list[str], Floats, Floats], Any]

#: What our models need of a state.
_STATE = ["T", "P", "Dmolar", "Q"]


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


def _if_wanted(found: tuple[OwnModel, Fractions] | None, names: list[str]) -> tuple[OwnModel, Fractions] | None:
    return found if found and any(found[0].gives(kind_of(name)) for name in names) else None


def _with_own_outputs(model: OwnModel, x: Fractions, ask: Ask, names: list[str], a: Floats, b: Floats) -> Floats:
    table = np.array(ask([*names, *_STATE], a, b)).reshape(len(a), -1)
    columns = [(column, kind) for column, kind in enumerate(map(kind_of, names)) if model.gives(kind)]
    for row in table:
        T, p, rho, Q = row[len(names) :].tolist()
        for column, kind in columns if math.isfinite(T) else ():
            is_tension = kind == dropin.Kind.SURFACE_TENSION
            value = model.tension(p, Q, x) if is_tension else model.transport(kind, T, rho, Q, x)
            if math.isfinite(value):
                row[column] = value
            elif math.isfinite(row[column]):
                model.gave_way(kind)
    return table[:, : len(names)]


def _table(
    ask: Ask,
    names: list[str],
    columns: Sequence[Floats],
    fluid: str,
    inputs: str,
    own: tuple[OwnModel, Fractions] | None,
) -> Floats | None:
    """None if only the call itself tells how CoolProp fails."""
    if own is None:
        return pieces.in_pieces(partial(ask, names), columns[0], columns[1], _pace(fluid), "|" in inputs)
    try:
        table = _table(partial(_with_own_outputs, *own, ask), names, columns, fluid, inputs, None)
    except ValueError:
        table = None
    if table is not None and np.isfinite(table).any():
        return table
    return _table(ask, names, columns, fluid, inputs, None) if len(columns[0]) > 1 else None


def props(outputs: Any, first: Any, a: Any, second: Any, b: Any, fluid: Any) -> Any:
    function, names = changes.library().PropsSI, _names_in(outputs)
    columns = _columns(a, b) if names and all(isinstance(each, str) for each in (first, second, fluid)) else ()
    own = _if_wanted(own_models.of_text(fluid), names) if columns else None

    def ask(names: list[str], a: Floats, b: Floats) -> Any:
        return function(names, first, a, second, b, fluid)

    is_whole = not columns or (own is None and len(columns[0]) <= _pace(fluid).first)
    if is_whole or (table := _table(ask, names, columns, fluid, first + second, own)) is None:
        return function(outputs, first, a, second, b, fluid)
    if table.size == 1 and isinstance(outputs, str) and np.ndim(a) == np.ndim(b) == 0:
        return table.item()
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

    text = "&".join(fluids)
    x = dropin.numbers_in(fractions)
    if len(fluids) == 1:
        own = own_models.of_text(f"{back_end}::{text}")
    else:
        own = own_models.of_fluids(back_end, fluids, x.tolist()) if isinstance(x, np.ndarray) else None
    try:
        table = _table(ask, names, columns, text, first + second, _if_wanted(own, names))
    except ValueError:  # CoolProp has kept the cause as its error string
        return []
    return function(*arguments) if table is None else table.tolist()
