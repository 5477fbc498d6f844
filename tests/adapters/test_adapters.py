"""Real networks in TESPy and VCLibPy, beside the simulators' own CoolProp classes."""

import copy
import inspect
import pickle

import CoolProp.CoolProp as CP
import pytest
from networks import tespy_network, tespy_point, vclibpy_cycle, vclibpy_point
from tespy.components import CombustionChamber, Pipe, Sink, Source
from tespy.connections import Connection
from tespy.networks import Network
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper, FluidPropertyWrapper
from vclibpy import media

import thermcond as tc
from thermcond.adapters.tespy import Engine
from thermcond.adapters.vclibpy import Medium

SLOW_ON_COOLPROP = pytest.param("R454C.mix", marks=pytest.mark.sweep)


# With a blend, rounding decides where VCLibPy's solver stops (docs/simulators.md). So CoolProp's cycle is also
# tried with air that differs by a rounding error, and the states are compared too.
@pytest.mark.parametrize(("name", "tolerance"), [("Propane", 1e-4), ("R454C.mix", 5e-3)])
def test_vclibpy_gives_coolprops_cycle(name, tolerance):
    twin, asked = Medium(name), []

    class Recording(media.CoolProp):
        def calc_state(self, *arguments):
            state = super().calc_state(*arguments)
            asked.extend([(arguments, state)] * (self.fluid_name == name))
            return state

    ours = vclibpy_point(vclibpy_cycle(Medium, name))
    theirs = (vclibpy_point(vclibpy_cycle(Recording, name), 275.15 + nudge) for nudge in (0, 1e-9, -1e-9, 1e-6, -1e-6))
    assert any(ours == pytest.approx(each, rel=tolerance) for each in theirs)
    assert len(asked) > 100
    for arguments, state in asked:
        found = twin.calc_state(*arguments)
        assert [found.p, found.T, found.h, found.d] == pytest.approx([state.p, state.T, state.h, state.d], rel=1e-6)


@pytest.mark.parametrize(("name", "T_air", "T_water"), [("R1336mzz(Z)", 333.15, 363.15), ("R454C", 275.15, 303.15)])
def test_vclibpy_with_correlations_that_coolprop_cannot_feed(name, T_air, T_water):
    cycle = vclibpy_cycle(Medium, name, correlations=True)
    cop, p_low, p_high = vclibpy_point(cycle, T_air, T_water)
    T_low, T_high = tc.flash(name, p=[p_low, p_high], Q=[0, 1]).T
    assert T_low < T_air < T_water < T_high
    assert 1 < cop < T_water / (T_water - T_air)


@pytest.mark.parametrize("state", [("PT", 5e5, 330), ("PT", 2e6, 280), ("PQ", 5e5, 0.3), ("TQ", 280, 1)])
def test_every_mode_of_a_medium(state):
    medium = Medium("Propane")
    expected = media.CoolProp("Propane").calc_state(*state)
    letters = {"P": "p", "T": "T", "D": "d", "H": "h", "S": "s", "U": "u"}
    modes = ["PD", "PH", "PS", "PU", "TD", "TS", "TU", "DH", "DS", "DU"] + ["TH"] * (state[1] == 5e5)
    for mode in modes if state[0] != "TQ" else ["PH", "PS"]:
        found = medium.calc_state(mode, *(getattr(expected, letters[letter]) for letter in mode))
        assert vars(found) == pytest.approx(vars(expected), rel=1e-6), mode
    with pytest.raises(ValueError, match="no state"):
        medium.calc_state("DH", 10, -1e7)


def test_a_mediums_transport_and_constants():
    ours, theirs = Medium("Propane"), media.CoolProp("Propane")
    for state in (("PT", 5e5, 330), ("PQ", 5e5, 0), ("PQ", 5e5, 1)):
        found, expected = (each.calc_transport_properties(each.calc_state(*state)) for each in (ours, theirs))
        for field in ("lam", "dyn_vis", "kin_vis", "Pr", "cp", "cv"):
            assert getattr(found, field) == pytest.approx(getattr(expected, field), rel=1e-6)
    liquid, wet, vapour = (ours.calc_transport_properties(ours.calc_state("PQ", 5e5, q)) for q in (0, 0.5, 1))
    assert wet.lam == pytest.approx((liquid.lam + vapour.lam) / 2)
    assert 2 / wet.dyn_vis == pytest.approx(1 / liquid.dyn_vis + 1 / vapour.dyn_vis)
    assert ours.get_critical_point() == pytest.approx(theirs.get_critical_point())
    assert ours.M == ours.get_molar_mass() == theirs.M
    assert len(ours.get_two_phase_limits("T", p_step=100_000)) > 50


