"""Readers for the text of one flag. The library checks the ranges."""

from __future__ import annotations

import math
from argparse import ArgumentTypeError

from .._support.units import exact

_LARGEST = 10**300


def count(text: str) -> int:
    """``60``, ``26_500`` or ``1e6``."""
    number = exact(text)
    if number is None or number.denominator != 1 or number < 0:
        raise ArgumentTypeError(
            f"{text!r} must be a whole number of 0 or more, such as 60, 26_500 or 1e6"
        )
    if number > _LARGEST:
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
