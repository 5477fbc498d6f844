"""What a flash finds only when it is read: the coexisting phases, their compositions and their surface tension."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol, TypeAlias

import numpy as np

from .._basics.alerts import Once
from .._basics.types import Unchecked
from .._calls import tension
from .._calls.containers import Elementwise
from .._calls.dispatch import Evaluator
from .._calls.request import (
    CALORIC,
    FLASH,
    LIQUID_PHASE,
    P_Q,
    VAPOUR_PHASE,
    Request,
    fraction_bits,
)
from .._catalogue.names import find_blend
from .._kernel import scalar_kernel
from .._thermo.scale import Shift, per_mass
from .._transport.association import associating
from .._transport.definition import Definition
from . import derivatives
from .derivatives import Question
from .layout import Layout

SIDES = ("liquid", "vapour")

TASKS = {None: FLASH, "liquid": LIQUID_PHASE, "vapour": VAPOUR_PHASE}


def not_quick(*_: object) -> None:
    return None


class Source(Protocol):
    """p and Q are a state's PLACE_FIELDS. Outside the dome they hold -T and rho, so p is positive only in and on it.

    `side` is one of SIDES, or None for the whole.
    """

    #: What to tell whoever reads a phase, and whether that has been done.
    caveat: str | None
    advice: Once
    #: See Shortcut.phase. None means: go the general way.
    quick: Callable[..., Any]
    #: Not if the places came from a pickle that holds them only for the dome.
    has_derivatives: bool
    tension_is_estimate: bool
    #: The components that spoil the transport of a liquid.
    associating: tuple[str, ...]

    def phase(self, layout: Layout, p: Any, Q: Any, side: str) -> dict[str, Any]: ...
    def mole_fractions(self, p: Any, Q: Any, side: str | None) -> dict[str, Any]: ...
    def surface_tension(self, p: Any, Q: Any, side: str | None) -> Any: ...
    def derivatives(self, question: Question, p: Any, Q: Any, side: str | None) -> Sequence[Any]:
        """The one that is asked for, and perhaps that with `by` and `constant` exchanged."""


#: The source, p, Q and the side. Nobody else holds these p and Q, so nobody can change them.
Origin: TypeAlias = tuple[Source, Any, Any, str | None]


class Phases:
    """The source that computes them, on the scale of the flash."""

    def __init__(self, evaluator: Evaluator, shift: Shift, has_derivatives: bool = True) -> None:
        self.has_derivatives = has_derivatives
        self.evaluator, self.shift, self.advice = evaluator, shift, evaluator.advice
        self._definition = definition = evaluator.definition
        self.is_blend = len(definition.components) > 1
        self.caveat = None if self.is_blend or definition.substance.is_pure else _pseudo_pure_caveat(definition.name)
        self._has_one_shift = _has_one_shift(definition, shift)
        self.tension_is_estimate, self.associating = definition.tension_is_estimate, associating(definition.components)
        self.quick: Callable[..., Any] = not_quick
        if evaluator.scalar_engine and self._has_one_shift and not self.associating:
            self.quick = scalar_kernel.Shortcut(evaluator.scalar_engine, shift[:2], None).phase

    def phase(self, layout: Layout, p: Any, Q: Any, side: str) -> dict[str, Any]:
        request = layout.phase_requests[side]
        values = self.evaluator.values(request, self.shift, p, Q)
        if request.fields & CALORIC and not self._has_one_shift:
            values |= {name: values[name] + by for name, by in self._own_shifts(p, Q, side).items() if name in values}
        return values

    def _own_shifts(self, p: Any, Q: Any, side: str) -> dict[str, Any]:
        """CoolProp moves each component's zeros apart, so a phase's shift depends on its composition."""
        shift, x = self.shift, self.mole_fractions(p, Q, side).values()
        mass = sum(share * c.substance.molar_mass for share, c in zip(x, self._definition.components, strict=True))
        h, s = per_mass(shift.molar, x, mass)
        return {"h": h - shift.h, "u": h - shift.h, "s": s - shift.s}

    def mole_fractions(self, p: Any, Q: Any, side: str | None) -> dict[str, Any]:
        whole = self._definition.mole_fractions()
        if side is None:
            return whole
        request = Request(TASKS[side], P_Q, errors="ignore", fields=fraction_bits(len(whole)))
        return dict(zip(whole, self.evaluator.values(request, self.shift, p, Q).values(), strict=True))

    def surface_tension(self, p: Any, Q: Any, side: str | None) -> Any:
        if type(p) is float and not p > 0:
            return math.nan
        if side and not self.is_blend:  # a pseudo-pure blend's phases each have their own temperature
            Q = 0 * Q + SIDES.index(side)
        function = partial(tension.of_fluid, self.evaluator)
        return Elementwise(function, ("p", "Q"), {"surface_tension": float})(p, Q)

    def derivatives(self, question: Question, p: Any, Q: Any, side: str | None) -> Sequence[Any]:
        return derivatives.computed(self.evaluator, TASKS[side], question, p, Q)


def _has_one_shift(definition: Definition, shift: Shift) -> bool:
    """Whether each component's zeros of h and s have moved by the same amount per mass."""
    return all(
        math.isclose(own / component.substance.molar_mass, whole, rel_tol=1e-12, abs_tol=1e-9)
        for component, molar in zip(definition.components, shift.molar, strict=True)
        for own, whole in zip(molar, shift[:2], strict=True)
    )


