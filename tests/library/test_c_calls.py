"""The C library gives what the property function gives, which tests/functions holds to `flash`."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from c_library import Opened, built, library, require, stands_alone
from questions import EXCHANGER, MIXED, assert_close, by_flash, compiled, crowded_with_dome, tube
from support import PAIRS, fluid, some_then_all

import thermcond as tc
from thermcond import _kernel
from thermcond._export.source import LIBRARY, TEMPLATES

BAD = [[np.nan, 1.0], [1e5, np.inf], [-1.0, -1.0], [0.0, 0.0], [1e300, 1e300]]


def assert_same(function, given, tmp_path, one_by_one=40):
    function.save(tmp_path / "f.tcf")
    opened, states = Opened(tmp_path / "f.tcf"), np.array(given).T
    states = np.r_[states, np.pad(BAD, ((0, 0), (0, len(given) - 2)), constant_values=0.3)]
    expected = np.array(function(*states.T), float).T
    values, statuses = opened.call_many(states)
    np.testing.assert_array_equal(values, expected)
    assert np.isfinite(values[:, 0]).mean() > 0.2
    if "status" in function.outputs:
        np.testing.assert_array_equal(statuses, values[:, function.outputs.index("status")])

    few = states[:: -max(len(states) // one_by_one, 1)]
    expected = [function.jacobian(*state) for state in few.tolist()]
    (values, statuses), (again, slopes, same) = opened.call(few), opened.jacobian(few)
    np.testing.assert_array_equal(values, [each[0] for each in expected])
    np.testing.assert_array_equal(again, values)
    np.testing.assert_array_equal(slopes, [each[1] for each in expected])
    np.testing.assert_array_equal(statuses, same)
    if "status" in function.outputs:
        np.testing.assert_array_equal(statuses, values[:, function.outputs.index("status")])


@pytest.fixture(scope="module")
def exchanger(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "exchanger.tcf"
    fluid("R454C", reference="IIR").compile(("p", "h"), EXCHANGER, fill=True).save(path)
    return path


@pytest.mark.parametrize("pair", PAIRS, ids="-".join)
@pytest.mark.parametrize("name", ["R1234yf", pytest.param("R454C", marks=pytest.mark.sweep)])
def test_every_pair(name, pair, tmp_path):
    states = crowded_with_dome(fluid(name), 400)
    assert_same(compiled(fluid(name), pair[::-1], MIXED), [states[key] for key in pair[::-1]], tmp_path)


@pytest.mark.parametrize("name", some_then_all(tc.fluids(), ["CO2", "Water", "R218", "R410A", "R448A"], 20))
def test_every_fluid(name, tmp_path):
    states = crowded_with_dome(fluid(name), 200)
    outputs = (*MIXED, "uncertainty", "dconductivity_dT_p", "liquid.surface_tension", "liquid.status")
    assert_same(compiled(fluid(name), ("p", "h"), outputs, fill=True), [states["p"], states["h"]], tmp_path, 10)


@pytest.mark.parametrize(("name", "pair"), [("R454C", ("p", "h")), ("R1234yf", ("T", "Q")), ("R32", ("rho", "u"))])
def test_a_table(name, pair, tmp_path):
    states = crowded_with_dome(fluid(name), 3000)
    function = compiled(fluid(name), pair, ("T", "p", "status", "liquid.rho", "phase"), rtol=1e-6, fill=True)
    assert_same(function, [states[key] for key in pair], tmp_path)


@pytest.mark.parametrize("reference", [None, "IIR"])
@pytest.mark.parametrize("fractions", [{"x_R32": 0.2}, {"x_R1234yf": 0.6, "x_R32": 0.4}])
def test_fractions_as_inputs(reference, fractions, tmp_path):
    own = fluid("R454C", reference=reference)
    function = own.compile(("p", "h", *fractions), MIXED, basis="mass")
    assert_same(function, np.broadcast_arrays(6e5, tube(own, 6e5, 30), *fractions.values()), tmp_path, 10)


@pytest.mark.sweep
@pytest.mark.parametrize("pair", [("T", "p"), ("rho", "u")], ids="-".join)
def test_a_mixture_that_boils_far_apart(pair, tmp_path):
    own = fluid("CO2[0.5]&n-Hexane[0.5]")
    states = own.flash(p=2e6, T=np.linspace(250, 500, 30), fields=pair)
    assert_same(compiled(own, pair, MIXED), [getattr(states, key) for key in pair], tmp_path, 10)


def test_the_most_outputs(tmp_path):
    names = ("T", "p", "rho", "h", "u", "s")
    outputs = [f"d{of}_d{by}_{constant}" for of in names for by in names for constant in names if by != constant]
    own = fluid("R1234yf")
    assert_same(own.compile(("p", "h"), outputs[-128:]), np.broadcast_arrays(6e5, tube(own, 6e5, 10)), tmp_path)


@pytest.mark.parametrize("instruction_set", _kernel.available())
def test_each_instruction_set_gives_the_values_of_flash(instruction_set, exchanger, monkeypatch):
    monkeypatch.setenv("THERMCOND_ISA", instruction_set)
    own, opened = fluid("R454C", reference="IIR"), Opened(exchanger)
    given = np.full(100, 6e5), tube(own, 6e5, 200)[50:150]
    expected = by_flash(own, ("p", "h"), EXCHANGER, given)
    for call in (opened.call, opened.call_many, opened.jacobian):
        assert_close(own, EXCHANGER, call(np.transpose(given))[0].T, expected, 1e-10)


def test_an_instruction_set_that_cannot_run(exchanger, monkeypatch):
    monkeypatch.setenv("THERMCOND_ISA", "avx1024")
    with pytest.raises(ValueError, match="THERMCOND_ISA=avx1024 cannot run here"):
        Opened(exchanger)


def test_names(exchanger):
    opened = Opened(exchanger)
    assert [library.tc_input_name(opened.handle, k) for k in range(-1, 3)] == [None, b"p", b"h", None]
    names = [library.tc_output_name(opened.handle, k) for k in range(-1, 12)]
    assert names == [None, *map(str.encode, EXCHANGER), None]


def test_the_header_has_the_statuses_of_python():
    listed = re.findall(r"(?m)^    (TC_\w+)", (TEMPLATES / "thermcond.h").read_text("utf-8"))
    assert listed == [f"TC_{status.name}" for status in sorted(tc.Status)]


def test_null_pointers(exchanger):
    opened, numbers, statuses = Opened(exchanger), np.full(40, 3e5), np.zeros(5, np.intc)
    address = numbers.ctypes.data
    assert library.tc_open(None, None, 0) is library.tc_open(b"", None, 100) is None
    assert library.tc_input_count(None) == library.tc_output_count(None) == 0
    assert library.tc_input_name(None, 0) is library.tc_output_name(None, 0) is None
    for arguments in ((None, address, address), (opened.handle, None, address), (opened.handle, address, None)):
        assert library.tc_call(*arguments) == library.tc_jacobian(*arguments, address) == tc.Status.INVALID
        statuses[:] = 0
        library.tc_call_many(arguments[0], 5, *arguments[1:], statuses.ctypes.data)
        assert (statuses == tc.Status.INVALID).all()
    assert (numbers == 3e5).all()


@pytest.mark.parametrize("count", [0, 1, 3, 4, 1025])
def test_many_states_without_their_statuses(count, exchanger):
    opened, outputs = Opened(exchanger), np.zeros((count + 1, 11))
    states = np.column_stack([np.full(count, 6e5), np.linspace(1.9e5, 4.2e5, count)])
    library.tc_call_many(opened.handle, count, states.ctypes.data, outputs.ctypes.data, None)
    np.testing.assert_array_equal(outputs[:-1], opened.call(states)[0])
    assert not outputs[-1].any()


def test_threads_share_a_function_while_others_are_closed(tmp_path):
    """With only T and rho, the calls also write the flags of the trusted cells."""
    own = fluid("R1234yf")
    own.compile(("p", "h"), ("T", "rho")).save(path := tmp_path / "f.tcf")
    states = np.column_stack([np.linspace(2e5, 3e6, 300), np.resize(np.linspace(1.9e5, 4.4e5, 7), 300)])
    shared, expected = Opened(path), own.flash(p=states[:, 0], h=states[:, 1]).T

    def work(number):
        return [shared.call, shared.call_many, shared.jacobian, Opened(path).call][number % 4](states)[0][:, 0]

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_allclose(list(pool.map(work, range(16))), np.tile(expected, (16, 1)), 1e-12)


@stands_alone
@pytest.mark.skipif(sys.platform != "linux", reason="Windows has no ELF file; the next test reads its DLL")
def test_it_needs_only_the_c_runtime_and_exports_only_its_header():
    require("readelf")
    text = subprocess.run(["readelf", "-W", "-d", "--dyn-syms", LIBRARY], capture_output=True, text=True).stdout
    assert all(re.match(r"lib[cm]\.|ld-|libpthread|libgcc_s", each) for each in re.findall(r"NEEDED.*\[(.*)]", text))
    symbols = re.findall(r"(?:GLOBAL|WEAK) +DEFAULT +(\w+) +(\w+)", text)
    declared = re.findall(r"(tc_\w+)\(", (TEMPLATES / "thermcond.h").read_text("utf-8"))
    assert sorted(name for place, name in symbols if place != "UND") == sorted(declared)
    assert not [name for _, name in symbols if re.search("Py|abort|exit|assert|^f?p(uts|rintf)|write", name)]


@pytest.mark.skipif(sys.platform != "win32", reason="reads a DLL")
def test_on_windows_it_needs_no_python_and_exports_only_its_header():
    require("objdump")
    text = subprocess.check_output(["objdump", "-p", LIBRARY], text=True)
    needed = re.findall(r"DLL Name: (\S+)", text)
    assert needed and all(re.match("kernel32|api-ms-win-crt|vcruntime|msvcp", each.lower()) for each in needed)
    declared = re.findall(r"(tc_\w+)\(", (TEMPLATES / "thermcond.h").read_text("utf-8"))
    assert re.findall(r"(?m)^\t\[ *\d+](?: \+base\[.*] +\w+)? +([a-zA-Z_]\w+)$", text) == sorted(declared)


@stands_alone
@pytest.mark.skipif(sys.platform != "linux", reason="needs glibc's traps, and a smaller stack than Wine gives a thread")
@pytest.mark.parametrize("instruction_set", _kernel.available())
def test_a_host_with_traps_other_rounding_and_a_small_stack(instruction_set, exchanger, tmp_path):
    program = built(Path(__file__).with_name("strict_host.c"), tmp_path / "host")
    done = subprocess.run([program, exchanger], capture_output=True, text=True, env={"THERMCOND_ISA": instruction_set})
    assert (done.returncode, done.stdout, done.stderr) == (0, "the same\n", "")
