"""thermcond fluids"""

import argparse
import warnings
from collections.abc import Iterator
from typing import Any

from .. import _catalogue
from .._basics.alerts import PredictionWarning
from .._catalogue.names import find_blend
from .._catalogue.records import BlendRecord, FluidRecord
from .._fluid import Fluid
from .._transport.assembly import stated_range
from .._transport.registry import MODELS, models_of
from . import options

_EXAMPLES = """\
  thermcond fluids                          every fluid, with its default model
  thermcond fluids R134a R454B              their compositions, critical points and models
  thermcond fluids --markdown               all of that, as the manual's page
"""
_PAGE = """\
# Fluids

Made from the data files by `thermcond fluids --markdown`. [Models](models.md) explains each model.

## Pure and pseudo-pure fluids

The default model is listed first. A range is that of the publication where we hold it, else that of the equation
of state, narrowed where the model turns unphysical. The uncertainty (95 %) depends on the region; it is the authors'
figure, or marked as [ours](validation.md#uncertainty). The viscosity is a *reference* correlation or an *estimate*;
a default's has [its uncertainty](validation.md#the-viscosity), for the liquid and then the vapour.

{pure}

## Blends

A blend's range is the one that its components share, and its viscosity is an estimate.
Those marked * need `estimate_pairs=True`.

{blends}"""


def add_to(commands: Any) -> None:
    parser = options.add_command(commands, "fluids", run, "list the fluids and their models", _EXAMPLES)
    parser.add_argument("names", nargs="*", metavar="FLUID")
    parser.add_argument("--markdown", action="store_true", help="print the manual's page")


def _uncertainty(fluid: Fluid) -> str:
    regions = fluid._definition.for_kernel.regions
    if not (values := sorted({100 * region.value for region in regions if region.value > 0})):
        return "-"
    span = " to ".join(f"{value:g}" for value in dict.fromkeys([values[0], values[-1]]))
    return f"{span} %" + " (ours)" * fluid.model.uncertainty_is_ours


def _viscosity(fluid: Fluid) -> str:
    kind, stated = "estimate" if fluid.model.viscosity_is_estimate else "reference", fluid.model.viscosity_uncertainty
    return kind + ", {:.0f} / {:.0f} %".format(*(100 * each for each in stated)) * (stated.vapour > 0)


def _quietly(name: str, **options: Any) -> Fluid:
    with warnings.catch_warnings(action="ignore", category=PredictionWarning):
        return Fluid(name, estimate_pairs=True, **options)


def _pure_rows(record: FluidRecord) -> Iterator[list[str]]:
    for rank, model in enumerate(models_of(_catalogue.from_record(record))):
        section = MODELS[model].section(record)
        limits, fluid = stated_range(section), _quietly(record["name"], model=model if rank else None)
        vapour = f"; vapour from {own['T_min']:.5g} K" if (own := section.get("vapour_range")) else ""
        yield [
            record["name"],
            f"{model}, {section['only']} only" if "only" in section else model,
            f"{limits['T_min']:.5g} to {limits['T_max']:.5g} K, {limits['p_max'] / 1e6:.4g} MPa{vapour}",
            _uncertainty(fluid),
            _viscosity(fluid),
            section["publication"] + " (a prediction)" * section.get("prediction", False),
        ]


def _describe(name: str) -> None:
    recipe, default = _catalogue.recipe(name), _quietly(name)
    print(default.name)
    is_pseudo_pure = len(recipe.parts) == 1 and recipe.parts[0][0].get("pseudo_pure") and find_blend(recipe.name)
    if len(x := (_quietly(f"{recipe.name}.mix") if is_pseudo_pure else default).mole_fractions) > 1:
        masses = {part: share * _quietly(part).molar_mass for part, share in x.items()}
        for basis, shares in (("mass", masses), ("mole", x)):
            listed = ", ".join(f"{part} {100 * share / sum(shares.values()):.4g}" for part, share in shares.items())
            print(f"  percent by {basis}: {listed}")
    T, p, rho = default.critical_point
    print(f"  molar mass: {1e3 * default.molar_mass:.6g} g/mol")
    print("  critical point:", f"{T:.2f} K, {p / 1e6:.4f} MPa, {rho:.1f} kg/m3" if T > 0 else "not found")
    for rank, model in enumerate(models_of(recipe)):
        fluid = _quietly(name, model=model) if rank else default
        kind = "an estimate" if fluid.model.viscosity_is_estimate else "reference"
        notes = " (a prediction)" * fluid.model.is_prediction + " (the default)" * (not rank)
        print(f"{fluid.name}: {fluid.model}{notes}\n  viscosity ({kind}): {fluid.model.viscosity}")


def _blend_row(name: str, blend: BlendRecord) -> list[str]:
    recipe = _catalogue.recipe(f"{name}.mix")
    composition = ", ".join(f"{part} {percent:g}" for part, percent in blend["mass_percent"].items())
    return [recipe.name + " *" * blend.get("lacks_pairs", False), ", ".join(models_of(recipe)), composition]


def _markdown(rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]])


def run(arguments: argparse.Namespace) -> None:
    for name in arguments.names:
        _describe(name)
    if arguments.names:
        return
    pure = [list(_pure_rows(record)) for record in _catalogue.pure_records()]
    blends = [["blend", "models, default first", "percent by mass"]]
    blends += [_blend_row(name, blend) for name, blend in _catalogue.blend_records().items()]
    head = ["fluid", "model", "range", "uncertainty", "viscosity", "publication"]
    if arguments.markdown:
        print(_PAGE.format(pure=_markdown([head, *(row for rows in pure for row in rows)]), blends=_markdown(blends)))
        return
    head[1] = "models, default first"
    summary = [[rows[0][0], " ".join(row[1].partition(",")[0] for row in rows), *rows[0][2:]] for rows in pure]
    options.print_columns([head, *summary], "<")
    print()
    options.print_columns(blends, "<")
    print("* needs --estimate-pairs")
