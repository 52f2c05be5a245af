"""What ``sweep`` shows: a line for each point."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from .._report.export import summary_row
from .._report.summary import STATE_NOTES, missing_text, outage_share
from .._report.table import DASH, Table
from .._scenario import OPTIONS
from .._support import units
from .._support.chance import Chance, chance_text, share_text
from .._support.words import counted, number, numbers
from .._sweep import Sweep

_ALWAYS = ("contenders", "rate", "channels")
# Any other setting is a column if it varies. If not it is in the title, unless it has this value.
_SETTINGS = {"load": "fixed", "devices": None, "probability": None, "record": None, "access": None}
_SETTINGS |= {
    name: one.default for name, one in OPTIONS.items() if name not in (*_ALWAYS, *_SETTINGS)
}
_SETTINGS |= dict.fromkeys(("method", "tolerance", "runs", "slots", "tail", "precision"))
_FIGURES = {
    "delay_mean": ("mean delay", ",.3f"),
    "delay_mean_se": ("std error", ".2g"),
    "delay_p99": ("99%", ","),
    "delay_p99_999": ("99.999%", ","),
    "delay_p99_9999999": ("99.9999999%", ","),
    "length_mean": ("mean length", ",.3f"),
}


def _setting(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return numbers(value).replace(" ", "")
    if isinstance(value, float | int):
        return f"{value:,.0f}" if float(value).is_integer() else number(value)
    return DASH if value is None else str(value)


def _chances(row: dict[str, Any]) -> dict[str, str]:
    """The cells that need more than one figure of the row."""
    cells = {}
    if "outage" in row:
        cells["outage"] = outage_share(row["outage"], "delay_mean" in row)
    if "miss" in row:
        miss = Chance(row["miss"], row["miss_low"], row["miss_high"])
        interval = f"{share_text(miss.value)} ({share_text(miss.low)} to {share_text(miss.high)})"
        cells["miss"] = interval if "seed" in row else chance_text(miss)
    return cells


def table(results: Sweep, timing: units.Timing) -> Table:
    columns: dict[str, list[Any]] = defaultdict(list)
    for point in results:
        row = summary_row(point, timing)
        row |= _chances(row) | {"gives up": point.scenario._can_give_up}
        for name in (
            *_ALWAYS,
            *_SETTINGS,
            *_FIGURES,
            "outage",
            "state",
            "reached",
            "miss",
            "throughput",
            "failure",
            "gives up",
        ):
            columns[name].append(row.get(name))

    title = [counted(len(results), "point")]
    shown = [
        [name, *map(_setting, columns[name])]
        for name in _ALWAYS
        if name == "channels" or any(value is not None for value in columns[name])
    ]
    for name, usual in _SETTINGS.items():
        # A failure does not say how it was to be computed.
        pairs = zip(columns[name], columns["failure"], strict=True)
        values = {value for value, failed in pairs if value is not None or not failed}
        if len(values) > 1:
            shown.append([name, *map(_setting, columns[name])])
        elif values - {usual, None}:
            title.append(f"{name} {_setting(values.pop())}")
    if results.seed is not None:
        title.append(f"seed {results.seed}")

    def show(heading: str, name: str, layout: str = "", scale: float = 1) -> None:
        cells = (DASH if cell is None else format(cell * scale, layout) for cell in columns[name])
        shown.append([heading, *cells])

    notes, scale = ["Times are in slots."], 1.0
    if timing.slot is not None:
        unit = units.unit_for(timing.slot * max([1, *filter(None, columns["delay_mean"])]))
        notes, scale = (
            [f"Times are in {unit}. Settings are in slots."],
            float(timing.slot / units.SECONDS[unit]),
        )
    if gives_up := any(columns["gives up"]):
        show("outage", "outage")
        notes.append("Every delay counts successes only. The outage is the share that fails.")
    if any(columns["state"]):
        shown.append(["state", *(state or "" for state in columns["state"])])
        notes.append("state: where ALOHA has two, the one that it is mostly in.")
        notes += [note for state, note in STATE_NOTES.items() if state in columns["state"]]
    for name, (heading, layout) in _FIGURES.items():
        if any(columns[name]) or name == "delay_mean":
            whose = " of successes" * (gives_up and name == "delay_mean")
            timed = timing.slot is not None
            show(
                heading + whose,
                name,
                ",.3f" if timed and layout == "," else layout,
                scale if timed else 1,
            )
    if any(
        reached != tail for reached, tail in zip(columns["reached"], columns["tail"], strict=True)
    ):
        show("reached", "reached", ".2g")
        notes.append("reached: the least chance that has the precision, where the work ran out.")
    show("throughput", "throughput", ".4g")
    if timing.deadline is not None:
        show("miss", "miss")
        notes.append(
            f"miss: {missing_text(timing.deadline, timing.slot).lower()}, outage included."
        )
    if results.failures:
        shown.append(["", *("failed" if reason else "" for reason in columns["failure"])])
    return Table([", ".join(title)], list(zip(*shown, strict=True)), notes)
