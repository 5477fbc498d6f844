"""A blend of fixed composition, as one more table of Helmholtz terms."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._kernel import kernel
from .._types import GAS_CONSTANT
from . import coolprop, envelope
from .mixing import Mixture
from .substance import ANCHOR_T, HelmholtzTerm, Substance
from .terms import residual_energy, residual_table, term_table


def _check_against_coolprop(blend: Substance, equation: "kernel.Helmholtz") -> None:
    """CoolProp has no getter for departure terms, so make sure that ours still add up to its energy."""
    tau, delta = np.array([0.8, 1.0, 1.4]), np.array([0.4, 1.5, 2.8])
    T, rho = blend.T_reducing / tau, blend.rho_reducing * delta
    theirs = coolprop.bulk(["alphar"], "T|gas", T, "Dmolar", rho, str(blend.coolprop_name))[0]
    if not np.allclose(residual_energy(equation, tau, delta)[0], theirs, rtol=1e-10, atol=0):
        raise ValueError("this CoolProp's mixture model for it differs from the one that thermcond holds")


def _ideal_gas_in_blend(part: Substance) -> Substance:
    """A component's ideal gas as CoolProp's mixtures use it.

    They keep its cv but add the universal R, and reduce T by its critical temperature, which for some fluids
    is not quite the reducing one.
    """
    stretch, R_ratio = part.T_stretch, part.gas_constant / GAS_CONSTANT
    h = kernel.Helmholtz(term_table(part)).ideal_enthalpy
    anchor = part.anchor_enthalpy + part.molar_mass * (h(ANCHOR_T / stretch) - h(ANCHOR_T))
    return replace(
        part,
        heat_powers=[(R_ratio * c / stretch**t, t) for c, t in part.heat_powers] + [(1 - R_ratio, 0.0)],
        einstein=[(R_ratio * n, theta * stretch) for n, theta in part.einstein],
        anchor_enthalpy=stretch * anchor + (GAS_CONSTANT - part.gas_constant) * ANCHOR_T,
    )


def read(components: Sequence[Substance], labels: Sequence[str], x: Sequence[float], estimate_pairs: bool) -> Substance:
    mixture = Mixture(components, labels, estimate_pairs)
    parts = list(zip(x, components, strict=True))

    def mean(field: str) -> float:
        return float(sum(share * getattr(component, field) for share, component in parts))

    weighted = [(share, component.terms or []) for share, component in parts]
    weighted += [(x[i] * x[j], terms) for (i, j), terms in mixture.departures.items()]
    terms = [HelmholtzTerm(share * row[0], *row[1:]) for share, table in weighted for row in table]
    non_analytic = [{**row, "n": share * row["n"]} for share, part in parts for row in part.non_analytic]
    equation = kernel.Helmholtz(residual_table(terms, non_analytic))

    z = np.array(x)
    T_reducing, rho_reducing = float(mixture.reducing_T(z)[0]), float(1 / mixture.reducing_v(z)[0])
    Z_reducing = 1 + float(residual_energy(equation, np.ones(1), np.ones(1))[1, 0])
    saturation = envelope.saturation(mixture, z, mean("T_triple"), mean("molar_mass"))
    ideal = [(share, _ideal_gas_in_blend(part)) for share, part in parts]
    name = "&".join(f"{part.coolprop_name}[{share:.17f}]" for share, part in parts)
    blend = Substance(
        coolprop_name=None if mixture.estimated else name,
        molar_mass=mean("molar_mass"),
        gas_constant=GAS_CONSTANT,
        T_reducing=T_reducing,
        T_stretch=1.0,
        rho_reducing=rho_reducing,
        p_reducing=Z_reducing * rho_reducing * GAS_CONSTANT * T_reducing,
        T_triple=saturation["T_min"],
        T_max=mean("T_max"),
        p_max=mean("p_max"),
        acentric=mean("acentric"),
        anchor_enthalpy=sum(share * part.anchor_enthalpy for share, part in ideal),
        terms=terms,
        non_analytic=non_analytic,
        heat_powers=[(share * c, t) for share, part in ideal for c, t in part.heat_powers],
        einstein=[(share * n, theta) for share, part in ideal for n, theta in part.einstein],
        melting=[0.0, 0.0, 0.0],
        saturation=saturation,
        is_pure=False,
        x=list(x),
    )
    if blend.coolprop_name:
        _check_against_coolprop(blend, equation)
    return blend
