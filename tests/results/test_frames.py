"""`to_pandas`."""

import dataclasses
import sys

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI

import thermcond as tc

T = np.array([280.0, 300.0, 320.0])


def density(T, p=1e5):
    return pytest.approx(PropsSI("D", "T", T, "P", p, "R290"), rel=1e-9, nan_ok=True)


def test_a_scalar_gives_a_series():
    series = tc.flash("R290", T=300, p=1e5).to_pandas()
    assert list(series.index) == [field.name for field in dataclasses.fields(tc.FlashState)]
    assert series["rho"] == density(300)
    assert series["phase"] is tc.Phase.VAPOUR


@pytest.mark.parametrize("kind", [np.array, list, da.from_array])
def test_a_row_for_each_state(kind):
    state = tc.evaluate("R290", T=kind(T), p=1e5, fields=("T", "p", "rho"))
    frame = state.to_pandas()
    assert list(frame) == ["T", "p", "rho", "status"]
    assert frame["rho"].to_numpy() == density(T)
    assert (frame["status"] == tc.Status.OK).all()
    assert frame.attrs["units"] == {"T": "K", "p": "Pa", "rho": "kg/m3"}
    assert tc.evaluate("R290", T=frame["T"], p=frame["p"]).rho.to_numpy() == density(T)
    frame.loc[0, "T"] = 0.0
    assert np.asarray(state.T)[0] == 280


def test_labels_are_kept():
    def rho(T, p):
        return tc.flash("R290", T=T, p=p).to_pandas()["rho"]

    assert rho(pd.Series(T, list("aab")), 1e5)["b"] == density(320)
    assert rho(pd.DataFrame({"in": T, "out": T + 5}, list("abc")), 1e5)["b", "out"] == density(305)
    assert rho(T[:, None], [1e5, 2e5])[2, 1] == density(320, 2e5)
    grid = rho(xr.DataArray(T, {"time": [7, 8, 9]}).chunk(1), xr.DataArray([1e5, 2e5], {"case": ["a", "b"]}))
    assert grid.index.names == ["time", "case"]
    assert grid[8, "b"] == density(300, 2e5)


def test_masked_empty_and_named_fields():
    frame = tc.flash("R290", T=np.ma.array(T, mask=[0, 1, 0]), Q=0, fields="surface_tension").to_pandas()
    assert frame["status"].tolist() == [tc.Status.OK, tc.Status.INVALID, tc.Status.OK]
    assert frame["surface_tension"].isna().tolist() == [False, True, False]
    assert frame["surface_tension"][0] == pytest.approx(PropsSI("I", "T", 280, "Q", 0, "R290"))
    assert tc.flash("R290", T=[], p=1e5).to_pandas().shape == (0, 22)


def test_what_cannot_be_done_says_why(monkeypatch):
    with pytest.raises(TypeError, match="one variable at a time"):
        tc.flash("R290", T=xr.Dataset({"a": ("x", T)}), p=1e5).to_pandas()
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        tc.flash("R290", T=300, p=1e5).to_pandas()
