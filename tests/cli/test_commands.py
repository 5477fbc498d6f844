import dataclasses
import json
import re
import subprocess
import sys

import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from support import ROOT

import thermcond as tc
from thermcond._basics import extras

COMMANDS = ["eval", "batch", "table", "plot", "export", "fluids", "hotwire", "compare", "fit"]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples(cli, command):
    status, out, _ = cli(command, "--help")
    assert status == 0
    assert f"examples:\n  thermcond {command}" in out
    assert command in cli("--help")[1]


@pytest.mark.parametrize(
    "state",
    [
        ("T=298.15", "p=1e6"),
        ("T=25C", "p=10bar"),
        ("t=25 °C", "P=1MPa"),
        ("T=77F", "--json", "p=145.0377377psia"),
        ("p=1000kPa", f"h={PropsSI('H', 'T', 298.15, 'P', 1e6, 'R1234yf') / 1e3}kJ/kg"),
    ],
)
def test_eval(cli, state):
    status, out, err = cli("eval", "r-1234yf", *state, "--json")
    result = json.loads(out)
    assert (status, err) == (0, "")
    assert result.keys() == {field.name for field in dataclasses.fields(tc.FlashState)} | {"surface_tension"}
    assert result["conductivity"] == pytest.approx(PropsSI("L", "T", 298.15, "P", 1e6, "R1234yf"), rel=1e-6)
    assert result["status"] == "OK"


def test_eval_for_people(cli):
    assert re.match(r"conductivity +0.0139958 W/\(m K\)\n", cli("eval", "R1234yf", "T=300", "rho=4.671556")[1])
    _, out, err = cli("eval", "R134a", "T=300", "Q=0.5")
    assert "--two-phase interpolate" in err and not re.search("^conductivity", out, re.MULTILINE)
    assert re.search(f"liquid conductivity +{PropsSI('L', 'T', 300, 'Q', 0, 'R134a'):.6g}", out)
    assert "(estimate)" in cli("eval", "R454B", "T=-10C", "Q=0")[1]
    assert "read as Pa" in cli("eval", "R1234yf", "T=300", "p=10")[2]
    assert json.loads(cli("eval", "R32", "T=300", "p=0", "--json")[1])["diffusivity"] is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "COMMAND"),
        ("eval R1234", "did you mean"),
        ("eval R134a T=300", "one of the pairs"),
        ("eval R134a T=25 p=1bar", "25 °C"),
        ("eval R134a T=300 p=10barg", "gauge"),
        ("eval R134a T=300 p=10furlongs", "unknown unit"),
        ("eval R134a T=25,5C p=1bar", "decimal mark"),
        ("eval R134a T=300 T=310", "twice"),
        ("eval R134a 300 1e5", "NAME=VALUE"),
        ("eval R438A T=300 Q=0", "--estimate-pairs"),
        ("eval missing.toml T=300 Q=0", "cannot read the fluid file"),
        ("table R134a T=0:50C", "START:STOP:STEP"),
        ("table R134a T=50:0:10C", "step"),
        ("table R134a T=0:50:1e-9C", "fewer than"),
        ("table R134a T=0:50:10", "no state"),
        ("table R134a T=0:50:10C -o table.doc", "format"),
        ("table R134a T=0:50:10C --fields colour", "unknown field"),
        ("plot isotherms R134a R32 -o x.png", "one fluid"),
        ("plot isotherms R134a T=25 -o x.png", "no isotherm"),
        ("plot saturation R134a -o nowhere/x.png", "folder"),
        ("batch R134a missing.csv", "No such file"),
    ],
)
def test_a_mistake_gets_one_line(mistake, arguments, words, tmp_path):
    assert words in mistake(*arguments.split())
    assert not list(tmp_path.iterdir())


