import contextlib
import csv
import datetime
import io
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

from thermcond._sheets import source, text, workbook_writer, xlsx

EXPECTED = PropsSI("L", "T", [298.65, 333.15, 263.15], "P", [10.5e5, 1.25e5, 20e5], "R1234yf")
CLEAN = "note,T [C],p [bar]\nsüd,25.5,10.5\nb,60,1.25\nc,-10,20\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def batch(cli):
    def run(content, *options):
        Path("in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        status, out, err = cli("batch", "R1234yf", "in.csv", *options)
        assert status == 0, err
        return list(csv.DictReader(io.StringIO(out, newline="")))

    return run


def conductivities(rows):
    return [float(row["conductivity"] or "nan") for row in rows]


SAVED_FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.replace("[C]", "(°C)").encode("cp1252"),
    "utf-32": CLEAN.encode("utf-32"),
    "from DOS": CLEAN.encode("cp1252") + b"\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "decimal commas": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "quoted decimal commas": 'note,T [C],p [bar]\nsüd,"25,5","10,5"\nb,60,"1,250"\nc,-10,20\n',
    "title": 'Test rig 2, "east\n\nrun of 3 May;;\n' + CLEAN,
    "units row": EUROPEAN.replace("T [C];p [bar]\n", "Temperature;Pressure\n-;°C;[bar]\n"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "letter case": CLEAN.replace("T [C],p [bar]", "TEMPERATURE (DEG C),P_BAR"),
    "spaces": CLEAN.replace(",", " , ").replace("süd ", "süd").replace("note ", "note").replace("-", "\u2212"),
    "thousands": "note;T/K;p/Pa\nsüd;298,65;1.050.000\nb;333,15;125.000\nc;263,15;2 000 000\n",
    "other quantities under our letters": CLEAN.replace("\n", ",1,2\n").replace("[bar],1,2", "[bar],t (s),Q (kW)"),
    "trailing delimiter": CLEAN.replace("5\n", "5,\n"),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_a_file_as_people_save_it(batch, form):
    rows = batch(SAVED_FORMS[form])
    assert conductivities(rows) == pytest.approx(EXPECTED, rel=1e-6)
    assert [row["status"] for row in rows] == ["OK"] * 3
    assert rows[0]["note"] == "süd"


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16-be"])
@pytest.mark.parametrize("rows_before", [0, 400])
def test_text_comes_out_as_it_was_typed(batch, monkeypatch, encoding, rows_before):
    """In Windows-1252, ß“ is also a letter of UTF-8."""
    monkeypatch.setattr(source, "_SAMPLE_BYTES", 1000)
    content = "T,p,note\n" + "300,1e5,a\n" * rows_before + "300,1e5,„Maß“\n"
    assert batch(content.encode(encoding))[-1]["note"] == "„Maß“"


def test_another_code_page_is_named(batch, mistake):
    assert batch("T,p,note\n300,1e5,温度、\n".encode("cp932"), "--encoding", "cp932")[0]["note"] == "温度、"
    assert "--encoding" in mistake("batch", "R1234yf", "in.csv")
    assert "unknown encoding" in mistake("batch", "R1234yf", "in.csv", "--encoding", "none")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("T,rho", "300,5"),
        ("T_K,density (g/cm³)", "300,0.005"),
        ("# T in °F, rho_kg_m3", "80.33,5"),
        ("p_abs [kPa],h_kJ/kg", "{p_kPa},{h_kJ}"),
        ("Absolute pressure (kPa),Specific enthalpy [kJ kg-1]", "{p_kPa},{h_kJ}"),
    ],
)
def test_columns_by_name(batch, header, row):
    expected, p, h = PropsSI(["L", "P", "H"], "T", 300, "D", 5, "R1234yf")
    rows = batch(f"{header}\n{row.format(p_kPa=p / 1e3, h_kJ=h / 1e3)}\n")
    assert conductivities(rows) == pytest.approx([expected], rel=1e-6)


