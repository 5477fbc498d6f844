"""A model at the measured states, each in the phase that it was measured in."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._basics.alerts import warn
from .._basics.types import Floats
from .._fluid import Fluid
from .._kernel.request import STATE_FIELDS
from .._results.states import State
from ._measurements import DataWarning, Measurements, label

#: Within this share of the saturation pressure, rounding or a gauge's error can put a point on the wrong side.
_NEAR_SATURATION = 0.05

#: A value plainly has a phase if it lies this much nearer to that phase's than to the other's, in ratio.
_PLAINLY = 3.0


def default_fluid(data: Measurements, x: Floats, **options: Any) -> Fluid:
    if len(data.components) == 1:
        return Fluid(data.components[0], **options)
    return Fluid(dict(zip(data.components, x.tolist(), strict=True)), basis="mole", **options)


def _by_composition(data: Measurements) -> Iterator[tuple[Floats, NDArray[np.intp]]]:
    compositions, which, counts = np.unique(data.x, axis=0, return_inverse=True, return_counts=True)
    return zip(compositions, np.split(np.argsort(which.ravel(), kind="stable"), np.cumsum(counts)[:-1]), strict=False)


def with_plain_phases(data: Measurements, fluid_at: Callable[[Floats], Fluid]) -> Measurements:
    """Next to saturation, a point whose phase is not stated gets the one that its value has."""
    phases, moved, unsure = data.phase.astype("U20"), 0, 0
    for x, rows in _by_composition(data):
        if not (rows := rows[(data.phase[rows] == "") & np.isfinite(data.p[rows])]).size:
            continue
        lines, p = fluid_at(x).evaluate(T=data.T[rows], Q=[[0.0], [1.0]], errors="ignore"), data.p[rows]
        with np.errstate(all="ignore"):
            distance = np.abs(p / lines.p - 1).max(axis=0)
            liquid, gas = np.abs(np.log(data.conductivity[rows] / lines.conductivity))
        # Near the critical point the two values differ by no more than a model may be off.
        is_plain = (np.maximum(liquid, gas) > _PLAINLY * np.minimum(liquid, gas)) & (np.abs(liquid - gas) > 0.4)
        is_liquid = liquid < gas
        moves = (
            (distance < _NEAR_SATURATION)
            & is_plain
            & np.where(is_liquid, p <= lines.p[0] * (1 + 1e-6), p >= lines.p[1] * (1 - 1e-6))
        )
        phases[rows[moves]] = np.where(is_liquid[moves], "liquid", "gas")
        moved, unsure = moved + moves.sum(), unsure + ((distance < 1e-3) & ~is_plain).sum()
    advice = "a column 'phase' states it"
    if moved:
        text = "lie at saturation, where p fixes no phase; each counts as the phase that its value plainly has"
        warn(DataWarning(f"{label(data)}: {moved} points {text} ({advice})"))
    if unsure:
        warn(
            DataWarning(f"{label(data)}: {unsure} points lie so near saturation that their phase is in doubt; {advice}")
        )
    return replace(data, phase=phases) if moved else data


def _evaluate(fluid: Fluid, data: Measurements, rows: NDArray[np.intp], phase: str, by_density: bool) -> State:
    T = data.T[rows]
    if phase.startswith("saturated"):
        return fluid.evaluate(T=T, Q=float(phase == "saturated vapour"), errors="ignore")
    if by_density:
        return fluid.evaluate(T=T, rho=data.rho[rows], errors="ignore")
    branch: Any = phase if phase in ("liquid", "gas") else None
    return fluid.evaluate(T=T, p=data.p[rows], phase=branch, errors="ignore")


def evaluate_at(data: Measurements, fluid_at: Callable[[Floats], Fluid]) -> tuple[State, NDArray[np.str_]]:
    """A model at every point, and each point's phase: as stated, or else as the equation of state has it."""
    fields = {name: np.full(len(data), np.nan) for name in STATE_FIELDS}
    phases, lacks_p = data.phase.astype("U20"), np.isnan(data.p)
    for x, same in _by_composition(data):
        fluid = fluid_at(x)
        substance = fluid._definition.substance
        for phase, by_density in set(zip(data.phase[same].tolist(), lacks_p[same].tolist(), strict=True)):
            rows = same[(data.phase[same] == phase) & (lacks_p[same] == by_density)]
            state = _evaluate(fluid, data, rows, phase, by_density)
            for name, values in fields.items():
                values[rows] = getattr(state, name)
            if not phase:
                is_above = (substance.saturation["T_top"] < state.T) & (state.p > substance.saturation["p_top"])
                is_dense = state.rho > substance.rho_mass_reducing
                phases[rows] = np.where(is_above, "supercritical", np.where(is_dense, "liquid", "gas"))
    return State(**fields), phases
