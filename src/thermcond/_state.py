"""What `evaluate` returns."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ._kernel import kernel
from ._status import Status
from ._types import Floats, Record

Field = kernel.Field


@dataclass(frozen=True, slots=True, eq=False)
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
_KERNEL_ROWS = {name: int(row) for name in FIELD_NAMES for row in Field if row.name == f"F_{name.upper()}"}


def _uncertainty(regions: list[Record], state: dict[str, Floats]) -> Floats:
    """The first region that holds a state gives its figure; a region without a value gives none."""
    result = np.full(state["T"].size, np.nan)
    for region in reversed(regions):
        inside = state["status"] == Status.OK
        for key, limit in region.items():
            name, _, bound = key.partition("_")
            if bound:
                inside &= state[name] >= limit if bound == "min" else state[name] <= limit
        result[inside] = region.get("value", np.nan)
    return result


def public_fields(rows: Floats, regions: list[Record]) -> dict[str, Floats]:
    """State's fields from the kernel's."""
    state = {name: rows[row] for name, row in _KERNEL_ROWS.items()}
    state["status"] = np.where(state["status"] == kernel.Code.MISSING, float(Status.INVALID), state["status"])
    state["prandtl"] = state["cp"] * state["viscosity"] / state["conductivity"]
    with np.errstate(divide="ignore", over="ignore"):  # the dilute gas's is infinite
        state["diffusivity"] = state["conductivity"] / (state["rho"] * state["cp"])
    state["uncertainty"] = _uncertainty(regions, state)
    return state