def test_columns_by_option(batch):
    content = CLEAN.replace("T [C],p [bar]", "Tin_C,suction")
    rows = batch(
        content, "--column", "T=tin_c", "--column", "p=suction", "--unit", "p=bar", "--fields", "conductivity,T"
    )
    assert conductivities(rows) == pytest.approx(EXPECTED, rel=1e-6)
    assert rows[0]["T"] == "298.65"
    assert conductivities(batch("T;p [kPa]\n263.150;2000\n", "--decimal", "point")) == pytest.approx(EXPECTED[2:])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("T,p\n25,1e5\n60,1e5\n", "--unit T=C"),
        ("T,p\n300,1\n310,12\n", "--unit p=bar"),
        ("p,h\n1e6,420\n", "kJ/kg"),
        ("T,p [barg]\n300,1\n", "gauge"),
        ("T,Gauge pressure (bar)\n300,1\n", "gauge"),
        ("T,p\nK,bar (g)\n300,1\n", "gauge"),
        ("T,p_psig\n300,1\n", "gauge"),
        ("T,p [inHg]\n300,1\n", "unknown unit"),
        ("T,p,rho\n300,1e5,5\n", "choose one pair"),
        ("T [K],T [C],p\n300,27,1e5\n", "--column T=NAME"),
        ("T,Q (%)\n300,1\n", "fractions"),
        ('T,p [kPa]\n300,"1,250"\n', "row 2.*--decimal"),
        ("T;p [kPa]\n300;1.250\n", "--decimal"),
        ("a,b\n1,2\n", "'a', 'b'"),
        ("", "empty"),
        ("T,p\n" + "9" * 300_000 + "\n", "line 2 is longer"),
        (b"\x01\x00\x02\x03" + b"x" * 100, "not text"),
        (b"\xd0\xcf\x11\xe0", "xls"),
        (b"PK\x03\x04broken", "no sound xlsx"),
        (b"PAR1broken", "in.csv"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_what_is_ambiguous_or_wrong_gets_a_message(mistake, tmp_path, content, words):
    import re

    Path("in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    Path("out.csv").write_text("earlier results")
    assert re.search(words, mistake("batch", "R1234yf", "in.csv", "-o", "out.csv"))
    assert Path("out.csv").read_text() == "earlier results"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("chunk", [40, 1 << 20])
def test_a_bad_row_shifts_nothing(batch, monkeypatch, chunk):
    monkeypatch.setattr(text, "_CHUNK_CHARACTERS", chunk)
    lines = [
        "x,abc,1",
        "short,25",
        "long,25,5,10,5",
        '"open,25.5,10.5',
        "cold,-250,1",
        '"two\nlines, ""ok""",25.5,10.5',
        '5" pipe,25.5,10.5',
    ]
    good = "good,60,1.25\n"
    rows = batch("id,T [C],p [bar]\n" + good * 400 + "".join(f"{line}\n{good}" for line in lines))[400:]
    assert [row["id"] for row in rows[::2]] == ["x", "short", "long", '"open', "cold", 'two\nlines, "ok"', '5" pipe']
    assert [row["status"] for row in rows[::2]] == ["INVALID"] * 3 + ["OK", "INVALID", "OK", "OK"]
    assert conductivities(rows[1::2]) == pytest.approx([EXPECTED[1]] * 7, rel=1e-6)
    assert (rows[0]["T [C]"], rows[4]["p [bar]"]) == ("abc", "5,10,5")


def test_bad_rows_are_summed_up(cli):
    Path("in.csv").write_text("T,p\n300,1e5\n\n450,1e5\n25,1e5\n")
    status, _, err = cli("batch", "R1234yf", "in.csv")
    assert status == 0
    assert "of 3 rows, 1 EXTRAPOLATED, 1 INVALID. Row 5:" in err
    assert "25 °C" in err


def test_other_columns_pass_through(batch):
    rows = batch("id,,status,T,p,x\n007,1.10,old,300.00,1e5, padded \n")
    assert list(rows[0].items())[:6] == [
        ("id", "007"),
        ("", "1.10"),
        ("status", "old"),
        ("T", "300.00"),
        ("p", "1e5"),
        ("x", " padded "),
    ]
    assert rows[0]["status_thermcond"] == "OK"
    assert batch("T,p\n") == []


def test_text_stays_text_in_a_workbook(batch):
    batch("a,b,c,d,e,T,p\n007,=1+1,1.10,2.5,\x07,300.00,1e5\n", "-o", "out.xlsx")
    cells = openpyxl.load_workbook("out.xlsx").active[2]
    assert [cell.value for cell in cells[:7]] == ["007", "=1+1", "1.10", 2.5, "_x0007_", 300, 1e5]
    assert cells[1].data_type == "s"


@pytest.mark.parametrize("rows", [1, 6000])
def test_escapes_and_doubles_survive_a_workbook(batch, cli, rows):
    texts = ["run_x0020_id", "_x005F_", "_x000D_", "<r>a</r>", "http://a.b", "{=1}", "a\x07b"]
    expected = batch(content := f"T,p,{','.join(texts)}\n" + f"300.1,100001,{','.join(texts)}\n" * rows)[-1]
    batch(content, "-o", "out.xlsx")
    found = list(csv.DictReader(io.StringIO(cli("batch", "R1234yf", "out.xlsx")[1])))[-1]
    assert {name.removeprefix("'"): found[name].removeprefix("'") for name in list(found)[:-2]} == expected
    if rows == 1:
        assert openpyxl.load_workbook("out.xlsx").active["C1"].value == "run_x0020_id"


def make_workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save("in.xlsx")


def test_workbook_to_workbook(cli, mistake):
    day = datetime.datetime(2026, 5, 3)
    rows = [
        ["Rig 2"],
        [],
        ["day", "T", "p"],
        [None, "°C", "bar"],
        [day, 25.5, 10.5, "42"],
        [],
        [day, "60", "1,25"],
        [True, -10, 20],
    ]
    make_workbook(rows)
    assert cli("batch", "R1234yf", "in.xlsx", "-o", "out.xlsx") == (0, "", "")
    result = list(openpyxl.load_workbook("out.xlsx").active.values)
    assert result[1][:4] == (day, 25.5, 10.5, "42")
    assert [row[4] for row in result[1:]] == pytest.approx(EXPECTED, rel=1e-6)
    make_workbook(rows, rows)
    assert "--sheet" in mistake("batch", "R1234yf", "in.xlsx")
    assert cli("batch", "R1234yf", "in.xlsx", "--sheet", "sheet2")[0] == 0


def test_parquet_keeps_its_types(cli):
    frame = pd.read_csv(io.StringIO(CLEAN)).assign(day=pd.Timestamp("2026-05-03"), tags=[[1], [], [2, 3]], n=[1, 2, 3])
    frame.to_parquet("in.parquet")
    assert cli("batch", "R1234yf", "in.parquet", "-o", "out.parquet") == (0, "", "")
    result = pd.read_parquet("out.parquet")
    pd.testing.assert_frame_equal(result[frame.columns], pd.read_parquet("in.parquet"))
    assert result.conductivity.to_numpy() == pytest.approx(EXPECTED, rel=1e-6)
    assert '"[2, 3]"' in cli("batch", "R1234yf", "in.parquet")[1]


@pytest.mark.parametrize("is_text", [True, False])
def test_standard_input(is_text):
    content = EUROPEAN.encode("utf-16") if is_text else pd.read_csv(io.StringIO(CLEAN)).to_parquet()
    done = subprocess.run([sys.executable, "-m", "thermcond", "batch", "R1234yf"], input=content, capture_output=True)
    assert pd.read_csv(io.BytesIO(done.stdout)).conductivity.to_numpy() == pytest.approx(EXPECTED, rel=1e-6)


@pytest.mark.parametrize("link", [Path.hardlink_to, Path.symlink_to])
def test_the_input_is_never_the_output(mistake, link):
    Path("in.csv").write_text(CLEAN, "utf-8")
    with contextlib.suppress(OSError):
        link(Path("link.csv"), "in.csv")
    if not Path("link.csv").exists():
        pytest.skip("Wine makes no symbolic links, and Windows only with a privilege")
    assert "is the input" in mistake("batch", "R1234yf", "in.csv", "-o", "link.csv")
    assert Path("in.csv").read_text("utf-8") == CLEAN


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.parquet"])
def test_a_late_failure_leaves_no_output(mistake, monkeypatch, tmp_path, name):
    monkeypatch.setattr(text, "_CHUNK_CHARACTERS", 1000)
    Path("in.csv").write_text("T,p\n" + "300,1e5\n" * 2000 + "x" * 300_000)
    assert "line 2002" in mistake("batch", "R1234yf", "in.csv", "-o", name)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_limits_of_a_workbook(mistake):
    Path("in.csv").write_text("T,p\n" + "300,1e5\n" * workbook_writer.MOST_ROWS)
    assert "1,048,575 rows" in mistake("batch", "R1234yf", "in.csv", "-o", "out.xlsx")
    with zipfile.ZipFile("in.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(xlsx.LARGEST_UNPACKED + 1))
    assert "200 MB" in mistake("batch", "R1234yf", "in.xlsx")
