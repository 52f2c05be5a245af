"""Capacities and roots in the level engines, against routes that share nothing with them."""

import math
import random

import numpy as np
import pytest
from oracles import few_levels
from oracles.slots import enumerate_slots
from reference import VARIANT_ROWS
from scipy import stats
from test_exact_engines import by_engine, gap

from mpcta import Binomial, Poisson, Receiver, Tree, analyze, ks_distance


def is_by_levels(tree):
    plain = tree.receiver == Receiver(tree.receiver.capacity)
    return plain and not tree.skip and tree.split is None and tree.order != "queue"


def seeded_tree(seed, least, most, *, most_roots):
    rng = random.Random(seed)
    mean = math.exp(rng.uniform(math.log(least), math.log(most)))
    fixed, branching = round(mean), rng.choice([2, 2, 3, 4, 18, 64])
    load = rng.choice([fixed, fixed, Poisson(mean), Binomial(2 * fixed, 0.5)])
    capacity = rng.choice([1, 2, 4, rng.randint(2, 64), 64, min(64, fixed - 1)])
    roots = rng.choice([1, rng.randint(2, 10), round(most_roots ** rng.random())])
    levels = int(math.log(mean / capacity / roots + 1, branching)) + rng.randint(2, 4)
    options = {
        "branching": branching,
        "max_attempts": rng.choice([None, levels]),
        "receiver": Receiver(capacity),
    }
    if rng.random() < 0.4:
        return Tree(
            load,
            rng.choice([1, branching]) if roots == 1 else 1,
            roots=roots,
            order="depth",
            **options,
        )
    return Tree(load, rng.choice([1, 3, branching, 54, math.inf]), roots=roots, **options)


@pytest.mark.parametrize(
    ("tree", "row"), [row for row in VARIANT_ROWS if is_by_levels(row.values[0])]
)
def test_variant_row(tree, row):
    result = analyze(tree)
    for law, expected in [(result.delay, row["delay"]), (result.length, row["length"])]:
        assert law.mean() == pytest.approx(expected["mean"], rel=1e-8)
        for level, quantile in expected["isf"].items():
            assert law.isf(float(level)) == quantile
        for value, tail in expected["sf"].items():
            assert law.sf(int(value)) == pytest.approx(tail, abs=1e-12)


@pytest.mark.parametrize(
    ("contenders", "mean"), [(5, 6.1809523810), (10, 13.4322746470), (60, 85.5601821767)]
)
def test_mean_length_of_the_tum_simulator(contenders, mean):
    length = analyze(Tree(contenders, 1, receiver=Receiver(2))).length
    assert length.mean() == pytest.approx(mean, abs=1e-10)


@pytest.mark.parametrize(
    "tree",
    [
        Tree(7, 3, receiver=Receiver(2)),
        Tree(6, 2, branching=3, roots=3, max_attempts=3, receiver=Receiver(2)),
        Tree(4, 2, roots=5),
        Tree(4, 1, roots=3, order="depth"),
        Tree(6, 1, roots=3, order="depth", max_attempts=2, receiver=Receiver(2)),
        Tree(3, 1, roots=14, order="depth", max_attempts=2),  # Its delay has a flat part.
        Tree(6, 3, branching=3, order="depth", receiver=Receiver(3)),
        Tree(Binomial(6, 0.6), 2, roots=3, receiver=Receiver(2)),
        Tree(5, 2, roots=5, max_attempts=1, receiver=Receiver(2)),
        Tree(5, 1, roots=3, max_attempts=1, order="depth"),
        Tree(4, 1, roots=2, order="queue"),
        Tree(5, 2, order="queue", split=(0.5, 0.5), receiver=Receiver(2)),
        Tree(4, math.inf, roots=3, order="queue"),
    ],
    ids=repr,
)
@pytest.mark.parametrize("engine", ["chain", "spectral"])
def test_slot_by_slot(tree, engine):
    expected, result = enumerate_slots(tree), by_engine(engine, tree, 1e-12)
    for name in ("delay", "length", "attempts"):
        masses, law = getattr(expected, name), getattr(result, name)
        assert [law.pmf(value) for value in range(len(masses))] == pytest.approx(masses, abs=1e-14)
    assert result.outage == pytest.approx(expected.outage, abs=1e-14)
    nodes = result.nodes
    assert (nodes.idle, nodes.successful, nodes.collided) == pytest.approx(
        expected.nodes, abs=1e-12
    )


