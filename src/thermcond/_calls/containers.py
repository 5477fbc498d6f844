"""Containers, through NumPy's ufunc protocol; and inputs that carry a unit or a mask.

Each container unwraps itself, calls us again with what it holds, and wraps the result. So they nest, as
xarray around Dask does, and none of their packages is imported here.
"""

import math
import operator
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._basics.units import SI_UNITS
from . import unit_attributes


def is_container(value: Any) -> bool:
    """Whether it needs more than np.asarray. Array subclasses may carry a mask or a unit."""
    return type(value) not in (float, np.ndarray) and hasattr(type(value), "__array_ufunc__")


def _wraps_itself(value: Any) -> bool:
    """Those with labelled axes. Others, such as Polars, dispatch true ufuncs only, and are read as plain arrays."""
    return is_container(value) and (hasattr(type(value), "axes") or hasattr(type(value), "dims"))


def is_lazy(value: Any) -> bool:
    return hasattr(type(value), "__dask_graph__") and value.__dask_graph__() is not None


def _in_si(name: str, value: Any) -> Any:
    if hasattr(type(value), "quantity"):  # a pint-pandas array
        value = value.quantity
    if hasattr(type(value), "m_as"):
        return value.m_as(SI_UNITS[name])
    if isinstance(value, np.ndarray) and (hasattr(value, "unit") or hasattr(value, "units")):
        raise TypeError(f"{name} carries a unit that thermcond cannot convert; pass SI numbers or a Pint quantity")
    if not hasattr(type(value), "attrs"):
        return value
    return unit_attributes.in_si(name, value, lambda convert: Elementwise(convert, (name,), {name: float}))


def _without_na(value: Any) -> Any:
    """pandas would hand over a nullable column's raw numbers, with anything at all under its NA."""
    dtypes: Any = value.dtypes if hasattr(type(value), "columns") and hasattr(type(value), "axes") else None
    dtypes = [getattr(value, "dtype", None)] if dtypes is None else dtypes
    return value.astype(float) if any(hasattr(dtype, "na_value") and dtype.kind in "fiu" for dtype in dtypes) else value


class Elementwise:
    """Enough of a ufunc for the containers to dispatch on."""

    signature = None

    def __init__(self, function: Callable[..., Any], inputs: tuple[str, ...], outputs: Mapping[str, type]) -> None:
        self._function, self._inputs, self._outputs = function, inputs, outputs
        self.__name__ = "thermcond"
        self.nin, self.nout = len(inputs), len(outputs)

    def __call__(self, *arguments: Any) -> Any:
        if any(hasattr(type(value), "to_dask_array") and value.ndim for value in arguments):
            raise TypeError(
                "for a Dask DataFrame or Series, use map_partitions, or pass its columns as Dask arrays: df['T'].values"
            )
        values = [_without_na(_in_si(name, value)) for name, value in zip(self._inputs, arguments, strict=True)]
        blocked = tuple(filter(None, [getattr(sys.modules.get("dask.array"), "Array", None)]))
        for value in filter(_wraps_itself, values):
            if (result := value.__array_ufunc__(self, "__call__", *values)) is not NotImplemented:
                return self._named(result)
        if any(isinstance(value, blocked) for value in values):
            return self._by_blocks(values)
        return self._on_arrays(*values)

    def _by_blocks(self, values: list[Any]) -> Any:
        """Dask's side of the protocol takes one output only, and finds its type by a call on made-up states."""
        if any(math.isnan(length) for value in values for length in getattr(value, "shape", ())):
            return self._by_unsized_blocks(values)
        signature = "->".join(",".join(["()"] * count) for count in (self.nin, self.nout))
        meta: tuple[Any, ...] = tuple(np.empty(0, dtype) for dtype in self._outputs.values())
        return sys.modules["dask.array"].apply_gufunc(
            self._on_arrays, signature, *values, meta=meta if self.nout > 1 else meta[0], allow_rechunk=True
        )

    def _by_unsized_blocks(self, values: list[Any]) -> Any:
        """The columns of a Dask DataFrame: their blocks match, but nobody knows how long they are."""
        map_blocks = sys.modules["dask.array"].map_blocks
        shapes = {value.numblocks for value in values if is_lazy(value)}
        if len(shapes - {()}) > 1 or any(np.ndim(value) for value in values if not is_lazy(value)):
            raise ValueError("a Dask array of unknown size goes with scalars, or with columns of the same DataFrame")
        empty = (0,) * len(max(shapes))
        metas: list[Any] = [np.empty(empty, dtype) for dtype in self._outputs.values()]
        blocks = map_blocks(self._on_arrays, *values, meta=metas[0])
        if self.nout == 1:
            return blocks
        return tuple(map_blocks(operator.getitem, blocks, i, meta=meta) for i, meta in enumerate(metas))

    def _named(self, result: Any) -> Any:
        def named(value: Any, name: str) -> Any:
            return value.rename(name) if hasattr(type(value), "rename") and hasattr(type(value), "name") else value

        if self.nout == 1:
            return named(result, next(iter(self._outputs)))
        return tuple(named(value, name) for value, name in zip(result, self._outputs, strict=True))

    def _on_arrays(self, *values: Any) -> Any:
        result = self._function(*(np.ma.filled(v.astype(float), np.nan) if np.ma.isMA(v) else v for v in values))
        masks = [np.ma.getmaskarray(value) for value in values if isinstance(value, np.ma.MaskedArray)]
        if not masks:
            return result

        def masked(value: Any) -> Any:
            mask = np.any([np.broadcast_to(each, np.shape(value)) for each in masks], axis=0)
            return np.ma.masked_array(value, mask)

        return masked(result) if self.nout == 1 else tuple(map(masked, result))


def elementwise(function: Callable[..., Any], names: Sequence[str], outputs: Mapping[str, type], *values: Any) -> Any:
    """Those of `values` that have no name are plain numbers, as a quality is."""
    if not any(map(is_container, values)):
        return function(*values)
    return Elementwise(function, (*names, *["Q"] * (len(values) - len(names))), outputs)(*values)
