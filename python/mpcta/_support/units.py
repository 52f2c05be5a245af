"""Times, deadlines and reliabilities as people type them, in exact arithmetic."""

from __future__ import annotations

import numbers
import re
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import checks
from .messages import WAY_OUT, Message, refusal, setting

Time: TypeAlias = str | timedelta | np.timedelta64
"""A time with its unit: ``"125us"``, ``"0.5 ms"``, or a Python, pandas or NumPy timedelta."""

SECONDS = {
    "s": Fraction(1),
    "ms": Fraction(1, 10**3),
    "us": Fraction(1, 10**6),
    "ns": Fraction(1, 10**9),
}
"""The units in which times are shown."""
_TYPED = {
    **SECONDS,
    **dict.fromkeys(("sec", "second", "seconds"), Fraction(1)),
    **dict.fromkeys(("min", "minute", "minutes"), Fraction(60)),
    **dict.fromkeys(("h", "hr", "hour", "hours"), Fraction(3600)),
    **dict.fromkeys(("d", "day", "days"), Fraction(86400)),
}
_NUMPY_SECONDS = SECONDS | {
    **{unit: Fraction(1, 10**places) for unit, places in (("ps", 12), ("fs", 15), ("as", 18))},
    **{"m": _TYPED["min"], "h": _TYPED["h"], "D": _TYPED["d"], "W": 7 * _TYPED["d"]},
}
UNITS = "h, min, s, ms, us or ns"
_UNIT = re.compile(rf"({'|'.join(_TYPED)})$")
_MICRO = str.maketrans("\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}", "uu")
_MULTIPLES = {"k": 10**3, "K": 10**3, "M": 10**6}
_MOST_SLOTS = 10**15
_LONGEST_NUMBER = 100
_NUMBER = r"[+-]?(\d+(_\d+)*\.?|\.\d)(\d+(_\d+)*)?([eE][+-]?\d{1,3})?"


def exact(text: str) -> Fraction | None:
    """The value of ``26_500``, ``1e6``, ``30k``, ``2M`` or ``0.125``; else ``None``."""
    text = text.strip()
    multiple = _MULTIPLES.get(text[-1:], 1)
    text = text[:-1] if multiple > 1 else text
    if len(text) > _LONGEST_NUMBER or not re.fullmatch(_NUMBER, text, re.ASCII):
        return None
    return Fraction(Decimal(text)) * multiple


def split_unit(text: str) -> tuple[str, str]:
    """``("5", "ms")`` for ``5ms``. The unit is empty if there is none."""
    text = text.strip().translate(_MICRO)
    unit = _UNIT.search(text)
    return (text[: unit.start()], unit[0]) if unit else (text, "")


def unit_seconds(unit: object) -> Fraction:
    """The seconds in the ``unit`` of plain numbers."""
    number, name = split_unit(unit) if isinstance(unit, str) else ("", "")
    if number or not name:
        raise refusal(setting("unit", unit), " is unknown", WAY_OUT, f"use {UNITS}")
    return _TYPED[name]


def _text_seconds(time: str) -> Fraction | None:
    digits, unit = split_unit(time)
    number = None if digits.endswith("M") else exact(digits)  # 5Ms is a slip for 5ms.
    return number * _TYPED[unit] if unit and number is not None else None


def tick_seconds(dtype: np.dtype[Any]) -> Fraction | None:
    """Of NumPy's times. None for units of no fixed length: months, years or none at all."""
    unit, step = np.datetime_data(dtype)
    return step * _NUMPY_SECONDS[unit] if unit in _NUMPY_SECONDS else None


def nanoseconds(time: timedelta) -> int:
    """That of pandas has more digits than Python's."""
    micro = (86400 * time.days + time.seconds) * 10**6 + time.microseconds
    return 1000 * micro + int(getattr(time, "nanoseconds", 0))


def numpy_seconds(time: np.timedelta64) -> Fraction | None:
    tick = tick_seconds(time.dtype)
    return None if tick is None or np.isnat(time) else int(time.astype(np.int64)) * tick


