"""Why a plan has no answer. Each way out is an argument of the plan, and never what it seeks."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from .. import _core
from .._advice import refusal_of
from .._sampled import SampledDistribution
from .._scenario import RULES, Aloha, Scenario, Tree
from .._support.chance import bound_text, share_text
from .._support.messages import WAY_OUT, Kind, Message, Part, Setting, joined, refusal, setting
from . import proofs
from .judge import Finding, Verdict
from .search import first_true, rounded_up
from .target import LEAST_SIMULATED_MISS, SIMULATE, Sample, Target

T = TypeVar("T")

# A stream gives one independent trial each time that it forgets its past. Well below its stable
# rate that takes from ten to a few hundred slots.
_SIZE_OF_A_TRIAL = {"runs": 1, "slots": 400}
_MOST_ADVISED = 10**9  # Runs or slots. More would take hours.
_MOST_SIMULATED = 10**6  # Contenders, likewise.
_SYMBOLS = {"channels": "H =", "contenders": "N ="}
_USUAL_ATTEMPTS = 10  # As in LTE.


class SmallSampleError(ValueError):
    """The given runs or slots show no candidate to meet the target, and do not rule all out."""


def with_enough_effort(search: Callable[[Target], T], target: Target) -> T:
    """Where the given sample has no answer to give, the planner goes on with its own effort."""
    try:
        return search(target)
    except SmallSampleError:
        assert target.sample is not None
        return search(target._replace(sample=Sample(None, None, target.sample.seed)))


def in_words(refused: Message) -> Message:
    """An engine's reason, with what is no argument of a plan as plain words."""

    def spell(one: Setting) -> Setting | str:
        is_argument = one.name in {*RULES, "runs", "slots"} - {"channels"}
        name = _SYMBOLS.get(one.name, one.name) if one.value else one.name
        return one if is_argument else " ".join(filter(None, [name, one.value]))

    return refused.reason().respelled(spell)


def _fewest_trials(scenario: Scenario, target: Target) -> int:
    """So many, with no miss among them, bring the end of the interval down to the target."""
    assert target.sample is not None
    # Outage has an interval of its own. The two are added, and share the chance to be wrong.
    confidence, parts = target.sample.confidence, 2 if scenario._can_give_up else 1

    def suffice(trials: int) -> bool:
        law = SampledDistribution(
            0, [1], runs=trials, effective_runs=trials, mean_error=0, tail_errors=[0]
        )
        return bool(parts * law.sf_ci(0, 1 - (1 - confidence) / parts)[1] <= target.miss)

    return first_true(suffice, 1, _core.largest_count, 1)


def _larger_sample(scenario: Scenario, target: Target) -> Message:
    """Runs or slots that can show the target to be met, or else the planner's own effort."""
    measure = scenario._source._measure
    # A Poisson load of mean z makes a run worth z / (z + 1) trials. A quarter more is for luck.
    each = _SIZE_OF_A_TRIAL[measure] + 1 / (scenario._source._mean or 1)
    if (size := 1.25 * _fewest_trials(scenario, target) * each) > _MOST_ADVISED:
        return Message(SIMULATE, " in place of ", Setting(measure))
    return Message(setting(measure, int(rounded_up(math.ceil(size)))))


def _attempts_needed(scenario: Scenario, target: Target) -> int | None:
    """ALOHA on a stream has no steady state without a limit. This one outlasts all errors."""
    is_aloha = isinstance(proofs.access_of(scenario), Aloha)
    if not is_aloha or scenario._can_give_up or scenario._source._measure != "slots":
        return None

    def is_enough(attempts: int) -> bool:
        return bool(scenario.receiver.packet_error**attempts < target.miss / 100)

    return first_true(is_enough, _USUAL_ATTEMPTS, max(target.deadline, _USUAL_ATTEMPTS) + 1)


