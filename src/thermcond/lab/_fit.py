"""The result of a fit, and its fluid file."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import cast

import numpy as np
import tomli_w

from .. import _catalogue
from .._basics.files import replacing
from .._basics.locks import cached_property
from .._basics.types import Floats, Unchecked
from .._catalogue import fluid_file
from .._catalogue.records import FluidRecord
from .._fluid import Fluid, from_recipe
from ._compare import Comparison, Statistics
from ._measurements import Measurements, label, place_of


def fluid_of(draft: Unchecked) -> Fluid:
    return from_recipe(_catalogue.from_record(cast(FluidRecord, draft)))


def viscosity_table(record: Unchecked) -> str | None:
    """The best of the tables that can give a fitted correlation its viscosity."""
    return next((key for key in ("viscosity", "ecs", "entropy-viscosity") if key in record), None)


def standard_uncertainty(data: Measurements, weighted: bool) -> Floats:
    """Half the stated one if `weighted`, else 0.5 % for every point.

    The latter is the default because models are judged by relative deviations, and because a stated uncertainty
    is mostly systematic, which weights do not describe.
    """
    if not weighted:
        return 0.005 * data.conductivity
    if missing := int(np.isnan(data.uncertainty).sum()):
        raise ValueError(f"a weighted fit needs every point's uncertainty, and {missing} have none")
    return data.uncertainty / 2


def require_values(data: Measurements, values: Floats) -> None:
    if (lost := np.flatnonzero(np.isnan(values))).size:
        first = place_of(data, lost[0])
        raise ValueError(f"{lost.size} points are no single-phase state of {label(data)}, the first at {first}")


def data_range(T: Floats, p: Floats) -> dict[str, float]:
    return {"T_min": float(T.min()), "T_max": float(T.max()), "p_max": float(p.max())}


@dataclass(frozen=True, eq=False)
class Fit:
    parameters: dict[str, float]
    standard_errors: dict[str, float]  #: of those that were fitted
    comparison: Comparison
    left_out: dict[str, Statistics]  #: by phase, of each inner isotherm against a fit to the others
    notes: tuple[str, ...]
    _model: Unchecked

    @cached_property
    def fluid(self) -> Fluid:
        return fluid_of(self._model)

    def save(self, path: "str | os.PathLike[str]") -> None:
        """Writes the fluid file, which `thermcond.Fluid` and the command line load."""
        if Path(path).suffix.lower() != ".toml":
            raise ValueError(f"the name of a fluid file ends in .toml, and {path} does not")
        data = self.comparison.data
        # The statistics go first, so that a file cut short is still known for a fit, and checked as one.
        record: Unchecked = {
            "fit": {
                "source": data.source,
                "points": len(data),
                "notes": list(self.notes),
                "standard_errors": self.standard_errors,
                "deviation_percent": {phase: each._asdict() for phase, each in self.comparison.statistics.items()},
                "left_out_percent": {phase: each._asdict() for phase, each in self.left_out.items()},
            }
        }
        if viscosity := viscosity_table(self._model):
            record["fit"]["viscosity"] = viscosity
        record |= self._model
        fluid_file.validate(record)
        with replacing(Path(path)) as file:
            tomli_w.dump(record, file)

    def __str__(self) -> str:
        lines = [str(self.comparison)]
        lines += [
            f"  isotherms left out, {phase}: AAD {each.aad:.2f} %, max {each.maximum:.2f} %"
            for phase, each in self.left_out.items()
        ]
        for name, value in self.parameters.items():
            error = f"+/- {self.standard_errors[name]:.2g}" if name in self.standard_errors else "(held)"
            lines.append(f"  {name:11}{value:14.7g}  {error}")
        return "\n".join([*lines, *(f"  note: {note}" for note in self.notes)])
