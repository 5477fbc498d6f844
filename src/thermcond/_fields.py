"""Results by their fields' names, for the commands that print or save them."""

from collections.abc import Iterable
from typing import Any

from ._calls.request import FLASH_FIELDS, STATE_FIELDS
from ._fluid import Fluid

#: Those of `evaluate`, and those that need a flash.
PLAIN = tuple(name for name in STATE_FIELDS if name != "status")
FLASHED = (*(name for name in FLASH_FIELDS if name not in STATE_FIELDS), "surface_tension")


def needs_flash(fields: Iterable[str]) -> bool:
    return any(field in FLASHED for field in fields)


def values_of(fluid: Fluid, fields: Iterable[str], two_phase: Any = None, **arguments: Any) -> dict[str, Any]:
    """The fields and the status. A field of a flash makes the dome an ordinary answer."""
    wanted = [*fields, "status"]
    if not needs_flash(wanted):
        plain = flashed = fluid.evaluate(**arguments, two_phase=two_phase, fields=wanted)
    elif two_phase is None:
        plain = flashed = fluid.flash(**arguments, fields=wanted)
    else:
        plain = fluid.evaluate(**arguments, two_phase=two_phase, fields=[f for f in wanted if f not in FLASHED])
        arguments["errors"] = "ignore"
        flashed = fluid.flash(**arguments, fields=[f for f in wanted if f in FLASHED])
    return {field: getattr(flashed if field in FLASHED else plain, field) for field in wanted}
