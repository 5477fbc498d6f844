"""thermcond hotwire"""

import argparse
import dataclasses
import json
import math
from typing import Any

from .._basics import units
from .._by_name import evaluate
from . import options

_EXAMPLES = """\
  thermcond hotwire run.csv --power 0.35 --T0 25C --wire-radius 6.35um --cell-radius 4.5mm
  thermcond hotwire run.csv --power 0.04 --T0 300 --wire-radius 6.35um --fluid R1234yf --p 1bar --window 0.1:1
  thermcond hotwire --steady 3.2 --power 0.04 --T0 300 --wire-radius 6.35um --cell-radius 4.5mm

The table has the columns time (or t) and rise (or dT), with or without units.
The wire's temperature T may take the place of the rise.
"""
_UNITS = {
    "conductivity": "W/(m K)",
    "diffusivity": "m2/s",
    "T": "K",
    "slope_uncertainty": "%",
    "curvature": "%",
}


def add_to(commands: Any) -> None:
    parser = options.add_command(commands, "hotwire", run, "reduce a hot-wire run to a conductivity", _EXAMPLES)
    parser.add_argument("trace", nargs="?", help="a table of time and temperature rise")
    parser.add_argument("--steady", type=float, metavar="RISE", help="a steady rise in K, in place of a trace")
    parser.add_argument("--power", type=float, required=True, help="heating per length, W/m")
    parser.add_argument("--T0", required=True, help="the cell's temperature before the run")
    parser.add_argument("--wire-radius", required=True, help="such as 6.35um")
    parser.add_argument("--cell-radius", help="such as 4.5mm; without it the wall is not corrected for")
    parser.add_argument("--wire-conductivity", type=float, help="W/(m K) (default: platinum)")
    parser.add_argument("--wire-heat-capacity", type=float, help="J/(m3 K) (default: platinum)")
    parser.add_argument("--emissivity", type=float, help="the wire's; without it radiation is not corrected for")
    parser.add_argument("--fluid", help="with --p, gives the corrections the fluid's heat capacity")
    parser.add_argument("--p", help="the pressure, such as 10bar")
    parser.add_argument("--heat-capacity", type=float, help="the fluid's rho cp in J/(m3 K), in place of --fluid")
    parser.add_argument("--start", metavar="TIME", help="when the heating begins (default: it is found)")
    parser.add_argument("--window", metavar="START:END", help="s after the start (default: the straight part)")
    parser.add_argument("--json", action="store_true")
    options.add_skipping(options.add_reading(parser))


def _transient(arguments: argparse.Namespace, cell: Any, T0: float) -> dict[str, Any]:
    from .. import lab
    from ..lab._columns import read_trace

    if (arguments.fluid is None) != (arguments.p is None):
        raise ValueError("--fluid and --p go together")
    if arguments.fluid and arguments.heat_capacity is not None:
        raise ValueError("--fluid and --heat-capacity each give the heat capacity; choose one")
    heat_capacity, window = arguments.heat_capacity, None
    if arguments.fluid:
        p, unit = options.value_range("p", arguments.p)
        state = evaluate(arguments.fluid, T=T0, p=units.to_si("p", float(p[0]), unit))
        heat_capacity = state.rho * state.cp
    if arguments.window:
        if arguments.window.count(":") != 1:
            raise ValueError("write the window as START:END, in s, as in 0.1:1")
        start, end = (units.parse("time", text) for text in arguments.window.split(":"))
        window = start, end
    trace = read_trace(arguments.trace, options.reading_from(arguments, ("time", "rise", "T")))
    return dataclasses.asdict(
        lab.transient(
            trace["time"],
            trace["rise"] if "rise" in trace else trace["T"] - T0,
            power=arguments.power,
            cell=cell,
            T0=T0,
            heat_capacity=heat_capacity,
            window=window,
            start=None if arguments.start is None else units.parse("time", arguments.start),
        )
    )


def run(arguments: argparse.Namespace) -> None:
    from .. import lab

    if (arguments.trace is None) == (arguments.steady is None):
        raise ValueError("give either a trace or --steady")
    T0 = units.parse("T", arguments.T0)
    if T0 < 60 and not units.split_number(arguments.T0)[1]:
        raise ValueError(f"--T0 {arguments.T0} has no unit and would be read as K; for °C write {arguments.T0}C")
    wire = {key: getattr(arguments, key) for key in ("wire_conductivity", "wire_heat_capacity", "emissivity")}
    cell = lab.Cell(
        wire_radius=units.parse("length", arguments.wire_radius),
        cell_radius=units.parse("length", arguments.cell_radius) if arguments.cell_radius else math.inf,
        **{key: value for key, value in wire.items() if value is not None},
    )
    if arguments.trace is None:
        options.warn_of_reading_options(
            arguments, "there is no trace", "fluid", "p", "heat_capacity", "start", "window"
        )
        conductivity, T = lab.steady_state(arguments.steady, power=arguments.power, cell=cell, T0=T0)
        result: dict[str, Any] = {"conductivity": float(conductivity), "T": float(T)}
    else:
        result = _transient(arguments, cell, T0)
    if arguments.json:
        print(json.dumps(result))
        return
    rows = [
        [name, f"{100 * result[name]:.2g} %" if unit == "%" else f"{result[name]:.6g} {unit}"]
        for name, unit in _UNITS.items()
        if name in result
    ]
    rows += [["start", f"{round(result['start'], 5)} s"]] if result.get("start") else []
    rows += [["window", "{:g} to {:g} s".format(*result["window"])]] if "window" in result else []
    rows += [] if cell.emissivity else [["radiation", "not corrected for (see --emissivity)"]]
    options.print_columns(rows, "<")
