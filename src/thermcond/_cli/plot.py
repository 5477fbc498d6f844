"""thermcond plot"""

import argparse
from pathlib import Path
from typing import Any

from .._basics import units
from .._basics.alerts import warn_if_idle
from .._fluid import Fluid
from . import options

_EXAMPLES = """\
  thermcond plot ph R454C -o chart.png                  the dome and isotherms, coloured by the conductivity
  thermcond plot ph R32 T=-20:100:10C --reference IIR -o chart.pdf
  thermcond plot isotherms CO2 -o co2.png               against density, with the saturation lines
  thermcond plot isotherms R1234yf T=0:120:20C -o yf.svg
  thermcond plot saturation R134a R1234yf R513A R454B -o saturated.png
"""


def add_to(commands: Any) -> None:
    parser = options.add_command(
        commands, "plot", run, "draw a p-h chart, isotherms or saturated conductivities", _EXAMPLES
    )
    parser.add_argument("kind", choices=("ph", "isotherms", "saturation"))
    parser.add_argument(
        "fluids", nargs="+", metavar="FLUID", help="one, and optionally T=RANGE; for saturation, several"
    )
    parser.add_argument("-o", "--output", type=Path, required=True, help="a .png, .svg or .pdf file")
    options.add_model_options(parser)
    options.add_reference(parser)


def run(arguments: argparse.Namespace) -> None:
    from .. import _plots

    names = [name for name in arguments.fluids if "=" not in name]
    given = options.assignments([text for text in arguments.fluids if "=" in text], ["T"])
    chosen = {name: getattr(arguments, name) for name in ("model", "estimate_pairs", "reference")}
    fluids = [Fluid(name, **chosen) for name in names]
    warn_if_idle("--reference", arguments.reference and arguments.kind != "ph", "this plot shows no h")
    if arguments.kind == "saturation":
        if given or not fluids:
            raise ValueError("a saturation plot takes fluids only")
        figure = _plots.saturation(fluids)
    elif len(fluids) != 1:
        raise ValueError("this plot is drawn for one fluid at a time")
    else:
        T, unit = options.value_range("T", given["T"]) if given else (None, "C" if arguments.kind == "ph" else "K")
        T = None if T is None else units.to_si("T", T, unit)
        if arguments.kind == "ph":
            figure = _plots.pressure_enthalpy(fluids[0], T, unit, arguments.reference or "CoolProp's")
        else:
            figure = _plots.isotherms(fluids[0], T, unit)
    _plots.save(figure, arguments.output)
