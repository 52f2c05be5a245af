"""Where the table in a file is: its separator, its header, its first row and the wanted columns."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .formats import CLOCK, DATE, NUMBER, cleaned, kind_of
from .text import Log

SPACES, NO_SEPARATOR = " ", "\x1e"
_SEPARATORS = ("\t", ";", "|", "^", "~", "\x1f", ",", NO_SEPARATOR, SPACES)
_WITH_DECIMAL_COMMA = re.compile(r"[^,]*\d:\d+,\d+[^,]*|[+-]?\d+,\d+([eE][+-]?\d+)?|[^,]*")


class Request(NamedTuple):
    """What the flags say of a file."""

    columns: Sequence[str]
    numbers: bool
    time_format: str | None
    decimal: str | None


class Row(NamedTuple):
    """``lines`` is the number of lines up to its end."""

    cells: list[str]
    lines: int


class Layout(NamedTuple):
    """The rows start after ``skipped`` lines, and most have ``width`` cells."""

    separator: str
    skipped: int
    header: list[str]
    columns: list[int]
    width: int
    widest: int


class _MismatchError(ValueError):
    """The file does not have the columns under this separator, but may under another."""


def rows_in(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """As pandas splits them."""
    lines = (line.replace("\0", "") for line in lines)
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return (Row(list(map(cleaned, cells)), reader.line_num) for cells in reader)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", cleaned(name)).lstrip("# ").casefold()


def _places(wanted: str, header: Sequence[str]) -> list[int]:
    if wanted.isdecimal():
        return [int(wanted)]
    same = [at for at, name in enumerate(header) if name == wanted]
    return same or [at for at, name in enumerate(header) if _folded(name) == _folded(wanted)]


def flag_for(column: int, header: Sequence[str]) -> str:
    name = header[column] if column < len(header) else ""
    if not name or name.isdecimal() or header.count(name) > 1:
        return f"--column {column}"
    return f"--column {name}" if re.fullmatch(r"[\w.]+", name) else f'--column "{name}"'


def chosen_columns(
    log: Log, request: Request, header: Sequence[str], kinds: Sequence[str], line: int
) -> list[int]:
    """Those that were asked for, or else the only one that can be meant. ``line`` is a row's."""
    columns = []
    for wanted in request.columns:
        places = _places(wanted, header)
        if len(places) > 1:
            ways = " or ".join(f"--column {at}" for at in places)
            raise log.error(f"has several columns named {wanted}: give {ways}")
        if not places or places[0] >= max(len(kinds), len(header)):
            ways = ", ".join(flag_for(at, header) for at in range(len(kinds)))
            raise _MismatchError(log.error(f"has no column {wanted}: give one of {ways}", line))
        columns += places
    if columns:
        return columns
    values = [at for at, kind in enumerate(kinds) if kind]
    times = [at for at in values if kinds[at] != NUMBER]
    possible = values if request.numbers else times or values
    if not possible:
        what = "no number" if request.numbers else "no time in a known form: give --time-format"
        raise _MismatchError(log.error(f"has {what}", line))
    flags = [flag_for(at, header) for at in possible]
    if [kinds[at] for at in possible] == [DATE, CLOCK]:
        raise log.error(f"has a date and a time in two columns: give {' '.join(flags)}", line)
    if len(possible) > 1:
        raise log.error(f"has several columns that may be meant: give {' or '.join(flags)}", line)
    return possible


def _may_have_decimal_commas(rows: Iterable[Row]) -> bool:
    words = (word for row in rows for word in ",".join(row.cells).split())
    return all(map(_WITH_DECIMAL_COMMA.fullmatch, words))


def _is_plain_pair(row: Row) -> bool:
    """Whether nothing in it, such as the zero of ``1,05``, tells against two columns."""
    if len(row.cells) != 2 or not all(row.cells):
        return not any(row.cells)
    return bool(kind_of(row.cells[0]) and re.fullmatch(r"0|[1-9]\d*", row.cells[1]))


