"""Pictures of conductivity. They are drawn without pyplot, so they need no screen and leave no global state."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ._basics import units
from ._basics.extras import require
from ._basics.files import replacing
from ._basics.types import Floats
from ._calls.codes import Status
from ._fluid import Fluid

require("plot", "plotting")

from matplotlib import colormaps, colors, patheffects, ticker  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

_LABEL = "thermal conductivity, mW/(m K)"
_MOST_ISOTHERMS = 30

#: A p-h chart covers what a cycle does. It starts at this pressure or at this share of the critical one, whichever is
#: lower, and reaches these multiples of the critical p and T.
_LOWEST_P, _LOWEST_SHARE, _HIGHEST_P, _HIGHEST_T = 5e4, 0.02, 2.5, 1.25
_CHILLED, _VACUUM = 273.0, 500.0  # K, Pa: a fluid that boils high, such as water, is shown down to one of these
_CHART_CELLS = 300, 400


def new_figure(width: float = 7.5) -> Figure:
    return Figure(figsize=(width, 4.8), layout="constrained")


def format_of(path: Path) -> str:
    if (suffix := path.suffix.lower()[1:]) not in ("png", "svg", "pdf"):
        raise ValueError(f"cannot tell a format from the name {path}; end it in .png, .svg or .pdf")
    return suffix


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=format_of(path), dpi=120)


def _in_range(fluid: Fluid, **state: Floats) -> tuple[Floats, Floats]:
    """Density and conductivity in mW/(m K), NaN outside the model's range."""
    result = fluid.evaluate(**state, errors="ignore")  # type: ignore[call-overload]
    return result.rho, np.where(result.status == Status.OK, 1e3 * result.conductivity, np.nan)


def _saturated(fluid: Fluid, closest: float) -> tuple[Floats, Floats, Floats]:
    """T, and density and conductivity on both lines, up to `closest` kelvin below the critical point."""
    cricondentherm = fluid._definition.substance.saturation["T_top"]
    T = cricondentherm - np.geomspace(
        cricondentherm - max(fluid.model.range.T_min, 0.55 * cricondentherm), closest, 400
    )
    return T, *_in_range(fluid, T=T, Q=np.array([[0.0], [1.0]]))


def _temperature(T: float, unit: str) -> str:
    symbol = {(1.0, False): "K", (1.0, True): "°C", (5 / 9, False): "°R", (5 / 9, True): "°F"}
    factor, offset = units.conversion("T", unit)
    return f"{round(units.from_si('T', T, unit), 8) + 0.0:g} {symbol[factor, bool(offset)]}"


def _title(fluid: Fluid) -> str:
    return f'{fluid.name}, with the model "{fluid.model.name}"'


def _check_count(T: Floats) -> None:
    if len(T) > _MOST_ISOTHERMS:
        raise ValueError(f"at most {_MOST_ISOTHERMS} isotherms fit in a picture; take a larger step")


