"""The steady-state hot wire, and extrapolation along an isotherm."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._wire import Cell, radiation_conductance


def steady_state(rise: ArrayLike, *, power: ArrayLike, cell: Cell, T0: ArrayLike) -> tuple[Any, Any]:
    """The conductivity, W/(m K), and the temperature that it belongs to, K (Perkins & Huber 2011, eqs 2 and 3).

    `rise` is the wire's steady rise over the wall at `T0`, K, and `power` the heating per length, W/m.
    There is no correction for convection; the papers put it at 1 % for a Rayleigh number of 17,000.
    """
    if not math.isfinite(cell.cell_radius):
        raise ValueError("the steady state needs the cell's radius")
    dT, q, wall = (np.asarray(value, dtype=float) for value in (rise, power, T0))
    if not all(((value > 0) & np.isfinite(value)).all() for value in (dT, q, wall)):
        raise ValueError("rise, power and T0 must be positive")
    T = wall + dT / 2
    conducted = q - radiation_conductance(cell, T) * dT
    if (conducted <= 0).any():
        raise ValueError("radiation alone would carry off more than this power")
    return conducted * math.log(cell.cell_radius / cell.wire_radius) / (2 * math.pi * dT), T


def extrapolate(p: ArrayLike, conductivity: ArrayLike, *, to: float) -> tuple[float, float]:
    """An isotherm's straight line in p at the pressure `to`, and its standard error (NaN for two points).

    Gross et al. extrapolate so to the vapour pressure, and Marrucho et al. to 101.3 kPa.
    """
    x, y = np.asarray(p, dtype=float) - to, np.asarray(conductivity, dtype=float)
    if x.ndim != 1 or x.shape != y.shape or not np.isfinite(x + y).all():
        raise ValueError("p and conductivity must be finite, one-dimensional and equally long")
    if np.unique(x).size < 2:
        raise ValueError("a line needs at least two different pressures")
    slope, value = np.polyfit(x, y, 1)
    variance = ((y - value - slope * x) ** 2).sum() / (x.size - 2) if x.size > 2 else math.nan
    return float(value), math.sqrt(variance * (1 / x.size + x.mean() ** 2 / ((x - x.mean()) ** 2).sum()))
