"""Deviations of measurements from a model."""

import json
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import fluid

from thermcond import lab
from thermcond.lab import _deviation_plot

pytestmark = pytest.mark.filterwarnings("ignore:.*beyond the model's stated range")


def test_statistics_are_rowanes():
    T, p, factors = [300, 310, 300, 400], [1e5, 1e5, 2e6, 5e6], np.array([0.01, -0.03, 0.02, 0.0])
    data = lab.Measurements(
        components="R1234yf", T=T, p=p, conductivity=PropsSI("L", "T", T, "P", p, "R1234yf") / (1 - factors)
    )
    statistics = lab.compare(data).statistics
    assert statistics["gas"] == pytest.approx((2, 2.0, -1.0, 3.0), abs=1e-4)
    assert (statistics["liquid"].points, statistics["supercritical"].points) == (1, 1)
    with pytest.raises(ValueError, match="other components"):
        lab.compare(data, fluid("R134a"))


def test_compare_on_the_papers_thermoml(cli, shared_data):
    status, out, err = cli("compare", shared_data / "thermoml/je200811n.xml", "--json", "--plot", "deviations.png")
    found = {
        each["components"][0]: {phase: (s["points"], round(s["aad"], 2)) for phase, s in each["phases"].items()}
        for each in json.loads(out)
    }
    assert status == 0
    assert "299 repeated rows" in err
    assert (found["R1234yf"]["liquid"], found["R1234yf"]["gas"]) == ((311, 0.27), (479, 0.75))
    assert (found["R1234ze(E)"]["liquid"], found["R1234ze(E)"]["gas"]) == ((452, 0.29), (451, 1.11))
    assert sum(phases["saturated liquid"][0] for phases in found.values()) == 26
    assert Path("deviations.png").stat().st_size > 10_000


def test_dohrns_pentanes(shared_data):
    pentane, isopentane, mixed = lab.read_measurements(shared_data / "thermoml/j.fluid.2007.07.059.xml")
    assert (len(pentane), len(isopentane), len(mixed)) == (12, 12, 36)
    assert mixed.x[0] == pytest.approx([0.3293, 0.6707])
    assert (
        lab.compare(pentane).statistics["gas"].aad
        < 2
        < 9
        < lab.compare(pentane, model="entropy-scaling").statistics["gas"].aad
    )


def test_the_deviation_plot_keeps_the_gas_apart_and_names_a_fit():
    T, p = (x.ravel() for x in np.meshgrid(np.arange(250.0, 351, 20), np.geomspace(5e4, 2e7, 24)))
    data = lab.Measurements(components="R134a", T=T, p=p, conductivity=PropsSI("L", "T", T, "P", p, "R134a"))
    figure = _deviation_plot.figure_of([lab.compare(data), lab.fit_correlation(data).comparison])
    published, fitted = figure.subfigs
    assert "fit" not in published.get_suptitle() and "a fit" in fitted.get_suptitle()
    assert published.axes[0].get_xlim()[1] < 200 < 800 < published.axes[1].get_xlim()[0]
