"""The C library runs the core without importing it."""

import re
import subprocess
import sys

import pytest
from support import ROOT

CORE = ROOT / "src/_kernel/core.pyx"


@pytest.mark.sweep
def test_the_core_has_no_variable_that_an_import_sets(tmp_path):
    """It would stay zero. The pool starts out empty."""
    subprocess.run([sys.executable, "-m", "cython", "--cplus", CORE, "-o", tmp_path / "core.cpp"], check=True)
    translated = (tmp_path / "core.cpp").read_text("utf-8")
    assert re.findall(r"^static (?!.*\bconst\b)[^(\n]*__pyx_v_4core_(\w+)", translated, re.M) == ["pool"]
