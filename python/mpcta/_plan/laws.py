"""The laws of a candidate, by analysis or by simulation, and the stable rate of a stream."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence

from .. import _core
from .._analyze import analyze, result_of
from .._result import Result, Simulation
from .._simulate import simulate
from .._support.execution import execution
from .._support.messages import WAY_OUT, Message, refusal
from .._tree import Scenario, Traffic, Tree
from .._tree.access import rule_of
from .target import CAUTION, Target, enough, size_advice

TOLERANCE = 1e-13  # The finest that the exact method meets for every plain tree.


class UnstableError(ValueError):
    """The backlog of a stream grows for ever, so it meets no deadline."""


def stable_rate(traffic: Traffic, threads: int | None) -> float:
    with execution(threads, None) as settings:
        return _core.max_rate(traffic._core_rules(), rule_of(traffic.access)._to_core(), settings)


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
            raise UnstableError(f"the stream is unstable, since the limit is {limit:.6g} a slot")


def first_tolerance(scenario: Scenario, target: Target) -> float:
    """A stream costs more with each digit, so it starts with six of the allowed miss."""
    return TOLERANCE if isinstance(scenario, Tree) else max(float(target.miss) * 1e-6, TOLERANCE)


def analyzed(scenario: Scenario, target: Target, tolerance: float) -> Result:
    """To ``tolerance``, or to the best that its engine offers instead."""
    try:
        return analyze(scenario, tolerance=tolerance, threads=target.threads)
    except ValueError as error:
        message = Message.of(error)
    offered = {one.name: one.value for one in message.way_out().settings()}
    if (best := float(offered.get("tolerance") or 0)) > tolerance:
        return analyzed(scenario, target, best)
    if offered.keys() & {"runs", "slots", "method"}:
        advice = size_advice(scenario, enough(scenario, target))
        raise refusal(message.reason(), WAY_OUT, f"to decide by simulation, at {CAUTION}, ", advice)
    raise ValueError(message)


def analyzed_together(scenarios: Sequence[Scenario], target: Target) -> list[Result]:
    """The laws of trees that differ only in their load; none unless they share their work."""
    trees = [one for one in scenarios if isinstance(one, Tree)]
    with contextlib.suppress(ValueError):  # Each will give its own refusal if it is needed.
        if trees and not target.sample and _core.work_group(trees[-1]._to_core(), TOLERANCE) >= 0:
            loads = [tree._source._to_core() for tree in trees]
            with execution(target.threads, None) as settings:
                found = _core.analyze_each(trees[0]._core_rules(), loads, TOLERANCE, settings)
            pairs = zip(trees, found, strict=True)
            return [result_of(tree, "exact", TOLERANCE, laws) for tree, laws in pairs]
    return []


def simulated(scenario: Scenario, target: Target, size: int | None = None) -> Simulation:
    assert target.sample is not None
    sizes = {scenario._source._measure: size or target.sample.size(scenario)}
    seed, threads = target.sample.seed, target.threads
    return simulate(
        scenario, sizes.get("runs"), slots=sizes.get("slots"), rng=seed, threads=threads
    )
