"""The contract of a call: shapes, types, `out`, threads, and results that are the same to the bit."""

import copy
import multiprocessing
import pickle
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import ctrl_c_when, cycle_states, fluid, largest_deviation, substance

import thermcond as tc
from thermcond import _kernel
from thermcond._calls import arrays

T, P = cycle_states(100_000)


@pytest.fixture(params=["compiled", "coolprop"])
def yf(request):
    return fluid("R1234yf", backend=request.param)


def unaligned(values):
    array = np.zeros(values.nbytes + 1, np.uint8)[1:].view(float)
    array[:] = values
    return array


def read_only(values):
    return np.broadcast_to(values, values.shape)


@pytest.mark.parametrize(
    "form",
    [
        list,
        read_only,
        unaligned,
        lambda x: x.astype(int),
        lambda x: x.astype(np.float32),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(np.longdouble),
        lambda x: x.astype(object),
        lambda x: x[::-1].copy()[::-1],
        lambda x: np.repeat(x, 3)[::3],
        lambda x: x.reshape(2, 3, 4),
        lambda x: np.asfortranarray(x.reshape(4, 6)),
    ],
)
def test_array_forms(yf, form):
    T, p = np.arange(260.0, 380, 5), np.full(24, 2e5)
    expected = PropsSI("L", "T", T, "P", p, "R1234yf")
    for result in (yf.conductivity(T=form(T), p=form(p)), yf.evaluate(T=form(T), p=form(p)).conductivity):
        assert result.dtype == np.float64
        assert result.shape == np.shape(form(T))
        assert largest_deviation(result.ravel(), expected) < 1e-6


@pytest.mark.parametrize("scalar", [300, 300.0, np.float32(300), np.int64(300), np.array(300.0)])
def test_scalars_give_a_float(yf, scalar):
    value = yf.conductivity(T=scalar, p=1e5)
    assert type(value) is float
    assert value == pytest.approx(0.013996, rel=1e-4)
    assert type(yf.evaluate(T=scalar, p=1e5).prandtl) is float


@pytest.mark.parametrize("shape", [(0,), (3, 0), (1,)])
def test_empty_and_single(yf, shape):
    assert yf.conductivity(T=np.full(shape, 300.0), p=np.full(shape, 1e5)).shape == shape
    assert yf.evaluate(p=1e5, h=np.full(shape, 4e5)).status.shape == shape


def test_broadcasting(yf):
    grid = yf.conductivity(T=T[:50, None], p=P[:7])
    assert (grid[:, 3] == yf.conductivity(T=T[:50], p=P[3])).all()
    with pytest.raises(ValueError, match=r"T \(50,\) and p \(7,\)"):
        yf.conductivity(T=T[:50], p=P[:7])


@pytest.mark.parametrize("value", ["300", ["300"], 300j, True, {"a": 1}, np.datetime64("2020")])
def test_what_is_no_number(yf, value):
    with pytest.raises(TypeError, match="T must be real numbers"):
        yf.conductivity(T=value, p=1e5)


@pytest.mark.parametrize("state", [{}, {"T": 1}, {"T": 1, "h": 1}, {"Q": 1, "rho": 1}, {"T": 1, "p": 1, "Q": 1}])
def test_wrong_pair(yf, state):
    with pytest.raises(ValueError, match="one of the pairs"):
        yf.conductivity(**state)


