"""The exact steady state, against reference rows, closed forms and two simulators."""

import math
import random

import numpy as np
import pytest
from oracles.devices import observe
from reference import TRAFFIC_ROWS

from mpcta import Poisson, Receiver, Stream, Traffic, Tree, Window, analyze, max_rate, simulate


@pytest.mark.parametrize(
    ("traffic", "row"), [row for row in TRAFFIC_ROWS if "delay" in row.values[1]]
)
def test_reference_rows(traffic, row):
    result = analyze(traffic)
    assert result.outage == pytest.approx(row.get("outage", 0), abs=1e-12)
    for name in ("delay", "length"):
        law, expected = getattr(result, name), row[name]
        assert law.error <= 1e-12
        assert law.mean() == pytest.approx(expected["mean"], rel=1e-10)
        assert {level: law.isf(float(level)) for level in expected["isf"]} == expected["isf"]
        for value, tail in expected["sf"].items():
            assert law.sf(int(value)) == pytest.approx(tail, abs=1e-12)


def random_traffic(seed):
    """At 30 to 70% of the stable rate."""
    rng = random.Random(seed)
    branching = rng.choice([2, 2, 3, 4])
    options = {"branching": branching, "receiver": Receiver(rng.choice([1, 1, 2]))}
    channels = 1
    match seed % 5:
        case 0:
            channels = rng.choice([3, 5, 8])
            options["roots"] = rng.choice([1, channels, channels + 2])
        case 1:
            options |= {"order": "depth", "skip": True}
            options["split"] = tuple(np.random.default_rng(seed).dirichlet([20] * branching))
        case 2:
            options |= {
                "order": "depth",
                "receiver": Receiver(rng.choice([1, 2]), cancellation=True),
            }
        case 3:
            channels = rng.choice([1, branching])
            options["order"] = "depth"
            options["receiver"] = Receiver(packet_error=0.1, false_alarm=0.05, capture=0.3)
        case 4:
            channels = rng.choice([1, 4])
    options["access"] = rng.choice(["gated", Window(rng.randint(3, 9))])
    rate = rng.uniform(0.3, 0.7) * max_rate(channels, **options)
    if seed % 5 == 4:
        options["max_attempts"] = rng.choice([2, 4])
    return Traffic(Stream(rate), channels, **options)


def assert_near(estimate, error, exact):
    assert abs(estimate - exact) <= 4.5 * error + 1e-12


@pytest.mark.parametrize("seed", range(20))
def test_the_simulator_agrees(seed):
    traffic = random_traffic(seed)
    exact, seen = analyze(traffic, threads=1), simulate(traffic, slots=10**6, rng=seed, threads=1)
    for name in ("delay", "length", "attempts"):
        law, sample = getattr(exact, name), getattr(seen, name)
        assert_near(sample.mean(), sample.mean_se(), law.mean())
        for value in law.isf([0.3, 0.03, 0.003]):
            assert_near(sample.sf(value), sample.sf_se(value), law.sf(value))
    assert_near(seen.outage, seen.outage_se, exact.outage)
    assert seen.throughput == pytest.approx(exact.throughput, rel=0.02)


@pytest.mark.parametrize("seed", range(20, 30))
def test_the_device_by_device_oracle_agrees(seed):
    traffic = random_traffic(seed)
    exact, seen = analyze(traffic, threads=1), observe(traffic, slots=24_000, seed=seed)
    for name in ("delay", "length", "attempts"):
        law, sample = getattr(exact, name), getattr(seen, name)
        assert_near(*sample.mean(), law.mean())
        assert_near(*sample.sf(law.isf(0.2)), law.sf(law.isf(0.2)))
    assert_near(*seen.outage, exact.outage)
    for name, estimate in seen.nodes.items():
        assert_near(*estimate, getattr(exact.nodes, name))


@pytest.mark.parametrize(
    ("channels", "options"),
    [
        (1, {"branching": 64, "access": Window(2)}),
        (1, {"branching": 4}),
        (1, {"access": Window(10**7), "branching": 8}),
        (1, {"roots": 100, "access": Window(400)}),
        (3, {"branching": 8}),
        (8, {"roots": 54, "access": Window(20)}),
        (64, {"roots": 64, "access": Window(8)}),
        (64, {"roots": 64, "branching": 6}),
        (math.inf, {"access": Window(10)}),
    ],
    ids=str,
)
def test_nine_tenths_of_the_stable_rate(channels, options):
    rate = 0.9 * max_rate(channels, **options)
    result = analyze(Traffic(Stream(rate), channels, **options))
    assert result.delay.error <= 1e-12
    assert result.delay.isf(1e-9) > result.delay.mean()
    # Everyone who arrives succeeds, alone in a node.
    assert result.nodes.successful == pytest.approx(rate * result.length.mean(), rel=1e-10)


@pytest.mark.parametrize("access", ["gated", Window(2)])
@pytest.mark.parametrize("rate", [0, 1e-300, 1e-9])
def test_a_nearly_idle_system(rate, access):
    result = analyze(Traffic(Stream(rate), 1, access=access))
    # Another contender is in the same slot, or no delay is likely enough to show.
    assert result.delay.sf(0) == pytest.approx(rate, abs=1e-15)
    assert result.length.mean() == pytest.approx(1, abs=1e-15)


def test_an_idle_system_still_sends_its_roots():
    for access in ("gated", Window(3)):
        result = analyze(Traffic(Stream(0), 1, roots=3, access=access))
        assert result.delay.pmf(range(5)) == pytest.approx(np.array([1, 2, 3, 2, 1]) / 9, abs=1e-15)
        assert result.length.pmf(3) == 1


def test_one_attempt_is_slotted_aloha():
    result = analyze(Traffic(Stream(5), 4, roots=4, max_attempts=1, access=Window(1)))
    assert (result.delay.pmf(0), result.outage) == (1, pytest.approx(-math.expm1(-5 / 4)))


@pytest.mark.parametrize("rate", [10, 1000])
def test_in_overload_every_tree_is_full(rate):
    result = analyze(Traffic(Stream(rate), 1, max_attempts=4))
    assert result.length.pmf(15) == pytest.approx(1, abs=1e-12)
    assert result.outage == pytest.approx(
        analyze(Tree(Poisson(15 * rate), 1, max_attempts=4)).outage
    )
    assert result.delay.mean() == pytest.approx(7 + 10.5, abs=1e-6)  # The wait, and a last node.


def test_nobody_succeeds():
    result = analyze(Traffic(Stream(1), 1, max_attempts=2, receiver=Receiver(packet_error=1)))
    assert result.outage == pytest.approx(1, abs=1e-15)
    with pytest.raises(ValueError, match="no contender succeeds"):
        result.delay.mean()


def test_threads_change_no_bit():
    traffic = Traffic(Stream(0.29), 1)
    one, three = (analyze(traffic, threads=threads) for threads in (1, 3))
    for name in ("delay", "length", "attempts"):
        law = getattr(one, name)
        assert np.array_equal(law.pmf(law.values), getattr(three, name).pmf(law.values))
