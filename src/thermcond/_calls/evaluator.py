"""The Dask graphs in pickles of release 0.2.0 call these under this module's name, so they must stay."""

from typing import Any

from .._thermo.scale import Shift
from . import evaluation
from .request import EVALUATE, LIQUID_PHASE, STATE_FIELDS, WHOLE_STATE, Request, bits_of, fraction_bits
from .stored import restored

__all__ = ["Evaluator", "restored"]


class Evaluator:
    @staticmethod
    def _conductivity(fluid: evaluation.Evaluator, request: Request, shift: Shift, a: Any, b: Any) -> Any:
        return fluid.one_array(request._replace(fields=bits_of(["conductivity"])), shift, a, b)

    @staticmethod
    def _fields(fluid: evaluation.Evaluator, request: Request, shift: Shift, a: Any, b: Any) -> Any:
        fields = bits_of(STATE_FIELDS) if request.task == EVALUATE else WHOLE_STATE
        if request.task >= LIQUID_PHASE:
            fields |= fraction_bits(len(fluid.definition.components))
            a = a * (b == b)  # it had a NaN for Q outside the dome
        return fluid.arrays(request._replace(fields=fields), shift, a, b)

    @staticmethod
    def _surface_tension(fluid: evaluation.Evaluator, T: Any, Q: Any, *x: Any) -> Any:
        return fluid.definition.surface_tension(T, x) + 0 * Q
