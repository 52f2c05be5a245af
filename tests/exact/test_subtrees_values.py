"""The recursion over subtrees against values that were found without it."""

import math

import numpy as np
import pytest
from oracles.extended import IS_EXTENDED, extended_cdfs
from oracles.slots import enumerate_slots
from random_trees import random_variant
from reference import VARIANT_ROWS
from scipy import fft

from mpcta import Binomial, Poisson, Receiver, Tree, analyze, simulate, sweep


def depth_first(contenders, channels=1, **options):
    return Tree(contenders, channels, order="depth", **options)


def adds_up_over_subtrees(tree):
    shares_a_slot = tree.roots > tree.channels and tree.roots % tree.channels != 0
    return tree.channels in (1, tree.branching) and not (tree.order == "queue" and shares_a_slot)


@pytest.mark.parametrize(
    ("tree", "row"), [case for case in VARIANT_ROWS if adds_up_over_subtrees(case.values[0])]
)
def test_reference_row(tree, row):
    result = analyze(tree)
    for law, expected in [(result.delay, row["delay"]), (result.length, row["length"])]:
        assert law.mean() == pytest.approx(expected["mean"], rel=1e-9)
        for level, quantile in expected["isf"].items():
            assert law.isf(float(level)) == quantile
        for value, tail in expected["sf"].items():
            assert law.sf(int(value)) == pytest.approx(tail, abs=1e-12)


CANCELLING = {"receiver": Receiver(cancellation=True)}


@pytest.mark.parametrize(
    ("options", "means"),
    [
        ({"skip": True}, {2: 9 / 2, 3: 7, 4: 135 / 14}),  # Tsybakov and Mikhailov, 1978.
        # The closed forms of the TUM tree-splitting simulator.
        ({"receiver": Receiver(2)}, {5: 6.1809523810, 10: 13.4322746470, 60: 85.5601821767}),
        (CANCELLING, {5: 7.2095238095, 10: 14.4265983083, 60: 86.5617676162}),
        (
            {**CANCELLING, "branching": 3, "split": (0.5, 0.25, 0.25)},
            {5: 7.2095238095, 10: 14.4265983083, 60: 86.5617676162},
        ),
    ],
)
def test_published_mean_lengths(options, means):
    found = {size: analyze(depth_first(size, **options)).length.mean() for size in means}
    assert found == pytest.approx(means, abs=1e-10)


def test_best_split_for_skipping():
    firsts = np.arange(412, 425) / 1000
    found = sweep(depth_first(500, skip=True, split=(first, 1 - first)) for first in firsts)
    best = firsts[np.argmin([result.length.mean() for result in found])]
    assert best == pytest.approx(0.4175, abs=0.001)


@pytest.mark.parametrize(
    "tree",
    [
        *filter(adds_up_over_subtrees, (random_variant(seed, 1, 4) for seed in range(100))),
        depth_first(3, max_attempts=4, receiver=Receiver(packet_error=1 - 1e-12, capture=1e-12)),
        depth_first(3, split=(1e-12, 1 - 1e-12), receiver=Receiver(false_alarm=1e-12, capture=1)),
        Tree(3, 1, max_attempts=3, receiver=Receiver(2, packet_error=1, false_alarm=1, capture=1)),
        depth_first(3, branching=5, **CANCELLING),
        depth_first(4, branching=4, roots=2, receiver=Receiver(2, cancellation=True)),
        depth_first(3, branching=4, split=(0.1, 0.2, 0.3, 0.4), skip=True),
        depth_first(Poisson(0.05), 2, max_attempts=3, receiver=Receiver(packet_error=0.3)),
        depth_first(2, max_attempts=4, receiver=Receiver(false_alarm=0.9, capture=0.5)),
        Tree(3, 2, roots=4, order="queue", receiver=Receiver(capture=0.5)),
        Tree(3, 3, branching=3, roots=2, order="queue", receiver=Receiver(packet_error=0.1)),
        Tree(3, 2, roots=5, max_attempts=4, receiver=Receiver(packet_error=1, capture=0.5)),
    ],
    ids=repr,
)
def test_enumeration(tree):
    result, expected = analyze(tree), enumerate_slots(tree)
    for name in ("delay", "length", "attempts"):
        law, masses = getattr(result, name), getattr(expected, name)
        if len(masses) == 0:
            assert len(law.probabilities) == 0
        else:
            assert law.cdf(range(len(masses))) == pytest.approx(np.cumsum(masses), abs=law.error)
            assert law.error < 1e-12
    assert result.outage == pytest.approx(expected.outage, abs=1e-13)
    nodes = (result.nodes.idle, result.nodes.successful, result.nodes.collided)
    assert nodes == pytest.approx(expected.nodes, abs=1e-12)


