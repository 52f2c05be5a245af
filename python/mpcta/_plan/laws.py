"""The laws of a candidate, by analysis or by simulation, and the stable rate of a stream."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable
from typing import Any

from .._analyze import analyze, analyze_each
from .._result import Result, Simulation
from .._scenario import Poisson, Scenario, Traffic, Tree
from .._scenario.tree_options import TreeOptions
from .._simulate import simulate
from .._support.execution import execution
from .._support.messages import WAY_OUT, Kind, Message
from .search import first_true
from .target import CAUTION, Target, enough, size_advice

TOLERANCE = 1e-13  # The finest that the exact method meets for every plain tree.
_MOST_NEIGHBOURS = 256  # On each side of a count, which bounds the laws that are held.
_TRIAL_SIZE = 10**9  # Within the simulator's limits, and longer than any warm-up.


class UnstableError(ValueError):
    """The backlog of a stream grows for ever, so it meets no deadline."""


def poisson_tree(stream: Scenario, load: float) -> Tree:
    """One of the trees of ``stream``."""
    rules = {field.name: getattr(stream, field.name) for field in dataclasses.fields(TreeOptions)}
    return Tree(Poisson(load), **rules)


def stable_rate(traffic: Traffic, threads: int | None) -> float:
    with execution(threads, None) as settings:
        return traffic._stable_rate(settings)


def known_stable_rate(traffic: Traffic, threads: int | None) -> float:
    """Infinite also where no exact method gives it."""
    try:
        return stable_rate(traffic, threads)
    except ValueError:
        return math.inf


def require_stable(scenario: Scenario, threads: int | None) -> None:
    if isinstance(scenario, Traffic) and scenario._source._measure == "slots":
        limit = known_stable_rate(scenario, threads)
        if scenario._source._mean >= limit:
            reason = f"the stream is unstable, since the limit is {limit:.6g} a slot"
            raise UnstableError(Message(reason, kind=Kind.UNSTABLE))


def first_tolerance(scenario: Scenario, target: Target) -> float:
    """A stream costs more with each digit, so it starts with six of the allowed miss."""
    return TOLERANCE if isinstance(scenario, Tree) else max(float(target.miss) * 1e-6, TOLERANCE)


def analyzed(
    scenario: Scenario, target: Target, tolerance: float, to_beat: float = math.inf
) -> Result:
    """To ``tolerance``, or to the best that its engine offers if that is below ``to_beat``."""
    try:
        return analyze(scenario, tolerance=tolerance, threads=target.threads)
    except ValueError as error:
        if not tolerance < (best := Message.of(error).advised("tolerance") or 0) < to_beat:
            raise
    return analyzed(scenario, target, best)


def analyzed_with_neighbours(
    build: Callable[[int], Scenario], count: int, target: Target
) -> dict[float, Result]:
    """The laws for the counts that share their work with ``count``; none if it shares none."""

    def group(other: int) -> object:
        return build(other)._work_group(TOLERANCE)

    with contextlib.suppress(ValueError):  # Each will give its own refusal if it is needed.
        if not target.sample and (own := group(count)) is not None:
            near = range(max(count - _MOST_NEIGHBOURS, 0), count + _MOST_NEIGHBOURS)
            start = first_true(lambda other: group(other) == own, near.start, count)
            stop = first_true(lambda other: group(other) != own, count, near.stop)
            trees = [build(other) for other in range(start, stop)]
            found = analyze_each(trees, TOLERANCE, target.threads, None)
            return dict(zip(range(start, stop), found, strict=True))
    return {}


def simulated(scenario: Scenario, target: Target, size: int | None = None) -> Simulation:
    assert target.sample is not None
    sizes: dict[str, Any] = {scenario._source._measure: size or target.sample.size(scenario)}
    return simulate(scenario, **sizes, rng=target.sample.seed, threads=target.threads)


def explained(refused: Message, scenario: Scenario, target: Target) -> Message:
    """A refusal of the exact method, with the simulation that would answer in its place."""
    if target.sample:
        return refused
    size = enough(scenario, target)
    try:
        with execution(target.threads, False) as settings:
            scenario._check_simulation(min(math.ceil(size), _TRIAL_SIZE), settings)
    except ValueError as error:
        return Message(refused.reason(), ", and ", Message.of(error))
    way = Message(size_advice(scenario, size), f" to simulate it, and {CAUTION} will decide")
    return Message(refused.reason(), WAY_OUT, way)
