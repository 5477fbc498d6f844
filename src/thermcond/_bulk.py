"""The CoolProp back end: every thermodynamic property from CoolProp, in a few bulk calls.

A pure fluid's (T, p) and (p, h) states start from CoolProp's flash. Where that fails or leaves the branch, as
it does at ordinary states of blends, they start from the kernel's solver. Newton steps on CoolProp's own
equation of state finish both.
"""

from collections.abc import Callable

import numpy as np

from ._compiled import Engines
from ._definition import Definition
from ._kernel import kernel
from ._thermo import coolprop
from ._thermo.dome import dome_table
from ._types import Floats

Pair, Code = kernel.Pair, kernel.Code

_OUTPUTS = (
    *("P", "H", "C", "O", "d(P)/d(D)|T", "d(P)/d(T)|D"),
    *("alphar", "dalphar_ddelta_consttau", "Smolar_residual", "Cp0molar"),
)
_NEWTON_STEPS = 8

#: CoolProp refuses rho = 0; at this density every residual part is far below rounding, kg/m3.
_THINNEST = 1e-40


class BulkStates:
    def __init__(self, definition: Definition, engines: Engines | None, live_shift: Callable[[], float]) -> None:
        """`live_shift` gives CoolProp's present h minus h on the definition's scale."""
        self._substance = definition.substance
        if self._substance.coolprop_name is None:
            raise ValueError(
                f"backend='coolprop' cannot serve {definition.name}: the estimated mixing parameters would have "
                "to stay in CoolProp's global library; use the compiled back end"
            )
        self._name = self._substance.coolprop_name
        self._T_ref = definition.table.T_ref
        self._engines, self._live_shift = engines, live_shift
        self._base_offset = 0.0 if engines is None else engines.h_offset
        self._dome = dome_table(self._substance, None) if engines is None else engines.dome
        self._engine = kernel.Engine(None, self._dome, definition.table)

    def _at(self, outputs: tuple[str, ...], T: Floats, rho: Floats) -> Floats:
        # Any imposed phase skips CoolProp's phase test.
        return coolprop.bulk(outputs, "T|gas", T, "D", np.maximum(rho, _THINNEST), self._name)

    def _classify(self, pair: int, branch: int, a: Floats, b: Floats) -> Floats:
        """Rows T, p, lowest and highest rho, and status."""
        out = np.empty((5, a.size))
        self._engine.classify(pair, branch, a, b, out)
        return out

    def _flash_T_p(self, branch: int, T: Floats, p: Floats) -> tuple[Floats, Floats, Floats]:
        T, p, low, high, status = self._classify(Pair.T_P, branch, T, p)
        rho = np.where((p == 0) & (low == 0), 0.0, np.nan)
        liquid, gas = low > 0, high < self._dome.rho_ceiling
        for key, side in (("T|liquid", liquid), ("T|gas", gas), ("T", ~(liquid | gas))):
            todo = side & (status == Code.OK) & (p > 0)
            rho[todo] = coolprop.bulk(["D"], key, T[todo], "P", p[todo], self._name)[0]
        return T, np.where((rho >= low) & (rho <= high), rho, np.nan), status

    def _flash_p_h(self, p: Floats, h: Floats) -> tuple[Floats, Floats, Floats]:
        status = self._classify(Pair.P_H, 0, p, h)[4]
        bubble, dew = (self._classify(Pair.P_Q, 0, p, np.full(p.size, Q)) for Q in (0.0, 1.0))
        crosses = np.flatnonzero((status == Code.OK) & (bubble[4] == Code.OK))
        h_bubble, h_dew = (self._at(("H",), line[0, crosses], line[2, crosses])[0] for line in (bubble, dew))
        slack = self._dome.margin * self._substance.R * self._dome.T_top
        status[crosses[(h[crosses] > h_bubble + slack) & (h[crosses] < h_dew - slack)]] = Code.TWO_PHASE
        T, rho = np.full((2, p.size), np.nan)
        todo = status == Code.OK
        T[todo], rho[todo] = coolprop.bulk(["T", "D"], "P", p[todo], "H", h[todo], self._name)
        return T, np.where(self._classify(Pair.T_RHO, 0, T, rho)[4] == Code.OK, rho, np.nan), status

    def _start(self, pair: int, branch: int, a: Floats, b: Floats, live_offset: float) -> tuple[Floats, Floats, Floats]:
        T, rho, status = np.full(a.size, np.nan), np.full(a.size, np.nan), np.zeros(a.size)
        if self._substance.is_pure:
            T, rho, status = self._flash_T_p(branch, a, b) if pair == Pair.T_P else self._flash_p_h(a, b)
        lost = (status <= Code.EXTRAPOLATED) & np.isnan(rho)
        if self._engines is None:
            status[lost] = Code.NOT_CONVERGED
        elif lost.any():
            found = np.empty((5, int(lost.sum())))
            self._engines[pair].locate(pair, branch, live_offset, a[lost], b[lost], found)
            T[lost], rho[lost], status[lost] = found[[0, 2, 4]]
        return T, rho, status

    def _settle(self, T: Floats, rho: Floats, status: Floats, p: Floats | None, h: Floats | None) -> Floats:
        """CoolProp's properties, after moving T and rho until they give the p and h that are asked for."""
        values = np.full((len(_OUTPUTS), T.size), np.nan)
        todo = np.flatnonzero(status <= Code.EXTRAPOLATED)
        for step in range(_NEWTON_STEPS):
            t, d = T[todo], np.maximum(rho[todo], _THINNEST)
            values[:, todo] = found = self._at(_OUTPUTS, t, d)
            if p is None:
                return values
            _, _, cp, _, p_by_rho, p_by_T = found[:6]
            p_error = p[todo] - found[0]
            dT = np.zeros(t.size)
            if h is not None:
                dT = (h[todo] - found[1] - (1 - t * p_by_T / (d * p_by_rho)) * p_error / d) / cp
            drho = np.where(rho[todo] > _THINNEST, (p_error - p_by_T * dT) / p_by_rho, 0.0)
            # Near the critical point rounding keeps the steps from ever reaching the first bound.
            moving = np.abs(dT / t) + np.abs(drho / d) > (1e-13 if step < 2 else 1e-9)
            todo = todo[moving]
            if not todo.size:
                break
            T[todo] += dT[moving]
            rho[todo] += drho[moving]
        status[todo] = Code.NOT_CONVERGED
        return values

    def fields(self, pair: int, branch: int, h_offset: float, a: Floats, b: Floats, out: Floats) -> None:
        """As the kernel's Engine.fields."""
        live_offset = self._base_offset + self._live_shift()
        with np.errstate(all="ignore"):
            if pair in (Pair.T_P, Pair.P_H):
                p, h = (b, None) if pair == Pair.T_P else (a, b - h_offset + live_offset)
                T, rho, status = self._start(pair, branch, a, b if h is None else h, live_offset)
                values = self._settle(T, rho, status, p, h)
            else:
                T, p, rho, _, status = self._classify(pair, branch, a, b)
                values = self._settle(T, rho, status, None, None)
            if pair == Pair.T_RHO:
                p = np.where(rho > 0, values[0], 0.0)
                status[p > self._dome.p_ceiling] = Code.INVALID
            self._engine.transport(pair, self._state(T, rho, p, values, status, live_offset), out)

    def _state(self, T: Floats, rho: Floats, p: Floats, values: Floats, status: Floats, offset: float) -> Floats:
        """The rows of the kernel's State."""
        fluid = self._substance
        _, h, cp, cv, p_by_rho, _, a, a_delta, s_residual, cp0 = values
        known = status <= Code.EXTRAPOLATED
        reference = np.full(T.size, np.nan)
        reference[known] = self._at(("d(P)/d(D)|T",), np.full(int(known.sum()), self._T_ref), rho[known])[0]
        return np.stack(
            [
                *(
                    T,
                    rho,
                    p,
                    h - offset,
                    cp,
                    cv,
                    p_by_rho / (fluid.R * T),
                    reference / (fluid.R * self._T_ref),
                ),
                *(a, a_delta * rho / fluid.rho_mass_reducing),
                *(-s_residual / fluid.gas_constant, cp0 / fluid.gas_constant, status),
            ]
        )
