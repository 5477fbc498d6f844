"""The private names that pickles of earlier releases call, most of them from Dask graphs.

Each keeps the arguments that it had then, and is put back under its old module's name.
"""

import sys
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from ._basics.types import Unchecked
from ._calls import compositions, dispatch, stored
from ._calls.first_release import read_definition
from ._kernel import kernel
from ._kernel.request import (
    EVALUATE,
    FIRST_FRACTION,
    FLASH,
    LIQUID_PHASE,
    LOCATOR_FIELDS,
    P_Q,
    STATE_FIELDS,
    T_Q,
    WHOLE,
    WHOLE_STATE,
    Question,
    Request,
    bits_of,
    locator_of,
)
from ._results import derivatives, phases  # noqa: F401, since they must not be taken for modules that are gone
from ._results.stored import SIGNED_KELVIN, from_signs
from ._thermo import blend_lines
from ._thermo.reference_state import Offsets
from ._thermo.substance import CriticalPoint

#: Where a request's bits for the mole fractions of a phase started.
_FIRST_FRACTION = 24


def _restore(token: str, packed: bytes, backend: str, follows: bool, moved: float) -> Unchecked:
    """A fluid of release 0.1.0, as a stored record of format 1."""
    molar_offsets = [[moved * component.substance.molar_mass, 0.0] for component in read_definition(packed).components]
    return {"format": 1, "definition": packed, "backend": backend, "follows": follows, "shifts": molar_offsets}


def _signed(a: Any, b: Any, kind: Any) -> tuple[Any, Any]:
    """The two numbers that stood for a Locator."""
    kinds = kernel.LocatorKind
    b = np.where(kind == kinds.SPLIT_BY_P_T, b * SIGNED_KELVIN, b)
    b = np.where((kind == kinds.SPLIT_BY_P_Q) | (kind == kinds.ONE_PHASE_BY_T_RHO), b, -b)
    return np.where(kind, np.where(kind >= kinds.SPLIT_BY_P_Q, a, -a), 0.0), np.where(kind, b, 0.0)


def _placed(*values: Any) -> tuple[Any, Any]:
    return _signed(*locator_of(*values))


def _columns(fluid: dispatch.Evaluator, request: Request, offsets: Offsets, a: Any, b: Any, *x: Any) -> Any:
    fractions, others = divmod(request.fields, 1 << _FIRST_FRACTION)
    has_places = others > WHOLE_STATE
    fields = others | bits_of(LOCATOR_FIELDS * has_places) | fractions << FIRST_FRACTION
    inputs = from_signs(a, b) if request.task >= LIQUID_PHASE else (a, b)
    found = fluid.of_arrays(request._replace(fields=fields), offsets, *inputs, *x)
    if not has_places:
        return found
    by_quality = fluid.of_arrays(request._replace(fields=bits_of(["p", "Q"]), errors="ignore"), offsets, a, b, *x)
    is_new = found[-1] >= kernel.LocatorKind.SPLIT_BY_INPUTS
    return *found[:-3], *np.where(is_new, by_quality, _signed(*found[-3:]))


def _derivative(
    fluid: dispatch.Evaluator, task: int, question: Question, _: int, threads: int | None, a: Any, b: Any, *x: Any
) -> Any:
    request = Request(WHOLE if task == FLASH else task, P_Q, threads=threads, fields=bits_of(["derivative"]))
    return fluid.of_arrays(request._replace(question=question), fluid.reference_state.unmoved, *from_signs(a, b), *x)


def _tension(fluid: dispatch.Evaluator, _: object, a: Any, b: Any, *x: Any) -> Any:
    request = Request(WHOLE, P_Q, errors="ignore", fields=bits_of(["surface_tension"]))
    return fluid.of_arrays(request, fluid.reference_state.unmoved, *from_signs(a, b), *x)


def _tension_of_family(family: "Family", _: object, *inputs: Any) -> Any:
    return _tension(family.fluid, _, *inputs)


class Family:
    """Release 0.6.0 had this for arrays of fractions."""

    def __init__(self, text: str) -> None:
        self.fluid = stored.restored(
            {"format": 1, "definition": text, "backend": None, "follows": True, "shifts": None}
        )

    def columns(self, request: Request, molar: Any, *inputs: Any) -> Any:
        return _columns(self.fluid, request, Offsets(0.0, 0.0, molar), *inputs)

    def derivative(self, task: int, question: Question, threads: int | None, *inputs: Any) -> Any:
        return _derivative(self.fluid, task, question, 1, threads, *inputs)

    def molar_mass(self, *x: Any) -> Any:
        return compositions.molar_mass(self.fluid, *x)

    def top(self, *x: Any) -> Any:
        return compositions.extrema(self.fluid, *x)[:6]


class Evaluator:
    """The first two are of release 0.6.0, and the others of 0.2.0."""

    arrays = one_array = staticmethod(_columns)

    @staticmethod
    def _conductivity(fluid: dispatch.Evaluator, request: Request, offsets: Offsets, a: Any, b: Any) -> Any:
        return _columns(fluid, request._replace(fields=bits_of(["conductivity"])), offsets, a, b)

    @staticmethod
    def _fields(fluid: dispatch.Evaluator, request: Request, offsets: Offsets, a: Any, b: Any) -> Any:
        fields = bits_of(STATE_FIELDS) if request.task == EVALUATE else WHOLE_STATE
        if request.task >= LIQUID_PHASE:
            fields |= (1 << len(fluid.definition.components)) - 1 << _FIRST_FRACTION
            a = a * (b == b)  # it had a NaN for Q outside the dome
        return _columns(fluid, request._replace(fields=fields), offsets, a, b)

    @staticmethod
    def _surface_tension(fluid: dispatch.Evaluator, T: Any, Q: Any, *x: Any) -> Any:
        """It gives the liquid alone, which is at its bubble point."""
        definition, zero = fluid.definition, 0 * Q
        if len(x) > 1:
            substance = replace(definition.substance, saturation=blend_lines.untraced(0.0))
            fluid = dispatch.made(replace(definition, substance=substance), None, True)
        request, x = Request(FLASH, T_Q, errors="ignore", fields=bits_of(["p"])), x * (len(x) > 1)
        return _tension(fluid, None, _columns(fluid, request, fluid.reference_state.unmoved, T, zero, *x), zero, *x)


_OLD_NAMES: dict[str, dict[str, object]] = {
    "_solver": {"_restore": _restore},
    "_calls.evaluator": {"Evaluator": Evaluator, "restored": stored.restored},
    "_calls.evaluation": {"Evaluator": Evaluator},
    "_calls.family": {"restored_family": Family},
    "_calls.request": {"Request": Request},
    "_calls.results": {"CriticalPoint": CriticalPoint},
    "_results.derivatives": {"_of_arrays": _derivative},
    "_results.phases": {"_surface_tension": _tension},
    "_thermo.scale": {"Shift": Offsets},
    "_results.stored": {"_placed": _placed},
    "_results.varying_phases": {"_surface_tension": _tension_of_family},
}

for _module, _names in _OLD_NAMES.items():
    vars(sys.modules.setdefault(f"thermcond.{_module}", ModuleType(f"thermcond.{_module}"))).update(_names)
