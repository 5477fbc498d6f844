"""Results as dataclasses, as copies and as pickles."""

import copy
import dataclasses
import pickle
import pickletools

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from support import fluid, some_then_all

import thermcond as tc

pytestmark = pytest.mark.filterwarnings("ignore:.*pseudo-pure")


def everything(state):
    parts = [state, state.liquid, state.vapour, state.liquid.vapour]
    found = [
        dataclasses.asdict(part) | part.mole_fractions | {"sigma": getattr(part, "surface_tension", 0)}
        for part in parts
    ]
    return [{name: np.array(values) for name, values in each.items()} for each in found]


@pytest.mark.parametrize("name", some_then_all(tc.fluids(), ["R290", "Water", "R407C", "R448A"], one_in=60))
def test_a_scalar_pickles_small_and_whole(name):
    subject = fluid(name, fixed_reference=True)
    T = 0.8 * subject.critical_point.T
    for given in ({"Q": 0.4}, {"Q": 1}, {"p": 1e3}, {"p": np.nan}):
        state = subject.flash(T=T, **given, errors="ignore")
        packed, expected = pickle.dumps(state), everything(state)
        for each in (packed, pickle.dumps(state), pickle.dumps(pickle.loads(packed))):
            assert len(each) <= 4000
            np.testing.assert_equal(everything(pickle.loads(each)), expected)
        assert len(pickle.dumps(state.liquid)) <= 4000
        np.testing.assert_equal(everything(pickle.loads(pickle.dumps(state.liquid))), everything(state.liquid))


@pytest.mark.parametrize("fields", [None, ("h", "surface_tension"), ()])
@pytest.mark.parametrize(
    "Q", [0.4, [0, 0.4, 7], np.linspace(0, 1, 200), pd.Series([0.4]), da.from_array(np.array([0.4]))], ids=type
)
def test_every_kind_of_flash_keeps_its_phases(Q, fields):
    state = fluid("R454C", reference="ASHRAE").flash(p=5e5, Q=Q, fields=fields, errors="ignore")
    loaded = [pickle.loads(pickle.dumps(state, protocol)) for protocol in (0, 2, 5)]
    for twin in (*loaded, copy.copy(state), copy.deepcopy(state)):
        assert type(twin) is type(state)
        np.testing.assert_equal(everything(twin), everything(state))


def test_a_pickle_names_nothing_private_and_opens_without_coolprop(python, tmp_path):
    for fields in (None, ["rho"]):
        states = [tc.flash("R407C", p=5e5, Q=0.4, fields=fields), tc.evaluate("R32", T=300, p=1e5, fields=fields)]
        packed = pickle.dumps(states)
        words = {word for _, word, _ in pickletools.genops(packed) if isinstance(word, str)}
        assert {word for word in words if "thermcond" in word or "numpy" in word} == {"thermcond"}
    (tmp_path / "states").write_bytes(packed)
    code = """if True:
        import pickle, sys, warnings
        wet, gas = pickle.load(open("states", "rb"))
        with warnings.catch_warnings(record=True) as caught:
            print(wet.liquid.rho, gas.rho, hasattr(gas, "T"), len(caught), "CoolProp" in sys.modules)
    """
    assert python(code, THERMCOND_CACHE_DIR="") == f"{states[0].liquid.rho} {states[1].rho} False 1 False"


def test_a_pickle_does_not_wait_for_the_dome_of_a_mixture_without_a_name():
    mixture = tc.Fluid("R32[0.35]&R125[0.65]", fixed_reference=True)
    packed = pickle.dumps(mixture.flash(T=280, Q=0))
    assert len(pickle.dumps(mixture.flash(T=350, p=1e5))) <= 4000
    assert "mixture_model" not in vars(mixture._evaluator.compiled.parts)
    assert pickle.loads(packed).liquid.mole_fractions["R32"] == pytest.approx(0.35)


def test_a_newer_format_is_refused():
    record = tc.flash("R290", T=300, p=1e5).__getstate__()
    with pytest.raises(ValueError, match="upgrade thermcond"):
        tc.FlashState.__new__(tc.FlashState).__setstate__(record | {"format": 99})


@pytest.mark.parametrize("fields", [None, ("T", "rho")])
@pytest.mark.parametrize("T", [300.0, [300.0]])
@pytest.mark.parametrize("call", [tc.flash, tc.evaluate])
def test_a_result_is_a_frozen_dataclass(call, T, fields):
    state = call("R290", T=T, Q=0, fields=fields)
    np.testing.assert_equal(dataclasses.asdict(state), vars(state))
    changed = dataclasses.replace(state, T=1.0)
    for twin in (changed, pickle.loads(pickle.dumps(changed))):
        np.testing.assert_equal(dataclasses.asdict(twin), vars(state) | {"T": 1.0})
    with pytest.raises(dataclasses.FrozenInstanceError):
        state.T = 1.0
    with pytest.raises(TypeError):
        dataclasses.replace(state, temperature=1.0)
    if call is tc.flash:
        with pytest.raises(ValueError, match="only a result of flash itself"):
            _ = changed.liquid
