"""Every model over its whole range, and the choice between models."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import (
    FULL_MODELS,
    RECORDS,
    fluid,
    largest_deviation,
    largest_kink,
    single_phase_states,
    some_then_all,
    substance,
)

import thermcond as tc
from thermcond import Status


@pytest.mark.parametrize(("name", "model"), some_then_all(FULL_MODELS, ["R1234yf", "CO2", "R32", "R410A", "Water"]))
def test_whole_range(name, model):
    subject = fluid(name, model=model)
    limits, thermo = subject.model.range, substance(subject)
    cricondentherm = thermo.saturation["T_top"]
    T = np.linspace(limits.T_min, limits.T_max, 240)[:, None]

    p = np.geomspace(1e-3, limits.p_max, 120)
    state = subject.evaluate(T=T, p=p, errors="ignore")
    between_lines = np.isin(state.status, [Status.TWO_PHASE, Status.PHASE_UNKNOWN]) & (not thermo.is_pure)
    # Only a solid, or a liquid denser than the stated limit, may be without a value.
    p_densest = PropsSI("P", "T|liquid", T[:, 0], "D", min(limits.rho_max, 1e4), thermo.coolprop_name)[:, None]
    is_too_dense = (p > p_densest) & (limits.rho_max < np.inf)
    excused = (state.status == Status.INVALID) & (is_too_dense | ((0.5 * cricondentherm > T) & bool(thermo.melting)))
    assert ((state.status <= Status.EXTRAPOLATED) | between_lines | excused).all()
    ok = state.status == Status.OK
    for field in ("conductivity", "viscosity", "dilute"):
        assert (getattr(state, field)[ok] > 0).all(), field

    saturated = subject.evaluate(
        T=np.linspace(limits.T_min, min(cricondentherm - 0.5, limits.T_max), 2000), Q=[[0], [1]], errors="ignore"
    )
    assert (saturated.status <= Status.EXTRAPOLATED).all()
    assert largest_kink(saturated.conductivity) < 1e-4

    reduced = np.r_[np.geomspace(1e-7, 0.02, 300, endpoint=False), np.linspace(0.02, 3.6, 900)]
    # The enhancement diverges at the critical point, and ends at T_ref with an infinite slope, as eq 10 has it.
    away = (np.abs(T[:, 0] - cricondentherm) > 2) & (np.abs(T[:, 0] - subject.model.T_ref) > 8)
    surface = subject.evaluate(T=T, rho=thermo.rho_mass_reducing * reduced, errors="ignore")
    ok = surface.status == Status.OK
    # Friend et al. divide a term by the saturated density, whose slope is infinite at the critical point.
    has_no_cusp = (np.abs(T - cricondentherm) > 5) | ((name, model) != ("Methane", "correlation"))
    for values, bound in (
        (np.where(ok & has_no_cusp, surface.dilute + surface.residual, np.nan), 1e-4),
        (np.where(ok & away[:, None], surface.conductivity, np.nan), 2e-3),
    ):
        assert max(largest_kink(values[:, :300]), largest_kink(values[:, 300:]), largest_kink(values.T)) < bound


@pytest.mark.parametrize("name", ["R32", "R124", "R227ea", "R236fa", "R115", "R218"])
def test_thin_vapours_by_corresponding_states(name):
    subject = fluid(name, model="ecs")
    T = np.linspace(subject.model.range.T_min, 0.95 * substance(subject).T_reducing, 200)[:, None]
    state = subject.evaluate(T=T, rho=subject.evaluate(T=T, Q=1).rho * np.linspace(0, 1, 500))
    assert largest_kink(state.dilute + state.residual) < 1e-5
    assert (state.residual[:, 0] == 0).all()


def test_the_jump_detector_finds_a_jump():
    x = np.linspace(1, 2, 500)
    assert largest_kink(np.exp(5 * x)) < 1e-9
    assert largest_kink(x + 0.01 * (x > 1.5)) > 4e-3


@pytest.mark.parametrize(
    ("name", "model"),
    [("R32", None), ("R365mfc", None), ("R134a", "yang2021"), ("R1336mzz(Z)", None), ("R1132a", None)],
)
def test_back_ends_agree_for_every_form(name, model):
    T, p = single_phase_states(name, 1000)
    compiled, reference = (
        fluid(name, model=model, backend=backend).evaluate(T=T, p=p, errors="ignore")
        for backend in ("compiled", "coolprop")
    )
    assert largest_deviation(compiled.conductivity, reference.conductivity) < 1e-9
    assert largest_deviation(compiled.viscosity, reference.viscosity) < 1e-9


@pytest.mark.parametrize(
    ("name", "default"),
    [
        *(("R134a", "correlation"), ("R1336mzz(Z)", "correlation"), ("R365mfc", "ecs"), ("R1336mzz(E)", "ecs")),
        *(("R32", "entropy-scaling"), ("R22", "ecs"), ("R454B", "anchored"), ("R513A", "ecs")),
    ],
)
def test_default_model(name, default):
    assert fluid(name).model.name == default


def test_n_pentane_has_its_correlation():
    assert tc.conductivity("n-Pentane", T=400, p=1e5) == pytest.approx(
        PropsSI("L", "T", 400, "P", 1e5, "n-Pentane"), rel=1e-4
    )


@pytest.mark.parametrize("name", ["R1132(E)", "R1130(E)", "MD2M", "Neopentane"])
def test_a_prediction_warns_once(name):
    with pytest.warns(tc.PredictionWarning, match="prediction: .* so it takes the .*curve of") as caught:
        predicted = tc.Fluid(name)
        values = [predicted.conductivity(T=280.0, Q=Q) for Q in (0, 1, 0)]
    assert len(caught) == 1
    assert predicted.model.is_prediction
    assert values[0] > values[1] > 0


def test_a_missing_model_lists_the_others():
    with pytest.raises(ValueError, match="no model 'gross'; it has entropy-scaling, ecs"):
        tc.Fluid("R32", model="gross")


def test_uncertainty_is_the_authors_figure_or_nan():
    assert tc.evaluate("R1234yf", T=300, p=1e5).uncertainty == 0.03
    assert np.isnan(tc.evaluate("R1234yf", T=369, rho=475).uncertainty)
    assert np.isnan(tc.evaluate("R1234yf", T=450, p=1e5, errors="ignore").uncertainty)
    assert tc.evaluate("R1233zd(E)", T=[300, 330, 520], p=[1e6, 1e5, 1e5]).uncertainty.tolist() == [0.01, 0.04, 0.05]
    assert np.isnan(tc.evaluate("R32", model="ecs", T=300, p=1e5).uncertainty)
    assert fluid("R32").model.uncertainty_is_ours and not fluid("R1234yf").model.uncertainty_is_ours


def test_nitrogens_uncertainty_and_range_are_those_of_the_abstract():
    T, p = [300, 100, 300, 600, 1100], [1e5, 5e6, 1e7, 1e7, 1e5]
    state = fluid("Nitrogen").evaluate(T=T, p=p, errors="ignore")
    np.testing.assert_array_equal(state.uncertainty, [0.01, 0.03, 0.022, 0.04, np.nan])
    assert state.status[-1] == Status.EXTRAPOLATED


def test_only_figures_checked_against_their_source_count_as_the_authors():
    theirs = {
        name
        for name, record in RECORDS.items()
        for section in record.values()
        if isinstance(section, dict) and "uncertainty" in section and not section.get("uncertainty_is_ours")
    }
    assert theirs == {"Air", "Argon", "Nitrogen", "Oxygen", "R1233zd(E)", "R1234yf", "R1234ze(E)"}


def test_range_is_the_papers():
    model = fluid("R1233zd(E)").model
    assert (model.range.T_min, model.range.T_max, model.range.p_max) == (195.15, 550, 100e6)
    assert "Perkins" in model.publication
    assert set(RECORDS) <= set(tc.fluids())
