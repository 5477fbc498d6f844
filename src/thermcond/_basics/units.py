"""The units that people write beside a state's numbers."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from .alerts import warn_if_idle
from .types import CELSIUS_ZERO

SI_UNITS = {
    "T": "K",
    "p": "Pa",
    "rho": "kg/m^3",
    "h": "J/kg",
    "u": "J/kg",
    "s": "J/kg/K",
    "Q": "dimensionless",
    "cp": "J/kg/K",
    "cv": "J/kg/K",
    "viscosity": "Pa*s",
    "drho_dp": "kg/m^3/Pa",
    "drho_dp_ref": "kg/m^3/Pa",
}

_POUND, _FOOT, _HOUR, _RANKINE = 0.45359237, 0.3048, 3600.0, 5 / 9
_BTU = 2326.0 * _POUND
_POUND_FORCE = _POUND * 9.80665
_PRESSURES = {
    "pa": 1.0,
    "hpa": 1e2,
    "kpa": 1e3,
    "mpa": 1e6,
    "bar": 1e5,
    "mbar": 1e2,
    "atm": 101325.0,
    "psi": _POUND * 9.80665 / 0.0254**2,
    **dict.fromkeys(("kgf/cm2", "kg/cm2", "kp/cm2"), 98066.5),
}


class Context(NamedTuple):
    """What a molar unit and a gauge pressure need."""

    molar_mass: Any = math.nan  # or an array of them
    atmosphere: float = math.nan


_NO_CONTEXT = Context()


def _scales(factors: dict[str, float]) -> dict[str, tuple[float, float]]:
    return {spelling: (factor, 0.0) for spellings, factor in factors.items() for spelling in spellings.split()}


def _over(top: str, first: str, seconds: str = "k c") -> str:
    """The spellings of top / (first second), with the divisors in either order."""
    forms = ("{}/{}{}", "{}/{}/{}", "{}/{}-{}", "{}{}-1{}-1")
    orders = [order for second in seconds.split() for order in ((first, second), (second, first))]
    return " ".join(form.format(top, *order) for form in forms for order in orders)


_BTU_CONDUCTIVITY = " ".join(
    "btu/" + joiner.join(order)
    for joiner in ("", "/", "-")
    for hour in ("h", "hr")
    for degree in "fr"
    for order in ((hour, "ft", degree), ("ft", hour, degree), (degree, "ft", hour))
)

#: For each quantity and plain spelling (see _plain), SI = factor * value + offset.
_UNITS = {
    "T": {
        **_scales({"k": 1.0, "r": _RANKINE}),
        **dict.fromkeys(("c", "oc"), (1.0, CELSIUS_ZERO)),
        "f": (_RANKINE, CELSIUS_ZERO - 32 * 5 / 9),
    },
    "p": _scales(
        {f"{u} {u}a {u}abs {u}absolute": factor for u, factor in _PRESSURES.items()}
        | {"n/m2 nm-2 m-2n": 1.0, "kn/m2 knm-2": 1e3, "lbf/in2": _PRESSURES["psi"]}
    ),
    "rho": _scales(
        {"kg/m3 kgm-3 m-3kg g/l": 1.0, "g/cm3 gcm-3 g/ml kg/l kg/dm3": 1e3, "lb/ft3 lbm/ft3": _POUND / _FOOT**3}
    ),
    "h": _scales({"j/kg jkg-1 kg-1j": 1.0, "kj/kg kjkg-1 j/g": 1e3, "btu/lb btu/lbm": 2326.0}),
    "s": _scales(
        {
            _over("j", "kg"): 1.0,
            f"{_over('kj', 'kg')} {_over('j', 'g')}": 1e3,
            f"{_over('btu', 'lb', 'r f')} {_over('btu', 'lbm', 'r f')}": 4186.8,
        }
    ),
    "Q": _scales({"- 1 kg/kg kgkg-1 dimensionless fraction": 1.0, "% percent": 0.01}),
    "conductivity": _scales(
        {_over("w", "m"): 1.0, _over("mw", "m"): 1e-3, _BTU_CONDUCTIVITY: _BTU / (_HOUR * _FOOT * _RANKINE)}
    ),
    "viscosity": _scales(
        {
            "pas kg/ms kg/m/s": 1.0,
            "mpas cp": 1e-3,
            "upas μpas": 1e-6,
            "lb/fth lb/ft-h lb/ft/h lbm/fth lbm/ft-h lbm/ft/h": _POUND / (_FOOT * _HOUR),
        }
    ),
    "diffusivity": _scales({"m2/s": 1.0, "cm2/s": 1e-4, "mm2/s": 1e-6, "ft2/h": _FOOT**2 / _HOUR}),
    "speed_of_sound": _scales({"m/s": 1.0, "ft/s": _FOOT}),
    "expansivity": _scales({"1/k 1/c": 1.0, "1/r 1/f": 1 / _RANKINE}),
    "compressibility": _scales({f"1/{u}": 1 / factor for u, factor in _PRESSURES.items()}),
    "surface_tension": _scales({"n/m": 1.0, "mn/m dyn/cm": 1e-3, "lbf/ft": _POUND_FORCE / _FOOT}),
    "time": _scales({"s sec": 1.0, "ms": 1e-3}),
    "rise": _scales({"k c": 1.0, "mk": 1e-3}),
    "length": _scales({"m": 1.0, "mm": 1e-3, "um μm": 1e-6}),
}

#: To mol/m3, J/mol and J/(mol K).
_MOLAR = {
    "rho": _scales({"mol/m3 molm-3": 1.0, "mol/l moll-1 mol/dm3 moldm-3 kmol/m3 kmolm-3": 1e3}),
    "h": _scales({"j/mol jmol-1 kj/kmol": 1.0, "kj/mol kjmol-1": 1e3}),
    "s": _scales({f"{_over('j', 'mol')} {_over('kj', 'kmol')}": 1.0, _over("kj", "mol"): 1e3}),
}
_EXAMPLES = {
    "T": "K, C, F",
    "p": "Pa, kPa, MPa, bar, mbar, atm, psi, kgf/cm2",
    "rho": "kg/m3, g/cm3, lb/ft3, mol/l",
    "h": "J/kg, kJ/kg, Btu/lb, kJ/mol",
    "s": "J/(kg K), kJ/(kg K), Btu/(lb R), J/(mol K)",
    "Q": "%",
    "conductivity": "W/(m K), mW/(m K), Btu/(h ft F)",
    "viscosity": "Pa s, mPa s, uPa s, lb/(ft h)",
    "diffusivity": "m2/s, mm2/s, ft2/h",
    "speed_of_sound": "m/s, ft/s",
    "expansivity": "1/K, 1/R",
    "compressibility": "1/Pa, 1/bar, 1/psi",
    "surface_tension": "N/m, mN/m, lbf/ft",
    "time": "s, ms",
    "rise": "K, mK",
    "length": "m, mm, um",
}

#: Smaller numbers without a unit are more likely in this one than in SI.
LIKELY_BELOW = {"p": (1000.0, "bar"), **dict.fromkeys(("h", "u"), (5000.0, "kJ/kg")), "s": (50.0, "kJ/kg/K")}

#: Below these, it is no longer a doubt but a slip.
SURELY_KILO_BELOW = {"h": 3000.0, "u": 3000.0, "s": 12.0}

#: The quantities that take the units of another.
LIKE = {"u": "h", "cp": "s", "cv": "s", **dict.fromkeys(("dilute", "residual", "critical"), "conductivity")}

#: As Pint and the CF conventions spell them. Lower case cannot tell milli from mega, so each prefix comes with a unit.
_WORDS = {
    **{"pound_force_per_square_inch": "psi", "standard_atmosphere": "atm", "british_thermal_unit": "btu"},
    **{"pascal": "pa", "hectopascal": "hpa", "kilopascal": "kpa", "megapascal": "mpa", "newton": "n"},
    **{"bar": "bar", "millibar": "mbar", "atmosphere": "atm", "pound": "lb", "foot": "ft", "second": "s"},
    **{"kelvin": "k", "celsius": "c", "fahrenheit": "f", "rankine": "r", "joule": "j", "kilojoule": "kj"},
    **{"gram": "g", "kilogram": "kg", "mole": "mol", "liter": "l", "litre": "l", "watt": "w", "milliwatt": "mw"},
    **{"meter": "m", "metre": "m", "centimeter": "cm", "centimetre": "cm"},
}
_WORD = re.compile(rf"(?<![a-z])({'|'.join(sorted(_WORDS, key=len, reverse=True))})s?(?![a-z])")
_GAUGE = re.compile(rf"(?:({'|'.join(_PRESSURES)})-?)?(?:g|gauge|gage|ü|rel|relative)")


@lru_cache(maxsize=4096)
def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).lower().replace("\u2212", "-")
    text = _WORD.sub(lambda word: _WORDS[word[1]], re.sub(r"(?<![a-z])deg(rees?)?", "", text))
    return re.sub(r"[\s°()\[\]^*·⋅._,]", "", text)


def is_gauge(unit: str) -> bool:
    return _GAUGE.fullmatch(_plain(unit)) is not None


def as_gauge(unit: str) -> str:
    """The same size of unit, counted from the atmosphere."""
    return unit if is_gauge(unit) else f"{unit} gauge" if _plain(unit) in _PRESSURES else "gauge"


def says_absolute(unit: str) -> bool:
    return _plain(unit) not in _PRESSURES and is_unit("p", unit)


def check_atmosphere_is_used(read: Sequence[str], written: str) -> None:
    """Given the units of the pressures that are read, and of those that are written."""
    if any(map(is_gauge, (*read, written))):
        return
    if not all(map(says_absolute, read)):
        raise ValueError(
            "--atmosphere applies to nothing, since no pressure is marked as gauge; if one is, give it a unit such as "
            "barg or psig, and if not, leave the option out"
        )
    warn_if_idle("--atmosphere", True, "there is no gauge pressure")


def is_molar(quantity: str, unit: str) -> bool:
    return _plain(unit) in _MOLAR.get(LIKE.get(quantity, quantity), ())


def is_unit(quantity: str, unit: str) -> bool:
    return _plain(unit) in _UNITS.get(LIKE.get(quantity, quantity), ()) or is_molar(quantity, unit)


def conversion(quantity: str, unit: str, context: Context = _NO_CONTEXT) -> tuple[float, float]:
    """The factor and offset to SI. No unit means SI."""
    plain, kind = _plain(unit), LIKE.get(quantity, quantity)
    if not unit.strip() or plain == _plain(SI_UNITS.get(quantity, "")):
        return 1.0, 0.0
    if quantity == "p" and (gauge := _GAUGE.fullmatch(plain)):
        if math.isnan(context.atmosphere):
            raise ValueError(f"{unit!r} is a gauge pressure; add the local atmospheric pressure to make it absolute")
        if gauge[1] is None:
            raise ValueError("a gauge pressure needs its unit, such as barg or psig")
        return _PRESSURES[gauge[1]], context.atmosphere
    if is_molar(quantity, unit):
        if isinstance(context.molar_mass, float) and math.isnan(context.molar_mass):
            raise ValueError(f"{unit!r} is a molar unit; give {quantity} on a mass basis")
        return _MOLAR[kind][plain][0] * context.molar_mass ** (1 if kind == "rho" else -1), 0.0
    if not is_unit(quantity, unit):
        known = _EXAMPLES.get(kind) or SI_UNITS.get(quantity, "none")
        raise ValueError(f"unknown unit {unit!r} for {quantity}; use {known}")
    return _UNITS[kind][plain]


def _is_identity(factor: Any, offset: float) -> bool:
    return isinstance(factor, float) and (factor, offset) == (1.0, 0.0)


def to_si(quantity: str, value: Any, unit: str, context: Context = _NO_CONTEXT) -> Any:
    factor, offset = conversion(quantity, unit, context)
    return value if _is_identity(factor, offset) else value * factor + offset


def from_si(quantity: str, value: Any, unit: str, context: Context = _NO_CONTEXT) -> Any:
    factor, offset = conversion(quantity, unit, context)
    return value if _is_identity(factor, offset) else (value - offset) / factor


def split_number(text: str) -> tuple[float, str]:
    """`25C` as (25.0, "C")."""
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\D.*)?", text.replace("\u2212", "-"))
    if match is None or (match[2] or "").startswith((",", ".")):
        raise ValueError(f"cannot read {text!r} as a number{'; write the decimal mark as a point' * (',' in text)}")
    return float(match[1]), match[2] or ""


def parse(quantity: str, text: str) -> float:
    return float(to_si(quantity, *split_number(text)))
