"""Which cells of values may answer for the equations under `rtol`."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._basics.types import Floats
from .._kernel import kernel
from .dome import Dome

Field = kernel.Field

#: A cell is checked between its nodes, where its error peaks, and a little beyond its edges, so that a kink or a
#: limit of the range cannot hide in a corner.
CHECKS = -1.02 * np.cos(np.pi * np.arange(9) / 8)

#: A quarter of the error that rtol promises.
TOLERANCE = 2.5e-7

WITH_ENHANCEMENT = {Field.F_CONDUCTIVITY, Field.F_PRANDTL, Field.F_DIFFUSIVITY}

Mask = NDArray[np.bool_]


def _throughout(holds: Mask) -> Mask:
    return np.asarray(holds.all(axis=(-2, -1)))


def error_scales(R: float, T_critical: float) -> dict[int, float]:
    """For the fields whose error is not relative: h, u and s have no zero of their own, and Q starts from zero."""
    return {Field.F_H: R * T_critical, Field.F_U: R * T_critical, Field.F_S: R, Field.F_Q: 1.0}


def accurate(
    fields: Sequence[int], found: Floats, rounding: Floats, exact: Floats, R: float, T_critical: float
) -> Mask:
    """By [side][column]. `found` has the `fields` and `exact` every Field, each as [side][column][along][across].

    `rounding` is what the kernel's arithmetic may add to a field's error in each cell.
    """
    sound = _throughout(exact[Field.F_STATUS] == kernel.Code.OK)
    scales = error_scales(R, T_critical)
    for field, values, noise in zip(map(Field, fields), found, rounding, strict=True):
        truth = exact[field]
        sound &= _throughout(
            np.abs(values - truth) + noise[..., None, None] < TOLERANCE * scales.get(field, np.abs(truth))
        )
        if field not in scales:
            sound &= _throughout(truth > 0) | _throughout(truth < 0)
    if WITH_ENHANCEMENT.intersection(fields):
        # It sets in with a kink. At zero density it vanishes smoothly.
        enhanced = exact[Field.F_CRITICAL] > 0
        sound &= _throughout(enhanced | (exact[Field.F_RHO] < 1e-6)) | _throughout(~enhanced)
    return sound


def of_plain_phase(exact: Floats, dome: Dome, dense_side: int) -> Mask:
    """Whether T, p and the side tell a flash's phase, as look_up.pxi takes them to."""
    is_dense_side = (np.arange(2) == dense_side)[:, None, None, None]
    fits = (exact[Field.F_T] >= dome.cricondentherm) | ((exact[Field.F_RHO] > dome.rho_critical) == is_dense_side)
    return _throughout(fits & np.isnan(exact[Field.F_Q]))
