"""A trace as a tree, with a box round the nodes of each slot."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support import checks
from .._trace import Trace
from . import _style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NODES = 1000
_SMALLEST_TEXT = 4.5  # In points.
# The marker, its size, its face and the colour of its number. The first three are always listed.
_LOOKS = {
    "collision": ("o", 1.0, "0.3", "white"),
    "success": ("s", 0.85, "#A8D8F0", "black"),
    "idle": ("o", 0.85, "white", ""),
    "capture": ("h", 1.1, "#0072B2", "white"),
    "packet error": ("s", 0.85, "#D55E00", "white"),
    "no grant": ("s", 0.85, "#E69F00", "black"),
    "false alarm": ("X", 0.9, "#D55E00", ""),
    "skipped": ("D", 0.8, "0.8", "black"),
    "cancelled": ("D", 0.8, "#A8D8F0", "black"),
    "cancelled, empty": ("D", 0.6, "white", ""),
}


def _columns(resolution: Trace) -> list[float]:
    """Leaves take one column each in the order of their paths, and a parent stands over its own."""
    nodes = resolution.nodes
    parents = {node.parent for node in nodes}
    leaves = sorted(set(range(len(nodes))) - parents, key=lambda index: nodes[index].path)
    below = {index: [float(column)] for column, index in enumerate(leaves)}
    columns = [0.0] * len(nodes)
    for index in reversed(range(len(nodes))):  # Children are sent after their parent.
        columns[index] = (min(below[index]) + max(below[index])) / 2
        if (parent := nodes[index].parent) is not None:
            below.setdefault(parent, []).append(columns[index])
    return columns


def trace(trace: Trace, *, ax: Axes | None = None) -> Axes:
    """Draws one resolution of up to 1000 nodes. A node shows how many contenders are in it.

    A node that was not sent has no box. The numbers are left out where they have no room.
    """
    nodes = checks.instance("trace", trace, Trace).nodes
    if len(nodes) > _MOST_NODES:
        raise ValueError(
            f"the trace has {len(nodes)} nodes, but a picture holds {_MOST_NODES}: "
            "use fewer contenders"
        )
    ax = _style.axes(ax)
    from matplotlib.collections import LineCollection
    from matplotlib.patches import Rectangle

    columns, levels = _columns(trace), 1 + max(node.level for node in nodes)
    width = max(max(columns) + 1, 4)
    points = np.array(ax.get_window_extent().bounds[2:]) * 72 / ax.figure.dpi
    room = points / (width, levels)  # For each node.
    size = min(0.6 * room[0], 0.4 * room[1], 18)
    text: dict[str, Any] = {"fontsize": min(0.62 * size, 9), "zorder": 4}
    legible = text["fontsize"] >= _SMALLEST_TEXT

    edges = [
        [(columns[node.parent], node.level - 1), (column, node.level)]
        for node, column in zip(nodes, columns, strict=True)
        if node.parent is not None
    ]
    ax.add_collection(LineCollection(edges, colors="0.45", linewidths=0.7, zorder=2))
    margin_x, margin_y = 0.75 * size / room
    sent = (index for index, node in enumerate(nodes) if node.channel is not None)
    # In queue order a slot may have a box on each of two levels.
    for (slot, _), members in groupby(sent, lambda index: (nodes[index].slot, nodes[index].level)):
        first, *others = members
        left, right = columns[first] - margin_x, columns[max([first, *others])] + margin_x
        top = nodes[first].level - margin_y
        box = Rectangle((left, top), right - left, 2 * margin_y, fc="0.94", ec="0.2", lw=0.7)
        ax.add_patch(box)
        if legible:
            name = (
                f"slot {slot}"
                if max(right - left, 1) * room[0] > 4 * text["fontsize"]
                else str(slot)
            )
            place: dict[str, Any] = {"xytext": (0, 1.5), "textcoords": "offset points"}
            place["bbox"] = {"fc": "white", "lw": 0, "pad": 0}
            ax.annotate(name, (left, top), va="bottom", style="italic", **place, **text)

    handles, kinds = [], [event.kind for event in trace._events()]
    for place_in_legend, (kind, (marker, scale, face, colour)) in enumerate(_LOOKS.items()):
        shown = [index for index, own in enumerate(kinds) if own == kind]
        if not shown and place_in_legend >= 3:
            continue
        x, y = [columns[index] for index in shown], [nodes[index].level for index in shown]
        style: dict[str, Any] = {"mfc": face, "mec": "black", "mew": 0.6, "ls": "none", "zorder": 3}
        handles += ax.plot(x, y, marker=marker, ms=size * scale, label=kind, **style)
        for index in shown if legible and colour else ():
            count = str(len(nodes[index].contenders))
            ax.text(
                columns[index],
                nodes[index].level,
                count,
                c=colour,
                ha="center",
                va="center_baseline",
                **text,
            )

    middle = max(columns) / 2
    ax.set(xlim=(middle - width / 2, middle + width / 2), ylim=(levels - 0.5, -0.6))
    ax.set(xticks=[], ylabel="level")
    _style.whole_ticks(ax.yaxis)
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=len(handles) if len(handles) <= 5 else 3,
        frameon=False,
        fontsize="small",
        markerscale=8 / size,
    )
    return ax
