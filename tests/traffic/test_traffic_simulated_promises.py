"""The promises of simulated traffic: its bits, its intervals and its refusals."""

import math
import re

import numpy as np
import pytest

from mpcta import (
    Aloha,
    Burst,
    Receiver,
    Recorded,
    Stream,
    Traffic,
    Window,
    _core,
    analyze,
    max_rate,
    simulate,
)

GATED = {"channels": 1, "order": "depth"}
WINDOWED = {"channels": 8, "roots": 8, "access": Window(4)}
FREE = {"channels": 1, "order": "depth", "access": "free"}
NOISY = {"channels": 5, "order": "queue", "receiver": Receiver(2, packet_error=0.1, capture=0.2)}


def at(share, rules):
    return Traffic(Stream(share * max_rate(**rules)), **rules)


@pytest.mark.parametrize(
    ("traffic", "size"),
    [
        (Traffic(Stream(0.3), 1), {"slots": 400_000}),
        (Traffic(Stream(0.3), **FREE), {"slots": 400_000}),
        (Traffic(Stream(9), 30, access=Aloha(4, barring=0.1), max_attempts=5), {"slots": 60_000}),
        (Traffic(Burst(3000, 100), 9, branching=3, roots=9), {"runs": 50}),
        (
            Traffic(Stream(1), 8, access="spare", feedback_delay=2, receiver=Receiver(grants=3)),
            {"slots": 400_000},
        ),
        (Traffic(Burst(300, 100), **NOISY, split=(0.4, 0.6)), {"runs": 500}),
    ],
)
def test_threads_and_kernels_change_no_bit(traffic, size, monkeypatch):
    def bits(threads):
        sample = simulate(traffic, **size, rng=5, threads=threads)
        return sample, sample.nodes, np.asarray([sample.backlog, sample.successes]).tolist()

    first = bits(1)
    for threads, kernel in enumerate(_core.available_kernels(), 2):
        monkeypatch.setenv("MPCTA_KERNEL", kernel)
        assert bits(threads) == first
    assert simulate(traffic, **size, rng=6).delay != first[0].delay


@pytest.mark.parametrize(
    ("rules", "share", "slots"),
    [
        (GATED, 0.5, 3000),
        (GATED, 0.5, 100_000),
        (GATED, 0.9, 50_000),
        (WINDOWED, 0.5, 20_000),
        (WINDOWED, 0.9, 20_000),
        ({"channels": 1, "order": "depth", "access": Window(3)}, 0.9, 40_000),
    ],
)
def test_intervals_cover_the_exact_values(rules, share, slots):
    traffic = at(share, rules)
    exact = analyze(traffic).delay
    k, seeds = exact.isf(0.1), 200 if share < 0.9 else 130
    laws = [simulate(traffic, slots=slots, rng=seed).delay for seed in range(seeds)]
    for value, intervals in (
        (exact.mean(), [law.mean_ci() for law in laws]),
        (exact.sf(k), [law.sf_ci(k) for law in laws]),
    ):
        assert 0.9 <= np.mean([low <= value <= high for low, high in intervals]) <= 0.99


def test_intervals_from_batches_cover_a_long_measurement():
    traffic = Traffic(Stream(4), 2, access=Aloha(3), max_attempts=2)
    truth = simulate(traffic, slots=2_000_000, rng=1000)
    samples = [simulate(traffic, slots=5000, rng=seed) for seed in range(100)]
    for value, intervals in (
        (truth.delay.mean(), [sample.delay.mean_ci() for sample in samples]),
        (truth.outage, [sample.outage_ci() for sample in samples]),
    ):
        assert 0.9 <= np.mean([low <= value <= high for low, high in intervals]) <= 0.99


def test_intervals_cover_a_stream_with_rare_long_collisions():
    traffic = Traffic(Stream(0.005), 1, split=(0.02, 0.98))
    mean = analyze(traffic).delay.mean()
    found = [simulate(traffic, slots=10_000, rng=seed).delay.mean_ci() for seed in range(40)]
    assert np.mean([low <= mean <= high for low, high in found]) >= 0.85


def test_a_tail_never_seen_is_bounded_by_many_units():
    sample = simulate(Traffic(Stream(0.5), 8, roots=8), slots=1_000_000, rng=1)
    assert sample.delay.runs == sample.length.runs == 1_000_000
    assert 0 < sample.delay.sf_ci(1000)[1] < 5e-5


@pytest.mark.parametrize("slots", [1, 30, 300])
def test_too_few_slots_give_wide_intervals(slots):
    traffic = at(0.9, GATED)
    mean = analyze(traffic).delay.mean()
    for seed in range(4):
        low, high = simulate(traffic, slots=slots, rng=seed).delay.mean_ci()
        assert high - low > mean


