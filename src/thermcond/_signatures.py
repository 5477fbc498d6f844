"""The arguments of the public calls, and what comes back for each kind of input, as a type checker sees them."""

from collections.abc import Iterable, Sequence
from typing import Any, Generic, Literal, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._basics.types import Floats
from ._calls.codes import Phase, Status
from ._results.states import FlashState, State
from ._transport.definition import Interaction

Branch: TypeAlias = Literal["liquid", "gas", "vapour", "vapor"] | Phase | None
TwoPhase: TypeAlias = Literal["interpolate"] | None
Errors: TypeAlias = Literal["warn", "raise", "ignore"] | None
Fields: TypeAlias = str | Iterable[str] | None

Number: TypeAlias = float | np.floating[Any] | np.integer[Any]
Numbers: TypeAlias = Number | NDArray[Any] | Sequence[Any]

OneState: TypeAlias = State[float, Status]
ManyStates: TypeAlias = State[Floats, NDArray[np.int8]]
OneFlash: TypeAlias = FlashState[float, Status, Phase]
ManyFlashes: TypeAlias = FlashState[Floats, NDArray[np.int8], NDArray[np.int8]]

Input = TypeVar("Input")


class _Arguments(TypedDict, Generic[Input], total=False):
    T: Input | None
    p: Input | None
    rho: Input | None
    h: Input | None
    s: Input | None
    u: Input | None
    Q: Input | None
    phase: Branch
    errors: Errors
    threads: int | None
    rtol: float | None


class ForValue(_Arguments[Input], total=False):
    two_phase: TwoPhase
    out: Floats | None


class ForFlash(_Arguments[Input], total=False):
    fields: Fields


class ForEvaluate(ForFlash[Input], total=False):
    two_phase: TwoPhase


class FluidOptions(TypedDict, total=False):
    basis: Literal["mole", "mass"] | None
    model: str | None
    backend: Literal["compiled", "coolprop"] | None
    interaction: "Interaction | None"
    estimate_pairs: bool
    reference: Literal["IIR", "ASHRAE", "NBP"] | None


class NamedValue(ForValue[Input], FluidOptions): ...


class NamedFlash(ForFlash[Input], FluidOptions): ...


class NamedEvaluate(ForEvaluate[Input], FluidOptions): ...
