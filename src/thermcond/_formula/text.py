"""Reads the equations of a data file: numbers, lists of numbers, and formulas in arithmetic alone."""

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .expression import Expression, Value, at_least, atan, exp, log, poly, select, sin, sqrt, total

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: lambda x: x,
}
_OF_EACH: dict[str, Callable[..., Any]] = {
    "sqrt": sqrt,
    "exp": exp,
    "log": log,
    "sin": sin,
    "atan": atan,
    "max": at_least,
    "if_positive": select,
}
_OF_LISTS: dict[str, Callable[..., Any]] = {"poly": poly, "sum": total}

#: Some seconds of recording. An operation counts _STEP, and one more for each term or number that it takes.
_MOST_WORK, _STEP = 2_000_000, 20


def _work_of(arguments: list[Any]) -> int:
    """A list that holds a variable takes an operation for each entry."""
    lists = [each for each in arguments if isinstance(each, list)]
    step = _STEP + sum(len(each.terms) for each in arguments if isinstance(each, Expression))
    work = step
    for entries in lists:
        terms = sum(len(each.terms) for each in entries if isinstance(each, Expression))
        work += terms + len(entries) * (step if terms else 1)
    return work


class FormulaError(ValueError):
    def __init__(self, symbol: str, problem: str) -> None:
        super().__init__(f"equations.{symbol}: {problem}")


class Equations:
    """One set of symbols, at one state. A symbol takes the place of a `fallback` of its name, but not of a variable."""

    def __init__(
        self,
        symbols: Mapping[str, object],
        variables: Mapping[str, Value],
        fallbacks: Mapping[str, Value],
        functions: Mapping[str, Callable[..., Any]],
    ) -> None:
        self._symbols = symbols
        self._values: dict[str, Any] = {name: value for name, value in fallbacks.items() if name not in symbols}
        self._values |= variables
        self._functions = {**_OF_EACH, **functions}
        self._pending: set[str] = set()
        self._work = 0

    def __getitem__(self, symbol: str) -> Value:
        if symbol not in self._symbols:
            raise FormulaError(symbol, "is missing")
        value = self._lookup(symbol)
        if not isinstance(value, Expression | float):
            raise FormulaError(symbol, "must give one real value")
        return value

    def _lookup(self, symbol: str) -> Any:
        if symbol not in self._values:
            if symbol not in self._symbols:
                raise FormulaError(symbol, "is missing")
            if symbol in self._pending:
                raise FormulaError(symbol, "depends on itself")
            self._pending.add(symbol)
            try:
                with np.errstate(all="raise"):
                    self._values[symbol] = self._define(self._symbols[symbol])
            except FormulaError:
                raise
            except (ValueError, TypeError, SyntaxError, ArithmeticError) as error:
                raise FormulaError(symbol, f"cannot be evaluated ({error})") from error
            except (RecursionError, MemoryError) as error:  # the second is how Python's parser says it
                raise FormulaError(symbol, "is nested too deeply") from error
        return self._values[symbol]

    def _define(self, entry: Any) -> Any:
        if isinstance(entry, str):
            return self._evaluate(ast.parse(" ".join(entry.split()), mode="eval").body)
        return [float(number) for number in entry] if isinstance(entry, list) else float(entry)

    def _apply(self, function: Callable[..., Any], arguments: list[Any]) -> Any:
        self._work += _work_of(arguments)
        if self._work > _MOST_WORK:
            raise ValueError("the formulas have too many terms")
        value = function(*arguments)
        if isinstance(value, complex):
            raise ValueError("a negative number has no such power")
        return value

    def _elementwise(self, function: Callable[..., Any], arguments: list[Any]) -> Any:
        lengths = {len(argument) for argument in arguments if isinstance(argument, list)}
        if not lengths:
            return self._apply(function, arguments)
        if len(lengths) > 1:
            raise ValueError("its lists differ in length")
        rows = ([a[i] if isinstance(a, list) else a for a in arguments] for i in range(lengths.pop()))
        return [self._apply(function, row) for row in rows]

    def _evaluate(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=symbol):
                return self._lookup(symbol)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return self._elementwise(_OPERATORS[type(op)], [self._evaluate(left), self._evaluate(right)])
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return self._elementwise(_OPERATORS[type(op)], [self._evaluate(operand)])
            case ast.Call(ast.Name(id=name), arguments, []) if name in self._functions | _OF_LISTS:
                values = [self._evaluate(argument) for argument in arguments]
                if name not in _OF_LISTS:
                    return self._elementwise(self._functions[name], values)
                return self._apply(_OF_LISTS[name], values)
        raise ValueError(f"{ast.unparse(node)!r} is not plain arithmetic")
