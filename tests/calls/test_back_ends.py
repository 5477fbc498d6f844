"""Pure and pseudo-pure fluids against CoolProp, and the two back ends against each other."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from support import PERKINS, RECORDS, fluid, largest_deviation, log_uniform, single_phase_states, some_then_all

import thermcond as tc

SAME_MODELS = [
    *(
        "R134a",
        "R123",
        "R125",
        "R152a",
        "R161",
        "Water",
        "Air",
        "Argon",
        "Oxygen",
        "Toluene",
        "Benzene",
        "Ethanol",
        "R245fa",
        "CO2",
        "Ammonia",
        "Propane",
        "Propylene",
        "n-Butane",
    ),
    *("Isobutane", "Novec649", "Nitrogen", "R404A", "R407C", "R410A", "R507A"),
    *("Cyclopentane", "Cyclohexane", "n-Heptane", "SF6", "Isopentane", "Ethylene", "n-Hexane", "R23", "Ethane"),
    *("Methane", "n-Octane", "n-Nonane", "n-Decane", "n-Undecane", "n-Dodecane", "Hydrogen", "Parahydrogen", "Xenon"),
    *("Tetrahydrofuran", "Ethylbenzene", "o-Xylene", "m-Xylene", "p-Xylene"),
]
CASES = some_then_all([(name, 2000) for name in PERKINS + SAME_MODELS], [*PERKINS, "R134a", "CO2", "R410A", "Water"])
CASES += some_then_all([(name, 100_000) for name in PERKINS], [])


def assert_agree(name, expected, **state):
    """Where CoolProp's own value is negative, far below a model's range, we must have none."""
    ours = fluid(name, model="correlation").evaluate(**state, errors="ignore")
    physical = np.isfinite(expected) & (expected > 0)  # its inf is a failure of its own solvers
    assert physical.mean() > 0.9
    assert (ours.status[expected <= 0] == tc.Status.INVALID).all()
    assert largest_deviation(ours.conductivity[physical], expected[physical]) < 1e-6
    reference = fluid(name, model="correlation", backend="coolprop").evaluate(**state, errors="ignore")
    assert (reference.status == ours.status).all()
    # Next to its zero, a dilute-gas polynomial has no relative accuracy.
    clear = physical & (ours.conductivity > 1e-4)
    for field in ("conductivity", "T", "rho", "cv"):
        assert largest_deviation(getattr(ours, field)[clear], getattr(reference, field)[clear]) < 1e-9, field


@pytest.mark.parametrize(("name", "size"), CASES)
def test_single_phase_pairs(name, size):
    coolprop = RECORDS[name]["coolprop"]
    T, p = single_phase_states(name, size, PropsSI("Ttriple", coolprop) if name in PERKINS else None)
    # CoolProp's flash leaves out solids and a blend's dome. It also finds a few false roots at huge densities.
    rho = PropsSI("D", "T", T, "P", p, coolprop)
    sound = rho < min(
        fluid(name).model.range.rho_max if name not in PERKINS else np.inf, 4.2 * PropsSI("rhocrit", coolprop)
    )
    assert sound.mean() > 0.93
    if name == "Methane":  # we leave out the scaled equation that the paper has for this box
        sound &= (np.abs(T / 190.551 - 1) > 0.03) | (np.abs(rho / 162.66 - 1) > 0.25)
    T, p, rho = T[sound], p[sound], rho[sound]
    expected, h = PropsSI(["L", "H"], "T", T, "D", rho, coolprop).T
    assert_agree(name, expected, T=T, rho=rho)
    assert_agree(name, expected, T=T, p=p)
    assert_agree(name, expected, p=p, h=h)


@pytest.mark.parametrize(("name", "size"), CASES)
def test_saturated_pairs(name, size):
    coolprop, rng = RECORDS[name]["coolprop"], np.random.default_rng(2)
    Tc, T_triple = PropsSI("Tcrit", coolprop), PropsSI("Ttriple", coolprop)
    T = np.r_[rng.uniform(T_triple, Tc - 0.5, size // 2), Tc - log_uniform(rng, 0.5, min(30, Tc - T_triple), size // 2)]
    Q = rng.integers(0, 2, size).astype(float)
    expected, p, rho, h = PropsSI(["L", "P", "D", "H"], "T", T, "Q", Q, coolprop).T
    known = np.isfinite(expected)
    assert known.mean() > 0.9
    expected, T, Q, p, rho, h = (values[known] for values in (expected, T, Q, p, rho, h))
    assert_agree(name, expected, T=T, Q=Q)
    assert_agree(name, expected, p=p, Q=Q)
    # Rounding must not push CoolProp's saturated states into the dome.
    for state in ({"T": T, "rho": rho}, {"p": p, "h": h}):
        found = fluid(name, model="correlation").conductivity(**state, errors="ignore")
        assert largest_deviation(found[expected > 1e-4], expected[expected > 1e-4]) < 1e-6


@pytest.mark.parametrize("name", some_then_all(RECORDS, ["R32", "R125", "Ammonia", "Air", "n-Heptane"]))
def test_every_equation_of_state(name):
    """Each root goes back into CoolProp's equation, which settles who is right without its flash."""
    T, p = single_phase_states(name, 1000)
    state = fluid(name).evaluate(T=T, p=p, errors="ignore")
    assert not (state.status == tc.Status.NOT_CONVERGED).any()
    ok = state.status == tc.Status.OK
    assert ok.mean() > 0.5
    outputs = ["P", "d(P)/d(D)|T", "C", "O", "H"]
    back, slope, cp, cv, h = PropsSI(outputs, "T|gas", T[ok], "D", state.rho[ok], RECORDS[name]["coolprop"]).T
    assert np.max(np.abs(back - p[ok]) / (slope * state.rho[ok])) < 1e-9
    assert largest_deviation(state.cp[ok], cp) < 1e-8
    assert largest_deviation(state.cv[ok], cv) < 1e-9
    assert largest_deviation(fluid(name).evaluate(p=p[ok], h=h).rho, state.rho[ok]) < 1e-9


