"""Saturation, metastable states, bad states, and what is said about them."""

import pickle
import warnings

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI, set_reference_state
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PAIRS, fluid, largest_deviation, largest_kink, substance

import thermcond as tc
from thermcond import Status

BACKENDS = ["compiled", "coolprop"]


@pytest.fixture(params=BACKENDS)
def yf(request):
    return fluid("R1234yf", backend=request.param)


@pytest.mark.parametrize(
    ("state", "status", "words"),
    [
        ({"T": 300, "rho": 400}, Status.TWO_PHASE, "two-phase region"),
        ({"p": 1e6, "h": 3e5}, Status.TWO_PHASE, "two-phase region"),
        ({"T": 300, "Q": 0.5}, Status.TWO_PHASE, "interpolate"),
        ({"T": 300, "p": PropsSI("P", "T", 300, "Q", 0, "R1234yf")}, Status.TWO_PHASE, "phase='liquid'"),
        ({"T": PropsSI("T", "P", 1e6, "Q", 0, "R1234yf"), "p": 1e6}, Status.TWO_PHASE, "Q=0"),
        ({"T": 25, "p": 1e5}, Status.INVALID, "for 25 °C pass 298.15"),
        ({"T": 25, "p": 10}, Status.INVALID, "for 10 bar pass 1e\\+06"),
        ({"p": 1e6, "h": 400}, Status.INVALID, "kJ/kg"),
        ({"T": 300, "p": -1}, Status.INVALID, "negative"),
        ({"T": 300, "rho": -1}, Status.INVALID, "negative"),
        ({"T": np.inf, "p": 1e5}, Status.INVALID, "not finite"),
        ({"T": 300, "Q": 50}, Status.INVALID, "percentage"),
        ({"T": 400, "Q": 0}, Status.INVALID, "no saturation"),
        ({"p": 5e6, "Q": 1}, Status.INVALID, "no saturation"),
        ({"p": 0, "Q": 1}, Status.INVALID, "below the triple point"),
        ({"T": 300, "rho": 5000}, Status.INVALID, "no physical value"),
        ({"p": 1e6, "h": 1e9}, Status.INVALID, "no physical value"),
        ({"T": 250, "p": 3e6, "phase": "gas"}, Status.TWO_PHASE, "does not exist"),
        ({"T": 366, "p": 1e6, "phase": "liquid"}, Status.TWO_PHASE, "does not exist"),
    ],
)
def test_state_without_a_value(yf, state, status, words):
    with pytest.raises(tc.StateError, match=words):
        yf.conductivity(**state)
    result = yf.evaluate(**state, errors="ignore")
    assert result.status is status
    assert np.isnan([result.conductivity, result.rho, result.viscosity, result.prandtl]).all()


def test_one_warning_counts_each_cause(yf):
    T, rho = np.array([[300, 300, 450], [25, np.nan, 300]]), np.array([[5, 400, 5], [5, 5, 500]])
    with pytest.warns(tc.StateWarning, match=r"2 TWO_PHASE, 1 EXTRAPOLATED, 1 INVALID.*\[0, 1\].*rho=400") as caught:
        values = yf.conductivity(T=T, rho=rho)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert np.isfinite(values).tolist() == [[True, False, True], [False, False, False]]
    assert values[0, 0] == yf.conductivity(T=300, rho=5)


def test_errors_option(yf):
    with pytest.raises(tc.StateError):
        yf.conductivity(T=[300, 25], p=1e5, errors="raise")
    with pytest.warns(tc.StateWarning):
        assert np.isnan(yf.conductivity(T=25, p=1e5, errors="warn"))
    with pytest.warns(tc.StateWarning, match="220 to 410 K"):
        assert yf.conductivity(T=450, p=1e5) == pytest.approx(PropsSI("L", "T", 450, "P", 1e5, "R1234yf"))
    assert issubclass(tc.StateError, ValueError)


