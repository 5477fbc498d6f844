"""Tables as rigs, spreadsheets and property programs write them: the right value, or a message that says why not."""

import csv
import io
import json
import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from CoolProp.CoolProp import PropsSI

PSI, BTU_CONDUCTIVITY = 6894.757293168, 1.730734666  # NIST SP 811


def k(fluid="R134a", **state):
    (first, a), (second, b) = state.items()
    return pytest.approx(PropsSI("L", first, a, second, b, fluid), rel=1e-6)


@pytest.fixture
def batch(cli):
    """Returns the rows and the warnings."""

    def run(content, *options, fluid="R134a"):
        if "\n" in content:
            Path("in.csv").write_text(content, "utf-8")
        status, out, err = cli("batch", fluid, "in.csv" if "\n" in content else content, *options)
        assert status == 0, err
        return list(csv.DictReader(io.StringIO(out, newline=""))), err

    return run


@pytest.fixture
def refused(mistake):
    def run(content, *options):
        Path("in.csv").write_text(content, "utf-8")
        return mistake("batch", "R134a", "in.csv", *options)

    return run


def values(rows, column="conductivity"):
    return [float(row[column]) if row[column] else None for row in rows]


def workbook(rows, formats=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save("in.xlsx")
    return "in.xlsx"


def rewrite(old, new):
    with zipfile.ZipFile("in.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    changed = {name: re.sub(old, new, content) for name, content in parts.items()}
    assert changed != parts
    with zipfile.ZipFile("in.xlsx", "w") as archive:
        for name, content in changed.items():
            archive.writestr(name, content)


@pytest.mark.parametrize(
    ("unit", "size", "form"),
    [("bar", 1e5, ".3f"), ("bar", 1e5, ".1f"), ("kPa", 1e3, ".0f"), ("psia", PSI, ".1f"), ("Pa", 1, ".3e")],
)
def test_a_rounded_saturation_pressure_fixes_no_phase(batch, unit, size, form):
    temperatures = [278.15, 288.15, 298.15, 308.15, 318.15]
    lines = [f"{T - 273.15:.0f},{PropsSI('P', 'T', T, 'Q', 0, 'R134a') / size:{form}}\n" for T in temperatures]
    content = f"T [C],p [{unit}]\n" + "".join(lines)
    rows, err = batch(content)
    assert values(rows) == [None] * 5
    assert "rounding" in err and "--phase liquid" in err
    liquid = values(batch(content, "--phase", "liquid")[0])
    assert liquid == pytest.approx(PropsSI("L", "T", temperatures, "Q", 0, "R134a"), rel=1e-3)
    assert None not in values(batch(content, "--exact")[0])


def test_a_rounded_saturation_temperature_and_set_points(batch):
    rows, _ = batch("T [C],p [kPa]\n39.39,1000.00\n38,1000\n41,1000\n30,770.5\n")
    assert values(rows) == [None, k(T=311.15, P=1e6), k(T=314.15, P=1e6), k(T=303.15, P=770.5e3)]


def test_a_phase_column(batch):
    content = "T [C],p [bar],Phase\n30,7.702,Sat. liquid\n30,7.702,vapor\n30,9,\n150,50,supercritical\n150,1,vapor\n"
    rows, err = batch(content)
    saturated = pytest.approx(PropsSI("L", "T", 303.15, "Q", [0, 1], "R134a"), rel=1e-4)
    assert values(rows)[:2] == saturated
    assert (values(rows)[2:], err) == ([k(T=303.15, P=9e5), k(T=423.15, P=5e6), k(T=423.15, P=1e5)], "")
    assert "--phase gas decides" in batch(content, "--phase", "gas")[1]
    assert values(batch(content.replace("Phase", "side"), "--column", "phase=side")[0])[:2] == saturated
    assert "'warm-up', which is no phase" in batch("T,p,phase\n300,1e5,warm-up\n")[1]
    rows, err = batch("T,p,phase\n250,2e6,gas\n")
    assert values(rows) == [None] and "does not exist" in err
    rows, err = batch("T [C],p [bar],phase\n30,7.65,two-phase\n")
    assert (values(rows), rows[0]["status"]) == ([None], "TWO_PHASE") and "stated as two-phase" in err


def test_the_unit_option_always_wins(batch):
    options = "--column", "T=T_out_r", "--column", "p=p_out_r"
    content = "T_out_r,p_out_r\n350,1000000\n"
    assert "read as Rankine" in batch(content, *options)[1]
    for rows, err in (batch(content, *options, "--unit", "T=K"), batch(content)):
        assert (float(list(rows[0].values())[2]), err) == (k(T=350, P=1e6), "")
    assert "read as °F" in batch("T_f,p [bar]\n40,12\n")[1]
    rows, err = batch("T_f,p [bar]\n40,12\n", "--unit", "T=C")
    assert (values(rows), err) == ([k(T=313.15, P=12e5)], "")
    rows, err = batch("T [C],p [bar]\n300,12\n", "--unit", "T=K")
    assert values(rows) == [k(T=300, P=12e5)] and "against its own name" in err


@pytest.mark.parametrize(
    ("fluid", "content", "option", "T", "p"),
    [
        ("R134a", "T [C],p\n30,1200\n", "p=kPa", 303.15, 12e5),
        ("R134a", "T,p [bar]\n176,15\n", "T=F", 353.15, 15e5),
        ("R290", "T,p [bar]\n88,20\n", "T=C", 361.15, 20e5),
    ],
)
def test_a_bare_column_with_unlikely_numbers(batch, fluid, content, option, T, p):
    assert f"--unit {option}" in batch(content, fluid=fluid)[1]
    rows, err = batch(content, "--unit", option, fluid=fluid)
    assert (values(rows), err) == ([k(fluid, T=T, P=p)], "")


@pytest.mark.parametrize(("fluid", "T"), [("Water", 280), ("CO2", 225), ("Nitrogen", 90), ("R290", 235)])
def test_ordinary_si_numbers_get_no_warning(batch, fluid, T):
    assert batch(f"T,p\n{T},2e6\n", fluid=fluid)[1] == ""


def test_the_scale_of_an_enthalpy(batch):
    content = "p [psia],h [Btu/lb]\n150,40\n"
    assert re.search("the IIR one.*--reference", batch(content)[1])
    rows, err = batch(content, "--reference", "ashrae")
    h = 40 * 2326 + PropsSI("H", "T", 233.15, "Q", 0, "R134a")
    assert (values(rows), err) == ([k(P=150 * PSI, H=h)], "")


def test_each_rows_own_fluid(batch):
    content = "Refrigerant,T [C],p [bar]\nR290,20,25\nr-134a,20,25\n,20,25\nbrine,20,25\nx.toml,20,25\nCO2,20,25\n"
    assert "--column 'fluid=Refrigerant'" in batch(content)[1]
    rows, err = batch(content, "--column", "fluid=refrigerant")
    propane, own, co2 = (k(name, T=293.15, P=25e5) for name in ("R290", "R134a", "CO2"))
    assert values(rows) == [propane, own, own, None, None, co2]
    assert "2 INVALID. Row 5: unknown fluid 'brine'" in err
    assert batch("fluid,T,p\nHFC-134a,300,1e5\n")[1] == ""


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("p [psig]", ()),
        ("Gauge pressure (psi)", ()),
        ("p", ("--unit", "p=psig")),
        ("P_dis_psig_avg", ("--column", "p=P_dis_psig_avg")),
        ("Pdis(PSIG)mean", ("--column", "p=Pdis(PSIG)mean", "--unit", "p=psi")),
    ],
)
def test_a_gauge_pressure_needs_the_atmosphere(batch, refused, name, options):
    content = f"T [C],{name}\n80,120\n"
    assert "--atmosphere" in refused(content, *options)
    assert values(batch(content, *options, "--atmosphere", "14.2psi")[0]) == [k(T=353.15, P=134.2 * PSI)]
    assert "add its unit" in refused(content, *options, "--atmosphere", "14.2")


