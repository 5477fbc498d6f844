"""From a request to its result, on the fluid's reference state."""

import copy
from functools import partial
from typing import Any

import numpy as np

from ._basics.locks import cached_property
from ._basics.types import Floats
from ._calls import compositions
from ._calls.codes import Phase
from ._calls.compositions import Composition
from ._calls.containers import elementwise
from ._calls.dispatch import NUMBERS, Evaluator, made
from ._kernel import scalar_kernel
from ._kernel.request import EVALUATE, FLASH, ONE_VALUE, P_H, P_Q, PAIR_INPUTS, T_P, T_Q, Request, bits_of
from ._results.doubts import DOUBTED, warn_if_mixed
from ._results.layout import Layout
from ._results.phases import Phases
from ._results.states import FLASH_STATE, with_origin
from ._thermo.equilibria import Extrema
from ._thermo.substance import CriticalPoint
from ._transport import association

CONDUCTIVITY, VISCOSITY = (Layout(ONE_VALUE, float, (name,)) for name in ("conductivity", "viscosity"))
_DOUBTED = bits_of(DOUBTED)


class Caller:
    def __init__(self, evaluator: Evaluator, composition: Composition = ()) -> None:
        definition, reference_state = evaluator.definition, evaluator.reference_state
        self.evaluator, self.composition = evaluator, composition
        self._saturation_only, self._unasked = (
            definition.for_kernel.saturation_only,
            reference_state.fixed or reference_state.unmoved,
        )
        self._last_phases = Phases(evaluator, composition, self._unasked)
        self.shortcut: scalar_kernel.Shortcut | None = None
        may_warn = composition or association.can_be_such_a_liquid(definition.substance, definition.components)
        self._associating = self._last_phases.associating if may_warn else ()
        if evaluator.scalar_engine and not (self._saturation_only or self._associating):
            offsets, source = (reference_state.fixed, self._last_phases) if definition.has_entropy else (None, None)
            self.shortcut = scalar_kernel.Shortcut(evaluator.scalar_engine, offsets, source)

    def call(self, layout: Layout, request: Request, a: Any, b: Any, out: Floats | None = None) -> Any:
        """A value, a State or a FlashState, of the inputs' kind."""
        evaluator, task = self.evaluator, request.task
        if self._saturation_only and request.pair not in (T_Q, P_Q):
            raise ValueError(f"model {evaluator.definition.model.name!r} holds at saturation only: pass Q=0 or Q=1")
        if not evaluator.definition.has_entropy and (task == FLASH or "s" in PAIR_INPUTS[request.pair]):
            return self.complete.call(layout, request, a, b, out)
        if self._associating and task != FLASH and request.fields & _DOUBTED:
            self._warn_of_liquids(request, a, b)
        offsets = self._unasked
        if evaluator.reference_state.follows and request.needs_offsets:
            is_scalar = type(a) in NUMBERS and type(b) in NUMBERS and out is None and not self.composition
            offsets = evaluator.reference_state.offsets(is_scalar)
        values = evaluator.values(request, offsets, (a, b, *self.composition), out)
        if task != FLASH:
            return values if task == ONE_VALUE else layout.result(values)
        if (phases := self._last_phases).offsets != offsets:
            phases = self._last_phases = Phases(evaluator, self.composition, offsets)
        origin = phases, (values.pop("locator_a"), values.pop("locator_b"), values.pop("locator_kind")), None
        return with_origin(layout.result(values), origin)

    def _warn_of_liquids(self, request: Request, a: Any, b: Any) -> None:
        """For a mixture with water or an alcohol. A flash's result warns by itself, when it is read."""
        layout = FLASH_STATE.narrowed_to(())
        located = request._replace(task=FLASH, fields=layout.requests[0].fields, interpolate=False, errors="ignore")
        phase = self.call(layout, located._replace(may_look_up=False), a, b).phase
        is_liquid = (phase == Phase.LIQUID) | ((phase == Phase.TWO_PHASE) & request.interpolate)
        warn_if_mixed(self._associating, self.mole_fractions(), is_liquid)

    def mole_fractions(self) -> dict[str, Any]:
        return self._last_phases.feed()

    def mass_fractions(self) -> dict[str, Any]:
        x, whole, components = self.mole_fractions(), self.molar_mass(), self.evaluator.definition.components
        return {name: x[name] * each.substance.molar_mass / whole for name, each in zip(x, components, strict=True)}

    def _at_each_composition(self, function: Any, names: tuple[str, ...]) -> Any:
        x = self.composition[: len(self.evaluator.definition.components)]
        return elementwise(partial(function, self.evaluator), (), dict.fromkeys(names, float), *x)

    @cached_property
    def _extrema(self) -> Extrema:
        return Extrema(*self._at_each_composition(compositions.extrema, Extrema._fields))

    def critical_point(self) -> CriticalPoint:
        if self.composition:
            return copy.deepcopy(self._extrema.critical_point)
        return CriticalPoint(*self.complete.evaluator.definition.substance.saturation["critical"])

    def molar_mass(self) -> Any:
        if self.composition:
            return self._at_each_composition(compositions.molar_mass, ("molar_mass",))
        return self.evaluator.definition.substance.molar_mass

    @property
    def complete(self) -> "Caller":
        """Itself; or for a fluid from a pickle that holds no entropy, the same fluid made anew."""
        return self if self.evaluator.definition.has_entropy else self._made_anew

    @cached_property
    def _made_anew(self) -> "Caller":
        old, definition = self.evaluator, self.evaluator.definition
        new = made(definition.made_anew(), old.backend, False)
        T, p = definition.substance.T_reducing * np.array([0.8, 0.8, 1.1]), np.array([1e4, 1e7, 1e7])
        anew = new.values(Request(FLASH, T_P, errors="ignore"), new.reference_state.offsets(), (T, p))
        request = Request(EVALUATE, P_H, errors="ignore", fields=bits_of(("T", "conductivity")))
        then = old.values(request, old.reference_state.offsets(), (p, anew["h"]))
        if not np.allclose([then["T"], then["conductivity"]], [T, anew["conductivity"]], rtol=1e-8, atol=0):
            raise ValueError(
                f"this {definition.name} comes from a pickle of an earlier release, which holds no entropy, and "
                "it differs from the fluid that would be made here; make the Fluid again"
            )
        return Caller(new)
