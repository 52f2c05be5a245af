"""What the exact steady state refuses, and that each way out works."""

import re
from dataclasses import replace

import pytest

from mpcta import Aloha, Burst, Receiver, Recorded, Stream, Traffic, Window, analyze, simulate


def refusal_of(traffic, **settings):
    with pytest.raises(ValueError, match=": ") as caught:
        analyze(traffic, **settings)
    return str(caught.value)


def advised(name, text):
    return float(re.findall(rf"{name}=([\d.e+-]*\d)", text)[-1])


@pytest.mark.parametrize(
    ("traffic", "reason"),
    [
        (Traffic(Stream(0.35), 1), "unstable: the greatest stable rate is 0.346573"),
        (Traffic(Stream(2), 8, roots=8, access=Window(4)), "unstable.* 1.916637"),
        (Traffic(Stream(0.34657), 1), "so near the greatest stable rate of 0.346573"),
        (Traffic(Stream(0.42846), 1, access=Window(3)), "so near.* 0.428465"),
    ],
)
def test_a_rate_at_the_limit_is_refused_with_one_that_works(traffic, reason):
    text = refusal_of(traffic)
    assert re.search(reason, text)
    lower = replace(traffic, arrivals=Stream(advised("rate", text)))
    assert analyze(lower).delay.error <= 1e-12


def test_a_window_that_no_tree_fits():
    assert "greatest stable rate is 0" in refusal_of(Traffic(Stream(1e-6), 1, access=Window(1)))
    noisy = Traffic(Stream(0.01), 1, access=Window(4), receiver=Receiver(4, false_alarm=0.4))
    assert re.search("false alarms.*wider window", refusal_of(noisy))
    assert analyze(replace(noisy, access=Window(8))).length.mean() == pytest.approx(5, rel=0.2)


@pytest.mark.parametrize(
    ("rate", "tolerance"), [(0, 1e-14), (0.38, 1e-30), (0.38, 1e-13), (0.428, 1e-12)]
)
def test_a_tolerance_is_refused_with_the_best(rate, tolerance):
    traffic = Traffic(Stream(rate), 1, access=Window(3))
    best = advised("tolerance", refusal_of(traffic, tolerance=tolerance))
    assert tolerance < analyze(traffic, tolerance=best).delay.error <= best
    assert "cannot be met" in refusal_of(traffic, tolerance=best / 3)


def test_two_resting_places_that_rounding_would_decide_between():
    traffic = Traffic(Stream(22), 1, access=Window(300), receiver=Receiver(64))
    assert re.search("rounding.*simulate", refusal_of(traffic))


@pytest.mark.parametrize(
    "traffic",
    [
        Traffic(Burst(20, 5), 2),
        Traffic(Recorded([3, 0, 2]), 2, access=Aloha(3)),
        Traffic(Stream(0.1), 1, order="depth", access="free"),
        Traffic(Stream(0.1), 1, access=Aloha(3), max_attempts=3),
        Traffic(Stream(0.1), 1, access=Aloha(3)),
        Traffic(Stream(0.1), 8, order="queue"),
        Traffic(Stream(0.1), 8, access=Window(3), receiver=Receiver(capture=0.2)),
    ],
    ids=repr,
)
def test_the_rest_is_sent_to_the_simulator(traffic):
    text = refusal_of(traffic)
    if "set max_attempts" in text:
        traffic = replace(traffic, max_attempts=int(advised("max_attempts", text)))
    name, count = re.search(r"simulate\(traffic, (\w+)=(\d+)\)$", text).groups()
    assert simulate(traffic, rng=1, threads=1, **{name: int(count)}).delay.mean() > 0
