"""Describes the public interface and a sample of results, so that a release can be pinned.

    python tests/release.py FOLDER

Run it with the release installed. test_release.py holds every later version to what it wrote.
"""

import argparse
import dataclasses
import enum
import gzip
import inspect
import json
import pickle
import sys
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI, set_reference_state
from support import PAIRS

import thermcond as tc
from thermcond import _catalogue, _cli, coolprop, lab, marrucho
from thermcond._calls.containers import Elementwise
from thermcond.adapters import tespy, vclibpy

MODELS = ("correlation", "revised", "ecs", "entropy-scaling", "anchored", "yang2021", "gross", "marrucho")
BLENDS = ("R454B", "R513A", "R410A.mix", "R448A", "R515B", "R32[0.3]&R290[0.7]")
CO2_BLEND = "CO2[0.3]&R1234ze(E)[0.7]|mass"
STORED = {
    "pure": ("R1234yf", {}),
    "blend": ("R454B", {}),
    "ecs": ("R365mfc", {}),
    "own-interaction": ("R513A", {"interaction": {("R134a", "R1234yf"): (-0.05, 0.07)}}),
    "coolprop": ("CO2", {"backend": "coolprop"}),
    "ashrae": ("R134a", {"fixed_reference": True}),
    "iir": ("Propane", {"reference": "IIR"}),
    "water": ("Water", {}),
}
STORED_RESULTS = {
    "flash-scalar": lambda: tc.flash("R290", p=9e5, Q=0.5, reference="IIR"),
    "flash-array": lambda: tc.flash("R454C", p=5e5, h=[1.5e5, 3e5, 4.5e5], reference="IIR"),
    "flash-phase": lambda: tc.flash("R454C", p=5e5, Q=0.3).liquid,
    "evaluate": lambda: tc.evaluate("R1234yf", T=[260, 340], p=1e6),
    "flash-retrograde": lambda: tc.flash(CO2_BLEND, T=355, rho=[250, 350, 420], reference="IIR"),
    "flash-wet-gas": lambda: tc.flash("Nitrogen[0.2]&Propane[0.8]", T=[260, 300, 380], p=2e6, errors="ignore"),
    "flash-fractions": lambda: _with_fractions().flash(p=1e6, h=[[2e5], [3e5], [4.6e5]]),
}
#: These hold some fields only, and give derivatives.
STORED_SLOPES = {
    "slopes-scalar": lambda: tc.flash("R454C", p=5e5, Q=0.3, fields=("T", "rho"), reference="IIR"),
    "slopes-array": lambda: tc.flash("R134a", p=5e5, h=np.linspace(2e5, 4.5e5, 101), fields="rho", reference="IIR"),
}
STORED_FRACTIONS = {"fractions": lambda: _with_fractions()}
PROPS_NAMES = ("R134a", "R32", "R410A", "R454C.mix", "R32[0.4]&R1234yf[0.6]")
STORED_ADAPTERS = {
    "engine": lambda: tespy.Engine("R134a", reference="ASHRAE"),
    "medium": lambda: vclibpy.Medium("R134a", reference="ASHRAE"),
}


def _with_fractions():
    return tc.Fluid({"R32": [0.2, 0.7], "R1234yf": [0.8, 0.3]}, basis="mass", reference="IIR")


def _default(parameter):
    value = parameter.default
    return "required" if value is parameter.empty else getattr(value, "__name__", repr(value))


def _parameters(function):
    return [[each.name, each.kind.name, _default(each)] for each in inspect.signature(function).parameters.values()]


def _is_function(thing):
    return inspect.isfunction(thing) or (callable(thing) and inspect.isfunction(getattr(thing, "__wrapped__", None)))


