"""No time is asserted here. The assertions only make sure that what was timed gave the right numbers."""

import os
import subprocess
import sys
import tracemalloc
from functools import cache

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from report import NOTES, SECONDS

import thermcond as tc

NAME, SAMPLE = "R1234yf", 10_000
KEYS = {"T": "T", "p": "P", "rho": "D", "h": "H", "Q": "Q"}
PAIRS = [("T", "rho"), ("T", "p"), ("p", "h"), ("T", "Q"), ("p", "Q")]
YF = tc.Fluid(NAME)


def label(pair):
    return f"({', '.join(pair)})"


def cycle_states(size):
    rng = np.random.default_rng(0)
    return rng.uniform(250, 400, size), 10 ** rng.uniform(5, 7, size)


@pytest.fixture(scope="module")
def states(size):
    T, p = cycle_states(size)
    rho = YF.evaluate(T=T, p=p).rho
    h = CP.PropsSI("H", "T|gas", T, "D", rho, NAME)
    rng = np.random.default_rng(1)
    T_sat, Q = rng.uniform(250, 365, size), rng.integers(0, 2, size).astype(float)
    columns = [(T, rho), (T, p), (p, h), (T_sat, Q), (YF.evaluate(T=T_sat, Q=Q).p, Q)]
    return {pair: dict(zip(pair, values, strict=True)) for pair, values in zip(PAIRS, columns, strict=True)}


def head(state, count):
    return {key: values[:count] for key, values in state.items()}


def props_si(state):
    return CP.PropsSI("L", *(item for key, values in state.items() for item in (KEYS[key], values)), NAME)


def assert_exact(values, state):
    np.testing.assert_allclose(np.ravel(values)[:100], props_si(head(state, 100)), rtol=1e-6)


