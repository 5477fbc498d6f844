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
from .._catalogue.names import find_blend
from .._kernel import scalar_kernel
from .._kernel.request import (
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
from .._thermo.reference_state import Offsets
from .._transport.association import associating
from . import derivatives
from .layout import Layout

PHASE_NAMES = ("liquid", "vapour")

TASKS = {None: WHOLE, "liquid": LIQUID_PHASE, "vapour": VAPOUR_PHASE}

_TENSION = scalar_type(WHOLE, float, {"surface_tension": COLUMNS["surface_tension"]})
_DERIVATIVES = scalar_type(WHOLE, dict, {name: COLUMNS[name] for name in DERIVATIVE_FIELDS})


def not_quick(*_: object) -> None:
    return None


class Source(Protocol):
    """`phase_name` is one of PHASE_NAMES, or None for the whole."""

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

    def phase(self, layout: Layout, locator: Locator, phase_name: str) -> dict[str, Any]: ...
    def mole_fractions(self, locator: Locator, phase_name: str | None) -> dict[str, Any]: ...
    def surface_tension(self, locator: Locator, phase_name: str | None) -> Any: ...
    def derivatives(self, question: Question, locator: Locator, phase_name: str | None) -> Sequence[Any]:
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
        self, fields: int, locator: Locator, phase_name: str | None, question: Question | None = None
    ) -> dict[str, Any]:
        request = Request(TASKS[phase_name], P_Q, errors="ignore", fields=fields, question=question)
        return self.evaluator.values(request, self.offsets, (*locator, *self.composition))

    def phase(self, layout: Layout, locator: Locator, phase_name: str) -> dict[str, Any]:
        return self._read(layout.scalar.fields, locator, phase_name)

    def feed(self) -> dict[str, Any]:
        """The mole fractions of the whole."""
        own = self.evaluator.definition.mole_fractions()
        return dict(zip(own, map(copy.deepcopy, self.composition), strict=False)) or own

    def mole_fractions(self, locator: Locator, phase_name: str | None) -> dict[str, Any]:
        if phase_name is None:
            return self.feed()
        names = self.evaluator.definition.mole_fractions()
        return dict(zip(names, self._read(fraction_bits(len(names)), locator, phase_name).values(), strict=True))

    def surface_tension(self, locator: Locator, phase_name: str | None) -> Any:
        if type(locator[0]) is float and self._shortcut:
            return self._shortcut.read(_TENSION, TASKS[phase_name], locator)
        return self._read(_TENSION.fields, locator, phase_name)["surface_tension"]

    def derivatives(self, question: Question, locator: Locator, phase_name: str | None) -> Sequence[Any]:
        if type(locator[0]) is float and self._shortcut:
            return list(self._shortcut.read(_DERIVATIVES, TASKS[phase_name], locator, question).values())
        # The second costs next to nothing, and is often wanted next.
        count = 1 if is_container(locator[0]) or question[2] == COLUMNS["Q"] else 2
        return list(self._read(bits_of(DERIVATIVE_FIELDS[:count]), locator, phase_name, question).values())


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
        with_tension = (None, *PHASE_NAMES) if "surface_tension" in layout.names else ()
        in_dome = any_in_dome(locator)
        slopes = {
            phase_name: derivatives.slopes(partial(source.derivatives, locator=locator, phase_name=phase_name), in_dome)
            for phase_name in ((None, *PHASE_NAMES) if in_dome else (None,))
            if source.has_derivatives
        }
        return cls(
            {
                **({"slopes": slopes} if slopes else {}),
                "caveat": source.caveat,
                "tension_is_estimate": source.tension_is_estimate,
                "associating": source.associating,
                "phases": {phase_name: source.phase(layout, locator, phase_name) for phase_name in PHASE_NAMES},
                "mole_fractions": {
                    phase_name: source.mole_fractions(locator, phase_name) for phase_name in (None, *PHASE_NAMES)
                },
                "surface_tension": {
                    phase_name: source.surface_tension(locator, phase_name) for phase_name in with_tension
                },
            }
        )

    def phase(self, layout: Layout, locator: Locator, phase_name: str) -> dict[str, Any]:
        return {name: copy.copy(values) for name, values in self.numbers["phases"][phase_name].items()}

    def mole_fractions(self, locator: Locator, phase_name: str | None) -> dict[str, Any]:
        return copy.deepcopy(self.numbers["mole_fractions"][phase_name])

    def surface_tension(self, locator: Locator, phase_name: str | None) -> Any:
        return copy.copy(self.numbers["surface_tension"][phase_name])

    def derivatives(self, question: Question, locator: Locator, phase_name: str | None) -> Sequence[Any]:
        slopes = self.numbers["slopes"].get(phase_name)
        return [math.nan * locator[0] if slopes is None else derivatives.from_slopes(slopes, question)]
