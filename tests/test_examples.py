import re
import subprocess
import sys

import pytest
from conftest import ROOT
from CoolProp.CoolProp import PropsSI

import thermcond as tc


@pytest.fixture
def example(tmp_path):
    def run(name, *arguments):
        done = subprocess.run(
            [sys.executable, ROOT / "examples" / name, *arguments], capture_output=True, text=True, cwd=tmp_path
        )
        assert done.returncode == 0, done.stderr
        assert "StateWarning" not in done.stderr
        return done.stdout

    return run


def test_condenser_sweep(example):
    heading, _, *rows = example("condenser_sweep.py").splitlines()
    lengths = {row.split()[0]: float(row.split()[1]) for row in rows}
    assert heading == "100,000 operating points"
    # At one mass flux, the length follows the latent heat.
    assert sorted(lengths, key=lengths.get) == ["R1234yf", "R513A", "R134a", "R454B"]
    assert all(5 < length < 20 for length in lengths.values())


def test_tespy_heat_pump(example):
    T, p, conductivity, cop = map(float, re.findall(r"\d+\.?\d*", example("tespy_heat_pump.py")))
    assert 365 < T < 393
    assert T != 385  # the starting value
    assert conductivity == pytest.approx(tc.conductivity("R1336mzz(Z)", T=T, p=p), rel=1e-4)
    assert 2 < cop < 393.15 / (393.15 - 333)


def test_dask_sweep(example):
    bar, T, _ = map(float, example("dask_sweep.py").splitlines()[2].split())
    assert PropsSI("D", "T", T, "P", bar * 1e5, "CO2") == pytest.approx(467.6, rel=0.1)  # near the critical density


def test_thermoml_to_fluid(example, shared_data, tmp_path):
    out = example("thermoml_to_fluid.py", shared_data / "thermoml/je200811n.xml", "R1234yf")
    assert float(out.split()[-3]) == pytest.approx(PropsSI("L", "T", 260, "Q", 0, "R1234yf"), rel=0.01)
    assert (tmp_path / "fitted.png").exists()
