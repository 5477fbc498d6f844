"""two_phase="interpolate": inside the dome, the two saturated values blended linearly in quality."""

from collections.abc import Callable

import numpy as np

from ._kernel import kernel
from ._types import Floats

Pair, Field, Code = kernel.Pair, kernel.Field, kernel.Code

#: Fills a field array from a pair and its two inputs.
Fields = Callable[[int, Floats, Floats, Floats], None]


def _quality(pair: int, b: Floats, liquid: Floats, vapour: Floats) -> Floats:
    """For a blend this is no flash: it only runs from 0 on the bubble line to 1 on the dew line."""
    if pair in (Pair.T_Q, Pair.P_Q):
        return b
    field = {Pair.T_RHO: Field.F_RHO, Pair.T_P: Field.F_P, Pair.P_H: Field.F_H}[Pair(pair)]
    given, low, high = (1 / x if pair == Pair.T_RHO else x for x in (b, liquid[field], vapour[field]))
    # A pure fluid's (T, p) on the saturation line fixes no quality.
    return np.where(low == high, np.nan, np.clip((given - low) / (high - low), 0.0, 1.0))


def interpolate(fields: Fields, pair: int, a: Floats, b: Floats, out: Floats) -> Floats:
    """Fills the two-phase states of `out`, and returns the statuses that are still worth reporting.

    An enthalpy in `b` must be on the scale of the fields.
    """
    report = out[Field.F_STATUS].copy()
    inside = np.flatnonzero(report == Code.TWO_PHASE)
    if not inside.size:
        return report
    liquid, vapour = ends = np.empty((2, Field.FIELD_COUNT, inside.size))
    for Q, end in enumerate(ends):
        fields(
            Pair.P_Q if pair in (Pair.P_H, Pair.P_Q) else Pair.T_Q,
            a[inside],
            np.full(inside.size, float(Q)),
            end,
        )
    with np.errstate(all="ignore"):
        Q_inside = _quality(pair, b[inside], liquid, vapour)
        blended = liquid + Q_inside * (vapour - liquid)
        blended[Field.F_RHO] = 1 / ((1 - Q_inside) / liquid[Field.F_RHO] + Q_inside / vapour[Field.F_RHO])
    worst = ends[:, Field.F_STATUS].max(axis=0)
    out[: Field.F_STATUS, inside] = blended[: Field.F_STATUS]
    report[inside] = np.where(np.isnan(Q_inside) & (worst <= Code.EXTRAPOLATED), Code.TWO_PHASE, worst)
    return report
