"""What is served without CoolProp, and how a state hands over the rest."""

import copy
import gc
import json
import pickle
import re
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from both import NUMBER, all_served, assert_same, ours, outcome, real, states
from support import RECORDS, some_then_all

import thermcond as tc
from thermcond._dropin import keys
from thermcond._kernel import dropin

OUTPUTS = ["T", "P", "Dmolar", "Hmass", "Smolar", "Umass", "Gmass", "Q", "Phase", "Cp0mass"]
OF_ONE_PHASE = ["Cpmass", "Cvmolar", "Z", "A", "isothermal_compressibility", "d(Dmass)/d(Hmass)|P", "d(P)/d(T)|Smolar"]
CONSTANTS = ["Tcrit", "pcrit", "rhocrit", "Tmin", "Tmax", "pmax", "Ttriple", "ptriple", "M", "gas_constant"]
PAIRS = [("P", "T"), ("D", "T"), ("P", "H"), ("P", "Smolar"), ("P", "U"), ("Dmolar", "P"), ("S", "T"), ("H", "S")]
PAIRS += [("D", "H"), ("Dmolar", "Smolar"), ("D", "U")]


def test_it_has_every_name_and_method():
    public = [name for name in vars(real) if not name.startswith("_")]
    assert set(public) <= set(dir(ours))
    others = {name for name in public if getattr(ours, name) is not getattr(real, name)}
    assert others == {"PropsSI", "PropsSImulti", "PhaseSI", "AbstractState", "set_reference_state", "Expression"}
    assert {name for name in dir(real.AbstractState) if not name.startswith("_")} <= set(dir(ours.AbstractState))
    assert all(label == getattr(real, f"iphase_{label.name.lower()}") for label in dropin.Label)
    assert len(keys.PAIR_NAMES) > 30
    with pytest.raises(AttributeError, match="no attribute 'Props'"):
        ours.Props  # noqa: B018


@pytest.mark.parametrize("name", some_then_all(list(RECORDS), ["R134a", "CO2", "Water", "R410A"], one_in=8))
def test_a_fluid_is_served_by_every_pair(name):
    name = RECORDS[name]["coolprop"]
    state = real.AbstractState("HEOS", name)
    T, p = state.T_critical(), state.p_critical()
    warm = max(0.9 * T, state.Tmin() + 5)
    calls = [(CONSTANTS, "", 0, "", 0, name)]
    for place in [(0.2 * p, 0.98 * T), (1.1 * p, warm), (1.3 * p, min(1.02 * T, 0.999 * state.Tmax()))]:
        state.update(real.PT_INPUTS, *place)
        for one, other in PAIRS if state.T() < 0.999 * state.Tmax() else PAIRS[:2]:
            given = one, state.keyed_output(NUMBER[one]), other, state.keyed_output(NUMBER[other])
            calls.append((OUTPUTS + OF_ONE_PHASE, *given, name))
    calls.append((OUTPUTS[:6] + OUTPUTS[7:], "P", 0.6 * p, "Q", [0, 0.3, 1], name))
    calls.append((["P", "H", "C"], "T", warm, "Q", [0, 1], name))
    with all_served():
        found = [ours.PropsSI(*call) for call in calls]
    for call, values in zip(calls, found, strict=True):
        assert_same(values, real.PropsSI(*call), call[0])


