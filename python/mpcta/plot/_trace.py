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
_FACES = {"collision": "0.3", "success": "#A8D8F0", "idle": "white"}
_MARKERS = {"collision": "o", "success": "s", "idle": "o"}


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
    """Draws one resolution of up to 1000 nodes. A node shows how many contenders sent in it.

    The numbers are left out where the axes are too small for them.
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
    for slot, members in groupby(range(len(nodes)), lambda index: nodes[index].slot):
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

    handles = []
    for outcome, face in _FACES.items():
        shown = [index for index, node in enumerate(nodes) if node.outcome == outcome]
        x, y = [columns[index] for index in shown], [nodes[index].level for index in shown]
        style: dict[str, Any] = {"mfc": face, "mec": "black", "mew": 0.6, "ls": "none", "zorder": 3}
        scale = 1.0 if outcome == "collision" else 0.85
        handles += ax.plot(x, y, marker=_MARKERS[outcome], ms=size * scale, label=outcome, **style)
        for index in shown if legible and outcome != "idle" else ():
            colour = "white" if outcome == "collision" else "black"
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
        ncols=3,
        frameon=False,
        fontsize="small",
        markerscale=8 / size,
    )
    return ax
