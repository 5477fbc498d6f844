"""`Fluid.compile`: fixes the reference state, and gives the warnings that the function's calls never will."""

import numpy as np

from ._basics.alerts import PredictionWarning, warn
from ._caller import Caller
from ._functions.compiler import Source
from ._functions.function import PropertyFunction, from_source
from ._functions.signature import Arguments, Output, outputs_in
from ._kernel.request import P_Q, T_Q
from ._results.doubts import DOUBTED
from ._results.phases import Phases
from ._results.states import FLASH_STATE
from ._thermo.reference_state import REFERENCES
from ._transport import association

#: In J/kg and J/(kg K). `reference=` meets its h and s to rounding; any other fluid misses them by far more.
_SAME_H, _SAME_S = 1e-6, 1e-8


def _named_reference(caller: Caller) -> str | None:
    """The one that `reference=` has put the fluid on. A pickle holds only its offsets, so the numbers must tell."""
    layout = FLASH_STATE.narrowed_to(("h", "s"))
    for name, reference in () if caller.evaluator.reference_state.follows else REFERENCES.items():
        request = layout.requests[T_Q if reference.given == "T" else P_Q]._replace(errors="ignore")
        state = caller.call(layout, request, reference.value, 0.0)
        if np.any((np.abs(state.h - reference.h) < _SAME_H) & (np.abs(state.s - reference.s) < _SAME_S)):
            return name
    return None


def _rests_on_liquid(output: Output, may_be_liquid: bool) -> bool:
    is_of_liquid = output.phase_name == "liquid" or (output.phase_name is None and may_be_liquid)
    return output.field == "surface_tension" or (output.field in DOUBTED and is_of_liquid)


def _warn(source: Source, takes_fractions: bool) -> None:
    definition, outputs = source.evaluator.definition, outputs_in(source.arguments)
    phases = Phases(source.evaluator, (), source.offsets)
    if phases.caveat and any(each.phase_name for each in outputs):
        phases.advice.warn("phases", phases.caveat)
    may_be_liquid = takes_fractions or association.can_be_such_a_liquid(definition.substance, definition.components)
    if phases.associating and any(_rests_on_liquid(each, may_be_liquid) for each in outputs):
        warn(PredictionWarning(association.caveat(phases.associating)))


def compile_for(caller: Caller, arguments: Arguments) -> PropertyFunction:
    caller, takes_fractions = caller.complete, len(arguments.inputs) > 2
    reference, reference_state = _named_reference(caller) if takes_fractions else None, caller.evaluator.reference_state
    source = Source(
        caller.evaluator, reference_state.unmoved if reference else reference_state.offsets(), reference, arguments
    )
    function = from_source(source)
    _warn(source, takes_fractions)
    return function
