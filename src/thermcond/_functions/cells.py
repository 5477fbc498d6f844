"""Fits a function's outputs in many cells at once, and checks the fits against the equations.

Values are [channel][cell][place in y][place in x]. The channels are the outputs, and then some flags that must not
change within a cell, such as the status.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from .._basics.types import Floats
from .._kernel import kernel
from .._thermo.chebyshev import product
from .._thermo.checked import CHECKS, TOLERANCE, Mask
from .._thermo.patches import NODES, TO_CHEBYSHEV, TO_POWERS

_SIZE = NODES.size
_IN_Y, _IN_X = np.indices((_SIZE, _SIZE)).reshape(2, -1)

#: The terms of a cell, in the order of across.h.
_KEPT = np.array([j * _SIZE + i for j in reversed(range(_SIZE)) for i in reversed(range(_SIZE - j))])
_DROPPED = np.flatnonzero(_IN_Y + _IN_X >= _SIZE)
TERMS = _KEPT.size

_TO_SERIES = np.kron(TO_CHEBYSHEV, TO_CHEBYSHEV).astype(float)
_AT_CHECKS = chebvander(CHECKS, _SIZE - 1).T.astype(float)
_TO_POWERS = np.kron(TO_POWERS, TO_POWERS)[np.ix_(_KEPT, _KEPT)]

#: How much each term of the series tells of a need to halve the cell in x, and in y. Only the last ones count.
_BLAME = np.stack([_IN_X, _IN_Y], axis=1) ** 2 * (_IN_X + _IN_Y >= _SIZE - 1)[:, None].astype(float)

#: A cell is halved in both directions, unless one has this many times the blame of the other.
_MOST_BLAME = 3.0

#: Stands for NaN. An output that is NaN throughout then fits, and one that is NaN in a part does not.
_NO_VALUE = 1e100

#: An output with a relative error may change by this factor within a cell. Then it cannot touch zero between checks.
_WIDEST_RATIO = 8.0

#: From the cells and their places in y and in x, to the values there.
Equations = Callable[[Mask, Floats, Floats], Floats]


class Bounds(NamedTuple):
    """What a channel's error may be at a check."""

    tolerances: Floats
    scales: Floats  # NaN for a relative error


class Fits(NamedTuple):
    """By cell."""

    passes: Mask
    is_hopeless: Mask
    halves: Mask  # [cell][in x, in y]
    powers: Floats  # [output][cell that passes][term]
    statuses: Floats  # of those that pass


def _flat(values: Floats) -> Floats:
    np.copyto(values, _NO_VALUE, where=np.isnan(values))
    return values.reshape(*values.shape[:2], values.shape[2] * values.shape[3])


def _tolerances(values: Floats, bounds: Bounds) -> Floats:
    """[channel][cell]"""
    tolerances, scales = (each[:, None] for each in bounds)
    low, high = values.min(axis=-1), values.max(axis=-1)
    least, most = np.where(low > 0, low, -high), np.where(low > 0, high, -low)
    return tolerances * np.where(np.isnan(scales), np.where(most <= _WIDEST_RATIO * least, least, 0.0), scales)


def _at_places(series: Floats, places_in_y: Floats) -> Floats:
    in_x = product(series.reshape(*series.shape[:2], _SIZE, _SIZE), _AT_CHECKS)
    return (chebvander(places_in_y, _SIZE - 1) @ in_x).reshape(*series.shape[:2], CHECKS.size**2)


def fit(equations: Equations, y_limits: Floats, bounds: Bounds, output_count: int) -> Fits:
    """`y_limits` is [lower or upper][cell]: how far the checks may reach. The status follows the outputs."""
    everywhere = np.ones(y_limits.shape[1], bool)
    values = _flat(equations(everywhere, NODES[None], NODES))
    tolerances, statuses = _tolerances(values, bounds), values[output_count]
    # Without its first value, a channel that is constant gets a series that is zero to the bit.
    first = values[..., :1].copy()
    series = product(values - first, _TO_SERIES)
    sizes = np.abs(series)
    is_hopeless = (statuses > kernel.Code.TWO_PHASE).all(axis=-1)
    passes = (sizes[..., _DROPPED].sum(axis=-1) <= 2 * tolerances).all(axis=0) & ~is_hopeless
    blame = (product(sizes, _BLAME) / np.maximum(tolerances, TOLERANCE * sizes.max(axis=-1) + 1e-300)[..., None]).sum(0)

    series, first = series[:, passes], first[:, passes]
    series[..., _DROPPED] = 0.0
    places = CHECKS.clip(*y_limits[:, passes, None])
    exact = _flat(equations(passes, places, CHECKS))
    errors = np.abs(_at_places(series, places) - (exact - first)).max(axis=-1, initial=0.0)
    holds = (errors <= _tolerances(exact, bounds)).all(axis=0)
    passes[passes] = holds

    powers = product(series[:output_count, holds][..., _KEPT], _TO_POWERS)
    first = first[:output_count, holds, 0]
    powers[..., -1] += np.where(first == _NO_VALUE, np.nan, first)
    return Fits(passes, is_hopeless, ~(blame[:, ::-1] > _MOST_BLAME * blame), powers, statuses[passes, 0])