@pytest.mark.skipif(not IS_EXTENDED, reason="a long double is a double here")
@pytest.mark.parametrize(
    ("tree", "tolerance"),
    [
        (depth_first(2, receiver=Receiver(packet_error=0.999)), 1e-12),
        (depth_first(10, split=(0.999, 0.001), receiver=Receiver(capture=0.001)), 1e-12),
        (depth_first(10, receiver=Receiver(packet_error=0.5, false_alarm=0.46)), 1e-13),
        (depth_first(60, split=(0.02, 0.98), receiver=Receiver(capture=0.2)), 1e-13),
        (depth_first(100, split=(0.3, 0.7), receiver=Receiver(packet_error=0.1, capture=1)), 1e-13),
        (depth_first(60, receiver=Receiver(false_alarm=0.2)), 1e-6),
    ],
    ids=repr,
)
def test_error_is_an_honest_bound(tree, tolerance):
    result = analyze(tree, tolerance=tolerance)
    period = fft.next_fast_len(2 * result.length.support()[1], real=True)
    for law, cdf in zip((result.delay, result.length), extended_cdfs(tree, period), strict=True):
        assert np.abs(law.cdf(range(period)) - cdf).max() < law.error / 4 < tolerance / 4


@pytest.mark.parametrize(
    ("tree", "length"),
    [
        (depth_first(0, max_attempts=14, receiver=Receiver(false_alarm=1)), 2**14 - 1),
        (depth_first(1, max_attempts=400, receiver=Receiver(packet_error=1)), 799),
        (depth_first(400, split=(1e-30, 1), receiver=Receiver(capture=1)), 799),
    ],
    ids=repr,
)
def test_certain_length(tree, length):
    """No mode of such a length dies out, so rounding is at its worst."""
    law = analyze(tree).length
    assert law.pmf(length) == pytest.approx(1, abs=law.error)


def test_lone_contender_among_many_roots():
    roots = 50_000
    result = analyze(depth_first(1, roots=roots, skip=True), tolerance=1e-13)
    assert result.length.support() == (roots, roots)
    uniform = np.arange(1, roots + 1) / roots
    assert np.abs(result.delay.cdf(range(roots)) - uniform).max() < result.delay.error / 4


def test_lone_contender_among_errors():
    result = analyze(Tree(1, 2, max_attempts=5, receiver=Receiver(packet_error=0.25)))
    tries = 0.75 * 0.25 ** np.arange(5)
    assert result.outage == pytest.approx(0.25**5, rel=1e-14)
    assert result.delay.probabilities == pytest.approx(tries / tries.sum(), abs=1e-15)
    assert result.attempts.probabilities == pytest.approx([*tries[:4], 0.25**4], abs=1e-15)


@pytest.mark.parametrize("load", [0, Poisson(0), Poisson(1e-200), Binomial(9, 0)], ids=repr)
def test_without_contenders_the_delay_is_that_of_a_lone_one(load):
    rules = {"receiver": Receiver(packet_error=0.2, false_alarm=0.3)}
    empty, lone = analyze(depth_first(load, **rules)), analyze(depth_first(1, **rules))
    assert empty.length.mean() == pytest.approx(1 / (1 - 2 * 0.3), rel=1e-11)
    assert empty.delay.probabilities == pytest.approx(lone.delay.probabilities, abs=1e-15)


@pytest.mark.parametrize(
    "tree",
    [
        *filter(adds_up_over_subtrees, (random_variant(seed, 8, 60) for seed in range(24))),
        depth_first(150, branching=12, receiver=Receiver(3, cancellation=True)),
        depth_first(600, receiver=Receiver(64, cancellation=True)),
        depth_first(80, branching=9, split=tuple(np.arange(1, 10) / 45), skip=True),
    ],
    ids=repr,
)
def test_simulation(tree):
    runs = 10_000
    exact, sample = analyze(tree), simulate(tree, runs, rng=11)
    # By Hoeffding's inequality, a mean over trees of a share is this far off once in 10^6.
    allowed = math.sqrt(math.log(2e6) / (2 * runs))
    assert sample.outage == pytest.approx(exact.outage, abs=allowed)
    for name in ("length", "attempts", *(["delay"] if exact.outage < 0.5 else [])):
        law = getattr(exact, name)
        assert getattr(sample, name).cdf(law.values) == pytest.approx(
            law.cdf(law.values), abs=allowed
        )


@pytest.mark.parametrize(("mean", "capacity"), [(0.001, 3), (0.5, 16), (1e-20, 2)])
def test_successes_that_come_only_from_the_tail_of_the_load(mean, capacity):
    rules = {"max_attempts": 3, "receiver": Receiver(capacity, packet_error=1, capture=0.5)}
    wins = np.zeros(7)
    for size in range(capacity + 1, capacity + 14):
        fixed = analyze(depth_first(size, **rules))
        weight = mean ** (size - 1) / math.factorial(size - 1) * (1 - fixed.outage)
        wins += weight * fixed.delay.cdf(range(7))
    delay = analyze(depth_first(Poisson(mean), **rules)).delay
    assert delay.cdf(range(7)) == pytest.approx(wins / wins[-1], abs=delay.error)


def test_successes_that_come_only_from_unusually_long_trees():
    """Two contenders hardly ever part. To first order, the delay does not depend on how seldom."""
    rules = {"max_attempts": 30, "receiver": Receiver(packet_error=0.9)}
    rare, rarer = (analyze(Tree(2, 1, split=(p, 1 - p), **rules)).delay for p in (1e-8, 1e-100))
    assert rarer.cdf(range(120)) == pytest.approx(rare.cdf(range(120)), abs=1e-6)