def seconds(name: str, time: object) -> Fraction:
    """A time from 0 to 10^9 seconds."""
    advice = Message(setting(name, time), f" must be a time with a unit ({UNITS}), such as 125us")
    value: Fraction | None
    if isinstance(time, str):
        value = _text_seconds(time)
    elif isinstance(time, np.timedelta64):
        value = numpy_seconds(time)
    elif isinstance(time, timedelta):
        value = nanoseconds(time) * SECONDS["ns"]
    else:
        raise TypeError(advice)
    if value is None:
        raise ValueError(advice)
    if not 0 <= value <= 10**9:
        raise refusal(setting(name, time), " must be between 0s and 1e9s")
    return value


def slot_seconds(slot: Time | None) -> Fraction | None:
    """The duration of a slot, if there is one."""
    if slot is None:
        return None
    value = seconds("slot", slot)
    if value < Fraction(1, 10**12):
        raise refusal(setting("slot", slot), " must be at least 0.001ns")
    return value


def _needs_slot(name: str, value: object) -> ValueError:
    return refusal(
        setting(name, value),
        " has a unit of time, so it needs a slot",
        WAY_OUT,
        "add ",
        setting("slot", "125us"),
    )


def in_slots(name: str, time: object, slot: Time | None) -> Fraction:
    """A time as a number of slots, which need not be whole."""
    duration, value = slot_seconds(slot), seconds(name, time)
    if duration is None:
        raise _needs_slot(name, time)
    return value / duration


def whole_slots(name: str, given: int | Time, slot: Time | None) -> int:
    """A count of slots, or a time, which is rounded down to one."""
    if not isinstance(given, Time):
        slot_seconds(slot)
        return checks.integer(name, given, 0, _MOST_SLOTS)
    slots = int(in_slots(name, given, slot))
    if slots > _MOST_SLOTS:
        raise refusal(setting(name, given), f" is more than {_MOST_SLOTS:.0e} slots")
    return slots


def deadline_slots(deadline: int | Time, slot: Time | None) -> int:
    """The last slot that meets the deadline."""
    return whole_slots("deadline", deadline, slot)


def per_slot(name: str, rate: str, slot: Time | None) -> float:
    """A rate in real time, such as ``500/s`` or ``3/ms``, in arrivals per slot."""
    count, _, unit = rate.partition("/")
    number, time = (
        exact(count),
        _text_seconds(f"1{unit.strip()}" if unit.strip().isalpha() else unit),
    )
    if number is None or not time or time < 0 or abs(number / time) > 10**100:
        raise refusal(setting(name, rate), " must be a number per slot, or a rate such as 500/s")
    if (duration := slot_seconds(slot)) is None:
        raise _needs_slot(name, rate)
    return float(number / time * duration)


class Timing(NamedTuple):
    """The seconds in a slot, and the deadline in slots."""

    slot: Fraction | None = None
    deadline: int | None = None

    @classmethod
    def of(cls, deadline: int | Time | None, slot: Time | None) -> Timing:
        return cls(slot_seconds(slot), None if deadline is None else deadline_slots(deadline, slot))


NO_TIMING = Timing()


def share_of(name: str, value: object, examples: str) -> Fraction:
    """A float counts as its shortest decimal, so 0.99999 leaves exactly 1e-5."""
    share: Fraction | None
    if isinstance(value, str | Decimal):
        text = str(value).strip()
        share = exact(text.removesuffix("%"))
        if share is not None and text.endswith("%"):
            share /= 100
    elif isinstance(value, Fraction):
        share = value
    else:
        number = checks.real(name, value)
        share = exact(str(number if isinstance(value, numbers.Integral) else value))
    if share is None or not 0 < share < 1:
        raise refusal(setting(name, value), f" must be above 0 and below 1, such as {examples}")
    return share


def percent(share: Fraction) -> str:
    """``99.999%``, with all the nines."""
    for places in range(_LONGEST_NUMBER):
        scaled = share * 10 ** (places + 2)
        if abs(scaled - round(scaled)) <= min(share, 1 - share) * 10 ** (places - 4):
            break
    digits = str(round(scaled)).rjust(places + 1, "0")
    return f"{digits[:-places]}.{digits[-places:]}%" if places else f"{digits}%"


def unit_for(time: float | Fraction) -> str:
    """The largest unit in which ``time`` is at least 1."""
    return next((unit for unit, size in SECONDS.items() if time >= size), "ns" if time else "s")


def time_text(time: Fraction) -> str:
    """``4.875 ms``."""
    unit = unit_for(time)
    return f"{float(time / SECONDS[unit]):.10g} {unit}"
