"""Reading measurements, comparing and fitting."""

import json
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import fluid, largest_deviation

import thermcond as tc
from thermcond import lab
from thermcond.lab import _thermoml

pytestmark = pytest.mark.filterwarnings("ignore:.*beyond the model's stated range")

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


def simulated(name="R1234yf", T=None, p=None, noise=0.002):
    """Simulated measurements: CoolProp's values with seeded noise."""
    T = np.arange(250.0, 351, 20) if T is None else T
    T, p = (x.ravel() for x in np.meshgrid(T, np.geomspace(5e4, 2e7, 24) if p is None else p))
    values = PropsSI("L", "T", T, "P", p, name) * np.random.default_rng(0).normal(1, noise, T.size)
    return lab.Measurements(components=name, T=T, p=p, conductivity=values, source="simulated data")


def write_table(data, path="points.csv"):
    np.savetxt(
        path,
        np.c_[data.T - 273.15, data.p / 1e6, 1e3 * data.conductivity],
        delimiter=",",
        header="T (°C),p (MPa),k (mW/m/K)",
        encoding="utf-8",
    )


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


def test_statistics_are_rowanes():
    T, p, factors = [300, 310, 300, 400], [1e5, 1e5, 2e6, 5e6], np.array([0.01, -0.03, 0.02, 0.0])
    data = lab.Measurements(
        components="R1234yf", T=T, p=p, conductivity=PropsSI("L", "T", T, "P", p, "R1234yf") / (1 - factors)
    )
    statistics = lab.compare(data).statistics
    assert statistics["gas"] == pytest.approx((2, 2.0, -1.0, 3.0), abs=1e-4)
    assert (statistics["liquid"].points, statistics["supercritical"].points) == (1, 1)
    with pytest.raises(ValueError, match="other components"):
        lab.compare(data, fluid("R134a"))


def test_compare_on_the_papers_thermoml(cli, shared_data):
    status, out, err = cli("compare", shared_data / "thermoml/je200811n.xml", "--json", "--plot", "deviations.png")
    found = {
        each["components"][0]: {phase: (s["points"], round(s["aad"], 2)) for phase, s in each["phases"].items()}
        for each in json.loads(out)
    }
    assert status == 0
    assert "299 repeated rows" in err
    assert (found["R1234yf"]["liquid"], found["R1234yf"]["gas"]) == ((311, 0.27), (479, 0.75))
    assert (found["R1234ze(E)"]["liquid"], found["R1234ze(E)"]["gas"]) == ((452, 0.29), (451, 1.11))
    assert sum(phases["saturated liquid"][0] for phases in found.values()) == 26
    assert Path("deviations.png").stat().st_size > 10_000


def test_dohrns_pentanes(shared_data):
    pentane, isopentane, mixed = lab.read_measurements(shared_data / "thermoml/j.fluid.2007.07.059.xml")
    assert (len(pentane), len(isopentane), len(mixed)) == (12, 12, 36)
    assert mixed.x[0] == pytest.approx([0.3293, 0.6707])
    assert (
        lab.compare(pentane).statistics["gas"].aad
        < 2
        < 9
        < lab.compare(pentane, model="entropy-scaling").statistics["gas"].aad
    )


@pytest.mark.parametrize(
    ("file", "name", "options"),
    [
        ("perkins2011.csv", "R1234yf", {}),
        ("perkins2011.csv", "R1234ze(E)", {}),
        ("perkins2017.csv", "R1233zd(E)", {"terms": 6, "fit_qD": True}),
    ],
)
@pytest.mark.sweep
def test_refit_of_measured_points(shared_data, file, name, options):
    (data,) = lab.read_measurements(shared_data / "measured" / file, fluid=name)
    fit, published = lab.fit_correlation(data, **options), lab.compare(data)
    for phase, theirs in published.statistics.items():
        assert fit.comparison.statistics[phase].aad <= theirs.aad
        gap = (100 - fit.comparison.deviation) / (100 - published.deviation) - 1
        assert np.abs(gap[published.phase == phase]).max() < (0.01 if phase == "liquid" else 0.03)
    assert fit.left_out["liquid"].aad < 0.5
    assert fit.left_out["gas"].aad < 1.5
    if options:
        assert fit.parameters["qD_inverse"] == pytest.approx(0.598, rel=0.15)


def test_fit_recovers_the_published_coefficients_from_simulated_data():
    data = simulated(T=np.arange(250.0, 411, 11), p=np.r_[np.geomspace(5e4, 2e7, 24), np.linspace(3.6e6, 5.5e6, 12)])
    fit = lab.fit_correlation(data, fit_qD=True)
    # The paper reduces by 475.55 kg/m3, and the fit by the equation of state's 476.694.
    for name, value in {
        "A0": -0.0102778,
        "A1": 0.0291098,
        "B2,1": 0.0883226 * (476.694 / 475.55) ** 2,
        "qD_inverse": 0.5835,
    }.items():
        assert abs(fit.parameters[name] - value) < 3 * fit.standard_errors[name] < 0.3 * abs(value), name


