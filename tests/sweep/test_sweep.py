"""Grids, and sweeps as sequences of results."""

import itertools
import math
import pickle
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pytest
from sweep_helpers import Inline

import mpcta
from mpcta import Poisson, Tree
from mpcta._support import progress as _progress
from mpcta._sweep import batches, point

TREES = mpcta.grid(contenders=[0, 1, 7, 20], channels=[1, 4, math.inf])
TOO_LARGE = Tree(10**9, 4)


def test_the_last_axis_varies_fastest():
    rows = [Tree(2, 1), Tree(2, 3), Tree(5, 1), Tree(5, 3)]
    assert mpcta.grid(contenders=[2, 5], channels=(1, 3)) == rows
    assert mpcta.grid(channels=(1, 3), contenders=[2, 5]) == [rows[i] for i in (0, 2, 1, 3)]


def test_an_axis_is_a_value_or_any_iterable():
    trees = mpcta.grid(
        contenders=Poisson(3),
        frames=np.int64(1),
        branching=(q for q in np.arange(2, 4)),
        max_attempts=[None, 5],
        order="depth",
    )
    assert trees == [
        Tree(Poisson(3), q, branching=q, max_attempts=limit, order="depth")
        for q in (2, 3)
        for limit in (None, 5)
    ]
    assert mpcta.grid(contenders=[], channels=1) == []


@pytest.mark.parametrize(
    ("axes", "error", "message"),
    [
        ({"channels": 1}, TypeError, "needs contenders"),
        ({"contenders": 1}, TypeError, "channels or frames"),
        ({"contenders": 1, "channels": 2, "frames": 1}, TypeError, "channels or frames"),
        ({"N": 1, "channels": 2}, TypeError, "N is not an axis"),
        ({"contenders": [1, -1], "channels": 2}, ValueError, "contenders=-1"),
        ({"contenders": "60", "channels": 2}, TypeError, "contenders='60'"),
        ({"contenders": 5, "channels": [2, 8], "order": "depth"}, ValueError, "channels=8"),
        ({"contenders": itertools.count(), "channels": 2}, ValueError, "contenders has more"),
        ({"contenders": range(10**4), "channels": range(1, 10**4)}, ValueError, "past the limit"),
    ],
)
def test_bad_axes_are_refused(axes, error, message):
    with pytest.raises(error, match=message):
        mpcta.grid(**axes)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"tolerance": 1e-20},
        {"method": "paper"},
        {"method": "paper", "transitions": "partitions"},
    ],
)
@pytest.mark.parametrize("stored", [False, True])
def test_results_are_those_of_single_calls_in_input_order(options, stored, tmp_path):
    trees = mpcta.grid(contenders=[20, 0, 7], frames=[2, 1])
    results = mpcta.sweep(iter(trees), store=tmp_path / "s.db" if stored else None, **options)
    assert list(results) == [mpcta.analyze(tree, **options) for tree in trees]


@pytest.mark.parametrize("stored", [False, True])
def test_a_sweep_is_a_sequence(stored, tmp_path):
    results = mpcta.sweep(TREES, store=tmp_path / "s.db" if stored else None)
    assert len(results) == 12
    assert results[-1].tree == results[np.int64(11)].tree == TREES[-1]
    assert [result.tree for result in results[1::5]] == TREES[1::5]
    assert results[:3] != results[1:4]
    assert pickle.loads(pickle.dumps(results)) == results
    assert repr(results).startswith("<Sweep of 12 points")
    with pytest.raises(IndexError, match="12 points"):
        results[12]
    assert list(mpcta.sweep([])) == []


def test_a_repeated_tree_is_computed_once_and_keeps_its_places(tmp_path):
    trees, executor = [Tree(5, 2), Tree(3, 2), Tree(5.0, 2)], Inline()
    results = mpcta.sweep(trees, store=tmp_path / "s.db", executor=executor)
    assert [result.tree for result in results] == trees
    assert executor.trees == trees[:2]
    assert len(mpcta.load(tmp_path / "s.db")) == 2


def simulated(trees, rng=7, **options):
    return mpcta.sweep(trees, method="simulate", runs=200, rng=rng, **options)


