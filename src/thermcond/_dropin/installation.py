"""`install`."""

import os
from typing import Literal

from _thermcond_run import children

from .._kernel import dropin
from .callbacks import callbacks
from .imports import finder


def install(
    *, transport: Literal["thermcond", "coolprop"] = "thermcond", report: bool = False, check: bool = False
) -> None:
    """From now on an import of CoolProp gets `thermcond.coolprop`, here and in the Python processes started from here.

    Call it before the libraries that use CoolProp are imported: a name that is already bound stays CoolProp's.

    Parameters
    ----------
    transport
        ``"coolprop"`` keeps CoolProp's conductivity and viscosity.
    report
        At exit, list on standard error the calls that were served, and those that went to CoolProp.
    check
        Also ask CoolProp for a sample of the calls, and list the largest differences at exit.
    """
    if transport not in children.TRANSPORTS:
        raise ValueError(f"transport must be 'thermcond' or 'coolprop', not {transport!r}")
    dropin.set_options(transport == "thermcond", report, check)
    callbacks.report.start(report, check)
    os.environ.update(children.variables(transport))
    finder.install()
