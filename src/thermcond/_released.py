"""The private names that pickles of earlier releases call, most of them from Dask graphs.

Each keeps the arguments that it had then, and is put back under its old module's name.
"""

import sys
from dataclasses import replace
from types import ModuleType
from typing import Any

from ._basics.types import Unchecked
from ._calls import compositions, dispatch, stored, tension
from ._calls.first_release import read_definition
from ._calls.request import (
    DERIVATIVE_FIELDS,
    EVALUATE,
    FIRST_FRACTION,
    FLASH,
    LIQUID_PHASE,
    P_Q,
    STATE_FIELDS,
    T_Q,
    WHOLE,
    WHOLE_STATE,
    Question,
    Request,
    bits_of,
)
from ._results import derivatives, phases  # noqa: F401, since they must not be taken for modules that are gone
from ._thermo import envelope
from ._thermo.scale import Shift
from ._thermo.substance import CriticalPoint

#: Where a request's bits for the mole fractions of a phase started.
_FIRST_FRACTION = 24


def _restore(token: str, packed: bytes, backend: str, follows: bool, shift: float) -> Unchecked:
    """A fluid of release 0.1.0, as a stored record of format 1."""
    shifts = [[shift * component.substance.molar_mass, 0.0] for component in read_definition(packed).components]
    return {"format": 1, "definition": packed, "backend": backend, "follows": follows, "shifts": shifts}


def _columns(fluid: dispatch.Evaluator, request: Request, shift: Shift, *inputs: Any) -> Any:
    fractions, others = divmod(request.fields, 1 << _FIRST_FRACTION)
    return fluid.of_arrays(request._replace(fields=others | fractions << FIRST_FRACTION), shift, *inputs)


def _derivative(
    fluid: dispatch.Evaluator, task: int, question: Question, count: int, threads: int | None, *inputs: Any
) -> Any:
    request = Request(WHOLE if task == FLASH else task, P_Q, threads=threads, fields=bits_of(DERIVATIVE_FIELDS[:count]))
    return fluid.of_arrays(request._replace(question=question), fluid.scale.unmoved, *inputs)


def _tension(fluid: dispatch.Evaluator, _: object, *inputs: Any) -> Any:
    return tension.of_fluid(fluid, *inputs)


def _tension_of_family(family: "Family", _: object, *inputs: Any) -> Any:
    return _tension(family.fluid, _, *inputs)


class Family:
    """Release 0.6.0 had this for arrays of fractions."""

    def __init__(self, text: str) -> None:
        self.fluid = stored.restored(
            {"format": 1, "definition": text, "backend": None, "follows": True, "shifts": None}
        )

    def columns(self, request: Request, molar: Any, *inputs: Any) -> Any:
        return _columns(self.fluid, request, Shift(0.0, 0.0, molar), *inputs)

    def derivative(self, task: int, question: Question, threads: int | None, *inputs: Any) -> Any:
        return _derivative(self.fluid, task, question, 1, threads, *inputs)

    def molar_mass(self, *x: Any) -> Any:
        return compositions.molar_mass(self.fluid, *x)

    def top(self, *x: Any) -> Any:
        return compositions.top(self.fluid, *x)[:6]


class Evaluator:
    """The first two are of release 0.6.0, and the others of 0.2.0."""

    arrays = one_array = staticmethod(_columns)

    @staticmethod
    def _conductivity(fluid: dispatch.Evaluator, request: Request, shift: Shift, a: Any, b: Any) -> Any:
        return _columns(fluid, request._replace(fields=bits_of(["conductivity"])), shift, a, b)

    @staticmethod
    def _fields(fluid: dispatch.Evaluator, request: Request, shift: Shift, a: Any, b: Any) -> Any:
        fields = bits_of(STATE_FIELDS) if request.task == EVALUATE else WHOLE_STATE
        if request.task >= LIQUID_PHASE:
            fields |= (1 << len(fluid.definition.components)) - 1 << _FIRST_FRACTION
            a = a * (b == b)  # it had a NaN for Q outside the dome
        return _columns(fluid, request._replace(fields=fields), shift, a, b)

    @staticmethod
    def _surface_tension(fluid: dispatch.Evaluator, T: Any, Q: Any, *x: Any) -> Any:
        """It gives the liquid alone, which is at its bubble point."""
        definition, zero = fluid.definition, 0 * Q
        if len(x) > 1:
            substance = replace(definition.substance, saturation=envelope.untraced(0.0))
            fluid = dispatch.made(replace(definition, substance=substance), None, True)
        request, x = Request(FLASH, T_Q, errors="ignore", fields=bits_of(["p"])), x * (len(x) > 1)
        return _tension(fluid, None, _columns(fluid, request, fluid.scale.unmoved, T, zero, *x), zero, *x)


_OLD_NAMES: dict[str, dict[str, object]] = {
    "_solver": {"_restore": _restore},
    "_calls.evaluator": {"Evaluator": Evaluator, "restored": stored.restored},
    "_calls.evaluation": {"Evaluator": Evaluator},
    "_calls.family": {"restored_family": Family},
    "_calls.results": {"CriticalPoint": CriticalPoint},
    "_results.derivatives": {"_of_arrays": _derivative},
    "_results.phases": {"_surface_tension": _tension},
    "_results.varying_phases": {"_surface_tension": _tension_of_family},
}

for _module, _names in _OLD_NAMES.items():
    vars(sys.modules.setdefault(f"thermcond.{_module}", ModuleType(f"thermcond.{_module}"))).update(_names)
