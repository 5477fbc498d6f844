"""Polynomial patches over two inputs (x, z). patches.pxi describes their grid and reads them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._basics.interruption import check
from .._basics.locks import Renewed
from .._basics.memory import untouched_zeros
from .._basics.types import Floats
from . import cache
from .chebyshev import product

_SIZE = 8
_COMPACT = (_SIZE + _SIZE * (_SIZE - 1) // 2,)

#: Where a cell is fitted, from -1 to 1 in either direction.
NODES = -np.cos(np.pi * (np.arange(_SIZE) + 0.5) / _SIZE)


def _to_powers() -> tuple[Floats, Floats]:
    """From values to Chebyshev coefficients and on to powers; in one step, rounding would cost two digits."""
    to_chebyshev = np.polynomial.chebyshev.chebvander(NODES, _SIZE - 1) * np.r_[1.0, [2.0] * (_SIZE - 1)] / _SIZE
    to_powers = np.zeros((_SIZE, _SIZE))
    for k in range(_SIZE):
        to_powers[k, : k + 1] = np.polynomial.chebyshev.cheb2poly(np.eye(_SIZE)[k, : k + 1])
    return to_chebyshev, to_powers


TO_CHEBYSHEV, TO_POWERS = _to_powers()
_writing = Renewed()


def fitted(values: Floats) -> Floats:
    """The powers of the polynomial through the values at NODES along the last axis."""
    middle = values[..., _SIZE // 2, None]
    powers = product(product(values - middle, TO_CHEBYSHEV), TO_POWERS)
    powers[..., :1] += middle
    return powers


def fitted_cells(values: Floats) -> Floats:
    """The same along the last two axes."""
    return fitted(fitted(values).swapaxes(-1, -2)).swapaxes(-1, -2)


def at(powers: Floats, places: Floats) -> Floats:
    """Polynomials along the last axis, at each of the places."""
    return product(powers, places ** np.arange(_SIZE)[:, None])


def cells_at(cells: Floats, along: Floats, across: Floats) -> Floats:
    return at(at(cells, across).swapaxes(-1, -2), along).swapaxes(-1, -2)


def compact(cells: Floats) -> Floats:
    """As columns.h reads them: the first row in doubles, and the others in floats."""
    floats = np.ascontiguousarray(cells[..., 1:, :], np.float32).reshape(*cells.shape[:-2], -1)
    return np.concatenate([cells[..., 0, :], floats.view(float)], axis=-1)


def rounding_when_compact(cells: Floats) -> Floats:
    """A bound throughout each cell. Row j is rounded once itself, j times in the sum, and j - 1 times with its y."""
    return np.einsum("...jk,j->...", np.abs(cells), 2 * np.arange(_SIZE) * 2.0**-24)


class Grid(NamedTuple):
    """One boundary between rows lies on the origin, where the edges have their kink."""

    log_origin: float
    rows_per_u: float
    first_row: int
    rows: int
    sides: int
    columns: int

    @classmethod
    def over(cls, low: float, origin: float, high: float, rows_per_u: float, sides: int, columns: int) -> "Grid":
        first = -math.ceil(math.sqrt(math.log(origin / low)) * rows_per_u)
        last = math.floor(math.sqrt(math.log(high / origin)) * rows_per_u)
        return cls(math.log(origin), rows_per_u, first, last - first, sides, columns)

    def x(self, row: int | Floats, across: Floats) -> Floats:
        u = (self.first_row + row + (1 + across) / 2) / self.rows_per_u
        return np.exp(self.log_origin + u * np.abs(u))

    def distances(self, along: Floats) -> Floats:
        """[column][place]"""
        column = np.arange(self.columns)[:, None]
        return (column**2 + (1 + along) * (column + 0.5)) / self.columns**2

    def places(self, distances: Floats) -> Floats:
        """The inverse."""
        column = np.arange(self.columns)[:, None]
        return (distances * self.columns**2 - column**2) / (column + 0.5) - 1


class Patches:
    """`make_row` gives a row's edges and cells. It depends on nothing but the row, so threads may repeat it.

    With an `identity`, which must be all that the rows follow from, they are kept on disk.
    """

    def __init__(
        self,
        grid: Grid,
        fields: int,
        make_row: Callable[[int], tuple[Floats, Floats]],
        identity: object = None,
        are_compact: bool = False,
    ) -> None:
        self.grid, self._make_row, self._identity = grid, make_row, identity
        self.edges = untouched_zeros((grid.rows, 2, grid.sides, _SIZE))
        # A blank row follows the last.
        shape = grid.rows + 1, grid.sides, grid.columns, fields, *(_COMPACT if are_compact else (_SIZE, _SIZE))
        # NumPy asks for huge pages, and clearing one takes longer than loading a row from disk.
        self.cells = untouched_zeros(shape)
        self.built = np.zeros(grid.rows, bool)

    def _kept_row(self, row: int) -> tuple[Floats, Floats]:
        inputs = "row", self._identity, self.grid, row
        flat = np.frombuffer(cache.computed(inputs, lambda: b"".join(part.tobytes() for part in self._make_row(row))))
        edges, cells = self.edges[row], self.cells[row]
        return flat[: edges.size].reshape(edges.shape), flat[edges.size :].reshape(cells.shape)

    def build(self, row: int) -> None:
        if self.built[row]:
            return
        check()
        with np.errstate(all="ignore"):
            made = (self._kept_row if self._identity else self._make_row)(row)
        with _writing.lock:
            if not self.built[row]:  # or other threads may be reading it
                self.edges[row], self.cells[row] = made
                self.built[row] = True
