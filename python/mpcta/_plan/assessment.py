"""Whether one scenario meets a target: docs/methods/planning.md, "How one candidate is judged".

The chance of a miss comes with a range that holds it. The target is met if the whole range is at or
below the allowed miss.
"""

from __future__ import annotations

import math
from fractions import Fraction

from .. import _core
from .._distribution import Distribution
from .._result import Result
from .._sampled import SampledDistribution
from .._scenario import Scenario
from .._support.chance import Chance, bound_text, chance_text
from .._support.messages import WAY_OUT, Message, refusal
from .._support.words import counted
from . import laws, proofs
from .search import first_true, rounded_up
from .target import CAUTION, CONFIDENCE, Target, size_advice

NO_DEADLINE = _core.largest_count - 1  # Past the end of any law.
_MOST_TIE_CHOICES = 400  # Past so many, one way to choose is rarer than any error, 2^-400.


def _tail(law: Distribution, value: int, confidence: float = CONFIDENCE) -> Chance:
    if isinstance(law, SampledDistribution):
        return Chance(law.sf(value), *law.sf_ci(value, confidence))
    return Chance.within(law.sf(value), law.error)


def _any_of(*chances: Chance, each: float = 1) -> Chance:
    """An upper bound on the chance that any of them happens, when there are ``each`` of each."""
    return Chance(*(min(each * sum(ends), 1.0) for ends in zip(*chances, strict=True)))


