import math
import re
import subprocess
import sys

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import ROOT, needs_dask_cluster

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


@pytest.mark.sweep
def test_condenser_sweep(example):
    heading, _, *lines = example("condenser_sweep.py", "5000").splitlines()
    rows = {name: [float(cell.replace(",", "")) for cell in cells] for name, *cells in map(str.split, lines)}
    assert heading.startswith("5,000 operating points")
    for name, (cop, glide, condenser, evaporator, *_, difference) in rows.items():
        assert 2 < cop < 320.5 / (320.5 - 265.5)  # Carnot's, between the mean temperatures
        assert (4 < glide < 8) if name == "R454C" else glide == 0
        assert 5 < condenser < 60 and 5 < evaporator < 60
        assert difference < 1e-6
    assert len(rows) == 3


@pytest.mark.sweep
def test_annual_heat_pump(example, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    out = example("annual_heat_pump.py", "100")
    difference, imbalance, low, high = map(
        float, re.search(r"(?s)differ by (\S+)\..*to (\S+)\. The COP runs from (\S+) to (\S+)\.", out).groups()
    )
    assert difference < 1e-6 and imbalance < 1e-6
    assert 2 < low < 318 / (318 - 270) and low < high < 308 / (308 - 297)  # Carnot's, in January and in July
    assert (tmp_path / "annual_heat_pump.png").exists()


@pytest.mark.sweep
def test_tespy_heat_pump(example):
    cop, drop, flow, T, p = map(float, re.findall(r"\d+\.?\d*", example("tespy_heat_pump.py")))
    assert 2 < cop < 393.15 / (393.15 - 333)
    state = tc.flash("R1336mzz(Z)", T=T, p=p)
    reynolds = 4 * flow / (math.pi * 0.02 * state.viscosity)
    haaland = (1.8 * math.log10(6.9 / reynolds)) ** -2
    assert drop == pytest.approx(haaland * 8 * 10 * flow**2 / (math.pi**2 * 0.02**5 * state.rho), rel=0.03)


@pytest.mark.sweep
@needs_dask_cluster
def test_dask_sweep(example):
    bar, T, _ = map(float, example("dask_sweep.py").splitlines()[2].split())
    assert PropsSI("D", "T", T, "P", bar * 1e5, "CO2") == pytest.approx(467.6, rel=0.1)  # near the critical density


@pytest.mark.sweep
def test_thermoml_to_fluid(example, shared_data, tmp_path):
    out = example("thermoml_to_fluid.py", shared_data / "thermoml/je200811n.xml", "R1234yf")
    assert float(out.split()[-3]) == pytest.approx(PropsSI("L", "T", 260, "Q", 0, "R1234yf"), rel=0.01)
    assert (tmp_path / "fitted.png").exists()


@pytest.mark.sweep
def test_dynamic_evaporator(example, tmp_path):
    out = example("dynamic_evaporator.py")
    wet, p, T = (np.array(pair, float) for pair in re.findall(r"from ([\d.]+) to ([\d.]+)", out))
    assert 0 < wet[0] < wet[1] < 40
    # Settled, the compressor draws what flows in.
    assert 1.5e-3 * PropsSI("D", "T|gas", T, "P", p, "R454C.mix") == pytest.approx([0.024, 0.029], rel=2e-3)
    errors = list(map(float, re.findall(r"closes to (\S+)", out)))
    assert len(errors) == 2 and max(errors) < 1e-4
    assert (tmp_path / "dynamic_evaporator.png").exists()


@pytest.mark.sweep
def test_blend_screening(example, tmp_path):
    out = example("blend_screening.py", "3000")
    solved, difference, cop = re.search(r"(?s)solved (\d+).*median of (\S+).*COP is ([\d.]+)", out).groups()
    assert int(solved) >= 10 and float(difference) < 1e-6
    assert 3 < float(cop) < 298.15 / (298.15 - 263.15)
    assert (tmp_path / "blend_screening.png").exists()


@pytest.mark.sweep
def test_optimise_heat_pump(example):
    out = example("optimise_heat_pump.py")
    (cop, count), (again, by_differences) = np.array(re.findall(r"COP (\S+) after (\d+)", out), float)
    assert out.count("terminated successfully") == 2 and cop == pytest.approx(again, rel=1e-6)
    assert 3 < cop < 315.65 / (315.65 - 282.15)  # Carnot's, between the mean temperatures
    assert count < by_differences / 3
