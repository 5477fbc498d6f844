import CoolProp.CoolProp as CP
import pytest
from support import RECORDS

import thermcond as tc
from thermcond import _catalogue


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        *(("r-134a", "R134a"), ("HFC-134a", "R134a"), ("811-97-2", "R134a"), ("HEOS::R134a", "R134a")),
        *(("R1234zeE", "R1234ze(E)"), ("R1234ze", "R1234ze(E)"), (" r1234ZE(z) ", "R1234ze(Z)")),
        *(("R290", "Propane"), ("R744", "CO2"), ("R717", "Ammonia"), ("R600a", "Isobutane"), ("Novec 649", "Novec649")),
        *(("R454B", "R454B"), ("r-454b.MIX", "R454B"), ("R410A", "R410A"), ("R410A.mix", "R410A.mix")),
    ],
)
def test_spellings(typed, name):
    assert _catalogue.recipe(typed).name == name


@pytest.mark.parametrize("record", RECORDS.values(), ids=RECORDS)
def test_a_name_that_coolprop_knows_means_the_same(record):
    for alias in [record["coolprop"], *CP.get_aliases(record["coolprop"])]:
        assert _catalogue.recipe(alias).name == record["name"]


@pytest.mark.parametrize(
    ("typed", "near"),
    [
        ("R1234", "R1234yf, R1234ze"),
        ("R1336mzz", r"R1336mzz\(E\), R1336mzz\(Z\)"),
        ("R454", "R454A"),
        ("amonia", "Ammonia"),
        ("", "fluids"),
    ],
)
def test_unknown_names_get_near_matches(typed, near):
    with pytest.raises(ValueError, match=near):
        tc.Fluid(typed)


def test_what_is_no_name():
    with pytest.raises(TypeError):
        tc.Fluid(134)
    with pytest.raises(ValueError, match="backend"):
        tc.Fluid("R134a", backend="tables")


def test_import_and_listing_need_neither_coolprop_nor_an_extra(python):
    code = (
        "import sys, thermcond, thermcond._cli; thermcond.fluids();"
        "heavy = 'CoolProp', 'scipy', 'pandas', 'pyarrow', 'matplotlib', 'thermcond.lab';"
        "print([name for name in heavy if name in sys.modules])"
    )
    assert python(code) == "[]"


def test_mass_fractions_are_those_of_ashrae_34():
    assert tc.Fluid("R454C").mass_fractions == pytest.approx({"R32": 0.215, "R1234yf": 0.785}, abs=1e-7)
    assert tc.Fluid("R32").mass_fractions == {"R32": 1.0}
    blends = tc.Fluid({"R32": [0.0, 0.689], "R1234yf": [1.0, 0.311]}, basis="mass")
    assert blends.mass_fractions["R32"] == pytest.approx([0.0, 0.689], abs=1e-12)


@pytest.mark.parametrize(
    "name", ["PropyleneGlycol", "ethylene glycol", "MEG-30%", "MPG[0.3]", "Water[0.7]&MEG[0.3]", "CaCl2", "seawater"]
)
def test_brines_stay_with_coolprop(name):
    with pytest.raises(ValueError, match="brines stay with CoolProp"):
        tc.Fluid(name)
