"""Simulated traffic against reference values, closed forms and a device-by-device oracle."""

import math
import random

import numpy as np
import pytest
from oracles.devices import observe
from random_traffic import check_against, random_rules
from reference import TRAFFIC_ROWS, VARIANT_ROWS
from scipy import stats

from mpcta import Aloha, Burst, Receiver, Recorded, Stream, Traffic, Window, simulate

SURE = 1 - 1e-5
TREE_OPTIONS = ("branching", "roots", "max_attempts", "order", "split", "skip", "receiver")


def holds(interval, value):
    return interval[0] <= value <= interval[1]


def check_law(law, exact):
    assert holds(law.mean_ci(SURE), exact["mean"])
    for k, tail in exact["sf"].items():
        assert holds(law.sf_ci(int(k), SURE), tail)


@pytest.mark.parametrize(("traffic", "row"), TRAFFIC_ROWS)
def test_reference_rows(traffic, row):
    size = {"slots": 2_000_000} if isinstance(traffic.arrivals, Stream) else {"runs": 100}
    sample = simulate(traffic, **size, rng=1)
    assert sample.delay.mean_se() < 0.03 * sample.delay.mean()
    if (seen := row.get("simulated")) is None:
        check_law(sample.delay, row["delay"])
        check_law(sample.length, row["length"])
        assert holds(sample.outage_ci(SURE), row.get("outage", 0))
        return
    error = math.hypot(sample.delay.mean_se(), seen["delay_mean_se"])
    assert abs(sample.delay.mean() - seen["delay_mean"]) < 4 * error
    error = math.hypot(sample.outage_se, seen["outage_se"])
    assert abs(sample.outage - seen["outage"]) <= 4 * error


@pytest.mark.parametrize(
    ("tree", "row"), [case for case in VARIANT_ROWS if isinstance(case.values[0].contenders, int)]
)
def test_a_record_with_everyone_in_slot_0_is_a_tree(tree, row):
    options = {name: getattr(tree, name) for name in TREE_OPTIONS}
    traffic = Traffic(Recorded([tree.contenders]), tree.channels, **options)
    sample = simulate(traffic, 200_000 // (tree.contenders + 10), rng=2)
    check_law(sample.delay, row["delay"])
    assert holds(sample.outage_ci(SURE), row.get("outage", 0))


@pytest.mark.parametrize("seed", range(70))
def test_random_bursts_and_records_agree_with_the_oracle(seed):
    rng = random.Random(seed)
    channels, options = random_rules(rng)
    burst = Burst(rng.randint(5, 25), rng.randint(1, 30), shape=rng.choice([(3, 4), (0.5, 1)]))
    record = Recorded([rng.choice([0, 0, 1, 2, 6]) for _ in range(10)] + [2, 0, 0])
    traffic = Traffic(rng.choice([burst, record]), channels, **options)
    check_against(simulate(traffic, 20_000, rng=seed), observe(traffic, 400, seed=seed))


@pytest.mark.parametrize("seed", range(100, 124))
def test_random_streams_agree_with_the_oracle(seed):
    channels, options = random_rules(random.Random(seed))
    traffic = Traffic(Stream(0.07 * min(channels, 5)), channels, **options)
    sample = simulate(traffic, slots=600_000, rng=seed)
    check_against(sample, observe(traffic, slots=8000, seed=seed))


def test_crowded_aloha_agrees_with_the_oracle():
    """It is never empty, so its units are batches."""
    receiver = Receiver(capture=0.3, packet_error=0.1)
    traffic = Traffic(Stream(4), 10, access=Aloha(5), max_attempts=4, receiver=receiver)
    sample = simulate(traffic, slots=300_000, rng=1)
    check_against(sample, observe(traffic, slots=6000, seed=1))
    assert sample.length.probabilities.size == 0
    assert sample.nodes is None


@pytest.mark.parametrize("channels", [1, 54, 70_000, 2**30])
def test_aloha_with_one_attempt_loses_whoever_is_not_alone(channels):
    devices = 3 if channels == 1 else round(3 * math.sqrt(channels))
    traffic = Traffic(Recorded([devices]), channels, access=Aloha(1), max_attempts=1)
    sample = simulate(traffic, 30 + 100_000 // devices, rng=1)
    assert holds(sample.outage_ci(SURE), 1 - (1 - 1 / channels) ** (devices - 1))
    assert sum(sample.nodes) == pytest.approx(channels)


@pytest.mark.parametrize(
    ("slots", "shape"),
    [
        (1, (3, 4)),
        (7, (1, 1)),
        (2000, (3, 4)),
        (50, (0.5, 0.5)),
        (9, (1e-3, 1e-3)),
        (300, (0.2, 40)),
        (5001, (1e6, 1e6)),
        (100_000, (1e6, 2.5)),
        (10, (1e-3, 1e6)),
    ],
)
def test_a_burst_arrives_by_the_beta_law(slots, shape):
    traffic = Traffic(Burst(100_000, slots, shape=shape), math.inf, access=Aloha(1))
    sample = simulate(traffic, 10, rng=1)
    seen = np.cumsum(np.pad(sample.successes, (0, slots - sample.successes.size))) / 100_000
    expected = stats.beta(*shape).cdf(np.arange(1, slots + 1) / slots)
    assert np.abs(seen - expected).max() < stats.kstwobign.isf(1e-4) / 1000


def test_a_run_ends_with_its_last_contender():
    sample = simulate(Traffic(Recorded([1, 0, 0, 1, 0, 0]), 4, roots=3), 5, rng=1)
    assert sample.length.pmf(4) == 1
    assert sample.successes.tolist() == [1, 0, 0, 1]
    assert sample.backlog.tolist() == [0, 0, 0, 0]
    assert sample.nodes == (10, 2, 0)

    deaf = Receiver(packet_error=1)
    sample = simulate(
        Traffic(Recorded([0, 2]), 1, access=Aloha(1), max_attempts=3, receiver=deaf), 2
    )
    assert (sample.outage, sample.length.pmf(4), sample.attempts.pmf(3)) == (1, 1, 1)
    assert sample.backlog.tolist() == [0, 2, 2, 0]
    assert sample.delay.probabilities.size == 0


def test_the_backlog_adds_up_to_the_delays():
    sample = simulate(Traffic(Burst(300, 100), 4, access=Window(6), roots=4), 500, rng=1)
    assert sample.backlog.sum() == pytest.approx(300 * sample.delay.mean(), rel=1e-12)
    assert sample.successes.sum() == pytest.approx(300, rel=1e-12)
    assert sample.backlog.size == sample.length.ppf(1)


@pytest.mark.parametrize("access", ["gated", Window(3), Aloha(3)])
@pytest.mark.parametrize("arrivals", [Burst(0, 9), Recorded([0, 0]), Stream(0)])
def test_where_nobody_comes_nothing_is_claimed_of_the_delay(arrivals, access):
    size = {"slots": 1000} if isinstance(arrivals, Stream) else {"runs": 10}
    sample = simulate(Traffic(arrivals, 2, access=access, max_attempts=5), **size)
    assert sample.delay.mean_se() == math.inf
    assert sample.throughput == 0
