"""Lists of scenarios from axes."""

from __future__ import annotations

import dataclasses
import itertools
import math
import numbers
from collections.abc import Iterable
from typing import Any

from .._scenario import RULES, Traffic, Tree
from .._scenario.access import rule_of
from .._scenario.tree_options import channels_of, nested
from .._support.checks import from_percent
from .._support.containers import column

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
    values = column(name, values)
    try:
        items = listed(name, iter([values] if isinstance(values, str | bytes) else values))
    except TypeError:
        if isinstance(values, Iterable) and getattr(values, "ndim", None) != 0:
            raise
        return [values]
    takes_several = name in RULES and RULES[name].kind.form == "reals"
    is_one = takes_several and items and isinstance(from_percent(items[0]), numbers.Real)
    return [items] if is_one else items


def _arguments(point: dict[str, Any], taken: frozenset[str]) -> dict[str, Any]:
    if "frames" in point:
        point["channels"] = channels_of(point.pop("frames"), point.get("branching", 2))
    if taken:
        unused = rule_of(point["access"])._unused & taken
        point = {name: value for name, value in point.items() if name not in unused}
    return nested(point)


def grid(**axes: Any) -> list[Any]:
    """The ``Tree`` or ``Traffic`` for every combination of the axes. The last varies fastest.

    Where ``access`` compares rules, an option is only for those that take it. So each point of
    ALOHA is listed once, whatever the ``branching``, and spare access whatever the ``roots``.

    Args:
        **axes: The arguments of ``Tree``, or with ``arrivals`` those of ``Traffic``. ``frames`` may
            stand for ``channels``, and the fields of a ``Receiver`` for ``receiver``. Each is one
            value or an iterable of values.
    """
    kind = Traffic if "arrivals" in axes else Tree
    fields = [field.name for field in dataclasses.fields(kind)]
    names = list(dict.fromkeys([*fields, *RULES, "frames"]))
    for name in axes:
        if name not in names:
            raise TypeError(f"{name} is not an axis of {kind.__name__}: use {', '.join(names)}")
    if fields[0] not in axes:
        raise TypeError("grid needs contenders or arrivals")
    if ("channels" in axes) == ("frames" in axes):
        raise TypeError("grid needs either channels or frames")

    values = {name: _axis(name, axis) for name, axis in axes.items()}
    require_few(" and ".join(axes), math.prod(map(len, values.values())))
    unused = {rule_of(access)._unused for access in values.get("access", ())} or {frozenset()}
    mixed = frozenset.union(*unused) - frozenset.intersection(*unused)  # Some rules take these.
    points = [
        kind(**_arguments(dict(zip(axes, point, strict=True)), mixed))
        for point in itertools.product(*values.values())
    ]
    return list(dict.fromkeys(points)) if mixed else points