@pytest.mark.parametrize(
    "call",
    [
        ("D", "T", 300, "P", real.PropsSI("P", "T", 300, "Q", 0, "R134a") * (1 + 5e-7), "R134a"),
        ("D", "T", 273.15, "P", 101325, "Water"),
        ("D", "T", 218, "P", 3e7, "CO2"),
        ("D", "T", 169.85, "P", 100, "R134a"),
        ("D", "T", 280, "Q", 0.5, "R410A"),
        ("D", "T", 280, "Q", 1 + 1e-13, "R134a"),
        ("T", "P", 1e6, "H", 9.5e5, "R134a"),
        ("T", "H", 7e5, "S", 2300, "R134a"),
        ("L", "T", 280, "Q", 0.5, "R134a"),
        ("I", "T", 280, "P", 1e5, "R454C.mix"),
        ("H", "T|supercritical", 300, "D", 10, "R134a"),
    ],
)
def test_what_coolprop_refuses_is_refused_in_its_words(call):
    found, expected = outcome(ours.PropsSI, *call), outcome(real.PropsSI, *call)
    assert isinstance(expected, ValueError)
    assert (type(found), str(found)) == (type(expected), str(expected))


@pytest.mark.parametrize("p", [0.5, 50, 5e5])
def test_a_saturated_vapour_by_its_density(p):
    rho = real.PropsSI("D", "P", p, "Q", 1, "R1234yf")
    assert ours.PropsSI("Q", "P", p, "D", rho, "R1234yf") == pytest.approx(1)


def test_a_wet_state_of_air_that_coolprop_takes_for_liquid():
    h = real.PropsSI("H", "P", 1.893e6, "Q", 1e-4, "Air")
    assert ours.PropsSI("Q", "P", 1.893e6, "H", h, "Air") == pytest.approx(1e-4, abs=1e-8)


def test_an_array_gets_coolprops_cells_only_where_we_have_none():
    call = ["L", "C", "alphar"], "P", 1e6, "H", [2e5, 3.5e5, 6e5, -1e9], "R32"
    found, expected = ours.PropsSI(*call), real.PropsSI(*call)
    assert_same(found[:, 1:], expected[:, 1:])
    assert found[:, 0].tolist() == [ours.PropsSI("L", "P", 1e6, "H", 2e5, "R32"), np.inf, found[2, 0], np.inf]
    assert found[0, 0] != pytest.approx(expected[0, 0], rel=1e-4)


@pytest.mark.parametrize("fluid", ["R134a", "R454C.mix"])
@pytest.mark.parametrize(("phase", "step"), [("liquid", 0.5), ("gas", -0.5), ("liquid", 0), ("gas", 0)])
def test_an_imposed_phase_reaches_metastable_states(fluid, phase, step):
    T = real.PropsSI("T", "P", 8e5, "Q", int(phase == "gas"), fluid) + step
    call = ["D", "H", "C", "Q", "Phase"], f"T|{phase}", T, "P", 8e5, fluid
    with all_served():
        found = ours.PropsSI(*call)
        by_density = ours.PropsSI(["P", "Phase"], "T", T, f"D|{phase}", found[0], fluid)
    assert_same(found, real.PropsSI(*call), call[0])
    assert by_density == pytest.approx([8e5, found[-1]], rel=1e-6)


@pytest.mark.parametrize(("fluid", "fractions"), [("R134a", None), ("R454C.mix", None), ("R125&R32", [0.3, 0.7])])
def test_the_phases_and_their_slopes_are_served(fluid, fractions):
    P, T, D, H = (NUMBER[key] for key in ("P", "T", "Dmass", "Hmass"))
    of_phases = [
        (f"saturated_{side}_keyed_output", NUMBER[key])
        for side in ("liquid", "vapor")
        for key in ("Dmolar", "Hmass", "Smass", "Cpmass", "M")
    ]
    is_pure = fluid == "R134a"
    inside = [("first_two_phase_deriv", D, H, P), ("first_two_phase_deriv", D, P, H), ("surface_tension",)]
    inside = inside if is_pure else [("mole_fractions_liquid",), ("mole_fractions_vapor",), ("Qmass",)]
    on_line = [("first_saturation_deriv", *each) for each in ((T, P), (H, P), (D, T))]
    mine, theirs = states(fluid, fractions)
    for Q, calls in ((0.4, of_phases + inside), (0, of_phases + on_line), (1, of_phases + on_line)):
        theirs.update(real.PQ_INPUTS, 9e5, Q)
        with all_served():
            mine.update(real.PQ_INPUTS, 9e5, Q)
            found = [getattr(mine, method)(*arguments) for method, *arguments in calls]
        for value, (method, *arguments) in zip(found, calls, strict=True):
            assert_same(value, getattr(theirs, method)(*arguments))


