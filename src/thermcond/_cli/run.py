"""thermcond run"""

import argparse
from typing import Any

from _thermcond_run import add_arguments, launch

from . import options

_EXAMPLES = """\
  thermcond run model.py --its --own arguments
  thermcond run --report --check model.py
  thermcond run --transport coolprop -m pytest tests
  thermcond run -c "import model; model.main()"
"""


def add_to(commands: Any) -> None:
    summary = "run an unchanged CoolProp program on thermcond"
    add_arguments(options.add_command(commands, "run", run, summary, _EXAMPLES))


def run(arguments: argparse.Namespace) -> None:
    launch(arguments, arguments.owns_process)
