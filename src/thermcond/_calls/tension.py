"""The surface tension at a flash's places: it finds the phases that it needs."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._basics.types import Floats
from .._thermo.surface_tension import CoexistingPhase
from .._transport.definition import Definition
from .dispatch import Evaluator
from .family import Family
from .request import FLASH, LIQUID_PHASE, P_Q, VAPOUR_PHASE, Request, bits_of, fraction_bits

_TEMPERATURE = Request(FLASH, P_Q, errors="ignore", fields=bits_of(["T"]))


def _between_phases(definition: Definition, columns: Callable[[Request], Iterable[Any]]) -> Any:
    fields = bits_of(["T", "rho"]) | fraction_bits(len(definition.components))
    (T, rho_liquid, *x), (_, rho_vapour, *y) = (
        columns(Request(task, P_Q, errors="ignore", fields=fields)) for task in (LIQUID_PHASE, VAPOUR_PHASE)
    )
    return definition.blend_tension(T, CoexistingPhase(rho_liquid, x), CoexistingPhase(rho_vapour, y))


def of_fluid(evaluator: Evaluator, p: Floats, Q: Floats) -> Any:
    definition, shift = evaluator.definition, evaluator.scale.unmoved
    if len(definition.components) == 1:
        values = definition.tension_correlations[0](evaluator.values(_TEMPERATURE, shift, p, Q)["T"])
    else:
        values = _between_phases(definition, lambda request: evaluator.values(request, shift, p, Q).values())
    return values if np.ndim(values) else float(values)


def of_family(family: Family, threads: int | None, *values: Floats) -> Any:
    """At p, Q and the mole fractions."""
    return _between_phases(family.definition, lambda each: family.columns(each._replace(threads=threads), (), *values))