@pytest.mark.parametrize("back_end", ["BICUBIC&HEOS", "TTSE&HEOS"])
@pytest.mark.parametrize(("fluid", "fractions"), [("R134a", None), ("R32&R1234yf", [0.4, 0.6])])
def test_a_table_gets_the_exact_values(back_end, fluid, fractions):
    _, exact = states(fluid, fractions)
    exact.update(real.PT_INPUTS, 1e6, 330)
    with all_served():
        state = ours.AbstractState(back_end, fluid)
        state.set_mole_fractions(fractions or [1])
        state.update(real.HmassP_INPUTS, exact.hmass(), 1e6)
        assert [state.T(), state.cpmass()] == pytest.approx([330, exact.cpmass()], rel=1e-9)
        assert state.backend_name() in ("BicubicBackend", "TTSEBackend")


@pytest.mark.parametrize(("fluid", "fractions"), [("R134a", None), ("R32&R1234yf", [0.4, 0.6])])
def test_a_state_is_served_by_the_name_that_its_back_end_gives_itself(fluid, fractions):
    back_end = real.AbstractState("HEOS", fluid).backend_name()
    mine, theirs = states(fluid, fractions, back_end)
    theirs.update(real.PT_INPUTS, 1e6, 330)
    with all_served():
        mine.update(real.PT_INPUTS, 1e6, 330)
        found = [mine.hmass(), ours.PropsSI("D", "T", 330, "P", 1e6, f"{back_end}::R32")]
    assert_same(found, [theirs.hmass(), real.PropsSI("D", "T", 330, "P", 1e6, f"{back_end}::R32")])
    assert mine.backend_name() == back_end


def on_both(fluid, *calls):
    both = states(fluid)
    for method, *arguments in calls:
        found, expected = (outcome(getattr(state, method), *arguments) for state in both)
        assert_same(found, expected, [method])
    assert not isinstance(expected, Exception)


HALVES, GAS, WET = ("set_mole_fractions", [0.5, 0.5]), ("update", 17, 1e5, 300), ("update", 3, 1e6, 0.3)


