"""A user's program under mypy. In strict mode an `ignore` that is not needed is an error too."""

import subprocess
import sys

import pytest

PROGRAM = """
from typing import Any, assert_type

import numpy as np
from numpy.typing import NDArray

import thermcond as tc

Floats = NDArray[np.float64]


class Column:
    "Stands for a Series or a DataArray."


def superheat(state: tc.FlashState[float], dew: tc.FlashState) -> float:
    return state.T - float(dew.T)


def cycle(fluid: tc.Fluid, T: Floats, column: Column) -> None:
    state = fluid.flash(p=1e6, Q=0, fields=("T", "rho"), rtol=1e-6)
    assert_type(state.T, float)
    assert_type(state.phase, tc.Phase)
    assert_type(state.status, tc.Status)
    assert_type(state.liquid.conductivity, float)
    assert_type(state.vapor.mole_fractions["R32"], float)
    assert_type(state.surface_tension, float)
    superheat(state, fluid.flash(T=T, Q=1))
    assert_type(fluid.conductivity(T=np.float32(300), p=1e5, phase=state.phase), float)
    assert_type(fluid.viscosity(T=300, p=1e5, phase="vapor"), float)
    assert_type(fluid.evaluate(T=300, p=1e5).prandtl, float)
    assert_type(tc.flash("R32", T=300, p=1e5, reference="IIR").h, float)
    assert_type(tc.viscosity({"R32": 0.5, "R125": 0.5}, basis="mass", T=300, p=1e5), float)

    assert_type(fluid.flash(T=T, p=1e5).vapour.rho, Floats)
    assert_type(fluid.flash(T=300, p=[1e5, 2e5]).phase, NDArray[np.int8])
    assert_type(tc.evaluate(fluid, T=T, p=1e5).cp, Floats)
    assert_type(tc.conductivity("R32", T=T, p=1e5, out=T), Floats)
    assert_type(fluid.flash(T=column, p=1e5).h, Any)
    assert_type(fluid.compile(("p", "h"), ["T"], rtol=1e-6).outputs, tuple[str, ...])
    assert_type(fluid.compile(("p", "h"), ["T"])(1e6, T), tuple[Any, ...])

    tc.flash("R32", T=300, p=1e5, referense="IIR")  # type: ignore[call-overload]
    tc.flash("R32", T=300, p=1e5, reference="IRR")  # type: ignore[call-overload]
    tc.conductivity("R32", T=300, P=1e5)  # type: ignore[call-overload]
    fluid.flash(T=300, p=1e5, two_phase="interpolate")  # type: ignore[call-overload]
    fluid.evaluate(T=300, p=1e5).h  # type: ignore[attr-defined]
    superheat(fluid.flash(T=T, p=1e5), state)  # type: ignore[arg-type]
    state.T = 300.0  # type: ignore[misc]
"""


@pytest.fixture
def program(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    return tmp_path


def test_mypy_knows_what_comes_back(program):
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "program.py"], cwd=program, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_annotations_also_run(program, python):
    assert python("import program; print(program.superheat.__annotations__['state'])") == "thermcond.FlashState[float]"
