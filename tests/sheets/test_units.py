"""The units of a table's columns: the right value, or a message that says why not."""

import json
import re

import pytest
from CoolProp.CoolProp import PropsSI
from tables import BTU_CONDUCTIVITY, PSI, k, values


def test_the_unit_option_always_wins(batch):
    options = "--column", "T=T_out_r", "--column", "p=p_out_r"
    content = "T_out_r,p_out_r\n350,1000000\n"
    assert "read as Rankine" in batch(content, *options)[1]
    for rows, err in (batch(content, *options, "--unit", "T=K"), batch(content)):
        assert (float(list(rows[0].values())[2]), err) == (k(T=350, P=1e6), "")
    assert "read as °F" in batch("T_f,p [bar]\n40,12\n")[1]
    rows, err = batch("T_f,p [bar]\n40,12\n", "--unit", "T=C")
    assert (values(rows), err) == ([k(T=313.15, P=12e5)], "")
    rows, err = batch("T [C],p [bar]\n300,12\n", "--unit", "T=K")
    assert values(rows) == [k(T=300, P=12e5)] and "against its own name" in err


@pytest.mark.parametrize(
    ("fluid", "content", "option", "T", "p"),
    [
        ("R134a", "T [C],p\n30,1200\n", "p=kPa", 303.15, 12e5),
        ("R134a", "T,p [bar]\n176,15\n", "T=F", 353.15, 15e5),
        ("R290", "T,p [bar]\n88,20\n", "T=C", 361.15, 20e5),
    ],
)
def test_a_bare_column_with_unlikely_numbers(batch, fluid, content, option, T, p):
    assert f"--unit {option}" in batch(content, fluid=fluid)[1]
    rows, err = batch(content, "--unit", option, fluid=fluid)
    assert (values(rows), err) == ([k(fluid, T=T, P=p)], "")


@pytest.mark.parametrize(("fluid", "T"), [("Water", 280), ("CO2", 225), ("Nitrogen", 90), ("R290", 235)])
def test_ordinary_si_numbers_get_no_warning(batch, fluid, T):
    assert batch(f"T,p\n{T},2e6\n", fluid=fluid)[1] == ""


def test_the_scale_of_an_enthalpy(batch):
    content = "p [psia],h [Btu/lb]\n150,40\n"
    assert re.search("the IIR one.*--reference", batch(content)[1])
    rows, err = batch(content, "--reference", "ashrae")
    h = 40 * 2326 + PropsSI("H", "T", 233.15, "Q", 0, "R134a")
    assert (values(rows), err) == ([k(P=150 * PSI, H=h)], "")


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("p [psig]", ()),
        ("Gauge pressure (psi)", ()),
        ("p", ("--unit", "p=psig")),
        ("P_dis_psig_avg", ("--column", "p=P_dis_psig_avg")),
        ("Pdis(PSIG)mean", ("--column", "p=Pdis(PSIG)mean", "--unit", "p=psi")),
    ],
)
def test_a_gauge_pressure_needs_the_atmosphere(batch, refused, name, options):
    content = f"T [C],{name}\n80,120\n"
    assert "--atmosphere" in refused(content, *options)
    assert values(batch(content, *options, "--atmosphere", "14.2psi")[0]) == [k(T=353.15, P=134.2 * PSI)]
    assert "add its unit" in refused(content, *options, "--atmosphere", "14.2")


def test_molar_units(batch):
    assert values(batch("Temperature (K)\tDensity (mol/l)\n300\t0.04\n")[0]) == [k(T=300, Dmolar=40)]
    h = PropsSI("Hmolar", "T", 300, "P", 1e5, "R134a")
    assert values(batch(f"p (MPa),Enthalpy (kJ/mol)\n0.1,{h / 1e3}\n")[0]) == [k(T=300, P=1e5)]
    webbook = "Temperature (K)\tPressure (MPa)\tDensity (mol/l)\tEntropy (J/mol*K)\tPhase\n300\t1\t11.8\t115\tliquid\n"
    assert values(batch(webbook)[0]) == [k(T=300, P=1e6)]


def test_output_units(batch, cli, mistake):
    p, conductivity, h, viscosity = PropsSI(["P", "L", "H", "V"], "T", 273.15, "Q", 0, "R134a")
    head, units, row = cli("table", "R134a", "T=32F", "--output-units", "ip")[1].splitlines()
    assert units.split()[:2] == ["F", "psia"]
    assert [float(x) for x in row.split()[1:3]] == pytest.approx([p / PSI, conductivity / BTU_CONDUCTIVITY], rel=1e-5)
    options = "--fields", "p,h,viscosity,rho,phase", "--output-units", "metric,p=psig", "--atmosphere", "1bar"
    (row,), _ = batch("T,Q\n273.15,0\n", *options)
    found = [float(row[name]) for name in ("p [psig]", "h [kJ/kg]", "viscosity [uPa s]")]
    assert (found, row["phase"]) == (pytest.approx([(p - 1e5) / PSI, h / 1e3, viscosity * 1e6]), "LIQUID")
    assert "rho" in row
    result = json.loads(cli("eval", "R134a", "T=0C", "Q=0", "--json", "--output-units", "T=F,cp=J/mol/K")[1])
    assert (result["T"], result["units"]["T"], result["p"]) == (pytest.approx(32), "F", pytest.approx(p))
    assert result["cp"] == pytest.approx(PropsSI("Cpmolar", "T", 273.15, "Q", 0, "R134a"))
    assert "unknown unit" in mistake("eval", "R134a", "T=0C", "Q=0", "--output-units", "p=F")


def test_a_number_that_overflows_in_si(batch, mistake):
    content = "T [C],p [bar],k\n5,3,0.01\n5,1e308,0.01\n"
    assert [row["status"] for row in batch(content)[0]] == ["OK", "INVALID"]
    assert "row 3: p and rho must be finite" in mistake("compare", "in.csv", "--fluid", "R134a")


@pytest.mark.parametrize("name", ["p_e", "p_g", "p_ü"])
def test_a_symbol_that_may_mean_gauge_gets_a_warning(batch, name):
    assert "is read as an absolute pressure" in batch(f"T [C],{name} [bar]\n25,5.8\n")[1]
    assert "absolute pressure" not in batch(f"T [C],{name} [bara]\n25,5.8\n")[1]