@pytest.mark.parametrize(
    ("fluid", "calls"),
    [
        ("R134a", [GAS, ("fugacity", 0), WET, ("cpmass",), GAS, ("alphar",), ("keyed_output", NUMBER["PIP"])]),
        ("R134a", [WET, GAS, ("saturated_liquid_keyed_output", NUMBER["Hmass"])]),
        ("R134a", [GAS, ("update", 17, -1, 300), ("T",), GAS, ("update", 17, "x", 300), ("hmass",)]),
        ("R134a", [GAS, ("update", real.HmolarQ_INPUTS, 2.4e4, 0), ("T",), ("cpmass",), GAS, ("T",)]),
        ("R134a", [GAS, ("update_QT_pure_superanc", 0, 280), ("p",), GAS, ("clear",), GAS, ("T",)]),
        ("R134a", [("T",), ("specify_phase", 0), GAS, ("unspecify_phase",), GAS, ("tau",), ("phase",), ("rhomass",)]),
        (
            "R134a",
            [("specify_phase", "gas"), ("specify_phase", 5), GAS, ("tau",), ("update", 17, 7e5, 299), ("delta",)],
        ),
        ("R134a", [GAS, ("update", 3, 1e6, 1.2), ("T",), ("update", 4, 1e6, np.nan), ("hmass",), ("alphar",)]),
        ("R134a", [GAS, ("specify_phase", 99), ("specify_phase", -1), ("unspecify_phase",), GAS, ("phase",)]),
        ("R134a", [GAS, ("change_EOS", 0, "SRK"), GAS, ("rhomass",)]),
        (
            "R134a",
            [("keyed_output", 10**30), ("keyed_output", None), ("update", -1, 1, 1), ("update_nogil", 17, 1e5, 300)],
        ),
        ("R32&R125", [GAS, ("molar_mass",), ("set_mole_fractions", [1]), ("set_mass_fractions", "ab"), HALVES, GAS]),
        ("R32&R125", [HALVES, WET, ("set_mole_fractions", [0.2, 0.8]), ("p",), ("molar_mass",), GAS, ("alphar",)]),
        ("R32&R125", [("set_mole_fractions", [0.5, 0.4]), GAS, ("hmass",), HALVES, GAS, ("hmass",), ("alphar",)]),
        ("R32&R125", [HALVES, WET, ("set_binary_interaction_double", 0, 1, "betaT", 1.01), WET, ("T",)]),
        ("R32&R125", [HALVES, ("build_phase_envelope", ""), WET, ("T",), ("cpmass",), ("fugacity", 1)]),
        ("R454C.mix", [("set_mass_fractions", (0.5, 0.5)), WET, ("T",), ("get_mole_fractions",), ("backend_name",)]),
        ("R134a", [GAS, ("tau",), ("specify_phase", 0), ("unspecify_phase",), ("tau",), ("set_T", 301), ("phase",)]),
        ("R32&R125", [HALVES, GAS, ("hmass",), ("set_mole_fractions", [0.2, 0.8]), ("hmolar",), ("hmass",)]),
        ("R32", [("specify_phase", 5), ("unspecify_phase",), ("phase",), GAS, ("clear",), ("phase",)]),
        ("R32&R125", [HALVES, ("specify_phase", 1), GAS, ("unspecify_phase",), ("tau",), ("set_T", 301), ("phase",)]),
        ("Propane", [("specify_phase", 0), ("update", real.HmolarSmolar_INPUTS, 13202.2, 59.067), GAS, ("phase",)]),
        ("SES36", [GAS, ("specify_phase", 5), ("phase",), ("unspecify_phase",), ("rhomass",)]),
    ],
)
def test_a_state_and_its_twin_stay_in_step(fluid, calls):
    on_both(fluid, *calls)


@pytest.mark.parametrize(
    "names", [("HEOS", "r134A"), ("HEOS", "R32&Water"), ("heos", "R32"), ("HEOS",), ("HEOS", 5), ("HEOS", "R32[1]")]
)
def test_a_state_that_cannot_be_made(names):
    assert type(outcome(ours.AbstractState, *names)) is type(error := outcome(real.AbstractState, *names))
    assert isinstance(error, Exception)


class Serializable(ours.AbstractState):
    """As TESPy's: its __init__ does not call that of its base."""

    def __init__(self, back_end, name):
        self.name_given = name

    def __reduce__(self):
        return Serializable, ("HEOS", self.name_given)

    def fugacity(self, index):
        return 2 * super().fugacity(index)


def test_a_subclass():
    state, (plain, theirs) = copy.deepcopy(Serializable("HEOS", "R32")), states("R32")
    for each in (state, theirs):
        each.update(*GAS[1:])
    assert state.fugacity(0) == pytest.approx(2 * theirs.fugacity(0), rel=1e-9)
    assert_same(outcome(pickle.dumps, plain), outcome(pickle.dumps, theirs))
    assert pickle.loads(pickle.dumps(ours.PropsSI)) is ours.PropsSI


def test_states_that_hold_each_other_are_freed():
    outer = Serializable("HEOS", "R32")
    outer.inner = Serializable("HEOS", "R32")
    outer.inner.inner = Serializable("HEOS", "R32")
    cycle, gone = Serializable("HEOS", "R32"), weakref.ref(outer)
    cycle.itself = cycle
    del outer, cycle
    gc.collect()
    dropin.make_twins(real.AbstractState, 10**9)
    assert gone() is None


