"""Find the channels, the load, the rate or the deadline that meets a reliability.

It finds what you leave out, for each branching factor:
  a load and --deadline   the fewest channels
  -H and --deadline       the most contenders; with --span, that arrive over time
  a load and -H           the shortest deadline, for one wide tree and for narrow ones
  -H and an access rule   the greatest stable rate; with --deadline, the greatest that meets it

A load is -N, -N with --span, --rate, --counts or --times. With --runs or --slots each candidate is
simulated, and the cautious end of its 95% interval decides.

example: mpcta plan -N 60 --slot 125us --deadline 5ms --reliability 99.999%
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._plan.target import CAUTION, checked_sample, checked_target, require_one_tree
from .._scenario import Aloha, Tree
from .._support.words import counted
from . import flags, numbers, output, plan_counts, plan_layouts, plan_stability, ranges, scenarios

_BRANCHINGS = [2, 3, 4, 8]


def add_flags(parser: ArgumentParser) -> None:
    factors = (ranges.several, "factors to compare (default: 2,3,4,8)")
    flags.add_tree(parser, required=False, branching=factors)
    flags.add_traffic(parser)
    flags.add_timing(parser)
    add = parser.add_argument_group("the target").add_argument
    add("--reliability", metavar="SHARE", help="such as 0.99999 or 99.999%%")
    add("--burst", action="store_true", help="for everyone in a tree, not for one contender")
    add = parser.add_argument_group("simulation, in place of exact laws").add_argument
    add("--runs", type=numbers.count, help="trees or bursts to simulate for each candidate")
    add("--slots", type=numbers.count, help="slots over which to measure each candidate stream")
    add("--seed", type=numbers.count, help="makes the answer repeatable")
    flags.add_threads(parser)
    output.add_flags(parser, json="the answer and every option")


def _branchings(args: Namespace) -> list[int]:
    """A split has its own, and ALOHA has none to compare."""
    if args.branching is None and args.split is not None:
        return [len(args.split)]
    usual = _BRANCHINGS
    if isinstance(scenarios.access(args), Aloha):
        usual = _BRANCHINGS[:1]
        if args.branching not in (None, usual):
            raise ValueError("ALOHA has no tree: leave out --branching")
    return [Tree(0, 1, branching=one).branching for one in dict.fromkeys(args.branching or usual)]


def run(args: Namespace) -> int:
    """The exit status is 1 if nothing meets the target."""
    timing, branchings = flags.timing(args), _branchings(args)
    args.branching = branchings[0]  # It gives the answer, and with -G the channels.
    has_load = any(getattr(args, name) is not None for name in scenarios.LOAD_FLAGS)
    has_channels = args.channels is not None or args.frames is not None
    has_access = scenarios.access(args) is not None
    seeks_rate = has_channels and has_access and not has_load and args.span is None
    if not seeks_rate and has_load + has_channels + (timing.deadline is not None) < 2:
        raise ValueError(
            "give at least two of -N (or --rate), -H (or -G) and --deadline; "
            "or -H and --access for the greatest rate"
        )
    output.check(args)
    if has_load:
        scenarios.sources(args)  # Reads any file before the flags are copied.
    if seeks_rate:
        if args.poisson or args.binomial is not None:
            flag = "--poisson" if args.poisson else "--binomial"
            raise ValueError(
                f"{flag} is for the load of one tree, not an access rule: leave it out"
            )
        require_one_tree(plan_counts.stream_of(args), args.burst)
    if seeks_rate and timing.deadline is None:
        sample, figure = checked_sample(args.runs, args.slots, args.seed), "mean length"
        table, record = plan_stability.answer(args, branchings, sample, timing)
    else:
        if args.reliability is None:
            raise ValueError("give --reliability, such as 0.99999 or 99.999%")
        target = checked_target(
            args.reliability, args.burst, args.threads, args.runs, args.slots, args.seed
        )
        sample, figure = target.sample, "chance"
        if has_load and has_channels:
            table, record = plan_layouts.answer(args, branchings, target, timing)
        else:
            sought = "channels" if has_load else "rate" if seeks_rate else "contenders"
            table, record = plan_counts.answer(args, sought, branchings, target, timing)
        record |= {"allowed_miss": float(target.miss), "burst": target.burst, "method": "exact"}
    if sample:
        name, size = ("runs", sample.runs) if sample.runs else ("slots", sample.slots or 0)
        record |= {"method": "simulate", name: size, "seed": sample.seed, "decided_by": CAUTION}
        how = f"Simulation of {counted(size, name[:-1])}, seed {sample.seed}"
        note = f"{how}. Each {figure} is {CAUTION}, and that decides."
        table = table._replace(notes=[*table.notes, note])
    output.emit(args, text=table.text, record=lambda: record)
    return 0 if record["met"] else 1
