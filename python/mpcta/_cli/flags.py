"""The flags that several subcommands share, and the library's objects that they stand for."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any, TypeAlias

from .._analyze import DEFAULT_TOLERANCE
from .._support import checks
from .._support.units import Timing as Timing
from .._tree import Binomial, Poisson, Tree
from . import numbers

Reader: TypeAlias = Callable[[str], Any]

DEFAULT_RUNS = 10_000
RULES = ("branching", "roots", "max_attempts", "order")


def add_tree(
    parser: ArgumentParser,
    *,
    required: bool = True,
    each: Callable[[Reader], Reader] = lambda read: read,
    branching: tuple[Reader, str] | None = None,
) -> None:
    """``each`` wraps the reader of every number, for a subcommand that takes lists of them.

    ``branching`` is another reader and help for that flag alone.
    """
    count, count_or_inf, real = map(each, (numbers.count, numbers.count_or_inf, numbers.real))
    group = parser.add_argument_group("the tree")
    add = group.add_argument
    add(
        "-N",
        "--contenders",
        type=real,
        required=required,
        metavar="N",
        help="a count such as 60 or 1e6",
    )
    add = group.add_mutually_exclusive_group(required=required).add_argument
    add("-H", "--channels", type=count_or_inf, metavar="H", help="channels in a slot, or inf")
    add("-G", "--frames", type=count_or_inf, metavar="G", help="frames in a slot: H = G * Q")
    add = group.add_argument
    read, text = branching or (count, "children of a collision (default: 2)")
    add("-Q", "--branching", type=read, metavar="Q", help=text)
    add("--roots", type=count, metavar="R", help="nodes in slot 0 (default: 1)")
    add("--max-attempts", type=count, metavar="A", help="give up after A attempts (default: never)")
    add("--order", choices=("breadth", "depth"), help="breadth first (the default) or depth first")
    add = group.add_mutually_exclusive_group().add_argument
    add("--poisson", action="store_true", help="a Poisson load with mean N")
    add("--binomial", type=real, metavar="P", help="each of N devices contends with probability P")


def load(contenders: Any, poisson: bool, binomial: float | None) -> int | Poisson | Binomial:
    if poisson:
        return Poisson(contenders)
    if binomial is not None:
        return Binomial(contenders, binomial)
    return checks.integer("contenders", contenders, 0)


def rules(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of ``Tree`` that were given."""
    return {name: getattr(args, name) for name in RULES if getattr(args, name) is not None}


def tree(args: Namespace) -> Tree:
    contenders = load(args.contenders, args.poisson, args.binomial)
    if args.frames is not None:
        return Tree.from_frames(contenders, args.frames, **rules(args))
    return Tree(contenders, args.channels, **rules(args))


def add_analysis(parser: ArgumentParser, tolerance: float | None = DEFAULT_TOLERANCE) -> None:
    parser.add_argument(
        "--tolerance",
        type=numbers.real,
        default=tolerance,
        metavar="E",
        help=f"the greatest error in any probability (default: {DEFAULT_TOLERANCE})",
    )
    parser.add_argument(
        "--transitions",
        choices=("closed-form", "partitions"),
        help="the route that the paper's model takes (default: closed-form)",
    )


def add_runs(parser: ArgumentParser, default: int | None = DEFAULT_RUNS) -> None:
    text = f"trees to simulate (default: {default or DEFAULT_RUNS:_})"
    parser.add_argument("--runs", type=numbers.count, default=default, help=text)


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=numbers.count, help="makes the result repeatable")


def add_threads(parser: ArgumentParser) -> None:
    parser.add_argument("--threads", type=numbers.count, help="threads to use (default: all cores)")


def add_timing(parser: ArgumentParser, *, required: bool = False) -> None:
    add = parser.add_argument_group("time").add_argument
    add("--slot", metavar="TIME", help="the duration of a slot, such as 125us (s, ms, us or ns)")
    add(
        "--deadline",
        type=numbers.slots_or_time,
        required=required,
        metavar="D",
        help="the longest delay allowed: slots, or with --slot a time such as 5ms",
    )


def timing(args: Namespace) -> Timing:
    return Timing.of(args.deadline, args.slot)