def test_a_constant_and_a_quality_named_x(batch, refused):
    assert "--constant Q=0" in refused("T [C]\n5\n")
    assert values(batch("T [C]\n5\n10\n", "--constant", "Q=0")[0]) == [k(T=278.15, Q=0), k(T=283.15, Q=0)]
    assert values(batch("T [C],p\n5,n/a\n", "--constant", "p=10bar")[0]) == [k(T=278.15, P=1e6)]
    assert "--column Q=x" in refused("T [C],x\n5,1\n")
    assert values(batch("T [C],x\n5,1\n", "--column", "Q=x")[0]) == [k(T=278.15, Q=1)]
    assert "no pair" in refused("T,h\n300,4e5\n", "--column", "T=T", "--column", "h=h")


@pytest.mark.parametrize(
    ("header", "labels", "options"),
    [
        ("T_suc [C],p_suc [bar],T_dis [C],p_dis [bar],P_el [W]", ("suc", "dis"), ()),
        ("T1_C,p1_bar,T2_C,p2_bar,T_amb_C", ("1", "2"), ()),
        ("Inlet temp (°C),Inlet pressure (bar),Outlet temp (°C),Outlet pressure (bar),n", ("inlet", "outlet"), ()),
        ("a [C],b [bar],c [C],d [bar],e", ("x", "y"), ("--state", "x:T=a,p=b", "--state", "y:T=c,p=d")),
    ],
)
def test_several_states_in_a_row(batch, header, labels, options):
    rows, _ = batch(f"Rig 2\n{header}\n5,3,70,12,900\n", *options)
    assert [values(rows, f"conductivity_{label}") for label in labels] == [[k(T=278.15, P=3e5)], [k(T=343.15, P=12e5)]]
    assert rows[0][f"status_{labels[1]}"] == "OK"


