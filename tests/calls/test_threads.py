"""Threads that meet in a new fluid, while its tables are being built. .ci/thread-sanitizer runs these too."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import log_uniform

import thermcond as tc

THREADS = 4
RNG = np.random.default_rng(0)
P, H = log_uniform(RNG, 4e5, 1.5e6, 600), RNG.uniform(1.8e5, 4.6e5, 600)

QUESTIONS = {
    "trusted cells": lambda fluid, p, h: fluid.flash(p=p, h=h, fields=("T", "rho")).T,
    "tables of values": lambda fluid, p, h: fluid.conductivity(p=p, h=h, rtol=1e-6, errors="ignore"),
    "phases": lambda fluid, p, h: fluid.flash(p=p, h=h).liquid.conductivity,
    "surface tension": lambda fluid, p, h: fluid.flash(p=p, h=h).surface_tension,
    "derivatives": lambda fluid, p, h: fluid.flash(p=p, h=h).derivative("rho", "h", "p"),
    "scalars": lambda fluid, p, h: [fluid.flash(p=a, h=b).vapour.rho for a, b in np.c_[p, h][:40].tolist()],
}
MAKERS = {
    "pure": lambda: tc.Fluid("R1234yf", reference="IIR"),
    "blend": lambda: tc.Fluid("R454C", reference="IIR"),
}


def at_once(function, threads=THREADS):
    start = threading.Barrier(threads)

    def run(number):
        start.wait()
        return function(number)

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(run, range(threads)))


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize("question", QUESTIONS)
def test_threads_get_what_one_gets_alone(kind, question):
    ask, shared, own = QUESTIONS[question], MAKERS[kind](), MAKERS[kind]()
    found = at_once(lambda i: ask(shared, P[i::THREADS], H[i::THREADS]))
    for i, each in enumerate(found):
        np.testing.assert_array_equal(each, ask(own, P[i::THREADS], H[i::THREADS]))
    assert np.isfinite(found).any()


def test_threads_share_arrays_of_fractions():
    x = np.linspace(0.1, 0.9, P.size)
    blends = tc.Fluid({"R32": x, "R1234yf": 1 - x}, basis="mass", reference="IIR")
    found = at_once(lambda _: blends.flash(p=P, h=H).liquid.viscosity)
    np.testing.assert_array_equal(found, [blends.flash(p=P, h=H, threads=1).liquid.viscosity] * THREADS)


@pytest.mark.parametrize(
    ("kind", "outputs", "rtol"),
    [
        ("pure", ("T", "rho"), None),
        ("pure", ("T", "Q"), 1e-6),
        ("blend", ("T", "dT_dh_p", "liquid.viscosity", "vapour.cp", "surface_tension"), None),
    ],
)
def test_eight_threads_on_one_function(kind, outputs, rtol):
    shared, own = (MAKERS[kind]().compile(("p", "h"), outputs, rtol=rtol) for _ in range(2))

    def ask(function):
        # An array of one takes the way of a single state, but without the GIL.
        return np.hstack([function(P, H), *(function(P[i : i + 1], H[i : i + 1]) for i in range(100))])

    np.testing.assert_array_equal(at_once(lambda _: ask(shared), 8), [ask(own)] * 8)
