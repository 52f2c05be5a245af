import dataclasses
import itertools
import math
import pickle

import numpy as np
import pytest

from mpcta import Binomial, Poisson, Receiver, Tree


def serial(**options):
    return Tree(60, 1, order="depth", **options)


def test_all_roots_are_as_many_as_channels():
    assert Tree(60, 8, roots="all") == Tree(60, 8, roots=8)
    assert Tree.from_frames(60, 2, branching=3, roots="all").roots == 6


def test_a_split_is_kept_as_a_tuple():
    trees = {
        serial(split=given) for given in ([0.25, 0.75], np.array([0.25, 0.75]), (1 / 4, 3 / 4))
    }
    assert [tree.split for tree in trees] == [(0.25, 0.75)]


def test_the_released_fields_keep_their_places():
    assert dataclasses.astuple(Tree(60, 8))[:6] == (60, 8, 2, 1, None, "breadth")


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
        (lambda: Tree(60, math.inf, roots="all"), "give a number of roots"),
        (lambda: Tree(60, 8, roots="any"), "use 'all'"),
        (lambda: Tree(60, 8, split=(0.5, 0.6)), "must add up to 1, but adds up to 1.1"),
        (lambda: Tree(60, 8, split=(0, 1)), "a chance above 0"),
        (lambda: Tree(60, 8, split=(math.nan, 0.5)), "split=nan"),
        (lambda: Tree(60, 8, split=(0.5, 0.25, 0.25)), "use branching=3"),
        (lambda: Tree(60, 8, split=itertools.repeat(0.1)), "split must have 2 to 64"),
        (lambda: Tree(60, 8, skip=True), 'use order="depth" and channels=1'),
        (lambda: serial(skip=True, max_attempts=9), "leave out max_attempts"),
        (lambda: serial(skip=True, receiver=Receiver(false_alarm=0.1)), "for ever"),
        (lambda: Tree(60, 1, receiver=Receiver(cancellation=True)), 'use order="depth"'),
        (lambda: serial(max_attempts=9, receiver=Receiver(cancellation=True)), "max_attempts"),
        (lambda: Receiver(cancellation=True, capture=0.1), "without errors, capture"),
        (lambda: serial(branching=3, receiver=Receiver(false_alarm=1 / 3)), "below 1/3"),
        (lambda: serial(receiver=Receiver(packet_error=1)), "or set max_attempts"),
        (lambda: Receiver(65), "capacity=65 must be at most 64"),
        (lambda: Receiver(capture=1.5), "capture=1.5 must be between 0 and 1"),
        (lambda: Receiver(packet_error=math.nan), "packet_error=nan"),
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
