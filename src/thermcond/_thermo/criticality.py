"""A mixture's critical point from its two conditions of criticality, to 1e-7.

The one from the saturation lines is bridged across a gap, and is good to 1e-4 in density. It is the start here.
"""

import math
from collections.abc import Sequence

import numpy as np

from .._basics.types import Floats
from .._kernel import kernel
from .mixing import reducing_point
from .substance import CriticalPoint, Substance
from .terms import residual_energy, residual_equation

_NODES = np.cos(np.pi * np.arange(11) / 10)
_SECOND, _THIRD = np.linalg.inv(np.vander(_NODES, increasing=True))[2:4] * [[2.0], [6.0]]

#: How far the derivatives reach, relative to the density. A result counts once a narrower one confirms it.
_WIDTHS = (0.08, 0.08, 0.08, 0.05, 0.035, 0.025, 0.018)

_NONE = CriticalPoint(math.nan, math.nan, math.nan)


class Criticality:
    """For a blend's components, at any composition. Densities are molar."""

    def __init__(self, blend: Substance) -> None:
        assert blend.mixing is not None and blend.groups is not None
        self._mixing, self._R, whole = blend.mixing, blend.gas_constant, [1.0] * len(blend.x)
        self._groups = [(each, kernel.Helmholtz(residual_equation([each], whole))) for each in blend.groups]

    def _residual(self, T: float, partial: Floats) -> Floats:
        """The Helmholtz energy and the pressure, both per volume and over R T. Components lie on the last axis."""
        rho = partial.sum(axis=-1).ravel()
        x = list(partial.reshape(rho.size, -1).T / rho)
        T_reducing, rho_reducing = reducing_point(self._mixing, x)
        total = np.zeros((2, rho.size))
        for group, equation in self._groups:
            weight = x[group.first] * (1.0 if group.first == group.second else x[group.second])
            total += weight * residual_energy(equation, T_reducing / T, rho / rho_reducing)[:2]
        return (rho * total).reshape(2, *partial.shape[:-1])

    def _conditions(self, T: float, rho: float, x: Floats, width: float) -> Floats:
        """The least curvature of the Helmholtz energy, and the third derivative in its direction."""
        root, unit = np.sqrt(x), np.eye(len(x))

        def along(directions: Floats) -> Floats:
            steps = width * _NODES[:, None] * (root * directions)[..., None, :]
            return self._residual(T, rho * (x + steps))[0] / rho

        plus, minus = along(np.stack([unit[:, None] + unit, unit[:, None] - unit]) / 2) @ _SECOND / width**2
        curvatures, directions = np.linalg.eigh(unit + plus - minus)
        softest = directions[:, 0] * np.sign(directions[:, 0] @ root)
        return np.array([curvatures[0], along(softest) @ _THIRD / width**3 - np.sum(softest**3 / root)])

    def near(self, start: CriticalPoint, fractions: Sequence[float]) -> CriticalPoint:
        """With mass densities, like `start`. NaN unless it settles there."""
        x = np.array(fractions)
        if not (x.all() and start.T > 0):
            return _NONE
        molar_mass = float(x @ [own.molar_mass for own in self._mixing.constituents])
        first = np.array([start.T, start.rho / molar_mass])
        point, slopes = first, None
        with np.errstate(all="ignore"):
            try:
                for width in _WIDTHS:
                    miss = self._conditions(point[0], point[1], x, width)
                    if slopes is None:
                        beside = [self._conditions(T, rho, x, width) for T, rho in point * (1 + 1e-5 * np.eye(2))]
                        slopes = (np.array(beside) - miss).T / 1e-5
                    point = point * (1 - (step := np.linalg.solve(slopes, miss)))
                    if is_settled := width < _WIDTHS[0] and np.abs(step).max() < 1e-7:
                        break
            except np.linalg.LinAlgError:
                return _NONE
        if not (is_settled and np.abs(point / first - 1).max() < 0.01):
            return _NONE
        T, rho = point.tolist()
        return CriticalPoint(T, self._R * T * (rho + float(self._residual(T, rho * x)[1])), rho * molar_mass)
