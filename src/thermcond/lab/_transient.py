"""Reduces a transient hot-wire run: Perkins & Huber 2011, eq 1."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import median_filter

from .._basics.alerts import warn
from .._basics.types import Floats
from . import _trace
from ._measurements import DataWarning
from ._record import Record, checked
from ._run import NO_FIT, Run, regress
from ._trace import FEWEST_POINTS
from ._wire import Cell, exact_rise

#: Beyond its noise, a trace may lie this share of its rise across the window from the model. A slope that doubles does.
_WORST_MISFIT = 0.03

#: K. A radius that is a tenth off shifts the rise by less.
_LEAST_ZERO = 0.2


@dataclass(frozen=True)
class Reduction:
    conductivity: float  #: W/(m K)
    diffusivity: float  #: m2/s, from the intercept, so it takes up any error in the zero of the rise
    T: float  #: the wire's mean temperature over the window, to which the result belongs, K
    slope_uncertainty: float  #: relative, k = 2, from the scatter alone
    window: tuple[float, float]  #: s after the start
    curvature: float  #: relative change of the corrected slope across the window
    notes: tuple[str, ...]  #: what was wrong with the trace; each is also given as a DataWarning
    start: float = 0.0  #: when the heating began, on the trace's own clock, s


def _within(time: Floats, start: float, end: float) -> NDArray[np.bool_]:
    return (time >= start * (1 - 1e-9)) & (time <= end * (1 + 1e-9))


def _choose_window(run: Run) -> tuple[NDArray[np.bool_], list[str]]:
    """The last nine tenths of the run, as in the papers, or else its longest straight stretch."""
    time = run.time
    first, last = max(time[0], min(time[-1] / 10, 0.1)), time[-1]
    usual = _within(time, first, last)
    if usual.sum() < FEWEST_POINTS:
        usual = time > 0
    bend, is_bent = run.bend(run.solve(usual), usual)
    if not is_bent:
        return usual, []
    spans = [(a, b) for a in first * np.array([0.5, 1, 1.5, 2, 3]) for b in last * 0.92 ** np.arange(30) if b > 2.5 * a]
    windows = sorted((w for w in (_within(time, *span) for span in spans) if w.sum() >= FEWEST_POINTS), key=np.sum)
    chosen = windows[0] if windows else usual
    for _ in range(2):  # each test is linearised about the last choice
        linear = run.solve(chosen)
        straight = [w for w in windows if not run.bend(linear, w)[1]]
        if not straight:
            return usual, []
        chosen = max(straight, key=lambda w: np.ptp(np.log(time[w])) * math.sqrt(w.sum()))
    # A bend does harm some time before it shows.
    start, end = time[chosen][[0, -1]]
    if end < last and (shorter := _within(time, start, 0.8 * end)).sum() >= FEWEST_POINTS:
        chosen = shorter
    note = f"the slope changes by {100 * bend:+.2g} % between {first:.3g} and {last:.3g} s ({_cause(run, bend)})"
    return chosen, [f"{note}, so only {start:.3g} to {time[chosen][-1]:.3g} s is fitted"]


def _cause(run: Run, bend: float) -> str:
    causes = ["a wrong zero of the rise: give the fluid's heat capacity"] * (run.heat_capacity is None)
    if bend > 0:
        causes += ["a slow or late start", "a drift", "a wrong radius or heat capacity"]
    else:
        causes += ["convection", "a drift"] + ["radiation"] * (not run.cell.emissivity)
        causes += ["the outer wall: give the cell's radius"] * math.isinf(run.cell.cell_radius)
    return "; or ".join(causes)


def transient(
    time: ArrayLike,
    rise: ArrayLike,
    *,
    power: float,
    cell: Cell,
    T0: float,
    heat_capacity: float | None = None,
    window: tuple[float, float] | None = None,
    start: float | None = None,
) -> Reduction:
    """Conductivity and diffusivity from one run.

    Parameters
    ----------
    time, rise
        The time, s, and the wire's measured rise, K. The rise may also be the wire's temperature, in K or °C.
    power, T0
        Heating per length of wire, W/m, and the cell's temperature before the run, K.
    heat_capacity
        The fluid's rho cp, J/(m3 K). With it, an error in the zero of the rise cannot spoil the corrections.
    window
        The times between which to fit, in s after the start. By default the straight part is found.
    start
        The time at which the heating began, s. By default it is 0, unless the trace stays level for longer.
        The samples before it give the zero of the rise.
    """
    if not all(0 < value < math.inf for value in (power, T0, 1.0 if heat_capacity is None else heat_capacity)):
        raise ValueError("power, T0 and heat_capacity must be positive")
    record, notes = Record(*checked(time, rise), power, cell, T0, heat_capacity), []
    if start is None:
        start = record.found_start()
        notes += [f"the heating starts at {round(start, 5)} s; start= states another time"] * bool(start)
    run, about_record = record.run_from(start)
    inside, about_window = _choose_window(run) if window is None else (_within(run.time, *window), [])
    notes += about_record + about_window
    if inside.sum() < FEWEST_POINTS:
        raise ValueError(f"the window holds {inside.sum()} points, and needs {FEWEST_POINTS}")
    linear = run.solve(inside)
    misfit, rise = (median_filter(each[inside], 3, mode="mirror") for each in (linear.misfit, run.rise))  # no spikes
    if misfit.var() - 2 * _trace.noise_of(linear.misfit[inside]) ** 2 > (_WORST_MISFIT * np.ptp(rise)) ** 2:
        raise ValueError(NO_FIT)
    curvature, is_bent = run.bend(linear, inside)
    if is_bent:
        cause = _cause(run, curvature)
        notes.append(
            f"the slope changes by {100 * curvature:+.2g} % across the window ({cause}), so the result is biased"
        )
    if not _trace.HEAT_CAPACITIES[0] < linear.conductivity / linear.diffusivity < _trace.HEAT_CAPACITIES[1]:
        notes.append(
            f"a diffusivity of {linear.diffusivity:.2g} m2/s is implausible; check the radius and the rise's zero"
        )
    first, last = run.time[inside][[0, -1]].tolist()
    diffusivity = linear.conductivity / heat_capacity if heat_capacity else linear.diffusivity
    if abs(zero := run.error_of_zero(linear.conductivity, linear.diffusivity)) > _LEAST_ZERO:
        notes.append(f"by the heat capacity, the rise is {zero:+.2g} K off; so are T and, far more, the diffusivity")
    bounded, free = (
        exact_rise(each, np.array([first, last]), power, linear.conductivity, diffusivity, T0)
        for each in (cell, replace(cell, cell_radius=math.inf))
    )
    if (wall := 1 - np.ptp(bounded) / np.ptp(free)) > 0.01:
        notes.append(
            f"the outer wall lowers the slope by {100 * wall:.2g} %; this is corrected, but rests on its radius"
        )
    for note in notes:
        warn(DataWarning(note))
    return Reduction(
        conductivity=linear.conductivity,
        diffusivity=linear.diffusivity,
        T=T0 + float(run.rise[inside].mean()),
        slope_uncertainty=2 * float(regress(linear.jacobian[inside], linear.misfit[inside])[1][0]),
        window=(first, last),
        curvature=curvature,
        notes=tuple(notes),
        start=float(start),
    )
