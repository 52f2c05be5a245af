"""From the text of a column to instants.

Every reading that fits the first cell is carried through the whole column. If two fit it all and
give different times, the user must choose.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Context, Decimal, DecimalException, localcontext
from fractions import Fraction
from functools import partial
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._scenario.instants import NANOSECOND, Instants, blur_of
from ..._support.units import UNITS
from . import formats
from .columns import Request
from .formats import UNREAD
from .rows import Chunk, Column

_MARKS = {"point": ".", "comma": ","}
_FLOAT_DIGITS = 17  # Only a float's own rounding needs so many.
_HALF_A_DAY = 12 * 3600 * 10**9


@dataclass
class _Reading:
    """``read`` gives nanoseconds, and ``flag`` would choose this reading."""

    flag: str
    read: Callable[[Sequence[str]], NDArray[np.int64]]
    parts: list[NDArray[np.int64]] = field(default_factory=list)


class _Numbers:
    """Reads every digit, as nanoseconds from the first number."""

    def __init__(self, mark: str, unit: Fraction) -> None:
        self._mark, self._scale = mark, int(unit / NANOSECOND)
        groups = "[' " + ".,".replace(mark, "") + "]"
        digits = rf"(\d*|[1-9]\d{{0,2}}({groups}\d{{3}})+)(\{mark}\d*)?"
        self._fits = re.compile(rf"[+-]?{digits}([eE][+-]?\d{{1,3}})?").fullmatch
        self._plain = str.maketrans(mark, ".", groups)
        self._origin: Decimal | None = None
        self._are_floats, self._has_noise, self._greatest = True, False, 0.0

    def _one(self, text: str) -> int:
        if not self._fits(text):
            return UNREAD
        try:
            number = Decimal(text.translate(self._plain))
            self._origin = number if self._origin is None else self._origin
            ticks = round((number - self._origin) * self._scale)
        except DecimalException:
            return UNREAD
        if self._are_floats and len(text) > _FLOAT_DIGITS:
            self._note_digits(number)
        return ticks if abs(ticks) < 2**62 else UNREAD

    def _note_digits(self, number: Decimal) -> None:
        digits, place = number.as_tuple()[1:]
        if len(digits) >= _FLOAT_DIGITS:
            self._are_floats = 2 * abs(Decimal(float(number)) - number) <= Decimal(f"1e{place}")
            self._has_noise |= any(digits[_FLOAT_DIGITS - 1 :])
            self._greatest = max(self._greatest, abs(float(number)))

    def __call__(self, texts: Sequence[str]) -> NDArray[np.int64]:
        with localcontext(Context(prec=60)):
            return np.array(list(map(self._one, texts)), np.int64)

    def blur(self) -> int:
        """In nanoseconds: how far the numbers may be from the instants that they stand for."""
        if (
            self._scale > 10**9
        ):  # A second is no decimal of an hour, and a spreadsheet has 15 digits.
            return int(abs(self._origin or Decimal()) * self._scale / 10**14)
        is_printed_float = self._are_floats and self._has_noise  # As 1741996792.299999952 is.
        return int(blur_of(self._greatest) * self._scale) * is_printed_float


class _Doubt(NamedTuple):
    """The first cell on which two readings differ."""

    chunk: Chunk
    at: int


def _readings(
    column: Column, chunk: Chunk, request: Request, unit: Fraction | None
) -> list[_Reading]:
    text = chunk.texts[0]
    kind = formats.kind_of(text)
    if request.time_format is not None:
        found = [request.time_format]
    elif kind == formats.NUMBER and unit is not None:
        marks = {name: mark for name, mark in _MARKS.items() if request.decimal in (None, name)}
        return [_Reading(f"--decimal {name}", _Numbers(mark, unit)) for name, mark in marks.items()]
    elif unit is not None:
        way = "leave out --unit" if kind else "mend or delete that line, or give another --column"
        raise column.error(chunk, 0, f"is not a number: {way}")
    elif kind == formats.NUMBER:
        date = ", or --time-format %Y%m%d%H%M%S" * bool(re.fullmatch(r"(19|20)\d{12}", text))
        raise column.error(chunk, 0, f"is a number: give its --unit as {UNITS}{date}")
    elif kind == formats.DATE:
        raise column.error(chunk, 0, "has no time of day: add the --column that has it")
    elif formats.is_elapsed(text):
        return [_Reading("H:M:S", formats.as_elapsed)]
    elif re.fullmatch(r"\d+:\d+[.,]\d+", text):
        way = "save it with its date, or give --time-format %M:%S.%f if all are of one hour"
        raise column.error(chunk, 0, f"has no hour: {way}")
    elif not (found := formats.formats_for(text)):
        way = "give its --time-format, such as '%d/%m/%Y %H:%M:%S'"
        raise column.error(chunk, 0, f"is not a time in a known form: {way}")
    return [
        _Reading(f"--time-format {shlex.quote(one)}", partial(formats.by_format, one))
        for one in found
    ]


def _unfit(readings: Sequence[_Reading], request: Request, first: str) -> str:
    if request.time_format is not None:
        return f"does not fit {readings[0].flag}"
    if isinstance(readings[0].read, _Numbers):
        return f"is no number like {first!r}, or a century from it: mend that line, or --unit"
    return f"is not a time like {first!r}: mend or delete that line, or give its --time-format"


def _settled(column: Column, readings: list[_Reading], doubt: _Doubt) -> _Reading:
    if isinstance(readings[0].read, _Numbers):  # 1.250 or 1,250, with nothing else to go by.
        has_comma = "," in doubt.chunk.texts[doubt.at]
        if has_comma == (column.separator == ";"):  # Semicolons go with a decimal comma.
            return readings[has_comma]
    ways = " or ".join(reading.flag for reading in readings)
    raise column.error(*doubt, f"can be read in more than one way: give {ways}")


def _require_no_wrap(column: Column, times: NDArray[np.int64], rows: NDArray[np.int64]) -> None:
    """A clock that jumps by half a turn, in a log that is not in order, may have started again."""
    steps = np.diff(times)
    is_far = np.abs(steps) > _HALF_A_DAY
    if np.ptp(times) < 2 * _HALF_A_DAY and is_far.any() and steps.min() < 0:
        raise column.log.error(
            "the time of day may have passed midnight: add the --column of the date, or give "
            "--time-format %H:%M:%S if all are of one day",
            column.line_of(int(rows[is_far.argmax() + 1])),
        )


def instants(column: Column, request: Request, unit: Fraction | None) -> Instants:
    first = next(column.chunks)
    readings, text = _readings(column, first, request, unit), first.texts[0]
    is_clock = formats.kind_of(text) == formats.CLOCK and request.time_format is None
    doubts: dict[tuple[str, str], _Doubt] = {}
    rows, size = [], 0
    for chunk in chain([first], column.chunks):
        if (size := size + len(chunk.texts)) > _core.most_devices:
            raise column.log.error(f"has more than {_core.most_devices:,} rows: use a part of it")
        are_digits = unit is not None and chunk is not first and "".join(chunk.texts).isdecimal()
        for reading in readings:
            is_same = are_digits and reading is not readings[0]
            reading.parts.append(readings[0].parts[-1] if is_same else reading.read(chunk.texts))
        unread = [np.flatnonzero(reading.parts[-1] == UNREAD) for reading in readings]
        if all(one.size for one in unread):
            at = max(int(one[0]) for one in unread)
            raise column.error(chunk, at, _unfit(readings, request, text))
        readings = [one for one, bad in zip(readings, unread, strict=True) if not bad.size]
        for one, other in combinations(readings, 2):
            if (differs := one.parts[-1] != other.parts[-1]).any():
                doubts.setdefault((one.flag, other.flag), _Doubt(chunk, int(differs.argmax())))
        rows += [np.array(chunk.rows)] * is_clock
    pairs = ((one.flag, other.flag) for one, other in combinations(readings, 2))
    doubt = next(filter(None, map(doubts.get, pairs)), None)
    reading = _settled(column, readings, doubt) if doubt else readings[0]
    times = np.concatenate(reading.parts)
    if is_clock:
        _require_no_wrap(column, times, np.concatenate(rows))
    blur = reading.read.blur() if isinstance(reading.read, _Numbers) else 0
    return Instants(times, NANOSECOND, blur)
