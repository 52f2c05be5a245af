"""A refused quantile names what gives it, or says that nothing would."""

import copy
import pickle

import pytest

from mpcta import (
    Binomial,
    Poisson,
    Receiver,
    Stream,
    Traffic,
    Tree,
    Window,
    analyze,
    simulate,
    sweep,
)
from mpcta._support.messages import Message

STEADY = Traffic(Stream(1.5), 8, roots=8, access=Window(4))


def way_out(call, level):
    with pytest.raises(ValueError, match="finer than") as refusal:
        call(level)
    return Message.of(refusal.value).way_out()


def advised(call, level):
    first = way_out(call, level).settings()[0]
    return {first.name: float(first.value)}


@pytest.mark.parametrize(
    ("tree", "method", "tail"),
    [
        (Tree(1000, 8), "exact", 1e-12),
        (Tree(1000, 8), "exact", 1e-13),
        (Tree(5, 8), "exact", 1e-60),
        (Tree(5, 8), "exact", 3e-17),
        (Tree(Poisson(2), 1, order="depth"), "exact", 1e-20),
        (Tree(5, 1, order="depth", skip=True), "exact", 1e-12),
        (STEADY, "exact", 1e-10),
        (STEADY, "exact", 1e-12),
        (Tree(5, 8), "paper", 1e-39),
    ],
    ids=str,
)
def test_the_advised_tolerance_gives_the_quantile(tree, method, tail):
    coarse = analyze(tree, method=method, tolerance=1e-9).delay
    delay = analyze(tree, method=method, **advised(coarse.isf, tail)).delay
    assert delay.sf(delay.isf(tail)) <= tail < delay.sf(delay.isf(tail) - 1)


@pytest.mark.parametrize(
    ("tree", "method", "tail", "finest"),
    [
        (Tree(201, 8), "exact", 1e-15, "1e-13"),
        (Tree(Binomial(1000, 0.5), 8), "exact", 1e-15, "1e-13"),
        (Tree(5, 1, order="depth", receiver=Receiver(capture=0.5)), "exact", 1e-15, "1e-13"),
        (Tree(5, 8), "exact", 1e-61, "1e-60"),
        (Tree(5, 8), "exact", 5e-324, "1e-60"),
        (Tree(5, 8), "paper", 1e-41, "1e-40"),
        (Tree(201, 8), "paper", 1e-15, "1e-13"),
    ],
    ids=str,
)
def test_no_tolerance_is_advised_past_the_finest(tree, method, tail, finest):
    result = analyze(tree, method=method)
    for call in (result.delay.isf, result.length.ppf, result.attempts.isf):
        way = way_out(call, tail)
        rest = "; simulate it with tail=1e-15" if (method, tail) == ("exact", 1e-15) else ""
        assert way == (
            f"no tolerance is fine enough for this scenario, where the finest is {finest}{rest}"
        )


def test_a_steady_state_is_advised_only_what_its_rounding_allows():
    near_the_limit = Traffic(Stream(0.42), 1, access=Window(3))
    with pytest.raises(ValueError, match="the best is") as refusal:
        analyze(near_the_limit, tolerance=1e-13)
    best = float(Message.of(refusal.value).way_out().settings()[0].value)
    coarse = analyze(near_the_limit, tolerance=1e-6).delay
    assert analyze(near_the_limit, **advised(coarse.isf, best)).delay.isf(best) > coarse.isf(1e-6)
    for tail in (best / 5, 1e-20):
        assert way_out(coarse.isf, tail).startswith("no tolerance is fine enough")


def test_a_stream_is_advised_in_slots():
    delay = pickle.loads(pickle.dumps(simulate(STEADY, slots=20_000, rng=1).delay))
    assert simulate(STEADY, **advised(delay.isf, 1e-5), rng=1).delay.isf(1e-5) > 0


def test_the_advice_covers_every_level_asked_for():
    tree, levels = Tree(5, 2), [0, 1e-14, 0.5, 1e-30, 1]
    assert len(analyze(tree, **advised(analyze(tree).delay.isf, levels)).delay.isf(levels)) == 5
    with pytest.raises(ValueError, match="q=2 must be between"):
        analyze(tree).delay.isf([*levels, 2])


def test_the_advice_outlives_a_pickle_a_copy_and_a_store(tmp_path):
    tree = Tree(201, 8)
    result, store = analyze(tree), tmp_path / "study.db"
    stored = [sweep([tree], store=store)[0] for _ in range(2)][1]
    laws = [pickle.loads(pickle.dumps(result)).delay, pickle.loads(pickle.dumps(result.delay))]
    for law in [*laws, copy.deepcopy(result.delay), stored.delay]:
        assert way_out(law.isf, 1e-15).startswith("no tolerance")


def test_the_advised_runs_give_the_quantile_unless_they_are_too_many():
    tree = Tree(5000, 8)
    delay = simulate(tree, 10, rng=1).delay
    assert simulate(tree, **advised(delay.isf, [0.02, 0.003]), rng=1).delay.isf(0.003) > 0
    assert advised(delay.isf, 1e-12)["runs"] == pytest.approx(1e12, rel=1e-5)
    assert way_out(delay.isf, 1e-15) == "use tail=1e-15 in place of runs"
    for tail in (1e-16, 1e-30, 5e-324):
        assert way_out(delay.isf, tail) == "no simulation of this scenario can be that long"
