"""Finds the heating in a hot-wire trace as it was recorded: where it starts and ends, and the zero of the rise."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter
from scipy.stats import linregress

from .._basics.types import CELSIUS_ZERO, Floats

FEWEST_POINTS = 12

#: A step counts if it is so many times the noise, and this share of the whole rise.
_TIMES_THE_NOISE, _LEAST_STEP = 6.0, 0.02

#: The wire has this share of its whole rise soon after the start, and loses it soon after the end.
_EARLY_SHARE = 0.25

#: Switching the heating on can raise so many samples at the start.
_SPIKE_SAMPLES = 3

#: Of any fluid, J/(m3 K): from a thin gas to a few times that of water.
HEAT_CAPACITIES = (1e2, 1e7)


class Start(NamedTuple):
    """The heating began between these times."""

    earliest: float
    latest: float


def noise_of(values: Floats) -> float:
    """The standard deviation of white noise, from second differences; a jump or a slope hardly changes it."""
    return float(np.median(np.abs(np.diff(values, 2)))) / (0.6745 * math.sqrt(6))


def start_of(time: Floats, values: Floats) -> Start | None:
    """A heated wire's trace is concave. So samples below the chord to its early rise were taken before the heating."""
    smooth = median_filter(values, 3, mode="nearest")
    whole, noise = smooth.max() - smooth[0], noise_of(values)
    risen = int(np.argmax(smooth > smooth[0] + _EARLY_SHARE * whole))
    depth = np.interp(time[: risen + 1], time[[0, risen]], smooth[[0, risen]]) - smooth[: risen + 1]
    knee, least = int(depth.argmax()), max(_TIMES_THE_NOISE * noise, _LEAST_STEP * whole)
    if depth[knee] <= least or (knee <= _SPIKE_SAMPLES and values[0] - values[1 : knee + 1].min() > least):
        return None
    is_above = values[knee + 1 : risen + 1] > np.median(values[: knee + 1]) + _TIMES_THE_NOISE * noise
    first = knee + 1 + int(is_above.argmax())
    return Start(float(time[max(min(knee, first - 2), 0)]), float(time[first]))


def heated_count(values: Floats) -> int:
    """How many samples come before the wire cools again."""
    peak = int(median_filter(values, 3, mode="nearest").argmax())
    has_cooled = peak >= FEWEST_POINTS and values[-1] < values[peak] - _EARLY_SHARE * (values[peak] - values[0])
    return peak if has_cooled else len(values)


def drift_of(time: Floats, lead_in: Floats, least: float) -> float:
    """In K/s; 0 unless it exceeds both the noise and `least`."""
    if time.size < FEWEST_POINTS:
        return 0.0
    line = linregress(time, lead_in)
    return float(line.slope) if abs(line.slope) > max(_TIMES_THE_NOISE * line.stderr, least) else 0.0


def zero_of(time: Floats, values: Floats, lead_in: Floats, T0: float, radius: float, power: float) -> tuple[float, str]:
    """What to subtract from the values, and why. It is the first that gives an ideal line source a possible fluid."""
    zeros = [(0.0, ""), (T0, "T0, in K"), (T0 - CELSIUS_ZERO, "T0, in °C")]
    if lead_in.size > 1:  # a single sample at time 0 may have been heated already
        level = float(np.median(lead_in))
        is_plain = abs(level) <= _TIMES_THE_NOISE * noise_of(values) / math.sqrt(lead_in.size)
        zeros = [(level, "the level before the heating")] * (not is_plain) + zeros
    slope, intercept = np.polyfit(np.log(time[len(time) // 10 :]), values[len(time) // 10 :], 1)
    for zero, reason in zeros if slope > 0 else ():
        log_diffusivity = (intercept - zero) / slope + np.euler_gamma + math.log(radius**2 / 4)
        log_heat_capacity = math.log(power / (4 * math.pi * slope)) - log_diffusivity
        if math.log(HEAT_CAPACITIES[0] / 10) < log_heat_capacity < math.log(HEAT_CAPACITIES[1] * 10):
            return zero, reason
    return 0.0, ""
