"""Compute many trees or much traffic, and resume from a store.

Each value may be a list such as 1,2,4, a range FIRST:LAST[:STEP] that includes
its end, or one in equal ratios such as 10:1M:x10. A repeated flag adds to its
list. With --store alone, it shows or exports what the store holds.

example: mpcta sweep -N 1000:30000:1000 -G 1,2,4,8 --store study.db
"""

from __future__ import annotations

import re
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from typing import Any

from .. import plot
from .._report import export
from .._report.shapes import LOAD_FIGURES
from .._result import Failure
from .._scenario import Traffic
from .._support.files import checked_path
from .._support.words import counted
from .._sweep import Sweep, load, sweep
from ..plot._curves import AXES, FIGURES, read_figure
from ..plot._style import shared_words
from . import cluster, flags, output, ranges, scenarios
from .messages import in_flags
from .sweep_table import table

_FAILURES_SHOWN = 20
_WORK_FLAGS = ("method", "tolerance", "transitions", *flags.SIZE_FLAGS, "seed", "scheduler")


def add_flags(parser: ArgumentParser) -> None:
    flags.add_tree(parser, required=False, each=ranges.several)
    flags.add_traffic(parser, each=ranges.several)
    add = parser.add_argument
    add("--method", choices=("exact", "paper", "simulate"), help="for every point (default: exact)")
    flags.add_analysis(parser, tolerance=None)
    flags.add_runs(parser)
    flags.add_slots(parser)
    flags.add_tail(parser)
    flags.add_seed(parser)
    flags.add_threads(parser)
    add("--store", metavar="FILE", help="keeps each finished point, and is resumed from")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    flags.add_timing(parser)
    add = output.add_flags(
        parser, json="each point with its full pmfs", csv="a row for each point", plot="curves"
    ).add_argument
    add("--plot-x", choices=AXES, metavar="X", help=f"{', '.join(AXES)} (default: what varies)")
    text = f"{', '.join(FIGURES)}, or a quantile such as 99.9%% (default: mean)"
    add("--plot-y", metavar="Y", help=text)
    add("--pmfs", action="store_true", help="with --csv, a row for each value of each law")


def run(args: Namespace) -> int:
    _check_outputs(args)
    timing = flags.timing(args)
    has_load = any(getattr(args, name) is not None for name in scenarios.LOAD_FLAGS)
    try:
        results = _computed(args) if has_load else _stored(args)
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise ValueError(f"--store {args.store} cannot be used: {error.strerror}") from None
    _report_failures(results, args)
    try:
        output.draw(args, lambda ax: _draw(results, args, ax))
    finally:  # A picture that is refused does not cost the results.
        output.write(
            args,
            text=lambda: table(results, timing).text(),
            json=lambda file: export.write_json(results, file, timing),
            csv=lambda file: export.write_csv(results, file, args.pmfs, timing),
        )
    return 1 if results.failures else 0


def _check_outputs(args: Namespace) -> None:
    if args.pmfs and args.csv is None:
        raise ValueError("--pmfs needs --csv")
    if args.plot is None and (args.plot_x or args.plot_y is not None):
        raise ValueError(f"--plot-{'x' if args.plot_x else 'y'} needs --plot")
    if args.plot_y is not None:
        read_figure("plot_y", args.plot_y)
    if args.plot_y == "miss" and args.deadline is None:
        raise ValueError("--plot-y miss needs --deadline")
    if args.store is not None:
        store = checked_path("store", args.store)
        for name in ("json", "csv", "plot"):
            path = getattr(args, name, None)
            if path and checked_path(name, path) == store:
                raise ValueError(f"--{name} would overwrite the store: name another file")
    output.check(args)


def _stored(args: Namespace) -> Sweep:
    given = (getattr(args, name) for name in (*scenarios.SCENARIO_FLAGS, *_WORK_FLAGS))
    if args.store is None or any(value is not None and value is not False for value in given):
        raise ValueError(
            "give -N or --rate with -H or -G to compute, or --store alone to read a store"
        )
    return load(args.store)


def _computed(args: Namespace) -> Sweep:
    if args.channels is None and args.frames is None:
        raise ValueError("the load needs -H or -G")
    points = scenarios.scenarios(args)
    simulated = args.method == "simulate"
    if args.plot_y in LOAD_FIGURES and not (simulated and isinstance(points[0], Traffic)):
        raise ValueError(f"--plot-y {args.plot_y} needs arrivals and --method simulate")
    sizes = (
        flags.sizes(args, points[0])
        if simulated
        else {name: getattr(args, name) for name in flags.SIZE_FLAGS}
    )
    with cluster.executor(args.scheduler) as executor, warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", r"\d+ of \d+ points (failed|fall short)"
        )  # It shows both.
        return sweep(
            points,
            method=args.method or "exact",
            tolerance=args.tolerance,
            transitions=args.transitions,
            **sizes,
            rng=args.seed,
            store=args.store,
            executor=executor,
            threads=args.threads,
        )


def _draw(results: Sweep, args: Namespace, ax: Any) -> None:
    y = args.plot_y or "mean"
    deadline = args.deadline if y == "miss" else None
    plot.curves(results, x=args.plot_x, y=y, deadline=deadline, slot=args.slot, ax=ax)
    output.entitle(ax, shared_words(results._scenarios()))


def _report_failures(results: Sweep, args: Namespace) -> None:
    """Points whose reasons differ only in numbers share a line."""
    kinds: dict[str, list[Failure]] = defaultdict(list)
    for failure in results.failures:
        kinds[re.sub(r"\d[\d.,e+-]*", "0", failure.reason)].append(failure)
    for first, *others in list(kinds.values())[:_FAILURES_SHOWN]:
        more = f" and {counted(len(others), 'point')} like it" * bool(others)
        reason = in_flags(first.reason, args)
        print(f"mpcta sweep: {first.scenario}{more} failed: {reason}", file=sys.stderr)
    if more_failed := sum(map(len, list(kinds.values())[_FAILURES_SHOWN:])):
        print(f"mpcta sweep: {more_failed:,} more failed; --csv gives each reason", file=sys.stderr)
