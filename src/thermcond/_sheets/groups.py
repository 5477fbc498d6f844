"""What a batch is asked for, and its rows sorted by their own fluid and phase."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from .. import _catalogue
from .._basics.alerts import Once
from .._basics.fluid_cache import cached
from .._basics.types import Floats
from .._catalogue.names import is_file
from .._fluid import Fluid
from .chunk import Chunk, as_text
from .fractions import NO_WHOLE
from .names import Column
from .phases import phase_named

_BRANCHES = {"liquid": "liquid", "saturated liquid": "liquid", "gas": "gas", "saturated vapour": "gas"}
_WET = "two phase"


class Job(NamedTuple):
    """What the user has asked of a batch."""

    fluid: Fluid
    make_fluid: Callable[[Any], Fluid]  # another, by its name or its fractions, with the same options
    fields: list[str]
    output_units: Mapping[str, str] = {}
    constants: Mapping[str, tuple[float, str]] = {}  # with their units
    states: Mapping[str, Mapping[str, str]] = {}
    phase: str | None = None
    two_phase: str | None = None
    is_exact: bool = False
    has_reference: bool = False


def _distinct(chunk: Chunk, column: Column) -> tuple[list[str], NDArray[np.intp]]:
    """A column's different words, and which of them each row has."""
    encoded = pc.dictionary_encode(pc.utf8_trim_whitespace(as_text(chunk.columns[column.index])))
    return encoded.dictionary.to_pylist(), np.asarray(encoded.indices, np.intp)


class Group(NamedTuple):
    rows: NDArray[np.intp]
    fluid: Fluid | ValueError
    branch: str | None
    is_stated_wet: bool
    shares: Mapping[str, Floats] = {}  # each row's, which the fluid was made of


class Grouping:
    """Sorts a chunk's rows by what their columns of the fluid, its fractions and the phase say."""

    def __init__(self, job: Job, columns: Mapping[str, Column], takes_fluids: bool) -> None:
        self._job, self._columns, self._takes_fluids = job, columns, takes_fluids
        self._once = Once()

    def _warn_of_column(self, about: str, message: str) -> None:
        self._once.warn(about, f"column {self._columns[about].name!r} {message}")

    def _fluid(self, name: str) -> Fluid | ValueError:
        return cached(("table", self, name), lambda: self._make(name))

    def _make(self, name: str) -> Fluid | ValueError:
        try:
            if is_file(name):
                raise ValueError(f"{name!r} is a fluid file, and a table may name fluids only")
            return self._job.make_fluid(name) if name else self._job.fluid
        except ValueError as error:
            return error

    def _compare(self, name: str) -> None:
        own = self._job.fluid.name
        try:
            other = name if is_file(name) else _catalogue.recipe(name).name
        except ValueError:
            other = name
        if name and other.removesuffix(".mix") != own.removesuffix(".mix"):
            option = f'''--column "fluid={self._columns["fluid"].name}"'''
            self._warn_of_column(
                "fluid", f"names {name[:40]!r}, but every row is read as {own}; {option} takes each row's"
            )

    def _branch(self, word: str) -> str | None:
        phase = phase_named(word)
        if phase not in (*_BRANCHES, "", "supercritical", _WET):
            self._warn_of_column("phase", f"holds {word[:40]!r}, which is no phase; T and p alone decide in such rows")
        if self._job.phase and _BRANCHES.get(phase, self._job.phase) != self._job.phase:
            self._warn_of_column("phase", f"holds {word[:40]!r}, but --phase {self._job.phase} decides for every row")
        return self._job.phase or (_WET if phase == _WET else _BRANCHES.get(phase))

    def __call__(self, chunk: Chunk, shares: Mapping[str, Floats], is_data: NDArray[np.bool_]) -> Iterator[Group]:
        names, which = [""], np.zeros(len(chunk.rows), np.intp)
        if shares:
            names, which = ["", ""], np.isnan(next(iter(shares.values()))).astype(np.intp)
        elif self._takes_fluids:
            names, which = _distinct(chunk, self._columns["fluid"])
        elif "fluid" in self._columns:
            for name in _distinct(chunk, self._columns["fluid"])[0]:
                if "fluid" not in self._once:
                    self._compare(name)
        branches = [self._job.phase]
        if "phase" in self._columns:
            words, word = _distinct(chunk, self._columns["phase"])
            branches = [None, "liquid", "gas", _WET]
            stated = np.array([branches.index(self._branch(each)) for each in words], np.intp)
            which = len(branches) * which + stated[word]
        order = np.argsort(which, kind="stable")
        order = order[is_data[order]]
        for rows in np.split(order, np.flatnonzero(np.diff(which[order])) + 1) if order.size else ():
            name, branch = divmod(which[rows[0]], len(branches))
            is_wet = branches[branch] == _WET
            own = {component: share[rows] for component, share in shares.items()}
            fluid = self._fluid(names[name]) if not own else ValueError(NO_WHOLE) if name else self._job.make_fluid(own)
            yield Group(rows, fluid, None if is_wet else branches[branch], is_wet, own)
