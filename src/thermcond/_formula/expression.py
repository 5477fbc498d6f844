"""Arithmetic that records itself, so that a model is written as its equations and run in the kernel.

Equal subexpressions become one node, constants are folded, and a sum of products stays one step. A Coefficient may
stand for any constant.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._kernel import kernel
from .coefficient import Coefficient, applied, typical

_Op = kernel.Operation

#: The node that holds the number 1.
ONE = 0

#: Marks the node that stands for a step's second result.
SECOND_RESULT = -1

#: Roots up to this order are shared between powers; any other exponent costs an exponential of its own.
_HIGHEST_ROOT = 4


class Node(NamedTuple):
    operation: int
    a: int = ONE
    b: int = ONE
    constant: float = 0.0
    operands: tuple[tuple[float, int, int], ...] = ()
    index: int = 0  # type: ignore[assignment]


class Graph:
    """Nodes are numbered from 1, in an order fit to run. `equations` are what the kernel's rarer steps refer to."""

    def __init__(self) -> None:
        self.nodes: dict[Node, int] = {}
        self.equations: list[Any] = []

    def add(self, node: Node) -> Expression:
        return Expression(self, {(ONE, self.nodes.setdefault(node, len(self.nodes) + 1)): 1.0})

    def read(self, operation: int, index: int) -> Expression:
        """One of the kernel's inputs."""
        return self.add(Node(operation, index=int(index)))

    def number(self, value: Value) -> int:
        """The node that holds exactly this value."""
        terms = _terms(value)
        if len(terms) == 1:
            ((a, b), c), *_ = terms.items()
            if c == 1:
                return b if a == ONE else self.number(self.add(Node(_Op.MULTIPLY, a, b)))
        operands = tuple((c, b, a) for (a, b), c in terms.items() if b != ONE)
        return self.number(self.add(Node(_Op.SUM, constant=terms.get((ONE, ONE), 0.0), operands=operands)))

    def operands(self, *values: Value) -> tuple[tuple[float, int, int], ...]:
        return tuple((1.0, self.number(value), ONE) for value in values)

    def call(self, operation: int, equation: object, a: Value, b: Value = 1.0, *more: Value) -> tuple[Value, Value]:
        """The two results of a step that runs one of the kernel's own functions."""
        if not any(equation is known for known in self.equations):
            self.equations.append(equation)
        index = next(i for i, known in enumerate(self.equations) if known is equation)
        first = self.add(Node(operation, self.number(a), self.number(b), 0.0, self.operands(*more), index))
        return first, self.add(Node(SECOND_RESULT, self.number(first)))


class Expression:
    """sum of c a b over pairs of nodes (a, b) with a <= b."""

    def __init__(self, graph: Graph, terms: dict[tuple[int, int], float]) -> None:
        self.graph, self.terms = graph, terms

    def _with(self, terms: dict[tuple[int, int], float]) -> Value:
        terms = {pair: c for pair, c in terms.items() if c}
        return Expression(self.graph, terms) if terms.keys() - {(ONE, ONE)} else terms.get((ONE, ONE), 0.0)

    def scaled_node(self) -> tuple[float, int]:
        """A positive constant and a node whose product is this. T / 300 and T / 400 thus share their powers."""
        if len(self.terms) > 1:
            return 1.0, self.graph.number(self)
        ((pair, c),) = self.terms.items()
        sign = math.copysign(1.0, typical(c))
        return c * sign, self.graph.number(Expression(self.graph, {pair: sign}))

    def apply(self, operation: int, other: Value = 1.0) -> Expression:
        return self.graph.add(Node(operation, self.graph.number(self), self.graph.number(other)))

    def __add__(self, other: Value) -> Value:
        terms = dict(self.terms)
        for pair, c in _terms(other).items():
            terms[pair] = terms.get(pair, 0.0) + c
        return self._with(terms)

    def __mul__(self, other: Value) -> Value:
        if not isinstance(other, Expression):
            return self._with({pair: c * other for pair, c in self.terms.items()})
        (c1, a), (c2, b) = self.scaled_node(), other.scaled_node()
        return self._with({(min(a, b), max(a, b)): c1 * c2})

    def __truediv__(self, other: Value) -> Value:
        return other.__rtruediv__(self) if isinstance(other, Expression) else self * (1 / other)

    def __rtruediv__(self, other: Value) -> Value:
        c1, a = other.scaled_node() if isinstance(other, Expression) else (other, ONE)
        c2, b = self.scaled_node()
        return self.graph.add(Node(_Op.DIVIDE, a, b)) * (c1 / c2)

    def __neg__(self) -> Value:
        return self * -1.0

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __pow__(self, exponent: Value) -> Value:
        if isinstance(exponent, Expression):
            return exp(exponent * log(self))
        scale, number = self.scaled_node()
        base = Expression(self.graph, {(ONE, number): 1.0})
        ratio = Fraction(exponent).limit_denominator(_HIGHEST_ROOT)
        if abs(ratio - exponent) > 1e-14 or abs(ratio) > 32:
            return exp(exponent * log(self))
        if ratio < 0:
            base = self.graph.add(Node(_Op.DIVIDE, ONE, number))
        whole, rest = divmod(abs(ratio.numerator), ratio.denominator)
        factor: float = scale**exponent
        return factor * _whole_power(base, whole) * _root_power(base, rest, ratio.denominator)

    def __rpow__(self, base: float) -> Value:
        return exp(self * math.log(base))


