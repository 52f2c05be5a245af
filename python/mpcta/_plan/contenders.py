"""The most contenders for a target: docs/methods/planning.md, "What is proved"."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable

from .. import _core
from .._analyze import analyze_each
from .._result import Result
from .._scenario import Scenario, Tree
from .._support.messages import Setting, refusal
from . import laws, proofs, refusals
from .candidates import Answer, Candidates, Scale
from .search import first_true
from .target import Target

_MOST_NEIGHBOURS = 256  # On each side of a count, which bounds the laws that are held.


class _Loads:
    """Builds the scenario for a count, and analyzes it with those that share its work."""

    def __init__(self, build: Callable[[int], Scenario]) -> None:
        self._build, self._count = build, 0
        self._results: dict[Scenario, Result] = {}

    def build(self, count: int) -> Scenario:
        self._count = count
        return self._build(count)

    def analysis(self, scenario: Scenario, tolerance: float, target: Target) -> Result:
        def group(count: int) -> object:
            return self._build(count)._work_group(tolerance)

        count, is_first = self._count, tolerance == laws.TOLERANCE
        with contextlib.suppress(ValueError):  # Each gives its own refusal if it is needed.
            own = scenario._work_group(tolerance) if is_first else None
            if own is not None and scenario not in self._results and own == group(count):
                near = range(max(count - _MOST_NEIGHBOURS, 0), count + _MOST_NEIGHBOURS)
                start = first_true(lambda other: group(other) == own, near.start, count)
                stop = first_true(lambda other: group(other) != own, count, near.stop)
                trees = [self._build(other) for other in range(start, stop)]
                found = analyze_each(trees, tolerance, target.threads, target.watch)
                self._results |= zip(trees, found, strict=True)
        known = self._results.get(scenario) if is_first else None
        return known or laws.analyzed(scenario, tolerance, target)


def _grows(build: Callable[[int], Scenario]) -> bool:
    with contextlib.suppress(ValueError):  # A load that is too great to be built has grown.
        return build(10**6)._source._mean > build(1)._source._mean
    return True


def most_contenders(build: Callable[[int], Scenario], target: Target) -> Answer:
    """``build`` gives the scenario for a count."""
    example, loads = build(1), _Loads(build)
    refusals.require_plannable(example, target)
    if not _grows(build):
        raise refusal("the ", Setting("load"), " must grow with the count, as mpcta.Poisson does")
    scale = Scale("contenders", range(1, _core.largest_count))
    points = Candidates(loads.build, scale, target, loads.analysis)

    if isinstance(example, Tree) and not (target.sample or proofs.grows_with_contenders(example)):
        failing = next(itertools.filterfalse(points.meets, scale.indices))
    else:
        failing = points.first(lambda count: not points.meets(count), 1, 1)
    if failing not in scale.indices:
        raise refusal(
            "every count meets the target, so the ", Setting("load"), " must grow further"
        )
    return points.answer(failing - 1 or None)
