"""The cost of the exact laws under any rule, in baseline trees of the same N."""

import subprocess
import sys
import timeit

import pytest

from mpcta import Poisson, Receiver, Tree, analyze, simulate, sweep

RULES = [
    {"skip": True},
    {"split": (0.3, 0.7)},
    {"receiver": Receiver(packet_error=0.1)},
    {"receiver": Receiver(false_alarm=0.1)},
    {"receiver": Receiver(capture=0.3)},
    {"receiver": Receiver(cancellation=True)},
]


@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_one_rule(in_turns, baseline, target, rule):
    tree = Tree(1000, 1, order="depth", **rule)
    result, trees = in_turns(lambda: analyze(tree, progress=False), baseline.timer(1000, 1), 5)
    assert result.delay.mean() == pytest.approx(simulate(tree, 2000, rng=1).delay.mean(), rel=0.01)
    target("baseline trees", trees, at_most=20_000)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("rule", RULES, ids=repr)
def test_memory_at_the_limit(benchmark, target, rule):
    tree = Tree(2000, 1, order="depth", **rule)
    program = (
        f"from mpcta import *; print(analyze({tree!r}).length.mean());"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    printed = benchmark.pedantic(subprocess.check_output, [[sys.executable, "-c", program]])
    mean, kilobytes = map(float, printed.split())
    assert mean == pytest.approx(simulate(tree, 1000, rng=1).length.mean(), rel=0.01)
    target("MB at the peak", kilobytes * 1024 / 1e6, at_most=1000)


@pytest.mark.parametrize(
    "loads", [range(1, 1001), [Poisson(step * 0.7) for step in range(1, 1001)]], ids=["N", "mean"]
)
def test_a_thousand_loads(benchmark, target, loads):
    trees = [Tree(load, 1, order="depth", skip=True) for load in loads]
    results = benchmark.pedantic(sweep, [trees], {"progress": False})
    assert results[-1].length.mean() == analyze(trees[-1]).length.mean()
    alone = min(timeit.repeat(lambda: analyze(trees[-1], progress=False), number=1, repeat=3))
    target("times the largest alone", benchmark.stats["min"] / alone)
