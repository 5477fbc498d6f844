"""A blend's bubble and dew lines as series, so that few states need a search for their phases."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._basics.types import Floats
from .._kernel import kernel
from . import chebyshev
from .chebyshev import Series
from .dome import TracedLine, saturation_record
from .equilibria import Extrema, splits, unknowns_of
from .substance import Saturation, Substance

Field, T_Q = kernel.SplitField, int(kernel.Pair.T_Q)

#: Stands for "no bound", Pa.
ANY_PRESSURE = 1e11

#: The lines stop at this gap between their phases (see workspace.pxi), where rounding starts to show.
_CLOSEST_GAP = 0.08

#: A line that ends within this gap has as good as reached the critical point.
_NEARLY_CRITICAL = 1.0


class _Fitted(NamedTuple):
    line: TracedLine
    last_gap: float


def _widest_run(holds: NDArray[np.bool_], T: Floats) -> tuple[int, int]:
    """The first and last of the points that hold."""
    breaks = [-1, *np.flatnonzero(~holds).tolist(), len(holds)]
    runs = [(before + 1, after - 1) for before, after in pairwise(breaks) if after > before + 6]
    if not runs:
        raise ValueError("a saturation line has no steady stretch")
    return max(runs, key=lambda run: T[run[1]] - T[run[0]])


def _fitted(engine: "kernel.Engine", Q: int, T: Floats, scan: Floats) -> _Fitted:
    """It ends where T or p turns back. A dissolved gas makes the bubble pressure fall with T at the cold end."""
    slope, gap, unknowns = scan[Field.SPLIT_SLOPE], scan[Field.SPLIT_GAP], unknowns_of(scan)
    rising, high = _widest_run((slope > 0) & (gap > _CLOSEST_GAP), T)

    def p_and_rho(nodes: Floats) -> Floats:
        found = splits(engine, T_Q, nodes, Q, 0, [np.interp(nodes, T, each) for each in unknowns])
        return np.where(Q * found[Field.SPLIT_SLOPE] < 0, np.nan, found[[Field.SPLIT_P, Field.SPLIT_LIQUID_RHO + Q]])

    edges = chebyshev.graded_edges(T[Q * max(rising - 1, 0)], T[high - 1], max(T[high] - T[high - 1], 0.02))
    p, rho = chebyshev.fit(p_and_rho, edges)
    nodes = np.append(p.edges[0], p.nodes())
    turns = np.flatnonzero(np.diff(p(nodes)) <= 0)
    T_rising = nodes[turns[-1] + 1] + 1.0 if turns.size else nodes[0]
    if p.edges[-1] < T_rising + 1:
        raise ValueError("a saturation line hardly rises")
    return _Fitted(TracedLine(p, rho, T_rising), float(np.interp(p.edges[-1], T[:high], gap[:high])))


def _line(engine: "kernel.Engine", Q: int, T: Floats, scan: Floats) -> _Fitted | None:
    try:
        with np.errstate(all="ignore"):
            return _fitted(engine, Q, T, scan)
    except ValueError:
        return None


def _no_dew(T_min: float, R: float) -> TracedLine:
    """A stub in so deep a vacuum that it vouches for no real state."""
    edges = np.array([T_min, T_min + 1])
    p: Series = chebyshev.through(lambda T: 1e-12 * (1 + T - T_min), edges)
    return TracedLine(p, chebyshev.through(lambda T: p(T) / (R * T), edges), T_min)


def untraced(T_min: float) -> Saturation:
    """For a blend that never reads its lines."""
    return Saturation(
        bubble=[],
        dew=[],
        T_min=T_min,
        T_top=math.inf,
        p_top=math.inf,
        T_liquid_end=0.0,
        margin=kernel.blend_margin,
        critical=[math.nan] * 3,
    )


def saturation(engine: "kernel.Engine", blend: Substance, extrema: Extrema, hottest_component: float) -> Saturation:
    # Without a turn of the dew line, the highest temperature is known only roughly.
    cricondentherm = extrema.T if extrema.has_turned else float(np.fmax(1.05 * hottest_component, 1.05 * extrema.T))
    is_closed = bool(extrema.is_closed)
    T_end = max(cricondentherm, blend.T_triple + 2, 0.0 if is_closed else 1.01 * blend.T_reducing)
    span = T_end - blend.T_triple
    T = np.append(blend.T_triple + 0.85 * span / 35 * np.arange(35), T_end - chebyshev.narrowing(0.15 * span, 0.02, 45))
    scan = splits(engine, T_Q, T[:, None], (0, 1), len(blend.x))  # so the slow states of both lines share their blocks
    bubble, dew = (_line(engine, Q, T, scan[..., Q]) for Q in (0, 1))
    T_min = dew.line.p.edges[0] if dew else blend.T_triple
    if bubble and bubble.line.p.edges[-1] < T_min + 1:
        bubble = None
    if bubble and T_min < bubble.line.p.edges[0] < T_min + 0.1 * blend.T_reducing:
        T_min = bubble.line.p.edges[0]
    p_coldest = 1.001 * float(bubble.line.p(bubble.line.p.edges[0])) if bubble else 0.0
    if not is_closed:  # the dew line may have been that of a trace, with the dome of the rest above it
        cricondentherm = 1.005 * max(
            cricondentherm, 1.06 * blend.T_reducing, bubble.line.p.edges[-1] if bubble else 0.0
        )
    is_whole = is_closed and bubble is not None and bubble.last_gap < _NEARLY_CRITICAL
    return saturation_record(
        bubble and bubble.line,
        dew.line if dew else _no_dew(T_min, blend.R),
        cricondentherm=cricondentherm,
        cricondenbar=max(extrema.p, p_coldest) if is_closed else ANY_PRESSURE,
        margin=kernel.blend_margin,
        critical=list(extrema.critical_point),
        T_min=T_min,
        T_liquid_end=None if is_whole else bubble.line.p.edges[-1] if bubble else T_min / 2,
    )
