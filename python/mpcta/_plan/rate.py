"""The greatest rate for a target: docs/planning.md, "The greatest rate"."""

from __future__ import annotations

import math
from decimal import Context

from .._support.chance import Chance
from .._support.words import number
from .._tree import Stream, Traffic
from . import laws
from .assessment import undecided
from .candidates import Answer, Candidates, Point
from .target import Target, require_plannable

EXACT_DIGITS, SIMULATED_DIGITS = 5, 3
_NEGLIGIBLE = 1e-6  # At a rate of this share of the allowed miss, every contender is alone.
_CLOSE_ENOUGH = 0.9  # An error that leaves this share of the allowed miss costs next to no rate.
_NEAR_REFUSAL = 0.99  # Analyses cost most just below a rate that is refused, so stop there.
_NOBODY = Point(True, Chance(0.0, 0.0, 0.0))


class _Search:
    """The secant method, on a scale where the logarithm of the miss is nearly a straight line.

    The scale is the logarithm of the odds of the rate against its stable limit.
    """

    def __init__(self, points: Candidates, limit: float, digits: int) -> None:
        self.points, self.limit, self.grid = points, limit, Context(digits)
        self.low, self.high = 0.0, limit  # The greatest that meets, and the least that does not.
        self._excess: list[tuple[float, float]] = []  # Place, and log(miss / allowed).
        self._widths = [math.inf] * 3

    def _place(self, rate: float) -> float:
        return math.log(rate) - math.log1p(-rate / self.limit)

    def _rate(self, place: float) -> float:
        return 1 / (math.exp(-place) + 1 / self.limit)

    def after(self, rate: float) -> float:
        return float(self.grid.next_plus(self.grid.create_decimal(repr(rate))))

    def _secant(self) -> float:
        if len(self._excess) < 2:
            return math.nan
        (x0, y0), (x1, y1) = self._excess[-2:]
        return x1 - y1 * (x1 - x0) / (y1 - y0) if (y1 - y0) * (x1 - x0) > 0 else math.nan

    def _next_place(self) -> float:
        secant = self._secant()
        if self.low == 0:  # Low rates are cheap, so step down boldly.
            high = self._place(self.high)
            return max(secant, high - 5) if secant < high else high - 1
        low = self._place(self.low)
        if self.high == self.limit:  # High rates are not.
            return min(secant, low + 1) if secant > low else low + 1
        high = self._place(self.high)
        self._widths.append(high - low)
        is_slow = self._widths[-1] > self._widths[-4] / 2
        return secant if low < secant < high and not is_slow else (low + high) / 2

    def next_rate(self) -> float:
        """The next on the grid to try, strictly between ``low`` and ``high``."""
        rate = self.grid.create_decimal(repr(self._rate(self._next_place())))
        below_high = self.grid.next_minus(self.grid.create_decimal(repr(self.high)))
        return max(float(min(rate, below_high)), self.after(self.low) if self.low else 0)

    def record(self, rate: float) -> None:
        point = self.points[rate]
        self.low, self.high = (rate, self.high) if point.meets else (self.low, rate)
        if point.refusal is None and point.miss.low > 0 and point.miss.high < 1:
            excess = math.log(point.miss.high / self.points.target.miss)
            self._excess.append((self._place(rate), excess))


def _require_decided(points: Candidates, low: float, high: float) -> None:
    point, target = points[high], points.target
    if point.meets is not None:
        return
    if point.refusal is None:
        if target.sample or point.miss.low < _CLOSE_ENOUGH * target.miss:
            raise undecided(points.build(high), f"rate {number(high)}", point.miss, target)
    elif not target.sample:  # A simulation is refused when it jams, which is no pass.
        points.require_within_limits(high, f"rate {number(low)}")


def greatest_rate(traffic: Traffic, deadline: int, target: Target) -> Answer:
    """``traffic`` gives everything but the rate."""
    limit = laws.known_stable_rate(traffic, target.threads)
    # A third of the successes that the channels could hold is a load that trees carry.
    nodes = min(traffic.channels, traffic.roots * traffic.branching) * traffic.receiver.capacity
    first = min(limit / 2, nodes / 6)

    def build(rate: float) -> Traffic:
        return traffic._with(arrivals=Stream(rate))

    require_plannable(build(first), target)
    points = Candidates(build, "arrival", deadline, target)
    search = _Search(points, limit, SIMULATED_DIGITS if target.sample else EXACT_DIGITS)
    rate = first = float(search.grid.create_decimal(repr(first)))
    while rate > _NEGLIGIBLE * target.miss:
        search.record(rate)
        low, high, point = search.low, search.high, points[rate]
        if low == 0 and point.meets is None and point.refusal is None:
            _require_decided(points, low, high)
        if low and search.after(low) >= high:
            break
        if high < limit and points[high].refusal is not None and low > _NEAR_REFUSAL * high:
            break
        rate = search.next_rate()
    low, high = search.low, search.high
    if high == limit:
        return Answer(low, points[low])
    if low == 0 and points[high].refusal is not None:
        points.require_decided(first)  # Its advice suits a rate that is worth having.
        points.require_decided(high)
    _require_decided(points, low, high)
    return points.safe_answer(low, high) if low else Answer(0.0, _NOBODY, (high, points[high]))
