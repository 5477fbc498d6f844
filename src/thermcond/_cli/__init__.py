"""The `thermcond` command. Each subcommand imports what it needs only when it runs."""

import argparse
import errno
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import _thermcond_run

from .. import __version__
from .._basics.alerts import Note
from .._thermo import coolprop
from . import batch, evaluate, export, fluids, hotwire, measured, plot, run, table

_DESCRIPTION = """\
States of refrigerants and their blends: thermal conductivity, viscosity and the
thermodynamics, for one state, for whole tables, or under a CoolProp program.
"""
_EXAMPLES = """\
examples:
  thermcond run model.py
  thermcond eval R1234yf T=25C p=10bar
  thermcond batch R454B states.csv -o results.xlsx
  thermcond table R134a T=-20:60:20C
  thermcond export R454C --to fortran -o r454c
  thermcond eval --help
"""

#: Messages from the library name its arguments; here they are options.
_SPELLINGS = {
    "phase='liquid'": "--phase liquid",
    "phase='gas'": "--phase gas",
    "two_phase='interpolate'": "--two-phase interpolate",
    "estimate_pairs=True (--estimate-pairs)": "--estimate-pairs",
    "as inputs, basis must be 'mass' or 'mole', not None": "among the inputs, add --basis mass or --basis mole",
    "use flash, pass": "ask for --fields flash, pass",
    "thermcond.fluids() or ": "",
    "fluid=, or ": "",
    "dilute_terms=0": "--dilute-terms 0",
    "start= states": "--start states",
    "give the fluid's heat capacity": "give --fluid and --p, or --heat-capacity",
    "give the time in s": "pass --unit time=ms",
    "like mK; give it in K": "like mK; for those, pass --unit rise=mK",
    "fixed_reference=True for CoolProp's": "leave out --reference for CoolProp's",
    "terms=": "--terms ",
    "skip_bad_rows=True": "--skip-bad-rows",
    "add the local atmospheric pressure to make it absolute": "state the local atmosphere, as in --atmosphere 14.7psi",
    "is a file, not a fluid": "is a file, not a fluid (name the fluid first, as in `thermcond batch R134a states.csv`)",
}


def _say(kind: str, message: object) -> None:
    text = " ".join(str(message).split())
    for python, option in _SPELLINGS.items():
        text = text.replace(python, option)
    print(f"thermcond: {kind}: {text}", file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        _say("error", f"{message} (see `{self.prog} --help`)")
        raise SystemExit(2)


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="thermcond", description=_DESCRIPTION, epilog=_EXAMPLES)
    parser.add_argument("--version", action="version", version=f"thermcond {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in (run, evaluate, batch, table, plot, export, fluids, hotwire, measured):
        module.add_to(commands)
    if argv and argv[0] == "run":
        return _thermcond_run.parsed(commands.choices["run"], argv[1:])
    if argv and argv[0] in commands.choices:  # so that options may stand between a state's values
        return commands.choices[argv[0]].parse_intermixed_args(argv[1:])
    return parser.parse_args(argv)


class _WithoutPandas:
    """No command needs it. pyarrow imports it if it can, which takes longer than a small table does."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("the command line does without pandas", name=name)


def _stop(*_: object) -> NoReturn:
    raise SystemExit(128 + signal.SIGTERM)


def _is_closed_pipe(error: Exception) -> bool:
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        try:  # Windows gives this number for other faults too
            os.write(sys.stdout.fileno(), b"\n")
        except OSError:
            return True
    return isinstance(error, BrokenPipeError)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    said: set[str] = set()

    def show_once(message: object, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say("note" if isinstance(message, Note) else "warning", message)

    def foretell() -> None:
        _say("note", "reading the equations of state from CoolProp, which takes some seconds at first use")

    coolprop.before_import.append(foretell)
    previous = signal.signal(signal.SIGTERM, _stop)  # so that a half-written draft is removed
    try:
        with warnings.catch_warnings(action="always", category=UserWarning):
            warnings.showwarning = show_once
            try:
                arguments = _parse(sys.argv[1:] if argv is None else argv)
                arguments.owns_process = argv is None
                if arguments.owns_process:
                    sys.meta_path.insert(0, _WithoutPandas())
                arguments.run(arguments)
            finally:
                sys.stdout.flush()
    except (ValueError, ImportError, OSError) as error:
        if not _is_closed_pipe(error):
            _say("error", error)
            return 1
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    finally:
        coolprop.before_import.remove(foretell)
        signal.signal(signal.SIGTERM, previous)
    return 0
