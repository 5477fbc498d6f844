"""thermcond eval"""

import argparse
import json
import math
from typing import Any

from .. import _units
from .._state import FIELD_NAMES
from . import options

_EXAMPLES = """\
  thermcond eval R1234yf T=300 p=1e5        numbers without a unit are SI
  thermcond eval R1234yf T=25C p=10bar
  thermcond eval R454B p=12bar h=450kJ/kg --json
  thermcond eval CO2 T=0C Q=1               saturated vapour
"""


def add_to(commands: Any) -> None:
    parser = options.add_command(commands, "eval", run, "evaluate one state", _EXAMPLES)
    options.add_fluid(parser)
    parser.add_argument("state", nargs="*", metavar="NAME=VALUE", help="T and rho, T and p, p and h, or T or p with Q")
    parser.add_argument("--json", action="store_true", help="print every field as JSON, in SI units")


def run(arguments: argparse.Namespace) -> None:
    given = {}
    for name, text in options.assignments(arguments.state, options.STATE_NAMES).items():
        if ":" in text:
            raise ValueError(f"{name}={text} is a range; `thermcond table` takes those")
        values, unit = options.value_range(name, text)
        given[name] = _units.to_si(name, float(values[0]), unit)
    fluid = options.fluid_from(arguments)
    state = fluid.evaluate(**given, phase=arguments.phase, two_phase=arguments.two_phase)
    numbers = {name: getattr(state, name) for name in FIELD_NAMES if name != "status"}
    if arguments.json:
        finite = {name: value if math.isfinite(value) else None for name, value in numbers.items()}
        print(json.dumps({**finite, "status": state.status.name}))
        return
    notes = dict(options.FIELD_UNITS)
    if fluid.model.viscosity_is_estimate:
        notes |= {"viscosity": "Pa s (estimate)", "prandtl": "(estimate)"}
    shown = {name: f"{value:.6g} {notes.get(name, '')}" for name, value in numbers.items()}
    shown["uncertainty"] = "not stated" if math.isnan(state.uncertainty) else f"{100 * state.uncertainty:g} %"
    shown |= {"status": state.status.name, "model": f"{fluid.model.name}: {fluid.model.publication}"}
    options.print_columns([list(row) for row in shown.items()], "<")
