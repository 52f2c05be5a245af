"""A candidate's chance of a miss, by analysis or by simulation, with ever more effort.

docs/methods/planning.md, "The judge", lists the efforts.
"""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import math
from collections.abc import Callable
from typing import NamedTuple

from .. import _core
from .._analyze import analyze, analyze_stream
from .._distribution import Distribution
from .._result import Result, Simulation
from .._sampled import SampledDistribution
from .._scenario import Scenario, Traffic, Tree
from .._simulate import Effort, sample
from .._support.chance import Chance
from .._support.execution import execution
from .._support.messages import Message
from . import proofs
from .target import LEAST_SIMULATED_MISS, NO_DEADLINE, Target

TOLERANCE = 1e-13  # The finest that the exact method meets for every plain tree.
_ROUGH_TAILS = (0.1, 1e-3)  # Plain samples reach these, and reject most candidates.
_PRECISIONS = (0.3, 0.15, 0.08, 0.04, 0.02, 0.01, 0.005)  # Each takes four times the work.
# A screening sample needs enough runs or slots to estimate its own error. It rejects only at a
# confidence that no search has enough candidates to strain.
_SCREENING_SHARE, _LEAST_SCREENING = 64, {"runs": 16, "slots": 10_000}
_SCREENING_CONFIDENCE = 1 - 1e-9

Analysis = Callable[[Scenario, float, Target], Result]


class Step(NamedTuple):
    """One effort. A step that only ``screens`` may reject a candidate, but not pass it."""

    run: Callable[[Scenario], Result]
    confidence: float = 1
    screens: bool = False


def analyzed(scenario: Scenario, tolerance: float, target: Target) -> Result:
    return analyze(scenario, tolerance=tolerance, threads=target.threads, progress=target.watch)


def analysis_of_rates() -> Analysis:
    """For streams that differ only in their rates. They share most of their trees."""
    known = _core.KnownTrees()

    def analysis(scenario: Scenario, tolerance: float, target: Target) -> Result:
        assert isinstance(scenario, Traffic)
        return analyze_stream(scenario, tolerance, known, target.threads, target.watch)

    return analysis


def _to_best(analysis: Analysis, target: Target, tolerance: float, scenario: Scenario) -> Result:
    """To ``tolerance``, or to the best that the engine offers."""
    try:
        return analysis(scenario, tolerance, target)
    except ValueError as error:
        if (best := Message.of(error).advised("tolerance") or 0) <= tolerance:
            raise
    return _to_best(analysis, target, best, scenario)


def _simulated(target: Target, size: Effort, scenario: Scenario) -> Simulation:
    assert target.sample is not None
    short = proofs.cut_short(scenario, target.deadline)

    def rare(tail: float, precision: float) -> _core.RareTail:
        return _core.RareTail.of_miss(tail, precision, target.burst)

    found = sample(short, size, target.sample.seed, target.threads, target.watch, rare)
    is_uncut = short is not scenario and found.outage == 0 and isinstance(size, int)
    return dataclasses.replace(found, tree=scenario) if is_uncut else found


