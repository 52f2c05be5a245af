"""``plan`` with a deadline: the fewest channels, the most contenders or the greatest rate."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from .._plan.api import channels_for
from .._plan.candidates import Answer, Point
from .._plan.channels import UnreachableError
from .._plan.contenders import most_contenders
from .._plan.parallel import grows_trees
from .._plan.rate import greatest_rate
from .._plan.target import Target
from .._report.summary import slots_text
from .._report.table import DASH, Table
from .._scenario import Scenario, Traffic
from .._support import checks
from .._support.messages import Message
from .._support.progress import with_progress
from .._support.words import counted
from . import flags, scenarios
from .messages import in_flags
from .plan_text import BOUND_NOTE, OUTAGE_NOTE, chance_fields, miss_text, rate_text, target_text

T = TypeVar("T")


def _scenario(args: Namespace, **sought: Any) -> Scenario:
    return scenarios.scenario(Namespace(**vars(args) | sought))


def stream_of(args: Namespace) -> Traffic:
    """The traffic whose rate is sought."""
    return checks.instance("the scenario", _scenario(args, rate=0.0), Traffic)


def each_branching(
    branchings: Sequence[int], find: Callable[[int], T]
) -> dict[int, T | ValueError]:
    """A refusal ends the command only if it concerns the first branching factor."""
    found: dict[int, T | ValueError] = {}
    for branching in with_progress(branchings):
        try:
            found[branching] = find(branching)
        except ValueError as refusal:
            if not found and not isinstance(refusal, UnreachableError):
                raise
            found[branching] = refusal
    return found


def _search(args: Namespace, sought: str, branching: int, deadline: int, target: Target) -> Answer:
    if sought == "rate":
        return greatest_rate(stream_of(args)._with(branching=branching), deadline, target)
    if sought == "contenders":
        return most_contenders(
            lambda count: _scenario(args, contenders=count)._with(branching=branching),
            deadline,
            target,
        )
    source, rules = scenarios.source(args), scenarios.rules(args) | {"branching": branching}
    assert source is not None
    return channels_for(source, scenarios.access(args), rules, deadline, target)


def _figures(point: Point, target: Target) -> dict[str, Any]:
    if point.refusal is not None:
        return {"miss": None, "reason": str(point.refusal)}
    outage = chance_fields("outage", point.outage, target) if point.outage else {}
    return chance_fields("miss", point.miss, target) | outage


def _option(name: str, found: Answer | ValueError, target: Target) -> dict[str, Any]:
    if isinstance(found, Answer):
        other = found.neighbour and {name: found.neighbour[0]} | _figures(
            found.neighbour[1], target
        )
        figures = _figures(found.point, target)
        return {name: found.value, **figures, "is_bound": found.is_bound, "neighbour": other}
    option: dict[str, Any] = {name: None, "reason": str(found)}
    if isinstance(found, UnreachableError):
        option |= {"least_miss": found.miss.value, "shortest_deadline": found.shortest_deadline}
    return option


def _cells(found: Answer | ValueError, target: Target, has_outage: bool) -> list[str]:
    def miss(point: Point) -> str:
        if point.refusal is not None:
            return "unknown" if point.meets is None else "unstable"
        return miss_text(point.miss, target, point.is_bound)

    if not isinstance(found, Answer):
        return [DASH, "", ""] + [""] * has_outage
    outage = miss_text(found.point.outage, target) if found.point.outage else DASH
    other = found.neighbour and f"{miss(found.neighbour[1])} with {found.neighbour[0]:,}"
    return [f"{found.value:,}", miss(found.point), *[outage] * has_outage, other or ""]


def _verdict(
    args: Namespace, sought: str, found: dict[int, Answer | ValueError], timing: flags.Timing
) -> str:
    first = found[args.branching]
    if not isinstance(first, Answer):
        others = [(one.value, factor) for factor, one in found.items() if isinstance(one, Answer)]
        if not others:
            return "No number of channels is enough."
        count, factor = min(others)
        can = f"Branching {factor} meets it with {counted(count, 'channel')}."
        return f"Branching {args.branching} cannot meet the target. {can}"
    if sought == "channels":
        return f"Fewest channels: {first.value:,}"
    if sought == "rate":
        return f"Greatest rate: {rate_text(first.value, timing.slot)}"
    load = _scenario(args, contenders=first.value)._source._text()
    return f"Most contenders: {load.removesuffix(' contenders').removesuffix(' contender')}"


def answer(
    args: Namespace, sought: str, branchings: Sequence[int], target: Target, timing: flags.Timing
) -> tuple[Table, dict[str, Any]]:
    deadline, example = timing.deadline, _scenario(args, **{sought: 1})
    assert deadline is not None
    found = each_branching(branchings, lambda q: _search(args, sought, q, deadline, target))
    answers = [one for one in found.values() if isinstance(one, Answer)]

    given = f"{counted(example.channels, 'channel')}, {example._rules_text()}"
    if sought == "channels":
        each = ", a root on each channel" * (args.roots == "all")
        given = f"{example._source._text()}, {example._rules_text()}{each}"
    within = target_text(target, slots_text(deadline, timing.slot))
    title = [given, within, "", _verdict(args, sought, found, timing)]

    has_outage, has_trees = example._can_give_up, grows_trees(example)
    rows = [["branching", sought, "chance of a miss", *["outage"] * has_outage, "next to it"]]
    rows += [[str(q), *_cells(one, target, has_outage)] for q, one in found.items()]
    if not has_trees:
        rows[0][0], rows[1][0] = "access", "ALOHA"
    notes = [
        f"{f'Branching {q}' if has_trees else 'ALOHA'}: "
        f"{in_flags(getattr(one, 'best', Message.of(one)), args)}."
        for q, one in found.items()
        if not isinstance(one, Answer)
    ]
    notes += [OUTAGE_NOTE] * (has_outage and bool(answers))
    notes += [BOUND_NOTE] * any("<=" in cell for row in rows for cell in row)
    if any("unknown" in row[-1] for row in rows):
        notes.append(
            "unknown: it could not be computed, so the answer is safe but may not be best."
        )
    options = [
        {"branching": q if has_trees else None} | _option(sought, one, target)
        for q, one in found.items()
    ]
    first = found[args.branching]
    met = isinstance(first, Answer) and (sought != "rate" or first.value > 0)
    record = {sought: options[0][sought], "met": met, "deadline": deadline}
    return Table(title, rows, notes), record | {"options": options}
