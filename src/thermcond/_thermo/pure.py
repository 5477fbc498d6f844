"""Reads a pure or pseudo-pure fluid's equation of state from CoolProp."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from .._kernel import kernel
from .._types import Floats, Record
from . import chebyshev, coolprop
from .dome import saturation_record
from .substance import ANCHOR_T, HIGHEST_STATED_P, HelmholtzTerm, Substance
from .terms import residual_energy, residual_table

#: Rounding in CoolProp's saturated states stays well below this relative size.
_MARGIN = 1e-8

#: A pseudo-pure fluid's vapour-pressure equations and its equation of state part ways this close to Tc, K.
_PSEUDO_PURE_GAP = 0.25


class _UnsupportedTerm(Exception):
    pass


def _rows(block: Record) -> Iterator[dict[str, float]]:
    columns = {key: value for key, value in block.items() if isinstance(value, list)}
    for values in zip(*columns.values(), strict=True):
        yield dict(zip(columns, values, strict=True))


def _whole(exponent: float) -> int:
    if exponent < 0 or exponent != int(exponent):
        raise _UnsupportedTerm
    return int(exponent)


def _residual_term(kind: str, row: dict[str, float]) -> HelmholtzTerm:
    if kind not in ("Power", "Exponential", "Lemmon2005", "Gaussian", "GaoB"):
        raise _UnsupportedTerm
    term = HelmholtzTerm(row["n"], row["t"], _whole(row["d"]))
    if row.get("l"):
        term = term._replace(g=row.get("g", 1.0), l=_whole(row["l"]))
    if row.get("m"):
        term = term._replace(tau_kind=int(kernel.TauKind.TAU_STRETCHED), tau_gamma=row["m"])
    if kind in ("Gaussian", "GaoB"):
        gao = kind == "GaoB"
        term = term._replace(
            eta=-row["eta"] if gao else row["eta"],
            epsilon=row["epsilon"],
            tau_kind=int(kernel.TauKind.TAU_GAO if gao else kernel.TauKind.TAU_GAUSSIAN),
            tau_beta=row["beta"],
            tau_gamma=row["gamma"],
            tau_b=row.get("b", 0.0),
        )
    return term


def _residual_part(blocks: list[Record]) -> tuple[list[HelmholtzTerm], list[dict[str, float]]]:
    terms: list[HelmholtzTerm] = []
    non_analytic: list[dict[str, float]] = []
    for block in blocks:
        kind = block["type"].removeprefix("ResidualHelmholtz")
        if kind == "NonAnalytic":
            non_analytic += _rows(block)
        else:
            terms += [_residual_term(kind, row) for row in _rows(block)]
    return terms, non_analytic


def _ideal_part(blocks: list[Record], Tr: float) -> tuple[list[tuple[float, float]], list[tuple[float, float]]]:
    """cp0 / R. The terms that only fix the zero of h and s are replaced by the anchor enthalpy."""
    powers = [(1.0, 0.0)]
    einstein: list[tuple[float, float]] = []
    for block in blocks:
        kind = block["type"].removeprefix("IdealGasHelmholtz")
        if kind == "LogTau":
            powers.append((block["a"], 0.0))
        elif kind == "CP0Constant":
            powers.append((block["cp_over_R"], 0.0))
        elif kind == "CP0PolyT":
            powers += [(row["c"] * (block["Tc"] / Tr) ** row["t"], row["t"]) for row in _rows(block)]
        elif kind == "Power":
            powers += [(-r["n"] * r["t"] * (r["t"] - 1) * Tr ** r["t"], -r["t"]) for r in _rows(block)]
        elif kind == "PlanckEinstein":
            einstein += [(row["n"], row["t"] * Tr) for row in _rows(block)]
        elif kind == "PlanckEinsteinFunctionT":
            einstein += [(row["n"], row["v"] * Tr / block["Tcrit"]) for row in _rows(block)]
        elif kind not in ("Lead", "EnthalpyEntropyOffset"):
            raise _UnsupportedTerm
    if any(c and t == -1 for c, t in powers):  # its integral is a logarithm
        raise _UnsupportedTerm
    return [(c, t) for c, t in powers if c], einstein


def _superancillary_lines(block: Record, molar_mass: float) -> Record:
    def series(key: str, scale: float) -> chebyshev.Series:
        pieces = block[f"jexpansions_{key}"]
        edges = [piece["xmin"] for piece in pieces] + [pieces[-1]["xmax"]]
        return chebyshev.Series(np.array(edges), scale * np.array([piece["coef"] for piece in pieces]))

    p = series("p", 1.0)
    T_critical = p.edges[-1]
    lines = (p, series("rhoL", molar_mass)), (p, series("rhoV", molar_mass))
    return saturation_record(*lines, T_top=T_critical, p_top=float(p(T_critical)), margin=_MARGIN)


def _pseudo_pure_lines(record: Record, equation: "kernel.Helmholtz") -> Record:
    """The pressures are the published bubble and dew equations, the densities their roots, as in CoolProp."""
    eos = record["EOS"][0]
    T_reducing, rho_reducing = (eos["STATES"]["reducing"][key] for key in ("T", "rhomolar"))
    T_critical = record["STATES"]["critical"]["T"]

    def pressure(side: str, T: Floats) -> Floats:
        fit = record["ANCILLARIES"][side]
        series = sum(n * (1 - T / fit["T_r"]) ** t for n, t in zip(fit["n"], fit["t"], strict=True))
        return np.asarray(fit["reducing_value"] * np.exp(fit["T_r"] / T * series))

    def line(side: str, T: Floats) -> Floats:
        p = pressure(side, T)
        ideal = p / (rho_reducing * eos["gas_constant"] * T)
        # From outside the dome Newton's method closes in on either root without passing it.
        delta = np.full(T.size, 3.4) if side == "pL" else ideal
        for _ in range(40):
            _, ad, k, _ = residual_energy(equation, T_reducing / T, delta)
            delta = delta - (delta * (1 + ad) - ideal) / (1 + k)
        return np.stack([p, delta * rho_reducing * eos["molar_mass"]])

    edges = chebyshev.graded_edges(eos["Ttriple"], T_critical - _PSEUDO_PURE_GAP, _PSEUDO_PURE_GAP)
    bubble, dew = (chebyshev.fit(partial(line, side), edges) for side in ("pL", "pV"))
    p_top = pressure("pL", T_critical - np.linspace(1e-6, _PSEUDO_PURE_GAP, 50)).max()
    return saturation_record(bubble, dew, T_top=T_critical, p_top=p_top * (1 + 1e-4), margin=_MARGIN)


def _melting_polynomial(name: str, record: Record, p_max: float) -> list[float]:
    if "melting_line" not in record["ANCILLARIES"]:
        return [0.0, 0.0, 0.0]
    p = np.linspace(1e6, min(p_max, HIGHEST_STATED_P), 12)
    T_triple = record["STATES"]["triple_liquid"]["T"]
    rise = coolprop.melting_temperatures(name, p) - T_triple
    slope, bend = np.linalg.lstsq(np.stack([p / 1e8, (p / 1e8) ** 2], axis=1), rise, rcond=None)[0]
    # Lowered a little, so that the fit's error does not flag the triple point itself.
    return [T_triple - 0.25, float(slope) / 1e8, float(bend) / 1e16]


@cache
def read(name: str) -> Substance:
    record = coolprop.fluid_json(name)
    eos = record["EOS"][0]
    reducing = eos["STATES"]["reducing"]
    terms: list[HelmholtzTerm] | None
    try:
        terms, non_analytic = _residual_part(eos["alphar"])
        heat_powers, einstein = _ideal_part(eos["alpha0"], reducing["T"])
    except _UnsupportedTerm:
        terms, non_analytic, heat_powers, einstein = None, [], [], []
    if "SUPERANCILLARY" in eos:
        saturation = _superancillary_lines(eos["SUPERANCILLARY"], eos["molar_mass"])
    elif eos["pseudo_pure"] and terms is not None:
        saturation = _pseudo_pure_lines(record, kernel.Helmholtz(residual_table(terms)))
    else:
        raise ValueError(f"CoolProp gives no saturation lines for {name} that thermcond can use")
    return Substance(
        coolprop_name=name,
        molar_mass=eos["molar_mass"],
        gas_constant=eos["gas_constant"],
        T_reducing=reducing["T"],
        T_stretch=record["STATES"]["critical"]["T"] / reducing["T"],
        rho_reducing=reducing["rhomolar"],
        p_reducing=reducing["p"],
        T_triple=saturation["T_min"],
        T_max=eos["T_max"],
        p_max=eos["p_max"],
        acentric=eos["acentric"],
        anchor_enthalpy=coolprop.ideal_molar_enthalpy(name, ANCHOR_T),
        terms=terms,
        non_analytic=non_analytic,
        heat_powers=heat_powers,
        einstein=einstein,
        melting=_melting_polynomial(name, record, eos["p_max"]),
        saturation=saturation,
        is_pure=not eos["pseudo_pure"],
        x=[1.0],
    )
