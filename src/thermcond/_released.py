"""The private names that pickles of earlier releases call, most of them from Dask graphs.

Each keeps the arguments that it had then, and is put back under its old module's name.
"""

import sys
from types import ModuleType
from typing import Any

from ._basics.types import Unchecked
from ._calls import dispatch, stored, tension
from ._calls.family import Family
from ._calls.first_release import read_definition
from ._calls.request import (
    EVALUATE,
    FLASH,
    LIQUID_PHASE,
    STATE_FIELDS,
    T_Q,
    WHOLE_STATE,
    Request,
    bits_of,
    fraction_bits,
)
from ._thermo.scale import Shift
from ._thermo.substance import CriticalPoint


def _restore(token: str, packed: bytes, backend: str, follows: bool, shift: float) -> Unchecked:
    """A fluid of release 0.1.0, as a stored record of format 1."""
    shifts = [[shift * component.substance.molar_mass, 0.0] for component in read_definition(packed).components]
    return {"format": 1, "definition": packed, "backend": backend, "follows": follows, "shifts": shifts}


class Evaluator:
    @staticmethod
    def _conductivity(fluid: dispatch.Evaluator, request: Request, shift: Shift, a: Any, b: Any) -> Any:
        return fluid.one_array(request._replace(fields=bits_of(["conductivity"])), shift, a, b)

    @staticmethod
    def _fields(fluid: dispatch.Evaluator, request: Request, shift: Shift, a: Any, b: Any) -> Any:
        fields = bits_of(STATE_FIELDS) if request.task == EVALUATE else WHOLE_STATE
        if request.task >= LIQUID_PHASE:
            fields |= fraction_bits(len(fluid.definition.components))
            a = a * (b == b)  # it had a NaN for Q outside the dome
        return fluid.arrays(request._replace(fields=fields), shift, a, b)

    @staticmethod
    def _surface_tension(fluid: dispatch.Evaluator, T: Any, Q: Any, *x: Any) -> Any:
        definition = fluid.definition
        if len(definition.components) == 1:
            return definition.tension_correlations[0](T) + 0 * Q
        # It gives the liquid alone, which is at its bubble point.
        family, zero = Family(definition), 0 * Q
        p = family.columns(Request(FLASH, T_Q, errors="ignore", fields=bits_of(["p"])), (), T, zero, *x)
        return tension.of_family(family, None, p, zero, *x)


_OLD_NAMES: dict[str, dict[str, object]] = {
    "_solver": {"_restore": _restore},
    "_calls.evaluator": {"Evaluator": Evaluator, "restored": stored.restored},
    "_calls.evaluation": {"Evaluator": dispatch.Evaluator},
    "_calls.results": {"CriticalPoint": CriticalPoint},
}

for _module, _names in _OLD_NAMES.items():
    vars(sys.modules.setdefault(f"thermcond.{_module}", ModuleType(f"thermcond.{_module}"))).update(_names)
