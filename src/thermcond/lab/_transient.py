"""Reduces a transient hot-wire run: Perkins & Huber 2011, eq 1."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import median_filter
from scipy.optimize import minimize_scalar

from .._basics.alerts import warn
from .._basics.types import Floats
from . import _trace
from ._measurements import DataWarning
from ._trace import FEWEST_POINTS
from ._wire import Cell, exact_rise

#: A bend counts if it is this many standard errors, and changes the slope across the window by this fraction.
_SIGNIFICANCE, _LEAST_BEND = 3.5, 1e-3

#: Beyond its noise, a trace may lie this share of its rise across the window from the model. A slope that doubles does.
_WORST_MISFIT = 0.03

#: K. A radius that is a tenth off shifts the rise by less.
_LEAST_ZERO = 0.2

#: The start is fitted to this share of the run, which convection has not reached, and to so many samples at most.
_SHARE_FOR_START, _SAMPLES_FOR_START = 0.3, 100

_NO_FIT = "no conductivity fits this trace; check the start of the heating, the power, the radii and the window"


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


class _Linear(NamedTuple):
    """The misfit of the model at every time, and its derivatives by the two unknowns."""

    conductivity: float
    diffusivity: float
    misfit: Floats
    jacobian: Floats


class _Run:
    def __init__(
        self, time: Floats, rise: Floats, power: float, cell: Cell, T0: float, heat_capacity: float | None
    ) -> None:
        self.time, self.rise, self.power, self.cell = time, rise, power, cell
        self._T_wire, self.heat_capacity = T0 + float(rise.mean()) / 2, heat_capacity

    def _model(self, unknowns: Floats) -> Floats:
        """The unknowns are ln(conductivity) and ln(diffusivity)."""
        conductivity, diffusivity = np.exp(unknowns)
        if self.heat_capacity is None:
            return exact_rise(self.cell, self.time, self.power, conductivity, diffusivity, self._T_wire)
        # The corrections then rest on the known heat capacity, and the intercept is free.
        known = conductivity / self.heat_capacity
        shift = self.power / (4 * math.pi * conductivity) * math.log(diffusivity / known)
        return exact_rise(self.cell, self.time, self.power, conductivity, known, self._T_wire) + shift

    def solve(self, inside: NDArray[np.bool_]) -> _Linear:
        """Gauss-Newton, from the ideal line source. It equals correcting and refitting until nothing changes."""
        slope, intercept = np.polyfit(np.log(self.time[inside]), self.rise[inside], 1)
        if not slope > 0:
            raise ValueError("the temperature does not rise with time, so this is no hot-wire trace")
        diffusivity = np.exp(np.clip(intercept / slope + np.euler_gamma, -5, 30)) * self.cell.wire_radius**2 / 4
        unknowns = np.log([self.power / (4 * math.pi * slope), diffusivity])
        for _ in range(60):
            model = self._model(unknowns)
            jacobian = np.column_stack([(self._model(unknowns + step) - model) / 1e-4 for step in 1e-4 * np.eye(2)])
            if not np.isfinite(jacobian).all():
                break
            step = np.linalg.lstsq(jacobian[inside], (self.rise - model)[inside], rcond=None)[0]
            if np.abs(step).max() < 1e-6:
                conductivity, diffusivity = np.exp(unknowns + step).tolist()
                return _Linear(conductivity, diffusivity, self.rise - model - jacobian @ step, jacobian)
            unknowns += step / max(1.0, abs(step[0]) / 0.3, abs(step[1]))
        raise ValueError(_NO_FIT)

    def bend(self, linear: _Linear, inside: NDArray[np.bool_]) -> tuple[float, bool]:
        """The relative change of slope across a window, and whether it is more than noise."""
        log_time = np.log(self.time[inside])
        position = (log_time - log_time[0]) / (log_time[-1] - log_time[0])
        design = np.column_stack([linear.jacobian[inside], (position - 0.5) ** 2])
        coefficients, errors = _regress(design, linear.misfit[inside])
        slope = self.power / (4 * math.pi * linear.conductivity)
        change = float(2 * coefficients[2] / (log_time[-1] - log_time[0]) / slope)
        return change, abs(coefficients[2]) > _SIGNIFICANCE * errors[2] and abs(change) > _LEAST_BEND


def _regress(design: Floats, values: Floats) -> tuple[Floats, Floats]:
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ values
    variance = ((values - design @ coefficients) ** 2).sum() / (len(values) - design.shape[1])
    return coefficients, np.sqrt(variance * (inverse**2).sum(axis=1))


def _within(time: Floats, start: float, end: float) -> NDArray[np.bool_]:
    return (time >= start * (1 - 1e-9)) & (time <= end * (1 + 1e-9))


def _choose_window(run: _Run) -> tuple[NDArray[np.bool_], list[str]]:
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


def _cause(run: _Run, bend: float) -> str:
    causes = ["a wrong zero of the rise: give the fluid's heat capacity"] * (run.heat_capacity is None)
    if bend > 0:
        causes += ["a slow or late start", "a drift", "a wrong radius or heat capacity"]
    else:
        causes += ["convection", "a drift"] + ["radiation"] * (not run.cell.emissivity)
        causes += ["the outer wall: give the cell's radius"] * math.isinf(run.cell.cell_radius)
    return "; or ".join(causes)


def _checked(time: ArrayLike, rise: ArrayLike) -> tuple[Floats, Floats]:
    t, dT = np.asarray(time, dtype=float), np.asarray(rise, dtype=float)
    if t.ndim != 1 or t.shape != dT.shape or not (np.isfinite(t).all() and np.isfinite(dT).all()):
        raise ValueError("time and rise must be finite, one-dimensional and equally long")
    if (np.diff(t) <= 0).any():
        raise ValueError(f"time must increase, but does not after {t[np.argmax(np.diff(t) <= 0)]:g} s")
    return t, dT


class _Record(NamedTuple):
    """A trace as it was recorded, and what is known of its run."""

    time: Floats
    values: Floats
    power: float
    cell: Cell
    T0: float
    heat_capacity: float | None

    def run_from(self, start: float) -> tuple[_Run, list[str]]:
        time, values, notes = self.time[self.time > start] - start, self.values[self.time > start], []
        if time.size < FEWEST_POINTS:
            raise ValueError(f"a trace needs {FEWEST_POINTS} points after the heating starts, and this has {time.size}")
        if (count := _trace.heated_count(values)) < time.size:
            time, values = time[:count], values[:count]
            notes.append(f"the wire cools again after {start + time[-1]:g} s, so the rest is left out")
        if time[-1] > 100:
            raise ValueError(f"a run of {time[-1]:g} s looks like milliseconds; give the time in s")
        lead_in = self.values[self.time <= start]
        zero, reason = _trace.zero_of(time, values, lead_in, self.T0, self.cell.wire_radius, self.power)
        if (highest := values.max() - zero) > 50:
            raise ValueError(f"a rise of {highest:g} K looks like a temperature far from T0, or like mK; give it in K")
        notes += [f"{zero:.6g} K is subtracted from the trace, which is {reason}"] * bool(reason)
        if drift := _trace.drift_of(self.time[self.time <= start], lead_in, _LEAST_BEND * np.ptp(values) / time[-1]):
            notes.append(f"before the heating, the trace drifts by {drift:+.2g} K/s; this is not corrected for")
        return _Run(time, values - zero, self.power, self.cell, self.T0, self.heat_capacity), notes

    def found_start(self) -> float:
        """The first samples rise so steeply that they place it to a small part of their interval."""
        is_late = self.time >= 0
        if is_late.sum() < FEWEST_POINTS or not (bounds := _trace.start_of(self.time[is_late], self.values[is_late])):
            return 0.0
        run, _ = self.run_from(bounds.earliest)
        first = int(np.searchsorted(run.time, width := bounds.latest - bounds.earliest))
        count = min(max(round(_SHARE_FOR_START * run.time.size), FEWEST_POINTS), run.time.size - first)
        early = first + np.unique(np.geomspace(1, count, _SAMPLES_FOR_START).round().astype(int)) - 1

        def misfit(delay: float) -> float:
            trial = _Run(run.time[early] - delay, run.rise[early], self.power, self.cell, self.T0, self.heat_capacity)
            try:
                return float(np.square(trial.solve(trial.time > 0).misfit).sum())
            except ValueError:
                return float(np.square(trial.rise).sum())

        delay = minimize_scalar(misfit, bounds=(0, 0.999 * width), options={"xatol": 1e-3 * width}).x
        return bounds.earliest + float(delay)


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
    record, notes = _Record(*_checked(time, rise), power, cell, T0, heat_capacity), []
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
        raise ValueError(_NO_FIT)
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
    zero = power / (4 * math.pi * linear.conductivity) * math.log(linear.diffusivity / diffusivity)
    if abs(zero) > _LEAST_ZERO:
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
        slope_uncertainty=2 * float(_regress(linear.jacobian[inside], linear.misfit[inside])[1][0]),
        window=(first, last),
        curvature=curvature,
        notes=tuple(notes),
        start=float(start),
    )
