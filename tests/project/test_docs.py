"""Runs the code in the README and the manual: `pycon` blocks as doctests, and each `$ ` line of `console` blocks."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

import thermcond as tc

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(block):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        done = subprocess.run(command, shell=True, capture_output=True, encoding="utf-8", env=environment)
        assert done.returncode == 0, done.stderr
        assert doctest.OutputChecker().check_output(shown or "...", done.stdout, FLAGS), done.stdout


@pytest.mark.filterwarnings("default::thermcond.StateWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names, runner = page.read_text("utf-8"), {}, doctest.DocTestRunner(optionflags=FLAGS)
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        assert kind != "python", "write Python as a pycon block, so that it is run"
        if kind == "console":
            run_console(block)
        elif kind in ("toml", "csv"):
            Path(block.splitlines()[0].removeprefix("# ")).write_text(block, "utf-8")
        elif kind == "pycon":
            session = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert runner.run(session, clear_globs=False).failed == 0
            names = session.globs
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.sweep
def test_the_list_of_fluids_is_current(cli):
    assert (ROOT / "docs/fluids.md").read_text("utf-8") == cli("fluids", "--markdown")[1].replace("\r\n", "\n")


@pytest.mark.sweep
def test_the_validation_tables_are_current(shared_data):
    import validation

    assert validation.page(shared_data) == validation.PAGE.read_text("utf-8")


def test_every_public_name_is_in_the_reference():
    listed = re.findall(r"^::: thermcond\.(\S+)", (ROOT / "docs/api.md").read_text("utf-8"), re.MULTILINE)
    assert set(tc.__all__) <= set(listed)


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\nversion: {tc.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {tc.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
