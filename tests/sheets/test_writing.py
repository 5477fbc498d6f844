"""What a table holds is still there in the output."""

from codecs import BOM_UTF8
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from tables import workbook


def test_one_decimal_mark_in_the_output(batch):
    rows, _ = batch("T [C];p [bar];flow;note;day\n20,5;10,2;1.001,25;a,b;01.02.2026\n")
    assert list(rows[0].values())[:5] == ["20.5", "10.2", "1001.25", "a,b", "01.02.2026"]
    assert batch("T [C];p [bar];flow\n20;10;1,25\n")[0][0]["flow"] == "1.25"
    assert batch('T [C],p [bar],runs\n20.5,10,"1,2"\n')[0][0]["runs"] == "1,2"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "utf-8"])
def test_a_file_gets_the_byte_order_mark_that_excel_needs(encoding, batch):
    Path("in.csv").write_text("T [°C],p [bar]\n20,10\n", encoding)
    batch("in.csv", "-o", "out.csv")
    assert Path("out.csv").read_bytes().startswith(BOM_UTF8 * (encoding != "utf-8") + "T [°C],".encode())
    assert next(iter(batch("in.csv")[0][0])) == "T [°C]"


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
