"""The scenarios that the flags describe."""

from __future__ import annotations

import itertools
import math
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from .._scenario import (
    OPTIONS,
    RULES,
    Access,
    Aloha,
    Arrivals,
    Binomial,
    Burst,
    Load,
    Poisson,
    Recorded,
    Scenario,
    Stream,
    Tree,
    Window,
    own_options,
)
from .._scenario.tree_options import nested
from .._support import checks, units
from .._support.messages import WAY_OUT, Setting, refusal
from .._sweep.axes import grid, require_few
from .messages import flag_of

WITH_OPTIONS = {kind._tag: kind for kind in (Window, Aloha)}
TREE = [name for name in RULES if name != "channels"]
TRAFFIC = [name for name in OPTIONS if name not in (*RULES, "devices", "probability")]
LOAD_FLAGS = ("contenders", "rate", "counts", "times")
_FILE_FLAGS = ("column", "decimal", "unit", "time_format", "max_gap")
SCENARIO_FLAGS = (*LOAD_FLAGS, "poisson", "binomial", "frames", "access", *RULES, *TRAFFIC)
SCENARIO_FLAGS += _FILE_FLAGS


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
    if form == "span":
        return [
            float(units.in_slots(name, one, args.slot)) if isinstance(one, str) else one
            for one in values
        ]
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


def _record(args: Namespace) -> Recorded:
    """A file is read once, however often the command asks."""
    if args.times is None and not _has_counts_file(args):
        return Recorded(args.counts)
    if "record_read" not in args:
        from . import logs

        args.record_read, place = (logs.from_times if args.times is not None else logs.from_counts)(
            args
        )
        read = logs.description(args.record_read, place, args.slot)
        print(f"mpcta {args.command}: {read}", file=sys.stderr)
    return checks.instance("the record", args.record_read, Recorded)


def _has_counts_file(args: Namespace) -> bool:
    return any(isinstance(one, str) for one in _values(args, "counts"))


def sources(args: Namespace) -> list[Load | Arrivals]:
    """The loads or the arrivals."""
    given = [name for name in (*LOAD_FLAGS, "span") if _values(args, name)]
    _require(args, "span", "contenders")
    _require(args, "shape", "span")
    for flag in _FILE_FLAGS:
        if not (flag in ("column", "decimal") and _has_counts_file(args)):
            _require(args, flag, "times")
    timed = [name for name in given if name != "contenders"]
    if len(given) > 1 + ("span" in given):
        raise ValueError("give one of -N, --rate, --counts and --times")
    if timed and (args.poisson or args.binomial is not None):
        raise ValueError(f"--poisson and --binomial do not go with {flag_of(timed[0])}")
    if "rate" in given:
        return _built(args, Stream)
    if "span" in given:
        return _built(args, Burst, devices=_values(args, "contenders"))
    if timed:
        return [_record(args)]
    counts, chances = _values(args, "contenders"), _values(args, "binomial") or [None]
    require_few("the flags", len(counts) * len(chances))
    return [load(count, args.poisson, chance) for count in counts for chance in chances]


def accesses(args: Namespace) -> list[Access]:
    """The access rules; none unless a flag names one."""
    _require(args, "barring", "backoff")
    _require(args, "barring_time", "barring")
    first = {tag: next(iter(own_options(kind).values())).name for tag, kind in WITH_OPTIONS.items()}
    implied = [tag for tag, name in first.items() if _values(args, name)]
    found: list[Access] = []
    for tag in dict.fromkeys([*_values(args, "access"), *implied]):
        if tag in first and tag not in implied:
            raise ValueError(f"--access {tag} needs {flag_of(first[tag])}")
        found += _built(args, WITH_OPTIONS[tag]) if tag in first else [tag]
    return found


def source(args: Namespace) -> Load | Arrivals | None:
    return next(iter(sources(args)), None)


def access(args: Namespace) -> Access | None:
    rules = accesses(args)
    if len(rules) > 1:
        raise ValueError("--access, --window and --backoff name several rules: give one, or sweep")
    return next(iter(rules), None)


def _given(args: Namespace, names: Iterable[str]) -> dict[str, Any]:
    _require(args, "error_factor", "packet_error")
    given = {name: getattr(args, name) for name in names if getattr(args, name) is not None}
    return {
        name: _values(args, name) if isinstance(value, list) else _values(args, name)[0]
        for name, value in given.items()
    }


def rules(args: Namespace) -> dict[str, Any]:
    """The keyword arguments of ``Tree`` that were given."""
    return nested(_given(args, TREE))


def scenarios(args: Namespace) -> list[Scenario]:
    """One for each combination of the flags, with the load or the arrivals varying slowest."""
    found, rules = sources(args), accesses(args)
    if not found:
        raise ValueError("give -N" + ", --rate, --counts or --times" * hasattr(args, "rate"))
    if not isinstance(found[0], Arrivals):
        if rules:
            raise ValueError("--access and its flags need arrivals: give --rate, or -N with --span")
        return grid(contenders=found, **_given(args, ["channels", "frames", *TREE]))
    axes = _given(args, ["channels", "frames"]) | {"access": rules or "gated"} | _given(args, TREE)
    return grid(arrivals=found, **axes)


def scenario(args: Namespace) -> Scenario:
    access(args)
    return scenarios(args)[0]


def tree(args: Namespace) -> Tree:
    return checks.instance("the scenario", scenario(args), Tree)
