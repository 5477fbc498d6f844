"""Against the publications' check values, and against measurements."""

import csv

import numpy as np
import pytest
from support import RECORDS, fluid

import thermcond as tc
from thermcond._catalogue import fluid_file

CHECKS = [
    pytest.param(name, model, row, id=f"{name}-{model}-{i}")
    for name, record in RECORDS.items()
    for model, section in record.items()
    if isinstance(section, dict)
    for i, row in enumerate(section.get("check", []))
]


@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
@pytest.mark.parametrize(("name", "model", "row"), CHECKS)
def test_check_value(name, model, row, backend):
    given = {key: row[key] for key in ("T", "rho", "Q") if key in row}
    state = fluid(name, model=model, backend=backend).evaluate(**given, errors="ignore")
    assert state.conductivity == pytest.approx(row["conductivity"], rel=row["tolerance"])
    if "viscosity" in row:
        assert state.viscosity == pytest.approx(row["viscosity"], rel=row["tolerance"])


def test_the_data_files_hold_every_check_value():
    assert len(CHECKS) == 8 + 4 + 4 + 23 + 52 + 10 + 13


@pytest.mark.parametrize("name", RECORDS)
def test_data_file_follows_the_format(name):
    fluid_file.validate(RECORDS[name])
    assert RECORDS[name]["format"] <= fluid_file.FORMAT


def test_r1233zde_row_with_the_papers_own_equation_of_state():
    """Perkins, Huber & Assael 2017, Table 2, at 445 K; the inputs are those of Mondéjar's equation."""
    critical = tc.critical_enhancement(
        "R1233zd(E)",
        T=445.0,
        rho=168.52,
        cp=1529.29292,
        cv=1028.28131,
        viscosity=19.053e-6,
        drho_dp=1.06668188e-4,
        drho_dp_ref=2.89837141e-5,
        p_c=3.6237e6,
        rho_c=480.219,
    )
    state = tc.evaluate("R1233zd(E)", T=445.0, rho=168.52)
    background = state.dilute + state.residual
    assert round(background, 6) == 0.023992
    assert round(background + critical, 6) == 0.026141
    assert round(state.conductivity, 6) == 0.026049  # with today's equation of state and viscosity


def measured(folder, file):
    with open(folder / "measured" / file) as lines:
        return list(csv.DictReader(lines))


def deviations(rows, make):
    """Percent, by phase."""
    found = {}
    for row in rows:
        phase = row["phase"] if row["phase"] in ("liquid", "gas") else None
        value = make(row).conductivity(T=float(row["T_K"]), p=float(row["p_Pa"]), phase=phase, errors="ignore")
        found.setdefault(row["phase"], []).append(100 * (value / float(row["k_W_mK"]) - 1))
    return {phase: np.array(values) for phase, values in found.items()}


@pytest.mark.parametrize(
    ("file", "name", "count", "expected"),
    [
        ("perkins2011.csv", "R1234yf", 790, {"liquid": 0.27, "gas": 0.75}),
        ("perkins2011.csv", "R1234ze(E)", 903, {"liquid": 0.29, "gas": 1.11}),
        ("perkins2017.csv", "R1233zd(E)", 2404, {"liquid": 0.34, "gas": 1.27, "supercritical": 1.02}),
        ("perkins2016.csv", "R245fa", 1138, {"liquid": 0.47}),
    ],
)
def test_measured_points(shared_data, file, name, count, expected):
    rows = [row for row in measured(shared_data, file) if row["fluid"] == name]
    found = deviations(rows, lambda _: fluid(name))
    assert len(rows) == count
    assert {phase: round(np.abs(values).mean(), 2) for phase, values in found.items()} == expected


@pytest.mark.parametrize("model", [None, "entropy-scaling", "ecs", "yang2021"])
def test_mylonas_mixtures(shared_data, model):
    rows = [row for row in measured(shared_data, "mylona2019.csv") if model != "yang2021" or "R125" not in row["fluid"]]
    found = deviations(rows, lambda row: fluid(row["fluid"].replace("&", "[0.5]&") + "[0.5]", model=model))
    assert np.abs(found["liquid"]).mean() <= 4.0
    assert np.abs(found["gas"]).mean() <= 5.5


def test_r32_against_refprop():
    assert tc.conductivity("R32", T=279.774, Q=[0, 1]) == pytest.approx([0.14004, 0.012406], rel=0.05)
    assert tc.conductivity("R32", T=351.27, p=1e5) == pytest.approx(0.016673, rel=0.05)


def test_r407c_against_refprop():
    assert tc.conductivity("R407C.mix", p=502168, Q=[0, 1]) == pytest.approx([0.098076, 0.012238], rel=0.025)
    assert tc.conductivity("R407C.mix", p=502168, T=353.555) == pytest.approx(0.018264, rel=0.025)


def test_r410a_as_a_mixture_against_its_correlation():
    T = np.linspace(233, 298, 66)
    assert tc.conductivity("R410A.mix", T=T, Q=0) == pytest.approx(tc.conductivity("R410A", T=T, Q=0), rel=0.04)


def test_yangs_sample():
    value = tc.conductivity("R134a[0.504]&R1234yf[0.496]", model="yang2021", T=254.86, p=1.01e6)
    assert value == pytest.approx(0.0879, abs=0.001)


@pytest.mark.parametrize(
    ("first", "second", "fractions", "p_max", "unfitted", "under_yang"),
    [
        ("R1234yf", "R1234ze(E)", (0.3234, 0.6424), 12e6, 2.1, 2.7),
        ("R1234yf", "R134a", (0.3197, 0.6468), 12e6, 3.2, 3.9),
        ("R134a", "R1234ze(E)", (0.3337, 0.6628), 50e6, 3.2, 3.6),
    ],
)
def test_shifts_by_rowanes_interaction_parameters(first, second, fractions, p_max, unfitted, under_yang):
    """The expected figures are an independent implementation's, on its own sample of the paper's liquid range.

    The shift by the parameters hardly depends on that sample; the distance to another model does.
    """
    state = {"T": np.arange(200.0, 341, 20)[:, None], "p": np.linspace(2.5e6, p_max, 9), "errors": "ignore"}

    def values(**options):
        blends = [tc.Fluid({first: x, second: 1 - x}, basis="mole", **options) for x in fractions]
        return np.array([blend.conductivity(**state) for blend in blends])

    assert 100 * np.mean(1 - values() / values(interaction=0)) == pytest.approx(unfitted, abs=0.2)
    assert 100 * np.mean(1 - values() / values(model="yang2021")) == pytest.approx(under_yang, abs=0.75)
