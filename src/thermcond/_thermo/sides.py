"""Where the sides of each row of patches start and end, and the states that lie along them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._basics.locks import cached_property
from .._basics.types import Floats
from .._kernel import kernel
from .._kernel.request import Request
from .dome import Dome

Pair, Field, Task = kernel.Pair, kernel.Field, kernel.Task

#: The field that each pair's rows follow, and the one that runs along them.
_AXES: dict[int, tuple[int, int]] = {
    Pair.T_RHO: (Field.F_T, Field.F_RHO),
    Pair.T_S: (Field.F_T, Field.F_S),
    Pair.T_P: (Field.F_P, Field.F_T),
    Pair.P_H: (Field.F_P, Field.F_H),
    Pair.P_S: (Field.F_P, Field.F_S),
    Pair.P_U: (Field.F_P, Field.F_U),
    Pair.P_RHO: (Field.F_P, Field.F_RHO),
    Pair.RHO_U: (Field.F_RHO, Field.F_U),
    Pair.RHO_H: (Field.F_RHO, Field.F_H),
    Pair.RHO_S: (Field.F_RHO, Field.F_S),
    Pair.H_S: (Field.F_H, Field.F_S),
}

#: A vapour's side in s ends so many R above its start, at about 1e-7 of the density.
_S_SPAN = 16.0

#: How a temperature on a line is searched for, in few calls.
_ROUNDS, _SECTIONS = 4, 64

_FIELDS = int(Field.FLASH_FIELDS)

Ends = tuple[Floats, Floats]


class Asked(NamedTuple):
    task: int
    fields: int


LOCATED = Asked(Task.LOCATE, (1 << Field.FLASH_FIELDS) - 1 & ~kernel.transport_fields)


class Reach(NamedTuple):
    """How far the sides run."""

    T_min: float
    T_max: float
    p_max: float


def row_field(pair: int) -> int:
    return _AXES[pair][0]


class Sides:
    """x and z are a pair's inputs as any_pair.pxi hands them to the patches. `R` is per mass."""

    def __init__(self, engine: "kernel.Engine", dome: Dome, R: float) -> None:
        self._engine, self._dome, self._R = engine, dome, R
        self._searching = engine.drawing_on(None)  # by (T, p) a search is as quick as a guess that has to be built
        self.cricondenbar = min(dome.cricondenbar, 2 * max(dome.dew.p_end, dome.bubble.p_end, 100.0))

    def _solve(self, pair: int, a: Floats | float, b: Floats | float, asked: Asked = LOCATED) -> Floats:
        """A row for each Field, with NaN where there is no state. Those that are not asked for are left unset."""
        inputs = np.empty((2, *np.broadcast(a, b).shape))
        inputs[0], inputs[1] = a, b
        out, engine = np.empty((_FIELDS, inputs.size // 2)), self._searching if pair == Pair.T_P else self._engine
        rows = [out[field] for field in range(_FIELDS) if asked.fields >> field & 1]
        engine.run(Request(asked.task, pair, fields=asked.fields), None, inputs.reshape(2, -1), rows)
        return out.reshape(-1, *inputs.shape[1:])

    def _inputs(self, pair: int, x: Floats, z: Floats) -> Ends:
        if pair == Pair.T_P:
            return z, x
        return self._h_at(x) if pair == Pair.H_S else x, np.exp(-z) if pair == Pair.P_RHO else z

    def _h_at(self, x: Floats) -> Floats:
        return np.log(x) * self._R * self._dome.cricondentherm

    def states(self, pair: int, x: Floats, z: Floats, asked: Asked = LOCATED) -> Floats:
        return self._solve(pair, *self._inputs(pair, x, z), asked)

    def wet_pressures(self, pair: int, x: Floats, z: Floats) -> Floats:
        a, b = np.broadcast_arrays(*self._inputs(pair, x, z))
        p = np.empty(a.size)
        self._engine.lever_pressure(pair, a.ravel(), b.ravel(), p)
        return p.reshape(a.shape)

    def ends(self, pair: int, x: Floats, reach: Reach) -> Ends:
        """z at saturation and at the far ends, as [side][x]. The first side is that of lower z."""
        rows, along = _AXES[pair]
        if pair == Pair.H_S:
            return self._isenthalp_ends(self._h_at(x), reach)
        ends = {Field.F_T: self._isotherm_ends, Field.F_RHO: self._isochore_ends}.get(Field(rows), self._isobar_ends)
        start, end = (states[along] for states in ends(x, reach))
        if pair == Pair.T_S:
            return start[::-1], np.stack([end[1], start[0] + _S_SPAN * self._R])
        return (-np.log(start), -np.log(end)) if pair == Pair.P_RHO else (start, end)

    def wet_ends(self, pair: int, x: Floats, reach: Reach, p_lowest: float) -> Ends:
        """The one side that crosses the dome, from a line to the lowest isobar or to the other line."""
        rows, along = _AXES[pair]
        start = self.ends(pair, x, reach)[0]
        liquid, vapour = self._solve(Pair.P_Q, p_lowest, np.array([0.0, 1.0])).T
        if pair == Pair.H_S:
            Q = (self._h_at(x) - liquid[rows]) / (vapour[rows] - liquid[rows])
        else:
            Q = (1 / x - 1 / liquid[rows]) / (1 / vapour[rows] - 1 / liquid[rows])
        end = liquid[along] + Q * (vapour[along] - liquid[along])
        return start[:1], start[1:] if pair == Pair.H_S and Q[0] > 1 else end[None]

    def _ridge(self, p: Floats) -> Floats:
        """Above the dome both sides meet on about the critical isochore, where they are steepest."""
        dome = self._dome
        T = dome.cricondentherm * np.array([1 + 1e-9, 1.01])
        p_low, p_high = self._solve(Pair.T_RHO, T, dome.rho_critical)[Field.F_P]
        slope = np.log(T[1] / T[0]) / np.log(p_high / p_low)
        rise = np.maximum(slope * np.log(p / self.cricondenbar), 0.0)
        return self._solve(Pair.T_P, T[0] * (1 + 0.2 * np.tanh(rise / 0.2)), p)

    def _isobar_ends(self, p: Floats, reach: Reach) -> Ends:
        """[Field][side][p]"""
        far = self._solve(Pair.T_P, np.array([[reach.T_min], [reach.T_max]]), p)
        if p[0] > self.cricondenbar:
            return np.stack([self._ridge(p)] * 2, axis=1), far
        near = self._solve(Pair.P_Q, p, np.array([[0.0], [1.0]]))
        # Below the triple point there is only the vapour side. It starts from an isotherm, which keeps its edge smooth.
        if p[0] < self._dome.dew.p_start:
            near[:, 1] = self._solve(Pair.T_P, np.fmax(near[Field.F_T, 1, -1] * 1.001, reach.T_min), p)
        if p[0] < self._dome.bubble.p_start:
            near[:, 0], far[:, 0] = near[:, 1], np.nan
        return near, far

    def _isotherm_ends(self, T: Floats, reach: Reach) -> Ends:
        """The vapour comes first."""
        far = self._solve(Pair.T_P, T, np.array([[0.0], [reach.p_max]]))
        if T[0] > self._dome.cricondentherm:
            return self._solve(Pair.T_RHO, T, np.full((2, 1), self._dome.rho_critical)), far
        return self._solve(Pair.T_Q, T, np.array([[1.0], [0.0]])), far

    def _isochore_ends(self, rho: Floats, reach: Reach) -> Ends:
        """One side, which ends at the highest temperature or pressure."""
        line = self._dome.bubble if rho[0] > self._dome.rho_critical else self._dome.dew
        T = np.maximum(_where_met(line.rho.__call__, line.rho.edges[0], line.T_end, rho), self._dome.T_min) * (1 + 1e-9)
        near = self._solve(Pair.T_RHO, T, rho)
        rise = near[Field.F_EXPANSIVITY] / near[Field.F_COMPRESSIBILITY]
        span = 1 / np.hypot(1 / (reach.T_max - T), rise / (0.5 * reach.p_max))
        return near[:, None], self._solve(Pair.T_RHO, T + span, rho)[:, None]

    @cached_property
    def _coldest(self) -> Floats:
        """[Field][line]. A fluid without a bubble line gets its dew line twice."""
        lines = self._solve(Pair.T_Q, np.array([self._dome.bubble.T_start, self._dome.T_min]), np.array([0.0, 1.0]))
        return np.where(np.isnan(lines), lines[:, ::-1], lines)

    @cached_property
    def _richest(self) -> Floats:
        """The dew point of the highest h."""
        low, high = self._dome.T_min, self._dome.dew.T_end
        for _ in range(5):
            T = np.linspace(low, high, 64)
            states = self._solve(Pair.T_Q, T, 1.0)
            best = int(np.nan_to_num(states[Field.F_H], nan=-np.inf).argmax())
            low, high = T[max(best - 1, 0)], T[min(best + 1, T.size - 1)]
        return states[:, best]

    def isenthalp_span(self, reach: Reach) -> tuple[float, float, float]:
        """x at the lowest h, the dome's highest, and the highest."""
        h = self._coldest[Field.F_H, 0], self._richest[Field.F_H], self._solve(Pair.T_P, reach.T_max, 0.0)[Field.F_H]
        low, origin, high = np.exp(np.array(h) / (self._R * self._dome.cricondentherm))
        return min(low, origin / 2), origin, max(high, 2 * origin)

    def _s_on_line(self, h: Floats, Q: float, low: float, high: float) -> Floats:
        def h_at(T: Floats) -> Floats:
            return self._solve(Pair.T_Q, T, Q)[Field.F_H]

        return self._solve(Pair.T_Q, _where_met(h_at, low, high, h), Q)[Field.F_S]

    def _isenthalp_ends(self, h: Floats, reach: Reach) -> Ends:
        """Toward higher and toward lower pressures. Above the dome both start on the isobar of its highest h."""
        dome, richest, (liquid, vapour) = self._dome, self._richest, self._coldest.T
        if h[0] > richest[Field.F_H]:
            dense = thin = self._solve(Pair.P_H, richest[Field.F_P], h)[Field.F_S]
        else:
            dense = self._s_on_line(h, 1.0, richest[Field.F_T], dome.dew.T_end)
            if np.isfinite(dome.bubble.T_start):
                boils = h < self._solve(Pair.T_Q, dome.bubble.T_end, 0.0)[Field.F_H]
                dense = np.where(boils, self._s_on_line(h, 0.0, dome.bubble.T_start, dome.bubble.T_end), dense)
            thin = self._s_on_line(h, 1.0, dome.T_min, richest[Field.F_T])
        # Up to this pressure, no liquid of that h is colder than the coldest.
        p_far = 1 / np.hypot(1 / reach.p_max, 1 / ((h - liquid[Field.F_H]) * liquid[Field.F_RHO]))
        far = self._solve(Pair.P_H, p_far, h)[Field.F_S]
        return np.stack([dense, thin]), np.stack(
            [far, np.where(h > vapour[Field.F_H], thin + _S_SPAN * self._R, np.nan)]
        )


def _where_met(function: Callable[[Floats], Floats], cold: float, hot: float, values: Floats) -> Floats:
    """The highest temperature at which a function has each value, or else the nearer end."""
    low, width, each = np.full(values.size, cold), hot - cold, np.arange(values.size)
    sign = np.sign(np.subtract(*function(np.array([cold, hot]))))
    for _ in range(_ROUNDS):
        width /= _SECTIONS
        T = np.minimum(low + width * np.arange(_SECTIONS + 1)[:, None], hot)
        excess = sign * (function(T) - values)
        last = ((excess[:-1] > 0) * np.arange(_SECTIONS)[:, None]).max(axis=0)
        low, before, after = T[last, each], excess[last, each], excess[last + 1, each]
    part = np.where(after > 0, 1.0, np.where(before > 0, before / (before - after), 0.0))
    return np.minimum(low + width * part, hot)
