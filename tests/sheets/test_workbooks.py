"""Reading workbooks as spreadsheet programs save them."""

import re

import openpyxl
import pytest
from tables import k, rewrite, values, workbook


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


def test_each_limit_is_named(batch, refused, mistake):
    assert "first 200 rows" in refused("title\n" * 250 + "T,p\n300,1e5\n")
    assert "within 100 lines" in batch('T,p,note\n300,1e5,"' + "line\n" * 120 + '"\n')[1]
    assert "and 18 more" in refused(",".join(f"c{i}" for i in range(30)) + "\n")
    assert "is a file, not a fluid (name the fluid first" in mistake("batch", "in.csv", "R134a")
