"""A trace in words, and as a table of slots and channels."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

_WIDTH = 100
_MOST_NAMED = 4  # Of the contenders that succeed together.


class Event(NamedTuple):
    """What the table and the picture show of a node."""

    kind: str
    label: str
    slot: int
    level: int
    channel: int | None
    size: int
    decoded: tuple[int, ...]

    def __str__(self) -> str:
        names = " ".join(f"#{who}" for who in self.decoded[:_MOST_NAMED])
        if (others := len(self.decoded) - _MOST_NAMED) > 0:
            names += f" and {others} more"
        text = {
            "success": f"success of {names}",
            "collision": f"collision of {self.size}",
            "capture": f"collision of {self.size}, {names} captured",
            "packet error": f"packet error of {self.size}",
            "no grant": f"no grant for {self.size}",
            "skipped": f"skipped with {self.size}",
            "cancelled": f"cancelled, success of {names}",
        }
        return f"{self.label}: {text.get(self.kind, self.kind)}"


def table(events: Sequence[Event]) -> list[str]:
    """A row for each slot and a column for each channel, or, if too wide, a row for each node.

    A node that was not sent has a row with no slot.
    """
    channels = 1 + max(event.channel or 0 for event in events)
    cells = list(map(str, events))
    if channels > 1 and 12 + channels * (2 + max(map(len, cells))) > _WIDTH:
        rows = [["slot", "level", "channel", "node"]]
        for event, before, cell in zip(events, [events[0], *events], cells, strict=False):
            slot = "" if event.channel else str(event.slot)
            level = str(event.level) if slot or event.level != before.level else ""
            rows.append([slot, level, str(event.channel), cell])
        return _align(rows, numbers=3)

    rows = [["slot", "level", *(f"channel {channel}" for channel in range(channels))]]
    row_of = [-1 - at if event.channel is None else event.slot for at, event in enumerate(events)]
    for row, members in groupby(range(len(events)), row_of.__getitem__):
        indices = list(members)
        levels = dict.fromkeys(str(events[index].level) for index in indices)
        used = [cells[index] for index in indices] + [""] * (channels - len(indices))
        rows.append([str(row) if row >= 0 else "", "-".join(levels), *used])
    return _align(rows, numbers=2)


def _align(rows: list[list[str]], numbers: int) -> list[str]:
    """The first ``numbers`` columns are set to the right, and the others to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    layout = "  ".join(
        f"{{:{'>' if column < numbers else '<'}{width}}}" for column, width in enumerate(widths)
    )
    return [layout.format(*row).rstrip() for row in rows]
