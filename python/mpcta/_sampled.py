"""A law estimated from simulated trees, with its standard errors."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._distribution import Distribution, floor_values
from ._support import checks
from ._support.containers import by_position
from ._support.messages import WAY_OUT, Kind, Message, refusal, setting
from ._support.public import public


def confidence_level(confidence: float) -> float:
    level = checks.chance("confidence", confidence)
    if not 0 < level < 1:
        raise ValueError(f"confidence={confidence} must be above 0 and below 1, such as 0.95")
    return level


@public
class SampledDistribution(Distribution):
    """A law estimated by ``simulate``. It is immutable.

    Delays within one run are correlated, so standard errors and intervals take the run as the
    unit, or for a stream a long batch of slots. A standard error is infinite when only one unit
    was seen. ``error`` bounds the error of the whole cdf with 95% confidence.

    Args:
        first: The least value seen.
        probabilities: The share of each value from ``first`` to the greatest seen.
        runs: The number of trees.
        effective_runs: The number of equal trees that they are worth. It is less than ``runs``
            when they differ in how many contenders they add to this law.
        mean_error: The standard error of the mean.
        tail_errors: The standard error of ``sf`` at each value.
        finest: For a rare tail, the least chance that has the precision; otherwise 0.
        greatest: For a rare tail, a value that the rules do not let it exceed, if any is known.
    """

    _law: _core.SampledDistribution

    def __init__(
        self,
        first: int,
        probabilities: ArrayLike,
        *,
        runs: int,
        effective_runs: float,
        mean_error: float,
        tail_errors: ArrayLike,
        finest: float = 0.0,
        greatest: int | None = None,
    ) -> None:
        masses = checks.reals("probabilities", by_position("probabilities", probabilities))
        errors = checks.reals("tail_errors", tail_errors)
        if masses.ndim != 1 or errors.ndim != 1:
            raise ValueError("probabilities and tail_errors must have one dimension")
        self._law = _core.SampledDistribution(
            checks.integer("first", first),
            masses,
            checks.integer("runs", runs),
            checks.real("effective_runs", effective_runs),
            checks.real("mean_error", mean_error),
            errors,
            checks.real("finest", finest),
            _core.unlimited if greatest is None else checks.integer("greatest", greatest),
        )

    def __getstate__(self) -> dict[str, Any]:
        """The constructor's arguments: numbers and arrays that rebuild this law bit for bit."""
        finest, greatest = self._law.reach
        return {
            "first": self._law.first,
            "probabilities": self.probabilities,
            "runs": self.runs,
            "effective_runs": self._law.effective_runs,
            "mean_error": self.mean_se() if self.probabilities.size else math.inf,
            "tail_errors": self._law.tail_errors,
            "finest": finest,
            "greatest": None if greatest == _core.unlimited else greatest,
        }

    @property
    def runs(self) -> int:
        """The number of simulated trees, bursts or records; for a stream, the slots.

        For a rare tail it may be the replicas of a weighted ensemble.
        """
        return self._law.runs

    @property
    def _resolution(self) -> float:
        return self._law.reach[0] or 1 / self.runs

    def mean_se(self) -> float:
        """The standard error of ``mean()``."""
        return self._law.mean_se()

    def mean_ci(self, confidence: float = 0.95) -> tuple[float, float]:
        """Student's confidence interval for the true mean."""
        return self._law.mean_ci(confidence_level(confidence))

    def sf_se(self, k: ArrayLike) -> Any:
        """The standard error of ``sf(k)`` and of ``cdf(k)``; 0 for a tail that was never seen."""
        return self._law.sf_se(floor_values(k))

    def sf_ci(self, k: ArrayLike, confidence: float = 0.95) -> tuple[Any, Any]:
        """The low and high end of a confidence interval for the true ``sf(k)``.

        It also holds for a tail that was seen rarely or never.
        """
        values = floor_values(k)
        low, high = self._law.sf_ci(np.ravel(values), confidence_level(confidence))
        if values.ndim == 0:
            return float(low[0]), float(high[0])
        return low.reshape(values.shape), high.reshape(values.shape)


class StreamDistribution(SampledDistribution):
    """A law of a simulated stream, whose ``runs`` are the slots measured."""

    @property
    def _slots_per_draw(self) -> float:
        """A slot is worth one draw at most, and those who wait together are worth one."""
        rate = min(self._origin.scenario._source._mean or 1, 1) if self._origin else 1
        return (1 + self.mean()) / rate

    @property
    def _resolution(self) -> float:
        return min(self._slots_per_draw / self.runs, 1)

    def _quantile(self, find: Callable[[ArrayLike], Any], q: ArrayLike, advise: bool = True) -> Any:
        levels = checks.chances("q", q)
        tails = np.minimum(levels, 1 - levels)
        tail = float(tails[tails > 0].min(initial=0.5))
        if tail < min(self._resolution, 0.5):
            # With room for the next sample's mean to be twice this one's.
            needed = min(2 * self._slots_per_draw / tail, 1e300)
            step = 10 ** math.floor(math.log10(needed))
            way = Message("use ", setting("slots", math.ceil(needed / step) * step), " or more")
            reason = f"a tail of {tail:g} is finer than {self.runs} slots can show"
            if advise and self._origin:
                way = self._origin.way_to(tail, Message(reason, WAY_OUT, way))
            raise refusal(reason, WAY_OUT, way, kind=Kind.PAST_LIMIT)
        return find(levels)
