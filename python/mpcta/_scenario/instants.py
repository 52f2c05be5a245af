"""From the instants of arrivals to the count of each slot, in exact arithmetic."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Sized
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support import units
from .._support.containers import as_array, column, is_pandas
from .._support.messages import WAY_OUT, Message, Setting, refusal, setting

NANOSECOND = units.SECONDS["ns"]
_MOST_FROM_ITERATOR = 10**7  # Each is a Python object until the end is known.
_NUMBERS = "numbers"


class Instants(NamedTuple):
    """Whole numbers of ``tick`` seconds from any origin.

    Where floats have blurred them, an instant up to ``blur`` ticks before a slot's edge is on it.
    """

    ticks: NDArray[Any]
    tick: Fraction
    blur: int = 0


def blur_of(greatest: Any) -> Fraction:
    """How far two floats up to ``greatest`` may be off between them, after a step of arithmetic."""
    return 2 * Fraction(float(np.spacing(abs(greatest))))


def _missing(at: int) -> ValueError:
    return ValueError(f"times[{at}] is missing or not finite: leave it out, as dropna() does")


def _unit_of(kind: str, unit: str | None) -> Fraction:
    if kind != _NUMBERS and unit is not None:
        raise refusal(
            setting("unit", unit), f" is for numbers, but the times are {kind}", WAY_OUT, "omit it"
        )
    if kind == _NUMBERS and unit is None:
        way = "give ", Setting("unit"), f" as {units.UNITS}"
        raise refusal("the times are plain numbers", WAY_OUT, *way)
    return Fraction(1) if unit is None else units.unit_seconds(unit)


def _from_floats(times: NDArray[Any], unit: Fraction, slot: Fraction) -> Instants:
    greatest = np.abs(times).max()
    if np.spacing(greatest) <= 1 and (times == np.rint(times)).all():
        return Instants(times.astype(np.int64), unit)
    tick = slot / max(math.ceil(slot / NANOSECOND), 1000)  # A nanosecond at most.
    least = Fraction(float(times.min()))
    if (Fraction(float(times.max())) - least) * unit / tick < 2**62:
        offsets = (times.astype(np.float64) - float(least)) * float(unit / tick)
        ticks = np.rint(offsets).astype(np.int64)
    else:
        ticks = np.array([round((Fraction(one) - least) * unit / tick) for one in times.tolist()])
    return Instants(ticks, tick, int(blur_of(greatest) * unit / tick))


def _from_object(at: int, time: Any) -> tuple[str, Any]:
    """What kind of time it is, and its exact value: a number as it is, any other in seconds."""
    if time is None or type(time).__name__ in ("NAType", "NaTType") or time != time:
        raise _missing(at)
    if isinstance(time, datetime):
        zone = None if time.utcoffset() is None else timezone.utc
        # A difference between two zones is taken in UTC, so a change of clocks moves nobody.
        since = units.nanoseconds(time - datetime(1970, 1, 1, tzinfo=zone))
        return f"datetimes with{'' if zone else 'out'} a zone", since * NANOSECOND
    if isinstance(time, date | np.datetime64):
        since_epoch = np.datetime64(time) - np.datetime64(0, "D")
        return "datetimes without a zone", units.numpy_seconds(since_epoch)
    if isinstance(time, timedelta):
        return "durations", units.nanoseconds(time) * NANOSECOND
    if isinstance(time, np.timedelta64) and units.tick_seconds(time.dtype):
        return "durations", units.numpy_seconds(time)
    if isinstance(time, numbers.Real | Decimal) and not isinstance(time, bool | np.timedelta64):
        if time in (math.inf, -math.inf):
            raise _missing(at)
        return _NUMBERS, Fraction(str(time))  # A float counts as its shortest decimal.
    way = ": parse text first, as pandas.to_datetime(times) does" * isinstance(time, str)
    raise TypeError(f"times[{at}]={time!r} must be a number, a datetime or a timedelta{way}")


def _from_objects(times: Iterable[Any], unit: str | None) -> Instants:
    kinds, values = zip(*(_from_object(*one) for one in enumerate(times)), strict=True)
    for at, kind in enumerate(kinds):
        if kind != kinds[0]:
            raise ValueError(f"times mixes {kinds[0]} with {kind}, from times[{at}]: use one kind")
    parts = math.lcm(*{value.denominator for value in values})
    ticks = np.array([value.numerator * (parts // value.denominator) for value in values], object)
    return Instants(ticks, _unit_of(kinds[0], unit) / parts)


def _array_of(times: Any) -> NDArray[Any]:
    times = column("times", times)
    if isinstance(times, str | bytes | Mapping) or not np.iterable(times):
        raise TypeError(f"times must be a sequence of instants, not {type(times).__name__}")
    most = _core.most_devices if hasattr(times, "dtype") else _MOST_FROM_ITERATOR
    given: Any = times if isinstance(times, Sized) else list(islice(times, most + 1))
    if len(given) == 0:
        raise ValueError("times is empty: a record needs an arrival")
    if len(given) > most:
        way = "a part of them" if hasattr(given, "dtype") else "a NumPy array"
        raise ValueError(f"times has more than {most:,} instants: pass {way}")
    if np.ma.is_masked(given):
        raise _missing(int(given.mask.argmax()))
    if is_pandas(getattr(given, "dtype", None), "DatetimeTZDtype"):
        return np.asarray(given.to_numpy(f"datetime64[{given.dtype.unit}]"))  # In UTC.
    array = as_array(given) if hasattr(given, "dtype") else np.fromiter(given, object, len(given))
    if array.ndim != 1:
        raise ValueError("times must have one dimension")
    kinds = set(map(type, array)) if array.dtype == object else set()
    if (
        kinds - {int}
        and kinds <= {int, float, np.float64}
        and not any(abs(one) > 1e300 for one in array)
    ):
        array = array.astype(np.float64)
    elif kinds == {int} and abs(array).max() < 2**63:
        array = array.astype(np.int64)
    return np.asarray(array)


def instants_of(times: Any, unit: str | None, slot: Fraction) -> Instants:
    """Numbers of a ``unit``, datetimes or timedeltas."""
    array = _array_of(times)
    kind = array.dtype.kind
    if kind in "fmM" and not (finite := np.isfinite(array)).all():
        raise _missing(int(finite.argmin()))
    if kind in "iu":
        return Instants(array, _unit_of(_NUMBERS, unit))
    if kind == "f":
        return _from_floats(array, _unit_of(_NUMBERS, unit), slot)
    if kind in "mM" and (tick := units.tick_seconds(array.dtype)):
        _unit_of("datetimes" if kind == "M" else "durations", unit)
        return Instants(array.view(np.int64), tick)
    return _from_objects(array, unit)


def _slots_of(instants: Instants, slot: Fraction) -> NDArray[Any]:
    """The slot of each instant. Python's own integers take over where 64 bits would not do."""
    least, per_tick = int(instants.ticks.min()), instants.tick / slot
    greatest = int(instants.ticks.max())
    reach = (greatest - least + instants.blur + 1) * per_tick.numerator
    fits = max(reach, per_tick.denominator, abs(least), abs(greatest)) < 2**63
    slots = instants.ticks.astype(np.int64 if fits else object)
    slots -= least
    slots += instants.blur
    slots *= per_tick.numerator
    slots //= per_tick.denominator
    return slots


