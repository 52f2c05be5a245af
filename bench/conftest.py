"""Fixtures that turn timings into ratios to the baseline of the same run."""

import pytest
from baseline import Baseline


@pytest.fixture(scope="session")
def baseline(tmp_path_factory):
    return Baseline(tmp_path_factory.mktemp("baseline"))


@pytest.fixture
def in_turns(benchmark):
    """Times ``measured`` in turns with ``reference``, which returns its own seconds.

    A slow spell of the machine then hits both. Gives the result, and the ratio of the best times.
    """

    def compare(measured, reference, rounds=15):
        references = []
        result = benchmark.pedantic(
            measured, setup=lambda: references.append(reference()), rounds=rounds
        )
        return result, benchmark.stats["min"] / min(references)

    return compare


@pytest.fixture
def target(benchmark, record_property):
    """Records a ratio. With a target, it fails the benchmark if that is missed."""

    def check(what, ratio, *, at_least=None, at_most=None):
        bound = " ".join(
            f"{sign} {end:,g}" for sign, end in (("≥", at_least), ("≤", at_most)) if end
        )
        met = (at_least or ratio) <= ratio <= (at_most or ratio)
        benchmark.extra_info[what] = {"ratio": ratio, "target": bound, "met": met}
        record_property("ratio", f"{ratio:10.2f} {what} {bound}")
        assert met, f"{ratio:.3g} {what} misses the target {bound}"

    return check


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("ratios")
    for outcome in ("passed", "failed"):
        for report in terminalreporter.stats.get(outcome, []):
            for _, line in report.user_properties:
                terminalreporter.line(f"{outcome:7}{report.head_line:52}{line}")