class Assessment:
    """The chance that ``scenario`` misses a deadline, as one of ``trees`` that share a burst."""

    def __init__(
        self, scenario: Scenario, target: Target, trees: int = 1, result: Result | None = None
    ) -> None:
        self.scenario, self.target, self.trees = scenario, target, trees
        self._can_refine, self._tolerance = target.sample is None, math.inf
        laws.require_stable(scenario, target.threads)
        self._compute(laws.first_tolerance(scenario, target), result)

    def _laws(self, scenario: Scenario, tolerance: float) -> Result:
        if self.target.sample:
            return laws.simulated(scenario, self.target)
        return laws.analyzed(scenario, self.target, tolerance, self._tolerance)

    def _compute(self, tolerance: float, known: Result | None = None) -> None:
        scenario, attempts = self.scenario, self.scenario.max_attempts
        self._result = known or self._laws(scenario, tolerance)
        self._levels: Distribution | None = None
        if self.target.burst and attempts is not None and attempts < NO_DEADLINE:
            # On unlimited channels the length counts the levels that the burst needs.
            wide = scenario._with(channels=math.inf, max_attempts=attempts + 1, order="breadth")
            try:
                self._levels = self._laws(wide, tolerance).length
            except ValueError:
                self._levels = None
        self._tolerance = self._result.tolerance or tolerance

    def _refine(self) -> bool:
        """Computes the laws once more, to 13 digits of the allowed miss or as near as they go."""
        if not self._can_refine:
            return False
        self._can_refine = False
        try:
            self._compute(min(float(self.target.miss), 1e-5) * laws.TOLERANCE or math.ulp(0))
        except ValueError:
            return False
        return True

    def outage(self) -> Chance | None:
        """The share of contenders that give up, if any can."""
        return self._result._outage() if self.scenario._can_give_up else None

    def miss(self, deadline: int) -> Chance:
        """The chance of a miss, or where ``is_bound`` an upper bound on it."""
        if self.target.burst:
            return _any_of(self._burst_miss(deadline), each=self.trees)
        if self.target.sample and not self.scenario._source._mean:
            return Chance(0.0, 0.0, 0.0)  # Nobody arrives.
        return self._result._miss(deadline)

    def _may_give_up_by(self, deadline: int) -> bool:
        return deadline + 1 >= (self.scenario.max_attempts or math.inf)

    def _burst_miss(self, deadline: int) -> Chance:
        """The chance that the tree runs late, or that anybody in it gives up."""
        length, attempts = self._result.length, self.scenario.max_attempts
        if attempts is None or not self._may_give_up_by(deadline):
            return _tail(length, deadline + 1)
        confidence = (1 + CONFIDENCE) / 2  # Two intervals are added.
        if self._levels is not None:
            any_outage = _tail(self._levels, attempts, confidence)
        else:
            any_outage = _any_of(self._result._outage(), each=self.scenario._source._mean)
        late_or_outage = _any_of(_tail(length, deadline + 1, confidence), any_outage)
        # A tree of fewer slots than attempts is neither late nor has an outage.
        return Chance(*map(min, late_or_outage, _tail(length, attempts - 1, confidence)))

    def is_bound(self, deadline: int) -> bool:
        """Whether the chance that someone in the burst misses may be less than ``miss``."""
        tree = self.scenario
        if not (self.target.burst and proofs.is_one_tree(tree)):
            return False
        # On unlimited channels, a tree that may give up by the deadline is never late.
        adds_chances = self._may_give_up_by(deadline) and (
            tree.channels != math.inf or self._levels is None
        )
        return self.trees > 1 or adds_chances or not proofs.ends_in_success(tree)

    def meets(self, deadline: int) -> bool | None:
        """``None`` if the error, or a sample too small to pass, leaves it undecided."""
        miss = self.miss(deadline)
        if miss.high <= self.target.miss:
            return True
        if miss.low > self.target.miss:
            return False
        if self.target.sample:
            return False if miss.value > 0 else None
        if self._is_tie(deadline, miss):
            return True
        return self.meets(deadline) if self._refine() else None

    def _is_tie(self, deadline: int, miss: Chance) -> bool:
        """Whether the chance equals the target, as 1/4 does for two contenders and two slots.

        The chance is a multiple of one over the number of ways to choose up to the deadline. If the
        target is too, and the range is narrower than that step, then they are the same multiple.
        """
        tree = self.scenario
        if not (proofs.is_one_tree(tree) and proofs.has_equal_choices(tree)):
            return False
        fewest, contenders = tree._source._range()
        levels = min(deadline, (tree.max_attempts or NO_DEADLINE) - 1)
        if fewest != contenders or max(fewest, 1) * levels > _MOST_TIE_CHOICES:
            return False
        ways: int = (tree.roots * tree.branching**levels) ** min(fewest, _MOST_TIE_CHOICES)
        width = Fraction(miss.high) - Fraction(miss.low)
        return (self.target.miss * ways).denominator == 1 and width * ways < 1

    def safe_deadline(self) -> int | None:
        """The least that is met for certain; ``None`` if there is none."""
        if not self.meets(NO_DEADLINE):
            return None
        return first_true(lambda slots: bool(self.meets(slots)), 0, NO_DEADLINE, 0)

    def shortest_deadline(self) -> int | None:
        """``safe_deadline``, refused if the next shorter one is undecided."""
        safe = self.safe_deadline()
        shorter = NO_DEADLINE if safe is None else safe - 1
        if shorter >= 0 and self.meets(shorter) is None:
            case = "any deadline" if safe is None else counted(shorter, "slot")
            raise undecided(self.scenario, case, self.miss(shorter), self.target)
        return safe


def undecided(
    scenario: Scenario, case: str, miss: Chance, target: Target, safe: str = ""
) -> ValueError:
    """``safe`` is a case that meets the target."""
    if target.sample:
        chance = f"{chance_text(miss, sampled=True)}, and {CAUTION} decides"
        # With no miss seen the interval narrows as the sample grows, and otherwise as its root.
        excess = (miss.high - miss.value) / (float(target.miss) - miss.value)
        growth = 2 * (excess**2 if miss.value else excess)
        advice = size_advice(scenario, growth * target.sample.size(scenario))
    else:
        chance = f"{miss.value:.9g} give or take {bound_text(miss.high - miss.value)}"
        way, allowed = "change it a little", Fraction(rounded_up(miss.high))
        if miss.low == 0:  # Three more digits leave the neighbours of an answer clear of the error.
            way, allowed = (
                "ask for fewer nines",
                Fraction(10) ** math.ceil(math.log10(miss.high) + 3),
            )
        allowed = min(allowed, Fraction(99, 100))
        advice = Message(f"{way}, as in ", Target(allowed).reliability())
    return refusal(
        *(target.reliability(), f" cannot be decided for {case}, "),
        *(f"where the chance of a miss is {chance}", WAY_OUT, advice),
        f", or take {safe}, which is safe" if safe else "",
    )
