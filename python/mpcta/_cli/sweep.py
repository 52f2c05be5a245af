"""Compute many trees, and resume from a store.

Each number of the tree may be a list such as 1,2,4, or a range
FIRST:LAST[:STEP] that includes its end. With --store and no tree, it shows or
exports what the store holds.

example: mpcta sweep -N 1000:30000:1000 -G 1,2,4,8 --store study.db
"""

from __future__ import annotations

import math
import sys
import warnings
from argparse import ArgumentParser, Namespace

from .. import plot
from .._report import export
from .._support.files import checked_path
from .._sweep import Sweep, grid, load, sweep
from .._sweep.axes import require_few
from .._tree import Tree
from ..plot._curves import read_figure
from . import cluster, flags, output, ranges
from .messages import in_flags
from .sweep_table import table

_FAILURES_SHOWN = 20
_WORK_FLAGS = (
    *("channels", "frames", *flags.RULES, "poisson", "binomial"),
    *("method", "tolerance", "transitions", "runs", "seed", "scheduler"),
)


def add_flags(parser: ArgumentParser) -> None:
    flags.add_tree(parser, required=False, each=ranges.several)
    add = parser.add_argument
    add("--method", choices=("exact", "paper", "simulate"), help="for every point (default: exact)")
    flags.add_analysis(parser, tolerance=None)
    flags.add_runs(parser, default=None)
    flags.add_seed(parser)
    flags.add_threads(parser)
    add("--store", metavar="FILE", help="keeps each finished point, and is resumed from")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add = output.add_flags(
        parser, json="each point with its full pmfs", csv="a row for each point", plot="curves"
    ).add_argument
    add(
        "--plot-y",
        metavar="Y",
        help="mean (the default), std, outage, or a quantile such as 99.9%%",
    )
    add("--pmfs", action="store_true", help="with --csv, a row for each value of each law")


def run(args: Namespace) -> int:
    _check_outputs(args)
    try:
        results = _stored(args) if args.contenders is None else _computed(args)
    except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
        raise ValueError(f"store={args.store} cannot be used: {error.strerror}") from None
    _report_failures(results, args)
    try:
        output.draw(args, lambda ax: plot.curves(results, y=args.plot_y or "mean", ax=ax))
    finally:  # A picture that is refused does not cost the results.
        output.write(
            args,
            text=lambda: table(results).text(),
            json=lambda file: export.write_json(results, file),
            csv=lambda file: export.write_csv(results, file, args.pmfs),
        )
    return 1 if results.failures else 0


def _check_outputs(args: Namespace) -> None:
    if args.pmfs and args.csv is None:
        raise ValueError("--pmfs needs --csv")
    if args.plot_y is not None:
        if args.plot is None:
            raise ValueError("--plot-y needs --plot")
        read_figure("plot_y", args.plot_y, ("mean", "std", "outage"))
    if args.store is not None:
        store = checked_path("store", args.store)
        for name in ("json", "csv", "plot"):
            path = getattr(args, name, None)
            if path and checked_path(name, path) == store:
                raise ValueError(f"--{name} would overwrite the store: name another file")
    output.check(args)


def _stored(args: Namespace) -> Sweep:
    given = (getattr(args, name) for name in _WORK_FLAGS)
    if args.store is None or any(value is not None and value is not False for value in given):
        raise ValueError("give -N with -H or -G to compute, or --store alone to read a store")
    return load(args.store)


def _trees(args: Namespace) -> list[Tree]:
    if args.channels is None and args.frames is None:
        raise ValueError("-N needs -H or -G")
    axes = {"channels": args.channels} if args.frames is None else {"frames": args.frames}
    axes |= flags.rules(args)
    chances = args.binomial or [None]
    lists = [axis for axis in (args.contenders, chances, *axes.values()) if isinstance(axis, list)]
    require_few("the flags", math.prod(map(len, lists)))
    loads = [flags.load(n, args.poisson, chance) for n in args.contenders for chance in chances]
    return grid(contenders=loads, **axes)


def _computed(args: Namespace) -> Sweep:
    trees = _trees(args)
    default_runs = args.runs is None and args.method == "simulate"
    with cluster.executor(args.scheduler) as executor, warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ of \d+ points failed")  # Each gets its own line.
        return sweep(
            trees,
            method=args.method or "exact",
            tolerance=args.tolerance,
            transitions=args.transitions,
            runs=flags.DEFAULT_RUNS if default_runs else args.runs,
            rng=args.seed,
            store=args.store,
            executor=executor,
            threads=args.threads,
        )


def _report_failures(results: Sweep, args: Namespace) -> None:
    failures = results.failures
    for failure in failures[:_FAILURES_SHOWN]:
        print(f"mpcta sweep: {in_flags(str(failure), args)}", file=sys.stderr)
    if len(failures) > _FAILURES_SHOWN:
        more = len(failures) - _FAILURES_SHOWN
        print(f"mpcta sweep: {more:,} more failed; --csv gives each reason", file=sys.stderr)
