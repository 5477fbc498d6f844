"""Evaluates one fluid on plain arrays, on either back end, and reports its bad states."""

import pickle
import uuid
from collections import OrderedDict
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _two_phase
from ._bulk import BulkStates
from ._compiled import Engines
from ._definition import Definition
from ._enthalpy_scale import EnthalpyScale, call_ended
from ._kernel import kernel
from ._state import FIELD_TYPES, public_fields
from ._status import PAIR_INPUTS, StateError, StateWarning, Status, causes_in, describe, merged, warn
from ._types import Cause, Floats

# NumPy takes far longer over an enum than over its number.
_ROWS, _STATUS_ROW, _CONDUCTIVITY_ROW = map(
    int, (kernel.Field.FIELD_COUNT, kernel.Field.F_STATUS, kernel.Field.F_CONDUCTIVITY)
)
P_H = int(kernel.Pair.P_H)
_SATURATED = (kernel.Pair.T_Q, kernel.Pair.P_Q)


class Request(NamedTuple):
    pair: int
    branch: int = 0
    interpolate: bool = False
    errors: str | None = None
    threads: int | None = None


class Solver:
    def __init__(
        self,
        definition: Definition,
        backend: str | None,
        scale: EnthalpyScale,
        engines: Engines | None = None,
    ) -> None:
        if backend not in (None, "compiled", "coolprop"):
            raise ValueError(f"backend must be 'compiled' or 'coolprop', not {backend!r}")
        if engines is None and (definition.substance.terms is not None or backend == "compiled"):
            engines = Engines(definition)
        self.definition, self.scale, self._engines = definition, scale, engines
        self.backend = backend or ("coolprop" if engines is None else "compiled")
        self._bulk = BulkStates(definition, engines, scale.in_coolprop) if self.backend == "coolprop" else None
        self._base_offset = 0.0 if engines is None else engines.h_offset
        self._packed: tuple[str, bytes] | None = None
        #: Set if a call may go straight to the kernel.
        self.direct = engines if self._bulk is None and not definition.table.saturation_only else None

    def __reduce__(self) -> tuple[Any, ...]:
        if self._packed is None:
            self._packed = uuid.uuid4().hex, pickle.dumps(self.definition)
        return _restore, (*self._packed, self.backend, self.scale.follows, self.scale.to_carry())

    def pinned(self) -> "Solver":
        """For work that runs later or elsewhere: h stays on the scale now in force."""
        scale = EnthalpyScale(self.definition, False, self.scale.to_carry())
        return Solver(self.definition, self.backend, scale, self._engines)

    def h_offset(self) -> float:
        return self._base_offset + self.scale.shift()

    def _source(self, pair: int) -> "BulkStates | kernel.Engine":
        if self._bulk is not None:
            return self._bulk
        assert self._engines is not None
        return self._engines[pair]

    def _rows(self, request: Request, offset: float, a: Floats, b: Floats) -> tuple[Floats, list[Cause]]:
        def fields(pair: int, a: Floats, b: Floats, out: Floats) -> None:
            self._source(pair).fields(pair, request.branch, offset, a, b, out)

        rows = np.empty((_ROWS, a.size))
        fields(request.pair, a, b, rows)
        report = rows[_STATUS_ROW]
        if request.interpolate and not request.branch:
            report = _two_phase.interpolate(fields, request.pair, a, b - offset, rows)
        return rows, causes_in(report, a, b)

    def _prepare(self, request: Request, a: Any, b: Any) -> tuple[NDArray[Any], NDArray[Any], tuple[int, ...], float]:
        if self.definition.table.saturation_only and request.pair not in _SATURATED:
            raise ValueError(f"model {self.definition.model.name!r} holds at saturation only: pass Q=0 or Q=1")
        first, second = PAIR_INPUTS[request.pair]
        a, b = _arrays.numeric(first, a), _arrays.numeric(second, b)
        shape = a.shape if a.shape == b.shape else _arrays.common_shape({first: a, second: b})
        self._source(request.pair)  # built here, before any thread needs it
        return a, b, shape, self.h_offset() if request.pair == P_H else 0.0

    def _threads(self, request: Request) -> int | None:
        return request.threads if self._bulk is None else 1  # CoolProp holds the GIL

    def finish(self, request: Request, causes: list[Cause], shape: tuple[int, ...]) -> None:
        """Ends a call, with at most one warning or error."""
        if request.pair == P_H:
            call_ended()
        if not causes or request.errors == "ignore":
            return
        causes = merged(causes)
        message = describe(causes, request.pair, shape, self.definition, bool(request.branch))
        raises = request.errors == "raise" or (request.errors is None and not shape)
        if raises and any(code != Status.EXTRAPOLATED for code, *_ in causes):
            raise StateError(message)
        warn(StateWarning(message))

    def conductivity(self, request: Request, a: Any, b: Any, out: Floats | None = None) -> Any:
        a, b, shape, offset = self._prepare(request, a, b)
        if out is None:
            result = np.empty(shape)
        else:
            _arrays.check_out(out, shape)
            result, a, b = out, _arrays.safe_beside(out, a), _arrays.safe_beside(out, b)

        def work(_: int, a: Floats, b: Floats, values: Floats) -> list[Cause]:
            if self.direct is not None and not request.interpolate:
                return self.direct[request.pair].conductivity(request.pair, request.branch, offset, a, b, values)
            rows, causes = self._rows(request, offset, a, b)
            values[:] = rows[_CONDUCTIVITY_ROW]
            return causes

        self.finish(request, _arrays.in_chunks(work, (a, b), shape, result, self._threads(request)), shape)
        return result if shape or out is not None else float(result)

    def evaluate(self, request: Request, a: Any, b: Any) -> tuple[Any, ...]:
        """The values of State's fields."""
        a, b, shape, offset = self._prepare(request, a, b)
        if not shape:  # cycle solvers ask for one state at a time
            rows, causes = self._rows(request, offset, np.array([a], float), np.array([b], float))
            *values, status = public_fields(rows[:, 0].tolist(), self.definition.table.uncertainty)
            self.finish(request, causes, shape)
            return (*values, Status(status))
        result: tuple[NDArray[Any], ...] = tuple(np.empty(shape, dtype) for dtype in FIELD_TYPES.values())

        def work(start: int, a: Floats, b: Floats) -> list[Cause]:
            rows, causes = self._rows(request, offset, a, b)
            for field, values in zip(result, public_fields(rows, self.definition.table.uncertainty), strict=True):
                field.reshape(-1)[start : start + a.size] = values
            return causes

        self.finish(request, _arrays.in_chunks(work, (a, b), shape, None, self._threads(request)), shape)
        return result


#: A worker is sent the same fluid with every task; this spares it building the engines each time.
_restored: OrderedDict[str, tuple[Definition, Engines | None]] = OrderedDict()
_MOST_RESTORED = 32


def _restore(token: str, packed: bytes, backend: str, follows: bool, shift: float) -> Solver:
    definition, engines = _restored.pop(token, None) or (pickle.loads(packed), None)
    solver = Solver(definition, backend, EnthalpyScale(definition, follows, shift), engines)
    solver._packed = token, packed
    _restored[token] = definition, solver._engines
    if len(_restored) > _MOST_RESTORED:
        _restored.popitem(last=False)
    return solver
