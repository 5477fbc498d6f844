"""How warm a liquid of some components can be and still split in two. Warmer states are spared the kernel's test."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from .._basics.fluid_cache import Same, cached
from .._kernel import kernel
from .substance import Substance
from .terms import Blend, blend_of, residual_equation

#: Pressure mostly widens the miscibility gap of two liquids, Pa. Beyond the last, its temperature holds.
_PRESSURES = (5e6, 20e6, 70e6, 200e6)

#: The top of a miscibility gap is flat, so these mole fractions of a pair come near it.
_FRACTIONS = (0.1, 0.3, 0.5, 0.7, 0.9)

#: Over the lower of a pair's critical temperatures. Beyond it one phase is a gas, which the solver does find.
_WARMEST = 1.1

#: One block of the widest lanes.
_TEMPERATURES = 32

#: For what lies between those samples, and for a third component.
_ALLOWANCE = 1.05


def _with_demixing(substance: Substance, blend: Blend) -> Blend:
    """From each pair of its components."""
    count, warmest = len(blend.constituents), np.zeros(len(_PRESSURES))
    engine = kernel.Engine(residual_equation(substance.groups or (), [1.0] * count), blend)
    for pair in combinations(range(count), 2):
        coldest = 0.8 * min(blend.volatilities[i].T_triple for i in pair)
        hottest = _WARMEST * min(blend.constituents[i].T_reducing for i in pair)
        if hottest < coldest:
            continue
        T, step = np.linspace(coldest, hottest, _TEMPERATURES, retstep=True)
        p, first, T = np.meshgrid(_PRESSURES, _FRACTIONS, T, indexing="ij")
        x, splits = np.zeros((count, T.size)), np.empty(T.size)
        x[list(pair)] = first.ravel(), 1 - first.ravel()
        engine.demixing(T.ravel(), p.ravel(), x, splits)
        warmest = np.maximum(warmest, (splits.reshape(T.shape) * (T + step)).max(axis=(1, 2)))
    return blend._replace(demixing=list(zip(_PRESSURES, _ALLOWANCE * np.maximum.accumulate(warmest), strict=True)))


def blend_table(substance: Substance, components: Sequence[Substance]) -> Blend:
    """It is the same for every composition."""
    key = "blend", Same(substance.mixing)
    return cached(key, lambda: _with_demixing(substance, blend_of(substance, components)))
