"""What is asked of a scenario, and how it is decided."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from .. import _core
from .._scenario import Scenario
from .._simulate import sample_size, seed_of
from .._support import checks, units
from .._support.execution import Watch, thread_count
from .._support.messages import WAY_OUT, Setting, refusal, setting

NO_DEADLINE = _core.largest_count - 1  # Past the end of any law.
CLOSE = 0.2  # A simulated miss within this share of the allowed one is too close to call.
LEAST_SIMULATED_MISS = Fraction("1e-15")
SIMULATE = setting("method", "simulate")


class Sample(NamedTuple):
    """Candidates are simulated, all with one seed. Without a size, the planner chooses each."""

    runs: int | None
    slots: int | None
    seed: int

    @property
    def is_fixed(self) -> bool:
        return self.runs is not None or self.slots is not None

    @property
    def confidence(self) -> float:
        """An effort that grows looks at a candidate several times, so each look must be surer."""
        return 0.95 if self.is_fixed else 0.99

    @property
    def caution(self) -> str:
        return f"the cautious end of a {self.confidence:.0%} interval"

    def size(self, scenario: Scenario) -> int:
        return sample_size(scenario, self.runs, self.slots)


class Target(NamedTuple):
    """The chance of a miss that is allowed, to one contender or to the whole burst."""

    miss: Fraction
    deadline: int = NO_DEADLINE
    burst: bool = False
    sample: Sample | None = None
    by_miss: bool = False  # Whether it was given as `miss`, and not as `reliability`.
    closeness: float = CLOSE
    threads: int | None = None
    watch: Watch = lambda _: None

    @property
    def chooses_effort(self) -> bool:
        return self.sample is not None and not self.sample.is_fixed

    def setting(self, miss: Fraction | None = None) -> Setting:
        """The argument that gives this target, or one that allows another ``miss``."""
        allowed = miss or self.miss
        if self.by_miss:
            return Setting("miss", f"{float(allowed):.15g}")
        return Setting("reliability", units.percent(1 - allowed), "'")


def checked_target(
    reliability: object,
    miss: object,
    deadline: int | None,
    burst: bool,
    sample: Sample | None,
    threads: int | None,
) -> Target:
    if miss is None and reliability is None:
        raise refusal(
            *(Setting("deadline"), " needs a ", Setting("reliability"), ", such as 0.99999, "),
            *("or a ", Setting("miss"), ", such as 1e-5"),
        )
    if miss is None:
        allowed = 1 - units.share_of("reliability", reliability, "0.99999 or 99.999%")
    elif reliability is None:
        allowed = units.share_of("miss", miss, "1e-9 or 0.1%")
    else:
        raise refusal("give either ", Setting("reliability"), " or ", Setting("miss"), ", not both")
    thread_count(threads)
    last = NO_DEADLINE if deadline is None else deadline
    is_burst = checks.instance("burst", burst, bool)
    return Target(allowed, last, is_burst, sample, miss is not None, threads=threads)


def checked_sample(
    method: str | None, runs: int | None, slots: int | None, rng: checks.Rng
) -> Sample | None:
    if method is not None:
        method = checks.choice("method", method, ("exact", "simulate"))
    size = "runs" if runs is not None else "slots" if slots is not None else None
    if size and method == "exact":
        raise refusal(Setting(size), " needs ", SIMULATE, WAY_OUT, "leave out ", Setting("method"))
    if size or method == "simulate":
        return Sample(runs, slots, seed_of(rng))
    if rng is not None:
        raise refusal(
            *(Setting("rng"), " needs ", Setting("runs"), " or ", Setting("slots"), ", or "),
            *(SIMULATE, ", since nothing is simulated without them", WAY_OUT, "leave it out"),
        )
    return None


def log_of(chance: float | Fraction) -> float:
    """A ``Fraction`` may be below the least float."""
    return math.log(max(float(chance), math.ulp(0)))
