"""Deviations against density and temperature."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _plots
from .._basics.types import Floats
from ._measurements import PHASES, Measurements, label

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Deviations(Protocol):
    """What is drawn of a `Comparison`."""

    @property
    def data(self) -> Measurements: ...
    @property
    def model(self) -> str: ...
    @property
    def deviation(self) -> Floats: ...
    @property
    def rho(self) -> Floats: ...
    @property
    def phase(self) -> NDArray[np.str_]: ...
    @property
    def is_fit(self) -> bool: ...


def figure_of(comparisons: Sequence[Deviations]) -> "Figure":
    """The gas has a density axis of its own: on the liquid's, its points would lie in one heap."""
    figure = _plots.new_figure(12.0)
    figure.set_figheight(0.3 + 3.0 * len(comparisons))
    for each, row in zip(comparisons, figure.subfigures(len(comparisons), 1, squeeze=False)[:, 0], strict=True):
        is_gas, has_value = np.isin(each.phase, ("gas", "saturated vapour")), np.isfinite(each.deviation)
        panels = [
            (is_gas & has_value, each.rho, "density of the gas, kg/m³"),
            (~is_gas & has_value, each.rho, "density of the liquid or supercritical fluid, kg/m³"),
            (has_value, each.data.T, "temperature, K"),
        ]
        panels = [panel for panel in panels if panel[0].any()]
        for axes, (shown, x, name) in zip(row.subplots(1, len(panels), sharey=True), panels, strict=True):
            for style, phase in enumerate(PHASES):
                if (rows := shown & (each.phase == phase)).any():
                    marks = {"color": f"C{style}", "ms": 3.5, "mew": 0.6, "label": phase}
                    axes.plot(x[rows], each.deviation[rows], "+xs^v"[style], **marks)
            axes.axhline(0, color="k", lw=0.6)
            axes.set_xlabel(name, fontsize=9)
        against = "fit" if each.is_fit else "model"
        row.axes[0].set_ylabel(f"(measured − {against}) / measured, %", fontsize=8)
        row.axes[-1].legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
        model = f"a fit in the form of {each.model!r}" if each.is_fit else f"model {each.model}"
        title = f"{label(each.data)}, {model}" + f"; data: {each.data.source}" * bool(each.data.source)
        row.suptitle(title, fontsize=10, parse_math=False)
    return figure


def save(comparisons: Sequence[Deviations], path: Path) -> None:
    _plots.save(figure_of(comparisons), path)
