"""The fewest channels for a target: docs/methods/planning.md, "What is proved"."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable
from typing import NoReturn

from .. import _core
from .._advice import refusal_of
from .._scenario import Scenario, Stream, Tree, Window
from .._support import checks, units
from .._support.messages import WAY_OUT, Kind, Message, Setting, refusal, setting
from .._support.words import counted
from . import advice, laws, proofs, refusals
from .candidates import Answer, Candidates, Scale
from .judge import Finding, Verdict, judged
from .search import first_true
from .target import Target

# With a root on each channel, so many times the channels should cut the misses as many times. The
# search gives up if this share of them stays.
_WIDER, _NO_GAIN = 16, 0.8


class UnreachableError(ValueError):
    """No number of channels meets the target. ``best`` tells of the scenario that comes nearest."""

    best: Message
    shortfall: advice.Shortfall


def _has_no_laws(points: Candidates) -> bool:
    """Whether the exact method refuses these rules on many channels, whatever the load."""
    light = points.build(points.scale.value(points.scale.indices[-1]))
    if light._source._measure == "slots":
        light = light._with(arrivals=Stream(0))
    refused = refusal_of(functools.partial(light._check_analysis, 1e-6))
    return refused is not None and refused.kind is Kind.NO_METHOD


def _give_up(points: Candidates, channels: float) -> NoReturn:
    """``channels`` are the best of the search, and do not meet the target."""
    scenario, target, found = points.build(channels), points.target, points.at(channels)
    case = counted(channels, "channel")
    if found.verdict is not Verdict.FAILS:
        raise refusals.no_verdict(scenario, case, found, target)
    shortfall = advice.shortfall(scenario, target, not target.sample and _has_no_laws(points))
    best = Message(f"even on {case} ", shortfall.reason)
    best = Message(best, WAY_OUT, shortfall.ways) if shortfall.ways else best
    error = UnreachableError(
        Message(
            f"no number of channels meets a deadline of {counted(target.deadline, 'slot')} with ",
            f"reliability {units.percent(1 - target.miss)} for {scenario._source._text()}: ",
            best,
        )
    )
    error.best, error.shortfall = best, shortfall
    raise error


def _depth_first(build: Callable[[float], Scenario], least: int | None, target: Target) -> Answer:
    """On one channel, or on as many as the branching if the other options allow that."""
    counts, narrowest = [1], build(1)
    with contextlib.suppress(ValueError):
        counts.append(int(build(narrowest.branching).channels))
    if not (counts := [count for count in counts if count >= (least or narrowest.roots)]):
        why = Message(str(least), WAY_OUT)
        if least is None:
            why = Message(
                "a channel for each root", WAY_OUT, "leave out ", Setting("roots"), ", or "
            )
        raise refusal(
            *(setting("order", "depth"), " has too few channels for the least answer, which is "),
            *(why, "use ", setting("at_least", 1)),
        )
    scale = Scale("channels", range(len(counts)), counts.__getitem__)
    points = Candidates(build, scale, target)
    index = next(filter(points.meets, scale.indices), None)
    return _give_up(points, counts[-1]) if index is None else points.answer(index)


def _finding_on_unlimited(points: Candidates) -> Finding:
    """A tree that has no exact laws there still fails, if it would without its errors."""
    found, widest = points.at(math.inf), points.build(math.inf)
    perfect = proofs.without_errors(widest) if isinstance(widest, Tree) else None
    if found.verdict is Verdict.REFUSED and perfect is not None:
        bound = judged(perfect, points.target)
        found = points.found[math.inf] = bound if bound.verdict is Verdict.FAILS else found
    return found


def _fewest_possible(points: Candidates, least: int, all_roots: bool) -> tuple[int, int]:
    """Every count below the first result is proved to fail. The second is a guess at the answer."""
    target, narrowest = points.target, points.build(1)

    def may_meet(count: int) -> bool:
        return proofs.least_miss(points.build(count), target) <= target.miss

    low = first_true(may_meet, least, _core.largest_count, least)
    if isinstance(narrowest, Tree) and (perfect := proofs.without_errors(narrowest)) is not None:
        with contextlib.suppress(ValueError):  # Without an answer there is no bound.
            exact = target._replace(sample=None)
            low = int(fewest_channels(perfect, all_roots, low, exact).value)
            return low, low
    is_stream = narrowest._source._measure == "slots"
    if is_stream and not isinstance(proofs.access_of(narrowest), Window):
        each = (
            laws.stable_rate(narrowest, target.threads) or math.inf
        )  # The same for every channel.
        low = max(low, math.floor(narrowest._source._mean / each))
    return low, 2 * low


def _miss_of(found: Finding) -> float:
    return found.miss.value if found.miss else 1


def _within_grants(points: Candidates, low: int, frames: int) -> int:
    """The first count that meets the target, in steps of a sixteenth; or else the best of them.

    Nodes that find no grant must split, so too many channels can be worse than fewer.
    """
    counts = [low]
    while not points.meets(counts[-1]) and counts[-1] < _WIDER * frames:
        counts.append(counts[-1] + 1 + counts[-1] // 16)
    return min(counts, key=lambda count: (not points.meets(count), _miss_of(points[count])))


def _has_no_gain(points: Candidates, count: int) -> bool:
    """For a root on each channel, once ``count`` are so many that few contenders collide."""
    scenario = points.build(count)
    load = scenario._source._mean * getattr(proofs.access_of(scenario), "slots", 1) + 1
    any_pair_counts = points.target.burst or scenario._source._measure == "slots"
    if count < (load * load if any_pair_counts else _WIDER * load):
        return False
    here, wider = points[count], points[min(_WIDER * count, _core.largest_count)]
    both_fail = here.verdict is wider.verdict is Verdict.FAILS
    return both_fail and _miss_of(wider) > _NO_GAIN * _miss_of(here)


def _first_not_ruled_out(points: Candidates, low: int, high: int) -> int | None:
    """Of the counts ``low..high``, for a tree with a root on each channel."""
    if low >= high:
        return low if low == high and points[low].verdict is not Verdict.FAILS else None
    tree = points.build(high)
    if isinstance(tree, Tree) and (gentle := proofs.gentler(tree)) is not None:
        # The roots of `low`, each with the load of one of `high`, on `high` channels.
        bound = gentle._with(contenders=gentle._source._shared(high / low), roots=low)
        if judged(bound, points.target).verdict is Verdict.FAILS:
            return None
    middle = (low + high) // 2
    return _first_not_ruled_out(points, low, middle) or _first_not_ruled_out(
        points, middle + 1, high
    )


def _starting_counts(points: Candidates, least: int, all_roots: bool) -> tuple[int, int]:
    """As ``_fewest_possible``, but it gives up where no count can meet the target."""
    narrowest = points.build(1)
    widest = Verdict.REFUSED if all_roots else _finding_on_unlimited(points).verdict
    is_too_wide = widest in (Verdict.FAILS, Verdict.UNDECIDED)
    if is_too_wide and narrowest.receiver.grants is None:
        _give_up(points, math.inf)
    low, guess = _fewest_possible(points, least, all_roots)
    if narrowest.receiver.grants is not None and widest is not Verdict.MEETS:
        guess = _within_grants(points, low, narrowest.receiver.grants * narrowest.branching)
        if is_too_wide and not points.meets(guess):
            _give_up(points, min(guess, math.inf, key=lambda one: _miss_of(points.at(one))))
    if low == _core.largest_count > least:  # Errors alone are too likely.
        _give_up(points, max(least, math.ceil(_WIDER * (narrowest._source._mean + 1))))
    return low, guess


def _first_to_meet(points: Candidates, low: int, guess: int, all_roots: bool) -> int:
    """Or the first that the method refuses, if more channels would not mend that."""
    is_tree = isinstance(points.build(1), Tree)
    points.scale = points.scale._replace(place=lambda count: math.log(max(count + 1 - low, 1)))

    def ends_search(count: int) -> bool:
        """Traffic that is refused on few channels is too heavy for them, and more will do."""
        found = points[count]
        if all_roots and found.verdict is Verdict.FAILS and _has_no_gain(points, count):
            _give_up(points, _WIDER * count)
        if found.verdict is Verdict.REFUSED and found.refusal is not None:
            return is_tree or found.refusal.kind is Kind.NO_METHOD
        return found.verdict is Verdict.MEETS

    count = points.first(ends_search, low, guess)
    if count not in points.scale.indices:
        _give_up(points, guess if points[guess].verdict is Verdict.REFUSED else count - 1)
    return count


def fewest_channels(
    narrowest: Scenario, all_roots: bool, at_least: int | None, target: Target
) -> Answer:
    """``narrowest`` has one channel. With ``all_roots``, each channel gets a root."""
    refusals.require_plannable(narrowest, target)
    if at_least is not None:
        at_least = checks.integer("at_least", at_least, 1, _core.largest_count)
    if all_roots and not proofs.takes_roots(narrowest):
        has_none = (
            "spare access has no roots" if proofs.grows_trees(narrowest) else "ALOHA has no tree"
        )
        raise refusal(has_none, WAY_OUT, "leave out ", setting("roots", "all"))

    def build(count: float) -> Scenario:
        return narrowest._with(channels=count, roots=count if all_roots else narrowest.roots)

    if narrowest.order == "depth":
        return _depth_first(build, at_least, target)
    least, is_tree = at_least or narrowest.roots, isinstance(narrowest, Tree)
    points = Candidates(build, Scale("channels", range(least, _core.largest_count + 1)), target)
    low, guess = _starting_counts(points, least, all_roots)
    count = _first_to_meet(points, low, guess, all_roots)
    if all_roots and is_tree and not target.sample:
        count = _first_not_ruled_out(points, low, count - 1) or count
    if not points.meets(count):
        raise points.refusal(count, count + 1 if points.meets(count + 1) else None)
    is_too_heavy = count > low and not is_tree and points[count - 1].refusal is not None
    return points.answer(count, accepts_open=count == low or is_too_heavy)
