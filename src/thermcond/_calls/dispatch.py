"""Takes scalars, arrays and containers through a fluid's back end, and reports their bad states."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._basics.alerts import Once
from .._basics.types import Cause, Floats
from .._kernel import kernel, scalar_kernel
from .._thermo.scale import Scale, Shift
from .._transport.definition import Definition
from . import arrays
from .codes import CODES, Phase, Status
from .compiled_backend import NEEDS_SURFACE, CompiledBackend
from .containers import Elementwise, is_container, is_lazy
from .coolprop_backend import CoolPropBackend
from .request import LOCATE, ONE_VALUE, PAIR_INPUTS, Request, bits_of, named_columns
from .status import Subject, report
from .too_cold import is_too_cold

NUMBERS = frozenset((float, int, np.float64))

_MISSING = int(kernel.Code.MISSING)
_DOUBLE = np.dtype(np.float64)


def scalar_type(task: int, kind: type, columns: dict[str, int]) -> "kernel.ResultType":
    return scalar_kernel.ResultType(task, kind, columns, list(Status), list(Phase))


@lru_cache(maxsize=1024)
def _plain_type(task: int, fields: int, components: tuple[str, ...]) -> "kernel.ResultType":
    return scalar_type(task, float if task == ONE_VALUE else dict, named_columns(fields, components))


class Evaluator:
    """`shift` is always the scale of the call's h, u and s."""

    def __init__(
        self, definition: Definition, backend: str | None, scale: Scale, compiled: CompiledBackend | None = None
    ) -> None:
        if backend not in (None, "compiled", "coolprop"):
            raise ValueError(f"backend must be 'compiled' or 'coolprop', not {backend!r}")
        if compiled is None and (definition.substance.groups is not None or backend == "compiled"):
            compiled = CompiledBackend(definition)
        self.definition, self.scale, self.compiled = definition, scale, compiled
        self.backend = backend or ("coolprop" if compiled is None else "compiled")
        self.advice = Once()
        self._components = tuple(definition.mole_fractions())
        #: None on CoolProp, where a scalar goes the way of an array.
        self.scalar_engine: kernel.Engine | None = None
        self._source: CompiledBackend | CoolPropBackend
        if compiled is None or self.backend == "coolprop":
            self._source = CoolPropBackend(definition, compiled, scale.in_coolprop)
        else:
            self._source, self.scalar_engine = compiled, compiled.scalar_engine

    def values(self, request: Request, shift: Shift, a: Any, b: Any, out: Floats | None = None) -> Any:
        """The one value, or else a dict of the columns, of the inputs' kind."""
        if type(a) in NUMBERS and type(b) in NUMBERS and out is None and self.scalar_engine and abs(a) < 1e300 > abs(b):
            return self._of_scalars(request, shift, a, b)
        is_one = request.task == ONE_VALUE
        # A short cut for calls so small that the general way would take longer than the kernel.
        if (
            is_one
            and type(a) is type(b) is np.ndarray
            and out is None
            and a.dtype is b.dtype is _DOUBLE
            and a.ndim == b.ndim == 1
            and len(a) == len(b) <= arrays.CHUNK
        ):
            out = np.empty(len(a))
            if causes := self._source.run(request, shift, a, b, (out,)):
                self._report(request, shift, causes, out.shape)
            return out
        is_plain = not (is_container(a) or is_container(b))
        if is_one and is_plain:
            return self.one_array(request, shift, a, b, out)
        if out is not None:
            raise TypeError("out goes with plain NumPy inputs only")
        names = named_columns(request.fields, self._components)
        found = self.arrays(request, shift, a, b) if is_plain else self._of_containers(request, shift, a, b)
        return found if is_one else dict(zip(names, found if is_plain or len(names) > 1 else [found], strict=True))

    def _report(self, request: Request, shift: Shift, causes: list[Cause], shape: tuple[int, ...]) -> None:
        if not causes or request.errors == "ignore":
            return
        definition, compiled = self.definition, self.compiled

        def locate(pair: int, a: Floats, b: Floats, outputs: Mapping[str, Floats]) -> None:
            assert compiled is not None
            compiled.run(Request(LOCATE, pair, fields=bits_of(outputs)), shift, a, b, list(outputs.values()))

        def is_cold(state: Mapping[str, float]) -> bool:
            dome = compiled.dome if compiled else None
            return dome is not None and is_too_cold(locate, dome.T_min, bool(dome.T_shrinking), state)

        known = definition.name, definition.model, definition.substance, definition.for_kernel
        report(request, causes, shape, Subject(*known, is_cold))

    def _of_scalars(self, request: Request, shift: Shift, a: float, b: float) -> Any:
        assert self.scalar_engine is not None and self.compiled is not None
        task, pair, branch, interpolate, may_look_up, _, _, fields = request
        kind = _plain_type(task, fields, self._components)
        result, code = scalar_kernel.solve_one(
            self.scalar_engine, kind, pair, branch, interpolate, may_look_up, shift.h, shift.s, a, b
        )
        if code == NEEDS_SURFACE:
            self.compiled.build_for(task, fields)
            return self._of_scalars(request, shift, a, b)
        if code and code != _MISSING:
            self._report(request, shift, [(code, 1, 0, a, b)], ())
        return result

    def _of_containers(self, request: Request, shift: Shift, a: Any, b: Any) -> Any:
        if is_lazy(a) or is_lazy(b):
            request = request._replace(threads=request.threads or 1)  # the scheduler already gives each block a core
        outputs = {
            name: np.int8 if name in CODES else float for name in named_columns(request.fields, self._components)
        }
        method = Evaluator.arrays if len(outputs) > 1 else Evaluator.one_array
        return Elementwise(partial(method, self, request, shift), PAIR_INPUTS[request.pair], outputs)(a, b)

    def _inputs(self, request: Request, a: Any, b: Any) -> tuple[NDArray[Any], NDArray[Any], tuple[int, ...]]:
        first, second = PAIR_INPUTS[request.pair]
        a, b = arrays.numeric(first, a), arrays.numeric(second, b)
        return a, b, a.shape if a.shape == b.shape else arrays.common_shape({first: a, second: b})

    def _threads(self, request: Request) -> int | None:
        return request.threads if self.scalar_engine else 1  # CoolProp holds the GIL

    def one_array(self, request: Request, shift: Shift, a: Any, b: Any, out: Floats | None = None) -> Any:
        if request.task != ONE_VALUE:
            return self.arrays(request, shift, a, b)[0]
        a, b, shape = self._inputs(request, a, b)
        if out is None:
            result = np.empty(shape)
        else:
            arrays.check_out(out, shape)
            result, a, b = out, arrays.safe_beside(out, a), arrays.safe_beside(out, b)

        def work(_: int, a: Floats, b: Floats, values: Floats) -> list[Cause]:
            return self._source.run(request, shift, a, b, (values,), result.size)

        self._report(request, shift, arrays.in_chunks(work, (a, b), shape, result, self._threads(request)), shape)
        return result if shape or out is not None else float(result)

    def arrays(self, request: Request, shift: Shift, a: Any, b: Any) -> tuple[Any, ...]:
        a, b, shape = self._inputs(request, a, b)
        names = named_columns(request.fields, self._components)
        result: tuple[NDArray[Any], ...] = tuple(np.empty(shape, np.int8 if name in CODES else float) for name in names)
        flat = [field.reshape(-1) for field in result]

        def work(start: int, a: Floats, b: Floats) -> list[Cause]:
            return self._source.run(
                request, shift, a, b, [field[start : start + a.size] for field in flat], flat[0].size
            )

        self._report(request, shift, arrays.in_chunks(work, (a, b), shape, None, self._threads(request)), shape)
        if shape:
            return result
        return tuple(CODES.get(name, float)(field.item()) for name, field in zip(names, result, strict=True))


def made(
    definition: Definition,
    backend: str | None,
    follows: bool,
    carried: Sequence[Sequence[float]] | None = None,
    compiled: CompiledBackend | None = None,
) -> Evaluator:
    parts = [component.substance for component in definition.components]
    scale = Scale(definition.name, definition.substance, parts, follows, carried)
    return Evaluator(definition, backend, scale, compiled)
