"""How near the paper's approximation is to the exact laws."""

import pytest
from reference import PAPER_ROWS

import mpcta
from mpcta import Tree, ks_distance

PRINTED = [0.0112, 0.0103, 0.0091, 0.0085, 0.0083, 0.0060, 0.0050]


def both(tree):
    return mpcta.analyze(tree, method="paper"), mpcta.analyze(tree)


def delay_distance(tree):
    return ks_distance(*(result.delay for result in both(tree)))


@pytest.mark.parametrize(("frames", "printed"), list(enumerate(PRINTED, start=1)))
def test_the_printed_table(frames, printed):
    assert delay_distance(Tree.from_frames(60, frames)) == pytest.approx(printed, abs=0.001)


@pytest.mark.parametrize(("tree", "row"), PAPER_ROWS)
def test_reference_distances(tree, row):
    expected = row["ks_to_exact_delay"]
    assert delay_distance(tree) == pytest.approx(expected, abs=1e-10)  # They have ten decimals.


@pytest.mark.parametrize("tree", [Tree(2, 1), Tree(3, 1), Tree(3, 2), Tree(40, 40)], ids=str)
def test_trees_for_which_it_is_exact(tree):
    approximate, exact = both(tree)
    assert ks_distance(approximate.delay, exact.delay) < 2e-12
    assert ks_distance(approximate.length, exact.length) < 2e-12


@pytest.mark.parametrize(("contenders", "channels"), [(60, 5), (200, 1), (257, 8), (5000, 54)])
def test_the_mean_length_and_the_attempts_are_exact(contenders, channels):
    approximate, exact = both(Tree(contenders, channels))
    assert approximate.length.mean() == pytest.approx(exact.length.mean(), rel=1e-11)
    assert ks_distance(approximate.attempts, exact.attempts) < 2e-12
