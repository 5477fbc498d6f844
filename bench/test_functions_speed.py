"""Property functions, on the exchanger's question: wet R454C along a tube, from (p, h) to eleven outputs."""

import json
import math
import subprocess
import sys
from functools import cache

import numba
import numpy as np
import pytest
import through_flash
from cases import YF, states_of
from report import NOTES, SECONDS
from through_flash import eleven_outputs, tubes

import thermcond as tc

OUTPUTS = (
    *("T", "Q", "dT_dh_p"),
    *(f"{phase}.{name}" for phase in ("liquid", "vapour") for name in ("rho", "viscosity", "conductivity", "cp")),
)
R454C = tc.Fluid("R454C", reference="IIR")


@cache
def local(rtol):
    return R454C.compile(("p", "h"), OUTPUTS, rtol=rtol)


@numba.njit
def one_after_another(function, p, h, rounds):
    """Each call's inputs depend on all the outputs of the last, so that the processor cannot overlap them."""
    total = nothing = 0.0
    for _ in range(rounds):
        for i in range(h.size):
            found = function(p[i] + nothing, h[i] + nothing)
            total += found[0]
            nothing = 0.0 * (found[0] + found[len(found) // 2] + found[-1])
    return total / rounds


@pytest.fixture
def peer(pytestconfig, turn):
    done = subprocess.run([pytestconfig.option.release, through_flash.__file__], capture_output=True, check=True)
    found = json.loads(done.stdout)
    for case, seconds in found["seconds"].items():
        SECONDS[f"through flash, {case}"] = min(seconds, SECONDS.get(f"through flash, {case}", math.inf))
    NOTES.append(f"'through flash' is thermcond {found['version']}")
    return found


@pytest.mark.parametrize("rtol", [1e-6, None])
def test_from_numba(timed, rtol):
    p, h = np.concatenate([np.broadcast_arrays(*each) for each in tubes(R454C, 50)], axis=1)
    function, case = local(rtol), f"Numba, {'rtol' if rtol else 'exact'}"
    one_after_another(function, p, h, 1)
    total = timed(case, 20 * h.size, lambda: one_after_another(function, p, h, 20))
    assert total == pytest.approx(R454C.flash(p=p, h=h).T.sum(), rel=1e-6)


@pytest.mark.parametrize("rtol", [1e-6, None])
def test_from_python(timed, rtol):
    function, kind = local(rtol), "rtol" if rtol else "exact"
    floats = [(p, h) for p, along in tubes(R454C, 50) for h in along.tolist()]
    for case, calls, count in [
        ("floats", floats, len(floats)),
        ("an array of 50", tubes(R454C, 50), 3),
        ("an array of 10,000", tubes(R454C, 10_000), 30_000),
    ]:
        found = timed(f"{case}, {kind}", count, lambda calls=calls: [function(p, h) for p, h in calls])
        np.testing.assert_allclose(found[-1], eleven_outputs(R454C, *calls[-1]), rtol or 1e-12)


def test_T_and_rho_from_numba(timed, size):
    """The shuffled states are those that CoolProp's table gets."""
    function, state = YF.compile(("p", "h"), ("T", "rho"), rtol=1e-6), states_of(YF.name, size)
    p, h = np.full(50, 6e5), np.linspace(2e5, 4.2e5, 50)
    assert one_after_another(function, p, h, 1) == pytest.approx(YF.flash(p=p, h=h).T.sum(), rel=1e-6)
    timed("Numba, T and rho, a tube", 5000, lambda: one_after_another(function, p, h, 100))
    total = timed("Numba, T and rho, shuffled", state.p.size, lambda: one_after_another(function, state.p, state.h, 1))
    assert total == pytest.approx(state.T.sum(), rel=1e-6)


@cache
def heat_pump():
    import annual_heat_pump as example

    return example, example.compiled(), numba.njit(parallel=True)(example.year)


def test_a_year(timed, peer):
    example, functions, loop = heat_pump()
    weather = example.weather(8760)
    example.simulate(loop, functions, *(each[:1] for each in weather))
    for threads, case in zip(range(1, numba.config.NUMBA_NUM_THREADS + 1), ("one thread", "two threads"), strict=False):
        numba.set_num_threads(threads)
        heating, _, work = timed(f"the year, {case}", 1, lambda: example.simulate(loop, functions, *weather), 1)[1].T
    worst = np.abs((heating / work)[through_flash.sample_of_year()] / peer["cop"] - 1).max()
    NOTES.append(f"the year: the COP differs from that through flash by {worst:.0e} at most")
    assert worst < 1e-5


COMPILE = f"""
import resource, time, thermcond as tc
fluid = tc.Fluid("R454C", reference="IIR")
memory, start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.perf_counter()
fluid.compile(("p", "h"), {OUTPUTS}, rtol=1e-6)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory)
"""


@pytest.mark.once
@pytest.mark.skipif(sys.platform != "linux", reason="reads the memory as Linux reports it")
def test_compile(tmp_path, monkeypatch, turn):
    monkeypatch.setenv("THERMCOND_CACHE_DIR", str(tmp_path))
    # A new process starts with its parent's peak of memory, unless a shell forks it.
    shell = ["sh", "-c", '"$0" -c "$1"; :', sys.executable]
    subprocess.run([*shell, "import thermcond; thermcond.Fluid('R454C')"], check=True)
    for case in ("the first time", "from the cache"):
        seconds, kilobytes = map(float, subprocess.run([*shell, COMPILE], capture_output=True).stdout.split())
        NOTES.append(f"compile, {case}: {seconds:.2f} s and {kilobytes / 1e3:.0f} MB (aim: 2 s and 100 MB)")