def _described(thing):
    if not inspect.isclass(thing):
        return {"()": _parameters(thing)} if callable(thing) else {"value": repr(thing)}
    if issubclass(thing, enum.Enum):
        return {member.name: member.value for member in thing}
    if issubclass(thing, BaseException):
        return {base.__name__: "base" for base in thing.__mro__}
    members = {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_")}
    found = {name: _parameters(each) if _is_function(each) else "attribute" for name, each in members.items()}
    if dataclasses.is_dataclass(thing):
        found |= {field.name: "attribute" for field in dataclasses.fields(thing) if not field.name.startswith("_")}
    return found | {"()": _parameters(thing)}


def _commands():
    commands = argparse.ArgumentParser().add_subparsers()
    for module in vars(_cli).values():
        if hasattr(module, "add_to"):
            module.add_to(commands)
    return {
        f"thermcond {name}": {
            flag: sorted(action.choices or [])
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, parser in commands.choices.items()
    }


def interface():
    model = tc.Fluid("R134a").model
    modules = tc, lab, marrucho, tespy, vclibpy
    things = {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}
    things |= {"Fluid.model": type(model), "Fluid.model.range": type(model.range)}
    things |= {"thermcond.coolprop.install": coolprop.install}  # its other names are CoolProp's
    return {name: _described(thing) for name, thing in things.items()} | _commands()


def _plain(fields):
    return {name: np.asarray(values, float).tolist() for name, values in fields.items()}


def results(fluid, states):
    return [_plain(dataclasses.asdict(fluid.evaluate(**state, errors="ignore"))) for state in states]


def contents(result):
    """Every field, and for a flash all that is found when it is read."""
    fields = dataclasses.asdict(result)
    if isinstance(result, tc.FlashState):
        fields["surface_tension"] = result.surface_tension
        for side in ("liquid", "vapour"):
            phase = getattr(result, side)
            own = {name: getattr(phase, name) for name in ("rho", "h", "conductivity", "viscosity")}
            fields |= {f"{side}.{name}": values for name, values in (own | phase.mole_fractions).items()}
    return _plain(fields)


def flashes(fluid, states):
    return [contents(fluid.flash(**state, errors="ignore")) for state in states]


def slopes(result):
    found = {f"rho by {by}": result.derivative("rho", by, constant) for by, constant in ("hp", "ph")}
    return _plain(dataclasses.asdict(result) | found | {"liquid.rho": result.liquid.rho})


def wet_states(fluid):
    return contents(fluid.flash(T=280, Q=0.4))


def props(name):
    """A liquid, a gas and a saturated vapour, through CoolProp's interface."""
    outputs = ["T", "D", "H", "S", "C", "L", "V"]
    rows = [*coolprop.PropsSI(outputs, "T", [260, 340], "P", 1.5e6, name)]
    return _plain(
        dict(zip(outputs, np.transpose([*rows, coolprop.PropsSI(outputs, "P", 5e5, "Q", 1, name)]), strict=True))
    )


def adapter_results(adapter):
    if isinstance(adapter, tespy.Engine):
        return {"values": [adapter.h_pT(1e5, 300), adapter.T_ph(5e5, 1e5), adapter.viscosity_ph(1e5, 2.5e5)]}
    return _plain(vars(adapter.calc_state("PT", 1e5, 300)))


#: For each kind of pickle other than a plain fluid's: how its samples are made, and how they are read.
KINDS = {
    "results": (STORED_RESULTS, contents),
    "slopes": (STORED_SLOPES, slopes),
    "fractions": (STORED_FRACTIONS, wet_states),
    "adapters": (STORED_ADAPTERS, adapter_results),
}


def _sample(fluid):
    """Both saturated phases, a compressed liquid, a gas and a dense supercritical state."""
    T = np.arange(15.0, 700)
    top = T[fluid.evaluate(T=T, Q=1, errors="ignore").status <= tc.Status.EXTRAPOLATED].max()
    if fluid.model.name == "gross":
        return [{"T": round(0.8 * top), "Q": [0, 1]}]
    T = np.round(top * np.array([0.8, 0.9, 1.05])).tolist()
    return [{"T": T[0], "Q": [0, 1]}, {"T": T, "p": [7e6, 1e4, 6e6]}]


def _pure_names():
    return [record["name"] for record in _catalogue.pure_records()]


def _flashes():
    """Each default, at three states of one phase and one of two, by every pair."""
    for name in _pure_names() + list(BLENDS):
        fluid = tc.Fluid(name)
        saturated, single = _sample(fluid)
        dry, wet = fluid.flash(**single), fluid.flash(T=saturated["T"], Q=0.4)
        known = {key: np.r_[getattr(dry, key), getattr(wet, key)] for key in ("T", "p", "rho", "h", "s", "u", "Q")}
        spans = [slice(3, 4) if "Q" in pair else slice(3 if pair == ("T", "p") else 4) for pair in PAIRS]
        states = [{key: known[key][span].tolist() for key in pair} for pair, span in zip(PAIRS, spans, strict=True)]
        yield name, {"states": states, "results": flashes(fluid, states)}


def _models():
    for name in _pure_names() + list(BLENDS):
        for model in MODELS:
            try:
                fluid = tc.Fluid(name, model=model)
            except ValueError:
                continue
            states = _sample(fluid)
            yield f"{name} {model}", {"states": states, "results": results(fluid, states)}


def _pickles():
    for key, (name, options) in STORED.items():
        set_reference_state("R134a", "ASHRAE" if key == "ashrae" else "DEF")
        fluid = tc.Fluid(name, **options)
        states = _sample(fluid)
        found = fluid.evaluate(**states[1])
        coolprop = f"{name}.mix" if name in BLENDS else name
        h = PropsSI("H", "T|gas", found.T, "D", found.rho, coolprop).tolist()
        states += [{"T": found.T.tolist(), "rho": found.rho.tolist()}, {"p": found.p.tolist(), "h": h}]
        states += [{"p": 1e6, "Q": [0, 0.4, 1], "two_phase": "interpolate"}]
        pinned = {"repr": repr(fluid), "model": str(fluid.model), "states": states, "results": results(fluid, states)}
        yield key, pickle.dumps(fluid), pinned


def read_lazily(kind):
    """All that a result of this kind of container can be asked, for a pure fluid, a blend and arrays of fractions."""
    x, h = kind([0.2, 0.7, 0.4]), kind([2.2e5, 3.5e5, 5.5e5])
    blends = tc.Fluid({"R32": x, "R1234yf": 1 - x}, basis="mass", reference="IIR")
    found = [blends.molar_mass, *blends.critical_point]
    for fluid, given in (
        (tc.Fluid("R32", reference="IIR"), {"p": 1e6, "h": h}),
        (tc.Fluid("Nitrogen[0.2]&Propane[0.8]"), {"T": h / 1e3 + 20, "p": 2e6}),
        (blends, {"p": 1e6, "h": h}),
    ):
        state = fluid.flash(**given, errors="ignore")
        found += [state.rho, state.liquid.h, *state.vapour.mole_fractions.values(), state.surface_tension]
        found += [state.derivative("rho", "h", "p"), state.liquid.derivative("rho", "T", "p")]
        found.append(fluid.conductivity(**given, errors="ignore"))
    return found


def _graph_calls():
    """Each function that a Dask graph would hold, with its arguments and its result."""
    calls, on_arrays = [], Elementwise._on_arrays

    def recorded(function, *values):
        calls.append((function, values, on_arrays(function, *values)))
        return calls[-1][2]

    with mock.patch.object(Elementwise, "_on_arrays", recorded):
        read_lazily(pd.Series)
    return [(function._on_arrays, *rest) for function, *rest in calls]


def _store(folder, key, packed):
    (folder / f"{key}.pickle.gz").write_bytes(gzip.compress(packed, mtime=0))


def main(folder):
    warnings.simplefilter("ignore")
    pinned = {"interface": interface(), "fluids": tc.fluids(), "models": dict(_models()), "pickles": {}}
    pinned["flashes"] = dict(_flashes())
    pinned["props"] = {name: props(name) for name in PROPS_NAMES}
    for kind, (makers, read) in KINDS.items():
        for key, make in makers.items():
            _store(folder, key, pickle.dumps(make()))
            pinned.setdefault(kind, {})[key] = read(make())
    for key, stored, pinned["pickles"][key] in _pickles():
        _store(folder, key, stored)
    _store(folder, "graph-calls", pickle.dumps(_graph_calls()))
    (folder / "pinned.json.gz").write_bytes(gzip.compress(json.dumps(pinned).encode(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