def test_nan_is_quiet(yf):
    assert np.isnan(yf.conductivity(T=np.nan, p=1e5))
    assert np.isnan(yf.conductivity(p=[1e5, 1e5], h=[np.nan, 4e5], errors="raise")).tolist() == [True, False]
    assert yf.evaluate(T=300, Q=np.nan).status is Status.INVALID


def test_dilute_gas(yf):
    expected = -0.0102778 + 0.0291098 * 300 / 367.85 + 0.000860643 * (300 / 367.85) ** 2
    h = PropsSI("H", "T", 300, "D", 1e-12, "R1234yf")
    for state in ({"T": 300, "rho": 0}, {"T": 300, "p": 0}, {"T": 300, "p": 1e-300}, {"p": 0, "h": h}):
        assert yf.conductivity(**state) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("name", ["R32", "R365mfc", "R454B", "R513A", "R114", "CO2"])
def test_dilute_gas_in_every_form(name):
    state = fluid(name).evaluate(T=330, rho=0)
    assert state.conductivity == state.dilute == pytest.approx(fluid(name).conductivity(T=330, p=1e-3), rel=1e-7)


def test_phase_picks_the_branch(yf):
    T = np.linspace(225, 360, 28)
    for phase, Q, beyond in (("liquid", 0, 0.995), ("gas", 1, 1.005)):
        saturated, p = PropsSI(["L", "P"], "T", T, "Q", Q, "R1234yf").T
        assert largest_deviation(yf.conductivity(T=T, p=p, phase=phase), saturated) < 1e-6
        expected = PropsSI("L", f"T|{phase}", T, "P", p * beyond, "R1234yf")
        assert largest_deviation(yf.conductivity(T=T, p=p * beyond, phase=phase), expected) < 1e-6
    assert yf.evaluate(T=300, p=1e5, phase="liquid", errors="ignore").status is Status.EXTRAPOLATED
    assert yf.conductivity(T=400, p=1e5, phase="liquid") == yf.conductivity(T=400, p=1e5)


@pytest.mark.parametrize("name", ["R1234yf", "R134a", "R123", "CO2", "Ammonia", "R32", "R22", "R454B"])
@pytest.mark.parametrize(("phase", "Q"), [("liquid", 0), ("gas", 1)])
def test_a_metastable_root_lies_before_the_spinodal(name, phase, Q):
    subject, thermo = fluid(name), substance(fluid(name))
    T = np.linspace(subject.model.range.T_min + 1, thermo.saturation["T_top"] - 1, 14)[:, None]
    line = subject.evaluate(T=T, Q=Q, errors="ignore")  # the coldest vapour may be extrapolated
    assert (line.status <= Status.EXTRAPOLATED).all()
    ratio = np.geomspace(1.001, 1e3 if Q else 30, 40) ** (1 if Q else -1)
    state = subject.evaluate(T=T, p=line.p * ratio, phase=phase, errors="ignore")
    assert not (state.status == Status.NOT_CONVERGED).any()
    found = np.isfinite(state.rho)
    start = np.broadcast_to(line.rho, found.shape)[found]
    path = start + (state.rho[found] - start) * np.linspace(0.05, 1, 12)[:, None]
    along = np.broadcast_to(state.T[found], path.shape)
    assert (PropsSI("d(P)/d(D)|T", "T|gas", along.ravel(), "D", path.ravel(), thermo.coolprop_name) > 0).all()


