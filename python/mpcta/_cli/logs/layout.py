"""Where the table in a file is: its separator, its header, its first row and the wanted columns.

Each separator is tried on the first lines. One that gives a header as wide as the rows is right.
Without any, it is the first that gives the wanted columns.
"""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from .columns import MismatchError, Request, chosen_columns, places
from .formats import NUMBER, cleaned, kind_of
from .text import Log

SPACES, NO_SEPARATOR = " ", "\x1e"
_SEPARATORS = ("\t", ";", "|", "^", "~", "\x1f", ",", NO_SEPARATOR, SPACES)
_NO_VALUE = re.compile(r"|-|\?|nan|nat|n/?a|<na>|null|none|-?inf|#.*[!?]|#n/a", re.IGNORECASE)
_HALF_OF_DAY = re.compile(r"[ap]\.?m\.?\]?", re.IGNORECASE)
_ZONE = re.compile(r"([+-][01]\d:?[0345][05]|Z|UTC|GMT|[CEW]ES?T|BST|(AE|[ECMP])[SD]T)\]?")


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


def rows_in(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """As pandas splits them."""
    lines = (line.replace("\0", "") for line in lines)
    if separator == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return (Row(list(map(cleaned, cells)), reader.line_num) for cells in reader)


class _Table:
    """The first lines under one separator. The *model* is the first row of the commonest kinds."""

    def __init__(self, log: Log, request: Request, separator: str) -> None:
        self.log, self.request, self.separator = log, request, separator
        try:
            self.rows = list(rows_in((f"{line}\n" for line in log.head), separator))
        except csv.Error as error:
            raise log.error(f"is not a table: {error}") from None
        self.kinds = [
            tuple(kind_of(cell, request.time_format) for cell in row.cells) for row in self.rows
        ]
        valued = list(filter(any, self.kinds)) or list(filter(len, self.kinds)) or self.kinds
        self.usual = Counter(reversed(valued)).most_common(1)[0][0]
        alike = [at for at, kinds in enumerate(self.kinds) if kinds == self.usual]
        self.model = alike[0 if any(self.usual) else -1]
        numbers = range(len(self.rows))
        headers = chain(filter(self._has_names, numbers), filter(self._is_header, numbers))
        self.header_at = next(headers, None)
        self.header = [] if self.header_at is None else self._names(self.header_at)

    def is_split(self) -> bool:
        model = self.rows[self.model]
        is_in_quotes = "".join(model.cells[:1]).count('"') % 2
        line = self.log.head[model.lines - 1]
        has_only_decimal_commas = re.search(r"[\t;|]", line) and not re.search(r"\D,|,\D", line)
        if self.separator == "," and has_only_decimal_commas:
            return False
        return self.separator == NO_SEPARATOR or (len(self.usual) > 1 and not is_in_quotes)

    def _names(self, at: int) -> list[str]:
        cells = self.rows[at].cells
        has_mark = len(cells) == len(self.usual) + 1 and cells[0].startswith("#")
        return cells[has_mark:]

    def _has_names(self, at: int) -> bool:
        wanted = [one for one in self.request.columns if not one.isdecimal()]
        return bool(wanted) and all(places(name, self._names(at)) for name in wanted)

    def _is_header(self, at: int) -> bool:
        names = self._names(at)
        if at >= self.model or len(names) != len(self.usual):
            return False
        if names == ["", *map(str, range(len(names) - 1))] or names == ["0"]:  # As pandas writes.
            return len(names) > 1 or self.usual != (NUMBER,)
        are_words = all(
            name and not _NO_VALUE.fullmatch(name) for name in names[names[:1] == [""] :]
        )
        return are_words and any(names) and not any(self.kinds[at])

    def _is_title(self, at: int, column: int) -> bool:
        """Whether a row above the model is no arrival, not even one whose time is missing."""
        cells, kinds = self.rows[at].cells, self.kinds[at]
        if not any(cells) or re.match(r"#( |$)|.*:$", cells[0]):
            return True
        if self.header_at is not None:  # Only a second header or a row of units.
            return not any(kinds) and not _NO_VALUE.fullmatch("".join(cells[column : column + 1]))
        if len(cells) < len(self.usual):
            return not any(kinds[column : column + 1]) or not any(self.rows[at + 1].cells)
        has_only_first = not any(cells[1:]) and not _NO_VALUE.fullmatch(cells[0])
        return not any(kinds) and (has_only_first or not _NO_VALUE.fullmatch(cells[column]))

    def _cells_after(self, column: int) -> list[str]:
        rows = (row.cells for row in self.rows[self.model :] if any(row.cells))
        return ["".join(cells[column + 1 : column + 2]) for cells in rows]

    def _with_the_rest(self, columns: list[int]) -> list[int]:
        """Adds the cells that a separator has cut off a time: its PM, or its zone."""
        spaces = (self.request.time_format or "").count(" ")
        if spaces and len(columns) == 1 and self.separator == SPACES:
            return list(range(columns[0], min(columns[0] + spaces + 1, len(self.usual))))
        for part in (_HALF_OF_DAY, _ZONE)[: 1 + (self.separator == SPACES)]:
            is_cut = all(map(part.fullmatch, self._cells_after(columns[-1])))
            if is_cut and not self.request.numbers and not self.request.time_format:
                columns = [*columns, columns[-1] + 1]
        return columns

    def _may_cut_a_fraction(self, column: int) -> bool:
        """Whether the comma after this column may be a decimal one, as in ``12:00:05,100``."""
        if self.separator != "," or self.request.decimal or len(self.header) >= len(self.usual):
            return False
        after = self._cells_after(column)
        if not any(after) or not all(re.fullmatch(r"(\d+( .*)?)?", cell) for cell in after):
            return False
        has_short_title = self.model > 0 and 0 < len(self.rows[self.model - 1].cells) < len(
            self.usual
        )
        is_pair = len(self.usual) == 2 and not all(after)
        return is_pair or has_short_title or any(re.match(r"0\d|\d+ ", cell) for cell in after)

    def layout(self) -> Layout:
        log, model = self.log, self.rows[self.model]
        header, width = self.header, len(self.header or self.usual)
        request = self.request
        if self.separator == SPACES and request.time_format and not request.columns:
            request = request._replace(columns=["0"])
        columns = chosen_columns(log, request, header, self.usual, model.lines)
        if self._may_cut_a_fraction(columns[-1]):
            ways = "--decimal comma, or --decimal point if it parts two columns"
            raise log.error(f"has what may be a decimal comma: give {ways}", model.lines)
        if width != len(self.usual) and any(self.usual) and (columns != [0] or width == 1):
            is_safe = width < len(self.usual) and NUMBER not in self.usual[columns[0] :][:1]
            if not is_safe:
                what = f"has {len(self.usual)} fields, but its header {width}: mend it"
                raise MismatchError(log.error(what, model.lines))
        columns = self._with_the_rest(columns)
        text = " ".join(cell for at in columns for cell in model.cells[at : at + 1])
        is_value = kind_of(text, request.time_format) or all(
            any(self.usual[at:][:1]) for at in columns
        )
        if not is_value and not self._has_names(self.header_at or 0):
            way = "give another --column or --time-format"
            raise MismatchError(log.error(f"{text!r} is no number or time: {way}", model.lines))
        start = 0 if self.header_at is None else self.header_at + 1
        while start < self.model and self._is_title(start, columns[0]):
            start += 1
        skipped = self.rows[start - 1].lines if start else 0
        widest = max([width, *(len(row.cells) for row in self.rows[start:])])
        return Layout(self.separator, skipped, header, columns, width, widest)


def _rank(table: _Table) -> tuple[bool, bool]:
    """A header of one name counts only if the user does not speak of columns."""
    is_as_wide = len(table.header) == len(table.usual) and any(table.usual)
    is_headed = is_as_wide and (len(table.header) > 1 or table.request.columns != ["0"])
    return not is_headed, table.separator == "," and table.request.decimal == "comma"


def layout_of(log: Log, request: Request) -> Layout:
    present = (s for s in _SEPARATORS if s == NO_SEPARATOR or any(s in line for line in log.head))
    tables: Sequence[_Table] = [_Table(log, request, separator) for separator in present]
    tables = sorted(filter(_Table.is_split, tables), key=_rank)
    # Spaces are within cells if another separator gives a header.
    if any(len(table.header) > 1 and table.separator != SPACES for table in tables):
        tables = [table for table in tables if table.separator != SPACES]
    mismatches = []
    for table in tables:
        try:
            return table.layout()
        except MismatchError as mismatch:
            mismatches.append(((len(table.header) < 2, not any(table.usual)), mismatch.args[0]))
    raise min(mismatches, key=lambda one: one[0])[1]