def test_one_of_several_states(batch, refused):
    content = "T_suc [C],p_suc [bar],T_dis [C],p_dis [bar]\n5,3,70,12\n"
    rows, err = batch(content, "--state", "dis")
    assert (list(rows[0])[4:], err) == (["conductivity_dis", "status_dis"], "")
    assert "label 'oil'" in refused(content, "--state", "oil")
    assert values(batch("T_amb [C],p_amb [bar]\n20,1\nT,p\n300,1e6\n")[0]) == [k(T=300, P=1e6)]


def test_molar_units(batch):
    assert values(batch("Temperature (K)\tDensity (mol/l)\n300\t0.04\n")[0]) == [k(T=300, Dmolar=40)]
    h = PropsSI("Hmolar", "T", 300, "P", 1e5, "R134a")
    assert values(batch(f"p (MPa),Enthalpy (kJ/mol)\n0.1,{h / 1e3}\n")[0]) == [k(T=300, P=1e5)]
    webbook = "Temperature (K)\tPressure (MPa)\tDensity (mol/l)\tEntropy (J/mol*K)\tPhase\n300\t1\t11.8\t115\tliquid\n"
    assert values(batch(webbook)[0]) == [k(T=300, P=1e6)]


def test_one_decimal_mark_in_the_output(batch):
    rows, _ = batch("T [C];p [bar];flow;note;day\n20,5;10,2;1.001,25;a,b;01.02.2026\n")
    assert list(rows[0].values())[:5] == ["20.5", "10.2", "1001.25", "a,b", "01.02.2026"]
    assert batch("T [C];p [bar];flow\n20;10;1,25\n")[0][0]["flow"] == "1.25"
    assert batch('T [C],p [bar],runs\n20.5,10,"1,2"\n')[0][0]["runs"] == "1,2"