@pytest.mark.parametrize("name", ["R1234yf", "CO2", "R407C", "R454B"])
@pytest.mark.parametrize("backend", BACKENDS)
def test_an_isobar_through_the_dome(name, backend):
    subject, p = fluid(name, backend=backend), 2e6
    ends = subject.evaluate(p=p, Q=[0, 1])
    h_ends = PropsSI("H", "T|gas", ends.T, "D", ends.rho, substance(subject).coolprop_name)
    sides = subject.conductivity(p=p, h=h_ends[:, None] + np.array([[-4e4], [4e4]]) * np.linspace(0, 1, 300))
    assert sides[:, 0] == pytest.approx(ends.conductivity, rel=1e-8)
    assert largest_kink(sides) < 1e-4

    Q = np.linspace(0.01, 0.99, 9)
    h, expected = (np.interp(Q, [0, 1], values) for values in (h_ends, ends.conductivity))
    assert (subject.evaluate(p=p, h=h, errors="ignore").status == Status.TWO_PHASE).all()
    for state in ({"p": p, "h": h}, {"p": p, "Q": Q}):
        blended = subject.evaluate(**state, two_phase="interpolate")
        assert blended.conductivity == pytest.approx(expected, rel=1e-8)
        assert (blended.status == Status.TWO_PHASE).all()


def test_interpolation_by_density(yf):
    rho = PropsSI("D", "T", 300, "Q", 0.3, "R1234yf")
    expected = PropsSI("L", "T", 300, "Q", [0, 1], "R1234yf") @ [0.7, 0.3]
    assert yf.conductivity(T=300, rho=rho, two_phase="interpolate") == pytest.approx(expected, rel=1e-6)
    with pytest.raises(tc.StateError, match="saturation line"):
        yf.conductivity(T=300, p=PropsSI("P", "T", 300, "Q", 0, "R1234yf"), two_phase="interpolate")


@pytest.mark.parametrize("name", ["R1234yf", "R134a", "CO2", "Ammonia", "R125", "R410A", "R454B"])
def test_solvers_right_up_to_the_critical_point(name):
    subject, rng = fluid(name), np.random.default_rng(5)
    thermo = substance(subject)
    T = thermo.saturation["T_top"] + rng.choice([-1, 1], 4000) * 10 ** rng.uniform(-3, 0.5, 4000)
    state = subject.evaluate(T=T, rho=thermo.rho_mass_reducing * rng.uniform(0.6, 1.4, 4000), errors="ignore")
    ok = state.status == Status.OK
    # Here the isotherms are so flat that a few of these pressures are the vapour pressure, to rounding.
    ok &= ~(np.abs(state.p / subject.evaluate(T=T, Q=0, errors="ignore").p - 1) < 2e-8)
    T, p, rho = T[ok], state.p[ok], state.rho[ok]
    h = PropsSI("H", "T|gas", T, "D", rho, thermo.coolprop_name)
    for back in (subject.evaluate(T=T, p=p, errors="ignore"), subject.evaluate(p=p, h=h, errors="ignore")):
        told = back.status != Status.PHASE_UNKNOWN
        assert told.mean() > 0.9
        assert largest_deviation(back.rho[told], rho[told]) < 1e-6


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("name", ["R134a", "R407C.mix"])
def test_h_follows_set_reference_state(move_reference, name, backend):
    def h():
        return PropsSI("H", "T|gas", 350.0, "P", 5e5, name)

    before, fixed, old_h = tc.Fluid(name, backend=backend), tc.Fluid(name, backend=backend, fixed_reference=True), h()
    expected = before.conductivity(T=350.0, p=5e5)
    for reference in ("NBP", "ASHRAE"):
        for _ in range(50):
            before.conductivity(p=5e5, h=old_h, errors="ignore")
        move_reference(reference)
        assert abs(h() - old_h) > 1e3
        for subject in (before, tc.Fluid(name, backend=backend), name):
            assert tc.conductivity(subject, p=5e5, h=h()) == pytest.approx(expected, rel=1e-9)
        assert fixed.conductivity(p=5e5, h=old_h) == pytest.approx(expected, rel=1e-9)


def test_a_change_of_reference_is_seen_in_a_tight_loop(move_reference):
    subject, h = tc.Fluid("R134a"), {}
    for reference in ("NBP", "ASHRAE"):
        move_reference(reference)
        h[reference] = PropsSI("H", "T", 350, "P", 5e5, "R134a")
    expected, found = subject.conductivity(T=350.0, p=5e5), []
    for reference in ["NBP", "ASHRAE"] * 200:
        set_reference_state("R134a", reference)
        found += [subject.conductivity(p=5e5, h=h[reference]) for _ in range(3)]
    assert largest_deviation(found, expected) < 1e-9


