"""The saturation lines and the limits of the equation of state, as the kernel's Dome."""

from typing import NamedTuple

import numpy as np

from .._kernel import kernel
from .._types import Floats, Record
from .chebyshev import Series, inverse_in_log
from .substance import HIGHEST_STATED_P, Substance
from .terms import TermTable, residual_energy

_CELLS = 1024

#: Keeps a limit's own value, after rounding, on the allowed side of it.
_ROUNDING = 1e-9


class Line(NamedTuple):
    p: Series
    rho: Series
    T_by_log_p: Series
    T_end: float
    p_start: float
    p_end: float


class Dome(NamedTuple):
    """See saturation.pxi."""

    bubble: Line
    dew: Line
    T_min: float
    T_top: float
    p_top: float
    rho_top: float  # a density between the ends of the two lines
    T_ceiling: float
    p_ceiling: float
    rho_ceiling: float
    margin: float
    cells: Floats


def saturation_record(
    bubble: tuple[Series, Series], dew: tuple[Series, Series], *, T_top: float, p_top: float, margin: float
) -> Record:
    """Each line's p(T) and mass density, with the top of the two-phase region, as plain lists."""
    record: Record = {"T_top": float(T_top), "p_top": float(p_top), "margin": margin}
    record["T_min"] = float(max(bubble[0].edges[0], dew[0].edges[0]))
    for side, (p, rho) in {"bubble": bubble, "dew": dew}.items():
        record[side] = [[array.tolist() for array in series] for series in (p, rho, inverse_in_log(p))]
    return record


def _line(record: Record, side: str, T_min: float) -> Line:
    p, rho, T_by_log_p = (Series(np.array(edges), np.array(values)) for edges, values in record[side])
    T_end = float(p.edges[-1])
    return Line(p, rho, T_by_log_p, T_end, float(p(T_min)), float(p(T_end)))


def _cells(bubble: Line, dew: Line, T_min: float, T_top: float, margin: float) -> Floats:
    T = np.linspace(T_min, T_top, _CELLS + 1)
    on_bubble, on_dew = np.minimum(T, bubble.T_end), np.minimum(T, dew.T_end)
    liquid, vapour = bubble.rho(on_bubble), dew.rho(on_dew)
    # Next to the top, only the series themselves bracket a density safely.
    regular = T[1:] < min(bubble.T_end, dew.T_end, T[-3])
    column = kernel.CellColumn
    cells = np.empty((_CELLS, column.CELL_COLUMNS))
    for line, rho, outward, at in (
        (bubble, liquid, 1, column.LIQUID_ABOVE_RHO),
        (dew, vapour, -1, column.VAPOUR_BELOW_RHO),
    ):
        # The chord, moved outward by several times its gap at the middle; next to the top, the cell's cold end.
        gap = np.abs(line.rho(np.minimum((T[:-1] + T[1:]) / 2, line.T_end)) - (rho[:-1] + rho[1:]) / 2)
        cells[:, at + 1] = np.where(regular, np.diff(rho) / np.diff(T), 0.0)
        cells[:, at] = rho[:-1] + outward * 4 * gap - cells[:, at + 1] * T[:-1]
    cells[:, column.LIQUID_ABOVE_P] = np.where(regular, bubble.p(on_bubble[1:]) * (1 + 2 * margin), np.inf)
    cells[:, column.VAPOUR_BELOW_P] = np.where(regular, dew.p(on_dew[:-1]) * (1 - 2 * margin), -1.0)
    cells[:, column.LIQUID_FLOOR] = np.minimum(liquid[:-1], liquid[1:])
    cells[:, column.VAPOUR_CEILING] = vapour[1:]
    return cells


def _stable_up_to(equation: TermTable, rho_start: float, T_min: float, T_ceiling: float) -> float:
    """The density up to which no isotherm turns over, so that a bracket below it holds one root."""
    rho = rho_start * np.linspace(1.0, 1.6, 121)
    tau, delta = np.meshgrid(equation.T_reducing / np.geomspace(T_min, T_ceiling, 24), rho / equation.rho_reducing)
    k = residual_energy(kernel.Helmholtz(equation), tau.ravel(), delta.ravel())[2].reshape(tau.shape)
    stable = np.logical_and.accumulate((k > -1).all(axis=1))
    return float(rho[max(int(stable.sum()) - 2, 1)])


def dome_table(substance: Substance, equation: TermTable | None) -> Dome:
    record = substance.saturation
    T_min = record["T_min"] * (1 - _ROUNDING)
    T_ceiling = max(1000.0, 1.5 * substance.T_max)
    bubble, dew = _line(record, "bubble", T_min), _line(record, "dew", T_min)
    densest = float(bubble.rho(T_min))
    return Dome(
        bubble=bubble,
        dew=dew,
        T_min=T_min,
        T_top=record["T_top"],
        p_top=record["p_top"],
        rho_top=float(bubble.rho(bubble.T_end) + dew.rho(dew.T_end)) / 2,
        T_ceiling=T_ceiling,
        p_ceiling=max(HIGHEST_STATED_P, substance.p_max) * 1.01,
        rho_ceiling=1.6 * densest if equation is None else _stable_up_to(equation, densest, T_min, T_ceiling),
        margin=record["margin"],
        cells=_cells(bubble, dew, T_min, record["T_top"], record["margin"]),
    )
