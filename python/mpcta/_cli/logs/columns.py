"""Which columns of a table hold the times."""

from __future__ import annotations

import shlex
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from .formats import CLOCK, DATE, STAMP, cleaned
from .text import Log


class Request(NamedTuple):
    """What the flags say of a file."""

    columns: Sequence[str]
    numbers: bool
    time_format: str | None
    decimal: str | None


class MismatchError(ValueError):
    """The file does not have the columns under this separator, but may under another."""


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", cleaned(name)).lstrip("# ").casefold()


def places(wanted: str, header: Sequence[str]) -> list[int]:
    if wanted.isdecimal():
        return [int(wanted)]
    same = [at for at, name in enumerate(header) if name == wanted]
    return same or [at for at, name in enumerate(header) if _folded(name) == _folded(wanted)]


def flag_for(column: int, header: Sequence[str]) -> str:
    name = header[column] if column < len(header) else ""
    if not name or name.isdecimal() or header.count(name) > 1:
        return f"--column {column}"
    return f"--column {shlex.quote(name)}"


def chosen_columns(
    log: Log, request: Request, header: Sequence[str], kinds: Sequence[str], line: int
) -> list[int]:
    """Those that were asked for, or else the only one that can be meant.

    ``kinds`` are those of the cells of a usual row, which is on this ``line``.
    """
    columns = []
    for wanted in request.columns:
        found = places(wanted, header)
        if len(found) > 1:
            ways = " or ".join(f"--column {at}" for at in found)
            raise log.error(f"has several columns named {wanted}: give {ways}")
        if not found or found[0] >= max(len(kinds), len(header)):
            ways = ", ".join(flag_for(at, header) for at in range(len(kinds)))
            raise MismatchError(log.error(f"has no column {wanted}: give one of {ways}", line))
        columns += found
    values = [at for at, kind in enumerate(kinds) if kind]
    dates, clocks, stamps = ([at for at in values if kinds[at] == k] for k in (DATE, CLOCK, STAMP))
    lacks_date = not columns or (len(columns) == 1 and columns[0] in clocks)
    if dates and clocks and lacks_date and not (request.numbers or request.time_format):
        both = f"{flag_for(dates[0], header)} {flag_for((columns or clocks)[0], header)}"
        raise log.error(f"has a date and a time in two columns: give {both}", line)
    if columns:
        return sorted(columns, key=lambda at: at not in dates) if len(columns) == 2 else columns
    possible = values if request.numbers else stamps or values
    if not possible:
        what = "no number" if request.numbers else "no time in a known form: give --time-format"
        raise MismatchError(log.error(f"has {what}", line))
    # Beside a time of day, any other column may be its date.
    if len(possible) > 1 or (possible == clocks and len(kinds) > 1):
        ways = " or ".join(flag_for(at, header) for at in possible)
        date = ", after those of any date" * bool(clocks)
        raise log.error(f"leaves the column of the times in doubt: give {ways}{date}", line)
    return possible
