"""Each row's states, phase and fluid: the right value, or a message that says why not."""

import pytest
from CoolProp.CoolProp import PropsSI
from tables import PSI, k, values


@pytest.mark.parametrize(
    ("unit", "size", "form"),
    [("bar", 1e5, ".3f"), ("bar", 1e5, ".1f"), ("kPa", 1e3, ".0f"), ("psia", PSI, ".1f"), ("Pa", 1, ".3e")],
)
def test_a_rounded_saturation_pressure_fixes_no_phase(batch, unit, size, form):
    temperatures = [278.15, 288.15, 298.15, 308.15, 318.15]
    lines = [f"{T - 273.15:.0f},{PropsSI('P', 'T', T, 'Q', 0, 'R134a') / size:{form}}\n" for T in temperatures]
    content = f"T [C],p [{unit}]\n" + "".join(lines)
    rows, err = batch(content)
    assert values(rows) == [None] * 5
    assert "rounding" in err and "--phase liquid" in err
    liquid = values(batch(content, "--phase", "liquid")[0])
    assert liquid == pytest.approx(PropsSI("L", "T", temperatures, "Q", 0, "R134a"), rel=1e-3)
    assert None not in values(batch(content, "--exact")[0])


def test_a_rounded_saturation_temperature_and_set_points(batch):
    rows, _ = batch("T [C],p [kPa]\n39.39,1000.00\n38,1000\n41,1000\n30,770.5\n")
    assert values(rows) == [None, k(T=311.15, P=1e6), k(T=314.15, P=1e6), k(T=303.15, P=770.5e3)]


def test_a_phase_column(batch):
    content = "T [C],p [bar],Phase\n30,7.702,Sat. liquid\n30,7.702,vapor\n30,9,\n150,50,supercritical\n150,1,vapor\n"
    rows, err = batch(content)
    saturated = pytest.approx(PropsSI("L", "T", 303.15, "Q", [0, 1], "R134a"), rel=1e-4)
    assert values(rows)[:2] == saturated
    assert (values(rows)[2:], err) == ([k(T=303.15, P=9e5), k(T=423.15, P=5e6), k(T=423.15, P=1e5)], "")
    assert "--phase gas decides" in batch(content, "--phase", "gas")[1]
    assert values(batch(content.replace("Phase", "side"), "--column", "phase=side")[0])[:2] == saturated
    assert "'warm-up', which is no phase" in batch("T,p,phase\n300,1e5,warm-up\n")[1]
    rows, err = batch("T,p,phase\n250,2e6,gas\n")
    assert values(rows) == [None] and "does not exist" in err
    rows, err = batch("T [C],p [bar],phase\n30,7.65,two-phase\n")
    assert (values(rows), rows[0]["status"]) == ([None], "TWO_PHASE") and "stated as two-phase" in err


def test_each_rows_own_fluid(batch):
    content = "Refrigerant,T [C],p [bar]\nR290,20,25\nr-134a,20,25\n,20,25\nbrine,20,25\nx.toml,20,25\nCO2,20,25\n"
    assert '--column "fluid=Refrigerant"' in batch(content)[1]
    rows, err = batch(content, "--column", "fluid=refrigerant")
    propane, own, co2 = (k(name, T=293.15, P=25e5) for name in ("R290", "R134a", "CO2"))
    assert values(rows) == [propane, own, own, None, None, co2]
    assert "2 INVALID. Row 5: brine is a brine" in err
    assert batch("fluid,T,p\nHFC-134a,300,1e5\n")[1] == ""


def test_a_constant_and_a_quality_named_x(batch, refused):
    assert "--constant Q=0" in refused("T [C]\n5\n")
    assert values(batch("T [C]\n5\n10\n", "--constant", "Q=0")[0]) == [k(T=278.15, Q=0), k(T=283.15, Q=0)]
    assert values(batch("T [C],p\n5,n/a\n", "--constant", "p=10bar")[0]) == [k(T=278.15, P=1e6)]
    assert "--column Q=x" in refused("T [C],x\n5,1\n")
    assert values(batch("T [C],x\n5,1\n", "--column", "Q=x")[0]) == [k(T=278.15, Q=1)]
    assert "no pair" in refused("T,h\n300,4e5\n", "--column", "T=T", "--column", "h=h")