@pytest.mark.parametrize("who", ["thermcond", "PropsSI"])
@pytest.mark.parametrize("pair", PAIRS, ids=label)
def test_arrays(timed, states, size, pair, who):
    state = states[pair]
    if who == "thermcond":
        assert_exact(timed(label(pair), size, lambda: YF.conductivity(**state, threads=1)), state)
        return
    sample = head(state, SAMPLE // 5 if "h" in pair else SAMPLE)
    theirs = timed(f"PropsSI {label(pair)}", len(sample[pair[0]]), lambda: props_si(sample))
    worst = np.abs(YF.conductivity(**sample) / theirs - 1).max()
    NOTES.append(f"thermcond {label(pair)}: worst error {worst:.1e} against PropsSI")
    assert worst < 1e-6


@pytest.mark.parametrize("pair", PAIRS[:3], ids=label)
def test_two_threads(timed, states, size, pair):
    state = states[pair]
    assert_exact(timed(f"{label(pair)}, two threads", size, lambda: YF.conductivity(**state, threads=2)), state)


@pytest.mark.parametrize("pair", PAIRS[:3], ids=label)
def test_small_arrays(timed, states, pair):
    pieces = [{key: x[i : i + 100] for key, x in states[pair].items()} for i in range(0, 20_000, 100)]
    assert_exact(
        timed(f"100 states {label(pair)}", 20_000, lambda: [YF.conductivity(**each) for each in pieces]), states[pair]
    )


@pytest.mark.parametrize("who", ["scalar", "AbstractState"])
@pytest.mark.parametrize("pair", PAIRS[:3], ids=label)
def test_scalars(timed, states, pair, who):
    rows = list(zip(*(values.tolist() for values in head(states[pair], 1000).values()), strict=True))
    ours, theirs = YF.conductivity, CP.AbstractState("HEOS", NAME)

    def through_coolprop(inputs):
        return [theirs.update(inputs, b, a) or theirs.conductivity() for a, b in rows]

    loops = {
        ("scalar", PAIRS[0]): lambda: [ours(T=a, rho=b) for a, b in rows],
        ("scalar", PAIRS[1]): lambda: [ours(T=a, p=b) for a, b in rows],
        ("scalar", PAIRS[2]): lambda: [ours(p=a, h=b) for a, b in rows],
        ("AbstractState", PAIRS[0]): lambda: through_coolprop(CP.DmassT_INPUTS),
        ("AbstractState", PAIRS[1]): lambda: through_coolprop(CP.PT_INPUTS),
        ("AbstractState", PAIRS[2]): lambda: through_coolprop(CP.HmassP_INPUTS),
    }
    assert_exact(timed(f"{who} {label(pair)}", len(rows), loops[who, pair]), states[pair])


def test_coolprop_back_end(timed, states):
    reference, sample = tc.Fluid(NAME, backend="coolprop"), head(states["T", "rho"], SAMPLE)
    assert_exact(timed("coolprop back end (T, rho)", SAMPLE, lambda: reference.conductivity(**sample)), sample)


@cache
def lookup_table(table, folder):
    for setting in (CP.ALTERNATIVE_TABLES_DIRECTORY, CP.ALTERNATIVE_SVDTABLES_DIRECTORY):
        CP.set_config_string(setting, f"{folder}/")
    return CP.AbstractState(f"{table}&HEOS", NAME)


@pytest.mark.parametrize("pair", PAIRS[1:3], ids=label)
@pytest.mark.parametrize("table", ["BICUBIC", pytest.param("SVDSBTL", marks=pytest.mark.full)])
def test_lookup_tables(timed, states, size, tmp_path_factory, table, pair):
    peer, state = lookup_table(table, tmp_path_factory.getbasetemp()), states[pair]
    if "T" in pair:
        inputs = CP.PT_INPUTS, state["p"], state["T"]
    elif table == "BICUBIC":
        inputs = CP.HmolarP_INPUTS, state["h"] * peer.molar_mass(), state["p"]
    else:
        inputs = CP.HmassP_INPUTS, state["h"], state["p"]
    wanted, out, status = np.array([CP.iconductivity], np.int32), np.empty((size, 1)), np.empty(size, np.int32)
    timed(f"{table} {label(pair)}", size, lambda: peer.fast_evaluate(*inputs, wanted, out, status))
    error = np.abs(out[:, 0] / YF.conductivity(**state) - 1)
    errors = f"worst error {100 * np.nanmax(error):.3g} %, median {np.nanmedian(error):.1e}"
    NOTES.append(f"{table} {label(pair)}: {errors}, {np.count_nonzero(status)} failed")
    assert np.nanmedian(error) < 1e-2


@pytest.mark.parametrize(
    ("name", "model", "second"),
    [
        *((NAME, "entropy-scaling", "rho"), ("R32", "entropy-scaling", "rho"), ("CO2", "correlation", "rho")),
        *(("R365mfc", "ecs", "rho"), ("R218", "ecs", "rho"), ("R454B", "entropy-scaling", "p"), ("R513A", "ecs", "p")),
    ],
)
def test_other_models(timed, size, name, model, second):
    fluid, (T, p) = tc.Fluid(name, model=model), cycle_states(size // 4)
    found = fluid.evaluate(T=T, p=p, errors="ignore")
    ok = found.status == tc.Status.OK
    state = {"T": T[ok], second: getattr(found, second)[ok]}
    values = timed(f"{name} {model} (T, {second})", int(ok.sum()), lambda: fluid.conductivity(**state, threads=1))
    np.testing.assert_allclose(values, found.conductivity[ok], rtol=1e-9)


def test_coolprop_on_a_blend(timed):
    """Its flash alone, without the conductivity, which is unsound for blends."""
    T, p = cycle_states(100)
    rho = timed("PropsSI R454B density (T, p)", T.size, lambda: CP.PropsSI("D", "T", T, "P", p, "R454B.mix"), rounds=3)
    assert np.nanmedian(np.abs(rho / tc.evaluate("R454B", T=T, p=p, errors="ignore").rho - 1)) < 1e-8


@pytest.mark.once
def test_building_a_blend(timed):
    assert timed("build", 1, lambda: tc.Fluid("R448A").conductivity(T=280.0, p=1e5), rounds=3) > 0
    NOTES.append(f"making R448A (five components) and its first value: {SECONDS['build']:.2f} s")


@pytest.mark.once
@pytest.mark.parametrize("name", ["import CoolProp", "R1234yf", "R454B"])
def test_start_up(timed, tmp_path, name):
    is_peer = name == "import CoolProp"
    arguments = ["-c", name] if is_peer else ["-m", "thermcond", "eval", name, "T=300", "p=1e5"]

    def run():
        environment = os.environ | {"THERMCOND_CACHE_DIR": str(tmp_path)}
        return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True).stdout

    first = b"" if is_peer else run()
    assert timed(name if is_peer else f"thermcond eval {name}", 1, run, rounds=3) == first


@pytest.mark.full
@pytest.mark.once
@pytest.mark.parametrize("case", ["1e7 contiguous", "1e8 contiguous", "1e8 broadcast"])
def test_huge_arrays(timed, states, size, case):
    count, state = int(float(case[:3])), states["T", "rho"]
    given = {key: np.tile(x, count // size) if "contiguous" in case else x for key, x in state.items()}
    if "broadcast" in case:
        given["T"] = np.broadcast_to(state["T"], (count // size, size))
    out = np.full(given["T"].shape, 0.0)
    tracemalloc.start()
    repeats = 10**8 // count  # every round does the same work, so that none fits into a quiet moment
    timed(case, 10**8, lambda: [YF.conductivity(**given, out=out, threads=1) for _ in range(repeats)], rounds=3)
    NOTES.append(f"{case}: {tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB beyond inputs and output")
    tracemalloc.stop()
    assert_exact(out, state)


@pytest.fixture(scope="module")
def ten_million_rows(tmp_path_factory):
    import pyarrow.csv

    path, (T, p) = tmp_path_factory.mktemp("batch") / "states.csv", cycle_states(10_000_000)
    pyarrow.csv.write_csv(pyarrow.table({"T": T.round(4), "p": p.round(1)}), path)
    return path


@pytest.mark.full
@pytest.mark.once
@pytest.mark.parametrize("name", ["thermcond batch", "pyarrow read and write"])
def test_batch(timed, ten_million_rows, name):
    source, target = str(ten_million_rows), ten_million_rows.with_name("out.csv")
    arguments = ["batch", NAME, source, "-o", str(target)]
    work = {
        "thermcond batch": f"from thermcond._cli import main; main({arguments})",
        "pyarrow read and write": f"from pyarrow import csv; csv.write_csv(csv.read_csv({source!r}), {str(target)!r})",
    }[name]
    peak = "print([line for line in open('/proc/self/status') if 'VmHWM' in line][0].split()[1])"
    done = timed(
        name,
        1,
        lambda: subprocess.run([sys.executable, "-c", f"{work}\n{peak}"], capture_output=True, check=True),
        rounds=3,
    )
    NOTES.append(f"{name}, ten million rows: {int(done.stdout) / 1e3:.0f} MB at most")
    assert target.read_bytes().count(b"\n") == 10_000_001
