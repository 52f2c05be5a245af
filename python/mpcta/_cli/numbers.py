"""Readers for the text of one flag. The library checks the ranges."""

from __future__ import annotations

import math
import os
import re
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from .._support.checks import from_percent, is_nearly_whole
from .._support.units import exact

Reader: TypeAlias = Callable[[str], Any]

_LARGEST = 10**300
_LEADING_ZERO = re.compile(r"\s*[+-]?0[\d_]")
_DASHED = re.compile(r"\s*(\d[\d_]*(?:\.\d+)?[kM%]?)\s*(?:-|\N{EN DASH}|\.\.+)\s*(\d[\w.%/]*)\s*")


def bad(text: str, what: str) -> ArgumentTypeError:
    if dashed := _DASHED.fullmatch(text):
        return ArgumentTypeError(
            f"{text!r} is no number: a sweep's range is {dashed[1]}:{dashed[2]}"
        )
    return ArgumentTypeError(f"{text!r} {what}")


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
    """``60``, ``26_500``, ``30k`` or ``1e6``."""
    number = exact(text)
    if number is not None and abs(number) > _LARGEST:
        raise bad(text, "is too large")
    if number is None or not (number.denominator == 1 or is_nearly_whole(float(number))):
        raise bad(text, "must be a whole number, such as 60, 26_500, 30k or 1e6")
    return round(number)


def count_or_inf(text: str) -> int | float:
    if text.strip().lower() == "inf":
        return math.inf
    if exact(text) is None:
        raise bad(text, "must be a whole number such as 8, or inf for no limit")
    return count(text)


def real(text: str) -> int | float:
    """Any finite number. A whole one stays an integer, so that a message shows it as typed."""
    number = exact(text)
    if number is None:
        raise bad(text, "must be a number, such as 26_500, 1e6 or 0.25")
    if abs(number) > _LARGEST:
        raise bad(text, "is too large")
    return int(number) if number.denominator == 1 and abs(number) < 2**63 else float(number)


def chance(text: str) -> int | float:
    """``0.1`` or ``10%``."""
    value = from_percent(text)
    if not isinstance(value, str):
        return value
    if exact(text) is None:
        raise bad(text, "must be a number, such as 0.1 or 10%")
    return real(text)


def slots_or_time(text: str) -> int | str:
    """A count of slots, or text with a unit for the library to read."""
    number = exact(text)
    if number is None and not _DASHED.fullmatch(text):
        return text
    if number is None or (abs(number) < 2**53 and not is_nearly_whole(float(number))):
        raise bad(text, "must be whole slots, or a time with a unit such as 5ms")
    return count(text)


def span_or_time(text: str) -> int | float | str:
    """The same, with any fraction of a slot."""
    return text if exact(text) is None and not _DASHED.fullmatch(text) else real(text)


def count_or_all(text: str) -> int | str:
    if text.strip().lower() == "all":
        return "all"
    if exact(text) is None:
        raise bad(text, "must be a whole number such as 8, or all")
    return count(text)


def rate(text: str) -> float | str:
    """Arrivals per slot, or text such as ``500/s`` for the library to read."""
    return text if "/" in text and not _DASHED.fullmatch(text) else real(text)


def reals(text: str) -> tuple[float, ...]:
    """One value of several numbers: ``0.4,0.6``, ``40,60%`` or ``1/2,1/4,1/4``."""
    parts = items(text)
    unit = "%" * text.rstrip().endswith("%")
    return tuple(_fraction(part + unit * (exact(part) is not None)) for part in parts)


def _fraction(text: str) -> float:
    above, bar, below = text.partition("/")
    if bar and not real(below):
        raise bad(text, "must be a number, such as 0.25 or 1/4")
    return real(above) / real(below) if bar else chance(text)


def counts(text: str) -> list[int | str]:
    """A list of counts, or the name of a file that holds them."""
    try:
        return list(map(count, items(text)))
    except ArgumentTypeError as error:
        if text == "-" or os.path.exists(os.path.expanduser(text)):
            return [text]
        raise ArgumentTypeError(f"{error}, or a file that exists") from None


def one_of(choices: Mapping[str, Any]) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        if text not in choices:
            raise ArgumentTypeError(f"{text!r} is unknown: use {' or '.join(choices)}")
        return choices[text]

    return read
