"""Each of these builds the kernel again: with scalar lanes only, which is quicker, and tests that build too."""

import subprocess
import sys

import pytest
from support import IS_WINE, ROOT

pytestmark = pytest.mark.skipif(IS_WINE, reason="no compiler for C++17 runs under Wine")

CHECK = """if True:
    import pathlib, thermcond as tc
    print(pathlib.Path(tc.__file__).parents[1].name, round(tc.conductivity("R1234yf", T=300, rho=4.671556), 6))
    assert tc.conductivity("R513A", T=280, Q=0) > 0
    import _thermcond_run, thermcond.coolprop
    assert thermcond.coolprop.PhaseSI("T", 300, "P", 1e5, "R32") == "gas"
    assert pathlib.Path(_thermcond_run.__file__).with_name("startup").joinpath("sitecustomize.py").is_file()
    assert {"py.typed", "baseline.pyi"} <= {path.name for path in pathlib.Path(tc.__file__).parent.rglob("*")}
    import contextlib, ctypes, thermcond._cli, thermcond._export.source
    with contextlib.redirect_stdout(None):
        thermcond._cli.export.run(thermcond._cli._parse("export R32 --to c -o out".split()))
    assert ctypes.CDLL(f"out/{thermcond._export.source.LIBRARY.name}").tc_open(b"out/R32.tcf", None, 0)
"""


@pytest.fixture(autouse=True)
def scalar_lanes(monkeypatch):
    monkeypatch.setenv("SKBUILD_CMAKE_DEFINE", "THERMCOND_SCALAR_LANES=ON")
    monkeypatch.delenv("SKBUILD_BUILD_DIR", raising=False)


def install(source, target):
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", target, source], check=True)


@pytest.mark.sweep
def test_a_wheel_built_from_the_sdist(python, tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--outdir", tmp_path / "dist", ROOT], check=True, capture_output=True
    )
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    install(wheel, tmp_path / "site")
    (described,) = (tmp_path / "site").glob("thermcond-*.dist-info")
    assert "License-Expression: MIT AND CC-BY-4.0" in (described / "METADATA").read_text("utf-8")
    assert "creativecommons.org/licenses/by/4.0" in (described / "licenses" / "LICENSE-data").read_text("utf-8")
    assert python(CHECK, PYTHONPATH=tmp_path / "site") == "site 0.013996"


@pytest.mark.exhaustive
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a git checkout")
def test_an_install_from_a_git_url(python, tmp_path):
    install(f"git+{ROOT.as_uri()}", tmp_path / "site")
    assert python(CHECK, PYTHONPATH=tmp_path / "site") == "site 0.013996"
