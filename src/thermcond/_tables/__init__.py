"""Reads and writes tables as people really save them: CSV, TSV, xlsx and Parquet."""

from .._extras import require

require("tables", "reading or writing a table")
