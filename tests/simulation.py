"""Simulated hot-wire traces: finite volumes across the wire and the fluid, integrated in time.

It shares no method with the product, which works in the Laplace domain.
"""

from functools import cache

import numpy as np
from scipy import constants, sparse
from scipy.integrate import solve_ivp

WIRE_RADIUS, T0 = 6.35e-6, 300.0
TIME = np.linspace(0.004, 1.0, 250)


@cache
def simulated_rise(conductivity, heat_capacity, power, cell_radius=4.5e-3, emissivity=0.0):
    """The mean rise of a platinum wire at TIME."""
    faces = np.r_[np.linspace(0, WIRE_RADIUS, 6), np.geomspace(WIRE_RADIUS, cell_radius, 601)[1:]]
    centres = np.r_[faces[1] / 2, np.sqrt(faces[1:-1] * faces[2:])]
    area, in_wire = np.pi * np.diff(faces**2), centres < WIRE_RADIUS
    k, capacity = np.where(in_wire, 71.6, conductivity), area * np.where(in_wire, 2.85e6, heat_capacity)
    outward = np.log(faces[1:] / centres) / k + np.r_[np.log(centres[1:] / faces[1:-1]) / k[1:], 0]
    link = 2 * np.pi / outward
    flow = sparse.diags([link[:-1], -link - np.r_[0, link[:-1]], link[:-1]], [-1, 0, 1])
    rate = (sparse.diags(1 / capacity) @ flow).tocsc()
    share = area * in_wire / area[in_wire].sum()

    def change(_, rise):
        radiated = 2 * np.pi * WIRE_RADIUS * emissivity * constants.sigma * ((T0 + rise[4]) ** 4 - T0**4)
        return rate @ rise + (power - radiated) * share / capacity

    with np.errstate(invalid="ignore"):  # SciPy subtracts a row of np.empty, which it never uses
        solution = solve_ivp(change, (0, TIME[-1]), np.zeros(area.size), "BDF", TIME, jac=rate, rtol=1e-8, atol=1e-10)
    return share @ solution.y


def with_noise(rise, seed=0, size=3e-4):
    return rise + np.random.default_rng(seed).normal(0, size, rise.size)