def test_a_program_that_raises_on_every_warning():
    with np.errstate(all="raise"), warnings.catch_warnings(action="error"):
        for name in ("MD3M", "R449B.mix", "R143a[0.5]&R134a[0.5]"):
            state = ours.AbstractState("HEOS", "R449B.mix")
            state.update(*WET[1:])
            assert state.saturated_liquid_keyed_output(NUMBER["L"]) > 0
            p = ours.PropsSI("pcrit", name) / 3
            for Q in (0.5, 1):
                D, H, S = ours.PropsSI(["D", "H", "S"], "P", p, "Q", Q, name)
                assert ours.PropsSI("P", "H", H, "S", S, name) == pytest.approx(p)
                assert ours.PropsSI("D", "P", p, "H", H, name) == pytest.approx(D)
            assert ours.PropsSI("L", "P", p, "H", H + 1e4, name) > 0


def test_an_expression_takes_our_state():
    block = json.dumps({"formula": "2 * Dmolar", "state_variables": ["Dmolar"]})
    state = ours.AbstractState("HEOS", "R32")
    state.update(*GAS[1:])
    assert ours.Expression(block).evaluate(state) == pytest.approx(2 * state.rhomolar())


def test_threads_share_a_new_fluid():
    def walk(T):
        return [ours.PropsSI(["H", "L"], "T", T, "Q", Q, "R407F.mix")[0] for Q in (0, 1)] + [
            ours.PropsSI("H", "T", T, "Q", 0.5, "R407F.mix")
        ]

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(walk, temperatures := np.linspace(240, 320, 8)))
    expected = [real.PropsSI("H", "T", T, "Q", [0, 1, 0.5], "R407F.mix") for T in temperatures]
    np.testing.assert_allclose(found, expected, rtol=1e-6)


@pytest.mark.parametrize("name", ["R134a", "R454C.mix", "R32[0.3]&R125[0.7]"])
def test_no_floating_point_flag_is_left_set(name):
    """NumPy reads them after np.vectorize, and takes them for its own."""
    names, fractions = real.extract_fractions(name)
    state, _ = states("&".join(names), fractions)
    P, T, D = (NUMBER[key] for key in ("P", "T", "D"))
    calls = [
        lambda h: ours.PropsSI("T", "P", 1e6, "H", h, name),
        lambda h: ours.PropsSI(["D", "Q"], "P", 1e6, "H", [h, h], name)[0, 0],
        lambda h: ours.PhaseSI("P", 1e6, "H", h, name),
        lambda h: state.update(real.HmassP_INPUTS, h, 1e6),
        lambda _: (state.conductivity(), state.Q(), state.phase(), state.first_partial_deriv(D, T, P), state.alphar()),
        lambda h: tc.Fluid(name).flash(p=1e6, h=h).liquid.rho,
    ]
    for call in calls:
        with np.errstate(all="raise"):
            found = np.vectorize(lambda h, call=call: str(call(h)), otypes=[object])([3e5, 4.5e5])
        assert found.tolist() == [str(call(h)) for h in (3e5, 4.5e5)]


def test_a_flag_of_the_caller_stays_set():
    def overflow(x):
        return x * 1e308 * ours.PropsSI("D", "T", 300, "P", 1e5, "R134a")

    with np.errstate(over="raise"), pytest.raises(FloatingPointError, match="overflow"):
        np.vectorize(overflow, otypes=[float])([10.0])


@pytest.mark.parametrize(
    "name", ["Methane-SRK", "HEOS::Propane-PengRobinson", "Methane-SRK[0.2]&Propane-SRK[0.8]", "R32[0.5]&R125-SRK[0.5]"]
)
def test_an_ending_that_selects_a_cubic_equation(name):
    call = "D", "T", 280, "P", 2e7
    expected = real.PropsSI(*call, name)
    assert expected != pytest.approx(real.PropsSI(*call, re.sub("-SRK|-PengRobinson", "", name)), rel=1e-3)
    names, fractions = real.extract_fractions(real.extract_backend(name)[1])
    state, _ = states("&".join(names), fractions)
    state.update(real.PT_INPUTS, 2e7, 280)
    assert ours.PropsSI(*call, name) == state.rhomass() == expected


