"""The recursion over subtrees against the other engines, and its promises."""

import math
import re

import pytest
from random_trees import random_tree

from mpcta import (
    Binomial,
    Poisson,
    Receiver,
    Stream,
    Traffic,
    Tree,
    _core,
    analyze,
    max_rate,
    simulate,
)
from mpcta._scenario import to_core
from mpcta._support.execution import execution

LOSSY = Receiver(packet_error=0.1, false_alarm=0.05, capture=0.2)


def by_engine(engine, tree, tolerance=1e-13, threads=None):
    with execution(threads, False) as settings:
        return _core.analyze(to_core(tree), tolerance, engine, settings)


def gap(first, second):
    laws = ("delay", "length", "attempts")
    return max(_core.ks_distance(getattr(first, law), getattr(second, law)) for law in laws)


def bits(result):
    laws = (result.delay, result.length, result.attempts)
    nodes = (result.nodes.idle, result.nodes.successful, result.nodes.collided)
    return (
        [(law.first, law.probabilities.tobytes(), law.error) for law in laws],
        result.outage,
        nodes,
    )


@pytest.mark.parametrize(
    "tree",
    [
        *(
            tree
            for tree in (random_tree(seed, 1, 60) for seed in range(40))
            if tree.channels in (1, tree.branching)
        ),
        Tree(1000, 2, order="depth"),
        Tree(
            100, 1, branching=4, order="depth"
        ),  # Its halves refer to themselves, but it does not.
        Tree(1000, 64, branching=64, order="depth"),
        Tree(Poisson(900.5), 2, order="depth", max_attempts=9),
        Tree(600, 1, order="depth", max_attempts=3),  # One in 10^75 succeeds.
        Tree(Poisson(300), 3, branching=3, order="depth", max_attempts=2),
        Tree(Poisson(30), 1, branching=8, order="depth"),  # Only its tail meets those sizes.
        Tree(400, 1, order="depth", max_attempts=14),  # Deep levels hold no full node.
        Tree(100, 2, roots=2),
        Tree(80, 3, branching=3, roots=50, receiver=Receiver(3)),
        Tree(300, 1, order="depth", roots=7, receiver=Receiver(64)),
    ],
    ids=repr,
)
def test_level_engines_agree(tree):
    ours, theirs = by_engine("subtrees", tree), by_engine("automatic", tree)
    assert gap(ours, theirs) < ours.length.error <= 1e-13
    assert ours.outage == pytest.approx(theirs.outage, abs=1e-14)
    assert bits(ours)[2] == pytest.approx(bits(theirs)[2], rel=1e-12, abs=1e-12)


def test_no_delay_where_success_underflows():
    result = analyze(
        Tree(2000, 1, order="depth", max_attempts=2, receiver=Receiver(1, packet_error=0.1))
    )
    assert (result.outage, len(result.delay.probabilities), result.length.support()) == (
        1,
        0,
        (3, 3),
    )


@pytest.mark.parametrize(
    "tree",
    [
        Tree(150, 1, order="depth", branching=5, skip=True),
        Tree(Poisson(90), 2, order="depth", max_attempts=9, receiver=LOSSY),
        Tree(40, 1, roots=3, receiver=LOSSY),
    ],
    ids=repr,
)
def test_threads_change_no_bit_and_kernels_little(tree, monkeypatch):
    alone = by_engine("automatic", tree, threads=1)
    assert bits(by_engine("automatic", tree, threads=5)) == bits(alone)
    monkeypatch.setenv("MPCTA_KERNEL", "portable")
    assert gap(by_engine("automatic", tree), alone) < 1e-14


@pytest.mark.parametrize("order", ["depth", "breadth"])
def test_other_loads_change_no_bit(order):
    loads = [0, 1, 17, 19, 20, 21, Poisson(0.01), Poisson(1.2), Poisson(1.3), Binomial(20, 0.9)]
    trees = [Tree(load, 1, order=order, roots=2, receiver=LOSSY) for load in loads]
    core_loads = [tree._source._to_core() for tree in trees]
    with execution(None, False) as settings:
        together = _core.analyze_each(to_core(trees[0]), core_loads, 1e-13, settings)
    assert list(map(bits, together)) == [bits(by_engine("automatic", tree)) for tree in trees]
    groups = [_core.work_group(to_core(tree), 1e-13) for tree in trees]
    assert groups[2] == groups[3] == groups[4] == groups[-1] != groups[5]


@pytest.mark.parametrize(
    "options",
    [
        {"branching": 8, "skip": True, "receiver": Receiver(capture=0.3)},
        {"branching": 5, "receiver": Receiver(2, cancellation=True)},
        {"split": (0.4, 0.6), "max_attempts": 12, "roots": 3},
        {"branching": 4, "channels": 4, "order": "breadth", "receiver": Receiver(capture=0.3)},
    ],
    ids=repr,
)
def test_rows_left_out_change_no_bit(options):
    loads = [161, 192, Poisson(85)]  # One block. The random load needs nearly all its rows.
    trees = [Tree(load, **{"channels": 1, "order": "depth", **options}) for load in loads]
    assert len({_core.work_group(to_core(tree), 1e-13) for tree in trees}) == 1
    core_loads = [tree._source._to_core() for tree in trees]
    with execution(1, False) as settings:
        together = _core.analyze_each(to_core(trees[0]), core_loads, 1e-13, settings)
    assert bits(together[0]) == bits(by_engine("automatic", trees[0], threads=3))


