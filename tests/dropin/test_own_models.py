"""A fluid keeps its transport model whoever finds the state, and a blend gets a surface tension."""

import json
from contextlib import contextmanager

import numpy as np
import pytest
from both import NUMBER, all_served, ours, outcome, real, states

import thermcond as tc
from thermcond._dropin import notices, solvers

OUTPUTS = ["L", "V", "Prandtl"]
BLEND, LNG = "R32[0.2]&R1234yf[0.8]", "Methane[0.9]&Ethane[0.09]&n-Butane[0.01]"
R32_WITH_R1234YF = "75-10-5", "754-12-1"


def of_the_core(name, **state):
    found = tc.Fluid(name).evaluate(**state, errors="ignore")
    return pytest.approx([found.conductivity, found.viscosity, found.prandtl], rel=1e-6)


def of_state(state):
    return [state.conductivity(), state.keyed_output(NUMBER["V"]), state.Prandtl()]


@pytest.fixture
def said(capsys, monkeypatch):
    """The notices since the last look, other than that a fluid gets our transport."""
    monkeypatch.setattr(notices, "_said", set())
    return lambda: [line for line in capsys.readouterr().err.splitlines() if "whose model is not" not in line]


@contextmanager
def gamma_of(value):
    exact = real.AbstractState("HEOS", "R32&R1234yf").get_binary_interaction_double(0, 1, "gammaT")
    real.set_mixture_binary_pair_data(*R32_WITH_R1234YF, "gammaT", value)
    try:
        yield
    finally:
        real.set_mixture_binary_pair_data(*R32_WITH_R1234YF, "gammaT", exact)
        solvers._given_up.clear()


@pytest.mark.parametrize(
    ("name", "plain"),
    [
        ("R32[0.2]&R1234yf[0.7999999]", BLEND),
        ("R32[+0.2]&R1234yf[ 0.8]", BLEND),
        ("HEOS?{}::R32?[0.2]&R1234yf[0.8]", BLEND),
        ("R454C.mix?", "R454C"),
        ("R32-20%", "R32"),
        ("HEOS&HEOS::R32", "R32"),
    ],
)
def test_a_name_that_only_coolprop_reads(name, plain, said):
    expected = of_the_core(plain, T=300, p=2e6)
    assert [ours.PropsSI(output, "T", 300, "P", 2e6, name) for output in OUTPUTS] == expected
    assert ours.PropsSI(OUTPUTS, "T", [290, 300], "P", 2e6, name)[1] == expected
    assert said() == []


@pytest.mark.parametrize("T", [117, 115])
def test_a_liquid_that_is_colder_than_a_components_triple_point(T, said):
    state, _ = states("Methane&Ethane&n-Butane", [0.9, 0.09, 0.01])
    state.update(real.PT_INPUTS, 3e5, T)
    assert ours.PropsSI(OUTPUTS, "T", T, "P", 3e5, LNG) == of_the_core(LNG, T=T, p=3e5)
    assert of_state(state) == of_the_core(LNG, T=T, p=3e5)
    assert said() == []


def test_a_pair_that_we_lack():
    h = real.PropsSI("Hmolar", "T", 300, "P", 1e5, "R32")
    rho = real.PropsSI("D", "T", 280, "Q", 1, "R32")
    assert ours.PropsSI(OUTPUTS, "D", rho, "Q", 1, "R32") == of_the_core("R32", T=280, Q=1)
    state = ours.AbstractState("HEOS", "R32")
    state.update(real.HmolarT_INPUTS, h, 300)
    assert of_state(state) == of_the_core("R32", T=300, p=1e5)


def test_the_phases_of_a_state_that_coolprop_finds():
    state, _ = states("R32&R1234yf", [0.2, 0.7999999])
    state.update(real.PQ_INPUTS, 1e6, 0.5)
    wet = tc.Fluid(BLEND).flash(p=1e6, Q=state.Qmass())
    found = [state.saturated_liquid_keyed_output(NUMBER["L"]), state.saturated_vapor_keyed_output(NUMBER["V"])]
    assert found == pytest.approx([wet.liquid.conductivity, wet.vapour.viscosity], rel=1e-6)
    assert state.surface_tension() == pytest.approx(wet.surface_tension, rel=1e-5)


@pytest.mark.parametrize("fluids", [(["R32", "R1234yf"], [0.2, 0.8]), ([BLEND], [])])
def test_props_si_multi(fluids):
    found = ours.PropsSImulti([*OUTPUTS, "T"], "T", [300, -1], "P", [2e6, 2e6], "HEOS", *fluids)
    assert found[0][:3] == of_the_core(BLEND, T=300, p=2e6)
    assert (found[0][3], found[1]) == (300, [np.inf] * 4)


