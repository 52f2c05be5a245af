"""The greatest rate for a target: docs/methods/planning.md, "The greatest rate"."""

from __future__ import annotations

import math
from decimal import Context

from .._scenario import Stream, Traffic, Window
from .._support.chance import Chance
from .._support.words import number
from . import laws
from .assessment import NO_DEADLINE, Assessment, undecided
from .candidates import Answer, Candidates, Point
from .search import first_true
from .target import Target, require_plannable

EXACT_DIGITS, SIMULATED_DIGITS = 5, 3
_NEGLIGIBLE = 1e-6  # At a rate of this share of the allowed miss, every contender is alone.
_CLOSE_ENOUGH = 0.9  # An error that leaves this share of the allowed miss costs next to no rate.
_NEAR_REFUSAL = 0.99  # Analyses cost most just below a rate that is refused, so stop there.
# Shares of the stable rate. From the first, the deadline that a rate needs can be extrapolated.
# Past the second, long trees make each analysis dear, and none is made past the third.
_STRAIGHT, _DEAR, _CEILING = 0.75, 0.9, 0.99
_DEAR_PRECISION = 1e-3  # One or two analyses reach it.
_SHORT_WINDOW = 64  # So few slots keep trees cheap at any rate.
_NOBODY = Point(True, Chance(0.0, 0.0, 0.0))


def _crossing(pairs: list[tuple[float, float]], level: float) -> float:
    """Where the line through the last two pairs rises to ``level``."""
    if len(pairs) < 2:
        return math.nan
    (x0, y0), (x1, y1) = pairs[-2:]
    return x1 - (y1 - level) * (x1 - x0) / (y1 - y0) if (y1 - y0) * (x1 - x0) > 0 else math.nan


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

    def is_near_enough(self) -> bool:
        """Whether ``low`` will do, although the next rate was not tried."""
        return False

    def _is_refused(self) -> bool:
        return self.high < self.limit and self.points[self.high].refusal is not None

    def is_past_limits(self) -> bool:
        return self._is_refused() and self.low > _NEAR_REFUSAL * self.high

    def _next_place(self) -> float:
        secant = _crossing(self._excess, 0)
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


def _needed(found: Assessment) -> float:
    """The deadline at which the miss falls to the allowed one, interpolated between slots."""
    allowed = float(found.target.miss)
    slots = first_true(lambda slots: found.miss(slots).high <= allowed, 0, NO_DEADLINE, 0)
    before, after = found.miss(slots - 1).high if slots else 1, found.miss(slots).high
    return slots - (allowed - after) / (before - after) if after <= allowed < before else math.nan


class _LongTrees(_Search):
    """Near the stable rate, the deadline that a rate needs is nearly linear in its odds."""

    def __init__(self, points: Candidates, limit: float, digits: int) -> None:
        super().__init__(points, limit, digits)
        self._needs: list[tuple[float, float]] = []  # Odds, and the deadline needed.

    def record(self, rate: float) -> None:
        if (found := self.points.assess(rate)) is not None:
            self._needs.append((rate / (self.limit - rate), _needed(found)))
        super().record(rate)

    def _estimate(self) -> float:
        """The answer, if it is in the dear range; otherwise NaN, for which no comparison holds."""
        odds = _crossing(self._needs, self.points.deadline)
        is_dear = self.low > _STRAIGHT * self.limit and odds > _DEAR / (1 - _DEAR)
        return self.limit * min(odds / (1 + odds), _CEILING) if is_dear else math.nan

    def is_near_enough(self) -> bool:
        return self.low > (1 - _DEAR_PRECISION) * min(self._estimate(), self.high)

    def is_past_limits(self) -> bool:
        return super().is_past_limits() or (self._is_refused() and self._estimate() >= self.high)

    def _next_place(self) -> float:
        aim = (1 - _DEAR_PRECISION / 2) * self._estimate()
        return self._place(aim) if self.low < aim < self.high else super()._next_place()


def modest_rate(traffic: Traffic) -> float:
    """A sixth of the successes that the channels could hold is a load that trees carry."""
    return min(traffic.channels, traffic.roots * traffic.branching) * traffic.receiver.capacity / 6


def _require_decided(points: Candidates, low: float, high: float, limit: float) -> None:
    point, target = points[high], points.target
    if point.meets is not None:
        return
    if point.refusal is None:
        if target.sample or point.miss.low < _CLOSE_ENOUGH * target.miss:
            raise undecided(points.build(high), f"rate {number(high)}", point.miss, target)
    elif low < _CEILING * limit:
        points.require_within_limits(high, f"rate {number(low)}")


def greatest_rate(traffic: Traffic, deadline: int, target: Target) -> Answer:
    """``traffic`` gives everything but the rate."""
    limit = laws.known_stable_rate(traffic, target.threads)
    first = min(limit / 2, modest_rate(traffic))

    def build(rate: float) -> Traffic:
        return traffic._with(arrivals=Stream(rate))

    require_plannable(build(first), target)
    points = Candidates(build, "arrival", deadline, target)
    is_short = isinstance(traffic.access, Window) and traffic.access.slots <= _SHORT_WINDOW
    kind = _Search if target.sample or is_short or limit == math.inf else _LongTrees
    search = kind(points, limit, SIMULATED_DIGITS if target.sample else EXACT_DIGITS)
    rate = first = float(search.grid.create_decimal(repr(first)))
    while rate > _NEGLIGIBLE * target.miss:
        search.record(rate)
        low, high, point = search.low, search.high, points[rate]
        if low == 0 and point.meets is None and point.refusal is None:
            _require_decided(points, low, high, limit)
        if low and search.after(low) >= high:
            break
        if search.is_near_enough():
            return Answer(low, points[low], is_bound=True)
        if search.is_past_limits():
            break
        rate = search.next_rate()
    low, high = search.low, search.high
    if high == limit:
        return Answer(low, points[low])
    if low == 0 and points[high].refusal is not None:
        points.require_decided(first)  # Its advice suits a rate that is worth having.
        points.require_decided(high)
    _require_decided(points, low, high, limit)
    return points.safe_answer(low, high) if low else Answer(0.0, _NOBODY, (high, points[high]))
