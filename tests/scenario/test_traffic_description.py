import dataclasses
import itertools
import math
import pickle

import numpy as np
import pytest

from mpcta import Aloha, Burst, Receiver, Recorded, Stream, Traffic, Tree, Window, analyze, simulate

STREAM = Stream(0.1)


def test_frozen_hashable_and_pickled():
    traffic = Traffic(Burst(30, slots=4, shape=[1, 1]), 8, access=Window(4.0), roots="all")
    assert repr(traffic) == (
        "Traffic(arrivals=Burst(devices=30, slots=4, shape=(1.0, 1.0)), channels=8, roots=8, "
        "access=Window(slots=4))"
    )
    assert len({traffic, pickle.loads(pickle.dumps(traffic))}) == 1
    assert dataclasses.replace(traffic, channels=9).channels == 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        traffic.channels = 3


def test_a_record_takes_any_sequence_of_whole_numbers():
    given = [3, 0, 2], np.array([3.0, 0, 2]), iter((3, 0, 2)), [np.uint8(3), 0.0, 2]
    assert {Recorded(counts).counts for counts in given} == {(3, 0, 2)}


@pytest.mark.parametrize("bad", [-1, 0.5, math.nan, math.inf, 10**30, True, None, "1"])
def test_a_bad_count_is_refused_with_its_position(bad):
    with pytest.raises((TypeError, ValueError), match=r"counts\[2\]"):
        Recorded([1, 0, bad, 4])
    if isinstance(bad, float):
        with pytest.raises(ValueError, match=r"counts\[2\]"):
            Recorded(np.array([1, 0, bad, 4]))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Stream(-1), "rate=-1"),
        (lambda: Stream(math.inf), "rate=inf"),
        (lambda: Burst(5, 0), "slots=0"),
        (lambda: Burst(10**9, 5), "devices=1000000000"),
        (lambda: Burst(5, 5, shape=(0, 1)), "shape"),
        (lambda: Burst(5, 5, shape=(1, 2, 3)), "two numbers"),
        (lambda: Recorded([]), "counts"),
        (lambda: Recorded(itertools.repeat(0)), "shorter record"),
        (lambda: Recorded(range(10**12)), "shorter record"),
        (lambda: Window(0), "=0 must be at least 1"),
        (lambda: Aloha(0), "backoff=0"),
        (lambda: Aloha(4, barring=1), "barring=1"),
        (lambda: Traffic(STREAM, 8, access="window"), r"Window\(slots\)"),
        (lambda: Traffic(STREAM, 8, access="free"), 'use order="depth", channels=1'),
        (
            lambda: Traffic(
                STREAM, 1, access="free", order="depth", receiver=Receiver(cancellation=True)
            ),
            "leave out cancellation",
        ),
        (lambda: Traffic(STREAM, 8, access=Aloha(4), roots=8), "ALOHA has no tree.*roots=8"),
        (lambda: simulate(Traffic(STREAM, 8), 100), "runs=100 does not apply.*give slots"),
        (lambda: simulate(Tree(5, 8), slots=100), "slots=100 does not apply.*give runs"),
        (lambda: analyze(Traffic(STREAM, 8), method="paper"), "use method='exact'"),
    ],
)
def test_rule_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()
