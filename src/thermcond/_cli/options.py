"""What several subcommands share."""

import argparse
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _catalogue
from .._basics import units
from .._basics.alerts import warn_if_idle
from .._basics.types import Floats
from .._catalogue.names import is_file, without_back_end
from .._fields import FLASHED, OF_A_PHASE, PLAIN, reference_state_of
from .._fluid import Fluid
from .._results.derivatives import derivative_named, is_meant_as_derivative
from .._thermo.reference_state import REFERENCES

if TYPE_CHECKING:
    from .._sheets.source import Reading

_MOST_VALUES = 1_000_000

FIELDS_EXPLAINED = (
    "comma-separated; 'everything', or its parts 'all' (those of evaluate) and 'flash' (h, u, s, Q and the rest); "
    "liquid.rho or vapour.conductivity for a phase in the dome; drho_dh_p for (d rho / d h) at constant p"
)


def add_command(
    commands: Any, name: str, run: Callable[[argparse.Namespace], None], summary: str, examples: str
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=summary[0].upper() + summary[1:] + ".",
        epilog=f"examples:\n{examples}",
    )
    parser.set_defaults(run=run)
    return parser


def add_model_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", help="the transport model (default: the fluid's most accurate)")
    parser.add_argument("--estimate-pairs", action="store_true", help="mix linearly where CoolProp lacks a pair")


def add_fluid_name(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("fluid", help='a name, mole fractions as in "R32[0.7]&R125[0.3]", or a fluid file')
    add_model_options(parser)
    add_reference(parser)


def add_reference(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reference", type=str.upper, choices=REFERENCES, help="the zeros of h, u and s (default: CoolProp's)"
    )


def add_fluid(parser: argparse.ArgumentParser) -> None:
    """With the options of a command that finds states."""
    add_fluid_name(parser)
    parser.add_argument("--backend", choices=("compiled", "coolprop"))
    parser.add_argument("--phase", choices=("liquid", "gas"), help="the branch, for T and p")
    parser.add_argument("--two-phase", choices=("interpolate",), help="blend the saturated values inside the dome")
    add_atmosphere(parser)


def add_atmosphere(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--atmosphere", metavar="14.7psi", help="the local atmospheric pressure, for gauge pressures")


def context_of(arguments: argparse.Namespace, molar_mass: float = 1.0) -> units.Context:
    if (text := getattr(arguments, "atmosphere", None)) is None:
        return units.Context(molar_mass)
    if not 3e4 < (atmosphere := units.parse("p", text)) < 1.5e5:
        raise ValueError(f"--atmosphere {text} is no atmospheric pressure; add its unit, as in 14.7psi or 1013hPa")
    return units.Context(molar_mass, atmosphere)


def check_atmosphere(
    arguments: argparse.Namespace, given: Mapping[str, tuple[Any, str]], chosen: Mapping[str, str]
) -> None:
    if arguments.atmosphere is not None:
        units.check_atmosphere_is_used([given["p"][1]] if "p" in given else [], chosen.get("p", ""))


def fluid_from(arguments: argparse.Namespace, name: Any = None) -> Fluid:
    return Fluid(
        name or arguments.fluid,
        basis=arguments.basis if name and isinstance(name, dict) else None,
        model=arguments.model,
        backend=arguments.backend,
        estimate_pairs=arguments.estimate_pairs,
        reference=arguments.reference,
    )


def derivative(text: str) -> str:
    try:
        return derivative_named(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def fields_in(text: str, with_status: bool = False) -> list[str]:
    """Most commands give the status in any case."""
    known = {name.lower(): [name] for name in (*PLAIN, *FLASHED, *OF_A_PHASE)}
    known |= {name.replace("vapour", "vapor").lower(): [name] for name in OF_A_PHASE}
    known |= {"all": list(PLAIN), "flash": list(FLASHED), "everything": [*PLAIN, *FLASHED]}
    known["status"] = ["status"] * with_status
    for name in text.split(","):
        if is_meant_as_derivative(name):
            known[name.strip().lower()] = [derivative(name)]
        elif name.strip().lower() not in known:
            raise argparse.ArgumentTypeError(
                f"unknown field {name!r}; choose from {', '.join(PLAIN + FLASHED)}, a phase's: liquid.rho, "
                "or a derivative: drho_dh_p"
            )
    return list(dict.fromkeys(field for name in text.split(",") for field in known[name.strip().lower()]))


def add_fields(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument("--fields", type=fields_in, default=default, help=f"{FIELDS_EXPLAINED} (default: {default})")


def scale_of(arguments: argparse.Namespace, fluid: Fluid) -> str:
    """The reference state, in words."""
    return (
        f"the {arguments.reference} scale" if arguments.reference else f"CoolProp's scale, {reference_state_of(fluid)}"
    )


def add_reading(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("reading a table")
    group.add_argument(
        "--column", action="append", default=[], metavar="T=NAME", help="a quantity's column, by name or number"
    )
    group.add_argument(
        "--unit",
        action="append",
        default=[],
        metavar="T=C",
        help="the unit of a quantity, or of one column as in p_dis=psig, whatever its name says",
    )
    group.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark, where the file leaves it open")
    group.add_argument("--encoding", help="the text's encoding, if it is not Unicode or Windows-1252")
    group.add_argument("--sheet", help="the workbook's sheet")
    return group


def warn_of_reading_options(arguments: argparse.Namespace, since: str, *more: str) -> None:
    """For a run that reads no table."""
    for name in ("column", "unit", "decimal", "encoding", "sheet", "skip_bad_rows", *more):
        warn_if_idle(f"--{name.replace('_', '-')}", getattr(arguments, name), since)


def add_basis(group: Any) -> None:
    group.add_argument("--basis", choices=("mass", "mole"), help="read each row's fractions, from columns like x_R32")


def add_skipping(group: Any) -> None:
    group.add_argument("--skip-bad-rows", action="store_true", help="leave out, and count, rows that are not numbers")


def assignments(texts: Iterable[str], names: Iterable[str]) -> dict[str, str]:
    """`T=25C` as {"T": "25C"}, in the order given. The names' case does not matter."""
    known = {name.lower(): name for name in names}
    result = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not (equals and value) or (name := known.get(key.strip().lower())) is None:
            raise ValueError(f"cannot read {text!r}: write NAME=VALUE, where NAME is {', '.join(known.values())}")
        if name in result:
            raise ValueError(f"{name} is given twice")
        result[name] = value
    return result


def _stated_units(texts: list[str], quantities: tuple[str, ...]) -> dict[str, str]:
    """By quantity, or by the name or number of a column."""
    columns = (text.partition("=")[0].strip() for text in texts)
    return assignments(texts, [*filter(None, columns), *quantities])


def bare_components(fluid: str | None) -> list[str]:
    """Of a mixture that is named without fractions, as in R32&R125. A back end or a path may hold an & too."""
    text = "" if fluid is None or is_file(fluid) else without_back_end(fluid)
    return [name.strip() for name in text.split("&")] if "&" in text and "[" not in text else []


def reading_from(arguments: argparse.Namespace, quantities: tuple[str, ...], fluid: str | None = None) -> "Reading":
    from .._sheets.columns import Choices
    from .._sheets.source import Reading

    names, stated = assignments(arguments.column, quantities), _stated_units(arguments.unit, quantities)
    basis = getattr(arguments, "basis", None)
    components = tuple(_catalogue.pure_record(name)["name"] for name in bare_components(fluid)) if basis else ()
    choices = Choices(names, stated, context_of(arguments).atmosphere, basis, components)
    decimal = {"point": ".", "comma": ","}.get(arguments.decimal)
    return Reading(choices, decimal, arguments.encoding, arguments.sheet, getattr(arguments, "skip_bad_rows", False))


def value_range(name: str, text: str) -> tuple[Floats, str]:
    """`-20:60:10C` or `25C`, as numbers in their own unit, and that unit."""
    numbers, written = zip(*map(units.split_number, text.split(":")), strict=True)
    stated = {unit for unit in written if unit}
    if len(numbers) not in (1, 3) or len(stated) > 1:
        raise ValueError(
            f"cannot read {name}={text}: write one value, or START:STOP:STEP in one unit, as in -20:60:10C"
        )
    unit = stated.pop() if stated else ""
    units.conversion(name, unit, units.Context(1.0, 0.0))
    limit, likely = units.LIKELY_BELOW.get(name, (0.0, ""))
    if not unit and 0 < max(map(abs, numbers[:2])) < limit:
        advice = f"for {likely} write {name}={text}{likely}"
        warnings.warn(f"{name}={text} has no unit, so it is read as {units.SI_UNITS[name]}; {advice}", stacklevel=1)
    if len(numbers) == 1:
        return np.array(numbers), unit
    start, stop, step = numbers
    if not all(1e-100 < abs(number) < 1e100 for number in numbers if number):
        raise ValueError(f"{name}={text}: a number is too large or too small")
    if not step or not 0 <= (stop - start) / step < _MOST_VALUES:
        raise ValueError(f"{name}={text}: the step must lead from start to stop in fewer than {_MOST_VALUES:,} values")
    values = start + step * np.arange(int((stop - start) / step + 1e-9) + 1)
    return np.round(values, 12 - int(np.log10(max(abs(start), abs(stop), abs(step))))), unit


def one_value(name: str, text: str) -> tuple[float, str]:
    if ":" in text:
        raise ValueError(f"{name}={text} is a range; `thermcond table` takes those")
    values, unit = value_range(name, text)
    return float(values[0]), unit


def print_columns(rows: list[list[str]], align: str = ">") -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(f"{cell:{align}{width}}" for cell, width in zip(row, widths, strict=True)).rstrip())
