"""Rare tails against exact laws, reference values and a chain."""

import math

import numpy as np
import pytest
from rare_cases import CASES, coverage
from reference import SIMULATED_CELL_ROWS
from scipy import special, stats

from mpcta import Aloha, Burst, Poisson, Receiver, Recorded, Traffic, Tree, analyze, simulate

LAWS = ("delay", "length", "attempts")


def assert_precise(sample):
    assert sample.reached == sample.tail
    for law in (getattr(sample, name) for name in LAWS):
        if law.values.size:
            allowed = sample.precision * np.maximum(law.sf(law.values), sample.tail)
            assert (law.sf_se(law.values) <= allowed).all()


@pytest.mark.parametrize("case", CASES)
def test_every_chance_has_its_precision_and_holds_the_exact_one(case):
    sample, exact = simulate(CASES[case], tail=1e-9, rng=1), analyze(CASES[case])
    assert_precise(sample)
    for name in LAWS:
        law, truth = getattr(sample, name), getattr(exact, name)
        values = np.arange(truth.isf(1e-11))
        low, high = law.sf_ci(values, 1 - 1e-5)
        assert (low - 1e-12 <= truth.sf(values)).all()
        assert (truth.sf(values) <= high + 1e-12).all()
        assert abs(law.isf(1e-9) - truth.isf(1e-9)) <= 1 + CASES[case].feedback_delay
    low, high = sample.outage_ci(1 - 1e-5)
    assert low <= exact.outage <= high


def test_intervals_cover_and_estimates_are_unbiased():
    for share, ratio, error in coverage(Tree(12, 4), 1e-7, range(150)).values():
        assert 0.9 <= share <= 0.99
        assert abs(ratio - 1) < max(0.03, error)


def test_the_finest_tail_and_the_finest_precision():
    exact = analyze(Tree(8, 4), tolerance=1e-25).delay
    for tail, precision in (1e-15, 0.1), (1e-6, 0.01):
        sample = simulate(Tree(8, 4), tail=tail, precision=precision, rng=1)
        assert_precise(sample)
        value = exact.isf(tail) - 1
        assert sample.delay.sf(value) == pytest.approx(exact.sf(value), rel=4 * precision, abs=0)


@pytest.mark.parametrize(("scenario", "row"), SIMULATED_CELL_ROWS[-3:])
def test_reference_rows(scenario, row):
    sample, seen = simulate(scenario, tail=1e-10, rng=1), row["simulated"]
    for k, (chance, error) in seen["sf"].items():
        assert abs(sample.delay.sf(int(k)) - chance) < 4 * math.hypot(
            sample.delay.sf_se(int(k)), error
        )
    assert abs(sample.outage - seen["outage"][0]) <= 4 * math.hypot(
        sample.outage_se, seen["outage"][1]
    )
    assert sample.outage_se <= 0.1 * sample.outage


def chances_of_lone(senders, channels):
    """Of each number of channels with one sender, by a chain over those with one and with more."""
    law = np.zeros((senders + 2, senders + 2))
    law[0, 0] = 1
    lone, crowded = np.indices(law.shape)
    for _ in range(senders):
        before, law = law, law * crowded / channels
        law[1:] += (before * np.maximum(channels - lone - crowded, 0) / channels)[:-1]
        law[:-1, 1:] += (before * lone / channels)[1:, :-1]
    return law.sum(axis=1)[: senders + 1]


def test_the_outage_of_aloha_by_a_chain_over_those_still_waiting():
    step = np.zeros((101, 101))
    for waiting in range(101):
        step[waiting, : waiting + 1] = chances_of_lone(waiting, 54)[::-1]
    outage = np.linalg.matrix_power(step, 10)[100] @ np.arange(101) / 100
    assert outage == pytest.approx(2.24e-8, rel=0.003)
    sample = simulate(
        Traffic(Recorded([100]), 54, access=Aloha(1), max_attempts=10), tail=1e-8, rng=1
    )
    assert_precise(sample)
    assert sample.outage_se <= 0.1 * sample.outage
    assert abs(sample.outage - outage) < 4 * sample.outage_se
    assert sample.miss_ci(9)[1] < 2 * outage  # No delay can be longer.


def test_a_burst_ends_as_late_as_its_last_arrival():
    sample = simulate(Traffic(Burst(20, 200), math.inf, access=Aloha(1)), tail=1e-7, rng=1)
    assert_precise(sample)
    slots = np.arange(120, 200, 3)
    later = -special.expm1(20 * np.log1p(-stats.beta(3, 4).sf(slots / 200)))
    low, high = sample.length.sf_ci(slots, 1 - 1e-5)
    assert ((low <= later) & (later <= high)).all()


@pytest.mark.parametrize(
    "rules",
    [
        {"channels": 1, "order": "depth", "access": "free"},
        {"channels": 1, "order": "depth", "receiver": Receiver(cancellation=True)},
        {"channels": 3, "access": "spare", "receiver": Receiver(2, grants=2, false_alarm=0.1)},
        {"channels": 3, "access": Aloha(3, barring=0.3, barring_time=4), "feedback_delay": 1},
    ],
    ids=str,
)
def test_other_rules_agree_with_a_long_plain_simulation(rules):
    traffic = Traffic(Burst(6, 10), **rules)
    rare, plain = simulate(traffic, tail=1e-5, rng=1), simulate(traffic, 10**6, rng=2)
    assert_precise(rare)
    for one, other in ((getattr(rare, name), getattr(plain, name)) for name in LAWS):
        values = other.isf([1e-1, 1e-3, 5e-5])
        errors = np.hypot(one.sf_se(values), other.sf_se(values))
        assert (abs(one.sf(values) - other.sf(values)) < 4.5 * errors).all()


@pytest.mark.parametrize(
    "tree", [Tree(Poisson(0.3), 2), Tree(0, 2), Tree(1, 2, max_attempts=3)], ids=str
)
def test_small_and_random_loads(tree):
    sample, exact = simulate(tree, tail=1e-8, rng=1), analyze(tree)
    assert_precise(sample)
    assert abs(sample.delay.isf(1e-8) - exact.delay.isf(1e-8)) <= 1
    assert sample.miss_ci(60)[1] < 1e-8


def test_a_skipped_level_costs_no_attempt_so_the_delay_has_no_end():
    receiver = Receiver(packet_error=0.3, error_factor=0)
    sample = simulate(Tree(1, 1, order="depth", skip=True, receiver=receiver), tail=1e-6, rng=1)
    # After the error, each choice of the last child costs a slot.
    for slots in (2, 10):
        low, high = sample.delay.sf_ci(slots, 0.9999)
        assert low < 0.3 * 0.5**slots < high


@pytest.mark.parametrize(
    "scenario",
    [Tree(0, 1, max_attempts=1), Traffic(Recorded([0, 0, 0]), 4, max_attempts=2)],
    ids=str,
)
def test_nobody_comes(scenario):
    sample = simulate(scenario, tail=1e-9, rng=1)
    assert (sample.reached, sample.length.mean(), sample.length.sf_ci(0)[1]) == (1e-9, 1, 1)
