import ctypes
import json
import lzma
import struct
from pathlib import Path

import numpy as np
import pytest
from c_library import Opened, library, sealed, tables_start
from CoolProp.CoolProp import PropsSI
from questions import MIXED, tube
from support import ROOT, fluid

import thermcond as tc
from thermcond._kernel import kernel

OPENERS = pytest.mark.parametrize("opener", [tc.load, Opened], ids=["load", "tc_open"])


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "sound.tcf"
    fluid("R1234yf", reference="IIR").compile(("T", "Q"), ("p", "h", "liquid.conductivity")).save(path)
    return path.read_bytes()


@pytest.fixture
def file_of(tmp_path):
    def write(data):
        (path := tmp_path / "my function.tcf").write_bytes(data)
        return path

    return write


def with_record(data, change):
    record = json.loads(data[32 : tables_start(data)])
    text = json.dumps(change(record)).encode()
    text += b" " * (-(32 + len(text)) % 64)
    return sealed(data[:16] + struct.pack("<QQ", 32 + len(text), 0) + text + data[tables_start(data) :])


@pytest.mark.parametrize(
    ("inputs", "options"),
    [(("h", "p"), {"fill": True}), (("h", "p", "x_R32"), {"basis": "mass", "rtol": np.float32(1e-3)})],
)
def test_a_loaded_function_is_the_same_and_saves_the_same_bytes(inputs, options, tmp_path):
    own = fluid("R454C", reference="ASHRAE")
    function, given = own.compile(inputs, MIXED, **options), (tube(own, 6e5, 9), 6e5, 0.3)[: len(inputs)]
    function.save(path := tmp_path / "Kältemittel 冷媒.tcf")
    before, loaded = path.read_bytes(), tc.load(str(path))
    assert (loaded.inputs, loaded.outputs, repr(loaded)) == (inputs, MIXED, repr(function))
    np.testing.assert_array_equal(loaded(*given), function(*given))
    loaded.save(path)
    assert path.read_bytes() == before
    assert Opened(path).height == len(MIXED)


def test_a_file_needs_neither_coolprop_nor_the_fluids_file(tmp_path, python):
    (own := tmp_path / "own.toml").write_bytes((ROOT / "tests/data/format1-pure.toml").read_bytes())
    function = tc.Fluid(own).compile(("T", "p"), ["conductivity"])
    function.save(tmp_path / "own.tcf")
    own.unlink()
    code = "import sys, thermcond as tc; print(tc.load('own.tcf')(260, 1e6), 'CoolProp' in sys.modules)"
    assert python(code, THERMCOND_CACHE_DIR=tmp_path / "empty") == f"{function(260, 1e6)} False"


def test_a_failed_save_keeps_what_was_there(tmp_path):
    function = fluid("R32").compile(("T", "Q"), ["p"])
    for path, words in ((tmp_path, "not a plain file"), (tmp_path / "no" / "f.tcf", "folder does not exist")):
        with pytest.raises(ValueError, match=words):
            function.save(path)
    assert not list(tmp_path.iterdir())


@OPENERS
def test_a_file_that_is_cut_short(opener, sound, file_of):
    for size in (1, 7, 8, 31, 32, 33, 1000, tables_start(sound), len(sound) - 1):
        with pytest.raises(ValueError, match=r"cannot open .*my function\.tcf: it is cut short"):
            opener(file_of(sound[:size]))


@OPENERS
def test_a_damaged_file(opener, sound, file_of):
    for place in (*range(8, 33), 1000, tables_start(sound), len(sound) - 1):
        with pytest.raises(ValueError, match="damaged|cut short"):
            opener(file_of(sound[:place] + bytes([sound[place] ^ 0x10]) + sound[place + 1 :]))
    with pytest.raises(ValueError, match="damaged"):
        opener(file_of(sound + b"\n"))


@OPENERS
def test_a_foreign_file(opener, sound, file_of):
    as_text = sound.replace(b"\r\n", b"\n")
    for data in (b"T,p\n300,1e5\n", b"\0" * 5000, b"\x89PNG\r\n\x1a\n" + sound[8:], as_text):
        with pytest.raises(ValueError, match="it is not a saved property function"):
            opener(file_of(data))
    with pytest.raises(ValueError, match="it is empty"):
        opener(file_of(b""))


@OPENERS
def test_a_huge_file_is_refused_unread(opener, sound, file_of):
    path = file_of(sound[:24] + struct.pack("<Q", 2**30 + 1))
    with path.open("r+b") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(ValueError, match="larger than 1 GiB"):
        opener(path)
    path.unlink()


