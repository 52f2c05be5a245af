"""One resolution as a table."""

import itertools
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles.schedule import schedule
from random_trees import small_trees

from mpcta import Binomial, Poisson, Receiver, Stream, Traffic, Tree, analyze, trace

PAPER_PATHS = ["10", "11", "000", "001"]
PAPER_LETTERS = dict(
    zip(["root", "0", "1", "00", "01", "10", "11", "000", "001"], "ABCDEFGHI", strict=True)
)


@pytest.mark.parametrize(
    ("channels", "order", "table", "printed_delays"),
    [
        (1, "depth", "A B D H I E C F G", [8, 9, 4, 5]),
        (1, "breadth", "A B C D E F G H I", [6, 7, 8, 9]),
        (2, "depth", "A BC DE HI FG", [5, 5, 4, 4]),
        (2, "breadth", "A BC DE FG HI", [4, 4, 5, 5]),
        (math.inf, "breadth", "A BC DEFG HI", [3, 3, 4, 4]),
    ],
)
def test_the_papers_example_tables(channels, order, table, printed_delays):
    result = trace(Tree(4, channels, order=order), paths=PAPER_PATHS)
    assert [(node.slot, node.channel, PAPER_LETTERS[node.label]) for node in result.nodes] == [
        (slot, channel, letter)
        for slot, letters in enumerate(table.split())
        for channel, letter in enumerate(letters)
    ]
    assert [delay + 1 for delay in result.delays] == printed_delays  # The paper counts from 1.
    assert result.length == len(table.split())


@settings(derandomize=True, deadline=None, max_examples=300)
@given(small_trees(), st.integers(0, 2**32))
def test_given_paths_follow_the_definition_of_the_order(tree, seed):
    random = np.random.default_rng(seed)
    paths = [
        (int(random.integers(tree.roots)), *random.integers(tree.branching, size=40).tolist())
        for _ in range(tree.contenders)
    ]
    skip = int(tree.roots == 1)
    result = trace(tree, paths=[path[skip:] for path in paths])

    def senders(node):
        return tuple(who for who, path in enumerate(paths) if path[: len(node)] == node)

    slots = schedule(tree, lambda node: "collision" if len(senders(node)) > 1 else "closed")
    assert [(node.slot, node.channel, node.path, node.contenders) for node in result.nodes] == [
        (slot, channel, node[skip:], senders(node))
        for slot, nodes in enumerate(slots)
        for channel, node in enumerate(nodes)
    ]
    successes = {senders(node): slot for slot, nodes in enumerate(slots) for node in nodes}
    assert result.delays == tuple(successes.get((who,)) for who in range(tree.contenders))
    assert result.length == len(slots)
    for node in result.nodes:
        assert node.outcome == {0: "idle", 1: "success"}.get(len(node.contenders), "collision")
        assert node.level == len(node.path) + skip - 1
        assert (node.parent is None) == (node.level == 0)
        assert node.parent is None or result.nodes[node.parent].path == node.path[:-1]


@settings(derandomize=True, deadline=None)
@given(small_trees(), st.integers(0, 2**32))
def test_a_trace_is_repeated_by_its_seed_and_by_its_paths(tree, seed):
    result = trace(tree, rng=seed)
    assert result == trace(tree, rng=np.random.default_rng(seed))
    assert result == trace(tree, paths=result.paths)
    assert result == pickle.loads(pickle.dumps(result))
    for who, path in enumerate(result.paths):
        if path:
            shorter = path.rpartition(".")[0] if max(tree.branching, tree.roots) > 10 else path[:-1]
            with pytest.raises(ValueError, match=r"too short|is empty"):
                trace(tree, paths=[*result.paths[:who], shorter, *result.paths[who + 1 :]])


@pytest.mark.parametrize(
    "tree",
    [
        Tree(7, 4, branching=3, roots=2),
        Tree(6, 3, branching=3, order="depth", max_attempts=3),
        Tree(Poisson(4), 3),
        Tree(Binomial(9, 0.4), 1, order="depth"),
    ],
    ids=repr,
)
def test_random_traces_have_the_exact_mean_length(tree):
    random = np.random.default_rng(1)
    lengths = [trace(tree, rng=random).length for _ in range(1500)]
    law = analyze(tree).length
    assert np.mean(lengths) == pytest.approx(law.mean(), abs=4 * law.std() / len(lengths) ** 0.5)


@pytest.mark.parametrize(("paths", "delays"), [([], ()), ([""], (0,))])
def test_no_collision_takes_one_slot(paths, delays):
    result = trace(Tree(len(paths), 2), paths=paths)
    assert (result.length, result.delays) == (1, delays)


def test_paths_set_the_size_of_a_random_load():
    assert trace(Tree(Poisson(100), 2), paths=["0", "1"]).delays == (1, 1)


