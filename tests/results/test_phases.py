"""What a flash finds when it is read depends on nothing that its user can change."""

import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI
from support import fluid

import thermcond as tc

KINDS = [np.array, np.ma.array, pd.Series, xr.DataArray, da.from_array]


def read_later(state):
    vapour = state.vapour
    found = [vapour.conductivity, state.surface_tension, *vapour.mole_fractions.values(), vapour.liquid.h]
    return [np.array(each) for each in found]


def spoil(values):
    for each in values:
        each[:] = 3


def test_converting_the_pressure_in_place():
    wet = tc.flash("R290", p=[9e5], Q=0.5)
    p = wet.p
    p /= 1e5
    assert wet.liquid.conductivity == pytest.approx(PropsSI("L", "P", 9e5, "Q", 0, "R290"), rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("name", "backend"), [("R290", None), ("R454C", None), ("R134a", "coolprop")])
def test_changing_every_array_in_reach(name, backend, kind):
    def flashed():
        p, Q = kind(np.array([3e5, 9e5, 1e9])), np.array([0.2, 1.0, 0.5])
        return fluid(name, reference="IIR", backend=backend).flash(p=p, Q=Q, errors="ignore"), p, Q

    expected, (state, *inputs) = read_later(flashed()[0]), flashed()
    spoil([*inputs, *vars(state).values()])
    spoil([*vars(state.liquid).values(), *state.liquid.mole_fractions.values()])
    state.mole_fractions.clear()
    np.testing.assert_equal(read_later(state), expected)
    assert np.isfinite(expected)[:, :2].all()
    assert state.surface_tension_is_estimate == (name == "R454C")


def test_a_few_wet_states_among_very_many():
    h = np.full(600_000, 7e5)
    h[[5, 300_001, -1]] = 4e5
    state = fluid("R290", reference="IIR").flash(p=9e5, h=h, fields="rho")
    expected = np.where(h == 4e5, PropsSI("D", "P", 9e5, "Q", 1, "R290"), np.nan)
    np.testing.assert_allclose(state.vapour.rho, expected, rtol=1e-9)


def test_states_outside_the_dome_do_not_build_it():
    blend = tc.Fluid("R454B", fixed_reference=True)
    for T in (350.0, [350.0]):
        liquid = blend.flash(T=T, p=1e5).liquid
        assert np.isnan([liquid.rho, *liquid.mole_fractions.values()]).all()
        assert liquid.status == tc.Status.INVALID
    assert "mixture_model" not in vars(blend._evaluator.compiled.parts)


@pytest.mark.parametrize("p", [5e5, [5e5]])
@pytest.mark.parametrize(("name", "advice"), [("R407C", r"R407C\.mix"), ("Air", "a mixture of its components")])
def test_a_pseudo_pure_blends_phases_warn_once(name, advice, p):
    subject = tc.Fluid(name)
    with warnings.catch_warnings(record=True, action="always") as caught:
        wet = subject.flash(p=p, Q=0.9)
        _ = wet.surface_tension, wet.mole_fractions, repr(wet), wet.to_pandas()
        assert not caught
    with pytest.warns(UserWarning, match=advice) as caught:
        temperatures = [wet.liquid.T, wet.vapour.T, subject.flash(p=p, Q=0.1).liquid.T]
    assert [each.filename for each in caught] == [__file__]
    assert np.ravel(temperatures) == pytest.approx([PropsSI("T", "P", 5e5, "Q", Q, name) for Q in (0, 1, 0)])


def test_the_mixture_does_not_warn_and_vapor_is_vapour():
    with warnings.catch_warnings(action="error"):
        wet = tc.flash("R407C.mix", p=5e5, Q=0.9)
        assert wet.vapor is wet.vapour
        assert pytest.approx(wet.T) == wet.liquid.T
