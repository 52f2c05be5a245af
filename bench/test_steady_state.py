"""The cost of the exact steady state, in baseline trees of N = 1,000."""

import subprocess
import sys

import pytest

from mpcta import Stream, Traffic, Window, analyze


def test_window(in_turns, baseline, target):
    traffic = Traffic(Stream(1.5), 8, roots=8, access=Window(4))
    result, trees = in_turns(lambda: analyze(traffic), baseline.timer(1000, 4))
    assert result.delay.mean() == pytest.approx(2.85799472656, rel=1e-10)
    target("baseline trees", trees, at_most=2000)


@pytest.mark.parametrize("order", ["breadth", "depth"])
def test_gated(in_turns, baseline, target, order):
    traffic = Traffic(Stream(0.3), 1, order=order)
    result, trees = in_turns(lambda: analyze(traffic), baseline.timer(1000, 4), rounds=5)
    assert result.nodes.successful / result.length.mean() == pytest.approx(0.3, rel=1e-10)
    target("baseline trees", trees, at_most=100_000)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_gated_memory(benchmark, target):
    program = (
        "from mpcta import *; analyze(Traffic(Stream(0.3), 1));"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    kilobytes = benchmark.pedantic(subprocess.check_output, [[sys.executable, "-c", program]])
    target("MB at the peak", int(kilobytes) * 1024 / 1e6, at_most=1000)
