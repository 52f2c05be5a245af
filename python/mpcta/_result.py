"""What an analysis or a simulation returns, and what stands in its place when it fails."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._advice import Origin
from ._distribution import Distribution
from ._report.shapes import PROFILES
from ._report.summary import summary
from ._sampled import SampledDistribution, confidence_level
from ._scenario import Scenario
from ._support import units
from ._support.chance import Chance, error_range
from ._support.public import public


class NodeCounts(NamedTuple):
    """The mean numbers of nodes sent within one ``length``, by what the receiver made of them."""

    idle: float
    successful: float
    collided: float

    @classmethod
    def _of(cls, laws: _core.Result | _core.Simulation) -> NodeCounts | None:
        nodes = laws.nodes
        counts = cls(nodes.idle, nodes.successful, nodes.collided)
        return counts if any(counts) else None


def _either(outage: Any, late: Any) -> Any:
    return outage + (1 - outage) * late


@public
@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The laws of one scenario, and what produced them. It prints as a table, in a notebook too.

    Attributes:
        tree: The same as ``scenario``.
        method: ``"exact"``, ``"paper"`` or ``"simulate"``.
        delay: The slot in which a contender succeeds, among those that do. Its first slot is 0.
        length: All slots of one tree, or of a whole burst or record.
        attempts: A contender's transmissions, the first included, whether it succeeds or not.
        outage: The share of contenders that run out of attempts.
        tolerance: The tolerance asked of an analysis; ``None`` for a simulation.
        nodes: The mean numbers of ``idle``, ``successful`` and ``collided`` nodes. It is ``None``
            in the paper's model, for ALOHA or spare access on a stream, and in results that 0.1.0
            stored.
    """

    tree: Any
    method: str
    delay: Distribution
    length: Distribution
    attempts: Distribution
    outage: float
    tolerance: float | None = None
    nodes: NodeCounts | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for law in (self.delay, self.length, self.attempts):
            law._origin = law._origin or Origin(self.tree, self.method, getattr(self, "tail", None))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # The laws that 0.1.0 pickled have no origin.

    def __repr__(self) -> str:
        return summary(self).text()

    def _repr_html_(self) -> str:
        return summary(self).html()

    @property
    def scenario(self) -> Any:
        """The ``Tree`` or ``Traffic`` that the laws describe."""
        return self.tree

    @property
    def throughput(self) -> float:
        """The mean successes per slot and channel."""
        return self._throughput_at(self.outage, self.length.mean() if self._has_end else 1)

    def miss(self, deadline: int | units.Time, slot: units.Time | None = None) -> float:
        """The chance of outage, or of a success later than ``deadline``.

        Args:
            deadline: In slots, or a time such as ``"5ms"``, which is rounded down to whole slots.
            slot: The duration of a slot, such as ``"125us"``, for a deadline that is a time.
        """
        return self._miss(units.deadline_slots(deadline, slot)).value

    # What reports, plots and plans read. Each figure comes with the range that holds it.

    @property
    def _has_end(self) -> bool:
        return bool(self.scenario._source._measure == "runs")

    @property
    def _sampled(self) -> bool:
        return False

    def _recipe(self) -> dict[str, Any]:
        """The method and its settings."""
        return {"method": self.method, "tolerance": self.tolerance}

    def _throughput_at(self, outage: float, length: float) -> float:
        scenario: Scenario = self.scenario
        return scenario._source._mean * (1 - outage) / scenario.channels / length

    def _throughput(self) -> tuple[float, float, float]:
        return (self.throughput,) * 3

    def _outage(self) -> Chance:
        return Chance(self.outage, self.outage, self.outage)

    def _misses(self, deadlines: ArrayLike) -> tuple[Any, Any, Any]:
        """The fields of ``_miss`` for each of ``deadlines``. Somebody must succeed."""
        value = _either(self.outage, self.delay.sf(deadlines))
        return value, *error_range(value, self.delay.error)

    def _miss(self, deadline: int) -> Chance:
        if self.delay.probabilities.size:
            return Chance(*map(float, self._misses(deadline)))
        # With no success to go by, all that is known is that an outage is a miss.
        return Chance(self.outage, self._outage().low, 1.0)


