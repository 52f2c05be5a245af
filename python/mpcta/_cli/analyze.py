"""Compute the laws of delay, length and attempts.

example: mpcta analyze -N 60 -G 4 --slot 125us --deadline 5ms
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._analyze import analyze
from . import flags, report, scenarios


def add_flags(parser: ArgumentParser) -> None:
    flags.add_tree(parser)
    flags.add_traffic(parser)
    parser.add_argument(
        "--method",
        choices=("exact", "paper"),
        default="exact",
        help="the exact law, or the paper's approximation (default: exact)",
    )
    flags.add_analysis(parser)
    report.add_flags(parser)


def run(args: Namespace) -> None:
    report.check(args, sampled=False)
    point, timing = scenarios.scenario(args), flags.timing(args)
    result = analyze(
        point,
        method=args.method,
        tolerance=args.tolerance,
        transitions=args.transitions,
        threads=args.threads,
    )
    report.show(args, result, timing)