LIQUID_R134A = real.PT_INPUTS, 1e6, 308  # 1,169 kg/m3; as a gas, 51


@pytest.mark.parametrize("pair", ["PH", "PS", "PU", "HS", "DH", "DS", "DU", "DP", "DT", "PT", "ST"])
@pytest.mark.parametrize("given", [("P", 2e5, "T", 300), ("P", 5e5, "Q", 0.5), ("P", 5e6, "T", 400)])
def test_an_imposed_phase_lasts_as_long_as_in_coolprop(pair, given):
    (one, a), (other, b) = ((NUMBER[key], real.PropsSI(key, *given, "R134a")) for key in pair)
    update = "update", *real.generate_update_pair(one, a, other, b)
    calls = ("specify_phase", real.iphase_gas), update, ("update", *LIQUID_R134A), ("rhomass",), ("phase",), ("delta",)
    on_both("R134a", *calls)


def test_a_lifted_phase_is_served():
    state = ours.AbstractState("HEOS", "R134a")
    with all_served():
        state.specify_phase(real.iphase_gas)
        state.update(real.HmassP_INPUTS, 4.3e5, 2e5)
        state.update(*LIQUID_R134A)
        assert_same(state.rhomass(), real.PropsSI("D", "P", 1e6, "T", 308, "R134a"))


@pytest.mark.parametrize("phase", ["gas", "twophase"])
def test_an_array_lifts_its_phase_too(phase):
    """CoolProp would refuse the last state if it came alone."""
    outputs, p, h = ["T", "Q"], [5e5, 5e5, 5e6], [3e5, 4.3e5 if phase == "gas" else 3.5e5, 2.5e5]
    with all_served():
        found = ours.PropsSI(outputs, f"P|{phase}", p, "H", h, "R134a")
    assert_same(found, real.PropsSI(outputs, "P|gas" if phase == "gas" else "P", p, "H", h, "R134a"), outputs)


@pytest.mark.parametrize("name", ["R410A", "R407C", "R404A", "Air"])
@pytest.mark.parametrize("key", ["H", "S", "U"])
@pytest.mark.parametrize("Q", [0, 0.4, 1])
def test_a_wet_pseudo_pure_fluid_by_its_density(name, key, Q):
    """CoolProp raises there. Its state by (p, Q) is the one to come back."""
    outputs, (mine, theirs) = ["T", "P", "Q", "D", "H", "S", "Phase"], states(name)
    theirs.update(real.PQ_INPUTS, 1e6, Q)
    rho, value = theirs.rhomass(), theirs.keyed_output(NUMBER[key])
    with all_served():
        found = ours.PropsSI(outputs, "D", rho, key, value, name)
        mine.update(*real.generate_update_pair(NUMBER["D"], rho, NUMBER[key], value))
    assert_same(found, real.PropsSI(outputs, "P", 1e6, "Q", Q, name), outputs)
    for each in ("T", "Hmass", "alphar"):
        assert_same(*(state.saturated_vapor_keyed_output(NUMBER[each]) for state in (mine, theirs)))


@pytest.mark.parametrize("Q", [0, 1])
def test_the_free_energies_on_a_pseudo_pure_fluids_line(Q):
    """By (T, Q), CoolProp has them only if an earlier call has left the other phase behind."""
    outputs, p = ["G", "Helmholtzmolar"], real.PropsSI("P", "T", 280, "Q", Q, "R407C")
    with all_served():
        found = ours.PropsSI(outputs, "T", 280, "Q", Q, "R407C")
    assert_same(found, real.PropsSI(outputs, "P", p, "Q", Q, "R407C"), outputs)
