"""What `evaluate` returns."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ._kernel import kernel
from ._status import Status
from ._types import Floats, Record

Field = kernel.Field


@dataclass(frozen=True, eq=False)
class State:
    """Floats for a scalar call; otherwise arrays, or the kind of container that came in.

    Every field but `status` is NaN where a state has no value.
    """

    conductivity: Any  #: W/(m K)
    dilute: Any  #: its dilute-gas part
    residual: Any  #: its residual part
    critical: Any  #: its critical enhancement
    T: Any  #: K
    p: Any  #: Pa
    rho: Any  #: kg/m3
    cp: Any  #: J/(kg K)
    cv: Any  #: J/(kg K)
    viscosity: Any  #: Pa s; `Fluid.model.viscosity_is_estimate` tells how far to trust it
    prandtl: Any
    diffusivity: Any  #: m2/s
    uncertainty: Any  #: relative, 95 %, as the model's authors state it; NaN where we hold no such figure
    status: Any  #: a `Status`, or an array of their numbers


FIELD_NAMES = tuple(field.name for field in fields(State))
FIELD_TYPES: dict[str, type] = {name: np.int8 if name == "status" else float for name in FIELD_NAMES}
_KERNEL_ROWS = {name: int(row) for name in FIELD_NAMES for row in Field if row.name == f"F_{name.upper()}"}
_OK, _INVALID, _MISSING = map(int, (Status.OK, Status.INVALID, kernel.Code.MISSING))


def _where(condition: Any, then: Any, otherwise: Any) -> Any:
    """np.where takes microseconds, which a call for one state cannot spare."""
    if type(condition) is bool:
        return then if condition else otherwise
    return np.where(condition, then, otherwise)


def _uncertainty(regions: list[Record], state: dict[str, Any]) -> Any:
    """The first region that holds a state gives its figure; a region without a value gives none."""
    result = np.nan
    for region in reversed(regions):
        inside = state["status"] == _OK
        for key, limit in region.items():
            name, _, bound = key.partition("_")
            if bound:
                inside &= state[name] >= limit if bound == "min" else state[name] <= limit
        result = _where(inside, region.get("value", np.nan), result)
    return result


def public_fields(rows: Floats | list[float], regions: list[Record]) -> list[Any]:
    """State's fields, in order, from the kernel's rows for many states or its numbers for one."""
    state: dict[str, Any] = {name: rows[row] for name, row in _KERNEL_ROWS.items()}
    state["status"] = _where(state["status"] == _MISSING, _INVALID, state["status"])
    state["prandtl"] = state["cp"] * state["viscosity"] / state["conductivity"]
    capacity = state["rho"] * state["cp"]
    is_dilute = capacity < 1e-300
    state["diffusivity"] = _where(is_dilute, np.inf, state["conductivity"] / (capacity + is_dilute))
    state["uncertainty"] = _uncertainty(regions, state)
    return [state[name] for name in FIELD_NAMES]
