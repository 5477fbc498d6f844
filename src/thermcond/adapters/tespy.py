"""A fluid property engine for TESPy: ``connection.set_attr(fluid=..., fluid_engines={"R454C": Engine})``."""

import math
from collections.abc import Callable, Mapping
from importlib.metadata import version
from operator import attrgetter
from typing import Any

from .._basics.extras import require
from .._basics.locks import cached_property

require("tespy", "thermcond.adapters.tespy")

from tespy.tools.data_containers import FluidComposition  # noqa: E402
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper, FluidPropertyWrapper, wrapper_registry  # noqa: E402

from .._basics.alerts import warn  # noqa: E402
from .._calls.codes import Phase  # noqa: E402
from .._results.states import FlashState  # noqa: E402
from ._common import solved, transport  # noqa: E402
from ._shared import is_ours, shared_fluid  # noqa: E402

__all__ = ["Engine"]

_PHASES = {Phase.LIQUID: "l", Phase.VAPOUR: "g", Phase.TWO_PHASE: "tp", Phase.SUPERCRITICAL: "sc"}

#: From 0.12 on, TESPy's quality is NaN above the critical pressure, and 1 for any gas below it.
_MARKS_WITH_MINUS_ONE = tuple(map(int, version("tespy").split(".")[:2])) < (0, 12)

#: TESPy lets its solver go this far beyond the equation's highest temperature.
_T_ALLOWANCE = 1.45

#: A molar enthalpy over Tc, J/(mol K). It just covers CoolProp's 1e-9 of the heat of vaporisation.
_ON_LINE = 1.5e-7


_enthalpy, _entropy, _density = map(attrgetter, ("h", "s", "rho"))


def _conductivity(state: FlashState) -> float:
    return transport(state)[0]


def _viscosity(state: FlashState) -> float:
    return transport(state)[1]


def _exported(options: dict[str, Any]) -> dict[str, Any]:
    """JSON cannot have a pair for a key."""
    if isinstance(pairs := options.get("interaction"), Mapping):
        return options | {"interaction": [[list(pair), list(values)] for pair, values in pairs.items()]}
    return options


def _imported(options: dict[str, Any]) -> dict[str, Any]:
    if isinstance(pairs := options.get("interaction"), list):
        return options | {"interaction": {tuple(pair): tuple(values) for pair, values in pairs}}
    return options


