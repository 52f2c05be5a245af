"""`Recorded.from_times` against counts that were known before the instants were made."""

import itertools
import re
from collections import Counter
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpcta import Recorded

COUNTS = (2, 1, 0, 3, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 1)
SLOTS = np.random.default_rng(1).permutation(np.repeat(np.arange(20), COUNTS))
MS = 1_741_996_792_300 + 100 * SLOTS  # Every instant is on an edge.
STAMPS = pd.to_datetime(MS, unit="ms")

FORMS = {
    "integers": (MS.tolist(), "ms"),
    "unsigned": (MS.astype(np.uint64) * np.uint64(10**7), None),
    "floats": (MS / 1000, "s"),
    "a list of floats": ((MS / 1000).tolist(), "s"),
    "products": (1741996792.3 + SLOTS * 0.1, "s"),
    "sums": (np.cumsum(np.full(20, 0.1))[SLOTS], "s"),
    "single floats": ((SLOTS * 0.1).astype(np.float32), "s"),
    "hours": (SLOTS / 36000 + 17, "h"),
    "minutes": ([Fraction(int(one), 600) for one in SLOTS], "min"),
    "decimals": ([Decimal(int(one)) / 1000 for one in MS], "s"),
    "huge integers": ([int(one) * 10**6 + 10**30 for one in MS], "ns"),
    "a generator": (None, "ms"),
    "nullable": (pd.Series(MS, dtype="Int64", index=SLOTS), "ms"),
    "a frame": (pd.DataFrame({"t": MS}), "ms"),
    "datetime64": (MS.astype("datetime64[ms]"), ""),
    "datetime64 items": (list(MS.astype("datetime64[ms]")), ""),
    "timedelta64": (SLOTS.astype("timedelta64[100ms]"), ""),
    "an index": (STAMPS, ""),
    "a series with a zone": (pd.Series(STAMPS.tz_localize("UTC").tz_convert("Asia/Kolkata")), ""),
    "timestamps": (list(STAMPS), ""),
    "datetimes": (list(STAMPS.to_pydatetime()), ""),
    "timedeltas": ([timedelta(milliseconds=100 * int(one) - 500) for one in SLOTS], ""),
    "pandas timedeltas": (pd.Series(STAMPS - STAMPS[0]), ""),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_record(form):
    times, unit = FORMS[form]
    times = iter(MS) if times is None else times
    slot, unit = ("1s", "ns") if unit is None else ("100ms", unit or None)
    assert Recorded.from_times(times, slot, unit=unit) == Recorded(COUNTS)


@settings(derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.integers(0, 10**5), min_size=1),
    st.integers(-(2**62), 2**62),
    st.integers(1, 10**4),
    st.none() | st.integers(0, 9),
)
def test_against_counting_by_hand(offsets, origin, tenths, gap):
    seen = Counter(10 * (one - min(offsets)) // tenths for one in offsets)
    expected = []
    for count, run in itertools.groupby(seen[slot] for slot in range(max(seen) + 1)):
        expected += list(run)[: None if count else gap]
    times = np.array(offsets) + origin
    assert Recorded.from_times(times, f"{tenths / 10}ns", unit="ns", max_gap=gap).counts == tuple(
        expected
    )


def test_the_last_digit_before_an_edge_stays_before_it():
    start = 1_741_996_792_123_456_789
    times = np.array([start, start + 10**6 - 1, start + 10**6])
    for form, unit in (
        (times, "ns"),
        (pd.to_datetime(times), None),
        (list(pd.to_datetime(times)), None),
    ):
        assert Recorded.from_times(form, "1ms", unit=unit).counts == (2, 1)
    seconds = [1741996792.3, 1741996792.399999, 1741996792.4]
    assert Recorded.from_times(seconds, "0.1s", unit="s").counts == (2, 1)
    assert Recorded.from_times([date(2025, 3, 1), date(2025, 3, 3)], "24h").counts == (1, 0, 1)


@pytest.mark.parametrize("start", ["2025-03-30 00:00", "2025-10-26 00:00"])
def test_a_change_of_clocks_moves_nobody(start):
    times = pd.date_range(start, periods=6, freq="30min", tz="UTC").tz_convert("Europe/Berlin")
    for form in times, list(times), list(times.to_pydatetime()):
        assert Recorded.from_times(form, "30min").counts == (1,) * 6


def test_a_gap_may_be_a_time():
    assert Recorded.from_times([0, 5, 6, 9], "1s", unit="s", max_gap="2.5s").counts == (
        *(1, 0, 0, 1, 1, 0, 0, 1),
    )


def test_the_advice_for_a_long_log_works():
    times = [0, 1, 10**15, 3 * 10**15]
    with pytest.raises(ValueError, match="3,000,000,000,000,001 slots") as refused:
        Recorded.from_times(times, "1us", unit="us")
    gap, slot = re.search(r"max_gap=(\d+), or use slot='(.*)'", str(refused.value)).groups()
    assert len(Recorded.from_times(times, "1us", unit="us", max_gap=int(gap)).counts) == 4_000_004
    assert len(Recorded.from_times(times, slot, unit="us").counts) == 6_000_001


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 2], {}, "give unit"),
        ([1, 2], {"unit": "m"}, "unit='m' is unknown"),
        (STAMPS, {"unit": "s"}, "unit='s' is for numbers"),
        ([], {"unit": "s"}, "times is empty"),
        ([1.0, np.nan], {"unit": "s"}, r"times\[1\] is missing"),
        ([1, 2, None], {"unit": "s"}, r"times\[2\] is missing"),
        (pd.Series([1, None], dtype="Int64"), {"unit": "s"}, r"times\[1\] is missing"),
        (np.ma.array([1, 2], mask=[0, 1]), {"unit": "s"}, r"times\[1\] is missing"),
        (pd.to_datetime([None, "2025-01-01"], utc=True), {}, r"times\[0\] is missing"),
        ([datetime(2025, 1, 1), datetime(2025, 1, 1, tzinfo=timezone.utc)], {}, "mixes"),
        (["2025-01-01"], {}, "to_datetime"),
        ([True], {"unit": "s"}, "must be a number"),
        (np.array([1, 2], "timedelta64[M]"), {}, "must be a number"),
        (pd.DataFrame({"a": [1], "b": [2]}), {"unit": "s"}, r"times\['a'\]"),
        (np.float32([1.7e9, 1.7e9 + 256]), {"unit": "s"}, "floats that hold only steps"),
        (range(10**12), {"unit": "s"}, "more than"),
        ([0, 1e300], {"unit": "s"}, "floats that hold only steps"),
        ([1, 2], {"unit": "s", "max_gap": -1}, "max_gap=-1"),
        ([1, 2], {"unit": "s", "slot": 5}, "slot=5 must be a time"),
        ([1, 2], {"unit": "s", "slot": None}, "slot=None must be a time"),
    ],
)
def test_bad_times_are_refused_by_name(times, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Recorded.from_times(times, **{"slot": "1s"} | options)
