"""Runs OpenModelica on an exported package."""

import subprocess
import sys

import numpy as np
from c_library import require
from support import ROOT

EVAPORATOR = ROOT / "examples/DynamicEvaporator.mo"


def export(name, folder, *options):
    require("omc")
    command = [sys.executable, "-m", "thermcond", "export", name, "--to", "modelica", "-o", folder, *options]
    subprocess.run(command, check=True, capture_output=True)
    return folder / "package.mo"


def build(model, files, folder):
    """Leaves the program `model` in the folder. Any warning fails."""
    loads = "".join(f'loadFile("{file}");' for file in files)
    (folder / "build.mos").write_text(f'{loads} buildModel({model}, outputFormat="csv"); getErrorString();')
    done = subprocess.run(["omc", "build.mos"], cwd=folder, capture_output=True, text=True, check=True)
    assert done.stdout.endswith('_init.xml"}\n""\n'), done.stdout
    return folder / model


def run(program, **options):
    return subprocess.run([program], cwd=program.parent, capture_output=True, text=True, **options)


def simulate(model, files, folder):
    """Each variable's values, by its name."""
    done = run(build(model, files, folder))
    assert "The simulation finished successfully" in done.stdout, done.stdout
    names, *rows = (folder / f"{model}_res.csv").read_text().splitlines()
    return dict(zip(names.replace('"', "").split(","), np.loadtxt(rows, delimiter=",").T, strict=True))
