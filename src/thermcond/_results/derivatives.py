"""The derivatives of a flash's states."""

import itertools
import re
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

#: `drho/dh|p`; also `d(rho)/d(h)|p`, and `drho_dh_p`, which needs no quotes in a shell.
_DERIVATIVE = re.compile(r"d\(?([a-z]+)\)?[/_]d\(?([a-z]+)\)?[|_]([a-z]+)", re.IGNORECASE)
_BY_LOWER_CASE = {name.lower(): name for name in FLASH_FIELDS}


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


def derivative_in(field: str) -> list[str]:
    """`of`, `by` and `constant`, or nothing for any other field."""
    match = _DERIVATIVE.fullmatch(field.strip())
    return [_BY_LOWER_CASE.get(name.lower(), name) for name in match.groups()] if match else []


def is_meant_as_derivative(text: str) -> bool:
    """Also a misspelt one, which deserves the advice of `derivative_named`."""
    return bool(re.match(r"\s*d.*[/_]d", text, re.IGNORECASE))


def derivative_named(text: str) -> str:
    """Its usual spelling."""
    if not (names := derivative_in(text)):
        raise ValueError(f"cannot read {text!r} as a derivative; write 'drho/dh|p' or drho_dh_p")
    question_for(*names)
    return "d{}/d{}|{}".format(*names)
