"""Loads the build of the kernel that suits this processor."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from . import cpu


def available() -> list[str]:
    """The builds that are installed and that this processor can run, slowest first."""
    return [name for name in cpu.instruction_sets() if find_spec(f"{__name__}.{name}")]


def _choose() -> str:
    names = available()
    forced = os.environ.get("THERMCOND_ISA", "").strip().lower()
    if forced and forced not in names:
        raise ImportError(f"THERMCOND_ISA={forced} cannot run here; choose from {', '.join(names)}")
    return forced or names[-1]


instruction_set = _choose()

if TYPE_CHECKING:
    from . import baseline as kernel
    from . import baseline as scalar_kernel
else:
    kernel = import_module(f"{__name__}.{instruction_set}")
    # It fuses multiply-adds as the AVX builds do, and so gives their bits.
    scalar_kernel = kernel if instruction_set == "baseline" else import_module(f"{__name__}.two_lanes")

__all__ = ["available", "instruction_set", "kernel", "scalar_kernel"]