def test_a_simulated_point_depends_on_the_seed_and_its_tree_alone():
    results = simulated(TREES, threads=1)
    assert simulated(TREES[::-1], threads=3)[::-1] == results
    assert simulated(TREES[7:8])[0] == results[7]
    assert simulated(TREES[7:8], rng=8)[0].delay != results[7].delay
    assert len({result.seed for result in results}) == len(TREES)
    assert mpcta.simulate(TREES[7], 200, rng=results[7].seed) == results[7]


def test_a_drawn_seed_is_recorded():
    generator = np.random.default_rng(1)
    sweeps = [simulated(TREES[7:9], rng) for rng in (None, None, generator, generator)]
    assert len({results.seed for results in sweeps}) == 4
    for results in sweeps:
        assert simulated(TREES[7:9], results.seed) == results
    assert simulated(TREES[7:9], np.random.default_rng(1)) == sweeps[2]


@pytest.mark.parametrize("stored", [False, True])
def test_a_failed_point_keeps_its_place_and_costs_no_other(stored, tmp_path):
    trees = [TREES[6], TOO_LARGE, TREES[7]]
    with pytest.warns(RuntimeWarning, match="1 of 3 points failed.*past the exact method's limit"):
        results = mpcta.sweep(trees, store=tmp_path / "s.db" if stored else None)
    assert results[::2] == mpcta.sweep(trees[::2])
    assert results.failures == [results[1]]
    assert not results[1]
    assert not isinstance(results[1], mpcta.Result)
    assert results[1].tree == TOO_LARGE
    with pytest.raises(AttributeError, match=r"no delay, because .* past the exact method's limit"):
        results[1].delay.mean()


def test_a_failed_point_is_tried_again_on_the_next_run(tmp_path, monkeypatch):
    def short_of_memory(tree, **options):
        if tree == TREES[7]:
            raise MemoryError
        return mpcta.analyze(tree, **options)

    with monkeypatch.context() as patch:
        patch.setattr(point, "analyze", short_of_memory)
        patch.setattr(batches, "analyze_each", lambda *_: short_of_memory(TREES[7]))
        with pytest.warns(RuntimeWarning, match="failed: MemoryError$"):
            mpcta.sweep(TREES, store=tmp_path / "s.db")
    executor = Inline()
    assert mpcta.sweep(TREES, store=tmp_path / "s.db", executor=executor) == mpcta.sweep(TREES)
    assert executor.trees == [TREES[7]]


def test_a_point_that_the_executor_loses_is_submitted_once_more():
    class Lossy(Inline):
        def submit(self, function, batch, *arguments):
            again = TREES[1] in self.trees
            future = super().submit(function, batch, *arguments)
            if TREES[0] in batch.points or (TREES[1] in batch.points and not again):
                future = Future()
                future.set_exception(ConnectionError("the worker is gone"))
            return future

    with pytest.warns(RuntimeWarning, match="1 of 12 .* ConnectionError: the worker is gone"):
        results = mpcta.sweep(TREES, executor=Lossy())
    assert results[1:] == mpcta.sweep(TREES[1:])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"trees": Tree(2, 2)}, TypeError, "list of trees"),
        ({"trees": [Tree(2, 2), 3]}, TypeError, "trees must be a Tree"),
        ({"trees": itertools.repeat(Tree(2, 2))}, ValueError, "trees has more"),
        ({"method": "guess"}, ValueError, "method='guess'"),
        ({"method": "simulate"}, ValueError, "needs runs"),
        ({"method": "simulate", "runs": 0}, ValueError, "runs=0"),
        ({"method": "simulate", "runs": 1e18}, ValueError, "runs="),
        ({"method": "simulate", "runs": 1, "rng": -1}, ValueError, "rng=-1"),
        ({"method": "simulate", "runs": 1, "tolerance": 1e-9}, ValueError, "tolerance="),
        ({"runs": 100}, ValueError, "runs=100 needs"),
        ({"tolerance": -1}, ValueError, "tolerance=-1"),
        ({"transitions": "partitions"}, ValueError, "transitions="),
        ({"threads": 0}, ValueError, "threads=0"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"executor": 4}, TypeError, "get_executor"),
        ({"store": 3}, TypeError, "store must be a path"),
        ({"store": ""}, ValueError, "store=''"),
    ],
)
def test_bad_arguments_are_refused_before_a_store_is_made(options, error, message, tmp_path):
    with pytest.raises(error, match=message):
        mpcta.sweep(**{"trees": TREES, "store": tmp_path / "s.db"} | options)
    assert not list(tmp_path.iterdir())


