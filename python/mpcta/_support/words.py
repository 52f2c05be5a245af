"""Counts and numbers in words. Two different numbers never read alike."""

from __future__ import annotations

import math
from collections.abc import Iterable


def number(value: float) -> str:
    """The shortest text that gives ``value`` back."""
    return repr(float(value)).removesuffix(".0")


def numbers(values: Iterable[float]) -> str:
    return f"({', '.join(map(number, values))})"


def counted(count: float, noun: str) -> str:
    """``1 slot``, ``30,000 contenders`` or ``unlimited channels``."""
    if count == math.inf:
        return f"unlimited {noun}s"
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
