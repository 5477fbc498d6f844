"""CoolProp's interface, on CoolProp and on our kernel."""

import math
import subprocess
import sys
from functools import partial
from pathlib import Path

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from cases import CALLS, EVERY_PAIR, label, made, rows_of, states_of, wet_states
from report import NOTES, SECONDS

import thermcond.coolprop as ours

FLUID = "R134a"
KEYS = {"T": "T", "p": "P", "rho": "Dmass", "h": "Hmass", "s": "Smass", "u": "Umass", "Q": "Q"}
MODULES = {"our": ours, "their": CP}

EVERY_FLUID = """
from CoolProp.CoolProp import FluidsList, PropsSI
print(sum(PropsSI("T", "P", PropsSI("pcrit", name) / 2, "Q", 0, name) for name in FluidsList()).__round__(3))
"""
ONE_CALL = 'from CoolProp.CoolProp import PropsSI; print(round(PropsSI("D", "T", 300, "P", 1e5, "R134a"), 6))'


@pytest.fixture
def count(pytestconfig):
    return 20 if pytestconfig.option.quick else 200


def rows_for(pair, is_wet=False, name=FLUID):
    source = wet_states(name, CALLS) if is_wet else states_of(name, 2 * CALLS)
    if "Q" in pair and not is_wet:
        source = made(name).flash(T=np.linspace(250, 365, CALLS)[np.random.default_rng(0).permutation(CALLS)], Q=0)
    return rows_of({key: getattr(source, key) for key in pair})


def on_both(timed_one_by_one, case, function, rows):
    found, expected = (timed_one_by_one(f"{who} {case}", function(module), rows) for who, module in MODULES.items())
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def props(output, pair, name):
    one, other = (KEYS[key] for key in pair)
    return lambda module: lambda a, b: module.PropsSI(output, one, a, other, b, name)


def two_outputs(state, pair):
    """The first two among T, rho, h and s that are no inputs."""
    methods = {"T": state.T, "rho": state.rhomass, "h": state.hmass, "s": state.smass}
    one, other = [method for key, method in methods.items() if key not in pair][:2]
    first, second = (CP.get_parameter_index(KEYS[key]) for key in pair)
    number, leading, _ = CP.generate_update_pair(first, 0.0, second, 1.0)

    def call(a, b):
        state.update(number, b, a) if leading else state.update(number, a, b)
        return one(), other()

    return call


@pytest.mark.parametrize("pair", EVERY_PAIR, ids=label)
def test_a_pair(timed_one_by_one, pair, count):
    rows = rows_for(pair)[:count]
    on_both(timed_one_by_one, f"PropsSI {label(pair)}", props("Cvmass", pair, FLUID), rows)
    on_both(
        timed_one_by_one, f"update {label(pair)}", lambda m: two_outputs(m.AbstractState("HEOS", FLUID), pair), rows
    )


def test_a_constant(timed_one_by_one, count):
    on_both(timed_one_by_one, "PropsSI, a constant", lambda m: lambda *_: m.PropsSI("Tcrit", FLUID), [(0, 0)] * count)


