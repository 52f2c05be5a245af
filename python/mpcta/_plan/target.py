"""What is asked of a scenario, and the simulation that decides it if there is one."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from .. import _core
from .._sampled import SampledDistribution
from .._scenario import Scenario
from .._simulate import sample_size, seed_of
from .._support import checks, units
from .._support.execution import thread_count
from .._support.messages import WAY_OUT, Message, Setting, refusal, setting
from . import proofs
from .search import first_true, rounded_up

CAUTION = "the cautious end of a 95% interval"
CONFIDENCE = 0.95
# A stream gives one independent trial each time that it forgets its past. Well below its stable
# rate that takes from ten to a few hundred slots.
_SIZE_OF_A_TRIAL = {"runs": 1, "slots": 400}


class Sample(NamedTuple):
    """The arguments of ``simulate``. Every candidate of a search gets the same."""

    runs: int | None
    slots: int | None
    seed: int

    def size(self, scenario: Scenario) -> int:
        return sample_size(scenario, self.runs, self.slots)


class Target(NamedTuple):
    """The chance of a miss that is allowed, to one contender or to the whole burst."""

    miss: Fraction
    burst: bool = False
    threads: int | None = None
    sample: Sample | None = None

    def reliability(self) -> Setting:
        return Setting("reliability", units.percent(1 - self.miss), "'")


def checked_target(
    reliability: object,
    burst: bool,
    threads: int | None,
    runs: int | None = None,
    slots: int | None = None,
    rng: checks.Rng = None,
) -> Target:
    target = Target(units.allowed_miss(reliability), checks.instance("burst", burst, bool), threads)
    thread_count(threads)
    return target._replace(sample=checked_sample(runs, slots, rng))


def checked_sample(runs: int | None, slots: int | None, rng: checks.Rng) -> Sample | None:
    if runs is not None or slots is not None:
        return Sample(runs, slots, seed_of(rng))
    if rng is not None:
        raise refusal(
            *(Setting("rng"), " needs ", Setting("runs"), " or ", Setting("slots")),
            *(", since nothing is simulated without them", WAY_OUT, "leave it out"),
        )
    return None


def _fewest_trials(scenario: Scenario, target: Target) -> int:
    """So many, with no miss among them, bring the end of the interval down to the target."""
    # Outage has an interval of its own. The two are added, and share the 5% that may fail.
    parts = 2 if scenario._can_give_up else 1

    def suffice(trials: int) -> bool:
        law = SampledDistribution(
            0, [1], runs=trials, effective_runs=trials, mean_error=0, tail_errors=[0]
        )
        return bool(parts * law.sf_ci(0, 1 - (1 - CONFIDENCE) / parts)[1] <= target.miss)

    return first_true(suffice, 1, _core.largest_count, 1)


def size_advice(scenario: Scenario, size: float) -> Message:
    """Names a round number of runs or slots that is at least ``size``."""
    if size >= _core.largest_count:
        return Message("ask for a ", Setting("reliability"), " with fewer nines")
    return Message("use ", setting(scenario._source._measure, int(rounded_up(math.ceil(size)))))


def enough(scenario: Scenario, target: Target) -> float:
    """A number of runs or slots that can show ``target`` to be met."""
    # A Poisson load of mean z makes a run worth z / (z + 1) trials. A quarter more is for luck.
    each = _SIZE_OF_A_TRIAL[scenario._source._measure] + 1 / (scenario._source._mean or 1)
    return 1.25 * _fewest_trials(scenario, target) * each


def require_one_tree(scenario: Scenario, burst: bool) -> None:
    if burst and not proofs.is_one_tree(scenario):
        raise refusal(
            *(Setting("burst"), " asks about everyone in one tree, but arrivals make many"),
            *(WAY_OUT, "leave it out"),
        )


def require_plannable(scenario: Scenario, target: Target) -> None:
    """Refuses, before any work, what no search over ``scenario`` could answer."""
    proofs.require_supported(scenario)
    require_one_tree(scenario, target.burst)
    if target.sample and (size := target.sample.size(scenario)) < _fewest_trials(scenario, target):
        raise refusal(
            *(setting(scenario._source._measure, size), " is too few for ", target.reliability()),
            f", which is decided by {CAUTION}",
            *(WAY_OUT, size_advice(scenario, enough(scenario, target))),
        )
