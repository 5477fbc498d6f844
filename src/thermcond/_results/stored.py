"""A flash's result as a pickle stores it.

Format 5 has `format`, `names`, `values` and `origin`. The origin has `p`, `Q`, `side`, and either the `fluid` as its
own pickle has it, or in a small result the `numbers` of all that would be found on reading. In the dome, a negative `Q`
stands for a density or a temperature (see Equilibrium in the kernel).

Each earlier format lacks something more:
4: the numbers have no `tension_is_estimate` and no `associating`.
3: a negative `Q` in the dome stands only for a density.
2: the fluid has one composition, and `Q` is never negative in the dome.
1: `p` and `Q` are zero outside the dome, and the numbers have no `slopes`.
"""

from typing import Any

import numpy as np

from .._basics.types import Floats, Unchecked
from .._calls import stored
from .._calls.containers import Elementwise
from .._calls.request import place_of
from .layout import Layout
from .phases import SIDES, KeptPhases, Origin, Phases, Source

FORMAT = 5

#: Up to this many states, their phases take less room than any fluid.
_FEW = 100


def _is_cheaper_as_numbers(phases: Phases, p: Any) -> bool:
    if phases.composition or (type(p) is not float and (type(p) is not np.ndarray or p.size > _FEW)):
        return False
    # A dome is built once for a named blend, but a sweep over compositions would wait for each one's.
    compiled, is_named = phases.evaluator.compiled, "&" not in phases.evaluator.definition.name
    return is_named or not np.any(p > 0) or (compiled is not None and "mixture_model" in vars(compiled.parts))


def _packed_source(source: Source, layout: Layout, p: Any, Q: Any) -> Unchecked:
    if isinstance(source, KeptPhases):
        return {"numbers": source.numbers}
    if isinstance(source, Phases) and not _is_cheaper_as_numbers(source, p):
        return {"fluid": stored.record(source.evaluator, source.composition, source.shift)}
    return {"numbers": KeptPhases.of(source, layout, p, Q).numbers}


def packed(values: dict[str, Any], layout: Layout, origin: Origin | None) -> Unchecked:
    """`values` may hold phases that have been read. Those of a scalar cannot have changed since."""
    record: Unchecked = {"format": FORMAT, "names": layout.names, "values": values, "origin": None}
    if origin:
        source, p, Q, side = origin
        record["origin"] = {"p": p, "Q": Q, "side": side} | _packed_source(source, layout, p, Q)
        record["format"] = FORMAT if source.has_derivatives else 1
        if type(p) is float:
            record["values"] = {name: values[name] for name in layout.columns}
    return record


def _phases_of(fluid: Unchecked, has_derivatives: bool) -> Phases:
    evaluator = stored.restored(fluid)
    return Phases(evaluator, stored.composition_in(fluid), evaluator.scale.shift(), has_derivatives)


def unpacked(record: Unchecked) -> tuple[dict[str, Any], tuple[str, ...] | None, Origin | None]:
    """The values, the names for `fields=`, and the origin."""
    if "format" not in record:
        return _unversioned(dict(record))
    stored.require_known_format(record, FORMAT, "result")
    if (origin := record["origin"]) is None:
        return record["values"], record["names"], None
    source = KeptPhases(origin["numbers"]) if "numbers" in origin else _phases_of(origin["fluid"], record["format"] > 1)
    return record["values"], record["names"], (source, origin["p"], origin["Q"], origin["side"])


def _placed(T: Floats, rho: Floats, p: Floats, Q: Floats) -> tuple[Any, ...]:
    found = place_of(T, rho, p, Q)
    return found if np.ndim(Q) else tuple(map(float, found))


def _unversioned(values: Unchecked) -> tuple[dict[str, Any], None, Origin | None]:
    """Release 0.2.0 stored the attributes. A phase has its mole fractions, and as `_whole` the flash's p and Q."""
    fluid, whole = values.pop("_origin", None), values.pop("_whole", None)
    if fluid is None:
        return values, None, None
    # Arrays keep the mole fractions that they came with, so only a scalar is told its side.
    is_scalar = type(values["Q"]) is float
    phases = _phases_of(fluid, is_scalar or not whole)
    place = whole if whole and phases.is_blend else (values["p"], values["Q"])
    p, Q = Elementwise(_placed, ("T", "rho", "p", "Q"), {"p": float, "Q": float})(values["T"], values["rho"], *place)
    return values, None, (phases, p, Q, SIDES[values["Q"] == 1] if whole and is_scalar else None)
