"""The derivatives of a flash's states."""

import itertools
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from .._kernel.request import COLUMNS, FLASH_FIELDS, Question

Variable: TypeAlias = Literal["T", "p", "rho", "h", "u", "s"]
Of: TypeAlias = Literal[Variable, "Q", "conductivity", "viscosity", "cp"]

_CHOICES = {"of": get_args(Of), "by": get_args(Variable), "constant": (*get_args(Variable), "Q")}
_QUESTIONS = {
    (of, by, constant): (COLUMNS[of], COLUMNS[by], COLUMNS[constant])
    for of, by, constant in itertools.product(*_CHOICES.values())
    if by != constant
}
_T, _RHO, _Q = COLUMNS["T"], COLUMNS["rho"], COLUMNS["Q"]


def question_for(*names: str) -> Question:
    try:
        return _QUESTIONS[names]  # type: ignore[index]
    except (KeyError, TypeError):
        pass
    for name, (role, choices) in zip(names, _CHOICES.items(), strict=True):
        if not isinstance(name, str) or name not in choices:
            raise ValueError(f"derivative: `{role}` must be one of {', '.join(choices)}, not {name!r}")
    raise ValueError(f"derivative: {names[1]} cannot change while it is constant")


def slopes(ask: Callable[[Question], Sequence[Any]], in_dome: bool) -> dict[str, list[Any]]:
    """All that any derivative follows from: each quantity's by T and by rho, and in the dome by T at constant Q."""
    found = {name: list(ask((COLUMNS[name], _T, _RHO))) for name in _CHOICES["of"]}
    return {name: both + [ask((COLUMNS[name], _T, _Q))[0]] if in_dome else both for name, both in found.items()}


def from_slopes(kept: dict[str, list[Any]], question: Question) -> Any:
    of, by, constant = (np.array(kept[FLASH_FIELDS[column]]) for column in question)
    if question[2] != _Q:
        above, below = (each[0] * constant[1] - each[1] * constant[0] for each in (of, by))
    else:
        above, below = (of[2], by[2]) if len(of) > 2 else (np.nan * of[0], by[0])
    with np.errstate(all="ignore"):
        found = np.where(below == 0, np.nan, above / below + 0.0)
    return found if found.ndim else float(found)
