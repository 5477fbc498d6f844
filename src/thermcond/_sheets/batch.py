"""Adds a fluid's properties to a table of states, chunk by chunk."""

import math
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from tqdm import tqdm

from .._basics import units
from .._basics.alerts import warn_if_idle
from .._basics.files import check_output
from .._fields import quantities_in, reference_state_of, stated_unit
from . import fractions, states
from .chunk import Chunk, Table, as_text
from .groups import Grouping, Job
from .names import TEXTS, UnitSource, key
from .numbers import Numbers, Parsed
from .remarks import Summaries
from .rows import StateOfRows
from .sink import format_of, open_writer
from .source import Reading, open_table

#: A chunk as Writer.write takes it.
_Output = tuple[list[Any], dict[int, list[Any]]]


def _free_names(header: list[str], added: list[tuple[str, str]]) -> list[str]:
    """`added` has each name with its unit, if that is to be shown. A column that is there is never overwritten."""
    taken = {name.strip().lower() for name in header}
    names = []
    for field, unit in added:
        stem, ending = field, f" [{unit}]" * bool(unit)
        while (stem + ending).lower() in taken:
            stem += "_thermcond"
        if stem != field:
            message = f"the table has a column {field + ending!r} already, so the new one is {stem + ending!r}"
            warnings.warn(message, stacklevel=1)
        names.append(stem + ending)
    return names


class _Batch:
    """Turns chunks into output."""

    def __init__(self, job: Job, table: Table, reading: Reading, suffix: str) -> None:
        columns, choices = table.header.columns, reading.choices
        self._job, self._suffix, self._is_typed = job, suffix, table.is_typed
        self._columns = {name: column for name, column in columns.items() if column.quantity not in TEXTS}
        self._choices, self._numbers = choices, Numbers(table, self._columns, reading.decimal, choices.atmosphere)
        self.summaries = Summaries(len(self._columns))
        self._grouping = Grouping(job, columns, "fluid" in choices.names)
        self._labelled = states.by_label(columns)
        self.states = [StateOfRows(job, label, each, choices.atmosphere) for label, each in self._labelled.items()]

    def added_names(self) -> list[tuple[str, str]]:
        fields, units = [*self._job.fields, "status"], self._job.output_units
        return [(f"{f}_{label}".rstrip("_"), stated_unit(f, units)) for label in self._labelled for f in fields]

    def check_options(self) -> None:
        job = self._job
        pairs = [{*state, *job.constants} for state in self._labelled.values()]
        is_caloric = {"h", "u", "s"} & quantities_in(job.fields).union(*pairs)
        warn_if_idle("--exact", job.is_exact and not any(pair >= {"T", "p"} for pair in pairs), "no state is T and p")
        warn_if_idle("--reference", job.has_reference and not is_caloric, "no h, u or s is read or written")
        if not math.isnan(self._choices.atmosphere):
            read = [column.unit for column in self._columns.values() if column.quantity == "p"]
            read += [unit for quantity, (_, unit) in self._job.constants.items() if quantity == "p"]
            units.check_atmosphere_is_used(read, self._job.output_units.get("p", ""))

    def say_what_was_assumed(self) -> None:
        if self._choices.basis and not self._choices.components:
            warnings.warn(f"the table's fractions take the place of {self._job.fluid.name}", stacklevel=1)
        of_each_row = "fluid" in self._choices.names or self._choices.basis
        given = {column.quantity for column in self._columns.values()} | self._job.constants.keys()
        if (caloric := given & {"h", "u", "s"}) and not self._job.has_reference:
            scale = "each fluid" if of_each_row else f"{self._job.fluid.name}, {reference_state_of(self._job.fluid)}"
            warnings.warn(
                f"{' and '.join(sorted(caloric))} is read on CoolProp's scale for {scale}; --reference IIR, ASHRAE "
                "or NBP states the table's own (those in Btu/lb mostly use ASHRAE)",
                stacklevel=1,
            )

    def _passed_through(self, chunk: Chunk, parsed: Parsed) -> _Output:
        """State columns become plain numbers, keeping any text that is none. The rest change only a decimal comma."""
        columns, typed = list(chunk.columns), dict(enumerate(chunk.cells or []))
        if not self._is_typed:
            for index in set(range(len(columns))) - {column.index for column in self._columns.values()}:
                columns[index] = self._numbers.with_decimal_points(columns[index])
        for name, column in self._columns.items():
            if columns[index := column.index].type != pa.string() or column.unit_source is UnitSource.CELLS:
                continue  # with the unit that only its cells state
            numbers = pa.array(parsed.values[name], from_pandas=True)
            if self._suffix == ".parquet":
                columns[index] = numbers
            elif self._suffix == ".xlsx":
                old = typed.get(index) or columns[index].to_pylist()
                typed[index] = [text if x is None else x for x, text in zip(numbers.to_pylist(), old, strict=True)]
            elif name in parsed.irregular:
                columns[index] = pc.if_else(numbers.is_valid(), as_text(numbers), columns[index])
        return columns, typed

    @np.errstate(over="ignore", invalid="ignore")  # such a row is INVALID
    def __call__(self, chunk: Chunk) -> _Output:
        parsed, choices = self._numbers.as_written(chunk), self._choices
        shares = fractions.shares_in(parsed, self._columns, choices.components) if choices.basis else {}
        groups = list(self._grouping(chunk, shares, ~self.summaries(chunk, parsed.values)))
        columns, typed = self._passed_through(chunk, parsed)
        for state, (label, own) in zip(self.states, self._labelled.items(), strict=True):
            keys = {quantity: key(quantity, label) for quantity in own}
            written = {quantity: parsed.values[name] for quantity, name in keys.items()}
            columns += state(chunk, groups, written, {q for q, name in keys.items() if name in parsed.in_percent})
        return columns, typed


def _with_progress(table: Table, outputs: Iterator[_Output], shown: bool) -> Iterator[_Output]:
    with tqdm(unit=" rows", unit_scale=True, disable=not shown, delay=0.5, leave=False) as bar:
        for output in outputs:
            rows = bar.n + len(output[0][0])
            fraction = table.progress()
            bar.total = None if math.isnan(fraction) or not fraction else round(rows / fraction)
            bar.update(rows - bar.n)
            yield output


def add_fields(job: Job, source: str, output: Path | None, reading: Reading) -> None:
    output = None if output == Path("-") else output
    suffix = format_of(output)
    if output is not None:
        check_output(output, source)
    if source == "-" and sys.stdin.isatty():
        raise ValueError("name a table, or pipe one in")
    find = states.StateFinder(reading.choices, frozenset(job.constants), job.states).find
    with open_table(source, find, reading) as table:
        if suffix == ".xlsx":
            from .workbook_writer import Writer

            Writer.check_size(table.least_rows())
        batch = _Batch(job, table, reading, suffix)
        batch.check_options()
        outputs = map(batch, table.chunks)
        first = next(outputs)  # a mistake in the table then shows before anything is written
        batch.say_what_was_assumed()
        names = table.header.names + _free_names(table.header.names, batch.added_names())
        shown = sys.stderr.isatty() and not (output is None and sys.stdout.isatty())
        # One chunk is written while the next is read.
        with open_writer(output, names, table) as writer, ThreadPoolExecutor(1) as background:
            writing: Future[None] | None = None
            for each in _with_progress(table, chain([first], outputs), shown):
                if writing is not None:
                    writing.result()
                writing = background.submit(writer.write, *each)
            assert writing is not None
            writing.result()
    for remark in batch.summaries.remarks():
        warnings.warn(remark, stacklevel=1)
    for state in batch.states:
        state.summarise()
