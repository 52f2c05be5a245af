"""The values at which a law is drawn: all of a short law, and what shows of a long one."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._distribution import Distribution

_COLUMNS = 1000  # More than a printed figure resolves.


def _evenly(first: int, last: int, count: int) -> NDArray[np.int64]:
    return np.unique(np.linspace(first, last, count).round().astype(np.int64))


def body(law: Distribution) -> tuple[int, int]:
    """The range outside which a cdf cannot be told from 0 or 1."""
    tail = min(max(1e-4, law._resolution), 0.5)
    if tail > 1e-2:
        return law.support()
    return max(int(law.ppf(tail * 1.001)) - 1, 0), int(law.isf(tail * 1.001)) + 1


def visible_masses(law: Distribution) -> tuple[int, int]:
    """The range outside which a pmf is below a thousandth of its peak."""
    shows, first = law.probabilities > law.probabilities.max() / 1000, law.support()[0]
    return max(first + int(shows.argmax()) - 1, 0), first + shows.size - int(shows[::-1].argmax())


def for_tail(law: Distribution, first: int, last: int) -> NDArray[np.int64]:
    """Values spread evenly, and those at which the tail crosses levels spread on a log scale."""
    values = _evenly(first, last, _COLUMNS)
    if values.size > last - first:
        return values
    levels = np.geomspace(min(law._resolution * 1.001, 0.5), 0.5, _COLUMNS)
    crossings = np.concatenate([law.isf(levels), law.ppf(levels[levels > 1e-4])])
    return np.union1d(values, np.clip(np.concatenate([crossings - 1, crossings]), first, last))


def for_pmf(law: Distribution, first: int, last: int) -> NDArray[np.int64]:
    """The lowest and the highest mass in each column, so that no peak or ripple is lost."""
    if last - first < 2 * _COLUMNS:
        return np.arange(first, last + 1)
    start, end = law.support()
    edges = _evenly(max(first, start), min(last, end) + 1, _COLUMNS + 1)
    values = [first, last]
    for edge, masses in zip(
        edges[:-1], np.split(law.probabilities, edges - start)[1:-1], strict=True
    ):
        values += [edge + masses.argmin(), edge + masses.argmax()]
    return np.unique(values)


def marked(values: NDArray[np.int64], most: int = 50) -> NDArray[np.intp]:
    """The indices of up to ``most`` values, evenly spread, that get a marker."""
    if not values.size:
        return np.arange(0)
    stride = 1 + (values[-1] - values[0]) // most
    return np.unique(np.searchsorted(values, np.arange(values[0], values[-1] + 1, stride)))
