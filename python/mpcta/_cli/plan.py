"""Find the channels, the load, the rate or the deadline that meets a reliability.

It finds what you leave out, for each branching factor:
  a load and --deadline   the fewest channels
  -H and --deadline       the most contenders; with --span, that arrive over time
  a load and -H           the shortest deadline, for one wide tree and for narrow ones
  -H and an access rule   the greatest stable rate; with --deadline, the greatest that meets it

A load is -N, -N with --span, --rate, --counts or --times. Any cell can be planned with
--method simulate.

example: mpcta plan -N 60 --slot 125us --deadline 5ms --reliability 99.999%
"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from .._plan.refusals import require_one_tree
from .._plan.target import Sample, Target, checked_sample, checked_target
from .._scenario import Aloha, Tree
from .._support.words import counted
from . import flags, numbers, output, plan_counts, plan_layouts, ranges, scenarios
from .plan_text import Printer

_BRANCHINGS = [2, 3, 4, 8]


def add_flags(parser: ArgumentParser) -> None:
    factors = (ranges.several, "factors to compare (default: 2,3,4,8)")
    flags.add_tree(parser, required=False, branching=factors)
    flags.add_traffic(parser)
    flags.add_timing(parser)
    add = parser.add_argument_group("the target").add_argument
    add("--reliability", metavar="SHARE", help="such as 0.99999 or 99.999%%")
    add("--miss", metavar="SHARE", help="in its place, the misses allowed, such as 1e-9")
    add("--at-least", type=numbers.count, metavar="H", help="channels to try (default: the roots)")
    add("--burst", action="store_true", help="for everyone in a tree, not for one contender")
    add = parser.add_argument_group("simulation, in place of exact laws").add_argument
    add("--method", choices=("exact", "simulate"), help="simulate chooses its own effort")
    add("--runs", type=numbers.count, help="or so many trees or bursts for each candidate")
    add("--slots", type=numbers.count, help="or so many slots for each candidate stream")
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


def _target(args: Namespace, deadline: int | None, sample: Sample | None) -> Target:
    if args.reliability is None and args.miss is None:
        raise ValueError("give --reliability, such as 0.99999 or 99.999%, or --miss, such as 1e-9")
    return checked_target(args.reliability, args.miss, deadline, args.burst, sample, args.threads)


def _method(sample: Sample | None, figure: str) -> tuple[list[str], dict[str, object]]:
    """How the answers were found, as notes and as fields of the record."""
    if sample is None:
        return [], {"method": "exact"}
    sizes = {name: size for name in ("runs", "slots") if (size := getattr(sample, name))}
    how = "".join(f" of {counted(size, name[:-1])}" for name, size in sizes.items())
    note = f"Simulation{how}, seed {sample.seed}. Each {figure} is {sample.caution}"
    fields = {"method": "simulate", **sizes, "seed": sample.seed, "decided_by": sample.caution}
    return [f"{note}, and that decides."], fields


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
    if args.at_least is not None and has_channels:
        raise ValueError("--at-least is for the channels that are sought: leave it out")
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
    sample = checked_sample(args.method, args.runs, args.slots, args.seed)
    printer = Printer(args)
    if seeks_rate and timing.deadline is None:
        table, record = plan_counts.stable_rates(args, branchings, sample, timing, printer)
        notes, fields = _method(sample, "mean length")
    else:
        target = _target(args, timing.deadline, sample)
        if has_load and has_channels:
            table, record = plan_layouts.answer(args, branchings, target, timing, printer)
        else:
            sought = "channels" if has_load else "rate" if seeks_rate else "contenders"
            table, record = plan_counts.answer(args, sought, branchings, target, timing, printer)
        if args.miss is None and target.miss > 0.5:
            print(
                f"mpcta plan: --reliability {args.reliability} lets most contenders miss. "
                f"If it is the chance of a miss, use --miss {args.reliability}.",
                file=sys.stderr,
            )
        notes, fields = _method(sample, "chance")
        fields = {"allowed_miss": float(target.miss), "burst": target.burst} | fields
    printer.finish(table._replace(notes=[*table.notes, *notes]), record | fields)
    return 0 if record["met"] else 1