@pytest.mark.parametrize(
    "name",
    some_then_all(PERKINS + [name for name in SAME_MODELS if name != "Propylene"], [*PERKINS, "CO2", "Water", "Air"]),
)
def test_viscosity_and_derived_fields(name):
    T, p = single_phase_states(name, 400)
    state = fluid(name, model="correlation").evaluate(T=T, p=p, errors="ignore")
    ok = (state.status == tc.Status.OK) & np.isfinite(PropsSI("L", "T", T, "D", state.rho, RECORDS[name]["coolprop"]))
    eta, prandtl, k, cp = PropsSI(
        ["V", "Prandtl", "L", "C"], "T", T[ok], "D", state.rho[ok], RECORDS[name]["coolprop"]
    ).T
    assert largest_deviation(state.viscosity[ok], eta) < 1e-6
    assert largest_deviation(state.prandtl[ok], prandtl) < 1e-6
    assert largest_deviation(state.diffusivity[ok], k / (cp * state.rho[ok])) < 1e-6
    assert largest_deviation((state.dilute + state.residual + state.critical)[ok], k) < 1e-6


def test_enhancement_function_with_coolprops_properties():
    T, rho, name = np.linspace(369, 400, 50), np.linspace(50, 900, 7)[:, None], "R1234yf"
    T, rho = (values.ravel() for values in np.broadcast_arrays(T, rho))
    cp, cv, viscosity, drho_dp, total = PropsSI(["C", "O", "V", "d(D)/d(P)|T", "L"], "T", T, "D", rho, name).T
    drho_dp_ref = PropsSI("d(D)/d(P)|T", "T", fluid(name).model.T_ref, "D", rho, name)
    properties = {"cp": cp, "cv": cv, "viscosity": viscosity, "drho_dp": drho_dp, "drho_dp_ref": drho_dp_ref}
    state = fluid(name).evaluate(T=T, rho=rho, errors="ignore")
    critical = tc.critical_enhancement(name, T=T, rho=rho, **properties)
    assert largest_deviation(state.dilute + state.residual + critical, total) < 1e-6
    with pytest.warns(tc.StateWarning, match="INVALID"):
        assert np.isnan(tc.critical_enhancement(name, T=T, rho=rho, **properties | {"viscosity": -viscosity})).all()


def test_an_unsupported_term_falls_back_to_coolprop(monkeypatch):
    from thermcond._thermo import pure

    def refuse(*_):
        raise pure._UnsupportedTerm

    monkeypatch.setattr(pure, "_residual_term", refuse)
    monkeypatch.setattr(pure, "_from_facts", pure._from_facts.__wrapped__)
    fallback = tc.Fluid("R1234yf")
    assert fallback.backend == "coolprop"
    for key, state in (("P", {"T": 300, "p": 1e6}), ("D", {"T": 300, "rho": 5}), ("Q", {"T": 300, "Q": 1})):
        expected, p, h = PropsSI(["L", "P", "H"], "T", 300, key, list(state.values())[1], "R1234yf")
        assert fallback.conductivity(**state) == pytest.approx(expected, rel=1e-6)
        assert fallback.conductivity(p=p, h=h) == pytest.approx(expected, rel=1e-6)
    with pytest.raises(ValueError, match="cannot evaluate"):
        tc.Fluid("R1234yf", backend="compiled")


@pytest.mark.parametrize("name", ["R32", "DimethylEther"])
def test_a_dedicated_viscosity_beside_another_conductivity(name):
    T, p = single_phase_states(name, 400)
    state = fluid(name).evaluate(T=T, p=p, errors="ignore")
    ok = state.status == tc.Status.OK
    assert largest_deviation(state.viscosity[ok], PropsSI("V", "T|gas", T[ok], "D", state.rho[ok], name)) < 1e-6
