"""The laws of a scenario by calculation."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from . import _core
from ._advice import refusal_of
from ._distribution import Distribution
from ._result import NodeCounts, Result
from ._scenario import Scenario, Traffic, Tree, scenario
from ._support import checks
from ._support.execution import Watch, execution
from ._support.messages import WAY_OUT, Kind, Message, refusal, setting

DEFAULT_TOLERANCE = 1e-12


def analyze(
    tree: Scenario,
    *,
    method: str = "exact",
    tolerance: float = DEFAULT_TOLERANCE,
    transitions: str | None = None,
    threads: int | None = None,
    progress: bool | Watch | None = None,
) -> Result:
    """Computes the laws of delay, length and attempts.

    Args:
        tree: What to analyze: a ``Tree``, or ``Traffic`` with a stream.
        method: ``"exact"``, or ``"paper"`` for the paper's Markov approximation.
        tolerance: The greatest absolute error allowed in any ``cdf`` or ``sf`` value. One that
            cannot be met is refused with the best that can.
        transitions: With ``method="paper"``, ``"partitions"`` takes the paper's literal route
            through integer partitions. The default, ``"closed-form"``, gives the same numbers.
        threads: How many to use; all available cores by default. It does not change the result.
        progress: Whether long work shows a bar; by default, when stderr is a terminal. A function
            gets the share of the work done instead, and may raise to end the call.
    """
    scenario.checked("tree", tree)
    checks.choice("method", method, ("exact", "paper"))
    tolerance = checks.real("tolerance", tolerance)
    if transitions is not None:
        checks.choice("transitions", transitions, ("closed-form", "partitions"))
        if method != "paper":
            raise refusal(
                setting("transitions", transitions), " needs ", setting("method", "paper")
            )
    with execution(threads, progress) as settings:
        if method == "exact":
            laws = tree._analyze(tolerance, settings)
        else:
            laws = _by_paper(tree, tolerance, transitions == "partitions", settings)
    return _result(tree, method, tolerance, laws)


def _by_paper(
    point: Scenario, tolerance: float, partitions: bool, settings: _core.Execution
) -> _core.Result:
    try:
        if not isinstance(point, Tree):
            advice = WAY_OUT, "use ", setting("method", "exact")
            raise refusal("the paper does not model arrivals", *advice, kind=Kind.NO_METHOD)
        return _core.analyze_paper(point._to_core(), tolerance, partitions, settings)
    except ValueError as error:
        refused = Message.of(error)
        if any(advised.name == "method" for advised in refused.way_out().settings()):
            too = refusal_of(functools.partial(point._check_analysis, tolerance))
            if too and too.kind == Kind.NO_METHOD:
                raise refusal(refused.reason(), WAY_OUT, too.way_out(), kind=refused.kind) from None
        raise


def analyze_each(
    trees: Sequence[Scenario], tolerance: float, threads: int | None, progress: bool | Watch | None
) -> list[Result]:
    """``analyze`` of trees that differ only in their loads, with the same bits."""
    loads = [tree._source._to_core() for tree in trees]
    with execution(threads, progress) as settings:
        found = _core.analyze_each(trees[0]._core_rules(), loads, tolerance, settings)
    return [
        _result(tree, "exact", tolerance, laws) for tree, laws in zip(trees, found, strict=True)
    ]


def analyze_stream(
    traffic: Traffic, tolerance: float, known: _core.KnownTrees, threads: int | None, watch: Watch
) -> Result:
    """``analyze``, with the trees that are ``known`` from other rates under the same rules."""
    with execution(threads, watch) as settings:
        laws = _core.analyze_stream(traffic._to_core(), tolerance, known, settings)
    return _result(traffic, "exact", tolerance, laws)


def _result(point: Scenario, method: str, tolerance: float, laws: _core.Result) -> Result:
    return Result(
        tree=point,
        method=method,
        delay=Distribution._from_core(laws.delay),
        length=Distribution._from_core(laws.length),
        attempts=Distribution._from_core(laws.attempts),
        outage=laws.outage,
        tolerance=tolerance,
        nodes=NodeCounts._of(laws),
    )