def test_small_points_run_side_by_side_and_a_large_one_gets_every_thread(monkeypatch):
    together, threads_of = threading.Barrier(4, timeout=30), {}

    def spy(tree, runs, seed, threads, watch):
        threads_of[tree.contenders] = threads
        if tree.contenders < 4:
            together.wait()
        return mpcta.simulate(tree, 1, rng=seed, threads=threads, progress=watch)

    monkeypatch.setattr(point, "sample", spy)
    simulated(mpcta.grid(contenders=[*range(8), 10**5, *range(8, 60)], channels=8), threads=4)
    assert threads_of[10**5] == threads_of[59] == 4
    assert {threads_of[contenders] for contenders in range(50)} == {1}


def test_work_in_flight_is_bounded():
    class Stalled(Inline):
        def submit(self, function, batch, *arguments):
            self.trees += batch.points
            return Future()

    executor, counts = Stalled(), []

    def until_nothing_more_is_submitted(done):
        counts.append(len(executor.trees))
        if counts[-3:-1] == counts[-2:] and counts[-1]:
            raise InterruptedError

    trees = mpcta.grid(contenders=range(3000), channels=2)
    with pytest.raises(InterruptedError):
        simulated(trees, executor=executor, progress=until_nothing_more_is_submitted)
    assert counts[-1] == 1024


@pytest.mark.parametrize("own_pool", [False, True])
def test_progress_moves_within_one_point_and_can_end_it(own_pool):
    def stop_once_under_way(done):
        if done > 0:
            raise InterruptedError

    before = threading.active_count()
    with ThreadPoolExecutor(1) as pool, pytest.raises(InterruptedError):
        mpcta.sweep(
            [Tree(1000, 8)],
            method="simulate",
            runs=10**11,
            executor=pool if own_pool else None,
            progress=stop_once_under_way,
        )
    assert threading.active_count() == before


def test_the_bar_shows_points_and_time_left(monkeypatch, capsys):
    class Slow(Inline):
        def submit(self, *arguments):
            time.sleep(0.03)
            return super().submit(*arguments)

    monkeypatch.setattr(_progress, "_QUIET_SECONDS", 0)
    mpcta.sweep(TREES, executor=Slow())
    assert capsys.readouterr() == ("", "")
    mpcta.sweep(TREES, executor=Slow(), progress=True)
    output, bar = capsys.readouterr()
    assert not output
    assert "100%" in bar
    assert "12/12 points, 00:00 left" in bar


SHARING = [
    {"contenders": [*range(140, 150), *range(300, 310)], "channels": [8, 3]},
    {"contenders": range(100, 116), "channels": 1, "order": "depth", "capture": [0.1, 0.2]},
]


@pytest.mark.parametrize("axes", SHARING)
def test_points_share_work_and_keep_their_bits(axes, monkeypatch):
    trees = mpcta.grid(**axes)
    assert len(batches.batches(trees, point.Recipe("exact", 1e-12))) <= len(trees) / 4
    together = list(mpcta.sweep(trees))
    assert together[::7] == [mpcta.analyze(tree) for tree in trees[::7]]
    monkeypatch.setattr(batches, "_MOST_POINTS", 3)
    assert list(mpcta.sweep(trees[::-2])) == together[::-2]


def test_a_batch_is_bounded():
    trees = mpcta.grid(contenders=range(10**6, 10**6 + 50), channels=4)
    sizes = [batch.slots for batch in batches.batches(trees, point.Recipe("exact", 1e-12))]
    assert max(sizes) <= 4_000_000
    assert sum(sizes) > 25_000_000


def test_a_broken_pool_that_never_sets_a_future_ends_the_sweep():
    class Breaking(Inline):
        def submit(self, function, batch, *arguments):
            if TREES[-1] not in batch.points:
                return super().submit(function, batch, *arguments)
            self._broken = "a worker died"
            return Future()

    with pytest.warns(RuntimeWarning, match="1 of 12 .* a worker died"):
        results = simulated(TREES, executor=Breaking())
    assert results[:-1] == simulated(TREES[:-1])
