"""Streams that are slow to forget their start: ALOHA with two states, and very long trees."""

import math
import re

import numpy as np
import pytest
from command_helpers import succeed

from mpcta import Aloha, Receiver, Stream, Traffic, analyze, simulate


def aloha(rate, channels, backoff, attempts, barring=0, **rules):
    access = Aloha(backoff, barring=barring)
    return Traffic(Stream(rate), channels, access=access, max_attempts=attempts, **rules)


def fluid_outage(rate, channels, attempts, *, jammed, capture=0):
    """The fixed point that is reached from full or from empty channels."""
    failure = float(jammed)
    for _ in range(2000):
        load = rate / channels * sum(failure**k for k in range(attempts))
        alone = math.exp(-load)
        failure = 1 - alone - capture * (1 - alone - load * alone) / load
    return failure**attempts


@pytest.mark.parametrize("barring", [0, 0.5])
def test_a_calm_start_does_not_hide_the_jam(barring):
    outage = fluid_outage(0.2, 1, 50, jammed=True)
    for seed in range(4):
        sample = simulate(aloha(0.2, 1, 12, 50, barring), slots=50_000, rng=seed)
        low, high = sample.outage_ci(0.999)
        assert 0.5 < low < outage <= high
        assert sample.outage == pytest.approx(outage, abs=0.003)


@pytest.mark.parametrize(
    ("rate", "attempts", "capture", "jammed"),
    [
        (19.1, 10, 0, False),
        (19.9, 10, 0, True),
        (14, 20, 0, False),
        (18, 20, 0, True),
        (20, 20, 0.1, True),
    ],
)
def test_the_state_behind_the_far_higher_barrier_is_measured(rate, attempts, capture, jammed):
    ends = [fluid_outage(rate, 54, attempts, jammed=end, capture=capture) for end in (False, True)]
    assert ends[1] - ends[0] > 0.2
    traffic = aloha(rate, 54, 20, attempts, receiver=Receiver(capture=capture))
    assert simulate(traffic, slots=50_000, rng=1).outage == pytest.approx(ends[jammed], abs=0.01)


# From a plain slot-by-slot program, over 2916 and 365 trips between the states.
@pytest.mark.parametrize(("rate", "outage", "seeds"), [(0.15, 0.240, 14), (0.11, 0.0033, 4)])
def test_intervals_hold_both_states_where_they_alternate(rate, outage, seeds):
    traffic = aloha(rate, 1, 4, 50)
    found = [simulate(traffic, slots=5000, rng=seed).outage_ci() for seed in range(seeds)]
    assert np.mean([low <= outage <= high for low, high in found]) >= 0.85
    low, high = simulate(traffic, slots=10**7, rng=1).outage_ci(0.999)
    assert low < outage < high < low + 0.1


def test_threads_change_no_bit_of_two_states():
    traffic = aloha(0.15, 1, 4, 50)
    one, other = (simulate(traffic, slots=4 * 10**6, rng=1, threads=count) for count in (1, 3))
    assert one == other


@pytest.mark.parametrize("case", [(0.17, 1, 12, 50), (19.5, 54, 20, 10)])
def test_two_lasting_states_are_refused_with_a_rate_that_flows(case):
    with pytest.raises(ValueError, match=r"a flowing and a jammed state.*max_attempts") as refused:
        simulate(aloha(*case), slots=50_000, rng=1)
    rate = float(re.search(r"use rate=([\d.]+)", str(refused.value))[1])
    assert rate > case[0] / 2
    assert simulate(aloha(rate, *case[1:]), slots=50_000, rng=1).outage_ci()[1] < 0.01
    assert simulate(aloha(*case[:3], 5), slots=50_000, rng=1).outage_ci()[1] < 0.2


@pytest.mark.parametrize("attempts", [21, 30, 60])
def test_trees_too_long_to_analyze_are_not_sent_to_the_simulator(attempts):
    with pytest.raises(ValueError, match=r"compute: use a lower rate or max_attempts$"):
        analyze(Traffic(Stream(0.5), 1, max_attempts=attempts))
    assert analyze(Traffic(Stream(0.25), 1, max_attempts=attempts)).outage < 1e-3
    assert analyze(Traffic(Stream(0.5), 1, max_attempts=6)).outage > 0.01


def test_nor_are_roots_past_both_methods():
    with pytest.raises(ValueError, match=r"use fewer roots$"):
        analyze(Traffic(Stream(0.1), 1, roots=2 * 10**6))
    assert analyze(Traffic(Stream(0.1), 1, roots=20)).length.mean() > 20


def test_the_jam_is_named_wherever_its_figures_show():
    flags = "-H 54 --backoff 4 --max-attempts 20 --slots 2000 --seed 1"
    for command in "simulate", "compare":
        assert "Jammed: ALOHA has two states" in succeed(f"{command} --rate 16 {flags}").out
        assert "jam" not in succeed(f"{command} --rate 5 {flags}").out.lower()
    sweep = f"sweep --method simulate --rate 5,16 {flags}"
    table = succeed(sweep)
    assert ("jammed" in table.row("5"), "jammed" in table.row("16")) == (False, True)
    assert [row.get("state") for row in succeed(f"{sweep} --json").json()] == [None, "jammed"]