def test_formulas_that_were_never_calculated(batch, mistake):
    workbook([["T", "p", "twice"], [300, 1e6, 1], ["=A2+10", "=B2", 2]])
    assert re.search("A3 .*never calculated; open .* save", mistake("batch", "R134a", "in.xlsx"))
    rewrite(rb"<v ?/>|<v></v>", b"<v>0</v>")
    assert "never calculated" in mistake("batch", "R134a", "in.xlsx")
    rewrite(rb"</f><v>0</v>", b"</f><v>310</v>")
    assert values(batch("in.xlsx", "--unit", "p=Pa")[0]) == [k(T=300, P=1e6), k(T=310, P=310)]
    rows, err = batch(workbook([["T", "Q", "twice"], [280, 0, "=2*A2"]]))
    assert rows[0]["twice"] == "'=2*A2" and "C2" in err
    workbook([["T", "Q"], [280, "=1-1"]])
    rewrite(rb"<v ?/>|<v></v>", b"<v>0</v>")
    rewrite(rb' fullCalcOnLoad="1"', b"")
    assert values(batch("in.xlsx")[0]) == [k(T=280, Q=0)]


@pytest.mark.parametrize("name", ["Q (%)", "Q"])
def test_a_cell_in_percent_is_what_it_shows(batch, name):
    expected = [k(T=280, Q=1), k(T=280, Q=0)]
    assert values(batch(f"T,{name}\n280,100 %\n280,0%\n")[0]) == expected
    workbook([["T", name, "eta [%]"], [280, 1, 0.7], [280, 0, 0.6]], dict.fromkeys(("B2", "B3", "C2"), "0.0%"))
    rows, _ = batch("in.xlsx")
    assert (values(rows), rows[0]["eta [%]"]) == (expected, "70%")
    assert values(batch("in.xlsx", "-o", "out.xlsx") and batch("out.xlsx")[0], "conductivity_thermcond") == expected


def test_a_line_break_in_a_workbook(batch):
    workbook([["T", "p", "note"], [300, 1e5, "a_x000D_\nb"]])
    assert batch("in.xlsx")[0][0]["note"] == "a\nb"


def test_stray_cells(batch, mistake):
    book = openpyxl.Workbook()
    for row in [["T [K]", "p [bar]"], *[[300, 10]] * 1300]:
        book.active.append(row)
    for cell in ("XFD2", "C1290"):
        book.active[cell] = 125
        book.save("in.xlsx")
        rows, _ = batch("in.xlsx")
        assert (len(rows[0]), rows[int(re.sub(r"\D", "", cell)) - 2][""]) == (5, "125")
        assert values(rows) == [k(T=300, P=1e6)] * 1300
        del book.active[cell]
    for row in range(2, 1300):
        book.active.cell(row, 16384, 1)
    book.save("in.xlsx")
    assert "20,000,000 cells" in mistake("batch", "R134a", "in.xlsx")


def test_text_does_not_become_a_formula(batch):
    texts = ["=1+1", "@SUM(A1)", "-2+3", "-2.5", "-", "plain"]
    frame = pd.DataFrame({"T": 300.0, "p": 1e5, "n": -3, "=note": texts})
    frame.astype({"=note": "category"}).to_parquet("in.parquet")
    book = openpyxl.load_workbook(workbook([list(frame), *frame.values.tolist()]))
    for cell in book.active["D"]:
        cell.data_type = "s"
    book.save("in.xlsx")
    for name in ("in.parquet", "in.xlsx"):
        rows, err = batch(name)
        assert [row["'=note"] for row in rows] == ["'=1+1", "'@SUM(A1)", "'-2+3", "-2.5", "-", "plain"]
        assert rows[0]["n"] == "-3" and "formula" in err
    assert [row["=note"] for row in batch(frame.to_csv())[0]] == texts


