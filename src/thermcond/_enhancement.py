"""The critical enhancement alone, for users who bring their own properties."""

import math
from functools import partial
from typing import Any

import numpy as np

from ._basics.alerts import StateError, StateWarning, warn
from ._basics.types import Cause, Floats
from ._by_name import as_fluid
from ._calls import arrays
from ._calls.codes import Status
from ._calls.containers import Elementwise
from ._calls.status import merged
from ._catalogue import FluidSpec
from ._fluid import Fluid
from ._kernel import kernel
from ._transport.assembly import Crossover

_INPUTS = ("T", "rho", "cp", "cv", "viscosity", "drho_dp", "drho_dp_ref")


def _on_arrays(constants: Crossover, *values: Any) -> Any:
    given = {name: arrays.numeric(name, value) for name, value in zip(_INPUTS, values, strict=True)}
    result = np.empty(arrays.common_shape(given))

    def work(_: int, *chunks: Floats) -> list[Cause]:
        T, rho, cp, cv, viscosity, drho_dp, drho_dp_ref, out = chunks
        kernel.enhancement(constants, T, rho, cp, cv, viscosity, drho_dp, drho_dp_ref, out)
        given = np.stack(chunks[:-1])
        physical = np.isfinite(given).all(axis=0) & np.isfinite(out) & (rho >= 0) & (cp >= cv)
        physical &= (np.stack([T, cv, viscosity, drho_dp, drho_dp_ref]) > 0).all(axis=0)
        out[~physical] = np.nan
        bad = np.flatnonzero(~physical & ~np.isnan(given).any(axis=0))
        return [(Status.INVALID, bad.size, int(bad[0]), T[bad[0]], rho[bad[0]])] if bad.size else []

    for _, count, _, T, rho in merged(arrays.in_chunks(work, list(given.values()), result.shape, result, None)):
        message = (
            f"{count} of {result.size} states are INVALID, the first at T={T:g} K, rho={rho:g} kg/m3: "
            "the properties must be finite and positive, and cp at least cv"
        )
        if not result.shape:
            raise StateError(message)
        warn(StateWarning(message))
    return result if result.shape else float(result)


def critical_enhancement(
    fluid: "FluidSpec | Fluid",
    *,
    T: Any,
    rho: Any,
    cp: Any,
    cv: Any,
    viscosity: Any,
    drho_dp: Any,
    drho_dp_ref: Any,
    p_c: float | None = None,
    rho_c: float | None = None,
) -> Any:
    """The critical enhancement, W/(m K), by eqs 7 to 10 of Perkins & Huber 2011 with the fluid's amplitudes.

    Parameters
    ----------
    T, rho, cp, cv, viscosity
        In K, kg/m3, J/(kg K) and Pa s.
    drho_dp, drho_dp_ref
        (d rho / d p) at constant temperature, kg/(m3 Pa): at (T, rho), and at (`Fluid.model.T_ref`, rho).
    p_c, rho_c
        The critical point of your equation of state, Pa and kg/m3; by default that of CoolProp's.
    """
    fluid = as_fluid(fluid)
    constants = fluid._definition.for_kernel.crossover
    if constants is None:
        raise ValueError(f"model {fluid.model.name!r} of {fluid.name} has no enhancement of this form")
    own = {name: value for name, value in (("p_c", p_c), ("rho_c", rho_c)) if value is not None}
    if not all(0 < value < math.inf for value in own.values()):
        raise ValueError("p_c and rho_c must be positive")
    function = Elementwise(partial(_on_arrays, constants._replace(**own)), _INPUTS, {"critical": float})
    return function(T, rho, cp, cv, viscosity, drho_dp, drho_dp_ref)
