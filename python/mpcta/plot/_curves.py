"""One figure of each result against one setting of its scenario."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._report.shapes import LAWS, LOAD_FIGURES, present, quantile
from .._report.summary import slots_text
from .._result import Failure, Result
from .._sampled import SampledDistribution
from .._support import checks, units
from .._support.execution import execution
from .._support.messages import Message, setting
from .._support.words import counted
from . import _style
from ._series import AXES as AXES
from ._series import Point, best_axis, grouped

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIGURES = ("mean", "std", "outage", "miss", "throughput", *LOAD_FIGURES)
_MOST_CURVES = 100
_BOUND = "upper bound"
_UNKNOWN = (math.nan,) * 3
_DECADES = 100  # Values that span this factor, and crowd at their low end, get a log scale.


def _figure(
    result: Result, y: str | float, quantity: str, deadline: int | None
) -> tuple[float, ...]:
    """``y`` is one of the figures' names, or the tail of a quantile.

    It gives the value and the ends of its band. An upper bound has only the last.
    """

    def banded(figure: tuple[float, float, float]) -> tuple[float, ...]:
        return figure if result._sampled else (figure[0], *_UNKNOWN[1:])

    if y == "throughput":
        return banded(result._throughput())
    if y in LOAD_FIGURES:
        return present(result, [y]).get(y, math.nan), *_UNKNOWN[1:]
    if y == "outage" or deadline is not None:
        chance = result._outage() if deadline is None else result._miss(deadline)
        if chance.low > 0:
            return banded(chance)
        return (math.nan, math.nan, chance.high) if chance.high > 0 else _UNKNOWN
    law = getattr(result, quantity)
    if not law.probabilities.size:
        return _UNKNOWN
    if y == "mean" and isinstance(law, SampledDistribution):
        return law.mean(), *law.mean_ci()
    value = getattr(law, y)() if isinstance(y, str) else quantile(law, y)
    return _UNKNOWN if value is None else (value, *_UNKNOWN[1:])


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

    A failed point is left out, and so, with a note, is one with no finite ``x``. A figure that a
    result cannot vouch for leaves a gap. A chance too small to be seen is drawn as an upper bound.

    A simulated mean or chance has its 95% band. A delay counts successes only, so its legend gives
    the outage. A quantile gets a cross where the outage is greater than the quantile's tail.

    Args:
        results: A sweep, or any iterable of results. It is read once, one result at a time.
        x: ``"contenders"``, ``"frames"``, ``"rate"``, or another column that is a number, such as
            ``"channels"`` or ``"window"``. By default, the one that gives the fewest curves.
            Against ``"rate"``, a line marks the greatest stable rate of each curve.
        y: ``"mean"``, ``"std"``, a quantile such as ``0.99999`` or ``"99.999%"``, ``"outage"``,
            ``"throughput"``, or ``"miss"`` for the chance of missing the ``deadline``. Simulated
            traffic also has ``"collision_probability"``, ``"attempts_to_success"`` and
            ``"offered_load"``.
        quantity: ``"delay"``, ``"length"`` or ``"attempts"``.
        deadline: For ``y="miss"``: in slots, or with ``slot`` a time such as ``"5ms"``.
        slot: The duration of a slot, such as ``"125us"``, for an axis in real time.
        labels: One for each curve. By default the legend names what differs between them.
        ax: Where to draw; a new figure by default.
    """
    checks.choice("quantity", quantity, LAWS)
    if x is not None:
        checks.choice("x", x, tuple(AXES))
    if (y == "miss") != (deadline is not None):
        raise ValueError("y='miss' and deadline go together: give both or neither")
    seconds = units.slot_seconds(slot)
    slots = None if deadline is None else units.deadline_slots(deadline, slot)
    wanted, name = read_figure("y", y)
    if not isinstance(results, Iterable):
        raise TypeError(f"results must be an iterable of results, not {type(results).__name__}")
    points = [
        Point.of(one, _figure(one, wanted, quantity, slots))
        for one in results
        if not isinstance(one, Failure) and checks.instance("each of results", one, Result)
    ]
    x = x or best_axis(points)
    left_out = [point for point in points if point.places[x] == math.inf]
    points = [point for point in points if point.places[x] < math.inf]
    known = [point.figure[0] for point in points if not math.isnan(point.figure[0])]
    if not known and all(math.isnan(point.figure[2]) for point in points):
        raise ValueError(
            f"there is nothing to draw: no result with finite {x} gives its {y} figure"
        )
    groups = grouped(points, x)
    if len(groups) > _MOST_CURVES:
        raise ValueError(f"results make {len(groups)} curves, but at most {_MOST_CURVES} are drawn")
    names = _style.names([traits for traits, _ in groups], labels)

    ax = _style.axes(ax)
    of_delay = quantity == "delay" and y not in ("miss", "outage", "throughput", *LOAD_FIGURES)
    if y in ("miss", "outage"):
        ax.set_yscale("log")
        late = f"chance of missing {slots_text(slots or 0, seconds)}"
        scale, label = 1.0, "outage" if slots is None else late
    elif y == "throughput":
        scale, label = 1.0, "successes per slot and channel"
    elif y in LOAD_FIGURES:
        scale, label = 1.0, LOAD_FIGURES[y]
    else:
        scale, label = _style.measure(ax, quantity, seconds, max(known))
        whose = ", successes only" * (of_delay and any(point.outage[0] for point in points))
        label = f"{name} {label}{whose}"
    per_second = x == "rate" and seconds is not None
    stretch = float(1 / seconds) if per_second and seconds else 1.0
    for (_, curve), legend in zip(groups, names, strict=True):
        if of_delay:
            legend = _style.with_outage(legend, [point.outage for point in curve])
        rows = sorted((point.places[x] * stretch, *point.figure) for point in curve)
        style = _draw(ax, rows, scale, legend)
        if x == "rate":
            _mark_stable_rate(ax, curve[0], stretch, style)
    if of_delay and isinstance(wanted, float):
        lost = [
            (one.places[x] * stretch, one.figure[0] * scale)
            for one in points
            if one.outage[0] > wanted
        ]
        if lost:
            ax.scatter(
                [at for at, _ in lost],
                [height for _, height in lost],
                s=60,
                c="#D00000",
                marker="x",
                zorder=3,
                label=f"under {name} succeed",
            )

    if jammed := [point for point in points if point.scenario._aloha_state() == "jammed"]:
        at = [point.places[x] * stretch for point in jammed]
        heights = [point.figure[0] * scale for point in jammed]
        ax.scatter(at, heights, s=90, facecolors="none", edgecolors="#D00000", label="jammed")
    if left_out:
        _name_left_out(ax, left_out, points, x)
    places = [point.places[x] for point in points]
    if _spans_decades(places):
        ax.set_xscale("log")
    elif all(float(place).is_integer() for place in places):
        _style.whole_ticks(ax.xaxis)
    if known and _spans_decades(known):
        ax.set_yscale("log")
    return _style.finish(ax, "arrivals per second" if per_second else AXES[x], label)


