"""What is fuzzed. Each target takes bytes, and may write files in the present folder."""

import io
import json
import linecache
import traceback
import zipfile
from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl

import thermcond as tc
from thermcond import _catalogue
from thermcond._basics import units
from thermcond._cli import options
from thermcond._dropin import fluid_names, keys
from thermcond._sheets import batch, names, parquet, workbook, workbook_writer  # noqa: F401
from thermcond._sheets.columns import Choices
from thermcond._sheets.groups import Job
from thermcond._sheets.source import Reading
from thermcond.lab import _reading

PACKAGE = Path(tc.__file__).parent
SHEET = "xl/worksheets/sheet1.xml"


class Target(NamedTuple):
    run: Callable[[bytes], object]
    seeds: Callable[[], Iterable[bytes]]
    words: list[str]


def is_ours(error: Exception) -> bool:
    """A ValueError from one of our own `raise` statements, and not from a library or an unpacking that failed."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    line = linecache.getline(last.filename, last.lineno or 0)
    return isinstance(error, ValueError) and Path(last.filename).is_relative_to(PACKAGE) and "raise " in line


def _attempt(call: Callable[[], object]) -> None:
    try:
        call()
    except ValueError as error:
        cause = error.__cause__
        # The table reader names the file in whatever a library says of it, which may hide a slip of ours.
        is_slip = isinstance(cause, ValueError) and type(cause) is ValueError and not is_ours(cause)
        if not is_ours(error) or (
            is_slip and "_sheets/source" in traceback.extract_tb(error.__traceback__)[-1].filename
        ):
            raise


def check(target: Target, data: bytes) -> None:
    _attempt(partial(target.run, data))


@cache
def _workbook() -> dict[str, bytes]:
    book = openpyxl.Workbook()
    for row in (["In", None, "Out"], ["T [C]", "p [bar]"] * 2, [5, 3.5, 70, "12"], ["Mean", True, "=A3"]):
        book.active.append(row)
    book.active["A3"].number_format, book.active["B3"].number_format = "0%", "yyyy-mm-dd"
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@cache
def _fluid(name: str) -> tc.Fluid:
    return tc.Fluid(name)


def _made(fluid: str | dict) -> tc.Fluid:
    return _fluid(fluid) if isinstance(fluid, str) else tc.Fluid(fluid, basis="mass")


def table(data: bytes) -> None:
    """The first byte picks the command and its options. A sheet's XML is put into a workbook."""
    mode, content, source = data[0] if data else 0, data[1:], Path("table")
    if content.startswith(b"<worksheet"):
        with zipfile.ZipFile(source, "w") as archive:
            for name, part in (_workbook() | {SHEET: content}).items():
                archive.writestr(name, part)
    else:
        source.write_bytes(content)
    choices = [
        Choices(),
        Choices(atmosphere=1e5),
        Choices(basis="mass", components=("R1234yf", "R32")),
        Choices({"T": "2"}, {"p": "bar", "1": "C"}),
    ][mode % 4]
    if mode & 4:
        _reading.read(source, "R134a", Reading(choices, skips_bad_rows=bool(mode & 8)))
    else:
        output = Path(("out.csv", "out.csv", "out.parquet", "out.xlsx")[mode >> 3 & 3])
        batch.add_fields(Job(_fluid("R134a"), _made, ["conductivity", "Q"]), str(source), output, Reading(choices))


TABLES = [
    "n;T [°C];p [bar];k [mW/m/K];U;phase\n1;5,5;3,2;12;1%;gas\n2;9;3;12;;l\nMean;7;3,1;12;;\nend\n",
    '# rig, T, p\n"t","T_suc","P_suc","T_dis","P_dis"\n"s","C","psig","C","kPa"\n'
    '"","Avg","Avg","Avg","Avg"\n1,5,30,70,900\n',
    "              Liquid Vapor\nTemperature   Therm. Cond. Therm. Cond.\n"
    "(K)           (W/m-K)      (W/m-K)\n280           0.09         0.01\n",
    "T\tp\tk\tT\tp\tk\n280\t2e6\t0.09\t300\t2e6\t0.08\n285\t2e6\t0.09\t\t\t\n",
    'sep=,\nT,p,k,x_R32,x_R1234yf,fluid\n5 °C,3 bar,0.01,0.3,0.7,R32\n"6 C",3 barg,"0,01",30%,70%,R32&R125\n',
    "T[i] p in MPa (low) Q\n1 2 3\n",
    "p [MPa],h [kJ/kg]\n0.3,400\n",
]


