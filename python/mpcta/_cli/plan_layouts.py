"""``plan`` with a load and a channel budget: one wide tree, or several narrow ones?"""

from __future__ import annotations

import itertools
import math
from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._plan.advice import remedies
from .._plan.assessment import NO_DEADLINE, Assessment
from .._plan.laws import UnstableError, explained
from .._plan.parallel import Layout, grows_trees, layouts
from .._plan.target import Target, require_plannable
from .._report.export import nulled
from .._report.summary import slots_text
from .._report.table import DASH, Table
from .._scenario import Scenario
from .._support.chance import Chance
from .._support.messages import Message
from .._support.progress import with_progress
from .._support.words import counted
from . import flags, scenarios
from .messages import in_flags
from .plan_text import BOUND_NOTE, OUTAGE_NOTE, chance_fields, miss_text, target_text


class _Option(NamedTuple):
    """``miss`` is at the given deadline, or else at the shortest. Without one, see ``reason``."""

    layout: Layout
    branching: int
    shortest: int | None = None
    miss: Chance | None = None
    is_bound: bool = False
    reason: str | None = None
    outage: Chance | None = None


def _option(
    whole: Scenario, layout: Layout, branching: int, target: Target, deadline: int | None
) -> _Option:
    if whole.order == "depth" and layout.channels not in (1, branching):
        return _Option(layout, branching, reason="a depth-first tree has 1 or Q channels")
    scenario = layout.one_of(whole, branching)
    try:
        laws = Assessment(scenario, target, layout.trees)
    except UnstableError:
        return _Option(layout, branching, reason="the stream is unstable")
    except ValueError as error:
        refused = Message.of(error)
        raise ValueError(
            explained(refused, whole, target) if scenario == whole else refused
        ) from None
    shortest, outage = laws.shortest_deadline(), laws.outage()
    if shortest is None:
        return _Option(layout, branching, reason="outage alone is too likely", outage=outage)
    at = shortest if deadline is None else deadline
    is_bound = laws.is_bound(max(at, shortest))
    return _Option(layout, branching, shortest, laws.miss(at), is_bound, outage=outage)


def _advice(whole: Scenario, first: _Option, target: Target, deadline: int | None) -> Message:
    """What would make the scenario that was asked about meet the target."""
    is_stable = first.shortest is not None or first.outage is not None
    laws = Assessment(whole, target) if is_stable else None
    return remedies(whole, laws, NO_DEADLINE if deadline is None else deadline, target)


def _options(
    whole: Scenario, branchings: Sequence[int], target: Target, deadline: int | None
) -> list[_Option]:
    """A refusal ends the command only if it concerns the first: the tree that was asked about."""
    options: list[_Option] = []
    for layout, branching in with_progress(list(itertools.product(layouts(whole), branchings))):
        try:
            options.append(_option(whole, layout, branching, target, deadline))
        except ValueError as refusal:
            if not options:
                raise
            options.append(_Option(layout, branching, reason=Message.of(refusal).reason()))
    return options


def _layout_text(layout: Layout, whole: Scenario) -> str:
    channels = counted(layout.channels, "channel")
    roots = f", {counted(layout.roots, 'root')}" if layout.roots > 1 else ""
    return (
        f"{counted(layout.trees, 'tree')} of {channels}{roots}" if grows_trees(whole) else channels
    )


def _cell(option: _Option, target: Target, deadline: int | None) -> str:
    slots, beside = DASH, []
    if option.shortest is not None and option.miss is not None:
        slots = f"{'<= ' * (option.is_bound and deadline is None)}{option.shortest:,}"
        beside += [miss_text(option.miss, target, option.is_bound)] * (deadline is not None)
    if option.outage is not None:
        beside.append(f"outage {miss_text(option.outage, target)}")
    return f"{slots} ({', '.join(beside)})" if beside else slots


def _record(option: _Option, target: Target) -> dict[str, Any]:
    return nulled(option.layout._asdict()) | {
        "branching": option.branching,
        "shortest_deadline": option.shortest,
        **chance_fields("miss", option.miss, target),
        **(chance_fields("outage", option.outage, target) if option.outage else {}),
        "is_bound": option.is_bound,
        "reason": option.reason,
    }


def _deadline_text(option: _Option, target: Target, timing: flags.Timing) -> str:
    assert option.shortest is not None
    outage = f", outage {miss_text(option.outage, target)}" if option.outage else ""
    return slots_text(option.shortest, timing.slot) + outage


def answer(
    args: Namespace, branchings: Sequence[int], target: Target, timing: flags.Timing
) -> tuple[Table, dict[str, Any]]:
    whole, (slot, deadline) = scenarios.scenario(args), timing
    require_plannable(whole, target)
    options = _options(whole, branchings, target, deadline)
    first = options[0]
    possible = [option for option in options if option.shortest is not None]
    best = min(possible, key=lambda option: (option.shortest, option.miss), default=None)
    met = first.shortest is not None and first.shortest <= (
        math.inf if deadline is None else deadline
    )

    within = "the deadline" if deadline is None else slots_text(deadline, slot)
    title = [whole._text(), target_text(target, within), ""]
    if first.shortest is None:
        title.append(f"No deadline can be met{' as it is' * bool(best)}: {first.reason}.")
    else:
        verdict = "" if deadline is None else f", so the target is {'met' if met else 'not met'}"
        title.append(f"Shortest deadline: {_deadline_text(first, target, timing)}{verdict}")
    if not met and (advice := _advice(whole, first, target, deadline)):
        title.append(f"To meet the target, {in_flags(advice, args)}.")
    if best is not None and grows_trees(whole):
        way = f"{_layout_text(best.layout, whole)}, branching {best.branching}"
        title.append(
            f"Best use of the channels: {way}, with {_deadline_text(best, target, timing)}"
        )

    corner = "slots" if deadline is None else f"slots (chance of missing {deadline:,})"
    rows = [[corner, *(f"Q = {q}" if grows_trees(whole) else "ALOHA" for q in branchings)]]
    for layout, row in itertools.groupby(options, lambda option: option.layout):
        rows.append(
            [_layout_text(layout, whole), *(_cell(option, target, deadline) for option in row)]
        )
    reasons = dict.fromkeys(option.reason for option in options if option.reason)
    notes = [f"{DASH}: {in_flags(reason, args)}." for reason in reasons]
    notes += [OUTAGE_NOTE] * whole._can_give_up
    notes += [BOUND_NOTE] * any(option.is_bound for option in options)
    record = {"shortest_deadline": first.shortest, "met": met, "deadline": deadline}
    more = {
        "best": best and _record(best, target),
        "options": [_record(one, target) for one in options],
    }
    return Table(title, rows, notes), record | more
