"""From a fluid and the arguments of `compile` to the kernel's parts of a property function."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._basics.types import Floats
from .._calls.arguments import may_look_up
from .._calls.codes import CODES
from .._calls.compiled_backend import CompiledBackend
from .._calls.dispatch import Evaluator
from .._calls.stored import text_of
from .._catalogue.fractions import BELOW_ZERO, sum_tolerance
from .._kernel import kernel, scalar_kernel
from .._kernel.request import COLUMNS, P_Q, T_Q
from .._thermo import checked
from .._thermo.reference_state import REFERENCES, Offsets
from . import table
from .cells import Bounds
from .plan import Fractions, Plan
from .signature import Arguments, Inputs, Output, inputs_in, outputs_in
from .zones import Zones

#: A blend's derivatives come from the slopes of its wet table, whose error has narrow peaks at the edges of its cells.
#: Those are up to eight times what a check between them finds, so the checks are this much stricter.
_PEAK_MARGIN = 4.0


class Source(NamedTuple):
    """All that a property function follows from. `reference` names the reference state of each composition."""

    evaluator: Evaluator
    offsets: Offsets
    reference: str | None
    arguments: Arguments


def _check_fluid(evaluator: Evaluator, inputs: Inputs) -> None:
    definition = evaluator.definition
    if evaluator.backend != "compiled":
        raise ValueError(f"compile needs backend='compiled', and this {definition.name} is on CoolProp's back end")
    if not (definition.has_own_composition or inputs.fractions):
        raise ValueError("a Fluid with arrays of fractions compiles only with fractions among the inputs")
    if definition.for_kernel.saturation_only and inputs.pair not in (T_Q, P_Q):
        raise ValueError(f"model {definition.model.name!r} holds at saturation only: the inputs must include Q")


def _parts(source: Source, inputs: Inputs, outputs: Sequence[Output]) -> tuple["kernel.Engine", Plan, Any]:
    """The first arguments of a CompiledFunction."""
    evaluator, offsets, reference, arguments = source
    assert evaluator.compiled is not None
    wide, scalar, fractions = evaluator.compiled.engine, evaluator.compiled.scalar_engine, None
    if inputs.fractions:
        wide, scalar = evaluator.compiled.for_any_composition()
        masses = [
            each.substance.molar_mass if arguments.basis == "mass" else 1.0 for each in evaluator.definition.components
        ]
        fractions = Fractions(inputs.fractions, masses, BELOW_ZERO, sum_tolerance(len(masses)))
    plan = Plan(inputs, outputs, arguments.fill, offsets, fractions, REFERENCES[reference] if reference else None)
    return scalar, plan, kernel.WideFunction(wide, plan)


def _channels(exact: "kernel.CompiledFunction", count: int, flag_count: int, a: Floats, b: Floats) -> Floats:
    a, b = np.broadcast_arrays(a, b)
    values = np.empty((count, a.size))
    exact._fill((a.ravel(), b.ravel()), values)
    values[count - flag_count :] = values[count - flag_count :] > 0
    return values.reshape(count, *a.shape)


def _bounds(backend: CompiledBackend, channels: Sequence[Output]) -> Bounds:
    assert backend.dome is not None
    own = checked.error_scales(backend.definition.substance.R, backend.dome.cricondentherm)
    has_peaks = [bool(each.question) and len(backend.definition.components) > 1 for each in channels]
    return Bounds(
        checked.TOLERANCE / np.where(has_peaks, _PEAK_MARGIN, 1.0),
        np.array([np.nan if each.question else own.get(COLUMNS[each.field], np.nan) for each in channels]),
    )


def _table(source: Source, inputs: Inputs, outputs: Sequence[Output]) -> table.Table | None:
    backend, definition = source.evaluator.compiled, source.evaluator.definition
    assert backend is not None and backend.dome is not None
    # The critical enhancement sets in with a kink, which no cell may hold.
    enhanced = dict.fromkeys(each.phase_name for each in outputs if COLUMNS[each.field] in checked.WITH_ENHANCEMENT)
    asked = [*outputs, Output("status"), *(Output("critical", phase_name) for phase_name in enhanced)]
    parts = _parts(source, inputs._replace(is_swapped=False), asked)
    channels = partial(
        _channels, scalar_kernel.CompiledFunction(*parts, None, (None,) * len(asked)), len(asked), len(enhanced)
    )
    with np.errstate(all="ignore"):
        zones = Zones(backend, inputs.pair, source.offsets)
        if not (rows := zones.rows()):
            return None
        identity = text_of(definition), source.offsets, inputs.pair, list(outputs), source.arguments.fill
        return table.kept(identity, zones.axes, rows, channels, _bounds(backend, asked), len(outputs))


def compiled(source: Source) -> tuple[Any, ...]:
    """The arguments of a CompiledFunction."""
    evaluator, arguments = source.evaluator, source.arguments
    inputs, outputs = inputs_in(arguments, list(evaluator.definition.mole_fractions())), outputs_in(arguments)
    may_have_table = may_look_up(arguments.rtol) and not inputs.fractions
    _check_fluid(evaluator, inputs)
    codes = tuple(tuple(CODES[each.field]) if each.is_code else None for each in outputs)
    return *_parts(source, inputs, outputs), _table(source, inputs, outputs) if may_have_table else None, codes
