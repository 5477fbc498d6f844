"""Tells the user how a table is read, and refuses an option about a column that is not."""

import warnings

from .._basics import units
from .._basics.alerts import Note
from .columns import Choices
from .names import TEXTS, Column, Header, UnitSource, unbracketed


def _refuse_idle_options(header: Header, choices: Choices) -> None:
    columns = header.columns.values()
    read = ", ".join(repr(column.name) for column in columns)
    used = {option for column in columns for option in choices.unit_options(column, header.names)}
    idle = [f"--unit {name}={unit}" for name, unit in choices.units.items() if name not in used]
    quantities = {column.quantity for column in columns}
    idle += [f"--column {name}={wanted}" for name, wanted in choices.names.items() if name not in quantities]
    if idle:
        raise ValueError(f"{idle[0]} applies to none of the columns that are read, which are {read}")


def _described(key: str, column: Column, basis: str | None) -> str:
    if column.quantity == "fraction":
        return f"{column.label}'s {basis} fraction from {column.name!r}"
    unit = unbracketed(column.unit) or units.SI_UNITS.get(column.quantity, "SI")
    return f"{key} from column {column.index + 1} {column.name!r}" + f" in {unit}" * (column.quantity not in TEXTS)


def give(header: Header, choices: Choices) -> None:
    _refuse_idle_options(header, choices)
    for column in header.columns.values():
        if column.doubt:
            warnings.warn(column.doubt, stacklevel=1)
    if any(column.was_chosen or UnitSource.NAME not in column.unit_source for column in header.columns.values()):
        taken = ", ".join(_described(key, column, choices.basis) for key, column in header.columns.items())
        warnings.warn(Note(f"took {taken}"), stacklevel=1)
