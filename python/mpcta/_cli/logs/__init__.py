"""A record from the user's own file: ``--times`` and ``--counts``.

``text`` opens a file, ``layout`` finds the table in it, and ``columns`` those that are meant.
``rows`` gives their cells, which ``values`` turns into instants, or ``counts`` into counts.
"""

from __future__ import annotations

import re
from argparse import Namespace
from typing import Any

from ..._scenario import Recorded
from ..._scenario.instants import counts_of
from ..._support import checks, units
from ..._support.words import counted
from . import counts, rows, values
from .columns import Request
from .text import opened


def _request(args: Namespace, numbers: bool) -> Request:
    checks.optional_module("pandas", "mpcta[pandas]")
    return Request(args.column or [], numbers, args.time_format, args.decimal)


def from_times(args: Namespace) -> tuple[Recorded, str]:
    """The record, and the words for where it was found."""
    if args.slot is None:
        raise ValueError("--times needs --slot, the duration of a slot, such as 10ms")
    if args.unit is not None and args.time_format is not None:
        raise ValueError("give --unit for numbers or --time-format for dates, not both")
    if args.unit is not None and len(args.column or ()) > 1:
        raise ValueError("--unit is for one --column of numbers")
    if re.search(r"%H.*%p", args.time_format or ""):
        raise ValueError("--time-format has %p, so its hour must be %I and not %H")
    unit = None if args.unit is None else units.unit_seconds(args.unit)
    units.whole_slots("max_gap", args.max_gap or 0, args.slot)
    request = _request(args, numbers=unit is not None)
    with opened("--times", args.times) as log:
        column = rows.column_of(log, request)
        instants = values.instants(column, request, unit)
    by_slot: Any = counts_of(instants, args.slot, args.max_gap)
    return Recorded(by_slot), f"{column.name} of {log.name}"


def from_counts(args: Namespace) -> tuple[Recorded, str]:
    """``args.counts`` holds counts and the names of files with more."""
    if len(args.column or ()) > 1:
        raise ValueError("--counts takes one --column")
    by_slot: list[int] = []
    files = [one for one in args.counts if isinstance(one, str)]
    for one in args.counts:
        if isinstance(one, str):
            with opened("--counts", one) as log:
                by_slot += counts.counts_in(log, _request(args, numbers=True))
        else:
            by_slot.append(one)
    return Recorded(tuple(by_slot)), " and ".join(files)


def description(record: Recorded, place: str, slot: str | None) -> str:
    """What was read, so that the user can see that it is what they meant."""
    arrivals, slots = sum(record.counts), len(record.counts)
    seconds = units.slot_seconds(slot)
    time = "" if seconds is None else f" ({units.time_text(slots * seconds)})"
    return (
        f"read {counted(arrivals, 'arrival')} from {place}: span {counted(slots, 'slot')}{time}, "
        f"mean {arrivals / slots:.4g} and peak {max(record.counts):,} per slot"
    )
