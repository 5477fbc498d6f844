"""How a result prints, and what `help` says of it."""

import dataclasses
import pydoc
import re
from xml.etree import ElementTree

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import thermcond as tc


def rows(state):
    return {line.split()[0]: line.split()[1:] for line in repr(state).splitlines()[1:]}


def test_a_scalar_is_a_short_table_with_units():
    state = tc.flash("R290", T=273.15, Q=0, reference="IIR")
    shown = rows(state)
    assert (shown["T"], shown["h"], shown["phase"]) == (["273.15", "K"], ["200000", "J/kg"], ["LIQUID"])
    assert shown["conductivity"][1:] == ["W/(m", "K)"]
    assert len(shown) <= 17
    assert not re.search(r"[1-9]\d{7}", str(state))
    assert "cp" not in rows(tc.flash("R290", T=273.15, Q=0.5))
    assert rows(tc.flash("R290", T=273.15, Q=0.5, fields="cp"))["cp"][0] == "nan"


@pytest.mark.parametrize("kind", [np.array, np.ma.array, pd.DataFrame, xr.DataArray])
def test_an_array_shows_its_shape_and_its_ends(kind):
    state = tc.evaluate("R290", T=kind(np.arange(300.0, 400).reshape(50, 2)), p=1e5)
    assert repr(state).startswith("State of shape (50, 2)\n")
    assert rows(state)["T"] == ["300", "301", "...", "398", "399", "K"]


def test_unusual_contents():
    def never(_):
        raise AssertionError("printing has computed it")

    lazy = da.ones(3).map_blocks(never, meta=np.empty(0))
    assert rows(tc.flash("R290", T=lazy, p=1e5))["T"] == ["not", "computed", "K"]
    assert rows(tc.flash("R290", T=[], p=1e5))["T"] == ["K"]
    assert rows(tc.flash("R290", T=np.ma.array([300.0, 0], mask=[0, 1]), p=1e5))["T"] == ["300", "--", "K"]
    assert "Dataset of a" in repr(tc.flash("R290", T=xr.Dataset({"a": ("x", [300.0])}), p=1e5))
    assert rows(dataclasses.replace(tc.flash("R290", T=300, p=1e5), T="hot", status=None))["T"] == ["hot", "K"]


def test_a_notebook_gets_the_same_table():
    table = ElementTree.fromstring(tc.flash("R290", T=[300, 310], p=1e5, fields="T")._repr_html_())
    cells = [[cell.text for cell in row] for row in table.iter("tr")]
    assert cells == [["phase", "VAPOUR", "VAPOUR", None], ["status", "OK", "OK", None], ["T", "300", "310", "K"]]


def test_codes_print_as_names_and_count_as_numbers():
    state = tc.flash("R290", T=300, p=1e5)
    assert (
        f"{state.phase} {state.status!s} {state.phase:>7} {state.phase:d} {state.phase:02}" == "VAPOUR OK  VAPOUR 1 01"
    )
    assert state.phase == 1


@pytest.mark.parametrize("kind", [tc.State, tc.FlashState])
def test_help_has_each_field_with_its_unit(kind):
    text = pydoc.render_doc(kind, renderer=pydoc.plaintext)
    described = dict(re.findall(r"(?m)^ \|  (\w+(?:, \w+)*)\n \|      (\S.*)", text))
    by_field = {name: words for names, words in described.items() for name in names.split(", ")}
    assert {field.name for field in dataclasses.fields(kind)} <= by_field.keys()
    assert "kg/m3" in by_field["rho"] and "Pa s" in by_field["viscosity"] and "W/(m K)" in by_field["dilute"]