def _pseudo_pure_caveat(name: str) -> str:
    mixture = f"{name}.mix" if find_blend(name) else "a mixture of its components"
    return (
        f"{name} is a pseudo-pure fluid: its liquid and vapour are the bubble and dew points at the state's p, which "
        f"lie off its T by up to the glide. For the phases that coexist, use {mixture}"
    )


class KeptPhases:
    """The source of a small result from a pickle: the numbers themselves, in place of a fluid."""

    def __init__(self, numbers: Unchecked) -> None:
        self.numbers, self.caveat, self.advice = numbers, numbers["caveat"], Once()
        self.has_derivatives = "slopes" in numbers
        self.tension_is_estimate = numbers.get("tension_is_estimate", len(numbers["mole_fractions"][None]) > 1)
        self.associating = numbers.get("associating", ())
        self.quick: Callable[..., Any] = not_quick

    @classmethod
    def of(cls, source: Source, layout: Layout, p: Any, Q: Any) -> "KeptPhases":
        with_tension = (None, *SIDES) if "surface_tension" in layout.names else ()
        in_dome = bool(np.any(p > 0))
        slopes = {
            side: derivatives.slopes(partial(source.derivatives, p=p, Q=Q, side=side), in_dome)
            for side in ((None, *SIDES) if in_dome else (None,))
            if source.has_derivatives
        }
        return cls(
            {
                **({"slopes": slopes} if slopes else {}),
                "caveat": source.caveat,
                "tension_is_estimate": source.tension_is_estimate,
                "associating": source.associating,
                "phases": {side: source.phase(layout, p, Q, side) for side in SIDES},
                "mole_fractions": {side: source.mole_fractions(p, Q, side) for side in (None, *SIDES)},
                "surface_tension": {side: source.surface_tension(p, Q, side) for side in with_tension},
            }
        )

    def phase(self, layout: Layout, p: Any, Q: Any, side: str) -> dict[str, Any]:
        return {name: copy.copy(values) for name, values in self.numbers["phases"][side].items()}

    def mole_fractions(self, p: Any, Q: Any, side: str | None) -> dict[str, Any]:
        return copy.deepcopy(self.numbers["mole_fractions"][side])

    def surface_tension(self, p: Any, Q: Any, side: str | None) -> Any:
        return copy.copy(self.numbers["surface_tension"][side])

    def derivatives(self, question: Question, p: Any, Q: Any, side: str | None) -> Sequence[Any]:
        slopes = self.numbers["slopes"].get(side)
        return [math.nan * p if slopes is None else derivatives.from_slopes(slopes, question)]


def _surface_tension(evaluator: Evaluator, _: Shift, p: Any, Q: Any) -> Any:
    """The Dask graphs in pickles of earlier releases call it."""
    return tension.of_fluid(evaluator, p, Q)
