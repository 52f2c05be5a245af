"""The cells of the wanted column, a chunk at a time, so that a log need not fit in memory."""

from __future__ import annotations

import csv
import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .columns import Request, chosen_columns, flag_for
from .formats import NUMBER, cleaned, kind_of
from .layout import SPACES, Layout, layout_of, rows_in
from .text import Log

_ROWS_AT_ONCE = 100_000
_CELLS_AT_ONCE = 1_000_000


class Chunk(NamedTuple):
    """Cells that are not blank, and the row of each."""

    texts: list[str]
    rows: Sequence[int]


class Column(NamedTuple):
    """A date and a time of day count as one column."""

    log: Log
    name: str
    separator: str
    chunks: Iterator[Chunk]
    line_of: Callable[[int], int]

    def error(self, chunk: Chunk, at: int, what: str) -> ValueError:
        return self.log.error(f"{chunk.texts[at][:80]!r} {what}", self.line_of(chunk.rows[at]))


def _missing(log: Log, name: str, line: int) -> ValueError:
    return log.error(
        f"a value is missing in {name}: fill in or delete that line, or give another --column", line
    )


def _name(columns: Sequence[int], header: Sequence[str]) -> str:
    return " and ".join(flag_for(at, header).removeprefix("--") for at in columns)


def _some(log: Log, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    found = False
    for chunk in chunks:
        if chunk.texts:
            found = True
            yield chunk
    if not found:
        raise log.error("has no rows below its header")


def _frames(log: Log, layout: Layout) -> Iterator[Any]:
    import pandas

    # A spare column shows a row that is too wide. Free text makes rows of any width.
    width = layout.widest + 1 if layout.widest == layout.width else 4 * layout.widest
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pandas.errors.ParserWarning)
            yield from pandas.read_csv(
                log.from_line(layout.skipped),
                sep=r"\s+" if layout.separator == SPACES else layout.separator,
                header=None,
                names=range(width),
                index_col=False,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                chunksize=min(_ROWS_AT_ONCE, _CELLS_AT_ONCE // width + 1),
            )
    except pandas.errors.ParserError as error:
        if wide := re.search(r"in line (\d+), saw", str(error)):
            raise _other_width(log, layout, int(wide[1]) - 1) from None
        raise log.error("has a quotation mark that is never closed") from None


def _line_of(log: Log, layout: Layout, row: int) -> int:
    """A row takes several lines if a quoted cell does."""
    before = islice(rows_in(log.from_line(layout.skipped), layout.separator), row)
    return layout.skipped + max((one.lines for one in before), default=0) + 1


def _other_width(log: Log, layout: Layout, row: int) -> ValueError:
    what = f"does not have {layout.width} fields: put quotes round a field with a separator in it"
    return log.error(what, _line_of(log, layout, row))


def _require_one_line_each(log: Log, layout: Layout, rows: int) -> None:
    """Two stray quotation marks would make one cell of all the rows between them."""
    if sum(1 for _ in log.from_line(layout.skipped)) <= rows:
        return
    last: list[str] = []
    lines = (last.append(line) or line for line in log.from_line(layout.skipped))  # type: ignore[func-returns-value]
    end = layout.skipped
    with suppress(csv.Error):
        for _ in rows_in(lines, layout.separator):
            if any(line.count(layout.separator) >= layout.width - 1 for line in last[1:-1]) or (
                len(last) == 2
                and all(line.count(layout.separator) == layout.width - 1 for line in last)
            ):
                break
            end += len(last)
            last.clear()
    if last:
        raise log.error("opens a quotation that takes in later rows: close it", end + 1)


def _table_chunks(log: Log, layout: Layout) -> Iterator[Chunk]:
    name, count = _name(layout.columns, layout.header), 0
    for frame in _frames(log, layout):
        cells, rows = frame.to_numpy(), frame.index.to_numpy()
        count += len(rows)
        parts = [np.array(list(map(cleaned, cells[:, at])), object) for at in layout.columns]
        skipped = np.array([cell.startswith("# ") for cell in cells[:, 0]], bool)
        if layout.header:  # Files that were joined repeat it.
            skipped |= parts[0] == layout.header[layout.columns[0]]
        for at in np.flatnonzero(np.any([part == "" for part in parts], axis=0) & ~skipped):
            if "".join(cells[at]).strip():
                raise _missing(log, name, _line_of(log, layout, rows[at]))
            skipped[at] = True
        texts = reduce(lambda start, part: start + " " + part, parts)[~skipped].tolist()
        if texts and kind_of(texts[0]) == NUMBER and (layout.header or layout.separator != SPACES):
            # A shifted cell would pass for a number, though not for a date.
            shifted = (cells[:, layout.width :] != "").any(axis=1)
            if layout.separator == SPACES and layout.columns != [0]:
                shifted |= cells[:, layout.width - 1] == ""
            for at in np.flatnonzero(shifted & ~skipped):
                if "".join(cells[at, layout.width :]).strip() or layout.separator == SPACES:
                    raise _other_width(log, layout, rows[at])
        yield Chunk(texts, rows[~skipped].tolist())
    _require_one_line_each(log, layout, count)


# pandas would turn a column of epoch nanoseconds into floats, and name no line for a fault.
_decode = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str).decode


