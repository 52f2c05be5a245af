"""Whether one scenario meets a target: docs/methods/planning.md, "The judge".

The chance of a miss comes with a range that holds it. The judge adds effort until that range is on
one side of the allowed miss, or is so near it that the case is too close to call.
"""

from __future__ import annotations

import enum
import math
from typing import NamedTuple

from .._scenario import Scenario
from .._support.chance import Chance
from .._support.messages import Kind, Message
from . import proofs
from .laws import Analysis, Laws, analyzed, steps
from .search import first_true
from .target import NO_DEADLINE, Target, log_of


class Verdict(enum.Enum):
    MEETS = enum.auto()
    FAILS = enum.auto()
    UNDECIDED = enum.auto()  # Too close to call, or past what the method can tell.
    REFUSED = enum.auto()


class Judge:
    """Holds the laws of ``scenario``, as one of ``trees`` that share a burst. It may refuse."""

    laws: Laws

    def __init__(
        self, scenario: Scenario, target: Target, analysis: Analysis = analyzed, trees: int = 1
    ) -> None:
        self.scenario, self.target, self._trees = scenario, target, trees
        each = target._replace(miss=target.miss / trees) if target.burst else target
        self._steps = steps(scenario, each, analysis)
        self._can_pass = False
        self._refine()

    def _refine(self) -> bool:
        """Takes the next step, if there is one."""
        while self._steps:
            step = self._steps.pop(0)
            try:
                self.laws = Laws(self.scenario, step, self.target.burst, self._trees)
            except ValueError:
                if step.screens:
                    continue
                if not self._can_pass:
                    raise
                break
            self._can_pass = not step.screens
            if self.laws.work_ran_out:
                self._steps.clear()
            return True
        self._steps.clear()
        return False

    def finish_screening(self) -> Judge:
        if not self._can_pass:
            self._refine()
        return self

    def verdict(self, deadline: int) -> Verdict:
        target = self.target
        while True:
            miss = self.laws.miss(deadline)
            if miss.low > target.miss:
                return Verdict.FAILS
            if self._can_pass and miss.high <= target.miss:
                return Verdict.MEETS
            if not target.sample and proofs.is_tie(self.scenario, deadline, miss, target.miss):
                return Verdict.MEETS
            if (target.chooses_effort and is_close(miss, target)) or not self._refine():
                return Verdict.UNDECIDED

    def safe_deadline(self) -> int | None:
        """The least that is shown to be met; ``None`` if there is none."""

        def meets(deadline: int) -> bool:
            return self.verdict(deadline) is Verdict.MEETS

        return first_true(meets, 0, NO_DEADLINE, 0) if meets(NO_DEADLINE) else None

    def excess(self) -> float:
        """How far it is from the target, as a logarithm that is positive if it fails.

        It is that of the deadline needed over the one given, or of the outage over the allowed miss
        if that is more. Both change smoothly where the miss itself is all but 0 or 1.
        """
        given, limit = self.target.deadline, log_of(self.target.miss)

        def log_miss(deadline: int) -> float:
            return log_of(self.laws.miss(deadline).value) if deadline >= 0 else 0

        if (outage := log_miss(NO_DEADLINE) - limit) >= 0:
            return outage
        slots = first_true(lambda slots: log_miss(slots) <= limit, 0, NO_DEADLINE, 0)
        # Between slots it follows the slope at the given deadline, and so has no kink there.
        near = min(max(given, slots - 1), slots)
        fall = (log_miss(near - 1) - log_miss(near + 1)) / 2
        needed = near + min(max((log_miss(near) - limit) / fall, -1), 1) if fall > 0 else slots
        return max(math.log((needed + 2) / (given + 2)), outage)


def is_close(miss: Chance | None, target: Target) -> bool:
    allowed, margin = float(target.miss), target.closeness * float(target.miss)
    return miss is not None and allowed - margin <= miss.low and miss.high <= allowed + margin


class Finding(NamedTuple):
    """What the judge found of one candidate. Without a ``miss``, there is a ``refusal``."""

    verdict: Verdict
    miss: Chance | None = None
    outage: Chance | None = None
    is_bound: bool = False
    refusal: Message | None = None
    excess: float | None = None
    is_rough: bool = False  # It fails by a proof or by a screening sample.

    @classmethod
    def of_refusal(cls, refused: Message, target: Target) -> Finding:
        if target.sample and refused.advised("slots"):  # It is too slow to settle.
            return cls(Verdict.UNDECIDED, refusal=refused)
        is_unstable = refused.kind is Kind.UNSTABLE
        return cls(Verdict.FAILS if is_unstable else Verdict.REFUSED, refusal=refused)


def judged(
    scenario: Scenario, target: Target, analysis: Analysis = analyzed, in_full: bool = False
) -> Finding:
    """With ``in_full``, a candidate that plainly fails still gets its true chance of a miss."""
    if target.sample and proofs.never_misses(scenario):
        nothing = Chance(0.0, 0.0, 0.0)
        return Finding(Verdict.MEETS, nothing, nothing if scenario._can_give_up else None)
    least = proofs.least_miss(scenario, target)
    proved = Finding(Verdict.FAILS, Chance(least, least, 1.0), is_rough=True)
    if least > target.miss and not in_full:
        return proved
    try:
        judge = Judge(scenario, target, analysis)
        verdict = (judge.finish_screening() if in_full else judge).verdict(target.deadline)
    except ValueError as error:
        found = Finding.of_refusal(Message.of(error), target)
        return proved if least > target.miss and found.verdict is not Verdict.FAILS else found
    laws, at = judge.laws, target.deadline
    figures = laws.miss(at), laws.outage(), laws.is_bound(at)
    return Finding(verdict, *figures, excess=judge.excess(), is_rough=laws.step.screens)
