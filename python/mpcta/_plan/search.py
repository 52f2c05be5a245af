"""The place where a monotone condition changes, in few calls if the guess is near."""

from __future__ import annotations

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal


def first_true(
    holds: Callable[[int], bool], low: int, high: int, guess: int | None = None, step: int = 1
) -> int:
    """The least of ``low..high`` at which ``holds``. It is taken to hold at ``high``, unasked.

    The search leaves ``guess`` in steps that double from ``step``, and then bisects.
    """
    probe = (low + high) // 2 if guess is None else min(max(guess, low), high - 1)
    step = high - low if guess is None else max(step, 1)
    while low < high:
        if holds(probe):
            high, probe = probe, max(probe - step, (low + probe) // 2)
        else:
            low, probe = probe + 1, min(probe + step, (probe + 1 + high) // 2)
        step *= 2
    return low


def rounded_up(value: float, digits: int = 2) -> Decimal:
    return Context(digits, ROUND_CEILING).create_decimal(repr(value))


def round_count_below(count: int) -> int:
    """The next lower count that has two significant digits."""
    return int(Context(2, ROUND_FLOOR).create_decimal(count - 1))
