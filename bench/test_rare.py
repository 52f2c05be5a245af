"""Rare tails: their cost in baseline trees of N = 1,000, and their coverage over 100 seeds."""

import subprocess
import sys
import timeit
from pathlib import Path

import pytest

from mpcta import Burst, Receiver, Stream, Traffic, Tree, simulate

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from rare_cases import CASES, coverage

LOSSY = {"receiver": Receiver(packet_error=0.1)}
COSTS = {
    "60": (Tree(60, 8, **LOSSY), 10_000),
    "1000": (Tree(1000, 8, **LOSSY), 150_000),
    "spare": (
        Traffic(Stream(1.8), 8, access="spare", branching=3, feedback_delay=2, **LOSSY),
        50_000,
    ),
    "3gpp": (Traffic(Burst(30_000, 2000), 54, branching=3, roots=54), None),
}


@pytest.mark.parametrize("case", COSTS)
def test_one_in_a_billion(in_turns, baseline, target, case):
    scenario, most = COSTS[case]
    seeds = range(4 if most else 1)  # The stages, and so the time, differ from seed to seed.
    samples, trees = in_turns(
        lambda: [simulate(scenario, tail=1e-9, rng=seed) for seed in seeds],
        baseline.timer(1000, 4),
        rounds=2 if most else 1,
    )
    assert {sample.reached for sample in samples} == {1e-9}
    target("baseline trees", trees / len(seeds), at_most=most)


@pytest.mark.parametrize("tail", [1e-9, 1e-12, 1e-15])
@pytest.mark.parametrize("case", ["60", "spare"])
def test_growth_with_the_tail(in_turns, target, case, tail):
    def seeds(chance):
        return lambda: [simulate(COSTS[case][0], tail=chance, rng=seed) for seed in range(3)]

    samples, ratio = in_turns(seeds(tail), lambda: timeit.timeit(seeds(1e-6), number=1), rounds=1)
    assert {sample.reached for sample in samples} == {tail}
    target("times the time of 1e-6", ratio)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("case", COSTS)
def test_memory(benchmark, target, case):
    script = f"""
from mpcta import *
simulate({COSTS[case][0]!r}, tail=1e-9, rng=1)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])"""
    peak = benchmark.pedantic(subprocess.check_output, [[sys.executable, "-c", script]])
    target("MB at the peak", int(peak) / 1000, at_most=1000)


@pytest.mark.parametrize("tail", [1e-6, 1e-9, 1e-12])
@pytest.mark.parametrize("case", CASES)
def test_coverage(benchmark, target, case, tail):
    found = benchmark.pedantic(coverage, [CASES[case], tail, range(100)])
    # The three laws are judged together, since 100 seeds give one share only to two points.
    target(
        "% covered", 100 * sum(share for share, _, _ in found.values()) / 3, at_least=90, at_most=99
    )
    for name, (_, ratio, error) in found.items():
        target(f"% off the {name}'s tail", 100 * abs(ratio - 1), at_most=100 * max(0.03, error))
