"""Each lemma against an enumeration of every throw, a closed form or a published value."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from oracles import paper_model as oracle

from mpcta import Tree, paper

SMALL = [(2, 3), (3, 3), (4, 3), (5, 3), (7, 2)]  # Contenders, and the deepest level.


def assert_law(law, expected):
    assert set(law.values[law.probabilities > 0]) == set(expected)
    for value, probability in expected.items():
        assert law.pmf(value) == pytest.approx(float(probability), rel=1e-13, abs=0)


def given(pairs):
    """The law of the second of each pair, for each value of the first."""
    groups = {}
    for condition, outcome in pairs:
        groups.setdefault(condition, []).append(outcome)
    return [(condition, oracle.law_of(outcomes)) for condition, outcomes in groups.items()]


def slots_after(sizes, channels):
    return -(-2 * len(sizes) // channels)


def test_psi_has_the_published_values():
    assert [paper.psi(10, j, j) for j in range(1, 6)] == [1, 501, 6825, 9450, 945]  # OEIS A008299
    assert type(paper.psi(np.int64(12), 4, 4)) is int


@pytest.mark.parametrize("balls", [0, 1, 2, 3, 9, 40])
def test_psi_and_its_tables_follow_the_printed_recursion(balls):
    expected = [[oracle.psi(balls, r, j) for j in range(balls // 2 + 1)] for r in range(balls + 1)]
    assert paper.psi_table(balls) == expected
    logs = [[math.log(ways) if ways else -math.inf for ways in row] for row in expected]
    np.testing.assert_allclose(paper.log_psi_table(balls), logs, rtol=0, atol=1e-13)
    for bins, collisions in itertools.product(range(balls + 3), repeat=2):
        assert paper.psi(balls, bins, collisions) == oracle.psi(balls, bins, collisions)


def test_psi_is_exact_far_past_the_range_of_a_double():
    balls, bins = 400, 90
    onto = sum((-1) ** i * math.comb(bins, i) * (bins - i) ** balls for i in range(bins + 1))
    assert sum(paper.psi_table(balls)[bins]) * math.factorial(bins) == onto
    assert paper.psi(5000, 2500, 2500) == math.prod(range(1, 5000, 2))
    assert paper.psi(5000, 2, 2) == 2**4999 - 5001
    exact = math.log(paper.psi(1500, 600, 400))
    assert paper.log_psi_table(1500)[600, 400] == pytest.approx(exact, rel=1e-14)


@pytest.mark.parametrize(("balls", "bins"), [(0, 2), (1, 1), (5, 3), (4, 7), (3, 0)])
def test_gamma_counts_throws(balls, bins):
    throws = map(oracle.collision_sizes, itertools.product(range(bins), repeat=balls))
    counts = Counter((sum(sizes), len(sizes)) for sizes in throws)
    for collided, collisions in itertools.product(range(balls + 2), repeat=2):
        assert paper.gamma(balls, collided, bins, collisions) == counts[collided, collisions]


def test_the_five_partitions_of_twelve_into_four():
    weights = {
        (2, 2, 2, 6): 13860,
        (2, 2, 3, 5): 83160,
        (2, 2, 4, 4): 51975,
        (2, 3, 3, 4): 138600,
        (3, 3, 3, 3): 15400,
    }
    assert paper.psi(12, 4, 4) == sum(weights.values()) == 302995
    found = paper.partitions(12, 4)
    assert list(found) == list(weights)
    assert found == pytest.approx({parts: w / 302995 for parts, w in weights.items()}, rel=1e-14)
    assert paper.partition_probability([5, 2, 3, 2]) == found[2, 2, 3, 5]


def test_partitions_are_complete():
    by_parts = [paper.partitions(30, parts) for parts in range(1, 16)]
    assert sum(map(len, by_parts)) == 5604 - 4565  # p(30) - p(29) have no part of 1.
    assert [sum(found.values()) for found in by_parts] == pytest.approx([1] * 15, abs=1e-14)
    assert math.fsum(paper.partitions(1000, 3).values()) == pytest.approx(1, abs=1e-13)
    assert paper.partitions(0, 0) == {(): 1}
    assert paper.partitions(5, 0) == paper.partitions(5, 3) == {}


@pytest.mark.parametrize("contenders", range(2, 11))
def test_child_collisions(contenders):
    expected = oracle.law_of(len(levels[1]) for levels in oracle.histories(contenders, 1))
    assert_law(paper.child_collisions(contenders), expected)


@pytest.mark.parametrize(("contenders", "level"), [(0, 2), (1, 0), (1, 2), (4, 0), *SMALL])
def test_collisions_and_their_contenders(contenders, level):
    last = [levels[-1] for levels in oracle.histories(contenders, level)]
    assert_law(paper.collisions(contenders, level), oracle.law_of(map(len, last)))
    for collisions, law in given((len(sizes), sum(sizes)) for sizes in last):
        assert_law(paper.collided_contenders(contenders, level, collisions), law)


@pytest.mark.parametrize(("contenders", "level"), SMALL)
def test_transitions_of_collisions(contenders, level):
    steps = [(levels[-2], len(levels[-1])) for levels in oracle.histories(contenders, level)]
    for parts, law in given(steps):
        assert_law(paper.collisions_after_partition(parts), law)
    for state, law in given(((sum(sizes), len(sizes)), after) for sizes, after in steps):
        assert_law(paper.collisions_after(*state), law)
        assert_law(paper.collisions_after(*state, transitions="partitions"), law)
    for collisions, law in given((len(sizes), after) for sizes, after in steps):
        assert_law(paper.collision_transition(contenders, level, collisions), law)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize(("contenders", "level"), [(4, 3), (7, 2)])
def test_slots_and_their_transitions(contenders, level, channels):
    tree = Tree(contenders, channels)
    steps = [
        [slots_after(sizes, channels) for sizes in levels[-2:]]
        for levels in oracle.histories(contenders, level)
    ]
    assert_law(paper.slots(tree, level + 1), oracle.law_of(after for _, after in steps))
    for slots, law in given(steps):
        assert_law(paper.slot_transition(tree, level + 1, slots), law)


@pytest.mark.parametrize("channels", [1, 2, 4])
def test_the_chain_is_exact_down_to_level_three(channels):
    tree = Tree(7, channels)
    paths = [
        tuple(slots_after(sizes, channels) for sizes in levels) for levels in oracle.histories(7, 2)
    ]
    for path, probability in oracle.law_of(paths).items():
        assert paper.slot_sequence_probability(tree, path) == pytest.approx(probability, rel=1e-13)
    assert paper.slot_sequence_probability(tree, [3]) == 0
    assert paper.slot_sequence_probability(tree, [paths[0][0], 0, 1]) == 0

    slots, elapsed, joint = paper.slots_and_elapsed(tree, 3)
    found = {(slots[i], elapsed[j]): joint[i, j] for i, j in np.argwhere(joint)}
    expected = oracle.law_of((path[2], sum(path[:2])) for path in paths)
    assert found == pytest.approx({key: float(p) for key, p in expected.items()}, rel=1e-13)


def test_the_joint_law_keeps_the_exact_marginal_and_the_trees_that_ended():
    tree = Tree(300, 6)
    for level in (9, 17):
        slots, elapsed, joint = paper.slots_and_elapsed(tree, level)
        expected = paper.slots(tree, level).pmf(slots)
        np.testing.assert_allclose(joint.sum(axis=1), expected, rtol=0, atol=1e-13)
        before = sum(paper.slots(tree, earlier).mean() for earlier in range(1, level))
        assert joint.sum(axis=0) @ elapsed == pytest.approx(before, rel=1e-12)
    assert paper.slots_and_elapsed(Tree(1, 2), 5).probabilities.tolist() == [[1]]


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_positions_within_a_level(channels):
    tree = Tree(7, channels)
    sizes = [2 * len(levels[-1]) for levels in oracle.histories(7, 2) if levels[-1]]
    assert_law(paper.nodes(7, 3), oracle.law_of(sizes))
    # Twelve equally likely draws pick a node uniformly from 2, 4 or 6.
    draws = [(nodes, draw % nodes + 1) for nodes in sizes for draw in range(12)]
    assert_law(paper.node_position(7, 3), oracle.law_of(node for _, node in draws))
    slots = [(nodes, -(-node // channels)) for nodes, node in draws]
    assert_law(paper.slot_position(tree, 3), oracle.law_of(slot for _, slot in slots))
    for nodes, law in given(slots):
        assert_law(paper.slot_position_given_nodes(channels, nodes), law)
    for count, law in given((-(-nodes // channels), slot) for nodes, slot in slots):
        assert_law(paper.slot_position_given_slots(tree, 3, count), law)


def test_a_level_that_is_seldom_reached_is_conditioned_on():
    assert_law(paper.nodes(3, 100), {2: 1})
    assert_law(paper.slot_position(Tree(3, 1), 100), {1: 0.5, 2: 0.5})
    assert_law(paper.slot_position(Tree(60, math.inf), 6), {1: 1})
    assert paper.collision_transition(60, 100, 1).pmf([0, 1]) == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize(("collided", "collisions"), [(40, 7), (100, 1), (100, 9), (100, 50)])
def test_both_routes_to_the_next_collisions_agree(collided, collisions):
    literal = paper.collisions_after(collided, collisions, transitions="partitions")
    closed = paper.collisions_after(collided, collisions)
    assert literal.values.tolist() == closed.values.tolist()
    np.testing.assert_allclose(literal.probabilities, closed.probabilities, rtol=1e-12)


@pytest.mark.parametrize(("contenders", "level"), [(1000, 9), (10_000, 13), (10_000, 30)])
def test_large_levels_have_the_closed_form_moments(contenders, level):
    with mpmath.workdps(50):
        n, z = mpmath.mpf(contenders), mpmath.mpf(2**level)
        free = (1 - 1 / z) ** (n - 1) * (1 + (n - 1) / z)  # One node has no collision.
        rest = 1 - 2 / z
        both = rest ** (n - 2) * (rest**2 + 2 * n * rest / z + n * (n - 1) / z**2)
        mean, variance = z * (1 - free), z * free + z * (z - 1) * both - (z * free) ** 2
    law = paper.collisions(contenders, level)
    assert law.mean() == pytest.approx(float(mean), rel=1e-13)
    assert law.var() == pytest.approx(float(variance), rel=1e-12)


def test_a_transition_at_ten_thousand_matches_the_counts():
    """Each collision has two collided children, less what a size of 2, 3, 4 ... takes away."""
    contenders, level, collisions = 10_000, 19, 95
    collided = paper.collided_contenders(contenders, level, collisions)
    mean = sum(
        collided.pmf(k) * chance * paper.collisions_after_partition(parts).mean()
        for k in range(2 * collisions, 2 * collisions + 17)
        for parts, chance in paper.partitions(k, collisions).items()
    )
    law = paper.collision_transition(contenders, level + 1, collisions)
    assert law.mean() == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize("contenders", [2, 3, 60, 300])
def test_levels_of_success_and_last_levels(contenders):
    success, last = paper.success_level(contenders), paper.last_level(contenders)
    for level in range(100):
        alone = Fraction(2**level - 1, 2**level) ** (contenders - 1)
        finished = Fraction(math.perm(2**level, contenders), 2 ** (level * contenders))
        for law, cdf in ((success, alone), (last, finished)):
            assert law.cdf(level) == pytest.approx(float(cdf), rel=1e-12, abs=0)
            assert law.sf(level) == pytest.approx(float(1 - cdf), rel=1e-12, abs=1e-40)


@pytest.mark.parametrize("contenders", [9000, 10**6, 10**15])
def test_the_last_level_of_a_large_tree(contenders):
    law = paper.last_level(contenders)
    with mpmath.workdps(90):
        for level in law.values[:40].tolist():
            bins = mpmath.mpf(2**level)
            log = mpmath.loggamma(bins + 1) - mpmath.loggamma(bins - contenders + 1)
            cdf = mpmath.exp(log - contenders * mpmath.log(bins))
            assert law.cdf(level) == pytest.approx(float(cdf), rel=1e-12, abs=0)


def test_levels_needed():
    assert paper.levels_needed(10_000, 0.999) == 36  # The appendix.
    assert [paper.levels_needed(2, 1 - 2.0**-m) for m in range(1, 53)] == list(range(1, 53))
    assert paper.levels_needed(2, 0.5000001) == 2
    assert paper.levels_needed(60, 1e-200) == 6
    assert paper.levels_needed(0, 0.9) == paper.levels_needed(1, 0.9) == 0


@pytest.mark.parametrize(
    ("lemma", "arguments", "error", "text"),
    [
        (paper.psi, (-1, 1, 1), ValueError, "balls=-1"),
        (paper.psi, (5001, 1, 1), ValueError, "balls=5001 must be at most 5000"),
        (paper.psi, (4, 1.5, 1), ValueError, "bins=1.5"),
        (paper.psi, (4, 1, True), TypeError, "collisions=True"),
        (paper.psi_table, (1001,), ValueError, "balls=1001"),
        (paper.log_psi_table, (10**9,), ValueError, "balls="),
        (paper.gamma, (4, math.nan, 4, 1), ValueError, "collided=nan"),
        (paper.partitions, (1000, 100), ValueError, "past the limit"),
        (paper.partition_probability, ([2, 1],), ValueError, "parts=1"),
        (paper.partition_probability, (7,), TypeError, "parts must be a sequence"),
        (paper.partition_probability, (itertools.repeat(2),), ValueError, "at most 5000 entries"),
        (paper.collisions_after_partition, ([9000, 9000],), ValueError, "add up to at most"),
        (paper.collisions, (10_001, 3), ValueError, "contenders=10001"),
        (paper.collisions, (10, 101), ValueError, "level=101"),
        (paper.collided_contenders, (10, 2, 0), ValueError, "collisions=0 cannot happen"),
        (paper.collided_contenders, (10, 1, 3), ValueError, "collisions=3"),
        (paper.child_collisions, (1,), ValueError, "contenders=1"),
        (paper.collisions_after, (5, 3), ValueError, "collided=5"),
        (paper.collisions_after, (5, 0), ValueError, "collisions=0"),
        (paper.collisions_after, (201, 3), ValueError, "collided=201"),
        (paper.collision_transition, (10, 2, 3), ValueError, "collisions=3 .* impossible"),
        (paper.collision_transition, (10, 2, 0), ValueError, "collisions=0 .* impossible"),
        (paper.collision_transition, (1000, 11, 205), ValueError, "below 1e-07"),
        (paper.slot_transition, (Tree(10, 2), 1, 1), ValueError, "level=1"),
        (paper.slots, (Tree(10, 3, branching=3), 1), ValueError, "branching=3"),
        (paper.slots, (10, 1), TypeError, "tree must be a Tree"),
        (paper.nodes, (1, 1), ValueError, "contenders=1"),
        (paper.slot_position_given_nodes, (0, 4), ValueError, "channels=0"),
        (paper.slot_position_given_slots, (Tree(10, 2), 2, 3), ValueError, "slots=3"),
        (paper.slot_sequence_probability, (Tree(10, 2), [1, -1]), ValueError, "slots=-1"),
        (paper.levels_needed, (10, 1), ValueError, "accuracy=1"),
        (paper.levels_needed, (10, "0.9"), TypeError, "accuracy="),
    ],
)
def test_bad_arguments_are_named(lemma, arguments, error, text):
    with pytest.raises(error, match=text):
        lemma(*arguments)