@pytest.mark.parametrize("case", ["R454C", "R454C wet"])
def test_a_blend(timed_one_by_one, case, count):
    rows = rows_for(("p", "h"), "wet" in case, "R454C")[: count // 4]
    ours_found = timed_one_by_one(f"our PropsSI {case}", props("T", ("p", "h"), "R454C.mix")(ours), rows)

    def theirs(p, h):
        try:
            return CP.PropsSI("T", "P", p, "H", h, "R454C.mix")
        except ValueError:
            return math.nan

    expected = np.array(timed_one_by_one(f"their PropsSI {case}", theirs, rows))
    assert np.nanmedian(np.abs(ours_found / expected - 1)) < 1e-6


def test_new_fractions_in_each_call(timed_one_by_one, count, turn):
    def bubble_pressure(module):
        names = (
            f"R32[{x}]&R1234yf[{1 - x}]" for x in np.random.default_rng(turn).uniform(0.1, 0.9, 2 * count).tolist()
        )
        return lambda T, Q: module.PropsSI("P", "T", T, "Q", Q, next(names))

    on_both(timed_one_by_one, "PropsSI, new fractions", bubble_pressure, [(280.0, 0.0)] * count)


NATURAL_GAS = {"Methane": 0.88, "Ethane": 0.06, "Propane": 0.02, "n-Butane": 0.01, "Nitrogen": 0.02, "CO2": 0.01}


@pytest.mark.parametrize("phase", ["gas", "liquid"])
def test_a_natural_gas_with_an_imposed_phase(timed_one_by_one, phase, count):
    """In a pipeline, and liquefied."""

    def density(module):
        state = module.AbstractState("HEOS", "&".join(NATURAL_GAS))
        state.set_mole_fractions(list(NATURAL_GAS.values()))
        state.specify_phase(getattr(CP, f"iphase_{phase}"))
        return lambda T, p: (state.update(CP.PT_INPUTS, p, T), state.rhomass())[1]

    low, high = ((260, 1e5), (340, 1e7)) if phase == "gas" else ((105, 1e6), (140, 1e7))
    rows = np.random.default_rng(0).uniform(low, high, (count, 2)).tolist()
    on_both(timed_one_by_one, f"update, natural gas as {phase}", density, rows)


@pytest.fixture(scope="session")
def bicubic(tmp_path_factory):
    CP.set_config_string(CP.ALTERNATIVE_TABLES_DIRECTORY, f"{tmp_path_factory.mktemp('tables')}/")
    return CP.AbstractState("BICUBIC&HEOS", FLUID)


def test_against_the_table(timed_one_by_one, count, request):
    if request.config.option.quick:
        pytest.skip("CoolProp's table takes seconds to build")
    wet = rows_for(("p", "h"), True)[:count]
    on_both(
        timed_one_by_one, "update wet (p, h)", lambda m: two_outputs(m.AbstractState("HEOS", FLUID), ("p", "h")), wet
    )
    table = request.getfixturevalue("bicubic")
    timed_one_by_one("their BICUBIC wet (p, h)", two_outputs(table, ("p", "h")), wet)
    for pair in [("p", "h"), ("T", "p"), ("p", "Q")]:
        timed_one_by_one(f"their BICUBIC {label(pair)}", two_outputs(table, pair), rows_for(pair)[:count])


@pytest.mark.parametrize("case", ["IF97 water", "a brine", "an output that we lack"])
def test_handing_over(timed_one_by_one, case, count):
    def call(module):
        if case != "an output that we lack":
            name = "IF97::Water" if "water" in case else "INCOMP::MEG[0.3]"
            return props("D", ("T", "p"), name)(module)
        state = module.AbstractState("HEOS", FLUID)
        return lambda T, p: (state.update(CP.PT_INPUTS, p, T), state.alphar())[1]

    on_both(timed_one_by_one, case, call, [(280.0 + i / 10, 1e5) for i in range(count)])
    NOTES[:] = [note for note in NOTES if case not in note]
    more, theirs = (1e6 * seconds for seconds in (SECONDS[f"our {case}"], SECONDS[f"their {case}"]))
    NOTES.append(f"handed over, {case}: {more - theirs:+.1f} µs on CoolProp's {theirs:.1f} µs (aim: at most 2 more)")


@pytest.mark.once
@pytest.mark.parametrize("case", ["nested loops", "one call", "every fluid"])
def test_a_whole_process(timed, case, tmp_path, pytestconfig):
    if pytestconfig.option.quick:
        pytest.skip("each takes seconds on CoolProp")
    script = Path(__file__).parents[1] / "examples" / "props_heat_pump.py"
    if case != "nested loops":
        (script := tmp_path / "script.py").write_text(ONE_CALL if case == "one call" else EVERY_FLUID)
    run = partial(subprocess.run, capture_output=True, check=True)
    command = [Path(sys.executable).with_name("thermcond"), "run", script]
    timed(f"first run, {case}", 1, lambda: run(command), rounds=1)
    NOTES.append(f"thermcond run, {case}: its first run takes {SECONDS[f'first run, {case}']:.2f} s")
    found = timed(f"thermcond run, {case}", 1, lambda: run(command).stdout, rounds=3)
    assert timed(f"python, {case}", 1, lambda: run([sys.executable, script]).stdout, rounds=3) == found
