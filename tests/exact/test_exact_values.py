"""The exact method against values that were found without it."""

import math
import os
from fractions import Fraction

import numpy as np
import pytest
from oracles import means
from oracles.enumeration import enumerate_tree
from random_trees import random_tree
from reference import EXACT_ROWS
from scipy import stats

from mpcta import Binomial, Poisson, Tree, analyze, simulate, trace


@pytest.mark.parametrize(("tree", "row"), EXACT_ROWS)
def test_reference_row(tree, row):
    result = analyze(tree)
    assert result.outage == pytest.approx(row.get("outage", 0), rel=1e-8)  # Given to 9 digits.
    for law, expected in [(result.delay, row["delay"]), (result.length, row["length"])]:
        assert law.mean() == pytest.approx(expected["mean"], rel=1e-9)
        for level, quantile in expected["isf"].items():
            assert law.isf(float(level)) == quantile
        for value, tail in expected["sf"].items():
            assert law.sf(int(value)) == pytest.approx(tail, abs=1e-12)


@pytest.mark.parametrize(
    "tree",
    [
        *(Tree(contenders, channels) for contenders in range(2, 7) for channels in (1, 2, 3, 4)),
        Tree(5, 4, branching=3),
        Tree(6, 3, roots=3, max_attempts=4),
        Tree(4, 5, branching=4, roots=2),
        Tree(4, 1, order="depth"),
        Tree(6, 2, order="depth", max_attempts=5),
        Tree(5, 1, branching=3, order="depth", max_attempts=3),
        Tree(5, 3, branching=3, order="depth"),
        Tree(Binomial(5, 0.25), 3, roots=2),
        Tree(Binomial(5, 0.75), 1, order="depth", max_attempts=4),
    ],
    ids=repr,
)
def test_enumeration(tree):
    slots = 24
    load = {tree.contenders: 1}
    if isinstance(tree.contenders, Binomial):
        devices, chance = tree.contenders.devices, Fraction(tree.contenders.probability)
        load = {
            n: math.comb(devices, n) * chance**n * (1 - chance) ** (devices - n)
            for n in range(devices + 1)
        }
    successes, lengths = enumerate_tree(tree, load, slots)
    contenders = sum(n * weight for n, weight in load.items())
    succeeding = sum(successes) if tree.max_attempts else contenders
    delays = [float(count / succeeding) for count in successes]

    for tolerance, error in [(1e-12, {"abs": 1e-14}), (1e-40, {"rel": 1e-13, "abs": 0})]:
        result = analyze(tree, tolerance=tolerance)
        assert result.delay.pmf(range(slots)) == pytest.approx(delays, **error)
        assert result.length.pmf(range(slots + 1)) == pytest.approx([*map(float, lengths)], **error)
        assert result.outage == pytest.approx(float(1 - succeeding / contenders), abs=1e-15)


def test_unlimited_channels_are_as_good_as_enough():
    unlimited, enough = analyze(Tree(6, math.inf)), analyze(Tree(6, 6))
    assert unlimited.delay.probabilities == pytest.approx(enough.delay.probabilities, rel=1e-14)
    assert unlimited.length.probabilities == pytest.approx(enough.length.probabilities, rel=1e-14)


def test_far_tail_of_two_contenders():
    length = analyze(Tree(2, 1), tolerance=1e-40).length
    assert length.isf(1e-20) == 135
    assert length.sf(201) == pytest.approx(2.0**-100, rel=1e-9, abs=0)


def test_far_tail_of_a_hundred_contenders():
    result = analyze(Tree(100, math.inf), tolerance=1e-40)
    assert result.delay.error <= 1e-40
    for level in (20, 60, 100, 130):
        colliding = -math.expm1(99 * math.log1p(-(2.0**-level)))
        unfinished = -math.expm1(sum(math.log1p(-n * 2.0**-level) for n in range(100)))
        assert result.delay.sf(level) == pytest.approx(colliding, rel=1e-12, abs=1e-40)
        assert result.length.sf(level + 1) == pytest.approx(unfinished, rel=1e-12, abs=1e-40)


def check_means(tree):
    result = analyze(tree)
    for law in (result.delay, result.length, result.attempts):
        assert math.fsum(law.probabilities) == pytest.approx(1, abs=5e-14)
        assert law.probabilities.min() >= 0
    if tree.channels != math.inf and tree.branching % tree.channels == 0:
        assert result.length.mean() == pytest.approx(means.mean_length(tree), rel=1e-12)
    known = (1,) if tree.order == "depth" else (1, tree.branching, math.inf)
    if tree.max_attempts is None and tree.channels in known:
        assert result.delay.mean() == pytest.approx(means.mean_delay(tree), rel=1e-12)


