"""Evaluates one state of each row, with the row's own fluid and phase, and keeps count of the rows that are not OK."""

import enum
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from .._basics import units
from .._basics.alerts import StateError, StateWarning
from .._basics.types import Floats
from .._calls.codes import CODES, Phase, Status
from .._fields import from_si, values_of
from .._fluid import Fluid
from . import doubts
from .chunk import MISFIT, Chunk, as_text
from .groups import Group, Job
from .names import Column


class _Trouble(enum.Enum):
    """The summary explains the first row of each kind."""

    EXTRAPOLATED = enum.auto()
    NO_VALUE = enum.auto()
    NO_FLUID = enum.auto()
    STATED_WET = "its phase is stated as two-phase, where T and p fix no state; give Q or h in place of one of them"
    ROUNDED = (
        "p lies within its written rounding of the saturation pressure, so it fixes no phase or quality; pass --phase "
        "liquid or --phase gas, add a column 'phase', or pass --exact if the numbers are not rounded"
    )


class StateOfRows:
    def __init__(self, job: Job, label: str, columns: Mapping[str, Column], atmosphere: float) -> None:
        self._job, self._label, self._columns, self._atmosphere = job, label, columns, atmosphere
        self._constants = job.constants if len(columns) < 2 else {}
        self._unchecked = set(columns)
        self._counts: Counter[Status] = Counter()
        self._first_trouble: dict[_Trouble, tuple[int, str]] = {}
        self._saturation = doubts.NextToSaturation()

    def _check(self, fluid: Fluid, written: Mapping[str, Floats], in_percent: set[str]) -> None:
        """Each column once, on the first numbers that it has."""
        substance = fluid._definition.substance
        for quantity in [q for q in self._columns if q in self._unchecked and np.isfinite(written[q]).any()]:
            self._unchecked.remove(quantity)
            if quantity not in in_percent:
                doubts.check_unit(self._columns[quantity], written[quantity], substance.T_triple, substance.T_reducing)

    def _in_si(self, fluid: Fluid, chunk: Chunk, written: Mapping[str, Floats]) -> dict[str, doubts.Written]:
        context, state = units.Context(fluid.molar_mass, self._atmosphere), {}
        for quantity, (value, unit) in self._constants.items():
            state[quantity] = doubts.Written(
                np.broadcast_to(units.to_si(quantity, value, unit, context), len(chunk.rows))
            )
        for quantity, column in self._columns.items():
            factor, offset = units.conversion(quantity, column.unit, context)
            si = units.to_si(quantity, written[quantity], column.unit, context)
            state[quantity] = doubts.Written(si, chunk.columns[column.index], factor, offset)
        return state

    def _trouble(self, chunk: Chunk, group: Group, state: dict[str, float], i: int) -> str:
        if chunk.overlong is not None and chunk.overlong[i]:
            return MISFIT
        for quantity, column in self._columns.items():
            if np.isnan(state[quantity]):
                cell = as_text(chunk.columns[column.index][i : i + 1])[0].as_py()
                return f"{cell[:40]!r} in column {column.name!r} is not a number"
        assert isinstance(group.fluid, Fluid)
        own = {component: shares[i : i + 1] for component, shares in group.shares.items()}
        fluid = self._job.make_fluid(own) if own else group.fluid
        try:
            with warnings.catch_warnings(action="error", category=StateWarning):
                values_of(fluid, self._job.fields, self._job.two_phase, **state, phase=group.branch)
        except (StateError, StateWarning) as problem:
            return str(problem).rpartition("[0], ")[2]  # own fractions make an array of one, whose count says nothing
        return ""

    def _note(self, kind: _Trouble, row: int, explain: Callable[[], str] | None = None) -> None:
        if kind not in self._first_trouble or row < self._first_trouble[kind][0]:
            self._first_trouble[kind] = row, explain() if explain else kind.value

    def _evaluate(self, chunk: Chunk, group: Group, written: Mapping[str, Floats]) -> dict[str, Any]:
        job, fluid = self._job, group.fluid
        assert isinstance(fluid, Fluid)
        given = self._in_si(fluid, chunk, written)
        state = {quantity: each.si for quantity, each in given.items()}
        found = values_of(fluid, ["T", *job.fields], job.two_phase, **state, phase=group.branch, errors="ignore")
        is_beyond = found["status"] == Status.EXTRAPOLATED
        for kind, bad in ((_Trouble.EXTRAPOLATED, is_beyond), (_Trouble.NO_VALUE, np.isnan(found["T"]))):
            if bad.any():
                i = int(bad.argmax())
                first = {quantity: float(values[i]) for quantity, values in state.items()}
                self._note(kind, chunk.rows[i], partial(self._trouble, chunk, group, first, i))
        if group.is_stated_wet or (state.keys() == {"T", "p"} and not (group.branch or group.shares or job.is_exact)):
            has_value = found["status"] <= Status.EXTRAPOLATED
            rows = np.flatnonzero(has_value if group.is_stated_wet else np.isfinite(found["T"]))
            if not group.is_stated_wet:
                rows = self._saturation.unsure_rows(fluid, given["T"], given["p"], rows)
            if rows.size:
                self._note(_Trouble.STATED_WET if group.is_stated_wet else _Trouble.ROUNDED, chunk.rows[rows[0]])
                for field, values in found.items():
                    values[rows] = {"status": Status.TWO_PHASE, "phase": Phase.UNKNOWN}.get(field, np.nan)
        context = units.Context(fluid.molar_mass, self._atmosphere)
        return {f: from_si(f, found[f], job.output_units, context) for f in (*job.fields, "status")}

    def __call__(
        self, chunk: Chunk, groups: list[Group], written: Mapping[str, Floats], in_percent: set[str]
    ) -> list[Any]:
        """The fields and the status, as Arrow arrays."""
        missing = {"status": np.int8(Status.INVALID), "phase": np.int8(Phase.UNKNOWN)}
        is_data = np.zeros(len(chunk.rows), bool)
        result = {
            field: np.full(len(chunk.rows), missing.get(field, np.nan)) for field in (*self._job.fields, "status")
        }
        for group in groups:
            is_data[group.rows], is_whole = True, len(group.rows) == len(chunk.rows)
            if not isinstance(group.fluid, Fluid):
                self._note(_Trouble.NO_FLUID, chunk.rows[group.rows[0]], group.fluid.__str__)
                continue
            rows = slice(None) if is_whole else group.rows
            own = {quantity: values[rows] for quantity, values in written.items()}
            self._check(self._job.fluid if group.shares else group.fluid, own, in_percent)
            part = chunk if is_whole else chunk.part(group.rows, [c.index for c in self._columns.values()])
            for field, values in self._evaluate(part, group, own).items():
                result[field][rows] = values
        self._counts.update(dict(zip(Status, np.bincount(result["status"][is_data]).tolist(), strict=False)))
        return [
            pa.array([code.name for code in CODES[field]]).take(pa.array(values, mask=~is_data))
            if field in CODES
            else pa.array(values, from_pandas=True)
            for field, values in result.items()
        ]

    def summarise(self) -> None:
        state = f"state {self._label}: " * bool(self._label)
        if doubt := self._saturation.doubt():
            warnings.warn(state + doubt, stacklevel=1)
        if self._first_trouble:
            counts = ", ".join(f"{n:,} {code.name}" for code, n in self._counts.items() if n and code != Status.OK)
            grave = [first for kind, first in self._first_trouble.items() if kind is not _Trouble.EXTRAPOLATED]
            firsts = ". ".join(f"Row {row}: {why}" for row, why in sorted(grave or self._first_trouble.values()))
            warnings.warn(f"{state}of {self._counts.total():,} rows, {counts}. {firsts}", StateWarning, stacklevel=1)