def test_attempts_that_nobody_needs_change_nothing():
    """One pass goes level by level, and the other solves the loops."""
    options = {"order": "depth", "split": (0.2, 0.8)}
    limited = by_engine("automatic", Tree(160, 1, max_attempts=105, **options))
    assert 0 < limited.outage < 1e-15
    assert gap(limited, by_engine("automatic", Tree(160, 1, **options))) < 2e-14


def test_deep_tree_with_a_limit_on_attempts_is_let_in():
    def stop(share):
        if share > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        analyze(Tree(2000, 1, order="depth", split=(0.1, 0.9), max_attempts=100), progress=stop)


def test_stream_takes_loads_past_the_limit_of_a_tree():
    rules = {"channels": 2, "receiver": Receiver(capture=0.3)}
    traffic = Traffic(Stream(0.9 * max_rate(**rules)), **rules)
    exact, sample = analyze(traffic), simulate(traffic, slots=4 * 10**6, rng=1)
    assert exact.delay.mean() == pytest.approx(sample.delay.mean(), rel=0.03)
    assert exact.length.mean() == pytest.approx(sample.length.mean(), rel=0.03)


@pytest.mark.parametrize(
    ("tree", "named"),
    [
        (Tree(9, 4, receiver=Receiver(capture=0.1)), "capture=0.1"),
        (Tree(9, math.inf, split=(0.4, 0.6)), "split=(0.4, 0.6)"),
        (Tree(9, 3, order="queue"), 'order="queue"'),
        (Tree(9, 2, order="queue", roots=3), "roots=3"),
        (Tree(2001, 1, order="depth", skip=True), "contenders=2001"),
        (Tree(Poisson(200.5), 2, receiver=LOSSY), "a mean of 200.5"),
    ],
    ids=repr,
)
def test_the_rest_is_left_to_simulation(tree, named):
    with pytest.raises(ValueError, match=re.escape(named) + r".*simulate\(tree, runs=10000\)"):
        analyze(tree)
    assert _core.work_group(to_core(tree), 1e-12) == -1
    assert simulate(tree, 100, rng=1).length.mean() > 1


@pytest.mark.parametrize(
    ("contenders", "options", "named"),
    [
        (5, {"receiver": Receiver(packet_error=0.999999)}, "packet_error=0.999999"),
        (5, {"receiver": Receiver(false_alarm=0.4999999)}, "false_alarm=0.4999999"),
        (5, {"receiver": Receiver(false_alarm=0.499)}, "false_alarm=0.499"),
        (5, {"receiver": Receiver(false_alarm=1), "max_attempts": 2000}, "false_alarm=1"),
        (5, {"receiver": Receiver(packet_error=1), "max_attempts": 10**15}, "packet_error=1"),
        (5, {"split": (1e-9, 1 - 1e-9)}, "split=(1e-09"),
        (5, {"split": (1e-320, 1)}, "split=("),
        (5, {"roots": 10**9, "skip": True}, "roots=1000000000"),
        (200, {"roots": 10**6, "receiver": LOSSY, "order": "breadth"}, "roots=1000000"),
        (200, {"receiver": Receiver(packet_error=0.99), "order": "breadth"}, "packet_error=0.99"),
        (2000, {"split": (0.001, 0.999)}, "split=(0.001"),
    ],
)
def test_too_long_or_too_slow(contenders, options, named):
    tree = Tree(contenders, 1, **{"order": "depth", **options})
    with pytest.raises(ValueError, match=f"^{re.escape(named)}.* too (long|slow).*: use") as error:
        analyze(tree)
    if "simulate" in str(error.value):
        assert simulate(tree, 2, rng=1).length.mean() > contenders


@pytest.mark.parametrize(("packet_error", "best"), [(0.1, 1e-13), (0.999, 1e-12)])
def test_best_tolerance_can_be_met(packet_error, best):
    tree = Tree(1, 1, order="depth", receiver=Receiver(packet_error=packet_error))
    with pytest.raises(ValueError, match=f"packet_error={packet_error}: .* tolerance={best}$"):
        analyze(tree, tolerance=best * 0.99)
    assert analyze(tree, tolerance=best).delay.error <= best


def test_progress_function_can_end_the_call():
    def stop(share):
        if share > 0:
            raise KeyboardInterrupt(share)

    with pytest.raises(KeyboardInterrupt) as stopped:
        analyze(Tree(200, 1, branching=4, receiver=LOSSY), progress=stop)
    assert stopped.value.args[0] < 0.5
