"""The pmf, the cdf and the tail. An analysis is a line, and a simulation is markers in a band."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._distribution import Distribution
from .._report.shapes import LAWS
from .._result import Failure, Result
from .._sampled import SampledDistribution
from .._support import checks, units
from . import _points, _style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Drawable: TypeAlias = Result | Distribution | Iterable[Result | Distribution | Failure]
Floats: TypeAlias = NDArray[np.float64]

_MOST_LAWS = 100


class _Law(NamedTuple):
    law: Distribution
    result: Result | None

    @property
    def sampled(self) -> bool:
        return isinstance(self.law, SampledDistribution)

    @property
    def has_outage(self) -> bool:
        result = self.result
        return result is not None and self.law is result.delay and result.outage > 0


class _Shape(NamedTuple):
    values: NDArray[np.int64]
    heights: Floats
    band: tuple[Floats, Floats] | None


def _read(results: Drawable, quantity: str) -> list[_Law]:
    checks.choice("quantity", quantity, LAWS)
    laws = []
    for one in results if isinstance(results, Iterable) else [results]:
        if isinstance(one, Result | Distribution):
            laws.append(
                _Law(getattr(one, quantity), one) if isinstance(one, Result) else _Law(one, None)
            )
            if not laws[-1].law.probabilities.size:
                which = f"{one.scenario}" if isinstance(one, Result) else f"entry {len(laws) - 1}"
                raise ValueError(
                    f"{which} has no {quantity} to draw, as no contender succeeds or there is no "
                    "tree: leave it out of results"
                )
        elif not isinstance(one, Failure):
            raise TypeError(f"results must be results or distributions, not {type(one).__name__}")
        if len(laws) > _MOST_LAWS:  # The rest may be a whole store.
            break
    if not 0 < len(laws) <= _MOST_LAWS:
        found = f"over {_MOST_LAWS}" if laws else "0"
        raise ValueError(f"results has {found} laws, but a picture takes 1 to {_MOST_LAWS}")
    return laws


def _partner(one: _Law, laws: Sequence[_Law]) -> int | None:
    """The index of the first analysis of the tree that ``one`` simulates."""
    if one.sampled and one.result:
        for index, other in enumerate(laws):
            if not other.sampled and other.result and other.result.scenario == one.result.scenario:
                return index
    return None


def _legend(laws: Sequence[_Law], labels: str | Sequence[str] | None) -> list[str]:
    """Simulations drawn over their analyses share one entry, unless two are over the same."""
    traits = [_style.traits(one.result) if one.result else {} for one in laws]
    if labels is not None:
        return _style.names(traits, labels)
    own = [index for index, one in enumerate(laws) if _partner(one, laws) is None]
    names = dict(zip(own, _style.names([traits[index] for index in own], None), strict=True))
    if riding := [index for index in range(len(laws)) if index not in names]:
        names = {index: name or traits[index].get("method", "") for index, name in names.items()}
        names[riding[0]] = "simulation"
        if len({_partner(laws[index], laws) for index in riding}) < len(riding):
            return _style.names(traits, None)
    return [names.get(index, "") for index in range(len(laws))]


def _among_successes(laws: Sequence[_Law], names: Sequence[str]) -> list[str]:
    return [
        _style.with_outage(name, [(one.result.outage, True)])
        if one.result and one.has_outage
        else name
        for one, name in zip(laws, names, strict=True)
    ]


def _draw(
    ax: Axes,
    laws: Sequence[_Law],
    names: Sequence[str],
    shape: Callable[[_Law], _Shape],
    scale: float,
) -> None:
    partners, used = [_partner(one, laws) for one in laws], _style.styles_used(ax)
    partners = [None if one in partners[:index] else one for index, one in enumerate(partners)]
    own = [index for index, partner in enumerate(partners) if partner is None]
    for index in sorted(range(len(laws)), key=lambda index: index not in own):
        values, heights, band = shape(laws[index])
        partner = partners[index]
        number = used + own.index(index if partner is None else partner)
        style: dict[str, Any] = _style.line_style(number) | {"label": names[index]}
        if partner is None:
            style["gid"] = f"{_style.SERIES}-{number}"
        if laws[index].sampled:
            style |= _style.marker_style(number) | {"linestyle": "none"}
            shown = _points.marked(values)
            ax.plot(values[shown] * scale, heights[shown], **style)
        else:
            ax.plot(values * scale, heights, **style)
        if band is not None:
            shade: dict[str, Any] = {"color": style["color"], "alpha": 0.18, "linewidth": 0}
            ax.fill_between(values * scale, *band, **shade)


def _picture(
    results: Drawable,
    quantity: str,
    slot: units.Time | None,
    labels: str | Sequence[str] | None,
    ax: Axes | None,
) -> tuple[Axes, list[_Law], list[str], float, str]:
    laws, seconds = _read(results, quantity), units.slot_seconds(slot)
    names, ax = _legend(laws, labels), _style.axes(ax)
    scale, label = _style.measure(ax, quantity, seconds, max(one.law.mean() for one in laws))
    if seconds is None or quantity == "attempts":
        _style.whole_ticks(ax.xaxis)
    return ax, laws, names, scale, label


def pmf(
    results: Drawable,
    *,
    quantity: str = "delay",
    slot: units.Time | None = None,
    labels: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws the probability of each value.

    Args:
        results: A result, a distribution, or several. A simulation shares the colour of an
            analysis of the same tree.
        quantity: ``"delay"``, ``"length"`` or ``"attempts"``.
        slot: The duration of a slot, such as ``"125us"``, for an axis in real time.
        labels: One for each law. By default the legend names what differs between them.
        ax: Where to draw; a new figure by default.
    """

    def shape(one: _Law) -> _Shape:
        first, last = _points.visible_masses(one.law)
        if one.sampled:  # Evenly spread, since markers on the extremes would overstate the noise.
            values = np.arange(first, last + 1, 1 + (last - first) // 1000)
        else:
            values = _points.for_pmf(one.law, first, last)
        return _Shape(values, one.law.pmf(values), None)

    ax, laws, names, scale, label = _picture(results, quantity, slot, labels, ax)
    _draw(ax, laws, _among_successes(laws, names), shape, scale)
    ax.set_ylim(0, 1.05 * ax.dataLim.y1)
    among = " among successes" * any(one.has_outage for one in laws)
    return _style.finish(ax, label, f"probability{among}")


def cdf(
    results: Drawable,
    *,
    quantity: str = "delay",
    slot: units.Time | None = None,
    labels: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws the cumulative probability, with a 95% band for a simulation. See ``pmf``."""

    def shape(one: _Law) -> _Shape:
        law, (first, last) = one.law, _points.body(one.law)
        values = _points.for_tail(law, first, last)
        if not isinstance(law, SampledDistribution):
            values = np.append(values, max(_points.body(other.law)[1] for other in laws))
            return _Shape(values, law.cdf(values), None)
        low, high = law.sf_ci(values)
        return _Shape(values, law.cdf(values), (1 - high, 1 - low))

    ax, laws, names, scale, label = _picture(results, quantity, slot, labels, ax)
    _draw(ax, laws, _among_successes(laws, names), shape, scale)
    ax.set_ylim(0, 1.02)
    among = " among successes" * any(one.has_outage for one in laws)
    return _style.finish(ax, label, f"cumulative probability{among}", "lower right")


def tail(
    results: Drawable,
    *,
    quantity: str = "delay",
    deadline: int | units.Time | None = None,
    slot: units.Time | None = None,
    labels: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws the chance of exceeding each value on a log scale, and marks the ``deadline``.

    A result's outage counts as exceeding every delay. An analysis is drawn down to its error, and a
    simulation, with its 95% band, as far as its sample reaches. ``pmf`` has the other arguments.
    """
    slots = None if deadline is None else units.deadline_slots(deadline, slot)

    def shape(one: _Law) -> _Shape:
        law, (first, last) = one.law, one.law.support()
        first = min(_points.body(other.law)[0] for other in laws)
        if one.has_outage:
            last = max([slots or 0, *(other.law.support()[1] for other in laws)])
            last += 1 + last // 10  # Far enough to show where it levels off.
        values = _points.for_tail(law, min(first, last), last)
        if one.has_outage and one.result is not None:
            heights, low, high = one.result._misses(values)
        elif isinstance(law, SampledDistribution):
            heights, (low, high) = law.sf(values), law.sf_ci(values)
        else:
            heights = low = high = law.sf(values)
        kept = heights >= law._resolution
        return _Shape(values[kept], heights[kept], (low[kept], high[kept]) if one.sampled else None)

    ax, laws, names, scale, label = _picture(results, quantity, slot, labels, ax)
    bottom = min(*(one.law._resolution for one in laws), 0.1)
    ax.set_ylim(1e-3, 2, auto=None)  # A log scale needs positive limits even if nothing is drawn.
    ax.set_yscale("log")
    _draw(ax, laws, names, shape, scale)
    drawn = np.concatenate([line.get_ydata() for line in ax.lines])  # A band may fall far lower.
    lowest = drawn[drawn > 0].min(initial=0.1)
    ax.set_ylim(min(max(bottom, lowest / 3), lowest), 2)
    if slots is not None:
        ax.axvline(slots * scale, color="0.35", linewidth=0.8)
        ax.secondary_xaxis("top").set_xticks([slots * scale], ["deadline"])
    label = label.replace(quantity, f"{quantity} $x$")
    outage = " or outage" * any(one.has_outage for one in laws)
    return _style.finish(ax, label, f"P({quantity} > $x${outage})")
