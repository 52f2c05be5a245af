"""The cells of the wanted column, a chunk at a time, so that a log need not fit in memory."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from .formats import NUMBER, cleaned, kind_of
from .layout import SPACES, Layout, Request, chosen_columns, flag_for, layout_of, rows_in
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
            raise _too_wide(log, layout, int(wide[1]) - 1) from None
        raise log.error("has a quotation mark that is never closed") from None


def _line_of(log: Log, layout: Layout, row: int) -> int:
    """A row takes several lines if a quoted cell does."""
    before = islice(rows_in(log.from_line(layout.skipped), layout.separator), row)
    return layout.skipped + max((one.lines for one in before), default=0) + 1


def _too_wide(log: Log, layout: Layout, row: int) -> ValueError:
    what = f"has more than {layout.width} fields: put quotes round a field with a separator in it"
    return log.error(what, _line_of(log, layout, row))


def _table_chunks(log: Log, layout: Layout) -> Iterator[Chunk]:
    for frame in _frames(log, layout):
        cells, rows = frame.to_numpy(), frame.index.to_numpy()
        parts = [np.array(list(map(cleaned, cells[:, at])), object) for at in layout.columns]
        blank = np.any([part == "" for part in parts], axis=0)
        for at in np.flatnonzero(blank):
            if "".join(cells[at]).strip():
                name = _name(layout.columns, layout.header)
                raise _missing(log, name, _line_of(log, layout, rows[at]))
        if layout.header:  # Files that were joined repeat it.
            blank |= parts[0] == layout.header[layout.columns[0]]
        texts = (parts[0] if len(parts) == 1 else parts[0] + " " + parts[1])[~blank].tolist()
        if texts and kind_of(texts[0]) == NUMBER and (layout.header or layout.separator != SPACES):
            # A shifted cell would pass for a number, though not for a date.
            for at in np.flatnonzero((cells[:, layout.width :] != "").any(axis=1)):
                if "".join(cells[at, layout.width :]).strip():
                    raise _too_wide(log, layout, rows[at])
        yield Chunk(texts, rows[~blank].tolist())


# pandas would turn a column of epoch nanoseconds into floats, and name no line for a fault.
_decode = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str).decode


def _fields(record: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(record, dict):
        for key, value in record.items():
            yield from _fields(value, (*path, key))
    else:
        yield path, cleaned(record) if isinstance(record, str) else ""


def _json_object(log: Log, text: str, line: int) -> Any:
    try:
        return _decode(text.rstrip().removesuffix(","))
    except (ValueError, RecursionError):
        raise log.error("is not JSON: JSON Lines has one whole object on each line", line) from None


def _json_column(log: Log, request: Request, first: int) -> Column:
    fields = dict(_fields(_json_object(log, log.head[first], first + 1)))
    paths, header = list(fields), [".".join(path) for path in fields]
    kinds = [kind_of(text, request.time_format) for text in fields.values()]
    columns = chosen_columns(log, request, header, kinds, first + 1)
    name = _name(columns, header)

    def cell(record: Any, path: Sequence[str], line: int) -> str:
        for key in path:
            record = record.get(key) if isinstance(record, dict) else None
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
    starts = [at for at, line in enumerate(log.head) if re.match(r'\s*\{\s*"', line)]
    if 2 * len(starts) >= sum(map(bool, map(str.strip, log.head))) - 1 and starts:
        return _json_column(log, request, starts[0])
    layout = layout_of(log, request)
    chunks = _some(log, _table_chunks(log, layout))
    name = _name(layout.columns, layout.header)
    return Column(log, name, layout.separator, chunks, lambda row: _line_of(log, layout, row))


def only_line(log: Log) -> Column:
    """The values of a file that lists them on one line."""
    texts = re.split(r"\s*[,;]\s*|\s+", log.from_line(0).read().strip().strip("[],"))
    return Column(log, "", "", iter([Chunk(texts, [1] * len(texts))]), int)
