"""``plan`` with a deadline: the fewest channels or the most contenders."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from .._plan import questions
from .._plan.api import widest_tree
from .._plan.assessment import Target
from .._plan.questions import Answer, UnreachableError
from .._report.summary import slots_text
from .._report.table import DASH, Table
from .._support.progress import with_progress
from .._support.words import counted
from .._tree import Binomial, Poisson, Tree, source_of
from . import flags
from .messages import in_flags
from .plan_text import BOUND_NOTE, miss_text, target_text


def _load(args: Namespace, count: Any) -> int | Poisson | Binomial:
    return flags.load(count, args.poisson, args.binomial)


def _tree(args: Namespace, branching: int) -> Tree:
    """The tree of the question, with any count in the place of the one that is sought."""
    rules: dict[str, Any] = flags.rules(args) | {"branching": branching}
    if args.contenders is not None:
        return widest_tree(_load(args, args.contenders), **rules)
    channels = flags.tree(Namespace(**vars(args) | {"contenders": 1})).channels
    return Tree(0, channels, **rules)


def _search(args: Namespace, branching: int, deadline: int, target: Target) -> Answer | ValueError:
    """A refusal ends the command only if it concerns the first branching factor."""
    try:
        tree = _tree(args, branching)
        if args.contenders is not None:
            return questions.fewest_channels(tree, deadline, target)
        return questions.most_contenders(tree, lambda count: _load(args, count), deadline, target)
    except ValueError as refusal:
        if branching == args.branching and not isinstance(refusal, UnreachableError):
            raise
        return refusal


def _option(name: str, found: Answer | ValueError) -> dict[str, Any]:
    if isinstance(found, Answer):
        other = found.neighbour and {name: found.neighbour[0], "miss": found.neighbour[1].value}
        bound = found.is_bound
        return {name: found.value, "miss": found.miss.value, "is_bound": bound, "neighbour": other}
    option: dict[str, Any] = {name: None, "reason": str(found)}
    if isinstance(found, UnreachableError):
        option |= {"least_miss": found.miss.value, "shortest_deadline": found.shortest_deadline}
    return option


def _row(found: Answer | ValueError) -> list[str]:
    if not isinstance(found, Answer):
        return [DASH, "", ""]
    row = [f"{found.value:,}", miss_text(found.miss, found.is_bound), ""]
    if found.neighbour is not None:
        count, miss = found.neighbour
        row[2] = f"{miss_text(miss, found.is_bound)} with {count:,}"
    return row


def answer(
    args: Namespace, branchings: Sequence[int], target: Target, timing: flags.Timing
) -> tuple[Table, dict[str, Any]]:
    deadline, tree = timing.deadline, _tree(args, args.branching)
    assert deadline is not None
    found = {q: _search(args, q, deadline, target) for q in with_progress(branchings)}
    first = found[args.branching]

    if args.contenders is not None:
        name, given = "channels", source_of(tree.contenders)._text()
    else:
        name, given = "contenders", counted(tree.channels, "channel")
    if not isinstance(first, Answer):
        verdict = "No number of channels is enough."
    elif name == "channels":
        verdict = f"Fewest channels: {first.value:,}"
    else:
        verdict = (
            f"Most contenders: {source_of(_load(args, first.value))._text().rpartition(' ')[0]}"
        )
    title = [
        f"{given}, {tree._rules_text()}",
        target_text(target, slots_text(deadline, timing.slot)),
    ]

    rows = [["branching", name, "chance of a miss", "next to it"]]
    rows += [[str(branching), *_row(one)] for branching, one in found.items()]
    notes = [
        f"Branching {branching}: {in_flags(getattr(one, 'best', str(one)), args)}."
        for branching, one in found.items()
        if not isinstance(one, Answer)
    ]
    if any(isinstance(one, Answer) and one.is_bound for one in found.values()):
        notes.append(BOUND_NOTE)
    options = [{"branching": branching} | _option(name, one) for branching, one in found.items()]
    record = {name: options[0][name], "met": isinstance(first, Answer), "deadline": deadline}
    return Table([*title, "", verdict], rows, notes), record | {"options": options}
