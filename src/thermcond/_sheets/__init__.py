"""Reads and writes tables as people really save them: CSV, TSV, xlsx, xls and Parquet."""

from .._basics.extras import require

require("tables", "reading or writing a table")
