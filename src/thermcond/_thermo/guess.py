"""Builds the tables that start the kernel's iterations, with the kernel's own bracketed solvers."""

from typing import NamedTuple

import numpy as np

from .._kernel import kernel
from .._types import Floats
from .dome import Dome

_ROWS_PER_U = 32.0
_COLUMNS = 32


class GuessTable(NamedTuple):
    """See guess.pxi."""

    log_p_top: float
    u_first: float
    rows_per_u: float
    ends: Floats
    nodes: Floats


def _solve(engine: "kernel.Engine", pair: int, a: Floats, b: Floats, branch: int = 0) -> Floats:
    """Rows T, p, rho and h, with NaN where there is no state."""
    a, b = np.broadcast_arrays(a, b)
    out = np.empty((5, a.size))
    engine.locate(pair, branch, 0.0, a.flatten(), b.flatten(), out)
    return np.where(out[4] <= kernel.Code.EXTRAPOLATED, out[:4], np.nan).reshape(4, *a.shape)


def _fill_gaps(table: Floats) -> Floats:
    """Replace NaN by interpolation along the first axis: any finite guess is safe."""
    columns = table.reshape(len(table), -1).copy()
    position = np.arange(len(table))
    for column in columns.T:
        known = np.isfinite(column)
        column[:] = np.interp(position, position[known], column[known]) if known.any() else 1.0
    return columns.reshape(table.shape)


def _saturation_ends(engine: "kernel.Engine", dome: Dome, p: Floats) -> Floats:
    """[T, p, rho, h][row][side]. Above the dome both sides meet on the critical isochore, the steepest spot."""
    ends = _solve(engine, kernel.Pair.P_Q, p[:, None], np.array([0.0, 1.0]))
    ridge = _solve(engine, kernel.Pair.T_RHO, dome.T_top * np.linspace(1.0 + 1e-6, 1.2, 40), np.asarray(dome.rho_top))
    above = p >= dome.p_top
    for field in (0, 2, 3):
        ends[field, above] = np.interp(p[above], ridge[1], ridge[field])[:, None]
    beyond = p > ridge[1, -1]
    ends[:, beyond] = _solve(engine, kernel.Pair.T_P, ridge[0, -1:], p[beyond])[..., None]
    return np.stack([_fill_gaps(field) for field in ends])


def guess_table(engine: "kernel.Engine", dome: Dome, by_enthalpy: bool) -> GuessTable:
    # One row lies exactly on p_top, where the edge of each side has its kink.
    first = -np.floor(np.sqrt(np.log(dome.p_top / dome.bubble.p_start)) * _ROWS_PER_U)
    last = np.floor(np.sqrt(np.log(dome.p_ceiling / dome.p_top)) * _ROWS_PER_U)
    u = np.arange(first, last + 1) / _ROWS_PER_U
    p = dome.p_top * np.exp(u * np.abs(u))
    ends = _saturation_ends(engine, dome, p)

    far_T = np.array([dome.T_min * (1 + 1e-6), min(2 * dome.T_top, dome.T_ceiling)])
    field = 3 if by_enthalpy else 0
    far = _fill_gaps(_solve(engine, kernel.Pair.T_P, far_T, p[:, None])[field])
    span = far - ends[field]
    z = ends[field][..., None] + span[..., None] * np.linspace(0.0, 1.0, _COLUMNS) ** 2
    isobars = p[:, None, None]
    states = _solve(engine, kernel.Pair.P_H, isobars, z) if by_enthalpy else _solve(engine, kernel.Pair.T_P, z, isobars)
    states[..., 0] = ends
    log_rho = np.log(states[2])
    log_rho[:, 1] -= np.log(p)[:, None]
    return GuessTable(
        log_p_top=float(np.log(dome.p_top)),
        u_first=float(u[0]),
        rows_per_u=_ROWS_PER_U,
        ends=np.stack([ends[field], span], axis=-1),
        nodes=_fill_gaps(np.stack([log_rho, states[0]], axis=-1)),
    )