@pytest.mark.parametrize(
    ("header", "labels", "options"),
    [
        ("T_suc [C],p_suc [bar],T_dis [C],p_dis [bar],P_el [W]", ("suc", "dis"), ()),
        ("T1_C,p1_bar,T2_C,p2_bar,T_amb_C", ("1", "2"), ()),
        ("Inlet temp (°C),Inlet pressure (bar),Outlet temp (°C),Outlet pressure (bar),n", ("inlet", "outlet"), ()),
        ("a [C],b [bar],c [C],d [bar],e", ("x", "y"), ("--state", "x:T=a,p=b", "--state", "y:T=c,p=d")),
    ],
)
def test_several_states_in_a_row(batch, header, labels, options):
    rows, _ = batch(f"Rig 2\n{header}\n5,3,70,12,900\n", *options)
    assert [values(rows, f"conductivity_{label}") for label in labels] == [[k(T=278.15, P=3e5)], [k(T=343.15, P=12e5)]]
    assert rows[0][f"status_{labels[1]}"] == "OK"


def test_one_of_several_states(batch, refused):
    content = "T_suc [C],p_suc [bar],T_dis [C],p_dis [bar]\n5,3,70,12\n"
    rows, err = batch(content, "--state", "dis")
    assert (list(rows[0])[4:], err) == (["conductivity_dis", "status_dis"], "")
    assert "label 'oil'" in refused(content, "--state", "oil")
    assert values(batch("T_amb [C],p_amb [bar]\n20,1\nT,p\n300,1e6\n")[0]) == [k(T=300, P=1e6)]


def test_the_digits_of_a_near_azeotrope_fix_no_quality(batch):
    bubble, dew = PropsSI("P", "T", 283.15, "Q", [0, 1], "R410A")
    rows, err = batch(f"T [C],p [kPa]\n10,{(bubble + dew) / 2e3:.1f}\n", "--fields", "h,Q", fluid="R410A")
    assert (values(rows, "Q"), values(rows, "h")) == ([None], [None]) and "no phase or quality" in err
    p = PropsSI("P", "T", 283.15, "Qmass", 0.5, "R407C.mix")
    rows, _ = batch(f"T [C],p [kPa]\n10,{p / 1e3:.1f}\n", "--fields", "Q", fluid="R407C.mix")
    assert values(rows, "Q") == [pytest.approx(0.5, abs=1e-3)]


def test_a_table_that_hugs_the_saturation_line(batch):
    pressures = PropsSI("P", "T", [263.15, 283.15, 303.15], "Q", 0, "R134a") * [1.004, 1.002, 0.997]
    content = "T [C],p [kPa]\n" + "".join(f"{20 * i - 10},{p / 1e3:.1f}\n" for i, p in enumerate(pressures))
    assert "--phase liquid or --phase gas" in batch(content)[1]
    assert batch(content, "--phase", "liquid")[1] == batch(content + "80,500\n")[1] == ""


def test_a_grid_of_round_numbers_is_exact(batch):
    grid = [(T, p) for T in (-10, 0, 10, 40) for p in (0.2, 0.3, 0.4, 1.0)]
    rows, err = batch("T [C],p [MPa]\n" + "".join(f"{T},{p}\n" for T, p in grid))
    assert (values(rows), err) == ([k(T=T + 273.15, P=p * 1e6) for T, p in grid], "")
    logged = "T [C],p [MPa]\n" + "10.1,0.4\n20.3,0.4\n21.9,0.4\n22.0,0.4\n24.6,0.4\n29.0,0.4\n"
    assert values(batch(logged)[0])[0] is None


def test_a_pseudo_pure_fluid_names_the_mixture_that_goes_lower(batch):
    content = "T [K],p\n190,1e6\n"
    assert "R410A.mix goes lower" in batch(content, fluid="R410A")[1]
    rows, _ = batch(content, "--fields", "rho", fluid="R410A.mix")
    assert values(rows, "rho") == [pytest.approx(PropsSI("D", "T", 190, "P", 1e6, "R410A.mix"), rel=1e-6)]
