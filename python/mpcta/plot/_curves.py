"""One figure of each result against one argument of its tree."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._report.shapes import LAWS, quantile
from .._report.summary import slots_text
from .._result import Failure, Result
from .._sampled import SampledDistribution
from .._simulate import Simulation
from .._support import checks, units
from .._tree import Binomial
from . import _style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXES = {
    "contenders": "contenders N",
    "channels": "channels H",
    "frames": "frames per slot G",
    "branching": "branching Q",
    "roots": "roots",
    "max_attempts": "attempts allowed",
}
_FIGURES = ("mean", "std", "outage", "miss")
_MOST_CURVES = 100
_UNKNOWN = (math.nan,) * 3


class _Point(NamedTuple):
    """All that is kept of a result. ``figure`` has a simulation's 95% interval after its value."""

    places: dict[str, float]
    traits: dict[str, str]
    figure: tuple[float, ...]


def _figure(
    result: Result, y: str | float, quantity: str, deadline: int | None
) -> tuple[float, ...]:
    """``y`` is one of the figures' names, or the tail of a quantile."""
    law, sampled = getattr(result, quantity), isinstance(result, Simulation)
    if y == "outage":
        interval = result.outage_ci() if isinstance(result, Simulation) else _UNKNOWN[1:]
        return (result.outage, *interval) if result.outage > 0 else _UNKNOWN
    if deadline is not None:
        miss = result._miss(deadline)
        if miss.low == 0:
            return _UNKNOWN
        return miss if sampled else (miss.value, *_UNKNOWN[1:])
    if not law.probabilities.size:
        return _UNKNOWN
    if y == "mean" and isinstance(law, SampledDistribution):
        return law.mean(), *law.mean_ci()
    value = getattr(law, y)() if isinstance(y, str) else quantile(law, y)
    return _UNKNOWN if value is None else (value, *_UNKNOWN[1:])


def _point(result: Result, figure: tuple[float, ...]) -> _Point:
    tree, load = result.tree, result.tree.contenders
    places = {name: getattr(tree, name, None) or math.inf for name in _AXES}
    places |= {"contenders": tree._source._mean, "frames": tree.channels / tree.branching}
    traits = _style.traits(result)
    traits["load"] = f"{type(load).__name__} load".replace("int", "fixed")
    if isinstance(load, Binomial):
        traits["load"] += f", p = {load.probability:g}"
    return _Point(places, traits, figure)


def _grouped(points: Sequence[_Point], x: str) -> list[tuple[dict[str, str], list[_Point]]]:
    """The curves. Where channels follow the branching, they are told apart by their frames."""
    free = {"channels" if x == "frames" else x} | ({"load"} if x != "contenders" else set())

    def split(by_frames: bool) -> list[tuple[dict[str, str], list[_Point]]]:
        curves: dict[tuple[str, ...], tuple[dict[str, str], list[_Point]]] = {}
        for point in points:
            traits = {name: text for name, text in point.traits.items() if name not in free}
            if by_frames and "channels" in traits:
                traits["channels"] = f"G = {point.places['frames']:g}"
            curves.setdefault(tuple(traits.values()), (traits, []))[1].append(point)
        return list(curves.values())

    return min(split(False), split(True), key=len)


def curves(
    results: Iterable[Result | Failure],
    *,
    x: str | None = None,
    y: str | float = "mean",
    quantity: str = "delay",
    deadline: int | units.Time | None = None,
    slot: units.Time | None = None,
    labels: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws ``y`` against ``x``, with a curve for each combination of the other arguments.

    A failed point is left out, and so is an infinite ``x``. A figure that a result cannot vouch
    for leaves a gap. A simulated mean or chance has its 95% band.

    Args:
        results: A sweep, or any iterable of results. It is read once, one result at a time.
        x: ``"contenders"``, ``"channels"``, ``"frames"``, ``"branching"``, ``"roots"`` or
            ``"max_attempts"``. By default, the one that gives the fewest curves.
        y: ``"mean"``, ``"std"``, a quantile such as ``0.99999`` or ``"99.999%"``, ``"outage"``, or
            ``"miss"`` for the chance of missing the ``deadline``.
        quantity: ``"delay"``, ``"length"`` or ``"attempts"``.
        deadline: For ``y="miss"``: in slots, or with ``slot`` a time such as ``"5ms"``.
        slot: The duration of a slot, such as ``"125us"``, for an axis in real time.
        labels: One for each curve. By default the legend names what differs between them.
        ax: Where to draw; a new figure by default.
    """
    checks.choice("quantity", quantity, LAWS)
    if x is not None:
        checks.choice("x", x, tuple(_AXES))
    if (y == "miss") != (deadline is not None):
        raise ValueError("y='miss' and deadline go together: give both or neither")
    seconds = units.slot_seconds(slot)
    slots = None if deadline is None else units.deadline_slots(deadline, slot)
    wanted, name = read_figure("y", y, _FIGURES)
    if not isinstance(results, Iterable):
        raise TypeError(f"results must be an iterable of results, not {type(results).__name__}")
    points = [
        _point(one, _figure(one, wanted, quantity, slots))
        for one in results
        if not isinstance(one, Failure) and checks.instance("each of results", one, Result)
    ]
    x = x or min(_AXES, key=lambda name: len(_grouped(points, name)))
    points = [point for point in points if point.places[x] < math.inf]
    known = [point.figure[0] for point in points if not math.isnan(point.figure[0])]
    if not known:
        raise ValueError(
            f"there is nothing to draw: no result with finite {x} gives its {y} figure"
        )
    groups = _grouped(points, x)
    if len(groups) > _MOST_CURVES:
        raise ValueError(f"results make {len(groups)} curves, but at most {_MOST_CURVES} are drawn")
    names = _style.names([traits for traits, _ in groups], labels)

    ax = _style.axes(ax)
    if y in ("miss", "outage"):
        ax.set_yscale("log")
        late = f"chance of missing {slots_text(slots or 0, seconds)}"
        scale, label = 1.0, "outage" if slots is None else late
    else:
        scale, label = _style.measure(ax, quantity, seconds, max(known))
        label = f"{name} {label}"
    for (_, curve), legend in zip(groups, names, strict=True):
        _draw(ax, sorted((point.places[x], *point.figure) for point in curve), scale, legend)
    if all(float(point.places[x]).is_integer() for point in points):
        _style.whole_ticks(ax.xaxis)
    return _style.finish(ax, _AXES[x], label)


def read_figure(argument: str, y: str | float, figures: Sequence[str]) -> tuple[str | float, str]:
    """What ``_figure`` takes, and its words on the axis."""
    if isinstance(y, str) and y in figures:
        return y, y.replace("std", "standard deviation of")
    try:
        tail = units.allowed_miss(y)
    except (TypeError, ValueError) as error:
        advice = (
            f"{argument}={y!r} is unknown: use {', '.join(figures)} or a quantile such as 99.9%"
        )
        raise type(error)(advice) from None
    return float(tail), units.percent(1 - tail)


def _draw(ax: Axes, rows: Sequence[tuple[float, ...]], scale: float, label: str) -> None:
    places, values, low, high = np.array(rows).T
    number = _style.styles_used(ax)
    style = _style.line_style(number) | _style.marker_style(number)
    style |= {"markevery": 1 + len(rows) // 25, "gid": f"{_style.SERIES}-{number}"}
    ax.plot(places, values * scale, label=label, **style)
    if np.isfinite(high).any():
        ax.fill_between(places, low * scale, high * scale, color=style["color"], alpha=0.18, lw=0)
