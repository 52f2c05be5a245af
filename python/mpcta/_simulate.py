"""The laws of a scenario by simulation."""

from __future__ import annotations

import math
import numbers
import warnings
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from . import _core
from ._report.shapes import LOAD_FIGURES, PROFILES, present
from ._report.summary import shortfall_note
from ._result import NodeCounts
from ._result import Simulation as Simulation  # Pickles of 0.1.0 look for it here.
from ._sampled import SampledDistribution, StreamDistribution
from ._scenario import Scenario, scenario
from ._support import checks
from ._support.execution import Watch, execution
from ._support.messages import WAY_OUT, Setting, refusal, setting

Effort: TypeAlias = int | tuple[float, float]
"""A count of runs or slots, or a tail and its precision."""

DEFAULT_PRECISION = 0.1
_FRESH_SEEDS = 10**15  # A spreadsheet keeps 15 digits.
_DRAWN_SEEDS = 2**53  # A double keeps 53 bits.


def seed_of(rng: checks.Rng) -> int:
    """The integer seed that ``rng`` stands for. An integer is its own; a generator advances."""
    is_integer = isinstance(rng, numbers.Integral) and not isinstance(rng, bool | np.timedelta64)
    if is_integer and (seed := int(rng)) >= 0:  # type: ignore[arg-type]
        return seed
    return int(checks.generator(rng).integers(_FRESH_SEEDS if rng is None else _DRAWN_SEEDS))


def rare_tail(tail: object, precision: object, **sizes: object) -> tuple[float, float] | None:
    """The tail and its precision, if one is asked for in place of these ``sizes``."""
    if tail is None:
        if precision is not None:
            raise refusal(setting("precision", precision), " needs a ", Setting("tail"))
        return None
    for name, size in sizes.items():
        if size is not None:
            raise refusal(
                setting("tail", tail),
                " chooses its own effort",
                WAY_OUT,
                "leave out ",
                Setting(name),
            )
    target = (
        checks.chance("tail", tail),
        checks.chance("precision", DEFAULT_PRECISION if precision is None else precision),
    )
    _core.RareTail(*target)
    return target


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
        raise TypeError(f"simulating {point._source._text()} needs {name}, or a tail")
    return checks.integer(name, size, 1)


def effort(point: Scenario, runs: object, slots: object, tail: object, precision: object) -> Effort:
    return rare_tail(tail, precision, runs=runs, slots=slots) or sample_size(point, runs, slots)


def simulate(
    tree: Scenario,
    runs: int | None = None,
    *,
    slots: int | None = None,
    tail: float | None = None,
    precision: float | None = None,
    rng: checks.Rng = None,
    threads: int | None = None,
    progress: bool | Watch | None = None,
) -> Simulation:
    """Estimates the laws of delay, length and attempts from random resolutions.

    Args:
        tree: What to simulate: a ``Tree`` or ``Traffic``.
        runs: The number of trees, bursts or records.
        slots: For a stream, in place of ``runs``: the slots to measure, after a warm-up.
        tail: In place of either: estimate every chance down to this one, such as 1e-9, with as
            much work as that takes. It goes to 1e-15. If the work runs out, there is a warning,
            and the result's ``reached`` says how far it came.
        precision: The relative standard error of those chances, from 0.01 to 0.5; 0.1 by default.
        rng: A seed, a NumPy generator to draw one from, or ``None`` for a fresh one. One seed
            gives the same result on any thread count, kernel and platform, within a minor version.
        threads: How many to use; all available cores by default.
        progress: Whether long work shows a bar; by default, when stderr is a terminal. A function
            gets the share of the work done instead, and may raise to end the call.
    """
    size = effort(scenario.checked("tree", tree), runs, slots, tail, precision)
    result = sample(tree, size, rng, threads, progress)
    if note := shortfall_note(result):
        warnings.warn(note, RuntimeWarning, stacklevel=2)
    return result


def sample(
    tree: Scenario,
    size: Effort,
    rng: checks.Rng,
    threads: int | None,
    progress: bool | Watch | None,
    rare: Callable[[float, float], _core.RareTail] = _core.RareTail,
) -> Simulation:
    """``simulate``, with an effort that has been checked, and no warning."""
    tail, precision = size if isinstance(size, tuple) else (None, None)
    seed = seed_of(rng)
    word = seed
    if seed >= 2**64:  # The core takes 64 bits, and every bit of a longer seed must count.
        word = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0])
    with execution(threads, progress) as settings:
        laws = tree._simulate(rare(*size) if isinstance(size, tuple) else size, word, settings)
    slots = laws.runs if tree._source._measure == "slots" else None
    law = SampledDistribution if slots is None or tail else StreamDistribution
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
        runs=laws.runs if slots is None else 1,
        slots=slots,
        tail=tail,
        precision=precision,
        seed=seed,
        outage_se=laws.outage_se,
        **figures | present(laws, PROFILES if slots is None else ()),
    )
