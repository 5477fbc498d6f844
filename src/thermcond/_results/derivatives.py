"""The derivatives of a flash's states."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from .._basics.types import Cause, Floats
from .._calls import arrays
from .._calls.compiled_backend import BULK, CompiledBackend
from .._calls.containers import Elementwise, is_container, is_lazy
from .._calls.dispatch import Evaluator
from .._calls.request import COLUMNS, FLASH_FIELDS

Variable: TypeAlias = Literal["T", "p", "rho", "h", "u", "s"]
Of: TypeAlias = Literal[Variable, "Q", "conductivity", "viscosity", "cp"]

#: `of`, `by` and `constant`, as columns of the kernel.
Question: TypeAlias = tuple[int, int, int]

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


def _compiled(evaluator: Evaluator) -> CompiledBackend:
    if evaluator.compiled is None:
        raise ValueError(f"{evaluator.definition.name} has no derivatives: the kernel lacks a term of its equation")
    return evaluator.compiled


def _of_arrays(
    evaluator: Evaluator, task: int, question: Question, count: int, threads: int | None, a: Any, b: Any
) -> Any:
    compiled, shape = _compiled(evaluator), np.shape(a)
    found = [np.empty(shape) for _ in range(count)]
    flat = [each.reshape(-1) for each in found]

    def work(start: int, a: Floats, b: Floats) -> list[Cause]:
        outputs = [each[start : start + a.size] for each in flat]
        while not compiled.engine.derivatives(task, *question, a, b, outputs, flat[0].size >= BULK):
            compiled.build_for(task)
        return []

    arrays.in_chunks(work, (np.asarray(a), np.asarray(b)), shape, None, threads)
    return found if count > 1 else found[0]


def computed(evaluator: Evaluator, task: int, question: Question, a: Any, b: Any) -> Sequence[Any]:
    """At these places. The derivative with `by` and `constant` exchanged costs next to nothing, so it may follow."""
    if type(a) is float:
        compiled = _compiled(evaluator)
        while (found := compiled.scalar_engine.derivatives_of_one(task, *question, a, b)) is None:
            compiled.build_for(task)
        return found
    if not is_container(a) and question[2] != _Q:
        return _of_arrays(evaluator, task, question, 2, None, a, b)
    function = partial(_of_arrays, evaluator, task, question, 1, 1 if is_lazy(a) else None)
    return [Elementwise(function, ("p", "Q"), {"d{}/d{}|{}".format(*(FLASH_FIELDS[k] for k in question)): float})(a, b)]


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
