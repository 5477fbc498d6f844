"""Runs a script or pytest, and keeps the numbers of each result that one library gives on the way.

python recorded.py LIBRARY NUMBERS.pickle (SCRIPT | pytest) [its arguments]

NUDGE holds two numbers, in K. They are added to the air and the water of each cycle that VCLibPy solves.
"""

import os
import pickle
import runpy
import sys
from collections import Counter
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any

import numpy as np

Numbers = dict[str, Any]


def of_network(network: Any, _: object) -> Numbers:
    if network.status > 1:  # 1 is converged, with a remark
        return {}
    flows = [each for each in network.conns["object"].sort_index() if hasattr(each, "h")]
    return {name: [getattr(each, name).val_SI for each in flows] for name in ("m", "p", "h", "T")}


def of_diagram(diagram: Any, _: object) -> Numbers:
    return {
        f"{family} {key} {name}": values
        for family in ("pressure", "volume", "temperature", "enthalpy", "entropy", "quality")
        for key, line in getattr(diagram, family)["isoline_data"].items()
        for name, values in line.items()
    }


def of_cycle(cycle: Any, state: Any) -> Numbers:
    return (
        {}
        if state is None
        else {"COP": state.COP, "p": [cycle.evaporator.state_inlet.p, cycle.condenser.state_inlet.p]}
    )


#: The module, class and method that give a result, and how to read it.
RESULTS: dict[str, tuple[str, str, str, Callable[[Any, Any], Numbers]]] = {
    "tespy": ("tespy.networks", "Network", "solve", of_network),
    "fluprodia": ("fluprodia", "FluidPropertyDiagram", "calc_isolines", of_diagram),
    "vclibpy": ("vclibpy.flowsheets", "BaseCycle", "calc_steady_state", of_cycle),
}


def main(library: str, output: str, program: str, *arguments: str) -> None:
    module, kind, method, read = RESULTS[library]
    owner, found, counts = getattr(import_module(module), kind), {}, Counter[str]()

    @wraps(original := getattr(owner, method))
    def recording(self: Any, *given: Any, **named: Any) -> Any:
        counts[place := os.environ.get("PYTEST_CURRENT_TEST", "result")] += 1
        for name, nudge in zip(("T_eva_in", "T_con_in"), os.environ.get("NUDGE", "").split(), strict=False):
            inputs = given[0] if given else named["inputs"]
            inputs.set(name, getattr(inputs, name) + float(nudge))
        result = original(self, *given, **named)
        found[f"{place} {counts[place]}"] = {name: np.array(each, float) for name, each in read(self, result).items()}
        return result

    setattr(owner, method, recording)
    sys.argv, sys.path[0] = [program, *arguments], os.path.dirname(os.path.abspath(program))
    try:
        (runpy.run_module if program == "pytest" else runpy.run_path)(program, run_name="__main__")
    finally:
        with open(output, "wb") as file:
            pickle.dump(found, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
