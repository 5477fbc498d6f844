"""Surface tension: a pure fluid's correlation or an estimate of it, as the kernel takes them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._basics.types import AVOGADRO, BOLTZMANN
from .chebyshev import Series
from .substance import Substance

#: The fraction of the critical temperature beyond which a parachor stays as it is. At 1 it would be zero over zero.
_HOTTEST_PARACHOR = 0.98


class Correlation(NamedTuple):
    """The sum of a (1 - T / Tc)^n, in N/m."""

    Tc: float
    a: Sequence[float]
    n: Sequence[float]

    def __call__(self, T: Any) -> Any:
        below = np.maximum(1 - T / self.Tc, 0.0)
        return sum(a * below**n for a, n in zip(self.a, self.n, strict=True))


def estimated(fluid: Substance) -> Correlation:
    """From the critical point and the acentric factor: Miqueu et al. 2000, doi:10.1016/S0378-3812(00)00384-8.

    The last coefficient is also quoted as 0.487, which doubles the median miss. This is the `chemicals` package's.
    """
    Tc, _, rho = fluid.saturation["critical"]
    scale = BOLTZMANN * Tc * (AVOGADRO * rho / fluid.molar_mass) ** (2 / 3) * (4.35 + 4.14 * fluid.acentric)
    return Correlation(Tc, [scale, 0.19 * scale, -0.25 * scale], [1.26, 1.76, 2.26])


class TensionTerm(NamedTuple):
    a: float
    n: float


class Tension(NamedTuple):
    """See surface_tension.pxi."""

    T_critical: float
    terms: list[TensionTerm]
    T_coldest: float
    T_hottest: float
    liquid: Series
    vapour: Series


def tension_of(fluid: Substance, correlation: Correlation) -> Tension:
    lines, terms = fluid.saturation, list(map(TensionTerm, correlation.a, correlation.n))
    densities = (Series.from_plain(line[1]) for line in (lines["bubble"], lines["dew"]))
    return Tension(correlation.Tc, terms, lines["T_min"], _HOTTEST_PARACHOR * lines["T_top"], *densities)
