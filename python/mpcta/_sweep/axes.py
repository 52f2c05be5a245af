"""Lists of trees from axes."""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections.abc import Iterable
from typing import Any

from .._tree import Tree

MOST_POINTS = 1_000_000


def listed(name: str, values: Iterable[Any]) -> list[Any]:
    """The items of ``values``, which may be endless."""
    items = list(itertools.islice(values, MOST_POINTS + 1))
    if len(items) > MOST_POINTS:
        raise ValueError(f"{name} has more than {MOST_POINTS:,} values: sweep it in parts")
    return items


def require_few(axes: str, points: int) -> None:
    if points > MOST_POINTS:
        raise ValueError(
            f"{axes} give {points:,} points, past the limit of {MOST_POINTS:,}: sweep them in parts"
        )


def _axis(name: str, values: Any) -> list[Any]:
    try:
        items = iter([values] if isinstance(values, str | bytes) else values)
    except TypeError:
        return [values]
    return listed(name, items)


def grid(**axes: Any) -> list[Tree]:
    """The tree for every combination of the axes. The last axis given varies fastest.

    Args:
        **axes: The arguments of ``Tree``, with ``frames`` in place of ``channels`` if you like.
            Each is one value or an iterable of values.
    """
    names = [field.name for field in dataclasses.fields(Tree)] + ["frames"]
    for name in axes:
        if name not in names:
            raise TypeError(f"{name} is not an axis: use {', '.join(names)}")
    if "contenders" not in axes:
        raise TypeError("grid needs contenders")
    if ("channels" in axes) == ("frames" in axes):
        raise TypeError("grid needs either channels or frames")

    values = [_axis(name, axis) for name, axis in axes.items()]
    require_few(" and ".join(axes), math.prod(map(len, values)))
    build = Tree.from_frames if "frames" in axes else Tree
    return [build(**dict(zip(axes, point, strict=True))) for point in itertools.product(*values)]
