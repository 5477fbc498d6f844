"""Reads measurements from a table or a ThermoML file."""

import codecs
import os
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .._basics.alerts import PredictionWarning, warn
from .._fluid import Fluid
from .._sheets.names import TEXTS
from .._sheets.phases import phase_named
from .._sheets.series import SeriesFinder
from .._sheets.source import Reading
from . import _thermoml
from ._columns import Columns, read_columns
from ._measurements import BadPoint, DataWarning, Measurements, Point, canonical, label, molar_mass

QUANTITIES = ("T", "p", "rho", "conductivity", "U", *TEXTS)


def _table_points(source: "str | Path", fluid: str | None, reading: Reading) -> Iterator[Point]:
    finder = SeriesFinder(required := ("T", "conductivity"), ("p", "rho", "U", *TEXTS), reading.choices)
    for series in read_columns(source, finder.find, required, reading):
        yield from _points(series, source, fluid, reading.choices.basis)


def _points(series: Columns, source: "str | Path", fluid: str | None, basis: str | None) -> Iterator[Point]:
    values, rows, is_molar, shares = series
    if "fluid" not in values and fluid is None and not shares:
        raise ValueError(f"{source} has no fluid column, so name the fluid (fluid=, or --fluid)")
    blank: dict[str, Any] = {
        "phase": "",
        "fluid": fluid,
        "mole_fractions": "",
        **dict.fromkeys(("p", "rho", "U"), np.nan),
    }
    composition, phase = cache(_composition), cache(phase_named)
    for i, row in enumerate(rows):
        cell = blank | {quantity: column[i] for quantity, column in values.items()}
        moles = {name: own[i] / (molar_mass(name) if basis == "mass" else 1.0) for name, own in shares.items()}
        x: dict[str, float] | None = {name: share / sum(moles.values()) for name, share in moles.items()}
        if (x := x or composition(cell["fluid"], cell["mole_fractions"])) is None:
            raise ValueError(f"{source}, row {row}: write a fluid as R32, or as R32&R125 with mole_fractions 0.7&0.3")
        measured = cell["conductivity"], cell["U"]
        yield Point(f"row {row}", x, cell["T"], cell["p"], *measured, phase(cell["phase"]), cell["rho"], is_molar)


def _composition(fluid: str, mole_fractions: str) -> dict[str, float] | None:
    if "|" in fluid:  # its ending says by what the fractions are
        with warnings.catch_warnings(action="ignore", category=PredictionWarning):  # only its fractions are used
            return Fluid(fluid, estimate_pairs=True).mole_fractions
    bracketed = re.findall(r"\[(.*?)\]", fluid)
    names = [name.strip() for name in re.sub(r"\[.*?\]", "", fluid).split("&")]
    try:
        x = [float(share.replace(",", ".")) for share in bracketed or (mole_fractions or "1").split("&")]
    except ValueError:
        return None
    return dict(zip(names, x, strict=True)) if len(x) == len(names) and all(names) else None


def is_xml(source: "str | Path") -> bool:
    if source == "-" or not os.path.isfile(source):
        return False
    with open(source, "rb") as file:
        head = file.read(400)
    utf16 = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return head.decode("utf-16" if utf16 else "utf-8-sig", "ignore").lstrip("\0 \t\r\n").startswith("<")


def _without_repeats(data: Measurements, places: list[str], source: str) -> Measurements:
    key = np.column_stack(
        [
            data.T,
            np.nan_to_num(data.p, nan=-1),
            np.nan_to_num(data.rho, nan=-1),
            data.conductivity,
            data.x,
            np.unique(data.phase, return_inverse=True)[1],
        ]
    )
    first = np.sort(np.unique(key, axis=0, return_index=True)[1])
    if repeats := np.setdiff1d(np.arange(len(data)), first).tolist():
        first_place = places[repeats[0]]
        warn(
            DataWarning(f"{source}: {len(repeats)} repeated rows of {label(data)} are left out, from {first_place} on")
        )
    return data[first]


def _key(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(map(canonical, names)))


def _measurements(
    components: tuple[str, ...], members: list[tuple[Point, list[float]]], cited: str, source: str
) -> Measurements:
    places, _, T, p, conductivity, U, phase, rho, is_molar = zip(*(point for point, _ in members), strict=True)
    x = np.array([x for _, x in members])
    mass = x @ [molar_mass(name) for name in components] if any(is_molar) else 1.0
    try:
        data = Measurements(
            components=components,
            T=T,
            p=p,
            rho=rho * np.where(is_molar, mass, 1.0),
            conductivity=conductivity,
            uncertainty=U,
            phase=phase,
            x=x,
            source=cited,
        )
    except BadPoint as error:
        raise ValueError(f"{source}, {places[error.index]}: {error.rule}") from None
    return _without_repeats(data, list(places), source)


def read(source: "str | Path", fluid: str | None, reading: Reading) -> list[Measurements]:
    wanted = None if fluid is None else _key(re.sub(r"\[.*?\]|\|.*", "", fluid).split("&"))
    citation, points, remarks = (
        _thermoml.read(Path(source)) if is_xml(source) else ("", list(_table_points(source, fluid, reading)), [])
    )
    for remark in remarks:
        if wanted in (None, _key(remark.components)) or not all(remark.components):
            if remark.is_error:
                raise ValueError(remark.text)
            warn(DataWarning(remark.text))
    if not points:
        raise ValueError(f"{source} holds no thermal conductivity of a fluid" + " that can be used" * bool(remarks))
    name_of = cache(canonical)
    groups: dict[tuple[str, ...], list[tuple[Point, list[float]]]] = defaultdict(list)
    for point in points:
        parts = sorted((name_of(name), share) for name, share in point.x.items())
        groups[tuple(name for name, _ in parts)].append((point, [share for _, share in parts]))
    if wanted is not None:
        if wanted not in groups:
            raise ValueError(f"{source} has no data for {fluid}; it has {', '.join('&'.join(key) for key in groups)}")
        groups = {wanted: groups[wanted]}
    sets = []
    for components, members in groups.items():
        if any(point.is_molar for point, _ in members) and np.isnan([molar_mass(name) for name in components]).any():
            warn(DataWarning(f"{source}: {'&'.join(components)} is left out, since its molar mass is not known"))
        else:
            sets.append(_measurements(components, members, citation or Path(source).name, str(source)))
    if not sets:
        raise ValueError(f"{source} holds no data that can be used")
    return sets


def read_measurements(
    path: "str | os.PathLike[str]", *, fluid: str | None = None, skip_bad_rows: bool = False
) -> list[Measurements]:
    """One set for each fluid or mixture in a table (CSV, TSV, xlsx, Parquet) or a ThermoML file.

    `fluid` picks one set, as in ``"R134a"`` or ``"R32&R125"``, or names the fluid of a table that does not.
    Repeated rows are left out, with a DataWarning. With `skip_bad_rows`, so are those with a cell that is no number.
    """
    return read(Path(path), fluid, Reading(skips_bad_rows=skip_bad_rows))
