"""Mixtures: any composition without a table, and the states that CoolProp's own flash misses."""

import numpy as np
import pytest
from both import NUMBER, all_served, assert_same, ours, outcome, real, states

import thermcond as tc
from thermcond._calls import compiled_backend
from thermcond._dropin import solvers

NAMES = ["R454C.mix", "R32[0.3]&R125[0.7]", "R1234yf[0.5]&R32[0.3]&R134a[0.2]"]
KEYS = ["T", "P", "D", "H", "S", "U", "Q"]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("given", [("P", 1.2e6, "Q", 0.36), ("P", 2e6, "T", 270), ("P", 3e5, "T", 500)])
def test_every_pair_gives_the_state_that_it_came_from(name, given):
    """CoolProp lacks (p, rho), stops at Tmax, and by (T, rho) can end at a metastable root."""
    state = dict(zip(KEYS, real.PropsSI(KEYS, *given, name), strict=True))
    for one, other in ("PH", "PS", "PU", "DP", "DT", "DH", "DS", "DU", "HS", "ST"):
        with all_served():
            found = ours.PropsSI(KEYS, one, state[one], other, state[other], name)
        assert_same(found, np.array(list(state.values())), KEYS)


@pytest.mark.parametrize("pair", [("Dmass", "P"), ("Dmass", "T")])
def test_a_method_that_we_lack_is_asked_at_our_root(pair):
    mine, theirs = states("R32&R125", [0.3, 0.7])
    theirs.update(real.QT_INPUTS, 0.36, 303.6)
    one, other = map(NUMBER.get, pair)
    mine.update(*real.generate_update_pair(one, theirs.keyed_output(one), other, theirs.keyed_output(other)))
    assert mine.saturated_vapor_keyed_output(NUMBER["alphar"]) == pytest.approx(
        theirs.saturated_vapor_keyed_output(NUMBER["alphar"]), rel=1e-6
    )


def test_no_new_composition_builds_a_table(monkeypatch):
    monkeypatch.setattr(compiled_backend, "dome_of", None)
    monkeypatch.setattr(solvers, "_with_tables", None)
    mine, theirs = states("R1234ze(E)&R32")
    for share in np.linspace(0.1, 0.9, 5):
        name = f"R1234ze(E)[{share}]&R32[{1 - share}]"
        theirs.set_mass_fractions([share, 1 - share])
        theirs.update(real.QT_INPUTS, 0.5, 280)
        with all_served():
            mine.set_mass_fractions([share, 1 - share])
            mine.update(real.QT_INPUTS, 0.5, 280)
            found = [mine.p(), mine.hmass(), ours.PropsSI("D", "T", 280, "Q", 0, name)]
        assert_same(found, [theirs.p(), theirs.hmass(), real.PropsSI("D", "T", 280, "Q", 0, name)])


@pytest.mark.parametrize("name", NAMES[:2])
def test_the_critical_point(name):
    outputs = ["Tcrit", "pcrit", "rhocrit"]
    with all_served():
        found = ours.PropsSI(outputs, "", 0, "", 0, name)
    assert found == pytest.approx(real.PropsSI(outputs, "", 0, "", 0, name), rel=1e-7)


@pytest.mark.parametrize("name", NAMES[:2])
@pytest.mark.parametrize("Q", [0, 1])
def test_a_rounded_enthalpy_is_on_its_line(name, Q):
    h = real.PropsSI("H", "P", 1e6, "Q", Q, name) * np.array([1 - 5e-7, 1 + 5e-7])
    with all_served():
        found = ours.PropsSI(["Q", "L"], "P", 1e6, "H", h, name)
    assert found[:, 0].tolist() == real.PropsSI("Q", "P", 1e6, "H", h, name).tolist() == [Q, Q]


@pytest.mark.parametrize("name", [*NAMES, "R32"])
def test_transport_is_the_default_model(name):
    fluid = tc.Fluid(name)
    liquid, wet = fluid.flash(T=270, p=2e6), fluid.flash(p=1e6, Q=0.5)
    names, fractions = real.extract_fractions(name)
    with all_served():
        found = ours.PropsSI(["L", "V", "Prandtl"], "T", 270, "P", 2e6, name)
        state = ours.AbstractState("HEOS", "&".join(names))
        if fractions:
            state.set_mole_fractions(fractions)
        state.update(real.PQmass_INPUTS, 1e6, 0.5)
        of_vapour = state.saturated_vapor_keyed_output(NUMBER["L"])
    assert found == pytest.approx([liquid.conductivity, liquid.viscosity, liquid.prandtl], rel=1e-7)
    assert of_vapour == pytest.approx(wet.vapour.conductivity, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "T", "p"),
    [
        ("Propane[0.8]&CO2[0.2]", 120, 2e6),
        ("Nitrogen[0.2]&Oxygen[0.35]&Water[0.3]&CO2[0.15]", 222, 1e5),
        ("IsoButane[0.57]&R32[0.43]", 258.6, 8e6),
        ("Ethanol[0.38]&n-Heptane[0.62]", 181.5, 2.3e5),
        ("Methane[0.7]&Hexane[0.3]", 187.5, 4.7e6),
        ("R430A.mix", 195, 1e6),
        ("R504.mix", 214, 1e6),
    ],
)
def test_a_second_liquid_is_coolprops(name, T, p):
    call = ["Q", "D", "H"], "T", T, "P", p, name
    expected = real.PropsSI(*call)
    assert 0 < expected[0] < 1
    assert ours.PropsSI(*call).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("name", "T", "p"), [("Water[0.507]&Propane[0.493]", 359.7, 3.57e6), ("Water[0.44]&Propane[0.56]", 523.2, 1.29e7)]
)
def test_water_beside_a_dense_gas(name, T, p):
    call = ["Q", "D", "H"], "T", T, "P", p, name
    assert ours.PropsSI(*call) == pytest.approx(real.PropsSI(*call), rel=1e-7)


