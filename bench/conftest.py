"""Times each case with pytest-benchmark, then prints it beside its peer from the same run."""

import platform

import pytest
from report import NOTES, SECONDS, ratio_lines

from thermcond import _kernel


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="a short pass on small arrays")
    parser.addoption("--full", action="store_true", help="add SVDSBTL, 1e8 states and a large batch (minutes, 3 GB)")


def pytest_configure(config):
    config.addinivalue_line("markers", "full: runs only with --full")
    config.option.benchmark_max_time = 0.2 if config.option.quick else 2.0
    config.option.benchmark_min_rounds = 3
    config.option.benchmark_columns = ["min", "median", "rounds"]


def pytest_collection_modifyitems(config, items):
    items[:] = [item for item in items if config.option.full or not item.get_closest_marker("full")]


@pytest.fixture(scope="session")
def size(pytestconfig):
    return 200_000 if pytestconfig.option.quick else 1_000_000


@pytest.fixture
def timed(benchmark):
    """Records the best time per state: on a shared machine, noise only ever adds."""

    def run(name, states, function, rounds=None):
        benchmark.name = name
        if rounds:
            result = benchmark.pedantic(function, rounds=rounds)
        else:
            function()  # first use builds tables
            result = benchmark(function)
        SECONDS[name] = benchmark.stats.stats.min / states
        return result

    return run


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    terminalreporter.section(f"ratios: {platform.machine()}, {_kernel.instruction_set} kernel")
    for line in (*ratio_lines(), "", *NOTES):
        terminalreporter.write_line(line)
