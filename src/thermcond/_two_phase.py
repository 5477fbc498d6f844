"""two_phase="interpolate": inside the dome, the two saturated values blended linearly in quality."""

from collections.abc import Callable

import numpy as np

from ._kernel import kernel
from ._types import Floats

Pair, Field = kernel.Pair, kernel.Field

# NumPy takes far longer over an enum than over its number, and solvers come here one state at a time.
_ROWS, _RHO, _STATUS = map(int, (Field.FIELD_COUNT, Field.F_RHO, Field.F_STATUS))
_EXTRAPOLATED, _TWO_PHASE = map(int, (kernel.Code.EXTRAPOLATED, kernel.Code.TWO_PHASE))
_GIVEN_ROW = {int(Pair.T_RHO): _RHO, int(Pair.T_P): int(Field.F_P), int(Pair.P_H): int(Field.F_H)}

#: Fills a field array from a pair and its two inputs.
Fields = Callable[[int, Floats, Floats, Floats], None]


def _quality(pair: int, b: Floats, liquid: Floats, vapour: Floats) -> Floats:
    """For a blend this is no flash: it only runs from 0 on the bubble line to 1 on the dew line."""
    if pair in (Pair.T_Q, Pair.P_Q):
        return b
    field = _GIVEN_ROW[pair]
    given, low, high = (1 / x if pair == Pair.T_RHO else x for x in (b, liquid[field], vapour[field]))
    # A pure fluid's (T, p) on the saturation line fixes no quality.
    return np.where(low == high, np.nan, np.clip((given - low) / (high - low), 0.0, 1.0))


def interpolate(fields: Fields, pair: int, a: Floats, b: Floats, out: Floats) -> Floats:
    """Fills the two-phase states of `out`, and returns the statuses that are still worth reporting.

    An enthalpy in `b` must be on the scale of the fields.
    """
    report = out[_STATUS].copy()
    inside = np.flatnonzero(report == _TWO_PHASE)
    if not inside.size:
        return report
    liquid, vapour = ends = np.empty((2, _ROWS, inside.size))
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
        blended[_RHO] = 1 / ((1 - Q_inside) / liquid[_RHO] + Q_inside / vapour[_RHO])
    worst = ends[:, _STATUS].max(axis=0)
    out[:_STATUS, inside] = blended[:_STATUS]
    report[inside] = np.where(np.isnan(Q_inside) & (worst <= _EXTRAPOLATED), _TWO_PHASE, worst)
    return report
