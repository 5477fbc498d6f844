"""Our transport models, and a blend's surface tension, at the states that CoolProp finds.

A fluid keeps its model whoever solves for the state. Where ours has no value and CoolProp's has, a notice says so.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any

from .. import _catalogue
from .._kernel import dropin
from .._thermo.mixing import PairParameters
from . import fluid_names, solvers
from .changes import changes
from .components import Components
from .keys import NUMBERS
from .solvers import Fractions, Names

Kind = dropin.Kind

#: In the order of `Fluid.transport_at`.
_TRANSPORT = (Kind.CONDUCTIVITY, Kind.VISCOSITY, Kind.PRANDTL)

#: CoolProp's flashes leave a saturated state's quality within this of 0 or 1.
_ON_LINE = 1e-9


@lru_cache(maxsize=64)
def _components(names: Names, title: str, mixing: solvers.Mixing | None) -> Components:
    """Apart from those that are served, which may have been given up."""
    components = Components(names, False, title)
    if len(names) > 1 and (made := solvers.for_any_state(names, mixing)):
        components.general = made.solver
    return components


def _mixing_of(twin: Any, count: int) -> solvers.Mixing | None:
    """None for a table, which has no parameters of its own."""
    try:
        return tuple(
            PairParameters(*(twin.get_binary_interaction_double(i, j, key) for key in PairParameters._fields))
            for i, j in combinations(range(count), 2)
        )
    except (ValueError, RuntimeError):
        return None


class OwnModel:
    """That of some of our fluids, by CoolProp's names. NaN stands for a value that it lacks."""

    def __init__(self, names: Names, title: str) -> None:
        self.names, self.title = names, title

    def gives(self, kind: int) -> bool:
        if kind == Kind.SURFACE_TENSION:
            return len(self.names) > 1
        return kind in _TRANSPORT and dropin.has_transport()

    def _fluid(self, x: Sequence[float], mixing: solvers.Mixing | None) -> dropin.Fluid | None:
        """CoolProp takes fractions that do not add up to 1 as they are. A model needs them to."""
        total = math.fsum(x) if all(map(math.isfinite, x)) else math.nan
        if changes.has_new_equations or not total > 0:
            return None
        return _components(self.names, self.title, mixing).at([fraction / total for fraction in x])

    def transport(
        self, kind: int, T: float, rho: float, Q: float, x: Sequence[float], mixing: solvers.Mixing | None = None
    ) -> float:
        """At a molar density."""
        fluid = None if _ON_LINE < Q < 1 - _ON_LINE else self._fluid(x, mixing)
        if fluid is None or not math.isfinite(value := fluid.transport_at(T, rho)[_TRANSPORT.index(Kind(kind))]):
            return math.nan
        fluid.components.announce(fluid)
        return value

    def _read(self, state: Any, phase_name: str, key: str) -> tuple[float, Sequence[float]]:
        """One output and the mole fractions."""
        value = (getattr(state, f"saturated_{phase_name}_keyed_output") if phase_name else state.keyed_output)(
            NUMBERS[key]
        )
        if len(self.names) == 1:
            return value, [1.0]
        return value, getattr(state, f"mole_fractions_{phase_name}")() if phase_name else state.get_mole_fractions()

    def of_state(self, state: Any, kind: int, phase_name: str, has_own_mixing: bool) -> float:
        """Of one of CoolProp's states, or with `phase_name` of its "liquid" or "vapor"."""
        mixing = _mixing_of(state, len(self.names)) if has_own_mixing else None
        if kind == Kind.SURFACE_TENSION:
            return self._tension_of(state, mixing)
        try:
            (T, x), (rho, _), Q = self._read(state, phase_name, "T"), self._read(state, phase_name, "Dmolar"), state.Q()
        except (ValueError, RuntimeError):
            return math.nan
        return self.transport(kind, T, rho, 0.0 if phase_name else Q, x, mixing)

    def _tension_of(self, state: Any, mixing: solvers.Mixing | None) -> float:
        try:
            if not 0 <= state.Q() <= 1:
                return math.nan
            T, (liquid, vapour) = (
                state.T(),
                (self._read(state, phase_name, "Dmass") for phase_name in ("liquid", "vapor")),
            )
        except (ValueError, RuntimeError):
            return math.nan
        fluid = self._fluid(liquid[1], mixing)
        return math.nan if fluid is None else fluid.tension_at(T, liquid, vapour)

    def tension(self, p: float, Q: float, x: Fractions) -> float:
        """PropsSI does not tell the liquid's fractions."""
        if not 0 <= Q <= 1:
            return math.nan
        library = changes.library()
        state = library.AbstractState("HEOS", "&".join(self.names))
        state.set_mole_fractions(list(x))
        try:
            state.update(library.PQ_INPUTS, p, Q)
        except ValueError:
            return math.nan
        return self.of_state(state, Kind.SURFACE_TENSION, "", False)

    def gave_way(self, kind: int) -> None:
        """CoolProp's value was given in place of ours."""
        if kind in _TRANSPORT and self.gives(kind):
            _components(self.names, self.title, None).admit(Kind(kind))


@lru_cache(maxsize=512)
def _found(back_end: str, fluids: Names) -> tuple[OwnModel, Fractions] | None:
    """With the fractions that a single name stands for. What follows a ? are options, which change no equation."""
    outer, _, inner = back_end.partition("?")[0].partition("&")
    if outer not in (*fluid_names.EXACT, "BICUBIC", "TTSE") or inner not in fluid_names.EXACT:
        return None
    aliases = [fluid.partition("?")[0] for fluid in fluids]
    if len(aliases) == 1 and (blend := fluid_names.blend_fractions(aliases[0])):
        return OwnModel(tuple(blend[0]), aliases[0]), tuple(blend[0].values())
    names = tuple(filter(None, map(fluid_names.name_of, aliases)))
    ours = {record["coolprop"] for record in _catalogue.pure_records()}
    is_ours = 0 < len(names) == len(aliases) <= fluid_names.MOST_COMPONENTS and ours.issuperset(names)
    return (OwnModel(names, ""), (1.0,)) if is_ours else None


def of_fluids(back_end: str, fluids: Sequence[str], x: Sequence[float]) -> tuple[OwnModel, Fractions] | None:
    """From the parts into which CoolProp divides a name."""
    found = _found(back_end, tuple(fluids))
    return (found[0], tuple(x)) if found and len(fluids) > 1 else found


@lru_cache(maxsize=512)
def of_text(text: str) -> tuple[OwnModel, Fractions] | None:
    """The last argument of PropsSI, as CoolProp itself reads it."""
    library = changes.library()
    try:
        back_end, fluid = library.extract_backend(text)
        return of_fluids(back_end, *library.extract_fractions(fluid))
    except (ValueError, RuntimeError, TypeError):
        return None


def of_names(back_end: str, fluid: str) -> OwnModel | None:
    """The arguments of AbstractState."""
    if back_end in ("", "?") and "::" in fluid:
        back_end, _, fluid = fluid.partition("::")
    found = _found(back_end, tuple(fluid.split("&")))
    return found[0] if found else None


def forget() -> None:
    for cached in (_components, _found, of_text):
        cached.cache_clear()
