"""800 exact points: the gain from a second thread, and the cost of the store."""

import timeit

import pytest

import mpcta

TREES = mpcta.grid(contenders=range(10, 1001, 10), frames=range(1, 9))


def time_against(in_turns, measured, threads):
    """The time of ``measured`` over that of a plain sweep on ``threads``."""
    plain = timeit.Timer(lambda: mpcta.sweep(TREES, threads=threads))
    results, ratio = in_turns(measured, lambda: plain.timeit(1), rounds=3)
    assert [result.tree for result in results if result] == TREES
    delay = results[TREES.index(mpcta.Tree.from_frames(60, 4))].delay
    assert delay.mean() == pytest.approx(15.968, abs=5e-4)
    return ratio


@pytest.mark.skipif(mpcta._core.available_cores(True) < 2, reason="needs two cores")
def test_two_threads(in_turns, target):
    ratio = time_against(in_turns, lambda: mpcta.sweep(TREES, threads=2), threads=1)
    target("times as fast on two threads as on one", 1 / ratio, at_least=1.8)


def test_store(in_turns, target, tmp_path_factory):
    def stored():
        return mpcta.sweep(TREES, threads=2, store=tmp_path_factory.mktemp("sweep") / "study.db")

    target("times as long with a store", time_against(in_turns, stored, threads=2), at_most=1.1)
