"""Measurements as labs publish them. The points are made up."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from CoolProp.CoolProp import PropsSI

from thermcond import lab
from thermcond.lab import _thermoml

pytestmark = pytest.mark.usefixtures("cli")  # for its empty folder
WEBBOOK_COLUMNS = {"Density": "kg/m3", "Therm. Cond.": "W/m*K"}


def element(tag, *children):
    return f"<{tag}>{''.join(map(str, children))}</{tag}>"


def by_number(number):
    return element("RegNum", element("nOrgNum", number))


def data_set(compounds, conditions, *, phases=("Liquid",), value="<nPropValue>0.09</nPropValue>", about=""):
    """One point of the first phase. Each condition is its kind, its value, and perhaps its compound and phase."""
    variables, row = [], []
    for number, (kind, x, *more) in enumerate(conditions, 1):
        compound, phase = (*more, "", "")[:2]
        identity = element("VariableID", element("VariableType", element("eAny", kind)), compound)
        where = element("VarPhaseID", element("eVarPhase", phase)) * bool(phase)
        variables.append(element("Variable", element("nVarNumber", number), identity, where))
        row.append(element("VariableValue", element("nVarNumber", number), element("nVarValue", x)))
    prop = element("ePropName", "Thermal conductivity, W/m/K"), element("PropPhaseID", element("ePropPhase", phases[0]))
    return element(
        "PureOrMixtureData",
        *(element("Component", compound) for compound in compounds),
        element("Property", "<nPropNumber>1</nPropNumber>", *prop, about),
        *(element("PhaseID", element("ePhase", phase)) for phase in phases),
        *variables,
        element("NumValues", *row, element("PropertyValue", "<nPropNumber>1</nPropNumber>", value)),
    )


def thermoml(*sets):
    names = [("sIUPACName", "1,1,1,2-tetrafluoroethane"), ("sCommonName", "R32"), ("sCommonName", "squalane")]
    compounds = [
        element("Compound", element("nCompIndex", 3 - i), by_number(i + 1), element(*name))
        for i, name in enumerate(names)
    ]
    Path("data.xml").write_text(element("DataReport", *compounds, *sets))
    return "data.xml"


R134A, R32, SQUALANE = map(by_number, (1, 2, 3))
AT = [("Temperature, K", 280), ("Pressure, kPa", 2000)]


@pytest.mark.parametrize("order", [1, -1])
def test_each_phase_has_its_own_composition(order):
    x = [("Mole fraction", 0.3, R32, "Liquid"), ("Mole fraction", 0.52, R32, "Gas")][::order]
    for phases, expected in ((("Liquid", "Gas"), 0.3), (("Gas", "Liquid"), 0.52)):
        (data,) = lab.read_measurements(thermoml(data_set([R134A, R32], [AT[0], *x], phases=phases)))
        assert dict(zip(data.components, data.x[0], strict=True)) == pytest.approx(
            {"R32": expected, "R134a": 1 - expected}
        )
    other_only = data_set([R134A, R32], [AT[0], ("Mole fraction", 0.5, R32, "Gas")], phases=("Liquid", "Gas"))
    with pytest.warns(lab.DataWarning, match="composition"), pytest.raises(ValueError, match="no thermal"):
        lab.read_measurements(thermoml(other_only))


def test_a_compound_by_its_index():
    (data,) = lab.read_measurements(thermoml(data_set([element("nCompIndex", 3)], AT)))
    assert data.components == ("R134a",)


def test_other_fluids_do_not_stop_the_reading(cli):
    oil = data_set([R134A, SQUALANE], [*AT, ("Mass fraction", 0.2, SQUALANE)])
    thermoml(oil, data_set([SQUALANE], AT), data_set([R134A], AT))
    status, out, err = cli("compare", "data.xml", "--json")
    assert (status, [each["components"] for each in json.loads(out)]) == (0, [["R134a"]])
    assert re.search(r"data set 1 is left out.*squalane.*\n.*1 points of squalane are left out", err)
    thermoml(oil, data_set([R32], [("Temperature, K", "warm")]), data_set([R134A], AT))
    assert cli("compare", "data.xml", "--fluid", "R134a")[::2] == (0, "")
    Path("points.csv").write_text("fluid,T,p,k\nsqualane,300,1e5,0.13\nR134a,280,2e6,0.09\n")
    status, out, err = cli("compare", "points.csv")
    assert status == 0 and out.startswith("R134a") and "squalane" in err


@pytest.mark.parametrize(
    ("tag", "stated", "about", "expected"),
    [
        ("CombinedUncertainty", "nCombExpandUncertValue", ("nCombUncertLevOfConfid", 95), 0.003),
        ("CombinedUncertainty", "nCombExpandUncertValue", ("nCombCoverageFactor", 3), 0.002),
        ("CombinedUncertainty", "nCombExpandUncertValue", ("nCombUncertLevOfConfid", 68.27), 0.006),
        ("CombinedUncertainty", "nCombStdUncertValue", ("nCombCoverageFactor", 3), 0.006),
        ("PropUncertainty", "nExpandUncertValue", ("nCoverageFactor", 1), 0.006),
        ("PropUncertainty", "nStdUncertValue", ("sUncertEvaluator", "Author"), 0.006),
    ],
)
def test_uncertainties_are_brought_to_95_percent(tag, stated, about, expected):
    value = element("nPropValue", 0.09) + element(tag, element(stated, 0.003))
    (data,) = lab.read_measurements(thermoml(data_set([R134A], AT, value=value, about=element(tag, element(*about)))))
    assert data.uncertainty == pytest.approx([expected], rel=1e-4)


def test_a_limit_is_no_measurement():
    limit = data_set([R134A], AT, value=element("PropLimit", element("nPropUpperLimitValue", 0.2)))
    with pytest.warns(lab.DataWarning, match="1 values of data set 1 .* limits"):
        (data,) = lab.read_measurements(thermoml(limit, data_set([R134A], AT)))
    assert data.conductivity.tolist() == [0.09]


def test_points_by_density():
    molar, expected = PropsSI(["Dmolar", "L"], "T", 280, "D", 1278, "R134a")
    kinds = {"Mass density, kg/m3": 1278, "Amount density, mol/m3": molar, "Specific volume, m3/kg": 1 / 1278}
    sets = [lab.read_measurements(thermoml(data_set([R134A], [AT[0], each])))[0] for each in kinds.items()]
    Path("points.csv").write_text(f"Temperature (K)\tDensity (mol/l)\tTherm. Cond. (W/m*K)\n280\t{molar / 1e3}\t0.09\n")
    for data in (*sets, *lab.read_measurements("points.csv", fluid="R134a")):
        assert lab.compare(data).deviation == pytest.approx([100 * (1 - expected / 0.09)], abs=1e-4)


def test_units_and_percent_signs_in_a_table():
    Path("points.csv").write_text("T [F],p [psia],k [Btu/(h ft F)],U\n70,150,0.048,1.5%\n71,150,0.048,0.001\n")
    (data,) = lab.read_measurements("points.csv", fluid="R134a")
    assert [data.conductivity[0], *data.uncertainty] == pytest.approx(1.730735 * np.array([0.048, 0.00072, 0.001]))
    book = openpyxl.Workbook()
    for row in (["T", "p", "k", "U (%)"], [280, 2e6, 0.09, 0.02], [281, 2e6, 0.09, 2]):
        book.active.append(row)
    book.active["D2"].number_format = "0%"
    book.save("points.xlsx")
    assert lab.read_measurements("points.xlsx", fluid="R134a")[0].uncertainty == pytest.approx([0.0018, 0.0018])


def test_bad_rows_are_skipped_on_request(cli, mistake):
    Path("points.csv").write_text("T,p,k\n280,2e6,0.09\n281,2e6,undefined\n282,2e6,0.09,1\n283,2e6,0.089\n")
    assert re.search("row 3: 'undefined'.*--skip-bad-rows", mistake("compare", "points.csv", "--fluid", "R134a"))
    with pytest.warns(lab.DataWarning, match="2 of 4 rows"):
        (data,) = lab.read_measurements("points.csv", fluid="R134a", skip_bad_rows=True)
    assert data.T.tolist() == [280, 283]
    assert cli("compare", "points.csv", "--fluid", "R134a", "--skip-bad-rows")[0] == 0


@pytest.mark.parametrize(("Q", "phase"), [(0, "liquid"), (1, "gas")])
def test_a_point_at_saturation_has_the_phase_of_its_value(cli, Q, phase):
    T = np.arange(260.0, 330, 10)
    p, k = PropsSI(["P", "L"], "T", T, "Q", Q, "R134a").T
    np.savetxt("points.csv", np.c_[T, p / 1e5, 1.01 * k], ["%g", "%.3f", "%.9f"], ",", header="T,p [bar],k")
    status, _, err = cli("compare", "points.csv", "--fluid", "R134a", "-o", "deviations.csv")
    assert status == 0 and "at saturation" in err
    rows = list(csv.DictReader(Path("deviations.csv").read_text().splitlines()))
    assert [row["phase"] for row in rows] == [phase] * 7
    assert [float(row["deviation [%]"]) for row in rows] == pytest.approx([100 * (1 - 1 / 1.01)] * 7, abs=0.01)
    assert [float(row["calculated [W/(m K)]"]) for row in rows] == pytest.approx(k, rel=1e-4)


THERMOML = """<?xml version="1.0"?>
<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">
<Compound><RegNum><nOrgNum>1</nOrgNum></RegNum>
<sCommonName>no such name</sCommonName><sCommonName>HFC-32</sCommonName></Compound>
<Compound><RegNum><nOrgNum>2</nOrgNum></RegNum><sStandardInChIKey>FXRLMCRCYDHQFW-UHFFFAOYSA-N</sStandardInChIKey></Compound>
<PureOrMixtureData>
<Component><RegNum><nOrgNum>1</nOrgNum></RegNum></Component><Component><RegNum><nOrgNum>2</nOrgNum></RegNum></Component>
<Property><nPropNumber>1</nPropNumber><ePropName>Viscosity, Pa*s</ePropName></Property>
<Property><nPropNumber>2</nPropNumber><ePropName>Thermal conductivity, W/m/K</ePropName>
<PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID></Property>
<Constraint><ConstraintID><ConstraintType><ePressure>Pressure, kPa</ePressure></ConstraintType></ConstraintID>
<nConstraintValue>3000</nConstraintValue></Constraint>
<Constraint><ConstraintID><ConstraintType><eComponentComposition>Mass fraction</eComponentComposition></ConstraintType>
<RegNum><nOrgNum>1</nOrgNum></RegNum></ConstraintID><nConstraintValue>0.689</nConstraintValue></Constraint>
<Variable><nVarNumber>1</nVarNumber><VariableID><VariableType><eTemperature>Temperature, K</eTemperature></VariableType>
</VariableID></Variable>
<NumValues><VariableValue><nVarNumber>1</nVarNumber><nVarValue>280</nVarValue></VariableValue>
<PropertyValue><nPropNumber>1</nPropNumber><nPropValue>0.0002</nPropValue></PropertyValue>
<PropertyValue><nPropNumber>2</nPropNumber><nPropValue>0.11</nPropValue>
<CombinedUncertainty><nCombExpandUncertValue>0.002</nCombExpandUncertValue></CombinedUncertainty></PropertyValue></NumValues>
</PureOrMixtureData></DataReport>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "shift_jis"])
def test_thermoml_mixture_with_constraints(tmp_path, encoding):
    text = THERMOML.replace('"1.0"', f'"1.0" encoding="{encoding}"').replace("no such name", "冷媒")
    (tmp_path / "made-up.xml").write_text(text, encoding)
    (data,) = lab.read_measurements(tmp_path / "made-up.xml")
    assert data.components == ("R1234yf", "R32")
    assert data.x[0] == pytest.approx([0.17075, 0.82925], abs=1e-4)  # R454B
    assert (data.T[0], data.p[0], data.conductivity[0], data.uncertainty[0], data.phase[0]) == (
        280,
        3e6,
        0.11,
        0.002,
        "liquid",
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<DataReport ", '<!DOCTYPE x [<!ENTITY a "b">]><DataReport ', "entities"),
        ("</DataReport>", "", "not well-formed"),
        ("DataReport", "html", "not ThermoML"),
        (">280<", ">warm<", "data set 1: nVarValue is 'warm'"),
        (">0.11<", ">-0.11<", "data set 1, point 1: the conductivity"),
        ("Thermal conductivity", "Density", "no thermal conductivity"),
    ],
)
def test_bad_thermoml(tmp_path, old, new, words):
    (tmp_path / "bad.xml").write_text(THERMOML.replace(old, new))
    with pytest.raises(ValueError, match=words):
        lab.read_measurements(tmp_path / "bad.xml")


