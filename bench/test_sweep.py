"""800 exact points: the gain from a second thread, and the cost of the store."""

import time

import pytest

import mpcta

TREES = mpcta.grid(contenders=range(10, 1001, 10), frames=range(1, 9))
ROUNDS = 3


def best_seconds(benchmark, measured, reference):
    """The best time of each. They take turns, so that a slow spell of the machine hits both."""
    references = []

    def time_the_reference():
        start = time.perf_counter()
        reference()
        references.append(time.perf_counter() - start)

    results = benchmark.pedantic(measured, setup=time_the_reference, rounds=ROUNDS)
    assert [result.tree for result in results if result] == TREES
    delay = results[TREES.index(mpcta.Tree.from_frames(60, 4))].delay
    assert delay.mean() == pytest.approx(15.968, abs=5e-4)
    return benchmark.stats["min"], min(references)


@pytest.mark.skipif(mpcta._core.available_cores() < 2, reason="needs two cores")
def test_two_threads(benchmark, target):
    two, one = best_seconds(
        benchmark, lambda: mpcta.sweep(TREES, threads=2), lambda: mpcta.sweep(TREES, threads=1)
    )
    target("speed on two threads / on one", one / two, at_least=1.8)


def test_store(benchmark, target, tmp_path_factory):
    stored, unstored = best_seconds(
        benchmark,
        lambda: mpcta.sweep(TREES, threads=2, store=tmp_path_factory.mktemp("sweep") / "study.db"),
        lambda: mpcta.sweep(TREES, threads=2),
    )
    target("time with a store / without", stored / unstored, at_most=1.1)
