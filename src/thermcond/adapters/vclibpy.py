"""A medium for VCLibPy: ``vclibpy.media.set_global_media_properties(Medium)``."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._basics.extras import require
from .._basics.locks import cached_property

require("vclibpy", "thermcond.adapters.vclibpy")

from CoolProp.CoolProp import PropsSI  # noqa: E402
from vclibpy.media import CoolProp, MedProp, ThermodynamicState, TransportProperties  # noqa: E402

from .._basics.alerts import warn  # noqa: E402
from .._fluid import Fluid  # noqa: E402
from .._results.states import FlashState  # noqa: E402
from .._thermo.reference_state import NoReferenceState  # noqa: E402
from ._common import solved, transport  # noqa: E402
from ._shared import is_ours, shared_fluid  # noqa: E402

__all__ = ["Medium"]

_NAMES = {"P": "p", "T": "T", "D": "rho", "H": "h", "S": "s", "U": "u", "Q": "Q"}
_DIRECT: dict[str, Callable[[Fluid, float, float], FlashState]] = {
    "PH": lambda fluid, p, h: solved(fluid, p=p, h=h),
    "PQ": lambda fluid, p, Q: solved(fluid, p=p, Q=Q),
    "PS": lambda fluid, p, s: solved(fluid, p=p, s=s),
    "PT": lambda fluid, p, T: solved(fluid, p=p, T=T),
    "TD": lambda fluid, T, rho: solved(fluid, T=T, rho=rho),
    "TQ": lambda fluid, T, Q: solved(fluid, T=T, Q=Q),
    "DU": lambda fluid, rho, u: solved(fluid, rho=rho, u=u),
}

#: The modes that are no pair of ours: the input that is held, and the one that is searched for.
_SEARCHED = {
    **dict.fromkeys(("PD", "DH", "DS"), ("rho", "T")),
    **dict.fromkeys(("TH", "TS", "TU"), ("T", "rho")),
    "PU": ("u", "rho"),
}
_SPANS = {"T": (10.0, 3000.0), "rho": (1e-9, 5000.0)}


def _searched(fluid: Fluid, mode: str, var1: float, var2: float) -> FlashState:
    """Narrows a grid around the first crossing; for (T, h) that is the state of the lowest density."""
    given = {_NAMES[mode[0]]: var1, _NAMES[mode[1]]: var2}
    held, free = _SEARCHED[mode]
    trial: dict[str, Any] = {held: given.pop(held), "errors": "ignore"}
    ((field, target),) = given.items()
    grid = np.geomspace(*_SPANS[free], 2048)
    for _ in range(8):
        trial[free] = grid
        miss = getattr(fluid.flash(**trial), field) - target
        crossings = np.flatnonzero(miss[:-1] * miss[1:] <= 0)
        if not crossings.size:
            # Between a liquid and the highest pressure, the whole range may lie within one step.
            crossings = np.flatnonzero(np.isfinite(miss[:-1]) != np.isfinite(miss[1:]))
            crossings = crossings[np.argsort(np.fmin(np.abs(miss[crossings]), np.abs(miss[crossings + 1])))]
        if not crossings.size:
            break
        grid = np.linspace(grid[crossings[0]], grid[crossings[0] + 1], 64)
    trial[free] = float(grid[0])
    state = fluid.flash(**trial)
    if not math.isclose(getattr(state, field), target, rel_tol=1e-6, abs_tol=1e-3):
        raise ValueError(f"{fluid.name} has no state with {mode} = {var1:g}, {var2:g}")
    return state


def _fluid_for(name: str, options: dict[str, Any]) -> Fluid:
    """VCLibPy gives the refrigerant's options to the secondary media too, which take them only if they can."""
    try:
        return shared_fluid(name, options)
    except ValueError as error:
        if options and (plain := shared_fluid(name, {})).name in ("Water", "Air"):
            return plain
        if not isinstance(error, NoReferenceState):
            raise
    warn(UserWarning(f"{name} has no state for reference={options['reference']!r}, and keeps CoolProp's scale"))
    return shared_fluid(name, options | {"reference": None})


class Medium(MedProp):
    """VCLibPy's `MedProp` on thermcond. A fluid that thermcond lacks gets VCLibPy's `CoolProp`.

    h, u and s stay on the reference state that CoolProp has when the medium is made. q is by mass,
    and -1 outside the dome. Further arguments are the options of `Fluid`.
    """

    def __new__(cls, fluid_name: str | None = None, use_high_level_api: bool = False, **options: Any) -> Any:
        if fluid_name is None or is_ours(fluid_name):  # pickle passes no name
            return super().__new__(cls)
        # Only CoolProp's high-level calls know its other back ends.
        return CoolProp(fluid_name, use_high_level_api) if "::" not in fluid_name else _OtherBackEnd(fluid_name)

    def __init__(self, fluid_name: str, use_high_level_api: bool = False, **options: Any) -> None:
        super().__init__(fluid_name)
        self._fluid = _fluid_for(fluid_name, options)

    @cached_property
    def M(self) -> float:
        """The molar mass, kg/mol."""
        return self._fluid.molar_mass

    def calc_state(self, mode: str, var1: float, var2: float) -> Any:
        if direct := _DIRECT.get(mode):
            state = direct(self._fluid, var1, var2)
        else:
            super().calc_state(mode, var1, var2)
            state = _searched(self._fluid, mode, var1, var2)
        q = -1 if math.isnan(state.Q) else state.Q
        return ThermodynamicState(p=state.p, T=state.T, u=state.u, h=state.h, s=state.s, d=state.rho, q=q)

    def calc_transport_properties(self, state: Any) -> Any:
        if 0 <= state.q <= 1:
            found = solved(self._fluid, p=state.p, Q=state.q)
        else:
            found = solved(self._fluid, p=state.p, T=state.T)
        conductivity, viscosity, cp, cv = transport(found)
        return TransportProperties(
            lam=conductivity,
            dyn_vis=viscosity,
            kin_vis=viscosity / found.rho,
            pr=cp * viscosity / conductivity,
            cp=cp,
            cv=cv,
            beta=None if math.isnan(found.expansivity) else found.expansivity,
            state=state,
        )

    def get_critical_point(self) -> tuple[float, float, float]:
        return self._fluid.critical_point

    def get_molar_mass(self) -> float:
        return self._fluid.molar_mass


class _OtherBackEnd(CoolProp):
    """VCLibPy's own class for a name such as INCOMP::MEG[0.3], which its constructor would look for in HEOS."""

    def __init__(self, fluid_name: str) -> None:
        MedProp.__init__(self, fluid_name)
        self.use_high_level_api, self.M = True, math.nan

    def calc_state(self, mode: str, var1: float, var2: float) -> Any:
        if not self.fluid_name.upper().startswith("INCOMP"):
            return super().calc_state(mode, var1, var2)
        # A brine has no quality, which VCLibPy's class would ask for.
        p, T, u, h, s, d = (PropsSI(key, mode[0], var1, mode[1], var2, self.fluid_name) for key in "PTUHSD")
        return ThermodynamicState(p=p, T=T, u=u, h=h, s=s, d=d, q=-1)
