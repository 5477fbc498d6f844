"""The C library runs the core without importing it."""

import re
import subprocess
import sys

import pytest
from support import ROOT

KERNEL = ROOT / "src/_kernel"


@pytest.mark.sweep
def test_the_core_has_no_variable_that_an_import_sets(tmp_path):
    """It would stay zero. The pool starts out empty."""
    core = re.sub(r'include "calls/.*', "", (KERNEL / "kernel.pyx").read_text("utf-8"))
    (tmp_path / "core.pyx").write_text(core, "utf-8")
    subprocess.run([sys.executable, "-m", "cython", "--cplus", "-I", KERNEL, "core.pyx"], cwd=tmp_path, check=True)
    translated = (tmp_path / "core.cpp").read_text("utf-8")
    assert re.findall(r"^static (?!.*\bconst\b)[^(\n]*__pyx_v_4core_(\w+)", translated, re.M) == ["pool"]
