"""Optimises a heat pump's pressures and the composition of its blend together, with exact gradients.

    python optimise_heat_pump.py

It needs SciPy. The heat pump is simulated: it warms water from 30 to 55 °C and cools brine from 15 to 3 °C, both in
counterflow. The same problem is then solved with finite differences.

Each quantity here is an array: its value, followed by its slopes by the variables. So sums and differences carry their
gradients along, and only `ask` and `quotient` need the chain rule.
"""

import time
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, minimize

import thermcond as tc

Quantity = NDArray[np.float64]

WATER, BRINE = (303.15, 328.15), (276.15, 288.15)  # K, at the cold end and at the warm end
PINCH, SUPERHEAT = 3.0, 4.0  # K, the least of each
EFFICIENCY = 0.7

#: Each variable's start and bounds. Their units make them alike in size. R1234yf makes up the rest of the blend.
VARIABLES = {
    "evaporator, MPa": (0.4, 0.2, 1.5),
    "condenser, MPa": (2.6, 1.0, 3.5),
    "h at the suction, 100 kJ/kg": (4.1, 3.5, 5.5),
    "h before the valve, 100 kJ/kg": (2.6, 2.2, 3.2),
    "R32, by mass": (0.15, 0.0, 0.3),
    "CO2, by mass": (0.01, 0.0, 0.1),
}
START, *BOUNDS = np.array(list(VARIABLES.values())).T
TO_SI = np.array([1e6, 1e6, 1e5, 1e5, 1.0, 1.0])

FLUID, FRACTIONS = tc.Fluid("R455A", reference="IIR"), ("x_R32", "x_CO2")
BY_H = FLUID.compile(("p", "h", *FRACTIONS), ("T", "s"), basis="mass")
BY_S = FLUID.compile(("p", "s", *FRACTIONS), ("h",), basis="mass")
BY_Q = FLUID.compile(("p", "Q", *FRACTIONS), ("T", "h"), basis="mass")


def ask(function: tc.PropertyFunction, *inputs: Quantity) -> NDArray[np.float64]:
    """A quantity for each output."""
    given = np.array(inputs)
    if given.shape[1] == 1:
        return np.array(function(*given[:, 0].tolist()))[:, None]
    values, slopes = function.jacobian(*given[:, 0].tolist())
    return np.column_stack([values, np.array(slopes) @ given[:, 1:]])


def quotient(above: Quantity, below: Quantity) -> Quantity:
    result = (above - above[0] / below[0] * below) / below[0]
    result[0] = above[0] / below[0]
    return result


def heat_pump(variables: NDArray[np.float64], with_slopes: bool) -> NDArray[np.float64]:
    """The COP, and then each margin that must not be negative, in K."""
    quantities = np.column_stack([variables, np.eye(variables.size)] if with_slopes else [variables])
    p_low, p_high, h_suction, h_valve, *x = TO_SI[:, None] * quantities
    one = np.eye(quantities.shape[1])[0]

    T_suction, s_suction = ask(BY_H, p_low, h_suction, *x)
    work = (ask(BY_S, p_high, s_suction, *x)[0] - h_suction) / EFFICIENCY
    heat = h_suction + work - h_valve

    # The pinch is checked at the ends of each exchanger, and at some qualities between them.
    margins = [ask(BY_H, p_high, h_valve, *x)[0] - (WATER[0] + PINCH) * one]
    for Q in (0.0, 0.5, 1.0):
        T, h = ask(BY_Q, p_high, Q * one, *x)
        margins.append(T - (WATER[0] + PINCH) * one - np.ptp(WATER) * quotient(h - h_valve, heat))
    margins += [(BRINE[0] - PINCH) * one - ask(BY_H, p_low, h_valve, *x)[0], (BRINE[1] - PINCH) * one - T_suction]
    for Q in (0.5, 0.75, 1.0):
        T, h = ask(BY_Q, p_low, Q * one, *x)
        margins.append((BRINE[0] - PINCH) * one + np.ptp(BRINE) * quotient(h - h_valve, heat - work) - T)
    margins.append(T_suction - T - SUPERHEAT * one)
    return np.array([quotient(heat, work), *margins])


def optimum(with_slopes: bool) -> tuple[OptimizeResult, int]:
    """Also returns how often the heat pump was evaluated."""

    @lru_cache  # SciPy asks for the objective and the constraints apart
    def evaluated(*variables: float) -> NDArray[np.float64]:
        return heat_pump(np.array(variables), with_slopes)

    objective: dict[str, Any] = {"fun": lambda x: -evaluated(*x)[0, 0]}
    margins: dict[str, Any] = {"type": "ineq", "fun": lambda x: evaluated(*x)[1:, 0].copy()}
    if with_slopes:
        objective["jac"], margins["jac"] = lambda x: -evaluated(*x)[0, 1:], lambda x: evaluated(*x)[1:, 1:].copy()
    bounds = np.transpose(BOUNDS)
    result = minimize(**objective, x0=START, method="SLSQP", bounds=bounds, constraints=margins, tol=1e-9)
    return result, evaluated.cache_info().misses


def main() -> None:
    for label, with_slopes in (("exact gradients", True), ("finite differences", False)):
        seconds = []
        for _ in range(5):
            started = time.perf_counter()
            result, count = optimum(with_slopes)
            seconds.append(time.perf_counter() - started)
        print(f"{label}: COP {-result.fun:.7f} after {count} evaluations in {1e3 * min(seconds):.1f} ms")
        print(f"  {result.message}")
        for name, value in zip(VARIABLES, result.x, strict=True):
            print(f"  {name:32}{value:9.5f}")


if __name__ == "__main__":
    main()
