"""`Fluid.compile` and `PropertyFunction` as a user meets them."""

import copy
import gc
import pickle
import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI
from questions import tube
from support import ROOT, fluid

import thermcond as tc


@pytest.fixture(scope="module")
def state():
    return fluid("R134a", fixed_reference=True).compile(["T", "p"], ["rho", "status", "phase"])


def density(T, p):
    return PropsSI("D", "T", T, "P", p, "R134a")


@pytest.mark.parametrize("T", [300.0, 300, np.float32(300), np.int16(300), np.array(300.0)], ids=repr)
def test_numbers_give_numbers(state, T):
    rho, status, phase = found = state(T, 100_000)
    assert type(found) is tuple and type(rho) is float and status is tc.Status.OK and phase is tc.Phase.VAPOUR
    assert rho == pytest.approx(density(300, 1e5), rel=1e-9)


def test_arrays_broadcast(state):
    T, p = np.linspace(300, 350, 6), np.linspace(1e5, 3e5, 6)
    expected = density(T, p)
    unaligned = np.frombuffer(b"\0" + T.tobytes(), offset=1)
    for each in (T, list(T), T.astype(">f8"), T.repeat(2)[::2], T[::-1].copy()[::-1], T.astype(int), unaligned):
        np.testing.assert_allclose(state(each, p)[0], expected, 1e-9)
    rho, status, phase = state(T[:, None], p)
    assert rho.shape == status.shape == (6, 6) and status.dtype == phase.dtype == np.int8
    np.testing.assert_allclose(rho.diagonal(), expected, 1e-9)
    np.testing.assert_array_equal(state(T[:1], p)[0], rho[0])
    assert [each.shape for each in state(T[:0], 1e5)] == [(0,)] * 3
    np.testing.assert_array_equal(state(np.tile(T, 20_000), 1e5)[0], np.tile(rho[:, 0], 20_000))


def test_one_output_is_a_tuple_too():
    function = fluid("R134a").compile(("T", "p"), "rho")
    assert (function.inputs, function.outputs) == (("T", "p"), ("rho",))
    for T in (300.0, np.array([300.0]), [300.0], pd.Series([300.0])):
        (rho,) = function(T, 1e5)
        assert np.ravel(rho) == pytest.approx([density(300, 1e5)], rel=1e-9)


def test_containers_come_back_as_they_came(state):
    expected = pytest.approx(density([300, 310], 1e5), rel=1e-9)
    series = state(pd.Series([300, 310], index=["a", "b"]), 1e5)[0]
    assert (series.name, list(series.index), series.values) == ("rho", ["a", "b"], expected)
    assert state(xr.DataArray([300, 310], dims="x"), 1e5)[0].dims == ("x",)
    assert state(da.from_array(np.array([300, 310]), 1), 1e5)[0].compute(scheduler="synchronous") == expected
    assert state(pint.Quantity([26.85, 36.85], "degC"), pint.Quantity(1, "bar"))[0] == expected
    assert state(np.ma.array([300.0, 310.0], mask=[False, True]), 1e5)[0].mask.tolist() == [False, True]


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ((300.0,), TypeError, "takes T, p, but it got 1"),
        ((300.0, 1e5, 0.5), TypeError, "takes T, p, but it got 3"),
        (("300", 1e5), TypeError, "T must be real numbers"),
        ((300.0, 1e5 + 1j), TypeError, "p must be real numbers"),
        ((300.0, 10**400), TypeError, "p must be real numbers"),
        ((np.ones(2), np.ones(3)), ValueError, "do not broadcast"),
    ],
)
def test_a_wrong_call(state, given, error, message):
    with pytest.raises(error, match=message):
        state(*given)