def test_no_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        tc.load(tmp_path / "none.tcf")
    for path, words in ((tmp_path / "%s%n.tcf", "%s%n.tcf: No such file"), (tmp_path, "directory|denied")):
        with pytest.raises(ValueError, match=words):
            Opened(path)


def test_a_message_stays_in_its_buffer():
    for size in (0, 1, 12):
        error = ctypes.create_string_buffer(b"x" * 20)
        assert library.tc_open(b"none.tcf", error, size) is None
        assert error.raw[:20] == (b"cannot open "[: size - 1] + b"\0" if size else b"").ljust(20, b"x")


@pytest.mark.parametrize("table_format", [0, 999])
def test_other_tables_are_converted_as_the_message_says(table_format, sound, file_of):
    path = file_of(sealed(sound[:12] + struct.pack("<I", table_format) + sound[16 : tables_start(sound)] + b"other"))
    with pytest.raises(ValueError, match=f"format {table_format}, and this library reads format 1") as refusal:
        Opened(path)
    eval(str(refusal.value).rpartition(" with ")[2], {"thermcond": tc, "path": path})
    assert path.read_bytes() == sound


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda record: record | {"format": 99}, "upgrade thermcond"),
        (lambda record: record | {"outputs": ["colour"]}, "no output 'colour'"),
        (lambda record: record | {"inputs": [1, 2]}, "cannot start with 1"),
        (lambda record: record | {"fluid": record["fluid"] | {"definition": "{}"}}, "record is not valid"),
        (lambda record: [], "record is not valid"),
    ],
)
def test_a_record_that_is_not_ours(change, words, sound, file_of):
    with pytest.raises(ValueError, match=words):
        tc.load(file_of(with_record(sound, change)))


def test_tables_that_are_cut_or_longer_behind_the_checksum(sound, file_of):
    start = tables_start(sound)
    for data in (*(sound[:size] for size in range(start, len(sound), 4999)), sound[:-1], sound + b"\0" * 4):
        with pytest.raises(ValueError, match="tables are not valid near byte"):
            Opened(file_of(sealed(data)))


WRONG_INDICES = """if True:
    import sys, numpy as np, thermcond as tc
    from pathlib import Path
    from c_library import Opened, sealed
    from thermcond._functions import saved

    name, options, state = eval(sys.argv[1])
    outputs = "T", "conductivity", "liquid.viscosity", "surface_tension", "drho_dh_p", "status"
    tables = tc.Fluid(name, reference="IIR").compile(tuple(state), outputs, fill=True, **options)._tables()
    words, rng, opened = np.frombuffer(tables, np.int32, len(tables) // 4), np.random.default_rng(0), 0
    for place in rng.choice(np.flatnonzero((words > 0) & (words < 2000)), 150):
        kept, words[place] = words[place], rng.choice([0, -1, words[place] + 1, 1499, 70000, 2**31 - 1])
        saved.write(Path("wrong.tcf"), {}, tables)
        words[place] = kept
        try:
            function = Opened("wrong.tcf")
        except ValueError as error:
            assert "not valid" in str(error)
            continue
        opened += 1
        for call in function.jacobian, function.call_many:
            assert set(call([list(state.values())] * 4)[-1]) <= set(tc.Status)
    print(opened)
"""


@pytest.mark.parametrize(
    "case",
    [
        ("R218", {"rtol": 1e-6}, {"T": 280.0, "Q": 0.0}),
        ("R454C", {"basis": "mass"}, {"p": 6e5, "h": 3e5, "x_R32": 0.3}),
    ],
    ids=lambda case: case[0],
)
def test_wrong_indices_behind_the_checksum_crash_nothing(case, python):
    """.ci/fuzz-library does this at length."""
    assert 0 < int(python(WRONG_INDICES, repr(case), PYTHONPATH=Path(__file__).parents[1])) < 100


def test_a_file_of_format_1(file_of):
    """If the library fails here, the tables have changed, and need a new TABLE_FORMAT."""
    path = file_of(lzma.decompress((ROOT / "tests/data/saved-function-1.tcf.xz").read_bytes()))
    function, state = tc.load(path), [273.15, 0.0]
    assert function.outputs == ("p", "h", "liquid.conductivity", "vapour.viscosity", "surface_tension")
    expected = [PropsSI(key, "T", 273.15, "Q", key == "V", "R1234yf") for key in "PHLVI"]
    expected[1] = 200e3
    np.testing.assert_allclose(function(*state), expected, 2e-6)
    if kernel.table_format != 1:
        function.save(path)
    np.testing.assert_allclose(Opened(path).call([state, [273.15, 1e-13]])[0], [expected] * 2, 2e-6)
