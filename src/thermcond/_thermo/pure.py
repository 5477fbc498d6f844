"""Reads a pure or pseudo-pure fluid's equation of state from CoolProp."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from .._basics.types import Floats, Unchecked
from .._kernel import kernel
from . import chebyshev, facts, probing
from .dome import TracedLine, saturation_record
from .substance import HelmholtzTerm, IdealGas, NonAnalyticTerm, PlainSeries, Saturation, Substance, TermGroup
from .terms import residual_energy, residual_equation

#: Rounding in CoolProp's saturated states stays well below this relative size.
_MARGIN = 1e-8

#: A pseudo-pure fluid's vapour-pressure equations and its equation of state part ways this close to Tc, K.
_PSEUDO_PURE_GAP = 0.25

#: The melting line is lowered by this, so that a state at the triple point's temperature and 1 bar passes, K.
_MELTING_ALLOWANCE = 0.05


class _UnsupportedTerm(Exception):
    pass


#: What reading raises if the JSON has another layout than the one that we know.
_OTHER_LAYOUT = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError)


def _rows(block: Unchecked) -> Iterator[dict[str, float]]:
    columns = {key: value for key, value in block.items() if isinstance(value, list)}
    for values in zip(*columns.values(), strict=True):
        yield dict(zip(columns, values, strict=True))


def _whole(exponent: float) -> int:
    if exponent < 0 or exponent != int(exponent):
        raise _UnsupportedTerm
    return int(exponent)


def _residual_term(kind: str, row: dict[str, float]) -> HelmholtzTerm:
    if kind not in ("Power", "Exponential", "DoubleExponential", "Lemmon2005", "Gaussian", "GaoB"):
        raise _UnsupportedTerm
    term = HelmholtzTerm(row["n"], row["t"], _whole(row["d"]))
    if kind == "DoubleExponential":
        return term._replace(
            g=row["gd"], l=_whole(row["ld"]), tau_kind="stretched", tau_beta=row["gt"], tau_gamma=row["lt"]
        )
    if row.get("l"):
        term = term._replace(g=row.get("g", 1.0), l=_whole(row["l"]))
    if row.get("m"):
        term = term._replace(tau_kind="stretched", tau_gamma=row["m"])
    if kind in ("Gaussian", "GaoB"):
        gao = kind == "GaoB"
        term = term._replace(
            eta=-row["eta"] if gao else row["eta"],
            epsilon=row["epsilon"],
            tau_kind="gao" if gao else "gaussian",
            tau_beta=row["beta"],
            tau_gamma=row["gamma"],
            tau_b=row.get("b", 0.0),
        )
    return term


def _residual_part(blocks: list[Unchecked]) -> TermGroup:
    terms: list[HelmholtzTerm] = []
    non_analytic: list[NonAnalyticTerm] = []
    for block in blocks:
        kind = block["type"].removeprefix("ResidualHelmholtz")
        if kind == "NonAnalytic":
            non_analytic += [NonAnalyticTerm(**row) for row in _rows(block)]
        else:
            terms += [_residual_term(kind, row) for row in _rows(block)]
    return TermGroup(0, 0, terms, non_analytic)


def _ideal_part(blocks: list[Unchecked], Tr: float) -> IdealGas:
    """The terms that only fix the zeros of h and s are left to the anchor."""
    powers = [(1.0, 0.0)]
    einstein: list[tuple[float, float, float]] = []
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
            einstein += [(row["n"], row["t"] * Tr, 1.0) for row in _rows(block)]
        elif kind == "PlanckEinsteinFunctionT":
            einstein += [(row["n"], row["v"] * Tr / block["Tcrit"], 1.0) for row in _rows(block)]
        elif kind == "PlanckEinsteinGeneralized":  # n ln(c + d exp(t tau))
            einstein += [
                (r["n"], abs(r["t"]) * Tr, -r["c"] / r["d"] if r["t"] > 0 else -r["d"] / r["c"]) for r in _rows(block)
            ]
        elif kind == "CP0AlyLee":
            constant, sinh, sinh_T, cosh, cosh_T = block["c"]
            powers.append((constant, 0.0))
            einstein += [(sinh, 2 * sinh_T * Tr / block["Tc"], 1.0), (-cosh, 2 * cosh_T * Tr / block["Tc"], -1.0)]
        elif kind not in ("Lead", "EnthalpyEntropyOffset"):
            raise _UnsupportedTerm
    return IdealGas([(c, t) for c, t in powers if c], [row for row in einstein if row[0]])


def _superancillary_lines(block: Unchecked, molar_mass: float) -> Saturation:
    def series(key: str, scale: float) -> chebyshev.Series:
        pieces = block[f"jexpansions_{key}"]
        edges = [piece["xmin"] for piece in pieces] + [pieces[-1]["xmax"]]
        return chebyshev.Series(np.array(edges), scale * np.array([piece["coef"] for piece in pieces]))

    p = series("p", 1.0)
    T_critical = p.edges[-1]
    lines = TracedLine(p, series("rhoL", molar_mass)), TracedLine(p, series("rhoV", molar_mass))
    critical = [T_critical, float(p(T_critical)), block["meta"]["rhocrittrue / mol/m^3"] * molar_mass]
    return saturation_record(
        *lines, cricondentherm=T_critical, cricondenbar=critical[1], margin=_MARGIN, critical=critical
    )


def _pseudo_pure_lines(record: Unchecked, equation: "kernel.Helmholtz") -> Saturation:
    """The pressures are the published bubble and dew equations, the densities their roots, as in CoolProp."""
    eos = record["EOS"][0]
    T_reducing, rho_reducing = (eos["STATES"]["reducing"][key] for key in ("T", "rhomolar"))
    T_critical = record["STATES"]["critical"]["T"]

    def pressure(key: str, T: Floats) -> Floats:
        fit = record["ANCILLARIES"][key]
        series = sum(n * (1 - T / fit["T_r"]) ** t for n, t in zip(fit["n"], fit["t"], strict=True))
        return np.asarray(fit["reducing_value"] * np.exp(fit["T_r"] / T * series))

    def line(key: str, T: Floats) -> Floats:
        p = pressure(key, T)
        ideal = p / (rho_reducing * eos["gas_constant"] * T)
        # From outside the dome Newton's method closes in on either root without passing it.
        delta = np.full(T.size, 3.4) if key == "pL" else ideal
        for _ in range(40):
            _, ad, k, _ = residual_energy(equation, T_reducing / T, delta)
            delta = delta - (delta * (1 + ad) - ideal) / (1 + k)
        return np.stack([p, delta * rho_reducing * eos["molar_mass"]])

    edges = chebyshev.graded_edges(eos["Ttriple"], T_critical - _PSEUDO_PURE_GAP, _PSEUDO_PURE_GAP)
    bubble, dew = (TracedLine(*chebyshev.fit(partial(line, key), edges)) for key in ("pL", "pV"))
    cricondenbar = pressure("pL", T_critical - np.linspace(1e-6, _PSEUDO_PURE_GAP, 50)).max()
    stated = record["STATES"]["critical"]
    critical = [T_critical, stated["p"], stated["rhomolar"] * eos["molar_mass"]]
    return saturation_record(
        bubble,
        dew,
        cricondentherm=T_critical,
        cricondenbar=cricondenbar * (1 + 1e-4),
        margin=_MARGIN,
        critical=critical,
    )


def _melting_pressure(kind: str, part: Unchecked, T: Floats) -> Floats:
    ratio = T / part["T_0"]
    if kind == "Simon":
        return np.asarray(part["p_0"] + part["a"] * (ratio ** part["c"] - 1))
    terms = (ratio**t - 1 if kind == "polynomial_in_Tr" else np.abs(ratio - 1) ** t for t in part["t"])
    return np.asarray(part["p_0"] * (1 + sum(a * term for a, term in zip(part["a"], terms, strict=True))))


def _melting_line(record: Unchecked, p_max: float) -> PlainSeries | None:
    """One series for each solid phase, since the line has a kink between them."""
    if (line := record["ANCILLARIES"].get("melting_line")) is None:
        return None
    T = np.array([np.linspace(part["T_min"], part["T_max"], 2000) for part in line["parts"]])
    p = np.array([_melting_pressure(line["type"], part, row) for part, row in zip(line["parts"], T, strict=True)])
    edges = np.unique(np.clip(np.r_[0.0, p[1:, 0], p_max * np.array([0.01, 0.1, 1.0])], 0.0, p_max))
    order = np.argsort(p.ravel())
    return chebyshev.through(
        lambda at: np.interp(at, p.ravel()[order], T.ravel()[order]) - _MELTING_ALLOWANCE, edges
    ).plain()


def read(name: str) -> Substance:
    return _from_facts(name, *facts.fluid(name))


@lru_cache(maxsize=128)
def _from_facts(name: str, text: str, anchor: tuple[float, float]) -> Substance:
    """Without `groups` it is left to the CoolProp back end."""
    try:
        substance = _parsed(name, json.loads(text)[0], anchor)
    except _OTHER_LAYOUT as error:
        raise ValueError(f"thermcond cannot read this CoolProp's description of {name}: {error!r}") from error
    probes = facts.probes(name)
    if not probing.has_same_lines(substance, probes):
        raise ValueError(f"the saturation lines that thermcond reads for {name} are not those of this CoolProp")
    if not probing.has_same_tension(substance, probes):
        substance = replace(substance, surface_tension=None)
    is_same = substance.groups is not None and probing.has_same_equation(substance, probes)
    return substance if is_same and probing.has_same_melting(substance, probes) else replace(substance, groups=None)


def _tension(record: Unchecked) -> tuple[float, list[float], list[float]] | None:
    fit = record["ANCILLARIES"].get("surface_tension") or {}
    return (fit["Tc"], fit["a"], fit["n"]) if {"Tc", "a", "n"} <= fit.keys() else None


def _parsed(name: str, record: Unchecked, anchor: tuple[float, float]) -> Substance:
    eos = record["EOS"][0]
    reducing, critical, R = eos["STATES"]["reducing"], record["STATES"]["critical"], eos["gas_constant"]
    groups: list[TermGroup] | None
    try:
        groups, ideal = [_residual_part(eos["alphar"])], _ideal_part(eos["alpha0"], reducing["T"])
    except (_UnsupportedTerm, *_OTHER_LAYOUT):
        groups, ideal = None, IdealGas([], [])
    if "SUPERANCILLARY" in eos:
        saturation = _superancillary_lines(eos["SUPERANCILLARY"], eos["molar_mass"])
    elif eos["pseudo_pure"] and groups is not None:
        saturation = _pseudo_pure_lines(record, kernel.Helmholtz(residual_equation(groups)))
    else:
        raise ValueError("it has no saturation lines that thermcond can use")
    return Substance(
        coolprop_name=name,
        molar_mass=eos["molar_mass"],
        gas_constant=R,
        T_reducing=reducing["T"],
        rho_reducing=reducing["rhomolar"],
        p_reducing=reducing["p"],
        T_stretch=critical["T"] / reducing["T"],
        rho_stretch=critical["rhomolar"] / reducing["rhomolar"],
        T_triple=saturation["T_min"],
        T_max=eos["T_max"],
        p_max=eos["p_max"],
        acentric=eos["acentric"],
        anchor=anchor,
        groups=groups,
        ideal=ideal.anchored(anchor[0] / R, anchor[1] / R),
        mixing=None,
        melting=_melting_line(record, eos["p_max"]),
        surface_tension=_tension(record),
        saturation=saturation,
        is_pure=not eos["pseudo_pure"],
        x=[1.0],
    )
