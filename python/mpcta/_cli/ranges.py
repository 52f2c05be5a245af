"""Readers for several values in a flag: ``1,2,4``, ``1:8``, ``1k:30k:1k`` or ``1:1M:x10``."""

from __future__ import annotations

import math
from argparse import ArgumentTypeError
from fractions import Fraction
from typing import Any

from .._support.units import exact, split_unit
from .._sweep.axes import MOST_POINTS
from .numbers import Reader, chance, items, rate

_MOST_RATIOS = 1000


def _unit(text: str) -> tuple[str, str]:
    """The number, and the unit after it: ``%``, a time, or a rate's ``/s``."""
    text = text.strip()
    if "/" in text or text.endswith("%"):
        at = text.find("/")
        return text[:at].strip(), text[at:].replace(" ", "")
    return split_unit(text)


def _by_steps(text: str, first: Fraction, last: Fraction, step: Fraction, room: int) -> list[Any]:
    if step <= 0 or last < first:
        raise ArgumentTypeError(f"{text!r} must rise from its first value by a step above 0")
    count = (last - first) // step + 1
    if count > room:
        raise ArgumentTypeError(f"{text!r} makes more than {MOST_POINTS:,} values")
    if first.denominator == step.denominator == 1:
        return list(range(int(first), int(last) + 1, int(step)))
    return [first + index * step for index in range(count)]


def _by_ratios(
    text: str, first: Fraction, last: Fraction, ratio: Fraction, whole: bool
) -> list[Any]:
    """Counts are rounded, so that ``1:100:x3.1623`` has two to a decade."""
    if ratio <= 1 or not 0 < first <= last:
        raise ArgumentTypeError(f"{text!r} must rise from above 0 by a ratio above 1")
    values: list[Any] = []
    for _ in range(_MOST_RATIOS):
        if (value := round(first) if whole else first) > last:
            return list(dict.fromkeys(values))
        values.append(value)
        first *= ratio
    raise ArgumentTypeError(f"{text!r} makes more than {_MOST_RATIOS:,} values")


def _range(text: str, unit: str, read: Reader, room: int) -> list[Any]:
    """The end is included, and the steps are exact: ``0.1:0.3:0.1`` ends on 0.3."""
    parts, units = zip(*map(_unit, items(text, ":")), strict=True)
    is_ratio = len(parts) == 3 and parts[2].startswith(("x", "*"))
    numbers = [exact(part[is_ratio and at == 2 :]) for at, part in enumerate(parts)]
    known = [number for number in numbers if number is not None]
    if len(parts) > 3 or len(known) < len(parts) or set(units) - {"", unit}:
        raise ArgumentTypeError(
            f"{text!r} must be FIRST:LAST, FIRST:LAST:STEP or FIRST:LAST:xRATIO in one unit, "
            "such as 10:60:10"
        )
    for part in parts[: 3 - is_ratio]:
        read(part + unit)
    first, last, step = [*known, Fraction(1)][:3]
    if len(parts) == 2 and last > first and (last - first).denominator > 1:
        example = 10.0 ** math.floor(math.log10((last - first) / 2))
        raise ArgumentTypeError(f"{text!r} needs its step, such as {text.strip()}:{example:g}")
    if is_ratio:
        values = _by_ratios(
            text, first, last, step, read not in (chance, rate) and not unit and first % 1 == 0
        )
    else:
        values = _by_steps(text, first, last, step, room)
    if not unit and isinstance(values[0], int):
        return values
    return [read(f"{one if one % 1 == 0 else float(one)}{unit}") for one in values]


def several(read: Reader) -> Reader:
    """The reader of a list of values and ranges, given that of one value.

    A unit is also that of the bare numbers before it: ``1,2,3/s``, ``1:4ms`` or ``1,5,10%``.
    """

    def read_all(text: str) -> list[Any]:
        groups: list[list[Any]] = []
        unit, room = "", MOST_POINTS
        for item in reversed(items(text)):
            own = [_unit(part)[1] for part in item.split(":")]
            unit = next(filter(None, own), unit)
            if len(own) > 1:
                groups.append(_range(item, unit, read, room))
            else:
                groups.append([read(item + unit * (exact(item) is not None))])
            room -= len(groups[-1])
        return [value for group in reversed(groups) for value in group]

    return read_all
