from concurrent.futures import ThreadPoolExecutor

import pytest
from CoolProp.CoolProp import PropsSI

CODE = """if True:
    import sys, thermcond as tc
    print(tc.conductivity(sys.argv[1], p=1e6, h=5e5).hex(), "CoolProp" in sys.modules)
"""


def test_a_cache_never_changes_a_result(python, tmp_path):
    def run(folder=tmp_path / "cache"):
        return python(CODE, "R454B", THERMCOND_CACHE_DIR=folder).split()

    with ThreadPoolExecutor(2) as pool:  # two processes write at once
        first, second = pool.map(lambda _: run(), range(2))
    value = first[0]
    assert second[0] == value
    assert run() == [value, "False"]

    files = sorted((tmp_path / "cache").glob("*/*"))
    assert [path.suffix for path in files] == [".json"] * 3
    assert "coolprop-8." in files[0].parent.name
    contents = [path.read_bytes() for path in files]
    files[0].write_bytes(contents[0].replace(b"1", b"2"))
    files[1].write_bytes(contents[1][:-100])
    files[2].write_bytes(contents[0])
    assert run() == [value, "True"]
    assert [path.read_bytes() for path in files] == contents

    (tmp_path / "file").touch()
    assert run(tmp_path / "file" / "unwritable") == [value, "True"]


def test_a_changed_coolprop_is_neither_cached_nor_overruled(python, tmp_path):
    code = """if True:
        import CoolProp.CoolProp as CP, thermcond as tc
        CP.set_reference_state("R134a", "NBP")
        print(tc.evaluate("R134a", p=1e5, h=CP.PropsSI("H", "T", 300, "P", 1e5, "R134a")).T)
    """
    folder = tmp_path / "cache"
    assert float(python(code, THERMCOND_CACHE_DIR=folder)) == pytest.approx(300)
    assert not folder.exists()
    expected = PropsSI("L", "P", 1e6, "H", 5e5, "R134a")
    assert float.fromhex(python(CODE, "R134a", THERMCOND_CACHE_DIR=folder).split()[0]) == pytest.approx(expected)
    from_cache_first = "import thermcond as tc; tc.conductivity('R134a', p=1e5, h=4e5)\n"
    assert float(python(from_cache_first + code, THERMCOND_CACHE_DIR=folder)) == pytest.approx(300)