def test_a_pickled_fluid_keeps_its_scale_and_says_so(move_reference):
    h = PropsSI("H", "T", 350, "P", 5e5, "R134a")
    packed = pickle.dumps(tc.Fluid("R134a"))
    move_reference()
    with pytest.warns(tc.StateWarning, match="reference state"):
        assert pytest.approx(350) == pickle.loads(packed).evaluate(p=5e5, h=h).T


def near(low, high):
    return st.one_of(st.floats(), st.floats(low, high), st.sampled_from([0.0, 1.0, low, high]))


RANGES = {"T": near(100, 1200), "p": near(0, 3e7), "rho": near(0, 2500), "h": near(-1e5, 1e6), "Q": near(0, 1)}
RANGES |= {"s": near(0, 4e3), "u": RANGES["h"]}


@pytest.mark.parametrize("name", ["R1234yf", "CO2", "R365mfc", "R454B"])
@pytest.mark.parametrize("pair", PAIRS)
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(data=st.data())
def test_any_numbers_give_a_right_value_or_none(name, pair, data):
    rows = data.draw(st.lists(st.tuples(*(RANGES[key] for key in pair)), min_size=1, max_size=40))
    state = dict(zip(pair, np.array(rows).T, strict=True))
    with warnings.catch_warnings(action="ignore", category=tc.StateWarning):
        result = fluid(name).evaluate(**state)
    has_value = result.status <= Status.EXTRAPOLATED
    assert (np.isfinite(result.conductivity) == has_value).all()
    assert (result.conductivity[has_value] > 0).all()
    whole = fluid(name).flash(**state, errors="ignore")
    np.testing.assert_array_equal(whole.conductivity, result.conductivity)
    assert (np.isfinite(whole.h) == (whole.phase != tc.Phase.UNKNOWN)).all()
    ok = result.status == Status.OK
    reference = fluid(name, backend="coolprop").conductivity(
        **{key: x[ok] for key, x in state.items()}, errors="ignore"
    )
    assert result.conductivity[ok] == pytest.approx(reference, rel=1e-7)


def loop_beyond_the_range(action, temperatures):
    with warnings.catch_warnings(record=True, action=action) as caught:
        for T in temperatures:
            fluid("R1234yf").conductivity(T=T, p=1e5)
    return [str(each.message) for each in caught]


def test_a_loop_of_extrapolated_states_warns_a_few_times_by_default():
    hot = np.linspace(760, 800, 200).tolist()
    shown = loop_beyond_the_range("default", hot)
    assert len(shown) == 3
    assert "T=760 K" in shown[0]
    assert len(set(loop_beyond_the_range("always", hot))) == len(hot)
    assert len(loop_beyond_the_range("default", [760.0] * 10)) == 1
    assert len(loop_beyond_the_range("default", [[T, 300] for T in hot])) == 3
    assert len(loop_beyond_the_range("default", [*hot, [25, 300]])) == 4  # another cause is still shown


def test_a_filter_that_is_set_after_such_a_loop_holds_for_every_call():
    raised = 0
    with warnings.catch_warnings(record=True, action="default"):
        for step in range(20):
            if step == 10:
                warnings.simplefilter("error")
            try:
                fluid("R1234yf").conductivity(T=760.0 + step % 10, p=1e5)
            except tc.StateWarning:
                raised += 1
    assert raised == 10


def test_a_loop_over_compositions_warns_a_few_times_too():
    with warnings.catch_warnings(record=True, action="default") as caught:
        for x in np.linspace(0.1, 0.9, 6).tolist():
            tc.Fluid({"R32": x, "R1234yf": 1 - x}, basis="mass").conductivity(T=500, p=1e5)
    assert len(caught) == 3
