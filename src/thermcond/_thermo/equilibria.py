"""The kernel's solver of phase equilibria, for one composition."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._basics.types import Floats
from .._kernel import kernel
from .substance import CriticalPoint


class Top(NamedTuple):
    """See top.pxi."""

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


def splits(engine: "kernel.Engine", pair: int, given: ArrayLike, Q: ArrayLike, components: int = 0) -> Floats:
    """By (T, Q) or (p, Q): a row for each SplitField, with NaN where there is none.

    The phases' fractions follow if the number of `components` is given.
    """
    a, b = np.broadcast_arrays(np.asarray(given, float), np.asarray(Q, float))
    out = np.empty((kernel.SplitField.SPLIT_FRACTIONS + 2 * components, a.size))
    engine.splits(pair, a.ravel(), b.ravel(), out)
    return out.reshape(-1, *a.shape)


def top_of(engine: "kernel.Engine", x: Sequence[float] = ()) -> Top:
    """At these mole fractions, unless it has its own."""
    out = np.empty((kernel.TopField.TOP_FIELDS, 1))
    engine.top(np.array(x, float)[:, None], out)
    return Top(*out[:, 0].tolist())
