"""thermcond compare and thermcond fit"""

import argparse
import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._basics.files import check_output
from .._fluid import Fluid
from . import options

if TYPE_CHECKING:
    from ..lab import Comparison, Measurements

_COLUMNS = """
A table has the columns T, p (or rho) and conductivity (or k), and may have U, phase, fluid and mole_fractions.
A ThermoML file may be up to 50 MB.
"""
_COMPARE = f"""\
  thermcond compare paper.xml                           each fluid in it, against its default model
  thermcond compare points.csv --fluid R32 --model ecs --plot deviations.png
  thermcond compare points.csv --against my-fit.toml -o deviations.csv
{_COLUMNS}"""
_FIT = f"""\
  thermcond fit paper.xml --fluid R1234yf -o my-fit.toml
  thermcond fit points.csv --terms 6 --fit-qD -o my-fit.toml --plot deviations.png
  thermcond fit mixtures.csv --fluid "R134a&R1234yf" -o pair.toml
  thermcond eval my-fit.toml T=25C p=10bar
{_COLUMNS}"""


def add_to(commands: Any) -> None:
    compare = options.add_command(commands, "compare", run_compare, "compare measurements with a model", _COMPARE)
    fit = options.add_command(commands, "fit", run_fit, "fit a fluid file to measurements", _FIT)
    for parser in (compare, fit):
        parser.add_argument("data", help="a table (CSV, TSV, xlsx, Parquet) or a ThermoML file")
        parser.add_argument(
            "--fluid", help="picks one fluid of the file, or names that of a table without a fluid column"
        )
        parser.add_argument("--plot", type=Path, help="save the deviations as a .png, .svg or .pdf file")
        options.add_skipping(group := options.add_reading(parser))
        options.add_basis(group)
        options.add_atmosphere(parser)
    options.add_model_options(compare)
    compare.add_argument("--against", type=Path, metavar="FILE", help="a fluid file, in place of a model")
    compare.add_argument("-o", "--output", type=Path, help="save each point's deviation: .csv, .tsv, .xlsx or .parquet")
    compare.add_argument("--json", action="store_true")
    fit.add_argument("-o", "--output", type=Path, help="the fluid file to write, ending in .toml")
    fit.add_argument("--weighted", action="store_true", help="weight the points by their stated uncertainties")
    pure, pair = fit.add_argument_group("a pure fluid"), fit.add_argument_group("a pair")
    pure.add_argument("--terms", type=int, help="powers of density (default: 5)")
    pure.add_argument("--dilute-terms", type=int, help="powers of T; 0 keeps the present dilute gas (default: 3)")
    pure.add_argument("--fit-qD", action="store_true", default=None, help="fit the enhancement's cut-off too")
    pair.add_argument("--kf", type=float, help="hold kf here and fit kh (default: as published, or 0)")
    pair.add_argument("--kh", type=float, help="hold kh here and fit kf")
    pair.add_argument(
        "--estimate-pairs", action="store_true", default=None, help="mix linearly if CoolProp lacks the pair"
    )


def _read(arguments: argparse.Namespace, fluid: str | None) -> "list[Measurements]":
    from ..lab import _reading

    for path in (arguments.plot, arguments.output):
        if path is not None:
            check_output(path, arguments.data)
    if arguments.plot is not None:
        from .. import _plots

        _plots.format_of(arguments.plot)
    if _reading.is_xml(arguments.data):
        options.warn_of_reading_options(arguments, "ThermoML says all that itself", "atmosphere", "basis")
    return _reading.read(arguments.data, fluid, options.reading_from(arguments, _reading.QUANTITIES, fluid))


def _compared(sets: "list[Measurements]", against: Fluid | None, **model: Any) -> "list[Comparison]":
    """A file often holds other fluids too, such as the one that the instrument was calibrated with."""
    from ..lab import compare

    comparisons, errors = [], []
    for data in sets:
        try:
            comparisons.append(compare(data, against, **model))
        except ValueError as error:
            errors.append((data, error))
    if not comparisons:
        raise errors.pop(0)[1]
    for data, reason in errors:
        warnings.warn(f"the {len(data)} points of {' + '.join(data.components)} are left out: {reason}", stacklevel=1)
    return comparisons


def _points(each: "Comparison") -> dict[str, Any]:
    data = each.data
    return {
        "fluid": np.full(len(data), "&".join(data.components)),
        "mole_fractions": ["&".join(f"{share:.10g}" for share in x) for x in data.x],
        "T [K]": data.T,
        "p [Pa]": data.p,
        "rho [kg/m3]": np.where(np.isnan(data.p) & np.isfinite(data.rho), data.rho, each.rho),
        "phase": each.phase,
        "conductivity [W/(m K)]": data.conductivity,
        "U [W/(m K)]": data.uncertainty,
        "model": np.full(len(data), each.model + " (a fit)" * each.is_fit),
        "calculated [W/(m K)]": data.conductivity * (1 - each.deviation / 100),
        "deviation [%]": each.deviation,
    }


def run_compare(arguments: argparse.Namespace) -> None:
    from .._sheets import sink

    sink.format_of(arguments.output)
    against = Fluid(arguments.against) if arguments.against else None
    sets = _read(arguments, arguments.fluid or (against.name if against else None))
    comparisons = _compared(sets, against, model=arguments.model, estimate_pairs=arguments.estimate_pairs)
    if arguments.output is not None:
        tables = [_points(each) for each in comparisons]
        sink.save(arguments.output, {name: np.concatenate([table[name] for table in tables]) for name in tables[0]})
    if arguments.plot is not None:
        from ..lab import _deviation_plot

        _deviation_plot.save(comparisons, arguments.plot)
    if not arguments.json:
        print("\n\n".join(map(str, comparisons)))
        return
    print(
        json.dumps(
            [
                {"components": each.data.components, "model": each.model}
                | {"phases": {phase: figures._asdict() for phase, figures in each.statistics.items()}}
                for each in comparisons
            ]
        )
    )


def run_fit(arguments: argparse.Namespace) -> None:
    from .. import lab
    from ..lab._measurements import by_components

    data, *others = _read(arguments, arguments.fluid)
    if others:
        names = ", ".join("&".join(each.components) for each in (data, *others))
        raise ValueError(f"{arguments.data} holds {names}; pick one with --fluid")
    pure, pair = (
        {name: value for name in names if (value := getattr(arguments, name)) is not None}
        for names in (("terms", "dilute_terms", "fit_qD"), ("kf", "kh", "estimate_pairs"))
    )
    is_pure = len(by_components(data).components) == 1
    if misplaced := pair if is_pure else pure:
        option = next(iter(misplaced)).replace("_", "-")
        raise ValueError(f"--{option} does not apply to {'a pure fluid' if is_pure else 'a mixture'}")
    fit = (lab.fit_correlation if is_pure else lab.fit_interaction)(data, weighted=arguments.weighted, **pure, **pair)
    if arguments.output is not None:
        fit.save(arguments.output)
    if arguments.plot is not None:
        fit.comparison.plot(arguments.plot)
    print(fit)
