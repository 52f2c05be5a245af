"""A probability with the range that holds it, and its text."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

_RELATIVE_ROUNDING = 1e-13  # It outweighs a law's absolute error at the finest tolerances.
_MOST_DIGITS = 15


class Chance(NamedTuple):
    """A probability and the range that holds it: for certain, or for a simulation at 95%."""

    value: float
    low: float
    high: float

    @classmethod
    def within(cls, value: float, error: float) -> Chance:
        return cls(value, *map(float, error_range(value, error)))


def error_range(value: Any, error: float) -> tuple[Any, Any]:
    margin = np.maximum(error, value * _RELATIVE_ROUNDING)
    return np.maximum(value - margin, 0.0), np.minimum(value + margin, 1.0)


def bound_text(bound: float) -> str:
    """Two digits, rounded up so that it is still a bound."""
    if bound < 1e-300:
        return "1e-300"
    step = 10.0 ** (math.floor(math.log10(bound)) - 1)
    return f"{math.ceil(bound / step * (1 - 1e-12)) * step:.2g}"


def share_text(share: float, digits: int = 3) -> str:
    """So many digits, or more where those would turn 0.9999996 into 1."""
    if 0.99 < share < 1:
        digits = max(digits, math.ceil(-math.log10(1 - share)) + 1)
    return repr(share) if digits > _MOST_DIGITS else f"{share:.{digits}g}"


def chance_text(chance: Chance, sampled: bool = False) -> str:
    """The digits that the error leaves, three at most, or a bound if it leaves none."""
    if sampled:
        return "{} (95% interval {} to {})".format(*map(share_text, chance))
    if chance.low == 0 and chance.high > 0:
        return f"< {bound_text(chance.high)}"
    if chance.high == 1 and chance.value > 0.99:
        return "1"
    error = chance.high - chance.value
    digits = 3 if chance.value >= 100 * error else 2 if chance.value >= 10 * error else 1
    return share_text(chance.value, digits)