def _places_of_labels(fluid: Fluid, T: Floats, p: Floats, h: Floats) -> list[tuple[float, float]]:
    """In kJ/kg and bar: near the bottom of the chart, or as low as an isotherm is on it."""
    rungs = p[len(p) // 10 :: len(p) // 5]
    found = fluid.flash(T=T[:, None], p=rungs, fields="h", errors="ignore").h
    is_shown = (h[len(h) // 50] < found) & (found < h[-len(h) // 50])
    return [(found[i, k] / 1e3, rungs[k] / 1e5) for i, k in enumerate(is_shown.argmax(axis=1)) if is_shown[i, k]]


def pressure_enthalpy(fluid: Fluid, T: Floats | None, unit: str, reference: str) -> Figure:
    """The isotherms T are in K, and labelled in `unit`."""
    dome, critical = fluid.envelope(), fluid.critical_point
    p_chilled = max(dome.p[dome.T > _CHILLED].min(initial=_LOWEST_P), _VACUUM)
    p_low = max(min(_LOWEST_P, _LOWEST_SHARE * critical.p, p_chilled), 1.001 * dome.p[0], 1.001 * dome.p[-1])
    p_low = min(p_low, critical.p / 10)  # with a dissolved gas, the bubble line never gets there
    p = np.geomspace(p_low, max(_HIGHEST_P * critical.p, 1.2 * dome.p.max()), _CHART_CELLS[0])
    h_low, h_hot = dome.h[dome.p >= p_low].min(), fluid.flash(T=_HIGHEST_T * dome.T.max(), p=p_low, errors="ignore").h
    h = np.linspace(h_low - 0.03 * (h_hot - h_low), h_hot, _CHART_CELLS[1])
    grid = fluid.flash(p=p[:, None], h=h, fields=("T", "conductivity"), errors="ignore")
    conductivity = np.ma.masked_where(grid.status != Status.OK, 1e3 * grid.conductivity)
    coldest, hottest = np.nanmin(grid.T), np.nanmax(grid.T)
    if T is None:
        ticks = ticker.MaxNLocator(18, steps=[1, 2, 5, 10]).tick_values(
            *units.from_si("T", np.r_[coldest, hottest], unit)
        )
        T = units.to_si("T", np.asarray(ticks), unit)
    _check_count(T)
    if not (T := np.unique(T[(coldest < T) & (hottest > T)])).size:
        raise ValueError(f"this chart has isotherms from {coldest:.0f} to {hottest:.0f} K; for °C, write T=0:80:20C")

    figure = new_figure(8.5)
    axes = figure.subplots()
    axes.set(yscale="log", xlim=h[[0, -1]] / 1e3, ylim=p[[0, -1]] / 1e5, title=_title(fluid))
    axes.set(xlabel=f"enthalpy, kJ/kg (reference state: {reference})", ylabel="pressure, bar")
    # The conductivity diverges at the critical point, which must not take up the scale.
    norm = colors.LogNorm(*np.quantile(conductivity.compressed(), [0.001, 0.999]))
    mesh = axes.pcolormesh(h / 1e3, p / 1e5, conductivity, norm=norm, cmap="YlGnBu", alpha=0.75, rasterized=True)
    bar = figure.colorbar(mesh, label=f"{_LABEL}\nwhite: two phases, or beyond the model's range")
    for axis in (axes.yaxis, bar.ax.yaxis):
        axis.set(major_locator=ticker.LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter="")
    lines = axes.contour(h / 1e3, p / 1e5, grid.T, T, colors="0.25", linewidths=0.6)
    places = _places_of_labels(fluid, T, p, h)
    for label in axes.clabel(lines, fmt=lambda value: _temperature(value, unit), fontsize=8, manual=places):
        label.set(color="black", path_effects=[patheffects.withStroke(linewidth=2.5, foreground="white")])
    axes.plot(dome.h / 1e3, dome.p / 1e5, "k", lw=1.5)
    axes.plot(dome.h[top := np.abs(dome.rho - critical.rho).argmin()] / 1e3, dome.p[top] / 1e5, "ko", ms=4)
    return figure


def isotherms(fluid: Fluid, T: Floats | None = None, unit: str = "K") -> Figure:
    """T is in K, and labelled in `unit`."""
    substance, limits = fluid._definition.substance, fluid.model.range
    cricondentherm = substance.saturation["T_top"]
    if T is None:
        T = np.round(2 * cricondentherm * np.array([0.85, 0.95, 1.003, 1.008, 1.02, 1.05, 1.1])) / 2
        T = T[(limits.T_min <= T) & (limits.T_max >= T)]
    _check_count(T)
    T_lines, rho_lines, on_lines = _saturated(fluid, 1e-3)
    coldest_liquid = rho_lines[0, np.abs(T_lines - T.min(initial=cricondentherm)).argmin()]
    rho = np.linspace(0.0, np.fmax(1.05 * coldest_liquid, 2 * substance.rho_mass_reducing), 2000)
    curves = _in_range(fluid, T=T[:, None], rho=rho)[1]
    if empty := [_temperature(value, unit) for value in T[np.isnan(curves).all(axis=1)]] or ["any T"] * (not len(T)):
        raise ValueError(f"{fluid.name} has no isotherm at {empty[0]}; its model is {fluid.model}")

    figure = new_figure()
    axes = figure.subplots()
    for value, curve, colour in zip(T, curves, colormaps["viridis"](np.linspace(0, 0.9, len(T))), strict=True):
        axes.plot(rho, curve, color=colour, label=_temperature(value, unit))
    gap = [np.nan]
    axes.plot(
        np.r_[rho_lines[0], gap, rho_lines[1]],
        np.r_[on_lines[0], gap, on_lines[1]],
        "k",
        lw=1,
        label="saturation",
    )
    axes.set(xlabel="density, kg/m³", ylabel=_LABEL, title=_title(fluid))
    axes.set(xlim=(0, rho[np.isfinite(curves).any(axis=0)].max()), ylim=(0, 1.1 * np.nanmax(curves)))
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def saturation(fluids: Sequence[Fluid]) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    for fluid in fluids:
        T, _, (liquid, vapour) = _saturated(fluid, 2.0)
        (line,) = axes.plot(T, liquid, label=fluid.name)
        axes.plot(T, vapour, "--", color=line.get_color())
    axes.set(xlabel="temperature, K", ylabel=_LABEL, title="Saturated liquid (solid) and vapour (dashed)")
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)
    return figure
