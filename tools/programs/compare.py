"""Other people's programs, under `python` and under `thermcond run`; `.ci/programs` has the whole procedure.

What passes on CoolProp must pass, with the same numbers. Prints the whole-process times as a table for the manual.

    python compare.py FOLDER_OF_SOURCES [a part of the names of the programs to run]

RUN_OPTIONS, such as --report, go to `thermcond run`, and its output is then shown.
"""

import os
import pickle
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))
from tespy_on_engine import passed  # noqa: E402

#: The first draws other trial points in each run; the second asks for CoolProp's tables, and gets the exact values.
NOT_COMPARED = ("optimization_example", "rankine_tabular")

TOLERANCE = 1e-6

#: Rounding picks the path of VCLibPy's solver (docs/simulators.md). So its results must lie among those that it finds
#: on CoolProp when its air and its water are changed by so many kelvins.
NUDGES = np.random.default_rng(0).uniform(-1e-6, 1e-6, (30, 2))


class Program(NamedTuple):
    title: str
    source: str
    library: str
    command: str


PROGRAMS = [
    Program("TESPy, its tests", "tespy", "tespy", "pytest -q tests"),
    *(
        Program(f"TESPy, tutorial `{name}`", "tespy", "tespy", f"tutorial/{folder}/{name}.py")
        for folder, names in {
            "basics": ("heat_pump", "rankine", "gas_turbine", "district_heating"),
            "advanced": ("stepwise", "starting_values"),
        }.items()
        for name in names
    ),
    # Its test of every model with every refrigerant takes 20 minutes; this has two of the 72.
    Program(
        "heatpumps, its tests",
        "heatpumps",
        "tespy",
        "pytest -q tests --ignore tests/test_model_docs.py -k 'not compatibility or [simple- or [ihx-'",
    ),
    Program("heatpumps, one model", "heatpumps", "tespy", "{here}/one_heat_pump.py"),
    Program("fluprodia, its tests", "fluprodia", "fluprodia", "pytest -q tests"),
    Program("fluprodia, four diagrams", "fluprodia", "fluprodia", "{here}/diagrams.py R290 NH3 R1234yf water"),
    Program("VCLibPy, its tests", "vclibpy", "vclibpy", "pytest -q tests"),
    Program("VCLibPy, propane", "vclibpy", "vclibpy", "{here}/heat_pump_map.py Propane Standard"),
    Program("VCLibPy, R454C", "vclibpy", "vclibpy", "{here}/heat_pump_map.py R454C.mix Standard"),
]


class Outcome(NamedTuple):
    seconds: float
    passes: set[str]
    numbers: dict[str, dict[str, np.ndarray]]
    log: str


def run(program: Program, sources: Path, launcher: list[str], nudge: Iterable[float] = ()) -> Outcome:
    """In a copy, since some write files. Without its own package there, it uses the installed one."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, numbers, report = (Path(scratch, name) for name in ("copy", "numbers", "report.xml"))
        shutil.copytree(next(sources.glob(f"{program.source}-*/")), folder, ignore=shutil.ignore_patterns("vclibpy"))
        shutil.rmtree(folder / "src" / "tespy", ignore_errors=True)
        words = [word.format(here=HERE) for word in shlex.split(program.command)]
        words += ["--junitxml", str(report)] * (words[0] == "pytest")
        command = [*launcher, str(HERE / "recorded.py"), program.library, str(numbers), *words]
        environment = os.environ | {"MPLBACKEND": "Agg", "NUDGE": " ".join(map(str, nudge))}
        start = time.perf_counter()
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, env=environment)
        seconds = time.perf_counter() - start
        passes = passed(str(report)) if report.exists() else {"the script"} if done.returncode == 0 else set()
        passes = {name.replace(scratch, "") for name in passes}
        found = {key.replace(scratch, ""): each for key, each in pickle.loads(numbers.read_bytes()).items()}
        return Outcome(seconds, passes, found, done.stdout[-3000:] + done.stderr[-6000:])


def difference(theirs: dict[str, np.ndarray], ours: dict[str, np.ndarray]) -> float:
    """The largest, over the largest value of its kind. A result that only we find is none."""
    largest = 0.0
    for name, expected in theirs.items():
        if name not in ours or ours[name].shape != expected.shape:
            return np.inf
        if (known := np.isfinite(expected)).any():
            gap = np.nan_to_num(np.abs(ours[name] - expected), nan=np.inf)[known].max()
            largest = max(largest, gap / (np.abs(expected[known]).max() or 1.0))
    return largest


def is_among(runs: list[dict[str, np.ndarray]], ours: dict[str, np.ndarray]) -> bool:
    found = {name: np.array([each[name] for each in runs if each]) for name in ours}
    nearest = {name: np.clip(ours[name], each.min(axis=0), each.max(axis=0)) for name, each in found.items()}
    return bool(ours) and difference(nearest, ours) <= TOLERANCE


def compare(program: Program, sources: Path) -> bool:
    theirs = run(program, sources, [sys.executable])
    command = str(Path(sys.executable).with_name("thermcond"))
    ours = run(program, sources, [command, "run", *os.environ.get("RUN_OPTIONS", "").split()])
    gaps = {key: difference(each, ours.numbers.get(key, {})) for key, each in theirs.numbers.items() if each}
    gaps = {key: gap for key, gap in gaps.items() if not any(name in key for name in NOT_COMPARED)}
    beyond, runs = {key: gap for key, gap in gaps.items() if not gap <= TOLERANCE}, [theirs.numbers]
    for nudge in NUDGES if program.library == "vclibpy" else ():
        if beyond:
            runs.append(run(program, sources, [sys.executable], nudge).numbers)
        for key in list(beyond):
            if is_among([each.get(key, {}) for each in runs], ours.numbers.get(key, {})):
                del beyond[key]
    faults = [f"lost: {name}" for name in sorted(theirs.passes - ours.passes)]
    faults += [f"differs by {gap:.1e}: {key}" for key, gap in beyond.items()]
    faults += ["nothing passed on CoolProp, or gave numbers"] * (not (theirs.passes and gaps))
    print(
        f"| {program.title} | {theirs.seconds:.1f} s | {ours.seconds:.1f} s | {theirs.seconds / ours.seconds:.1f} "
        f"| {len(theirs.passes & ours.passes)} of {len(theirs.passes)} "
        f"| {len(gaps)} | {max(gaps.values(), default=0):.0e} |",
        flush=True,
    )
    if faults or "RUN_OPTIONS" in os.environ:
        print(*faults[:40], ours.log, sep="\n", file=sys.stderr)
    return not faults


def main(sources: str, chosen: str = "") -> bool:
    print("| program | `python` | `thermcond run` | speed-up | pass | results | largest difference |")
    print("| --- " * 7 + "|")
    verdicts = [compare(program, Path(sources)) for program in PROGRAMS if chosen in program.title]
    return not all(verdicts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
