"""The core links into a plain program, with no Python behind it."""

import re
import shutil
import subprocess
import sys
import sysconfig

import pytest
from support import ROOT

KERNEL = ROOT / "src/_kernel"

ENTRY = """
cdef public int main(int count, char** arguments) noexcept nogil:
    cdef Function* function = <Function*>calloc(1, sizeof(Function))
    cdef double numbers[4]
    function.answer_wide = answer_batch
    if count > 1:
        return call_one(function, numbers, numbers) + jacobian_one(function, numbers, numbers)
    cdef Arrays arrays = Arrays(NULL, NULL, 0, False, count - 1)
    function.padded_count = 4
    return not call_many(function, &arrays, NULL, NULL)
"""


@pytest.mark.sweep
@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("g++"), reason="needs GCC and the GNU linker")
def test_the_core_needs_no_python(tmp_path):
    core = re.sub(r'include "calls/.*', "", (KERNEL / "kernel.pyx").read_text("utf-8"))
    (tmp_path / "core.pyx").write_text(core + ENTRY, "utf-8")
    subprocess.run([sys.executable, "-m", "cython", "--cplus", "-I", KERNEL, "core.pyx"], cwd=tmp_path, check=True)

    # A variable that an import sets would stay zero in such a program. The pool starts out empty.
    variables = re.findall(
        r"^static (?!.*\bconst\b)[^(\n]*__pyx_v_4core_(\w+)", (tmp_path / "core.cpp").read_text("utf-8"), re.M
    )
    assert variables == ["pool"]

    folders = f"-I{KERNEL}", f"-I{sysconfig.get_path('include')}"
    flags = (
        "-std=c++17",
        "-w",
        "-DTHERMCOND_SCALAR_LANES",
        "-ffunction-sections",
        "-fdata-sections",
        "-Wl,--gc-sections",
    )
    subprocess.run(["g++", *folders, *flags, "core.cpp", "-o", "core"], cwd=tmp_path, check=True)
    subprocess.run([tmp_path / "core"], check=True)
