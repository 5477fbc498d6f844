"""The one module that imports CoolProp. It does so at first use, since that takes seconds."""

import json
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from .._types import Floats, Record


def is_loaded() -> bool:
    return "CoolProp" in sys.modules


@cache
def _library() -> Any:
    return import_module("CoolProp.CoolProp")


def fluid_json(name: str) -> Record:
    try:
        record: Record = json.loads(_library().get_fluid_param_string(name, "JSON"))[0]
    except (ValueError, RuntimeError) as error:
        raise ValueError(f"CoolProp has no equation of state named {name!r}") from error
    return record


def bulk(outputs: Sequence[str], first: str, a: Floats, second: str, b: Floats, fluid: str) -> Floats:
    """One row for each output, with NaN where CoolProp fails."""
    table = np.full((len(outputs), a.size), np.nan)
    if a.size:
        try:
            values = _library().PropsSI(list(outputs), first, a.copy(), second, b.copy(), fluid)
        except ValueError:  # raised only when every state fails
            return table
        table[:] = np.reshape(values, (a.size, len(outputs))).T
        table[~np.isfinite(table)] = np.nan
    return table


def ideal_molar_enthalpy(name: str, T: float) -> float:
    """On the reference state now in force, which only a newly made AbstractState sees."""
    library = _library()
    state = library.AbstractState("HEOS", name)
    state.specify_phase(library.iphase_gas)
    state.update(library.DmolarT_INPUTS, 1e-3, T)
    return float(state.hmolar_idealgas())


def melting_temperatures(name: str, pressures: Floats) -> Floats:
    library = _library()
    state = library.AbstractState("HEOS", name)
    return np.array([state.melting_line(library.iT, library.iP, p) for p in pressures])


def predefined_blend(name: str) -> dict[str, float] | None:
    """Mole fractions by CoolProp's component names, if CoolProp can load the blend."""
    try:
        state = _library().AbstractState("HEOS", f"{name}.mix")
    except (ValueError, RuntimeError):
        return None
    return dict(zip(state.fluid_names(), state.get_mole_fractions(), strict=True))


def binary_pair(first: str, second: str) -> Record | None:
    """The pair's reducing parameters, F and departure function, if CoolProp has them."""
    library = _library()
    try:
        state = library.AbstractState("HEOS", f"{first}&{second}")
    except (ValueError, RuntimeError):
        return None
    keys = ("betaT", "gammaT", "betaV", "gammaV", "Fij")
    pair: Record = {key: state.get_binary_interaction_double(0, 1, key) for key in keys}
    if pair["Fij"]:
        numbers = [library.get_fluid_param_string(name, "CAS") for name in (first, second)]
        try:
            pair["function"] = library.get_mixture_binary_pair_data(*numbers, "function")
        except ValueError:  # each pair is filed in one order only
            pair["function"] = library.get_mixture_binary_pair_data(*numbers[::-1], "function")
    return pair
