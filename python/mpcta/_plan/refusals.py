"""Why a plan has no answer. Each way out is an argument of the plan, and never what it seeks."""

from __future__ import annotations

import math
from fractions import Fraction

from .. import _core
from .._sampled import SampledDistribution
from .._scenario import RULES, Aloha, Scenario, Tree
from .._support.chance import bound_text, share_text
from .._support.execution import execution
from .._support.messages import WAY_OUT, Kind, Message, Setting, refusal, setting
from . import proofs
from .judge import Finding, Verdict
from .laws import FINEST_TAIL
from .search import first_true, rounded_up
from .target import SIMULATE, Target

# A stream gives one independent trial each time that it forgets its past. Well below its stable
# rate, that takes under so many of its waits, each counted as at least four slots.
_WAITS_IN_A_TRIAL = 100
_MOST_ADVISED = 10**9  # Runs or slots. More would take hours.
_MOST_SIMULATED = 10**6  # Contenders, likewise.
_SYMBOLS = {"channels": "H =", "contenders": "N ="}
_USUAL_ATTEMPTS = 10  # As in LTE.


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


def _larger_sample(scenario: Scenario, target: Target, least: float = 0) -> Message:
    """Runs or slots that can show the target to be met, or else the planner's own effort."""
    measure = scenario._source._measure
    wait = 1 + scenario.feedback_delay + getattr(getattr(scenario, "access", None), "backoff", 0)
    each = 1 if measure == "runs" else _WAITS_IN_A_TRIAL * max(wait, 4)
    # A Poisson load of mean z makes a run worth z / (z + 1) trials. A quarter more is for luck.
    size = 1.25 * _fewest_trials(scenario, target) * (each + 1 / (scenario._source._mean or 1))
    size = int(rounded_up(math.ceil(max(size, least))))
    if size <= _MOST_ADVISED:
        return Message("use ", setting(measure, size))
    return Message("use ", SIMULATE, " in place of ", Setting(measure))


def by_simulation(scenario: Scenario, target: Target) -> Message:
    """The arguments with which ``scenario`` is simulated."""
    if target.miss < FINEST_TAIL:
        return Message(SIMULATE, " with ", target.setting(Fraction("1e-15")))
    access = getattr(scenario, "access", None)
    is_stream = scenario._source._measure == "slots"
    if not (is_stream and isinstance(access, Aloha) and not scenario._can_give_up):
        return Message(SIMULATE)

    def is_enough(attempts: int) -> bool:
        return bool(scenario.receiver.packet_error**attempts < target.miss / 100)

    attempts = first_true(is_enough, _USUAL_ATTEMPTS, max(target.deadline, _USUAL_ATTEMPTS) + 1)
    limit = setting("max_attempts", attempts)
    return Message(limit) if target.sample else Message(limit, " and ", SIMULATE)


def require_plannable(scenario: Scenario, target: Target) -> None:
    """Refuses, before any work, what no search over ``scenario`` could answer."""
    proofs.require_supported(scenario)
    require_one_tree(scenario, target.burst)
    if (sample := target.sample) is None:
        return
    if target.miss < FINEST_TAIL:
        way = Message("use ", target.setting(Fraction("1e-15")))
        raise refusal(target.setting(), " is past what can be simulated", WAY_OUT, way)
    size = sample.size(scenario) if sample.is_fixed else None
    if (needed := by_simulation(scenario, target)) != str(SIMULATE):
        raise refusal("ALOHA on a stream has no steady state", WAY_OUT, "use ", needed)
    if size is not None and size < _fewest_trials(scenario, target):
        raise refusal(
            *(setting(scenario._source._measure, size), " is too few for ", target.setting()),
            *(f", which is decided by {sample.caution}", WAY_OUT, _larger_sample(scenario, target)),
        )


def require_one_tree(scenario: Scenario, burst: bool) -> None:
    if burst and not isinstance(scenario, Tree):
        raise refusal(
            *(Setting("burst"), " asks about everyone in one tree, but arrivals make many"),
            *(WAY_OUT, "leave it out"),
        )


def _simulator_refusal(scenario: Scenario, target: Target) -> Message | None:
    if isinstance(getattr(scenario, "access", None), Aloha) and not scenario._can_give_up:
        scenario = scenario._with(max_attempts=_USUAL_ATTEMPTS)
    try:
        with execution(target.threads, False) as settings:
            scenario._check_simulation(1, settings)
    except ValueError as error:
        refused = Message.of(error)
        return refused if refused.kind is Kind.PAST_LIMIT else None
    return None


def _undecided(scenario: Scenario, found: Finding, target: Target) -> tuple[Message, Message]:
    miss, sample = found.miss, target.sample
    if miss is None:  # The stream is too slow to settle.
        assert found.refusal is not None
        slots = found.refusal.advised("slots") or 0
        return in_words(found.refusal), _larger_sample(scenario, target, slots)
    if sample is None:
        chance = f"{miss.value:.9g} give or take {bound_text(miss.high - miss.value)}"
    else:
        chance = f"from {share_text(miss.low)} to {share_text(miss.high)}"
        chance += f", and {sample.caution} decides"
    reason = Message(f"the chance of a miss is {chance}")
    if sample is not None and sample.is_fixed:
        # With no miss seen the interval narrows as the sample grows, and otherwise as its root.
        room = float(target.miss) - miss.value
        excess = (miss.high - miss.value) / room if room > 0 else math.inf
        growth = 4 * (excess**2 if miss.value else excess)
        least = min(growth * sample.size(scenario), _core.largest_count)
        return reason, _larger_sample(scenario, target, least)
    way, allowed = "change it a little", Fraction(rounded_up(miss.high * (2 if sample else 1)))
    if miss.low == 0:  # Three more digits leave the neighbours of an answer clear of the error.
        way, allowed = "ask for fewer nines", Fraction(10) ** math.ceil(math.log10(miss.high) + 3)
    return reason, Message(f"{way}, as in ", target.setting(min(allowed, Fraction(99, 100))))


def no_verdict(
    scenario: Scenario, case: str, found: Finding, target: Target, safe: str = ""
) -> ValueError:
    """``case`` names ``scenario``, and ``safe`` names a neighbour that meets the target."""
    if found.verdict is Verdict.UNDECIDED:
        reason, way = _undecided(scenario, found, target)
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
        reason = Message(f"even {safe} can meet the target, but ", reason)
        ways.append(Message("take that, which is safe"))
    if not target.sample and (also := _simulator_refusal(scenario, target)):
        reason = Message(reason, ", and ", in_words(also))
    elif not target.sample and not (safe and scenario._source._mean > _MOST_SIMULATED):
        ways.append(Message("use ", by_simulation(scenario, target)))
    parts = [part for way in ways for part in (", or ", way)][1:]
    way = Message(*parts or ["plan for a smaller cell"])
    return refusal(reason, WAY_OUT, way, kind=found.refusal.kind)