def _round_numbers() -> Iterable[int]:
    """1, 2, 5, 10, 20 and so on."""
    return (digit * 10**places for places in range(19) for digit in (1, 2, 5))


def _longer_slot(least: Fraction) -> Setting:
    """A round one of at least so many seconds."""
    ticks = next(one for one in _round_numbers() if one * NANOSECOND >= min(least, Fraction(10**9)))
    return setting("slot", units.time_text(ticks * NANOSECOND).replace(" ", ""))


def _too_long(span: int, gaps: NDArray[Any], slot: units.Time, seconds: Fraction) -> ValueError:
    most = _core.most_recorded_slots
    longest = None
    for gap in (0, *_round_numbers()):
        if gap > most or gaps.size + 1 + np.minimum(gaps, gap).sum() > most:
            break
        longest = gap
    cut = Message("cut its idle stretches with ", setting("max_gap", longest), ", or ")
    return refusal(
        f"the log takes {span:,} slots with ",
        setting("slot", slot),
        f", past the limit of {most:,}",
        WAY_OUT,
        "" if longest is None else cut,
        "use ",
        _longer_slot(seconds * (int(gaps.sum()) + gaps.size + 1) / (most - 1)),
    )


def slot_duration(slot: units.Time) -> Fraction:
    return units.slot_seconds(slot) or units.seconds("slot", slot)  # The latter refuses None.


def counts_of(
    instants: Instants, slot: units.Time, max_gap: int | units.Time | None
) -> NDArray[np.int64]:
    """Slot 0 starts at the earliest instant. A longer run of empty slots is cut to ``max_gap``."""
    seconds, most = slot_duration(slot), _core.most_recorded_slots
    if (blur := instants.blur * instants.tick) > seconds / 2:
        raise refusal(
            f"the times are floats that hold only steps of {float(blur / 2):.2g} s",
            WAY_OUT,
            "give them as integers, or use ",
            _longer_slot(2 * blur),
        )
    busy, sizes = np.unique(_slots_of(instants, seconds), return_counts=True)
    gaps = np.diff(busy) - 1
    kept = gaps
    if max_gap is not None:
        kept = np.minimum(gaps, units.whole_slots("max_gap", max_gap, slot))
    if (span := int(kept.sum()) + busy.size) > most:
        raise _too_long(span, gaps, slot, seconds)
    counts = np.zeros(span, np.int64)
    counts[0] = sizes[0]
    counts[np.cumsum(kept.astype(np.int64) + 1)] = sizes[1:]
    return counts
