"""Neighbouring loads share one contour, and no load can tell."""

import itertools
import math

import pytest
from oracles import means
from test_exact_engines import by_engine, gap

from mpcta import Binomial, Distribution, Poisson, Receiver, Tree, _core
from mpcta._support.execution import execution


def together(trees, threads=1):
    with execution(threads, False) as settings:
        loads = [tree.contenders for tree in trees]
        return _core.analyze_each(trees[0]._to_core(), loads, 1e-12, settings)


def bits(results):
    laws = [law for result in results for law in (result.delay, result.length, result.attempts)]
    return [Distribution._from_core(law) for law in laws], [result.outage for result in results]


def group(contenders, channels=8, **options):
    return _core.work_group(Tree(contenders, channels, **options)._to_core(), 1e-12)


@pytest.mark.parametrize(
    "options",
    [
        {"channels": 8},
        {"channels": 5, "branching": 3, "roots": 12, "max_attempts": 4},
        {"channels": 2, "receiver": Receiver(3)},
        {"channels": 1, "order": "depth"},
        {"channels": 1, "order": "depth", "roots": 40},
    ],
    ids=repr,
)
def test_a_load_has_the_same_bits_in_any_company(options):
    trees = [Tree(contenders, **options) for contenders in (305, 7, 296, 300, 99, 300, 311, 101)]
    alone = [by_engine("automatic", tree, 1e-12) for tree in trees]
    assert bits(together(trees)) == bits(alone)
    assert bits(together(trees[::-1], threads=3)) == bits(alone[::-1])


def test_groups_are_runs_about_as_long_as_the_root_of_the_load():
    for start, stop in [(101, 3000), (102_000, 103_500)]:
        runs = [list(run) for _, run in itertools.groupby(range(start, stop), key=group)]
        assert len({group(run[0]) for run in runs}) == len(runs)
        assert all(0.6 < len(run) / math.sqrt(run[0]) < 1 for run in runs[1:-1])


def test_loads_that_share_nothing():
    assert {group(60), group(Poisson(500)), group(Binomial(900, 0.5))} == {-1}
    assert group(500, max_attempts=4) == -1
    assert _core.work_group(Tree(150, 8)._to_core(), 1e-20) == -1


@pytest.mark.parametrize("options", [{"channels": 3}, {"channels": 1, "order": "depth"}], ids=repr)
@pytest.mark.parametrize("contenders", [108, 109, 116])
def test_the_ends_of_a_block_agree_with_the_chain(contenders, options):
    assert group(108) != group(109) == group(116) != group(117)
    tree = Tree(contenders, **options)
    assert gap(by_engine("chain", tree, 1e-14), by_engine("spectral", tree, 1e-12)) < 2e-14


@pytest.mark.parametrize("order", ["breadth", "depth"])
def test_means_across_whole_blocks(order):
    trees = [Tree(n, 1, order=order) for n in range(2480, 2560, 3)]
    laws, _ = bits(together(trees))
    for tree, delay, length in zip(trees, laws[::3], laws[1::3], strict=True):
        assert length.mean() == pytest.approx(means.mean_length(tree), rel=1e-13)
        assert delay.mean() == pytest.approx(means.mean_delay(tree), rel=1e-13)


def test_a_load_past_a_limit_is_refused_before_any_work():
    shares = []
    with execution(1, shares.append) as settings, pytest.raises(ValueError, match="limit"):
        _core.analyze_each(Tree(1, 8)._to_core(), [10**6, 10**7 + 1], 1e-12, settings)
    assert not any(shares)
