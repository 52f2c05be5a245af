"""Receivers, splits, orders and wide roots, against routes that share no code with them."""

import dataclasses
import math

import numpy as np
import pytest
from agreement import LAWS, SURE, assert_law, assert_within
from oracles import textbook
from oracles.slots import enumerate_slots
from random_trees import random_variant

from mpcta import Binomial, Distribution, Poisson, Receiver, Tree, _core, simulate


def tree_of(contenders, channels, **options):
    fields = [field.name for field in dataclasses.fields(Receiver)]
    receiver = Receiver(**{name: options.pop(name) for name in fields if name in options})
    return Tree(contenders, channels, receiver=receiver, **options)


def assert_enumerated(tree, seed):
    exact, sample = enumerate_slots(tree), simulate(tree, 200_000, rng=seed, threads=1)
    for name in LAWS:
        if (masses := getattr(exact, name)).size:
            assert_law(getattr(sample, name), Distribution(0, masses))
    assert_within(exact.outage, sample.outage_ci(SURE))
    # No count of nodes spreads by much more than the slots that hold them.
    spread = (sample.length.std() + 0.5) * min(tree.channels, 2 * tree.branching)
    assert sample.nodes == pytest.approx(exact.nodes, abs=5 * spread / math.sqrt(sample.runs))


@pytest.mark.parametrize("seed", range(60))
def test_small_random_trees_agree_with_the_enumeration(seed):
    assert_enumerated(random_variant(seed, 1, 3), seed)


@pytest.mark.parametrize(
    "tree",
    [
        tree_of(4, 3, roots=5, order="queue"),
        tree_of(3, 2, roots=3, order="queue", false_alarm=0.3, max_attempts=3),
        tree_of(3, 1, roots=2, order="depth", skip=True, capture=0.5, packet_error=0.1),
        tree_of(5, 1, branching=3, order="depth", cancellation=True, capacity=2),
        tree_of(2, 2, false_alarm=1, packet_error=0.5, max_attempts=3, order="depth"),
    ],
    ids=repr,
)
def test_chosen_trees_agree_with_the_enumeration(tree):
    assert_enumerated(tree, 1)


def assert_textbook(tree, runs):
    contenders, successes, delays, attempts, slots, *nodes = textbook.totals(tree, runs, 1)
    sample, trees = simulate(tree, 50 * runs, rng=1, threads=1), np.ones(runs)
    pairs = [
        (sample.length.mean(), slots, trees),
        (sample.attempts.mean(), attempts, contenders),
        (sample.outage, contenders - successes, contenders),
        *[(mean, counts, trees) for mean, counts in zip(sample.nodes, nodes, strict=True)],
    ]
    if successes.any():
        pairs.append((sample.delay.mean(), delays, successes))
    for mean, sums, counts in pairs:
        error = np.std(sums - mean * counts) * math.sqrt(runs)
        assert abs(sums.sum() - mean * counts.sum()) <= 5 * error + 5  # 5: for events never seen.


@pytest.mark.parametrize("seed", range(40))
def test_larger_random_trees_agree_with_a_textbook_simulator(seed):
    assert_textbook(random_variant(seed, 20, 600), 60)


@pytest.mark.parametrize(
    "tree",
    [
        tree_of(2000, 1, order="depth", roots=3, cancellation=True, capacity=64, branching=5),
        tree_of(900, 1, order="depth", skip=True, split=(0.02, 0.98), capture=0.9, capacity=3),
        tree_of(300, 1, order="depth", cancellation=True, branching=64),
        tree_of(300, 13, order="depth", branching=13, false_alarm=0.05, packet_error=0.2),
        tree_of(300, 64, order="depth", branching=64, capacity=2),
        tree_of(300, 40, split=tuple(np.arange(1, 34) / 561), branching=33),
        tree_of(40, 700, roots=3000, order="queue", packet_error=0.5, false_alarm=0.05),
        tree_of(Poisson(30), 900, roots=2000, capacity=2, packet_error=0.3),
        tree_of(20, 300, roots=300, false_alarm=0.1, max_attempts=4),
    ],
    ids=lambda tree: repr(tree)[:90],
)
def test_rare_paths_agree_with_a_textbook_simulator(tree):
    assert_textbook(tree, 50)


@pytest.mark.parametrize("seed", range(40))
def test_kernels_and_threads_never_change_a_bit(seed, monkeypatch):
    tree, samples = random_variant(seed, 100, 3000), []
    for threads, name in enumerate(_core.available_kernels(), start=1):
        monkeypatch.setenv("MPCTA_KERNEL", name)
        samples.append(simulate(tree, 400, rng=seed, threads=threads))
    assert all(sample == samples[0] for sample in samples)


