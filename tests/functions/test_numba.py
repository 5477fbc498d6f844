"""Property functions in code that Numba compiles."""

import gc
import weakref

import numpy as np
import pytest
from questions import tube
from support import fluid

import thermcond as tc

numba = pytest.importorskip("numba")

OUTPUTS = ("T", "Q", "liquid.conductivity")


@pytest.fixture(scope="module", params=[None, 1e-6])
def local(request):
    return fluid("R134a", reference="IIR").compile(("p", "h"), OUTPUTS, rtol=request.param, fill=True)


def along(function, p, h):
    found = np.empty((3, h.size))
    for i in numba.prange(h.size):
        found[0, i], found[1, i], found[2, i] = function(p, h[i])
    return found


PLAIN, PARALLEL = numba.njit(nogil=True)(along), numba.njit(parallel=True)(along)


@pytest.mark.parametrize("loop", [PLAIN, PARALLEL], ids=["nogil", "prange"])
def test_as_an_argument(local, loop):
    h = np.r_[tube(fluid("R134a", reference="IIR"), 5e5, 2000), np.nan, np.inf]
    np.testing.assert_array_equal(loop(local, 5e5, h), local(5e5, h))
    assert len(loop.signatures) == 1, "functions of one shape share the compiled code"


def test_as_a_constant_that_nobody_else_holds():
    function = tc.Fluid("R32", reference="IIR").compile(("p", "h"), OUTPUTS)
    expected, alive, names = function(1e6, 3e5), weakref.ref(function), {"f": function, "numba": numba}
    exec("def total(n):\n s = 0.0\n for i in numba.prange(n): s += f(1e6, 3e5)[0]\n return s", names)
    total = numba.njit(parallel=True)(names["total"])
    total(1)
    del function, names["f"]
    gc.collect()
    assert alive() is not None and total(4) == 4 * expected[0]


def test_an_argument_lives_as_long_as_compiled_code_holds_it():
    function = fluid("R32", reference="IIR").compile(("p", "h"), OUTPUTS)
    assert numba.njit(lambda f: f)(function) is function
    PLAIN(function, 1e6, np.ones(1))
    expected, alive, held = function(1e6, 3e5), weakref.ref(function), numba.typed.List([function])
    del function
    gc.collect()
    assert numba.njit(lambda functions: functions[0](1e6, 3e5))(held) == expected
    del held
    gc.collect()
    assert alive() is None


def test_a_generator_keeps_its_function_alive():
    @numba.njit
    def temperatures(function):
        while True:
            yield function(1e6, 3e5)[0]

    function = fluid("R32", reference="IIR").compile(("p", "h"), OUTPUTS)
    expected, alive, generator = function(1e6, 3e5)[0], weakref.ref(function), temperatures(function)
    del function
    gc.collect()
    assert alive() is not None and next(generator) == next(generator) == expected


def test_whole_numbers_statuses_and_fractions():
    function = fluid("R454C", reference="IIR").compile(("T", "p", "x_R32"), ("rho", "status", "phase"), basis="mass")

    @numba.njit
    def ask(T):
        rho, status, phase = function(T, np.float32(1e5), 0.25)
        return rho, status == tc.Status.OK, phase == tc.Phase.VAPOUR

    assert ask(300) == (function(300, 1e5, 0.25)[0], True, True)
    assert ask(-300)[1:] == (False, False)


def test_in_a_ufunc_a_bad_state_raises_no_floating_point_error(local):
    temperature = numba.vectorize(["f8(f8)"])(lambda h: local(5e5, h)[0])
    with np.errstate(all="raise"):
        np.testing.assert_array_equal(temperature([3e5, np.nan, -1e9]), local(5e5, [3e5, np.nan, -1e9])[0])


@pytest.mark.parametrize("given", [(5e5,), (5e5, np.ones(2)), (5e5, 1j)], ids=["too few", "an array", "complex"])
def test_a_wrong_call(given):
    with pytest.raises(numba.TypingError, match="takes 2 numbers"):
        numba.njit(lambda f, given: f(*given))(fluid("R32").compile(("p", "h"), "T"), given)


CACHED = """
import sys, numba, thermcond as tc

@numba.njit(cache=True)
def boiling_point(function):
    return function(101325.0, 0.0)[0]

print(round(boiling_point(tc.Fluid(sys.argv[1]).compile(("p", "Q"), "T")), 1), len(boiling_point.stats.cache_hits))
"""


def test_cached_code_serves_another_fluid_in_another_process(python, tmp_path):
    (tmp_path / "model.py").write_text(CACHED)
    assert [python("import model", name) for name in ("Water", "R134a")] == ["373.1 0", "247.1 1"]


def test_only_numba_s_users_import_it(python):
    code = (
        "import sys, thermcond as tc; tc.Fluid('R32').compile(('T', 'Q'), 'p')(280, 0); print('numba' in sys.modules)"
    )
    assert python(code) == "False"


@numba.njit(parallel=True)
def slopes_along(function, p, h):
    found = np.empty((3, 3, h.size))
    for i in numba.prange(h.size):
        values, slopes = function.jacobian(p, h[i])
        for k in range(3):
            found[k, 0, i], found[k, 1, i], found[k, 2, i] = values[k], slopes[k][0], slopes[k][1]
    return found


def test_the_jacobian(local):
    h = np.r_[tube(fluid("R134a", reference="IIR"), 5e5, 200), np.nan]
    values, slopes = local.jacobian(5e5, h)
    np.testing.assert_array_equal(
        slopes_along(local, 500_000, h), np.concatenate([np.array(values)[:, None], slopes], 1)
    )


def test_the_jacobian_of_a_constant_with_fractions_and_a_code():
    function = fluid("R454C", reference="IIR").compile(("h", "p", "x_R32"), ("phase", "T"), basis="mass")
    assert numba.njit(lambda x: function.jacobian(3e5, 5e5, x))(0.3) == function.jacobian(3e5, 5e5, 0.3)
    with pytest.raises(numba.TypingError, match="takes 3 numbers"):
        numba.njit(lambda: function.jacobian(3e5, 5e5))()
