"""The folder for Fortran."""

import re
from collections.abc import Iterable
from pathlib import Path

from .._fluid import Fluid
from .._functions.function import PropertyFunction
from .._functions.signature import Arguments
from . import source

#: The other names in `tc_call` and in the example.
_TAKEN = ("fluid", "status", "inputs", "outputs", "statuses", "error", "states", "i", "present", "size", "example")

#: A run of characters that may stand between quotes, and that fits on a line; or one other byte.
_PIECE = re.compile(rb"([\w.,/|()\[\] +-]{1,50})|(.)", re.DOTALL)


def _quoted(text: str) -> str:
    pieces = (f'"{run.decode()}"' if run else f"char({byte[0]})" for run, byte in _PIECE.findall(text.encode()))
    return " // &\n      ".join(pieces)


def _lines(lines: Iterable[str], indent: int = 4, ending: str = "") -> str:
    return f"{ending}\n{' ' * indent}".join(lines)


def _module(name: str, function: PropertyFunction, inputs: list[str], outputs: dict[int, str]) -> str:
    def declared(attributes: str, variable: str, field: str) -> str:
        unit = source.unit(field, function._source.arguments.basis)
        return f"real(c_double), {attributes} :: {variable}{unit and f'  ! {unit}'}"

    expected = (
        f"if (.not. is_named(c_{role}_name(fluid%handle, {index}_c_int), {_quoted(own)})) return"
        for role, names in (("input", function.inputs), ("output", function.outputs))
        for index, own in enumerate(names)
    )
    declarations = [declared("intent(in)", *each) for each in zip(inputs, function.inputs, strict=True)]
    declarations += [declared("intent(out), optional", own, function.outputs[k]) for k, own in outputs.items()]
    return source.filled(
        "module.f90",
        name=name,
        input_count=len(function.inputs),
        output_count=len(function.outputs),
        expected=_lines(expected),
        arguments=_lines([*inputs, *outputs.values()], 6, ", &"),
        declarations=_lines(declarations),
        taking=_lines(f"inputs({k}) = {own}" for k, own in enumerate(inputs, 1)),
        giving=_lines(f"if (present({own})) {own} = outputs({k + 1})" for k, own in outputs.items()),
    )


def _example(name: str, inputs: list[str], outputs: list[str], states: list[list[float]]) -> str:
    columns = (", ".join(f"{value!r}_real64" for value in column) for column in zip(*states, strict=True))
    given = (f"{own} = &\n    [{column}]" for own, column in zip(inputs, columns, strict=True))
    return source.filled(
        "example.f90",
        name=name,
        count=len(states),
        declarations=_lines((f"real(real64) :: {own}(states)" for own in (*inputs, *outputs)), 2),
        given=_lines(given, 2),
        arguments=_lines([*inputs, *outputs], 4, ", &"),
        printing=_lines(f'print "(2x, a, t26, es25.16e3)", "{own}", &\n      {own}(i)' for own in (*inputs, *outputs)),
    )


def write(draft: Path, fluid: Fluid, arguments: Arguments, folder: Path) -> str:
    """Returns its part of the README."""
    function, name = fluid.compile(**arguments._asdict()), source.identifier(fluid.name)
    function.save(draft / f"{name}.tcf")
    source.copy_library(draft)
    # `status` is an argument in any case.
    places = [k for k, own in enumerate(function.outputs) if own != "status"]
    variables = source.identifiers([*function.inputs, *(function.outputs[k] for k in places)], _TAKEN)
    inputs, outputs = variables[: len(function.inputs)], variables[len(function.inputs) :]
    module = _module(name, function, inputs, dict(zip(places, outputs, strict=True)))
    source.write(draft / f"thermcond_{name}.f90", module)
    states = source.sample_states(fluid, function)
    source.write(draft / "example.f90", _example(name, inputs, outputs, states))
    command = source.build_and_run("gfortran", f"thermcond_{name}.f90 example.f90")
    return source.filled("fortran.txt", name=name, signature=source.listed(function), command=command)
