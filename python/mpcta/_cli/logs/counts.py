"""A file with the arrivals of each slot. A count's place is its slot, so none may be left out."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation

from ... import _core
from . import rows
from .columns import Request
from .rows import Chunk, Column
from .text import Log


def _count(text: str) -> int | None:
    """A spreadsheet may write 3 as ``3.0`` or ``3,0``. ``1.000`` and ``1,000`` may be thousands."""
    try:
        number = Decimal(re.sub(r",0{1,2}$", "", text))
        is_count = 0 <= number < 2**63 and number % 1 == 0
    except InvalidOperation:
        return None
    return int(number) if is_count and not re.fullmatch(r"0\d\d|[1-9]\d{0,2}\.000", text) else None


def _numbers(column: Column) -> Iterator[tuple[int | None, Chunk, int]]:
    return (
        (_count(text), chunk, at) for chunk in column.chunks for at, text in enumerate(chunk.texts)
    )


def _require_every_slot(log: Log, request: Request, counts: Column) -> None:
    """A first column of whole numbers numbers the slots, unless it is that of the counts."""
    try:
        slots = rows.column_of(log, request._replace(columns=["0"]))
        numbered = _numbers(slots)
        before, step = next(numbered)[0], None
    except ValueError:
        return
    if before is None or slots.name == counts.name:
        return
    for number, chunk, at in numbered:
        if number is None or number < before or step not in (None, number - before):
            raise slots.error(chunk, at, "is not the next slot: give a row for each, in order")
        before, step = number, number - before


def counts_in(log: Log, request: Request) -> list[int]:
    is_list = len(log.head) == 1 and not request.columns
    column = rows.only_line(log) if is_list else rows.column_of(log, request)
    counts: list[int] = []
    last_row = None
    for count, chunk, at in _numbers(column):
        if count is None:
            raise column.error(chunk, at, "is not a count such as 0, 3 or 1000")
        if not request.columns and last_row is not None and chunk.rows[at] > last_row + 1:
            raise log.error(
                "has no count: write 0, or delete that line", column.line_of(last_row + 1)
            )
        if len(counts) == _core.most_recorded_slots:
            raise log.error(f"has more than {len(counts):,} counts: use a part of it")
        counts.append(count)
        last_row = chunk.rows[at]
    if request.columns:
        _require_every_slot(log, request, column)
    return counts
