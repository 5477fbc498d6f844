"""The patches of one fluid: first guesses for the solvers, and values that are checked against them."""

from functools import partial
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from .._basics.locks import cached_property
from .._basics.types import Floats
from .._kernel import kernel
from . import checked
from .checked import CHECKS
from .dome import Dome
from .patches import NODES, Grid, Patches, at, cells_at, compact, fitted, fitted_cells, rounding_when_compact
from .sides import Asked, Reach, Sides, row_field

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

_WET_COLUMNS = 8

#: The fields of each pair's guesses, in the order in which its solver reads them.
_GUESSED: dict[int, list[int]] = {
    **dict.fromkeys((Pair.P_H, Pair.P_S), [Field.F_RHO, Field.F_T]),
    **dict.fromkeys((Pair.P_U, Pair.H_S), [Field.F_T, Field.F_RHO]),
    **dict.fromkeys((Pair.T_P, Pair.T_S), [Field.F_RHO]),
    **dict.fromkeys((Pair.RHO_U, Pair.RHO_H, Pair.RHO_S, Pair.P_RHO), [Field.F_T]),
}

_POSITION = Asked(Task.LOCATE, 1 << Field.F_T | 1 << Field.F_P | 1 << Field.F_RHO)

#: What the checks of a cell read beside its own fields.
_FOR_CHECKS = sum(1 << field for field in (Field.F_T, Field.F_RHO, Field.F_STATUS))


class Guesses(Patches):
    """Of the states of one phase."""

    _nodes: tuple[int, Floats, Floats]  # of those from `edges_only`: the row, and its x and z

    def __init__(self, sides: Sides, pair: int, grid: Grid, reach: Reach, identity: object) -> None:
        # No bound method, which would make a cycle that keeps the rows alive.
        super().__init__(grid, len(_GUESSED[pair]), partial(_guess_row, sides, pair, grid, reach), identity)
        self._sides, self._pair, self._reach = sides, pair, reach

    def edges_only(self, row: int) -> "Guesses | None":
        """New patches to which `add_cell` can add what one state needs; None if the whole row is quicker to have."""
        if self.built[row] or self._identity:
            return None
        part, x = Guesses(self._sides, self._pair, self.grid, self._reach, None), self.grid.x(row, NODES)
        with np.errstate(all="ignore"):
            part.edges[row], z = _edges_and_nodes(self.grid, *self._sides.ends(self._pair, x, self._reach))
        part.built[row], part._nodes = True, (row, x, z)
        return part

    def add_cell(self, side: int, column: int) -> None:
        """It has the very numbers that it has in a whole row."""
        row, x, z = self._nodes
        with np.errstate(all="ignore"):
            cells = _guess_cells(self._sides, self._pair, x, z[side : side + 1, column : column + 1], side)
        self.cells[row, side, column] = cells[0, 0]


def _guess_cells(sides: Sides, pair: int, x: Floats, z: Floats, first_side: int = 0) -> Floats:
    states = sides.states(pair, x, z, _POSITION)
    if pair >= Pair.RHO_U:
        states[Field.F_RHO] = np.log(states[Field.F_RHO])
    else:
        states[Field.F_RHO, 1 - first_side :] /= states[Field.F_P, 1 - first_side :]
    return fitted_cells(states[_GUESSED[pair]]).transpose(1, 2, 0, 3, 4)


def _guess_row(sides: Sides, pair: int, grid: Grid, reach: Reach, row: int) -> tuple[Floats, Floats]:
    x = grid.x(row, NODES)
    edges, z = _edges_and_nodes(grid, *sides.ends(pair, x, reach))
    return edges, _guess_cells(sides, pair, x, z)


