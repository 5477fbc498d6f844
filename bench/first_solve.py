"""Builds and solves one heat pump, and prints how long that took after the imports.

python first_solve.py TESPy|VCLibPy thermcond|CoolProp FLUID
"""

import inspect
import json
import sys
from time import perf_counter

from networks import tespy_network, tespy_point, vclibpy_cycle, vclibpy_point
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper
from vclibpy import media

from thermcond.adapters.tespy import Engine
from thermcond.adapters.vclibpy import Medium


def with_a_clock(engine, spent):
    """The same engine, adding up the time in its outermost calls."""
    depth = []

    def clocked(method):
        def call(*arguments):
            depth.append(perf_counter())
            try:
                return method(*arguments)
            finally:
                start = depth.pop()
                spent.append(0 if depth else perf_counter() - start)

        return call

    def is_called(name):
        return name in ("__new__", "__init__") or not name.startswith("_")

    methods = inspect.getmembers(engine, inspect.isfunction)
    return type("Clocked", (engine,), {name: clocked(each) for name, each in methods if is_called(name)})


def main(simulator, library, name):
    engine, medium = (Engine, Medium) if library == "thermcond" else (CoolPropWrapper, media.CoolProp)
    engine = with_a_clock(engine, spent := [])
    start = perf_counter()
    if simulator == "TESPy":
        point = tespy_point(*tespy_network(engine, name))
    else:
        point = vclibpy_point(vclibpy_cycle(medium, name))
    print(json.dumps({"seconds": perf_counter() - start, "in properties": sum(spent), "point": point}))


if __name__ == "__main__":
    main(*sys.argv[1:])
