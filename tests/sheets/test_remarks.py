"""Rows that are no data, and rows that only look like them."""

import pytest
from tables import k, values, workbook

from thermcond._sheets import text

HEADER, DATA = "point,T [C],p [bar]\n", "1,5,3\n2,9,3.2\n"
EXPECTED = [k(T=278.15, P=3e5), k(T=282.15, P=3.2e5)]


@pytest.mark.parametrize("chunk", [8, 1 << 20])
def test_sums_and_means_keep_their_place_but_get_no_value(batch, monkeypatch, chunk):
    monkeypatch.setattr(text, "_CHUNK_CHARACTERS", chunk)
    footer = ",,\nAverage:,7,3.1\nStd. dev.,2.83,0.14\nSum,14,6.2\nmin,5,3\ncount,2,2\nEnd of export\n"
    rows, err = batch(HEADER + (DATA * 200 + "Mean,7,3.1\n") + DATA + footer)
    assert values(rows) == EXPECTED * 200 + [None] + EXPECTED + [None] * 6
    assert {row["status"] for row in rows} == {"OK", ""}
    assert "no data: 402 (Mean), 406 (Average:)" in err and err.count("\n") == 1


def test_a_summary_in_a_workbook(batch):
    rows, _ = batch(workbook([["n", "T [C]", "p [bar]"], [1, 5, 3], ["# paused"], [2, 9, 3.2], ["Mittelwert", 7, 3.1]]))
    assert values(rows) == [*EXPECTED, None]


@pytest.mark.parametrize(
    "labels", [("min", "mean", "max"), ("low", "nominal", "max"), ("mean",) * 3, ("#1", "#2", "#3")]
)
def test_cases_that_are_called_like_them_stay_data(batch, labels):
    lines = (f"{label},{state}\n" for label, state in zip(labels, ("5,3", "9,3.2", "70,12"), strict=True))
    assert values(batch(HEADER + "".join(lines))[0]) == [*EXPECTED, k(T=343.15, P=12e5)]


def test_a_row_that_is_commented_out(batch):
    assert values(batch(HEADER + "1,5,3\n#2,70,12\n3,9,3.2\n")[0]) == EXPECTED
    assert values(batch("T [C],p [bar]\n5,3\n#N/A,3\n#DIV/0!,3\n")[0]) == [EXPECTED[0], None, None]


@pytest.mark.parametrize("label", ["average", "std", "total"])
def test_a_case_between_the_others_is_no_summary(batch, label):
    rows, err = batch(f"T [C],p [bar],climate\n-10,1,cold\n70,12,warm\n5,3,{label}\n")
    assert values(rows)[2] == EXPECTED[0] and "counts as data" in err


def test_the_label_may_stand_in_any_column(batch):
    assert values(batch("T [C],p [bar],run\n5,3,a\n9,3.2,b\n7,3.1,Mean\n")[0]) == [*EXPECTED, None]


@pytest.mark.parametrize("numbers", ["0,1,2", "1,2,3", "(1),(2),(3)"])
def test_a_row_that_numbers_the_columns_is_no_state(batch, numbers):
    rows, err = batch(f"run,p [Pa],T [C]\n{numbers}\na,310000,41.5\nb,325000,43\n")
    assert values(rows) == [None, k(T=314.65, P=310e3), k(T=316.15, P=325e3)]
    assert rows[0]["status"] == "" and "row 2 numbers the columns" in err
    assert values(batch("T [K],p [Pa]\n1,2\n300,1e5\n")[0]) == [None, k(T=300, P=1e5)]


@pytest.mark.parametrize(
    "content",
    [
        "run,T [C],p [bar]\n1,2,3\na,20,10\n",
        "run,day,hour,T [C],p [bar]\n1,2,3,4,5\n1,1,1,20,10\n",
        "run,T [C],p [Pa]\n1,2,3\n1,20,1e6\n",
    ],
)
def test_what_tells_numbers_of_columns_from_a_state(batch, content):
    assert values(batch(content)[0]) == [None, k(T=293.15, P=10e5)]


@pytest.mark.parametrize("below", ["2,20,10\n3,21,10\n", "2,3,3\n3,10,4\n", "2,n/a,3\n"])
def test_a_state_that_happens_to_count_keeps_its_result(batch, below):
    rows, err = batch("i,T [C],p [bar]\n1,2,3\n" + below)
    assert values(rows)[0] == k(T=275.15, P=3e5) and "row 2 is read as data" in err


def test_a_table_may_start_at_zero_degrees_and_one_bar(batch):
    rows, err = batch("T [C],p [bar]\n0,1\n20,10\n")
    assert (rows[0]["status"], err) == ("OK", "")


def test_a_table_without_a_header_may_start_at_zero_degrees_and_one_bar(batch):
    options = "--column", "T=1", "--column", "p=2", "--unit", "T=C", "--unit", "p=bar"
    assert values(batch("0.0,1.0\n20.0,10.0\n", *options)[0]) == [k(T=273.15, P=1e5), k(T=293.15, P=10e5)]