@pytest.mark.parametrize("name", ["R1234yf", SLOW_ON_COOLPROP])
def test_tespy_gives_coolprops_network(name):
    ours, theirs = (tespy_point(*tespy_network(engine, name)) for engine in (Engine, CoolPropWrapper))
    assert ours == pytest.approx(theirs, rel=1e-6)


@pytest.mark.parametrize(("name", "T", "p"), [("R1336mzz(Z)", 340, 1e6), ("R454C", 290, 2e6)])
def test_tespy_with_friction_that_coolprop_cannot_feed(name, T, p):
    network, pipe = Network(iterinfo=False), Pipe("pipe")
    inlet, outlet = Connection(Source("in"), "out1", pipe, "in1"), Connection(pipe, "out1", Sink("out"), "in1")
    network.add_conns(inlet, outlet)
    inlet.set_attr(fluid={name: 1}, fluid_engines={name: Engine}, m=1e-3, T=T, p=p)
    pipe.set_attr(Q=0, L=20, D=0.004, ks=0)
    network.solve("design")
    network.assert_convergence()
    state = tc.flash(name, T=T, p=p)
    hagen_poiseuille = 128 * state.viscosity * 20 * 1e-3 / (3.14159265 * state.rho * 0.004**4)
    assert p - outlet.p.val_SI == pytest.approx(hagen_poiseuille, rel=1e-3)
    assert inlet.fluid.wrapper[name].conductivity_ph(p, inlet.h.val_SI) == pytest.approx(state.conductivity)
    assert 2 < tespy_point(*tespy_network(Engine, name, T - 10, T + 20))[0] < 12


@pytest.mark.parametrize("name", ["R134a", "water"])
def test_an_engine_is_a_whole_wrapper(name):
    ours, theirs = Engine(name), CoolPropWrapper(name)
    h, s = theirs.h_pT(1e6, 480), theirs.s_pT(1e6, 480)
    values = {"p": 1e6, "h": h, "s": s, "Q": 1, "p_1": 1e6, "h_1": h, "p_2": 5e5}
    methods = [key for key in vars(FluidPropertyWrapper) if not key.startswith("_") and key != "phase_ph"]
    assert len(methods) >= 25
    for method in methods:
        names = list(inspect.signature(getattr(theirs, method)).parameters)
        arguments = [values.get(key, 480 if "p" in names else 320) for key in names]
        assert getattr(ours, method)(*arguments) == pytest.approx(getattr(theirs, method)(*arguments), rel=1e-6), method
    for constant in ("_T_min", "_T_max", "_p_max", "_T_crit", "_p_crit", "_molar_mass"):
        assert getattr(ours, constant) == pytest.approx(getattr(theirs, constant))
    for p in (1e6, 3e7):
        for h in (theirs.h_pT(p, 290), theirs.h_pQ(1e6, 0.5), theirs.h_pQ(1e6, 1) + 1e4):
            assert ours.phase_ph(p, h) == theirs.phase_ph(p, h)
            assert ours.Q_ph(p, h) == pytest.approx(theirs.Q_ph(p, h), nan_ok=True)
    for h in (-1e7, 1e9, float("nan")):
        with pytest.raises(ValueError):
            ours.T_ph(1e6, h)


def test_a_saved_network_and_a_copied_one(tmp_path):
    network, loop = tespy_network(Engine, "R32[0.215]&R1234yf[0.785]|mass")
    cop = tespy_point(network, loop)[0]
    network.export(str(tmp_path / "network.json"))
    for twin in (Network.from_json(str(tmp_path / "network.json")), copy.deepcopy(network)):
        twin.solve("design")
        assert 10e3 / twin.get_comp("compressor").P.val_SI == pytest.approx(cop)
        assert {type(each) for each in twin.get_conn("suction").fluid.wrapper.values()} == {Engine}


