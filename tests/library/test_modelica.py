""".ci/modelica installs OpenModelica, and runs these."""

import runpy

import numpy as np
import pytest
from modelica import EVAPORATOR, build, export, run, simulate
from support import ROOT, fluid

pytestmark = pytest.mark.sweep


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    """It is moved after the export."""
    first = tmp_path_factory.mktemp("first")
    export("R454C", first / "R454C", "--reference", "IIR", "--inputs", "T,Q,x_R32", "--basis", "mass", "--fields", "p")
    return (first / "R454C").rename(tmp_path_factory.mktemp("second") / "R454C") / "package.mo"


def model_file(folder, text):
    (path := folder / "Own.mo").write_text(f"model Own {text} end Own;")
    return path


@pytest.fixture(scope="module")
def in_python():
    example = runpy.run_path(str(ROOT / "examples/dynamic_evaporator.py"))
    integrate, cells, times = example["integrate"], example["CELLS"], np.linspace(0, example["DURATION"], 201)
    start = np.full(cells, 4e5), np.linspace(example["H_INLET"], 4e5, cells)
    settled = integrate(*start, example["FLOW_BEFORE"], np.array([0.0, 100.0]))[:-2, -1]
    p, h = integrate(*settled.reshape(2, cells), example["FLOW_AFTER"], times)[:-2].reshape(2, cells, -1)
    return times, {"p": p, "h": h, "T": example["FLUID"].flash(p=p, h=h).T}


@pytest.mark.parametrize("options", [(), ("--rtol", "1e-6")], ids=["exact", "rtol"])
def test_the_evaporator_is_that_of_the_python_example(options, request, tmp_path):
    files = export("R454C", tmp_path / "R454C", "--reference", "IIR", *options), EVAPORATOR
    found, (times, expected) = simulate("DynamicEvaporator", files, tmp_path), request.getfixturevalue("in_python")
    for name, cells in expected.items():
        own = [np.interp(100 + times, found["time"], found[f"{name}[{k}]"]) for k in range(1, len(cells) + 1)]
        print(f"{name} differs by {np.abs(own / cells - 1).max():.1e} at most")
        np.testing.assert_allclose(own, cells, 1e-5, err_msg=name)


def test_the_packages_example_gives_the_values_and_slopes_of_flash(package, tmp_path):
    found = simulate("R454C.Example", [package], tmp_path)
    states = fluid("R454C", reference="IIR").flash(p=5.5e5, h=found["h"])
    np.testing.assert_allclose([found["T"], found["rho"]], [states.T, states.rho], 1e-12)
    np.testing.assert_allclose(found["warming"], states.derivative("T", "h", "p") * found["der(h)"], 1e-9)


def test_two_packages_and_fractions_in_one_model(package, tmp_path):
    other = export("CO2", tmp_path / "CO2")
    text = """Real a = R454C.Functions.p_TQx(280, 0, 0.1 + 0.5 * time), b = CO2.Functions.p_TQ(280 + time, 0);
        Real slope = der(a); Real x(start = R454C.Functions.h_pT(5e5, 260), fixed = true); equation der(x) = 0;"""
    found = simulate("Own", [package, other, model_file(tmp_path, text)], tmp_path)
    (p,), ((*_, by_x),) = fluid("R454C").compile(("T", "Q", "x_R32"), ["p"], basis="mass").jacobian(280, 0, 0.6)
    expected = [p, 0.5 * by_x, fluid("CO2").flash(T=281, Q=0).p, fluid("R454C", reference="IIR").flash(p=5e5, T=260).h]
    np.testing.assert_allclose([found[name][-1] for name in ("a", "slope", "b", "x")], expected, 1e-9)


def test_a_state_without_a_value_stops_the_simulation(package, tmp_path):
    own = model_file(tmp_path, "Real cp = R454C.Functions.cp_ph(5e5, 1.9e5 + 1e5 * time);")
    done = run(build("Own", [package, own], tmp_path))
    assert done.returncode and "R454C: cp has no value at p = 500000" in done.stdout and "two phases" in done.stdout