@pytest.mark.parametrize("name", ["R1234yf", "Propylene", "R125", "Cyclopentane"])
def test_a_saved_fit_is_a_fast_fluid(tmp_path, name):
    scale = PropsSI("Tcrit", name) / 367.85
    data = simulated(name, T=scale * np.arange(250.0, 351, 20))
    fit = lab.fit_correlation(replace(data, uncertainty=0.01 * data.conductivity), weighted=True)
    fit.save(tmp_path / "fit.toml")
    loaded, stored = tc.Fluid(tmp_path / "fit.toml"), tomllib.loads((tmp_path / "fit.toml").read_text())
    assert loaded.backend == "compiled"
    values = loaded.conductivity(T=data.T, p=data.p)
    assert (values == fit.fluid.conductivity(T=data.T, p=data.p)).all()
    assert largest_deviation(values, PropsSI("L", "T", data.T, "P", data.p, name)) < 0.01
    assert (stored["format"], stored["fit"]["points"]) == (2, len(data))
    assert loaded.evaluate(T=scale * 360, p=1e5, errors="ignore").status is tc.Status.EXTRAPOLATED


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ({"T": [300.0]}, {}, "cannot determine A0"),
        ({"p": np.linspace(2e4, 1e5, 9)}, {}, "cannot determine .*B5"),
        ({"p": np.linspace(5e6, 2e7, 9)}, {}, "cannot determine the dilute gas"),
        ({"T": [280.0, 300.0], "p": [1e5, 5e6]}, {}, "4 points cannot determine 13"),
        ({}, {"fit_qD": True}, "cannot determine qD"),
        ({}, {"weighted": True}, "needs every point's uncertainty"),
    ],
)
def test_what_the_data_cannot_determine(data, options, words):
    with pytest.raises(ValueError, match=words):
        lab.fit_correlation(simulated(**data), **options)


def test_data_of_one_phase_fit_with_fewer_terms():
    vapour = lab.fit_correlation(simulated(p=np.linspace(2e4, 1.2e5, 9)), terms=1)
    assert vapour.fluid.evaluate(T=300, p=5e6, errors="ignore").status is not tc.Status.OK
    liquid = lab.fit_correlation(simulated(p=np.linspace(5e6, 2e7, 9)), terms=3, dilute_terms=0)
    assert liquid.comparison.statistics["liquid"].aad < 0.3
    assert liquid.fluid.evaluate(T=300, p=1e5, errors="ignore").status is tc.Status.EXTRAPOLATED


def simulated_mixture(p, kf=-0.05, kh=0.06):
    pair, T = ("R134a", "R1234yf"), np.tile(np.linspace(250, 330, 20), 2)
    x = np.repeat([[0.33, 0.67], [0.67, 0.33]], 20, axis=0)
    blends = [
        tc.Fluid(dict(zip(pair, row, strict=True)), basis="mole", interaction={pair: (kf, kh)}) for row in x[[0, -1]]
    ]
    values = np.concatenate([blend.conductivity(T=T[:20], p=p) for blend in blends])
    noise = np.random.default_rng(0).normal(1, 0.002, T.size)
    return lab.Measurements(components=pair, x=x, T=T, p=p, conductivity=values * noise, source="simulated data")


def test_interaction_parameters_from_simulated_data(tmp_path):
    data = simulated_mixture(5e6)
    for held, free, value in (({"kf": -0.05}, "kh", 0.06), ({"kh": 0.06}, "kf", -0.05)):
        fit = lab.fit_interaction(data, **held)
        assert abs(fit.parameters[free] - value) < 3 * fit.standard_errors[free] < 0.006
    # With another kf, another kh describes the same data just as well.
    other = lab.fit_interaction(data)
    assert other.comparison.deviation == pytest.approx(fit.comparison.deviation)
    assert "no data can determine both" in str(other)
    other.save(tmp_path / "pair.toml")
    assert lab.compare(data[:20], tc.Fluid(tmp_path / "pair.toml")).deviation == pytest.approx(
        fit.comparison.deviation[:20], abs=1e-9
    )
    with pytest.raises(ValueError, match=r"cannot determine kh: they give kh = \S+ \+/- \S+, .* mixed liquid"):
        lab.fit_interaction(simulated_mixture(5e4))


def test_from_table_to_eval_on_the_command_line(cli, mistake):
    write_table(simulated())
    assert "--fluid" in mistake("fit", "points.csv")
    assert "does not apply" in mistake("fit", "points.csv", "--fluid", "R1234yf", "--kf", "0")
    status, out, _ = cli("fit", "points.csv", "--fluid", "R1234yf", "-o", "fit.toml")
    assert status == 0
    assert "isotherms left out" in out
    result = json.loads(cli("eval", "fit.toml", "T=25C", "p=10bar", "--json")[1])
    assert result["conductivity"] == pytest.approx(PropsSI("L", "T", 298.15, "P", 1e6, "R1234yf"), rel=0.003)
    assert "liquid" in cli("compare", "points.csv", "--against", "fit.toml")[1]
