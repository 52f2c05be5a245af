"""``plan`` with a load and a channel budget: one wide tree, or several narrow ones?"""

from __future__ import annotations

import itertools
import math
from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._plan.assessment import Assessment, Target
from .._plan.parallel import Layout, layouts
from .._report.export import nulled
from .._report.summary import slots_text
from .._report.table import DASH, Table
from .._support.chance import Chance
from .._support.progress import with_progress
from .._support.words import counted
from .._tree import Tree
from . import flags
from .messages import in_flags
from .plan_text import BOUND_NOTE, miss_text, target_text


class _Option(NamedTuple):
    """``miss`` is at the given deadline, or else at the shortest. Without one, see ``reason``."""

    layout: Layout
    branching: int
    shortest: int | None = None
    miss: Chance | None = None
    is_bound: bool = False
    reason: str | None = None


def _option(
    whole: Tree, layout: Layout, branching: int, target: Target, deadline: int | None
) -> _Option:
    if whole.order == "depth" and layout.channels not in (1, branching):
        return _Option(layout, branching, reason="a depth-first tree has 1 or Q channels")
    laws = Assessment(layout.one_of(whole, branching), target, layout.trees)
    shortest = laws.shortest_deadline()
    if shortest is None:
        return _Option(layout, branching, reason="outage alone is too likely: raise max_attempts")
    at = shortest if deadline is None else deadline
    return _Option(layout, branching, shortest, laws.miss(at), laws.is_bound(max(at, shortest)))


def _options(
    whole: Tree, branchings: Sequence[int], target: Target, deadline: int | None
) -> list[_Option]:
    """A refusal ends the command only if it concerns the first: the tree that was asked about."""
    options: list[_Option] = []
    for layout, branching in with_progress(list(itertools.product(layouts(whole), branchings))):
        try:
            options.append(_option(whole, layout, branching, target, deadline))
        except ValueError as refusal:
            if not options:
                raise
            options.append(_Option(layout, branching, reason=str(refusal)))
    return options


def _layout_text(layout: Layout) -> str:
    roots = f", {counted(layout.roots, 'root')}" if layout.roots > 1 else ""
    return f"{counted(layout.trees, 'tree')} of {counted(layout.channels, 'channel')}{roots}"


def _cell(option: _Option, deadline: int | None) -> str:
    if option.shortest is None or option.miss is None:
        return DASH
    if deadline is None:
        return f"{'<= ' * option.is_bound}{option.shortest:,}"
    return f"{option.shortest:,} ({miss_text(option.miss, option.is_bound)})"


def _record(option: _Option) -> dict[str, Any]:
    return nulled(option.layout._asdict()) | {
        "branching": option.branching,
        "shortest_deadline": option.shortest,
        "miss": option.miss and option.miss.value,
        "is_bound": option.is_bound,
        "reason": option.reason,
    }


def answer(
    args: Namespace, branchings: Sequence[int], target: Target, timing: flags.Timing
) -> tuple[Table, dict[str, Any]]:
    whole, (slot, deadline) = flags.tree(args), timing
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
        title.append("No deadline can be met.")
    else:
        verdict = "" if deadline is None else f", so the target is {'met' if met else 'not met'}"
        title.append(f"Shortest deadline: {slots_text(first.shortest, slot)}{verdict}")
    if best is not None and best.shortest is not None:
        way = f"{_layout_text(best.layout)}, branching {best.branching}"
        title.append(f"Best use of the channels: {way}, with {slots_text(best.shortest, slot)}")

    corner = "slots" if deadline is None else f"slots (chance of missing {deadline:,})"
    rows = [[corner, *(f"Q = {branching}" for branching in branchings)]]
    for layout, row in itertools.groupby(options, lambda option: option.layout):
        rows.append([_layout_text(layout), *(_cell(option, deadline) for option in row)])
    reasons = dict.fromkeys(option.reason for option in options if option.reason)
    notes = [f"{DASH}: {in_flags(reason, args)}." for reason in reasons]
    notes += [BOUND_NOTE] * any(option.is_bound for option in options)
    record = {"shortest_deadline": first.shortest, "met": met, "deadline": deadline}
    more = {"best": best and _record(best), "options": list(map(_record, options))}
    return Table(title, rows, notes), record | more
