"""What a flash finds only when it is read: the coexisting phases, their compositions and their surface tension."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol, TypeAlias

from .._basics.alerts import Once
from .._basics.types import Unchecked
from .._calls.compositions import Composition
from .._calls.containers import is_container
from .._calls.dispatch import Evaluator, scalar_type
from .._calls.request import (
    COLUMNS,
    DERIVATIVE_FIELDS,
    LIQUID_PHASE,
    P_Q,
    VAPOUR_PHASE,
    WHOLE,
    Locator,
    Question,
    Request,
    any_in_dome,
    bits_of,
    fraction_bits,
)
from .._catalogue.names import find_blend
from .._kernel import scalar_kernel
from .._thermo.reference_state import Offsets
from .._transport.association import associating
from . import derivatives
from .layout import Layout

SIDES = ("liquid", "vapour")

TASKS = {None: WHOLE, "liquid": LIQUID_PHASE, "vapour": VAPOUR_PHASE}

_TENSION = scalar_type(WHOLE, float, {"surface_tension": COLUMNS["surface_tension"]})
_DERIVATIVES = scalar_type(WHOLE, dict, {name: COLUMNS[name] for name in DERIVATIVE_FIELDS})


def not_quick(*_: object) -> None:
    return None


class Source(Protocol):
    """`side` is one of SIDES, or None for the whole."""

    #: What to tell whoever reads a phase, and whether that has been done.
    caveat: str | None
    advice: Once
    #: See Shortcut.phase. None means: go the general way.
    quick: Callable[..., Any]
    #: Not if the Locator came from a pickle that holds it only for the dome.
    has_derivatives: bool
    tension_is_estimate: bool
    #: The components that spoil the transport of a liquid.
    associating: tuple[str, ...]

    def phase(self, layout: Layout, locator: Locator, side: str) -> dict[str, Any]: ...
    def mole_fractions(self, locator: Locator, side: str | None) -> dict[str, Any]: ...
    def surface_tension(self, locator: Locator, side: str | None) -> Any: ...
    def derivatives(self, question: Question, locator: Locator, side: str | None) -> Sequence[Any]:
        """The one that is asked for, and perhaps that with `by` and `constant` exchanged."""


#: Nobody else holds the arrays of the Locator, so nobody can change them.
Origin: TypeAlias = tuple[Source, Locator, str | None]


class Phases:
    """The source that computes them, on the reference state of the flash."""

    def __init__(
        self, evaluator: Evaluator, composition: Composition, offsets: Offsets, has_derivatives: bool = True
    ) -> None:
        self.evaluator, self.composition, self.offsets = evaluator, composition, offsets
        definition, self.advice, self.has_derivatives = evaluator.definition, evaluator.advice, has_derivatives
        self.is_blend = len(definition.components) > 1
        self.caveat = None if self.is_blend or definition.substance.is_pure else _pseudo_pure_caveat(definition.name)
        self.tension_is_estimate, self.associating = definition.tension_is_estimate, associating(definition.components)
        self._shortcut = evaluator.scalar_engine and scalar_kernel.Shortcut(evaluator.scalar_engine, offsets, None)
        self.quick: Callable[..., Any] = self._shortcut.phase if self._shortcut and not self.associating else not_quick

    def _read(
        self, fields: int, locator: Locator, side: str | None, question: Question | None = None
    ) -> dict[str, Any]:
        request = Request(TASKS[side], P_Q, errors="ignore", fields=fields, question=question)
        return self.evaluator.values(request, self.offsets, (*locator, *self.composition))

    def phase(self, layout: Layout, locator: Locator, side: str) -> dict[str, Any]:
        return self._read(layout.scalar.fields, locator, side)

    def feed(self) -> dict[str, Any]:
        """The mole fractions of the whole."""
        own = self.evaluator.definition.mole_fractions()
        return dict(zip(own, map(copy.deepcopy, self.composition), strict=False)) or own

    def mole_fractions(self, locator: Locator, side: str | None) -> dict[str, Any]:
        if side is None:
            return self.feed()
        names = self.evaluator.definition.mole_fractions()
        return dict(zip(names, self._read(fraction_bits(len(names)), locator, side).values(), strict=True))

    def surface_tension(self, locator: Locator, side: str | None) -> Any:
        if type(locator[0]) is float and self._shortcut:
            return self._shortcut.read(_TENSION, TASKS[side], locator)
        return self._read(_TENSION.fields, locator, side)["surface_tension"]

    def derivatives(self, question: Question, locator: Locator, side: str | None) -> Sequence[Any]:
        if type(locator[0]) is float and self._shortcut:
            return list(self._shortcut.read(_DERIVATIVES, TASKS[side], locator, question).values())
        # The second costs next to nothing, and is often wanted next.
        count = 1 if is_container(locator[0]) or question[2] == COLUMNS["Q"] else 2
        return list(self._read(bits_of(DERIVATIVE_FIELDS[:count]), locator, side, question).values())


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
    def of(cls, source: Source, layout: Layout, locator: Locator) -> "KeptPhases":
        with_tension = (None, *SIDES) if "surface_tension" in layout.names else ()
        in_dome = any_in_dome(locator)
        slopes = {
            side: derivatives.slopes(partial(source.derivatives, locator=locator, side=side), in_dome)
            for side in ((None, *SIDES) if in_dome else (None,))
            if source.has_derivatives
        }
        return cls(
            {
                **({"slopes": slopes} if slopes else {}),
                "caveat": source.caveat,
                "tension_is_estimate": source.tension_is_estimate,
                "associating": source.associating,
                "phases": {side: source.phase(layout, locator, side) for side in SIDES},
                "mole_fractions": {side: source.mole_fractions(locator, side) for side in (None, *SIDES)},
                "surface_tension": {side: source.surface_tension(locator, side) for side in with_tension},
            }
        )

    def phase(self, layout: Layout, locator: Locator, side: str) -> dict[str, Any]:
        return {name: copy.copy(values) for name, values in self.numbers["phases"][side].items()}

    def mole_fractions(self, locator: Locator, side: str | None) -> dict[str, Any]:
        return copy.deepcopy(self.numbers["mole_fractions"][side])

    def surface_tension(self, locator: Locator, side: str | None) -> Any:
        return copy.copy(self.numbers["surface_tension"][side])

    def derivatives(self, question: Question, locator: Locator, side: str | None) -> Sequence[Any]:
        slopes = self.numbers["slopes"].get(side)
        return [math.nan * locator[0] if slopes is None else derivatives.from_slopes(slopes, question)]