@pytest.mark.parametrize(
    "traffic",
    [
        Traffic(Stream(0.1), 8, access=Aloha(1_000_000), max_attempts=2),
        Traffic(Stream(0.1), 1, roots=10**6),
    ],
)
def test_a_stream_that_is_slow_to_forget_says_how_many_slots_it_needs(traffic):
    with pytest.raises(ValueError, match="slots=1000 is fewer") as refused:
        simulate(traffic, slots=1000, rng=1)
    assert int(re.search(r"use slots=(\d+) or more", str(refused.value))[1]) > 20_000


def test_aloha_that_jams_after_a_calm_start_is_measured_in_its_jam():
    traffic = Traffic(Stream(0.2), 1, access=Aloha(8), max_attempts=50)
    assert simulate(traffic, slots=1_000_000, rng=1).outage > 0.9


STABILITIES = [
    GATED,
    WINDOWED,
    FREE,
    NOISY,
    {"channels": 1, "roots": 500},  # Small trees are the more efficient, so it starts out calm.
    {"channels": 16, "branching": 16},  # Only trees of some sizes are too slow.
    {"channels": 1, "order": "depth", "skip": True, "access": Window(300)},
]


@pytest.mark.parametrize("rules", STABILITIES)
def test_only_a_growing_backlog_is_refused(rules):
    with pytest.raises(ValueError, match="backlog keeps growing") as refused:
        simulate(at(1.03, rules), slots=2000, rng=1)
    advice = float(re.search(r"use rate=([\d.]+)", str(refused.value))[1])
    assert 0.95 < advice / max_rate(**rules) < 1
    assert simulate(at(0.95, rules), slots=2000, rng=1).delay.mean() > 0


def test_growth_is_seen_where_no_stable_rate_is_known():
    rules = NOISY | {"access": Window(6)}
    with pytest.raises(ValueError, match="simulate"):
        max_rate(**rules)
    with pytest.raises(ValueError, match=r"backlog keeps growing.*lower rate"):
        simulate(Traffic(Stream(4), **rules), slots=2000, rng=1)


@pytest.mark.parametrize("rate", [1e-6, 0.2])
def test_a_window_of_one_slot_is_never_stable(rate):
    with pytest.raises(ValueError, match=r"keeps growing at any rate.*longer window"):
        simulate(Traffic(Stream(rate), 1, access=Window(1)), slots=1000, rng=1)


def test_outage_takes_the_excess_of_a_gated_stream():
    sample = simulate(Traffic(Stream(50), 1, max_attempts=3), slots=10_000, rng=1)
    assert (sample.outage, sample.length.pmf(7)) == (1, 1)


STREAM = Traffic(Stream(0.1), 1)
DEAF, JUMPY = Receiver(packet_error=1), Receiver(false_alarm=1)


@pytest.mark.parametrize(
    ("traffic", "size", "words"),
    [
        (Traffic(Stream(0.1), 1, access=Aloha(9)), {"slots": 99}, "set max_attempts"),
        (Traffic(Stream(10_001), math.inf), {"slots": 99}, "use rate=10000 or less"),
        (STREAM, {"slots": 10**14 + 1}, "slots=100000000000001"),
        (Traffic(Burst(10**8, 9), 99), {"runs": 10**7 + 1}, "runs=10000001"),
        (Traffic(Burst(9, 9), 9, roots=10**6 + 1), {"runs": 1}, "use roots=1000000 or fewer"),
        (Traffic(Burst(10**7, 9), 1), {"runs": 1}, "20000000 slots: reduce devices"),
        (Traffic(Recorded([10**8]), 10**6), {"runs": 1}, "20000000 contenders.*reduce counts"),
        (Traffic(Recorded([2]), 1, access=Aloha(1)), {"runs": 9}, "never.*set max_attempts"),
        (Traffic(Burst(30_000, 2000), 54, access=Aloha(4)), {"runs": 9}, "hardly end"),
        (
            Traffic(Recorded([0] * 50 + [1]), math.inf, max_attempts=99, receiver=JUMPY),
            {"runs": 1},
            "collisions",
        ),
        (Traffic(Burst(9, 9), 1, max_attempts=10**9, receiver=DEAF), {"runs": 1}, "end"),
    ],
)
def test_what_is_past_a_limit_is_refused(traffic, size, words):
    with pytest.raises(ValueError, match=words):
        simulate(traffic, **size, rng=1, threads=1)


@pytest.mark.parametrize(
    ("traffic", "size"),
    [
        (STREAM, {"slots": 10**13}),
        (Traffic(Recorded([1]), 1), {"runs": 10**13}),
        (Traffic(Burst(10**6, 10**5), 54, access=Aloha(4), max_attempts=999), {"runs": 99}),
    ],
)
def test_progress_can_end_a_call(traffic, size):
    shares = []

    def watch(share):
        shares.append(share)
        if len(shares) == 3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        simulate(traffic, **size, progress=watch)
