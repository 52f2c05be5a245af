"""The simulator against the baseline, against its own random bits, and across sizes and threads."""

import dataclasses
import itertools
import subprocess
import sys
import time
import timeit

import numpy as np
import pytest

import mpcta
from mpcta import Receiver, Tree, _core
from mpcta._support.execution import execution

# Times the baseline's speed, at N = 60 and from N = 1,000 on.
TARGETS = {"portable": (3, 3), "avx2": (6, 15), "avx512": (10, 30)}
# The same at G = 4, for N = 60 and 1,000.
MAIN_TARGETS = {"portable": (6, 9), "avx2": (22, 35), "avx512": (22, 35)}

DEPTH = {"channels": 1, "order": "depth"}
# At N = 1,000, on 8 channels unless they say otherwise.
RULES = {
    "depth": (DEPTH, 8),
    "capacity": ({"receiver": Receiver(capacity=2)}, 10),
    "feedback_delay": ({"feedback_delay": 3}, 15),
    "queue": ({"order": "queue"}, 10),
    "64 roots": ({"roots": 64}, 10),
    "1000 roots": ({"roots": 1000}, 10),
    "packet_error": ({"receiver": Receiver(packet_error=0.1)}, 2),
    "false_alarm": ({"receiver": Receiver(false_alarm=0.1)}, 2),
    "capture": ({"receiver": Receiver(capture=0.3)}, 2),
    "split": ({"split": (0.3, 0.7)}, 2),
    "skip": (DEPTH | {"skip": True}, 2),
    "cancellation": (DEPTH | {"receiver": Receiver(cancellation=True)}, 2),
}


@pytest.fixture(params=TARGETS)
def kernel(request, monkeypatch):
    if request.param not in _core.available_kernels():
        pytest.skip(f"this processor cannot run the {request.param} kernel")
    monkeypatch.setenv("MPCTA_KERNEL", request.param)
    return request.param


