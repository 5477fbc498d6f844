"""The one module of the core that imports CoolProp. It does so at first use, since that takes seconds."""

import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from itertools import combinations
from typing import Any, Protocol, TypedDict

import numpy as np

from .._basics.locks import importing
from .._basics.types import Floats
from .substance import ANCHOR_RHO, ANCHOR_T

#: Each is called just before we import CoolProp.
before_import: list[Callable[[], None]] = []

#: Where a pair's Helmholtz energy is sampled, at equal mole fractions: (tau, delta).
PAIR_PROBES = ((0.8, 0.4), (1.0, 1.5), (1.4, 2.8))

#: And a pure fluid's equation: a hot gas, next to the critical point, a dense fluid, a liquid and a cold vapour.
_PURE_PROBES = ((0.6, 0.3), (0.98, 1.05), (0.9, 2.0), (1.4, 2.9), (1.6, 0.001))


class Probes(TypedDict):
    """Some of CoolProp's numbers for a pure or pseudo-pure fluid, per mass."""

    states: list[list[float]]  # T, rho, p, h, s and cv
    T_line: float
    lines: list[float]  # there, p and rho of the bubble point, and then of the dew point
    surface_tension: float  # there; NaN if it has none
    melting: list[float] | None  # a p and its T


class BinaryPair(TypedDict):
    betaT: float
    gammaT: float
    betaV: float
    gammaV: float
    Fij: float
    function: str
    alphar: list[float]  # at PAIR_PROBES


class Watcher(Protocol):
    """It holds the real CoolProp, whatever an import gives, and sees each change to it."""

    def library(self) -> Any: ...
    def may_be_changed(self) -> bool: ...


#: Set by thermcond.coolprop.
watcher: Watcher | None = None


def may_be_changed() -> bool:
    """Whether this process's CoolProp may differ from a new one."""
    return watcher.may_be_changed() if watcher else "CoolProp" in sys.modules


def environment() -> list[tuple[str, str]]:
    """CoolProp takes its first settings from there."""
    return sorted(item for item in os.environ.items() if item[0].startswith("COOLPROP"))


def _library() -> Any:
    if watcher is None:
        with importing:
            for notify in [] if may_be_changed() else before_import:
                notify()
            imported = import_module("CoolProp.CoolProp")  # under `thermcond run`, this brings the watcher
    return watcher.library() if watcher else imported


def _or_nan(ask: Callable[..., float], *arguments: object) -> float:
    try:
        return value if math.isfinite(value := ask(*arguments)) else math.nan
    except (ValueError, RuntimeError):
        return math.nan


def name_of(alias: str) -> str | None:
    """Of a pure or pseudo-pure fluid. With an ending such as -SRK, a fluid keeps its name but not its equation."""
    try:
        name = str(_library().AbstractState("HEOS", alias).name())
        return name if alias == name or _probed(alias) == _probed(name) else None
    except (ValueError, RuntimeError):
        return None


def aliases(name: str) -> list[str]:
    library = _library()
    listed = [alias for alias in library.get_aliases(name) if alias]
    return [name, library.get_fluid_param_string(name, "CAS"), *listed, *map(str.upper, listed)]


def constants(name: str) -> dict[str, float]:
    """What needs no state, by its short name; NaN where CoolProp has no value."""
    library = _library()
    state = library.AbstractState("HEOS", name)
    aliases = library.get_global_param_string("parameter_list")
    every = {library.get_parameter_index(alias) for alias in re.findall(r"\w+", aliases)}
    keys = sorted(filter(library.is_trivial_parameter, every))
    return {library.get_parameter_information(key, "short"): _or_nan(state.keyed_output, key) for key in keys}


def transport_samples(name: str) -> list[list[float]]:
    """T, the mass density, the conductivity and the viscosity: of two gases, the critical region and a liquid."""
    library = _library()
    state = library.AbstractState("HEOS", name)
    T, rho, samples = state.T_critical(), state.rhomass_critical(), []
    for inputs in (
        (library.DmassT_INPUTS, 0.05 * rho, T + 1),
        (library.QT_INPUTS, 1, max(0.55 * T, state.Tmin() + 1)),
        (library.DmassT_INPUTS, rho, 1.02 * T),
        (library.QT_INPUTS, 0, (T + state.Tmin()) / 2),
    ):
        state.update(*inputs)
        samples.append([state.T(), state.rhomass(), _or_nan(state.conductivity), _or_nan(state.viscosity)])
    return samples


def fluid_json(name: str) -> str:
    try:
        return str(_library().get_fluid_param_string(name, "JSON"))
    except (ValueError, RuntimeError) as error:
        raise ValueError(f"CoolProp has no equation of state named {name!r}") from error


def probes(name: str) -> Probes:
    library = _library()
    state = library.AbstractState("HEOS", name)
    T_line, p_melting, lines, states = (state.Tmin() + state.T_critical()) / 2, state.pmax() / 2, [], []
    for Q in (0, 1):
        state.update(library.QT_INPUTS, Q, T_line)
        lines += [state.p(), state.rhomass()]
    tension, melting = _or_nan(state.surface_tension), None
    if state.has_melting_line():
        melting = [p_melting, _or_nan(state.melting_line, library.iT, library.iP, p_melting)]
    state.specify_phase(library.iphase_gas)
    for tau, delta in _PURE_PROBES:
        state.update(library.DmolarT_INPUTS, delta * state.rhomolar_reducing(), state.T_reducing() / tau)
        states.append([state.T(), state.rhomass(), state.p(), state.hmass(), state.smass(), state.cvmass()])
    return Probes(states=states, T_line=T_line, lines=lines, surface_tension=tension, melting=melting)


