"""CoolProp's names, keys and pairs. They are read from it once, and then from the cache."""

import enum
import json
import re
from itertools import permutations
from typing import TypedDict

from .._kernel import dropin
from .._kernel.request import PAIR_INPUTS
from .._thermo import cache
from . import extension

Kind, Form, Label = dropin.Kind, dropin.Form, dropin.Label

#: By CoolProp's short name, without its "mass" or "molar".
_KINDS = {
    **{"T": Kind.TEMPERATURE, "P": Kind.PRESSURE, "D": Kind.DENSITY, "H": Kind.ENTHALPY, "S": Kind.ENTROPY},
    **{"U": Kind.ENERGY, "G": Kind.GIBBS, "Helmholtz": Kind.HELMHOLTZ, "Q": Kind.QUALITY, "Qmass": Kind.MASS_QUALITY},
    **{"Cp": Kind.CP, "Cv": Kind.CV, "Cp0": Kind.CP0, "Z": Kind.Z, "Phase": Kind.PHASE, "molar_mass": Kind.MOLAR_MASS},
    **{"conductivity": Kind.CONDUCTIVITY, "viscosity": Kind.VISCOSITY, "Prandtl": Kind.PRANDTL},
    "speed_of_sound": Kind.SPEED_OF_SOUND,
    "surface_tension": Kind.SURFACE_TENSION,
    "isothermal_compressibility": Kind.COMPRESSIBILITY,
    "isobaric_expansion_coefficient": Kind.EXPANSIVITY,
    "isentropic_expansion_coefficient": Kind.ISENTROPIC_EXPONENT,
}

_INPUTS = {"T": "T", "P": "p", "D": "rho", "H": "h", "S": "s", "U": "u", "Q": "Q"}

_DERIVATIVE = re.compile(r"d\((\w+)\)/d\((\w+)\)\|(\w+)")


class Vocabulary(TypedDict):
    names: list[str]
    enums: list[str]  # with their members
    methods: list[str]
    numbers: dict[str, int]  # of each key and alias
    keys: list[tuple[int, str, bool]]  # number, short name, and whether it is a constant
    pairs: list[tuple[int, str, str, str]]  # number, name, and the two keys in its order


def _stem(short: str) -> str:
    return re.sub("(?<=.)(mass|molar)$", "", short)


def _read() -> bytes:
    library = extension.opened()
    names = [name for name in vars(library) if not name.startswith("_")]
    aliases = re.findall(r"\w+", library.get_global_param_string("parameter_list"))
    numbers = {alias: library.get_parameter_index(alias) for alias in aliases}
    shorts = {library.get_parameter_information(key, "short"): key for key in numbers.values()}
    pairs = []
    for one, other in permutations([short for short in shorts if _stem(short) in _INPUTS], 2):
        pair, first, _ = library.generate_update_pair(shorts[one], 1.0, shorts[other], 2.0)
        if pair and first == 1.0:
            pairs.append((pair, pair.name, one, other))
    found = Vocabulary(
        names=names,
        enums=[name for name in names if isinstance(getattr(library, name), enum.Enum | enum.EnumType)],
        methods=[name for name in vars(library.AbstractState) if not name.startswith("_")],
        numbers=numbers,
        keys=[(key, short, library.is_trivial_parameter(key)) for short, key in shorts.items()],
        pairs=pairs,
    )
    return json.dumps(found).encode()


VOCABULARY: Vocabulary = json.loads(cache.computed(("CoolProp's vocabulary", 1), _read))
NUMBERS = VOCABULARY["numbers"]
SHORT_NAMES = {number: short for number, short, _ in VOCABULARY["keys"]}
PAIR_NAMES = {number: name for number, name, _, _ in VOCABULARY["pairs"]}


def _define() -> None:
    for number, short, is_constant in VOCABULARY["keys"]:
        kind = _KINDS.get(short) or (Kind.CONSTANT if is_constant else _KINDS.get(_stem(short), Kind.OTHER))
        dropin.define_key(number, kind, short.endswith("molar"))
    ours = {inputs: pair for pair, inputs in PAIR_INPUTS.items()}
    for number, _, one, other in VOCABULARY["pairs"]:
        first, second = _INPUTS[_stem(one)], _INPUTS[_stem(other)]
        if (pair := ours.get((first, second), ours.get((second, first)))) is not None:
            dropin.define_pair(number, NUMBERS[one], NUMBERS[other], pair, (first, second) not in ours)


_define()


def output(name: str) -> dropin.Output | None:
    """None if CoolProp is to judge it."""
    if name in NUMBERS:
        return dropin.Output(Form.PLAIN, NUMBERS[name])
    if (match := _DERIVATIVE.fullmatch(name)) is None or not (match[1] in NUMBERS and match[2] in NUMBERS):
        return None
    of, by = NUMBERS[match[1]], NUMBERS[match[2]]
    if match[3].upper() == "SIGMA":
        return dropin.Output(Form.SATURATION_DERIVATIVE, of, by)
    return dropin.Output(Form.PARTIAL_DERIVATIVE, of, by, NUMBERS[match[3]]) if match[3] in NUMBERS else None


def input_(name: str) -> dropin.Input | None:
    """An unknown key is no error as long as only constants are asked for."""
    key, bar, phase = name.partition("|")
    labels = {prefix + label.name.lower(): label for label in Label for prefix in ("", "phase_", "iphase_")}
    imposed = labels.get(phase) if bar else Label.NOT_IMPOSED
    if imposed is None or (bar and imposed == Label.NOT_IMPOSED):
        return None
    return dropin.Input(NUMBERS.get(key, 0), imposed)


def kind_of(name: str) -> int:
    """That of an output which is the same by mass and by mole; else OTHER."""
    return _KINDS.get(SHORT_NAMES.get(NUMBERS.get(name, 0), ""), Kind.OTHER)