def runs_for(tree, contenders=30_000_000):
    return max(200, contenders // (tree.contenders + 20))


def check(sample):
    exact = mpcta.analyze(sample.tree)
    assert abs(sample.delay.mean() - exact.delay.mean()) < 5 * sample.delay.mean_se()


def speed_over(in_turns, reference, tree, runs, threads=1):
    """How many times as fast as ``reference``, which gives seconds per tree, a whole call is."""
    sample, ratio = in_turns(lambda: mpcta.simulate(tree, runs, rng=1, threads=threads), reference)
    check(sample)
    return runs / ratio


def seconds_per_bit():
    with execution(1, False) as settings:
        return min(timeit.repeat(lambda: _core.draw_bits(10**9, settings), number=1)) / 10**9


@pytest.mark.parametrize("frames", [1, 4])
@pytest.mark.parametrize("contenders", [60, 1000, 30_000])
def test_one_thread(benchmark, in_turns, baseline, target, kernel, contenders, frames):
    tree = Tree.from_frames(contenders, frames)
    speed = speed_over(in_turns, baseline.timer(contenders, frames), tree, runs_for(tree))
    seconds = benchmark.stats["min"] / runs_for(tree)

    # The limit: one fair coin for each contender in each collision, and no other work.
    coins = contenders * (mpcta.analyze(tree).attempts.mean() - 1)
    targets = MAIN_TARGETS if frames == 4 and contenders <= 1000 else TARGETS
    target("times the baseline's speed", speed, at_least=targets[kernel][contenders >= 1000])
    target("times the time of its random bits", seconds / (coins * seconds_per_bit()))


@pytest.mark.parametrize("branching", [3, 4, 6, 8, 12, 33, 64])
def test_wide_branching(in_turns, baseline, target, branching):
    tree = Tree.from_frames(1000, 4, branching=branching)
    speed = speed_over(in_turns, baseline.timer(1000, 4), tree, runs_for(tree, 8_000_000))
    target("times the binary baseline's speed", speed, at_least=12 if branching <= 8 else 3)


@pytest.mark.parametrize("rule", RULES)
def test_rules(in_turns, baseline, target, rule):
    options, least = RULES[rule]
    tree = Tree(**{"contenders": 1000, "channels": 8} | options)
    runs = 1000 * least
    sample, ratio = in_turns(
        lambda: mpcta.simulate(tree, runs, rng=1, threads=1), baseline.timer(1000, 4)
    )
    # Attempts depend on no order, and depth first every rule has its exact laws.
    exact = mpcta.analyze(dataclasses.replace(tree, **DEPTH, feedback_delay=0)).attempts
    assert abs(sample.attempts.mean() - exact.mean()) < 5 * sample.attempts.mean_se()
    target("times the baseline's speed", runs / ratio, at_least=least)


@pytest.mark.parametrize(("contenders", "runs"), [(60, 600_000), (1000, 80_000), (10**6, 200)])
def test_two_threads(in_turns, target, contenders, runs):
    if _core.available_cores(True) < 2:
        pytest.skip("needs two cores")
    tree = Tree.from_frames(contenders, 4)
    one = timeit.Timer(lambda: mpcta.simulate(tree, runs, rng=1, threads=1))
    speed = speed_over(in_turns, lambda: one.timeit(1) / runs, tree, runs, threads=2)
    target("times as fast as one thread", speed, at_least=1.8)


@pytest.mark.parametrize(("channels", "branching"), [(1, 2), (8, 2), (54, 6), (64, 16)])
def test_no_cliff(benchmark, target, channels, branching):
    """The time per contender may not jump between one size and a larger one next to it."""
    sizes = [2, 4, 8, 16, 32, 64, 128, 250, 260, 512, 2000, 8000, 17_000]
    sizes += [60_000, 150_000, 400_000, 1_000_000]

    def processor_seconds(size):
        tree = Tree(size, channels, branching=branching)
        runs = max(100, 5_000_000 // (size + 20))
        start = time.process_time()
        sample = mpcta.simulate(tree, runs, rng=1, threads=1)
        seconds = time.process_time() - start
        retries = sum(1 - (1 - float(branching) ** -level) ** (size - 1) for level in range(60))
        assert abs(sample.attempts.mean() - 1 - retries) < 5 * sample.attempts.mean_se()
        return seconds / runs / size

    def per_contender():
        return np.min([list(map(processor_seconds, sizes)) for _ in range(4)], axis=0).tolist()

    seconds = benchmark.pedantic(per_contender)
    benchmark.extra_info["seconds"] = {n: n * each for n, each in zip(sizes, seconds, strict=True)}
    rise = max(after / before for before, after in itertools.pairwise(seconds))
    target("times the size before, per contender, at worst", rise, at_most=1.6)


def test_a_tiny_call(benchmark, baseline, target):
    sample = benchmark(mpcta.simulate, Tree(60, 8), 10, rng=1)
    check(sample)
    tree = min(baseline.seconds_per_tree(60, 4) for _ in range(5))
    target("baseline trees", benchmark.stats["min"] / tree, at_most=20)


def peak_megabytes(contenders, channels, runs):
    """Of a fresh process, which also checks the length against 2 N / ln 2 nodes."""
    script = f"""
import mpcta, pathlib, re
sample = mpcta.simulate(mpcta.Tree({contenders}, {channels}), {runs}, rng=1, threads=2)
assert abs(sample.length.mean() * {channels} / {contenders} / 2.8854 - 1) < 0.01
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])"""
    return int(subprocess.check_output([sys.executable, "-c", script])) / 1024


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_does_not_grow_with_the_runs(benchmark, target):
    many = benchmark.pedantic(peak_megabytes, [100, 1, 5_000_000])
    target("times the memory of 10,000 runs", many / peak_megabytes(100, 1, 10_000), at_most=1.05)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_ten_million_contenders_on_one_channel(benchmark, target):
    target("megabytes", benchmark.pedantic(peak_megabytes, [10**7, 1, 4]), at_most=1200)
