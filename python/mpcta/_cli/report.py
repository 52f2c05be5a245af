"""What ``analyze``, ``simulate`` and ``compare`` show of their results."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from functools import partial
from typing import Any

from .. import plot
from .._report.export import json_record, write_csv
from .._report.shapes import PROFILES
from .._report.summary import summary
from .._result import Result
from . import flags, output
from .messages import in_flags


def add_flags(parser: ArgumentParser) -> None:
    flags.add_threads(parser)
    flags.add_timing(parser)
    group = output.add_flags(
        parser, json="the figures and the full pmfs", csv="the full pmfs", plot="the delay"
    )
    group.add_argument(
        "--plot-kind",
        choices=("tail", "cdf", "pmf", *PROFILES),
        help="what --plot draws (default: tail)",
    )


def check(args: Namespace, sampled: bool) -> None:
    if args.plot_kind in PROFILES and not (sampled and (args.span or args.counts or args.times)):
        raise ValueError(
            f"--plot-kind {args.plot_kind} is for simulate, with --span, --counts or --times"
        )
    if args.plot_kind is not None and args.plot is None:
        raise ValueError("--plot-kind needs --plot")
    output.check(args)


def draw(args: Namespace, results: Sequence[Result], ax: Any) -> None:
    if args.plot_kind in (None, "tail"):
        plot.tail(results, deadline=args.deadline, slot=args.slot, ax=ax)
    elif args.plot_kind in PROFILES:
        plot.backlog(results, quantity=args.plot_kind, slot=args.slot, ax=ax)
    else:
        getattr(plot, args.plot_kind)(results, slot=args.slot, ax=ax)
    output.entitle(ax, results[0].scenario._text())


def show(args: Namespace, result: Result, timing: flags.Timing) -> None:
    output.emit(
        args,
        text=lambda: summary(
            result, timing.slot, timing.deadline, partial(in_flags, args=args)
        ).text(),
        record=lambda: json_record(result, timing),
        csv=lambda file: write_csv([result], file, True, timing),
        plot=lambda ax: draw(args, [result], ax),
    )
