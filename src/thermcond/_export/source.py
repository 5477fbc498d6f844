"""What the generated sources share. A user's text goes into them only as an identifier, or quoted."""

import json
import re
import shutil
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from .. import __version__
from .._basics.types import Floats
from .._calls.arguments import may_look_up
from .._calls.codes import CODES
from .._fields import unit_of
from .._fluid import Fluid
from .._functions.function import PropertyFunction
from .._functions.signature import inputs_in
from .._kernel import cpu

LIBRARY = Path(cpu.__file__).with_name(
    {"win32": "thermcond.dll", "darwin": "libthermcond.dylib"}.get(sys.platform, "libthermcond.so")
)
#: On Windows, some linkers read a list of the library's functions in its place.
LIBRARY_FILES = (LIBRARY, LIBRARY.with_suffix(".lib")) if sys.platform == "win32" else (LIBRARY,)
TEMPLATES = Path(__file__).with_name("templates")

#: Fortran allows 63 characters, and some are added to a name.
_LONGEST_NAME = 40


def identifier(text: str) -> str:
    """Valid in C, Fortran and Modelica, unless it is a keyword."""
    name = "_".join(re.findall("[A-Za-z0-9]+", text))
    return (name if name[:1].isalpha() else f"fluid_{name}")[:_LONGEST_NAME].rstrip("_")


def identifiers(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """They differ from each other in more than their case, as Fortran needs. A repeated one gets a number."""
    seen, found = {name.lower() for name in taken}, []
    for name in map(identifier, names):
        own, count = name, 1
        while own.lower() in seen:
            own = f"{name}_{(count := count + 1)}"
        seen.add(own.lower())
        found.append(own)
    return found


def filled(template: str, **values: object) -> str:
    return Template((TEMPLATES / template).read_text("utf-8")).substitute(values)


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8", newline="\n")


def copy(source: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, folder / source.name)


def copy_library(folder: Path) -> None:
    for file in LIBRARY_FILES:
        copy(file, folder)


def build_and_run(compiler: str, sources: str) -> str:
    """The command for a folder's example. The program must find the library beside itself, as it does on Windows."""
    if sys.platform == "win32":
        return f"{compiler} {sources} -L. -lthermcond -o example && .\\example"
    own_folder = "@loader_path" if sys.platform == "darwin" else "'$ORIGIN'"
    return f"{compiler} {sources} -L. -lthermcond -Wl,-rpath,{own_folder} -o example && ./example"


def licences() -> str:
    """They ask to go with each copy of the library and of the data."""
    own = metadata.distribution("thermcond")
    return "\n\n".join(own.read_text(f"licenses/{name}") or "" for name in own.metadata.get_all("License-File", []))


def described(fluid: Fluid, rtol: float | None, reference: str) -> str:
    """The start of a folder's README."""
    name = json.dumps(fluid.name, ensure_ascii=False)
    how = f"Its tables have a relative error below {rtol:g}." if may_look_up(rtol) else "The equations give the values."
    return (
        f"thermcond {__version__} exported this folder for the fluid {name}.\n{how}\nh, u and s are on {reference}.\n"
    )


def unit(name: str, basis: str | None) -> str:
    """Empty for a pure number. That of a fraction tells its basis."""
    return unit_of(name, {}) if not name.startswith("x_") else "kg/kg" if basis == "mass" else "mol/mol"


def _meaning(name: str, basis: str | None) -> str:
    if codes := CODES.get(name.rpartition(".")[2]):
        return f"({', '.join(f'{code.value} {code.name}' for code in codes)})"
    return f"[{unit(name, basis) or '-'}]"


def listed(function: PropertyFunction) -> str:
    """Its inputs and outputs in their order, with their units."""
    lines = [
        f"  {role} {number}: {name} {_meaning(name, function._source.arguments.basis)}"
        for role, names in (("input", function.inputs), ("output", function.outputs))
        for number, name in enumerate(names, 1)
    ]
    return "\n".join(lines)


def example_isobar(fluid: Fluid) -> tuple[float, Floats]:
    """A pressure, and the h of a liquid, a wet state and a vapour. A wet gas has no such liquid, and is at 1 bar."""
    low, high = bubble_range(fluid)
    p = float(f"{max(high / 8, (low * high) ** 0.5):.2g}")
    h = fluid.flash(p=p, Q=[0.0, 0.5, 1.0], fields="h", errors="ignore").h
    if np.isfinite(h).all():
        return p, h + np.array([-0.05, 0.0, 0.05]) * (h[2] - h[0])
    return 1e5, fluid.flash(p=1e5, T=[290.0, 320.0, 350.0], fields="h", errors="ignore").h


def bubble_range(fluid: Fluid) -> tuple[float, float]:
    """The pressures between which there is surely a bubble point."""
    compiled = fluid._caller.evaluator.compiled
    assert compiled is not None and compiled.dome is not None
    return compiled.dome.bubble.p_start * (1 + 1e-9), compiled.dome.bubble.p_end * (1 - 1e-9)


def _own_fractions(fluid: Fluid, function: PropertyFunction) -> list[float]:
    """In the order of the function's inputs."""
    arguments = function._source.arguments
    fractions = fluid.mass_fractions if arguments.basis == "mass" else fluid.mole_fractions
    by_place = dict(zip(inputs_in(arguments, list(fractions)).fractions, fractions.values(), strict=False))
    return [by_place[k] for k in range(2, len(function.inputs))]


def sample_states(fluid: Fluid, function: PropertyFunction) -> list[list[float]]:
    """For an example: a liquid, a wet state and a vapour. With Q as an input, the first and the last are saturated."""
    p, h = example_isobar(fluid)
    given: dict[str, Any] = {"Q": [0.0, 0.5, 1.0]} if "Q" in function.inputs else {"h": h}
    states = fluid.flash(p=p, **given, fields=function.inputs[:2], errors="ignore")
    pairs = np.nan_to_num([getattr(states, name) for name in function.inputs[:2]]).T
    return [[float(f"{value:.6g}") for value in pair] + _own_fractions(fluid, function) for pair in pairs]