def test_saturation_table(cli):
    rows = [line.split() for line in cli("table", "R134a", "T=-20:20:20C")[1].splitlines()[2:]]
    assert [row[0] for row in rows] == ["-20", "0", "20"]
    expected = [PropsSI(key, "T", 273.15, "Q", Q, "R134a") for key, Q in (("P", 0), ("L", 0), ("L", 1))]
    assert [float(cell) for cell in rows[1][1:4]] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "read"), [("t.csv", pd.read_csv), ("t.xlsx", pd.read_excel), ("t.parquet", pd.read_parquet)]
)
def test_saved_isobars(cli, name, read):
    assert cli("table", "CO2", "p=80:100:20bar", "T=20:40:0.1C", "-o", name) == (0, "", "")
    table = read(name)
    assert len(table) == 402
    expected = PropsSI("L", "T", table["T [C]"].to_numpy() + 273.15, "P", table["p [bar]"].to_numpy() * 1e5, "CO2")
    assert table["conductivity [W/(m K)]"].to_numpy() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "arguments",
    [
        *("isotherms CO2", "isotherms R454B T=0:100:25C", "isotherms R410A", "saturation R134a R513A"),
        *("ph R454C", "ph R410A T=0:200:25F --reference ASHRAE"),
    ],
)
def test_plot(cli, tmp_path, arguments):
    assert cli("plot", *arguments.split(), "-o", "figure.png") == (0, "", "")
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


def test_the_plotted_isotherm_is_the_conductivity():
    import numpy as np

    from thermcond import _plots

    lines = _plots.isotherms(tc.Fluid("CO2"), np.array([310.0])).axes[0].lines
    assert [line.get_label() for line in lines] == ["310 K", "saturation"]
    rho, shown = lines[0].get_xydata()[600]
    assert shown == pytest.approx(1e3 * PropsSI("L", "T", 310, "D", rho, "CO2"), rel=1e-6)
    assert _plots.isotherms(tc.Fluid("CO2"), np.array([313.15]), "F").axes[0].lines[0].get_label() == "104 °F"


def test_the_ph_chart_has_coolprops_conductivity_and_isotherms(mistake):
    import numpy as np

    from thermcond import _plots

    mesh, lines = _plots.pressure_enthalpy(tc.Fluid("CO2"), np.array([320.0]), "K", "").axes[0].collections
    h, p = mesh.get_coordinates()[250:252, 100:102].mean(axis=(0, 1)) * [1e3, 1e5]
    assert mesh.get_array()[250, 100] == pytest.approx(1e3 * PropsSI("L", "P", p, "H", h, "CO2"), rel=1e-4)
    h, p = (lines.get_paths()[0].vertices[::40] * [1e3, 1e5]).T
    assert PropsSI("T", "P", p, "H", h, "CO2") == pytest.approx(320, abs=0.05)
    assert "isotherms from" in mistake("plot", "ph", "CO2", "T=10", "-o", "x.png")


@pytest.mark.sweep
def test_fluids(cli):
    listing = cli("fluids")[1]
    assert all(f"\n{name} " in listing for name in tc.fluids())
    assert "viscosity (reference): Huber & Assael 2016" in cli("fluids", "R1234yf")[1]
    described = cli("fluids", "R454C", "R410A")[1]
    assert "by mass: R1234yf 78.5, R32 21.5" in described and "by mass: R125 50, R32 50" in described
    assert f"critical point: {PropsSI('Tcrit', 'R410A'):.2f} K" in described


def test_commands_are_shown_as_cmd_needs_them(cli):
    """It knows no single quotes, and splits a line at a bare &."""
    shown = "\n".join(cli(command, "--help")[1] for command in COMMANDS)
    assert '"R32[0.7]&R125[0.3]"' in shown
    assert "&" not in re.sub(r'".*?"', "", shown)
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    assert not re.findall(r"(?m)^(?:\$| *) ?thermcond \w+ [^\"\n]*(?: '\S+'|\w&).*", pages + shown)


def test_a_missing_extra_is_named(monkeypatch, mistake):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    monkeypatch.delitem(sys.modules, "thermcond._plots", raising=False)
    monkeypatch.delattr(tc, "_plots", raising=False)
    assert 'pip install ".[plot]"' in mistake("plot", "saturation", "R134a", "-o", "x.png")


@pytest.mark.parametrize("arguments", ["table R134a T=0:50:0.001C", "batch R134a states.csv"])
def test_a_closed_pipe_is_quiet(tmp_path, arguments):
    (tmp_path / "states.csv").write_text("T,p\n" + "300,1e5\n" * 200_000)
    command = [sys.executable, "-m", "thermcond", *arguments.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=tmp_path) as child:
        assert b"conductivity" in child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