def test_thermoml_size_limit(tmp_path):
    with open(tmp_path / "large.xml", "w") as file:
        file.write(THERMOML)
        file.truncate(_thermoml.LARGEST + 1)
    with pytest.raises(ValueError, match="50 MB"):
        lab.read_measurements(tmp_path / "large.xml")


def test_table_of_measurements(tmp_path):
    path = tmp_path / "points.csv"
    rows = "Fluid;T/K;p/bar;Phase;λ [mW/(m·K)];U (%)\nr-32;280,5;20;Liquid;140;1\nR32;280,5;20;L;140;1\n"
    rows += "R32;280;;saturated vapor;12,4;\n"
    path.write_text(rows + "R125[0.3]&R32[0.7];300;1;gas;13;2\n", "utf-8")
    with pytest.warns(lab.DataWarning, match="1 repeated rows of R32.*row 3"):
        pure, mixed = lab.read_measurements(path)
    assert pure.phase.tolist() == ["liquid", "saturated vapour"]
    assert pure.uncertainty[0] == pytest.approx(0.0014)
    assert (mixed.components, mixed.x.tolist(), mixed.p[0]) == (("R125", "R32"), [[0.3, 0.7]], 1e5)
    for bad, words in (
        ("R32;x;1;gas;13;", "row 5: 'x'"),
        ("R32;300;;gas;13;", "row 5: p must"),
        ("R32;300;1;solid;13;", "row 5: the phase"),
    ):
        path.write_text(rows + bad, "utf-8")
        with pytest.raises(ValueError, match=words):
            lab.read_measurements(path)


