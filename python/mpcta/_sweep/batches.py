"""Points that are computed together, because one contour or one recursion serves them all.

A point has the same bits in any batch, so batches decide only the time and the memory.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import NamedTuple

from .._analyze import analyze_each
from .._result import Outcome
from .._scenario import Scenario
from .._support.execution import Watch, thread_count
from . import point
from .point import Recipe

_MOST_POINTS = 500
_MOST_SLOTS = 4_000_000  # The laws of a batch then take some 100 MB.
_FURTHER_POINT = 0.03  # Roughly what another point costs in a batch, beside the first.


class Batch(NamedTuple):
    """``share`` is the part of the threads that it deserves."""

    points: list[Scenario]
    cost: float
    share: float
    is_retry: bool = False

    @property
    def slots(self) -> int:
        return sum(map(_slots, self.points))

    def retries(self) -> list[Batch]:
        """Each point alone, so that one which kills its worker takes no others along."""
        return [Batch([one], self.cost / len(self.points), self.share, True) for one in self.points]


def _slots(scenario: Scenario) -> int:
    """Roughly how many values its laws hold."""
    return int((scenario._source._mean * scenario.branching + scenario.roots) / scenario.channels)


def _grouped(points: Sequence[Scenario], recipe: Recipe) -> list[list[Scenario]]:
    tolerance = recipe.tolerance if recipe.method == "exact" else None
    groups: list[list[Scenario]] = []
    filling: dict[Hashable, tuple[list[Scenario], int]] = {}
    for one in points:
        key = None if tolerance is None else one._work_group(tolerance)
        group, slots = filling.get(key, ([], 0))
        if not 0 < len(group) < _MOST_POINTS or slots + _slots(one) > _MOST_SLOTS:
            group, slots = [], 0
            groups.append(group)
        group.append(one)
        if key is not None:
            filling[key] = group, slots + _slots(one)
    return groups


def batches(points: Sequence[Scenario], recipe: Recipe) -> list[Batch]:
    """In the order of their first points.

    Each gets twice its share of the work from it on, so that none is left to finish alone.
    """
    groups = _grouped(points, recipe)
    costs = [recipe.cost(group[0]) * (1 + _FURTHER_POINT * (len(group) - 1)) for group in groups]
    ahead = reversed(list(itertools.accumulate(reversed(costs))))
    return [
        Batch(group, cost, min(1.0, 2 * cost / rest))
        for group, cost, rest in zip(groups, costs, ahead, strict=True)
    ]


def compute(
    batch: Batch, recipe: Recipe, threads: int | None, watch: Watch | bool
) -> list[Outcome]:
    """Runs on a worker."""
    threads = math.ceil(thread_count(threads) * batch.share)
    if len(batch.points) > 1 and recipe.tolerance is not None:
        with suppress(Exception):  # Alone, each point gets its own result or its own reason.
            return list(analyze_each(batch.points, recipe.tolerance, threads, watch))
    return [point.compute(one, recipe, threads, watch) for one in batch.points]
