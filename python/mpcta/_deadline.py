"""The chance of missing a deadline, with what a result knows about its error."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._result import Result
from ._simulate import Simulation

_RELATIVE_ROUNDING = 1e-13  # It outweighs a law's absolute error at the finest tolerances.


class Chance(NamedTuple):
    """A probability and the range that holds it: for certain, or for a simulation at 95%."""

    value: float
    low: float
    high: float

    @classmethod
    def within(cls, value: float, error: float) -> Chance:
        return cls(value, *map(float, _range(value, error)))


def _range(value: Any, error: float) -> tuple[Any, Any]:
    margin = np.maximum(error, value * _RELATIVE_ROUNDING)
    return np.maximum(value - margin, 0.0), np.minimum(value + margin, 1.0)


def miss_chances(result: Result, deadlines: ArrayLike) -> tuple[Any, Any, Any]:
    """The fields of ``miss_chance`` for each of ``deadlines``. Somebody must succeed."""

    def either(outage: float, late: Any) -> Any:
        return outage + (1 - outage) * late

    value = either(result.outage, result.delay.sf(deadlines))
    if not isinstance(result, Simulation):
        return value, *_range(value, result.delay.error)
    if result.tree.max_attempts is None:
        return value, *result.delay.sf_ci(deadlines)
    # Two intervals at 97.5% hold together at 95% or more.
    return value, *map(either, result.outage_ci(0.975), result.delay.sf_ci(deadlines, 0.975))


def miss_chance(result: Result, deadline: int) -> Chance:
    """The chance that a contender has not succeeded by slot ``deadline``. Outage is a miss."""
    if result.delay.probabilities.size:
        return Chance(*map(float, miss_chances(result, deadline)))
    if not isinstance(result, Simulation):
        return Chance.within(result.outage, 0)
    # With no success in the sample, all that is known is that an outage is a miss.
    return Chance(result.outage, result.outage_ci()[0], 1.0)
