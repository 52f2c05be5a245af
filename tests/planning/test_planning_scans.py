"""The searches against scans of every count, which assume nothing about the shape of the miss."""

import itertools
import random

import pytest
from command_helpers import succeed

import mpcta
from mpcta import Binomial, Poisson, Tree, max_contenders, min_channels


def miss(tree, deadline, burst=False):
    result = mpcta.analyze(tree, threads=1)
    return result.length.sf(deadline + 1) if burst else result.miss(deadline)


def first(holds, start=1):
    return next(filter(holds, itertools.count(start)))


def test_how_many_preambles():
    rules = {"branching": 6, "max_attempts": 10, "roots": "all"}
    assert min_channels(30000, deadline=2000, reliability=0.9999, **rules) == 52
    command = "plan -N 60 -Q 2 --roots all --deadline 10 --reliability 0.99 --json"
    expected = first(lambda count: miss(Tree(60, count, roots="all"), 10) <= 0.01)
    assert succeed(command).json()["channels"] == expected


@pytest.mark.parametrize("seed", range(12))
def test_a_root_on_each_channel(seed):
    rng, burst = random.Random(seed), seed % 4 == 0
    size, deadline, allowed = rng.randint(5, 40), rng.randint(2, 9), rng.choice([0.31, 0.11, 0.03])
    load = rng.choice([size, Poisson(size / 4), Binomial(size, 0.7)])
    rules = {"roots": "all", "branching": rng.choice([2, 3, 8])}
    rules["max_attempts"] = None if burst else rng.choice([None, 3])
    expected = first(lambda count: miss(Tree(load, count, **rules), deadline, burst) <= allowed)
    target = {"deadline": deadline, "reliability": 1 - allowed, "burst": burst}
    assert min_channels(load, **target, **rules) == expected


def test_one_slot_with_a_root_on_each_channel_is_the_birthday_problem():
    expected = first(lambda count: (1 - 1 / count) ** 59 >= 0.999, 58_000)
    assert min_channels(60, deadline=0, reliability=0.999, roots="all") == expected


def test_the_most_contenders_take_a_root_on_each_channel():
    target = {"deadline": 20, "reliability": 0.999}
    assert max_contenders(8, roots="all", **target) == max_contenders(8, roots=8, **target)
