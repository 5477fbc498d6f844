"""Whether inputs that give no T lie beyond a fluid's coldest isotherm, for the message about them."""

from collections.abc import Callable, Mapping

import numpy as np

from .._basics.types import Floats
from .._kernel.request import COLUMNS, T_P, T_Q, T_RHO, T_S

_NAMES = sorted(("T", "p", "rho", "h", "u", "s"), key=COLUMNS.__getitem__)

#: In the order in which an input is taken to pick the point on that isotherm.
_PAIRS = {"p": T_P, "rho": T_RHO, "s": T_S}


#: Fills the named arrays with the states of one phase at a pair's inputs.
Locate = Callable[[int, Floats, Floats, Mapping[str, Floats]], None]


def is_too_cold(locate: Locate, T_min: float, shrinks: bool, state: Mapping[str, float]) -> bool:
    """One input picks a point on the isotherm. The other rises with T from there, or falls if it is the density."""

    def coldest(pair: int, value: float) -> dict[str, float]:
        found, T = np.empty((len(_NAMES), 1)), np.array([T_min * (1 + 1e-9)])
        locate(pair, T, np.array([value], float), dict(zip(_NAMES, found, strict=True)))
        return dict(zip(_NAMES, found[:, 0].tolist(), strict=True))

    if "T" in state:
        return False
    liquid, vapour = coldest(T_Q, 0.0), coldest(T_Q, 1.0)
    if "Q" in state:
        return state["p"] < (vapour if state["Q"] == 1 else liquid)["p"]
    held = next(name for name in _PAIRS if name in state)
    (other,) = state.keys() - {held}
    edge = coldest(_PAIRS[held], state[held])[other]
    if np.isnan(edge):
        with np.errstate(all="ignore"):
            given, *ends = np.array([state[held], liquid[held], vapour[held]]) ** (-1.0 if held == "rho" else 1.0)
            Q = (given - ends[0]) / (ends[1] - ends[0])
        if not 0 <= Q <= 1:
            return held == "s" and bool(Q < 0)
        edge = liquid[other] + Q * (vapour[other] - liquid[other])
    if other == "rho":  # water is densest above its triple point
        return state[other] > edge and not (shrinks and state["p"] > vapour["p"])
    return state[other] < edge
