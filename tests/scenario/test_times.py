"""Every argument that takes a time reads it exactly, and no count takes one."""

import datetime

import numpy as np
import pandas as pd
import pytest

import mpcta
from mpcta import Burst, Poisson, Tree, Window
from mpcta._support import units

RESULT = mpcta.analyze(Tree(60, 8))


@pytest.mark.parametrize(
    ("deadline", "slot"),
    [
        (pd.Timedelta("60us"), pd.Timedelta("1500ns")),
        (pd.Timedelta("40ns"), pd.Timedelta("1ns")),
        (np.timedelta64(100, "ms"), "2.5ms"),
        (np.timedelta64(40, "ns"), np.timedelta64(1000, "ps")),
        (np.timedelta64(4, "10D"), datetime.timedelta(days=1)),
        (datetime.timedelta(minutes=40, seconds=59), np.timedelta64(1, "m")),
        (pd.Timedelta(40, "s").as_unit("s"), pd.Timedelta(seconds=1)),
    ],
)
def test_forty_slots(deadline, slot):
    assert units.deadline_slots(deadline, slot) == 40
    assert RESULT.miss(deadline, slot) == RESULT.miss(40)
    assert mpcta.min_channels(60, deadline=deadline, slot=slot, reliability="99.999%") == 8


@pytest.mark.parametrize(
    "time",
    [
        np.timedelta64("NaT", "s"),
        pd.NaT,
        np.timedelta64(1, "M"),
        np.timedelta64(-1, "s"),
        np.datetime64(5, "s"),
    ],
    ids=repr,
)
def test_what_is_no_duration_is_refused(time):
    with pytest.raises((TypeError, ValueError), match="deadline"):
        RESULT.miss(time, "1ms")
    with pytest.raises((TypeError, ValueError), match="slot"):
        RESULT.miss(40, time)


@pytest.mark.parametrize(
    "time", [np.timedelta64(40, "ns"), np.timedelta64(1, "ms"), pd.Timedelta(40)]
)
@pytest.mark.parametrize(
    "use",
    [
        lambda time: RESULT.miss(time),
        lambda time: Tree(time, 8),
        lambda time: Tree(60, time),
        lambda time: Poisson(time),
        lambda time: Burst(60, time),
        lambda time: Window(time),
        lambda time: mpcta.Recorded([time]),
        lambda time: mpcta.simulate(Tree(2, 2), time),
        lambda time: mpcta.simulate(Tree(2, 2), 1, rng=time),
        lambda time: RESULT.delay.sf(time),
        lambda time: RESULT.delay.sf([time]),
    ],
)
def test_a_time_is_never_a_count(use, time):
    with pytest.raises((TypeError, ValueError), match=r"must be|needs a slot"):
        use(time)
