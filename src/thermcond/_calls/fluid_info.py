"""What the message about a bad state has to know of its fluid."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._basics.types import Floats
from .._kernel.request import LOCATE, Request, bits_of
from .._thermo.equilibria import extrema_of
from .._thermo.reference_state import Offsets
from .._thermo.substance import Substance
from .._transport.assembly import KernelModel, Model
from .._transport.definition import Definition
from .compiled_backend import CompiledBackend
from .too_cold import is_too_cold


class FluidInfo(NamedTuple):
    name: str
    model: Model
    substance: Substance
    for_kernel: KernelModel
    is_too_cold: Callable[[Mapping[str, float]], bool]  # of a state's inputs by name
    composition: str  # if it differs from state to state


def info_of(
    definition: Definition,
    compiled: CompiledBackend | None,
    offsets: Offsets,
    composition: Sequence[Any],
    shape: tuple[int, ...],
    index: int,
) -> FluidInfo:
    """At the composition of the state with this flat index."""
    own = [np.array([np.broadcast_to(column, shape).flat[index]], float) for column in composition]
    x = {name: float(column[0]) for name, column in zip(definition.mole_fractions(), own, strict=False)}
    substance = definition.substance
    if x and compiled:
        extrema, limits = extrema_of(compiled.scalar_engine, list(x.values())), substance.saturation.copy()
        limits["T_top"], limits["p_top"] = (extrema.T, extrema.p) if extrema.is_closed else (math.inf, math.inf)
        T_min = sum(x[each.record["name"]] * each.substance.T_triple for each in definition.components)
        substance = replace(substance, T_triple=T_min, saturation=limits)

    def locate(pair: int, a: Floats, b: Floats, outputs: Mapping[str, Floats]) -> None:
        assert compiled is not None
        compiled.run(Request(LOCATE, pair, fields=bits_of(outputs)), offsets, (a, b, *own), list(outputs.values()))

    def is_cold(state: Mapping[str, float]) -> bool:
        shrinks = bool(compiled and compiled.dome and compiled.dome.T_shrinking)
        return compiled is not None and is_too_cold(locate, substance.T_triple, shrinks, state)

    shown = ", ".join(f"{name} {fraction:.6g}" for name, fraction in x.items())
    return FluidInfo(definition.name, definition.model, substance, definition.for_kernel, is_cold, shown)
