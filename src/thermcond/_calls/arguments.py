"""Checks a call's arguments, and says what is wrong with them."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from .._kernel import kernel
from .._kernel.request import PAIR_INPUTS, T_P, Request
from .arrays import check_threads
from .codes import Phase

STATE_NAMES = ("T", "p", "rho", "h", "s", "u", "Q")
ERRORS = (None, "warn", "raise", "ignore")

_LIQUID, _GAS = int(kernel.Branch.LIQUID), int(kernel.Branch.GAS)
_BRANCHES: dict[str | Phase, int] = {
    "liquid": _LIQUID,
    Phase.LIQUID: _LIQUID,
    "gas": _GAS,
    "vapour": _GAS,
    "vapor": _GAS,
    Phase.VAPOUR: _GAS,
    Phase.SUPERCRITICAL: int(kernel.Branch.STABLE),
}

_NO_PAIRS = {
    "T h": "along an isotherm, h falls with the pressure and then rises again",
    "T u": "along an isotherm, u falls with the pressure and then rises again",
    "h Q": "along a line of constant quality, h passes through a maximum",
    "u Q": "along a line of constant quality, u passes through a maximum",
    "s Q": "along a line of constant quality, s can rise and fall",
    "rho Q": "along a line of low quality, the density passes through a maximum",
    "h u": "together they give only p / rho, which falls with the pressure and then rises again",
}


class PairError(TypeError, ValueError):
    """The wrong arguments for a call, and the wrong values where they come from a file."""


def why_no_pair(names: Iterable[str]) -> str:
    """What to add to the message about two names that make none."""
    reason = _NO_PAIRS.get(" ".join(sorted(names, key=STATE_NAMES.index)))
    return f", which often fit two states: {reason}" if reason else ""


def no_pair(present: Sequence[str], cause: object = None) -> PairError:
    pairs = "a state is one of the pairs " + ", ".join(f"({a}, {b})" for a, b in PAIR_INPUTS.values())
    if cause:
        return PairError(f"{cause}; {pairs}")
    return PairError(f"{pairs}; got {', '.join(present) or 'none'}{why_no_pair(present)}")


def may_look_up(rtol: float | None) -> bool:
    """Whether a checked table may answer."""
    if rtol is not None and not (isinstance(rtol, Real) and type(rtol) is not bool and rtol >= 0):
        raise ValueError(f"rtol must be a number that is not negative, not {rtol!r}")
    return rtol is not None and bool(rtol >= kernel.table_rtol)


def request_for(
    plain: Sequence[Request],
    given: tuple[Any, ...],
    unknown: Mapping[str, Any],
    phase: str | Phase | None,
    two_phase: str | None,
    errors: str | None,
    threads: int | None,
    rtol: float | None = None,
) -> tuple[Request, Any, Any]:
    """The request, and the pair's two values. `plain` has those without options; `given` follows STATE_NAMES."""
    if unknown or (found := kernel.pair_of(*given)) is None:
        present = [name for name, value in zip(STATE_NAMES, given, strict=True) if value is not None]
        raise no_pair(present, unknown and f"unexpected keyword {next(iter(unknown))!r}")
    pair, a, b = found
    if phase is two_phase is errors is threads is rtol is None:
        return plain[pair], a, b
    if errors not in ERRORS:
        raise ValueError(f"errors must be 'warn', 'raise' or 'ignore', not {errors!r}")
    if two_phase is not None and two_phase != "interpolate":
        raise ValueError(f"two_phase must be 'interpolate' or None, not {two_phase!r}")
    if threads is not None and (type(threads) is not int or threads < 1):
        check_threads(threads)
    if phase is not None:
        if not isinstance(phase, str | Phase) or phase not in _BRANCHES:
            raise ValueError(f"phase must be 'liquid', 'gas' or 'vapour', or the Phase of one phase, not {phase!r}")
        if pair != T_P:
            raise ValueError("phase goes with (T, p) only: the other pairs fix the phase themselves")
    branch = 0 if phase is None else _BRANCHES[phase]
    task, fields = plain[pair].task, plain[pair].fields
    return Request(task, pair, branch, two_phase is not None, may_look_up(rtol), errors, threads, fields), a, b