@pytest.mark.parametrize("spelling", ["drho_dh_p", "drho/dh|p", "d(rho)/d(H)|P"])
def test_a_derivative_in_eval(cli, spelling):
    status, out, _ = cli("eval", "R134a", "T=330", "p=8bar", "--derivative", spelling, "--json")
    assert status == 0
    assert json.loads(out)["drho/dh|p"] == pytest.approx(PropsSI("d(D)/d(H)|P", "T", 330, "P", 8e5, "R134a"))


def test_derivatives_in_tables_take_the_chosen_units(cli, tmp_path):
    """A step of one degree F is 5/9 K, whatever its zero."""
    options = "--fields", "dT_dp_Q", "--output-units", "T=F,p=bar"
    assert cli("table", "R134a", "T=280", *options, "-o", "table.csv")[0] == 0
    (tmp_path / "states.csv").write_text("T [K],Q\n280,0.5\n")
    assert cli("batch", "R134a", "states.csv", *options, "-o", "batch.csv")[0] == 0
    expected = PropsSI("d(T)/d(P)|sigma", "T", 280, "Q", 0, "R134a") * 1.8e5
    assert pd.read_csv("table.csv")["vapour dT/dp|Q [F/bar]"][0] == pytest.approx(expected)
    assert pd.read_csv("batch.csv")["dT/dp|Q [F/bar]"][0] == pytest.approx(expected)


@pytest.mark.parametrize(("name", "advice"), [("drho/dh", "drho_dh_p"), ("drho_dQ_p", "`by`"), ("dT_dp_p", "constant")])
def test_a_derivative_that_is_none(mistake, name, advice):
    assert advice in mistake("table", "R134a", "T=280", "--fields", name)


@pytest.mark.parametrize(
    ("fluid", "given"), [("R290", "h=650"), ("NH3", "h=1600"), ("Water", "h=3200"), ("R290", "s=2.4")]
)
def test_a_bare_number_that_looks_like_kilojoules(cli, fluid, given):
    for command in ("eval", "table"):
        assert f"write {given}kJ/kg" in cli(command, fluid, "p=10bar", given)[2]


def test_a_table_states_its_scale_and_gives_both_phases(cli):
    options = "--fields", "h,liquid.conductivity,vapor.rho", "--output-units", "metric"
    _, out, err = cli("table", "R134a", "p=5bar", "Q=0.3", *options)
    liquid, vapour = PropsSI(["L", "D"], "P", 5e5, "Q", [0, 1], "R134a")
    assert [float(x) for x in out.splitlines()[2].split()[3:5]] == pytest.approx([1e3 * liquid[0], vapour[1]], rel=1e-5)
    assert "CoolProp's scale, which is the IIR one" in err
    assert "the ASHRAE scale" in cli("table", "R134a", "T=0C", "--fields", "s", "--reference", "ashrae")[2]
    assert "leave out --reference" in cli("eval", "CO2", "T=0C", "Q=0", "--reference", "NBP")[2]
    assert cli("table", "R134a", "T=0C")[2] == ""


def test_one_word_for_every_field(cli):
    def names(fields):
        return set(cli("table", "R134a", "p=5bar", "h=420kJ/kg", "--fields", fields)[1].splitlines()[0].split())

    assert names("everything") == names("all") | names("flash") >= {"T", "s", "conductivity", "speed_of_sound"}


def test_a_small_table_is_read_without_pandas(python):
    code = """if True:
        import sys
        from thermcond._cli import main
        open("in.csv", "w").write("T,p\\n300,1e5\\n")
        sys.argv[1:] = "batch R134a in.csv -o out.xlsx".split()
        print(main(), "pandas" in sys.modules)
    """
    assert python(code) == "0 False"


@pytest.mark.parametrize("text", ["T=300:60:101e308C", "T=0:1e-320:1e-320", "T=-1e308:1e308:1e308"])
def test_a_range_beyond_the_floats(mistake, text):
    assert "too large or too small" in mistake("table", "R134a", text)
