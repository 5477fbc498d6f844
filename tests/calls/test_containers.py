import os
import re
import sys
import warnings

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from CoolProp.CoolProp import PropsSI
from distributed import Client, LocalCluster
from support import cycle_states, fluid, needs_dask_cluster

import thermcond as tc

T = np.array([280.0, 300.0, 320.0, 340.0])
EXPECTED = PropsSI("L", "T", T, "P", 1e5, "R1234yf")
UNITS = pint.UnitRegistry()


def refuse_to_compute(*_, **__):
    raise AssertionError("a lazy array was computed")


@pytest.fixture(params=["conductivity", "evaluate"])
def call(request):
    if request.param == "conductivity":
        return fluid("R1234yf").conductivity
    return lambda **state: fluid("R1234yf").evaluate(**state).conductivity


def test_series_keeps_its_index_and_aligns(call):
    result = call(T=pd.Series(T, list("abcd"), name="T"), p=pd.Series([1e5, 1e5, 1e5, 1e5, 2e5], list("dcbae")))
    assert result.name == "conductivity"
    assert result[list("abcd")].to_numpy() == pytest.approx(EXPECTED)
    assert np.isnan(result["e"])


def test_nullable_series_and_frames(call):
    assert call(T=pd.Series([280, None], dtype="Int64"), p=1e5).isna().tolist() == [False, True]
    frame = call(T=pd.DataFrame({"in": T, "out": T[::-1]}), p=1e5)
    assert frame["out"].to_numpy() == pytest.approx(EXPECTED[::-1])


def test_an_index_is_a_plain_array(call):
    assert call(T=pd.Index(T), p=1e5) == pytest.approx(EXPECTED)


def test_data_array_broadcasts_by_name(call):
    temperature = xr.DataArray(T - 273.15, {"t": list("abcd")}, attrs={"units": "degC", "long_name": "inlet"})
    result = call(T=temperature, p=xr.DataArray([2e5, 1e5], {"level": [2, 1]}))
    assert result.dims == ("t", "level")
    assert result.sel(level=1).values == pytest.approx(EXPECTED)
    assert (result.name, result.attrs) == ("conductivity", {})
    assert temperature.attrs["units"] == "degC"
    with pytest.raises(ValueError, match="gauge"):
        call(T=300, p=xr.DataArray([1.0], attrs={"units": "barg"}))


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *(("p", unit) for unit in ("kilopascal", "N m-2", "hPa", "millibar", "newton / meter ** 2", "megapascal")),
        *(("p", unit) for unit in ("pound_force_per_square_inch", "standard_atmosphere")),
        *(("rho", unit) for unit in ("kilogram / meter ** 3", "kg m-3", "gram / centimeter ** 3", "pound / foot ** 3")),
        *(("h", unit) for unit in ("kilojoule / kilogram", "J kg-1")),
        *(("s", unit) for unit in ("kilojoule / kelvin / kilogram", "J K-1 kg-1")),
        *(("T", unit) for unit in ("degree_Celsius", "degree_Fahrenheit", "kelvin", "degK")),
    ],
)
@pytest.mark.filterwarnings("error")
def test_units_as_pint_and_cf_spell_them(name, unit):
    rho, h, s = PropsSI(["D", "H", "S"], "T", 300, "P", 1e5, "R1234yf")
    si = {"T": 300 * UNITS.K, "p": 1e5 * UNITS.Pa, "rho": rho * UNITS("kg/m^3"), "h": h * UNITS("J/kg")}
    number = (si | {"s": s * UNITS("J/kg/K")})[name].m_as(re.sub(r"-(\d)", r"^-\1", unit))
    other = {"T": 300} if name in ("p", "rho") else {"p": 1e5}
    result = fluid("R1234yf").conductivity(**{name: xr.DataArray([number], attrs={"units": unit})}, **other)
    assert result.values == pytest.approx([EXPECTED[1]])


def test_numbers_that_were_converted_by_hand(call):
    p = xr.DataArray([1000.0], attrs={"units": "hPa"})
    series = pd.Series([300.0])
    series.attrs["units"] = "degC"
    with pytest.warns(UserWarning, match="units='hPa'.*look like SI"):
        call(T=300, p=p.copy(data=p.values * 100))
    with pytest.warns(UserWarning, match="look like SI"):
        call(T=300, p=p.copy(data=p.values * 100).chunk()).compute(scheduler="synchronous")
    with pytest.warns(UserWarning, match="units='degC'"):
        fluid("R1234yf").conductivity(T=series, p=1e5, errors="ignore")


def test_a_renamed_column_has_lost_its_unit(call):
    frame = pd.DataFrame({"T": [26.85], "p": [100.0], "in_Pa": [1e5]})
    frame.attrs["units"] = {"T": "degC", "p": "kPa"}
    renamed = frame.rename(columns={"p": "pressure"})
    for p in (renamed["pressure"], renamed[["pressure"]]):
        with pytest.warns(UserWarning, match="read as Pa.*'kPa' for 'p'.*'pressure'"):
            call(T=300, p=p)
    with warnings.catch_warnings(action="error"):
        assert call(T=frame["T"], p=frame["in_Pa"]).to_numpy() == pytest.approx([EXPECTED[1]])


