"""A record from the user's own file: ``--times`` and ``--counts``.

``text`` opens a file, ``layout`` finds the table in it, ``rows`` gives the cells of a column, and
``formats`` and ``values`` turn those into instants or counts.
"""

from __future__ import annotations

import re
from argparse import Namespace
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np

from ... import _core
from ..._support import checks, units
from ..._support.words import counted
from ..._tree import Recorded
from ..._tree.instants import counts_of
from . import rows, values
from .layout import Request
from .text import Log, opened


def _request(args: Namespace, numbers: bool) -> Request:
    checks.optional_module("pandas", "mpcta[pandas]")
    return Request(args.column or [], numbers, args.time_format, args.decimal)


def from_times(args: Namespace) -> tuple[Recorded, str]:
    """The record, and the words for where it was found."""
    if args.slot is None:
        raise ValueError("--times needs --slot, the duration of a slot, such as 10ms")
    if args.unit is not None and args.time_format is not None:
        raise ValueError("give --unit for numbers or --time-format for dates, not both")
    if len(args.column or ()) > 2:
        raise ValueError("--column names the times, or twice a date and a time of day")
    unit = None if args.unit is None else units.unit_seconds(args.unit)
    units.whole_slots("max_gap", args.max_gap or 0, args.slot)
    request = _request(args, numbers=unit is not None)
    with opened("--times", args.times) as log:
        column = rows.column_of(log, request)
        instants = values.instants(column, request, unit)
    counts: Any = counts_of(instants, args.slot, args.max_gap)
    return Recorded(counts), f"{column.name} of {log.name}"


def _count(text: str) -> int:
    """-1 for what is no count. A spreadsheet may write 3 as ``3.0`` or ``3,0``."""
    try:
        number = Decimal(re.sub(r",0{1,2}$", "", text))
        if re.fullmatch(r"[1-9]\d{0,2}\.000", text):  # It may be thousands.
            return -1
        return int(number) if 0 <= number <= _core.most_devices and number % 1 == 0 else -1
    except InvalidOperation:
        return -1


def _counts_in(log: Log, request: Request) -> Any:
    if len(log.head) > 1 or request.columns:
        column = rows.column_of(log, request)
    else:
        column = rows.only_line(log)
    parts, size = [], 0
    for chunk in column.chunks:
        parts.append(np.array(list(map(_count, chunk.texts))))
        if parts[-1].min() < 0:
            raise column.error(
                chunk, int(parts[-1].argmin()), "is not a count such as 0, 3 or 1000"
            )
        if (size := size + parts[-1].size) > _core.most_recorded_slots:
            raise log.error(f"has more than {_core.most_recorded_slots:,} counts: use a part of it")
    return np.concatenate(parts)


def from_counts(args: Namespace) -> tuple[Recorded, str]:
    """``args.counts`` holds counts and the names of files with more."""
    if len(args.column or ()) > 1:
        raise ValueError("--counts takes one --column")
    counts: list[int] = []
    files = [one for one in args.counts if isinstance(one, str)]
    for one in args.counts:
        if isinstance(one, str):
            with opened("--counts", one) as log:
                counts += _counts_in(log, _request(args, numbers=True)).tolist()
        else:
            counts.append(one)
    return Recorded(tuple(counts)), " and ".join(files)


def description(record: Recorded, place: str, slot: str | None) -> str:
    """What was read, so that the user can see that it is what they meant."""
    arrivals, slots = sum(record.counts), len(record.counts)
    seconds = units.slot_seconds(slot)
    time = "" if seconds is None else f" ({units.time_text(slots * seconds)})"
    return (
        f"read {counted(arrivals, 'arrival')} from {place}: span {counted(slots, 'slot')}{time}, "
        f"mean {arrivals / slots:.4g} and peak {max(record.counts):,} per slot"
    )
