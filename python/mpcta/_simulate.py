"""The laws of a tree by simulation."""

from __future__ import annotations

import numbers
from dataclasses import dataclass

import numpy as np

from . import _checks, _core
from ._execution import Watch, execution
from ._result import Result
from ._sampled import SampledDistribution, confidence_level
from ._tree import Tree, to_core


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation(Result):
    """The laws of one tree as estimated from ``runs`` resolutions, with their standard errors.

    Attributes:
        runs: The number of simulated trees.
        seed: The integer that repeats this result as ``rng=seed``.
        outage_se: The standard error of ``outage``.
    """

    method: str = "simulate"
    delay: SampledDistribution
    length: SampledDistribution
    attempts: SampledDistribution
    runs: int
    seed: int
    outage_se: float

    def outage_ci(self, confidence: float = 0.95) -> tuple[float, float]:
        """A confidence interval for the true outage, also when none was seen."""
        trees, level = self.attempts._law.effective_runs, confidence_level(confidence)
        return _core.outage_ci(to_core(self.tree), self.outage, self.outage_se, trees, level)


def seed_of(rng: _checks.Rng) -> int:
    """The integer seed that ``rng`` stands for. An integer is its own seed; a generator advances.

    A drawn seed has 53 bits, so that it survives a reader that keeps numbers as doubles.
    """
    if isinstance(rng, numbers.Integral) and not isinstance(rng, bool) and int(rng) >= 0:
        return int(rng)
    return int(_checks.generator(rng).integers(2**53))


def simulate(
    tree: Tree,
    runs: int,
    *,
    rng: _checks.Rng = None,
    threads: int | None = None,
    progress: bool | Watch | None = None,
) -> Simulation:
    """Estimates the laws of delay, length and attempts from ``runs`` random resolutions.

    Args:
        tree: What to simulate.
        runs: The number of trees.
        rng: A seed, a NumPy generator to draw one from, or ``None`` for a fresh one. One seed
            gives the same result on any thread count, kernel and platform.
        threads: How many to use; all available cores by default.
        progress: Whether long work shows a bar; by default, when stderr is a terminal. A function
            gets the share of the work done instead, and may raise to end the call.
    """
    core_tree = to_core(tree)
    runs = _checks.integer("runs", runs, 1)
    seed = seed_of(rng)
    word = seed
    if seed >= 2**64:  # The core takes 64 bits, and every bit of a longer seed must count.
        word = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
    with execution(threads, progress) as settings:
        laws = _core.simulate(core_tree, runs, word, settings)
    return Simulation(
        tree=tree,
        delay=SampledDistribution._from_core(laws.delay),
        length=SampledDistribution._from_core(laws.length),
        attempts=SampledDistribution._from_core(laws.attempts),
        outage=laws.outage,
        runs=runs,
        seed=seed,
        outage_se=laws.outage_se,
    )
