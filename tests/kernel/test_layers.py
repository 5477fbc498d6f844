"""Cython sees the kernel as one file, so nothing else holds its folders to their order."""

import re

import pytest
from support import ROOT

MAY_USE = {
    "lanes": (),
    "equation": ("lanes",),
    "solvers": ("lanes", "equation"),
    "equilibrium": ("lanes", "equation", "solvers"),
    "transport": ("lanes", "equation"),
    "duals": ("lanes", "equation", "solvers", "equilibrium", "transport"),
    "answers": ("lanes", "equation", "solvers", "equilibrium", "transport", "duals"),
    "functions": ("lanes", "equation", "solvers", "equilibrium", "duals", "answers"),
    "saved": ("lanes", "equation", "solvers", "transport", "answers", "functions"),
    "calls": ("lanes", "equation", "solvers", "equilibrium", "transport", "duals", "answers", "functions", "saved"),
}


def code_of(folder):
    text = "\n".join(path.read_text("utf-8") for path in (ROOT / "src/_kernel" / folder).glob("*.pxi"))
    return re.sub(r'(?s:""".*?""")|#.*', "", text)


def defined_in(code):
    """Functions, types and constants."""
    patterns = (
        r"^c?p?def [^=\n(]*?(\w+)\(",
        r"^cp?def (?:struct|enum|class) (\w+)",
        r"^(?:    |cdef \w+ )([A-Z_]{2,})\b",
    )
    return {name for pattern in patterns for name in re.findall(pattern, code, re.MULTILINE)}


def used_in(code):
    return {*re.findall(r"(?<![.\w])(\w+)\(", code), *re.findall(r"(?<![.\w])[A-Z]\w+", code)}


@pytest.mark.parametrize("folder", MAY_USE)
def test_a_folder_uses_only_those_below_it(folder):
    used = used_in(code_of(folder))
    for other in MAY_USE.keys() - {folder}:
        borrowed = used & defined_in(code_of(other))
        assert bool(borrowed) == (other in MAY_USE[folder]), (other, borrowed)