@pytest.mark.parametrize(
    "tree", [seeded_tree(seed, 3, 90, most_roots=500) for seed in range(80)], ids=repr
)
def test_chain_and_spectral_engines_agree(tree):
    assert gap(by_engine("chain", tree, 1e-14), by_engine("spectral", tree, 1e-12)) < 1e-13


def check_means(tree):
    """Half of the other nodes that are sent come before a contender's, in depth-first order."""
    result = analyze(tree)
    load, capacity, branching = tree.contenders, tree.receiver.capacity, tree.branching
    devices, chance = (load.devices, load.probability) if isinstance(load, Binomial) else (load, 1)

    def beyond(count, nodes, fewer=0):
        if isinstance(load, Poisson):
            return stats.poisson.sf(count, load.mean / nodes)
        return stats.binom.sf(count, devices - fewer, chance / nodes)

    nodes = tree.roots * float(branching) ** np.arange(tree.max_attempts or 70)
    collisions = nodes * beyond(capacity, nodes)
    sent = tree.roots + branching * collisions[:-1].sum()
    assert result.nodes.collided == pytest.approx(collisions.sum(), rel=1e-11, abs=1e-13)
    assert result.nodes.idle + result.nodes.successful + result.nodes.collided == pytest.approx(
        sent, rel=1e-11
    )
    assert result.outage == pytest.approx(beyond(capacity - 1, nodes[-1], 1), abs=1e-13)
    if tree.channels == 1:
        assert result.length.mean() == pytest.approx(sent, rel=1e-11)
    if tree.channels == 1 and tree.order == "depth" and tree.max_attempts is None:
        own = beyond(capacity - 1, nodes, 1) * (branching + 1)
        others = (nodes - 1) * beyond(capacity, nodes, 1) * branching
        assert result.delay.mean() == pytest.approx(
            (tree.roots - 1 + (own + others).sum()) / 2, rel=1e-11
        )


@pytest.mark.parametrize(
    "tree",
    [
        *(seeded_tree(seed, 90, 20_000, most_roots=10**5) for seed in range(80, 140)),
        Tree(422, 1, order="depth", receiver=Receiver(64)),  # The far side of the contour matters.
        Tree(1000, 1, roots=10**6, order="depth"),
        Tree(20_000, 1, roots=20_000, order="depth"),
        Tree(1000, 1000, roots=10**9),
        Tree(10**6, 1, receiver=Receiver(64)),
    ],
    ids=repr,
)
def test_means(tree):
    check_means(tree)


@pytest.mark.parametrize("order", ["breadth", "depth"])
@pytest.mark.parametrize(
    ("contenders", "attempts", "capacity"),
    [
        (66, 2, 64),
        (200, 2, 64),
        (270, 2, 64),
        (400, 3, 64),
        (560, 3, 64),
        (900, 4, 64),
        (150, 4, 4),
    ],
)
def test_delay_of_the_few_that_succeed(contenders, attempts, capacity, order):
    tree = Tree(contenders, 2, max_attempts=attempts, order=order, receiver=Receiver(capacity))
    expected = few_levels.delay_law(tree)
    assert analyze(tree).delay.cdf(range(len(expected))) == pytest.approx(
        expected.cumsum(), abs=1e-13
    )


@pytest.mark.parametrize("order", ["breadth", "depth"])
@pytest.mark.parametrize("contenders", [700, 730, 760])
def test_crowd_whose_empty_root_underflows(contenders, order):
    delay = analyze(Tree(contenders, 1, branching=19, max_attempts=2, order=order)).delay
    assert delay.pmf(range(1, 20)) == pytest.approx([1 / 19] * 19, abs=1e-14)


def test_far_tail_with_a_capacity():
    """Three contenders stay together with chance 1/4 at each level."""
    result = analyze(Tree(3, 1, order="depth", receiver=Receiver(2)), tolerance=1e-50)
    assert result.length.sf(2 * 60 + 1) == pytest.approx(4.0**-60, rel=1e-11, abs=0)
    assert result.attempts.sf(61) == pytest.approx(4.0**-60, rel=1e-11, abs=0)


def test_capacity_of_everyone_is_one_slot():
    result = analyze(Tree(64, 3, receiver=Receiver(64)))
    assert (result.delay.support(), result.length.support()) == ((0, 0), (1, 1))
    assert ks_distance(result.attempts, result.length) == 0


def test_too_many_root_slots_are_refused():
    with pytest.raises(ValueError, match=r"roots=100000000 on channels=1 .*: use more channels"):
        analyze(Tree(9, 1, roots=10**8))
