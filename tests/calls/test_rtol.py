"""`rtol=`: the checked tables against the equations."""

import numpy as np
import pytest
from support import fluid, log_uniform, substance

import thermcond as tc

MARKS = {"R1234yf": (), **dict.fromkeys(["CO2", "R454B", "R513A"], pytest.mark.sweep)}
EVERY_FLUID = [pytest.param(name, marks=MARKS.get(name, pytest.mark.exhaustive)) for name in tc.fluids()]


def crowded_states(subject, size, seed=0):
    """T, p, rho and h, a quarter each: anywhere, around the critical point, next to the dome, and in a cycle."""
    rng, n = np.random.default_rng(seed), size // 4
    limits, (Tc, pc, _) = subject.model.range, subject.critical_point
    T_min = substance(subject).T_triple

    def around(low, high):
        return 1 + rng.choice([-1, 1], n) * log_uniform(rng, low, high, n)

    T_near = Tc - log_uniform(rng, 1e-3, Tc - T_min, n)
    p_near = subject.evaluate(T=T_near, Q=rng.integers(0, 2, n), errors="ignore").p * around(1e-9, 0.3)
    T = np.r_[
        rng.uniform(0.98 * T_min, 1.1 * limits.T_max, n), Tc * around(1e-6, 0.1), T_near, Tc * rng.uniform(0.6, 1.2, n)
    ]
    p = np.r_[
        log_uniform(rng, 1e-2, 1.2 * limits.p_max, n), pc * around(1e-5, 0.6), p_near, pc * log_uniform(rng, 0.01, 3, n)
    ]
    state = subject.flash(T=T, p=p, errors="ignore")
    # The nudge takes some states into the dome.
    nudge = np.concatenate([around(1e-9, 1e-1) for _ in range(4)])
    return {"T": T, "p": p, "rho": state.rho * nudge, "h": state.h + (nudge - 1) * 3e5}


def value_and_report(subject, **call):
    """The report counts each status, and names the first state that has one."""
    with pytest.warns(tc.StateWarning) as caught:
        return subject.conductivity(**call), str(caught[0].message)


@pytest.mark.parametrize("name", EVERY_FLUID)
def test_a_million_states(name):
    subject = fluid(name, fixed_reference=True)
    for seed, pair in enumerate([("T", "rho"), ("T", "p"), ("p", "h")]):
        states = crowded_states(subject, 333_336, seed)
        given = {key: states[key] for key in pair}
        (exact, expected), (found, report) = (value_and_report(subject, **given, rtol=rtol) for rtol in (None, 1e-6))
        assert report == expected
        assert (np.isnan(found) == np.isnan(exact)).all()
        assert np.nanmax(np.abs(found / exact - 1)) <= 1e-6
        assert (found != exact)[np.isfinite(exact)].mean() > 0.2, "the table hardly answers"


@pytest.mark.parametrize("name", ["R1234yf", "R454B"])
@pytest.mark.parametrize("pair", [("T", "rho"), ("T", "p"), ("p", "h")])
def test_the_same_bits_in_any_position_on_any_threads_and_from_any_history(name, pair):
    used, fresh = fluid(name, fixed_reference=True), tc.Fluid(name, fixed_reference=True)
    states = crowded_states(used, 100_000)
    order = np.random.default_rng(1).permutation(100_000)
    options = {"rtol": 1e-6, "errors": "ignore"}
    whole = used.conductivity(**{key: states[key] for key in pair}, threads=1, **options)
    scalars = [fresh.conductivity(**{key: states[key][i] for key in pair}, **options) for i in order[:40]]
    shuffled = fresh.conductivity(**{key: states[key][order] for key in pair}, threads=3, **options)
    np.testing.assert_array_equal(shuffled, whole[order])
    np.testing.assert_array_equal(scalars, whole[order[:40]])


def test_what_no_table_serves_is_exact():
    subject, T = fluid("R1234yf"), np.linspace(250, 350, 100)
    for call in ({"p": 1e5, "rtol": 1e-7}, {"p": 1e5, "rtol": 0}, {"Q": 0, "rtol": 1e-3}):
        np.testing.assert_array_equal(
            subject.conductivity(T=T, **call), subject.conductivity(T=T, **call | {"rtol": None})
        )
    near = {"T": T, "p": 0.99 * subject.evaluate(T=T, Q=0).p, "phase": "liquid"}
    assert subject.conductivity(**near, rtol=1e-6) == pytest.approx(subject.conductivity(**near), rel=1e-6)
    on_coolprop = fluid("R1234yf", backend="coolprop").conductivity(T=T, p=1e5, rtol=1e-6)
    assert on_coolprop == pytest.approx(subject.conductivity(T=T, p=1e5), rel=1e-6)


@pytest.mark.parametrize("rtol", [-1e-6, float("nan"), "1e-6", True])
def test_a_bad_rtol(rtol):
    with pytest.raises(ValueError, match="rtol must be"):
        tc.conductivity("R134a", T=300, p=1e5, rtol=rtol)
