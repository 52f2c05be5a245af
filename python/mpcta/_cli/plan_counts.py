"""``plan`` for the fewest channels, the most contenders or the greatest rate."""

from __future__ import annotations

import contextlib
import functools
import math
from argparse import Namespace
from collections.abc import Sequence
from decimal import ROUND_FLOOR, Context
from typing import Any, NamedTuple

from .._plan.api import channels_for, require_no_target
from .._plan.candidates import Answer
from .._plan.channels import UnreachableError
from .._plan.contenders import most_contenders
from .._plan.judge import Finding, Verdict
from .._plan.proofs import grows_trees
from .._plan.rate import greatest_rate, stability_limit
from .._plan.refusals import with_enough_effort
from .._plan.target import Sample, Target
from .._report.export import nulled
from .._report.summary import slots_text
from .._report.table import DASH, Table
from .._scenario import Scenario, Traffic
from .._support import checks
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
    rate_text,
    target_text,
)

_DIGITS = Context(6, ROUND_FLOOR)  # Of a stable rate, so that the figure shown is not past it.
_UNKNOWN_NOTE = "unknown: it could not be computed, so the answer is safe but may not be best."


class _Row(NamedTuple):
    value: float
    finding: Finding | None
    neighbour: tuple[float, Finding] | None

    @classmethod
    def of(cls, answer: Answer) -> _Row:
        return cls(answer.value, answer.finding, answer.neighbour())


def _scenario(args: Namespace, **sought: Any) -> Scenario:
    return scenarios.scenario(Namespace(**vars(args) | sought))


def stream_of(args: Namespace) -> Traffic:
    """The traffic whose rate is sought."""
    return checks.instance("the scenario", _scenario(args, rate=0.0), Traffic)


def _search(
    args: Namespace, sought: str, branching: int, at_least: int | None, target: Target
) -> Answer:
    if sought == "rate":
        return greatest_rate(stream_of(args)._with(branching=branching), target)
    if sought == "contenders":
        return most_contenders(
            lambda count: _scenario(args, contenders=count)._with(branching=branching), target
        )
    source, rules = scenarios.source(args), scenarios.rules(args) | {"branching": branching}
    assert source is not None
    return channels_for(source, scenarios.access(args), rules, at_least, target)


def _figures(found: Finding | None, target: Target) -> dict[str, Any]:
    if found is None or found.miss is None:
        return {"miss": None, "reason": str(found.refusal)} if found else {"miss": 0.0}
    outage = chance_fields("outage", found.outage, target) if found.outage else {}
    return chance_fields("miss", found.miss, target) | outage


def _option(name: str, row: _Row | ValueError, target: Target) -> dict[str, Any]:
    if isinstance(row, UnreachableError):
        _, _, miss, shortest = row.shortfall
        best = {"least_miss": miss, "shortest_deadline": shortest}
        return {name: None, "reason": str(row), **best}
    if isinstance(row, ValueError):
        return {name: None, "reason": str(row)}
    other, beyond = row.neighbour or (None, None)
    is_bound = any(one.is_bound for one in (row.finding, beyond) if one)
    is_bound |= beyond is not None and beyond.verdict is not Verdict.FAILS
    neighbour = beyond and {name: other} | _figures(beyond, target)
    figures = _figures(row.finding, target)
    return {name: row.value, **figures, "is_bound": is_bound, "neighbour": neighbour}


def _cells(row: _Row | ValueError, target: Target, has_outage: bool) -> list[str]:
    def miss(found: Finding) -> str:
        if found.miss is None:
            return "unstable" if found.verdict is Verdict.FAILS else "unknown"
        if found.is_rough:
            return f">= {found.miss.low:.2g}"
        return miss_text(found.miss, target, found.is_bound)

    if isinstance(row, ValueError):
        return [DASH, "", ""] + [""] * has_outage
    own = row.finding
    outage = miss_text(own.outage, target) if own and own.outage else DASH
    other = row.neighbour and f"{miss(row.neighbour[1])} with {row.neighbour[0]:,}"
    return [f"{row.value:,}", miss(own) if own else DASH, *[outage] * has_outage, other or ""]


def _headline(args: Namespace, sought: str, value: float, timing: flags.Timing) -> str:
    if sought == "channels":
        return f"Fewest channels: {value:,}"
    if sought == "rate":
        none = ", since even the lightest load misses too often" * (value == 0)
        return f"Greatest rate: {rate_text(value, timing.slot)}{none}"
    load = _scenario(args, contenders=value)._source._text()
    return f"Most contenders: {load.removesuffix(' contenders').removesuffix(' contender')}"


def _remarks(args: Namespace, sought: str, first: Answer, printer: Printer) -> dict[str, Any]:
    """Says where the answer is not the best that there may be, and gives that as fields."""
    with watching(None) as watch:
        target = first.candidates.target = first.candidates.target._replace(watch=watch)
        open_to, fewest = first.open_to(), None
        is_at_floor = sought == "channels" and args.at_least is None and first.beyond is None
        if is_at_floor := is_at_floor and first.value > 1:
            with contextlib.suppress(ValueError):
                fewest = _search(args, sought, args.branching, 1, target).value
    if open_to is not None:
        printer.say(open_text(first.value, open_to, target, sought == "rate"))
    if is_at_floor and fewest != first.value:
        printer.say(
            "That is the number of roots, below which no count is tried. With --at-least 1, "
            + ("it may be fewer." if fewest is None else f"the fewest is {fewest:,}.")
        )
    fields = {"open_to": open_to} if target.sample else {}
    return fields | ({"true_fewest": fewest} if is_at_floor else {})


