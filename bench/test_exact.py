"""The cost of the exact delay and length laws, in baseline trees of the same N."""

import itertools
import math
import subprocess
import sys
import timeit

import pytest

from mpcta import Distribution, Receiver, Tree, analyze, grid, sweep

# Contenders, frames, the mean delay from the reference values where known, and the target.
CASES = [
    (60, 4, 15.9678313951, 1200),
    (1000, 4, 226.666752876, 600),
    (30_000, 27, 1004.03385126, 35),
    (10**6, 1, None, 25),
    (10**6, 4, None, 25),
    (10**6, 27, 33204.7210131, 1.3),
]


@pytest.mark.parametrize(("contenders", "frames", "mean", "most"), CASES)
def test_exact(in_turns, baseline, target, contenders, frames, mean, most):
    tree = Tree.from_frames(contenders, frames)
    result, trees = in_turns(lambda: analyze(tree), baseline.timer(contenders, frames))
    # Slots are nearly all full at large N, so the delay is inversely proportional to G.
    expected = pytest.approx(mean, rel=1e-9) if mean else pytest.approx(896_000 / frames, rel=1e-3)
    assert result.delay.mean() == expected
    target("baseline trees", trees, at_most=most)


def timer(work):
    return lambda: timeit.timeit(work, number=1)


@pytest.mark.parametrize("contenders", [1000, 10**6])
def test_capacity(in_turns, target, contenders):
    plain, wide = Tree(contenders, 8), Tree(contenders, 8, receiver=Receiver(capacity=4))
    result, ratio = in_turns(lambda: analyze(wide), timer(lambda: analyze(plain)), rounds=5)
    # At large N, a binary tree has N / (capacity ln 2) collisions.
    assert result.nodes.collided == pytest.approx(contenders / 4 / math.log(2), rel=1e-2)
    target("times the plain tree", ratio, at_most=2)


def test_depth_first(in_turns, baseline, target):
    tree = Tree(10**6, 1, order="depth")
    result, trees = in_turns(lambda: analyze(tree), baseline.timer(10**6, 1), rounds=5)
    assert result.delay.mean() == pytest.approx(10**6 / math.log(2), rel=1e-4)  # Half the length.
    target("baseline trees", trees, at_most=5)


def test_sweep_of_every_size(in_turns, baseline, target):
    points = grid(contenders=range(1, 2001), channels=8)
    results, trees = in_turns(lambda: sweep(points), baseline.timer(1000, 4), rounds=3)
    assert results[999].delay.mean() == pytest.approx(226.666752876, rel=1e-9)
    target("baseline trees of N = 1,000", trees, at_most=100_000)


def test_sweep_of_neighbours(in_turns, target):
    points = grid(contenders=range(30_000, 30_200), channels=54)
    results, ratio = in_turns(lambda: sweep(points), timer(lambda: analyze(points[0])), rounds=5)
    assert results[0].delay.mean() == pytest.approx(1004.03385126, rel=1e-9)
    target("single analyses", ratio, at_most=12)


def peak_bytes(contenders, frames):
    """Of a whole process that analyzes this tree."""
    program = (
        f"import mpcta; mpcta.analyze(mpcta.Tree.from_frames({contenders}, {frames}));"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return 1024 * int(subprocess.check_output([sys.executable, "-c", program]))


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("frames", [1, 4, 27])
def test_ten_times_the_contenders(benchmark, target, frames):
    small, large = Tree.from_frames(10**5, frames), Tree.from_frames(10**6, frames)
    result = benchmark(analyze, large, progress=False)
    assert result.length.mean() == pytest.approx(1_442_695 / frames, rel=1e-3)
    seconds = min(timeit.repeat(lambda: analyze(small, progress=False), number=1, repeat=5))
    peak = peak_bytes(10**6, frames)
    target("times the time of N = 10^5", benchmark.stats["min"] / seconds, at_most=10)
    target("times the memory of N = 10^5", peak / peak_bytes(10**5, frames), at_most=10)
    target("MB at the peak", peak / 1e6, at_most=1000)


def test_distance_from_the_output_size(benchmark, target):
    """The floor at large N: making a distribution from a copy of the finished delay law."""
    delay = benchmark(analyze, Tree.from_frames(10**6, 1), progress=False).delay
    assert delay.mean() == pytest.approx(896_000, rel=1e-3)
    floor = min(timeit.repeat(lambda: Distribution(0, delay.probabilities), number=1))
    target("times writing its output", benchmark.stats["min"] / floor)


@pytest.mark.parametrize(("channels", "branching"), [(1, 2), (8, 2), (54, 6), (64, 16)])
def test_no_cliff(benchmark, target, channels, branching):
    """From one size to the next, the time may grow twice as fast as N, and no faster."""
    sizes = sorted({70, 71, 101, *(round(10 ** (step / 6)) for step in range(2, 37))})

    def seconds(size):
        tree = Tree(size, channels, branching=branching)
        return min(timeit.repeat(lambda: analyze(tree, progress=False), number=1, repeat=3))

    times = benchmark.pedantic(lambda: {size: seconds(size) for size in sizes})
    benchmark.extra_info["seconds"] = times
    steps = itertools.pairwise(times.items())
    rise = max(after / before * small / large for (small, before), (large, after) in steps)
    target("times the size before, per contender, at worst", rise, at_most=2)


@pytest.mark.parametrize("contenders", [1000, 10**6])
def test_late_feedback(in_turns, target, contenders):
    prompt, late = Tree(contenders, 8), Tree(contenders, 8, feedback_delay=3)
    result, ratio = in_turns(lambda: analyze(late), timer(lambda: analyze(prompt)), rounds=7)
    waits = 3 * (result.attempts.mean() - 1)
    assert result.delay.mean() == pytest.approx(analyze(prompt).delay.mean() + waits, rel=1e-9)
    target("times the time with prompt feedback", ratio, at_most=2)