@pytest.mark.parametrize(
    ("name", "inputs", "outputs", "options", "message"),
    [
        ("R32", ("p", "h"), ("T", "densty"), {}, "no output 'densty'; they are conductivity"),
        ("R32", ("p", "h"), ("liquid.k",), {}, "did you mean 'liquid.conductivity'"),
        ("R32", ("p", "h"), ("solid.rho",), {}, "no output 'solid.rho'"),
        ("R32", ("p", "h"), ("liquid.drho_dh_p",), {}, "no output"),
        ("R32", ("p", "h"), "T, rho", {}, "give the names apart"),
        ("R32", ("p", "h"), ("drho_dh_h",), {}, "h cannot change"),
        ("R32", ("p", "h"), ("drho_dh",), {}, "as a derivative"),
        ("R32", ("p", "h"), (), {}, "from 1 to 128 outputs"),
        ("R32", ("p", "h"), ("T", "T"), {}, "'T' twice"),
        ("R32", ("p", "h"), {"T", "rho"}, {}, "a tuple or a list"),
        ("R32", ("p", "h"), (1,), {}, "must be names"),
        ("R32", ("T", "h"), "rho", {}, "often fit two states"),
        ("R32", ("p",), "rho", {}, "one of the pairs.*got p"),
        ("R32", ("P", "H"), "rho", {}, "cannot start with 'P'"),
        ("R32", ("p", "h"), "rho", {"rtol": -1}, "rtol must be"),
        ("R32", ("p", "h"), "rho", {"basis": "mass"}, "basis goes with fractions"),
        ("R410A", ("p", "h", "x_R32"), "rho", {"basis": "mass"}, r"R410A\.mix"),
        ("R454C", ("p", "h", "x_R32"), "rho", {}, "basis must be"),
        ("R454C", ("p", "h", "x_R125"), "rho", {"basis": "mass"}, r"\(x_R1234yf, x_R32\), not 'x_R125'"),
        ("R454C", ("p", "h", "T"), "rho", {"basis": "mass"}, "not 'T'"),
        ("R454C", ("p", "h", "x_R32", "x_r32"), "rho", {"basis": "mass"}, "a component twice"),
        ("R455A", ("p", "h", "x_R32"), "rho", {"basis": "mass"}, "only one component may be left out"),
    ],
)
def test_a_mistake_in_compile(name, inputs, outputs, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fluid(name).compile(inputs, outputs, **options)


def test_fluids_that_cannot_answer():
    with pytest.raises(ValueError, match="needs backend='compiled'"):
        fluid("R32", backend="coolprop").compile(("p", "h"), "T")
    with pytest.raises(ValueError, match="only with fractions among the inputs"):
        tc.Fluid({"R32": [0.2, 0.4], "R125": [0.8, 0.6]}, basis="mass").compile(("p", "h"), "T")
    with pytest.raises(ValueError, match="saturation only"):
        fluid("R134a", model="gross").compile(("p", "h"), "T")
    with pytest.raises(TypeError, match=r"made by Fluid\.compile"):
        tc.PropertyFunction()


def test_compile_gives_the_warnings_that_a_call_will_not():
    with pytest.warns(UserWarning, match="pseudo-pure"):
        tc.Fluid("R407C").compile(("p", "h"), "liquid.rho")
    humid = tc.Fluid("Nitrogen[0.9]&Water[0.1]")
    with pytest.warns(tc.PredictionWarning, match="liquid with Water"):
        function = humid.compile(("T", "Q"), "liquid.viscosity")
    with warnings.catch_warnings(action="error"):
        assert function(300, 0.99)[0] > 0
        humid.compile(("T", "Q"), ("vapour.viscosity", "liquid.rho"))


def test_it_is_immutable(state):
    for change in (
        lambda: setattr(state, "inputs", ()),
        lambda: setattr(state, "x", 1),
        lambda: delattr(state, "outputs"),
    ):
        with pytest.raises(AttributeError, match="immutable"):
            change()
    assert copy.copy(state) is copy.deepcopy(state) is state
    assert repr(state) == "<PropertyFunction of R134a: (T, p) -> (rho, status, phase), exact>"


def test_it_keeps_the_reference_state_of_its_compile(move_reference):
    follower, expected = tc.Fluid("R134a"), PropsSI("H", "T", 300, "P", 1e5, "R134a")
    before = follower.compile(("T", "p"), "h")
    move_reference()
    after = follower.compile(("T", "p"), "h")
    for function in (before, pickle.loads(pickle.dumps(before))):
        assert function(300, 1e5)[0] == pytest.approx(expected, rel=1e-9)
    assert after(300, 1e5)[0] == pytest.approx(PropsSI("H", "T", 300, "P", 1e5, "R134a"), rel=1e-9)
    assert abs(after(300, 1e5)[0] - expected) > 1e5


def test_it_outlives_its_fluid():
    own = tc.Fluid("R32[0.6]&R125[0.4]", reference="IIR")
    h = tube(own, 9e5)
    function, expected = own.compile(("p", "h"), "liquid.conductivity"), own.flash(p=9e5, h=h).liquid.conductivity
    del own
    gc.collect()
    np.testing.assert_array_equal(function(9e5, h)[0], expected)


@pytest.mark.parametrize(
    ("inputs", "options"), [(("p", "h"), {"rtol": 1e-6, "fill": True}), (("p", "h", "x_R32"), {"basis": "mass"})]
)
def test_a_pickle_answers_the_same_in_another_process(inputs, options, python, tmp_path):
    function, given = (
        fluid("R454C", reference="IIR").compile(inputs, ("T", "Q"), **options),
        (6e5, 3e5, 0.4)[: len(inputs)],
    )
    (tmp_path / "function").write_bytes(pickle.dumps(function))
    code = f"import pickle, sys; print(pickle.load(open('function', 'rb')){given}, 'CoolProp' in sys.modules)"
    assert python(code) == f"{function(*given)} False"


def test_a_pickle_of_format_1():
    function = pickle.loads((ROOT / "tests/data/property-function-1.pickle").read_bytes())
    assert (function.inputs, function.outputs) == (("h", "p"), ("T", "Q", "liquid.viscosity"))
    expected = [PropsSI("T", "P", 1e6, "Q", 0, "R134a"), 0, PropsSI("V", "P", 1e6, "Q", 0, "R134a")]
    assert function(PropsSI("H", "P", 1e6, "Q", 0, "R134a") - 0.1, 1e6) == pytest.approx(expected, rel=1e-5)


def test_a_pickle_of_a_later_format(state):
    restore, (record,) = state.__reduce__()
    with pytest.raises(ValueError, match="upgrade thermcond"):
        restore(record | {"format": 99})


def test_flash_takes_the_fields_of_a_phase():
    for h in (3e5, [3e5]):
        state = fluid("R134a").flash(p=5e5, h=h, fields=("T", "liquid.rho", "vapour.viscosity", "vapor.cp"))
        expected = [PropsSI(key, "P", 5e5, "Q", Q, "R134a") for key, Q in (("D", 0), ("V", 1), ("C", 1))]
        assert np.ravel([state.liquid.rho, state.vapour.viscosity, state.vapour.cp]) == pytest.approx(
            expected, rel=1e-6
        )
    with pytest.raises(ValueError, match=r"did you mean 'liquid\.rho'"):
        fluid("R134a").flash(p=5e5, h=3e5, fields="liquid.D")
    with pytest.raises(ValueError, match="flash has it"):
        fluid("R134a").evaluate(p=5e5, h=3e5, fields="liquid.rho")