@pytest.mark.parametrize(
    "option", [{"phase": "solid"}, {"errors": "no"}, {"threads": 0}, {"threads": 1.5}, {"two_phase": True}]
)
def test_wrong_option(yf, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        yf.conductivity(T=300.0, p=1e5, **option)


def test_out():
    yf = fluid("R1234yf")
    expected = yf.conductivity(T=T, p=P)
    same, shifted, strided = T.copy(), np.r_[T, 0.0], np.empty((len(T), 2))[:, 0]
    for given, out in ((same, same), (shifted[:-1], shifted[1:]), (T, strided), ((flipped := T.copy()), flipped[::-1])):
        assert yf.conductivity(T=given, p=P, out=out) is out
        assert (out == expected).all()
    grid = np.full((400, 400), 300.0)
    yf.conductivity(T=grid[0], p=P[:400, None], out=grid)
    assert (grid[:, 0] == yf.conductivity(T=300.0, p=P[:400])).all()


def test_wrong_out(yf):
    for out, error in (
        (np.empty(4), ValueError),
        (np.empty(3, np.float32), TypeError),
        ([0, 0, 0], TypeError),
        (read_only(np.empty(3)), ValueError),
    ):
        with pytest.raises(error, match="out"):
            yf.conductivity(T=T[:3], p=1e5, out=out)


def test_a_warning_shows_the_input_that_out_has_overwritten(yf):
    T = np.array([300.0, 25.0])
    with pytest.warns(tc.StateWarning, match="T=25 K"):
        yf.conductivity(T=T, p=1e5, out=T)


def mixed_states(subject, size):
    """Every pair, with two-phase, near-critical and bad states among the rest."""
    rng, top = np.random.default_rng(3), substance(subject).saturation
    T, p = cycle_states(size)
    T[::7], p[::7] = top["T_top"] + rng.normal(0, 1, T[::7].size), top["p_top"] * rng.normal(1, 0.02, T[::7].size)
    T[::31], p[::37] = -1, np.nan
    rho, h, Q = rng.uniform(0, 1400, size), rng.uniform(1e5, 6e5, size), rng.choice([0, 0.5, 1], size)
    return [{"T": T, "rho": rho}, {"T": T, "p": p}, {"p": p, "h": h}, {"T": T, "Q": Q}, {"p": p, "Q": Q}]


@pytest.mark.parametrize("name", ["R1234yf", "CO2", "R365mfc", "R454B", "R513A"])
def test_a_result_is_the_same_to_the_bit(name):
    subject, size = fluid(name), 70_001
    order = np.random.default_rng(4).permutation(size)
    for state in mixed_states(subject, size):
        values = subject.conductivity(**state, threads=1, errors="ignore")
        shuffled = subject.conductivity(**{key: x[order] for key, x in state.items()}, threads=3, errors="ignore")
        np.testing.assert_array_equal(shuffled, values[order])
        np.testing.assert_array_equal(subject.evaluate(**state, errors="ignore").conductivity, values)
        alone = [
            subject.conductivity(**{key: float(x[i]) for key, x in state.items()}, errors="ignore") for i in range(300)
        ]
        np.testing.assert_array_equal(alone, values[:300])


@pytest.mark.parametrize("instruction_set", _kernel.available())
def test_instruction_sets_agree(python, tmp_path, instruction_set):
    cases = [
        (fluid(name), state)
        for name in ("R1234yf", "CO2", "R365mfc", "R513A")
        for state in mixed_states(fluid(name), 4000)
    ]
    (tmp_path / "cases").write_bytes(pickle.dumps(cases))
    code = """if True:
        import pickle, sys, numpy as np, thermcond._kernel as kernel
        cases = pickle.load(open("cases", "rb"))
        values = np.array([fluid.conductivity(**state, errors="ignore") for fluid, state in cases])
        turned = [f.conductivity(**{k: x[:0:-1] for k, x in state.items()}, errors="ignore") for f, state in cases]
        np.testing.assert_array_equal(turned, values[:, :0:-1])
        np.save("values", values)
        print(kernel.instruction_set, "CoolProp" in sys.modules)
    """
    assert python(code, THERMCOND_ISA=instruction_set) == f"{instruction_set} False"
    expected = [subject.conductivity(**state, errors="ignore") for subject, state in cases]
    for found, own, (subject, state) in zip(np.load(tmp_path / "values.npy"), expected, cases, strict=True):
        # Between the ends of a blend's lines and its critical point, the equations magnify rounding a millionfold.
        line, is_blend = subject._evaluator.compiled.dome.bubble, "Q" in state and len(subject.mole_fractions) > 1
        beyond = (state["T"] > line.T_end if "T" in state else state["p"] > line.p_end) & is_blend
        np.testing.assert_allclose(found[~beyond], own[~beyond], rtol=1e-10)
        np.testing.assert_allclose(found[beyond], own[beyond], rtol=1e-6)


def test_an_instruction_set_that_cannot_run_is_refused(python):
    code = "try: import thermcond\nexcept ImportError as error: print(error)"
    assert f"choose from {_kernel.available()[0]}" in python(code, THERMCOND_ISA="vax")


def test_the_process_keeps_subnormal_numbers():
    assert np.array([1e-308])[0] / 100 > 0


def test_large_calls_copy_nothing():
    size, yf = 3_000_000, fluid("R1234yf")
    out, column = np.empty((size // 1000, 1000)), np.linspace(370, 400, size // 1000, dtype=np.float32)[:, None]
    tracemalloc.start()
    yf.conductivity(T=column, rho=np.arange(1000), out=out, errors="ignore")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e6
    assert out[-1, 500] == yf.conductivity(T=400.0, rho=500.0)


def test_fluid_is_immutable_and_picklable(yf):
    for twin in (pickle.loads(pickle.dumps(yf)), copy.copy(yf), copy.deepcopy(yf)):
        assert (twin.name, twin.model, twin.backend) == (yf.name, yf.model, yf.backend)
        assert (twin.conductivity(T=T[:99], p=P[:99]) == yf.conductivity(T=T[:99], p=P[:99])).all()
    with pytest.raises(AttributeError):
        yf.backend = "other"


def test_calls_from_several_threads():
    expected, fresh = fluid("R1234yf").conductivity(T=T, p=P), tc.Fluid("R1234yf")
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda i: fresh.conductivity(T=T[i::12], p=P[i::12]), range(12)))
    assert all((result == expected[i::12]).all() for i, result in enumerate(results))


def in_child(subject):
    return subject.conductivity(T=T, p=P, threads=2)


@pytest.mark.skipif(sys.platform != "linux", reason="Windows cannot fork, and macOS not safely")
def test_a_pool_forked_after_a_threaded_call():
    expected = in_child(fluid("R1234yf"))
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(in_child, [fluid("R1234yf")] * 2).get(timeout=60)
    assert all((result == expected).all() for result in results)


def test_the_default_number_of_threads_can_be_capped(monkeypatch):
    monkeypatch.setenv("THERMCOND_NUM_THREADS", "1")
    monkeypatch.setattr(threading, "Thread", None)
    assert np.isfinite(fluid("R1234yf").conductivity(T=T, p=P)).all()
    monkeypatch.setenv("THERMCOND_NUM_THREADS", "many")
    with pytest.raises(ValueError, match="THERMCOND_NUM_THREADS"):
        arrays.default_threads()


def test_ctrl_c_does_not_wait_for_a_chunk_of_slow_states():
    gas, out = fluid("Nitrogen[0.2]&Propane[0.3]&n-Pentane[0.5]"), np.zeros(4 * arrays.CHUNK)
    gas.conductivity(p=2e4, Q=0, errors="ignore")

    with pytest.raises(KeyboardInterrupt), ctrl_c_when(out.any):
        gas.conductivity(p=np.full(out.shape, 2e4), Q=0, out=out, threads=2)  # it takes long to find no bubble point
    assert 0 < np.count_nonzero(out) < arrays.CHUNK


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_long_call(threads):
    code = f"""if True:
        import signal, threading, numpy as np, thermcond as tc
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
        fluid, out = tc.Fluid("R1234yf"), np.lib.stride_tricks.as_strided(np.zeros(10**6), (10**5, 10**6), (0, 8))
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        try:
            fluid.conductivity(T=np.broadcast_to(300.0, out.shape), rho=5.0, out=out, threads={threads})
        except KeyboardInterrupt:
            print("stopped", sum(thread.name == "thermcond" for thread in threading.enumerate()))
    """
    # Left alone, it would run for an hour.
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60) == "stopped 0\n"
