"""The flags that several subcommands share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from .._analyze import DEFAULT_TOLERANCE
from .._scenario import (
    OPTIONS,
    RULES,
    Option,
    Scenario,
)
from .._scenario.access import NAMED
from .._simulate import DEFAULT_PRECISION
from .._support.units import UNITS
from .._support.units import Timing as Timing
from . import numbers
from .actions import Extend, LastTuple, Tuples
from .messages import flag_of
from .numbers import Reader
from .scenarios import TRAFFIC, TREE, WITH_OPTIONS

Each: TypeAlias = Callable[[Reader], Reader]

DEFAULT_SIZES = {"runs": 10_000, "slots": 1_000_000}
SIZE_FLAGS = (*DEFAULT_SIZES, "tail", "precision")

_READERS: dict[str, tuple[Reader, str]] = {
    "count": (numbers.count, "COUNT"),
    "count or inf": (numbers.count_or_inf, "COUNT"),
    "count or all": (numbers.count_or_all, "COUNT"),
    "slots": (numbers.slots_or_time, "SLOTS"),
    "span": (numbers.span_or_time, "SLOTS"),
    "rate": (numbers.rate, "RATE"),
    "chance": (numbers.chance, "P"),
}


def _reading(read: Reader, each: Each | None) -> dict[str, Any]:
    """``each`` turns the reader of a value into that of a list."""
    return {"action": Extend, "read": each(read)} if each else {"type": read}


def _add_option(add: Any, one: Option, each: Each | None, **changes: Any) -> None:
    names = [f"-{one.symbol}"] * bool(one.symbol) + [flag_of(one.name)]
    form, text = one.kind.form, one.help
    if isinstance(one.default, int | float | str) and form != "switch":
        text += f" (default: {one.default})"
    how: dict[str, Any]
    if form == "switch" and each:
        how = _reading(numbers.one_of({"no": False, "yes": True}), each)
        how |= {"nargs": "*", "const": [True], "metavar": "no,yes"}
    elif form == "switch":
        how = {"action": "store_true", "default": None}
    elif form == "reals":
        how = {"action": Tuples if each else LastTuple, "read": numbers.reals, "metavar": "A,B"}
    elif form == "word":
        how = _words(one.kind.choices, each)
    else:
        read, metavar = _READERS[form]
        how = _reading(read, each) | {"metavar": one.symbol or metavar}
    add(*names, **how | {"help": text} | changes)


def _words(choices: Iterable[str], each: Each | None) -> dict[str, Any]:
    read = numbers.one_of({word: word for word in choices})
    return _reading(read, each) | {"metavar": f"{{{','.join(choices)}}}"}


def add_tree(
    parser: ArgumentParser,
    *,
    required: bool = True,
    each: Each | None = None,
    branching: tuple[Each, str] | None = None,
) -> None:
    """``each`` wraps the reader of every value, for a subcommand that takes lists of them.

    ``required`` is about the channels. ``branching`` is another ``each`` and help for that flag.
    """
    group = parser.add_argument_group("the tree")
    text = "a count such as 60, 30k or 1e6"
    group.add_argument("-N", "--contenders", **_reading(numbers.real, each), metavar="N", help=text)
    add = group.add_mutually_exclusive_group(required=required).add_argument
    _add_option(add, RULES["channels"], each)
    text = "frames in a slot: H = G * Q"
    add("-G", "--frames", **_reading(numbers.count_or_inf, each), metavar="G", help=text)
    for name in TREE:
        if branching and name == "branching":
            _add_option(group.add_argument, RULES[name], branching[0], help=branching[1])
        else:
            _add_option(group.add_argument, RULES[name], each)
    add = group.add_mutually_exclusive_group().add_argument
    add("--poisson", action="store_true", help="a Poisson load with mean N")
    text = "each of N devices contends with probability P"
    add("--binomial", **_reading(numbers.chance, each), metavar="P", help=text)


def add_traffic(parser: ArgumentParser, *, each: Each | None = None) -> None:
    add = parser.add_argument_group("arrivals over time").add_argument
    text = "the access rule (default: gated, or what --window or --backoff implies)"
    add("--access", **_words([*NAMED, *WITH_OPTIONS], each), help=text)
    for name in TRAFFIC:
        _add_option(add, OPTIONS[name], each)
    add = parser.add_argument_group("a record of arrivals").add_argument
    text = "the arrivals slot by slot: a list such as 3,0,2, or a file"
    add("--counts", action=Extend, read=numbers.counts, metavar="LIST", help=text)
    text = "a log with a row for each arrival: CSV, TSV or JSON Lines; it needs --slot"
    add("--times", metavar="FILE", help=text)
    text = "the file's column, by name or position from 0; twice for a date and a time of day"
    add("--column", action="extend", nargs="+", help=text)
    add("--unit", help=f"of times that are plain numbers: {UNITS}")
    add("--time-format", metavar="FORMAT", help="of dates, such as '%%d/%%m/%%Y %%H:%%M:%%S'")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where it is in doubt")
    text = "cut longer runs of empty slots to this: slots, or a time"
    add("--max-gap", type=numbers.slots_or_time, metavar="GAP", help=text)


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


def add_tail(parser: ArgumentParser) -> None:
    text = "in place of --runs or --slots: estimate every chance down to this, such as 1e-9"
    parser.add_argument("--tail", type=numbers.chance, metavar="P", help=text)
    text = f"the relative standard error of those chances (default: {DEFAULT_PRECISION})"
    parser.add_argument("--precision", type=numbers.chance, metavar="E", help=text)


def sizes(args: Namespace, point: Scenario) -> dict[str, Any]:
    """The arguments of ``simulate`` that decide its effort for ``point``."""
    given = {name: getattr(args, name) for name in SIZE_FLAGS}
    if given[measure := point._source._measure] is None and args.tail is None:
        given[measure] = DEFAULT_SIZES[measure]
    return given


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=numbers.count, help="makes the result repeatable")


def add_threads(parser: ArgumentParser) -> None:
    parser.add_argument("--threads", type=numbers.count, help="threads to use (default: all cores)")


def add_timing(parser: ArgumentParser, *, required: bool = False) -> None:
    add = parser.add_argument_group("time").add_argument
    add("--slot", metavar="TIME", help=f"the duration of a slot, such as 125us ({UNITS})")
    add(
        "--deadline",
        type=numbers.slots_or_time,
        required=required,
        metavar="D",
        help="the longest delay allowed: slots, or with --slot a time such as 5ms",
    )


def timing(args: Namespace) -> Timing:
    return Timing.of(args.deadline, args.slot)
