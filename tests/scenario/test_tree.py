import dataclasses
import math
import pickle

import numpy as np
import pytest

from mpcta import Binomial, Poisson, Tree


def test_equal_trees_are_one_key():
    trees = {Tree(60, 8), Tree(np.int32(60), 8.0), Tree.from_frames(6e1, np.uint8(4))}
    assert [repr(tree) for tree in trees] == ["Tree(contenders=60, channels=8)"]


def test_frames_count_whole_frames():
    assert Tree.from_frames(9, 4, branching=3).channels == 12
    assert Tree.from_frames(9, math.inf).channels == math.inf


def test_frozen_and_pickled():
    tree = Tree(Binomial(100, 0.5), 6, branching=3, roots=2, max_attempts=9)
    assert pickle.loads(pickle.dumps(tree)) == tree
    with pytest.raises(dataclasses.FrozenInstanceError):
        tree.channels = 3


@pytest.mark.parametrize("name", ["contenders", "channels", "branching", "roots", "max_attempts"])
@pytest.mark.parametrize(
    "value",
    [-1, 2.5, True, np.True_, math.nan, -math.inf, 10**18, 2**63 - 1, 10**400, "4", [4], 4j],
)
def test_bad_count_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        Tree(**{"contenders": 60, "channels": 8, name: value})


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Tree(60, 8, roots=12), "roots=12 needs at least 12 channels, but channels=8"),
        (lambda: Tree(60, 0), "channels=0"),
        (lambda: Tree(math.inf, 8), "contenders=inf"),
        (lambda: Tree(60, 8, branching=65), "branching=65 must be at most 64"),
        (lambda: Tree(60, 8, max_attempts=0), "max_attempts=0"),
        (lambda: Tree(60, 8, order="random"), "order='random'"),
        (lambda: Tree(60, 8, order="depth"), "channels=1 or channels=2"),
        (lambda: Tree(60, 2, order="depth", roots=2), "roots=1"),
        (lambda: Tree.from_frames(60, 0), "frames=0"),
        (lambda: Poisson(-1), "mean=-1"),
        (lambda: Poisson(math.inf), "mean=inf"),
        (lambda: Binomial(-1, 0.5), "devices=-1"),
        (lambda: Binomial(5, 1.5), "probability=1.5"),
    ],
)
def test_rule_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()