def _by_key(record: Any) -> dict[str, Any]:
    if isinstance(record, list):
        return {str(index): value for index, value in enumerate(record)}
    return record if isinstance(record, dict) else {}


def _fields(record: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(record, dict | list):
        for key, value in _by_key(record).items():
            yield from _fields(value, (*path, key))
    else:
        yield path, cleaned(record) if isinstance(record, str) else ""


def _json_object(log: Log, text: str, line: int) -> Any:
    try:
        return _decode(text.rstrip().removesuffix(","))
    except (ValueError, RecursionError):
        raise log.error("is not JSON: JSON Lines has one whole object on each line", line) from None


def _json_column(log: Log, request: Request, first: int) -> Column:
    fields: dict[tuple[str, ...], str] = {}
    for line, text in enumerate(log.head[first:], first + 1):
        if text.lstrip().startswith("{"):
            for path, value in _fields(_json_object(log, text, line)):
                fields[path] = fields.get(path) or value
    paths, header = list(fields), [".".join(path) for path in fields]
    kinds = [kind_of(text, request.time_format) for text in fields.values()]
    columns = chosen_columns(log, request, header, kinds, first + 1)
    name = _name(columns, header)

    def cell(record: Any, path: Sequence[str], line: int) -> str:
        for key in path:
            record = _by_key(record).get(key)
        if not isinstance(record, str) or not record.strip():
            raise _missing(log, name, line)
        return cleaned(record)

    def chunks() -> Iterator[Chunk]:
        lines = enumerate(log.from_line(first), first + 1)
        rows = ((line, text) for line, text in lines if text.strip() not in ("", "]"))
        while True:
            chunk: Any = Chunk([], [])
            for line, text in islice(rows, _ROWS_AT_ONCE):
                record = _json_object(log, text, line)
                chunk.texts.append(" ".join([cell(record, paths[at], line) for at in columns]))
                chunk.rows.append(line)
            if not chunk.texts:
                return
            yield chunk

    return Column(log, name, "", chunks(), int)


def column_of(log: Log, request: Request) -> Column:
    if re.match(r'\s*(\[\s*\{\s*\n|\[ *\{|\{\s*\n)\s*"', "\n".join(log.head[:5])):
        raise log.error("is one JSON document: save it as JSON Lines, with an object on each line")
    starts = [at for at, line in enumerate(log.head) if re.match(r'\s*\{|.*"\s*:.*\}\s*$', line)]
    if 2 * len(starts) >= sum(map(bool, map(str.strip, log.head))) - 1 and any(
        re.match(r'\s*\{\s*"', line) for line in log.head
    ):
        return _json_column(log, request, starts[0])
    layout = layout_of(log, request)
    chunks = _some(log, _table_chunks(log, layout))
    name = _name(layout.columns, layout.header)
    return Column(log, name, layout.separator, chunks, lambda row: _line_of(log, layout, row))


def only_line(log: Log) -> Column:
    """The values of a file that lists them on one line."""
    line = log.from_line(0).read().strip().strip("[],;")
    texts = [text.strip() for text in re.split(";" if ";" in line else r"\s*,\s*|\s+", line)]
    return Column(log, "", "", iter([Chunk(texts, [1] * len(texts))]), int)
