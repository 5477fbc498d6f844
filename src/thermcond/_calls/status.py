"""The one message that sums up a call's bad states."""

from collections.abc import Callable, Iterable

import numpy as np

from .._basics import units
from .._basics.alerts import StateError, StateWarning, warn
from .._basics.types import CELSIUS_ZERO, Cause, Floats
from .._catalogue import blend_records
from .._kernel import kernel
from .._kernel.request import PAIR_INPUTS, Request
from .._thermo.dome import coldest_liquid
from .codes import Status
from .fluid_info import FluidInfo

_UNITS = {"T": " K", "p": " Pa", "rho": " kg/m3", "h": " J/kg", "u": " J/kg", "s": " J/(kg K)", "Q": ""}

#: EXTRAPOLATED, for another reason than the model's range.
_DEMIXES = int(kernel.Code.DEMIXES)


def _status_of(code: int) -> Status:
    return Status.EXTRAPOLATED if code == _DEMIXES else Status(code)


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


def _slips(state: dict[str, float], fluid: FluidInfo) -> list[str]:
    limits = fluid.model.range
    T, p, Q = (state.get(name, np.nan) for name in ("T", "p", "Q"))
    slips = []
    if min(limits.T_min, 150.0) > T and limits.T_min <= T + CELSIUS_ZERO <= limits.T_max + 50:
        slips.append(f"T is in K: for {T:g} °C pass {T + CELSIUS_ZERO:g}")
    if 0 < p < 500 and not slips or 0 < p < 100:
        slips.append(f"p is in Pa: for {p:g} bar pass {p * 1e5:g}")
    for name, limit in units.SURELY_KILO_BELOW.items():
        if 0 < abs(value := state.get(name, np.nan)) < limit:
            unit = _UNITS[name].strip()
            slips.append(f"{name} is in {unit}: for {value:g} k{unit} pass {value * 1e3:g}")
    if 1.5 < Q <= 100:
        slips.append("Q is a fraction, not a percentage")
    return slips


def _true_mixture(fluid: FluidInfo) -> str | None:
    """The named blend that a pseudo-pure fluid stands for."""
    is_pseudo_pure = not (fluid.substance.is_pure or fluid.substance.mixing)
    return f"{fluid.name}.mix" if is_pseudo_pure and fluid.name in blend_records() else None


def _lowest_limit(fluid: FluidInfo) -> str:
    substance = fluid.substance
    lowest = "triple point" if substance.is_pure else "lowest valid temperature"
    frozen = ", and it is no liquid above the melting line" * (coldest_liquid(substance) < substance.T_triple)
    advice = f"; {mixture} goes lower" if (mixture := _true_mixture(fluid)) else ""
    return f"below the {lowest}, {substance.T_triple:.6g} K{frozen}{advice}"


def _why_ambiguous(state: dict[str, float]) -> str:
    if "Q" in state:
        return "the components boil so far apart that this quality occurs more than once; give T with p, or p with h"
    if "h" in state:
        return (
            "both a subcooled liquid and a point on the straight line through this pseudo-pure fluid's dome have "
            "these values; give p with one of them, or use the true mixture"
        )
    return "two states have these values, since the liquid is densest above its freezing point; give T with p or rho"


def _why_unknown(state: dict[str, float], fluid: FluidInfo) -> str:
    substance = fluid.substance
    if fluid.is_too_cold(state):
        return f"the state lies {_lowest_limit(fluid)}"
    if "Q" in state and substance.mixing:
        return "no state of this quality was found: its line may end before, or at a critical point or a second liquid"
    if substance.is_pure:
        where = "at the critical point"
    elif substance.mixing:
        where = "at the critical point, or where it would have three phases or a component would freeze"
    else:
        mixture = _true_mixture(fluid) or "a mixture of its components"
        where = f"beyond an end of this pseudo-pure fluid's saturation lines; {mixture} may have it"
    return f"its phases are not known: it lies {where}"


