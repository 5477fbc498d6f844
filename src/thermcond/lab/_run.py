"""Fits the model of a hot wire to one run, whose time and rise both count from the start of the heating."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._basics.types import Floats
from ._wire import Cell, exact_rise

#: A bend counts if it is this many standard errors, and changes the slope across the window by this fraction.
_STANDARD_ERRORS, LEAST_BEND = 3.5, 1e-3

NO_FIT = "no conductivity fits this trace; check the start of the heating, the power, the radii and the window"


class Linear(NamedTuple):
    """The misfit of the model at every time, and its derivatives by the two unknowns."""

    conductivity: float
    diffusivity: float
    misfit: Floats
    jacobian: Floats


class Run:
    def __init__(
        self, time: Floats, rise: Floats, power: float, cell: Cell, T0: float, heat_capacity: float | None
    ) -> None:
        self.time, self.rise, self.power, self.cell = time, rise, power, cell
        self._T_wire, self.heat_capacity = T0 + float(rise.mean()) / 2, heat_capacity

    def _model(self, unknowns: Floats) -> Floats:
        """The unknowns are ln(conductivity) and ln(diffusivity)."""
        conductivity, diffusivity = np.exp(unknowns)
        if self.heat_capacity is None:
            return exact_rise(self.cell, self.time, self.power, conductivity, diffusivity, self._T_wire)
        # The corrections then rest on the known heat capacity, and the intercept is free.
        known, shift = conductivity / self.heat_capacity, self.error_of_zero(conductivity, diffusivity)
        return exact_rise(self.cell, self.time, self.power, conductivity, known, self._T_wire) + shift

    def error_of_zero(self, conductivity: float, diffusivity: float) -> float:
        """In K: what a fitted diffusivity adds to the rise, beyond that of the known heat capacity."""
        if self.heat_capacity is None:
            return 0.0
        return self.power / (4 * math.pi * conductivity) * math.log(diffusivity * self.heat_capacity / conductivity)

    def solve(self, inside: NDArray[np.bool_]) -> Linear:
        """Gauss-Newton, from the ideal line source. It equals correcting and refitting until nothing changes."""
        slope, intercept = np.polyfit(np.log(self.time[inside]), self.rise[inside], 1)
        if not slope > 0:
            raise ValueError("the temperature does not rise with time, so this is no hot-wire trace")
        diffusivity = np.exp(np.clip(intercept / slope + np.euler_gamma, -5, 30)) * self.cell.wire_radius**2 / 4
        unknowns = np.log([self.power / (4 * math.pi * slope), diffusivity])
        for _ in range(60):
            model = self._model(unknowns)
            jacobian = np.column_stack([(self._model(unknowns + step) - model) / 1e-4 for step in 1e-4 * np.eye(2)])
            if not np.isfinite(jacobian).all():
                break
            step = np.linalg.lstsq(jacobian[inside], (self.rise - model)[inside], rcond=None)[0]
            if np.abs(step).max() < 1e-6:
                conductivity, diffusivity = np.exp(unknowns + step).tolist()
                return Linear(conductivity, diffusivity, self.rise - model - jacobian @ step, jacobian)
            unknowns += step / max(1.0, abs(step[0]) / 0.3, abs(step[1]))
        raise ValueError(NO_FIT)

    def bend(self, linear: Linear, inside: NDArray[np.bool_]) -> tuple[float, bool]:
        """The relative change of slope across a window, and whether it is more than noise."""
        log_time = np.log(self.time[inside])
        position = (log_time - log_time[0]) / (log_time[-1] - log_time[0])
        design = np.column_stack([linear.jacobian[inside], (position - 0.5) ** 2])
        coefficients, errors = regress(design, linear.misfit[inside])
        slope = self.power / (4 * math.pi * linear.conductivity)
        change = float(2 * coefficients[2] / (log_time[-1] - log_time[0]) / slope)
        return change, abs(coefficients[2]) > _STANDARD_ERRORS * errors[2] and abs(change) > LEAST_BEND


def regress(design: Floats, values: Floats) -> tuple[Floats, Floats]:
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ values
    variance = ((values - design @ coefficients) ** 2).sum() / (len(values) - design.shape[1])
    return coefficients, np.sqrt(variance * (inverse**2).sum(axis=1))