@pytest.mark.parametrize(
    ("name", "options"),
    [("Propane", {"reference": "ASHRAE"}), ("R513A", {"interaction": {("R134a", "R1234yf"): (-0.2, 0.1)}})],
)
def test_an_exported_network_keeps_its_options(tmp_path, name, options):
    network, pipe = Network(iterinfo=False), Pipe("pipe")
    inlet = Connection(Source("in"), "out1", pipe, "in1")
    network.add_conns(inlet, Connection(pipe, "out1", Sink("out"), "in1", label="outlet"))
    inlet.set_attr(fluid={name: 1}, fluid_engines={name: Engine}, fluid_wrapper_kwargs={name: options})
    inlet.set_attr(m=1, p=2e6, h=2e5)
    pipe.set_attr(Q=0, pr=1)
    network.solve("design")
    network.export(str(tmp_path / "network.json"))
    twin = Network.from_json(str(tmp_path / "network.json"))
    twin.solve("design")
    outlet, expected = twin.get_conn("outlet"), tc.flash(name, p=2e6, h=2e5, **options)
    assert outlet.T.val_SI == pytest.approx(expected.T)
    assert outlet.fluid.wrapper[name].conductivity_ph(2e6, 2e5) == pytest.approx(expected.conductivity)


@pytest.mark.parametrize("name", ["R134a", "water", "NH3"])
def test_the_lines_are_two_phase_wherever_coolprop_says_so(name):
    ours, theirs = Engine(name), CoolPropWrapper(name)
    for p in (2e4, 3e5, 3e6):
        low, high = theirs.h_pQ(p, 0), theirs.h_pQ(p, 1)
        for Q in (-1e-6, -9e-10, 0, 1e-9, 1, 1 + 9e-10, 1 + 1e-6):
            assert ours.phase_ph(p, low + Q * (high - low)) == theirs.phase_ph(p, low + Q * (high - low)), (p, Q)


@pytest.mark.parametrize("name", ["R290", "R454C"])
def test_a_condenser_with_a_saturated_outlet_and_a_pressure_drop(name):
    def heat_flow(engine, fluid):
        network, loop = tespy_network(engine, fluid)
        loop[2].set_attr(td_bubble=None, x=0)
        network.get_comp("condenser").set_attr(pr1=0.98)
        return tespy_point(network, loop)

    found = heat_flow(Engine, name)
    assert found[2] == pytest.approx(tc.flash(name, T=320.15, Q=0).p / 0.98)
    assert name == "R454C" or found == pytest.approx(heat_flow(CoolPropWrapper, name))


