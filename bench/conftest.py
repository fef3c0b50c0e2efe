"""Benchmarks compare two ways of doing one job, in one run, and report the ratio."""

import time

import pytest
from skimage.data import astronaut

ROUNDS = 5
RATIOS = []


@pytest.fixture(scope="session")
def photograph():
    return astronaut()


@pytest.fixture
def compare(benchmark):
    """compare(label, ours, baseline) times both in turn, and takes the best round of each."""

    def run(label, ours, baseline, rounds=ROUNDS):
        baseline_seconds = []

        def time_baseline():
            start = time.perf_counter()
            baseline()
            baseline_seconds.append(time.perf_counter() - start)

        benchmark.pedantic(ours, setup=time_baseline, rounds=rounds)
        ratio = benchmark.extra_info["ratio"] = min(baseline_seconds) / benchmark.stats["min"]
        RATIOS.append(f"{ratio:8.2f}  {label}")

    return run


def pytest_terminal_summary(terminalreporter):
    if RATIOS:
        terminalreporter.section("times as fast")
        terminalreporter.write_line("\n".join(RATIOS))