def _table_seeds() -> Iterable[bytes]:
    contents = [*(text.encode() for text in TABLES), TABLES[0].encode("utf-16"), _workbook()[SHEET]]
    contents.append(contents[-1].replace(b"<f>A3</f>", b""))
    return [bytes([mode]) + content for content in contents for mode in (0, 1, 2, 4, 14, 16, 24)]


def unit(data: bytes) -> None:
    text, quantities = data[1:].decode(errors="surrogateescape"), [*units.SI_UNITS, "conductivity", "time", "length"]
    quantity = quantities[data[0] % len(quantities) if data else 0]
    _attempt(lambda: units.parse(quantity, text))
    _attempt(lambda: units.from_si(quantity, 1.0, text, units.Context(0.1, 1e5)))
    _attempt(lambda: options.value_range(quantity, text))
    for each in names.NAMES:
        names.readings(each, [text])


def name(data: bytes) -> None:
    """As far as a fluid's components, and the keys of CoolProp's interface. A file's name is not followed."""
    text = data.decode(errors="surrogateescape")
    keys.output(text), keys.input_(text)
    if "[" in text or "::" in text:  # CoolProp is asked about any other name, and its answer is kept on disk
        fluid_names.fluid_named(text)
    if ".toml" not in text.lower():
        _catalogue.recipe(text)


WITH_FORMULA = """
format = 2
name = "fuzzed"
coolprop = "R134a"
[correlation]
publication = "none"
[correlation.equations]
dilute = 0.01
A = [0.5, -2.0, 3.0]
residual = """
FORMULAS = [
    "poly(rho / 500, A) * T**-1.5",
    "sum(A * exp(-A * s)) + neufeld(T / 300)",
    "if_positive(Z - 1, max(0, cp0), 2)",
]


def fluid_file(data: bytes) -> None:
    """Few changes leave a file valid, so bytes that start with = are a formula in a sound one."""
    if data.startswith(b"="):
        data = (WITH_FORMULA + json.dumps(data[1:].decode(errors="replace"), ensure_ascii=False)).encode()
    (path := Path("fluid.toml")).write_bytes(data)
    fluid = tc.Fluid(path)
    state = fluid.evaluate(T=np.array([250.0, 300.0, 400.0]), p=np.array([[1e5], [5e6]]), errors="ignore")
    assert (state.conductivity[state.status == tc.Status.OK] > 0).all()


def _file_seeds() -> Iterable[bytes]:
    chosen = [PACKAGE / "data" / "fluids" / f"{stem}.toml" for stem in ("R1234yf", "R32", "R124", "R365mfc", "R152a")]
    stored = (Path(__file__).parents[2] / "tests" / "data").glob("*.toml")
    return [path.read_bytes() for path in (*chosen, *stored)] + [f"={each}".encode() for each in FORMULAS]


TARGETS = {
    "tables": Target(
        table,
        _table_seeds,
        [
            "T",
            "p",
            "Q",
            "k",
            "[C]",
            " bar",
            "psig",
            "%",
            "Mean",
            "Sum",
            "# ",
            "1e308",
            "inf",
            "1.234",
            '"',
            "  ",
            "x_R32",
        ],
    ),
    "units": Target(
        unit,
        lambda: [bytes([i]) + text.encode() for i, text in enumerate(["-20:60:10C", "3barg", "1mol/l", "p (g) [bar]"])],
        ["kJ/kg", "1e308", "1e-320", ":", "°", "psig", "degree_Celsius", " in ", "T_", "[i]", "gauge", "mol"],
    ),
    "names": Target(
        name,
        lambda: [b"HEOS::R454B.mix", b"R32[0.7]&R125[0.3]|mass", b"hfo-1234ze(E)", b"d(D)/d(H)|P", b"T|liquid"],
        ["::", "&", "[", "]", "|mass", ".mix", "R32", "R410A", "1e999", "1e-320", "REFPROP", "Water", "0.5"],
    ),
    "files": Target(
        fluid_file,
        _file_seeds,
        ["poly(", "sum(", "max(", "if_positive(", "neufeld(", "**", "1e299", "1e-300", "0", "rho", "[]", "-", "exp("],
    ),
}