def _why_invalid(state: dict[str, float], fluid: FluidInfo) -> str:
    substance = fluid.substance
    for name, value in state.items():
        if not np.isfinite(value):
            return f"{name} is not finite"
        if name == "Q" and not 0 <= value <= 1:
            return "Q must lie between 0 and 1"
        if name in ("p", "rho") and value < 0:
            return f"{name} is negative"
    if state.get("T", np.inf) < substance.T_triple:
        return f"T is {_lowest_limit(fluid)}"
    if fluid.is_too_cold(state):
        return f"the state lies {_lowest_limit(fluid)}"
    if "Q" in state:
        cricondentherm, cricondenbar = substance.saturation["T_top"], substance.saturation["p_top"]
        if state.get("T", 0) >= cricondentherm or state.get("p", 0) >= cricondenbar:
            return f"there is no saturation from {cricondentherm:.6g} K and {cricondenbar:.6g} Pa upward"
        if substance.mixing and (state.get("T", 0) > 0.9 * cricondentherm or state.get("p", 0) > 0.7 * cricondenbar):
            return "the line of this quality ends, or turns back, before it gets there"
    if fluid.for_kernel.vapour_only:
        return f"model {fluid.model.name!r} is for the vapour only"
    return "the state lies where the equation of state or the model gives no physical value"


def _why(code: int, state: dict[str, float], fluid: FluidInfo, has_phase: bool) -> str:
    if code == Status.EXTRAPOLATED:
        limits = fluid.model.range
        density = f" and {limits.rho_max:.5g} kg/m3" if limits.rho_max < np.inf else ""
        stated = f"{limits.T_min:.5g} to {limits.T_max:.5g} K, up to {limits.p_max / 1e6:.4g} MPa{density}"
        if (coldest := fluid.for_kernel.vapour.T_min) > limits.T_min:
            stated += f"; the vapour from {coldest:.5g} K"
        return f"beyond the model's stated range ({stated})" + ", or far into the metastable region" * has_phase
    if code == _DEMIXES:
        return "the equation of state would split its liquid in two, and the values are those of one liquid"
    if code == Status.INVALID:
        return _why_invalid(state, fluid)
    if code == Status.AMBIGUOUS:
        return _why_ambiguous(state)
    if code == Status.NOT_CONVERGED:
        return "a solver failed"
    if code == Status.PHASE_UNKNOWN:
        return _why_unknown(state, fluid)
    if has_phase:
        return "the phase asked for does not exist there, not even as a metastable state"
    if state.keys() == {"T", "p"}:
        where = "on the saturation line" if fluid.substance.is_pure else "on or between the saturation lines"
        return f"{where}: pass phase='liquid' or phase='gas', or Q=0 or Q=1 in place of T or p"
    return "inside the two-phase region: use flash, pass Q=0 or Q=1 for a saturated value, or two_phase='interpolate'"


def _describe(
    causes: list[Cause], pair: int, shape: tuple[int, ...], info_at: Callable[[int], FluidInfo], has_phase: bool
) -> str:
    """Counts each cause, and explains the first state that has no value, or else the first extrapolated one.

    Among those, a liquid that would split comes first.
    """
    code, _, index, *values = min(
        causes, key=lambda cause: (cause[0] == Status.EXTRAPOLATED, cause[0] == _DEMIXES, cause[2])
    )
    state, fluid = dict(zip(PAIR_INPUTS[pair], values, strict=True)), info_at(index)
    shown = ", ".join(f"{name}={value:.10g}{_UNITS[name]}" for name, value in state.items())
    shown += f" and the mole fractions {fluid.composition}" * bool(fluid.composition)
    reason = "; ".join([_why(code, state, fluid, has_phase), *_slips(state, fluid)])
    if not shape:
        return f"{fluid.name} at {shown} is {_status_of(code).name}: {reason}"
    counts = ", ".join(f"{n} {Status(each).name}" for each, n, *_ in merged((_status_of(c[0]), *c[1:]) for c in causes))
    position = ", ".join(str(i) for i in np.unravel_index(index, shape))
    return (
        f"{fluid.name}: of {np.prod(shape)} states, {counts}. "
        f"The first {_status_of(code).name} one is [{position}], at {shown}: {reason}"
    )


def report(
    request: Request,
    causes: list[Cause],
    shape: tuple[int, ...],
    components: tuple[str, ...],
    info_at: Callable[[int], FluidInfo],
) -> None:
    """One warning or error. `info_at` takes a state's flat index."""
    causes = merged(causes)
    message = _describe(causes, request.pair, shape, info_at, bool(request.branch))
    raises = request.errors == "raise" or (request.errors is None and not shape)
    if raises and any(_status_of(code) != Status.EXTRAPOLATED for code, *_ in causes):
        raise StateError(message)
    warn(StateWarning(message), (components, frozenset(code for code, *_ in causes)))
