"""The place where a condition changes: docs/methods/planning.md, "The search"."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, Context, Decimal

# The longest steps on a scale of logarithms. Heavy candidates are slow, and light ones are not.
_TO_HEAVIER, _TO_LIGHTER = 1.4, 5.0


def first_true(
    holds: Callable[[int], bool],
    low: int,
    high: int,
    guess: int | None = None,
    aim: Callable[[int, bool], int] | None = None,
    is_narrow: Callable[[int, int], bool] | None = None,
) -> int:
    """The least of ``low..high`` at which ``holds``. It is taken to hold at ``high``, unasked.

    The search leaves ``guess`` in steps that double, until it has a bracket. It then bisects.
    ``aim(probe, held)`` may name a better next probe, which is taken while the bracket halves in
    every three. If ``is_narrow(low, high)`` ends the search early, the result is ``low``.
    """
    probe, step = (low + high) // 2 if guess is None else guess, 1
    seen = {False, True} if guess is None else set()
    widths = [math.inf] * 3
    while low < high and not (len(seen) == 2 and is_narrow and is_narrow(low, high)):
        probe = min(max(probe, low), high - 1)
        seen.add(held := holds(probe))
        low, high = (low, probe) if held else (probe + 1, high)
        aimed = aim(probe, held) if aim else None
        if len(seen) == 1:
            ways = [probe - step if held else probe + step, probe if aimed is None else aimed]
            probe, step = min(ways) if held else max(ways), 2 * step
        else:
            widths.append(high - low)
            is_slow = widths[-1] > widths[-4] / 2
            probe = (low + high) // 2
            if aimed is not None and low <= aimed <= high and not is_slow:
                probe = aimed
    return low


def secant(
    indices: range,
    place: Callable[[int], float],
    excess: Callable[[int], float | None],
    grows: bool,
) -> Callable[[int, bool], int]:
    """An ``aim`` at where the ``excess`` is 0, if it is nearly a straight line in the ``place``.

    Its slope is taken to be 1 until two probes give a better one. It is -1 unless it ``grows``.
    """
    known: list[tuple[float, float]] = []
    sign = 1 if grows else -1

    def aim(probe: int, held: bool) -> int:
        here, way = place(probe), -1 if held else 1
        step = 1.0
        if (found := excess(probe)) is not None:
            known.append((here, sign * found))
            step = -way * sign * found / _slope(known)
        longest = _TO_HEAVIER if way == sign else _TO_LIGHTER
        there = here + way * min(max(step, 0), longest)
        return indices.start + bisect.bisect_left(indices, there, key=place)

    return aim


def _slope(points: Sequence[tuple[float, float]]) -> float:
    (x0, y0), (x1, y1) = points[-2:][0], points[-1]
    return (y1 - y0) / (x1 - x0) if (y1 - y0) * (x1 - x0) > 0 else 1


def rounded_up(value: float, digits: int = 2) -> Decimal:
    return Context(digits, ROUND_CEILING).create_decimal(repr(value))
