"""The laws of a scenario by simulation."""

from __future__ import annotations

import math
import numbers

import numpy as np

from ._report.shapes import LOAD_FIGURES, PROFILES, present
from ._result import NodeCounts
from ._result import Simulation as Simulation  # Pickles of 0.1.0 look for it here.
from ._sampled import SampledDistribution, StreamDistribution
from ._scenario import Scenario, scenario
from ._support import checks
from ._support.execution import Watch, execution
from ._support.messages import WAY_OUT, Setting, refusal, setting

_FRESH_SEEDS = 10**15  # A spreadsheet keeps 15 digits.
_DRAWN_SEEDS = 2**53  # A double keeps 53 bits.


def seed_of(rng: checks.Rng) -> int:
    """The integer seed that ``rng`` stands for. An integer is its own; a generator advances."""
    is_integer = isinstance(rng, numbers.Integral) and not isinstance(rng, bool | np.timedelta64)
    if is_integer and (seed := int(rng)) >= 0:  # type: ignore[arg-type]
        return seed
    return int(checks.generator(rng).integers(_FRESH_SEEDS if rng is None else _DRAWN_SEEDS))


def sample_size(point: Scenario, runs: object, slots: object) -> int:
    """The one of ``runs`` and ``slots`` that ``point`` is measured in."""
    name = point._source._measure
    size, other, unwanted = (runs, "slots", slots) if name == "runs" else (slots, "runs", runs)
    if unwanted is not None:
        raise refusal(
            setting(other, unwanted),
            f" does not apply to {point._source._text()}",
            WAY_OUT,
            "give ",
            Setting(name),
        )
    if size is None:
        raise TypeError(f"simulating {point._source._text()} needs {name}")
    return checks.integer(name, size, 1)


def simulate(
    tree: Scenario,
    runs: int | None = None,
    *,
    slots: int | None = None,
    rng: checks.Rng = None,
    threads: int | None = None,
    progress: bool | Watch | None = None,
) -> Simulation:
    """Estimates the laws of delay, length and attempts from random resolutions.

    Args:
        tree: What to simulate: a ``Tree`` or ``Traffic``.
        runs: The number of trees, bursts or records.
        slots: For a stream, in place of ``runs``: the slots to measure, after a warm-up.
        rng: A seed, a NumPy generator to draw one from, or ``None`` for a fresh one. One seed
            gives the same result on any thread count, kernel and platform, within a minor version.
        threads: How many to use; all available cores by default.
        progress: Whether long work shows a bar; by default, when stderr is a terminal. A function
            gets the share of the work done instead, and may raise to end the call.
    """
    size = sample_size(scenario.checked("tree", tree), runs, slots)
    seed = seed_of(rng)
    word = seed
    if seed >= 2**64:  # The core takes 64 bits, and every bit of a longer seed must count.
        word = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
    with execution(threads, progress) as settings:
        laws = tree._simulate(size, word, settings)
    law = SampledDistribution if slots is None else StreamDistribution
    figures = {
        name: one for name, one in present(laws, LOAD_FIGURES).items() if not math.isnan(one)
    }
    return Simulation(
        tree=tree,
        delay=law._from_core(laws.delay),
        length=law._from_core(laws.length),
        attempts=law._from_core(laws.attempts),
        outage=laws.outage,
        nodes=NodeCounts._of(laws),
        runs=size if slots is None else 1,
        slots=None if slots is None else size,
        seed=seed,
        outage_se=laws.outage_se,
        **figures | present(laws, PROFILES if slots is None else ()),
    )
