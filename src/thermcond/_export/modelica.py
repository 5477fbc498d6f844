"""The folder for Modelica, which is a package: plain functions, and a medium that rests on them."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._calls.codes import Status
from .._fluid import Fluid
from .._functions.signature import Arguments
from .._results.phases import PHASE_NAMES
from . import source
from .source import TEMPLATES

_OF_PHASES = ("rho", "h", "cp", "cv", "conductivity", "viscosity")
_OF_ONE_PHASE = ("cp", "cv", "conductivity", "viscosity", "expansivity", "compressibility")

#: The saved functions, by their files' names. What the balances need is apart from the rest, which takes longer.
_SAVED = {
    "ph": (("p", "h"), ("T", "rho", "s", "Q", "drho_dp_h", "drho_dh_p")),
    "ph_transport": (
        ("p", "h"),
        (
            *(*_OF_ONE_PHASE, "surface_tension", "dT_dh_p"),
            *(f"{phase_name}.{field}" for phase_name in PHASE_NAMES for field in _OF_PHASES),
        ),
    ),
    "pT": (("p", "T"), ("h",)),
    "ps": (("p", "s"), ("h",)),
    "rhoT": (("rho", "T"), ("p", "h")),
    "pQ": (("p", "Q"), ("T", "h", "rho", "s", "surface_tension", "dT_dp_Q", "dh_dp_Q", "drho_dp_Q")),
    "TQ": (("T", "Q"), ("p",)),
}

#: The keywords and the built-in names of Modelica 3.6, and the names that the package itself looks up.
_RESERVED = """
    algorithm and annotation block break class connect connector constant constrainedby der discrete each else elseif
    elsewhen encapsulated end enumeration equation expandable extends external false final flow for function if import
    impure in initial inner input loop model not operator or outer output package parameter partial protected public
    pure record redeclare replaceable return stream then true type when while within
    Boolean Integer Real String time Modelica ModelicaServices Functions Medium Example
"""

_ESCAPES = dict(zip('\\"\a\b\f\n\r\t\v', '\\"abfnrtv', strict=True))


class _Saved(NamedTuple):
    file: str
    arguments: Arguments
    names: list[str]  # of the plain function of each output


def _package_of(folder: Path) -> str:
    name = folder.resolve().name
    rule = f"a Modelica package has the name of its folder, and {name!r} cannot be one"
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name):
        raise ValueError(f"{rule}; start with a letter, and go on with letters, digits and underscores, as in -o R454C")
    if name in _RESERVED.split():
        raise ValueError(f"{rule}, since it is a reserved word")
    return name


def _quoted(text: str) -> str:
    printable = (f"\\{_ESCAPES[each]}" if each in _ESCAPES else each if each >= " " else " " for each in text)
    return f'"{"".join(printable)}"'


def _name_of(output: str, inputs: tuple[str, ...]) -> str:
    return f"{source.identifier(output)}_{''.join(inputs[:2])}{'x' * (len(inputs) > 2)}"


def _all_saved(asked: Arguments) -> list[_Saved]:
    """The medium's, and one for whatever else the user has asked for."""
    questions = {file: Arguments(*each, asked.rtol, fill=True, basis=None) for file, each in _SAVED.items()}
    known = {_name_of(output, each.inputs) for each in questions.values() for output in each.outputs}
    if more := tuple(output for output in asked.outputs if _name_of(output, asked.inputs) not in known):
        questions = {"further": asked._replace(outputs=more, fill=True)} | questions
    return [
        _Saved(file, each, [_name_of(output, each.inputs) for output in each.outputs])
        for file, each in questions.items()
    ]


def _unit(field: str, basis: str | None = None) -> str:
    return (source.unit(field, basis) or "1").replace(" ", ".")