def bulk(outputs: Sequence[str], first: str, a: Floats, second: str, b: Floats, fluid: str) -> Floats:
    """One row for each output, with NaN where CoolProp fails."""
    table = np.full((len(outputs), a.size), np.nan)
    if a.size:
        library = _library()
        point = library.get_config_string(library.FLOAT_PUNCTUATION)
        fluid = re.sub(r"(?<=\[\d)\.", point, fluid)
        try:
            values = library.PropsSI(list(outputs), first, a.copy(), second, b.copy(), fluid)
        except ValueError:  # raised only when every state fails
            return table
        table[:] = np.reshape(values, (a.size, len(outputs))).T
        table[~np.isfinite(table)] = np.nan
    return table


def anchor(name: str) -> tuple[float, float]:
    """The ideal gas's molar h and s on the reference state now in force, which only a new AbstractState sees."""
    library = _library()
    state = library.AbstractState("HEOS", name)
    state.specify_phase(library.iphase_gas)
    state.update(library.DmolarT_INPUTS, ANCHOR_RHO, ANCHOR_T)
    return float(state.hmolar_idealgas()), float(state.smolar_idealgas())


def _probed(name: str) -> tuple[float, ...]:
    library = _library()
    state = library.AbstractState("HEOS", name)
    if (count := name.count("&") + 1) > 1:
        state.set_mole_fractions([2 * (i + 1) / (count * (count + 1)) for i in range(count)])
    state.specify_phase(library.iphase_gas)
    state.update(library.DmolarT_INPUTS, 1.1 * state.rhomolar_reducing(), 1.02 * state.T_reducing())
    values = state.p(), state.hmass(), state.smass(), state.cvmass(), state.T(), state.rhomolar()
    return *values, state.Tmin(), state.Tmax(), state.pmax()


def fingerprint(components: Sequence[str], others: Iterable[str] = ()) -> tuple[object, ...]:
    """Numbers that move with any change to the equations, limits or reference states of a fluid's components, to their
    mixing, or to some other fluids. Their JSON takes far longer."""
    rest = tuple(_probed(name) for name in sorted(set(others) - set(components)))
    try:
        return _probed("&".join(components)), rest
    except (ValueError, RuntimeError):  # it lacks a pair
        pairs = repr([binary_pair(*pair) for pair in combinations(components, 2)])
        return tuple(map(_probed, components)), pairs, mixture_gas_constant(), rest


def mixture_gas_constant() -> float | None:
    """None if mixtures are to average their components' own."""
    library = _library()
    if library.get_config_bool(library.NORMALIZE_GAS_CONSTANTS):
        return float(library.get_config_double(library.R_U_CODATA))
    return None


def predefined_blend(name: str) -> dict[str, float] | None:
    """Mole fractions by CoolProp's component names, if CoolProp can load the blend."""
    try:
        state = _library().AbstractState("HEOS", f"{name}.mix")
    except (ValueError, RuntimeError):
        return None
    return dict(zip(state.fluid_names(), state.get_mole_fractions(), strict=True))


def pairs_among(names: Sequence[str]) -> list[tuple[str, str]]:
    """Those that CoolProp has parameters for, each in sorted order."""
    library = _library()
    by_number = {library.get_fluid_param_string(name, "CAS"): name for name in names}
    listed = library.get_global_param_string("mixture_binary_pairs_list")
    numbers = (pair.split("&") for pair in listed.split(library.get_config_string(library.LIST_STRING_DELIMITER)))
    found = ((by_number[a], by_number[b]) for a, b in numbers if a in by_number and b in by_number)
    return [(min(pair), max(pair)) for pair in found]


def binary_pair(first: str, second: str) -> BinaryPair | None:
    """The pair's reducing parameters, F and departure function, if CoolProp has them."""
    library = _library()
    try:
        state = library.AbstractState("HEOS", f"{first}&{second}")
    except (ValueError, RuntimeError):
        return None
    betaT, gammaT, betaV, gammaV, F = (
        state.get_binary_interaction_double(0, 1, key) for key in ("betaT", "gammaT", "betaV", "gammaV", "Fij")
    )
    pair = BinaryPair(betaT=betaT, gammaT=gammaT, betaV=betaV, gammaV=gammaV, Fij=F, function="", alphar=[])
    if F:
        numbers = [library.get_fluid_param_string(name, "CAS") for name in (first, second)]
        try:
            pair["function"] = library.get_mixture_binary_pair_data(*numbers, "function")
        except ValueError:  # each pair is filed in one order only
            pair["function"] = library.get_mixture_binary_pair_data(*numbers[::-1], "function")
        state.set_mole_fractions([0.5, 0.5])
        state.specify_phase(library.iphase_gas)
        for tau, delta in PAIR_PROBES:
            state.update(library.DmolarT_INPUTS, delta * state.rhomolar_reducing(), state.T_reducing() / tau)
            pair["alphar"].append(state.alphar())
    return pair
