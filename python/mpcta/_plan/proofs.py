"""What is proved, for the judge and the searches: docs/methods/planning.md.

Each fact lists the options for which it is proved, so a new option is covered by none of them.
"""

from __future__ import annotations

import math
from fractions import Fraction

from .._scenario import Access, Aloha, Scenario, Traffic, Tree
from .._scenario.access import rule_of
from .._support.chance import Chance
from .._support.messages import WAY_OUT, refusal, setting
from .target import NO_DEADLINE, Target

_WITHOUT_CHANCE = frozenset({"channels", "branching", "roots", "max_attempts", "order", "capacity"})
_ERRORS_AND_CAPTURE = frozenset({"packet_error", "false_alarm", "capture"})

SUPPORTED = _WITHOUT_CHANCE | _ERRORS_AND_CAPTURE | {"split", "skip", "cancellation"}
SUPPORTED |= {"feedback_delay", "error_factor", "grants"}
"""For each but ``grants``, one more channel moves no node of a tree to a later slot."""

_ONLY_ADDS_NODES = _WITHOUT_CHANCE | {"split", "feedback_delay", "skip", "cancellation"}
_ADDS_NODES_IF_ORDERED = _WITHOUT_CHANCE | _ERRORS_AND_CAPTURE | {"split", "feedback_delay"}
_ERRORS_ADD_NODES = _ADDS_NODES_IF_ORDERED - {"capture"} | {"error_factor"}
_ENDS_WITH_A_FRAME = _WITHOUT_CHANCE | {"split", "packet_error", "capture"}
_MOST_TIE_CHOICES = 400  # Past so many, one way to choose is rarer than any error, 2^-400.


def _options(scenario: Scenario) -> set[str]:
    """Those that are not at their defaults. A split with equal chances is the default."""
    given = {one.name for one, value in scenario._settings() if value != one.default}
    return given - {"split"} if len(set(scenario.split or ())) == 1 else given


def require_supported(scenario: Scenario) -> None:
    for one, value in scenario._settings():
        if one.name not in SUPPORTED and value != one.default:
            raise refusal(
                "the planner does not model ", setting(one.name, value), WAY_OUT, "leave that out"
            )


def access_of(scenario: Scenario) -> Access:
    """A single tree counts as gated."""
    return scenario.access if isinstance(scenario, Traffic) else "gated"


def grows_trees(scenario: Scenario) -> bool:
    """ALOHA does not, so it has neither roots nor a branching."""
    return rule_of(access_of(scenario))._grows_trees


def takes_roots(scenario: Scenario) -> bool:
    return "roots" not in rule_of(access_of(scenario))._unused


