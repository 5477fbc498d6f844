"""Numbers of a formula that follow from a blend's composition.

Their arithmetic is recorded, so a model is assembled once for some components and replayed for each blend of them.
A Coefficient is no float, so any arithmetic that would not be recorded is a TypeError.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any


class Tape:
    """Its entries are the inputs, and then constants and results in the order in which they were met."""

    def __init__(self, typical_inputs: Sequence[float]) -> None:
        self.values, self.inputs = list(typical_inputs), [Coefficient(self, i) for i in range(len(typical_inputs))]
        self._constants: dict[float, int] = {}
        self._results: dict[tuple[Any, ...], Coefficient] = {}

    def entry_of(self, number: Coefficient | float) -> int:
        if isinstance(number, Coefficient):
            return number.entry
        if number not in self._constants:
            self._constants[number] = len(self.values)
            self.values.append(float(number))
        return self._constants[number]

    def record(self, function: Callable[..., float], *arguments: Coefficient | float) -> Coefficient:
        """The same arithmetic gives the same object, by which a graph knows equal nodes."""
        entries = [self.entry_of(each) for each in arguments]
        if (key := (function, *entries)) not in self._results:
            self._results[key] = Coefficient(self, len(self.values))
            self.values.append(function(*(self.values[entry] for entry in entries)))
        return self._results[key]

    def replay(self, inputs: Sequence[float]) -> list[float]:
        values = [*inputs, *self.values[len(inputs) :]]
        for key, result in self._results.items():
            a = values[key[1]]
            values[result.entry] = key[0](a, values[key[2]]) if len(key) > 2 else key[0](a)
        return values


class Coefficient:
    __array_ufunc__ = None

    def __init__(self, tape: Tape, entry: int) -> None:
        self.tape, self.entry = tape, entry

    def _binary(self, function: Callable[[float, float], float], other: object, neutral: float) -> Any:
        if not isinstance(other, Coefficient | Real):
            return NotImplemented
        return self if other == neutral else self.tape.record(function, self, other)  # type: ignore[arg-type]

    def __add__(self, other: object) -> Any:
        is_opposite = isinstance(other, Coefficient) and typical(self) == -typical(other)
        return 0.0 if is_opposite and other is -self else self._binary(operator.add, other, 0.0)

    def __mul__(self, other: object) -> Any:
        return 0.0 if other == 0.0 else self._binary(operator.mul, other, 1.0)

    def __truediv__(self, other: object) -> Any:
        return 1.0 if other is self else self._binary(operator.truediv, other, 1.0)

    def __pow__(self, other: object) -> Any:
        return 1.0 if other == 0.0 else self._binary(pow, other, 1.0)

    def __rtruediv__(self, other: float) -> Coefficient:
        return self.tape.record(operator.truediv, other, self)

    def __neg__(self) -> Any:
        return self * -1.0

    def __rsub__(self, other: float) -> Any:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__


def typical(number: Coefficient | float) -> float:
    return number.tape.values[number.entry] if isinstance(number, Coefficient) else number


def applied(function: Callable[[float], float], number: Any) -> Any:
    return number.tape.record(function, number) if isinstance(number, Coefficient) else function(number)
