"""The rows of a function's table, and the zones along them. table.pxi describes both."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._basics.types import Floats
from .._calls.compiled_backend import CompiledBackend
from .._kernel.request import H_S, P_Q, PAIR_INPUTS, T_P, T_Q, T_RHO
from .._thermo.checked import CHECKS
from .._thermo.patches import NODES, at, fitted
from .._thermo.reference_state import Offsets

ZONES = 4

#: A zone stops this fraction of its width short of a line, so that the equations decide the phase there.
_CLEARANCE = 1e-5

#: The table starts at this pressure, in Pa. Each decade below would take as many cells as one that cycles use.
_LOWEST_P = 500.0

#: Rows by density start at this fraction of the critical one, which is a vapour at about that pressure.
_THINNEST = 1e-4

#: In ln x. A row is halved until its edges fit, but not below this; toward the critical point they never do.
_NARROWEST = 5e-4

#: The same for a row in which a zone ends, as at the end of a model's range.
_NARROWEST_AT_END = 0.02

#: Keeps a table off the critical point where its edges would fit right up to it. A table by quality ends this fraction
#: short of the lines' end, and a dome by density or enthalpy stops this fraction of its width short of the lines.
#: Within 1e-4 of the critical pressure, the lines' slopes jump by up to 3e-6 between pieces too narrow for a check.
_CRITICAL_CLEARANCE = 1e-3

#: The first zone is the dome, where the equations are slowest and exchangers spend most of their length.
_ZONE_WEIGHTS = np.array([6.0, 1.0, 1.0, 1.0])

#: A row's weight falls with this power of its distance from the critical point, as a ratio of x.
#: Few states lie far from it.
_WEIGHT_DECAY = 0.4


class Axes(NamedTuple):
    """How the pair's inputs become x and z; see OutputTable in table.pxi."""

    x_input: int
    z_is_log: bool
    x_shift: float

    def pair_at(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        x, z = x - self.x_shift, np.exp(-z) if self.z_is_log else z
        return (z, x) if self.x_input else (x, z)


class Row(NamedTuple):
    start: float
    end: float
    edges: Floats  # [lower or upper][zone][power]; NaN for a zone that it lacks
    weights: Floats  # by zone: how much a cell there is worth, for its size


class Zones:
    """The zones lie within the model's stated range, where the status hardly changes."""

    def __init__(self, backend: CompiledBackend, pair: int, offsets: Offsets) -> None:
        assert backend.grids is not None and backend.dome is not None
        sides, dome, reach = backend.grids.sides, backend.dome, backend.grids.reach_of_values
        self._sides, self._dome, self._reach, self._pair = sides, dome, reach, pair
        # The dome of a blend that boils far apart would take minutes, since the solver finds each of its states.
        self._covers_dome = not backend.engine.is_wide
        self._by, self._along = PAIR_INPUTS[pair][:: -1 if pair == T_P else 1]
        self._z_offset = {"h": offsets.h, "u": offsets.h, "s": offsets.s}.get(self._along, 0.0)
        self._h_scale, self._h_start = backend.definition.substance.R * dome.cricondentherm, 0.0
        if pair == H_S:  # x starts from a few R Tc, so that its rows are as wide as those of the other pairs
            self._h_start = (math.log(sides.isenthalp_span(reach)[0]) - 4) * self._h_scale
        self.axes = Axes(int(pair == T_P), self._along == "rho", -(self._h_start + offsets.h) * (pair == H_S))
        low, self._critical, high, *ends = self._landmarks()
        inner = [x for x in (self._critical, *ends) if low < x < high]
        self._breaks = sorted({low, high, *inner}) if low < high else []

    def _landmarks(self) -> list[float]:
        """x at the table's start, at the top of the dome and at the table's end; and then where the lines end."""
        dome, reach, lines = self._dome, self._reach, (self._dome.bubble, self._dome.dew)
        if self._by == "p":
            p_high = (1 - _CRITICAL_CLEARANCE) * min(x.p_end for x in lines) if self._pair == P_Q else reach.p_max
            return [_LOWEST_P, self._sides.cricondenbar, p_high, *(p for x in lines for p in (x.p_start, x.p_end))]
        if self._by == "T":
            T_high = (1 - _CRITICAL_CLEARANCE) * min(x.T_end for x in lines) if self._pair == T_Q else reach.T_max
            return [reach.T_min, dome.cricondentherm, T_high, *(T for x in lines for T in (x.T_start, x.T_end))]
        if self._by == "rho":
            return [_THINNEST * dome.rho_critical, dome.rho_critical, dome.rho_ceiling]
        return list(np.log(self._sides.isenthalp_span(reach)) * self._h_scale - self._h_start)

    def _spans(self, x: Floats) -> list[tuple[Floats, Floats]]:
        """Two edges for each zone, as the sides have them. All of x lies between two breaks."""
        sides, pair, reach, dome = self._sides, self._pair, self._reach, self._dome
        if pair == H_S:
            x = np.exp((x + self._h_start) / self._h_scale)
        start, end = sides.ends(pair, x, reach)
        spans = list(zip(start, end, strict=True))
        if self._by in ("rho", "h"):
            wet = sides.wet_ends(pair, x, reach, max(_LOWEST_P, dome.bubble.p_start))
            return [(wet[0][0], wet[1][0]), *spans]
        if x[0] < (sides.cricondenbar if self._by == "p" else dome.cricondentherm):
            return [(start[0], start[1]), *spans]
        if self._by == "T":
            return spans
        # The phase changes at the critical temperature.
        critical = sides.ends(pair, x, reach._replace(T_min=dome.cricondentherm))[1][0]
        return [(critical, start[0]), (critical, end[0]), spans[1]]

    def _edges(self, x: Floats) -> Floats:
        """[lower or upper][zone][x]"""
        edges = np.full((2, ZONES, x.size), np.nan)
        if self._along == "Q":  # a saturated state has the fields of one phase, and so a zone without a width
            edges[:, :3] = np.array([[_CLEARANCE, 0.0, 1.0], [1 - _CLEARANCE, 1e-300, np.nextafter(1, 2)]])[..., None]
            return edges
        spans = np.array(self._spans(x))
        if self._pair == T_RHO:
            spans[-2, 1] = spans[-2, 0] * _THINNEST  # the vapour's side ends in a vacuum
            spans = -np.log(spans)
        low, high = spans.min(axis=1), spans.max(axis=1)
        clearance = _CLEARANCE * (high - low)
        if self._by in ("rho", "h"):
            clearance[0] = _CRITICAL_CLEARANCE * (high[0] - low[0])
        clearance[~(clearance > 1e-11 * np.abs(high))] = np.nan  # as in a pure fluid's dome by (T, p)
        edges[:, : len(spans)] = np.array([low + clearance, high - clearance]) + self._z_offset
        return edges

    def _rows(self, start: float, end: float) -> Iterator[Row]:
        places = np.r_[NODES, CHECKS.clip(-1 + 1e-6, 1 - 1e-6)]
        exact = self._edges(start + (end - start) * (1 + places) / 2)
        if not self._covers_dome:
            exact[:, slice(None) if self._along == "Q" else 0] = np.nan
        edges, checked = fitted(exact[..., : NODES.size]), exact[..., NODES.size :]
        error = np.abs(at(edges, places[NODES.size :]) - checked)
        fits = (error <= _CLEARANCE / 2 * (checked[1] - checked[0])).all(axis=(0, 2))
        has_edges = np.isfinite(exact[1] - exact[0])
        width, lacks = math.log(end / start), ~fits & has_edges.any(axis=1)
        if lacks.any() and width > 2 * (_NARROWEST if (lacks & has_edges.all(axis=1)).any() else _NARROWEST_AT_END):
            middle = math.sqrt(start * end)
            yield from self._rows(start, middle)
            yield from self._rows(middle, end)
        else:
            edges[:, ~fits] = np.nan
            distance = abs(math.log(math.sqrt(start * end) / self._critical))
            yield Row(start, end, edges, _ZONE_WEIGHTS * math.exp(-_WEIGHT_DECAY * distance))

    def rows(self) -> list[Row]:
        """From the lowest x up, without a gap. None spans more than a factor of two."""
        rows: list[Row] = []
        for low, high in pairwise(self._breaks):
            for start, end in pairwise(np.geomspace(low, high, 1 + math.ceil(math.log2(high / low)))):
                rows += self._rows(start, end)
        return rows
