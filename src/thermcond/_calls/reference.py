"""Puts a fluid on a named reference state."""

import numpy as np

from .._basics.alerts import StateWarning, warn
from .._kernel.request import FLASH, P_Q, T_Q, Request, bits_of
from .._thermo.reference_state import NoReferenceState, reference_named
from .compositions import Composition
from .containers import is_lazy
from .dispatch import Evaluator


def with_reference(evaluator: Evaluator, x: Composition, name: str) -> tuple[Evaluator, Composition]:
    """Arrays of fractions each get offsets of their own."""
    reference, definition, reference_state = reference_named(name), evaluator.definition, evaluator.reference_state
    request = Request(FLASH, T_Q if reference.given == "T" else P_Q, errors="ignore", fields=bits_of(("h", "s")))
    h, s = evaluator.values(request, reference_state.unmoved, (reference.value, 0.0, *x)).values()
    present = ~np.isnan(np.asarray(x[0])) if x and not is_lazy(h) else True
    if not is_lazy(h) and (lacking := np.count_nonzero(present & np.isnan(np.asarray(h)))):
        need = f"reference={name!r} needs a saturated liquid at {reference.described}, which"
        if lacking == np.count_nonzero(present):
            raise NoReferenceState(
                f"{need} {definition.name} does not have{' at these fractions' * bool(x)}; choose another reference, "
                "or fixed_reference=True for CoolProp's"
            )
        warn(StateWarning(f"{need} {lacking} of the compositions do not have: their h, u and s are NaN"))
    offsets = reference.h - h, reference.s - s
    moved = reference_state.moved_by(0.0, 0.0) if x else reference_state.moved_by(*offsets)
    return Evaluator(definition, evaluator.backend, moved, evaluator.compiled), x and (*x, *offsets)
