"""What is proved about trees, for the searches: docs/methods/planning.md.

Each fact lists the options for which it is proved, so a new option is covered by none of them.
"""

from __future__ import annotations

from typing import TypeGuard

from .._scenario import Scenario, Tree
from .._support.messages import WAY_OUT, refusal, setting

_WITHOUT_CHANCE = frozenset({"channels", "branching", "roots", "max_attempts", "order", "capacity"})
_ERRORS_AND_CAPTURE = frozenset({"packet_error", "false_alarm", "capture"})

SUPPORTED = _WITHOUT_CHANCE | _ERRORS_AND_CAPTURE | {"split", "skip", "cancellation"}
SUPPORTED |= {"feedback_delay", "error_factor", "grants"}
"""For each but ``grants``, one more channel moves no node of a tree to a later slot."""

_ONLY_ADDS_NODES = _WITHOUT_CHANCE | {"split", "skip", "cancellation"}
_ADDS_NODES_IF_ORDERED = _WITHOUT_CHANCE | _ERRORS_AND_CAPTURE | {"split"}
_ENDS_WITH_A_FRAME = _WITHOUT_CHANCE | {"split", "packet_error", "capture"}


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


def is_one_tree(scenario: Scenario) -> TypeGuard[Tree]:
    """Nothing is proved for traffic, where one tree's length changes the load of the next."""
    return isinstance(scenario, Tree)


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


def harsher(tree: Tree) -> Tree | None:
    """A tree that grows with its contenders, and never misses less than ``tree``."""
    if not _options(tree) <= _ADDS_NODES_IF_ORDERED:
        return None
    error = max(tree.receiver.packet_error, tree.receiver.false_alarm)
    return tree._with(packet_error=error, capture=min(tree.receiver.capture, 1 - error))


def ends_in_success(tree: Tree) -> bool:
    """Whether somebody succeeds in the last slot of a tree in which nobody gives up."""
    if not _options(tree) <= _ENDS_WITH_A_FRAME or tree.roots > tree.channels:
        return False
    if tree.channels == float("inf"):
        return True
    if tree.channels % tree.branching == 0 and tree.order != "queue":
        return True  # The last slot holds all children of the last collision.
    # Both children of the last collision hold somebody, if only a crowd makes a collision.
    return (
        tree.branching == 2 and tree.order != "depth" and not _options(tree) & _ERRORS_AND_CAPTURE
    )


def has_equal_choices(tree: Tree) -> bool:
    """Whether the only chance lies in uniform choices, of which a slot adds one level at most."""
    return _options(tree) <= _WITHOUT_CHANCE
