"""The thermodynamics of a pure fluid or a blend, as plain data."""

import json
import math
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from .._basics.types import Unchecked

#: The state of the ideal gas at which the kernel's h and s are tied to CoolProp's, in K and mol/m3.
ANCHOR_T = 300.0
ANCHOR_RHO = 1e-3

#: No stated range reaches beyond this pressure, unless its own publication says so, Pa.
HIGHEST_STATED_P = 200e6


class CriticalPoint(NamedTuple):
    T: float  #: K
    p: float  #: Pa
    rho: float  #: kg/m3


class HelmholtzTerm(NamedTuple):
    """n tau^t delta^d, times a shape in tau and exp(-g delta^l - eta (delta-epsilon)^2 - beta (delta-gamma))."""

    n: float
    t: float
    d: int
    g: float = 0.0
    l: int = 0  # noqa: E741
    eta: float = 0.0
    epsilon: float = 0.0
    beta: float = 0.0
    gamma: float = 0.0
    tau_kind: str = "power"
    tau_beta: float = 0.0
    tau_gamma: float = 0.0
    tau_b: float = 0.0


class NonAnalyticTerm(NamedTuple):
    n: float
    a: float
    b: float
    beta: float
    A: float
    B: float
    C: float
    D: float


class TermGroup(NamedTuple):
    """The residual terms of component `first`, or the departure function of a pair, without their mole fractions."""

    first: int
    second: int
    terms: list[HelmholtzTerm]
    non_analytic: list[NonAnalyticTerm]


class IdealGas(NamedTuple):
    """Per mole and over R."""

    heat_powers: list[tuple[float, float]]  # cp0 holds c T^t for each (c, t)
    einstein: list[
        tuple[float, float, float]
    ]  # the Helmholtz energy holds n ln(1 - g exp(-theta / T)) for (n, theta, g)
    s_by_log_rho: float = -1.0
    h_constant: float = 0.0
    s_constant: float = 0.0

    def h_and_s(self, T: float, rho: float) -> tuple[float, float]:
        h, s = self.h_constant, self.s_constant - math.log(T) + self.s_by_log_rho * math.log(rho)
        for c, t in self.heat_powers:
            h += c * T ** (t + 1) / (t + 1) if t != -1 else c * math.log(T)
            s += c * T**t / t if t else c * math.log(T)
        for n, theta, g in self.einstein:
            filled = g * math.exp(-theta / T)
            h += n * theta * filled / (1 - filled)
            s += n * (theta / T * filled / (1 - filled) - math.log1p(-filled))
        return h, s

    def anchored(self, h: float, s: float) -> "IdealGas":
        """With these values at the anchor."""
        h_now, s_now = self.h_and_s(ANCHOR_T, ANCHOR_RHO)
        return self._replace(h_constant=self.h_constant + h - h_now, s_constant=self.s_constant + s - s_now)


class Constituent(NamedTuple):
    molar_mass: float
    T_reducing: float
    v_reducing: float


class Cross(NamedTuple):
    """See mixture.pxi."""

    i: int
    j: int
    T_weight: float
    T_beta2: float
    v_weight: float
    v_beta2: float


class Mixing(NamedTuple):
    """What takes a blend's equation to other compositions."""

    constituents: list[Constituent]
    crosses: list[Cross]
    ideal: list[IdealGas]


#: A Chebyshev series' edges and coefficients: arrays, or lists once they have been through JSON.
PlainSeries = tuple[ArrayLike, ArrayLike]


def as_json(plain: object) -> str:
    """A fit's notes may hold a date."""
    return json.dumps(plain, default=lambda value: value.tolist() if isinstance(value, np.ndarray) else str(value))


class Saturation(TypedDict):
    """Each line holds p(T), the mass density over T, and T over ln p."""

    bubble: list[PlainSeries]
    dew: list[PlainSeries]
    T_min: float
    T_top: float  # the cricondentherm and the cricondenbar, under the names that pickles hold
    p_top: float
    T_liquid_end: float  # up to here a state beyond the bubble line's end is surely liquid
    margin: float  # how far inside the dome still counts as saturated
    critical: list[float]  # T, p and mass density


@dataclass(frozen=True)
class Substance:
    """Holds nothing that `as_json` cannot write. Densities, h and s are molar."""

    coolprop_name: str | None  # what PropsSI takes; None if CoolProp cannot load it
    molar_mass: float
    gas_constant: float
    T_reducing: float
    rho_reducing: float
    p_reducing: float
    T_stretch: float  # the critical over the reducing temperature
    rho_stretch: float
    T_triple: float
    T_max: float
    p_max: float
    acentric: float
    anchor: tuple[float, float]  # CoolProp's h and s of the ideal gas there, when it was read
    groups: list[TermGroup] | None  # None if the kernel lacks a term, or does not get CoolProp's numbers
    ideal: IdealGas
    mixing: Mixing | None
    melting: PlainSeries | None  # T over p
    surface_tension: tuple[float, list[float], list[float]] | None  # Tc, a and n of sum a (1 - T / Tc)^n
    saturation: Saturation
    is_pure: bool  # neither a blend nor pseudo-pure
    x: list[float]  # its components' mole fractions

    @property
    def R(self) -> float:
        return self.gas_constant / self.molar_mass

    @property
    def rho_mass_reducing(self) -> float:
        return self.rho_reducing * self.molar_mass

    @classmethod
    def from_json(cls, plain: Unchecked) -> "Substance":
        """JSON turns each named tuple into a list."""
        typed = {**plain, "ideal": IdealGas(*plain["ideal"])}
        if plain["groups"] is not None:
            typed["groups"] = [
                TermGroup(i, j, [HelmholtzTerm(*row) for row in terms], [NonAnalyticTerm(*row) for row in others])
                for i, j, terms, others in plain["groups"]
            ]
        if plain["mixing"] is not None:
            rows = zip((Constituent, Cross, IdealGas), plain["mixing"], strict=True)
            typed["mixing"] = Mixing._make([kind(*row) for row in each] for kind, each in rows)
        return cls(**typed)
