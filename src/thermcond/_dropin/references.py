"""set_reference_state, which loads CoolProp's fluids only if something else already has."""

from typing import Any

from .._kernel import dropin
from .._thermo import facts
from .._thermo.reference_state import REFERENCES
from . import fluid_names
from .changes import Anchor, changes, own_reading


def _anchor_on(name: str, reference: str) -> Anchor | None:
    with own_reading():
        constants, original = facts.summary(name)
    if reference == "DEF":
        return original
    if (chosen := REFERENCES.get(reference)) is None:
        return None
    lowest, highest = (constants[f"{chosen.given}_{end}"] for end in ("triple", "critical"))
    if not lowest < chosen.value < highest:
        return None
    h, s = map(float, dropin.PropsSI(["Hmolar", "Smolar"], chosen.given.upper(), chosen.value, "Q", 0, name))
    now, molar_mass = changes.anchor(name), constants["molar_mass"]
    return now[0] + chosen.h * molar_mass - h, now[1] + chosen.s * molar_mass - s


def set_reference_state(*arguments: Any) -> None:
    """set_reference_state(fluid, name) or set_reference_state(fluid, T, rhomolar, hmolar, smolar), as CoolProp's."""
    if changes.may_wait and len(arguments) == 2 and all(isinstance(each, str) for each in arguments):
        name = fluid_names.name_of(arguments[0])
        anchor = name and _anchor_on(name, arguments[1])
        if name and anchor and changes.may_wait:  # finding it may have needed CoolProp
            changes.wait_with(name, arguments[1], anchor)
            return fluid_names.forget()
    return changes.library().set_reference_state(*arguments)
