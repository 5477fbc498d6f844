"""The kernel's solver of phase equilibria, for one composition."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._basics.types import Floats
from .._kernel import kernel
from .substance import CriticalPoint

Field = kernel.SplitField


class Extrema(NamedTuple):
    """See extrema.pxi."""

    T: float
    p: float
    critical_t: float
    critical_p: float
    critical_rho: float
    has_turned: float
    is_closed: float

    @property
    def critical_point(self) -> CriticalPoint:
        return CriticalPoint(self.critical_t, self.critical_p, self.critical_rho)


def splits(
    engine: "kernel.Engine", pair: int, given: ArrayLike, Q: ArrayLike, count: int, starts: Sequence[Floats] = ()
) -> Floats:
    """By (T, Q) or (p, Q), for `count` components: a row for each SplitField, with NaN where there is none."""
    shape = np.broadcast(given, Q).shape
    inputs, out = np.empty((2, *shape)), np.empty((Field.SPLIT_FRACTIONS + 2 * count, *shape))
    inputs[0], inputs[1] = given, Q
    engine.splits(pair, inputs[0].ravel(), inputs[1].ravel(), out.reshape(len(out), -1), starts)
    return out


def unknowns_of(found: Floats) -> Floats:
    """From `splits`, as its `starts`."""
    liquid, vapour = np.split(found[Field.SPLIT_FRACTIONS :], 2)
    log_liquid = found[Field.SPLIT_LOG_LIQUID]
    return np.vstack([vapour - liquid, log_liquid, log_liquid - found[Field.SPLIT_GAP]])


def extrema_of(engine: "kernel.Engine", x: Sequence[float] = ()) -> Extrema:
    """At these mole fractions, unless it has its own."""
    out = np.empty((kernel.ExtremaField.EXTREMA_FIELDS, 1))
    engine.extrema(np.array(x, float)[:, None], out)
    return Extrema(*out[:, 0].tolist())
