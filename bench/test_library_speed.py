"""The C library on the exchanger's question, beside the same function in Numba and on arrays; and Modelica."""

import ctypes
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter

import modelica
import numpy as np
import pytest
from c_library import Opened, built, library
from report import NOTES
from test_functions_speed import R454C, local, one_after_another
from through_flash import tubes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="builds and measures as on Linux")
KINDS = pytest.mark.parametrize(("kind", "rtol"), [("rtol", 1e-6), ("exact", None)])


def shared_object(name, folder):
    return built(Path(__file__).with_name(f"{name}.c"), folder / f"{name}.so", "-shared", "-fPIC")


@pytest.fixture
def path(rtol, tmp_path):
    local(rtol).save(tmp_path / "exchanger.tcf")
    return tmp_path / "exchanger.tcf"


def states(count):
    return np.concatenate([np.broadcast_arrays(*each) for each in tubes(R454C, count)], axis=1)


@KINDS
def test_one_state(timed, kind, rtol, path, tmp_path):
    loop = ctypes.CDLL(shared_object("from_c", tmp_path)).one_after_another
    loop.restype, loop.argtypes = ctypes.c_double, [ctypes.c_void_p] * 3 + [ctypes.c_int] * 2
    opened, (p, h) = Opened(path), states(50)
    one_after_another(local(rtol), p, h, 1)
    total = timed(f"tc_call, {kind}", 50 * h.size, lambda: loop(opened.handle, p.ctypes, h.ctypes, h.size, 50))
    assert total == timed(f"the same in Numba, {kind}", 50 * h.size, lambda: one_after_another(local(rtol), p, h, 50))


@KINDS
def test_many_states(timed, kind, rtol, path):
    """So few that the array call stays on one thread. Both calls get new memory for their results."""
    opened, (p, h) = Opened(path), states(10_000)
    inputs = np.column_stack([p, h])

    def call_many():
        outputs, statuses = np.empty((h.size, opened.height)), np.empty(h.size, np.intc)
        library.tc_call_many(opened.handle, h.size, inputs.ctypes, outputs.ctypes, statuses.ctypes)
        return outputs

    found = timed(f"tc_call_many, {kind}", h.size, call_many)
    np.testing.assert_array_equal(found.T, timed(f"the array call, {kind}", h.size, lambda: local(rtol)(p, h)))


OPEN = """
import ctypes, sys, time
resident = lambda: int(open("/proc/self/statm").read().split()[1]) * 4096
memory, start = resident(), time.perf_counter()
library = ctypes.CDLL(sys.argv[1])
library.tc_open.restype = ctypes.c_void_p
function = ctypes.c_void_p(library.tc_open(sys.argv[2].encode(), None, 0))
seconds = time.perf_counter() - start
inputs = (ctypes.c_double * 2000)(*[x for i in range(1000) for x in (2e5 + 4e3 * i, 2e5 + 250 * i)])
library.tc_call_many(function, ctypes.c_size_t(1000), inputs, (ctypes.c_double * 11000)(), None)
print(seconds, resident() - memory)
"""


@pytest.mark.once
@KINDS
def test_opening(turn, kind, path):
    """In a new process, with the loading of the library. The memory is that after a thousand states."""
    runs = [subprocess.check_output([sys.executable, "-c", OPEN, library._name, path]).split() for _ in range(5)]
    seconds, memory = np.median(np.array(runs, float), axis=0)
    NOTES.append(
        f"tc_open, {kind}: {seconds * 1e3:.0f} ms (aim: 50); the file has {path.stat().st_size / 1e6:.1f} MB, "
        f"and the process grows by {memory / 1e6:.1f} MB (aim: 30)"
    )


@pytest.mark.once
@KINDS
def test_the_modelica_evaporator(turn, kind, rtol, tmp_path):
    start = perf_counter()
    package = modelica.export("R454C", tmp_path / "R454C", "--reference", "IIR", *(["--rtol", str(rtol)] * bool(rtol)))
    exported = perf_counter()
    program = modelica.build("DynamicEvaporator", [package, modelica.EVAPORATOR], tmp_path)
    building, timer = perf_counter() - exported, {"LD_PRELOAD": str(shared_object("time_in_library", tmp_path))}

    def seconds_and_errors(environment):
        start, done = perf_counter(), modelica.run(program, env=os.environ | environment, check=True)
        return perf_counter() - start, done.stderr

    plain, (whole, report) = (min(seconds_and_errors(each) for _ in range(3)) for each in ({}, timer))
    ours, calls = map(float, report.split())
    NOTES.append(
        f"the Modelica evaporator, {kind}: {plain[0]:.2f} s, of which {ours / whole:.0%} in {calls:,.0f} calls of ours;"
        f" the export took {exported - start:.1f} s and OpenModelica's build {building:.1f} s"
    )
