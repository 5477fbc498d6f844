"""Piecewise Chebyshev series, in the layout of CoolProp's superancillaries."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._basics.types import Floats
from .._kernel import kernel
from .substance import PlainSeries

_LENGTH = 13
_ANGLES = np.pi * (np.arange(_LENGTH)[::-1] + 0.5) / _LENGTH
_TO_COEFFICIENTS = np.cos(np.outer(_ANGLES, np.arange(_LENGTH))) * np.r_[1.0, [2.0] * (_LENGTH - 1)] / _LENGTH
_UNIT_NODES = (1 + np.cos(_ANGLES)) / 2
_TOLERANCE, _LAST_TOLERANCE = 1e-10, 1e-7
_MOST_HALVINGS = 5


class Series(NamedTuple):
    edges: Floats
    coefficients: Floats  # by piece, and by field if there are several

    @classmethod
    def from_plain(cls, plain: PlainSeries) -> "Series":
        return cls(np.array(plain[0], float), np.array(plain[1], float))

    def plain(self) -> PlainSeries:
        return self.edges, self.coefficients

    def bound(self) -> float:
        """No value exceeds this."""
        return float(np.abs(self.coefficients).sum(axis=-1).max())

    def nodes(self) -> Floats:
        return _nodes(self.edges[:-1], self.edges[1:])

    def __call__(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        out = np.empty(x.size)
        kernel.series_values(self, x.ravel(), out)
        return out.reshape(x.shape)


def _nodes(left: Floats, right: Floats) -> Floats:
    return left[:, None] + (right - left)[:, None] * _UNIT_NODES


def product(rows: Floats, matrix: Floats) -> Floats:
    """Along the last axis."""
    out = np.empty((*rows.shape[:-1], matrix.shape[1]))
    kernel.multiply(rows, matrix, out)
    return out


def coefficients_from(values: Floats) -> Floats:
    """The last axis holds the values at a piece's nodes."""
    return product(values, _TO_COEFFICIENTS)


def through(function: Callable[[Floats], Floats], edges: Floats) -> Series:
    return Series(edges, coefficients_from(function(_nodes(edges[:-1], edges[1:]))))


def narrowing(first: float, last: float, count: int) -> Floats:
    """As np.geomspace, in a tenth of its time."""
    return first * np.power(last / first, np.arange(count) / (count - 1))


def graded_edges(low: float, high: float, last_width: float) -> Floats:
    """Pieces that narrow toward `high`, where a saturation line bends most."""
    edges = high + last_width - narrowing(high + last_width - low, last_width, 14)
    edges[0], edges[-1] = low, high
    return edges


def fit(function: Callable[[Floats], Floats], edges: Floats) -> tuple[Series, Series]:
    """Series for both rows of a positive function, over the widest stretch on which it exists and has no jump."""
    left, right = edges[:-1], edges[1:]
    ends, blocks = [], []
    for halvings in range(4 * _MOST_HALVINGS):
        x = _nodes(left, right)
        values = function(x.ravel()).reshape(2, *x.shape)
        coefficients, least = coefficients_from(values), values.min(axis=-1)
        tail = (np.abs(coefficients[..., -2:]).max(axis=-1) / least).max(axis=0)
        # Rounding limits what halving can do, but not where the values span many decades.
        is_last = halvings >= _MOST_HALVINGS and ~(values.max(axis=-1) > 1e3 * least).any(axis=0)
        resolved = (least.min(axis=0) > 0) & (tail < np.where(is_last, _LAST_TOLERANCE, _TOLERANCE))
        ends.append((left[resolved], right[resolved]))
        blocks.append(coefficients[:, resolved])
        if not (again := ~(resolved | is_last) & (values.min(axis=0) > 0).any(axis=1)).any():
            break
        left, right = left[again], right[again]
        middle = (left + right) / 2
        left, right = np.concatenate([left, middle]), np.concatenate([middle, right])
    left, right = map(np.concatenate, zip(*ends, strict=True))
    if not left.size:
        raise ValueError("a saturation line could not be evaluated")
    order = np.argsort(left)
    runs = np.split(order, np.flatnonzero(left[order[1:]] != right[order[:-1]]) + 1)
    run = max(runs, key=lambda run: right[run[-1]] - left[run[0]])
    first, second = np.concatenate(blocks, axis=1)[:, run]
    edges = np.append(left[run], right[run[-1]])
    return Series(edges, first), Series(edges, second)


def inverse_in_log(series: Series, start: float) -> Series:
    """x as a function of ln y, for a series y(x) that rises from `start` on."""
    x_edges = np.append(series.edges, (series.edges[:-1] + series.edges[1:]) / 2)
    if start > series.edges[0]:  # just before it y turns, and the inverse is singular
        x_edges = np.append(x_edges, start + (series.edges[-1] - start) * 0.5 ** np.arange(1.0, 8, 0.5))
    x_edges = np.unique(np.maximum(x_edges, start))
    edges = np.log(series(x_edges))
    targets = _nodes(edges[:-1], edges[1:])
    x = np.empty_like(targets)
    kernel.series_inverse(series, targets.ravel(), x_edges[:-1].repeat(_LENGTH), x_edges[1:].repeat(_LENGTH), x.ravel())
    return Series(edges, coefficients_from(x))
