"""A year of an air-to-water heat pump on R454C, hour by hour: written once as plain loops, run in Python and in Numba.

    python examples/annual_heat_pump.py [hours] [figure.png]

Each exchanger is marched in 50 segments, inside Newton's method for the two pressures. The weather is simulated. The
model is a plain one, to show the calls: smooth tubes without pressure drop, Dittus-Boelter in one phase, and in the
dome the factors of Boyko & Kruzhilin 1967 for condensation and of Liu & Winterton 1991 for convective boiling.
"""

import math
import sys
import time
from collections.abc import Callable

import numba
import numpy as np
from numba.extending import register_jitable  # such a function stays plain Python, and Numba can compile it too
from numpy.typing import NDArray

import thermcond as tc

Array = NDArray[np.float64]
Function = Callable[..., tuple[float, ...]]

SEGMENTS = 50
DIAMETER, TUBES = 8e-3, 3  # m; side by side
CONDENSER_AREA, EVAPORATOR_AREA = 0.9, 1.3  # m2, inside the tubes
WATER_SIDE, AIR_SIDE = 6000.0, 800.0  # W/(m2 K), fins included, on the inner area
WATER_FLOW = 1600.0  # W/K
SWEPT_VOLUME, EFFICIENCY = 2.2e-3, 0.7  # m3/s; isentropic
SUPERHEAT, SUBCOOLING = 5.0, 3.0  # K
DRY_OUT = 0.9  # from this quality on, the coefficient falls to that of the vapour
TOLERANCE, MOST_STEPS = 0.05, 30  # J/kg at the outlets; of Newton's method
PYTHON_HOURS = 200  # Python gets a sample, and its time is scaled up

PHASE_FIELDS = [
    f"{phase}.{name}" for phase in ("liquid", "vapour") for name in ("rho", "viscosity", "conductivity", "cp")
]
LOCAL = ("p", "h"), ("T", "Q", *PHASE_FIELDS)
AT_ENDS = [(("T", "Q"), ("p",)), (("p", "Q"), ("T",)), (("p", "T"), ("h", "s", "rho")), (("p", "s"), ("h",))]

#: The function of LOCAL, and then those of AT_ENDS.
Properties = tuple[Function, ...]


def compiled(rtol: float | None = 1e-6) -> Properties:
    """Nearly all calls ask for the local state, so only that function is worth a table."""
    fluid = tc.Fluid("R454C", reference="IIR")
    return fluid.compile(*LOCAL, rtol=rtol, fill=True), *(fluid.compile(*question) for question in AT_ENDS)


@register_jitable
def one_phase(flux: float, viscosity: float, conductivity: float, cp: float) -> float:
    reynolds, prandtl = flux * DIAMETER / viscosity, cp * viscosity / conductivity
    return 0.023 * (reynolds * reynolds * prandtl) ** 0.4 * conductivity / DIAMETER


@register_jitable
def march(
    local: Function, p: float, h: float, flow: float, T_outside: float, condenses: bool, alphas: Array
) -> tuple[float, float]:
    """Returns h at the outlet, and the heat that the water or the air has given. The water is in counterflow."""
    area = (CONDENSER_AREA if condenses else EVAPORATOR_AREA) / SEGMENTS
    flux, heat = flow / (TUBES * math.pi / 4 * DIAMETER**2), 0.0
    for segment in range(SEGMENTS):
        # Outside the dome both phases are the state itself, so that these factors become 1.
        T, Q, rho_l, mu_l, k_l, cp_l, rho_v, mu_v, k_v, cp_v = local(p, h)
        excess = Q * (rho_l / rho_v - 1)
        factor = math.sqrt(1 + excess) if condenses else (1 + excess * cp_l * mu_l / k_l) ** 0.35
        alpha = factor * one_phase(flux, mu_l, k_l, cp_l)
        if Q > DRY_OUT:
            alpha += (one_phase(flux, mu_v, k_v, cp_v) - alpha) * (Q - DRY_OUT) / (1 - DRY_OUT)
        gained = area * (T_outside - T) / (1 / alpha + 1 / (WATER_SIDE if condenses else AIR_SIDE))
        if condenses:
            T_outside += gained / WATER_FLOW
        h, heat, alphas[segment] = h + gained / flow, heat + gained, alpha
    return h, heat


@register_jitable
def cycle(
    fluid: Properties, low: float, high: float, T_air: float, T_supply: float, alphas: Array, powers: Array
) -> tuple[float, float]:
    """Returns by how much h misses at the two outlets. `powers` gets the water's, the air's and the compressor's."""
    local, _, saturation_T, from_p_T, from_p_s = fluid
    suction, s, rho = from_p_T(low, saturation_T(low, 1.0)[0] + SUPERHEAT)
    liquid = from_p_T(high, saturation_T(high, 0.0)[0] - SUBCOOLING)[0]
    flow, work = SWEPT_VOLUME * rho, (from_p_s(high, s)[0] - suction) / EFFICIENCY
    condensed, from_water = march(local, high, suction + work, flow, T_supply, True, alphas[0])
    evaporated, from_air = march(local, low, liquid, flow, T_air, False, alphas[1])
    powers[0], powers[1], powers[2] = -from_water, from_air, flow * work
    return evaporated - suction, condensed - liquid


