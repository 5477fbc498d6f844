"""Simulated measurements, and a table of them."""

import numpy as np
from CoolProp.CoolProp import PropsSI

from thermcond import lab


def simulated(name="R1234yf", T=None, p=None, noise=0.002):
    """Simulated measurements: CoolProp's values with seeded noise."""
    T = np.arange(250.0, 351, 20) if T is None else T
    T, p = (x.ravel() for x in np.meshgrid(T, np.geomspace(5e4, 2e7, 24) if p is None else p))
    values = PropsSI("L", "T", T, "P", p, name) * np.random.default_rng(0).normal(1, noise, T.size)
    return lab.Measurements(components=name, T=T, p=p, conductivity=values, source="simulated data")


def write_table(data, path="points.csv"):
    np.savetxt(
        path,
        np.c_[data.T - 273.15, data.p / 1e6, 1e3 * data.conductivity],
        delimiter=",",
        header="T (°C),p (MPa),k (mW/m/K)",
        encoding="utf-8",
    )