def test_series_side_by_side():
    Path("points.csv").write_text("T/K,p/MPa,k [mW/m/K],T/K,p/MPa,k [mW/m/K]\n280,2,90,300,3,81\n285,2,88,,,\n")
    with pytest.warns(UserWarning, match="T 2 from column 4"):
        (data,) = lab.read_measurements("points.csv", fluid="R134a")
    assert np.c_[data.T, data.p, data.conductivity].tolist() == [[280, 2e6, 0.09], [285, 2e6, 0.088], [300, 3e6, 0.081]]
    Path("points.csv").write_text("T,p,k,T,p,k\n280,2e6,0.09,300,3e6,\n")
    with pytest.warns(UserWarning, match="took"), pytest.raises(ValueError, match="row 2: '' in column 'k'"):
        lab.read_measurements("points.csv", fluid="R134a")
    Path("points.csv").write_text("T,p,k_exp [W/m/K],k_calc [W/m/K]\n280,2e6,0.09,0.091\n")
    with pytest.raises(ValueError, match="could each be conductivity"):
        lab.read_measurements("points.csv", fluid="R134a")


@pytest.mark.parametrize("is_aligned", [False, True])
def test_both_phases_of_a_saturation_table(cli, is_aligned):
    rows = [
        ["", "", "Liquid", "Vapor", "Liquid", "Vapor"],
        ["Temperature", "Pressure", "Density", "Density", "Therm. Cond.", "Therm. Cond."],
        ["(K)", "(kPa)", "(kg/m^3)", "(kg/m^3)", "(mW/m-K)", "(mW/m-K)"],
    ]
    for T in (260, 280, 300):
        p, rho, k = PropsSI(["P", "D", "L"], "T", T, "Q", [0, 1], "R134a").T
        rows.append([f"{x:#.5g}".replace(".", ",") for x in (T, p[0] / 1e3, *rho, *1e3 * k)])
    lines = ("".join(cell.ljust(13) for cell in row) if is_aligned else "\t".join(row) for row in rows)
    Path("table.txt").write_text("1: R134a: V/L sat. T=260 to 300 K\n\n" + "\n".join(lines))
    (found,) = json.loads(cli("compare", "table.txt", "--fluid", "R134a", "--json")[1])
    assert list(found["phases"]) == ["saturated liquid", "saturated vapour"]
    assert all(list(each.values())[0] == 3 and abs(list(each.values())[-1]) < 0.01 for each in found["phases"].values())