def least_miss(scenario: Scenario, target: Target) -> float:
    """A lower bound, from the successes that the slots hold and from errors in every attempt."""
    source, receiver, deadline = scenario._source, scenario.receiver, target.deadline
    if not source._mean or (target.burst and source._columns()["load"] != "fixed"):
        return 0.0
    slots = 1 if source._measure == "slots" else (source._columns().get("span") or 1) + deadline
    by_room = 1 - slots * scenario.channels * receiver.capacity / source._mean
    attempts = min(scenario.max_attempts or math.inf, 1 + deadline // (1 + scenario.feedback_delay))
    # In a collision, capture favours one of at least two. With `skip`, a level costs no attempt.
    failure = min(receiver.packet_error, 1 - receiver.capture / 2)
    factor = receiver.error_factor if scenario.order != "depth" else receiver.error_factor == 1
    by_errors = failure**attempts * factor ** (attempts * (attempts - 1) / 2)
    return float(max(by_room - 1e-12, by_errors * (1 - 1e-9), 0))  # Less any rounding.


def never_misses(scenario: Scenario) -> bool:
    """Whether all are sure to succeed in slot 0. No sample can show that to be certain."""
    source, receiver = scenario._source, scenario.receiver
    if source._measure == "slots" or source._columns().get("load") in ("poisson", "binomial"):
        return False
    is_sent_in_time = scenario.roots <= scenario.channels and (
        isinstance(scenario, Tree) or source._columns()["span"] == 1
    )
    is_barred = getattr(access_of(scenario), "barring", 0) > 0
    room = min(receiver.capacity, receiver.grants or math.inf)
    has_errors = receiver.packet_error > 0 or receiver.false_alarm > 0
    return is_sent_in_time and source._mean <= room and not (has_errors or is_barred)


def cut_short(scenario: Scenario, deadline: int) -> Scenario:
    """The same miss, in runs that end. A burst that jams ALOHA may otherwise go on for ever.

    Nobody has this many attempts before the last contender's deadline has passed.
    """
    span = scenario._source._columns().get("span")
    if span and deadline < NO_DEADLINE and isinstance(access_of(scenario), Aloha):
        most = min(span + deadline + 1, NO_DEADLINE)
        return scenario if scenario._can_give_up else scenario._with(max_attempts=most)
    return scenario


def grows_with_contenders(tree: Tree) -> bool:
    """Whether one more contender lets nobody succeed sooner, and makes the tree no shorter."""
    receiver = tree.receiver
    return _options(tree) <= _ONLY_ADDS_NODES or (
        _options(tree) <= _ADDS_NODES_IF_ORDERED
        and receiver.false_alarm <= receiver.packet_error
        and receiver.packet_error + receiver.capture <= 1
    )


def gentler(tree: Tree) -> Tree | None:
    """A tree that grows with its contenders, and never misses more than ``tree``."""
    if grows_with_contenders(tree):
        return tree
    if not _options(tree) <= _ADDS_NODES_IF_ORDERED:
        return None
    error = min(tree.receiver.packet_error, 1 - tree.receiver.capture)
    return tree._with(packet_error=error, false_alarm=min(tree.receiver.false_alarm, error))


def without_errors(tree: Tree) -> Tree | None:
    """If ``tree`` has errors: one that never misses more, and has exact laws on any channels."""
    options = _options(tree)
    if not options <= _ERRORS_ADD_NODES or not options & _ERRORS_AND_CAPTURE:
        return None
    return tree._with(packet_error=0.0, false_alarm=0.0, error_factor=1.0)


def ends_in_success(tree: Tree) -> bool:
    """Whether somebody succeeds in the last slot of a tree in which nobody gives up."""
    if not _options(tree) <= _ENDS_WITH_A_FRAME or tree.roots > tree.channels:
        return False
    if tree.channels == math.inf:
        return True
    if tree.channels % tree.branching == 0 and tree.order != "queue":
        return True  # The last slot holds all children of the last collision.
    # Both children of the last collision hold somebody, if only a crowd makes a collision.
    return (
        tree.branching == 2 and tree.order != "depth" and not _options(tree) & _ERRORS_AND_CAPTURE
    )


def is_tie(tree: Scenario, deadline: int, miss: Chance, allowed: Fraction) -> bool:
    """Whether the chance equals the allowed one, as 1/4 does for two contenders and two slots.

    If the only chance lies in uniform choices, it is a multiple of one over the number of ways to
    choose up to the deadline. If the allowed one is too, and the range is narrower than that step,
    then they are the same multiple.
    """
    if not (isinstance(tree, Tree) and _options(tree) <= _WITHOUT_CHANCE):
        return False
    fewest, contenders = tree._source._range()
    levels = min(deadline, (tree.max_attempts or NO_DEADLINE) - 1)
    if fewest != contenders or max(fewest, 1) * levels > _MOST_TIE_CHOICES:
        return False
    ways: int = (tree.roots * tree.branching**levels) ** min(fewest, _MOST_TIE_CHOICES)
    width = Fraction(miss.high) - Fraction(miss.low)
    return (allowed * ways).denominator == 1 and width * ways < 1