def answer(
    args: Namespace,
    sought: str,
    branchings: Sequence[int],
    target: Target,
    timing: flags.Timing,
    printer: Printer,
) -> tuple[Table, dict[str, Any]]:
    example = _scenario(args, **{sought: 1})
    given = f"{counted(example.channels, 'channel')}, {example._rules_text()}"
    if sought == "channels":
        each = ", a root on each channel" * (args.roots == "all")
        given = f"{example._source._text()}, {example._rules_text()}{each}"
    title = given, target_text(target, slots_text(target.deadline, timing.slot)), ""

    has_outage, has_trees, notes = example._can_give_up, grows_trees(example), list[str]()

    def name(branching: int) -> str:
        return f"Branching {branching}" if has_trees else "ALOHA"

    def search(branching: int, watch: Watch) -> Answer:
        find = functools.partial(_search, args, sought, branching, args.at_least)
        answer = with_enough_effort(find, target._replace(watch=watch))
        if answer.candidates.target.sample != target.sample:
            notes.append(f"{name(branching)}: {OWN_EFFORT_NOTE}")
        return answer

    found: dict[int, _Row | ValueError] = {}
    remarks: dict[str, Any] = {}
    try:
        with watching(None) as watch:
            first = search(args.branching, watch)
    except UnreachableError as error:
        found[args.branching] = error
        cannot = f"Branching {args.branching} cannot meet the target."
        printer.say(*title, *[cannot] * (len(branchings) > 1))
    else:
        printer.say(*title, _headline(args, sought, first.value, timing))
        remarks = _remarks(args, sought, first, printer)
        found[args.branching] = _Row.of(first)
    found |= compared(branchings[1:], lambda factor, watch: _Row.of(search(factor, watch)))
    answers = [(row.value, factor) for factor, row in found.items() if isinstance(row, _Row)]
    if not answers:
        printer.say("No number of channels is enough.")
    elif isinstance(found[args.branching], ValueError):
        count, factor = min(answers)
        printer.say(f"Branching {factor} meets it with {counted(count, 'channel')}.")

    rows = [["branching", sought, "chance of a miss", *["outage"] * has_outage, "next to it"]]
    rows += [[str(q), *_cells(row, target, has_outage)] for q, row in found.items()]
    if not has_trees:
        rows[0][0], rows[1][0] = "access", "ALOHA"
    notes += [
        f"{name(q)}: {in_flags(getattr(row, 'best', Message.of(row)), args)}."
        for q, row in found.items()
        if isinstance(row, ValueError)
    ]
    notes += [OUTAGE_NOTE] * (has_outage and bool(answers))
    notes += [BOUND_NOTE] * any("<=" in cell for row in rows for cell in row)
    notes += [_UNKNOWN_NOTE] * any("unknown" in row[-1] for row in rows)
    options = [
        {"branching": q if has_trees else None} | _option(sought, row, target)
        for q, row in found.items()
    ]
    value = options[0][sought]
    met = value is not None and (sought != "rate" or value > 0)
    record = {sought: value, "met": met, "deadline": target.deadline, **remarks}
    return Table([], rows, notes), record | {"options": options}


def stable_rates(
    args: Namespace,
    branchings: Sequence[int],
    sample: Sample | None,
    timing: flags.Timing,
    printer: Printer,
) -> tuple[Table, dict[str, Any]]:
    require_no_target(reliability=args.reliability, miss=args.miss)
    traffic = stream_of(args)

    def limit(branching: int, _: object = None) -> float:
        return stability_limit(traffic._with(branching=branching), sample, args.threads)

    def text(rate: float) -> str:
        shown = float(_DIGITS.create_decimal(repr(rate)))
        return "unlimited" if rate == math.inf else rate_text(shown, timing.slot)

    first = limit(args.branching)
    given = f"{counted(traffic.channels, 'channel')}, {traffic._rules_text()}"
    printer.say(given, "", f"Greatest stable rate: {text(first)}")
    found = {args.branching: first} | compared(branchings[1:], limit)
    rows, notes, options = [["branching", "stable rate"]], [], []
    for branching, one in found.items():
        if isinstance(one, ValueError):
            rows.append([str(branching), DASH])
            notes.append(f"Branching {branching}: {in_flags(Message.of(one), args)}.")
            options.append({"branching": branching, "rate": None, "reason": str(one)})
        else:
            rows.append([str(branching), text(one)])
            options.append(nulled({"branching": branching, "rate": one}))
    if math.inf in found.values():
        notes.append("Outage takes any excess. Add --deadline and --reliability to count it.")
    record = {"rate": options[0]["rate"], "met": True, "deadline": None, "options": options}
    return Table([], rows, notes), record