def test_a_dask_series_is_told_what_to_do(call):
    frame = dd.from_pandas(pd.DataFrame({"t": T}), npartitions=2)
    for value in (frame["t"], frame.index):
        with pytest.raises(TypeError, match=r"Dask DataFrame or Series.*\.values"):
            call(T=value, p=1e5)


def test_each_variable_of_a_dataset_and_each_column_has_its_unit(call):
    data = xr.Dataset({"a": ("x", [100.0], {"units": "kPa"}), "name": ("x", [1.0])}, attrs={"units": "bar"})
    assert call(T=300, p=data).to_array().values.ravel() == pytest.approx([EXPECTED[1]] * 2)
    frame = pd.DataFrame({"a": [100.0], "name": [1.0], "dims": [1e5], "T": [26.85]})
    frame.attrs["units"] = {"a": "kPa", "name": "bar", "T": "degC"}
    assert call(T=frame["T"], p=frame["a"]).to_numpy() == pytest.approx([EXPECTED[1]])
    assert call(T=300, p=frame[["a", "name", "dims"]]).to_numpy().ravel() == pytest.approx([EXPECTED[1]] * 3)


def test_columns_of_a_dask_frame(call):
    frame = dd.from_pandas(pd.DataFrame({"t": T, "p": 1e5}), npartitions=2)
    with dask.config.set(scheduler=refuse_to_compute):
        results = call(T=frame["t"].values, p=frame["p"].to_dask_array()), call(T=frame["t"].values, p=1e5)
    assert np.array(dask.compute(*results)) == pytest.approx(np.array([EXPECTED] * 2))
    with pytest.raises(ValueError, match="unknown size"):
        call(T=frame["t"].values, p=np.full(4, 1e5))


def test_masked_array_keeps_its_mask_and_hides_what_is_under_it(call):
    result = call(
        T=np.ma.array([280, -999, 320, 340], mask=[0, 1, 0, 0]), p=np.ma.array([[1e5], [1e5]], mask=[[0], [1]])
    )
    assert result.mask.tolist() == [[False, True, False, False], [True] * 4]
    assert result.compressed() == pytest.approx(EXPECTED[[0, 2, 3]])


def test_quantities_are_converted(call):
    assert call(T=UNITS.Quantity(T - 273.15, "degC"), p=1 * UNITS.bar) == pytest.approx(EXPECTED)
    assert call(T=UNITS.Quantity(26.85, "degC"), p=1e5) == pytest.approx(EXPECTED[1])
    assert call(T=xr.DataArray(T), p=xr.DataArray(np.full(4, 100) * UNITS.kPa)).values == pytest.approx(EXPECTED)
    with pytest.raises(pint.DimensionalityError):
        call(T=300 * UNITS.m, p=1e5)
    with pytest.raises(TypeError):
        call(T=[UNITS.Quantity(26.85, "degC")], p=1e5)


def test_an_unknown_kind_of_unit_is_refused(call):
    class WithUnit(np.ndarray):
        unit = "degC"

    with pytest.raises(TypeError, match="unit"):
        call(T=T.view(WithUnit), p=1e5)


@pytest.mark.parametrize("wrap", [lambda x: x, xr.DataArray])
def test_dask_stays_lazy(call, wrap):
    with dask.config.set(scheduler=refuse_to_compute):
        result = call(T=wrap(da.from_array(T, chunks=2)), p=1e5)
    assert result.dtype == np.float64
    assert np.asarray(result.compute()) == pytest.approx(EXPECTED)


def test_lazy_statuses_and_warnings():
    state = fluid("R1234yf").evaluate(T=da.from_array(np.array([300.0, 25.0]), chunks=1), p=np.array([1e5, 1e5]))
    with pytest.warns(tc.StateWarning):
        assert state.status.compute(scheduler="synchronous").tolist() == [tc.Status.OK, tc.Status.INVALID]


@pytest.mark.sweep
@needs_dask_cluster
def test_a_cluster_of_processes():
    blend, (T, p) = fluid("R454B"), cycle_states(200_000)
    h = np.random.default_rng(0).uniform(2e5, 5.5e5, T.size)
    expected = blend.conductivity(p=p, h=h, errors="ignore")

    def count_threads():
        import threading

        start, threading.started = threading.Thread.start, []
        threading.Thread.start = lambda self: (threading.started.append(self.name), start(self))[1]
        os.environ.pop("OMP_NUM_THREADS", None)

    def report():
        import threading

        return "CoolProp" in sys.modules, "thermcond" in sys.modules, threading.started.count("thermcond")

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        client.run(count_threads)
        lazy = {"p": da.from_array(p, chunks=50_000), "h": da.from_array(h, chunks=50_000), "errors": "ignore"}
        np.testing.assert_array_equal(blend.conductivity(**lazy).compute(), expected)
        np.testing.assert_array_equal(blend.evaluate(**lazy).conductivity.compute(), expected)
        assert set(client.run(report).values()) == {(False, True, 0)}
