"""From a request to its result, on the fluid's scale of h and s."""

from typing import Any

import numpy as np

from ._basics.locks import cached_property
from ._basics.types import Floats, Unchecked
from ._calls import stored
from ._calls.codes import Phase
from ._calls.dispatch import NUMBERS, Evaluator, made
from ._calls.request import EVALUATE, FLASH, ONE_VALUE, P_H, P_Q, PAIR_INPUTS, T_P, T_Q, Request, bits_of
from ._kernel import scalar_kernel
from ._results.doubts import DOUBTED, warn_if_mixed
from ._results.layout import Layout
from ._results.phases import Phases
from ._results.states import FLASH_STATE, with_origin
from ._thermo.substance import CriticalPoint
from ._transport import association

CONDUCTIVITY, VISCOSITY = (Layout(ONE_VALUE, float, (name,)) for name in ("conductivity", "viscosity"))
_DOUBTED = bits_of(DOUBTED)


def warn_of_liquids(caller: Any, request: Request, a: Any, b: Any) -> None:
    """For a mixture with water or an alcohol. A flash's result warns by itself, when it is read."""
    if request.task == FLASH or not request.fields & _DOUBTED:
        return
    layout = FLASH_STATE.narrowed_to(())
    located = layout.requests[request.pair]._replace(branch=request.branch, errors="ignore", threads=request.threads)
    phase = caller.call(layout, located, a, b).phase
    is_liquid = (phase == Phase.LIQUID) | ((phase == Phase.TWO_PHASE) & request.interpolate)
    warn_if_mixed(caller.associating, caller.mole_fractions(), is_liquid)


class Caller:
    def __init__(self, evaluator: Evaluator) -> None:
        definition, scale = evaluator.definition, evaluator.scale
        self.evaluator, self._saturation_only = evaluator, definition.for_kernel.saturation_only
        self.name, self.model, self.backend = definition.name, definition.model, evaluator.backend
        self._unasked = scale.fixed or scale.unmoved
        self._last_phases = Phases(evaluator, self._unasked)
        self.shortcut: scalar_kernel.Shortcut | None = None
        may_warn = association.can_be_such_a_liquid(definition.substance, definition.components)
        self.associating = self._last_phases.associating if may_warn else ()
        if evaluator.scalar_engine and not (self._saturation_only or self.associating):
            offsets = scale.fixed[:2] if scale.fixed and definition.has_entropy else None
            source = self._last_phases if definition.has_entropy else None
            self.shortcut = scalar_kernel.Shortcut(evaluator.scalar_engine, offsets, source)

    def call(self, layout: Layout, request: Request, a: Any, b: Any, out: Floats | None = None) -> Any:
        """A value, a State or a FlashState, of the inputs' kind."""
        evaluator, task = self.evaluator, request.task
        if self._saturation_only and request.pair not in (T_Q, P_Q):
            raise ValueError(f"model {evaluator.definition.model.name!r} holds at saturation only: pass Q=0 or Q=1")
        if not evaluator.definition.has_entropy and (task == FLASH or "s" in PAIR_INPUTS[request.pair]):
            return self.complete.call(layout, request, a, b, out)
        if self.associating:
            warn_of_liquids(self, request, a, b)
        shift = self._unasked
        if evaluator.scale.follows and request.needs_scale:
            shift = evaluator.scale.shift(type(a) in NUMBERS and type(b) in NUMBERS and out is None)
        values = evaluator.values(request, shift, a, b, out)
        if task != FLASH:
            return values if task == ONE_VALUE else layout.result(values)
        if (phases := self._last_phases).shift != shift:
            phases = self._last_phases = Phases(evaluator, shift)
        origin = phases, values.pop("place_a"), values.pop("place_b"), None
        return with_origin(layout.result(values), origin)

    def record(self) -> Unchecked:
        return stored.record(self.evaluator)

    def critical_point(self) -> CriticalPoint:
        return CriticalPoint(*self.complete.evaluator.definition.substance.saturation["critical"])

    def molar_mass(self) -> float:
        return self.evaluator.definition.substance.molar_mass

    def mole_fractions(self) -> dict[str, float]:
        return self.evaluator.definition.mole_fractions()

    @property
    def complete(self) -> "Caller":
        """Itself; or for a fluid from a pickle that holds no entropy, the same fluid made anew."""
        return self if self.evaluator.definition.has_entropy else self._twin

    @cached_property
    def _twin(self) -> "Caller":
        old, definition = self.evaluator, self.evaluator.definition
        twin = made(definition.made_anew(), old.backend, False)
        T, p = definition.substance.T_reducing * np.array([0.8, 0.8, 1.1]), np.array([1e4, 1e7, 1e7])
        anew = twin.values(Request(FLASH, T_P, errors="ignore"), twin.scale.shift(), T, p)
        request = Request(EVALUATE, P_H, errors="ignore", fields=bits_of(("T", "conductivity")))
        then = old.values(request, old.scale.shift(), p, anew["h"])
        if not np.allclose([then["T"], then["conductivity"]], [T, anew["conductivity"]], rtol=1e-8, atol=0):
            raise ValueError(
                f"this {definition.name} comes from a pickle of an earlier release, which holds no entropy, and "
                "it differs from the fluid that would be made here; make the Fluid again"
            )
        return Caller(twin)