@register_jitable
def solve(fluid: Properties, T_air: float, T_supply: float, alphas: Array, powers: Array) -> None:
    """Newton's method in the logarithms of the two pressures."""
    saturation_p = fluid[1]
    low, high, nudge = saturation_p(T_air - 7.0, 1.0)[0], saturation_p(T_supply + 2.0, 0.0)[0], 1e-4
    for _ in range(MOST_STEPS):
        a, b = cycle(fluid, low, high, T_air, T_supply, alphas, powers)
        if abs(a) + abs(b) < TOLERANCE:
            return
        a_low, b_low = cycle(fluid, low * (1 + nudge), high, T_air, T_supply, alphas, powers)
        a_high, b_high = cycle(fluid, low, high * (1 + nudge), T_air, T_supply, alphas, powers)
        scale = nudge / ((a_low - a) * (b_high - b) - (a_high - a) * (b_low - b))
        low *= 1 + max(-0.03, min(0.03, scale * (b * (a_high - a) - a * (b_high - b))))
        high *= 1 + max(-0.03, min(0.03, scale * (a * (b_low - b) - b * (a_low - a))))
    powers[0] = math.nan


def year(fluid: Properties, T_air: Array, T_supply: Array, alphas: Array, powers: Array) -> None:
    for hour in numba.prange(T_air.size):  # in Python, this is range
        solve(fluid, T_air[hour], T_supply[hour], alphas[hour], powers[hour])


year_in_numba = numba.njit(parallel=True, cache=True)(year)


def weather(hours: int) -> tuple[Array, Array]:
    """The air's temperature at so many times of a year, and the supply temperature that a heating curve asks for."""
    day = np.arange(hours) * 365 / hours
    seasons, nights = np.cos(2 * np.pi * (day - 20) / 365), np.cos(2 * np.pi * (day - 0.15))
    T_air = 282.0 - 9 * seasons - 3 * nights + 3 * np.sin(day / 1.3) * np.sin(day / 2.9)
    return T_air, np.clip(318.0 - 0.5 * (T_air - 270), 308, 323)


def simulate(loop: Callable[..., None], fluid: Properties, T_air: Array, T_supply: Array) -> tuple[Array, Array, float]:
    """Returns the heat-transfer coefficients, the powers, and the seconds that it took."""
    alphas, powers, start = np.empty((T_air.size, 2, SEGMENTS)), np.empty((T_air.size, 3)), time.perf_counter()
    loop(fluid, T_air, T_supply, alphas, powers)
    return alphas, powers, time.perf_counter() - start


def draw(T_air: Array, cop: Array, alphas: Array, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 3.6), layout="constrained")
    over_year, *exchangers = figure.subplots(1, 3, width_ratios=(3, 2, 2))
    over_year.plot(np.arange(cop.size) * 365 / cop.size, cop, linewidth=0.4)
    over_year.set(xlabel="day", ylabel="COP", title="R454C, in simulated weather")
    for side, (axes, title) in enumerate(zip(exchangers, ("Condenser", "Evaporator"), strict=True)):
        for hour in (T_air.argmin(), T_air.argmax()):
            axes.plot(np.arange(SEGMENTS) + 1, alphas[hour, side], label=f"air at {T_air[hour] - 273.15:.0f} °C")
        axes.set(xlabel="segment", ylabel="heat-transfer coefficient, W/(m² K)", title=title, ylim=(0, None))
        axes.legend(loc="lower left" if side else "lower center")
    figure.savefig(path, dpi=110)


def main(hours: int, path: str) -> None:
    T_air, T_supply = weather(hours)
    start = time.perf_counter()
    fluid = compiled()
    print(f"The five functions took {time.perf_counter() - start:.1f} s to compile.")
    print(
        f"Numba took {simulate(year_in_numba, fluid, T_air[:1], T_supply[:1])[2]:.1f} s to compile or load the model."
    )
    alphas, powers, seconds = simulate(year_in_numba, fluid, T_air, T_supply)
    print(f"{hours:,} hours took {seconds:.2f} s in Numba, on {numba.get_num_threads()} threads.")

    sample = np.linspace(0, hours - 1, min(hours, PYTHON_HOURS)).astype(int)
    _, in_python, seconds = simulate(year, fluid, T_air[sample], T_supply[sample])
    difference = np.abs(in_python / powers[sample] - 1).max()
    print(f"In Python they take {seconds * hours / sample.size:.1f} s, and the powers differ by {difference:.0e}.")

    heating, from_air, work = powers.T
    imbalance = np.abs((from_air + work) / heating - 1).max()
    if not imbalance < 1e-6:
        sys.exit(f"The energy balance is off by {imbalance:.0e}.")
    cop = heating / work
    print(f"The energy balance closes to {imbalance:.0e}. The COP runs from {cop.min():.2f} to {cop.max():.2f}.")
    draw(T_air, cop, alphas, path)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 8760, sys.argv[2] if len(sys.argv) > 2 else "annual_heat_pump.png")
