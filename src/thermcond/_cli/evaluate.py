"""thermcond eval"""

import argparse
import itertools
import json
import math
import warnings
from typing import Any

from .._basics import units
from .._calls.arguments import STATE_NAMES
from .._fields import FLASHED, PLAIN, from_si, results_for, unit_of, values_in
from .._fluid import Fluid
from .._kernel.request import UNITS
from . import options, output_units

_EXAMPLES = """\
  thermcond eval R1234yf T=300 p=1e5        numbers without a unit are SI
  thermcond eval R1234yf T=25C p=10bar
  thermcond eval R454B p=12bar h=450kJ/kg --json
  thermcond eval R290 p=15bar s=2.4kJ/kg/K --reference IIR
  thermcond eval CO2 p=90bar T=40C --derivative dT_dp_h
  thermcond eval CO2 T=0C Q=1               saturated vapour
  thermcond eval R410A T=150F p=400psig --atmosphere 14.7psi --output-units ip
"""


def add_to(commands: Any) -> None:
    parser = options.add_command(commands, "eval", run, "evaluate one state", _EXAMPLES)
    options.add_fluid(parser)
    parser.add_argument(
        "state",
        nargs="*",
        metavar="NAME=VALUE",
        help="p with any of T, rho, h, s, u, Q; T with rho, s or Q; rho with h, s or u; h with s",
    )
    parser.add_argument(
        "--derivative",
        action="append",
        default=[],
        type=options.derivative,
        metavar="drho_dh_p",
        help="also print this: (d rho / d h) at constant p",
    )
    parser.add_argument("--json", action="store_true", help="print every field as JSON")
    output_units.add_option(parser)


def _line(name: str, value: float, unit: str, fluid: Fluid) -> str:
    is_estimate = {
        **dict.fromkeys(("viscosity", "prandtl"), fluid.model.viscosity_is_estimate),
        "surface_tension": fluid._definition.tension_is_estimate,
    }
    return " ".join(filter(None, [f"{value:.6g}", unit, "(estimate)" * is_estimate.get(name, False)]))


def run(arguments: argparse.Namespace) -> None:
    written = {
        name: options.one_value(name, x) for name, x in options.assignments(arguments.state, STATE_NAMES).items()
    }
    chosen, fluid = output_units.chosen(arguments), options.fluid_from(arguments)
    options.check_atmosphere(arguments, written, chosen)
    context = options.context_of(arguments, fluid.molar_mass)
    given = {name: units.to_si(name, value, unit, context) for name, (value, unit) in written.items()}
    plain, flashed = results_for(fluid, PLAIN + FLASHED, arguments.two_phase, **given, phase=arguments.phase)
    found = values_in(plain, flashed, (*PLAIN, *FLASHED, *arguments.derivative))
    words = {name: found.pop(name).name for name in ("phase", "status")}
    if is_wet := words["phase"] == "TWO_PHASE" and not arguments.two_phase:
        advice = "pass Q=0 or Q=1 for a saturated value, or two_phase='interpolate'"
        warnings.warn(f"the state lies inside the dome, where there is no one conductivity; {advice}", stacklevel=1)
    values = {name: from_si(name, value, chosen, context) for name, value in found.items()}
    named = {name: unit_of(name, chosen) for name in (*UNITS, *chosen, *arguments.derivative)}
    if arguments.json:
        numbers = {name: value if math.isfinite(value) else None for name, value in values.items()}
        print(json.dumps(numbers | ({"units": named} if chosen else {}) | words))
        return
    shown = {name: _line(name, x, named.get(name, ""), fluid) for name, x in values.items() if not math.isnan(x)}
    shown |= {name: "none at this state" for name in arguments.derivative if name not in shown}
    if "conductivity" in shown:
        shown["uncertainty"] = f"{100 * values['uncertainty']:g} %" if "uncertainty" in shown else "not stated"
    for side, name in itertools.product(("liquid", "vapour") if is_wet else (), ("conductivity", "viscosity", "rho")):
        value = from_si(name, getattr(getattr(flashed, side), name), chosen, context)
        shown[f"{side} {name}"] = _line(name, value, named[name], fluid)
    shown |= {**words, "reference": arguments.reference or "CoolProp's"}
    shown["model"] = f"{fluid.model.name}: {fluid.model.publication}"
    options.print_columns([list(row) for row in shown.items()], "<")
