"""Set the exact law, the paper's model and a simulation side by side.

example: mpcta compare -N 60 -G 4 --runs 26_500 --seed 1
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from .._analyze import DEFAULT_TOLERANCE, analyze
from .._distribution import ks_distance
from .._report import summary
from .._report.export import json_record, write_csv
from .._report.table import DASH, Table
from .._result import Result
from .._scenario import Tree
from .._simulate import effort, sample
from .._support.chance import chance_text
from .._support.messages import Message
from . import flags, output, report, scenarios
from .messages import in_flags

_LAWS = ("delay", "length")


def add_flags(parser: ArgumentParser) -> None:
    flags.add_tree(parser)
    flags.add_traffic(parser)
    flags.add_analysis(parser)
    flags.add_runs(parser)
    flags.add_slots(parser)
    flags.add_tail(parser)
    flags.add_seed(parser)
    report.add_flags(parser)


def run(args: Namespace) -> None:
    report.check(args, sampled=False)
    point, timing = scenarios.scenario(args), flags.timing(args)
    size = effort(point, **flags.sizes(args, point))
    results: list[Result] = []
    left_out = []
    settings = {"tolerance": args.tolerance, "threads": args.threads}
    analyze(Tree(0, 1), **settings)  # A bad setting is an error, and no reason to leave one out.
    for method, name in summary.ANALYSES.items():
        transitions = args.transitions if method == "paper" else None
        try:
            results.append(analyze(point, method=method, transitions=transitions, **settings))
        except ValueError as refusal:
            if transitions or (method == "exact" and args.tolerance != DEFAULT_TOLERANCE):
                raise  # It was asked for.
            left_out.append(f"{name} is left out: {in_flags(Message.of(refusal).reason(), args)}")
    results.append(sample(point, size, args.seed, args.threads, None))
    output.emit(
        args,
        text=lambda: _text(args, results, left_out, timing),
        record=lambda: _record(results, timing),
        csv=lambda file: write_csv(results, file, True, timing),
        plot=lambda ax: report.draw(args, results, ax),
    )


def _distance(first: Result, second: Result, name: str) -> float | None:
    laws = getattr(first, name), getattr(second, name)
    return ks_distance(*laws) if all(law.probabilities.size for law in laws) else None


def _record(results: Sequence[Result], timing: flags.Timing) -> dict[str, Any]:
    record: dict[str, Any] = {"exact": None, "paper": None}
    record |= {result.method: json_record(result, timing) for result in results}
    record["ks"] = {
        name: {f"{a.method}_{b.method}": _distance(a, b, name) for a, b in combinations(results, 2)}
        for name in _LAWS
    }
    return record


def _table(results: Sequence[Result], name: str, slot: Fraction | None) -> Table:
    analyses = results[:-1]
    rows = [*summary.figure_names(True), *(f"KS to {other.method}" for other in analyses)]
    heading = summary.delay_name(results) if name == "delay" else name
    columns, times = [[f"{heading} (slots)", *rows]], []
    for result in results:
        law = getattr(result, name)
        gaps = [_distance(result, other, name) for other in analyses]
        cells = [
            "" if other is result else DASH if gap is None else f"{gap:.4f}"
            for other, gap in zip(analyses, gaps, strict=True)
        ]
        columns.append([result.method, *summary.figures(law, True), *cells])
        if slot is not None:
            column = summary.time_column(result.method, law, True, slot, getattr(results[0], name))
            times.append(column + [""] * len(cells))
    table = list(zip(*columns, *times, strict=True))
    if heading != name:
        table.insert(1, ("outage", *map(summary.outage_cell, results), *[""] * len(times)))
    return Table((), table)


def _text(
    args: Namespace, results: Sequence[Result], left_out: list[str], timing: flags.Timing
) -> str:
    title = [results[0].scenario._text()]
    title += [summary.method_text(result) for result in results] + left_out
    notes = []
    if results[0].scenario._can_give_up:
        notes.append("Outage, which the delay leaves out:")
        notes += [f"  {result.method}: {summary.outage_text(result)}" for result in results]
        notes += summary.state_notes(results[-1])
    if timing.deadline is not None:
        notes.append(f"{summary.missing_text(timing.deadline, timing.slot)}:")
        for result in results:
            chance, sampled = result._miss(timing.deadline), result._sampled
            notes.append(f"  {result.method}: {chance_text(chance, sampled)}")
    notes.append(f"{summary.THROUGHPUT}:")
    notes += [f"  {result.method}: {summary.throughput_text(result)}" for result in results]
    notes += summary.load_notes(results[-1])
    for result in results:
        lines = summary.dash_notes(
            result, (result.delay, result.length), partial(in_flags, args=args)
        )
        notes += [line for line in lines if line not in notes]
    tables = [_table(results, name, timing.slot).text() for name in _LAWS]
    return "\n\n".join(filter(None, ["\n".join(title), *tables, "\n".join(notes)]))
