"""A burst over time."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._result import Failure, Result
from .._support import checks, units
from . import _style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "backlog": "mean backlog (contenders)",
    "successes": "mean successes per slot",
    "collisions": "mean collisions per slot",
}
_MOST_RESULTS = 100


def backlog(
    results: Result | Iterable[Result | Failure],
    *,
    quantity: str = "backlog",
    slot: units.Time | None = None,
    labels: str | Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws the mean number of contenders that are ready and not yet done, slot by slot.

    Giving up also empties a backlog, so the legend gives any outage.

    Args:
        results: One or several simulations of a ``Burst`` or of ``Recorded`` arrivals.
        quantity: ``"backlog"``, or the ``"successes"`` or ``"collisions"`` of each slot.
        slot: The duration of a slot, such as ``"5ms"``, for an axis in real time.
        labels: One for each result. By default the legend names what differs between them.
        ax: Where to draw; a new figure by default.
    """
    checks.choice("quantity", quantity, tuple(_LABELS))
    seconds = units.slot_seconds(slot)
    given = results if isinstance(results, Iterable) else [results]
    found = (
        checks.instance("each of results", one, Result)
        for one in given
        if not isinstance(one, Failure)
    )
    bursts = list(itertools.islice(found, _MOST_RESULTS + 1))
    if not 0 < len(bursts) <= _MOST_RESULTS:
        raise ValueError(f"results must be 1 to {_MOST_RESULTS} simulations")
    if any(getattr(one, quantity, None) is None for one in bursts):
        raise ValueError("results must be simulations of Traffic with a Burst or Recorded arrivals")
    profiles = [getattr(one, quantity) for one in bursts]
    names = _style.names([_style.traits(one) for one in bursts], labels)

    ax = _style.axes(ax)
    scale, label = _style.measure(ax, "time", seconds, max(map(len, profiles)))
    for one, profile, name in zip(bursts, profiles, names, strict=True):
        number = _style.styles_used(ax)
        name = _style.with_outage(name, [(one.outage, bool(one.delay.probabilities.size))])
        style = _style.line_style(number)
        ax.plot(
            np.arange(profile.size) * scale,
            profile,
            gid=f"{_style.SERIES}-{number}",
            label=name,
            **style,
        )
    ax.set_ylim(0, 1.05 * ax.dataLim.y1 or 1)
    return _style.finish(ax, label, _LABELS[quantity])
