"""The CoolProp back end: a state's thermodynamic properties from CoolProp, in a few bulk calls.

CoolProp's own flash fails at ordinary states of blends. So a state starts from the kernel's solution, and Newton
steps on CoolProp's equation of state finish it. Only a fluid whose equation the kernel lacks starts from that flash.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._basics.types import Cause, Floats
from .._kernel import kernel
from .._kernel.request import (
    FLASH_FIELDS,
    LIQUID_PHASE,
    LOCATOR_FIELDS,
    PAIR_INPUTS,
    Request,
    bits_of,
    columns_in,
    locator_of,
)
from .._thermo import coolprop
from .._thermo.dome import dome_of
from .._thermo.reference_state import Offsets
from .._thermo.terms import equation_of, states_at
from .._transport.definition import Definition
from .compiled_backend import BULK, CompiledBackend, Parts
from .interpolation import interpolate
from .status import causes_in

Pair, Code, Task, Field, Slot, Bound = kernel.Pair, kernel.Code, kernel.Task, kernel.Field, kernel.Slot, kernel.Bound

_OUTPUTS = (
    *("P", "H", "S", "C", "O", "d(P)/d(D)|T", "d(P)/d(T)|D"),
    *("alphar", "dalphar_ddelta_consttau", "Smolar_residual", "Cp0molar"),
)
_KEYS = {"T": "T", "p": "P", "rho": "D", "h": "H", "s": "S", "u": "U", "Q": "Q"}
_NEWTON_STEPS = 8
_LOCATOR, _BY_P_Q = bits_of(LOCATOR_FIELDS), int(kernel.LocatorKind.SPLIT_BY_P_Q)

#: CoolProp refuses rho = 0; at this density every residual part is far below rounding, kg/m3.
_THINNEST = 1e-40


class CoolPropBackend:
    def __init__(self, definition: Definition, compiled: CompiledBackend | None, live: Callable[[], Offsets]) -> None:
        """`live` gives the offsets of CoolProp's present reference state."""
        self._substance = substance = definition.substance
        if substance.coolprop_name is None:
            raise ValueError(
                f"backend='coolprop' cannot serve {definition.name}: the estimated mixing parameters would have "
                "to stay in CoolProp's global library; use the compiled back end"
            )
        self._name, self._label, self._T_ref = substance.coolprop_name, definition.name, definition.for_kernel.T_ref
        self._compiled, self._live = compiled, live
        self._dome = (compiled and compiled.dome) or dome_of(substance, None)
        if compiled:
            self._engine = compiled.engine
        else:
            bare = kernel.Engine(None, dome=self._dome, model=definition.for_kernel)
            self._engine = bare.drawing_on(None, Parts(definition, bare, self._dome))
        self._probe = np.array([1.1 * substance.T_reducing]), np.array([1.5 * substance.rho_mass_reducing])
        if compiled:
            self._probe_p = states_at(kernel.Helmholtz(equation_of(substance)), *self._probe)[Slot.S_P]
        else:
            self._probe_p = self._at(("P",), *self._probe)[0]

    def _at(self, outputs: tuple[str, ...], T: Floats, rho: Floats) -> Floats:
        # Any imposed phase skips CoolProp's phase test.
        return coolprop.bulk(outputs, "T|gas", T, "D", np.maximum(rho, _THINNEST), self._name)

    def _require_same_equation(self) -> None:
        """The saturation lines belong to the equation that the fluid was made with."""
        if not np.allclose(self._at(("P",), *self._probe)[0], self._probe_p, rtol=1e-10, atol=0):
            raise ValueError(
                f"CoolProp's equation of state for {self._label} has changed since this Fluid was made (its mixing "
                "parameters, a component or the gas constant); make the Fluid again"
            )

    def _bounds(self, pair: int, branch: int, a: Floats, b: Floats) -> Floats:
        out = np.empty((Bound.BOUND_COUNT, a.size))
        self._engine.bounds(pair, branch, a, b, out)
        return out

    def _coolprop_flash(self, outputs: Sequence[str], pair: int, a: Floats, b: Floats) -> Floats:
        first, second = (_KEYS[name] for name in PAIR_INPUTS[pair])
        return coolprop.bulk(outputs, first, a, second, b, self._name)

    def _start_alone(self, pair: int, branch: int, a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
        T, p, low, high, status = self._bounds(pair, branch, a, b)
        if pair != Pair.T_P:
            T, rho = self._coolprop_flash(["T", "D"], pair, a, b)
            found = self._bounds(Pair.T_RHO, 0, T, rho)[Bound.B_STATUS]
            return T, rho, np.where(status == Code.OK, np.where(np.isnan(rho), Code.INVALID, found), status)
        rho = np.where((p == 0) & (low == 0), 0.0, np.nan)
        liquid, gas = low > 0, high < self._dome.rho_ceiling
        for key, branch_fits in (("T|liquid", liquid), ("T|gas", gas), ("T", ~(liquid | gas))):
            todo = branch_fits & (status <= Code.EXTRAPOLATED) & (p > 0)
            rho[todo] = coolprop.bulk(["D"], key, T[todo], "P", p[todo], self._name)[0]
        status[(status <= Code.EXTRAPOLATED) & ~((rho >= low) & (rho <= high))] = Code.NOT_CONVERGED
        return T, rho, status

    def _located(self, request: Request, live: Offsets, a: Floats, b: Floats) -> Floats:
        """The kernel's T, p, rho and status."""
        assert self._compiled is not None
        found = np.empty((Field.FLASH_FIELDS, a.size))
        self._compiled.run(Request(Task.LOCATE, request.pair, request.branch), live, (a, b), found)
        return found[[Field.F_T, Field.F_P, Field.F_RHO, Field.F_STATUS]]

    def _start(self, request: Request, live: Offsets, a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
        if self._compiled is None:
            return self._start_alone(request.pair, request.branch, a, b)
        T, _, rho, status = self._located(request, live, a, b)
        return T, rho, np.where(np.isnan(a + b * 0), Code.MISSING, status)

    def _settle(self, pair: int, a: Floats, b: Floats, T: Floats, rho: Floats, status: Floats) -> Floats:
        """CoolProp's properties, after moving T and rho until they give the pair that is asked for."""
        values = np.full((len(_OUTPUTS), T.size), np.nan)
        todo = np.flatnonzero(status <= Code.EXTRAPOLATED)
        for step in range(_NEWTON_STEPS):
            t, d = T[todo], np.maximum(rho[todo], _THINNEST)
            values[:, todo] = found = self._at(_OUTPUTS, t, d)
            if pair in (Pair.T_RHO, Pair.T_Q, Pair.P_Q):
                return values
            p, h, s, cp, _, p_by_rho, p_by_T = found[:7]
            dT = drho = np.zeros(t.size)
            if pair >= Pair.RHO_U:
                dT, drho = _newton_step(pair, a[todo], b[todo], t, d, found)
            else:
                p_error = (b if pair == Pair.T_P else a)[todo] - p
                # At the critical point the slope is as small as the rounding of the pressure.
                p_error[np.abs(p_error) < 5e-12 * d * self._substance.R * t] = 0.0
                if pair != Pair.T_P:
                    heat = b[todo] - h - p_error / d if pair == Pair.P_H else t * (b[todo] - s)
                    dT = (heat + t * p_by_T / (d * p_by_rho) * p_error / d) / cp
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

    def _slots(
        self, T: Floats, rho: Floats, p: Floats, values: Floats, status: Floats, h_by: float, s_by: float
    ) -> Floats:
        fluid = self._substance
        _, h, s, cp, cv, p_by_rho, p_by_T, a, a_delta, s_residual, cp0 = values
        known = status <= Code.EXTRAPOLATED
        reference = np.full(T.size, np.nan)
        reference[known] = self._at(("d(P)/d(D)|T",), np.full(int(known.sum()), self._T_ref), rho[known])[0]
        by_slot = {
            **{Slot.S_T: T, Slot.S_RHO: rho, Slot.S_P: p, Slot.S_H: h + h_by, Slot.S_CP: cp, Slot.S_CV: cv},
            Slot.S_S: np.where(rho > 0, s + s_by, np.inf),
            Slot.S_STIFFNESS: p_by_rho / (fluid.R * T),
            Slot.S_STIFFNESS_REF: reference / (fluid.R * self._T_ref),
            Slot.S_EXPANSION: p_by_T / (fluid.R * np.maximum(rho, _THINNEST)),
            Slot.S_A: a,
            Slot.S_AD: a_delta * rho / fluid.rho_mass_reducing,
            Slot.S_S_RESIDUAL: -s_residual / fluid.gas_constant,
            Slot.S_CP0: cp0 / fluid.gas_constant,
            **{Slot.S_R: fluid.R, Slot.S_T_REDUCING: fluid.T_reducing, Slot.S_RHO_REDUCING: fluid.rho_mass_reducing},
        }
        return np.stack([np.broadcast_to(by_slot[slot], T.shape) for slot in sorted(by_slot)])

    def _single_phase(
        self, request: Request, offsets: Offsets, live: Offsets, a: Floats, b: Floats
    ) -> tuple[Floats, Floats]:
        """A row for each field of a flash, and the statuses."""
        pair = request.pair
        theirs = _for_coolprop(pair, a, b, offsets, live)
        if pair in (Pair.T_RHO, Pair.T_Q, Pair.P_Q):
            T, p, rho, _, status = self._bounds(pair, 0, a, b)
            if self._substance.mixing and (beyond := (status > Code.TWO_PHASE) & (status < Code.MISSING)).any():
                T[beyond], p[beyond], rho[beyond], status[beyond] = self._located(request, live, a[beyond], b[beyond])
        else:
            (T, rho, status), p = self._start(request, live, *theirs), b if pair == Pair.T_P else a
        values = self._settle(pair, *theirs, T, rho, status)
        if {"p", "Q"}.isdisjoint(PAIR_INPUTS[pair]):
            p = np.where(rho > 0, values[0], 0.0)
            status[p > self._dome.p_ceiling] = Code.INVALID
        rows = np.empty((Field.FLASH_FIELDS + 1, a.size))
        slots = self._slots(T, rho, p, values, status, offsets.h - live.h, offsets.s - live.s)
        task = Task.FLASH if request.task == Task.FLASH else Task.EVALUATE
        self._engine.complete(task, request.fields, pair, a, b, status, slots, rows)
        rows[Field.F_H], rows[Field.F_S] = (
            np.where(np.isnan(rows[Field.F_T]), np.nan, slots[k]) for k in (Slot.S_H, Slot.S_S)
        )
        return rows[:-1], np.where(status == Code.MISSING, status, rows[-1])

    def _two_phase(self, pair: int, offsets: Offsets, live: Offsets, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        """CoolProp's flash for a pure fluid; for a blend it is too slow and too unsound to serve."""
        rows, report = np.full((Field.FLASH_FIELDS, a.size), np.nan), np.empty(a.size)
        if self._compiled and not self._substance.is_pure:
            self._compiled.run(
                Request(Task.FLASH, pair, fields=bits_of([*FLASH_FIELDS, "report"])), offsets, (a, b), [*rows, report]
            )
            return rows, report
        if pair != Pair.T_P:
            T, p, rho, h, u, s, Q = self._coolprop_flash(
                list("TPDHUSQ"), pair, *_for_coolprop(pair, a, b, offsets, live)
            )
            fields = [Field.F_T, Field.F_P, Field.F_RHO, Field.F_H, Field.F_U, Field.F_S, Field.F_Q]
            found = np.array([T, p, rho, h + offsets.h - live.h, u + offsets.h - live.h, s + offsets.s - live.s, Q])
            rows[fields] = np.where((Q >= 0) & (Q <= 1), found, np.nan)
            if self._compiled and (failed := np.isnan(rows[Field.F_Q])).any():  # as next to the critical point
                ours = np.empty((Field.FLASH_FIELDS, int(failed.sum())))
                self._compiled.run(Request(Task.FLASH, pair), offsets, (a[failed], b[failed]), ours)
                rows[:, failed] = ours
        is_found = np.isfinite(rows[Field.F_Q])
        rows[Field.F_STATUS] = np.where(is_found | (pair == Pair.T_P), Code.TWO_PHASE, Code.NOT_CONVERGED)
        rows[Field.F_PHASE] = np.where(is_found, kernel.PhaseCode.PHASE_TWO_PHASE, kernel.PhaseCode.PHASE_NONE)
        return rows, np.where(is_found, Code.OK, rows[Field.F_STATUS])

    def _between_lines(
        self, pair: int, offsets: Offsets, live: Offsets, a: Floats, b: Floats
    ) -> tuple[int, Floats, Floats]:
        """The same wet states by a pair that `interpolate` takes."""
        if pair < Pair.RHO_U:
            return pair, a, b
        if pair == Pair.RHO_U:
            return Pair.T_RHO, self._two_phase(pair, offsets, live, a, b)[0][Field.F_T], a
        rows = np.empty((Field.FLASH_FIELDS, a.size))
        if self._compiled and not self._substance.is_pure:
            self._compiled.run(Request(Task.EVALUATE, pair, interpolate=True), offsets, (a, b), rows)
        else:
            rows = self._two_phase(pair, offsets, live, a, b)[0]
        return Pair.P_RHO, rows[Field.F_P], rows[Field.F_RHO]

    def run(
        self,
        request: Request,
        offsets: Offsets,
        inputs: Sequence[Floats],
        outputs: Sequence[Any] | Floats,
        total: int = 0,
    ) -> list[Cause]:
        if request.question and self._compiled is None:
            raise ValueError(f"{self._label} has no derivatives: the kernel lacks a term of its equation")
        if request.question or request.fields == 1 << Field.F_SURFACE_TENSION:
            return self._engine.run(request, offsets, inputs, outputs, total >= BULK)
        self._require_same_equation()
        a, b = inputs[:2]
        if request.task >= LIQUID_PHASE:
            if self._compiled and self._substance.mixing:
                return self._compiled.run(request, offsets, inputs, outputs, total)
            b, request = (
                np.where(inputs[2] >= _BY_P_Q, request.task - LIQUID_PHASE, np.nan),
                request._replace(task=Task.FLASH),
            )
        live = self._live() if request.needs_offsets else offsets
        with np.errstate(all="ignore"):
            rows, report = self._single_phase(request, offsets, live, a, b)
            wet = report == Code.TWO_PHASE
            if request.task == Task.FLASH and not request.branch:
                wet |= (
                    (report > Code.TWO_PHASE)
                    & (report < Code.MISSING)
                    & np.isnan(rows[Field.F_T])
                    & (not self._substance.is_pure)
                )
                if wet.any():
                    rows[:, wet], report[wet] = self._two_phase(request.pair, offsets, live, a[wet], b[wet])
            elif request.interpolate and not request.branch and wet.any():
                pair, first, second = self._between_lines(request.pair, offsets, live, a[wet], b[wet])

                def on_line(pair: int, a: Floats, Q: Floats) -> tuple[Floats, Floats]:
                    return self._single_phase(Request(Task.EVALUATE, pair, fields=request.fields), offsets, live, a, Q)

                rows[:, wet], report[wet] = interpolate(on_line, pair, first, second)
        causes = causes_in(report, a, b)
        locator = self._locator(request, offsets, a, b, rows) if request.fields & _LOCATOR else [None] * 3
        columns = dict(enumerate([*rows, *locator])) | {Field.F_FRACTIONS: 0 * rows[Field.F_Q] + 1}
        for output, column in zip(outputs, columns_in(request.fields), strict=False):
            output[:] = columns[column]
        return causes

    def _locator(self, request: Request, offsets: Offsets, a: Floats, b: Floats, rows: Floats) -> Any:
        found = locator_of(*rows[[Field.F_T, Field.F_RHO, Field.F_P, Field.F_Q]])
        if not (self._compiled and self._substance.mixing):
            return found
        # Next to a blend's critical point, p and Q may not tell a state in the dome.
        ours, in_dome = np.empty((len(found), a.size)), np.isfinite(rows[Field.F_Q])
        self._compiled.run(request._replace(fields=_LOCATOR), offsets, (np.where(in_dome, a, np.nan), b), ours)
        return np.where(ours[2] > _BY_P_Q, ours, found)


def _for_coolprop(pair: int, a: Floats, b: Floats, offsets: Offsets, live: Offsets) -> tuple[Floats, Floats]:
    by = {"h": live.h - offsets.h, "u": live.h - offsets.h, "s": live.s - offsets.s}
    first, second = PAIR_INPUTS[pair]
    return a + by.get(first, 0.0), b + by.get(second, 0.0)


def _newton_step(pair: int, a: Floats, b: Floats, T: Floats, rho: Floats, found: Floats) -> tuple[Floats, Floats]:
    """In T and rho, from CoolProp's `found` values."""
    p, h, s, _, cv, p_by_rho, p_by_T = found[:7]
    u_by_rho = (p - T * p_by_T) / rho**2
    # Each quantity, and its slopes by T and by rho. A given T or rho is met from the start.
    duals = {
        "T": (a, 1.0, 0.0),
        "rho": (a if PAIR_INPUTS[pair][0] == "rho" else b, 0.0, 1.0),
        "p": (p, p_by_T, p_by_rho),
        "h": (h, cv + p_by_T / rho, (p_by_rho - T * p_by_T / rho) / rho),
        "u": (h - p / rho, cv, u_by_rho),
        "s": (s, cv / T, -p_by_T / rho**2),
    }
    (first, a_by_T, a_by_rho), (second, b_by_T, b_by_rho) = (duals[name] for name in PAIR_INPUTS[pair])
    determinant = a_by_T * b_by_rho - a_by_rho * b_by_T
    dT = ((a - first) * b_by_rho - (b - second) * a_by_rho) / determinant
    return dT, np.where(rho > _THINNEST, ((b - second) * a_by_T - (a - first) * b_by_T) / determinant, 0.0)
