"""The start of the `thermcond` command. It stands outside the package, so that `run` need not wait for that import."""

import argparse
import contextlib
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from . import children


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] (SCRIPT | -m MODULE | -c CODE) [its arguments]"
    parser.add_argument("program", metavar="SCRIPT", help="all that follows it is the program's")
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("-m", action="store_true", dest="is_module", help="it is a module, as with python -m")
    kinds.add_argument("-c", action="store_true", dest="is_code", help="it is code, as with python -c")
    parser.add_argument(
        "--transport",
        choices=children.TRANSPORTS,
        default="thermcond",
        help="whose conductivity and viscosity it gets (default: thermcond)",
    )
    parser.add_argument("--report", action="store_true", help="at the end, list the calls that went to CoolProp")
    parser.add_argument("--check", action="store_true", help="compare a sample of the calls with CoolProp")


def _split(argv: Sequence[str]) -> tuple[list[str], list[str]]:
    """Our options, and the program with its arguments. As in Python, a module or code may be joined to its option."""
    for i, word in enumerate(argv):
        before = argv[i - 1] if i else ""
        if before in ("-c", "--") or ((word == "-" or not word.startswith("-")) and before != "--transport"):
            return [each for each in argv[:i] if each != "--"], list(argv[i:])
        if word.startswith(("-m", "-c")) and word[2:]:
            return [*argv[:i], word[:2]], [word[2:], *argv[i + 1 :]]
    return list(argv), []


def parsed(parser: argparse.ArgumentParser, argv: Sequence[str]) -> argparse.Namespace:
    """argparse would take the program's options for ours."""
    options, program = _split(argv)
    words = [*options, "--", program[0]] if program else options
    arguments = parser.parse_args(words, argparse.Namespace(its_arguments=program[1:]))
    if not (arguments.is_module or arguments.is_code or arguments.program == "-" or os.path.exists(arguments.program)):
        parser.error(f"there is no file {arguments.program!r}; for a module, write -m before its name")
    return arguments


def _status_of(command: list[str], environment: dict[str, str]) -> int:
    """Ctrl-C reaches the program too, which decides what to do about it."""
    import signal
    import subprocess

    keys = [getattr(signal, name) for name in ("SIGINT", "SIGBREAK") if hasattr(signal, name)]
    before = {key: signal.signal(key, lambda *_: None) for key in keys}  # the program would inherit SIG_IGN
    try:
        status = subprocess.call(command, env=environment)
    finally:
        for key, handler in before.items():
            signal.signal(key, handler)
    if status < 0:  # a signal, as a shell reports it
        return 128 - status
    return status - (1 << 32) if status >> 31 else status  # Windows' own are unsigned, and Python's must be signed


def launch(arguments: argparse.Namespace, owns_process: bool) -> NoReturn:
    """In a new interpreter, so that the program finds it as `python` would leave it."""
    kind = ["-m"] * arguments.is_module + ["-c"] * arguments.is_code
    command = [sys.executable, *kind, arguments.program, *arguments.its_arguments]
    environment = os.environ | children.variables(arguments.transport, arguments.report, arguments.check)
    for stream in filter(None, (sys.stdout, sys.stderr)):  # execve drops what is still in their buffers
        stream.flush()
    if os.name == "posix" and owns_process:
        os.execve(sys.executable, command, environment)
    raise SystemExit(_status_of(command, environment))


class _Silent(argparse.ArgumentParser):
    """Help and mistakes are left to the whole command."""

    def error(self, message: str) -> NoReturn:
        raise argparse.ArgumentError(None, message)


def main() -> int:
    if sys.argv[1:2] == ["run"]:
        add_arguments(parser := _Silent(add_help=False, allow_abbrev=False))
        with contextlib.suppress(argparse.ArgumentError):
            launch(parsed(parser, sys.argv[2:]), owns_process=True)
    from thermcond import _cli

    return _cli.main()