class Grids:
    """The engine gives every node, from coarser patches or from none.

    `R` is per mass. `identity` stands for the equation of state, if the rows of guesses are to be kept on disk.
    """

    #: Each choice of fields has a table of its own, and a fluid keeps no more than these.
    most_value_tables = 24

    def __init__(
        self,
        engine: "kernel.Engine",
        dome: Dome,
        R: float,
        stated: Reach,
        resolution: Resolution,
        identity: object = None,
    ) -> None:
        self.sides, self._dome, self._stated, self._resolution = Sides(engine, dome, R), dome, stated, resolution
        self._R, self._identity = R, identity
        #: The pairs that take their guesses from other grids.
        self.lenders: dict[int, Grids] = {}
        # The engines hold these, and one for scalars shares them with that for arrays. Each refers back to this object.
        self._guesses: WeakValueDictionary[tuple[int, bool], Patches] = WeakValueDictionary()
        self._values: WeakValueDictionary[tuple[int, int, bool], Patches] = WeakValueDictionary()

    def _row(self, pair: int, grid: Grid, reach: Reach, row: int, asked: Asked) -> tuple[Floats, Floats]:
        """The row's edges, and its states as [Field][side][column][node along][node across]."""
        x = grid.x(row, NODES)
        edges, z = _edges_and_nodes(grid, *self.sides.ends(pair, x, reach))
        return edges, self.sides.states(pair, x, z, asked)

    def _wet_row(self, pair: int, grid: Grid, reach: Reach, row: int) -> tuple[Floats, Floats]:
        x = grid.x(row, NODES)
        edges, z = _edges_and_nodes(grid, *self.sides.wet_ends(pair, x, reach, self._dome.bubble.p_start))
        return edges, fitted_cells(np.log(self.sides.wet_pressures(pair, x, z)))[:, :, None]

    def _value_row(
        self, pair: int, bits: int, for_flash: bool, grid: Grid, reach: Reach, row: int
    ) -> tuple[Floats, Floats]:
        fields = [field for field in range(Field.FLASH_FIELDS) if bits >> field & 1]
        bits |= _FOR_CHECKS | for_flash << Field.F_Q | bool(bits & kernel.transport_fields) << Field.F_CRITICAL
        asked = Asked(Task.FLASH if for_flash else Task.EVALUATE, bits)
        edges, states = self._row(pair, grid, reach, row, asked)
        cells = fitted_cells(states[fields])
        # The checks go through the fitted edges, as the kernel does.
        start, over_span = at(edges, CHECKS)[:, :, None, None]
        distances = grid.distances(CHECKS).clip(kernel.dome_clearance / 2, 1.0)
        z = start + distances[..., None] / over_span
        exact = self.sides.states(pair, grid.x(row, CHECKS), np.maximum(z, 0.0) if pair == Pair.T_RHO else z, asked)
        along = grid.places(distances)
        found = np.stack([cells_at(cells[:, :, k], along[k], CHECKS) for k in range(grid.columns)], axis=2)
        sound = checked.accurate(fields, found, rounding_when_compact(cells), exact, self._R, self._dome.cricondentherm)
        if for_flash:
            sound &= checked.of_plain_phase(exact, self._dome, int(pair == Pair.T_RHO))
        cells[:, ~sound] = np.nan
        return edges, np.moveaxis(compact(cells), 0, 2)

    def _grid(self, pair: int, reach: Reach, rows: float, columns: int) -> Grid:
        dome, cricondenbar = self._dome, self.sides.cricondenbar
        if row_field(pair) == Field.F_T:
            T_max = max(self._stated.T_max, 1.01 * dome.cricondentherm) * 1.1 if pair == Pair.T_RHO else reach.T_max
            return Grid.over(dome.T_min, dome.cricondentherm, T_max, 3 * rows, 2, columns)
        if row_field(pair) == Field.F_RHO:
            return Grid.over(1e-6 * dome.rho_critical, dome.rho_critical, dome.rho_ceiling, 3 * rows, 1, columns)
        if row_field(pair) == Field.F_H:
            return Grid.over(*self.sides.isenthalp_span(reach), rows, 2, columns)
        low = max(min(dome.dew.p_start, 100.0), 1e-3)
        return Grid.over(low, cricondenbar, max(reach.p_max, cricondenbar), rows, 2, columns)

    @cached_property
    def _reach(self) -> Reach:
        """That of the guesses."""
        dome = self._dome
        T_max = min(max(2 * dome.cricondentherm, min(self._stated.T_max, 700.0)), dome.T_ceiling)
        return Reach(dome.T_min * (1 + 1e-6), T_max, dome.p_ceiling)

    def _identity_of(self, pair: int, is_wet: bool) -> object:
        return self._identity and (self._identity, pair, is_wet, self._reach)

    def guesses(self, pair: int) -> Patches:
        if pair in self.lenders:
            return self.lenders[pair].guesses(pair)
        if (known := self._guesses.get((pair, False))) is None:
            grid = self._grid(pair, self._reach, *self._resolution[:2])
            known = Guesses(self.sides, pair, grid, self._reach, self._identity_of(pair, False))
        return self._guesses.setdefault((pair, False), known)

    def wet_guesses(self, pair: int) -> Patches:
        """ln p inside the dome, on the same rows."""
        if (known := self._guesses.get((pair, True))) is None:
            grid = self.guesses(pair).grid._replace(sides=1, columns=_WET_COLUMNS)
            known = Patches(grid, 1, partial(self._wet_row, pair, grid, self._reach), self._identity_of(pair, True))
        return self._guesses.setdefault((pair, True), known)

    @property
    def reach_of_values(self) -> Reach:
        """They stop just short of the model's range, so that its limits cross few cells."""
        T_min, T_max, p_max = self._stated
        return Reach(T_min * 1.001, min(T_max, self._dome.T_ceiling) * 0.999, 0.99 * p_max)

    def values(self, pair: int, bits: int, for_flash: bool) -> Patches:
        """Of the Fields in `bits`."""
        key, reach = (pair, bits, for_flash), self.reach_of_values
        if (known := self._values.get(key)) is not None:
            return known
        grid = self._grid(pair, reach, *self._resolution[2:])
        return self._values.setdefault(
            key, Patches(grid, bits.bit_count(), partial(self._value_row, *key, grid, reach), are_compact=True)
        )


def _edges_and_nodes(grid: Grid, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    z = start[:, None, None] + (end - start)[:, None, None] * grid.distances(NODES)[..., None]
    return fitted(np.stack([start, 1 / (end - start)])), z
