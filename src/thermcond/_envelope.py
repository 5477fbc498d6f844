"""The states of a phase envelope, as T and rho: the one pair that has a single state all the way round."""

from collections.abc import Callable
from itertools import compress
from typing import Any

import numpy as np

from ._basics.types import Floats
from ._calls.codes import Status
from ._thermo.chebyshev import Series
from ._thermo.substance import CriticalPoint, PlainSeries, Substance

_POINTS_ON_A_LINE = 100

#: Between the ends of a mixture's two lines, the density changes by this share from one point to the next.
_DENSITY_STEP = 0.03

#: They find T to a billionth of the bracket, which is within the margin at which a state counts as saturated.
_HALVINGS = 30

#: If `flash` has no value at the critical point itself, its T is raised by the first of these shares that gives one.
_NUDGES = np.r_[0.0, np.geomspace(1e-10, 1e-3, 15)]

Flash = Callable[..., Any]


def _line(flash: Flash, T_start: float, T_end: float, Q: int) -> Floats:
    """T and rho, from the cold end. The points close up towards the other, where the density changes fastest."""
    T = T_end - (T_end - T_start) * np.linspace(1, 0, _POINTS_ON_A_LINE + 1)[:-1] ** 2.5
    return np.array([T, flash(T=T, Q=Q).rho])


def _where_isochores_leave(flash: Flash, rho: Floats, wet: float, dry: float) -> Floats:
    """T and rho. Next to a mixture's critical point, T with Q fits two states or none."""
    low, high = np.full(rho.shape, wet), np.full(rho.shape, dry)
    for _ in range(_HALVINGS):
        is_dry = flash(T=(middle := (low + high) / 2), rho=rho).status <= Status.EXTRAPOLATED
        low, high = np.where(is_dry, low, middle), np.where(is_dry, middle, high)
    return np.array([high, rho])


def _between(start: float, end: float) -> Floats:
    return np.geomspace(start, end, int(abs(np.log(start / end)) / _DENSITY_STEP) + 2)[1:-1]


def states(flash: Flash, substance: Substance, name: str) -> Floats:
    """T and rho. `flash` must ignore errors."""
    record, critical = substance.saturation, CriticalPoint(*substance.saturation["critical"])
    if not (record["bubble"] and critical.T > 0):
        raise ValueError(f"{name} has no closed envelope; flash with Q=0 or Q=1 gives the points that its lines have")

    def saturated(points: Floats, Q: int) -> Floats:
        found = flash(T=points[0], rho=points[1])
        return points[:, (found.status <= Status.EXTRAPOLATED) & (found.Q == Q) & ((found.rho < critical.rho) == Q)]

    def line(series: list[PlainSeries], Q: int) -> Floats:
        edges = Series.from_plain(series[0]).edges
        return saturated(_line(flash, max(edges[0], record["T_min"]), max(edges[-1], critical.T), Q), Q)

    bubble, dew = line(record["bubble"], 0), line(record["dew"], 1)
    if substance.mixing is not None:
        bracket = min(bubble[0, -1], dew[0, -1]), 1.001 * record["T_top"]
        rho = np.r_[_between(bubble[1, -1], critical.rho), _between(dew[1, -1], critical.rho)]
        cap = _where_isochores_leave(flash, rho, *bracket)
        bubble, dew = np.hstack([bubble, saturated(cap, 0)]), np.hstack([dew, saturated(cap, 1)])
    has_value = (flash(T=T, rho=critical.rho).status <= Status.EXTRAPOLATED for T in critical.T * (1 + _NUDGES))
    T_critical = critical.T * (1 + next(compress(_NUDGES, has_value), 0.0))
    return np.hstack([bubble, [[T_critical], [critical.rho]], dew[:, ::-1]])