def by_simulation(scenario: Scenario, target: Target) -> Message:
    """The arguments that ``scenario`` lacks for a plan by simulation."""
    sample, ways = target.sample, list[Part]()
    if attempts := _attempts_needed(scenario, target):
        ways.append(setting("max_attempts", attempts))
        scenario = scenario._with(max_attempts=attempts)
    if target.miss < LEAST_SIMULATED_MISS:
        ways.append(target.setting(LEAST_SIMULATED_MISS))
    if sample is None:
        ways.append(SIMULATE)
    elif sample.is_fixed and sample.size(scenario) < _fewest_trials(scenario, target):
        ways.append(_larger_sample(scenario, target))
    return joined(" and ", ways)


def require_plannable(scenario: Scenario, target: Target) -> None:
    """Refuses, before any work, what no search over ``scenario`` could answer."""
    proofs.require_supported(scenario)
    require_one_tree(scenario, target.burst)
    if (sample := target.sample) is None or not (ways := by_simulation(scenario, target)):
        return
    if _attempts_needed(scenario, target):
        reason = Message("ALOHA on a stream has no steady state")
    elif target.miss < LEAST_SIMULATED_MISS:
        reason = Message(target.setting(), " is past what can be simulated")
    else:
        size = setting(scenario._source._measure, sample.size(scenario))
        reason = Message(size, " is too few for ", target.setting())
        reason = Message(reason, f", which is decided by {sample.caution}")
    raise refusal(reason, WAY_OUT, "use ", ways)


def require_one_tree(scenario: Scenario, burst: bool) -> None:
    if burst and not isinstance(scenario, Tree):
        raise refusal(
            *(Setting("burst"), " asks about everyone in one tree, but arrivals make many"),
            *(WAY_OUT, "leave it out"),
        )


def _simulator_refusal(scenario: Scenario) -> Message | None:
    refused = refusal_of(functools.partial(scenario._check_simulation, 1))
    return refused if refused is not None and refused.kind is Kind.PAST_LIMIT else None


def _undecided(found: Finding, target: Target) -> tuple[Message, Message]:
    miss, sample = found.miss, target.sample
    if miss is None:  # The stream is too slow to settle.
        assert found.refusal is not None
        return in_words(found.refusal), Message("plan for a cell with shorter waits")
    chance = f"{miss.value:.9g} give or take {bound_text(miss.high - miss.value)}"
    if sample is not None:
        chance = f"from {share_text(miss.low)} to {share_text(miss.high)}"
    reason = Message(f"the chance of a miss is {chance}")
    way, allowed = "change it a little", Fraction(rounded_up(miss.high * (2 if sample else 1)))
    if miss.low == 0:  # Three more digits leave the neighbours of an answer clear of the error.
        way, allowed = "ask for fewer nines", Fraction(10) ** math.ceil(math.log10(miss.high) + 3)
    return reason, Message(f"{way}, as in ", target.setting(min(allowed, Fraction(99, 100))))


def no_verdict(
    scenario: Scenario, case: str, found: Finding, target: Target, safe: str = ""
) -> ValueError:
    """``case`` names ``scenario``, and ``safe`` names a neighbour that meets the target."""
    if found.verdict is Verdict.UNDECIDED:
        if target.sample and target.sample.is_fixed:
            return SmallSampleError()
        reason, way = _undecided(found, target)
        take = f", or take {safe}, which is safe" if safe else ""
        return refusal(
            *(target.setting(), f" cannot be decided for {case}, where "),
            reason,
            WAY_OUT,
            way,
            take,
        )
    assert found.refusal is not None
    reason, ways = in_words(found.refusal), []
    if safe:
        reason = Message(
            f"even {safe} can meet ", setting("deadline", target.deadline), ", but ", reason
        )
        ways.append(Message(f"take {safe}, which is safe"))
    if not target.sample and (also := _simulator_refusal(scenario)):
        reason = Message(reason, ", and ", in_words(also))
    elif not target.sample and not (safe and scenario._source._mean > _MOST_SIMULATED):
        ways.append(Message("use ", by_simulation(scenario, target)))
    way = joined(", or ", ways) or Message("plan for a smaller cell")
    return refusal(reason, WAY_OUT, way, kind=found.refusal.kind)
