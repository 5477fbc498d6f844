"""Refuses the values of packages for symbolic or automatic differentiation, which hold no number to compute with."""

from collections.abc import Iterator

import numpy as np

_PACKAGES = frozenset(("autograd", "casadi", "jax", "pyomo", "pytensor", "symengine", "sympy", "tensorflow", "torch"))


class SymbolError(TypeError, ValueError):
    """The wrong type for a state's input, and a wrong value for a fraction."""


def _items(value: object) -> Iterator[object]:
    if isinstance(value, np.ndarray) and value.dtype.kind == "O":
        value = list(value.flat)
    if isinstance(value, list | tuple):
        for item in value:
            yield from () if type(item) is float else _items(item)
    else:
        yield value


def _holds_numbers(value: object) -> bool:
    """CasADi turns a symbol into NaN, and the others refuse in their own ways."""
    if hasattr(value, "is_constant") and type(value).__module__.startswith("casadi"):
        return bool(value.is_constant())
    try:
        np.asarray(value).astype(float)
    except Exception:
        return False
    return True


def refuse_symbols(name: str, value: object) -> None:
    """For a value that has given no number, or NaN."""
    for item in _items(value):
        package = type(item).__module__.partition(".")[0]
        if package in _PACKAGES and not _holds_numbers(item):
            raise SymbolError(
                f"{name} is a symbolic or traced value of {package}, and thermcond computes with numbers. For "
                "gradients, make a function with Fluid.compile: its to_jax() serves JAX, and its jacobian() gives "
                "the slopes for any other package's callback"
            ) from None
