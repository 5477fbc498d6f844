import numpy as np
import pytest
from older_papers import (
    GROSS_TABLE_II,
    GROSS_TABLE_III,
    MARRUCHO_ATMOSPHERIC,
    MARRUCHO_TABLE_1,
    MARRUCHO_TABLE_2,
    MARRUCHO_TABLE_4,
)
from support import largest_deviation

import thermcond as tc
from thermcond import marrucho

R365MFC = {"molar_mass": 0.148074, "Tc": 477.7, "pc": 3.489e6, "rho_c": 488.0}


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(
    ("name", "table", "Q", "bound"),
    [
        ("R123", GROSS_TABLE_II, 0, 0.015),
        ("R134a", GROSS_TABLE_II, 0, 0.0175),  # eq 4 misses one point by 1.7 %, though the paper says 1.5 %
        ("R123", GROSS_TABLE_III, 1, 0.015),
        ("R134a", GROSS_TABLE_III, 1, 0.015),
    ],
)
def test_gross_tables(name, table, Q, bound):
    theta, measured = table[name]
    assert largest_deviation(tc.conductivity(name, model="gross", T=np.add(theta, 273.15), Q=Q), measured) < bound


def test_gross_is_for_saturation_only():
    gross = tc.Fluid("R123", model="gross")
    p = gross.evaluate(T=323.15, Q=0).p
    assert gross.conductivity(p=p, Q=0) == pytest.approx(0.08389 - 2.6611e-4 * 50)
    assert gross.evaluate(T=280.0, Q=[0, 1], errors="ignore").status.tolist() == [0, tc.Status.EXTRAPOLATED]
    with pytest.raises(ValueError, match="saturation only"):
        gross.conductivity(T=300.0, p=1e6)


def test_marrucho_eq_5():
    T, p, measured = MARRUCHO_ATMOSPHERIC
    assert round(1e3 * rms(tc.conductivity("R365mfc", model="marrucho", T=T, p=p) - measured), 3) == 0.056
    with pytest.raises(tc.StateError, match="vapour only"):
        tc.conductivity("R365mfc", model="marrucho", T=340.0, Q=0)


def test_default_r365mfc_against_table_1():
    T, p, measured = MARRUCHO_TABLE_1
    assert largest_deviation(tc.conductivity("R365mfc", T=T, p=p, phase="gas"), measured) < 0.03


def test_vapour_pressure_and_density():
    T, p = MARRUCHO_TABLE_2
    assert round(100 * np.mean(np.abs(marrucho.antoine(T) / p - 1)), 3) == 0.039
    assert round(100 * np.mean(np.abs(marrucho.wagner(T) / p - 1)), 2) == 0.08  # the paper states 0.034
    T, rho = MARRUCHO_TABLE_4
    assert round(rms(marrucho.rackett(T) - rho), 1) == 4.0  # the paper states 3.8
    assert round(marrucho.acentric_factor(), 3) == 0.233


@pytest.mark.parametrize(("f_int", "expected"), [(1.32, 0.28), ("diffusion", 0.42)])
def test_dilute_gas_prediction(f_int, expected):
    T, _, measured = MARRUCHO_ATMOSPHERIC
    predicted = marrucho.dilute_conductivity(T, cp0=marrucho.joback_cp0(T), f_int=f_int, **R365MFC)
    assert round(1e3 * rms(predicted - measured), 2) == expected


def test_no_number_outside_an_equations_domain():
    for equation in (marrucho.antoine, marrucho.wagner, marrucho.rackett):
        assert np.isnan(equation([-1.0, 500.0, np.nan])).all()
    with pytest.raises(ValueError, match="kg/mol"):
        marrucho.dilute_conductivity(300, cp0=130, **R365MFC | {"molar_mass": 148})
    with pytest.raises(ValueError, match="CAS"):
        marrucho.joback_cp0(300, "0-00-0")
