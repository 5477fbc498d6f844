"""Results by their fields' names, for the commands that print or save them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from ._basics import units
from ._fluid import Fluid
from ._kernel.request import FLASH_FIELDS, STATE_FIELDS, UNITS
from ._results.derivatives import derivative_in
from ._thermo.reference_state import REFERENCES

#: Those of `evaluate`, and those that need a flash.
PLAIN = tuple(name for name in STATE_FIELDS if name != "status")
FLASHED = (*(name for name in FLASH_FIELDS if name not in STATE_FIELDS), "surface_tension")

#: Of a state in or on the dome, as in `liquid.rho`.
OF_A_PHASE = {
    f"{phase_name}.{name}": (phase_name, name)
    for phase_name in ("liquid", "vapour")
    for name in (*PLAIN, *FLASHED)
    if name not in ("Q", "phase", "surface_tension")
}


def _own(field: str) -> str:
    return OF_A_PHASE[field][1] if field in OF_A_PHASE else field


def quantities_in(fields: Iterable[str]) -> set[str]:
    """Those whose units the fields are in."""
    return {name for field in fields for name in derivative_in(field)[:2] or [_own(field)]}


def reference_state_of(fluid: Fluid) -> str:
    """Which of the named reference states its h and s are on."""
    for name, reference in REFERENCES.items():
        given: dict[str, Any] = {reference.given: reference.value}
        state = fluid.flash(**given, Q=0, errors="ignore")
        if abs(state.h - reference.h) < 50 and abs(state.s - reference.s) < 0.5:
            return (
                f"which is the {name} one ({reference.h / 1e3:g} kJ/kg for the liquid boiling at {reference.described})"
            )
    return f"which is none of {', '.join(REFERENCES)}"


def unit_of(field: str, chosen: Mapping[str, str]) -> str:
    if not (names := derivative_in(field)):
        return chosen.get(_own(field)) or UNITS.get(_own(field), "")
    of, by = (f"({unit})" if re.search("[/ ]", unit) else unit for unit in (unit_of(n, chosen) for n in names[:2]))
    return f"{of or 1}/{by}"


def stated_unit(field: str, chosen: Mapping[str, str]) -> str:
    """Empty unless the user's choice bears on the field."""
    return unit_of(field, chosen) if chosen.keys() & quantities_in([field]) else ""


def from_si(field: str, value: Any, chosen: Mapping[str, str], context: units.Context) -> Any:
    if not (names := derivative_in(field)):
        return units.from_si(_own(field), value, chosen.get(_own(field), ""), context)
    of, by = (units.conversion(name, chosen.get(name, ""), context)[0] for name in names[:2])
    return value * (by / of)


def _needs_flash(field: str) -> bool:
    return field in FLASHED or field in OF_A_PHASE or bool(derivative_in(field))


def results_for(fluid: Fluid, wanted: Sequence[str], two_phase: Any = None, **arguments: Any) -> tuple[Any, Any]:
    """The results that hold the PLAIN fields, and the rest. One of the latter makes the dome an ordinary answer."""
    # A derivative's status is that of the field that it is of.
    fields = list(dict.fromkeys((derivative_in(field) or [_own(field)])[0] for field in wanted))
    if not any(map(_needs_flash, wanted)):
        plain = flashed = fluid.evaluate(**arguments, two_phase=two_phase, fields=fields)
    elif two_phase is None:
        plain = flashed = fluid.flash(**arguments, fields=fields)
    else:
        plain = fluid.evaluate(**arguments, two_phase=two_phase, fields=[f for f in fields if f not in FLASHED])
        arguments["errors"], of_phases = "ignore", quantities_in(OF_A_PHASE.keys() & wanted)
        flashed = fluid.flash(**arguments, fields=[f for f in fields if f in FLASHED or f in of_phases])
    return plain, flashed


def values_in(plain: Any, flashed: Any, fields: Iterable[str]) -> dict[str, Any]:
    """The fields and the status."""

    def value(field: str) -> Any:
        if names := derivative_in(field):
            return flashed.derivative(*names)
        if field in OF_A_PHASE:
            return attrgetter(field)(flashed)
        return getattr(flashed if field in FLASHED else plain, field)

    return {field: value(field) for field in (*fields, "status")}


def values_of(fluid: Fluid, fields: Sequence[str], two_phase: Any = None, **arguments: Any) -> dict[str, Any]:
    return values_in(*results_for(fluid, fields, two_phase, **arguments), fields)
