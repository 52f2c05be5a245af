"""``miss``, ``throughput``, and the outage beside every delay."""

import re

import numpy as np
import pytest
from command_helpers import succeed
from matplotlib.figure import Figure

import mpcta
from mpcta import Poisson, Tree, analyze, simulate
from mpcta._support.chance import share_text


def test_two_contenders_by_hand():
    # They part at level m with chance 2^-m, which two channels send in slot m.
    result = analyze(Tree(2, 2, max_attempts=4))
    assert [result.miss(slot) for slot in (0, 1, 2, 3, 99)] == pytest.approx(
        [1, 0.5, 0.25, 0.125, 0.125]
    )
    assert result.miss("1ms", slot="400us") == result.miss(2)
    assert result.throughput == pytest.approx(2 * 0.875 / (2 * 2.75))
    assert result.scenario is result.tree
    assert analyze(Tree(2, 2, max_attempts=1)).miss(9) == 1


@pytest.mark.parametrize(("channels", "throughput"), [(1, 0.3485868444), (8, 0.2752978058)])
def test_reference_throughput(channels, throughput):
    assert analyze(Tree(60, channels)).throughput == pytest.approx(throughput, abs=1e-10)


@pytest.mark.parametrize("tree", [Tree(20, 4), Tree(Poisson(9), 4, max_attempts=5)], ids=repr)
def test_intervals_cover_and_are_not_idle(tree):
    exact, samples = analyze(tree), [simulate(tree, 400, rng=seed) for seed in range(200)]
    for truth, ends in [
        (exact.miss(5), [one.miss_ci(5) for one in samples]),
        (exact.throughput, [one.throughput_ci() for one in samples]),
    ]:
        low, high = np.array(ends).T
        assert np.mean((low <= truth) & (truth <= high)) >= 0.91
        assert np.mean(high - low) < 0.25 * truth


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0.9999996, "0.9999996"),
        (0.634516, "0.635"),
        (5.5124e-5, "5.51e-05"),
        (1 - 2**-53, "0.9999999999999999"),
    ],
)
def test_a_share_never_rounds_to_one(share, text):
    assert share_text(share) == text


@pytest.mark.parametrize("command", ["analyze", "compare --runs 20 --seed 1", "sweep"])
def test_every_table_of_delays_shows_the_outage(command):
    out = succeed(f"{command} -N 30000 -H 64 --max-attempts 12").out
    table = next(part for part in out.split("\n\n") if "99.999%" in part)
    assert "delay of successes" in table
    assert "outage" in table
    assert "0.99999957" in table  # 1 - (1 - 2^-11)^29999


def test_a_success_too_rare_for_a_double_is_not_hidden():
    assert "> 0.999999999999999" in repr(analyze(Tree(300, 8, max_attempts=3)))


def test_a_thin_stream_shows_no_tail_finer_than_its_contenders():
    traffic = mpcta.Traffic(mpcta.Stream(0.01), 1)
    sample = simulate(traffic, slots=10_000, rng=1)
    assert sample.delay.isf(0.02) >= 0
    assert mpcta.plot.tail(sample, ax=Figure().add_subplot()).get_ylim()[0] >= 0.003
    with pytest.raises(ValueError, match="finer than 10000 slots") as refused:
        sample.delay.isf(0.001)
    advised = int(re.search(r"use slots=(\d+)", str(refused.value))[1])
    assert 100_000 <= advised <= 300_000
    assert "use slots=" in repr(sample)
    assert simulate(traffic, slots=advised, rng=1).delay.isf(0.001) > 0
