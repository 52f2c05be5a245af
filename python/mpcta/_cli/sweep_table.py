"""What ``sweep`` shows: a line for each point."""

from __future__ import annotations

from typing import Any

from .._report.export import summary_row
from .._report.table import DASH, Table
from .._support.words import counted
from .._sweep import Sweep

# A setting is a column if it varies. Otherwise it is in the title, unless it has this value.
_SETTINGS = {
    "load": "fixed",
    "devices": None,
    "probability": None,
    "branching": 2,
    "roots": 1,
    "max_attempts": None,
    "order": "breadth",
    "method": None,
    "tolerance": None,
    "runs": None,
}
_FIGURES = {
    "delay_mean": ("mean delay", ",.3f"),
    "delay_mean_se": ("std error", ".2g"),
    "delay_p99": ("99%", ","),
    "delay_p99_999": ("99.999%", ","),
    "delay_p99_9999999": ("99.9999999%", ","),
    "length_mean": ("mean length", ",.3f"),
    "outage": ("outage", ".3g"),
}


def _setting(value: object) -> str:
    if isinstance(value, float | int):
        return f"{value:,.10g}"
    return DASH if value is None else str(value)


def table(results: Sweep) -> Table:
    names = ("contenders", "channels", *_SETTINGS, *_FIGURES, "failure")
    columns: dict[str, list[Any]] = {name: [] for name in names}
    for row in map(summary_row, results):
        for name, column in columns.items():
            column.append(row.get(name))

    title = [counted(len(results), "point")]
    shown = [[name, *map(_setting, columns[name])] for name in ("contenders", "channels")]
    for name, usual in _SETTINGS.items():
        # A failure does not say how it was to be computed.
        pairs = zip(columns[name], columns["failure"], strict=True)
        values = {value for value, failed in pairs if value is not None or not failed}
        if len(values) > 1:
            shown.append([name, *map(_setting, columns[name])])
        elif values - {usual}:
            title.append(f"{name} {_setting(values.pop())}")
    if results.seed is not None:
        title.append(f"seed {results.seed}")

    for name, (heading, layout) in _FIGURES.items():
        if any(columns[name]) or name == "delay_mean":
            cells = [DASH if cell is None else format(cell, layout) for cell in columns[name]]
            shown.append([heading, *cells])
    if results.failures:
        shown.append(["", *("failed" if reason else "" for reason in columns["failure"])])
    return Table([", ".join(title)], list(zip(*shown, strict=True)), ["Times are in slots."])
