"""Statuses, and the one message that sums up a call's bad states."""

import enum
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from types import FrameType

import numpy as np

from ._definition import Definition
from ._kernel import kernel
from ._types import CELSIUS_ZERO, Cause, Floats

Pair = kernel.Pair

#: The names and units of each pair's inputs, in the kernel's order.
PAIR_INPUTS: dict[int, tuple[str, str]] = {
    Pair.T_RHO: ("T", "rho"),
    Pair.T_P: ("T", "p"),
    Pair.P_H: ("p", "h"),
    Pair.T_Q: ("T", "Q"),
    Pair.P_Q: ("p", "Q"),
}
_UNITS = {"T": " K", "p": " Pa", "rho": " kg/m3", "h": " J/kg", "Q": ""}


class Status(enum.IntEnum):
    """What became of a state. Only OK and EXTRAPOLATED come with a value."""

    OK = 0
    EXTRAPOLATED = 1  #: beyond the model's stated range, still physical
    TWO_PHASE = 2  #: inside the dome, where conductivity is undefined
    INVALID = 3  #: not finite, negative, below the triple point, or so far out that the result is unphysical
    NOT_CONVERGED = 4  #: a solver failed
    PHASE_UNKNOWN = 5  #: so near a blend's critical point that one phase cannot be told from two


class StateWarning(UserWarning):
    """Some states have no value, or an extrapolated one."""


class StateError(ValueError):
    """A state has no value."""


class PredictionWarning(UserWarning):
    """The model has no parameters fitted to this fluid."""


def warn(warning: Warning) -> None:
    """Warn in the name of the first caller outside this package."""
    package = str(Path(__file__).parent)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def causes_in(codes: Floats, a: Floats, b: Floats) -> list[Cause]:
    """The same list that the kernel's own loop returns."""
    if not np.count_nonzero(codes):
        return []
    found, first, counts = np.unique(codes, return_index=True, return_counts=True)
    return [
        (int(code), int(count), int(index), float(a[index]), float(b[index]))
        for code, index, count in zip(found, first, counts, strict=True)
        if Status.OK < code < kernel.Code.MISSING
    ]


def merged(causes: Iterable[Cause]) -> list[Cause]:
    """One entry for each status, earliest first."""
    by_code: dict[int, Cause] = {}
    for cause in sorted(causes, key=lambda cause: cause[2]):
        code, count, *_ = cause
        earlier = by_code.get(code)
        by_code[code] = cause if earlier is None else (code, earlier[1] + count, *earlier[2:])
    return list(by_code.values())


def _slips(state: dict[str, float], definition: Definition) -> list[str]:
    limits = definition.model.range
    T, p, h, Q = (state.get(name, np.nan) for name in ("T", "p", "h", "Q"))
    slips = []
    if min(limits.T_min, 150.0) > T and limits.T_min <= T + CELSIUS_ZERO <= limits.T_max + 50:
        slips.append(f"T is in K: for {T:g} °C pass {T + CELSIUS_ZERO:g}")
    if 0 < p < 500 and not slips or 0 < p < 100:
        slips.append(f"p is in Pa: for {p:g} bar pass {p * 1e5:g}")
    if 0 < abs(h) < 3000:
        slips.append(f"h is in J/kg: for {h:g} kJ/kg pass {h * 1e3:g}")
    if 1 < Q <= 100:
        slips.append("Q is a fraction, not a percentage")
    return slips


def _why_invalid(state: dict[str, float], definition: Definition) -> str:
    substance = definition.substance
    for name, value in state.items():
        if not np.isfinite(value):
            return f"{name} is not finite"
        if name == "Q" and not 0 <= value <= 1:
            return "Q must lie between 0 and 1"
        if name in ("p", "rho") and value < 0:
            return f"{name} is negative"
    if state.get("T", np.inf) < substance.T_triple:
        lowest = "triple point" if substance.is_pure else "lowest valid temperature"
        return f"T is below the {lowest}, {substance.T_triple:.6g} K"
    if "Q" in state:
        T_top, p_top = substance.saturation["T_top"], substance.saturation["p_top"]
        if state.get("T", 0) >= T_top or state.get("p", 0) >= p_top:
            return f"there is no saturation from {T_top:.6g} K and {p_top:.6g} Pa upward"
    if definition.table.vapour_only:
        return f"model {definition.model.name!r} is for the vapour only"
    return "the state lies where the equation of state or the model gives no physical value"


def _why(code: int, state: dict[str, float], definition: Definition, has_phase: bool) -> str:
    if code == Status.EXTRAPOLATED:
        limits = definition.model.range
        density = f" and {limits.rho_max:.5g} kg/m3" if limits.rho_max < np.inf else ""
        stated = f"{limits.T_min:.5g} to {limits.T_max:.5g} K, up to {limits.p_max / 1e6:.4g} MPa{density}"
        return f"beyond the model's stated range ({stated})" + ", or far into the metastable region" * has_phase
    if code == Status.INVALID:
        return _why_invalid(state, definition)
    if code == Status.NOT_CONVERGED:
        return "a solver failed"
    if code == Status.PHASE_UNKNOWN:
        return "too near the critical point to tell one phase from two"
    if has_phase:
        return "the phase asked for does not exist there, not even as a metastable state"
    if state.keys() == {"T", "p"}:
        where = "on the saturation line" if definition.substance.is_pure else "on or between the saturation lines"
        return f"{where}: pass phase='liquid' or phase='gas', or Q=0 or Q=1 in place of T or p"
    return "inside the two-phase region: pass Q=0 or Q=1 for a saturated value, or two_phase='interpolate'"


def describe(causes: list[Cause], pair: int, shape: tuple[int, ...], definition: Definition, has_phase: bool) -> str:
    """Counts each cause, and explains the first state that has no value, or else the first extrapolated one."""
    code, _, index, *values = min(causes, key=lambda cause: (cause[0] == Status.EXTRAPOLATED, cause[2]))
    state = dict(zip(PAIR_INPUTS[pair], values, strict=True))
    shown = ", ".join(f"{name}={value:.10g}{_UNITS[name]}" for name, value in state.items())
    reason = "; ".join([_why(code, state, definition, has_phase), *_slips(state, definition)])
    if not shape:
        return f"{definition.name} at {shown} is {Status(code).name}: {reason}"
    counts = ", ".join(f"{count} {Status(each).name}" for each, count, *_ in causes)
    position = ", ".join(str(i) for i in np.unravel_index(index, shape))
    return (
        f"{definition.name}: of {np.prod(shape)} states, {counts}. "
        f"The first {Status(code).name} one is [{position}], at {shown}: {reason}"
    )
