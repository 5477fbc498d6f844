"""two_phase="interpolate" for the CoolProp back end, as interpolation.pxi does it for the compiled one."""

from collections.abc import Callable

import numpy as np

from .._basics.types import Floats
from .._kernel import kernel
from .._kernel.request import COLUMNS, PAIR_INPUTS

Pair, Field, Code = kernel.Pair, kernel.Field, kernel.Code

#: From a pair and its inputs to a row for each field, and the statuses.
OnLine = Callable[[int, Floats, Floats], tuple[Floats, Floats]]


def _quality(pair: int, b: Floats, liquid: Floats, vapour: Floats) -> Floats:
    """For a blend this is no flash: it only runs from 0 on the bubble line to 1 on the dew line."""
    if pair in (Pair.T_Q, Pair.P_Q):
        return b
    field = COLUMNS[PAIR_INPUTS[pair][1]]
    given, low, high = (1 / x if field == Field.F_RHO else x for x in (b, liquid[field], vapour[field]))
    # A pure fluid's (T, p) on the saturation line fixes no quality.
    return np.where(low == high, np.nan, np.clip((given - low) / (high - low), 0.0, 1.0))


def interpolate(on_line: OnLine, pair: int, a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """The fields of two-phase states, and the statuses that are still worth reporting."""
    along = Pair.P_Q if PAIR_INPUTS[pair][0] == "p" else Pair.T_Q
    (liquid, liquid_status), (vapour, vapour_status) = (on_line(along, a, np.full(a.size, Q)) for Q in (0.0, 1.0))
    Q = _quality(pair, b, liquid, vapour)
    rows = liquid + Q * (vapour - liquid)
    rows[Field.F_RHO] = 1 / ((1 - Q) / liquid[Field.F_RHO] + Q / vapour[Field.F_RHO])
    rows[Field.F_PRANDTL] = rows[Field.F_CP] * rows[Field.F_VISCOSITY] / rows[Field.F_CONDUCTIVITY]
    rows[Field.F_DIFFUSIVITY] = rows[Field.F_CONDUCTIVITY] / (rows[Field.F_RHO] * rows[Field.F_CP])
    rows[Field.F_UNCERTAINTY], rows[Field.F_STATUS] = np.nan, Code.TWO_PHASE
    both = np.array([liquid_status, vapour_status])
    worst = np.where(both == Code.DEMIXES, Code.EXTRAPOLATED, both).max(axis=0)
    return rows, np.where(worst > Code.EXTRAPOLATED, worst, np.where(np.isnan(Q), Code.TWO_PHASE, both.max(axis=0)))
