"""thermcond table"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from .._basics import units
from .._basics.alerts import Note, warn, warn_if_idle
from .._calls.arguments import STATE_NAMES
from .._calls.codes import Phase, Status
from .._fields import OF_A_PHASE, from_si, quantities_in, unit_of, values_of
from .._kernel.request import UNITS
from . import options, output_units

_EXAMPLES = """\
  thermcond table R134a T=-20:60:10C                    saturated liquid and vapour, START:STOP:STEP
  thermcond table R454B p=5:25:5bar                     bubble and dew points
  thermcond table R410A T=0:120:20F --output-units ip   in psia, lb/ft3 and Btu/(h ft F)
  thermcond table CO2 p=90bar T=20:60:5C                an isobar
  thermcond table CO2 p=80:120:20bar T=20:60:1C -o isobars.xlsx
  thermcond table R454C p=5bar Q=0:1:0.25 --fields T,liquid.conductivity,vapour.conductivity
"""
_MOST_ROWS = 1_000_000


def add_to(commands: Any) -> None:
    parser = options.add_command(commands, "table", run, "print or save a saturation table or isobars", _EXAMPLES)
    options.add_fluid(parser)
    parser.add_argument("ranges", nargs="+", metavar="NAME=RANGE", help="T or p alone for saturation, else a pair")
    parser.add_argument("-o", "--output", type=Path, help="a .csv, .tsv, .xlsx or .parquet file")
    options.add_fields(parser, "conductivity,rho")
    output_units.add_option(parser)


def _columns(arguments: argparse.Namespace) -> list[tuple[str, str, Any]]:
    """Each column's name, unit and values."""
    given = options.assignments(arguments.ranges, STATE_NAMES)
    ranges = {name: options.value_range(name, text) for name, text in given.items()}
    if np.prod([float(len(values)) for values, _ in ranges.values()]) > _MOST_ROWS:
        raise ValueError(f"the table would have more than {_MOST_ROWS:,} rows; take larger steps")
    grids = np.meshgrid(*(values for values, _ in ranges.values()), indexing="ij")
    columns = [
        (name, unit or UNITS.get(name, ""), grid.ravel())
        for (name, (_, unit)), grid in zip(ranges.items(), grids, strict=True)
    ]
    chosen, fluid = output_units.chosen(arguments), options.fluid_from(arguments)
    options.check_atmosphere(arguments, ranges, chosen)
    context = options.context_of(arguments, fluid.molar_mass)
    state = {name: units.to_si(name, values, unit, context) for name, unit, values in columns}
    sides, fields = [""], [field for field in arguments.fields if field not in state]
    if state.keys() in ({"T"}, {"p"}):
        sides, state["Q"] = ["liquid ", "vapour "], np.array([[0.0], [1.0]])
        fields = list(dict.fromkeys(["p" if "T" in state else "T", *fields]))
        if OF_A_PHASE.keys() & fields:
            raise ValueError("a saturation table has both phases already; name the fields alone, as in --fields rho")
    result = values_of(fluid, ["T", *fields], **state, phase=arguments.phase, two_phase=arguments.two_phase)
    if "phase" in result:
        result["phase"] = np.array([phase.name for phase in Phase])[result["phase"]]
    if np.isnan(result["T"]).all():
        raise ValueError("no state in this range has a value")
    if caloric := sorted(quantities_in([*state, *fields]) & {"h", "u", "s"}):
        warn(Note(f"the zero of {' and '.join(caloric)} is that of {options.scale_of(arguments, fluid)}"))
    warn_if_idle("--reference", arguments.reference and not caloric, "the table has no h, u or s")
    for field in fields:
        values, unit = from_si(field, result[field], chosen, context).reshape(len(sides), -1), unit_of(field, chosen)
        if field in ("T", "p") and np.array_equal(values[0], values[-1], equal_nan=True):
            columns.append((field, unit, values[0]))
        else:
            columns += [(side + field, unit, row) for side, row in zip(sides, values, strict=True)]
    worst = result["status"].reshape(len(sides), -1).max(axis=0)
    return [*columns, ("status", "", np.array([status.name for status in Status])[worst])]


def run(arguments: argparse.Namespace) -> None:
    columns = _columns(arguments)
    if arguments.output is None:
        cells = [[name, unit, *map(_shown, values.tolist())] for name, unit, values in columns]
        options.print_columns([list(row) for row in zip(*cells, strict=True)])
        return
    from .._sheets.sink import save

    save(arguments.output, {f"{name} [{unit}]" if unit else name: values for name, unit, values in columns})


def _shown(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return "-" if np.isnan(value) else f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
