"""Readers for the text of one flag. The library checks the ranges."""

from __future__ import annotations

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping
from typing import Any

from .._support.units import exact

_LARGEST = 10**300
_LEADING_ZERO = re.compile(r"\s*[+-]?0[\d_]")


def items(text: str, separator: str = ",") -> list[str]:
    """The items of a list. In ``30,000``, the zeros show that no list was meant."""
    parts = text.split(separator)
    for part in filter(_LEADING_ZERO.match, parts):
        raise ArgumentTypeError(
            f"{part!r} in {text!r} starts with a zero: a comma separates values, so write thirty "
            "thousand as 30000, 30_000 or 3e4, and a half as 0.5"
        )
    return parts


def count(text: str) -> int:
    """``60``, ``26_500`` or ``1e6``."""
    number = exact(text)
    if number is None or number.denominator != 1:
        raise ArgumentTypeError(f"{text!r} must be a whole number, such as 60, 26_500 or 1e6")
    if abs(number) > _LARGEST:
        raise ArgumentTypeError(f"{text!r} is too large")
    return int(number)


def count_or_inf(text: str) -> int | float:
    if text.strip().lower() == "inf":
        return math.inf
    if exact(text) is None:
        raise ArgumentTypeError(f"{text!r} must be a whole number such as 8, or inf for no limit")
    return count(text)


def real(text: str) -> int | float:
    """Any finite number. A whole one stays an integer, so that a message shows it as typed."""
    number = exact(text)
    if number is None:
        raise ArgumentTypeError(f"{text!r} must be a number, such as 26_500, 1e6 or 0.25")
    if abs(number) > _LARGEST:
        raise ArgumentTypeError(f"{text!r} is too large")
    return int(number) if number.denominator == 1 and abs(number) < 2**63 else float(number)


def slots_or_time(text: str) -> int | str:
    """A count of slots, or text with a unit for the library to read."""
    number = exact(text)
    if number is not None and number.denominator != 1:
        raise ArgumentTypeError(f"{text!r} must be whole slots, or a time with a unit such as 5ms")
    return text if number is None else count(text)


def count_or_all(text: str) -> int | str:
    if text.strip().lower() == "all":
        return "all"
    if exact(text) is None:
        raise ArgumentTypeError(f"{text!r} must be a whole number such as 8, or all")
    return count(text)


def rate(text: str) -> float | str:
    """Arrivals per slot, or text such as ``500/s`` for the library to read."""
    return text if "/" in text else real(text)


def reals(text: str) -> tuple[float, ...]:
    """One value of several numbers: ``0.4,0.6`` or ``1/2,1/4,1/4``."""
    return tuple(map(_fraction, items(text)))


def _fraction(text: str) -> float:
    above, bar, below = text.partition("/")
    if bar and not real(below):
        raise ArgumentTypeError(f"{text!r} must be a number, such as 0.25 or 1/4")
    return real(above) / real(below) if bar else real(text)


def counts(text: str) -> tuple[int, ...]:
    return tuple(map(count, items(text)))


def one_of(choices: Mapping[str, Any]) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if text not in choices:
            raise ArgumentTypeError(f"{text!r} is unknown: use {' or '.join(choices)}")
        return choices[text]

    return read
