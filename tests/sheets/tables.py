"""Makes tables and reads their results."""

import re
import zipfile

import openpyxl
import pytest
from CoolProp.CoolProp import PropsSI


def k(fluid="R134a", **state):
    (first, a), (second, b) = state.items()
    return pytest.approx(PropsSI("L", first, a, second, b, fluid), rel=1e-6)


def values(rows, column="conductivity"):
    return [float(row[column]) if row[column] else None for row in rows]


def workbook(rows, formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save("in.xlsx")
    return "in.xlsx"


def rewrite(old, new):
    with zipfile.ZipFile("in.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = {name: re.sub(old, new, content) for name, content in parts.items()}
    assert changed != parts
    with zipfile.ZipFile("in.xlsx", "w") as archive:
        for name, content in changed.items():
            archive.writestr(name, content)


PSI, BTU_CONDUCTIVITY = 6894.757293168, 1.730734666  # NIST SP 811
