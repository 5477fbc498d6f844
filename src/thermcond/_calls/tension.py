"""The surface tension at a flash's places: it finds the phases that it needs."""

from typing import Any

import numpy as np

from .._thermo.surface_tension import CoexistingPhase
from .dispatch import Evaluator
from .request import FLASH, LIQUID_PHASE, P_Q, VAPOUR_PHASE, Request, bits_of, fraction_bits


def of_fluid(evaluator: Evaluator, *inputs: Any) -> Any:
    definition, shift = evaluator.definition, evaluator.scale.unmoved
    if len(definition.components) == 1:
        request = Request(FLASH, P_Q, errors="ignore", fields=bits_of(["T"]))
        values = definition.tension_correlations[0](
            evaluator.values(request, shift, (np.where(inputs[2] >= 3, inputs[0], np.nan), inputs[1]))["T"]
        )
    else:
        fields = bits_of(["T", "rho"]) | fraction_bits(len(definition.components))
        (T, rho_liquid, *x), (_, rho_vapour, *y) = (
            evaluator.values(Request(task, P_Q, errors="ignore", fields=fields), shift, inputs).values()
            for task in (LIQUID_PHASE, VAPOUR_PHASE)
        )
        values = definition.blend_tension(T, CoexistingPhase(rho_liquid, x), CoexistingPhase(rho_vapour, y))
    return values if np.ndim(values) else float(values)
