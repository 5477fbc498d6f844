"""The inside of a blend's dome, as checked patches over (p, Q). The kernel's solver gives every node."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._basics.types import Floats
from .._kernel import kernel
from .blend_lines import ANY_PRESSURE
from .dome import Dome
from .equilibria import splits
from .patches import NODES, Grid, Patches, at, cells_at, fitted, fitted_cells
from .substance import Substance

Field, WetField = kernel.SplitField, kernel.WetField

#: Between the nodes and at the edges, where a fit's error peaks.
_CHECKS = -np.cos(np.pi * np.array([0, 2, 4, 6, 8]) / 8)

#: How well a cell must meet the solver there. That of T is tighter, since p moves many times as much.
_TOLERANCE, _T_TOLERANCE = 2e-8, 2e-9

_ROWS_PER_U, _MOST_COLUMNS = 16, 20

#: A Jacobian reads the table's second derivatives. With this many times the columns that the values need, their
#: error falls elevenfold, to below 1e-5.
_COLUMNS_FOR_CURVATURE = 1.5

#: Where the rows end, and down to where the columns are to suffice, Pa.
_LOWEST_P, _COLD_P = 10.0, 2e4


def _fields(engine: "kernel.Engine", count: int, grid: Grid, p: Floats, along: Floats) -> Floats:
    """[WetField][column of either side][place along][p]"""
    distances = grid.distances(along) / 2
    found = splits(engine, kernel.Pair.P_Q, p, np.vstack([distances, 1 - distances])[..., None], count)
    found[Field.SPLIT_VAPOUR_RHO] /= p
    return np.concatenate([found[: WetField.WET_FRACTIONS], found[Field.SPLIT_FRACTIONS :]])


def _are_sound(found: Floats, exact: Floats, R: float) -> NDArray[np.bool_]:
    """For each column of either side."""
    scale = np.ones_like(exact)
    scale[WetField.WET_T] = exact[WetField.WET_T] * (_T_TOLERANCE / _TOLERANCE)
    scale[WetField.WET_H], scale[WetField.WET_S] = 5 * R * exact[WetField.WET_T], 5 * R
    scale[WetField.WET_LIQUID_RHO : WetField.WET_FRACTIONS] = exact[WetField.WET_LIQUID_RHO : WetField.WET_FRACTIONS]
    scale[WetField.WET_LIQUID_RHO] *= 0.1  # its fugacities are that much stiffer
    return np.asarray((np.abs(found - exact) < _TOLERANCE * scale).all(axis=(0, 2, 3)))


def _row(engine: "kernel.Engine", blend: Substance, grid: Grid, row: int) -> tuple[Floats, Floats]:
    nodes, exact = (_fields(engine, len(blend.x), grid, grid.x(row, places), places) for places in (NODES, _CHECKS))
    cells = fitted_cells(nodes)
    cells[:, ~_are_sound(cells_at(cells, _CHECKS, _CHECKS), exact, blend.R)] = np.nan
    return np.zeros(1), np.moveaxis(cells, 0, 1).reshape(2, grid.columns, *cells.shape[:1], *cells.shape[2:])


def _has_enough_columns(engine: "kernel.Engine", blend: Substance, grid: Grid, p: Floats) -> bool:
    values = _fields(engine, len(blend.x), grid, p, np.append(NODES, _CHECKS))
    found = at(fitted(values[:, :, : NODES.size].swapaxes(-1, -2)), _CHECKS).swapaxes(-1, -2)
    return bool(_are_sound(found, values[:, :, NODES.size :], blend.R).all())


def _with_columns(engine: "kernel.Engine", blend: Substance, grid: Grid, p: float) -> Grid:
    """The more the volatilities differ, the faster the compositions change next to the lines.

    That guess is tried on the row of this pressure, since a liquid that is about to split needs more.
    """
    found = splits(engine, kernel.Pair.P_Q, p, 0.5, len(blend.x))[Field.SPLIT_FRACTIONS :].reshape(2, -1)
    spread = np.nan_to_num(np.ptp(found[1] - found[0]), nan=10.0)
    grid = grid._replace(columns=min(math.ceil(1.0 + spread**1.5), _MOST_COLUMNS))
    row = max(grid.rows - math.ceil(math.sqrt(grid.log_origin - math.log(p)) * grid.rows_per_u), 0)
    row_ends = grid.x(min(row, grid.rows - 1), np.array([-1.0, 1.0]))
    while grid.columns < _MOST_COLUMNS and not _has_enough_columns(engine, blend, grid, row_ends):
        grid = grid._replace(columns=min(2 * grid.columns, _MOST_COLUMNS))
    return grid._replace(columns=min(math.ceil(_COLUMNS_FOR_CURVATURE * grid.columns), _MOST_COLUMNS))


def wet_table(engine: "kernel.Engine", blend: Substance, dome: Dome) -> Patches:
    """No row is built yet."""
    low, critical = max(dome.dew.p_start, _LOWEST_P), blend.saturation["critical"][1]
    origin = max(critical if critical > 0 and dome.cricondenbar < ANY_PRESSURE else dome.dew.p_end, 2 * low)
    grid = Grid.over(low, origin, origin, _ROWS_PER_U, 2, _MOST_COLUMNS)
    if not engine.is_wide:
        with np.errstate(all="ignore"):
            grid = _with_columns(engine, blend, grid, min(max(_COLD_P, 2 * dome.dew.p_start), origin / 2))
    return Patches(grid, WetField.WET_FRACTIONS + 2 * len(blend.x), partial(_row, engine, blend, grid))
