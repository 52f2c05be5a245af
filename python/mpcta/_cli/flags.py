"""The flags that several subcommands share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from .._analyze import DEFAULT_TOLERANCE
from .._support.units import Timing as Timing
from .._tree import (
    OPTIONS,
    RULES,
    Option,
    Scenario,
)
from .._tree.access import NAMED
from . import numbers
from .messages import flag_of
from .scenarios import TRAFFIC, TREE, WITH_OPTIONS

Reader: TypeAlias = Callable[[str], Any]
Each: TypeAlias = Callable[[Reader], Reader]

DEFAULT_SIZES = {"runs": 10_000, "slots": 1_000_000}

_READERS: dict[str, tuple[Reader, str]] = {
    "count": (numbers.count, "COUNT"),
    "count or inf": (numbers.count_or_inf, "COUNT"),
    "count or all": (numbers.count_or_all, "COUNT"),
    "slots": (numbers.slots_or_time, "SLOTS"),
    "rate": (numbers.rate, "RATE"),
    "real": (numbers.real, "P"),
}


def _add_option(add: Any, one: Option, each: Each | None, **changes: Any) -> None:
    """``each`` turns the reader of a value into that of a list."""
    names = [f"-{one.symbol}"] * bool(one.symbol) + [flag_of(one.name)]
    form, text = one.kind.form, one.help
    if isinstance(one.default, int | float | str) and form != "switch":
        text += f" (default: {one.default})"
    how: dict[str, Any]
    if form == "switch" and each:
        read = each(numbers.one_of({"no": False, "yes": True}))
        how = {"type": read, "nargs": "?", "const": [True], "metavar": "no,yes"}
    elif form == "switch":
        how = {"action": "store_true", "default": None}
    elif form == "reals":  # Its commas are taken, so a sweep repeats the flag.
        how = {"type": numbers.reals, "action": "append" if each else "store", "metavar": "A,B"}
    elif form == "word":
        how = _words(one.kind.choices, each)
    else:
        read, metavar = _READERS[form]
        how = {"type": each(read) if each else read, "metavar": one.symbol or metavar}
    add(*names, **how | {"help": text} | changes)


def _words(choices: Iterable[str], each: Each | None) -> dict[str, Any]:
    read = numbers.one_of({word: word for word in choices})
    return {"type": each(read) if each else read, "metavar": f"{{{','.join(choices)}}}"}


def add_tree(
    parser: ArgumentParser,
    *,
    required: bool = True,
    each: Each | None = None,
    branching: tuple[Reader, str] | None = None,
) -> None:
    """``each`` wraps the reader of every value, for a subcommand that takes lists of them.

    ``required`` is about the channels. ``branching`` is another reader and help for that flag.
    """
    count_or_inf, real = (
        each(one) if each else one for one in (numbers.count_or_inf, numbers.real)
    )
    group = parser.add_argument_group("the tree")
    group.add_argument(
        "-N", "--contenders", type=real, metavar="N", help="a count such as 60 or 1e6"
    )
    add = group.add_mutually_exclusive_group(required=required).add_argument
    _add_option(add, RULES["channels"], each)
    add("-G", "--frames", type=count_or_inf, metavar="G", help="frames in a slot: H = G * Q")
    for name in TREE:
        own = (
            {"type": branching[0], "help": branching[1]}
            if branching and name == "branching"
            else {}
        )
        _add_option(group.add_argument, RULES[name], each, **own)
    add = group.add_mutually_exclusive_group().add_argument
    add("--poisson", action="store_true", help="a Poisson load with mean N")
    add("--binomial", type=real, metavar="P", help="each of N devices contends with probability P")


def add_traffic(parser: ArgumentParser, *, each: Each | None = None) -> None:
    add = parser.add_argument_group("arrivals over time").add_argument
    text = "the access rule (default: gated, or what --window or --backoff implies)"
    add("--access", **_words([*NAMED, *WITH_OPTIONS], each), help=text)
    for name in TRAFFIC:
        _add_option(add, OPTIONS[name], each)
    add("--counts", type=numbers.counts, metavar="LIST", help="a record: arrivals slot by slot")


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


def add_runs(parser: ArgumentParser, default: int | None = None) -> None:
    text = f"trees or bursts to simulate (default: {default or DEFAULT_SIZES['runs']:_})"
    parser.add_argument("--runs", type=numbers.count, default=default, help=text)


def add_slots(parser: ArgumentParser) -> None:
    text = f"slots over which to measure a stream (default: {DEFAULT_SIZES['slots']:_})"
    parser.add_argument("--slots", type=numbers.count, help=text)


def sizes(args: Namespace, point: Scenario) -> dict[str, Any]:
    """``runs`` and ``slots`` for simulating ``point``."""
    given = {name: getattr(args, name) for name in DEFAULT_SIZES}
    if given[measure := point._source._measure] is None:
        given[measure] = DEFAULT_SIZES[measure]
    return given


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