def test_parquet_keeps_pandas_index_and_dtypes(batch):
    columns = {"T": pd.array(["300", "310"], "string"), "p": 1e5, "n": pd.array([2**60 + 1, None], "Int64")}
    frame = pd.DataFrame(columns, pd.to_datetime(["2026-05-03", "2026-05-04"]).rename("time"))
    frame.attrs["rig"] = "east"
    frame.to_parquet("in.parquet")
    batch("in.parquet", "-o", "out.parquet")
    result = pd.read_parquet("out.parquet")
    pd.testing.assert_frame_equal(result[list(frame)].astype({"T": float}), frame.astype({"T": float}))
    assert result.attrs == pd.read_parquet("in.parquet").attrs


def test_awkward_names_and_times_stay_readable(batch):
    batch("a,,a,T,p,\n1,2,3,300,1e5,4\n", "-o", "out.parquet")
    assert pd.read_parquet("out.parquet").iloc[0, [0, 1, 2, 5]].to_dict() == {
        "a": "1",
        "column_2": "2",
        "a_3": "3",
        "column_6": "4",
    }
    kinds = {"at": pa.timestamp("ns"), "zoned": pa.timestamp("ns", "UTC"), "of_day": pa.time64("ns")}
    times = {name: pa.array([10**9 + 1], kind) for name, kind in (kinds | {"lasts": pa.duration("ns")}).items()}
    pq.write_table(pa.table({"T": [300], "p": [1e5], **times, "whole": pa.array([10**9], kinds["at"])}), "in.parquet")
    batch("in.parquet", "-o", "out.xlsx")
    written = [str(cell.value) for cell in openpyxl.load_workbook("out.xlsx").active[2][2:7]]
    moment = "1970-01-01 00:00:01.000000001"
    assert written == [moment, moment + "Z", moment[11:], "1000000001 ns", moment[:19]]
    assert list(batch("in.parquet")[0][0].values())[2:6] == written[:4]


def test_each_limit_is_named(batch, refused, mistake):
    assert "first 200 rows" in refused("title\n" * 250 + "T,p\n300,1e5\n")
    assert "within 100 lines" in batch('T,p,note\n300,1e5,"' + "line\n" * 120 + '"\n')[1]
    assert "and 18 more" in refused(",".join(f"c{i}" for i in range(30)) + "\n")
    assert "is a file, not a fluid (name the fluid first" in mistake("batch", "in.csv", "R134a")


def test_output_units(batch, cli, mistake):
    p, conductivity, h, viscosity = PropsSI(["P", "L", "H", "V"], "T", 273.15, "Q", 0, "R134a")
    head, units, row = cli("table", "R134a", "T=32F", "--output-units", "ip")[1].splitlines()
    assert units.split()[:2] == ["F", "psia"]
    assert [float(x) for x in row.split()[1:3]] == pytest.approx([p / PSI, conductivity / BTU_CONDUCTIVITY], rel=1e-5)
    options = "--fields", "p,h,viscosity,rho,phase", "--output-units", "metric,p=psig", "--atmosphere", "1bar"
    (row,), _ = batch("T,Q\n273.15,0\n", *options)
    found = [float(row[name]) for name in ("p [psig]", "h [kJ/kg]", "viscosity [uPa s]")]
    assert (found, row["phase"]) == (pytest.approx([(p - 1e5) / PSI, h / 1e3, viscosity * 1e6]), "LIQUID")
    assert "rho" in row
    result = json.loads(cli("eval", "R134a", "T=0C", "Q=0", "--json", "--output-units", "T=F,cp=J/mol/K")[1])
    assert (result["T"], result["units"]["T"], result["p"]) == (pytest.approx(32), "F", pytest.approx(p))
    assert result["cp"] == pytest.approx(PropsSI("Cpmolar", "T", 273.15, "Q", 0, "R134a"))
    assert "unknown unit" in mistake("eval", "R134a", "T=0C", "Q=0", "--output-units", "p=F")
