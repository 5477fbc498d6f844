"""A result as a pandas object."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._calls.codes import CODES, Phase, Status
from .._calls.containers import is_lazy
from .._kernel.request import UNITS

_UNDER_A_MASK = {"status": Status.INVALID, "phase": Phase.UNKNOWN}


def _index(pd: Any, like: Any) -> Any:
    """The labels of the states that came in, in the order of `ravel`."""
    if isinstance(like, pd.Series):
        return like.index
    if isinstance(like, pd.DataFrame):
        levels, names = [axis.to_flat_index() for axis in like.axes], [axis.name for axis in like.axes]
        return pd.MultiIndex.from_product(levels, names=names)
    if hasattr(type(like), "to_series"):
        return like.to_series().index
    return pd.MultiIndex.from_product([range(length) for length in like.shape]) if like.ndim > 1 else None


def to_pandas(values: Mapping[str, Any]) -> Any:
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: pip install pandas") from error
    if hasattr(type(values["status"]), "data_vars"):
        raise TypeError("a result of Datasets has no one row for each state; pass one variable at a time")
    if is_lazy(values["status"]):  # together, so that the kernel runs once
        (values,) = sys.modules["dask"].compute(dict(values))
    like = values["status"]
    plain = {
        name: np.ma.filled(each, _UNDER_A_MASK.get(name, np.nan)) if np.ma.isMA(each) else np.asarray(each)
        for name, each in values.items()
    }
    if np.ndim(like):
        columns = {name: np.broadcast_to(each, like.shape).ravel() for name, each in plain.items()}
        table = pd.DataFrame(columns, index=_index(pd, like), copy=True)
    else:
        table = pd.Series({name: CODES.get(name, float)(each.item()) for name, each in plain.items()}, dtype=object)
    table.attrs["units"] = {name: UNITS[name] for name in values if name in UNITS}
    return table
