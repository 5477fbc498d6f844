"""The saturation lines and the limits of the equation of state, as the kernel's Dome."""

from typing import NamedTuple

import numpy as np

from .._basics.types import Floats
from .._kernel import kernel
from .chebyshev import Series, coefficients_from, inverse_in_log, narrowing, through
from .substance import HIGHEST_STATED_P, PlainSeries, Saturation, Substance
from .terms import Equation, residual_energy, states_at

_CELLS = 1024

#: Keeps a limit's own value, after rounding, on the allowed side of it.
_ROUNDING = 1e-9


class TracedLine(NamedTuple):
    p: Series
    rho: Series  # per mass
    T_rising: float = 0.0  # from here on p rises with T


class Line(NamedTuple):
    p: Series
    rho: Series
    by_T: Series  # those two on the same pieces, so that one search serves both
    by_log_p: Series  # a field for each of the kernel's LineFields
    T_start: float
    T_end: float
    p_start: float
    p_end: float


class Dome(NamedTuple):
    """See saturation.pxi."""

    bubble: Line
    dew: Line
    melting: Series | None
    T_coldest: float
    rho_cold: float
    T_min: float
    cricondentherm: float
    cricondenbar: float
    rho_critical: float  # a density between the ends of the two lines
    T_ceiling: float
    p_ceiling: float
    rho_ceiling: float
    margin: float
    T_liquid_end: float
    has_short_lines: bool
    has_glide: bool
    cells: Floats
    T_shrinking: float = 0.0


def saturation_record(
    bubble: TracedLine | None,
    dew: TracedLine,
    *,
    cricondentherm: float,
    cricondenbar: float,
    margin: float,
    critical: list[float],
    T_min: float | None = None,
    T_liquid_end: float | None = None,
) -> Saturation:
    """By default the lines are whole."""

    def plain(line: TracedLine) -> list[PlainSeries]:
        return [series.plain() for series in (line.p, line.rho, inverse_in_log(line.p, line.T_rising))]

    return Saturation(
        bubble=plain(bubble) if bubble else [],
        dew=plain(dew),
        T_min=float(T_min or dew.p.edges[0]),
        T_top=float(cricondentherm),
        p_top=float(cricondenbar),
        T_liquid_end=float(T_liquid_end or cricondentherm),
        margin=margin,
        critical=[float(value) for value in critical],
    )


def _joined(first: Series, second: Series) -> Series:
    edges = np.union1d(first.edges, second.edges)
    both = [own if np.array_equal(own.edges, edges) else through(own.__call__, edges) for own in (first, second)]
    return Series(edges, np.stack([each.coefficients for each in both], axis=1))


def _line(plain: list[PlainSeries], T_min: float, equation: "kernel.Helmholtz | None", is_dew: bool) -> Line:
    p, rho, T_by_log_p = map(Series.from_plain, plain)
    T_start, T_end = float(p.edges[0]), float(p.edges[-1])
    T_start = T_min if T_start <= T_min * (1 + 2 * _ROUNDING) else T_start
    log_p = T_by_log_p.nodes()
    T = np.minimum(T_by_log_p(log_p), T_end)
    values = np.zeros((len(T), len(kernel.LineField), T.shape[1]))
    values[:, kernel.LineField.LINE_RHO] = rho(T) / np.exp(log_p * is_dew)
    if equation is not None:
        states = states_at(equation, T, rho(T))
        values[:, kernel.LineField.LINE_H] = states[kernel.Slot.S_H]
        values[:, kernel.LineField.LINE_S] = states[kernel.Slot.S_S]
        values[:, kernel.LineField.LINE_PV] = states[kernel.Slot.S_P] / states[kernel.Slot.S_RHO]
    coefficients = coefficients_from(values)
    coefficients[:, kernel.LineField.LINE_T] = T_by_log_p.coefficients
    T_rising = float(T_by_log_p(T_by_log_p.edges[0]))
    p_start = float(p(T_start if T_rising < T_start + 1e-3 else T_rising))
    return Line(
        p, rho, _joined(p, rho), Series(T_by_log_p.edges, coefficients), T_start, T_end, p_start, float(p(T_end))
    )


