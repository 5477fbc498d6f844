"""Results by their fields' names, for the commands that print or save them."""

from collections.abc import Iterable, Sequence
from typing import Any

from ._calls.request import FLASH_FIELDS, STATE_FIELDS
from ._fluid import Fluid

#: Those of `evaluate`, and those that need a flash.
PLAIN = tuple(name for name in STATE_FIELDS if name != "status")
FLASHED = (*(name for name in FLASH_FIELDS if name not in STATE_FIELDS), "surface_tension")


def needs_flash(fields: Iterable[str]) -> bool:
    return any(field in FLASHED for field in fields)


def results_for(fluid: Fluid, wanted: Sequence[str], two_phase: Any = None, **arguments: Any) -> tuple[Any, Any]:
    """The results that hold the PLAIN and the FLASHED fields. One of the latter makes the dome an ordinary answer."""
    if not needs_flash(wanted):
        plain = flashed = fluid.evaluate(**arguments, two_phase=two_phase, fields=wanted)
    elif two_phase is None:
        plain = flashed = fluid.flash(**arguments, fields=wanted)
    else:
        plain = fluid.evaluate(**arguments, two_phase=two_phase, fields=[f for f in wanted if f not in FLASHED])
        arguments["errors"] = "ignore"
        flashed = fluid.flash(**arguments, fields=[f for f in wanted if f in FLASHED])
    return plain, flashed


def values_in(plain: Any, flashed: Any, fields: Iterable[str]) -> dict[str, Any]:
    """The fields and the status."""
    return {field: getattr(flashed if field in FLASHED else plain, field) for field in (*fields, "status")}


def values_of(fluid: Fluid, fields: Sequence[str], two_phase: Any = None, **arguments: Any) -> dict[str, Any]:
    return values_in(*results_for(fluid, fields, two_phase, **arguments), fields)
