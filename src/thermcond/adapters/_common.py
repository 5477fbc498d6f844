"""What the adapters share: solving for a solver, and transport inside the dome."""

import math
from typing import Any

from .._calls.codes import Phase
from .._fluid import Fluid
from .._results.states import FLASH_STATE, FlashState

_TWO_PHASE = Phase.TWO_PHASE  # an enum is slow to look up
_WHOLE = FLASH_STATE.scalar


def solved(
    fluid: Fluid,
    T: Any = None,
    p: Any = None,
    rho: Any = None,
    h: Any = None,
    s: Any = None,
    u: Any = None,
    Q: Any = None,
) -> FlashState:
    """A solver's trial states may lie beyond a model's range without a warning. One that does not exist raises."""
    if p == 0:  # a solver learns from this error that it has gone too far
        raise ValueError(f"{fluid.name} has no state at p=0")
    if state := fluid._quick(_WHOLE, None, None, False, T, p, rho, h, s, u, Q):
        return state
    given = {"T": T, "p": p, "rho": rho, "h": h, "s": s, "u": u, "Q": Q}
    state = fluid.flash(**given, errors="ignore")
    if state.phase is Phase.UNKNOWN:
        fluid.flash(**given, errors="raise")
        pair = {name: value for name, value in given.items() if value is not None}
        raise ValueError(f"{fluid.name} has no state at {pair}")  # NaN passes quietly
    return state


def transport(state: FlashState) -> tuple[float, float, float, float]:
    """The conductivity, viscosity, cp and cv.

    Inside the dome, those of a homogeneous flow: means by mass, and for the viscosity McAdams' harmonic one.
    """
    if state.phase is _TWO_PHASE:
        liquid, vapour, Q = state.liquid, state.vapour, state.Q
        found = (
            liquid.conductivity + Q * (vapour.conductivity - liquid.conductivity),
            1 / ((1 - Q) / liquid.viscosity + Q / vapour.viscosity),
            liquid.cp + Q * (vapour.cp - liquid.cp),
            liquid.cv + Q * (vapour.cv - liquid.cv),
        )
    else:
        found = state.conductivity, state.viscosity, state.cp, state.cv
    if math.isnan(found[0] + found[1]):
        raise ValueError(f"the transport model gives no value at T={state.T:g} K, p={state.p:g} Pa")
    return found
