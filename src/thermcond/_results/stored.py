"""A flash's result as a pickle stores it.

Format 6 has `format`, `names`, `values`, `origin` and `has_derivatives`. The origin has a `locator`, a `side`, and
either the `fluid` as its own pickle has it, or in a small result the `numbers` of all that would be found on reading.

Each earlier format lacks something more:
5: it has no `has_derivatives`, and for the locator two numbers `p` and `Q`, whose signs tell its kind (see from_signs).
4: the numbers have no `tension_is_estimate` and no `associating`.
3: a negative `Q` in the dome stands only for a density.
2: the fluid has one composition, and `Q` is never negative in the dome.
1: `p` and `Q` are zero outside the dome, and the numbers have no `slopes`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._basics.types import Floats, Unchecked
from .._calls import stored
from .._calls.containers import elementwise
from .._kernel import kernel
from .._kernel.request import Locator, any_in_dome, locator_of
from .layout import Layout
from .phases import PHASE_NAMES, KeptPhases, Origin, Phases, Source

FORMAT = 6

#: Up to this many states, their phases take less room than any fluid.
_FEW = 100

#: Formats 4 and 5 hold a temperature as -T times this, beyond any density.
SIGNED_KELVIN = 2.0**20

_LOCATOR = {"a": float, "b": float, "kind": np.int8}


def _is_cheaper_as_numbers(phases: Phases, locator: Locator) -> bool:
    p = locator[0]
    if phases.composition or (type(p) is not float and (type(p) is not np.ndarray or p.size > _FEW)):
        return False
    # A dome is built once for a named blend, but a sweep over compositions would wait for each one's.
    compiled, is_named = phases.evaluator.compiled, "&" not in phases.evaluator.definition.name
    return is_named or not any_in_dome(locator) or (compiled is not None and "mixture_model" in vars(compiled.parts))


def _packed_source(source: Source, layout: Layout, locator: Locator) -> Unchecked:
    if isinstance(source, KeptPhases):
        return {"numbers": source.numbers}
    if isinstance(source, Phases) and not _is_cheaper_as_numbers(source, locator):
        return {"fluid": stored.record(source.evaluator, source.composition, source.offsets)}
    return {"numbers": KeptPhases.of(source, layout, locator).numbers}


def packed(values: dict[str, Any], layout: Layout, origin: Origin | None) -> Unchecked:
    """`values` may hold phases that have been read. Those of a scalar cannot have changed since."""
    record: Unchecked = {"format": FORMAT, "names": layout.names, "values": values, "origin": None}
    if origin:
        source, locator, phase_name = origin
        record["origin"] = {"locator": locator, "side": phase_name} | _packed_source(source, layout, locator)
        record["has_derivatives"] = source.has_derivatives
        if type(locator[0]) is float:
            record["values"] = {name: values[name] for name in layout.columns}
    return record


def _phases_of(fluid: Unchecked, has_derivatives: bool) -> Phases:
    evaluator = stored.restored(fluid)
    return Phases(evaluator, stored.composition_in(fluid), evaluator.reference_state.offsets(), has_derivatives)


def unpacked(record: Unchecked) -> tuple[dict[str, Any], tuple[str, ...] | None, Origin | None]:
    """The values, the names for `fields=`, and the origin."""
    if "format" not in record:
        return _unversioned(dict(record))
    stored.require_known_format(record, FORMAT, "result")
    if (origin := record["origin"]) is None:
        return record["values"], record["names"], None
    has_derivatives = record.get("has_derivatives", record["format"] > 1)
    source = KeptPhases(origin["numbers"]) if "numbers" in origin else _phases_of(origin["fluid"], has_derivatives)
    locator = origin.get("locator") or _located(from_signs, origin["p"], origin["Q"])
    return record["values"], record["names"], (source, locator, origin["side"])


def from_signs(p: Floats, Q: Floats) -> Locator:
    """Outside the dome they are -T, and rho or -p. In it they are p, and Q or -rho or a temperature."""
    kinds, by_T = kernel.LocatorKind, (p > 0) & (Q < -SIGNED_KELVIN)
    cases = {
        kinds.SPLIT_BY_P_T: by_T,
        kinds.SPLIT_BY_P_RHO: (p > 0) & (Q < 0),
        kinds.SPLIT_BY_P_Q: p > 0,
        kinds.ONE_PHASE_BY_T_P: (p < 0) & (Q < 0),
        kinds.ONE_PHASE_BY_T_RHO: p < 0,
    }
    kind = np.select(list(cases.values()), list(cases), kinds.NO_STATE).astype(np.int8)
    return np.abs(p), np.abs(Q) / np.where(by_T, SIGNED_KELVIN, 1.0), kind


def _located(convert: Callable[..., Locator], *values: Any) -> Locator:
    a, b, kind = elementwise(convert, (), _LOCATOR, *values)
    return (float(a), float(b), int(kind)) if type(values[-1]) is float else (a, b, kind)


def _unversioned(values: Unchecked) -> tuple[dict[str, Any], None, Origin | None]:
    """Release 0.2.0 stored the attributes. A phase has its mole fractions, and as `_whole` the flash's p and Q."""
    fluid, whole = values.pop("_origin", None), values.pop("_whole", None)
    if fluid is None:
        return values, None, None
    # Arrays keep the mole fractions that they came with, so only a scalar is told which phase it is.
    is_scalar = type(values["Q"]) is float
    phases = _phases_of(fluid, is_scalar or not whole)
    p, Q = whole if whole and phases.is_blend else (values["p"], values["Q"])
    locator = _located(locator_of, values["T"], values["rho"], p, Q)
    return values, None, (phases, locator, PHASE_NAMES[values["Q"] == 1] if whole and is_scalar else None)
