"""Draws the manual's figures.

    python tools/figures.py [DATA]

With DATA, the folder that docs/validation.md describes, it draws the deviation plots too.
"""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import thermcond as tc
from thermcond import _plots, lab
from thermcond._cli import main
from thermcond.lab import _deviation_plot

FIGURES = Path(__file__).parents[1] / "docs" / "figures"
SOURCES = {
    "perkins2011": "Perkins & Huber 2011, doi:10.1021/je200811n",
    "perkins2017": "Perkins, Huber & Assael 2017, doi:10.1021/acs.jced.7b00106",
    "mylona2019": "Mylona et al. 2019, doi:10.1016/j.jct.2019.01.028",
}


def evaporator(p: float = 5e5) -> None:
    figure = _plots.new_figure(9.0)
    figure.set_figheight(3.6)
    by_T, by_conductivity = figure.subplots(1, 2)
    Q = np.linspace(0, 1, 200)
    for name in ("R454B", "R448A", "R454C", "R455A"):
        wet = tc.flash(name, p=p, Q=Q, reference="IIR")
        (line,) = by_T.plot(Q, wet.T - 273.15, label=name)
        by_conductivity.plot(Q, 1e3 * wet.liquid.conductivity, color=line.get_color())
        by_conductivity.axhline(1e3 * wet.liquid.conductivity[0], color=line.get_color(), ls=":", lw=1)
    by_T.set(ylabel="temperature, °C")
    by_conductivity.set(ylabel="conductivity of the liquid, mW/(m K)")
    for axes in (by_T, by_conductivity):
        axes.set(xlabel="vapour quality", xlim=(0, 1))
        axes.grid(alpha=0.25)
    figure.suptitle(f"Along an evaporator at {p / 1e5:g} bar; dotted: the bubble point's value", fontsize=11)
    figure.legend(loc="outside right center", frameon=False)
    _plots.save(figure, FIGURES / "evaporator.png")


if __name__ == "__main__":
    evaporator()
    for name, *arguments in (["dynamic_evaporator"], ["blend_screening", "100000"], ["annual_heat_pump", "8760"]):
        example = FIGURES.parents[1] / "examples" / f"{name}.py"
        subprocess.run([sys.executable, example, *arguments, FIGURES / f"{name}.png"], check=True)
    main(["plot", "ph", "R454C", "--reference", "IIR", "-o", str(FIGURES / "r454c.png")])
    main(["plot", "isotherms", "CO2", "-o", str(FIGURES / "co2.png")])
    for stem, source in SOURCES.items() if len(sys.argv) > 1 else ():
        sets = lab.read_measurements(f"{sys.argv[1]}/measured/{stem}.csv")
        comparisons = [lab.compare(replace(data, source=source)) for data in sets]
        _deviation_plot.save(comparisons, FIGURES / f"{stem}.png")
