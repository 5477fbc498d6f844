"""The option that chooses the units of the results."""

import argparse

from .._basics import units
from .._kernel.request import UNITS
from . import options

_SYSTEMS = {
    "si": {},
    "metric": {
        **{"T": "C", "p": "bar", "h": "kJ/kg", "s": "kJ/(kg K)", "conductivity": "mW/(m K)", "viscosity": "uPa s"},
        **{"diffusivity": "mm2/s", "compressibility": "1/bar", "surface_tension": "mN/m"},
    },
    "ip": {
        **{"T": "F", "p": "psia", "rho": "lb/ft3", "h": "Btu/lb", "s": "Btu/(lb R)", "conductivity": "Btu/(h ft F)"},
        **{"viscosity": "lb/(ft h)", "diffusivity": "ft2/h", "speed_of_sound": "ft/s", "expansivity": "1/R"},
        **{"compressibility": "1/psi", "surface_tension": "lbf/ft"},
    },
}


def add_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output-units",
        action="append",
        default=[],
        metavar="UNITS",
        help="of the results: si (default), metric or ip, or by field as in p=psia,conductivity=mW/m/K",
    )


def chosen(arguments: argparse.Namespace) -> dict[str, str]:
    """By field; one that is left out stays SI. A field's unit also serves those like it: h's serves u."""
    system, stated = dict[str, str](), []
    for text in ",".join(arguments.output_units).split(",") if arguments.output_units else ():
        if "=" in text:
            stated.append(text)
        elif text.strip().lower() in _SYSTEMS:
            system = _SYSTEMS[text.strip().lower()]
        else:
            raise ValueError(f"cannot read --output-units {text}: write {', '.join(_SYSTEMS)}, or FIELD=UNIT")
    result = system | options.assignments(stated, [*UNITS, "Q"])
    result = {field: result[kind] for field, kind in units.LIKE.items() if kind in result} | result
    for field, unit in result.items():
        units.conversion(field, unit, options.context_of(arguments))
    return result
