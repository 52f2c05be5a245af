"""Plans: their cost in baseline trees of N = 1,000, and simulated answers over 40 seeds."""

import sys
from pathlib import Path

import pytest

from mpcta import Aloha, Burst, Stream, max_rate, min_channels

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "helpers"))
from plan_cases import CASES

WIDE = {"roots": "all", "reliability": 0.999}
ALOHA = {"access": Aloha(4), "deadline": 200, "reliability": 0.9}
LOSSY = {"deadline": 53, "miss": 1e-9, "packet_error": 0.01}
PLANS = {
    "stream": (lambda: min_channels(Stream(15), deadline=40, **WIDE), 64, 20_000),
    "rate": (lambda: max_rate(8, deadline=2000, **WIDE), 2.7525, 25_000),
    "aloha": (lambda: min_channels(Burst(300, 100), runs=100, rng=1, **ALOHA), 12, 5_000),
    "lossy": (lambda: min_channels(60, method="simulate", rng=1, **LOSSY), 8, 40_000),
}


@pytest.mark.parametrize("case", PLANS)
def test_cost(in_turns, baseline, target, case):
    plan, expected, most = PLANS[case]
    answer, trees = in_turns(plan, baseline.timer(1000, 4), rounds=3)
    assert answer == expected
    target("baseline trees", trees, at_most=most)


@pytest.mark.parametrize("case", CASES)
def test_simulated_answers(benchmark, target, case):
    unsafe, far = benchmark.pedantic(CASES[case].judge, [range(40)])
    target("% miss the target", 100 * unsafe, at_most=5)
    target("% are far from the exact answer", 100 * far, at_most=5)
