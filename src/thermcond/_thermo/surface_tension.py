"""Surface tension: CoolProp's correlation for a pure fluid, and an estimate for a blend."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np

from .._basics.types import Floats
from .._kernel import kernel
from .mixing import reducing_point
from .substance import Substance
from .terms import blend_of, equation_of

Departures: TypeAlias = tuple[tuple[int, int, float], ...]

#: A reducing or critical temperature that lies much nearer than this to the components' mean hardly counts.
#: It is the rule's one fitted number; docs/validation.md has the measurements.
_TELLING_DEPARTURE = 0.009


def _pure(fluid: Substance, T: Floats) -> Floats:
    if fluid.surface_tension is None:
        return np.full(np.shape(T), np.nan)
    T_critical, amplitudes, exponents = fluid.surface_tension
    below = np.maximum(1 - T / T_critical, 0.0)
    return np.asarray(sum(a * below**n for a, n in zip(amplitudes, exponents, strict=True)))


def critical_departures(whole: Substance, components: Sequence[Substance]) -> Departures:
    """For each pair (i, j), its critical temperature at equal mole fractions less its mean, or 0 for an open dome."""
    if whole.mixing is None:
        return ()
    pairs = list(combinations(range(len(components)), 2))
    x, top = np.eye(len(components))[pairs].mean(axis=1).T, np.empty((kernel.TopField.TOP_FIELDS, len(pairs)))
    kernel.Mixture(equation_of(whole), blend_of(whole, components)).top(x, top)
    means = sum(shares * part.T_reducing for shares, part in zip(x, components, strict=True))
    found = np.where(top[kernel.TopField.TOP_IS_CLOSED], top[kernel.TopField.CRITICAL_T] - means, 0.0)
    return tuple((i, j, float(own)) for (i, j), own in zip(pairs, found, strict=True))


def surface_tension(
    whole: Substance, components: Sequence[Substance], departures: Departures, T: Floats, x: Sequence[Any]
) -> Floats:
    """N/m. A blend averages its components' by their masses in the liquid `x`, at the liquid's reduced temperature.

    So a component above its own critical temperature still counts, and the pure limits hold. T is reduced by the
    components' mean critical temperature, or by a lower one where the equation of state says that they shun each other.
    """
    if whole.mixing is None:
        return _pure(whole, T)
    parts = list(zip(x, components, strict=True))
    mean = sum(share * part.T_reducing for share, part in parts)
    reducing = reducing_point(whole.mixing, [np.maximum(share, 1e-30) for share in x])[0]
    critical = mean + sum(4 * x[i] * x[j] * own for i, j, own in departures)
    below = np.maximum(1 - np.minimum(reducing, critical) / mean, 0.0)
    reduced = T / (mean * (1 - below**3 / (below**2 + _TELLING_DEPARTURE**2)))
    masses = [share * part.molar_mass for share, part in parts]
    each = (
        np.where(mass == 0, 0.0, mass * _pure(part, reduced * part.T_reducing))
        for mass, part in zip(masses, components, strict=True)
    )
    return np.asarray(sum(each) / sum(masses))
