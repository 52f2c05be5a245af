"""Estimate the laws of delay, length and attempts by simulation.

example: mpcta simulate -N 60 -G 4 --runs 26_500 --seed 1
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._simulate import effort, sample
from . import flags, report, scenarios


def add_flags(parser: ArgumentParser) -> None:
    flags.add_tree(parser)
    flags.add_traffic(parser)
    flags.add_runs(parser)
    flags.add_slots(parser)
    flags.add_tail(parser)
    flags.add_seed(parser)
    report.add_flags(parser)


def run(args: Namespace) -> None:
    report.check(args, sampled=True)
    point, timing = scenarios.scenario(args), flags.timing(args)
    size = effort(point, **flags.sizes(args, point))
    report.show(args, sample(point, size, args.seed, args.threads, None), timing)
