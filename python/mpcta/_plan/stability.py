"""The greatest stable rate: docs/methods/planning.md, "The greatest rate"."""

from __future__ import annotations

import functools
import math
from decimal import ROUND_FLOOR, Context
from typing import Any

from .._scenario import Traffic, Window
from .._simulate import simulate
from .._support import checks
from .._support.execution import thread_count
from .._support.messages import WAY_OUT, Message, Setting, refusal, setting
from .._support.words import counted
from . import laws, proofs
from .parallel import grows_trees
from .rate import SIMULATED_DIGITS, modest_rate
from .search import first_true
from .target import CAUTION, CONFIDENCE, Sample

_FEWEST_TREES = 30  # Fewer say too little of how their lengths spread.
_ADVISED_TREES = 10_000  # They give the rate to about 1%.
_STEPS = 10_000  # Of the range that holds the rate: finer than its digits.


def _trees(sample: Sample, window: float) -> int:
    """The trees of one candidate. A stream at its limit has one in each window."""
    if sample.runs is not None and sample.slots is not None:
        raise refusal("give either ", Setting("runs"), " or ", Setting("slots"), ", not both")
    name, each = ("slots", math.ceil(window)) if sample.runs is None else ("runs", 1)
    size = checks.integer(name, getattr(sample, name), 1)
    if size < _FEWEST_TREES * each:
        raise refusal(
            *(setting(name, size), f" makes fewer than {_FEWEST_TREES} trees"),
            *(WAY_OUT, "use ", setting(name, _ADVISED_TREES * each)),
        )
    return size // each


def _simulated(
    traffic: Traffic, window: float, trees: int, seed: int, threads: int | None
) -> float:
    """The greatest rate at which the trees of a full window are shown to be shorter than it."""

    @functools.cache
    def is_stable(rate: float) -> bool:
        tree = laws.poisson_tree(traffic, rate * window)
        lengths = simulate(tree, trees, rng=seed, threads=threads).length
        return lengths.mean_ci(CONFIDENCE)[1] + traffic.feedback_delay < window

    unstable, grid = modest_rate(traffic), Context(SIMULATED_DIGITS, ROUND_FLOOR)
    while is_stable(unstable):
        unstable *= 2

    def rate(step: int) -> float:
        return float(grid.create_decimal(repr(unstable * step / _STEPS)))

    return rate(first_true(lambda step: not is_stable(rate(step)), 1, _STEPS) - 1)


def _no_exact_rate(traffic: Traffic) -> ValueError:
    if isinstance(traffic.access, Window):
        way = Message("use ", setting("runs", _ADVISED_TREES), " to simulate its trees")
        way = Message(way, f", and {CAUTION} will decide")
    else:
        needs_limit = not (grows_trees(traffic) or traffic._can_give_up)
        limit = Message(Setting("max_attempts"), ", ") if needs_limit else ""
        way = Message(
            *("to simulate a target, give ", limit),
            *(Setting("deadline"), ", ", Setting("reliability"), " and ", Setting("slots")),
        )
    case = f"{counted(traffic.channels, 'channel')}, {traffic._rules_text()}"
    return refusal(f"the exact method gives no stable rate for {case}", WAY_OUT, way)


def stability_limit(
    traffic: Traffic, threads: int | None, sample: Sample | None, unused: dict[str, Any]
) -> float:
    """``unused`` has the arguments that only a deadline gives a meaning."""
    proofs.require_supported(traffic)
    thread_count(threads)
    for name, value in unused.items():
        if value is not None:
            raise refusal(
                *(Setting(name), " needs a ", Setting("deadline"), WAY_OUT),
                "give one, or leave it out for the greatest stable rate",
            )
    try:
        exact = laws.stable_rate(traffic, threads)
    except ValueError:
        exact = None
    if sample and isinstance(traffic.access, Window):
        trees = _trees(sample, traffic.access.slots)
        if exact == math.inf:  # Even a full tree fits the window, which no sample can show.
            return math.inf
        return _simulated(traffic, traffic.access.slots, trees, sample.seed, threads)
    if exact is None:
        raise _no_exact_rate(traffic)
    if sample:
        raise refusal(
            *(Setting("slots" if sample.runs is None else "runs"), " needs a "),
            *(Setting("deadline"), " or a ", Setting("window"), WAY_OUT),
            *("this stable rate is exact, so leave it out, and any ", Setting("rng")),
        )
    return exact