def _plain_functions(package: str, saved: _Saved) -> str:
    variables = source.identifiers(saved.arguments.inputs, ("y",))
    units = (_unit(field, saved.arguments.basis) for field in saved.arguments.inputs)
    shared = {
        "package": package,
        "file": saved.file,
        "inputs": "\n    ".join(
            f'input Real {own}(unit = "{unit}");' for own, unit in zip(variables, units, strict=True)
        ),
        "changes": "\n    ".join(f"input Real der_{own};" for own in variables),
        "arguments": ", ".join(variables),
        "changed": ", ".join(f"der_{own}" for own in variables),
    }
    return "\n".join(
        source.filled("function.mo", name=name, index=index, unit=_unit(output), **shared)
        for index, (name, output) in enumerate(zip(saved.names, saved.arguments.outputs, strict=True))
    )


def _c_functions(package: str, saved: _Saved) -> str:
    numbers = range(len(saved.arguments.inputs))
    return source.filled(
        "saved.h",
        package=package,
        name=f"{package}_{saved.file}",
        file=saved.file,
        input_count=len(numbers),
        output_count=len(saved.names),
        inputs=", ".join(f"double x{k}" for k in numbers),
        changes=", ".join(f"double dx{k}" for k in numbers),
        arguments=", ".join(f"x{k}" for k in numbers),
        changed=", ".join(f"dx{k}" for k in numbers),
    )


def _constants(fluid: Fluid) -> dict[str, str]:
    """For the medium and the example. Modelica has no NaN, so what the fluid lacks is 0."""
    substance, (Tc, pc, rho_c) = fluid._definition.substance, fluid.critical_point
    (p_low, p_high), (p, (h_start, _, h_end)) = source.bubble_range(fluid), source.example_isobar(fluid)
    fields = ("T", "p", "rho", "h", "status")
    triple = fluid.flash(T=substance.T_triple, Q=0, fields=fields, errors="ignore")
    boiling = fluid.flash(p=101325.0, Q=0, fields=fields, errors="ignore")
    default = fluid.flash(p=101325.0, T=293.15, fields=fields, errors="ignore")
    if default.status > Status.EXTRAPOLATED:
        default = fluid.flash(p=p, h=h_end, fields=fields, errors="ignore")
    numbers = {
        **{"molar_mass": fluid.molar_mass, "acentric": substance.acentric},
        **{"T_critical": Tc, "p_critical": pc, "v_critical": fluid.molar_mass / rho_c},
        **{"T_triple": substance.T_triple, "p_triple": triple.p, "T_boiling": boiling.T},
        **{"p_default": default.p, "T_default": default.T, "h_default": default.h, "rho_default": default.rho},
        **{"p_low": p_low, "p_high": p_high, "p": p, "h_start": h_start, "h_end": h_end},
    }
    found = {name: repr(float(np.nan_to_num(value))) for name, value in numbers.items()}
    return found | {"has_critical_point": str(Tc > 0).lower(), "fluid": _quoted(fluid.name)}


def write(draft: Path, fluid: Fluid, arguments: Arguments, folder: Path) -> str:
    """Returns its part of the README."""
    package, resources, all_saved = _package_of(folder), draft / "Resources", _all_saved(arguments)
    (resources / "Data").mkdir(parents=True)
    for saved in all_saved:
        fluid.compile(**saved.arguments._asdict()).save(resources / "Data" / f"{saved.file}.tcf")
    source.copy_library(resources / "Library")
    for name in ("thermcond.h", "thermcond_modelica.h"):
        source.copy(TEMPLATES / name, resources / "Include")
    in_c = "\n".join(_c_functions(package, saved) for saved in all_saved)
    source.write(
        resources / f"Include/{package}_functions.h", source.filled("functions.h", package=package, saved=in_c)
    )

    values = _constants(fluid) | {"package": package}
    values["functions"] = "\n".join(_plain_functions(package, saved) for saved in all_saved)
    for name in ("package.mo", "package.order", "Functions.mo", "Medium.mo", "Example.mo"):
        source.write(draft / name, source.filled(name, **values))
    names = (
        f"  {name}({', '.join(source.identifiers(each.arguments.inputs))})" for each in all_saved for name in each.names
    )
    return source.filled("modelica.txt", package=package, functions="\n".join(names))
