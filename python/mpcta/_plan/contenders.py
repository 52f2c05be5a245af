"""The most contenders for a target: docs/methods/planning.md, "What the searches rely on"."""

from __future__ import annotations

import math
from collections.abc import Callable

from .. import _core
from .._result import Result
from .._scenario import Scenario, Tree
from .._support.messages import WAY_OUT, Setting, refusal, setting
from . import proofs
from .candidates import Answer, Candidates
from .channels import nodes_per_contender
from .laws import analyzed_with_neighbours
from .search import first_true, round_count_below
from .target import Target, require_plannable

_DEEPEST_GUESS = 100  # Levels past these hold more leaves than any load has contenders.
_GREATEST_GUESS = 10**9  # Past every engine, and far enough from the limit of a load.


class _Loads(Candidates):
    """Candidates that differ only in their load, many of which one analysis may serve."""

    def __init__(self, build: Callable[[int], Scenario], deadline: int, target: Target) -> None:
        super().__init__(build, "contender", deadline, target)
        self._results: dict[float, Result] = {}

    def _known(self, value: float) -> Result | None:
        if value not in self._results:
            self._results |= analyzed_with_neighbours(self.build, int(value), self.target)
        return self._results.pop(value, None)


def _likely_load(tree: Tree, deadline: int, target: Target) -> float:
    """It is held back by the nodes that fit before the deadline, or by the leaves they reach."""
    levels = min(deadline, (tree.max_attempts or _DEEPEST_GUESS) - 1, _DEEPEST_GUESS)
    others = float(target.miss) * tree.roots * float(tree.branching) ** levels
    by_leaves = 1 + (math.sqrt(2 * others) if target.burst else others)
    if tree.receiver.capacity > 1:
        by_leaves = math.inf
    by_nodes = tree.channels * (deadline + 1) / nodes_per_contender(tree)
    return min(by_nodes, by_leaves, _GREATEST_GUESS)


def _first_failing(points: Candidates, tree: Tree) -> int:
    """By bisection, for a miss that never falls as the count grows."""
    most, slots = _core.largest_count, points.deadline + 1
    load = _likely_load(tree, points.deadline, points.target)
    guess = first_true(lambda count: points.build(count)._source._mean >= load, 1, most, 1)
    guess = points.improved(guess, 1, 1, most)
    while guess > 1 and points[guess].refusal is not None:
        guess = round_count_below(guess)  # A refusal costs nothing, and limits are round.
    return first_true(lambda count: not points.meets(count), 1, most, guess, guess // slots)


def _first_failing_in_turn(points: Candidates, tree: Tree) -> int:
    """Takes every count, but for those that meet the target even with a harsher receiver."""
    if points.build(10**6)._source._mean <= tree._source._mean:
        raise refusal(Setting("load"), " must grow with the count")
    count = 1
    if points.target.sample and (harsh := proofs.harsher(tree)) is not None:

        def bound(count: int) -> Scenario:
            return points.build(count)._with(receiver=harsh.receiver)

        count = _first_failing(
            Candidates(bound, "contender", points.deadline, points.target), harsh
        )
        while count > 1 and not points.meets(count - 1):  # By the luck of the sample.
            count -= 1
    while points.meets(count):
        count += 1
    return count


def most_contenders(build: Callable[[int], Scenario], deadline: int, target: Target) -> Answer:
    """``build`` gives the scenario for a count."""
    example, most = build(1), _core.largest_count
    require_plannable(example, target)
    points = _Loads(build, deadline, target)
    if not proofs.is_one_tree(example):
        failing = first_true(lambda count: not points.meets(count), 1, most, 1)
    elif proofs.grows_with_contenders(example):
        failing = _first_failing(points, example)
    else:
        failing = _first_failing_in_turn(points, example)

    if failing == most:
        raise refusal(
            "every count meets ", setting("deadline", deadline), WAY_OUT, "use a load that grows"
        )
    if failing > 1:
        points.require_within_limits(failing, build(failing - 1)._source._text())
    return points.answer(failing - 1, failing)
