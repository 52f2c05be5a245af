"""Whether one tree meets a target, decided only where the error of its laws allows."""

from __future__ import annotations

import dataclasses
import math
from fractions import Fraction
from typing import NamedTuple

from .._analyze import analyze
from .._support import units
from .._support.chance import Chance, bound_text
from .._support.words import counted
from .._tree import Tree
from .search import first_true

_TOLERANCE = 1e-13  # The finest that the exact method meets for every tree.
_FINEST_TOLERANCE = 1e-60
_LAST_SLOT = 2**40  # Past the end of any law.


class Target(NamedTuple):
    """The chance of a miss that is allowed, to one contender or to the whole burst."""

    miss: Fraction
    burst: bool = False
    threads: int | None = None


def undecided(case: str, miss: Chance, target: Target, safe: str = "") -> ValueError:
    """``safe`` is a case that meets the target for certain."""
    advice = "ask for fewer nines" if miss.low == 0 else "change the reliability a little"
    if safe:
        advice += f", or take {safe}, which is safe"
    return ValueError(
        f"reliability={units.percent(1 - target.miss)} cannot be decided for {case}, where the "
        f"chance of a miss is {miss.value:.9g} give or take {bound_text(miss.high - miss.value)}: "
        f"{advice}"
    )


class Assessment:
    """The chance that ``tree`` misses a deadline, as one of ``trees`` that share a burst."""

    def __init__(self, tree: Tree, target: Target, trees: int = 1) -> None:
        self.tree, self.target, self.trees = tree, target, trees
        self._refined = False
        self._compute(_TOLERANCE)

    def _compute(self, tolerance: float) -> None:
        tree, threads = self.tree, self.target.threads
        self._result = analyze(tree, tolerance=tolerance, threads=threads)
        self._any_outage = 0.0
        if self.target.burst and tree.max_attempts is not None:
            # On unlimited channels the length counts the levels that the burst needs.
            endless = dataclasses.replace(
                tree, channels=math.inf, max_attempts=None, order="breadth"
            )
            levels = analyze(endless, tolerance=tolerance, threads=threads).length
            self._any_outage = levels.sf(tree.max_attempts)

    def _refine(self) -> bool:
        """Computes the laws once more, to the digits of the target, if the load is small enough."""
        if self._refined:
            return False
        self._refined = True
        try:
            self._compute(max(min(float(self.target.miss), 1e-5) * 1e-13, _FINEST_TOLERANCE))
        except ValueError:
            return False
        return True

    def miss(self, deadline: int) -> Chance:
        """The chance of a miss, or where ``is_bound`` an upper bound on it."""
        if not self.target.burst:
            return self._result._miss(deadline)
        length, attempts = self._result.length, self.tree.max_attempts
        late, error = length.sf(deadline + 1), length.error
        if attempts is not None and deadline + 1 >= attempts:
            # The joint law of length and outage is not known, so add their chances. A tree of
            # fewer slots than attempts has no outage, which gives a second bound.
            late, error = min(late + self._any_outage, length.sf(attempts - 1)), 2 * error
        return Chance.within(min(self.trees * late, 1.0), self.trees * error)

    def is_bound(self, deadline: int) -> bool:
        """Whether the chance that someone in the burst misses may be less than ``miss``."""
        tree = self.tree
        if not self.target.burst or (tree.channels == math.inf and self.trees == 1):
            return False
        whole_frames = tree.channels % tree.branching == 0
        ends_in_success = whole_frames or (tree.branching == 2 and tree.order == "breadth")
        may_give_up = deadline + 1 >= (tree.max_attempts or math.inf)
        return self.trees > 1 or may_give_up or not ends_in_success

    def meets(self, deadline: int) -> bool | None:
        """``None`` if the chance of a miss is too near the target to tell."""
        miss = self.miss(deadline)
        if miss.high <= self.target.miss:
            return True
        if miss.low > self.target.miss:
            return False
        if self._is_tie(deadline, miss):
            return True
        return self.meets(deadline) if self._refine() else None

    def _is_tie(self, deadline: int, miss: Chance) -> bool:
        """Whether the chance equals the target, as 1/4 does for two contenders and two slots.

        The chance is a multiple of one over the number of ways to choose up to the deadline. If the
        target is too, and the error is less than that step, then they are the same multiple.
        """
        tree = self.tree
        levels = min(deadline, (tree.max_attempts or _LAST_SLOT) - 1)
        if not isinstance(tree.contenders, int) or max(tree.contenders, 1) * levels > 400:
            return False
        ways: int = (tree.roots * tree.branching**levels) ** min(tree.contenders, 400)
        width = Fraction(miss.high) - Fraction(miss.low)
        return (self.target.miss * ways).denominator == 1 and width * ways < 1

    def floor(self) -> Chance:
        """The chance of a miss with no deadline at all."""
        return self.miss(_LAST_SLOT)

    def safe_deadline(self) -> int | None:
        """The least that is met for certain; ``None`` if there is none."""
        if not self.meets(_LAST_SLOT):
            return None
        longest = self._result.length.support()[1]
        return first_true(lambda slots: bool(self.meets(slots)), 0, longest)

    def shortest_deadline(self) -> int | None:
        """``safe_deadline``, refused unless anything shorter is missed for certain."""
        safe = self.safe_deadline()
        shorter = _LAST_SLOT if safe is None else safe - 1
        if shorter >= 0 and self.meets(shorter) is None:
            case = "any deadline" if safe is None else counted(shorter, "slot")
            raise undecided(case, self.miss(shorter), self.target)
        return safe
