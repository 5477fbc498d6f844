"""Reading workbooks as spreadsheet programs save them."""

import datetime
import re
import sys

import openpyxl
import pytest
import python_calamine
import xlsxwriter
import xlwt
from tables import k, rewrite, values, workbook

import thermcond._sheets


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


def test_a_reader_that_does_not_load_is_no_damaged_workbook(mistake, monkeypatch, tmp_path):
    (tmp_path / "python_calamine.py").write_text("raise ImportError('DLL load failed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "python_calamine")
    monkeypatch.delitem(sys.modules, "thermcond._sheets.workbook", raising=False)
    monkeypatch.delattr(thermcond._sheets, "workbook", raising=False)
    assert mistake("batch", "R134a", workbook([["T", "p"], [300, 1e5]])) == "thermcond: error: DLL load failed"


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
    for row in range(2, 5000):
        book.active.cell(row, row, 1)
    book.save("in.xlsx")
    assert "20,000,000 cells" in mistake("batch", "R134a", "in.xlsx")


def test_each_limit_is_named(batch, refused, mistake):
    assert "first 200 rows" in refused("title\n" * 250 + "T,p\n300,1e5\n")
    assert "within 100 lines" in batch('T,p,note\n300,1e5,"' + "line\n" * 120 + '"\n')[1]
    assert "the limit is 16,384" in refused("T,p" + "," * 16_383 + "\n300,1e5\n")
    assert values(batch("T,p" + "," * 16_382 + "\n300,1e5\n")[0]) == [k(T=300, P=1e5)]
    assert "and 18 more" in refused(",".join(f"c{i}" for i in range(30)) + "\n")
    assert "is a file, not a fluid (name the fluid first" in mistake("batch", "in.csv", "R134a")


KINDS = [
    *(7, -2.5, 1e-300, 1e20, True, "007", " padded ", "a & <b>", "=1+1", "süd\n€"),
    *(datetime.datetime(2026, 5, 3), datetime.datetime(2026, 5, 3, 10, 20, 30), datetime.time(10, 20)),
    datetime.timedelta(days=2, minutes=5),
]


def test_every_kind_of_cell_comes_through(batch):
    book = openpyxl.load_workbook(workbook([[], [None, "T", "p", "any"], *([None, 300, 1e5, x] for x in KINDS)]))
    book.active.cell(3 + KINDS.index("=1+1"), 4).data_type = "s"
    book.save("in.xlsx")
    batch("in.xlsx", "-o", "out.xlsx")
    written = list(openpyxl.load_workbook("out.xlsx").active.values)[1:]
    assert [(type(row[3]), row[3]) for row in written] == [(type(x), x) for x in KINDS]
    assert [row[4] for row in written] == [k(T=300, P=1e5)] * len(KINDS)
    sheet = python_calamine.load_workbook("out.xlsx").get_sheet_by_index(0, load_merged_cells=False)
    assert sheet.to_python(False)[7][3] == " padded "


def test_errors_and_what_would_take_all_memory(batch):
    assert batch(workbook([["T", "p", "note"], [300, 1e5, "#N/A"]]))[0][0]["note"] == "#N/A"
    workbook([["T", "p"], [300, 1e5]])
    rewrite(rb"</sheetData>", b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>')
    rows, err = batch("in.xlsx")
    assert values(rows) == [k(T=300, P=1e5), None] and "Row 1000000" in err
    with xlsxwriter.Workbook("in.xlsx") as book:
        (sheet := book.add_worksheet()).write_row(0, 0, ["T", "p"])
        sheet.write_row(1, 0, [300, 1e5])
    rewrite(rb'uniqueCount="2"', b'uniqueCount="99999999999999"')
    assert values(batch("in.xlsx")[0]) == [k(T=300, P=1e5)]


@pytest.mark.parametrize("value", [datetime.datetime(1, 1, 1), datetime.datetime(1899, 5, 3, 10), 10**15 + 1])
def test_a_cell_that_is_more_than_its_double(batch, value):
    assert batch(workbook([["T", "p", "note"], [300, 1e5, value]]))[0][0]["note"] == str(value)


def test_times_beside_negative_numbers(batch):
    rows, _ = batch(workbook([["clock", "T [C]", "p [bar]"], [datetime.time(10, 20), -10, 1]]))
    assert (rows[0]["clock"], values(rows)) == ("10:20:00", [k(T=263.15, P=1e5)])


STRICT = {
    b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
    b"schemas.openxmlformats.org/officeDocument/2006/rel": b"purl.oclc.org/ooxml/officeDocument/rel",
}
DIALECTS = {
    "Strict Open XML": (b"|".join(STRICT), lambda match: STRICT[match[0]]),
    "an East Asian date format": (rb'<xf numFmtId="14"', rb'<xf numFmtId="31"'),
    "cells without a place": (rb' r="[A-Z]*\d+"', b""),
    "a prefix": (rb"<(/?)(c|v|f|row)\b", rb"<\1x:\2"),
    "single quotes": (rb' ([rst])="(\w+)"', rb" \1='\2'"),
    "indented": (rb"(<c |<v>|</c>)", rb"\n  \1"),
    "UTF-16": (rb"(?s)^.*<sheetData.*", lambda match: match[0].decode().encode("utf-16")),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_percent_and_dates_as_other_programs_write_them(batch, dialect):
    day = datetime.datetime(2026, 5, 3)
    workbook([["T", "Q (%)", "day", "eta %"], [280, 1, day, 0.7]], {"B2": "0%", "C2": "mm-dd-yy", "D2": "0.0 %"})
    rewrite(*DIALECTS[dialect])
    rows, _ = batch("in.xlsx")
    assert (values(rows), rows[0]["day"], rows[0]["eta %"]) == ([k(T=280, Q=1)], str(day), "70%")


def test_an_xls_workbook(batch):
    sheet = (book := xlwt.Workbook()).add_sheet("log")
    for i, row in enumerate([["T [°C]", "Q [%]", "note"], [6.85, 100, "süd"]]):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    book.save("in.xls")
    rows, err = batch("in.xls")
    assert (values(rows), rows[0]["note"]) == ([k(T=280, Q=1)], "süd") and "shows 2% is read as 0.02" in err