def test_a_change_of_mixing_parameters(said):
    call = OUTPUTS, "T", 300, "P", 2e6, BLEND
    before, (old, _) = ours.PropsSI(*call), states("R32&R1234yf", [0.2, 0.8])
    with gamma_of(1.02):
        new, _ = states("R32&R1234yf", [0.2, 0.8])
        for state in (old, new):
            state.update(real.PT_INPUTS, 2e6, 300)
        expected = of_the_core(BLEND, T=300, p=2e6)
        assert before != expected
        assert ours.PropsSI(*call) == expected
        assert of_state(new) == expected
        assert of_state(old) == pytest.approx(before, rel=1e-6)
        tension = tc.Fluid(BLEND).flash(T=280, Q=1).surface_tension
        assert ours.PropsSI("I", "T", 280, "Q", 1, BLEND) == pytest.approx(tension, rel=1e-6)
    assert len(said()) == 1  # of the surface tension


@pytest.mark.parametrize("names", [["R32", "R1234yf"], ["R1234yf", "R32"]])
def test_a_states_own_mixing_parameters(names):
    state, _ = states("&".join(names), [0.2 if name == "R32" else 0.8 for name in names])
    state.set_binary_interaction_double(0, 1, "gammaT", 1.02)
    state.update(real.PT_INPUTS, 2e6, 300)
    found = of_state(state)
    with gamma_of(1.02):
        assert found == of_the_core(BLEND, T=300, p=2e6)


def test_a_setting_that_hands_every_call_over(said):
    real.set_config_bool(real.USE_GUESSES_IN_PROPSSI, True)
    try:
        state = ours.AbstractState("HEOS", "R32")
        state.update(real.PT_INPUTS, 2e6, 300)
        found = of_state(state), [ours.PropsSI(output, "T", 300, "P", 2e6, "R32") for output in OUTPUTS]
    finally:
        real.set_config_bool(real.USE_GUESSES_IN_PROPSSI, False)
    assert found[0] == of_the_core("R32", T=300, p=2e6)
    assert found[1] == of_the_core("R32", T=300, p=2e6)
    assert said() == []


def test_it_is_said_once_where_our_model_has_no_value(said):
    call = "L", "T|liquid", 340, "D", 600, "R32"  # between the spinodals
    assert [ours.PropsSI(*call), ours.PropsSI(*call)] == [real.PropsSI(*call)] * 2
    assert [line.split(" in a call")[0] for line in said()] == ["thermcond: R32 gets CoolProp's conductivity"]


def test_it_is_said_once_where_a_state_has_another_equation(said):
    mine, theirs = states("R32")
    for state in (mine, theirs):
        state.change_EOS(0, "SRK")
        state.update(real.PT_INPUTS, 1e5, 300)
    assert [mine.conductivity(), mine.conductivity()] == [theirs.conductivity()] * 2
    assert [line.split(" in a call")[0] for line in said()] == ["thermcond: R32 gets CoolProp's conductivity"]


@pytest.mark.parametrize(("name", "count"), [("R32", 1), ("R134a", 0), ("Helium", 0)])
def test_the_parts_of_coolprops_model_come_with_a_notice_if_it_is_not_ours(name, count, said):
    mine, theirs = states(name)
    for state in (mine, theirs):
        state.update(real.PT_INPUTS, 1e5, 300)
    assert mine.conductivity_contributions() == pytest.approx(theirs.conductivity_contributions())
    assert len(said()) == count


@pytest.mark.sweep
def test_an_overwritten_fluid_has_coolprops_model(python):
    code = """if True:
        import contextlib, io, json, thermcond.coolprop as CP
        before = CP.PropsSI("L", "T", 300, "P", 1e5, "R32")
        CP.set_config_bool(CP.OVERWRITE_FLUIDS, True)
        CP.add_fluids_as_JSON("HEOS", CP.get_fluid_param_string("R32", "JSON"))
        with contextlib.redirect_stderr(io.StringIO()) as err:
            print(json.dumps([CP.PropsSI("L", "T", 300, "P", 1e5, "R32"), err.getvalue()]))
    """
    value, notice = json.loads(python(code))
    assert value == real.PropsSI("L", "T", 300, "P", 1e5, "R32")
    assert notice.startswith("thermcond: R32 gets CoolProp's conductivity")


@pytest.mark.parametrize("name", ["R32-SRK", "Helium", "PR::R32", "INCOMP::MEG[0.3]", "Air.mix"])
def test_a_fluid_that_is_not_ours_keeps_coolprops_model(name, said):
    found, expected = (outcome(module.PropsSI, "L", "T", 300, "P", 1e5, name) for module in (ours, real))
    assert repr(found) == repr(expected)
    assert said() == []


@pytest.mark.parametrize("name", ["R454C.mix", "R515B.mix", "R1234yf[0.5]&R32[0.3]&R134a[0.2]"])
def test_a_blends_surface_tension(name, said):
    Q = [0, 0.4, 1]
    with all_served():
        found = ours.PropsSI("I", "T", 280, "Qmass", Q, name)
    assert found == pytest.approx(tc.Fluid(name).flash(T=280, Q=Q).surface_tension, rel=1e-6)
    (notice,) = said()
    assert notice.endswith("gets thermcond's estimate of its surface tension; CoolProp has none")


def test_a_nearly_pure_blend_has_the_surface_tension_of_its_component():
    found = ours.PropsSI("I", "T", 280, "Q", 0, "R32[0.99999]&R125[0.00001]")
    assert found == pytest.approx(real.PropsSI("I", "T", 280, "Q", 0, "R32"), rel=1e-4)
