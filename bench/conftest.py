"""Times each case, then prints it beside its peer from the same run."""

import math
import platform
import sys
import timeit
from functools import partial
from time import perf_counter

import numpy as np
import pytest
from cases import all_states
from report import NOTES, SECONDS, ratio_lines

from thermcond import _kernel

PASSES = 5


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="a short pass on small arrays")
    parser.addoption("--full", action="store_true", help="add SVDSBTL, 1e8 states and a large batch (minutes, 3 GB)")
    parser.addoption("--release", default=sys.executable, help="a Python with Numba and the thermcond to compare with")


def pytest_configure(config):
    config.addinivalue_line("markers", "full: runs only with --full")
    config.addinivalue_line("markers", "once: too slow to repeat in every pass")


def pytest_generate_tests(metafunc):
    """A shared machine's speed drifts over seconds, so each case and each peer gets a turn in every pass."""
    once = metafunc.config.option.quick or metafunc.definition.get_closest_marker("once")
    metafunc.parametrize("turn", range(1 if once else PASSES))


def pytest_collection_modifyitems(config, items):
    items[:] = [item for item in items if config.option.full or not item.get_closest_marker("full")]
    # This hook also sees the tests of other folders, which take no turns.
    items.sort(key=lambda item: item.callspec.params["turn"] if "turn" in item.fixturenames else 0)


@pytest.fixture(scope="session")
def size(pytestconfig):
    return 200_000 if pytestconfig.option.quick else 1_000_000


@pytest.fixture(scope="session")
def states(size):
    return all_states(size)


@pytest.fixture
def timed(turn):
    """Records the best time per state: on a shared machine, noise only ever adds."""

    def run(name, states, function, rounds=None):
        seconds = []
        while len(seconds) < (rounds or 2) or (not rounds and sum(seconds) < 0.1):
            result = None  # its memory is free again, as in a loop that uses each result once
            start = perf_counter()
            result = function()
            seconds.append(perf_counter() - start)
        SECONDS[name] = min(min(seconds) / states, SECONDS.get(name, math.inf))
        return result

    return run


def _other_work(steps):
    """What a simulator does between two calls: Python, small arrays, and the caches that go with them."""
    table, values = {}, np.arange(50.0)
    for i in range(steps):
        table[str(i)] = [math.exp(-i), np.sum(values * i), {"key": i}]


@pytest.fixture(scope="session")
def pause():
    """About 100 microseconds of other work."""
    seconds = min(timeit.repeat(lambda: _other_work(20), number=5, repeat=20)) / 100
    return partial(_other_work, max(round(100e-6 / seconds), 1))


@pytest.fixture
def timed_one_by_one(pause, turn):
    """Records the mean time of a call that follows other work, from the quietest pass."""

    def run(name, function, rows):
        for row in rows[: 1 if "AbstractState" in name else None]:  # our tables are built; that is timed apart
            function(*row)
        seconds, results = [], []
        for a, b in rows:
            pause()
            start = perf_counter()
            result = function(a, b)
            seconds.append(perf_counter() - start)
            results.append(result)
        # The slowest fiftieth holds the scheduler's interruptions.
        SECONDS[name] = min(np.sort(seconds)[: len(rows) - len(rows) // 50].mean(), SECONDS.get(name, math.inf))
        return results

    return run


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    terminalreporter.section(f"ratios: {platform.machine()}, {_kernel.instruction_set} kernel")
    for line in (*ratio_lines(), "", *dict.fromkeys(NOTES)):
        terminalreporter.write_line(line)
