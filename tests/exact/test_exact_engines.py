"""The exact engines against each other, and what `analyze` promises whichever it picks."""

import math

import pytest
from oracles import few_levels
from random_trees import random_tree

from mpcta import Binomial, Poisson, Tree, _core, analyze, ks_distance
from mpcta._scenario import to_core
from mpcta._support.execution import execution


def by_engine(engine, tree, tolerance):
    with execution(None, False) as settings:
        return _core.analyze(to_core(tree), tolerance, engine, settings)


def gap(first, second):
    return max(
        _core.ks_distance(first.delay, second.delay), _core.ks_distance(first.length, second.length)
    )


def with_many_successes(trees):
    """Where nearly all give up, the contour loses digits and ``analyze`` keeps off it. With one
    level, every engine is the same closed form."""
    results = ((tree, analyze(tree, tolerance=1e-6)) for tree in trees)
    return [tree for tree, laws in results if laws.outage < 0.99 and laws.attempts.mean() > 1]


@pytest.mark.parametrize(
    "tree",
    [
        *with_many_successes(random_tree(seed, 2, 70) for seed in range(100, 160)),
        *with_many_successes(random_tree(seed, 71, 100) for seed in range(160, 180)),
        Tree(200, 8),
        *(Tree(n, 2, max_attempts=6, order=o) for n in (101, 200) for o in ("breadth", "depth")),
        Tree(41, 18, branching=18),  # Most of its modes are dropped partway down.
        Tree(195, 1, order="depth", max_attempts=10),  # Taken in several pieces.
    ],
    ids=repr,
)
def test_chain_and_spectral_engines_agree(tree):
    assert gap(by_engine("chain", tree, 1e-14), by_engine("spectral", tree, 1e-12)) < 1e-13


@pytest.mark.parametrize(
    "tree",
    [
        Tree(3000, 7),
        Tree(8000, 300),
        Tree(Poisson(6000), 12, branching=3, roots=12, max_attempts=8),
    ],
    ids=repr,
)
def test_thinning_the_grid_changes_nothing(tree):
    assert gap(by_engine("unthinned", tree, 1e-12), by_engine("spectral", tree, 1e-12)) < 1e-13


@pytest.mark.parametrize("order", ["breadth", "depth"])
@pytest.mark.parametrize("contenders", [20, 60, 101, 150, 200])
@pytest.mark.parametrize("attempts", [2, 3, 4, 5])
def test_delay_stays_exact_when_almost_nobody_succeeds(contenders, attempts, order):
    tree = Tree(contenders, 2, max_attempts=attempts, order=order)
    delay = analyze(tree).delay
    expected = few_levels.delay_law(tree)
    assert delay.cdf(range(len(expected))) == pytest.approx(expected.cumsum(), abs=1e-13)


@pytest.mark.parametrize(
    ("order", "channels", "slots"),
    [
        ("breadth", 2, [4, 5, 6, 7]),
        ("depth", 2, [3, 4, 6, 7]),
        ("depth", 1, [3, 4, 6, 7, 10, 11, 13, 14]),
    ],
)
def test_rare_success_in_a_full_tree_is_in_any_last_node(order, channels, slots):
    result = analyze(Tree(100_000, channels, max_attempts=4, order=order))
    assert result.outage == 1
    assert list(result.delay.pmf(slots)) == [1 / len(slots)] * len(slots)
    assert result.length.support() == (slots[-1] + 1,) * 2


@pytest.mark.parametrize("tolerance", [0.5, 1e-3, 1e-6, 1e-9, 1e-12, 1e-13])
@pytest.mark.parametrize("tree", [Tree(20, 3), Tree(101, 4), Tree(70, 2, order="depth")], ids=repr)
def test_error_is_an_honest_bound(tree, tolerance):
    result, finer = analyze(tree, tolerance=tolerance), analyze(tree, tolerance=1e-18)
    for name in ("delay", "length", "attempts"):
        law = getattr(result, name)
        assert ks_distance(law, getattr(finer, name)) <= law.error <= tolerance


@pytest.mark.parametrize(
    "load", [0, 1, Poisson(0), Poisson(1e-300), Binomial(9, 0), Binomial(1, 0.5)]
)
@pytest.mark.parametrize("options", [{}, {"order": "depth"}, {"roots": 2, "max_attempts": 1}])
def test_no_collision(load, options):
    result = analyze(Tree(load, 2, **options))
    laws = (result.delay, result.length, result.attempts)
    assert [law.support() for law in laws] == [(0, 0), (1, 1), (1, 1)]
    assert result.outage == pytest.approx(0, abs=1e-300)


def test_no_delay_where_nobody_succeeds():
    result = analyze(Tree(5, 2, max_attempts=1))
    assert (result.outage, result.length.mean(), result.delay.values.size) == (1, 1, 0)
    with pytest.raises(ValueError, match="no contender succeeds"):
        result.delay.mean()


@pytest.mark.parametrize(
    "tree", [Tree(30, 3), Tree(5000, 6), Tree(900, 1, order="depth")], ids=repr
)
def test_threads_change_no_bit(tree):
    assert analyze(tree, threads=1) == analyze(tree, threads=5)


def test_kernels_agree(monkeypatch):
    best = analyze(Tree(5000, 6))
    monkeypatch.setenv("MPCTA_KERNEL", "portable")
    assert ks_distance(analyze(Tree(5000, 6)).delay, best.delay) < 1e-14


@pytest.mark.parametrize(
    ("tree", "options", "message"),
    [
        (Tree(10**7 + 1, 54), {}, "contenders=10000001 .* limit of 10000000"),
        (Tree(Poisson(1e15), math.inf), {}, "contenders=.* limit"),
        (Tree(5 * 10**6, 1, branching=64), {}, "limit of 30000000: use more channels"),
        (Tree(9, math.inf, roots=10**10), {}, "roots=.* limit"),
        (Tree(201, 8), {"tolerance": 1e-20}, "the best is tolerance=1e-13"),
        (Tree(60, 8), {"tolerance": 1e-300}, "the best is tolerance=1e-60"),
        (Tree(60, 8), {"tolerance": 0}, "tolerance=0"),
        (Tree(60, 8), {"tolerance": math.nan}, "tolerance"),
        (Tree(60, 8), {"method": "guess"}, "method='guess'"),
        (Tree(60, 8), {"transitions": "partitions"}, "method='paper'"),
        (Tree(60, 8), {"threads": 0}, "threads=0"),
    ],
)
def test_refusals(tree, options, message):
    with pytest.raises(ValueError, match=message):
        analyze(tree, **options)


def test_progress_function_can_end_the_call():
    def stop(done):
        raise TimeoutError(done)

    with pytest.raises(TimeoutError):
        analyze(Tree(1000, 8), progress=stop)


def test_progress_leaves_room_for_the_depth_first_delay():
    shares = []

    def watch(done):
        shares.append(done)
        if done > 0.1:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        analyze(Tree(100, 1, branching=64, order="depth"), tolerance=1e-40, progress=watch)
    assert shares[-1] < 0.5
