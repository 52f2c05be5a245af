"""Readers for a flag that takes several values: ``1,2,4``, ``1:8`` or ``1000:30000:1000``."""

from __future__ import annotations

import re
from argparse import ArgumentTypeError
from fractions import Fraction
from typing import Any

from .._support.units import exact
from .._sweep.axes import MOST_POINTS
from .flags import Reader
from .numbers import items

_UNIT = re.compile(r"(/\s*)?[nu\N{MICRO SIGN}\N{GREEK SMALL LETTER MU}m]?s$")


def _range(text: str, read: Reader, room: int) -> list[Any]:
    """The end is included, and the steps are exact: ``0.1:0.3:0.1`` ends on 0.3.

    One unit serves the whole range: ``100:500:100/s`` or ``1ms:4ms``.
    """
    parts = items(text, ":")
    units = {unit[0] for unit in map(_UNIT.search, parts) if unit}
    unit = units.pop() if len(units) == 1 else ""
    parts = [part.removesuffix(unit) for part in parts]
    numbers = [number for number in map(exact, parts) if number is not None]
    if len(parts) > 3 or len(numbers) < len(parts):
        raise ArgumentTypeError(f"{text!r} must be FIRST:LAST or FIRST:LAST:STEP, such as 10:60:10")
    for part in parts:
        read(part + unit)
    first, last, step = [*numbers, Fraction(1)][:3]
    if step <= 0 or last < first:
        raise ArgumentTypeError(f"{text!r} must rise from its first value by a step above 0")
    count = (last - first) // step + 1
    if count > room:
        raise ArgumentTypeError(f"{text!r} makes more than {MOST_POINTS:,} values")
    if unit:
        return [read(f"{float(first + index * step)!r}{unit}") for index in range(count)]
    if first.denominator == step.denominator == 1:
        return list(range(int(first), int(last) + 1, int(step)))
    return [float(first + index * step) for index in range(count)]


def several(read: Reader) -> Reader:
    """The reader of a list of values and ranges, given that of one value."""

    def read_all(text: str) -> list[Any]:
        values: list[Any] = []
        for item in items(text):
            values += _range(item, read, MOST_POINTS - len(values)) if ":" in item else [read(item)]
        return values

    return read_all
