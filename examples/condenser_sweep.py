"""Sizes an air-cooled condenser tube, segment by segment, for many operating points and four refrigerants.

    python examples/condenser_sweep.py [operating points]

The model is a plain one, to show the calls: a smooth tube without pressure drop, air at one temperature,
Dittus-Boelter in single-phase flow and Shah's 1979 correlation while condensing.
"""

import sys
import time

import numpy as np
from CoolProp.CoolProp import PropsSI
from numpy.typing import NDArray

import thermcond as tc

Array = NDArray[np.float64]

FLUIDS = {"R134a": "R134a", "R1234yf": "R1234yf", "R513A": "R513A.mix", "R454B": "R454B.mix"}
CRITICAL_PRESSURE = {"R134a": 4.06e6, "R1234yf": 3.38e6, "R513A": 3.65e6, "R454B": 5.3e6}  # Pa, for Shah's term
DIAMETER = 8e-3  # m
AIR_SIDE = 1500.0  # W/(m2 K), fins included, on the inner area
SUPERHEAT, SUBCOOLING = 25.0, 4.0  # K
SEGMENTS = 6  # in each of the three zones


def single_phase_coefficient(state: tc.State, flux: Array) -> Array:
    return 0.023 * (flux * DIAMETER / state.viscosity) ** 0.8 * state.prandtl**0.4 * state.conductivity / DIAMETER


def enthalpy(name: str, fluid: tc.Fluid, T: Array, **second: Array) -> Array:
    """From CoolProp on a few points, since the ends of each zone vary smoothly with the dew point."""
    some = np.argsort(T)[np.linspace(0, T.size - 1, 60).astype(int)]
    rho = fluid.evaluate(T=T[some], **{key: value[some] for key, value in second.items()}).rho
    return np.polynomial.Polynomial.fit(T[some], PropsSI("H", "T|gas", T[some], "D", rho, FLUIDS[name]), 9)(T)


def size_tube(name: str, T_dew: Array, T_air: Array, flux: Array) -> tuple[Array, float, tuple[Array, Array]]:
    """The tube's length, the seconds per property state, and the last segment's p and h."""
    fluid = tc.Fluid(name)
    p = fluid.evaluate(T=T_dew, Q=1).p
    liquid = fluid.evaluate(p=p, Q=0)
    ends = [
        enthalpy(name, fluid, T_dew + SUPERHEAT, p=p),
        enthalpy(name, fluid, T_dew, Q=np.ones_like(p)),
        enthalpy(name, fluid, liquid.T, Q=np.zeros_like(p)),
        enthalpy(name, fluid, liquid.T - SUBCOOLING, p=p),
    ]
    length, seconds = np.zeros_like(p), 0.0
    for zone in range(3):
        drop = (ends[zone] - ends[zone + 1]) / SEGMENTS
        for position in np.arange(SEGMENTS) + 0.5:
            h = ends[zone] - position * drop
            if zone == 1:
                x = 1 - position / SEGMENTS
                T = liquid.T + x * (T_dew - liquid.T)
                shah = (1 - x) ** 0.8 + 3.8 * x**0.76 * (1 - x) ** 0.04 / (p / CRITICAL_PRESSURE[name]) ** 0.38
                inner = single_phase_coefficient(liquid, flux) * shah
            else:
                start = time.perf_counter()
                state = fluid.evaluate(p=p, h=h, threads=1)
                seconds += time.perf_counter() - start
                T, inner = state.T, single_phase_coefficient(state, flux)
            length += flux * DIAMETER / 4 * drop * (1 / inner + 1 / AIR_SIDE) / (T - T_air)
    return length, seconds / (2 * SEGMENTS * p.size), (p, h)


def coolprop_seconds(name: str, p: Array, h: Array) -> float:
    """Per state. For a blend it is the flash alone: CoolProp's transport properties of mixtures are unsound."""
    outputs = ["T", "C"] if FLUIDS[name].endswith(".mix") else ["T", "C", "L", "V"]
    start = time.perf_counter()
    PropsSI(outputs, "P", p, "H", h, FLUIDS[name])
    return (time.perf_counter() - start) / p.size


def main(points: int) -> None:
    rng = np.random.default_rng(0)
    T_air = rng.uniform(288, 313, points)
    T_dew, flux = T_air + rng.uniform(10, 20, points), rng.uniform(200, 500, points)
    print(f"{points:,} operating points\nfluid     mean length, m   thermcond, us/state   CoolProp, us/state")
    for name in FLUIDS:
        length, ours, (p, h) = size_tube(name, T_dew, T_air, flux)
        sample = 10 if FLUIDS[name].endswith(".mix") else 1000
        theirs = coolprop_seconds(name, p[:sample], h[:sample])
        print(f"{name:8}{length.mean():16.2f}{1e6 * ours:22.2f}{1e6 * theirs:21.0f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100_000)
