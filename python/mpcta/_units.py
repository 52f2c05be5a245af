"""Times, deadlines and reliabilities as people type them, in exact arithmetic."""

from __future__ import annotations

import numbers
import re
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from . import _checks

Time: TypeAlias = str | timedelta
"""A time with its unit: ``"125us"``, ``"0.5 ms"`` or a ``timedelta``."""

SECONDS = {
    "s": Fraction(1),
    "ms": Fraction(1, 10**3),
    "us": Fraction(1, 10**6),
    "ns": Fraction(1, 10**9),
}
_MOST_SLOTS = 10**15
_LONGEST_NUMBER = 100
_NUMBER = r"[+-]?(\d+(_\d+)*\.?|\.\d)(\d+(_\d+)*)?([eE][+-]?\d{1,3})?"


def exact(text: str) -> Fraction | None:
    """The value of ``26_500``, ``1e6`` or ``0.125``; ``None`` for anything else."""
    text = text.strip()
    if len(text) > _LONGEST_NUMBER or not re.fullmatch(_NUMBER, text, re.ASCII):
        return None
    return Fraction(Decimal(text))


def seconds(name: str, time: object) -> Fraction:
    """A time from 0 to 10^9 seconds."""
    advice = f"{name}={time!r} must be a time with a unit (s, ms, us or ns), such as 125us"
    if isinstance(time, timedelta):
        value = time // timedelta(microseconds=1) * SECONDS["us"]
    elif isinstance(time, str):
        text = time.strip().replace("\N{MICRO SIGN}", "u").replace("\N{GREEK SMALL LETTER MU}", "u")
        unit = text[-2:] if text[-2:] in SECONDS else text[-1:]
        if unit not in SECONDS or (number := exact(text.removesuffix(unit))) is None:
            raise ValueError(advice)
        value = number * SECONDS[unit]
    else:
        raise TypeError(advice)
    if not 0 <= value <= 10**9:
        raise ValueError(f"{name}={time!r} must be between 0s and 1e9s")
    return value


def slot_seconds(slot: Time | None) -> Fraction | None:
    """The duration of a slot, if there is one."""
    if slot is None:
        return None
    value = seconds("slot", slot)
    if value < Fraction(1, 10**12):
        raise ValueError(f"slot={slot!r} must be at least 0.001ns")
    return value


def deadline_slots(deadline: int | Time, slot: Time | None) -> int:
    """The last slot that meets the deadline. A time is rounded down to whole slots."""
    duration = slot_seconds(slot)
    if not isinstance(deadline, str | timedelta):
        return _checks.integer("deadline", deadline, 0, _MOST_SLOTS)
    time = seconds("deadline", deadline)
    if duration is None:
        raise ValueError(f"deadline={deadline!r} is a time, so it needs a slot: add slot='125us'")
    if time // duration > _MOST_SLOTS:
        raise ValueError(f"deadline={deadline!r} is more than {_MOST_SLOTS:.0e} slots")
    return time // duration


def allowed_miss(reliability: object) -> Fraction:
    """1 - reliability. A float counts as its shortest decimal, so 0.99999 leaves exactly 1e-5."""
    share: Fraction | None
    if isinstance(reliability, str | Decimal):
        text = str(reliability).strip()
        share = exact(text.removesuffix("%"))
        if share is not None and text.endswith("%"):
            share /= 100
    elif isinstance(reliability, Fraction):
        share = reliability
    else:
        number = _checks.real("reliability", reliability)
        share = exact(str(number if isinstance(reliability, numbers.Integral) else reliability))
    if share is None or not 0 < share < 1:
        raise ValueError(
            f"reliability={reliability!r} must be above 0 and below 1, such as 0.99999 or 99.999%"
        )
    return 1 - share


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