@wrapper_registry
class Engine(CoolPropWrapper):  # TESPy finds fuels by their aliases only on this class's engines
    """TESPy's `CoolPropWrapper` on thermcond. A fluid that thermcond lacks gets that class itself.

    h and s stay on the reference state that CoolProp has when the engine is made, and a quality is by mass.
    `fluid_wrapper_kwargs` are the options of `Fluid`.
    """

    def __new__(cls, fluid: str | None = None, back_end: str | None = None, **options: Any) -> Any:
        if fluid is None or is_ours(f"{back_end}::{fluid}" if back_end else fluid):  # pickle passes no name
            return super().__new__(cls)
        if options:
            warn(UserWarning(f"{fluid} is left to CoolProp, which ignores {' and '.join(options)}"))
        return CoolPropWrapper(fluid, back_end)

    def __init__(self, fluid: str, back_end: str | None = None, **options: Any) -> None:
        FluidPropertyWrapper.__init__(self, fluid, back_end or "HEOS")
        self._fluid = made = shared_fluid(fluid, _imported(options))
        substance = made._definition.substance
        self._T_min, self._T_max = substance.T_triple, _T_ALLOWANCE * substance.T_max
        lowest = (made.flash(T=self._T_min, Q=Q, errors="ignore").p for Q in (0, 1))
        self._p_min, self._p_max = next((p for p in lowest if p > 0), 1.0), substance.p_max
        self._T_crit, self._p_crit, _ = made.critical_point
        if math.isnan(self._T_crit):
            self._T_crit, self._p_crit = substance.T_reducing, substance.p_reducing
        self._molar_mass = made.molar_mass
        self._last: tuple[float, float, Any] = (math.nan, math.nan, None)

    @cached_property
    def _on_coolprop(self) -> Any:
        name = self._fluid._definition.substance.coolprop_name
        if name is None:
            raise ValueError(f"CoolProp cannot load {self._fluid.name}")
        return CoolPropWrapper(name + "|molar" * ("[" in name))

    @cached_property
    def AS(self) -> Any:
        """CoolProp's AbstractState for this fluid. The engine's own calls do not move it."""
        return self._on_coolprop.AS

    def __getstate__(self) -> dict[str, Any]:
        """A pickled AbstractState loses its composition."""
        return {name: value for name, value in vars(self).items() if name not in ("_on_coolprop", "AS")}

    def _pT(self, method: str, read: Callable[[FlashState], float], p: float, T: float) -> float:
        """TESPy's search for the temperature of a flue gas goes to thrice the equation's highest, as CoolProp can."""
        try:
            return read(solved(self._fluid, p=p, T=T))
        except ValueError:
            if not (T_stated := self._T_max / _T_ALLOWANCE) < T < math.inf:
                raise
        theirs = getattr(self._on_coolprop, method)
        offset = getattr(self, method)(p, T_stated) - theirs(p, T_stated) if method in ("h_pT", "s_pT") else 0.0
        return theirs(p, T) + offset

    def _ph(self, p: float, h: float) -> FlashState:
        """TESPy asks for one property of a connection after another."""
        if self._last[0] != p or self._last[1] != h:
            self._last = p, h, solved(self._fluid, p=p, h=h)
        return self._last[2]

    def _is_below_T_critical(self, T: float) -> bool:
        return self._T_crit > T

    def get_T_max(self, p: float) -> float:
        return self._T_max

    def isentropic(self, p_1: float, h_1: float, p_2: float) -> float:
        return self.h_ps(p_2, self.s_ph(p_1, h_1))

    def T_ph(self, p: float, h: float) -> float:
        return self._ph(p, h).T

    def s_ph(self, p: float, h: float) -> float:
        return self._ph(p, h).s

    def d_ph(self, p: float, h: float) -> float:
        return self._ph(p, h).rho

    def Q_ph(self, p: float, h: float) -> float:
        """Outside the dome it is 0 or 1. Beyond the critical point it is what the installed TESPy gives there."""
        state = self._ph(p, h)
        if not math.isnan(state.Q):
            return state.Q
        if _MARKS_WITH_MINUS_ONE and (p >= self._p_crit or self._T_crit <= state.T):
            return -1
        return math.nan if p >= self._p_crit else int(state.phase is not Phase.LIQUID)

    def phase_ph(self, p: float, h: float) -> str:
        """As on CoolProp, the lines belong to the dome, and so does what a solver leaves within rounding of them."""
        state = self._ph(p, h)
        if math.isnan(state.Q) and p < self._p_crit:
            line = self._fluid.flash(p=p, Q=int(state.phase is Phase.VAPOUR), errors="ignore")
            if abs(h - line.h) < _ON_LINE * self._T_crit / self._molar_mass:
                return "tp"
        return _PHASES[state.phase] if math.isnan(state.Q) else "tp"

    def viscosity_ph(self, p: float, h: float) -> float:
        return _viscosity(self._ph(p, h))

    def conductivity_ph(self, p: float, h: float) -> float:
        return _conductivity(self._ph(p, h))

    def T_ps(self, p: float, s: float) -> float:
        return solved(self._fluid, p=p, s=s).T

    def h_ps(self, p: float, s: float) -> float:
        return solved(self._fluid, p=p, s=s).h

    def h_pT(self, p: float, T: float) -> float:
        return self._pT("h_pT", _enthalpy, p, T)

    def s_pT(self, p: float, T: float) -> float:
        return self._pT("s_pT", _entropy, p, T)

    def d_pT(self, p: float, T: float) -> float:
        return self._pT("d_pT", _density, p, T)

    def viscosity_pT(self, p: float, T: float) -> float:
        return self._pT("viscosity_pT", _viscosity, p, T)

    def conductivity_pT(self, p: float, T: float) -> float:
        return self._pT("conductivity_pT", _conductivity, p, T)

    def h_pQ(self, p: float, Q: float) -> float:
        return solved(self._fluid, p=p, Q=Q).h

    def viscosity_pQ(self, p: float, Q: float) -> float:
        return _viscosity(solved(self._fluid, p=p, Q=Q))

    def T_bubble(self, p: float) -> float:
        return solved(self._fluid, p=p, Q=0).T

    def T_dew(self, p: float) -> float:
        return solved(self._fluid, p=p, Q=1).T

    T_sat = T_bubble

    def h_QT(self, Q: float, T: float) -> float:
        return solved(self._fluid, T=T, Q=Q).h

    def s_QT(self, Q: float, T: float) -> float:
        return solved(self._fluid, T=T, Q=Q).s

    def d_QT(self, Q: float, T: float) -> float:
        return solved(self._fluid, T=T, Q=Q).rho

    def p_sat_TQ(self, T: float, Q: float) -> float:
        return solved(self._fluid, T=T, Q=Q).p

    def p_sat(self, T: float) -> float:
        return self.p_sat_TQ(T, 0.5)

    def p_bubble(self, T: float) -> float:
        return self.p_sat_TQ(T, 0)

    def p_dew(self, T: float) -> float:
        return self.p_sat_TQ(T, 1)


_serialize = FluidComposition._serialize


def _serialize_with_options(self: Any, *arguments: Any, **keywords: Any) -> Any:
    """TESPy loads an engine's options but does not export them, so a network would come back on another scale."""
    export = _serialize(self, *arguments, **keywords)
    for name, options in self.wrapper_kwargs.items():
        if Engine in getattr(self.engine.get(name), "__mro__", ()):
            export.setdefault("wrapper_kwargs", {})[name] = _exported(options)
    return export


FluidComposition._serialize = _serialize_with_options
