"""What a cell looks like, and every way in which it could be read as a time."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

NUMBER, STAMP, DATE, CLOCK = "number", "date and time", "date", "time of day"
UNREAD = np.iinfo(np.int64).min
"""Stands for a text that a format does not fit."""

_NUMBER = re.compile(r"[+-]?(\d+([.,' ]\d+)*[.,]?|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_DATE = (
    r"(?P<weekday>(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?:(?P<a>\d{1,4}|[a-z]{3,9})(?P<ab>[-/. ])(?P<b>\d{1,2}|[a-z]{3,9})(?P<bc>,? |[-/.])"
    r"(?P<c>\d{4}|\d{1,2})|\d{8}(?=[T_ ]))"
)
_CLOCK = (
    r"\d{1,2}:\d{1,2}(?P<seconds>:\d{1,2})?(?P<fraction>[.,]\d+)?(?P<half> ?[ap]m)?"
    r"(?:(?P<space> ?)(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?))?"
)
_STAMP = re.compile(rf"\[?(?:{_DATE}(?P<gap>[T_:]|,? | - ))?{_CLOCK}\]?", re.IGNORECASE)
_DATE_ALONE = re.compile(_DATE, re.IGNORECASE)
_ELAPSED = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]?\d):([0-5]?\d)(?:[.,](\d+))?")
_SECONDS = re.compile(r":%S([.,]%f)?")
_YEARS = np.array(["1680", "2260"], "datetime64[s]")  # Those that nanoseconds can count.


def cleaned(text: str) -> str:
    """With one plain space for each run of any spaces, and none at the ends."""
    return " ".join(text.split()).lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")


@functools.lru_cache(maxsize=4096)
def kind_of(text: str, time_format: str | None = None) -> str:
    """One of the four kinds, or an empty string for any other text."""
    if time_format and any(map(str.isdigit, text)) and by_format(time_format, [text])[0] != UNREAD:
        return STAMP
    if is_elapsed(text):
        return CLOCK
    if stamp := _STAMP.fullmatch(text):
        return STAMP if stamp["gap"] else CLOCK
    if _DATE_ALONE.fullmatch(text):
        return DATE
    return NUMBER if _NUMBER.fullmatch(text) else ""


def _date_formats(stamp: re.Match[str]) -> list[str]:
    if not stamp["gap"]:
        return [""]
    if not stamp["a"]:
        return [f"%Y%m%d{stamp['gap']}"]
    day = (stamp["weekday"] or "").rstrip(", ")
    weekday = (stamp["weekday"] or "").replace(day, "%a" if len(day) == 3 else "%A", bool(day))
    formats = []
    for order in "dmy", "mdy", "ymd":
        fields = dict(zip(order, stamp.group("a", "b", "c"), strict=True))
        if (
            order == "ymd"
            and len(fields["y"]) < 4
            and (stamp["ab"] == "." or fields["m"].isalpha())
        ):
            continue  # Nobody writes 25.03.14 or 25 Mar 14 with the year first.
        month = "%m" if fields["m"].isdigit() else "%b" if len(fields["m"]) == 3 else "%B"
        codes = {"d": "%d", "m": month, "y": "%Y" if len(fields["y"]) == 4 else "%y"}
        a, b, c = map(codes.get, order)
        formats.append(f"{weekday}{a}{stamp['ab']}{b}{stamp['bc']}{c}{stamp['gap']}")
    return formats


def formats_for(text: str) -> list[str]:
    """The formats of ``strptime`` that fit ``text``."""
    if not (stamp := _STAMP.fullmatch(text)):
        return []
    hour, half = ("%I", stamp["half"][:-2] + "%p") if stamp["half"] else ("%H", "")
    fraction = stamp["fraction"][0] + "%f" if stamp["fraction"] else ""
    clocks = [f"{hour}:%M:%S{fraction}{half}"]
    if not (stamp["gap"] or stamp["seconds"] or stamp["half"]):
        clocks = ["%H:%M", f"%M:%S{fraction}"]
    zone = stamp["zone"] or ""
    zone = (stamp["space"] or "") + (zone if zone.upper() in ("", "UTC", "GMT") else "%z")
    before, after = ("[", "]") if text.startswith("[") else ("", "")
    formats = (f"{before}{d}{c}{zone}{after}" for d in _date_formats(stamp) for c in clocks)
    return [one for one in formats if by_format(one, [text])[0] != UNREAD]


def by_format(time_format: str, texts: Sequence[str]) -> NDArray[np.int64]:
    """Nanoseconds. The fraction or the seconds may be left out, as programs do where they are 0."""
    import pandas

    endings = [".%f", ",%f", ""]
    formats = [time_format, *(_SECONDS.sub(f":%S{end}", time_format) for end in endings)]
    if re.search("%[HI]", time_format):
        formats.append(_SECONDS.sub("", time_format))
    if re.search("%[de]", time_format) and not re.search("%[YyG]", time_format):
        # From Python 3.15, a day needs a year. This one is what earlier versions assume.
        formats, texts = [f"%Y|{one}" for one in formats], [f"1900|{text}" for text in texts]
    cells: Any = np.array(texts, object)
    times = np.full(cells.size, UNREAD)
    left = np.flatnonzero((cells != "now") & (cells != "today"))  # pandas would read the clock.
    for one in dict.fromkeys(formats):
        if left.size:
            try:
                read = pandas.to_datetime(cells[left], format=one, errors="coerce", utc=True)
            except (ValueError, re.error) as error:
                raise ValueError(f"--time-format {time_format} is no format: {error}") from None
            stamps = read.tz_convert(None).to_numpy()
            seconds = stamps.astype(_YEARS.dtype)
            fits = (seconds > _YEARS[0]) & (seconds < _YEARS[1])
            times[left[fits]] = stamps[fits].astype("datetime64[ns]").view(np.int64)
            left = left[~fits]
    return times


def is_elapsed(text: str) -> bool:
    return bool(_ELAPSED.fullmatch(text))


def as_elapsed(texts: Sequence[str]) -> NDArray[np.int64]:
    """The nanoseconds in each ``0:00:01.5`` or ``2 days, 3:00:00``."""

    def read(parts: re.Match[str] | None) -> int:
        if parts is None:
            return UNREAD
        days, hours, minutes, seconds, fraction = parts.groups("0")
        whole = ((int(days) * 24 + int(hours)) * 60 + int(minutes)) * 60 + int(seconds)
        return whole * 10**9 + int(fraction[:9].ljust(9, "0")) if whole < 2**32 else UNREAD

    return np.array([read(_ELAPSED.fullmatch(text)) for text in texts], np.int64)
