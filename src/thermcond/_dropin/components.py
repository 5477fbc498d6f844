"""A fluid's components as CoolProp knows them now: their constants, their reference state, and their solver."""

import math
from collections.abc import Callable
from functools import cache
from weakref import WeakSet

from .._kernel import dropin
from .._thermo import facts
from .._transport import association
from . import notices, solvers
from .changes import changes, own_reading
from .keys import SHORT_NAMES
from .solvers import Fractions, Names

#: A mixture's are the means by mole.
_MEANS = ("T_min", "T_max", "P_max", "P_min", "T_triple", "p_triple")
_CRITICAL = ("T_critical", "p_critical", "rhomass_critical", "rhomolar_critical")

#: Below this fraction of a component's triple point, CoolProp may split off a liquid that we take to be solid. And
#: water's equation has no liquid there, so its vapour would pass for stable.
_FROZEN = 0.86

_BACK_END_NAMES = {"BICUBIC": "BicubicBackend", "TTSE": "TTSEBackend"}

_alive: "WeakSet[Components]" = WeakSet()


@cache
def _constants(name: str) -> dict[str, float]:
    with own_reading():
        return facts.summary(name)[0]


class Components(dropin.ComponentsBase):
    """By CoolProp's names. `title` is that of a blend which CoolProp has a name for."""

    def __init__(self, names: Names, is_tabular: bool, title: str = "") -> None:
        super().__init__([(_constants(name)["molar_mass"], *changes.anchor(name)) for name in names])
        self.names, self.is_tabular, self.title = names, is_tabular, title
        lowest, self.T_critical = (max(_constants(name)[key] for name in names) for key in ("T_min", "T_critical"))
        self.T_min = lowest if len(names) == 1 else _FROZEN * lowest
        _alive.add(self)

    def _made(self, fractions: Fractions, wants_tables: bool) -> solvers.Made | None:
        is_fixed = len(self.names) == 1 or (wants_tables and all(fractions))
        return solvers.made_for(self.names, fractions if is_fixed else None, is_fixed and self.is_tabular)

    def solver(self, fractions: Fractions, wants_tables: bool) -> dropin.Solver | None:
        if (found := self._made(fractions if len(self.names) > 1 else (1.0,), wants_tables)) is None:
            return None
        if len(self.names) == 1:
            constants, substance = _constants(self.names[0]), found.definition.substance
            T_end, factors, exponents = substance.surface_tension or (0.0, [], [])
            p_max = constants["P_max"] if substance.melting else math.inf  # only its melting line makes CoolProp refuse
            self.set_pure(
                [constants["p_critical"], constants["rhomass_critical"], constants["T_max"], p_max],
                (T_end, list(zip(factors, exponents, strict=True))) if factors else None,
                not substance.is_pure,
            )
        if len(self.names) == 1 or not wants_tables:
            self.general = found.solver
        return found.solver

    def _mean(self, key: str, fractions: Fractions) -> float:
        return sum(fraction * _constants(name)[key] for name, fraction in zip(self.names, fractions, strict=True))

    def constant(self, number: int, fractions: Fractions, wants_tables: bool) -> float:
        """NaN if it is CoolProp's to give."""
        key = SHORT_NAMES.get(number, "")
        if len(self.names) == 1:
            return _constants(self.names[0]).get(key, math.nan)
        if key in _MEANS:
            return self._mean(key, fractions)
        if key not in (*_CRITICAL, "gas_constant") or (found := self._made(fractions, wants_tables)) is None:
            return math.nan
        if key == "gas_constant":
            return found.definition.substance.gas_constant
        T, p, rho = found.critical_point(fractions)
        return float((T, p, rho, rho / self._mean("molar_mass", fractions))[_CRITICAL.index(key)])

    def described(self, method: str, back_end: str) -> object:
        """What `name`, `fluid_names` or `backend_name` returns; None if it is CoolProp's to say."""
        if method == "fluid_names":
            return list(self.names)
        if method == "name":
            return self.names[0] if len(self.names) == 1 else None
        is_one = len(self.names) == 1 or self.title
        exact = "HelmholtzEOSBackend" if is_one else "HelmholtzEOSMixtureBackend"
        return _BACK_END_NAMES.get(back_end.removesuffix("&HEOS"), exact)

    @property
    def _label(self) -> str:
        return self.title or "&".join(self.names)

    def _differences(self, fluid: dropin.Fluid | None) -> list[str]:
        differs = [True, True]
        if len(self.names) == 1 and fluid is not None:
            with own_reading():
                samples = facts.transport_samples(self.names[0])
            molar_mass = _constants(self.names[0])["molar_mass"]
            pairs = [(fluid.transport_at(T, rho / molar_mass), theirs) for T, rho, *theirs in samples]
            differs = [any(not abs(ours[i] / theirs[i] - 1) < 1e-6 for ours, theirs in pairs) for i in (0, 1)]
        return [name for name, is_other in zip(("conductivity", "viscosity"), differs, strict=True) if is_other]

    def announce(self, fluid: dropin.Fluid) -> None:
        """Says once that the fluid's transport model is not CoolProp's."""
        self.is_announced = True
        if notices.is_new(("ours", frozenset(self.names))) and (differences := self._differences(fluid)):
            notices.say(
                f"{self._label} gets thermcond's {' and '.join(differences)}, whose model is not CoolProp's; "
                "`--transport coolprop` keeps CoolProp's"
            )
            self._admit_association()

    def announce_tension(self) -> None:
        if notices.is_new(("tension", frozenset(self.names))):
            notices.say(f"{self._label} gets thermcond's estimate of its surface tension; CoolProp has none")
            self._admit_association()

    def _admit_association(self) -> None:
        names = [name for name in self.names if name in association.ASSOCIATING]
        if len(self.names) > 1 and names and notices.is_new(("association", frozenset(self.names))):
            notices.say(f"{self._label}: {association.caveat(names)}")

    def admit(self, kind: dropin.Kind) -> None:
        """Says once that a value came from CoolProp's transport model, if that is another than ours."""
        for name in ("conductivity", "viscosity") if kind == dropin.Kind.PRANDTL else (kind.name.lower(),):
            if notices.is_new((name, frozenset(self.names))):
                fluid = self.at([1.0]) if len(self.names) == 1 and not changes.has_new_equations else None
                if name in self._differences(fluid):
                    notices.say(
                        f"{self._label} gets CoolProp's {name} in a call that thermcond's model cannot answer, so its "
                        "values may jump; `--transport coolprop` keeps CoolProp's in every call"
                    )


def forget_constants() -> None:
    _constants.cache_clear()


def withdraw(is_affected: Callable[[Names], bool]) -> None:
    """The states that exist keep their mixing parameters, as their twins in CoolProp do."""
    for components in list(_alive):
        components.is_withdrawn |= is_affected(components.names)
    solvers.forget(is_affected)
