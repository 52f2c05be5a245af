"""What to change when a target is out of reach. Each change is tried before it is offered."""

from __future__ import annotations

import math
from typing import Any

from .. import _core
from .._scenario import Scenario, Window
from .._support.chance import chance_text
from .._support.messages import WAY_OUT, Message, Part, Setting, setting
from .._support.words import counted
from .assessment import NO_DEADLINE, Assessment
from .candidates import Candidates
from .search import first_true, rounded_up
from .target import Target

_STEPS_TO_DOUBLE = 8  # Advised roots are within a tenth of the fewest that would do.
_WINDOW_STEPS = range(1, 6)  # A window that is too short is doubled up to five times.
_MOST_ATTEMPTS = 1000  # Enough for any target, unless nine packets in ten are lost.
_SIMULATED_ROOTS_EACH = 100  # A simulation pays for idle roots, so it tries so many a contender.


def _meets(scenario: Scenario, deadline: int, target: Target, **changes: Any) -> bool | None:
    """``None`` past the limits of the method."""
    point = Candidates(lambda _: scenario._with(**changes), "", deadline, target)[0]
    return None if point.meets is None and point.refusal else bool(point.meets)


def _more_roots(scenario: Scenario, deadline: int, target: Target) -> int | None:
    most = min(scenario.channels, _core.largest_count)
    if target.sample:
        most = min(most, math.ceil(_SIMULATED_ROOTS_EACH * (scenario._source._mean + 1)))
    if most <= scenario.roots:
        return None

    def roots(step: int) -> int:
        count = math.ceil(scenario.roots * 2 ** (step / _STEPS_TO_DOUBLE))
        return int(min(int(rounded_up(count)), most))

    def meets(step: int) -> bool | None:
        return _meets(scenario, deadline, target, roots=roots(step))

    last = math.ceil(_STEPS_TO_DOUBLE * math.log2(most / scenario.roots))
    step = first_true(lambda step: meets(step) is not False, 1, last, 1, _STEPS_TO_DOUBLE)
    return roots(step) if meets(step) else None


def _longer_window(scenario: Scenario, deadline: int, target: Target) -> float | None:
    access = getattr(scenario, "access", None)
    longer = (
        [access.slots * 2**step for step in _WINDOW_STEPS] if isinstance(access, Window) else []
    )
    return next(
        (one for one in longer if _meets(scenario, deadline, target, access=Window(one))), None
    )


def _more_attempts(scenario: Scenario, deadline: int, target: Target) -> Message | None:
    def shortest(attempts: int) -> int | None:
        try:
            return Assessment(scenario._with(max_attempts=attempts), target).safe_deadline()
        except ValueError:
            return None

    fewest = (scenario.max_attempts or 0) + 1
    most = fewest + _MOST_ATTEMPTS
    attempts = first_true(lambda count: shortest(count) is not None, fewest, most, fewest)
    if (needed := shortest(attempts)) is None:
        return None
    later = Message(" with ", setting("deadline", needed)) if needed > deadline else ""
    return Message(setting("max_attempts", attempts), later)


def remedies(
    scenario: Scenario, found: Assessment | None, deadline: int, target: Target
) -> Message:
    """``use a or b``, each of which makes ``scenario`` meet the target; or nothing.

    ``found`` has its laws, unless it is unstable.
    """
    ways: list[Part | None] = []
    if found is not None and (shortest := found.safe_deadline()) is not None:
        ways.append(setting("deadline", shortest))
    elif found is not None and scenario._can_give_up:
        ways.append(_more_attempts(scenario, deadline, target))
    elif found is None and (window := _longer_window(scenario, deadline, target)) is not None:
        ways.append(setting("window", window))
    if (roots := _more_roots(scenario, deadline, target)) is not None:
        ways.append(setting("roots", roots))
    parts = [part for way in ways if way is not None for part in (" or ", way)]
    return Message("use ", *parts[1:]) if parts else Message()


def shortfall(found: Assessment, deadline: int) -> Message:
    """The chance of a miss, and what stands in the way."""
    sampled, outage = found.target.sample is not None, found.outage()
    text = f"the chance of a miss is {chance_text(found.miss(deadline), sampled)}; "
    floor = found.miss(NO_DEADLINE)
    if (shortest := found.safe_deadline()) is not None:
        text += f"the shortest deadline that can be met is {counted(shortest, 'slot')}"
        return Message(text, f", with outage {chance_text(outage, sampled)}" if outage else "")
    if floor.low <= found.target.miss:
        return Message(text, "the error is too large to say which deadline can be met")
    return Message(
        text, f"outage alone is {chance_text(floor, sampled)}, so raise ", Setting("max_attempts")
    )


def with_way_out(reason: Message, way: Message) -> Message:
    return Message(reason, WAY_OUT, way) if way else reason
