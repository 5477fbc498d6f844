"""How the equations answer a property function: its readings, and their columns. plan.pxi describes them."""

from collections.abc import Sequence
from typing import NamedTuple

from .._kernel import kernel
from .._kernel.request import COLUMNS, FLASH, LOCATOR_FIELDS, P_Q, T_Q, WHOLE, Question, Request, bits_of
from .._results.phases import PHASE_NAMES, TASKS
from .._thermo.reference_state import Offsets, Reference
from .signature import Inputs, Output

_C_PAIR, _C_REFERENCE, _, _C_FILLED_Q, _C_ZERO, _, _C_FLASH, _ = map(int, kernel.BatchColumn)
_C_LOCATOR = _C_FLASH + COLUMNS["locator_a"]


class Reading(NamedTuple):
    request: Request
    first_input: int
    first_field: int


class PlannedOutput(NamedTuple):
    column: int
    column_outside: int
    task: int
    field: int
    question: Question


class Fractions(NamedTuple):
    inputs: tuple[int, ...]
    masses: list[float]
    below_zero: float
    sum_tolerance: float


class Plan:
    """`reference` is the named reference state that each composition is put on, if fractions are inputs."""

    def __init__(
        self,
        inputs: Inputs,
        outputs: Sequence[Output],
        fills: bool,
        offsets: Offsets,
        fractions: Fractions | None = None,
        reference: Reference | None = None,
    ) -> None:
        self.is_swapped, self.input_count = inputs.is_swapped, 1 + max((1, *inputs.fractions))
        self.offsets, self.fractions, self.fills = offsets, fractions, fills
        # As `flash` with these fields, so that the statuses are the same too.
        fields = bits_of({"status", "phase", *(each.field for each in outputs)} - {"surface_tension"})
        flash = Request(FLASH, inputs.pair, fields=fields | bits_of(LOCATOR_FIELDS))
        self.reference = reference if flash.needs_offsets else None
        self.readings: list[Reading] = []
        self.column_count = _C_LOCATOR + len(LOCATOR_FIELDS)
        if self.reference:
            pair = T_Q if self.reference.given == "T" else P_Q
            self._read(Request(FLASH, pair, fields=bits_of(("h", "s", *LOCATOR_FIELDS))), _C_REFERENCE)
        self.readings.append(Reading(flash, _C_PAIR, _C_FLASH))
        self._first_fields: dict[str | None, int] = {None: _C_FLASH}
        for phase_name in PHASE_NAMES:
            if any(each.phase_name == phase_name and each.field != "surface_tension" for each in outputs):
                self._first_fields[phase_name] = self._read(Request(TASKS[phase_name], P_Q, fields=fields))
        self._derivatives: dict[Question, int] = {}
        self.outputs = list(map(self._planned, outputs))

    def _planned(self, output: Output) -> PlannedOutput:
        column, field = self._column(output), COLUMNS["derivative" if output.question else output.field]
        outside = _filled(output, column) if self.fills else column
        return PlannedOutput(column, outside, TASKS[output.phase_name], field, output.question or (0, 0, 0))

    def _read(self, request: Request, first_input: int = _C_LOCATOR) -> int:
        """Adds a reading, whose fields take the next free columns. Returns the column of its Field 0."""
        lowest = (request.fields & -request.fields).bit_length() - 1
        self.readings.append(Reading(request, first_input, self.column_count - lowest))
        self.column_count += request.fields.bit_length() - lowest
        return self.readings[-1].first_field

    def _column(self, output: Output) -> int:
        if output.question:
            return self._derivative(output.question)
        if output.field != "surface_tension":
            return self._first_fields[output.phase_name] + COLUMNS[output.field]
        return (
            self._read(Request(TASKS[output.phase_name], P_Q, fields=bits_of([output.field]))) + COLUMNS[output.field]
        )

    def _derivative(self, question: Question) -> int:
        if question not in self._derivatives:
            of, by, constant = question
            first = self._read(Request(WHOLE, P_Q, fields=bits_of(("derivative", "exchanged")), question=question))
            self._derivatives[question] = first + COLUMNS["derivative"]
            if constant != COLUMNS["Q"]:
                self._derivatives[of, constant, by] = first + COLUMNS["exchanged"]
        return self._derivatives[question]


def _filled(output: Output, column: int) -> int:
    if output.question:
        return column
    return {"Q": _C_FILLED_Q, "surface_tension": _C_ZERO}.get(output.field, _C_FLASH + COLUMNS[output.field])
