"""A blend of fixed composition, as one more equation of state."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._basics.alerts import PredictionWarning, warn
from .._basics.fluid_cache import Same, cached
from .._kernel import kernel, scalar_kernel
from . import blend_lines
from .demixing import blend_table
from .equilibria import extrema_of
from .ingredients import Ingredients
from .mixing import own_terms, reducing_point
from .substance import ANCHOR_RHO, ANCHOR_T, Constituent, IdealGas, Mixing, Substance, TermGroup
from .terms import equation_of, residual_energy, residual_equation

#: Their mixtures are far from ideal: linear mixing gives 20 % of ammonia in water nine times its bubble pressure.
_HYDROGEN_BONDING = ("Water", "HeavyWater", "Ammonia", "Methanol", "Ethanol")


def _ideal_gas_in_blend(part: Substance, gas_constant: float) -> IdealGas:
    """A component's ideal gas as CoolProp's mixtures use it.

    They keep its cv and its own R in the entropy, and reduce by its critical point, which for some fluids is not
    quite the reducing one.
    """
    stretch, ratio = part.T_stretch, part.gas_constant / gas_constant
    h, s = part.ideal.h_and_s(ANCHOR_T / stretch, ANCHOR_RHO / part.rho_stretch)
    return IdealGas(
        heat_powers=[(ratio * c / stretch**t, t) for c, t in part.ideal.heat_powers] + [(1 - ratio, 0.0)],
        einstein=[(ratio * n, theta * stretch, g) for n, theta, g in part.ideal.einstein],
        s_by_log_rho=-ratio,
    ).anchored(ratio * stretch * h + (1 - ratio) * ANCHOR_T, ratio * s)


def _mixed(gases: Sequence[IdealGas], x: Sequence[float]) -> IdealGas:
    parts = list(zip(x, gases, strict=True))
    return IdealGas(
        heat_powers=[(fraction * c, t) for fraction, gas in parts for c, t in gas.heat_powers],
        einstein=[(fraction * n, theta, g) for fraction, gas in parts for n, theta, g in gas.einstein],
        s_by_log_rho=sum(fraction * gas.s_by_log_rho for fraction, gas in parts),
        h_constant=sum(fraction * gas.h_constant for fraction, gas in parts),
        s_constant=sum(fraction * (gas.s_constant + gas.s_by_log_rho * math.log(fraction)) for fraction, gas in parts),
    )


def check_estimates(of: Ingredients, are_allowed: bool) -> None:
    pairs, labels, components = of.estimated, of.labels, of.components
    lacking = "CoolProp has no mixing parameters for " + ", ".join(f"{labels[i]} + {labels[j]}" for i, j in pairs)
    bonding = sorted({labels[k] for pair in pairs for k in pair if components[k].coolprop_name in _HYDROGEN_BONDING})
    doubt = f"linear mixing is no estimate with {' or '.join(bonding)}: its pressures can be ten times off"
    if pairs and not are_allowed:
        advice = "pass estimate_pairs=True (--estimate-pairs) to mix these linearly, which is less accurate"
        raise ValueError(f"{lacking}; {doubt if bonding else advice}")
    if bonding:
        warn(PredictionWarning(f"do not trust this mixture's numbers. {lacking}, and {doubt}"))


def _shared(of: Ingredients, R: float) -> tuple[Mixing, list[TermGroup]]:
    constituents = [Constituent(part.molar_mass, part.T_reducing, 1 / part.rho_reducing) for part in of.components]
    mixing = Mixing(constituents, of.crosses, [_ideal_gas_in_blend(part, R) for part in of.components])
    return mixing, [own_terms(part, i) for i, part in enumerate(of.components)] + of.departures


def read(of: Ingredients, x: Sequence[float]) -> Substance:
    """Without its saturation lines."""
    parts = list(zip(x, of.components, strict=True))

    def mean(field: str) -> float:
        return float(sum(fraction * getattr(component, field) for fraction, component in parts))

    R = of.gas_constant or mean("gas_constant")
    mixing, groups = cached(("mixing", Same(of), R), lambda: _shared(of, R))
    T_reducing, rho_reducing = reducing_point(mixing, x)
    equation = kernel.Helmholtz(residual_equation(groups, x))
    Z_reducing = 1 + float(residual_energy(equation, np.ones(1), np.ones(1))[1, 0])
    name = "&".join(f"{part.coolprop_name}[{fraction:.17f}]" for fraction, part in parts)
    return Substance(
        coolprop_name=None if of.estimated else name,
        molar_mass=mean("molar_mass"),
        gas_constant=R,
        T_reducing=T_reducing,
        rho_reducing=rho_reducing,
        p_reducing=Z_reducing * rho_reducing * R * T_reducing,
        T_stretch=1.0,
        rho_stretch=1.0,
        T_triple=mean("T_triple"),
        T_max=mean("T_max"),
        p_max=mean("p_max"),
        acentric=mean("acentric"),
        anchor=(math.nan, math.nan),  # its components have them
        groups=groups,
        ideal=_mixed(mixing.ideal, x),
        mixing=mixing,
        melting=None,
        surface_tension=None,
        saturation=blend_lines.untraced(mean("T_triple")),
        is_pure=False,
        x=list(x),
    )


def traced(untraced: Substance, components: Sequence[Substance]) -> Substance:
    tables = equation_of(untraced), blend_table(untraced, components), np.array(untraced.x)
    extrema, hottest = extrema_of(scalar_kernel.Engine(*tables)), max(part.T_reducing for part in components)
    saturation = blend_lines.saturation(kernel.Engine(*tables), untraced, extrema, hottest)
    return replace(untraced, saturation=saturation, T_triple=saturation["T_min"])
