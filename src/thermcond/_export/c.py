"""The folder for C."""

from pathlib import Path

from .._fluid import Fluid
from .._functions.signature import Arguments
from . import source
from .source import TEMPLATES


def write(draft: Path, fluid: Fluid, arguments: Arguments, folder: Path) -> str:
    """Returns its part of the README."""
    function, file = fluid.compile(**arguments._asdict()), f"{source.identifier(fluid.name)}.tcf"
    function.save(draft / file)
    source.copy_library(draft)
    source.copy(TEMPLATES / "thermcond.h", draft)
    states = source.sample_states(fluid, function)
    rows = ",\n".join(f"    {{{', '.join(map(repr, state))}}}" for state in states)
    counts = {"input_count": len(function.inputs), "output_count": len(function.outputs)}
    source.write(draft / "example.c", source.filled("example.c", file=file, states=rows, **counts))
    command = source.build_and_run("gcc", "example.c")
    return source.filled("c.txt", file=file, signature=source.listed(function), command=command)
