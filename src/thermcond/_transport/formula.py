"""Reads the equations of a data file: numbers, lists of numbers, and formulas in arithmetic alone."""

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._types import AVOGADRO, Record
from .expression import Expression, Value, exp, log, poly, sin, sqrt
from .gas import neufeld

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
    "neufeld": neufeld,
}
_OF_LISTS: dict[str, Callable[..., Any]] = {"poly": poly, "sum": sum}


def _elementwise(function: Callable[..., Any], arguments: list[Any]) -> Any:
    lengths = {len(argument) for argument in arguments if isinstance(argument, list)}
    if not lengths:
        return function(*arguments)
    if len(lengths) > 1:
        raise ValueError("its lists differ in length")
    return [function(*(a[i] if isinstance(a, list) else a for a in arguments)) for i in range(lengths.pop())]


class FormulaError(ValueError):
    def __init__(self, symbol: str, problem: str) -> None:
        super().__init__(f"equations.{symbol}: {problem}")


class Equations:
    """One `equations` table, at one state."""

    def __init__(self, symbols: Record, variables: Mapping[str, Value]) -> None:
        self._symbols = symbols
        self._values: Record = {"N_A": AVOGADRO, **variables}
        self._pending: set[str] = set()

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
            except (ValueError, TypeError, SyntaxError, ArithmeticError, RecursionError) as error:
                raise FormulaError(symbol, f"cannot be evaluated ({error})") from error
        return self._values[symbol]

    def _define(self, entry: Any) -> Any:
        if isinstance(entry, str):
            return self._evaluate(ast.parse(" ".join(entry.split()), mode="eval").body)
        return [float(number) for number in entry] if isinstance(entry, list) else float(entry)

    def _evaluate(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name(id=symbol):
                return self._lookup(symbol)
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return _elementwise(_OPERATORS[type(op)], [self._evaluate(left), self._evaluate(right)])
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return _elementwise(_OPERATORS[type(op)], [self._evaluate(operand)])
            case ast.Call(ast.Name(id=name), arguments, []) if name in _OF_EACH | _OF_LISTS:
                values = [self._evaluate(argument) for argument in arguments]
                return _OF_LISTS[name](*values) if name in _OF_LISTS else _elementwise(_OF_EACH[name], values)
        raise ValueError(f"{ast.unparse(node)!r} is not plain arithmetic")
