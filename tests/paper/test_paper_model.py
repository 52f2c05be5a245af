"""The laws under the paper's Markov approximation."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import paper_model as oracle
from reference import PAPER_ROWS

import mpcta
from mpcta import Tree, ks_distance, paper


def by_paper(tree, **options):
    return mpcta.analyze(tree, method="paper", **options)


def distance(law, pmf):
    """The greatest gap between the cdfs, with each tail summed from its own end."""
    values, below, above = np.arange(pmf.size), np.cumsum(pmf), np.cumsum(pmf[::-1])[::-1]
    gaps = np.where(below < 0.5, law.cdf(values) - below, law.sf(values - 1) - above)
    return np.abs(gaps).max()


@pytest.mark.parametrize(("tree", "row"), PAPER_ROWS)
def test_reference_values(tree, row):
    result = by_paper(tree)
    for name in ("delay", "length"):
        law, expected = getattr(result, name), row[name]
        assert law.mean() == pytest.approx(expected["mean"], rel=1e-9)
        assert {level: law.isf(float(level)) for level in expected["isf"]} == expected["isf"]
        found = {value: law.sf(int(value)) for value in expected["sf"]}
        assert found == pytest.approx(expected["sf"], abs=1e-12)
    assert paper.mean_delay(tree) == pytest.approx(row["mean_delay_theorem"], rel=1e-9)


@pytest.mark.parametrize(
    ("contenders", "channels"),
    [(2, 1), (3, 2), (4, 3), (9, 1), (9, 9), (30, 2), (30, 5), (30, 28), (201, 7), (201, 16)],
)
def test_the_error_bounds_the_distance_to_the_model(contenders, channels):
    delay, length, mean_delay = oracle.model(contenders, channels, levels=72)
    result = by_paper(Tree(contenders, channels))
    assert distance(result.delay, delay) <= result.delay.error <= 1e-13
    assert distance(result.length, length) <= result.length.error <= 1e-13
    assert paper.mean_delay(result.tree) == pytest.approx(mean_delay, rel=1e-13)


@pytest.mark.parametrize("channels", [1, 2, 5])
def test_far_tails_keep_their_digits(channels):
    result = by_paper(Tree(12, channels), tolerance=1e-40)
    delay, length, _ = oracle.model(12, channels, levels=160)
    for law, pmf in ((result.delay, delay), (result.length, length)):
        above = np.cumsum(pmf[::-1])[::-1]
        np.testing.assert_allclose(law.sf(np.arange(pmf.size) - 1), above, 1e-13, 1e-40)
        assert law.isf(1e-35) == np.argmax(above <= 1e-35) - 1


@pytest.mark.parametrize(("contenders", "channels"), [(2, 2), (7, 1), (20, 30), (60, 2), (70, 8)])
def test_partitions_equal_the_closed_form(contenders, channels):
    tree = Tree(contenders, channels)
    literal, closed = by_paper(tree, transitions="partitions"), by_paper(tree)
    assert ks_distance(literal.delay, closed.delay) < 1e-14
    assert ks_distance(literal.length, closed.length) < 1e-14


@pytest.mark.parametrize("contenders", [2, 5, 60, 500])
def test_one_channel_follows_the_corollary(contenders):
    single, frames = paper.single_channel_delay(contenders), Tree(contenders, 2)
    expected = paper.delay(frames).pmf(-(-single.values // 2)) / 2
    np.testing.assert_allclose(single.probabilities, expected, rtol=0, atol=1e-15)
    length = paper.length(frames)
    nodes = paper.length(Tree(contenders, 1)).pmf(2 * length.values - 1)
    np.testing.assert_allclose(nodes, length.probabilities, rtol=0, atol=1e-15)


@pytest.mark.parametrize(("contenders", "channels"), [(60, math.inf), (60, 60), (400, 399)])
def test_with_enough_channels_a_level_is_a_slot(contenders, channels):
    result = by_paper(Tree(contenders, channels))
    success, last = paper.success_level(contenders), paper.last_level(contenders)
    values = np.arange(80)
    np.testing.assert_allclose(result.delay.sf(values), success.sf(values), rtol=0, atol=1e-14)
    np.testing.assert_allclose(result.length.sf(values + 1), last.sf(values), rtol=0, atol=1e-14)
    np.testing.assert_allclose(result.attempts.sf(values + 1), success.sf(values), 0, 1e-14)


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(2, 600), st.integers(1, 40))
def test_the_mean_length_is_that_of_the_levels(contenders, channels):
    tree = Tree(contenders, channels)
    result = by_paper(tree)
    mean = 1 + sum(paper.slots(tree, level).mean() for level in range(1, 65))
    assert result.length.mean() == pytest.approx(mean, rel=1e-12)
    assert result.delay.moment(0) == pytest.approx(1, abs=1e-14)
    assert result.outage == 0


def test_ten_thousand_contenders():
    result = by_paper(Tree(10_000, 2))
    # The mean length is N / ln 2, but for a ripple of about one part in a million.
    assert result.length.mean() == pytest.approx(10_000 / math.log(2), rel=3e-6)
    assert result.delay.moment(0) == pytest.approx(1, abs=1e-14)
    assert result.delay.mean() == pytest.approx(paper.mean_delay(result.tree), rel=1e-6)


@pytest.mark.parametrize("contenders", [0, 1])
@pytest.mark.parametrize("transitions", ["closed-form", "partitions"])
def test_no_collision(contenders, transitions):
    result = by_paper(Tree(contenders, 4), transitions=transitions)
    laws = (result.delay, result.length, result.attempts)
    assert [law.values.tolist() for law in laws] == [[0], [1], [1]]
    assert paper.mean_delay(result.tree) == 0


@pytest.mark.parametrize(("contenders", "transitions"), [(50, "partitions"), (1500, "closed-form")])
def test_threads_do_not_change_the_result(contenders, transitions):
    one, many = (by_paper(Tree(contenders, 2), transitions=transitions, threads=n) for n in (1, 3))
    assert one == many


@pytest.mark.parametrize(("contenders", "transitions"), [(100, "partitions"), (10_000, None)])
def test_progress_is_reported_and_can_end_the_call(contenders, transitions):
    shares = []

    def watch(done):
        shares.append(done)
        if done > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        by_paper(Tree(contenders, 1), transitions=transitions, progress=watch, threads=2)
    assert shares[0] == 0 < shares[-1] < 1


@pytest.mark.parametrize(
    ("tree", "text"),
    [
        (Tree(60, 6, branching=3), "branching=3"),
        (Tree(60, 8, roots=2), "roots=2"),
        (Tree(60, 8, max_attempts=9), "max_attempts=9"),
        (Tree(60, 2, order="depth"), "order="),
        (Tree(mpcta.Poisson(60), 8), "random number of contenders"),
        (Tree(mpcta.Binomial(60, 0.5), 8), "random number of contenders"),
        (Tree(10_001, 8), "contenders=10001 is past the limit of 10000"),
    ],
)
@pytest.mark.parametrize("call", [by_paper, paper.mean_delay])
def test_other_trees_are_sent_to_the_exact_method(call, tree, text):
    with pytest.raises(ValueError, match=f'{text}.*use method="exact"'):
        call(tree)


@pytest.mark.parametrize(
    "scenario",
    [
        Tree(60, 8, receiver=mpcta.Receiver(packet_error=0.1)),
        Tree(5, 8, order="queue"),
        mpcta.Traffic(mpcta.Burst(10, 5), 2),
    ],
)
def test_what_has_no_exact_law_either_is_sent_to_simulation(scenario):
    with pytest.raises(ValueError, match=r"^the paper does not model [^:]*: simulate with tail="):
        by_paper(scenario)


def test_queue_order_is_refused_with_the_rule_that_makes_it_exact():
    with pytest.raises(ValueError, match="the channels divide branching=4, but channels=8"):
        mpcta.analyze(Tree(5, 8, order="queue", branching=4))
    queue, breadth = (Tree(5, 2, order=order, branching=4) for order in ("queue", "breadth"))
    assert mpcta.analyze(queue).delay == mpcta.analyze(breadth).delay


@pytest.mark.parametrize(
    ("contenders", "options", "text"),
    [
        (101, {"transitions": "partitions"}, "limit of 100 .*closed-form"),
        (200, {"tolerance": 1e-41}, "use tolerance=1e-40"),
        (201, {"tolerance": 9e-14}, "use tolerance=1e-13"),
        (60, {"tolerance": 0}, "tolerance=0"),
    ],
)
def test_limits_come_with_the_way_out(contenders, options, text):
    with pytest.raises(ValueError, match=text):
        by_paper(Tree(contenders, 8), **options)


def test_the_best_tolerance_is_met():
    assert by_paper(Tree(201, 8), tolerance=1e-13).delay.error <= 1e-13