@pytest.mark.parametrize("fuel", [{"CH4": 1}, {"H2": 1}, {"methane": 0.9, "H2": 0.1}], ids="+".join)
def test_a_fuel_burns_as_on_coolprop(fuel):
    def flue_gas(engine):
        network, chamber = Network(iterinfo=False), CombustionChamber("chamber")
        air, gas = Connection(Source("air"), "out1", chamber, "in1"), Connection(Source("gas"), "out1", chamber, "in2")
        network.add_conns(air, gas, flue := Connection(chamber, "out1", Sink("stack"), "in1"))
        engines = dict.fromkeys([*fuel, "N2", "O2", "CO2", "H2O"], engine)
        air.set_attr(fluid={"N2": 0.77, "O2": 0.23}, fluid_engines=engines, p=1e5, T=293)
        gas.set_attr(fluid=fuel, T=293, m=0.01)
        chamber.set_attr(lamb=2.5)
        network.solve("design")
        network.assert_convergence()
        return flue.fluid.val | {"T": flue.T.val_SI}

    assert flue_gas(Engine) == pytest.approx(flue_gas(CoolPropWrapper), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("options", [{"reference": "IIR"}, {"reference": "ASHRAE", "model": "entropy-scaling"}])
def test_vclibpys_secondary_media_pass_over_the_refrigerants_options(options):
    cycle = vclibpy_cycle(Medium, "Propane", **options)
    assert cycle.med_prop.calc_state("TQ", 273.15, 0).h == pytest.approx(tc.flash("R290", T=273.15, Q=0, **options).h)
    assert vclibpy_point(cycle) == pytest.approx(vclibpy_point(vclibpy_cycle(Medium, "Propane")))


def test_an_engine_goes_as_far_as_tespys_searches_on_coolprop():
    ours, theirs = Engine("CH4", reference="NBP"), CoolPropWrapper("CH4")
    for method in ("h_pT", "s_pT"):
        rises = [getattr(each, method)(1e5, 1800) - getattr(each, method)(1e5, 300) for each in (ours, theirs)]
        assert rises[0] == pytest.approx(rises[1])
    assert ours.d_pT(1e5, 1800) == pytest.approx(theirs.d_pT(1e5, 1800))
    for p, T in ((0.0, 300), (-1e5, 1800), (1e5, 20)):
        with pytest.raises(ValueError):
            ours.h_pT(p, T)


def test_options_that_a_fluid_cannot_take():
    with pytest.warns(UserWarning, match="keeps CoolProp's scale"):
        nitrogen = Medium("Nitrogen", reference="IIR")
    assert nitrogen.calc_state("PT", 1e5, 300).h == pytest.approx(CP.PropsSI("H", "P", 1e5, "T", 300, "Nitrogen"))
    with pytest.warns(UserWarning, match="ignores reference"):
        Engine("Helium", reference="NBP")
    for adapter in (Engine, Medium):
        with pytest.raises(ValueError, match="reference must be"):
            adapter("Propane", reference="IRR")


def test_engines_share_their_fluid_until_coolprop_changes(move_reference):
    first = Engine("R134a")
    assert Engine("R134a")._fluid is Medium("R134a")._fluid is first._fluid
    assert Engine("R134a", reference="NBP")._fluid is not first._fluid
    move_reference("NBP")
    assert Engine("R134a").h_pQ(101325, 0) == pytest.approx(0, abs=1e-3)
    assert first.h_QT(0, 273.15) == pytest.approx(2e5)


@pytest.mark.sweep
def test_a_fluid_from_the_cache_gives_the_same_bits_and_follows_a_changed_coolprop(python, tmp_path):
    code = """if True:
        import json, pickle, sys, CoolProp.CoolProp as CP
        from thermcond.adapters import _shared
        from thermcond.adapters.vclibpy import Medium
        if "changed" in sys.argv:
            numbers = [CP.get_fluid_param_string(name, "CAS") for name in ("R32", "R1234yf")]
            CP.set_mixture_binary_pair_data(*numbers, "gammaT", 1.0)
            equation = json.loads(CP.get_fluid_param_string("R125", "JSON"))
            equation[0]["EOS"][0]["alphar"][0]["n"][0] *= 1.0001
            CP.set_config_bool(CP.OVERWRITE_FLUIDS, True)
            CP.add_fluids_as_JSON("HEOS", json.dumps(equation))
        if "warm" in sys.argv:
            _shared.Fluid = None
        for name in ("R125", "R454B.mix"):
            medium = pickle.loads(pickle.dumps(Medium(name))) if "pickled" in sys.argv else Medium(name)
            state = medium.calc_state("PT", 8e5, 330)
            assert abs(state.d / CP.PropsSI("D", "T|gas", 330, "P", 8e5, name) - 1) < 1e-9
            print(state.d.hex(), medium.calc_transport_properties(state).lam.hex())
    """

    def run(*how, cache=tmp_path / "cache"):
        return python(code, *how, THERMCOND_CACHE_DIR=cache)

    assert run(cache="") == run() == run("warm") == run("warm", "pickled") != run("changed")


def test_a_fluid_that_we_lack_goes_to_coolprop():
    brine = Engine("MEG[0.3]|mass", "INCOMP")
    assert brine.d_pT(1e5, 280) == CP.PropsSI("D", "P", 1e5, "T", 280, "INCOMP::MEG[0.3]")
    assert type(Engine("Helium")) is type(Engine("water", "IF97")) is CoolPropWrapper
    assert type(Medium("Helium")) is media.CoolProp
    brine = Medium("INCOMP::MEG[0.3]")
    assert brine.calc_transport_properties(brine.calc_state("PT", 1e5, 280)).cp == CP.PropsSI(
        "C", "P", 1e5, "T", 280, "INCOMP::MEG[0.3]"
    )


def test_both_keep_the_scale_that_they_were_made_on(move_reference):
    move_reference("NBP")
    engine, medium, h = Engine("R134a"), Medium("R134a"), CP.PropsSI("H", "T", 300, "P", 1e5, "R134a")
    move_reference("ASHRAE")
    for engine_, medium_ in ((engine, medium), pickle.loads(pickle.dumps((engine, medium)))):
        assert [engine_.h_pT(1e5, 300), medium_.calc_state("PT", 1e5, 300).h] == pytest.approx([h, h])


def test_the_core_imports_no_simulator(python):
    assert (
        python("import sys, thermcond, thermcond.adapters; print({'tespy', 'vclibpy'} & set(sys.modules))") == "set()"
    )