def _cells(bubble: Line, dew: Line, T_min: float, record: Saturation) -> Floats:
    cricondentherm, margin = record["T_top"], record["margin"]
    T = np.linspace(T_min, cricondentherm, _CELLS + 1)
    on_bubble, on_dew = np.clip(T, bubble.T_start, bubble.T_end), np.minimum(T, dew.T_end)
    liquid, vapour = bubble.rho(on_bubble), dew.rho(on_dew)
    # Near the critical point, only the series themselves bracket a density safely.
    regular = (T[1:] < min(bubble.T_end, dew.T_end, T[-3])) & (T[:-1] >= bubble.T_start)
    column = kernel.CellColumn
    cells = np.empty((_CELLS, column.CELL_COLUMNS))
    for line, rho, outward, at in (
        (bubble, liquid, 1, column.LIQUID_ABOVE_RHO),
        (dew, vapour, -1, column.VAPOUR_BELOW_RHO),
    ):
        # The chord, moved outward by several times its sag at the middle; near the critical point, the cell's cold end.
        sag = np.abs(line.rho(np.clip((T[:-1] + T[1:]) / 2, line.T_start, line.T_end)) - (rho[:-1] + rho[1:]) / 2)
        cells[:, at + 1] = np.where(regular, np.diff(rho) / np.diff(T), 0.0)
        cells[:, at] = rho[:-1] * (1 + outward * 2 * margin) + outward * 4 * sag - cells[:, at + 1] * T[:-1]
    p_bubble = bubble.p(on_bubble)
    highest_p = np.maximum(p_bubble[:-1], p_bubble[1:])
    unknown = (T[:-1] < bubble.T_start) | (T[1:] > record["T_liquid_end"])
    cells[unknown, column.LIQUID_ABOVE_RHO] = np.inf
    cells[:, column.LIQUID_ABOVE_P] = np.where(regular, highest_p * (1 + 2 * margin), np.inf)
    cells[:, column.VAPOUR_BELOW_P] = np.where(regular, dew.p(on_dew[:-1]) * (1 - 2 * margin), -1.0)
    cells[:, column.LIQUID_FLOOR] = np.minimum(liquid[:-1], liquid[1:])
    cells[:, column.VAPOUR_CEILING] = vapour[1:]
    return cells


def _stable_up_to(equation: Equation, rho_start: float, T_min: float, T_ceiling: float) -> float:
    """The density up to which no isotherm turns over, so that a bracket below it holds one root."""
    rho = rho_start * np.linspace(1.0, 1.6, 121)
    tau = np.tile(equation.T_reducing / narrowing(T_min, T_ceiling, 24), rho.size)
    k = residual_energy(kernel.Helmholtz(equation), tau, (rho / equation.rho_reducing).repeat(24))[2].reshape(
        rho.size, -1
    )
    stable = np.logical_and.accumulate((k > -1).all(axis=1))
    return float(rho[max(int(stable.sum()) - 2, 1)])


def _shrinks_up_to(equation: "kernel.Helmholtz", bubble: Line) -> float:
    """Just above the temperature at which the saturated liquid starts to expand on warming, or 0 if it always does."""
    T = bubble.T_start + np.arange(0.0, 0.1 * bubble.T_start, 0.1)
    shrinks = states_at(equation, T, bubble.rho(T))[kernel.Slot.S_EXPANSION] < 0
    return float(T[shrinks].max()) + 0.1 if shrinks.any() else 0.0


def coldest_liquid(substance: Substance) -> float:
    """The triple point's temperature, unless the melting line turns to colder ones, as that of water does."""
    if substance.melting is None:
        return substance.T_triple
    melting = Series.from_plain(substance.melting)
    lowest = float(melting(np.r_[melting.edges, melting.nodes().ravel()]).min())
    return lowest if lowest < substance.T_triple - 1 else substance.T_triple


def dome_of(substance: Substance, equation: Equation | None) -> Dome:
    record = substance.saturation
    T_min = record["T_min"] * (1 - _ROUNDING)
    T_ceiling = max(1000.0, 1.5 * substance.T_max)
    helmholtz = None if equation is None else kernel.Helmholtz(equation)
    dew = _line(record["dew"], T_min, helmholtz, True)
    if record["bubble"]:
        bubble = _line(record["bubble"], T_min, helmholtz, False)
        densest, rho_critical = (
            float(bubble.rho(bubble.T_start)),
            float(bubble.rho(bubble.T_end) + dew.rho(dew.T_end)) / 2,
        )
    else:  # one that starts nowhere
        bubble = dew._replace(T_start=np.inf, p_start=np.inf)
        densest, rho_critical = 2.5 * substance.rho_mass_reducing, substance.rho_mass_reducing
    # With a dissolved gas, an isobar can meet the bubble line a second time.
    is_whole = bubble.T_start == T_min and record["T_liquid_end"] >= record["T_top"]
    is_whole = is_whole and bubble.p_start == float(bubble.p(T_min))
    return Dome(
        bubble=bubble,
        dew=dew,
        melting=substance.melting and Series.from_plain(substance.melting),
        T_coldest=coldest_liquid(substance) * (1 - _ROUNDING),
        rho_cold=0.99 * densest,
        T_min=T_min,
        cricondentherm=record["T_top"],
        cricondenbar=record["p_top"],
        rho_critical=rho_critical,
        T_ceiling=T_ceiling,
        p_ceiling=max(HIGHEST_STATED_P, substance.p_max) * 1.01,
        rho_ceiling=1.6 * densest if equation is None else _stable_up_to(equation, densest, T_min, T_ceiling),
        margin=record["margin"],
        T_liquid_end=record["T_liquid_end"],
        has_short_lines=not is_whole,
        has_glide=not substance.is_pure,
        cells=_cells(bubble, dew, T_min, record),
        T_shrinking=_shrinks_up_to(helmholtz, bubble) if helmholtz and substance.is_pure else 0.0,
    )
