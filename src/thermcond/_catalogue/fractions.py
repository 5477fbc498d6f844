"""Checks a mixture's fractions, which may be numbers or arrays."""

import math
from collections.abc import Mapping, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._basics.symbols import refuse_symbols
from .._basics.types import Floats

#: Each fraction may have been rounded to four decimals, as tables of blends give them at the least.
_ROUNDING = 5e-5

#: As of 1 - x - y, where it should be zero; float32 too.
BELOW_ZERO = 2e-7


def sum_tolerance(count: int) -> float:
    return _ROUNDING * count + 1e-12


def _wrong_sum(total: float, where: str = "") -> ValueError:
    cause = "; they look like percentages, so divide them by 100" if abs(total - 100) <= 1 else ""
    return ValueError(f"the fractions{where} sum to {total:.9g}, not 1{cause}")


def _wrong_fraction(name: str, fraction: object, where: str = "") -> ValueError:
    return ValueError(f"the fraction of {name}{where} must be a number that is not negative, not {fraction!r}")


def is_one_number(fraction: Any) -> bool:
    return isinstance(fraction, str | bytes) or not getattr(fraction, "ndim", isinstance(fraction, Sized))


def normalised_numbers(fractions: Sequence[tuple[str, Any]]) -> list[float]:
    numbers = []
    for name, fraction in fractions:
        try:
            number = math.nan if isinstance(fraction, str | bytes) else float(fraction)
        except (TypeError, ValueError, OverflowError, RuntimeError):
            number = math.nan
        if not -BELOW_ZERO <= number < math.inf:
            refuse_symbols(f"the fraction of {name}", fraction)
            raise _wrong_fraction(name, fraction)
        numbers.append(max(number, 0.0))
    total = math.fsum(numbers)
    if abs(total - 1) > sum_tolerance(len(numbers)):
        raise _wrong_sum(total)
    return [number / total for number in numbers]


def _first(wrong: NDArray[np.bool_]) -> tuple[tuple[int, ...], str]:
    index = tuple(int(i) for i in np.argwhere(wrong)[0])
    return index, f" at [{', '.join(map(str, index))}]" * bool(index)


def normalised(fractions: Mapping[str, NDArray[Any]]) -> list[Floats]:
    """Arrays that broadcast. A NaN marks a composition as missing, and spreads to all its fractions."""
    for name, values in fractions.items():
        if (wrong := (values < -BELOW_ZERO) | np.isinf(values)).any():
            index, where = _first(wrong)
            raise _wrong_fraction(name, float(values[index]), where)
    each = [np.maximum(numbers, 0.0, dtype=float) for numbers in fractions.values()]
    total = np.asarray(sum(each))
    if (wrong := np.abs(total - 1) > sum_tolerance(len(each))).any():
        index, where = _first(wrong)
        raise _wrong_sum(float(total[index]), where)
    return [numbers / total for numbers in each]
