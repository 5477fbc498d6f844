"""thermcond export"""

import argparse
import re
from pathlib import Path
from typing import Any

from .._calls.arguments import STATE_NAMES
from .._functions.signature import Arguments, inputs_in
from .._results.phases import PHASE_NAMES
from . import options

_EXAMPLES = """\
  thermcond export R454C --to c -o r454c                     (p, h) and what a heat exchanger needs
  thermcond export R454C --to c --inputs p,h --fields T,rho,conductivity -o r454c
  thermcond export CO2 --to fortran --rtol 1e-6 -o co2       from a checked table, which is faster
  thermcond export R454C --to modelica --reference IIR -o R454C
"""

_OF_PHASES = ("rho", "cp", "conductivity", "viscosity")
_EXCHANGER = (
    *("T", "Q", "rho", "drho_dp_h", "drho_dh_p", "dT_dh_p", "surface_tension"),
    *(f"{phase_name}.{field}" for phase_name in PHASE_NAMES for field in _OF_PHASES),
)


def _inputs(text: str) -> tuple[str, ...]:
    known = {name.lower(): name for name in STATE_NAMES}
    return tuple(known.get(name.strip().lower(), name.strip()) for name in text.split(","))


def _outputs(text: str) -> tuple[str, ...]:
    """A phase's field may be spelled as in the exported sources, and a derivative becomes so."""
    fields = options.fields_in(re.sub("(?i)(liquid|vapou?r)_", r"\1.", text), with_status=True)
    return tuple(re.sub("[/|]", "_", name) for name in fields)


def _folder(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the folder's name is empty")
    return Path(text)


def add_to(commands: Any) -> None:
    parser = options.add_command(commands, "export", run, "write a library for C, Fortran or Modelica", _EXAMPLES)
    options.add_fluid_name(parser)
    parser.add_argument("--to", required=True, type=str.lower, choices=("c", "fortran", "modelica"))
    parser.add_argument("-o", "--output", required=True, type=_folder, metavar="FOLDER")
    parser.add_argument("--force", action="store_true", help="replace files of the same names in the folder")
    parser.add_argument(
        "--inputs", type=_inputs, default="p,h", help="a pair, and perhaps fractions, as in p,h,x_R32 (default: p,h)"
    )
    parser.add_argument("--basis", choices=("mass", "mole"), help="of fractions among the inputs")
    parser.add_argument(
        "--fields",
        type=_outputs,
        help=f"{options.FIELDS_EXPLAINED} (default: what a heat exchanger needs, with --fill)",
    )
    parser.add_argument(
        "--fill", action="store_true", help="outside the dome, both phases are the state itself, and Q is 0 or 1"
    )
    parser.add_argument(
        "--rtol", type=float, metavar="1e-6", help="take the values from a table with this relative error"
    )
    parser.set_defaults(backend=None)


def run(arguments: argparse.Namespace) -> None:
    from .._export import c, folder, fortran, modelica, source

    language, fluid = {"c": c, "fortran": fortran, "modelica": modelica}[arguments.to], options.fluid_from(arguments)
    outputs = arguments.fields or tuple(name for name in _EXCHANGER if name not in arguments.inputs)
    fills = arguments.fill or not arguments.fields
    asked = Arguments(arguments.inputs, outputs, arguments.rtol, fills, arguments.basis)
    inputs_in(asked, list(fluid.mole_fractions))  # a Modelica package may need no function with just these arguments
    reference = options.scale_of(arguments, fluid)
    with folder.filling(arguments.output, arguments.force) as draft:
        own = language.write(draft, fluid, asked, arguments.output)
        source.write(draft / "README.txt", f"{source.described(fluid, arguments.rtol, reference)}\n{own}")
        source.write(draft / "LICENSE.txt", source.licences())
    print(f"wrote {arguments.output}; its README.txt tells how to run the example")
