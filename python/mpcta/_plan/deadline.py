"""The shortest deadline, for one wide tree and for several narrow ones on the same channels."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._scenario import Scenario, Tree
from .._support.chance import Chance
from .._support.messages import Message
from .._support.words import counted
from . import refusals
from .judge import Finding, Judge, Verdict
from .proofs import takes_roots
from .search import first_true
from .target import NO_DEADLINE, Target

_MOST_SPLITS = 8
_MOST_TREES = 100_000


class Layout(NamedTuple):
    """``trees`` trees side by side, each with these channels and roots."""

    trees: int
    channels: int | float
    roots: int

    def one_of(self, whole: Scenario, branching: int) -> Scenario:
        """One of the trees, when each contender of ``whole`` picks its tree at random.

        Laws are per contender, so under Binomial(N, 1/k) one meets Binomial(N - 1, 1/k) others.
        """
        one = whole._with(channels=self.channels, roots=self.roots, branching=branching)
        if self.trees > 1 and isinstance(one, Tree):
            return one._with(contenders=one._source._shared(self.trees))
        return one


def layouts(whole: Scenario) -> list[Layout]:
    """``whole`` itself, then with a root on every channel, then split evenly in up to 8 ways.

    Narrow trees start with a root each, and the second layout gives a wide one that head start.
    """
    found = [Layout(1, whole.channels, whole.roots)]
    if whole.channels == math.inf or not takes_roots(whole):
        return found
    budget = int(whole.channels)
    if whole.roots < budget and whole.order != "depth":
        found.append(Layout(1, budget, budget))
    if not isinstance(whole, Tree):
        return found
    splits = [trees for trees in range(2, min(budget, _MOST_TREES) + 1) if budget % trees == 0]
    if len(splits) > _MOST_SPLITS:
        stride = (len(splits) - 1) / (_MOST_SPLITS - 1)
        splits = [splits[round(index * stride)] for index in range(_MOST_SPLITS)]
    return found + [Layout(trees, budget // trees, -(-whole.roots // trees)) for trees in splits]


class Option(NamedTuple):
    """``miss`` is at the given deadline, or else at the shortest. Without one, see ``reason``."""

    layout: Layout
    branching: int
    shortest: int | None = None
    miss: Chance | None = None
    is_bound: bool = False
    reason: str | None = None
    outage: Chance | None = None
    open_to: int | None = None  # The shortest that a simulation has not ruled out, if it is less.


def shortest_deadline(whole: Scenario, layout: Layout, branching: int, target: Target) -> Option:
    if whole.order == "depth" and layout.channels not in (1, branching):
        return Option(layout, branching, reason="a depth-first tree has 1 or Q channels")
    scenario = layout.one_of(whole, branching)
    try:
        judge = Judge(scenario, target._replace(deadline=NO_DEADLINE), trees=layout.trees)
        safe = judge.safe_deadline()
    except ValueError as error:
        found = Finding.of_refusal(Message.of(error), target)
        if found.verdict is Verdict.FAILS:
            return Option(layout, branching, reason="the stream is unstable")
        raise refusals.no_verdict(scenario, "any deadline", found, target) from None
    shorter = NO_DEADLINE if safe is None else safe - 1
    is_open = shorter >= 0 and judge.verdict(shorter) is Verdict.UNDECIDED
    if is_open and (safe is None or not target.sample):
        case = "any deadline" if safe is None else counted(shorter, "slot")
        found = Finding(Verdict.UNDECIDED, judge.laws.miss(shorter))
        raise refusals.no_verdict(scenario, case, found, target)
    if safe is None:
        reason = "outage alone is too likely"
        return Option(layout, branching, reason=reason, outage=judge.laws.outage())
    least = first_true(lambda slots: judge.verdict(slots) is not Verdict.FAILS, 0, safe, shorter)
    at, laws = safe if target.deadline == NO_DEADLINE else target.deadline, judge.laws
    figures = safe, laws.miss(at), laws.is_bound(max(at, safe)), None, laws.outage()
    return Option(layout, branching, *figures, open_to=least if least < safe else None)
