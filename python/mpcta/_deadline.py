"""The chance of missing a deadline, with what a result knows about its error."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ._result import Result


class Chance(NamedTuple):
    """A probability and the range that holds it: for certain, or for a simulation at 95%."""

    value: float
    low: float
    high: float

    @classmethod
    def within(cls, value: float, error: float) -> Chance:
        return cls(value, max(value - error, 0.0), min(value + error, 1.0))


def miss_chance(result: Result, deadline: int) -> Chance:
    """The chance that a contender has not succeeded by slot ``deadline``. Outage is a miss."""
    from ._simulate import Simulation

    def either(outage: float, late: float) -> float:
        return outage + (1 - outage) * late

    delay, outage = result.delay, result.outage
    anyone = delay.probabilities.size > 0
    value = either(outage, delay.sf(deadline)) if anyone else 1.0
    if not isinstance(result, Simulation):
        return Chance.within(value, delay.error * (1 - outage) + result.attempts.error * outage)
    if result.tree.max_attempts is None:
        return Chance(value, *result.delay.sf_ci(deadline)) if anyone else Chance(value, 0.0, 1.0)
    # Two intervals at 97.5% hold together at 95% or more.
    late = result.delay.sf_ci(deadline, 0.975) if anyone else (0.0, 1.0)
    return Chance(value, *map(either, result.outage_ci(0.975), late))