def test_a_mean_is_no_further_point():
    Path("points.csv").write_text("run,T,p,k\n1,280.1,2e6,0.0902\n2,280.3,2e6,0.0901\nMean,280.2,2e6,0.09015\nend\n")
    with pytest.warns(lab.DataWarning, match=r"no data: 4 \(Mean\)"):
        assert lab.read_measurements("points.csv", fluid="R134a")[0].T.tolist() == [280.1, 280.3]


def test_columns_of_fractions(cli):
    Path("points.csv").write_text("T,p,k,x_R32,x_R1234yf\n280,3e6,0.11,0.689,0.311\n")
    assert cli("compare", "points.csv", "--basis", "mass", "-o", "out.csv")[0] == 0
    (row,) = csv.DictReader(Path("out.csv").read_text().splitlines())
    assert [float(x) for x in row["mole_fractions"].split("&")] == pytest.approx([0.17075, 0.82925], abs=1e-4)  # R454B


def test_a_tables_options_do_nothing_to_thermoml(cli):
    status, _, err = cli("compare", thermoml(data_set([R134A], AT)), "--unit", "p=bar")
    assert status == 0 and "--unit has no effect" in err


def test_a_saturation_table_of_the_webbook():
    header, sides = ["Temperature (K)", "Pressure (MPa)"], "lv"
    header += [f"{name} ({side}, {unit})" for side in sides for name, unit in WEBBOOK_COLUMNS.items()]
    rows = [
        [T, PropsSI("P", "T", T, "Q", 0, "Propane") / 1e6]
        + [PropsSI(key, "T", T, "Q", "lv".index(side), "Propane") for side in sides for key in "DL"]
        for T in (250.0, 290.0)
    ]
    Path("sat.txt").write_text("\n".join("\t".join(map(str, row)) for row in (header, *rows)))
    (data,) = lab.read_measurements("sat.txt", fluid="Propane")
    assert list(data.phase) == ["saturated liquid"] * 2 + ["saturated vapour"] * 2
    assert data.conductivity.tolist() == [row[i] for i in (3, 5) for row in rows]


def test_a_grid_is_told_how_to_pass_its_points(mistake):
    body = "250,0.1186,0.01332\n270,0.1078,0.01539\n"
    Path("grid.csv").write_text("Propane\nConductivity [W/(m K)]\nT [K] / X [-],0.000,1.000\n" + body)
    names = re.findall("'(.*?)'", mistake("compare", "grid.csv", "--fluid", "propane").partition("name the columns")[2])
    Path("grid.csv").write_text(",".join(names[:3]) + "\n" + body)
    (data,) = lab.read_measurements("grid.csv", fluid="propane")
    assert list(data.phase) == ["saturated liquid"] * 2 + ["saturated vapour"] * 2
