"""``plan`` with a load and a channel budget: one wide tree, or several narrow ones?"""

from __future__ import annotations

import itertools
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from .._plan.advice import shortfall
from .._plan.deadline import Layout, Option, layouts, shortest_deadline
from .._plan.proofs import grows_trees, takes_roots
from .._plan.refusals import require_plannable, with_enough_effort
from .._plan.target import Target
from .._report.export import nulled
from .._report.summary import slots_text
from .._report.table import DASH, Table
from .._scenario import Scenario
from .._support.messages import Message
from .._support.progress import Watch, watching
from .._support.words import counted
from . import flags, scenarios
from .messages import in_flags
from .plan_text import (
    BOUND_NOTE,
    OUTAGE_NOTE,
    OWN_EFFORT_NOTE,
    Printer,
    chance_fields,
    compared,
    miss_text,
    open_text,
    target_text,
)


def _layout_text(layout: Layout, whole: Scenario) -> str:
    channels = counted(layout.channels, "channel")
    roots = f", {counted(layout.roots, 'root')}" if layout.roots > 1 else ""
    return (
        f"{counted(layout.trees, 'tree')} of {channels}{roots}" if takes_roots(whole) else channels
    )


def _cell(option: Option, target: Target, deadline: int | None) -> str:
    slots, beside = DASH, []
    if option.shortest is not None and option.miss is not None:
        slots = f"{'<= ' * (option.is_bound and deadline is None)}{option.shortest:,}"
        beside += [miss_text(option.miss, target, option.is_bound)] * (deadline is not None)
    if option.outage is not None:
        beside.append(f"outage {miss_text(option.outage, target)}")
    return f"{slots} ({', '.join(beside)})" if beside else slots


def _record(option: Option, target: Target) -> dict[str, Any]:
    return nulled(option.layout._asdict()) | {
        "branching": option.branching,
        "shortest_deadline": option.shortest,
        **chance_fields("miss", option.miss, target),
        **(chance_fields("outage", option.outage, target) if option.outage else {}),
        "is_bound": option.is_bound,
        "reason": option.reason,
    }


def _deadline_text(option: Option, target: Target, timing: flags.Timing) -> str:
    assert option.shortest is not None
    outage = f", outage {miss_text(option.outage, target)}" if option.outage else ""
    return slots_text(option.shortest, timing.slot) + outage


def _headline(first: Option, met: bool, target: Target, timing: flags.Timing) -> str:
    if first.shortest is None:
        return f"No deadline can be met as it is: {first.reason}."
    verdict = f", so the target is {'met' if met else 'not met'}" * (timing.deadline is not None)
    return f"Shortest deadline: {_deadline_text(first, target, timing)}{verdict}"


def answer(
    args: Namespace,
    branchings: Sequence[int],
    target: Target,
    timing: flags.Timing,
    printer: Printer,
) -> tuple[Table, dict[str, Any]]:
    whole, (slot, deadline) = scenarios.scenario(args), timing
    require_plannable(whole, target)
    given, *others = itertools.product(layouts(whole), branchings)
    samples = {target.sample}

    def find(case: tuple[Layout, int], watch: Watch) -> Option:
        def search(own: Target) -> Option:
            samples.add(own.sample)
            return shortest_deadline(whole, *case, own)

        return with_enough_effort(search, target._replace(watch=watch))

    with watching(None) as watch:
        first = find(given, watch)
    met = first.shortest is not None and first.shortest <= target.deadline
    within = "the deadline" if deadline is None else slots_text(deadline, slot)
    title = whole._text(), target_text(target, within), ""
    printer.say(*title, _headline(first, met, target, timing))
    if first.shortest is not None and first.open_to is not None:
        printer.say(open_text(first.shortest, first.open_to, target))
    if not met and (ways := shortfall(whole, target).ways):
        printer.say(f"To meet the target, {in_flags(ways, args)}.")

    options = [first] + [
        one if isinstance(one, Option) else Option(*case, reason=Message.of(one).reason())
        for case, one in compared(others, find).items()
    ]
    possible = [option for option in options if option.shortest is not None]
    best = min(possible, key=lambda option: (option.shortest, option.miss), default=None)
    if best is not None and grows_trees(whole):
        way = f"{_layout_text(best.layout, whole)}, branching {best.branching}"
        printer.say(f"Best use of the channels: {way}, with {_deadline_text(best, target, timing)}")

    corner = "slots" if deadline is None else f"slots (chance of missing {deadline:,})"
    rows = [[corner, *(f"Q = {q}" if grows_trees(whole) else "ALOHA" for q in branchings)]]
    for layout, row in itertools.groupby(options, lambda option: option.layout):
        rows.append(
            [_layout_text(layout, whole), *(_cell(option, target, deadline) for option in row)]
        )
    reasons = dict.fromkeys(option.reason for option in options if option.reason)
    notes = [f"{DASH}: {in_flags(reason, args)}." for reason in reasons]
    notes += [f"For some layouts {OWN_EFFORT_NOTE}"] * (len(samples) > 1)
    notes += [OUTAGE_NOTE] * whole._can_give_up
    notes += [BOUND_NOTE] * any(option.is_bound for option in options)
    record = {"shortest_deadline": first.shortest, "met": met, "deadline": deadline}
    record |= {"open_to": first.open_to} if target.sample else {}
    more = {
        "best": best and _record(best, target),
        "options": [_record(one, target) for one in options],
    }
    return Table([], rows, notes), record | more
