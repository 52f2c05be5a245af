"""What to change when a target is out of reach. Each change is tried before it is offered."""

from __future__ import annotations

import contextlib
import math
from typing import Any, NamedTuple

from .. import _core
from .._scenario import Scenario, Window
from .._support.chance import Chance, chance_text, share_text
from .._support.messages import Message, Part, Setting, joined, setting
from .._support.words import counted
from . import proofs, refusals
from .judge import Judge, Verdict, judged
from .search import first_true, rounded_up
from .target import NO_DEADLINE, Sample, Target

_STEPS_TO_DOUBLE = 8  # Advised roots are within a tenth of the fewest that would do.
_WINDOW_STEPS = range(1, 6)  # A window that is too short is doubled up to five times.
_MOST_ATTEMPTS = 1000  # Enough for any target, unless nine packets in ten are lost.
_SIMULATED_ROOTS_EACH = 100  # A simulation pays for idle roots, so it tries so many a contender.


class Shortfall(NamedTuple):
    """Why a scenario fails its target, and ``use a or b``, each of which meets it."""

    reason: Message
    ways: Message
    miss: float = 1.0
    shortest_deadline: int | None = None


def _verdict(scenario: Scenario, target: Target, **changes: Any) -> Verdict:
    with contextlib.suppress(ValueError):
        return judged(scenario._with(**changes), target).verdict
    return Verdict.REFUSED


def _safe_deadline(scenario: Scenario, target: Target) -> int | None:
    with contextlib.suppress(ValueError):
        return Judge(scenario, target._replace(deadline=NO_DEADLINE)).safe_deadline()
    return None


def _more_roots(scenario: Scenario, target: Target) -> Part | None:
    most = min(scenario.channels, _core.largest_count)
    if target.sample:
        most = min(most, math.ceil(_SIMULATED_ROOTS_EACH * (scenario._source._mean + 1)))
    if most <= scenario.roots:
        return None

    def roots(step: int) -> int:
        count = math.ceil(scenario.roots * 2 ** (step / _STEPS_TO_DOUBLE))
        return int(min(int(rounded_up(count)), most))

    def verdict(step: int) -> Verdict:
        return _verdict(scenario, target, roots=roots(step))

    last = math.ceil(_STEPS_TO_DOUBLE * math.log2(most / scenario.roots))
    step = first_true(lambda step: verdict(step) in (Verdict.MEETS, Verdict.REFUSED), 1, last, 1)
    return setting("roots", roots(step)) if verdict(step) is Verdict.MEETS else None


def _with_deadline(way: Setting, needed: int, target: Target) -> Part:
    return Message(way, " with ", setting("deadline", needed)) if needed > target.deadline else way


def _longer_window(scenario: Scenario, target: Target) -> Part | None:
    """The first that meets the deadline, or else the one that comes nearest."""
    needs: dict[float, int] = {}
    if isinstance(access := proofs.access_of(scenario), Window):
        for slots in (access.slots * 2**step for step in _WINDOW_STEPS):
            with contextlib.suppress(ValueError):
                longer = scenario._with(access=Window(slots))
                if (needed := _safe_deadline(longer, target)) is not None:
                    needs[slots] = max(needed, target.deadline)
            if needs.get(slots) == target.deadline:
                break
    best = min(needs, key=needs.__getitem__, default=None)
    return None if best is None else _with_deadline(setting("window", best), needs[best], target)


def _more_attempts(scenario: Scenario, target: Target) -> Part | None:
    def shortest(attempts: int) -> int | None:
        return _safe_deadline(scenario._with(max_attempts=attempts), target)

    fewest = (scenario.max_attempts or 0) + 1
    most = fewest + _MOST_ATTEMPTS
    attempts = first_true(lambda count: shortest(count) is not None, fewest, most, fewest)
    if (needed := shortest(attempts)) is None:
        return None
    return _with_deadline(setting("max_attempts", attempts), needed, target)


def _reason(judge: Judge, miss: Chance, shortest: int | None) -> Message:
    def text(chance: Chance) -> str:
        return (
            f"about {share_text(chance.value, 2)}" if judge.target.sample else chance_text(chance)
        )

    start, outage = f"the chance of a miss is {text(miss)}; ", judge.laws.outage()
    if shortest is not None:
        can = f"the shortest deadline that can be met is {counted(shortest, 'slot')}"
        return Message(start, can, f", with outage {text(outage)}" if outage else "")
    if (floor := judge.laws.miss(NO_DEADLINE)).low <= judge.target.miss:
        return Message(start, "the error is too large to say which deadline can be met")
    return Message(start, f"outage alone is {text(floor)}, so raise ", Setting("max_attempts"))


def shortfall(scenario: Scenario, target: Target, simulates: bool = False) -> Shortfall:
    """If the plan must be simulated, as ``simulates`` says, the ways name that too."""
    also: Part = ""
    if simulates and not target.sample:
        also = Message(" with ", refusals.by_simulation(scenario, target))
        target = target._replace(sample=Sample(None, None, 0))
    # The next plan may have another seed, so a change that is simulated must have room to spare.
    safer = target._replace(miss=target.miss / 2) if target.chooses_effort else target
    try:
        judge = Judge(scenario, target._replace(deadline=NO_DEADLINE))
        shortest = judge.safe_deadline()
    except ValueError as error:
        found = Shortfall(refusals.in_words(Message.of(error)), Message())
        first = _longer_window(scenario, safer)
    else:
        miss = judge.laws.miss(target.deadline)
        found = Shortfall(_reason(judge, miss, shortest), Message(), miss.value, shortest)
        needed = shortest if safer is target else shortest and _safe_deadline(scenario, safer)
        first = None if needed is None else setting("deadline", needed)
        if needed is None and scenario._can_give_up:
            first = _more_attempts(scenario, safer)
    ways = [Message(way, also) for way in (first, _more_roots(scenario, safer)) if way is not None]
    return found._replace(ways=Message("use ", joined(" or ", ways))) if ways else found
