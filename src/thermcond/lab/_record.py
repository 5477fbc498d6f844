"""Makes a hot-wire run of a trace as it was recorded."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from .._basics.types import Floats
from . import _trace
from ._run import LEAST_BEND, Run
from ._trace import FEWEST_POINTS
from ._wire import Cell

#: The start is fitted to this share of the run, which convection has not reached, and to so many samples at most.
_SHARE_FOR_START, _SAMPLES_FOR_START = 0.3, 100


def checked(time: ArrayLike, rise: ArrayLike) -> tuple[Floats, Floats]:
    t, dT = np.asarray(time, dtype=float), np.asarray(rise, dtype=float)
    if t.ndim != 1 or t.shape != dT.shape or not (np.isfinite(t).all() and np.isfinite(dT).all()):
        raise ValueError("time and rise must be finite, one-dimensional and equally long")
    if (np.diff(t) <= 0).any():
        raise ValueError(f"time must increase, but does not after {t[np.argmax(np.diff(t) <= 0)]:g} s")
    return t, dT


class Record(NamedTuple):
    """A trace as it was recorded, and what is known of its run."""

    time: Floats
    values: Floats
    power: float
    cell: Cell
    T0: float
    heat_capacity: float | None

    def run_from(self, start: float) -> tuple[Run, list[str]]:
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
        if drift := _trace.drift_of(self.time[self.time <= start], lead_in, LEAST_BEND * np.ptp(values) / time[-1]):
            notes.append(f"before the heating, the trace drifts by {drift:+.2g} K/s; this is not corrected for")
        return Run(time, values - zero, self.power, self.cell, self.T0, self.heat_capacity), notes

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
            trial = Run(run.time[early] - delay, run.rise[early], self.power, self.cell, self.T0, self.heat_capacity)
            try:
                return float(np.square(trial.solve(trial.time > 0).misfit).sum())
            except ValueError:
                return float(np.square(trial.rise).sum())

        delay = minimize_scalar(misfit, bounds=(0, 0.999 * width), options={"xatol": 1e-3 * width}).x
        return bounds.earliest + float(delay)
