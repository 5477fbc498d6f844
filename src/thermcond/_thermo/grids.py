"""The patches of one fluid: first guesses for the solvers, and values that are checked against them."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from .._basics.types import Floats
from .._kernel import kernel
from . import checked
from .chebyshev import Series
from .checked import CHECKS
from .dome import Dome
from .patches import NODES, Grid, Patches, at, cells_at, compact, fitted, fitted_cells, rounding_when_compact

Pair, Field, Task = kernel.Pair, kernel.Field, kernel.Task


class Resolution(NamedTuple):
    rows_per_u: float
    guess_columns: int
    value_rows_per_u: float
    value_columns: int


#: A draft only starts the solvers that give the nodes of the real patches.
DRAFT = Resolution(4, 3, 0, 0)
USUAL = Resolution(12, 32, 12, 16)

#: For a model with narrow peaks or kinks, where fewer states should fall back to the equations.
FINE = Resolution(12, 40, 24, 32)

#: The field that runs along a row, for each pair.
_Z = {Pair.T_RHO: Field.F_RHO, Pair.T_P: Field.F_T, Pair.P_H: Field.F_H, Pair.P_S: Field.F_S, Pair.RHO_U: Field.F_U}


class _Asked(NamedTuple):
    task: int
    fields: int


_LOCATED = _Asked(Task.LOCATE, (1 << Field.FLASH_FIELDS) - 1 & ~kernel.transport_fields)

#: What the checks of a cell read beside its own fields.
_FOR_CHECKS = sum(1 << field for field in (Field.F_T, Field.F_RHO, Field.F_STATUS))


class Reach(NamedTuple):
    """How far the sides run."""

    T_min: float
    T_max: float
    p_max: float


class Grids:
    """The engine gives every node, from coarser patches or from none.

    `R` is per mass. `identity` stands for the equation of state, if the rows of guesses are to be kept on disk.
    """

    #: Each choice of fields has a table of its own, and a fluid keeps no more than these.
    most_value_tables = 24

    def __init__(
        self,
        make_engine: Callable[[], "kernel.Engine"],
        dome: Dome,
        R: float,
        stated: Reach,
        resolution: Resolution,
        identity: object = None,
    ) -> None:
        self._make_engine, self._dome, self._stated, self._resolution = make_engine, dome, stated, resolution
        self._R, self._identity = R, identity
        self._p_top = min(dome.p_top, 2 * max(dome.dew.p_end, dome.bubble.p_end))
        self._guesses: dict[int, Patches] = {}
        # The engines hold these, and one for scalars shares them with that for arrays.
        self._values: WeakValueDictionary[tuple[int, int, bool], Patches] = WeakValueDictionary()

    @cached_property
    def _engine(self) -> "kernel.Engine":
        return self._make_engine()

    def _solve(self, pair: int, a: Floats | float, b: Floats | float, asked: _Asked = _LOCATED) -> Floats:
        """A row for each Field, with NaN where there is no state. Those that are not asked for are left unset."""
        first, second = np.broadcast_arrays(np.asarray(a, float), np.asarray(b, float))
        out = np.empty((Field.FLASH_FIELDS, first.size))
        rows = [row for field, row in enumerate(out) if asked.fields >> field & 1]
        self._engine.run(*asked, pair, 0, False, False, 0.0, 0.0, first.ravel(), second.ravel(), rows)
        return out.reshape(-1, *first.shape)

    def _solve_in_row(self, pair: int, x: Floats, z: Floats, asked: _Asked) -> Floats:
        return self._solve(pair, z, x, asked) if pair == Pair.T_P else self._solve(pair, x, z, asked)

    def _ridge(self, p: Floats) -> Floats:
        """Above the dome both sides meet on about the critical isochore, the steepest spot."""
        dome = self._dome
        T = dome.T_top * np.array([1 + 1e-9, 1.01])
        p_low, p_high = self._solve(Pair.T_RHO, T, dome.rho_top)[Field.F_P]
        slope = np.log(T[1] / T[0]) / np.log(p_high / p_low)
        rise = np.maximum(slope * np.log(p / self._p_top), 0.0)
        return self._solve(Pair.T_P, T[0] * (1 + 0.2 * np.tanh(rise / 0.2)), p)

    def _isobar_ends(self, p: Floats, reach: Reach) -> tuple[Floats, Floats]:
        """[Field][side][p] at saturation, and at the far ends."""
        far = self._solve(Pair.T_P, np.array([[reach.T_min], [reach.T_max]]), p)
        if p[0] > self._p_top:
            return np.stack([self._ridge(p)] * 2, axis=1), far
        near = self._solve(Pair.P_Q, p, np.array([[0.0], [1.0]]))
        # Below the triple point there is only the vapour side. It starts from an isotherm, which keeps its edge smooth.
        if p[0] < self._dome.dew.p_start:
            near[:, 1] = self._solve(Pair.T_P, np.fmax(near[Field.F_T, 1, -1] * 1.001, reach.T_min), p)
        if p[0] < self._dome.bubble.p_start:
            near[:, 0], far[:, 0] = near[:, 1], np.nan
        return near, far

    def _isotherm_ends(self, T: Floats, reach: Reach) -> tuple[Floats, Floats]:
        """The first side is that of lower z, here the vapour."""
        far = self._solve(Pair.T_P, T, np.array([[0.0], [reach.p_max]]))
        if T[0] > self._dome.T_top:
            return self._solve(Pair.T_RHO, T, np.full((2, 1), self._dome.rho_top)), far
        return self._solve(Pair.T_Q, T, np.array([[1.0], [0.0]])), far

    def _isochore_ends(self, rho: Floats, reach: Reach) -> tuple[Floats, Floats]:
        """One side, which ends at the highest temperature or pressure."""
        line = self._dome.bubble if rho[0] > self._dome.rho_top else self._dome.dew
        T = np.maximum(_where_met(line.rho, rho), self._dome.T_min) * (1 + 1e-9)
        near = self._solve(Pair.T_RHO, T, rho)
        rise = near[Field.F_EXPANSIVITY] / near[Field.F_COMPRESSIBILITY]
        span = 1 / np.hypot(1 / (reach.T_max - T), rise / (0.5 * reach.p_max))
        return near[:, None], self._solve(Pair.T_RHO, T + span, rho)[:, None]

    def _row(self, pair: int, grid: Grid, reach: Reach, row: int, asked: _Asked) -> tuple[Floats, Floats]:
        """The row's edges, and its states as [Field][side][column][node along][node across]."""
        x = grid.x(row, NODES)
        ends = {Pair.T_RHO: self._isotherm_ends, Pair.RHO_U: self._isochore_ends}.get(Pair(pair), self._isobar_ends)
        start, end = (states[_Z[Pair(pair)]] for states in ends(x, reach))
        z = start[:, None, None] + (end - start)[:, None, None] * grid.distances(NODES)[..., None]
        return fitted(np.stack([start, 1 / (end - start)])), self._solve_in_row(pair, x, z, asked)

    def _guess_row(self, pair: int, grid: Grid, reach: Reach, row: int) -> tuple[Floats, Floats]:
        edges, states = self._row(pair, grid, reach, row, _LOCATED)
        if pair == Pair.RHO_U:
            return edges, fitted_cells(states[Field.F_T])[:, :, None]
        states[Field.F_RHO, 1] /= states[Field.F_P, 1]
        fields = [Field.F_RHO] if pair == Pair.T_P else [Field.F_RHO, Field.F_T]
        return edges, np.moveaxis(fitted_cells(states[fields]), 0, 2)

    def _value_row(
        self, pair: int, bits: int, for_flash: bool, grid: Grid, reach: Reach, row: int
    ) -> tuple[Floats, Floats]:
        fields = [field for field in range(Field.FLASH_FIELDS) if bits >> field & 1]
        bits |= _FOR_CHECKS | for_flash << Field.F_Q | bool(bits & kernel.transport_fields) << Field.F_CRITICAL
        asked = _Asked(Task.FLASH if for_flash else Task.EVALUATE, bits)
        edges, states = self._row(pair, grid, reach, row, asked)
        cells = fitted_cells(states[fields])
        # The checks go through the fitted edges, as the kernel does.
        start, over_span = at(edges, CHECKS)[:, :, None, None]
        distances = grid.distances(CHECKS).clip(kernel.dome_clearance / 2, 1.0)
        z = start + distances[..., None] / over_span
        exact = self._solve_in_row(pair, grid.x(row, CHECKS), np.maximum(z, 0.0) if pair == Pair.T_RHO else z, asked)
        along = grid.places(distances)
        found = np.stack([cells_at(cells[:, :, k], along[k], CHECKS) for k in range(grid.columns)], axis=2)
        sound = checked.accurate(fields, found, rounding_when_compact(cells), exact, self._R, self._dome.T_top)
        if for_flash:
            sound &= checked.of_plain_phase(exact, self._dome, int(pair == Pair.T_RHO))
        cells[:, ~sound] = np.nan
        return edges, np.moveaxis(compact(cells), 0, 2)

    def _grid(self, pair: int, p_max: float, of_values: bool) -> Grid:
        dome, (rows, columns) = self._dome, self._resolution[2:] if of_values else self._resolution[:2]
        if pair == Pair.T_RHO:
            return Grid.over(
                dome.T_min, dome.T_top, max(self._stated.T_max, 1.01 * dome.T_top) * 1.1, 3 * rows, 2, columns
            )
        if pair == Pair.RHO_U:
            return Grid.over(1e-6 * dome.rho_top, dome.rho_top, dome.rho_ceiling, 3 * rows, 1, columns)
        low = max(min(dome.dew.p_start, 100.0), 1e-3)
        return Grid.over(low, self._p_top, max(p_max, self._p_top), rows, 2, columns)

    def guesses(self, pair: int) -> Patches:
        if pair not in self._guesses:
            dome = self._dome
            T_max = min(max(2 * dome.T_top, min(self._stated.T_max, 700.0)), dome.T_ceiling)
            reach = Reach(dome.T_min * (1 + 1e-6), T_max, dome.p_ceiling)
            grid, fields = self._grid(pair, reach.p_max, False), 2 if pair in (Pair.P_H, Pair.P_S) else 1
            identity = (self._identity, pair, reach) if self._identity else None
            self._guesses.setdefault(pair, Patches(grid, fields, partial(self._guess_row, pair, grid, reach), identity))
        return self._guesses[pair]

    def values(self, pair: int, bits: int, for_flash: bool) -> Patches:
        """Of the Fields in `bits`. They stop just short of the model's range, so that its limits cross few cells."""
        key, (T_min, T_max, p_max) = (pair, bits, for_flash), self._stated
        if (known := self._values.get(key)) is not None:
            return known
        reach = Reach(T_min * 1.001, min(T_max, self._dome.T_ceiling) * 0.999, 0.99 * p_max)
        grid = self._grid(pair, reach.p_max, True)
        return self._values.setdefault(
            key, Patches(grid, bits.bit_count(), partial(self._value_row, *key, grid, reach), are_compact=True)
        )


def _where_met(density: Series, rho: Floats) -> Floats:
    """The highest temperature at which a line has each density, or else the nearer end."""
    low, high = np.full(rho.size, density.edges[0]), np.full(rho.size, density.edges[-1])
    side = np.sign(density(low) - density(high))
    for _ in range(46):
        middle = (low + high) / 2
        inside = side * (density(middle) - rho) > 0
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
    return high