@pytest.mark.parametrize("name", NAMES)
def test_a_cold_liquid_that_stays_one_is_served(name):
    call = ["Q", "D", "H"], "T", [200, 230, 260], "P", 2e6, name
    with all_served():
        found = ours.PropsSI(*call)
    assert_same(found, real.PropsSI(*call), call[0])


NATURAL_GAS = "Methane[0.88]&Ethane[0.06]&Propane[0.02]&n-Butane[0.01]&Nitrogen[0.02]&CO2[0.01]"


@pytest.mark.parametrize(
    ("phase", "T", "p"),
    [
        ("gas", [300, 280, 250, 400], [1e5, 7e6, 1e7, 1e7]),
        ("gas", [225, 210], [4e6, 3e6]),  # inside the dome
        ("supercritical", [300, 250], [7e6, 3e7]),
        ("supercritical_gas", [300, 350], [1e5, 2e6]),
        ("liquid", [110, 130, 180, 215], [3e5, 1e5, 5e6, 1.5e7]),
    ],
)
def test_a_natural_gas_with_an_imposed_phase(phase, T, p):
    call = ["D", "H", "A", "Z", "Q", "Phase"], f"T|{phase}", T, "P", p, NATURAL_GAS
    with all_served():
        found = ours.PropsSI(*call)
    assert_same(found, real.PropsSI(*call), call[0])


def test_a_dense_gas_that_coolprop_misses_with_an_imposed_phase():
    with all_served():
        found = ours.PropsSI("D", "T|gas", 250, "P", 3e7, NATURAL_GAS)
    assert_same(found, real.PropsSI("D", "T", 250, "P", 3e7, NATURAL_GAS))


@pytest.mark.parametrize(
    ("name", "components", "percent"),  # by mass, from ASHRAE 34
    [("R515B.mix", "R1234ze(E)&R227EA", [91.1, 8.9]), ("HEOS::R513B.MIX", "R1234yf&R134a", [58.5, 41.5])],
)
def test_a_named_blend_that_coolprop_lacks(name, components, percent):
    mine, theirs = ours.AbstractState("HEOS", name.removeprefix("HEOS::")), real.AbstractState("HEOS", components)
    theirs.set_mass_fractions([share / 100 for share in percent])
    theirs.update(real.QT_INPUTS, 0, 280)
    with all_served():
        mine.update(real.QT_INPUTS, 0, 280)
        found = [mine.p(), ours.PropsSI("H", "T", 280, "Q", 0, name), ours.PropsSI("M", name)]
    assert_same(found, [theirs.p(), theirs.hmass(), theirs.molar_mass()])
    handed_over = [mine.alphar(), ours.PropsSI("alphar", "T", 280, "Q", 0, name), ours.PropsSI(name, "T_reducing")]
    assert_same(handed_over, [theirs.alphar(), theirs.alphar(), theirs.T_reducing()])
    assert ours.PhaseSI("T", 280, "P|supercritical_liquid", 5e6, name) == "supercritical_liquid"


def test_a_named_blend_without_mixing_parameters_is_refused():
    found, expected = (outcome(module.PropsSI, "P", "T", 280, "Q", 0, "R401A.mix") for module in (ours, real))
    assert (type(found), str(found)) == (ValueError, str(expected))


def test_a_mixture_that_is_called_supercritical_below_its_critical_point():
    call = "D", "T|supercritical_gas", 352.468, "P", 3575622.2, "R454C.mix"
    assert ours.PropsSI(*call) == real.PropsSI(*call)


@pytest.mark.parametrize("Q", [0, 0.5, 0.95, 1])
def test_a_method_that_we_lack_where_coolprops_flash_misses_the_state(Q):
    """It is asked of the twin, which has to come to our state by another way."""
    mine, _ = states("R32&R1234yf", [0.6, 0.4])
    for p in (3.4e6, 3.5e6, 3.9e6):
        mine.update(real.PQ_INPUTS, p, Q)
        twin = mine._twin()
        assert [twin.T(), twin.hmass(), twin.rhomass()] == pytest.approx([mine.T(), mine.hmass(), mine.rhomass()], 1e-5)
