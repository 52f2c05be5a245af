"""The fewest channels and the most contenders for a target.

Both searches rest on one fact. Fix every contender's choices. One more channel moves no node to a
later slot. One more contender only adds nodes, so nobody succeeds sooner, nobody escapes an outage,
and the tree is no shorter. The chance of a miss is therefore monotone in both, for every option.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from typing import NamedTuple

from .._support import units
from .._support.chance import Chance, chance_text
from .._support.words import counted
from .._tree import Binomial, Poisson, Tree, source_of
from .assessment import Assessment, Target, undecided
from .search import first_true

_MOST_COUNT = 10**15  # The limit of a Tree.
_MOST_LOAD = 10**7  # The limit of the exact method.


class Answer(NamedTuple):
    """A count that meets the target, with its chance of a miss and its failing neighbour's."""

    value: int
    miss: Chance
    neighbour: tuple[int, Chance] | None
    is_bound: bool


class UnreachableError(ValueError):
    """No number of channels meets the target. The attributes describe the best tree."""

    best: str
    miss: Chance
    shortest_deadline: int | None


class _Point(NamedTuple):
    meets: bool | None
    miss: Chance
    is_bound: bool
    safe_deadline: int | None


class _Candidates:
    """The trees of one search by their count, each analyzed once."""

    def __init__(self, build: Callable[[int], Tree], deadline: int, target: Target) -> None:
        self.build, self.deadline, self.target = build, deadline, target
        self._points: dict[int, _Point] = {}

    def __getitem__(self, count: int) -> _Point:
        if count not in self._points:
            laws, deadline = Assessment(self.build(count), self.target), self.deadline
            self._points[count] = _Point(
                laws.meets(deadline),
                laws.miss(deadline),
                laws.is_bound(deadline),
                laws.safe_deadline(),
            )
        return self._points[count]

    def improved(self, guess: float, power: int, low: int, high: int) -> int:
        """A better guess, since the slots needed are nearly proportional to ``count ** power``."""
        for _ in range(3):
            count = min(max(round(guess), low), high)
            if (needed := self[count].safe_deadline) is None:
                break
            guess = count * ((self.deadline + 1) / (needed + 1)) ** power
        return count

    def answer(self, name: str, count: int, neighbour: int | None) -> Answer:
        point = self[count]
        if neighbour is None:
            return Answer(count, point.miss, None, point.is_bound)
        other = self[neighbour]
        if other.meets is None:
            safe = counted(count, name) if point.meets else ""
            raise undecided(counted(neighbour, name), other.miss, self.target, safe)
        return Answer(count, point.miss, (neighbour, other.miss), point.is_bound or other.is_bound)


def _unreachable(laws: Assessment, deadline: int) -> UnreachableError:
    tree, miss, shortest = laws.tree, laws.miss(deadline), laws.safe_deadline()
    if shortest is not None:
        way = f"the shortest deadline that can be met is {counted(shortest, 'slot')}"
    elif laws.floor().low <= laws.target.miss:
        way = "the error is too large to say which deadline can be met"
    else:
        way = f"outage alone is {chance_text(laws.floor())}, so raise max_attempts"
    channels = counted(tree.channels, "channel")
    best = f"even on {channels} the chance of a miss is {chance_text(miss)}; {way}"
    error = UnreachableError(
        f"no number of channels meets a deadline of {counted(deadline, 'slot')} with reliability "
        f"{units.percent(1 - laws.target.miss)} for {source_of(tree.contenders)._text()}: {best}"
    )
    error.best, error.miss, error.shortest_deadline = best, miss, shortest
    return error


def _nodes_per_contender(tree: Tree) -> float:
    return tree.branching / math.log(tree.branching)


def fewest_channels(widest: Tree, deadline: int, target: Target) -> Answer:
    """``widest`` has the most channels that its order allows."""
    best = Assessment(widest, target)
    verdict = best.meets(deadline)
    if verdict is None:
        raise undecided(counted(widest.channels, "channel"), best.miss(deadline), target)
    if not verdict:
        raise _unreachable(best, deadline)

    points = _Candidates(
        lambda count: dataclasses.replace(widest, channels=count), deadline, target
    )
    if widest.order == "depth":
        count, neighbour = (1, None) if points[1].meets else (widest.branching, 1)
        return points.answer("channel", count, neighbour)
    low = widest.roots
    nodes = widest._source._mean * _nodes_per_contender(widest)
    guess = points.improved(nodes / (deadline + 1), -1, low, _MOST_COUNT)
    count = first_true(
        lambda count: bool(points[count].meets), low, _MOST_COUNT, guess, guess // (deadline + 1)
    )
    return points.answer("channel", count, count - 1 if count > low else None)


def most_contenders(
    tree: Tree, load: Callable[[int], int | Poisson | Binomial], deadline: int, target: Target
) -> Answer:
    """``tree`` gives everything but the contenders, which are ``load(count)``."""

    def build(count: int) -> Tree:
        return dataclasses.replace(tree, contenders=load(count))

    points = _Candidates(build, deadline, target)
    end = first_true(lambda count: build(count)._source._mean > _MOST_LOAD, 1, _MOST_COUNT, 1)

    # The load is held back by the nodes that fit before the deadline, or by the leaves they reach.
    levels = min(deadline, (tree.max_attempts or 100) - 1, 100)
    others = float(target.miss) * tree.roots * float(tree.branching) ** levels
    limit = min(
        tree.channels * (deadline + 1) / _nodes_per_contender(tree),
        1 + (math.sqrt(2 * others) if target.burst else others),
    )
    guess = first_true(lambda count: build(count)._source._mean >= limit, 1, end, 1)
    guess = points.improved(guess, 1, 0, end - 1)
    failing = first_true(
        lambda count: not points[count].meets, 1, end, guess, guess // (deadline + 1)
    )
    if failing == end:
        raise ValueError(
            f"even {source_of(load(end - 1))._text()} meet deadline={deadline}, and more are past the "
            "exact method's limit: ask for a shorter deadline"
        )
    return points.answer("contender", failing - 1, failing)
