"""Takes scalars, arrays and containers through a fluid's back end, and reports their bad states."""

from collections.abc import Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from .._basics.alerts import Once
from .._basics.types import Cause, Floats
from .._kernel import kernel, scalar_kernel
from .._kernel.request import FLASH_FIELDS, ONE_VALUE, PAIR_INPUTS, Request, dtype_of, named_columns
from .._thermo.reference_state import Offsets, ReferenceState
from .._transport.definition import Definition
from . import arrays
from .codes import CODES, Phase, Status
from .compiled_backend import CompiledBackend
from .containers import elementwise, is_container, is_lazy
from .coolprop_backend import CoolPropBackend
from .fluid_info import info_of
from .status import report

NUMBERS = frozenset((float, int, np.float64))

_MISSING = int(kernel.Code.MISSING)
_DOUBLE = np.dtype(np.float64)

#: Without tables a state takes some hundred times as long, so threads share fewer.
SLOW_CHUNK = 512


def scalar_type(task: int, kind: type, columns: dict[str, int]) -> "kernel.ResultType":
    return scalar_kernel.ResultType(task, kind, columns, list(Status), list(Phase))


@lru_cache(maxsize=1024)
def _plain_type(task: int, fields: int, components: tuple[str, ...]) -> "kernel.ResultType":
    return scalar_type(task, float if task == ONE_VALUE else dict, named_columns(fields, components))


class Evaluator:
    """`offsets` always lead to the reference state of the call's h, u and s.

    `inputs` are a pair's two values, or a Locator. A fluid without a composition of its own then takes one: the mole
    fractions, and perhaps further offsets of h and s per mass.
    """

    def __init__(
        self,
        definition: Definition,
        backend: str | None,
        reference_state: ReferenceState,
        compiled: CompiledBackend | None = None,
    ) -> None:
        if backend not in (None, "compiled", "coolprop"):
            raise ValueError(f"backend must be 'compiled' or 'coolprop', not {backend!r}")
        if compiled is None and (definition.substance.groups is not None or backend == "compiled"):
            compiled = CompiledBackend(definition)
        self.definition, self.reference_state, self.compiled = definition, reference_state, compiled
        self.backend = backend or ("coolprop" if compiled is None else "compiled")
        self.advice = Once()
        self._components = tuple(definition.mole_fractions())
        #: None on CoolProp and with arrays of fractions, where a scalar goes the way of an array.
        self.scalar_engine: kernel.Engine | None = None
        self._source: CompiledBackend | CoolPropBackend
        if compiled is None or self.backend == "coolprop":
            self._source = CoolPropBackend(definition, compiled, reference_state.in_coolprop)
        else:
            self._source, self.scalar_engine = compiled, compiled.dome and compiled.scalar_engine

    def values(self, request: Request, offsets: Offsets, inputs: Sequence[Any], out: Floats | None = None) -> Any:
        """The one value, or else a dict of the columns, of the inputs' kind."""
        a, b, is_one = inputs[0], inputs[1], request.task == ONE_VALUE
        if out is None and self.scalar_engine:
            if type(a) in NUMBERS and type(b) in NUMBERS and abs(a) < 1e300 > abs(b):
                kind = _plain_type(request.task, request.fields, self._components)
                result, code = scalar_kernel.solve_one(self.scalar_engine, kind, request, offsets, *inputs)
                if code and code != _MISSING:
                    self._report(request, offsets, [(code, 1, 0, a, b)], ())
                return result
            # A short cut for calls so small that the general way would take longer than the kernel.
            is_flat = is_one and type(a) is type(b) is np.ndarray and a.ndim == b.ndim == 1
            if is_flat and a.dtype is b.dtype is _DOUBLE and len(a) == len(b) <= arrays.CHUNK:
                out = np.empty(len(a))
                if causes := self._source.run(request, offsets, inputs, (out,)):
                    self._report(request, offsets, causes, out.shape)
                return out
        names = named_columns(request.fields, self._components)
        if not any(map(is_container, inputs)):
            found = self.of_arrays(request, offsets, *inputs, out=out)
        elif out is None:
            found = self._of_containers(request, offsets, inputs)
        else:
            raise TypeError("out goes with plain NumPy inputs only")
        return found if is_one else dict(zip(names, found if len(names) > 1 else [found], strict=True))

    def _of_containers(self, request: Request, offsets: Offsets, inputs: Sequence[Any]) -> Any:
        if any(map(is_lazy, inputs)):
            request = request._replace(threads=request.threads or 1)  # the scheduler already gives each block a core
        names = list(named_columns(request.fields, self._components))
        if request.question:
            names[0] = "d{}/d{}|{}".format(*(FLASH_FIELDS[column] for column in request.question))
        outputs = {name: dtype_of(name) for name in names}
        function = partial(Evaluator.of_arrays, self, request, offsets)
        return elementwise(function, PAIR_INPUTS[request.pair], outputs, *inputs)

    def of_arrays(self, request: Request, offsets: Offsets, *given: Any, out: Floats | None = None) -> Any:
        """An array for each of the request's fields, or for a single field just that array."""
        first, second = PAIR_INPUTS[request.pair]
        inputs = [arrays.numeric(first, given[0]), arrays.numeric(second, given[1]), *map(np.asarray, given[2:])]
        shape, names = inputs[0].shape, named_columns(request.fields, self._components)
        if len(inputs) > 2 or inputs[1].shape != shape:
            shape = arrays.common_shape(dict(zip((first, second, "the fractions"), inputs, strict=False)))
        found: list[Any]
        if out is None:
            found = [np.empty(shape, dtype_of(name)) for name in names]
            flat = [field.reshape(-1) for field in found]
        else:
            arrays.check_out(out, shape)
            found, inputs = [out], [arrays.safe_beside(out, each) for each in inputs]

        def work(start: int, *chunks: Floats) -> list[Cause]:
            outputs = [field[start : start + chunks[0].size] for field in flat] if out is None else chunks[-1:]
            return self._source.run(request, offsets, chunks[: len(inputs)], outputs, found[0].size)

        threads = 1 if self.backend == "coolprop" and not request.question else request.threads  # it holds the GIL
        chunk = arrays.CHUNK if self.definition.has_own_composition else SLOW_CHUNK
        if causes := arrays.in_chunks(work, inputs, shape, out, threads, chunk):
            self._report(request, offsets, causes, shape, inputs[2:])
        if not shape and out is None:
            found = [CODES.get(name, float)(field.item()) for name, field in zip(names, found, strict=True)]
        return tuple(found) if len(found) > 1 else found[0]

    def _report(
        self,
        request: Request,
        offsets: Offsets,
        causes: list[Cause],
        shape: tuple[int, ...],
        composition: Sequence[Any] = (),
    ) -> None:
        if request.errors != "ignore":
            info_at = partial(info_of, self.definition, self.compiled, offsets, composition, shape)
            report(request, causes, shape, self._components, info_at)


def made(
    definition: Definition,
    backend: str | None,
    follows: bool,
    carried: Sequence[Sequence[float]] | None = None,
    compiled: CompiledBackend | None = None,
) -> Evaluator:
    parts = [component.substance for component in definition.components]
    reference_state = ReferenceState(definition.name, definition.substance, parts, follows, carried)
    return Evaluator(definition, backend, reference_state, compiled)
