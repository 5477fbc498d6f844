import os
import shutil
import subprocess
import sys
import tempfile
from itertools import compress
from pathlib import Path

import pytest

from thermcond._cli import main


def seed_of_commit():
    """So the sweep of each commit takes another sample of the exhaustive tests. Outside a checkout it is 0."""
    if not shutil.which("git"):
        return 0
    head = subprocess.run(["git", "rev-parse", "HEAD"], cwd=Path(__file__).parent, capture_output=True, text=True)
    return int(head.stdout[:7], 16) if head.returncode == 0 else 0


def pytest_terminal_summary(terminalreporter, config):
    if "sweep" in config.option.markexpr:
        terminalreporter.write_line(f"To repeat this sample: THERMCOND_SWEEP_SEED={os.environ['THERMCOND_SWEEP_SEED']}")


def pytest_configure(config):
    """Keeps the user's own cache out of the tests. Workers and child processes share a warm one, and the seed."""
    if hasattr(config, "workerinput"):
        return
    os.environ.setdefault("THERMCOND_SWEEP_SEED", str(seed_of_commit()))
    folder = tempfile.TemporaryDirectory()
    config.add_cleanup(folder.cleanup)
    os.environ["THERMCOND_CACHE_DIR"] = folder.name
    subprocess.run([sys.executable, "-c", "import thermcond; thermcond.Fluid('R32')"], check=True)


def pytest_collection_modifyitems(config, items):
    """The long tests run only when -m asks for them."""
    if not config.option.markexpr:
        is_long = [any(map(item.get_closest_marker, ("sweep", "exhaustive"))) for item in items]
        config.hook.pytest_deselected(items=list(compress(items, is_long)))
        items[:] = [item for item, long in zip(items, is_long, strict=True) if not long]


@pytest.fixture(scope="module", autouse=True)
def room_for_tables(request, tmp_path_factory):
    """The tables of property functions would push the equations out of the shared cache, and the commands note that."""
    with pytest.MonkeyPatch.context() as patch:
        if request.path.parent.name in ("functions", "library"):
            patch.setenv("THERMCOND_CACHE_DIR", str(tmp_path_factory.getbasetemp() / "tables"))
        yield


@pytest.fixture
def move_reference():
    from CoolProp.CoolProp import set_reference_state

    yield lambda name="ASHRAE": [set_reference_state(each, name) for each in ("R134a", "R32")]
    for each in ("R134a", "R32"):
        set_reference_state(each, "DEF")


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the measured data are not part of the repository; see docs/validation.md")
    return folder


@pytest.fixture
def python(tmp_path):
    """Runs code in a new interpreter, and returns what it prints."""

    def run(code, *arguments, **environment):
        done = subprocess.run(
            [sys.executable, "-c", code, *map(str, arguments)],
            capture_output=True,
            text=True,
            cwd=tmp_path,
            env=os.environ | {key: str(value) for key, value in environment.items()},
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder. Returns its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capfd.readouterr()

    return run


@pytest.fixture
def mistake(cli):
    """Runs a command that must fail with one line, and returns that line."""

    def run(*arguments):
        status, out, err = cli(*arguments)
        errors = [line for line in err.splitlines() if not line.startswith(("thermcond: warning", "thermcond: note"))]
        assert status != 0
        assert out == ""
        assert len(errors) == 1, err
        assert errors[0].startswith("thermcond: error: ")
        return errors[0]

    return run