class _Head:
    """The first lines, under one separator."""

    def __init__(self, log: Log, request: Request, separator: str) -> None:
        self.log, self.request, self.separator = log, request, separator
        try:
            self.rows = list(rows_in((f"{line}\n" for line in log.head), separator))
        except csv.Error as error:
            raise log.error(f"is not a table: {error}") from None
        self.kinds = [
            tuple(kind_of(cell, request.time_format) for cell in row.cells) for row in self.rows
        ]
        filled = [kinds for kinds, row in zip(self.kinds, self.rows, strict=True) if any(row.cells)]
        valued = [kinds for kinds in filled if any(kinds)]
        self.usual = Counter(reversed(valued or filled or self.kinds)).most_common(1)[0][0]
        self.model = self.rows[self.kinds.index(self.usual)]
        is_in_quotes = "".join(self.model.cells[:1]).count('"') % 2
        self.has_separator = separator == NO_SEPARATOR or (len(self.usual) > 1 and not is_in_quotes)

    def _is_data(self, at: int) -> bool:
        """Whether a row has a number or a time where the usual one has. A title has none."""
        cells, kinds = self.rows[at].cells, self.kinds[at]
        is_remark = cells[:1] and (cells[0].startswith("#") or cells[0].endswith(":"))
        if kinds != self.usual and (is_remark or self._is_detail(at)):
            return False
        return any(map(all, zip(kinds, self.usual, strict=False)))

    def _is_detail(self, at: int) -> bool:
        """Such as ``Exported,2025-03-14``, set off from the table by an empty row or a header."""
        above = self.kinds[at : self.kinds.index(self.usual)]
        is_pair = sum(map(bool, self.rows[at].cells)) <= 2 and not any(self.kinds[at][:1])
        return is_pair and not all(map(any, above))

    def _header_and_start(self) -> tuple[list[str], int]:
        names = [one for one in self.request.columns if not one.isdecimal()]
        start = next(filter(self._is_data, range(len(self.rows))), len(self.rows))
        for at in reversed(range(min(start + 1, len(self.rows)))):
            header = [cell for cell in self.rows[at].cells if cell != "#" or self.separator != " "]
            if names and all(_places(name, header) for name in names):
                return header, at + 1
        for at in reversed(range(start)):
            if any(cells := self.rows[at].cells):
                return ([] if cells[0].startswith("#") else cells), start
        return [], start

    def layout(self) -> Layout:
        log, request = self.log, self.request
        header, start = self._header_and_start()
        body = self.rows[start:]
        line = next((row.lines for row in body if any(row.cells)), self.rows[-1].lines)
        is_named = any(not one.isdecimal() for one in request.columns)
        if self.separator == "," and len(header) < len(self.usual) and body:
            has_one_name = len(header) == 1 and any(self.rows[start - 1].cells)
            may_be_decimal = not request.decimal and _may_have_decimal_commas(body)
            if has_one_name and (is_named or (may_be_decimal and not request.columns)):
                raise _MismatchError(log.error("has more fields than its header", line))
            is_meant = request.columns and (request.columns != ["0"] or not has_one_name)
            if may_be_decimal and not (is_meant and all(map(_is_plain_pair, body))):
                ways = "--decimal comma, or --decimal point if it parts two columns"
                raise log.error(f"has what may be a decimal comma: give {ways}", line)
        if not is_named and len(header) != len(self.usual):
            header = []  # It is a title.
        columns = chosen_columns(log, request, header, self.usual, line)
        if not is_named and not all(any(self.usual[at : at + 1]) for at in columns):
            text = " ".join(cell for at in columns for cell in self.model.cells[at : at + 1])
            way = "give another --column or --time-format"
            raise _MismatchError(
                log.error(f"{text!r} is no number or time: {way}", self.model.lines)
            )
        skipped = self.rows[start - 1].lines if start else 0
        width = len(header) or len(self.usual)
        widest = max([width, *(len(row.cells) for row in body)])
        return Layout(self.separator, skipped, header, columns, width, widest)


def layout_of(log: Log, request: Request) -> Layout:
    """Under the first separator that gives the columns."""
    separators = sorted(_SEPARATORS, key=lambda one: one == "," and request.decimal == "comma")
    mismatches = []
    for separator in separators:
        if separator == NO_SEPARATOR or any(separator in line for line in log.head):
            head = _Head(log, request, separator)
            try:
                if head.has_separator:
                    return head.layout()
            except _MismatchError as mismatch:
                mismatches.append((not any(head.usual), mismatch.args[0]))
    raise min(mismatches, key=lambda one: one[0])[1]
