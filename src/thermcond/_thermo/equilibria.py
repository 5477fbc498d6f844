"""The kernel's solver of phase equilibria, for one composition."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._basics.types import Floats
from .._kernel import kernel
from .terms import Blend, Equation


class Top(NamedTuple):
    """See top.pxi."""

    T: float
    p: float
    critical_T: float
    critical_p: float
    critical_rho: float
    has_turned: float
    is_closed: float


class Equilibria:
    def __init__(self, equation: Equation, blend: Blend, x: list[float]) -> None:
        self._x = x
        self._mixture = kernel.Mixture(equation, blend)

    def splits(self, pair: int, given: ArrayLike, Q: ArrayLike, with_fractions: bool = False) -> Floats:
        """By (T, Q) or (p, Q): a row for each SplitField, with NaN where there is none."""
        a, b = np.broadcast_arrays(np.asarray(given, float), np.asarray(Q, float))
        out = np.empty((kernel.SplitField.SPLIT_FRACTIONS + 2 * len(self._x) * with_fractions, a.size))
        self._mixture.splits(pair, a.ravel(), b.ravel(), [np.broadcast_to(share, a.size) for share in self._x], out)
        return out.reshape(-1, *a.shape)

    def top(self) -> Top:
        out = np.empty((kernel.TopField.TOP_FIELDS, 1))
        self._mixture.top(np.array(self._x)[:, None], out)
        return Top(*out[:, 0].tolist())