def test_channels_and_order_do_not_change_the_splits():
    rules = {"packet_error": 0.6, "capture": 0.2, "split": (0.3, 0.7)}
    trees = [tree_of(50, 8, **rules), tree_of(50, 3, order="queue", **rules)]
    trees += [tree_of(50, channels, order="depth", **rules) for channels in (1, 2)]
    first, *others = (simulate(tree, 2000, rng=1) for tree in trees)
    assert all((one.attempts, one.nodes) == (first.attempts, first.nodes) for one in others)


@pytest.mark.parametrize("load", [0, Poisson(0), Binomial(9, 0)], ids=repr)
def test_an_empty_load_has_a_lone_contenders_laws_and_an_empty_trees_length(load):
    sample = simulate(tree_of(load, 2, roots=5, packet_error=0.5, max_attempts=2), 20_000, rng=1)
    assert (sample.length.support(), sample.nodes) == ((3, 3), (5, 0, 0))
    assert_within(0.25, sample.outage_ci(SURE))
    assert_within(1.5, sample.attempts.mean_ci(SURE))
    alarmed = simulate(tree_of(load, 1, false_alarm=0.45), 20_000, rng=1)
    assert_within(1 / (1 - 2 * 0.45), alarmed.length.mean_ci(SURE))
    assert alarmed.delay.support() == (0, 0)


def test_roots_may_be_far_too_many_to_list():
    sample = simulate(tree_of(1000, 10**13, roots=10**15, false_alarm=1e-14), 300, rng=1)
    assert_within(49.5, sample.delay.mean_ci(SURE))
    assert sample.nodes.collided == pytest.approx(10, abs=5 * math.sqrt(10 / 300))
    assert sample.length.support()[1] == 101


def test_a_long_chain_of_packet_errors():
    sample = simulate(tree_of(1, 2, packet_error=0.999), 500, rng=1)
    assert_within(1000, sample.attempts.mean_ci(SURE))


@pytest.mark.parametrize(
    "tree",
    [
        tree_of(1, 1, split=(1e-12, 1 - 1e-12)),
        tree_of(60, 1, split=(1e-12, 1 - 1e-12), capacity=60),
        tree_of(60, 1, split=(1e-12, 1 - 1e-12), capture=1),
        tree_of(60, 1, split=(1e-12, 1 - 1e-12), max_attempts=1000),
        tree_of(60, 8, packet_error=1, max_attempts=1000),
        tree_of(60, 8, false_alarm=1, max_attempts=12),
    ],
    ids=repr,
)
def test_an_extreme_rule_is_no_obstacle_where_the_tree_is_short(tree):
    assert simulate(tree, 5, rng=1).length.mean() < 20_000


@pytest.mark.parametrize(
    ("options", "cause", "cure"),
    [
        ({"packet_error": 0.999999999}, "a lower packet_error", {"packet_error": 0.9}),
        ({"packet_error": 1, "max_attempts": 10**9}, "a lower packet_error", {"packet_error": 0.9}),
        ({"false_alarm": 0.4999999999}, "a lower false_alarm", {"false_alarm": 0.4}),
        ({"false_alarm": 0.9, "max_attempts": 60}, "a lower false_alarm", {"false_alarm": 0.4}),
        ({"split": (1e-12, 1 - 1e-12)}, "a more even split", {"split": (0.1, 0.9)}),
        ({"split": (1 - 1e-300, 1e-300)}, "a more even split", {"split": (0.9, 0.1)}),
        ({"roots": 10**12}, "fewer roots", {"roots": 1000}),
    ],
    ids=str,
)
@pytest.mark.parametrize("contenders", [2, 1000, Poisson(0.5)], ids=repr)
def test_a_tree_too_long_to_hold_is_refused_with_its_cause(contenders, options, cause, cure):
    with pytest.raises(ValueError, match=f"limit.*: use {cause}$"):
        simulate(tree_of(contenders, 1, **options), 10)
    assert simulate(tree_of(contenders, 1, **options | cure), 10, rng=1).runs == 10


def test_a_tree_that_outgrows_the_limits_by_chance_is_an_error():
    """Its mean length is 2.5e7. A tree that survives its first levels is 40 times that."""
    tree = tree_of(0, 1, branching=64, false_alarm=0.03, max_attempts=26)
    with pytest.raises(ValueError, match=r"false_alarm=0.03.*outgrown.*: use a lower false_alarm"):
        simulate(tree, 1000, rng=1, threads=1)
