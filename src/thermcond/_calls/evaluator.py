"""Evaluates one fluid on scalars, arrays and containers, on either back end, and reports its bad states."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._basics.alerts import StateError, StateWarning, warn
from .._basics.types import Cause, Floats, Unchecked
from .._kernel import kernel, scalar_kernel
from .._thermo.scale import REFERENCES, NoReferenceState, Scale, Shift
from .._thermo.surface_tension import surface_tension
from .._transport.definition import Definition
from . import arrays, stored
from .compiled_backend import LIQUID_PHASE, NEEDS_SURFACE, CompiledBackend, Request
from .containers import Elementwise, is_container, is_lazy
from .coolprop_backend import CoolPropBackend
from .results import CODES, FLASH_FIELDS, STATE_FIELDS, FlashState, Phase, State
from .status import PAIR_INPUTS, Status, describe, merged

# NumPy and Python take far longer over an enum than over its number.
CONDUCTIVITY, EVALUATE, FLASH = map(int, (kernel.Task.CONDUCTIVITY, kernel.Task.EVALUATE, kernel.Task.FLASH))
T_RHO, T_P, P_H, T_Q, P_Q, P_S, RHO_U = range(kernel.Pair.PAIR_COUNT)
_MISSING = int(kernel.Code.MISSING)
_CALORIC = (P_H, P_S, RHO_U)
_NUMBERS = frozenset((float, int, np.float64))
_DOUBLE = np.dtype(np.float64)
_NO_SHIFT = Shift(0.0, 0.0, ())
_SATURATED = Request(FLASH, P_Q, errors="ignore")
_PHASES = [Request(LIQUID_PHASE + is_vapour, P_Q, errors="ignore") for is_vapour in (0, 1)]
_STATE = scalar_kernel.ResultType(State, list(STATE_FIELDS), list(Status), list(Phase))
_FLASH_STATE = scalar_kernel.ResultType(FlashState, list(FLASH_FIELDS), list(Status), list(Phase))


def _not_quick(*_: object) -> None:
    return None


class Evaluator:
    def __init__(
        self, definition: Definition, backend: str | None, scale: Scale, compiled: CompiledBackend | None = None
    ) -> None:
        if backend not in (None, "compiled", "coolprop"):
            raise ValueError(f"backend must be 'compiled' or 'coolprop', not {backend!r}")
        if compiled is None and (definition.substance.groups is not None or backend == "compiled"):
            compiled = CompiledBackend(definition)
        self.definition, self.scale, self.compiled = definition, scale, compiled
        self.backend = backend or ("coolprop" if compiled is None else "compiled")
        self._source: CompiledBackend | CoolPropBackend
        self._scalars: kernel.Scalars | None = None
        self._saturation_only = definition.for_kernel.saturation_only
        self._last_pinned, self._names = self, tuple(self.mole_fractions())
        #: Takes the task, whether to interpolate, and T, p, rho, h, s, u and Q. None means: go the general way.
        self.quick: Callable[..., Any] = _not_quick
        if compiled is None or self.backend == "coolprop":
            self._source = CoolPropBackend(definition, compiled, scale.in_coolprop)
            return
        self._source = compiled
        shift, origin = scale.fixed or _NO_SHIFT, self if scale.fixed and definition.has_entropy else None
        self._scalars = scalar_kernel.Scalars(
            compiled.scalar_engine, _STATE, _FLASH_STATE, shift.h, shift.s, origin, self._names
        )
        if not self._saturation_only:
            self.quick = self._scalars.quick

    def record(self) -> Unchecked:
        """All of it as plain data, for `restored`."""
        return stored.record(self.definition, self.backend, self.scale)

    def __reduce__(self) -> tuple[Any, ...]:
        return restored, (self.record(),)

    def _on_scale(self, scale: Scale) -> "Evaluator":
        return Evaluator(self.definition, self.backend, scale, self.compiled)

    def pinned(self, shift: Shift) -> "Evaluator":
        """For work that runs later or elsewhere: h and s stay on this scale."""
        if (last := self._last_pinned).scale.fixed != shift:
            last = self._last_pinned = self._on_scale(self.scale.fixed_at(shift.molar))
        return last

    def with_reference(self, name: str) -> "Evaluator":
        if not isinstance(name, str) or (reference := REFERENCES.get(name.upper())) is None:
            raise ValueError(f"reference must be {', '.join(map(repr, REFERENCES))} or None, not {name!r}")
        request = Request(FLASH, T_Q if reference.given == "T" else P_Q, errors="ignore")
        found = self._on_scale(self.scale.moved_by(0.0, 0.0)).call(request, reference.value, 0.0)
        if np.isnan(found.h):
            raise NoReferenceState(
                f"reference={name!r} needs a saturated liquid at {reference.place}, which {self.definition.name} "
                f"does not have; choose another reference, or fixed_reference=True for CoolProp's"
            )
        return self._on_scale(self.scale.moved_by(reference.h - found.h, reference.s - found.s))

    @cached_property
    def complete(self) -> "Evaluator":
        """Itself; or for a fluid from a pickle that holds no entropy, the same fluid made anew."""
        if self.definition.has_entropy:
            return self
        twin = made(self.definition.made_anew(), self.backend, False)
        T, p = self.definition.substance.T_reducing * np.array([0.8, 0.8, 1.1]), np.array([1e4, 1e7, 1e7])
        anew = twin.call(Request(FLASH, T_P, errors="ignore"), T, p)
        old = self.call(Request(EVALUATE, P_H, errors="ignore"), p, anew.h)
        if not np.allclose([old.T, old.conductivity], [T, anew.conductivity], rtol=1e-8, atol=0):
            raise ValueError(
                f"this {self.definition.name} comes from a pickle of an earlier release, which holds no entropy, and "
                "it differs from the fluid that would be made here; make the Fluid again"
            )
        return twin

    def _report(self, request: Request, causes: list[Cause], shape: tuple[int, ...]) -> None:
        """At most one warning or error."""
        if not causes or request.errors == "ignore":
            return
        causes = merged(causes)
        message = describe(causes, request.pair, shape, self.definition, bool(request.branch))
        raises = request.errors == "raise" or (request.errors is None and not shape)
        if raises and any(code != Status.EXTRAPOLATED for code, *_ in causes):
            raise StateError(message)
        warn(StateWarning(message))

    def call(self, request: Request, a: Any, b: Any, out: Floats | None = None) -> Any:
        """A conductivity, a State or a FlashState, of the inputs' kind."""
        task, pair = request.task, request.pair
        if self._saturation_only and pair not in (T_Q, P_Q):
            raise ValueError(f"model {self.definition.model.name!r} holds at saturation only: pass Q=0 or Q=1")
        if not self.definition.has_entropy and (task == FLASH or pair == P_S):
            return self.complete.call(request, a, b, out)
        is_scalar = type(a) in _NUMBERS and type(b) in _NUMBERS and out is None
        shift = self.scale.shift(is_scalar) if task == FLASH or pair in _CALORIC else _NO_SHIFT
        origin = self.pinned(shift) if task == FLASH else None
        if is_scalar and self._scalars is not None and abs(a) < 1e300 > abs(b):
            return self._one(request, shift, a, b, origin)
        # A short cut for calls so small that the general way would take longer than the kernel.
        if (
            type(a) is type(b) is np.ndarray
            and task == CONDUCTIVITY
            and out is None
            and a.dtype is b.dtype is _DOUBLE
            and a.ndim == b.ndim == 1
            and len(a) == len(b) <= arrays.CHUNK
        ):
            out = np.empty(len(a))
            if causes := self._source.run(request, shift, a, b, (out,)):
                self._report(request, causes, out.shape)
            return out
        if task == CONDUCTIVITY and not (is_container(a) or is_container(b)):
            return self._conductivity(request, shift, a, b, out)
        if out is not None:
            raise TypeError("out goes with plain NumPy inputs only")
        found = self._through_containers(request, shift, a, b)
        if task == CONDUCTIVITY:
            return found
        result = (State if task == EVALUATE else FlashState)(*found)
        if origin:
            vars(result)["_origin"] = origin
        return result

    def _one(self, request: Request, shift: Shift, a: float, b: float, origin: "Evaluator | None") -> Any:
        assert self._scalars is not None and self.compiled is not None
        result, code = self._scalars.solve(*request[:5], shift.h, shift.s, a, b, origin)
        if code == NEEDS_SURFACE:
            self.compiled.build_surface()
            return self._one(request, shift, a, b, origin)
        if code and code != _MISSING:
            self._report(request, [(code, 1, 0, a, b)], ())
        return result

    def _outputs(self, task: int) -> dict[str, type]:
        if task >= LIQUID_PHASE:
            return FLASH_FIELDS | {f"x[{name}]": float for name in self.mole_fractions()}
        return {"conductivity": float} if task == CONDUCTIVITY else STATE_FIELDS if task == EVALUATE else FLASH_FIELDS

    def _through_containers(self, request: Request, shift: Shift, a: Any, b: Any) -> Any:
        if not (is_container(a) or is_container(b)):
            return self._fields(request, shift, a, b)
        if is_lazy(a) or is_lazy(b):
            request = request._replace(threads=request.threads or 1)  # the scheduler already gives each block a core
        method = Evaluator._conductivity if request.task == CONDUCTIVITY else Evaluator._fields
        function = partial(method, self, request, shift)
        return Elementwise(function, PAIR_INPUTS[request.pair], self._outputs(request.task))(a, b)

    def _arrays(self, request: Request, a: Any, b: Any) -> tuple[NDArray[Any], NDArray[Any], tuple[int, ...]]:
        first, second = PAIR_INPUTS[request.pair]
        a, b = arrays.numeric(first, a), arrays.numeric(second, b)
        return a, b, a.shape if a.shape == b.shape else arrays.common_shape({first: a, second: b})

    def _threads(self, request: Request) -> int | None:
        return request.threads if self._scalars else 1  # CoolProp holds the GIL

    def _conductivity(self, request: Request, shift: Shift, a: Any, b: Any, out: Floats | None = None) -> Any:
        a, b, shape = self._arrays(request, a, b)
        if out is None:
            result = np.empty(shape)
        else:
            arrays.check_out(out, shape)
            result, a, b = out, arrays.safe_beside(out, a), arrays.safe_beside(out, b)

        def work(_: int, a: Floats, b: Floats, values: Floats) -> list[Cause]:
            return self._source.run(request, shift, a, b, (values,))

        self._report(request, arrays.in_chunks(work, (a, b), shape, result, self._threads(request)), shape)
        return result if shape or out is not None else float(result)

    def _fields(self, request: Request, shift: Shift, a: Any, b: Any) -> tuple[Any, ...]:
        a, b, shape = self._arrays(request, a, b)
        outputs = self._outputs(request.task)
        result: tuple[NDArray[Any], ...] = tuple(np.empty(shape, dtype) for dtype in outputs.values())
        flat = [field.reshape(-1) for field in result]

        def work(start: int, a: Floats, b: Floats) -> list[Cause]:
            return self._source.run(request, shift, a, b, [field[start : start + a.size] for field in flat])

        self._report(request, arrays.in_chunks(work, (a, b), shape, None, self._threads(request)), shape)
        if shape:
            return result
        return tuple(CODES.get(name, float)(field.item()) for name, field in zip(outputs, result, strict=True))

    def mole_fractions(self) -> dict[str, float]:
        return {component.record["name"]: component.x for component in self.definition.components}

    def phase(self, is_vapour: bool, p: Any, Q: Any) -> FlashState:
        """One of the phases that coexist at (p, Q)."""
        names, shift = self._names, self.scale.fixed
        assert shift is not None
        if len(names) == 1:
            on_line = 0 * Q + is_vapour
            found = self.quick(FLASH, False, None, p, None, None, None, None, on_line) or self.call(
                _SATURATED, p, on_line
            )
            vars(found)["mole_fractions"] = {names[0]: 0 * found.Q + 1}
            return found
        assert self.compiled is not None
        if not self.compiled.has_phases:
            self.compiled.build_phases()
        if type(p) is float and self._scalars is not None:
            found = self._scalars.phase(is_vapour, p, Q)
        else:
            fields = self._through_containers(_PHASES[is_vapour], shift, p, Q)
            found = FlashState(*fields[: len(FLASH_FIELDS)])
            vars(found).update(_origin=self, mole_fractions=dict(zip(names, fields[len(FLASH_FIELDS) :], strict=True)))
        if not self._has_one_shift:
            vars(found).update(self._own_scale(found, list(found.mole_fractions.values())))
        return found

    @cached_property
    def _has_one_shift(self) -> bool:
        """Whether each component's zeros of h and s have moved by the same amount per mass."""
        shift, masses = self.scale.shift(), [[c.substance.molar_mass] for c in self.definition.components]
        return bool(np.allclose(np.divide(shift.molar, masses), [shift.h, shift.s], rtol=1e-12, atol=1e-9))

    def _own_scale(self, phase: FlashState, x: Sequence[Any]) -> dict[str, Any]:
        """CoolProp moves each component's zeros apart, so a phase's shift depends on its composition."""
        shift = self.scale.shift()
        mass = sum(share * c.substance.molar_mass for share, c in zip(x, self.definition.components, strict=True))
        h, s = (sum(share * own[k] for share, own in zip(x, shift.molar, strict=True)) / mass for k in (0, 1))
        return {"h": phase.h + (h - shift.h), "u": phase.u + (h - shift.h), "s": phase.s + (s - shift.s)}

    def surface_tension(self, T: Any, Q: Any, liquid_fractions: dict[str, Any]) -> Any:
        inputs = ("T", *["Q"] * (1 + len(liquid_fractions)))
        function = Elementwise(partial(Evaluator._surface_tension, self), inputs, {"surface_tension": float})
        return function(T, Q, *liquid_fractions.values())

    def _surface_tension(self, T: Floats, Q: Floats, *x: Floats) -> Any:
        parts = [component.substance for component in self.definition.components]
        values = surface_tension(self.definition.substance, parts, T, x) + 0 * Q
        return values if np.ndim(values) else float(values)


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


@lru_cache(maxsize=32)
def _rebuilt(packed: str | bytes) -> tuple[Definition, CompiledBackend | None]:
    """A worker is sent the same fluid with every task; this spares it building the engines each time."""
    definition = stored.definition_from(packed)
    return definition, None if definition.substance.groups is None else CompiledBackend(definition)


def restored(record: Unchecked) -> Evaluator:
    stored.require_known_format(record)
    definition, compiled = _rebuilt(record["definition"])
    return made(definition, record["backend"], record["follows"], record["shifts"], compiled)
