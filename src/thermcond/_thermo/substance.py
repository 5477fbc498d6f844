"""The thermodynamics of a pure fluid or a blend, as plain data."""

from dataclasses import dataclass
from typing import NamedTuple

from .._types import Record

#: The temperature at which the kernel's enthalpy is tied to CoolProp's, K.
ANCHOR_T = 300.0

#: No stated range reaches beyond this pressure, Pa.
HIGHEST_STATED_P = 200e6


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
    tau_kind: int = 0
    tau_beta: float = 0.0
    tau_gamma: float = 0.0
    tau_b: float = 0.0


@dataclass(frozen=True)
class Substance:
    """Holds nothing that JSON cannot, so that it can be cached. Densities and enthalpies are molar."""

    coolprop_name: str | None  # what PropsSI takes; None if CoolProp cannot load it
    molar_mass: float
    gas_constant: float
    T_reducing: float
    T_stretch: float  # the critical over the reducing temperature
    rho_reducing: float
    p_reducing: float
    T_triple: float
    T_max: float
    p_max: float
    acentric: float
    anchor_enthalpy: float  # of the ideal gas at ANCHOR_T
    terms: list[HelmholtzTerm] | None  # None if the kernel lacks one of its term types
    non_analytic: list[dict[str, float]]
    heat_powers: list[tuple[float, float]]  # cp0 / R holds c T^t for each (c, t)
    einstein: list[tuple[float, float]]  # and a Planck-Einstein term for each (n, theta)
    melting: list[float]  # the melting temperature as a polynomial in p
    saturation: Record  # see dome.saturation_record
    is_pure: bool  # neither a blend nor pseudo-pure
    x: list[float]  # its components' mole fractions

    @property
    def R(self) -> float:
        return self.gas_constant / self.molar_mass

    @property
    def rho_mass_reducing(self) -> float:
        return self.rho_reducing * self.molar_mass
