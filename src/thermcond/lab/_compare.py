"""Deviations of measurements from a model: Rowane et al. 2022, eqs 2 and 3."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._basics.alerts import warn
from .._basics.types import Floats
from .._calls.codes import Status
from .._fluid import Fluid
from ._measurements import PHASES, DataWarning, Measurements, label, place_of
from ._states import default_fluid, evaluate_at, with_plain_phases


class Statistics(NamedTuple):
    """In percent of the measured value."""

    points: int
    aad: float
    bias: float
    maximum: float


def by_phase(deviation: Floats, phase: NDArray[np.str_]) -> dict[str, Statistics]:
    groups = {name: deviation[(phase == name) & np.isfinite(deviation)] for name in PHASES}
    return {
        name: Statistics(values.size, float(np.abs(values).mean()), float(values.mean()), float(np.abs(values).max()))
        for name, values in groups.items()
        if values.size
    }


@dataclass(frozen=True, eq=False)
class Comparison:
    data: Measurements
    model: str
    deviation: Floats  #: 100 (measured - model) / measured, for each point; NaN where the model has no value
    rho: Floats  #: kg/m3
    phase: NDArray[np.str_]
    is_fit: bool = False  #: whether the model is a fit, and no published one

    @property
    def statistics(self) -> dict[str, Statistics]:
        """For each phase: `points`, `aad`, `bias` and `maximum`, in percent."""
        return by_phase(self.deviation, self.phase)

    def __str__(self) -> str:
        lines = [
            f"{label(self.data)}, model {self.model}{' (a fit)' * self.is_fit}",
            f"  {'phase':17}points   AAD %  bias %   max %",
        ]
        lines += [
            f"  {name:17}{s.points:6d}{s.aad:8.2f}{s.bias:+8.2f}{s.maximum:8.2f}" for name, s in self.statistics.items()
        ]
        return "\n".join(lines)

    def plot(self, path: "str | os.PathLike[str]") -> None:
        """Saves the deviations against density and temperature, as .png, .svg or .pdf."""
        from . import _deviation_plot  # it needs the 'plot' extra

        _deviation_plot.save([self], Path(path))


def _check_same(fluid: Fluid, data: Measurements, x: Floats) -> None:
    own = {c.record["name"]: c.x for c in fluid._definition.components}
    measured = dict(zip(data.components, x, strict=True))
    same = own.keys() == measured.keys() and all(abs(own[name] - measured[name]) < 1e-3 for name in own)
    if not same and (fluid.name,) != data.components:
        raise ValueError(f"the data are of {label(data)}, at other components or fractions than those of {fluid.name}")


def compare(
    data: Measurements, fluid: Fluid | None = None, *, model: str | None = None, estimate_pairs: bool = False
) -> Comparison:
    """Against `fluid`, or else against a model of the data's own fluid, by default its most accurate."""
    if fluid is not None and (model or estimate_pairs):
        raise ValueError("give a fluid or a model, not both")
    used: dict[tuple[float, ...], Fluid] = {}

    def fluid_at(x: Floats) -> Fluid:
        if fluid is not None:
            _check_same(fluid, data, x)
        if tuple(x) not in used:
            used[tuple(x)] = fluid or default_fluid(data, x, model=model, estimate_pairs=estimate_pairs)
        return used[tuple(x)]

    state, phase = evaluate_at(with_plain_phases(data, fluid_at), fluid_at)
    lost = np.flatnonzero(np.isnan(state.conductivity))
    if lost.size:
        first = f"{place_of(data, lost[0])} is {Status(int(state.status[lost[0]])).name}"
        if lost.size == len(data):
            raise ValueError(f"the model has no value at any point of {label(data)}: {first}")
        warn(DataWarning(f"{label(data)}: {lost.size} points have no model value and are left out; {first}"))
    if beyond := int((state.status == Status.EXTRAPOLATED).sum()):
        warn(DataWarning(f"{label(data)}: {beyond} points lie beyond the model's stated range; they are counted"))
    deviation = 100 * (1 - state.conductivity / data.conductivity)
    models = [each.model for each in used.values()]
    is_fit = any("a fit to " in each.publication for each in models)
    return Comparison(
        data, " or ".join(dict.fromkeys(each.name for each in models)), deviation, state.rho, phase, is_fit
    )
