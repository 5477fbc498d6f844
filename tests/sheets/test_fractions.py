"""A composition in each row."""

from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from tables import k, values

import thermcond as tc

STATE = "T [K],p [kPa]"


def density(share, basis="mass"):
    """CoolProp's, for so much R32 in R1234yf."""
    moles = np.array([share, 1 - share]) / ([PropsSI("M", "R32"), PropsSI("M", "R1234yf")] if basis == "mass" else 1)
    x = moles[0] / moles.sum()
    return pytest.approx(PropsSI("D", "T", 300, "P", 3e5, f"R32[{x}]&R1234yf[{1 - x}]"), rel=1e-6)


@pytest.mark.parametrize(
    ("names", "cells", "fluid"),
    [
        ("x_R32,x_R1234yf", "0.25,0.75", "R454B"),
        ("R1234yf [%],R32 [%]", "75,25", "R32&R1234yf"),
        ("x(R32),z_HFO-1234yf", "25%,75%", "R32&R1234yf"),
        ("fraction of R32,other", "0.25,3", "R32&R1234yf"),
        ("R32 (%),other", "25,3", "R32&R1234yf"),
    ],
)
@pytest.mark.parametrize("basis", ["mass", "mole"])
def test_columns_of_fractions(batch, names, cells, fluid, basis):
    rows, err = batch(f"{STATE},{names}\n300,300,{cells}\n", "--basis", basis, "--fields", "rho", fluid=fluid)
    assert values(rows, "rho") == [density(0.25, basis)]
    assert f"R32's {basis} fraction" in err


def test_each_row_has_its_own(batch):
    lines = [
        "300,300,0.25,0.75",
        "300,300,0.5,0.3",
        "300,300,,1",
        "30,300,0.5,0.5",
        "300,300,0.333,0.666",
        "300,300,90,10",
    ]
    content = f"{STATE},x_R32,x_R1234yf\n" + "\n".join(lines)
    options = "--basis", "mass", "--fields", "rho,conductivity,cp", "--output-units", "cp=J/mol/K"
    rows, err = batch(content, *options, fluid="R32&R1234yf")
    assert values(rows, "rho") == [density(0.25), None, None, None, density(1 / 3), density(0.9)]
    blend = tc.Fluid({"R32": 0.25, "R1234yf": 0.75}, basis="mass")
    assert values(rows)[0] == pytest.approx(blend.conductivity(T=300, p=3e5), rel=1e-7)
    assert values(rows, "cp [J/mol/K]")[0] == pytest.approx(blend.flash(T=300, p=3e5).cp * blend.molar_mass)
    assert "Row 3: its fractions" in err and "Row 5: at T=30 K" in err


def test_the_basis_is_never_guessed(batch, mistake):
    assert "--basis mass or --basis mole" in batch(f"{STATE},w_R32,w_R1234yf\n300,300,0.25,0.75\n")[1]
    assert "--basis" in mistake("batch", "R32&R1234yf", "in.csv")
    assert "--basis mole needs" in mistake("batch", "R32&R1234yf", "in.csv", "--basis", "mole")
    assert "not the components named" in mistake("batch", "R32&R125", "in.csv", "--basis", "mass")


def test_other_names_with_an_ampersand_are_no_mixtures(batch, tmp_path):
    own = tmp_path / "R&D.toml"
    own.write_bytes((Path(tc.__file__).parent / "data/fluids/R134a.toml").read_bytes())
    for fluid in ("BICUBIC&HEOS::R134a", own):
        assert values(batch(f"{STATE}\n300,300\n", fluid=fluid)[0]) == [k(T=300, P=3e5)]
