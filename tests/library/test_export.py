import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from c_library import Opened, require, stands_alone
from questions import assert_close, by_flash
from support import ROOT, fluid

import thermcond as tc
from thermcond._export import folder, source

COMPILERS = {"c": "gcc", "fortran": "gfortran"}
STRICT = {"c": "-std=c99 -Wall -Wextra -pedantic -Werror", "fortran": "-std=f2008 -Wall -Werror -fcheck=all"}
HOSTILE = '1st "x" */ ??/ \\ \'; end; ! $name %s & é\n#error'


def exported(cli, *arguments):
    status, out, err = cli("export", *arguments)
    assert status == 0, err
    assert "README.txt" in out


def files_in(path):
    return {each.relative_to(path).as_posix(): each.read_bytes() for each in Path(path).rglob("*") if each.is_file()}


def run_example(path, language):
    """Builds it as its README says, and runs it with no Python on the path. Returns the statuses and the columns."""
    require(compiler := COMPILERS[language])
    command = re.search(r"    (\w.*) && \..example", (path / "README.txt").read_text("utf-8"))[1]
    subprocess.run(command.replace(compiler, f"{compiler} {STRICT[language]}", 1), shell=True, check=True, cwd=path)
    runtime = {"PATH": str(Path(shutil.which(compiler)).parent)}  # where Windows finds the compiler's own libraries
    done = subprocess.run([path / "example"], cwd=path, env=runtime, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    statuses = list(map(int, re.findall(r"^status (\d)", done.stdout, re.MULTILINE)))
    printed = done.stdout.replace("1.#QNAN", "nan")  # an old C runtime of Windows
    return statuses, np.array(re.findall(r"^  \S+ +(\S+)", printed, re.MULTILINE), float).reshape(3, -1).T


@stands_alone
@pytest.mark.parametrize("language", COMPILERS)
@pytest.mark.parametrize(
    ("name", "inputs", "fields"),
    [
        ("R454C", "p,h", "T,rho,conductivity,liquid.conductivity,drho_dh_p,phase"),
        ("R1234ze(E)", "Q,T", "p,T,vapour_viscosity,surface_tension"),
    ],
)
def test_a_moved_example_gives_the_values_of_flash(language, name, inputs, fields, cli, tmp_path):
    exported(cli, name, "--to", language, "--inputs", inputs, "--fields", fields, "--reference", "IIR", "-o", "out")
    statuses, columns = run_example((tmp_path / "out").rename(tmp_path / "moved here"), language)
    own, inputs, fields = fluid(name, reference="IIR"), inputs.split(","), fields.replace("r_", "r.").split(",")
    *expected, expected_statuses = by_flash(own, inputs, [*fields, "status"], columns[:2])
    assert statuses == expected_statuses.tolist() == [0, 2, 0]
    assert_close(own, fields, columns[2:], expected, 1e-12)


@stands_alone
@pytest.mark.parametrize("language", COMPILERS)
def test_the_default_is_what_an_exchanger_needs(language, cli, tmp_path):
    exported(cli, "R454C", "--to", language, "-o", "out")
    function, (_, columns) = tc.load(tmp_path / "out/R454C.tcf"), run_example(tmp_path / "out", language)
    assert function.inputs == ("p", "h") and {"T", "Q", "drho_dp_h", "liquid.conductivity"} < set(function.outputs)
    assert np.isfinite(columns).all()
    wet = by_flash(fluid("R454C"), function.inputs, function.outputs, columns[:2, 1])
    np.testing.assert_allclose(columns[2:, 1], wet, 1e-12)


@stands_alone
@pytest.mark.parametrize("language", COMPILERS)
def test_fractions_as_inputs(language, cli, tmp_path):
    options = "--inputs", "P,H,x_R1234ze(E)", "--basis", "mass", "--fields", "T"
    exported(cli, "R450A", "--to", language, *options, "-o", "out")
    p, h, x, T = run_example(tmp_path / "out", language)[1]
    assert x == pytest.approx(0.58) and "x_R1234ze(E) [kg/kg]" in Path("out/README.txt").read_text("utf-8")
    np.testing.assert_allclose(T, fluid("R450A").flash(p=p, h=h).T, 1e-9)


FORTRAN_USER = """
program user
  use thermcond_R32
  implicit none
  type(tc_function) :: fluid
  character(:), allocatable :: error
  character(40) :: padded = "R32.tcf"
  double precision :: T(2, 2), rho, outputs(2, 5), slopes(2, 2)
  integer :: i, status
  integer(4) :: statuses(5)
  call tc_call(fluid, 1d6, 3d5, rho=rho, status=status)
  print *, rho, status
  call tc_open(fluid, "other.tcf", error)
  print *, error
  call tc_open(fluid, padded, error)
  call tc_call(fluid, 1d6, reshape([2d5, 3d5, 4d5, -1d9], [2, 2]), T=T)
  print *, T
  call tc_call_many(fluid, 5, reshape([(1d6, i * 1d5, i = 2, 6)], [2, 5]), outputs, statuses)
  print *, outputs(2, :), statuses
  call tc_jacobian(fluid, [1d6, 3d5], outputs(:, 1), slopes)
  print *, slopes(2, :)
end program
"""


@stands_alone
def test_the_fortran_module_in_a_program_that_traps(cli, tmp_path):
    require("gfortran")
    exported(cli, "R32", "--to", "fortran", "--fields", "T,rho", "-o", ".")
    own, h = fluid("R32"), np.arange(2, 7) * 1e5
    own.compile(("p", "h"), ("rho", "T")).save("other.tcf")
    Path("user.f90").write_text(FORTRAN_USER)
    compiler = "gfortran -O2 -fdefault-integer-8 -ffpe-trap=invalid,zero,overflow"
    command = source.build_and_run(compiler, "thermcond_R32.f90 user.f90")
    closed, error, *rows = subprocess.check_output(command, shell=True, text=True).splitlines()
    assert closed.split() == ["NaN", "3"] and "other inputs or outputs" in error
    states = own.flash(p=1e6, h=h, fields=("T", "rho", "status"))
    slopes = [states.derivative("rho", *names)[1] for names in ("ph", "hp")]
    for row, expected in zip(rows, ([*states.T[:3], np.nan], [*states.rho, *states.status], slopes), strict=True):
        np.testing.assert_allclose(np.array(row.split(), float), expected, 1e-12)


@pytest.fixture
def oddly_named(tmp_path):
    text = (ROOT / "tests/data/format1-pure.toml").read_text("utf-8")
    quoted = HOSTILE.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    (path := tmp_path / "odd.toml").write_text(re.sub("(?m)^name = .*", lambda _: f'name = "{quoted}"', text), "utf-8")
    assert tc.Fluid(path).name == HOSTILE
    return path


@stands_alone
@pytest.mark.parametrize("language", COMPILERS)
def test_a_name_is_never_code(language, oddly_named, cli, tmp_path):
    exported(cli, oddly_named, "--to", language, "--fields", "T", "-o", "out")
    assert run_example(tmp_path / "out", language)[0] == [0, 2, 0]


def test_a_name_is_quoted_in_modelica(oddly_named, cli, tmp_path):
    exported(cli, oddly_named, "--to", "modelica", "-o", "Odd")
    for name, data in files_in(tmp_path / "Odd").items():
        if name.endswith((".mo", ".h")):
            code = re.sub(r'"(\\.|[^"\\])*"', "", data.decode())
            assert "#error" not in code and "$" not in code
    assert (
        r"""mediumName = "1st \"x\" */ ??/ \\ '; end; ! $name %s & é\n#error","""
        in files_in("Odd")["Medium.mo"].decode()
    )


def test_identifiers():
    names = ["1-Butene", "R125[0.3]&R32[0.7]", "冷媒", "p", "P", "x" * 99, "x" * 98]
    expected = ["fluid_1_Butene", "R125_0_3_R32_0_7", "fluid_2", "p", "P_2", "x" * 40, "x" * 40 + "_2"]
    assert source.identifiers(names, ["fluid"]) == expected


def test_a_modelica_package_has_every_function_that_it_calls(cli, tmp_path):
    """.ci/modelica simulates one."""
    exported(cli, "R32", "--to", "modelica", "--inputs", "T,p", "--fields", "h,conductivity", "-o", "R32")
    text = {name: data.decode() for name, data in files_in("R32").items() if name.endswith((".mo", ".h"))}
    defined = dict(re.findall(r"(?s)function (\w+)\n.*?= R32_(\w+\(\d+)", text["Functions.mo"]))
    assert {"conductivity_Tp", *re.findall(r"Functions\.(\w+)", text["Medium.mo"] + text["Example.mo"])} < set(defined)
    for name, call in defined.items():
        file, index = re.fullmatch(r"(\w+)_(?:value|change)\((\d+)", call).groups()
        function = tc.load(path := tmp_path / f"R32/Resources/Data/{file}.tcf") if name.endswith("_der") else None
        if function:
            assert name == f"{function.outputs[int(index)].replace('.', '_')}_{''.join(function.inputs)}_der"
            assert f'"../Data/{file}.tcf", 2, {Opened(path).height},' in text["Resources/Include/R32_functions.h"]


@pytest.mark.parametrize(("language", "name"), [("c", "example.c"), ("modelica", "Resources/Data/pT.tcf")])
def test_nothing_is_overwritten_unless_asked(language, name, cli, mistake, tmp_path):
    arguments = "R32", "--to", language, "-o", "out"
    for path in (tmp_path / "out" / name, tmp_path / "out/README.txt", tmp_path / "out/notes.txt"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    before = files_in("out")
    assert re.search(f"README.txt, .*{Path(name).name};.*--force", mistake("export", *arguments))
    assert files_in("out") == before
    exported(cli, *arguments, "--force")
    after = files_in("out")
    assert after["notes.txt"] == b"mine" != after[name] and b"MIT" in after["LICENSE.txt"]
    assert not list(tmp_path.rglob(".*"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("R32 -o out", "--to"),
        ("R32 --to c", "-o"),
        ("R32 --to java -o out", "invalid choice"),
        ("R1234 --to c -o out", "did you mean"),
        ("R32 --to c --inputs p -o out", "one of the pairs"),
        ("R32 --to fortran --fields colour -o out", "unknown field"),
        ("R32 --to c --rtol -1 -o out", "rtol"),
        ("R454C --to c --inputs p,h,x_R32 -o out", "add --basis mass"),
        ("R32 --to c --output=", "name is empty"),
        ("R32 --to modelica --inputs p,cp -o out", "cannot start with 'cp'"),
        ("R32 --to modelica --basis mass -o out", "basis goes with fractions"),
        ("R32 --to modelica -o my-fluid", "'my-fluid' cannot be one"),
        ("R32 --to modelica -o model", "reserved word"),
        ("R32 --to c -o no/out", "does not exist"),
        ("R32 --to c -o file --force", "not a folder"),
    ],
)
def test_a_mistake_leaves_nothing(arguments, words, mistake, tmp_path):
    (tmp_path / "file").write_text("mine")
    assert words in mistake("export", *arguments.split())
    assert [each.name for each in tmp_path.iterdir()] == ["file"]


def test_an_interruption_while_files_are_replaced_puts_the_old_ones_back(tmp_path, monkeypatch):
    for name in "ac":
        (tmp_path / name).write_text("old")
    before, rename = files_in(tmp_path), Path.rename

    def interrupted(path, target):
        if (path.parent.name, path.name) == ("draft", "c"):
            raise KeyboardInterrupt
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt), folder.filling(tmp_path, may_replace=True) as draft:
        for name in "abc":
            (draft / name).write_text("new")
    assert files_in(tmp_path) == before and len(list(tmp_path.iterdir())) == 2