@public
@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation(Result):
    """The laws of one scenario as estimated by ``simulate``, with their standard errors.

    Attributes:
        runs: The number of simulated trees, bursts or records; 1 for a stream.
        slots: The slots over which a stream was measured; otherwise ``None``.
        tail: The rare tail that was asked for, if any. ``runs``, ``slots``, ``nodes`` and the
            figures of traffic are then those of a plain sample, which is taken first.
        precision: The relative standard error that was asked for with it.
        seed: The integer that repeats this result as ``rng=seed``.
        outage_se: The standard error of ``outage``.
        backlog: For a burst or a record, the mean number of contenders that are ready and not yet
            done at the end of each slot; otherwise ``None``.
        successes: Likewise, the mean number that succeed in each slot.
        collisions: Likewise, the mean number of nodes in which two or more send, whatever the
            receiver makes of them.
        collision_probability: For traffic, such nodes per slot and channel.
        attempts_to_success: For traffic, the mean transmissions of those that succeed, if any do.
        offered_load: For traffic, the transmissions per slot and channel. These last four are
            ``None`` in results that 0.2.0 stored.
    """

    method: str = "simulate"
    delay: SampledDistribution
    length: SampledDistribution
    attempts: SampledDistribution
    runs: int
    seed: int
    outage_se: float
    slots: int | None = None
    tail: float | None = None
    precision: float | None = None
    backlog: NDArray[np.float64] | None = field(default=None, compare=False)
    successes: NDArray[np.float64] | None = field(default=None, compare=False)
    collisions: NDArray[np.float64] | None = field(default=None, compare=False)
    collision_probability: float | None = field(default=None, compare=False)
    attempts_to_success: float | None = field(default=None, compare=False)
    offered_load: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in PROFILES:  # A pickle or a copy of an array is writable.
            if (profile := getattr(self, name)) is not None:
                vars(self)[name] = view = np.asarray(profile).view()
                view.flags.writeable = False

    @property
    def reached(self) -> float | None:
        """Every chance from this one up has the precision: ``tail``, unless the work ran out."""
        finest = max(law._law.reach[0] for law in (self.delay, self.length, self.attempts))
        return None if self.tail is None else finest

    def outage_ci(self, confidence: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the true outage, also when none was seen."""
        rules, level = self.scenario._core_rules(), confidence_level(confidence)
        return _core.outage_ci(rules, self.attempts._law, self.outage, self.outage_se, level)

    def miss_ci(
        self,
        deadline: int | units.Time,
        slot: units.Time | None = None,
        *,
        confidence: float = 0.95,
    ) -> tuple[float, float]:
        """A confidence interval for the true ``miss``, also when none was seen."""
        slots = units.deadline_slots(deadline, slot)
        if not self.delay.probabilities.size:
            return self.outage_ci(confidence)[0], 1.0
        _, low, high = self._misses(slots, confidence)
        return float(low), float(high)

    def throughput_ci(self, confidence: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the true ``throughput``."""
        level = self._beside_outage(confidence) if self._has_end else confidence
        fewest, most = self.outage_ci(level)
        shortest, longest = self.length.mean_ci(level) if self._has_end else (1, 1)
        low = 0.0 if longest == math.inf else self._throughput_at(most, longest)
        high = self._throughput_at(fewest, max(shortest, 1))
        return low, min(high, max(float(self.scenario.receiver.capacity), self.throughput))

    def _beside_outage(self, confidence: float) -> float:
        """Two intervals at 97.5% hold together at 95% or more."""
        level = confidence_level(confidence)
        return (1 + level) / 2 if self.scenario._can_give_up else level

    @property
    def _sampled(self) -> bool:
        return True

    def _recipe(self) -> dict[str, Any]:
        size = {"runs": self.runs} if self.slots is None else {"slots": self.slots}
        if self.tail is not None:
            return {
                "method": self.method,
                "tail": self.tail,
                "precision": self.precision,
                "seed": self.seed,
            }
        return {"method": self.method, **size, "seed": self.seed}

    def _throughput(self) -> tuple[float, float, float]:
        return self.throughput, *self.throughput_ci()

    def _outage(self) -> Chance:
        return Chance(self.outage, *self.outage_ci())

    def _misses(self, deadlines: ArrayLike, confidence: float = 0.95) -> tuple[Any, Any, Any]:
        level = self._beside_outage(confidence)
        low, high = map(_either, self.outage_ci(level), self.delay.sf_ci(deadlines, level))
        return _either(self.outage, self.delay.sf(deadlines)), low, high


@public
@dataclass(frozen=True)
class Failure:
    """Stands in a sweep where a point has no result. It is false, and it has no laws.

    Attributes:
        tree: The same as ``scenario``.
        reason: The error that it ended with.
    """

    tree: Any
    reason: str

    @property
    def scenario(self) -> Any:
        """The point."""
        return self.tree

    def __bool__(self) -> bool:
        return False

    def __str__(self) -> str:
        return f"{self.tree} failed: {self.reason}"

    def __getattr__(self, name: str) -> NoReturn:
        if name in (*Result.__dataclass_fields__, "miss", "throughput") and name != "tree":
            raise AttributeError(f"there is no {name}, because {self}")
        raise AttributeError(f"'Failure' object has no attribute {name!r}")


Outcome: TypeAlias = Result | Failure
