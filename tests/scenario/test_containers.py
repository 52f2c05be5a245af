"""pandas' containers and NumPy's rounding, wherever a list or a count is taken."""

import copy
import io
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mpcta
from mpcta import Distribution, Receiver, Recorded, Tree, grid, paper

TAKES_A_LIST = {
    "counts": (Recorded, [40, 0, 2]),
    "contenders": (lambda values: grid(contenders=values, channels=8), [40, 60]),
    "split": (lambda values: Tree(5, 2, split=values), [0.25, 0.75]),
    "shape": (lambda values: mpcta.Burst(5, 2, shape=values), [1, 2]),
    "probabilities": (lambda values: Distribution(0, values), [0.25, 0.75]),
    "parts": (paper.partition_probability, [2, 3]),
    "trees": (mpcta.sweep, np.array([Tree(2, 2)])),
    "paths": (lambda values: mpcta.trace(Tree(2, 2), paths=values).delays, ["0", "1"]),
}


@pytest.mark.parametrize("name", TAKES_A_LIST)
def test_a_frame_gives_its_only_column(name):
    call, values = TAKES_A_LIST[name]
    assert call(pd.DataFrame(values)) == call(values)
    with pytest.raises(ValueError, match=re.escape(f"such as {name}[0]")):
        call(pd.DataFrame({0: values, 1: values}))


@pytest.mark.parametrize("kind", [int, float, object, "Int64"])
def test_an_index_with_gaps_is_refused_with_the_call_that_was_meant(kind):
    slots = pd.Series([0, 0, 7, 7, 7, 3], dtype=kind)
    for counts in slots.value_counts(), slots.value_counts().sort_index():
        with pytest.raises(ValueError, match="unsorted or has gaps") as refused:
            Recorded(counts)
        meant, as_it_is = re.findall(r"counts\.\w+\(.*?\)(?=, or| to)", str(refused.value))
        assert Recorded(eval(meant)).counts == (2, 0, 0, 1, 0, 0, 0, 3)
        assert Recorded(eval(as_it_is)).counts == tuple(counts)


def test_other_indices():
    times = pd.Series(pd.to_datetime([0, 0, 1, 3], unit="s"))
    for counts in (
        times.value_counts(),
        pd.Series([0, 0, 9, 9, 9]).value_counts(bins=3),
        pd.cut([3, 3, 0], 4).value_counts().sort_values(),
    ):
        with pytest.raises(ValueError, match="unsorted or has gaps"):
            Recorded(counts)
    assert Recorded(pd.Series(1, times).resample("1s").sum()).counts == (2, 1, 0, 1)
    assert Recorded(pd.Series([2, 1], [5, 6])).counts == (2, 1)
    assert len(grid(contenders=pd.Series([2, 1], [9, 3]), channels=2)) == 2


def test_a_count_may_carry_a_floats_rounding():
    spaced = np.geomspace(1, 2**30, 31)
    assert (spaced % 1).any()
    assert [tree.contenders for tree in grid(contenders=spaced, channels=8)] == [
        2**k for k in range(31)
    ]
    assert Recorded(spaced[:9]).counts == tuple(2**k for k in range(9))
    for wrong in 7.9999999, 1e-15, 1e14 + 0.5:
        with pytest.raises(ValueError, match="whole number"):
            Tree(wrong, 8)


def test_every_chance_may_be_a_percentage():
    assert Receiver(packet_error="7%", false_alarm="1.1 %", capture="100%") == Receiver(
        packet_error=0.07, false_alarm=0.011, capture=1
    )
    assert mpcta.Aloha(2, barring="10%").barring == mpcta.Binomial(5, "10%").probability == 0.1
    assert grid(contenders=5, channels=2, split=["40%", "60%"]) == [Tree(5, 2, split=(0.4, 0.6))]
    delay = mpcta.simulate(Tree(60, 8), 100, rng=1).delay
    assert (delay.isf("10%"), delay.mean_ci("90%")) == (delay.isf(0.1), delay.mean_ci(0.9))


def test_the_documented_read_csv_call_gives_the_same_points_back(tmp_path):
    trees = grid(contenders=5, channels=1, order="depth", packet_error=np.geomspace(1e-6, 0.5, 13))
    results, path = mpcta.sweep(trees), tmp_path / "a.csv"
    results.to_csv(path)
    pages = (Path(__file__).parents[2] / "docs").rglob("*.md")
    [call] = re.findall(
        r"`(pandas\.read_csv\(path.*?\))`", "".join(p.read_text("utf-8") for p in pages)
    )
    if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
        call = call.replace(")", ', float_precision="round_trip")')
    table = eval(call, {"pandas": pd, "path": path})
    assert list(table.packet_error) == [tree.receiver.packet_error for tree in trees]


def test_a_nullable_column_is_an_array_of_numbers():
    class Old(pd.arrays.IntegerArray):
        def __array__(self, dtype=None, copy=None):  # As before pandas 2.2.
            return self.to_numpy(object)

    delay = mpcta.analyze(Tree(5, 2)).delay
    column = pd.read_csv(io.StringIO("k\n3\n4\n"), dtype_backend="numpy_nullable").k
    for values in column, Old(np.array([3, 4]), np.zeros(2, bool)):
        assert list(delay.sf(values)) == list(delay.sf([3, 4]))
    with pytest.raises(ValueError, match="nan"):
        delay.sf(column.shift())


@pytest.mark.parametrize(
    "again", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_of_a_result_stays_read_only(again):
    sample = again(mpcta.simulate(mpcta.Traffic(Recorded([3, 1]), 2), 5, rng=1))
    for array in sample.backlog, sample.successes, sample.delay.probabilities:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