def _name_left_out(ax: Axes, left_out: Sequence[Point], shown: Sequence[Point], x: str) -> None:
    rules = {point.scenario._traits().get("access") for point in left_out}
    rules -= {None, *(point.scenario._traits().get("access") for point in shown)}
    which = f" ({'; '.join(sorted(map(str, rules)))})" if 0 < len(rules) < 4 else ""
    note = f"Not drawn: {counted(len(left_out), 'point')} with no finite {x}{which}"
    ax.text(0.99, 0.01, note, transform=ax.transAxes, ha="right", va="bottom", size="small")


def _spans_decades(values: Sequence[float]) -> bool:
    distinct = sorted(set(values))
    least, middle, most = distinct[0], distinct[(len(distinct) - 1) // 2], distinct[-1]
    return 0 < least * _DECADES <= most and middle < most / 4


def read_figure(argument: str, y: str | float) -> tuple[str | float, str]:
    """What ``_figure`` takes, and its words on the axis."""
    if isinstance(y, str) and y in FIGURES:
        return y, y.replace("std", "standard deviation of")
    try:
        tail = 1 - units.share_of("reliability", y, "0.99999 or 99.999%")
    except (TypeError, ValueError) as error:
        advice = f" is unknown: use {', '.join(FIGURES)} or a quantile such as 99.9%"
        raise type(error)(Message(setting(argument, y), advice)) from None
    return float(tail), units.percent(1 - tail)


def _draw(ax: Axes, rows: Sequence[tuple[float, ...]], scale: float, label: str) -> dict[str, Any]:
    places, values, low, high = np.array(rows).T
    number = _style.styles_used(ax)
    line = _style.line_style(number)
    marks: dict[str, Any] = {"markevery": 1 + len(rows) // 25, "gid": f"{_style.SERIES}-{number}"}
    ax.plot(places, values * scale, label=label, **line | _style.marker_style(number) | marks)
    if (bounded := np.isnan(values) & np.isfinite(high)).any():
        is_named = any(one.get_label() == _BOUND for one in ax.collections)
        style = {
            "marker": "v",
            "s": 30,
            "color": line["color"],
            "label": "" if is_named else _BOUND,
        }
        ax.scatter(places[bounded], high[bounded] * scale, **style)
    if np.isfinite(low).any():
        ax.fill_between(places, low * scale, high * scale, color=line["color"], alpha=0.18, lw=0)
    return line


def _mark_stable_rate(ax: Axes, point: Point, stretch: float, style: dict[str, Any]) -> None:
    try:
        with execution(None, False) as settings:
            rate = point.scenario._stable_rate(settings)
    except ValueError:  # ALOHA has none, and that of some windows is not known.
        return
    if rate < math.inf:
        label = (
            "" if any(line.get_label() == "stable limit" for line in ax.lines) else "stable limit"
        )
        ax.axvline(
            rate * stretch,
            color=style["color"],
            ls=style["linestyle"],
            lw=0.7,
            alpha=0.7,
            label=label,
        )
