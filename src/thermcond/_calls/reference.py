"""Puts a fluid on a named reference state."""

import math

from .._thermo.scale import NoReferenceState, reference_named
from .dispatch import Evaluator
from .request import FLASH, P_Q, T_Q, Request, bits_of


def with_reference(evaluator: Evaluator, name: str) -> Evaluator:
    reference = reference_named(name)
    definition, scale = evaluator.definition, evaluator.scale
    request = Request(FLASH, T_Q if reference.given == "T" else P_Q, errors="ignore", fields=bits_of(("h", "s")))
    found = evaluator.values(request, scale.unmoved, reference.value, 0.0)
    if math.isnan(found["h"]):
        raise NoReferenceState(
            f"reference={name!r} needs a saturated liquid at {reference.place}, which {definition.name} "
            f"does not have; choose another reference, or fixed_reference=True for CoolProp's"
        )
    moved = scale.moved_by(reference.h - found["h"], reference.s - found["s"])
    return Evaluator(definition, evaluator.backend, moved, evaluator.compiled)
