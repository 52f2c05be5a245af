"""Simulated traffic against the baseline, and across sizes and threads."""

import subprocess
import sys
import timeit

import pytest

import mpcta
from mpcta import Aloha, Burst, Receiver, Stream, Traffic, Window, _core

TREES = {"branching": 3, "roots": 54}
# The rules of the 3GPP burst, its mean delay by an independent program, and the target.
BURSTS = {
    "aloha": ({"access": Aloha(4), "max_attempts": 10}, 3.77664, 2),
    "gated": (TREES, 206.131, 5),
    "queue": (TREES | {"order": "queue"}, 188.281, 1),
    "window": (TREES | {"access": Window(5)}, 473.082, 1),
}
STREAMS = {
    "breadth": {},
    "depth": {"order": "depth"},
    "window": {"order": "depth", "access": Window(3)},
    "free": {"order": "depth", "access": "free"},
}


def call(traffic, threads=1, **size):
    return lambda: mpcta.simulate(traffic, **size, rng=1, threads=threads)


def seconds(work):
    return lambda: timeit.timeit(work, number=1)


def check_stream(sample):
    free = sample.scenario.access == "free"
    mean = 9.89189 if free else mpcta.analyze(sample.scenario).delay.mean()
    assert abs(sample.delay.mean() - mean) < 5 * sample.delay.mean_se()


@pytest.mark.parametrize("rules", BURSTS)
def test_the_3gpp_burst(in_turns, baseline, target, rules):
    options, mean, least = BURSTS[rules]
    traffic, runs = Traffic(Burst(30_000, 2000), 54, **options), 100
    sample, trees = in_turns(call(traffic, runs=runs), baseline.timer(1000, 4))
    assert abs(sample.delay.mean() - mean) < 5 * sample.delay.mean_se()
    target("times the baseline's contenders a second", 30 * runs / trees, at_least=least)


@pytest.mark.parametrize("rules", STREAMS)
def test_a_stream_on_one_channel(in_turns, baseline, target, rules):
    traffic, slots = Traffic(Stream(0.3), 1, **STREAMS[rules]), 5_000_000
    sample, trees = in_turns(call(traffic, slots=slots), baseline.timer(1000, 4))
    check_stream(sample)
    target("slots for each contender of the baseline", slots / 1000 / trees, at_least=1)


def test_a_lossy_stream(in_turns, baseline, target):
    rules = {"branching": 3, "roots": 8, "order": "queue", "receiver": Receiver(packet_error=0.01)}
    traffic, slots = Traffic(Stream(2), 8, **rules), 1_000_000
    sample, trees = in_turns(call(traffic, slots=slots), baseline.timer(1000, 4))
    assert abs(sample.delay.mean() - 1.962) < 5 * sample.delay.mean_se()
    target("times the baseline's contenders a second", 2 * slots / 1000 / trees, at_least=2)


def test_ten_times_the_slots(in_turns, target):
    traffic = Traffic(Stream(0.3), 1)
    reference = seconds(call(traffic, slots=2_000_000))
    sample, ratio = in_turns(call(traffic, slots=20_000_000), reference, rounds=5)
    check_stream(sample)
    target("times the time", ratio, at_most=12)


@pytest.mark.parametrize("span", [2000, 20_000])
@pytest.mark.parametrize("rules", ["aloha", "gated"])
def test_ten_times_the_devices(in_turns, target, rules, span):
    def burst(devices, slots):
        return call(Traffic(Burst(devices, slots), 54, **BURSTS[rules][0]), runs=30)

    sample, ratio = in_turns(burst(300_000, span), seconds(burst(30_000, 2000)), rounds=5)
    assert sample.successes.sum() == pytest.approx(300_000 * (1 - sample.outage))
    target("times the time", ratio, at_most=12)


@pytest.mark.parametrize(
    ("traffic", "size"),
    [
        (Traffic(Stream(0.3), 1), {"slots": 10_000_000}),
        (Traffic(Burst(30_000, 2000), 54, **TREES), {"runs": 300}),
    ],
    ids=["stream", "burst"],
)
def test_two_threads(in_turns, target, traffic, size):
    if _core.available_cores(True) < 2:
        pytest.skip("needs two cores")
    one = call(traffic, **size)
    sample, ratio = in_turns(call(traffic, 2, **size), seconds(one), rounds=7)
    assert sample == one()
    target("times as fast as one thread", 1 / ratio, at_least=1.7)


def peak_megabytes(slots):
    script = f"""
import mpcta, pathlib, re
mpcta.simulate(mpcta.Traffic(mpcta.Stream(0.3), 1), slots={slots}, rng=1, threads=2)
print(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])"""
    return int(subprocess.check_output([sys.executable, "-c", script])) / 1024


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_does_not_grow_with_the_slots(benchmark, target):
    many = benchmark.pedantic(peak_megabytes, [10**8])
    target("times the memory of a million slots", many / peak_megabytes(10**6), at_most=1.05)
