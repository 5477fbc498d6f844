"""Whole runs of two simulators: solved again and again, and built and solved once in a new process."""

import json
import os
import subprocess
import sys
from pathlib import Path

import networks
import pytest
from first_solve import with_a_clock
from networks import tespy_network, tespy_point, vclibpy_cycle, vclibpy_point
from report import NOTES, SECONDS
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper
from vclibpy import media

from thermcond.adapters.tespy import Engine
from thermcond.adapters.vclibpy import Medium


def coolprops_name(name):
    return f"{name}.mix" if name == "R454C" else name


@pytest.mark.parametrize("name", ["Propane", pytest.param("R454C", marks=pytest.mark.once)])
def test_vclibpy(timed, name):
    ours, theirs = vclibpy_cycle(Medium, name), vclibpy_cycle(media.CoolProp, coolprops_name(name))
    found = timed(f"VCLibPy {name}", 1, lambda: vclibpy_point(ours), rounds=5)
    expected = timed(
        f"VCLibPy {name} on CoolProp", 1, lambda: vclibpy_point(theirs), rounds=2 if name == "R454C" else 5
    )
    assert found == pytest.approx(expected, rel=5e-3)  # where its solver stops


def solved_once(engine, name):
    """Its fluids are then made. Each later run is another operating point, as in a sweep."""
    network, loop = tespy_network(engine, name)
    tespy_point(network, loop)

    def sweep():
        for T in (316.0, 323.0, 320.15):
            loop[2].set_attr(T_bubble=T)
            point = tespy_point(network, loop)
        return point

    return sweep


@pytest.mark.parametrize("name", ["R1234yf", pytest.param("R454C", marks=pytest.mark.once)])
def test_tespy(timed, turn, name):
    found = timed(f"TESPy {name}", 1, solved_once(Engine, name), rounds=3)
    rounds = 1 if name == "R454C" else 3
    expected = timed(f"TESPy {name} on CoolProp", 1, solved_once(CoolPropWrapper, coolprops_name(name)), rounds=rounds)
    assert found == pytest.approx(expected, rel=1e-6)
    if turn == 0:
        spent = []
        sweep = solved_once(with_a_clock(Engine, spent), name)
        sweep()
        spent.clear()
        timed("clocked", 1, sweep, rounds=1)
        NOTES.append(
            f"TESPy {name}: {100 * sum(spent) / SECONDS.pop('clocked'):.0f} % of the run is still in properties"
        )


@pytest.mark.once
@pytest.mark.parametrize("case", ["TESPy R1234yf", "TESPy R454C", "VCLibPy Propane", "VCLibPy R454C"])
def test_built_and_solved_once(pytestconfig, tmp_path, turn, case):
    simulator, name = case.split()
    paths = [str(Path(networks.__file__).parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"THERMCOND_CACHE_DIR": str(tmp_path), "PYTHONPATH": os.pathsep.join(paths)}

    def run(*arguments):
        script = Path(__file__).with_name("first_solve.py")
        return json.loads(subprocess.check_output([sys.executable, script, simulator, *arguments], env=environment))

    cold = run("thermcond", name)
    rounds = range(1 if pytestconfig.option.quick else 3 if name == "R454C" else 5)
    ours, theirs = zip(*((run("thermcond", name), run("CoolProp", coolprops_name(name))) for _ in rounds), strict=True)
    assert ours[0]["point"] == cold["point"] == pytest.approx(theirs[0]["point"], rel=5e-3)
    spent = []
    for label, runs in ((f"{case}, once", ours), (f"{case}, once on CoolProp", theirs)):
        SECONDS[label] = min(each["seconds"] for each in runs)
        spent.append(1e3 * min(each["in properties"] for each in runs))
    inside = f"; {spent[0]:.1f} ms in the engines, {spent[1]:.1f} in CoolProp's" * (simulator == "TESPy")
    NOTES.append(f"{case}, once: {1e3 * cold['seconds']:.0f} ms with an empty cache{inside}")