Value: TypeAlias = Expression | float


def _terms(value: Value) -> dict[tuple[int, int], float]:
    if isinstance(value, Expression):
        return value.terms
    return {(ONE, ONE): value if isinstance(value, Coefficient) else float(value)}


def _whole_power(base: Value, n: int) -> Value:
    if n < 2:
        return base if n else 1.0
    return _whole_power(base, n // 2) * _whole_power(base, n - n // 2)


def _root_power(base: Expression, n: int, order: int) -> Value:
    if order == 1:
        return 1.0
    if order == 3:
        return base * _whole_power(base.apply(_Op.INVERSE_CBRT), 3 - n)
    root = base.apply(_Op.SQRT)
    return root if order == 2 else root.apply(_Op.SQRT) * _whole_power(root, n // 2)


def sqrt(x: Value) -> Value:
    return x**0.5 if isinstance(x, Expression) else applied(np.sqrt, x)


def exp(x: Value) -> Value:
    return x.apply(_Op.EXP) if isinstance(x, Expression) else np.exp(x)


def sin(x: Value) -> Value:
    return x.apply(_Op.SIN) if isinstance(x, Expression) else math.sin(x)


def atan(x: Value) -> Value:
    return x.apply(_Op.ATAN) if isinstance(x, Expression) else math.atan(x)


def select(condition: Value, then: Value, otherwise: Value) -> Value:
    """`then` where the condition is positive. Whatever is not chosen may be NaN."""
    if not isinstance(condition, Expression):
        return then if condition > 0 else otherwise
    graph = condition.graph
    return graph.add(Node(_Op.SELECT, graph.number(then), graph.number(otherwise), 0.0, graph.operands(condition)))


def log(x: Value) -> Value:
    if not isinstance(x, Expression):
        return math.log(x)
    scale, number = x.scaled_node()
    return x.graph.add(Node(_Op.LOG, number)) + applied(math.log, scale)


def at_least(x: Value, floor: Value) -> Value:
    """NaN in x stays NaN."""
    if isinstance(x, Expression):
        return x.apply(_Op.MAXIMUM, floor)
    return floor.apply(_Op.MAXIMUM, x) if isinstance(floor, Expression) else max(x, floor)


def ramp(x: Value) -> Value:
    """x, held between 0 and 1."""
    return 1 - at_least(1 - at_least(x, 0.0), 0.0)


def smooth_step(x: Value) -> Value:
    """Like `ramp`, with no kink at either end."""
    x = ramp(x)
    return x * x * (3 - 2 * x)


def total(values: Sequence[Value], start: Value = 0.0) -> Value:
    """Like `sum`, which would copy the terms so far at every step."""
    variable = next((value for value in values if isinstance(value, Expression)), None)
    if variable is None:
        return start + sum(values)
    terms = dict(_terms(start))
    for value in values:
        for pair, c in _terms(value).items():
            terms[pair] = terms.get(pair, 0.0) + c
    return variable._with(terms)


def poly(x: Value, coefficients: Sequence[Value]) -> Value:
    """coefficients[0] + coefficients[1] x + ..."""
    numbers = [c for c in coefficients if not isinstance(c, Expression)]
    if not isinstance(x, Expression) or len(numbers) < max(len(coefficients), 3):
        return total([c * x**k for k, c in enumerate(coefficients)])
    scale, number = x.scaled_node()
    highest, *lower = [c * scale**k for k, c in enumerate(numbers)][::-1]
    return x.graph.add(Node(_Op.POLYNOMIAL, number, ONE, highest, tuple((c, ONE, ONE) for c in lower)))
