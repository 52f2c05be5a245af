"""The greatest rate, for a target or for stability: docs/methods/planning.md, "Rates"."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Callable
from fractions import Fraction

from .._scenario import Poisson, Recorded, Stream, Traffic, Tree, Window
from .._scenario.tree_options import TreeOptions
from .._simulate import simulate
from .._support import checks
from .._support.execution import thread_count
from .._support.messages import WAY_OUT, Kind, Message, Setting, refusal, setting
from .._support.words import counted
from . import laws, proofs, refusals
from .candidates import Answer, Candidates, Scale
from .judge import Verdict, is_close, judged
from .search import first_true
from .target import CLOSE, SIMULATE, Sample, Target

_NEGLIGIBLE = 1e-6  # At a rate of this share of the allowed miss, every contender is alone.
_PAST_ANY_STREAM = 1e7
_NEAR = 0.99  # The search stops at this share of a rate that is refused.
_PROMISED = 1.03  # With its own effort, the planner shows that this many times the answer fails.
_CLOSEST = CLOSE / 16  # Until then it halves what is too close to call, but not below this.
_FEWEST_TREES = 30  # Fewer say too little of how their lengths spread.
_USUAL_TREES = 10_000  # They give a stable rate to about 1%.


def _with_digits(digits: int, index: int) -> float:
    """The numbers that have so many significant digits, in order; index 0 is 1."""
    least = 10 ** (digits - 1)
    power, rest = divmod(index, 9 * least)
    return float(f"{least + rest}e{power + 1 - digits}")


def _in_hundredths(index: int) -> float:
    """Numbers of three digits, each about 1% above the last."""
    return float(f"{1.01**index:.3g}")


def _index(value: Callable[[int], float], rate: float) -> int:
    """Of the first that is at least ``rate``."""
    return first_true(lambda index: value(index) >= rate, -(10**9), 10**9, 0)


def _modest_rate(traffic: Traffic) -> float:
    """A sixth of the successes that the channels could hold is a load that trees carry."""
    nodes = traffic.roots * traffic.branching if proofs.takes_roots(traffic) else 64
    return min(traffic.channels, nodes) * traffic.receiver.capacity / 6


def _scale(target: Target, limit: float) -> Scale:
    """The deadline that a rate needs is nearly in proportion to its odds against the limit."""
    value = functools.partial(_with_digits, 3 if target.sample else 5)
    rates = _in_hundredths if target.chooses_effort else value
    least = max(_NEGLIGIBLE * float(target.miss), 1e-300)
    indices = range(_index(rates, least), _index(rates, min(limit, _PAST_ANY_STREAM)))
    return Scale("rate", indices, rates, lambda rate: math.log(rate) - math.log1p(-rate / limit))


def _fails_alone(traffic: Traffic, target: Target) -> bool:
    """If a contender that is alone fails the target or all but does, so does every rate."""
    lone = traffic._with(arrivals=Recorded((1,)))
    own = target.sample and Sample(None, None, target.sample.seed)
    found = judged(lone, target := target._replace(sample=own, closeness=_CLOSEST))
    if found.verdict is Verdict.UNDECIDED:
        return own is not None and is_close(found.miss, target)
    return found.verdict is Verdict.FAILS and found.miss is not None


def _within_promise(points: Candidates, index: int) -> int:
    """Moves ``index``, the first that is not shown to meet the target, near one that fails it."""
    rates, settled = points.scale.value, (Verdict.FAILS, Verdict.REFUSED)
    while index in points.scale.indices and points[index].verdict not in settled:
        if points.at(_PROMISED * rates(index - 1)).verdict in settled:
            break
        if points.meets(index):
            index += 1
        elif points.target.closeness > _CLOSEST:
            points.halve_closeness()
        else:
            break
    return index


def greatest_rate(traffic: Traffic, target: Target) -> Answer:
    """``traffic`` gives everything but the rate."""
    limit = laws.stable_rate(traffic, target.threads)
    limit = math.inf if limit is None else limit
    first = min(limit / 2, _modest_rate(traffic))

    def build(rate: float) -> Traffic:
        return traffic._with(arrivals=Stream(rate))

    refusals.require_plannable(build(first), target)
    scale = _scale(target, limit or 1)
    points = Candidates(build, scale, target, laws.analysis_of_rates())
    guess, start = _index(scale.value, first or 1), scale.indices.start
    if limit == 0 or (not points.meets(guess) and _fails_alone(traffic, target)):
        return Answer(points, None, None)
    if (refused := points[guess].refusal) and refused.kind is Kind.NO_METHOD:
        raise points.refusal(guess)

    def is_near_refusal(low: int, high: int) -> bool:
        is_refused = high in scale.indices and points[high].verdict is Verdict.REFUSED
        return is_refused and scale.value(low - 1) > _NEAR * scale.value(high)

    index = points.first(lambda one: not points.meets(one), start, guess, is_near_refusal)
    if index == start:
        if points[start].verdict is not Verdict.FAILS:
            raise points.refusal(guess if points[guess].verdict is points[start].verdict else start)
        return Answer(points, None, None)
    if target.chooses_effort:
        index = _within_promise(points, index)
    safe = index - 1
    if index not in scale.indices:
        return Answer(points, safe, None)
    beyond = _index(scale.value, min(rate for rate in points.found if rate > scale.value(safe)))
    if points[beyond].verdict is not Verdict.REFUSED:
        is_near = target.sample is not None or is_close(points[beyond].miss, target)
        return points.answer(safe, accepts_open=is_near)
    if scale.value(safe) < _NEAR * limit:
        raise points.refusal(beyond, safe)
    return Answer(points, safe, beyond)


def _trees(sample: Sample, window: float) -> int:
    """The trees of one candidate. A stream at its limit has one in each window."""
    if not sample.is_fixed:
        return _USUAL_TREES
    if sample.runs is not None and sample.slots is not None:
        raise refusal("give either ", Setting("runs"), " or ", Setting("slots"), ", not both")
    name, each = ("slots", math.ceil(window)) if sample.runs is None else ("runs", 1)
    size = checks.integer(name, getattr(sample, name), 1)
    if size < _FEWEST_TREES * each:
        raise refusal(
            *(setting(name, size), f" makes fewer than {_FEWEST_TREES} trees"),
            *(WAY_OUT, "use ", setting(name, _USUAL_TREES * each)),
        )
    return size // each


def _simulated_limit(traffic: Traffic, window: float, sample: Sample, threads: int | None) -> float:
    """The greatest rate at which the trees of a full window are shown to be shorter than it."""
    rules = {field.name: getattr(traffic, field.name) for field in dataclasses.fields(TreeOptions)}
    rate, trees = functools.partial(_with_digits, 3), _trees(sample, window)

    def is_unstable(index: int) -> bool:
        tree = Tree(Poisson(rate(index) * window), **rules)
        lengths = simulate(tree, trees, rng=sample.seed, threads=threads).length
        return lengths.mean_ci(sample.confidence)[1] + traffic.feedback_delay >= window

    least, guess = _index(rate, 1e-4), _index(rate, _modest_rate(traffic))
    index = first_true(is_unstable, least, _index(rate, _PAST_ANY_STREAM), guess)
    return rate(index - 1) if index > least else 0.0


def stability_limit(traffic: Traffic, sample: Sample | None, threads: int | None) -> float:
    proofs.require_supported(traffic)
    thread_count(threads)
    exact = laws.stable_rate(traffic, threads)
    if sample and isinstance(traffic.access, Window):
        if exact == math.inf:  # Even a full tree fits the window, which no sample can show.
            _trees(sample, traffic.access.slots)
            return math.inf
        return _simulated_limit(traffic, traffic.access.slots, sample, threads)
    if exact is None:
        example = Target(Fraction(1, 100), 100)
        way = Message("use ", setting("runs", _USUAL_TREES), " to simulate its trees")
        if not isinstance(traffic.access, Window):
            way = Message(
                *("plan for a target, such as ", setting("deadline", example.deadline), " and "),
                *(example.setting(), ", with ", refusals.by_simulation(traffic, example)),
            )
        case = f"{counted(traffic.channels, 'channel')}, {traffic._rules_text()}"
        raise refusal(f"the exact method gives no stable rate for {case}", WAY_OUT, way)
    if sample:
        given = (
            SIMULATE if not sample.is_fixed else Setting("slots" if sample.runs is None else "runs")
        )
        raise refusal(
            *(given, " needs a ", Setting("deadline"), " or a window", WAY_OUT),
            *("this stable rate is exact, so leave it out, and any ", Setting("rng")),
        )
    return exact
