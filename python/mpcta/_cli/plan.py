"""Find the channels, the load or the deadline that meets a reliability.

Give two of the three, and it finds the third for each branching factor:
  -N and --deadline   the fewest channels
  -H and --deadline   the most contenders
  -N and -H           the shortest deadline, for one wide tree and for narrow ones

example: mpcta plan -N 60 --slot 125us --deadline 5ms --reliability 99.999%
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._plan.api import checked_target
from .._tree import Tree
from . import flags, numbers, output, plan_counts, plan_layouts, ranges

_BRANCHINGS = [2, 3, 4, 8]
_MOST_BRANCHINGS = 63


def add_flags(parser: ArgumentParser) -> None:
    factors = (ranges.several(numbers.count), "factors to compare (default: 2,3,4,8)")
    flags.add_tree(parser, required=False, branching=factors)
    flags.add_timing(parser)
    add = parser.add_argument_group("the target").add_argument
    add("--reliability", required=True, metavar="SHARE", help="such as 0.99999 or 99.999%%")
    add("--burst", action="store_true", help="for everyone at once, not for one contender")
    flags.add_threads(parser)
    output.add_flags(parser, json="the answer and every option")


def run(args: Namespace) -> int:
    """The exit status is 1 if nothing meets the target."""
    target, timing = checked_target(args.reliability, args.burst, args.threads), flags.timing(args)
    branchings = list(dict.fromkeys(args.branching or _BRANCHINGS))
    if len(branchings) > _MOST_BRANCHINGS:
        raise ValueError("--branching must list factors from 2 to 64")
    for branching in branchings:
        Tree(0, 1, branching=branching)
    args.branching = branchings[0]  # It gives the answer, and with -G the channels.
    has_load = args.contenders is not None
    has_channels = args.channels is not None or args.frames is not None
    if has_load + has_channels + (timing.deadline is not None) < 2:
        raise ValueError("give at least two of -N, -H (or -G) and --deadline")
    output.check(args)

    question = plan_layouts if has_load and has_channels else plan_counts
    table, record = question.answer(args, branchings, target, timing)
    record |= {"allowed_miss": float(target.miss), "burst": target.burst}
    output.emit(args, text=table.text, record=lambda: record)
    return 0 if record["met"] else 1