SIZES = (
    range(2, 1001) if os.environ.get("MPCTA_EVERY_SIZE") else [2, 3, 32, 100, 101, 257, 611, 1000]
)


@pytest.mark.parametrize("channels", [1, 2, 3, 8, math.inf])
def test_mass_and_means_at_each_size(channels):
    for contenders in SIZES:
        check_means(Tree(contenders, channels))


@pytest.mark.parametrize("seed", range(40))
def test_mass_and_means_of_random_trees(seed):
    check_means(random_tree(seed, 2, 20_000))


@pytest.mark.parametrize("order", ["breadth", "depth"])
def test_mass_and_means_of_a_million(order):
    check_means(Tree(1_000_000, 1, order=order))


@pytest.mark.parametrize(
    ("contenders", "mean"), [(2, 5.5), (5, 13.0807692308), (60, 163.3252715323)]
)
def test_ternary_mean_length_of_the_tum_simulator(contenders, mean):
    length = analyze(Tree(contenders, 1, branching=3)).length
    assert length.mean() == pytest.approx(mean, abs=1e-10)


@pytest.mark.parametrize(("contenders", "mean", "spread"), [(5, 8.945, 0.024), (60, 90.17, 0.13)])
def test_depth_first_mean_delay_of_the_tum_simulator(contenders, mean, spread):
    delay = analyze(Tree(contenders, 1, order="depth")).delay
    assert delay.mean() + 1 == pytest.approx(mean, abs=2 * spread)


@pytest.mark.parametrize("branching", [6, 9, 18])
def test_attempts_on_lte_preambles(branching):
    """Madueño et al., arXiv:1410.6628."""
    result = analyze(Tree(30_000, 54, branching=branching, roots=54, max_attempts=10))
    through = [float((1 - means.mp.mpf(1) / (54 * branching**a)) ** 29_999) for a in range(10)]
    assert result.attempts.cdf(range(1, 11)) == pytest.approx([*through[:9], 1], abs=1e-14)
    assert result.outage == pytest.approx(1 - through[9], abs=1e-15)


@pytest.mark.parametrize("order", ["breadth", "depth"])
@pytest.mark.parametrize(
    ("load", "law"), [(Poisson(8), stats.poisson(8)), (Binomial(40, 0.2), stats.binom(40, 0.2))]
)
def test_random_load_is_the_mixture_of_fixed_ones(load, law, order):
    options = {"channels": 3, "branching": 3, "max_attempts": 4, "order": order}
    values = np.arange(50)
    successes, lengths = np.zeros(50), np.zeros(50)
    for contenders in range(45):
        fixed = analyze(Tree(contenders, **options))
        weight = law.pmf(contenders)
        successes += weight * contenders * (1 - fixed.outage) * fixed.delay.pmf(values)
        lengths += weight * fixed.length.pmf(values)
    result = analyze(Tree(load, **options))
    assert result.delay.pmf(values) == pytest.approx(successes / successes.sum(), abs=1e-13)
    assert result.length.pmf(values) == pytest.approx(lengths, abs=1e-13)
    assert result.outage == pytest.approx(1 - successes.sum() / 8, abs=1e-13)


@pytest.mark.parametrize("load", [Poisson(2e6), 2_000_000, Binomial(10**9, 0.004)], ids=repr)
def test_very_wide_slots_where_no_tilt_bounds_the_last_levels(load):
    exact = analyze(Tree(load, 10**6), tolerance=1e-13)
    sample = simulate(exact.tree, 10, rng=1)
    assert abs(exact.delay.mean() - sample.delay.mean()) < 0.01


@pytest.mark.parametrize(
    ("channels", "options"),
    [
        (3, {"branching": 6}),
        (2, {"branching": 4, "roots": 2}),
        (2, {"branching": 4, "roots": 6}),
        (3, {"roots": 6, "max_attempts": 2}),
        (3, {"roots": 7, "max_attempts": 1}),
    ],
)
def test_a_queue_that_cannot_mix_levels_has_the_breadth_first_laws(channels, options):
    queue, breadth = (Tree(40, channels, order=order, **options) for order in ("queue", "breadth"))
    exact = analyze(queue)
    assert (exact.delay, exact.length) == (
        analyze(breadth).delay,
        analyze(breadth).length,
    )
    for seed in range(20):
        assert trace(queue, rng=seed).delays == trace(breadth, rng=seed).delays
