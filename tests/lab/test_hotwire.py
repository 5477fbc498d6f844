"""Every trace here is simulated."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from older_papers import GROSS_TABLE_II, MARRUCHO_ATMOSPHERIC, MARRUCHO_TABLE_1
from simulation import T0, TIME, WIRE_RADIUS, simulated_rise, with_noise
from support import some_then_all

from thermcond import lab

#: Conductivity, rho cp and power: about R1234yf at 300 K, as a liquid and at 0.1 MPa.
LIQUID, VAPOUR = (0.0635, 1.52e6, 0.35), (0.0140, 4240.0, 0.04)
CELL = lab.Cell(wire_radius=WIRE_RADIUS, cell_radius=4.5e-3)

pytestmark = pytest.mark.filterwarnings("error::thermcond.lab.DataWarning", "ignore:the outer wall lowers")


@pytest.mark.parametrize("seed", some_then_all(range(5), [0]))
@pytest.mark.parametrize("knows_heat_capacity", [False, True])
@pytest.mark.parametrize(("case", "bound"), [(LIQUID, 1e-3), (VAPOUR, 5e-3)])
def test_simulated_trace(case, bound, knows_heat_capacity, seed):
    conductivity, heat_capacity, power = case
    rise = with_noise(simulated_rise(*case), seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the outer wall lowers")
        result = lab.transient(
            TIME, rise, power=power, cell=CELL, T0=T0, heat_capacity=heat_capacity if knows_heat_capacity else None
        )
    assert result.conductivity == pytest.approx(conductivity, rel=bound)
    assert result.diffusivity == pytest.approx(conductivity / heat_capacity, rel=0.02)
    assert abs(result.conductivity / conductivity - 1) < 2 * result.slope_uncertainty + 2e-5 < bound
    assert result.window == (0.1, 1.0)
    assert pytest.approx(T0 + rise[24:].mean()) == result.T


def test_the_slopes_uncertainty_is_its_scatter():
    rise = simulated_rise(*LIQUID)
    results = [
        lab.transient(TIME[::3], with_noise(rise, seed, 2e-3)[::3], power=0.35, cell=CELL, T0=T0, window=(0.1, 1))
        for seed in range(40)
    ]
    scatter = 2 * np.std([result.conductivity for result in results]) / LIQUID[0]
    assert np.mean([result.slope_uncertainty for result in results]) == pytest.approx(scatter, rel=0.3)


def test_radiation():
    rise, cell = (
        with_noise(simulated_rise(*VAPOUR, emissivity=1.0)),
        lab.Cell(wire_radius=WIRE_RADIUS, cell_radius=4.5e-3, emissivity=1),
    )
    corrected = lab.transient(TIME, rise, power=0.04, cell=cell, T0=T0)
    with pytest.warns(lab.DataWarning, match="biased"):
        plain = lab.transient(TIME, rise, power=0.04, cell=CELL, T0=T0, window=(0.1, 0.5))
    assert corrected.conductivity == pytest.approx(VAPOUR[0], rel=5e-3)
    assert plain.conductivity > 1.02 * VAPOUR[0]


def test_the_outer_wall_is_corrected_or_reported():
    rise = with_noise(simulated_rise(*VAPOUR, cell_radius=3e-3))
    with pytest.warns(lab.DataWarning, match="outer wall lowers"):
        known = lab.transient(TIME, rise, power=0.04, cell=lab.Cell(wire_radius=WIRE_RADIUS, cell_radius=3e-3), T0=T0)
    with pytest.warns(lab.DataWarning, match="give the cell's radius"):
        unknown = lab.transient(TIME, rise, power=0.04, cell=lab.Cell(wire_radius=WIRE_RADIUS), T0=T0)
    assert known.conductivity == pytest.approx(VAPOUR[0], rel=5e-3)
    assert unknown.conductivity == pytest.approx(VAPOUR[0], rel=5e-3)


def test_convection_is_reported_and_left_out():
    rise = with_noise(simulated_rise(*LIQUID) - 0.2 * np.clip(TIME - 0.55, 0, None) ** 2)
    with pytest.warns(lab.DataWarning, match="convection.*is fitted"):
        chosen = lab.transient(TIME, rise, power=0.35, cell=CELL, T0=T0)
    assert chosen.window[1] < 0.62
    assert chosen.conductivity == pytest.approx(LIQUID[0], rel=1e-3)
    with pytest.warns(lab.DataWarning, match="biased"):
        assert lab.transient(TIME, rise, power=0.35, cell=CELL, T0=T0, window=(0.1, 1)).curvature < -0.05


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"time": TIME[::-1]}, "must increase"),
        ({"time": 1e3 * TIME}, "milliseconds"),
        ({"rise": 380 + np.log(TIME)}, "looks like a temperature"),
        ({"rise": 2 + np.log(TIME + 1) + (TIME > 0.5), "start": 0}, "no conductivity fits"),
        ({"rise": -TIME}, "does not rise"),
        ({"rise": TIME[1:]}, "equally long"),
        ({"power": -1}, "positive"),
        ({"window": (2, 3)}, "0 points"),
    ],
)
def test_bad_run(change, words):
    with pytest.raises(ValueError, match=words):
        lab.transient(**{"time": TIME, "rise": simulated_rise(*LIQUID), "power": 0.35, "cell": CELL, "T0": T0} | change)


def recorded(case, lead_in, every=1):
    """With noise, on a clock that starts `lead_in` before the heating. The samples are not in step with it."""
    time, rise = TIME[every - 1 :: every], simulated_rise(*case)[every - 1 :: every]
    before = np.arange(time[0] - (step := 0.004 * every) * 1.3, -lead_in, -step)[::-1]
    return np.r_[before, time] + lead_in, with_noise(np.r_[0 * before, rise])


@pytest.mark.parametrize("zero", [0.0, -0.7, T0 + 0.2, T0 - 273.15])
@pytest.mark.parametrize(("lead_in", "every"), [(0.0137, 1), (0.045, 2), (6.0, 1), (4000.0, 1)])
@pytest.mark.parametrize(("case", "bound"), [(LIQUID, 1e-3), (VAPOUR, 5e-3)])
def test_a_lead_in_is_found_and_gives_the_zero(case, bound, lead_in, every, zero):
    time, rise = recorded(case, min(lead_in, 6), every)
    with pytest.warns(lab.DataWarning) as said:
        found = lab.transient(time + max(lead_in - 6, 0), rise + zero, power=case[2], cell=CELL, T0=T0)
    assert "the heating starts at" in str(said[0].message)
    assert found.start == pytest.approx(lead_in, abs=1e-4)
    assert found.conductivity == pytest.approx(case[0], rel=bound)


def test_a_stated_start_and_negative_times():
    time, rise = recorded(LIQUID, 0.3)
    for found in (
        lab.transient(time, rise, power=0.35, cell=CELL, T0=T0, start=0.3),
        lab.transient(time - 0.3, np.where(time > 0.3, rise, -300), power=0.35, cell=CELL, T0=T0),
    ):
        assert found.conductivity == pytest.approx(LIQUID[0], rel=1e-3) and not found.notes


@pytest.mark.parametrize("seed", range(20))
def test_noise_is_no_lead_in(seed):
    rise = with_noise(simulated_rise(*LIQUID), seed, 0.02)[(late := 3 * seed) :]
    assert lab.transient(TIME[late:], rise, power=0.35, cell=CELL, T0=T0, window=(0.1, 1)).start == 0


@pytest.mark.parametrize("spike", [0.6, 1.5, 9.0])
def test_a_spike_at_the_start_is_no_lead_in_and_no_zero(spike):
    rise = with_noise(simulated_rise(*LIQUID))
    for time, values in ((TIME, np.r_[rise[0] + spike, rise[1:]]), (np.r_[0, TIME], np.r_[spike + 0.7, rise])):
        found = lab.transient(time, values, power=0.35, cell=CELL, T0=T0)
        assert (found.start, found.conductivity) == (0, pytest.approx(LIQUID[0], rel=1e-3))


def test_a_drift_is_named_and_a_spike_does_not_stop_the_fit():
    time, rise = recorded(LIQUID, 0.5)
    with warnings.catch_warnings(action="ignore"):
        drifting = lab.transient(time, rise + 0.05 * time, power=0.35, cell=CELL, T0=T0)
        spiked = lab.transient(time, rise + (np.arange(time.size) == 250), power=0.35, cell=CELL, T0=T0)
    assert any("drifts by +0.05 K/s" in note for note in drifting.notes)
    assert spiked.conductivity == pytest.approx(LIQUID[0], rel=spiked.slope_uncertainty)


def test_the_cooling_after_a_run_is_left_out():
    rise = simulated_rise(*LIQUID)
    with pytest.warns(lab.DataWarning, match="cools again after 0.5"):
        found = lab.transient(TIME, with_noise(rise - np.r_[np.zeros(150), rise[:100]]), power=0.35, cell=CELL, T0=T0)
    assert found.conductivity == pytest.approx(LIQUID[0], rel=1e-3)


@pytest.mark.parametrize("zero", [T0, T0 - 273.15])
def test_a_temperature_in_place_of_the_rise(zero):
    with pytest.warns(lab.DataWarning, match="which is T0"):
        found = lab.transient(TIME, zero + with_noise(simulated_rise(*LIQUID)), power=0.35, cell=CELL, T0=T0)
    assert found.conductivity == pytest.approx(LIQUID[0], rel=1e-3)


def test_a_rise_that_is_counted_from_the_first_sample():
    rise = with_noise(simulated_rise(*LIQUID) - simulated_rise(*LIQUID)[0])
    with warnings.catch_warnings(action="ignore"):
        assert "wrong zero of the rise" in lab.transient(TIME, rise, power=0.35, cell=CELL, T0=T0).notes[0]
        found = lab.transient(TIME, rise, power=0.35, cell=CELL, T0=T0, heat_capacity=LIQUID[1])
    assert found.conductivity == pytest.approx(LIQUID[0], rel=1e-3)
    assert f"the rise is {-simulated_rise(*LIQUID)[0]:.2g} K off" in found.notes[-1]


@pytest.mark.parametrize(
    ("header", "zero"), [("t,T", T0), ("time (s),T (C)", 26.85), ("Time [s],Wire temperature [°C]", 26.85)]
)
def test_the_command_on_a_temperature_with_a_lead_in(cli, header, zero):
    time, rise = recorded(LIQUID, 0.05)
    np.savetxt("run.csv", np.c_[time, rise + zero], "%.5f", ",", header=header, comments="", encoding="utf-8")
    cell = "--power", 0.35, "--T0", T0, "--wire-radius", "6.35um", "--json"
    for options in ((), ("--start", "50ms", "--heat-capacity", LIQUID[1])):
        status, out, err = cli("hotwire", "run.csv", *cell, *options)
        assert status == 0 and ("--start states" in err) != bool(options), err
        assert json.loads(out)["conductivity"] == pytest.approx(LIQUID[0], rel=1e-3)


def test_steady_state_of_a_simulated_narrow_cell():
    rise = simulated_rise(*VAPOUR, cell_radius=4e-4, emissivity=0.5)[-1]
    cell = lab.Cell(wire_radius=WIRE_RADIUS, cell_radius=4e-4, emissivity=0.5)
    conductivity, T = lab.steady_state(rise, power=0.04, cell=cell, T0=T0)
    assert conductivity == pytest.approx(VAPOUR[0], rel=1e-4)
    assert T0 + rise / 2 == T


@pytest.mark.parametrize(("name", "slope"), [("R123", -2.6611e-4), ("R134a", -4.0807e-4)])
def test_gross_slopes_come_out_of_table_ii(name, slope):
    theta, measured = GROSS_TABLE_II[name]
    at_0, at_1 = (lab.extrapolate(theta, measured, to=to)[0] for to in (0, 1))
    assert at_1 - at_0 == pytest.approx(slope, rel=0.04)


def test_marruchos_eq_5_comes_out_of_table_1():
    T, _, measured = MARRUCHO_ATMOSPHERIC
    at_0, at_1 = (1e3 * lab.extrapolate(T, measured, to=to)[0] for to in (0, 1))
    assert (round(at_1 - at_0, 6), round(at_0, 3)) == (0.091697, -14.741)


def test_marruchos_extrapolation_to_one_atmosphere():
    for T, p, stated in MARRUCHO_ATMOSPHERIC.T:
        _, pressures, measured = MARRUCHO_TABLE_1[:, (MARRUCHO_TABLE_1[0] == T) & (MARRUCHO_TABLE_1[1] > p)]
        value, error = lab.extrapolate(pressures, measured, to=101.3e3)
        assert abs(value - stated) < error < 1e-4


def test_command(cli, mistake):
    rows = "".join(
        f"{1e3 * t:.0f};{rise:.5f}\n" for t, rise in zip(TIME, with_noise(simulated_rise(*LIQUID)), strict=True)
    )
    Path("run.csv").write_text("Simulated run\nt (ms);ΔT (K)\n" + rows.replace(".", ","), "utf-8")
    cell = ["--power", 0.35, "--T0", "26.85C", "--wire-radius", "6.35µm", "--cell-radius", "4.5mm"]
    result = json.loads(cli("hotwire", "run.csv", *cell, "--fluid", "R1234yf", "--p", "10bar", "--json")[1])
    assert result["conductivity"] == pytest.approx(LIQUID[0], rel=1e-3)
    assert "0.2 to 0.8 s" in cli("hotwire", "run.csv", *cell, "--window", "0.2:0.8")[1]
    assert "T             301.5 K" in cli("hotwire", "--steady", 3, *cell)[1]
    assert "no hot wire" in mistake("hotwire", "run.csv", *cell, "--wire-radius", "6.35")


@pytest.mark.parametrize(
    ("time", "scale", "zero", "advice"),
    [(1e3 * TIME, 1, 0, "--unit time=ms"), (TIME, 1e3, 0, "--unit rise=mK"), (TIME, 1, -1, "or --heat-capacity")],
)
def test_the_commands_advice_names_its_options(cli, time, scale, zero, advice):
    rise = scale * with_noise(simulated_rise(*LIQUID) + zero * simulated_rise(*LIQUID)[0])
    np.savetxt("run.csv", np.c_[time, rise], "%.5f", ",", header="time,rise", comments="")
    assert advice in cli("hotwire", "run.csv", "--power", 0.35, "--T0", T0, "--wire-radius", "6.35um")[2]
