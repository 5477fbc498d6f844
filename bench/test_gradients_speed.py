"""The Jacobian of the exchanger's question beside its values alone, and the same through JAX. All on one thread."""

from time import perf_counter

import numba
import numpy as np
import pytest
from report import NOTES
from test_functions_speed import R454C, local, one_after_another
from through_flash import tubes

pytestmark = pytest.mark.parametrize(("rtol", "kind"), [(1e-6, "rtol"), (None, "exact")])


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    monkeypatch.setenv("THERMCOND_NUM_THREADS", "1")


def along_tubes(count):
    return np.concatenate([np.broadcast_arrays(*each) for each in tubes(R454C, -(-count // 3))], axis=1)[:, :count]


@numba.njit
def jacobians_one_after_another(function, p, h, rounds):
    total = nothing = 0.0
    for _ in range(rounds):
        for i in range(h.size):
            values, slopes = function.jacobian(p[i] + nothing, h[i] + nothing)
            total += slopes[0][1]
            nothing = 0.0 * (values[0] + slopes[len(slopes) // 2][0] + slopes[-1][1])
    return total / rounds


def each_in_turn(call, states):
    for p, h in states:
        found = call(p, h)
    return found


def test_the_jacobian(timed, rtol, kind):
    function, (p, h) = local(rtol), along_tubes(150)
    for name, loop in (("values", one_after_another), ("Jacobian", jacobians_one_after_another)):
        loop(function, p, h, 1)
        total = timed(f"{name}, Numba, {kind}", 3000, lambda loop=loop: loop(function, p, h, 20))
    assert total == pytest.approx(function(p, h)[2].sum(), rel=1e-5)
    for case, states, count in [
        ("floats", list(zip(p.tolist(), h.tolist(), strict=True)), 150),
        ("50 states", [along_tubes(50)] * 10, 500),
        ("100,000 states", [along_tubes(100_000)], 100_000),
    ]:
        for name, call in (("values", function), ("Jacobian", function.jacobian)):
            timed(f"{name}, {case}, {kind}", count, lambda call=call, states=states: each_in_turn(call, states), 5)


def test_jax(timed, rtol, kind, turn):
    jax = pytest.importorskip("jax")
    jax.config.update("jax_enable_x64", True)
    function, (p, h) = local(rtol).to_jax(), map(jax.numpy.asarray, along_tubes(100_000))
    for name, mapped in {
        "values": function,
        "grad": jax.grad(lambda p, h: sum(function(p, h)), (0, 1)),
        "jacfwd": jax.jacfwd(function, (0, 1)),
        "jacrev": jax.jacrev(function, (0, 1)),
    }.items():
        start = perf_counter()
        compiled = jax.jit(jax.vmap(mapped)).lower(p, h).compile()
        if turn == 0:
            NOTES.append(f"JAX compiles {name}, {kind}, in {perf_counter() - start:.2f} s (aim: 1 s)")
        found = timed(f"JAX {name}, {kind}", p.size, lambda run=compiled: jax.block_until_ready(run(p, h)), 5)
    np.testing.assert_array_equal(found, local(rtol).jacobian(np.asarray(p), np.asarray(h))[1])
    scanned = jax.jit(
        lambda: jax.lax.scan(lambda total, i: (total + function(p[i], h[i])[0], None), 0.0, np.arange(500))
    )
    scanned()
    timed(f"JAX scan, {kind}", 500, lambda: jax.block_until_ready(scanned()))
