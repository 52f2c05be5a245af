"""The SimPy and ns-3 examples, and those that 0.2.0 released, against the exact law."""

import csv
import re
import runpy
import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest
from toolchain import COMPILER, ROOT, WARNINGS, attempt, build, program, require, run

import mpcta
from mpcta._support.config import cmake_dir

EXAMPLES = ROOT / "docs" / "examples"
RELEASED = ROOT / "tests" / "consumer" / "released"  # The examples of 0.2.0. Never edit them.
SUMMARY = re.compile(
    r"exact: mean delay (?P<exact>\S+) slots\n"
    r"ideal: mean delay (?P<ideal>\S+) slots, 0\.0% dropped\n"
    r"lossy: mean delay \S+ slots, (?P<dropped>\S+)% dropped\n"
)


def deviation(bursts, law):
    """The worst error of the mean or a cdf value, in standard errors with a burst as the unit."""
    counts = np.array([len(delays) for delays in bursts])
    statistics = [(np.array([sum(delays) for delays in bursts]), law.mean())]
    for slot in range(law.ppf(0.01), law.ppf(0.99) + 1):
        through = np.array([sum(delay <= slot for delay in delays) for delays in bursts])
        statistics.append((through, law.cdf(slot)))
    residuals = np.array([totals - expected * counts for totals, expected in statistics])
    return np.max(np.abs(residuals.mean(axis=1)) / residuals.std(axis=1)) * len(bursts) ** 0.5


def successes(burst):
    return [delay for state, delay in burst if state == "succeeded"]


@pytest.fixture(scope="module")
def simpy_example():
    return runpy.run_path(str(EXAMPLES / "simpy_bursts.py"))


def test_simpy_matches_the_exact_law_on_the_ideal_channel(simpy_example):
    cell, tree = simpy_example["Cell"](seed=2), simpy_example["TREE"]
    bursts = [cell.burst() for _ in range(1000)]
    assert {state for burst in bursts for state, _ in burst} == {"succeeded", "outage"}
    delays = [successes(burst) for burst in bursts]
    assert tree.feedback_delay == 2
    assert deviation(delays, mpcta.analyze(tree).delay) < 4
    for other in replace(tree, contenders=21), replace(tree, feedback_delay=1):
        assert deviation(delays, mpcta.analyze(other).delay) > 4


def test_simpy_opens_slots_while_reports_are_outstanding(simpy_example, monkeypatch):
    open_slots = []

    class Watched(mpcta.Resolver):
        def next_slot(self):
            open_slots.append(len(open_slots) + 1 - self.slot)
            return super().next_slot()

    monkeypatch.setattr(mpcta, "Resolver", Watched)
    simpy_example["Cell"](seed=2).burst()
    assert open_slots[:2] == [1, 2]
    assert set(open_slots[2:]) == {3}


def test_simpy_devices_succeed_just_when_the_lossy_receiver_decodes_them(simpy_example):
    decoded = []

    class Watched(simpy_example["Cell"]):
        def listen(self, channel):
            outcome, address = super().listen(channel)
            if address is not None:
                decoded.append(address)
            return outcome, address

    cell, states = Watched(seed=2, loss=0.2, noise=0.1), set()
    for _ in range(50):
        fates = [state for state, _ in cell.burst()]
        assert sorted(decoded) == [who for who, state in enumerate(fates) if state == "succeeded"]
        decoded.clear()
        states.update(fates)
    assert states == {"succeeded", "outage", "dropped"}


@pytest.mark.parametrize("examples", [EXAMPLES, RELEASED], ids=["present", "released"])
def test_the_simpy_example_runs_as_a_script(examples):
    summary = SUMMARY.fullmatch(run(sys.executable, examples / "simpy_bursts.py"))
    assert float(summary["ideal"]) == pytest.approx(float(summary["exact"]), rel=0.04)
    assert float(summary["dropped"]) > 0


@pytest.fixture(scope="module")
def ns3(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ns3")
    (folder / "probe.cpp").write_text("#include <ns3/nstime.h>\nint main() {}\n")
    probe = [folder / "probe.cpp", "-std=c++17", "-lns3-core", "-o", folder / "probe"]
    require(attempt(program(COMPILER), *probe).returncode == 0, "ns-3 (Debian's libns3-dev)")


@pytest.mark.usefixtures("ns3")
@pytest.mark.parametrize(
    ("examples", "feedback_delay"), [(EXAMPLES, 3), (RELEASED, 0)], ids=["present", "released"]
)
def test_ns3_matches_the_exact_law_on_the_ideal_channel_and_drops_on_the_lossy_one(
    examples, feedback_delay, tmp_path
):
    source = shutil.copytree(examples / "ns3", tmp_path / "source")
    folder = build(source, tmp_path / "build", mpcta_DIR=cmake_dir(), CMAKE_CXX_FLAGS=WARNINGS)
    count, log = 3000, tmp_path / "delays.csv"
    summary = SUMMARY.fullmatch(run(folder / "bursts", f"--bursts={count}", f"--log={log}"))
    bursts = {radio: [[] for _ in range(count)] for radio in ("ideal", "lossy")}
    for radio, burst, delay in csv.reader(log.read_text().splitlines()):
        bursts[radio][int(burst)].append(int(delay))

    tree = mpcta.Tree(30, 8, branching=3, roots=4, max_attempts=8, feedback_delay=feedback_delay)
    exact = mpcta.analyze(tree)
    assert summary["exact"] == f"{exact.delay.mean():.2f}"
    assert deviation(bursts["ideal"], exact.delay) < 4
    assert deviation(bursts["lossy"], exact.delay) > 4
    # Nearly all who do not succeed on the lossy channel know that they were dropped.
    lost = 100 * (1 - sum(map(len, bursts["lossy"])) / 30 / count)
    assert float(summary["dropped"]) == pytest.approx(lost, abs=0.5)
    assert lost > 10
