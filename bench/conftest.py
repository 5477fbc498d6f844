"""Times each case with pytest-benchmark, then prints it beside its peer from the same run."""

import platform

import pytest
from report import NOTES, SECONDS, ratio_lines

from thermcond import _kernel

PASSES = 16


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="a short pass on small arrays")
    parser.addoption("--full", action="store_true", help="add SVDSBTL, 1e8 states and a large batch (minutes, 3 GB)")


def pytest_configure(config):
    config.addinivalue_line("markers", "full: runs only with --full")
    config.addinivalue_line("markers", "once: too slow to repeat in every pass")
    config.option.benchmark_max_time = 0.2
    config.option.benchmark_min_rounds = 2
    config.option.benchmark_columns = ["min", "median", "rounds"]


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


@pytest.fixture
def timed(benchmark, turn):
    """Records the best time per state: on a shared machine, noise only ever adds."""

    def run(name, states, function, rounds=None):
        benchmark.name = f"{name}, pass {turn + 1}"
        result = benchmark.pedantic(function, rounds=rounds) if rounds else benchmark(function)
        SECONDS[name] = min(benchmark.stats.stats.min / states, SECONDS.get(name, float("inf")))
        return result

    return run


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    terminalreporter.section(f"ratios: {platform.machine()}, {_kernel.instruction_set} kernel")
    for line in (*ratio_lines(), "", *dict.fromkeys(NOTES)):
        terminalreporter.write_line(line)
