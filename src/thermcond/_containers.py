"""pandas, xarray and Dask, through NumPy's ufunc protocol; and inputs that carry a unit or a mask.

Each container unwraps itself, calls us again with what it holds, and wraps the result. So they nest, as
xarray around Dask does, and none of their packages is imported here.
"""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from ._units import SI_UNITS, to_si


def is_container(value: Any) -> bool:
    """Whether it needs more than np.asarray. Array subclasses may carry a mask or a unit."""
    return type(value) is not np.ndarray and hasattr(type(value), "__array_ufunc__")


def _wraps_itself(value: Any) -> bool:
    return is_container(value) and not isinstance(value, np.ndarray)


def is_lazy(value: Any) -> bool:
    return hasattr(type(value), "__dask_graph__") and value.__dask_graph__() is not None


def _in_si(name: str, value: Any) -> Any:
    if hasattr(type(value), "quantity"):  # a pint-pandas array
        value = value.quantity
    if hasattr(type(value), "m_as"):
        return value.m_as(SI_UNITS[name])
    if isinstance(value, np.ndarray) and (hasattr(value, "unit") or hasattr(value, "units")):
        raise TypeError(
            f"{name} carries a unit that thermcond cannot convert; pass SI numbers or a Pint quantity"
        )
    attributes = getattr(value, "attrs", None)
    if attributes:
        # They describe the input, and the container would copy them to the result.
        value = copy.copy(value)
        value.attrs = {}
        if unit := attributes.get("units"):
            value = to_si(name, value, str(unit))
    return value


def _as_floats(value: Any) -> Any:
    if isinstance(value, np.ma.MaskedArray):
        return value.astype(float).filled(np.nan)
    if (
        hasattr(getattr(value, "dtype", None), "na_value") and value.dtype.kind in "fiu"
    ):  # nullable pandas types
        return value.to_numpy(dtype=float, na_value=np.nan)
    return value


class Elementwise:
    """Enough of a ufunc for the containers to dispatch on."""

    signature = None

    def __init__(
        self, function: Callable[..., Any], inputs: tuple[str, ...], outputs: dict[str, type]
    ) -> None:
        self._function, self._inputs, self._outputs = function, inputs, outputs
        self.__name__ = "thermcond"
        self.nin, self.nout = len(inputs), len(outputs)

    def __call__(self, *arguments: Any) -> Any:
        values = [_in_si(name, value) for name, value in zip(self._inputs, arguments, strict=True)]
        for value in filter(_wraps_itself, values):
            if self.nout > 1 and hasattr(value, "map_blocks") and hasattr(value, "blocks"):
                if any(hasattr(other, "dims") for other in values):
                    continue
                # Dask's own arrays dispatch one output only, so each block's outputs travel as a record.
                records = Elementwise(self._as_records, self._inputs, {"records": object})(*values)
                return tuple(records[name] for name in self._outputs)
            result = value.__array_ufunc__(self, "__call__", *values)
            if result is not NotImplemented:
                return self._named(result)
        return self._on_arrays(values)

    def _named(self, result: Any) -> Any:
        def named(value: Any, name: str) -> Any:
            return value.rename(name) if hasattr(value, "rename") and hasattr(value, "name") else value

        if self.nout == 1:
            return named(result, next(iter(self._outputs)))
        return tuple(named(value, name) for value, name in zip(result, self._outputs, strict=True))

    def _as_records(self, *values: Any) -> Any:
        results = self._function(*values)
        records = np.empty(np.shape(results[0]), list(self._outputs.items()))
        for name, result in zip(self._outputs, results, strict=True):
            records[name] = result
        return records

    def _on_arrays(self, values: list[Any]) -> Any:
        result = self._function(*map(_as_floats, values))
        masks = [np.ma.getmaskarray(value) for value in values if isinstance(value, np.ma.MaskedArray)]
        if not masks:
            return result

        def masked(value: Any) -> Any:
            mask = np.any([np.broadcast_to(each, np.shape(value)) for each in masks], axis=0)
            return np.ma.masked_array(value, mask)

        return masked(result) if self.nout == 1 else tuple(map(masked, result))