def test_every_way_to_write_paths_agrees():
    forms = [["10", "01"], ["1.0", "0.1"], [[1, 0], (0, 1)], np.eye(2, dtype=int), iter("10")]
    assert {trace(Tree(2, 1), paths=paths).delays for paths in forms} == {(2, 1)}
    assert trace(Tree(2, 1, branching=12), paths=["11", "1.1"]).delays == (12, 2)


def test_paths_may_part_late():
    assert trace(Tree(2, 2), paths=["0" * 1500, "0" * 1499 + "1"]).delays == (1500, 1500)


def test_the_table_has_a_column_for_each_channel():
    result = trace(Tree(3, 2, max_attempts=3), paths=["1", "00", "00"])
    assert result.delays == (1, None, None)
    assert str(result).splitlines() == [
        "Tree(contenders=3, channels=2, max_attempts=3): length 3, 1 succeeded, 2 in outage",
        "",
        "slot  level  channel 0             channel 1",
        "   0      0  root: collision of 3",
        "   1      1  0: collision of 2     1: success of #0",
        "   2      2  00: collision of 2    01: idle",
    ]
    assert repr(result) == str(result)


def test_a_wide_table_has_a_row_for_each_node():
    result = trace(Tree(2, 64, branching=64), paths=["1", "63"])
    lines = str(result).splitlines()
    assert lines[2:6] == [
        "slot  level  channel  node",
        "   0      0        0  root: collision of 2",
        "   1      1        0  0: idle",
        "                   1  1: success of #0",
    ]
    assert len(lines) == 3 + 65
    assert "\n" not in repr(result)


@pytest.mark.parametrize(
    ("tree", "paths", "error", "message"),
    [
        (Tree(2, 2), ["0"], ValueError, "length 1, but contenders=2"),
        (Tree(Binomial(1, 0.5), 2), ["0", "1"], ValueError, "length 2, but devices=1"),
        (Tree(2, 2), ["01", "0"], ValueError, r"paths\[1\]='0' is too short.*paths\[0\]='01'"),
        (Tree(2, 2), ["01", "01"], ValueError, "too short"),
        (Tree(1, 2, roots=2), [""], ValueError, "is empty, but roots=2"),
        (Tree(2, 2), ["0", "2"], ValueError, "choice 2, but branching=2 allows 0 to 1"),
        (Tree(1, 3, roots=3), ["30"], ValueError, "choice 3, but roots=3"),
        (Tree(1, 2, branching=12), ["110"], ValueError, "put dots between choices"),
        (Tree(1, 2, branching=12), ["01"], ValueError, "between dots"),
        (Tree(1, 2), ["0..1"], ValueError, "between dots"),
        (Tree(1, 2), ["0x"], ValueError, "must be digits"),
        (Tree(1, 2), ["\N{SUPERSCRIPT ONE}"], ValueError, "must be digits"),
        (Tree(1, 2), [[-1]], ValueError, r"paths\[0\]"),
        (Tree(1, 2), [[0.5]], ValueError, r"paths\[0\]"),
        (Tree(1, 2), [[True]], TypeError, r"paths\[0\]"),
        (Tree(1, 2), [10], TypeError, r"paths\[0\]=10 must be a string"),
        (Tree(2, 2), "01", TypeError, "paths must be a list"),
        (Tree(2, 2), {"0", "1"}, TypeError, "paths must be a list"),
        (Tree(2, 2), itertools.repeat("0"), ValueError, "paths is too long"),
        (Tree(1, 2), [range(10**12)], ValueError, "paths are too long"),
        (Tree(2, 2), ["0" * 9000, "0" * 8999 + "1"], ValueError, "part sooner"),
        (Tree(10**12, 2), None, ValueError, "contenders=1000000000000 is too many"),
        (Tree(Poisson(1e9), 2), None, ValueError, "too many for a trace"),
        (Tree(100_000, 64, branching=64), None, ValueError, "at most 1000000"),
        (Tree(2, math.inf, roots=10**12), None, ValueError, "at most 1000000"),
        (Tree(2, 1, split=(1e-9, 1 - 1e-9)), None, ValueError, "levels.*an evener split"),
        (Tree(100_000, 1, split=(0.001, 0.999)), None, ValueError, "4000000 choices"),
        (Tree(30_000, 8, receiver=Receiver(packet_error=0.99)), None, ValueError, "fewer errors"),
        (Tree(1, 8, receiver=Receiver(packet_error=1 - 1e-12)), [""], ValueError, "fewer errors"),
        (Tree(3, 1, receiver=Receiver(2)), ["0", "0", "0"], ValueError, "too short"),
        (Traffic(Stream(0.1), 1), None, TypeError, "tree must be a Tree, not Traffic"),
        ((4, 2), None, TypeError, "tree must be a Tree"),
    ],
)
def test_bad_input_is_refused(tree, paths, error, message):
    with pytest.raises(error, match=message):
        trace(tree, paths=paths)