def steps(scenario: Scenario, target: Target, analysis: Analysis = analyzed) -> list[Step]:
    allowed, plan = float(target.miss), target.sample
    if plan is None:
        # A stream costs more with each digit, so it starts with four of the allowed miss.
        first = [] if isinstance(scenario, Tree) else [allowed * 1e-4, allowed * 1e-7]
        finest = min(allowed, 1e-5) * TOLERANCE or math.ulp(0)
        tolerances = [*(one for one in first if one > TOLERANCE), TOLERANCE, finest]
        return [Step(functools.partial(_to_best, analysis, target, one)) for one in tolerances]

    def step(size: Effort, confidence: float = plan.confidence, screens: bool = False) -> Step:
        return Step(functools.partial(_simulated, target, size), confidence, screens)

    if plan.is_fixed:
        whole = plan.size(scenario)
        part = max(whole // _SCREENING_SHARE, _LEAST_SCREENING[scenario._source._measure])
        return [step(part, _SCREENING_CONFIDENCE, True)] * (4 * part <= whole) + [step(whole)]
    # At the first precision, a bound on a tail that was never seen must have room to pass.
    rough, half = _PRECISIONS[0], max(allowed / 2, float(LEAST_SIMULATED_MISS))
    sizes = [(tail, rough) for tail in (*_ROUGH_TAILS, half) if tail == half or tail > 4 * half]
    return [step(size) for size in (*sizes, *((allowed, one) for one in _PRECISIONS[1:]))]


def stable_rate(traffic: Scenario, threads: int | None) -> float | None:
    """``None`` where no exact method gives it."""
    with contextlib.suppress(ValueError), execution(threads, False) as settings:
        return traffic._stable_rate(settings)
    return None


def _tail(law: Distribution, value: int, confidence: float) -> Chance:
    if isinstance(law, SampledDistribution):
        return Chance(law.sf(value), *law.sf_ci(value, confidence))
    return Chance.within(law.sf(value), law.error)


def _any_of(*chances: Chance, each: float = 1) -> Chance:
    """An upper bound on the chance that any of them happens, when there are ``each`` of each."""
    return Chance(*(min(each * sum(ends), 1.0) for ends in zip(*chances, strict=True)))


class Laws:
    """What one step finds for ``scenario``, as one of ``trees`` that share a burst."""

    def __init__(self, scenario: Scenario, step: Step, burst: bool, trees: int = 1) -> None:
        self.scenario, self.step, self._burst, self._trees = scenario, step, burst, trees
        self._result = step.run(scenario)
        self._levels: Distribution | None = None
        attempts = scenario.max_attempts or NO_DEADLINE
        if burst and attempts < NO_DEADLINE and scenario.receiver.grants is None:
            # On unlimited channels the length counts the levels that the burst needs.
            wide = scenario._with(
                channels=math.inf, max_attempts=attempts + 1, order="breadth", feedback_delay=0
            )
            with contextlib.suppress(ValueError):
                self._levels = step.run(wide).length

    @property
    def work_ran_out(self) -> bool:
        found = self._result
        return isinstance(found, Simulation) and (found.reached or 0) > (found.tail or 0)

    def outage(self) -> Chance | None:
        """The share of contenders that give up, if any can."""
        return self._result._outage() if self.scenario._can_give_up else None

    def miss(self, deadline: int) -> Chance:
        """The chance of a miss, or where ``is_bound`` an upper bound on it."""
        if self._burst:
            return _any_of(self._burst_miss(deadline), each=self._trees)
        if not isinstance(found := self._result, Simulation):
            return found._miss(deadline)
        if not self.scenario._source._mean:
            return Chance(0.0, 0.0, 0.0)  # Nobody arrives.
        interval = found.miss_ci(deadline, confidence=self.step.confidence)
        return Chance(found._miss(deadline).value, *interval)

    def _may_give_up_by(self, deadline: int) -> bool:
        return deadline + 1 >= (self.scenario.max_attempts or math.inf)

    def _burst_miss(self, deadline: int) -> Chance:
        """The chance that the tree runs late, or that anybody in it gives up."""
        length, attempts = self._result.length, self.scenario.max_attempts
        if attempts is None or not self._may_give_up_by(deadline):
            return _tail(length, deadline + 1, self.step.confidence)
        confidence = (1 + self.step.confidence) / 2  # Two intervals are added.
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
        if not (self._burst and isinstance(tree, Tree)):
            return False
        # On unlimited channels, a tree that may give up by the deadline is never late.
        adds_chances = self._may_give_up_by(deadline) and (
            tree.channels != math.inf or self._levels is None
        )
        return self._trees > 1 or adds_chances or not proofs.ends_in_success(tree)
