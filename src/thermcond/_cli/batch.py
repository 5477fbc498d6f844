"""thermcond batch"""

import argparse
import re
from functools import partial
from pathlib import Path
from typing import Any

from .._calls.arguments import STATE_NAMES, why_no_pair
from .._kernel.request import PAIR_INPUTS
from . import options, output_units

_EXAMPLES = """\
  thermcond batch R1234yf states.csv                    CSV on standard output
  thermcond batch R454B states.xlsx -o results.xlsx --fields conductivity,viscosity,prandtl
  thermcond batch CO2 log.csv --column T=T_inlet --column p=p_inlet --unit T=C --unit p=bar
  thermcond batch R410A log.csv --state suc --state dis --atmosphere 14.7psi --output-units ip
  thermcond batch R134a temperatures.csv --constant Q=0
  thermcond batch R134a mixed.csv --column fluid=refrigerant
  thermcond batch "R290&R600a" blends.csv --basis mass  with the columns x_R290 and x_R600a

Columns are found by name: T, Temperature (°C), p [bar], h_kJ/kg, rho, Q, phase. One without a unit is SI.
An option may also name a column by its number, as in --column T=2.
Limits: a line of 100,000 characters; a workbook of 200 MB unpacked, or 1,048,575 rows.
"""


def add_to(commands: Any) -> None:
    parser = options.add_command(commands, "batch", run, "add properties to a table of states", _EXAMPLES)
    options.add_fluid(parser)
    parser.add_argument("table", nargs="?", default="-", help="CSV, TSV, xlsx or Parquet (default: standard input)")
    parser.add_argument("-o", "--output", type=Path, help="a .csv, .tsv, .xlsx or .parquet file")
    options.add_fields(parser, "conductivity")
    output_units.add_option(parser)
    options.add_basis(group := options.add_reading(parser))
    group.add_argument("--constant", action="append", default=[], metavar="Q=0", help="a quantity that has no column")
    group.add_argument(
        "--state",
        action="append",
        default=[],
        metavar="LABEL",
        help="one of a row's states: suc for T_suc and p_suc, or suc:T=NAME,p=NAME",
    )
    group.add_argument("--exact", action="store_true", help="T and p are not rounded, so they always fix the phase")


def _constants(texts: list[str]) -> dict[str, tuple[float, str]]:
    if len(texts) > 1:
        raise ValueError("--constant gives one quantity of the state, and the table the other")
    return {name: options.one_value(name, text) for name, text in options.assignments(texts, STATE_NAMES).items()}


def _states(texts: list[str]) -> dict[str, dict[str, str]]:
    states = {}
    for text in texts:
        label, _, columns = text.partition(":")
        names = options.assignments(filter(None, re.split(r",(?=\s*\w+=)", columns)), STATE_NAMES)
        if not label.strip() or "=" in label or label.strip() in states:
            raise ValueError(f"cannot read --state {text}: give each state a label of its own, as in suc:T=NAME,p=NAME")
        states[label.strip()] = names
    return states


def run(arguments: argparse.Namespace) -> None:
    from .._sheets.batch import add_fields
    from .._sheets.groups import Job

    reading = options.reading_from(arguments, (*STATE_NAMES, "phase", "fluid"), arguments.fluid)
    if options.bare_components(arguments.fluid) and not arguments.basis:
        raise ValueError('write a mixture as "R32[0.7]&R125[0.3]"; with --basis mass or mole, each row gives its own')
    if arguments.basis and "fluid" in reading.choices.names:
        raise ValueError("--basis and --column fluid= each give a row's fluid; choose one")
    components = reading.choices.components
    job = Job(
        fluid=options.fluid_from(arguments, {name: 1 / len(components) for name in components}),
        make_fluid=partial(options.fluid_from, arguments),
        fields=arguments.fields,
        output_units=output_units.chosen(arguments),
        constants=_constants(arguments.constant),
        states=_states(arguments.state),
        phase=arguments.phase,
        two_phase=arguments.two_phase,
        is_exact=arguments.exact,
        has_reference=arguments.reference is not None,
    )
    named = {*reading.choices.names, *job.constants} & {*STATE_NAMES}
    if job.states and reading.choices.names.keys() - {"fluid"}:
        raise ValueError("with --state, name a state's columns as in --state suc:T=NAME,p=NAME")
    if not any(named <= set(pair) for pair in PAIR_INPUTS.values()):
        pairs = ", ".join(" and ".join(pair) for pair in PAIR_INPUTS.values())
        raise ValueError(f"{' and '.join(sorted(named))} are no pair of state columns ({pairs}){why_no_pair(named)}")
    add_fields(job, arguments.table, arguments.output, reading)
