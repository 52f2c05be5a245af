"""The flags that several subcommands share, and the library's objects that they stand for."""

from __future__ import annotations

import itertools
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from .._analyze import DEFAULT_TOLERANCE
from .._support import checks, units
from .._support.messages import WAY_OUT, Setting, refusal
from .._support.units import Timing as Timing
from .._sweep.axes import grid, require_few
from .._tree import (
    OPTIONS,
    RULES,
    Access,
    Aloha,
    Arrivals,
    Binomial,
    Burst,
    Load,
    Option,
    Poisson,
    Recorded,
    Scenario,
    Stream,
    Tree,
    Window,
    own_options,
)
from .._tree.access import NAMED
from .._tree.rules import nested
from . import numbers
from .messages import flag_of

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
_WITH_OPTIONS = {kind._tag: kind for kind in (Window, Aloha)}
_TREE = [name for name in RULES if name != "channels"]
_TRAFFIC = [name for name in OPTIONS if name not in (*RULES, "devices", "probability")]
LOAD_FLAGS = ("contenders", "rate", "counts")
SCENARIO_FLAGS = (*LOAD_FLAGS, "poisson", "binomial", "frames", "access", *RULES, *_TRAFFIC)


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
    for name in _TREE:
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
    add("--access", **_words([*NAMED, *_WITH_OPTIONS], each), help=text)
    for name in _TRAFFIC:
        _add_option(add, OPTIONS[name], each)
    add("--counts", type=numbers.counts, metavar="LIST", help="a record: arrivals slot by slot")


def _values(args: Namespace, name: str) -> list[Any]:
    """All that a flag gives, with real time turned into slots."""
    given = getattr(args, name, None)
    values = [] if given is None else given if isinstance(given, list) else [given]
    form = OPTIONS[name].kind.form if name in OPTIONS else ""
    if form == "rate":
        return [
            units.per_slot(name, one, args.slot) if isinstance(one, str) else one for one in values
        ]
    if form == "slots":
        return [_whole_slots(name, one, args.slot) for one in values]
    return values


def _whole_slots(name: str, value: int | str, slot: str | None) -> int:
    slots = units.in_slots(name, value, slot) if isinstance(value, str) else value
    if slots != int(slots):
        raise refusal(
            Setting(name, str(value)),
            f" is {float(slots):.6g} slots",
            WAY_OUT,
            "give a multiple of ",
            Setting("slot", slot),
        )
    return checks.integer(name, int(slots))


def _built(args: Namespace, kind: Any, **given: list[Any]) -> list[Any]:
    """A ``kind`` for each combination of the flags of its options."""
    axes = {name: _values(args, one.name) for name, one in own_options(kind).items()} | given
    axes = {name: values for name, values in axes.items() if values}
    require_few("the flags", math.prod(map(len, axes.values())))
    return [
        kind(**dict(zip(axes, point, strict=True))) for point in itertools.product(*axes.values())
    ]


def _require(args: Namespace, flag: str, *needed: str) -> None:
    if _values(args, flag) and not all(_values(args, name) for name in needed):
        raise ValueError(f"{flag_of(flag)} needs {' and '.join(map(flag_of, needed))}")


def load(contenders: Any, poisson: bool, binomial: float | None) -> Load:
    if poisson:
        return Poisson(contenders)
    if binomial is not None:
        return Binomial(contenders, binomial)
    return checks.integer("contenders", contenders, 0)


def sources(args: Namespace) -> list[Load | Arrivals]:
    """The loads or the arrivals."""
    given = [name for name in (*LOAD_FLAGS, "span") if _values(args, name)]
    _require(args, "span", "contenders")
    _require(args, "shape", "span")
    timed = [name for name in given if name != "contenders"]
    if len(given) > 1 + ("span" in given):
        raise ValueError("give one of -N, --rate and --counts")
    if timed and (args.poisson or args.binomial is not None):
        raise ValueError(f"--poisson and --binomial do not go with {flag_of(timed[0])}")
    if "rate" in given:
        return _built(args, Stream)
    if "span" in given:
        return _built(args, Burst, devices=_values(args, "contenders"))
    if "counts" in given:
        return [Recorded(args.counts)]
    counts, chances = _values(args, "contenders"), _values(args, "binomial") or [None]
    require_few("the flags", len(counts) * len(chances))
    return [load(count, args.poisson, chance) for count in counts for chance in chances]


def accesses(args: Namespace) -> list[Access]:
    """The access rules; none unless a flag names one."""
    _require(args, "barring", "backoff")
    first = {
        tag: next(iter(own_options(kind).values())).name for tag, kind in _WITH_OPTIONS.items()
    }
    implied = [tag for tag, name in first.items() if _values(args, name)]
    found: list[Access] = []
    for tag in dict.fromkeys([*_values(args, "access"), *implied]):
        if tag in first and tag not in implied:
            raise ValueError(f"--access {tag} needs {flag_of(first[tag])}")
        found += _built(args, _WITH_OPTIONS[tag]) if tag in first else [tag]
    return found


def source(args: Namespace) -> Load | Arrivals | None:
    return next(iter(sources(args)), None)


def access(args: Namespace) -> Access | None:
    rules = accesses(args)
    if len(rules) > 1:
        raise ValueError("--access, --window and --backoff name several rules: give one, or sweep")
    return next(iter(rules), None)


def _given(args: Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def rules(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of ``Tree`` that were given."""
    return nested(_given(args, _TREE))


def scenarios(args: Namespace) -> list[Scenario]:
    """One for each combination of the flags, with the load or the arrivals varying slowest."""
    found, rules = sources(args), accesses(args)
    if not found:
        raise ValueError("give -N" + ", --rate or --counts" * hasattr(args, "rate"))
    if not isinstance(found[0], Arrivals):
        if rules:
            raise ValueError("--access and its flags need arrivals: give --rate, or -N with --span")
        return grid(contenders=found, **_given(args, ["channels", "frames", *_TREE]))
    axes = _given(args, ["channels", "frames"]) | {"access": rules or "gated"} | _given(args, _TREE)
    return grid(arrivals=found, **axes)


def scenario(args: Namespace) -> Scenario:
    access(args)
    return scenarios(args)[0]


def tree(args: Namespace) -> Tree:
    return checks.instance("the scenario", scenario(args), Tree)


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
