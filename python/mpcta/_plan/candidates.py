"""The scenarios of one search, each judged once, and the answer that two neighbours make."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import NamedTuple

from .._result import Result
from .._scenario import Scenario
from .._support.chance import Chance
from .._support.messages import WAY_OUT, Kind, Message, refusal, setting
from .._support.words import counted
from . import laws
from .assessment import Assessment, undecided
from .target import Target

# A pilot has this share of the sample. It needs enough runs or slots to estimate its own error,
# and rejects a candidate only at a confidence that no search has enough candidates to strain.
_PILOT_SHARE = 64
_LEAST_PILOT = {"runs": 16, "slots": 10_000}
_PILOT_CONFIDENCE = 1 - 1e-9
_CERTAIN = Chance(1.0, 1.0, 1.0)


class Point(NamedTuple):
    """``meets`` is ``None`` if that is undecided, or if there are no laws but a ``refusal``."""

    meets: bool | None
    miss: Chance = _CERTAIN
    outage: Chance | None = None
    is_bound: bool = False
    refusal: Message | None = None
    is_pilot: bool = False


class Answer(NamedTuple):
    """A value that meets the target, and the next one, which is not shown to."""

    value: float
    point: Point
    neighbour: tuple[float, Point] | None = None
    is_bound: bool = False


class Candidates:
    """``build`` gives the scenario for a number of the ``noun`` that is sought."""

    def __init__(
        self, build: Callable[..., Scenario], noun: str, deadline: int, target: Target
    ) -> None:
        self.build, self.noun, self.deadline, self.target = build, noun, deadline, target
        self._points: dict[float, Point] = {}

    def __getitem__(self, value: float) -> Point:
        if value not in self._points and not self._fails_pilot(value):
            self.assess(value)
        return self._points[value]

    def meets(self, value: float) -> bool:
        return bool(self[value].meets)

    def jams(self, value: float) -> bool:
        """Whether the simulator finds this traffic unstable, or too slow to settle."""
        refused = self[value].refusal
        if self.target.sample is None or refused is None:
            return False
        return refused.kind is Kind.UNSTABLE or refused.advised("slots") is not None

    def assess(self, value: float) -> Assessment | None:
        """Judges ``value`` in full, and gives its laws if it has any."""
        try:
            found = Assessment(self.build(value), self.target, result=self._known(value))
        except ValueError as error:
            meets = False if isinstance(error, laws.UnstableError) else None
            self._points[value] = Point(meets, refusal=Message.of(error))
            return None
        at = self.deadline
        self._points[value] = Point(
            found.meets(at), found.miss(at), found.outage(), found.is_bound(at)
        )
        return found

    def _known(self, value: float) -> Result | None:
        """Its laws, if they came with those of another candidate."""
        return None

    def _fails_pilot(self, value: float) -> bool:
        """Whether a small part of the sample already shows far too many misses."""
        if self.target.sample is None:
            return False
        with contextlib.suppress(ValueError):  # The whole sample will give any refusal.
            scenario = self.build(value)
            whole = self.target.sample.size(scenario)
            size = max(whole // _PILOT_SHARE, _LEAST_PILOT[scenario._source._measure])
            if 4 * size > whole:  # It would save too little.
                return False
            laws.require_stable(scenario, self.target.threads)
            pilot = laws.simulated(scenario, self.target, size)
            if pilot.miss_ci(self.deadline, confidence=_PILOT_CONFIDENCE)[0] > self.target.miss:
                self._points[value] = Point(False, pilot._miss(self.deadline), is_pilot=True)
                return True
        return False

    def improved(self, guess: float, power: int, low: int, high: int) -> int:
        """A better guess, since the slots needed are nearly proportional to ``count ** power``."""
        for _ in range(3):
            count = min(max(round(guess), low), high)
            found = None if count in self._points else self.assess(count)
            if found is None or (needed := found.safe_deadline()) is None:
                break
            guess = count * ((self.deadline + 1) / (needed + 1)) ** power
        return count

    def _refusal(self, value: float) -> Message | None:
        """Why ``value`` could not be judged, and what would judge it."""
        point = self[value]
        if point.meets is not None or point.refusal is None:
            return None
        try:
            return laws.explained(point.refusal, self.build(value), self.target)
        except ValueError:  # No such scenario can be built.
            return point.refusal

    def require_within_limits(self, value: float, safe: str) -> None:
        """``safe`` meets the target, and ``value`` is the next above it."""
        if not self.jams(value) and (refused := self._refusal(value)) is not None:
            way = Message(", or ", refused.way_out()) if refused.way_out() else ""
            raise refusal(
                *(f"even {safe} can meet ", setting("deadline", self.deadline), ", but "),
                *(refused.reason(), WAY_OUT, "take that, which is safe", way),
            )

    def require_decided(self, value: float, safe: str = "") -> None:
        point = self[value]
        if (refused := self._refusal(value)) is not None:
            raise ValueError(refused)
        if point.meets is None:
            case = counted(value, self.noun)
            raise undecided(self.build(value), case, point.miss, self.target, safe)

    def answer(self, value: float, neighbour: float | None) -> Answer:
        if neighbour is not None and not (value and self.jams(neighbour)):
            self.require_decided(neighbour, counted(value, self.noun) if self.meets(value) else "")
        return self.safe_answer(value, neighbour)

    def safe_answer(self, value: float, neighbour: float | None) -> Answer:
        """The same, but a neighbour that was refused only makes the answer a bound."""
        point = self[value]
        if neighbour is None:
            return Answer(value, point, None, point.is_bound)
        other = self[neighbour]
        if other.is_pilot:
            self.assess(neighbour)
            other = self[neighbour]
        is_bound = point.is_bound or other.is_bound or other.meets is None
        return Answer(value, point, (neighbour, other), is_bound)
