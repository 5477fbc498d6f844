"""Runs `thermcond batch` on a table."""

import csv
import io
from pathlib import Path

import pytest


@pytest.fixture
def batch(cli):
    """Returns the rows and the warnings."""

    def run(content, *options, fluid="R134a"):
        if "\n" in content:
            Path("in.csv").write_text(content, "utf-8")
        status, out, err = cli("batch", fluid, "in.csv" if "\n" in content else content, *options)
        assert status == 0, err
        return list(csv.DictReader(io.StringIO(out, newline=""))), err

    return run


@pytest.fixture
def refused(mistake):
    def run(content, *options):
        Path("in.csv").write_text(content, "utf-8")
        return mistake("batch", "R134a", "in.csv", *options)

    return run
